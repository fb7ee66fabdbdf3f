"""The keyway-broach paper's arithmetic, redone in its own units of kgf and cm."""

import math
from collections.abc import Iterator
from typing import Any

from photofem.core.units import KGF_CM2
from photofem.studies.arithmetic import Sum
from photofem.studies.broach_common.setup import RADII
from photofem.studies.keyway_broach.models import PAPER, RAKE_ANGLE
from photofem.theory.broach import root_nominal_stress


def keyway_sums() -> Iterator[Sum]:
    """Yield every number of the keyway paper that its other numbers determine."""
    text, rig, new = (
        PAPER["text"],
        PAPER["rig"],
        PAPER["models"]["new"],
    )
    yield Sum(
        "stress per fringe, kgf/cm²",
        text["fringe_stress"],
        10 * text["fringe_value"] / text["thickness"],
    )
    yield Sum("stress per fringe, MPa", text["fringe_stress_mpa"], text["fringe_stress"] * KGF_CM2)
    yield Sum(
        "load angle for Py/Pz = 0.4, deg",
        text["force_angle"],
        math.degrees(math.atan(text["force_ratio"])),
    )
    yield Sum("sum of Pz, kgf", rig["sum_horizontal"], sum(new["horizontal"]))
    yield Sum("sum of Py, kgf", rig["sum_vertical"], sum(new["vertical"]))
    yield Sum(
        "friction as pull less Pz, kgf",
        rig["friction_by_difference"],
        rig["pull"] - rig["sum_horizontal"],
    )
    yield Sum(
        "coefficient of friction", text["friction"], rig["friction_by_difference"] / rig["guide"]
    )
    for name, model in PAPER["models"].items():
        for tooth, radius in enumerate(RADII):
            row = {key: values[tooth] for key, values in model.items()}
            for key, what, recomputed in _keyway_tooth(text, row):
                if key in row:
                    yield Sum(f"{name}, r = {radius}: {what}", row[key], recomputed)


def _keyway_tooth(text: dict[str, Any], row: dict[str, float]) -> list[tuple[str, str, float]]:
    force, to_rake = text["force"], row["angle"] + RAKE_ANGLE
    beta, theta = math.radians(row["angle"]), math.radians(to_rake)
    peak = row["fringe_order"] * text["fringe_stress"]
    root = root_nominal_stress(
        force, text["thickness"] / 10, row["arm"] / 10, row["section"] / 10, to_rake
    )
    return [
        ("horizontal", "Pz", force * math.cos(beta)),
        ("vertical", "Py", force * math.sin(beta)),
        ("across_rake", "force across the rake face", force * math.cos(theta)),
        ("along_rake", "force along the rake face", force * math.sin(theta)),
        (
            "body_nominal",
            "nominal stress in table 3",
            (row["horizontal"] + text["friction"] * row["vertical"]) / row["area"],
        ),
        ("peak", "peak in table 3", peak),
        ("body_factor", "factor in table 3", row["peak"] / row["body_nominal"]),
        ("root_nominal", "nominal stress in table 4", root),
        ("root_peak", "peak in table 4", peak),
        ("root_factor", "factor in table 4", row["root_peak"] / row["root_nominal"]),
    ]
