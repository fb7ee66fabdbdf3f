"""The picture of `inspect`: a drawing or a mesh, with the names of its edges."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from photofem.core.arrays import Floats
from photofem.geometry.curves import as_point, norm, right_of
from photofem.geometry.outline import Outline
from photofem.kinds.own.inspection import FileContents
from photofem.report.figures.canvas import COLOURS, FAINT, INK, literal, new_figure
from photofem.report.figures.sketch import draw_outline

_MOST_LABELS = 150
_MOST_CELLS = 100_000
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.6}


def draw_inspection(found: FileContents) -> Figure:
    """Draw the bodies with their edges numbered, named edges in colour, and faults in red."""
    outlines = [body.outline for body in found.bodies]
    shown = [o.bounds for o in outlines] + list(found.unused if found.faults else ())
    points = np.concatenate(shown or [np.eye(2)])
    size = float(norm(np.ptp(points, axis=0)))
    bounds = np.array([points.min(axis=0) - 0.07 * size, points.max(axis=0) + 0.07 * size])
    width, height = bounds[1] - bounds[0]
    figure = new_figure(11, min(max(9.5 * height / width + 1.2, 3), 10))
    axes = figure.add_subplot(aspect="equal", xlabel="x, mm", ylabel="y, mm")
    axes.set(xlim=bounds[:, 0], ylim=bounds[:, 1])
    axes.add_collection(LineCollection(list(found.unused), colors=FAINT, linewidths=0.6))
    for outline in outlines:
        draw_outline(axes, outline)
    keys = [*_draw_cells(axes, found), *_draw_groups(axes, outlines, found)]
    step = 0.02 * max(width, 1.1 * height)
    taken = _label_bodies(axes, outlines) if len(outlines) > 1 else []
    _label_edges(axes, outlines, step, taken)
    for name, point in list(found.points.items())[:20]:
        axes.plot(*point, "o", color=INK)
        _offset_label(axes, name, point, INK)
    for message, point in found.faults[:20]:
        axes.plot(*point, "o", color="red", markersize=14, fillstyle="none", markeredgewidth=2)
        _offset_label(axes, "gap" if "gap" in message else "crossing", point, "red")
    if keys:
        figure.legend(handles=keys, loc="outside upper center", ncols=6, frameon=False)
    return figure


def _offset_label(axes: Axes, text: str, point: tuple[float, float], colour: str) -> None:
    axes.annotate(literal(text), point, (9, 9), textcoords="offset points", color=colour)


def _key(name: str, **look: Any) -> Patch:
    # A legend hides a label that starts with an underscore.
    return Patch(label=f" {literal(name[:40])}", **look)


def _draw_cells(axes: Axes, found: FileContents) -> Iterator[Patch]:
    if found.cells is None or len(found.cells) > _MOST_CELLS:
        return
    fills = np.full(len(found.cells), "#e4e9ee", dtype=object)
    regions = sorted(found.regions.items(), key=lambda item: -len(item[1]))[: len(COLOURS)]
    for (name, cells), colour in zip(regions, COLOURS[::-1], strict=False):
        fills[cells] = f"{colour}44"
        yield _key(f"region {name}", facecolor=f"{colour}44")
    look: dict[str, Any] = {"facecolors": list(fills), "edgecolors": FAINT, "linewidths": 0.2}
    axes.add_collection(PolyCollection(list(found.cells), **look))


def _draw_groups(axes: Axes, outlines: list[Outline], found: FileContents) -> Iterator[Patch]:
    """Colour the edges of each layer or group, the smallest on top."""
    groups: dict[str, list[Floats]] = defaultdict(list)
    for edge in (edge for outline in outlines for edge in outline.edges):
        for name in edge.names[1:]:
            groups[name].append(edge.curve.polyline)
    named = [name for name in groups if name in found.edge_groups]
    for name, colour in zip(sorted(named, key=lambda n: -len(groups[n])), COLOURS, strict=False):
        axes.add_collection(LineCollection(groups[name], colors=colour, linewidths=2))
        yield _key(name, facecolor="none", edgecolor=colour, linewidth=2)


def _label_bodies(axes: Axes, outlines: list[Outline]) -> list[Floats]:
    places = []
    for number, outline in enumerate(outlines[:_MOST_LABELS], start=1):
        area = shapely.make_valid(shapely.Polygon(outline.rings[0], outline.rings[1:]))
        x, y = area.representative_point().coords[0]
        axes.text(x, y, f"body {number}", weight="bold", ha="center", va="center", bbox=_BACKING)
        places.append(np.array([x, y]))
    return places


def _label_edges(axes: Axes, outlines: list[Outline], step: float, taken: list[Floats]) -> None:
    """Put each name at the nearest free place beside its edge, the longest edges first."""
    edges = sorted((e for o in outlines for e in o.edges), key=lambda edge: -edge.curve.length)
    for edge in edges[:_MOST_LABELS]:
        start, middle = edge.curve.points(np.array([0, 0.5]))
        normal = right_of(edge.curve.tangents(np.array(0.5))) * [1.6, 1]
        places = middle + step * np.outer([1, -1, 2, -2, 3, -3, 4, -4, 5, -5], normal)
        offsets = np.abs(places[:, None] - np.reshape(taken, (-1, 2))) / (
            step * np.array([2.3, 0.8])
        )
        axes.plot(*start, ".", color=INK, markersize=4)
        if (free := (offsets.max(axis=2) > 1).all(axis=1)).any():
            taken.append(places[free.argmax()])
            axes.annotate(
                edge.names[0],
                as_point(middle),
                as_point(taken[-1]),
                fontsize=8,
                ha="center",
                va="center",
                bbox=_BACKING,
                arrowprops={"arrowstyle": "-", "color": INK, "linewidth": 0.5, "shrinkB": 0},
            )
