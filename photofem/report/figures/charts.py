"""Drawing charts, and the standard ones: convergence and profiles."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from photofem.cases.base import Result
from photofem.core.errors import show_point
from photofem.core.plain_data.charts import Chart, Series
from photofem.fem.plane.profiles import StressProfile
from photofem.report.figures.canvas import COLOURS, literal, new_figure

_STYLES: dict[str, dict[str, Any]] = {
    "line": {"linestyle": "-"},
    "dashed": {"linestyle": "--"},
    "points": {"linestyle": "", "marker": "o"},
    "hollow": {"linestyle": "", "marker": "s", "markerfacecolor": "white"},
    "joined": {"linestyle": "-", "marker": "o"},
}


def draw_chart(chart: Chart) -> Figure:
    """Draw a chart. Its title and caption are left to the page."""
    crowded = sum(map(len, chart.categories)) > 70
    figure = new_figure(7.5, 4.6 if crowded else 3.6)
    axes = figure.add_subplot()
    handles = [_draw_series(axes, series, index) for index, series in enumerate(chart.series)]
    axes.set(xlabel=literal(chart.x_label), ylabel=literal(chart.y_label))
    axes.set(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
    if chart.log_x and axes.get_xlim()[1] < 100 * axes.get_xlim()[0]:
        # Within two decades, matplotlib's powers of ten run into each other.
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
    if chart.categories:
        labels = [
            literal(textwrap.shorten(label, 40, placeholder="…")) for label in chart.categories
        ]
        slant: dict[str, Any] = (
            {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        )
        axes.set_xticks(range(len(labels)), labels, fontsize=8, **slant)
        axes.set_xlim(-0.6, len(labels) - 0.4)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if named := [
        (h, literal(s.label)) for h, s in zip(handles, chart.series, strict=True) if s.label
    ]:
        columns = max(1, min(len(named), 90 // (8 + max(len(label) for _, label in named))))
        figure.legend(
            *zip(*named, strict=True),
            loc="outside upper center",
            ncols=columns,
            frameon=False,
            fontsize=9,
        )
    return figure


def _draw_series(axes: Axes, series: Series, index: int) -> object:
    colour = COLOURS[(index if series.group is None else series.group) % len(COLOURS)]
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    style = _STYLES[series.style]
    if series.error is not None:
        error = np.asarray(series.error, dtype=float)
        if "marker" in style:
            axes.errorbar(x, y, error, fmt="none", ecolor=colour, capsize=3, linewidth=1.2)
        else:
            axes.fill_between(x, y - error, y + error, color=colour, alpha=0.2, linewidth=0)
    return axes.plot(x, y, color=colour, markersize=5, **style)[0]


def convergence_chart(result: Result) -> Chart | None:
    """Return how the chief quantities approached their final values, beside their bounds."""
    if len(result.steps) < 2:
        return None
    names = [
        name
        for name, q in result.items()
        if q.value
        and q.error
        and ".reaction_" not in name
        and q.error < 0.5 * abs(q.value)
        and all(name in s.values for s in result.steps)
    ]
    peaks = [name for name in names if name.endswith(".peak_stress") and "worst" not in name]
    peaks.sort(key=lambda name: -result[name].number)
    # The result is from the best mesh, which need not be the last.
    kept = max(
        (
            i
            for i, step in enumerate(result.steps)
            if all(step.values[n] == result[n].value for n in names)
        ),
        default=len(result.steps) - 1,
    )
    others = [step for i, step in enumerate(result.steps) if i != kept]
    unknowns = [step.unknowns for step in result.steps]
    series: list[Series] = []
    for group, name in enumerate((peaks or names)[:4]):
        final = result[name]
        for mesh in dict.fromkeys(step.mesh for step in others):
            own = [step for step in others if step.mesh == mesh]
            series.append(
                Series(
                    name * (mesh == 1),
                    [step.unknowns for step in own],
                    [max(100 * abs(s.values[name] / final.number - 1), 1e-8) for s in own],
                    style="joined",
                    group=group,
                )
            )
        series.append(
            Series(
                "",
                [unknowns[kept]],
                [100 * final.bound / abs(final.number)],
                style="hollow",
                group=group,
            )
        )
    if not series:
        return None
    percent = 100 * result.case.model.tolerance
    span = [min(unknowns), max(unknowns)]
    series.append(Series(f"tolerance, {percent:g}%", span, [percent] * 2, style="dashed", group=4))
    caption = (
        "Dots: how far each other solve is from the result, joined where they share a mesh. "
        "Squares: the error bound claimed for the result."
    )
    return Chart(
        "Convergence", "unknowns", "% of the final value", tuple(series), caption, True, True
    )


def profile_chart(name: str, profile: StressProfile) -> Chart:
    """Return the direct stress and the largest shear along a probe's line."""
    labels = {"direct": "direct stress", "max_shear": "largest shear"}
    series = tuple(
        Series(text, profile.distance, profile.values[c], profile.errors[c])
        for c, text in labels.items()
    )
    start, end = (show_point(point) for point in profile.points[[0, -1]])
    caption = (
        f"From {start} to {end}. Direct stress acts along an edge, or square to a section; "
        "tension is positive. Bands are error bounds."
    )
    return Chart(f"Profile {name}", "distance, mm", "MPa", series, caption)
