"""The outline of a body: loops of named curves, with the material on their left."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from photofem.core.arrays import Floats, Ints, Point
from photofem.core.errors import InputError, suggest
from photofem.core.limits import SMALLEST_FEATURE
from photofem.geometry.curves import Arc, Curve, Line, as_point, bends, cross, norm
from photofem.geometry.validity import check_loops, ring

Names = str | Collection[str]
"""One edge name, or several."""


def check_names(names: Names, known: Collection[str]) -> None:
    """Refuse a name that no edge has, and offer the nearest that one does."""
    for name in [names] if isinstance(names, str) else names:
        if name not in known:
            raise InputError(f"no edge is named {name!r}. {suggest(name, known)}")


@dataclass(frozen=True)
class Edge:
    """A curve of an outline. Edges may share a name, and one edge may have several."""

    curve: Curve
    names: tuple[str, ...] = ()

    def is_named(self, names: Names) -> bool:
        """Say whether the edge has one of the names."""
        if isinstance(names, str):
            return names in self.names
        return any(name in names for name in self.names)

    def piece(self, t0: float, t1: float) -> "Edge":
        """Return a part of the edge, under the same names."""
        return Edge(self.curve.piece(t0, t1), self.names)


@dataclass(frozen=True)
class Corner:
    """Where two edges meet. `angle`, in radians, is measured inside the material."""

    point: Point
    before: Edge
    after: Edge
    angle: float


@dataclass(frozen=True)
class Outline:
    """One body: an anticlockwise outer loop, then clockwise holes. Build it with `of`."""

    loops: tuple[tuple[Edge, ...], ...]

    @classmethod
    def of(cls, *loops: Sequence[Edge]) -> "Outline":
        """Check the loops (the body first, then its holes) and turn each the right way round."""
        check_loops([[edge.curve for edge in loop] for loop in loops])
        return cls(tuple(_turned(loop, anticlockwise=i == 0) for i, loop in enumerate(loops)))

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """The edges of all loops, in order."""
        return tuple(edge for loop in self.loops for edge in loop)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Every edge name, once."""
        return tuple(dict.fromkeys(name for edge in self.edges for name in edge.names))

    @cached_property
    def corners(self) -> tuple[Corner, ...]:
        """The start of each edge, in the order of `edges`; smooth joints too."""
        return tuple(
            Corner(as_point(edge.curve.polyline[0]), loop[i - 1], edge, math.pi - bend)
            for loop in self.loops
            for i, (edge, bend) in enumerate(zip(loop, bends([e.curve for e in loop]), strict=True))
        )

    @cached_property
    def rings(self) -> tuple[Floats, ...]:
        """A fine polygon for each loop, for drawing and for tests of position."""
        return tuple(ring([edge.curve for edge in loop]) for loop in self.loops)

    @cached_property
    def bounds(self) -> Floats:
        """The lower left and upper right corners of the bounding box."""
        return np.array([self.rings[0].min(axis=0), self.rings[0].max(axis=0)])

    @cached_property
    def size(self) -> float:
        """The diagonal of the bounding box."""
        return float(norm(self.bounds[1] - self.bounds[0]))

    @cached_property
    def area(self) -> float:
        """The area of the material, by Green's theorem on the exact curves."""
        nodes, weights = np.polynomial.legendre.leggauss(4)
        total = 0.0
        for edge in self.edges:
            spans = np.diff(edge.curve.samples)[:, None] / 2
            t = edge.curve.samples[:-1, None] + spans * (nodes + 1)
            swept = cross(edge.curve.points(t) - self.bounds[0], edge.curve.derivative(t))
            total += float((swept * spans * weights).sum()) / 2
        return total

    @cached_property
    def _polygon(self) -> Any:
        return shapely.Polygon(self.rings[0], self.rings[1:])

    def named(self, names: Names) -> list[Edge]:
        """Return the edges with any of the names; an unknown name is an error."""
        check_names(names, self.names)
        return [edge for edge in self.edges if edge.is_named(names)]

    def nearest(self, point: Point) -> tuple[int, float, float]:
        """Return the index of the nearest edge, the parameter on it, and the distance."""
        tree = shapely.STRtree([shapely.linestrings(edge.curve.polyline) for edge in self.edges])
        target = shapely.Point(point)
        reach = self._polygon.boundary.distance(target) + 2e-4 * self.size
        near = sorted(tree.query(target, predicate="dwithin", distance=reach).tolist())
        found = [(index, *self.edges[index].curve.nearest(point)) for index in near]
        return min(found, key=lambda candidate: candidate[2])

    def snap(self, point: Point) -> tuple[Point, float]:
        """Return the nearest point of the body and the distance to it, which is 0 inside."""
        index, t, distance = self.nearest(point)
        curve = self.edges[index].curve
        foot = curve.points(np.array(t))
        if 0 < t < 1:
            inside = cross(curve.tangents(np.array(t)), np.array(point) - foot) > 0
        else:
            inside = shapely.contains_xy(self._polygon, *point)
        return (point, 0.0) if inside else (as_point(foot), distance)

    def split_at(self, points: Iterable[Point]) -> "Outline":
        """Return the same shape with a joint at each of the points that lies on an edge."""
        outline = self
        gap = SMALLEST_FEATURE * self.size
        for point in points:
            index, t, distance = outline.nearest(point)
            old = outline.edges[index]
            if distance > gap or min(t, 1 - t) * old.curve.length < gap:
                continue
            halves = (old.piece(0, t), old.piece(t, 1))
            outline = Outline(
                tuple(
                    tuple(new for edge in loop for new in (halves if edge is old else (edge,)))
                    for loop in outline.loops
                )
            )
        return outline

    def exit_distance(self, start: Point, direction: Point) -> float:
        """Return how far a ray from a point of the body runs before it first meets an edge."""
        origin, heading = complex(*start), complex(*direction) / math.hypot(*direction)
        points, edges, parameters = self._polylines
        seen = (points - origin) * heading.conjugate()  # as: ahead + i·leftwards
        right, left = seen.imag[:-1], seen.imag[1:]
        # With the material on the left, a ray leaves where the edge crosses it leftwards.
        leaving = ((right <= 0) & (left >= 0) & (right < left)).nonzero()[0].tolist()
        least, distances = SMALLEST_FEATURE * self.size, []
        for i in leaving:
            if edges[i] != edges[i + 1] or max(seen[i].real, seen[i + 1].real) < 0:
                continue
            curve, (low, high) = self.edges[edges[i]].curve, parameters[i : i + 2].tolist()
            t, place = low, complex(seen[i])
            for _ in range(2):  # to the chord's crossing, then from there to the curve's
                t = min(max(t - place.imag * (high - low) / (left[i] - right[i]), low), high)
                place = (complex(*curve.points(np.array(t))) - origin) * heading.conjugate()
            distances.append(place.real)
        return min((d for d in distances if d > least), default=math.inf)

    @cached_property
    def _polylines(self) -> tuple[Any, Ints, Floats]:
        """The points of every edge's polyline as x + iy; and each one's edge and parameter."""
        curves = [edge.curve for edge in self.edges]
        return (
            np.concatenate([curve.polyline for curve in curves]) @ np.array([1, 1j]),
            np.arange(len(curves)).repeat([len(curve.samples) for curve in curves]),
            np.concatenate([curve.samples for curve in curves]),
        )


def _turned(loop: Sequence[Edge], *, anticlockwise: bool) -> tuple[Edge, ...]:
    polygon = shapely.linearrings(ring([edge.curve for edge in loop]))
    if bool(shapely.is_ccw(polygon)) == anticlockwise:
        return tuple(loop)
    return tuple(edge.piece(1, 0) for edge in reversed(loop))


class Pen:
    """Draws a loop edge by edge. A step of no length draws nothing.

    >>> Outline.of(Pen((0, 0)).line((4, 0), "base").line((4, 3)).close("slope")).area
    6.0
    """

    def __init__(self, start: Point) -> None:
        self.start = self.position = start
        self.edges: list[Edge] = []

    def line(self, to: Point, *names: str) -> Self:
        """Draw a straight line."""
        return self._draw(Line(self.position, to), to, names)

    def arc(self, to: Point, center: Point, *names: str) -> Self:
        """Draw the shorter arc about a centre."""
        return self._draw(Arc.about(center, self.position, to), to, names)

    def close(self, *names: str) -> list[Edge]:
        """Draw a line back to the start, and return the loop."""
        return self.line(self.start, *names).edges

    def _draw(self, curve: Curve, to: Point, names: tuple[str, ...]) -> Self:
        if math.dist(self.position, to) > 1e-10 * math.hypot(*to, *self.position):
            self.edges.append(Edge(curve, names))
            self.position = to
        return self
