"""The differences between the model and the user's readings, drawn on the part."""

import math

import numpy as np
from matplotlib.figure import Figure

from photofem.compare.checks import Check
from photofem.compare.experiment import Experiment
from photofem.core.arrays import Point
from photofem.optics.polariscope.sampling import bounds
from photofem.report.figures.canvas import INK, literal
from photofem.report.figures.stress_map import draw_boundary
from photofem.report.figures.views import part_axes

_MARKERS = {"agrees": "o", "differs": "D", "inconclusive": "s"}
_MOST_LABELS = 30
RESIDUALS_CAPTION = (
    "Each number is computed minus measured, and its colour is that difference over u. Beyond ±2 "
    "the difference is real. Of several readings at one place, the marker shows the worst."
)


def _deviation(check: Check) -> float:
    return float(np.clip(np.nan_to_num(check.difference / (check.uncertainty or 1e-100)), -99, 99))


def draw_residuals(experiment: Experiment) -> Figure | None:
    """Mark each reading that has a place; None if none has."""
    by_place: dict[Point, list[Check]] = {}
    for place, check in zip(experiment.places, experiment.study.checks, strict=True):
        if place is not None:
            by_place.setdefault(place, []).append(check)
    fields = experiment.study.exhibits[0].result.fields
    if not by_place or not fields:
        return None
    corners, places = bounds(fields), np.array(list(by_place))
    size, span = np.ptp(corners, axis=0).max(), np.ptp(places, axis=0).max()
    if 0 < span < 0.15 * size:
        corners = places.mean(axis=0) + 1.5 * span * np.array([[-1.5, -1], [1.5, 1]])
    elif span:  # Of a long part, show the stretch that was read.
        around = np.array([places.min(axis=0) - span / 2, places.max(axis=0) + span / 2])
        corners = np.clip(around, *corners)
    corners = corners + np.array([[-0.06], [0.06]]) * np.ptp(corners, axis=0).max()
    axes = part_axes(corners)
    axes.set(xlim=corners[:, 0], ylim=corners[:, 1])
    for field in fields:
        draw_boundary(axes, field)
    worst = {
        place: max(checks, key=lambda check: abs(_deviation(check)))
        for place, checks in by_place.items()
    }
    for verdict, marker in _MARKERS.items():
        if chosen := [place for place, check in worst.items() if check.verdict == verdict]:
            area = min(70, max(12, 6000 / len(worst)))
            colours = [_deviation(worst[place]) for place in chosen]
            x, y = np.transpose(chosen)
            dots = axes.scatter(
                x,
                y,
                area,
                colours,
                marker=marker,
                cmap="RdBu_r",
                vmin=-4,
                vmax=4,
                edgecolors=INK,
                linewidths=0.6,
                zorder=3,
            )
            axes.plot([], [], marker, color=INK, markerfacecolor="white", label=verdict)
    labelled = sorted(worst, key=lambda place: -abs(_deviation(worst[place])))[:_MOST_LABELS]
    taken: list[Point] = []
    for place in labelled:
        if all(math.dist(place, other) > 0.05 * np.ptp(corners, axis=0).max() for other in taken):
            taken.append(place)
            text = "\n".join(map(_label, by_place[place][:4]))
            axes.annotate(
                literal(text),
                place,
                (0, -8),
                textcoords="offset points",
                fontsize=8,
                ha="center",
                va="top",
            )
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, fontsize=9)
    axes.figure.colorbar(
        dots,
        axes.inset_axes((1.04, 0.1, 0.04, 0.8)),
        label="difference / u",
        extend="both",
        ticks=[-4, -2, 0, 2, 4],
    )
    axes.set_anchor("W")
    return axes.figure  # type: ignore[return-value]


def _label(check: Check) -> str:
    """Write the difference; after the quantity's own name, where it has one."""
    name = "" if check.name.endswith(")") else check.name.rpartition(".")[2]
    if check.computed is None:
        return f"{name} no value".strip()
    decimals = max(1 - math.floor(math.log10(check.uncertainty or 1e-3)), 0)
    return f"{name} {check.difference:+z.{decimals}f} {check.unit}".strip()
