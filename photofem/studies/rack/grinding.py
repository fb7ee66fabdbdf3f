"""Stiffness as the teeth are ground away: the paper's figures 1 and 3."""

import math

import numpy as np

from photofem.compare.checks import Check, validate
from photofem.core.plain_data.charts import Chart, Series
from photofem.core.quantity import Quantity
from photofem.studies.rack import conclusions
from photofem.studies.rack.models import (
    PROFILE,
    RIMS,
    TEST,
    WHOLE,
    Part,
    endless,
    ratio,
    solved,
)
from photofem.theory.toothed_rim import height_correction

_TOPPED = WHOLE.tooth_height - TEST["first_layers"]
_HEIGHTS = (0.0, 0.1, 0.2, 0.35, 0.5, 0.7, 1.0, _TOPPED, WHOLE.tooth_height)

Curves = dict[float, list[Quantity]]


def grinding() -> Part:
    """Solve each rack at each height."""
    curves = {
        rim: [
            solved({"rim": rim, "tooth_height": height})["stiffness_ratio"]
            for height in _HEIGHTS[:-1]
        ]
        + [endless(rim)["stiffness_ratio"]]
        for rim in RIMS
    }
    checks = tuple(_first_layers(rim, *curve[-2:]) for rim, curve in curves.items())
    kept = [curve[_HEIGHTS.index(0.5)].number / curve[-1].number for curve in curves.values()]
    by_formula = [1 - 1 / height_correction(rim, PROFILE, _TOPPED) for rim in RIMS]
    return Part(
        (conclusions.grinding(kept, checks, by_formula),),
        checks,
        (_force_chart(curves), _correction_chart(curves)),
    )


def _first_layers(rim: float, topped: Quantity, whole: Quantity) -> Check:
    low, high = TEST["first_layers_loss"]
    loss, error = 1 - topped.number / whole.number, (topped.bound + whole.bound) / whole.number
    status = whole.status if topped.is_good else topped.status
    return validate(
        f"Loss of stiffness, rim {rim:g} mm",
        Quantity(100 * loss, 100 * error, "%", status),
        (low + high) / 2,
        f"the text: {low:g} to {high:g}% after three or four layers",
        u_measured=(high - low) / math.sqrt(12),
        group=f"Grinding off the top {TEST['first_layers']:g} mm",
    )


def _force_chart(curves: Curves) -> Chart:
    series = []
    for (rim, curve), deflection in zip(curves.items(), TEST["deflections"], strict=True):
        modulus = endless(rim).case.material.elastic.youngs_modulus
        smooth = modulus * TEST["width"] * (rim / TEST["length"]) ** 3 * deflection / 4
        series.append(
            Series(f"rim {rim:g} mm", _HEIGHTS, [smooth * q.number for q in curve], style="joined")
        )
    return Chart(
        "Force against remaining tooth height (the paper's figure 1)",
        "tooth height, mm",
        "force for the paper's deflection, N",
        tuple(series),
        "The endless rack's K_ж times the smooth cantilever's force by beam theory.",
    )


def _correction_chart(curves: Curves) -> Chart:
    heights, series = np.linspace(0, WHOLE.tooth_height, 46), []
    for group, (rim, curve) in enumerate(curves.items()):
        found = [ratio(endless(rim)) / q.number for q in curve]
        series.append(Series(f"rim {rim:g} mm", _HEIGHTS, found, style="joined", group=group))
        if rim in (RIMS[0], RIMS[-1]):
            formula = [height_correction(rim, PROFILE, height) for height in heights]
            series.append(
                Series(
                    f"formula (5), rim {rim:g} mm", heights, formula, style="dashed", group=group
                )
            )
    return Chart(
        "α_h against remaining tooth height (the paper's figure 3)",
        "tooth height / module",
        "α_h",
        tuple(series),
        "The compliance over that with whole teeth.",
    )
