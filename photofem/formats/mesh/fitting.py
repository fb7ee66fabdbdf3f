"""The lines, arcs and splines that a row of nodes was laid on.

Taken literally, a meshed hole is a polygon, and the stress at each of its corners has no limit.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from photofem.core.arrays import Bools, Floats, Point
from photofem.formats.mesh.interpolation import interpolate
from photofem.geometry.curves import Arc, Curve, Line, as_point, cross, norm, turn

_SHARP = math.radians(52)  # always a corner; gmsh's coarsest circle has seven sides
_BLUNT = math.radians(35)  # a corner, unless the node is on a circle


@dataclass(frozen=True)
class Span:
    """A curve through the nodes from `first` on, at `parameters`.

    Where the nodes do not prove the curve, `rival` is a cruder one through them.
    """

    first: int
    curve: Curve
    parameters: Floats
    rival: Curve | None = None

    @property
    def last(self) -> int:
        """The node at which the curve ends."""
        return self.first + len(self.parameters) - 1


def fit(
    points: Floats, midside: Bools, pinned: Bools, rounding: float, *, smooth: bool = True
) -> list[Span]:
    """Return curves through the points; in a closed row the last point repeats the first.

    There, a span may run on past the last node to the first ones. A `midside` node is never a
    corner, and even a rival passes through a `pinned` one. Unless `smooth`, only straight runs
    and curved sides of cells are joined.

    >>> angles = np.linspace(0, math.pi, 9)
    >>> arch = np.column_stack([np.cos(angles), np.sin(angles)])[[*range(9), 0]]
    >>> none = np.zeros(10, bool)
    >>> [(s.first, type(s.curve).__name__) for s in fit(arch, none, none, 1e-12)]
    [(0, 'Arc'), (8, 'Line')]
    """
    if (points[0] != points[-1]).any():
        return _Row(points, midside, pinned, rounding, smooth).spans()
    count = len(points) - 1
    thrice = np.arange(3 * count + 1) % count
    row = _Row(points[thrice], midside[thrice], pinned[thrice], rounding, smooth)
    if any(count <= cut < 2 * count for cut in row.cuts):
        middle = [span for span in row.spans() if count <= span.first < 2 * count]
        return [replace(span, first=span.first - count) for span in middle]
    return [row.exact(0, count) or Span(0, *interpolate(points, pinned))]


def coarse_place(spans: Sequence[Span]) -> Point | None:
    """Return a spline of few nodes, or a blunt corner that a coarse curve would show too."""
    for span in spans:
        if span.rival is not None and len(span.parameters) < 7:
            return as_point(span.curve.points(np.array(0.5)))
    for pair in pairwise([*spans, spans[0]]):
        before, after = (span.curve for span in pair)
        if (
            sum(len(span.parameters) == 2 or span.rival is not None for span in pair) == 2
            and norm(before.polyline[-1] - after.polyline[0]) < 1e-3 * before.length
            and 0.01 < abs(turn(before.end_tangents[1], after.end_tangents[0])) < 1.4
        ):
            return as_point(after.polyline[0])
    return None


@dataclass(frozen=True)
class _Row:
    points: Floats
    midside: Bools
    pinned: Bools
    rounding: float
    smooth: bool

    @cached_property
    def _turns(self) -> Floats:
        chords = np.diff(self.points, axis=0)
        return np.pad(turn(chords[:-1], chords[1:]), 1)

    @cached_property
    def _bends(self) -> tuple[Floats, Floats]:
        """The curvature of the circle through each node and its neighbours, and its noise."""
        lengths = norm(np.diff(self.points, axis=0))
        across = np.maximum(norm(self.points[2:] - self.points[:-2]), self.rounding)
        noise = 6 * self.rounding / np.maximum(lengths[:-1] * lengths[1:], self.rounding**2)
        return np.pad(2 * np.sin(self._turns[1:-1]) / across, 1), np.pad(noise, 1)

    @cached_property
    def _sharp(self) -> Bools:
        curvature, noise = self._bends
        sharp = np.abs(self._turns) > _SHARP if self.smooth else np.abs(curvature) > noise
        sharp &= ~self.midside
        sharp[[0, -1]] = True
        return sharp

    def exact(self, first: int, last: int) -> Span | None:
        """Return the line or arc that the nodes lie on, to within their rounding."""
        points = self.points[first : last + 1]
        offsets, reach = points - points[0], 6 * self.rounding
        chord = offsets[-1]
        if chord.any() and np.abs(cross(chord, offsets)).max() <= reach * norm(chord):
            line = Line(as_point(points[0]), as_point(points[-1]))
            return Span(first, line, offsets @ chord / (chord @ chord))
        picked = [0, len(points) // 2, -1] if chord.any() else np.arange(3) * (last - first) // 3
        if abs(cross(*offsets[picked][1:])) <= reach * norm(offsets).max():
            return None
        arc = Arc.through(*map(as_point, points[picked]))
        spokes = points - arc.center
        if np.abs(norm(spokes) - arc.radius).max() > reach:
            return None
        angles = np.append(0, np.cumsum(turn(spokes[:-1], spokes[1:])))
        return Span(first, replace(arc, sweep=float(angles[-1])), angles / angles[-1])

    @cached_property
    def _proven(self) -> list[Span]:
        """The lines of two sides or more and arcs of four or more, where they end distinctly."""
        curvature, noise = self._bends
        jumps = np.abs(np.diff(curvature)) / np.maximum(noise[:-1] + noise[1:], 1e-300)
        jumps[self._sharp[:-1] | self._sharp[1:]] = np.inf
        stops = np.flatnonzero(jumps > 1).tolist()
        spans, taken = [], np.zeros(len(jumps), dtype=bool)
        for first, last in sorted(pairwise(stops), key=lambda pair: pair[0] - pair[1]):
            straight = abs(curvature[last]) <= noise[last]
            if (
                self._sharp[last]
                or last - first < (1 if straight else 3)
                or (min(jumps[first], jumps[last]) < 10 and last - first < 8)
                or taken[first : last + 1].any()
                or (last - first == 1 and self._inflects(last, taken))
            ):
                continue
            if span := self.exact(first, last + 1):
                spans.append(span)
                taken[first : last + 1] = True
        return spans

    def _inflects(self, node: int, taken: Bools) -> bool:
        """Say whether three nodes are in line only because a wavy curve changes hand there."""
        turns = self._turns[[node - 1, node + 1]]
        gentle = np.abs(turns).max() < _BLUNT and not taken[max(node - 2, 0) : node + 2].any()
        return bool(gentle and turns.prod() < 0)

    @cached_property
    def cuts(self) -> list[int]:
        """The nodes at which one curve ends and the next starts."""
        sizes = np.abs(self._turns)
        around = np.maximum(np.roll(sizes, 1), np.roll(sizes, -1))
        cut = ((sizes > _BLUNT) | (sizes > np.maximum(4 * around, math.radians(5)))) & ~self.midside
        cut |= self._sharp
        for span in self._proven + self._short_arcs:
            cut[span.first : span.last] = False
        for span in self._proven + self._short_arcs:
            cut[[span.first, span.last]] = True
        return list(np.flatnonzero(cut).tolist())

    @cached_property
    def _short_arcs(self) -> list[Span]:
        """Any three nodes lie on a circle, so these must also meet a neighbour squarely."""
        known = {span.first: span for span in self._proven}
        stops = {*np.flatnonzero(self._sharp).tolist(), *known, *(s.last for s in self._proven)}
        arcs = []
        for first, last in pairwise(sorted(stops)):
            if first not in known and 2 <= last - first <= 3 and (arc := self.exact(first, last)):
                beside = self._beside(first, last, self._proven)
                angles = [
                    turn(tangent, other)
                    for tangent, other in zip(arc.curve.end_tangents, beside, strict=True)
                    if other is not None
                ]
                if any(abs(math.sin(2 * angle)) < 2e-3 for angle in angles):
                    arcs.append(arc)
        return arcs

    @staticmethod
    def _beside(first: int, last: int, spans: list[Span]) -> tuple[Floats | None, Floats | None]:
        """Return the tangents of the spans that arrive at one node and leave another."""
        return (
            next((span.curve.end_tangents[1] for span in spans if span.last == first), None),
            next((span.curve.end_tangents[0] for span in spans if span.first == last), None),
        )

    def spans(self) -> list[Span]:
        """Return the proven curves, with splines between them; a few sides alone stay straight."""
        known = {span.first: span for span in self._proven + self._short_arcs}
        rest = [pair for pair in pairwise(self.cuts) if pair[0] not in known]
        curved = [(a, b) for a, b in rest if b - a > 3 or self.midside[a + 1 : b].any()]
        spans = [*known.values(), *self._facets(set(rest) - set(curved))]
        splines = [
            Span(
                a,
                *interpolate(
                    self.points[a : b + 1], self.pinned[a : b + 1], self._beside(a, b, spans)
                ),
            )
            for a, b in curved
        ]
        return sorted(spans + splines, key=lambda span: span.first)

    def _facets(self, stretches: set[tuple[int, int]]) -> Iterator[Span]:
        for node in (node for stretch in stretches for node in range(*stretch)):
            line = Line(as_point(self.points[node]), as_point(self.points[node + 1]))
            yield Span(node, line, np.array([0.0, 1.0]))
