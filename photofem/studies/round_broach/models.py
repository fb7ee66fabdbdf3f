"""The round paper's two models, each at two load angles."""

import math
import statistics
from collections.abc import Sequence

from photofem.studies.broach_common.setup import SHAPE, SHARED_RANGES, Range, Setup
from photofem.studies.published import read_data
from photofem.theory.broach import root_nominal_stress

PAPER = read_data("round_broach/paper.toml")
SIDES = {"a": "а", "b": "б"}
_TEXT = PAPER["text"]
_AS_KEYWAY = "not printed; as on the keyway tooth"


def pairs(key: str) -> list[tuple[float, float]]:
    """Return a column of table 2 as (side а, side б), which symmetry makes equal."""
    return [
        pair
        for m in PAPER["models"].values()
        for pair in zip(m["a"][key], m["b"][key], strict=True)
    ]


def scatter(differences: Sequence[float]) -> float:
    """Return the standard deviation of one reading, from differences between equal pairs."""
    return math.sqrt(statistics.fmean(d**2 for d in differences) / 2)


NOMINAL = scatter([math.log(a / b) for a, b in pairs("root_nominal")])
"""The relative standard uncertainty of one side's nominal stress at the root."""


def core_diameters() -> dict[str, list[float]]:
    """Return the diameter in mm that each nominal stress of table 1 implies: 2R·cos β/(t·σ)."""
    return {
        name: [
            200
            * _TEXT["force"]
            * math.cos(math.radians(model["angle"]))
            / (_TEXT["thickness"] * stress)
            for stress in model["body_nominal"]
        ]
        for name, model in PAPER["models"].items()
    }


def _misfit(model: str, tooth: int, arm: float, section: float, rake: float) -> list[float]:
    """Table 2's nominal stresses follow from arm, section and load, so they stand for lengths."""
    printed = PAPER["models"][model]
    nominal = root_nominal_stress(
        _TEXT["force"], _TEXT["thickness"] / 10, arm / 10, section / 10, printed["angle"] + rake
    )
    return [math.log(nominal / printed[side]["root_nominal"][tooth]) / NOMINAL for side in SIDES]


_RADII = [diameter / 2 for diameters in core_diameters().values() for diameter in diameters]
SETUP = Setup(
    "round",
    PAPER,
    {},
    {
        "body_height": Range(
            round(statistics.median(_RADII), 2),
            min(_RADII),
            max(_RADII),
            "mm",
            "the core's diameter",
            "half the core: the median and extremes of what table 1's nominal stresses imply",
            "derived",
        ),
        "depth": Range(10.7, 9.2, 12.2, "mm", SHAPE, _AS_KEYWAY),
        "land": Range(7.5, 6, 9, "mm", SHAPE, _AS_KEYWAY),
        "rake_angle": Range(15, 10, 20, "deg", SHAPE, _AS_KEYWAY),
        **SHARED_RANGES,
    },
    ("back_angle", "reground_land"),
    _misfit,
)
