"""The dimensioned sketch of a case, with its loads and supports."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, PathPatch, Polygon
from matplotlib.path import Path as Drawing

from photofem.cases.base import Sketch
from photofem.core.arrays import Floats, Point
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.fem.contact.seated.parts import Pin, Seat
from photofem.fem.problem import BodyLoad, EdgeLoad, PointLoad, Problem, Support
from photofem.geometry.curves import as_point, norm, right_of, unit
from photofem.geometry.outline import Outline
from photofem.report.figures.canvas import COLOURS, INK, literal
from photofem.report.figures.labels import keep_apart
from photofem.report.figures.symbols import HELD, LOADED, four_digits, load_symbol, support_symbol
from photofem.report.figures.views import LONG, View, part_views

_PLAIN_EDGES = 12  # a long part with no more edges than this needs no close-ups
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}


def draw_outline(axes: Axes, outline: Outline, *, turned: bool = False) -> None:
    """Draw a body, filled; with x and y swapped if it is `turned`."""
    rings = (ring[:, ::-1] if turned else ring for ring in outline.rings)
    loops = [Drawing(np.concatenate([ring, ring[:1]]), closed=True) for ring in rings]
    axes.add_patch(
        PathPatch(Drawing.make_compound_path(*loops), facecolor="#e4e9ee", edgecolor=INK)
    )


def _bounds(sketches: Sequence[Sketch]) -> Floats:
    corners = np.concatenate([body.outline.bounds for s in sketches for body in s.bodies])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def draw_sketch(sketch: Sketch) -> Figure:
    """Draw the bodies to scale, with supports in blue and loads in red."""
    bounds = _bounds([sketch])
    extent, outwards = bounds[1] - bounds[0], np.array([[-1.0], [1.0]])
    size, ends = float(norm(extent)), []
    has_detail = sum(len(body.outline.edges) for body in sketch.bodies) > _PLAIN_EDGES
    if sketch.marks and has_detail and extent.max() > LONG * extent.min():
        half = extent.min() * np.where(extent == extent.max(), 1.8, 1.05)
        inwards = np.where(extent == extent.max(), extent / 2 - 0.7 * half, 0)
        ends = [bounds.mean(axis=0) + sign * inwards + outwards * half for sign in (-1, 1)]
    figure, (whole, *near) = part_views(bounds + 0.08 * size * outwards, ends, part=bounds)
    _draw_bodies(whole, sketch, size)
    for view in near:
        _draw_bodies(view, sketch, 1.5 * float(norm(np.ptp(view.corners, axis=0))) / 2)
        view.frame()
    for mark in sketch.marks:
        points = (mark.start, mark.end) if isinstance(mark, Dimension) else (mark.point,)
        view = next((v for v in near if all(map(v.holds, points))), whole)
        if isinstance(mark, Dimension):
            _draw_dimension(view, mark)
        else:
            _draw_callout(view, mark)
    if not sketch.marks:
        _name_edges(whole, sketch.bodies[0].outline, size)
    if on_body := [
        x.label for body in sketch.bodies for x in body.loads if isinstance(x, BodyLoad)
    ]:
        whole.axes.set_title(literal("; ".join(on_body)), color=LOADED, fontsize=8.5)
    whole.axes.update_datalim(whole.placed(bounds + 0.05 * size * outwards))
    whole.axes.update_datalim(whole.axes.dataLim.padded(0.02 * size).get_points())
    whole.axes.autoscale_view()
    keep_apart(figure)
    return figure


def draw_change(before: Sketch, after: Sketch) -> Figure:
    """Draw one design's outline over another's, with a close-up of where they differ most."""
    bounds, outwards = _bounds([before, after]), np.array([[-1.0], [1.0]])
    old, new = ([ring for b in s.bodies for ring in b.outline.rings] for s in (before, after))
    points = shapely.points(np.concatenate(new))
    gaps = shapely.distance(points, shapely.MultiLineString([[*r, r[0]] for r in old]))
    length, near = np.ptp(bounds, axis=0).max(), []
    reach = min(max(8 * gaps.max(), 0.02 * length), np.ptp(bounds, axis=0).min())
    if gaps.max() > 1e-9 * length and reach < 0.2 * length:
        near = [np.concatenate(new)[gaps.argmax()] + reach * outwards]
    figure, views = part_views(bounds + 0.03 * length * outwards, near, part=bounds)
    for view in views:
        for body in after.bodies:
            draw_outline(view.axes, body.outline, turned=view.is_turned)
        for ring in old:
            x, y = view.placed(np.concatenate([ring, ring[:1]])).T
            view.axes.plot(x, y, color=COLOURS[1], linestyle="--", linewidth=1)
        view.frame()
    return figure


def _draw_bodies(view: View, sketch: Sketch, size: float) -> None:
    """Draw the bodies, with symbols for their supports and loads that suit a `size` in mm."""
    for body in sketch.bodies:
        draw_outline(view.axes, body.outline, turned=view.is_turned)
        for support in body.supports:
            _draw_support(view, body.outline, support, size)
        loads = (load for load in body.loads if isinstance(load, EdgeLoad | PointLoad))
        labels: dict[str, list[Point]] = {}
        for place, text in filter(
            None, (_draw_load(view, body, x, size, sketch.force_unit) for x in loads)
        ):
            # A row of like loads needs no label on each.
            if all(math.dist(place, other) > 0.2 * size for other in labels.get(text, ())):
                labels.setdefault(text, []).append(place)
                _label(view, np.array(place), text, LOADED)
        if body.elasticity.axisymmetric:
            axis = view.axes.axhline if view.is_turned else view.axes.axvline
            axis(0, color=INK, linewidth=0.6, linestyle="-.")


def _is_hidden(view: View, point: Floats) -> bool:
    """Say whether a point is outside a close-up. The whole view grows to take in all."""
    return view.axes is not view.axes.figure.axes[0] and not view.holds(point)


def _label(view: View, point: Floats, text: str, colour: str = INK, rotation: float = 0) -> None:
    if _is_hidden(view, point):
        return
    view.axes.text(
        *view.point(point),
        literal(text),
        color=colour,
        fontsize=8.5,
        ha="center",
        va="center",
        rotation=rotation,
        bbox=_BACKING,
    )
    view.axes.update_datalim([view.placed(point)])


def _arrow(view: View, tail: Floats, head: Floats, colour: str, style: str = "-|>") -> None:
    if _is_hidden(view, head) or _is_hidden(view, tail):
        return
    look = {"arrowstyle": style, "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.9}
    view.axes.annotate(
        "", view.point(head), view.point(tail), arrowprops=look, annotation_clip=False
    )
    view.axes.update_datalim(view.placed(np.array([tail, head])))


def _draw_support(view: View, outline: Outline, support: Support, size: float) -> None:
    symbol = support_symbol(outline, support, size)
    fill = HELD if support.fix == "xy" and not isinstance(support, Seat) else "white"
    for corners in symbol.shapes:
        view.axes.add_patch(
            Polygon(view.placed(corners), facecolor=fill, edgecolor=HELD, linewidth=0.9)
        )
    upright = support.at is None and abs(view.placed(symbol.normal)[0]) > 0.9
    _label(view, symbol.place, symbol.text, HELD, 90 * upright)


def _draw_load(
    view: View, body: Problem, load: EdgeLoad | PointLoad, size: float, newton: str
) -> tuple[Point, str] | None:
    """Draw a load's arrows, and return the place and text of its label."""
    if (symbol := load_symbol(body, load, size, newton)) is None:
        return None
    for tail, head in symbol.shapes:
        _arrow(view, tail, head, LOADED)
    if not isinstance(load, Pin):
        return as_point(symbol.place), symbol.text
    centre, reach = symbol.shapes[0, 0], symbol.shapes[0, 1] - symbol.shapes[0, 0]
    disc = Circle(as_point(view.placed(centre)), 0.9 * load.radius, color=LOADED, alpha=0.15)
    view.axes.add_patch(disc)
    is_steep = abs(view.placed(reach)[1]) > 0.4 * load.radius
    return as_point(symbol.place if is_steep else centre + 0.5 * right_of(reach)), symbol.text


def _draw_dimension(view: View, mark: Dimension) -> None:
    ends = np.array([mark.start, mark.end], dtype=float)
    lifted = ends - mark.offset * right_of(unit(ends[1] - ends[0]))
    for foot, top in zip(ends, lifted, strict=True):
        view.axes.plot(*view.placed(np.array([foot, top])).T, color=INK, linewidth=0.4)
    _arrow(view, lifted[0], lifted[1], INK, "<->")
    steep = bool(np.abs(view.placed(ends[1] - ends[0])).argmax())
    view.axes.annotate(
        literal(mark.label),
        view.point(lifted.mean(axis=0)),
        (-7, 0) if steep else (0, 7),
        textcoords="offset points",
        fontsize=8.5,
        ha="center",
        va="center",
        rotation=90 * steep,
    )


def _draw_callout(view: View, mark: Callout) -> None:
    _arrow(view, np.array(mark.place), np.array(mark.point), INK, "->")
    _label(view, np.array(mark.place), mark.label)


def _name_edges(view: View, outline: Outline, size: float) -> None:
    """Give a shape with no dimensions of its own its overall size and its edges' names."""
    (left, bottom), (right, top) = outline.bounds.tolist()
    _draw_dimension(
        view, Dimension((left, bottom), (right, bottom), four_digits(right - left), -0.1 * size)
    )
    _draw_dimension(
        view, Dimension((left, bottom), (left, top), four_digits(top - bottom), 0.1 * size)
    )
    for name in outline.names if len(outline.names) <= 16 else ():
        curve = max((edge.curve for edge in outline.named(name)), key=lambda curve: curve.length)
        point, normal = curve.points(np.array(0.5)), right_of(curve.tangents(np.array(0.5)))
        _draw_callout(view, Callout(as_point(point), as_point(point - 0.06 * size * normal), name))
