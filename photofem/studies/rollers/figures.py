"""The roller paper's figures 2 and 3 redrawn, and its formulas beside the solver."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from photofem.core.plain_data.charts import Chart, Series
from photofem.core.plain_data.tables import Table
from photofem.core.rounding import plus_minus
from photofem.studies.rollers.tool import Layout, saving

Pair = tuple[Layout, Layout]
"""The cone and the two rolls, in one bore."""

_BORES = np.linspace(25, 100, 76)
_ROWS = {
    "line_load": "load on a support (4), (6), N/mm",
    "peak_pressure": "peak pressure (1), MPa",
    "half_width": "half-width (2), mm",
}


def side_by_side(pair: Pair) -> Table:
    """Return formulas (1) to (6) as printed, as corrected, and the solver's values."""
    cone, rolls = pair
    radii = (f"{cone.support_radius(printed):g}" for printed in (True, False))
    rows = [
        ("cone", "radius (3), mm", *radii, "an input"),
        ("two rolls", "β (5), degrees", *[f"{rolls.angle:.2f}"] * 2, "an input"),
    ]
    for layout in pair:
        for key, label in _ROWS.items():
            solved = layout.result[f"contact1.{key}"]
            by_formula = (f"{layout.formulas(printed)[key]:.4g}" for printed in (True, False))
            rows.append((layout.name, label, *by_formula, plus_minus(solved.value, solved.error)))
    columns = ("Support", "Quantity", "As printed", "Corrected", "Solver")
    caption = (
        f"Bore Ø{2 * cone.bore_radius:g} mm, {cone.line_load:g} N/mm, rolls of radius "
        f"{rolls.support_radius():.2f} mm."
    )
    return Table(
        "Formulas (1) to (6)", columns, tuple(sorted(rows, key=lambda row: row[0])), caption
    )


def force_chart(pair: Pair) -> Chart:
    """Return figure 2: the load on a support against the load on the roller."""
    series = []
    for group, layout in enumerate(pair):
        loads = [0, 2 * layout.line_load]
        share = layout.formulas()["line_load"] / layout.line_load
        solved = [layout.result["contact1.line_load"].number]
        series.append(
            Series(f"{layout.name}, formula", loads, [share * load for load in loads], group=group)
        )
        series.append(
            Series(
                f"{layout.name}, solver", [layout.line_load], solved, style="points", group=group
            )
        )
    return Chart(
        "Force against load (figure 2)",
        "load on the roller, N/mm",
        "load on one support, N/mm",
        tuple(series),
    )


def stress_chart(pairs: Sequence[Pair]) -> Chart:
    """Return figure 3: the peak pressure against the bore's radius."""
    series = []
    for group, layouts in enumerate(zip(*pairs, strict=True)):
        name = layouts[0].name
        corrected, printed = (
            [
                replace(layouts[0], bore_radius=bore).formulas(printed)["peak_pressure"]
                for bore in bores
            ]
            for printed, bores in ((False, _BORES), (True, _BORES[_BORES >= 32]))
        )
        solved = [layout.result["contact1.peak_pressure"] for layout in layouts]
        series += [
            Series(f"{name}, corrected", _BORES, corrected, group=group),
            Series(
                f"{name}, as printed", _BORES[_BORES >= 32], printed, style="dashed", group=group
            ),
            Series(
                f"{name}, solver",
                [layout.bore_radius for layout in layouts],
                [q.number for q in solved],
                [q.bound for q in solved],
                "points",
                group,
            ),
        ]
    caption = (
        "The roller stays 15 mm across. As printed, (1) has no value once a roll is smaller than "
        "the roller."
    )
    return Chart(
        "Stress against bore radius (figure 3)",
        "bore radius, mm",
        "peak pressure, MPa",
        tuple(series),
        caption,
    )


def saving_chart() -> Chart:
    """Return what two rolls save, against the bore's radius."""
    bores = _BORES[_BORES >= 40]
    series = (
        Series("force", _BORES, [saving("line_load", bore) for bore in _BORES]),
        Series(
            "stress, corrected", _BORES, [saving("peak_pressure", bore) for bore in _BORES], group=1
        ),
        Series(
            "stress, as printed",
            bores,
            [saving("peak_pressure", bore, printed=True) for bore in bores],
            style="dashed",
            group=1,
        ),
    )
    caption = "The paper claims 26% for the force and 24 to 26% for the stress."
    return Chart(
        "What two rolls save", "bore radius, mm", "less than on the cone, %", series, caption
    )
