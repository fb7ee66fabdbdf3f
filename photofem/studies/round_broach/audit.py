"""The round-broach paper's arithmetic, redone in its own units of kgf and cm."""

import math
from collections.abc import Iterator

from photofem.core.units import KGF
from photofem.studies.arithmetic import Sum
from photofem.studies.broach_common.setup import RADII
from photofem.studies.round_broach.models import PAPER, SIDES


def round_sums() -> Iterator[Sum]:
    """Yield every number of the round paper that its other numbers determine."""
    text, rig, models = (PAPER[key] for key in ("text", "rig", "models"))
    yield Sum(
        "stress per fringe, kgf/cm²",
        text["fringe_stress"],
        10 * text["fringe_value"] / text["thickness"],
    )
    yield Sum("force on a tooth, N", text["force_newtons"], text["force"] * KGF)
    for angle, ratio in zip((31, 42), text["force_ratios"], strict=True):
        yield Sum(f"Py/Pz at {angle}°", ratio, math.tan(math.radians(angle)))
        yield Sum(
            f"pull against six teeth at {angle}°, kgf",
            rig["pull"],
            6 * text["force"] * math.cos(math.radians(angle)),
        )
    for name, model in models.items():
        for tooth, radius in enumerate(RADII):
            label, peak = f"{name}, r = {radius}", model["peak"][tooth]
            mean = sum(model[side]["peak"][tooth] for side in SIDES) / 2
            yield Sum(f"{label}: table 1's peak as the mean of table 2's", peak, mean)
            yield Sum(
                f"{label}: factor in table 1",
                model["body_factor"][tooth],
                peak / model["body_nominal"][tooth],
            )
            for side, letter in SIDES.items():
                row = {key: values[tooth] for key, values in model[side].items()}
                yield Sum(
                    f"{label}, side {letter}: factor in table 2",
                    row["root_factor"],
                    row["peak"] / row["root_nominal"],
                )
