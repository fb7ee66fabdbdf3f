"""The round paper's two models, each at two load angles."""

import math
import statistics
from functools import partial

from photofem.core.units import KGF_CM2
from photofem.kinds.broach.case import BroachCase
from photofem.studies.broach_common.model import Fit, Model, Tooth, broach_case
from photofem.studies.published import read_data

PAPER = read_data("round_broach/paper.toml")
ASSUMED_TOOTH = {
    "depth": (10.7, 1.5),
    "land": (7.5, 1.5),
    "rake_angle": (15.0, 5.0),
    "back_radius": (7.0, 2.0),
    "clearance_angle": (3.0, 2.0),
}
"""Each value, and half of its range. The values are the keyway tooth's."""
FIT = Fit("round", ASSUMED_TOOTH)
SIDES = {"a": "а", "b": "б"}


def core_diameters() -> dict[str, list[float]]:
    """Return the diameter in mm that each nominal stress of table 1 implies: 2R·cos β/(t·σ)."""
    text = PAPER["text"]
    return {
        name: [
            200
            * text["force"]
            * math.cos(math.radians(model["angle"]))
            / (text["thickness"] * stress)
            for stress in model["body_nominal"]
        ]
        for name, model in PAPER["models"].items()
    }


CORES = [diameter for diameters in core_diameters().values() for diameter in diameters]


def build(name: str, tooth: Tooth) -> BroachCase:
    """Return a model such as `31° new`, with a given tooth."""
    geometry = {"style": "round", "body_height": round(statistics.median(CORES) / 2, 2), **tooth}
    if name.endswith("new"):
        geometry["regrind"] = 0.0
    ranges = {"geometry.body_height": (min(CORES) / 2, max(CORES) / 2)}
    return broach_case(PAPER["text"], geometry, {"angle": PAPER["models"][name]["angle"]}, ranges)


def geometry_misfit(tooth: Tooth) -> list[float]:
    """Return log(computed/printed) for the 24 nominal root stresses of table 2."""
    misfit = []
    for name, printed in PAPER["models"].items():
        result = build(name, tooth).solve()
        for side in SIDES:
            for i, stress in enumerate(printed[side]["root_nominal"], start=1):
                misfit.append(
                    math.log(result[f"fillet{i}.root_nominal_stress"].number / (stress * KGF_CM2))
                )
    return misfit


def solve_models() -> list[Model]:
    """Solve all four."""
    return [
        Model.solve(name, printed, partial(build, name), FIT)
        for name, printed in PAPER["models"].items()
    ]
