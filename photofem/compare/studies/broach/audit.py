"""The broach papers' arithmetic, redone in their own units of kgf and cm."""

import math
from collections.abc import Iterator
from typing import Any

from photofem.cases.units import KGF, KGF_CM2
from photofem.compare.arithmetic import Sum
from photofem.compare.studies.broach import keyway_model, round_model
from photofem.compare.studies.broach.model import RADII
from photofem.theory.broach import root_nominal_stress


def keyway_sums() -> Iterator[Sum]:
    """Yield every number of the keyway paper that its other numbers determine."""
    text, rig, new = (
        keyway_model.PAPER["text"],
        keyway_model.PAPER["rig"],
        keyway_model.PAPER["models"]["new"],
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
    yield Sum("guide reaction against the sum of Py, kgf", rig["guide"], rig["sum_vertical"])
    for name, model in keyway_model.PAPER["models"].items():
        for tooth, radius in enumerate(RADII):
            row = {key: values[tooth] for key, values in model.items()}
            for key, what, recomputed in _keyway_tooth(text, row):
                if key in row:
                    yield Sum(f"{name}, r = {radius}: {what}", row[key], recomputed)


def _keyway_tooth(text: dict[str, Any], row: dict[str, float]) -> list[tuple[str, str, float]]:
    force, to_rake = text["force"], row["angle"] + keyway_model.RAKE_ANGLE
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


def round_sums() -> Iterator[Sum]:
    """Yield every number of the round paper that its other numbers determine."""
    text, rig, models = (round_model.PAPER[key] for key in ("text", "rig", "models"))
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
            mean = sum(model[side]["peak"][tooth] for side in round_model.SIDES) / 2
            yield Sum(f"{label}: table 1's peak as the mean of table 2's", peak, mean)
            yield Sum(
                f"{label}: factor in table 1",
                model["body_factor"][tooth],
                peak / model["body_nominal"][tooth],
            )
            for side, letter in round_model.SIDES.items():
                row = {key: values[tooth] for key, values in model[side].items()}
                yield Sum(
                    f"{label}, side {letter}: factor in table 2",
                    row["root_factor"],
                    row["peak"] / row["root_nominal"],
                )
