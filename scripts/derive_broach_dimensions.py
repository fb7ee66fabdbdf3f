"""Derive the broach dimensions that the papers do not print, from the geometry that they do.

    python scripts/derive_broach_dimensions.py

It rewrites studies/broach_common/dimensions.toml. No measured peak is read. Each keyway tooth is
fitted to its printed arm and section. Each pair of round teeth is fitted to its printed nominal
root stresses, which follow from arm, section and load alone. Those fix how thick a tooth is at
the root, but hardly its depth, so the drawn depth is assumed.
"""

from pathlib import Path

from photofem.studies.broach_common.fit import Fit
from photofem.studies.broach_common.setup import OWN
from photofem.studies.keyway_broach.models import SETUP as KEYWAY
from photofem.studies.round_broach.models import SETUP as ROUND

TARGET = Path(__file__).resolve().parent.parent / "photofem/studies/broach_common/dimensions.toml"
DAMPING = (0.8, 0.8, 0.6, 0.5, 0.4, 0.3, 0.3, 0.3)


def derive(setup, start):
    """Take Gauss-Newton steps from `start`, and return the best dimensions on the way.

    The position of a flat peak shifts from one mesh to the next, so the iteration never settles
    exactly. Each step is therefore damped more than the last.
    """
    known = {**setup.fixed, **{key: given.value for key, given in setup.ranges.items()}}
    found, tried = start | dict.fromkeys(OWN, 0.0), {}
    for damping in DAMPING:
        fit = Fit(setup, known | found)
        tried[fit.chi_square], step = found, fit.step()
        print(f"{setup.style}: χ² = {fit.chi_square:.2f}")
        found = {key: round(value + damping * step[key], 2) for key, value in found.items()}
    return tried[min(tried)]


if __name__ == "__main__":
    tables = {
        "keyway": derive(KEYWAY, {"depth": 11, "back_angle": 50}),
        "round": derive(ROUND, {"back_angle": 58, "reground_land": 3.75}),
    }
    lines = [
        "# Written by scripts/derive_broach_dimensions.py, which explains it. In mm and degrees.",
        '# "new.depth1" is how much deeper than drawn the first tooth of the new model is.',
    ]
    for name, table in tables.items():  # Adding 0.0 turns -0.0 into 0.0.
        lines += ["", f"[{name}]", *(f'"{key}" = {value + 0.0}' for key, value in table.items())]
    TARGET.write_text("\n".join(lines) + "\n", encoding="utf-8")
