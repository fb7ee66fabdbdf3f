"""The lines, arcs and splines that a ring of nodes was laid on.

Taken literally, a faceted hole is a polygon, and the stress at each of its corners has no limit.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Floats
from photofem.geometry.bending import bent
from photofem.geometry.curves import Arc, Curve, Line, as_point, cross, norm, turn
from photofem.geometry.recovery.circles import best_arc, spanning
from photofem.geometry.recovery.interpolation import aimed, interpolate, shares_along
from photofem.geometry.recovery.joints import Joints
from photofem.geometry.recovery.polygon import NodePolygon, NodeRing
from photofem.geometry.recovery.stretches import Kind, Stretch, divide_ring, slack

_KINK = math.radians(0.05)  # a smaller one is never meant
# A wave of slope ε in a free edge changes the stress by 2ε. An arc has no rival to add to that.
_ARC_BLUR = 3.0
_SPLINE_BLUR = 5.0


@dataclass(frozen=True, eq=False)
class Span:
    """A curve along the nodes from `first` on, at `parameters`. It may run on past the last node.

    It replaces `facets` sides, which meet at `creases` if they are straight, and lies up to `shift`
    from them. Where the nodes do not prove the curve, `rival` is a cruder one along them. Their
    rounding may change the stress by the share `blur` / length, on each piece between two `knots`.
    """

    kind: Kind
    first: int
    curve: Curve
    parameters: Floats
    facets: int = 1
    rival: Curve | None = None
    blur: float = 0.0
    shift: float = 0.0
    radius: float = 0.0
    creases: tuple[int, ...] = ()
    knots: tuple[float, ...] = (0.0, 1.0)

    @property
    def last(self) -> int:
        """The node at which the curve ends."""
        return self.first + len(self.parameters) - 1


def fit(ring: NodeRing, *, smooth: bool = True) -> list[Span]:
    """Return the curves round a ring, in order.

    Unless `smooth`, only straight runs and the curved sides of cells are joined.

    >>> angles = np.linspace(0, math.pi, 9)
    >>> arch, none = np.column_stack([np.cos(angles), np.sin(angles)]), np.zeros(9, bool)
    >>> [(span.first, span.kind) for span in fit(NodeRing(arch, 1e-12, none, none))]
    [(0, 'arc'), (8, 'line')]
    """
    polygon = NodePolygon(ring)
    joints = Joints(polygon, divide_ring(polygon, smooth=smooth))
    curves = [_redrawn(joints, stretch) for stretch in joints.stretches]
    spans = []
    # Lines keep their direction, arcs turn to meet them, and splines turn to meet both.
    for kind in ("given", "line", "arc", "spline"):
        for index, stretch in enumerate(joints.stretches):
            if stretch.kind != kind:
                continue
            curve, beside = curves[index], (curves[index - 1], curves[(index + 1) % len(curves)])
            if kind == "spline":
                spans.append(_spline(joints, stretch, beside))
            elif kind == "arc" and isinstance(curve, Arc):
                spans.append(_arc(joints, stretch, curve, beside))
                curves[index] = spans[-1].curve
            elif curve is not None:
                t = shares_along(joints.points[ring.between(stretch.first, stretch.last)])
                spans.append(Span(stretch.kind, stretch.first, curve, t))
    creased = np.zeros(len(ring.points), dtype=bool)
    creased[polygon.vertices] = polygon.straight | np.roll(polygon.straight, 1)
    for index, span in enumerate(spans):
        nodes = ring.between(span.first, span.last)
        creases = tuple(nodes[creased[nodes]].tolist()) if span.blur else ()
        spans[index] = replace(span, first=int(nodes[0]), creases=creases)
    return sorted(spans, key=lambda span: span.first)


def _redrawn(joints: Joints, stretch: Stretch) -> Curve | None:
    """Return a stretch's line or arc from one of its joints to the other."""
    nodes = joints.ring.between(stretch.first, stretch.last)
    ends, curve = joints.points[nodes[[0, -1]]], stretch.curve
    if stretch.kind == "line":
        return Line(*map(as_point, ends))
    if stretch.kind != "arc" or not isinstance(curve, Arc) or len(joints.stretches) == 1:
        return curve
    inner = joints.points[nodes[1:-1][joints.on_curve[nodes[1:-1]]]]
    if len(inner) and not stretch.miss:
        curve = best_arc(np.vstack([ends[0], inner, ends[1]])) or curve
    return spanning(curve, ends)


def _arc(joints: Joints, stretch: Stretch, arc: Arc, beside: Sequence[Curve | None]) -> Span:
    ring = joints.ring
    nodes = ring.between(stretch.first, stretch.last)
    points, facets = joints.points[nodes], int(joints.on_curve[nodes[1:]].sum())
    spokes = points - arc.center
    angles = np.append(0, np.cumsum(turn(spokes[:-1], spokes[1:])))
    t = angles / angles[-1]
    blur = _ARC_BLUR * (ring.rounding + 2 * stretch.miss)
    curve: Curve = arc
    if len(joints.stretches) == 1:
        blur *= min(3 / math.sqrt(facets), 1)  # no end is tied to a single node
    else:
        headings: list[Floats | None] = [None, None]
        for end, other in enumerate(beside):
            if other is not None:
                doubt = slack(arc, ring.reach + 2 * stretch.miss) + slack(other, ring.reach) + _KINK
                headings[end] = aimed(arc.end_tangents[end], other.end_tangents[1 - end], doubt)
        curve = bent(arc, points[[0, -1]], headings)
    shift = _shift(curve, t, points)
    return Span("arc", stretch.first, curve, t, facets, None, blur, shift, arc.radius)


def _spline(joints: Joints, stretch: Stretch, beside: Sequence[Curve | None]) -> Span:
    ring, polygon = joints.ring, joints.polygon
    nodes = ring.between(stretch.first, stretch.last)
    points, used = joints.points[nodes], joints.on_curve[nodes]
    used[[0, -1]] = True
    tangents = [None if c is None else c.end_tangents[1 - end] for end, c in enumerate(beside)]
    is_ring = (
        len(joints.stretches) == 1
        and not (polygon.corners(polygon.sharp) | polygon.zigzags(polygon.sharp)).any()
    )
    found = interpolate(
        points[used], ring.pinned[nodes[used]], ring.rounding, None if is_ring else tangents
    )
    run = shares_along(points)
    t = np.interp(run, run[used], found.parameters)
    blur, shift = _SPLINE_BLUR * found.rounding, _shift(found.curve, t, points)
    facets, knots = len(found.parameters) - 1, tuple(found.knots.tolist())
    return Span(
        "spline", stretch.first, found.curve, t, facets, found.rival, blur, shift, knots=knots
    )


def _shift(curve: Curve, t: Floats, points: Floats) -> float:
    """Return how far a curve lies from the middle of the chords between its points, at most."""
    middles, chords = curve.points((t[:-1] + t[1:]) / 2) - points[:-1], np.diff(points, axis=0)
    return float((np.abs(cross(chords, middles)) / np.maximum(norm(chords), 1e-300)).max())
