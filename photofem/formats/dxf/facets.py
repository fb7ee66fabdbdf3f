"""The smooth curves that a drawing's short lines stand for."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, groupby

import numpy as np
import shapely

from photofem.core.arrays import Floats, Point
from photofem.core.errors import InputError, listed
from photofem.formats.dxf.mending import meeting_point, mended
from photofem.geometry.curves import Curve, Line
from photofem.geometry.edge_names import in_order, joint_name, numbered
from photofem.geometry.outline import Edge, Outline
from photofem.geometry.recovery.fitting import Span, fit
from photofem.geometry.recovery.polygon import NodeRing
from photofem.geometry.recovery.rounding import seen_rounding, written_rounding
from photofem.geometry.recovery.wording import describe_recovery


@dataclass(frozen=True)
class DrawnBody(Outline):
    """A body with its edges numbered. `drawn` holds their curves before gaps were closed.

    `gap` is the widest gap that is closed, and `unit` the length of the file's unit, both in mm.
    """

    drawn: tuple[tuple[Curve, ...], ...]
    gap: float
    unit: float

    @classmethod
    def numbered(
        cls,
        loops: Sequence[Sequence[Edge]],
        drawn: Sequence[Sequence[Edge]],
        gap: float,
        unit: float,
    ) -> "DrawnBody":
        """Return the body in the first of some anticlockwise loops, with the others for holes."""
        loops, drawn = (
            [each[0], *([edge.piece(1, 0) for edge in hole[::-1]] for hole in each[1:])]
            for each in (loops, drawn)
        )
        before = {id(a.curve): b.curve for a, b in zip(chain(*loops), chain(*drawn), strict=True)}
        named = tuple(numbered(in_order(loops)))
        curves = tuple(tuple(before[id(edge.curve)] for edge in loop) for loop in named)
        return cls(named, curves, gap, unit)

    @cached_property
    def _nodes(self) -> list[Floats]:
        """The start of each edge. Beside a curve it is as drawn, before mending moved it."""
        return [
            np.array(
                [
                    edge.curve.polyline[0]
                    if isinstance(curves[i - 1], Line) and isinstance(curves[i], Line)
                    else meeting_point(curves[i - 1], curves[i], self.gap)
                    for i, edge in enumerate(loop)
                ]
            )
            for loop, curves in zip(self.loops, self.drawn, strict=True)
        ]

    @cached_property
    def _rounding(self) -> float:
        """How far the file's digits may have moved the points at which two lines meet."""
        chains = [
            np.array([line.polyline[0] for line in lines][1:]).reshape(-1, 2)
            for curves in self.drawn
            for is_line, lines in groupby(curves, lambda curve: isinstance(curve, Line))
            if is_line
        ]
        ends = np.concatenate([np.empty((0, 2)), *chains])
        written = self.unit * written_rounding(ends / self.unit, self.size / self.unit)
        return seen_rounding(chains, written, self.size)

    @cached_property
    def _fitted(self) -> list[list[Span]]:
        found = []
        for nodes, curves in zip(self._nodes, self.drawn, strict=True):
            given = {i: curve for i, curve in enumerate(curves) if not isinstance(curve, Line)}
            none = np.zeros(len(nodes), dtype=bool)
            ring = NodeRing(nodes, self._rounding, none, none, given, drawn=True)
            found.append(fit(ring) if len(curves) - len(given) > 1 else [])
        return found

    @cached_property
    def spans(self) -> list[list[Span]]:
        """The lines and curves round each loop; none where it stays as it was drawn."""
        return [spans if _is_sound(spans) else [] for spans in self._fitted]

    @property
    def has_facets(self) -> bool:
        """Whether any of the lines stand for a curve."""
        return any(span.kind in ("arc", "spline") for spans in self.spans for span in spans)

    def describe_curves(self) -> Iterator[str]:
        """Say which lines were taken for curves, and where there were too few to tell."""
        yield from describe_recovery(self.spans, drawn=True)
        loops = zip(self.loops, self._fitted, self.spans, strict=True)
        if kept := [loop[0].names[-1] for loop, fitted, spans in loops if fitted and not spans]:
            yield (
                f"the short lines of {listed(kept, 4)} stay as they are, since smooth curves along "
                "them would cross. Their corners may be singular: export true arcs and splines."
            )

    def smoothed(self, named: Collection[str] = (), *, rival: bool = False) -> Outline:
        """Return the body on its recovered curves, or on their rivals.

        The other edges keep their numbers, so lines 5 to 76 become `edge5-76`. A line that is
        `named` keeps its number too, as that piece of the curve.
        """
        if not self.has_facets:
            return self
        loops = []
        for loop, curves, spans in zip(self.loops, self.drawn, self.spans, strict=True):
            edges = [edge for span in spans for edge in _edges(span, loop, curves, named, rival)]
            loops.append(tuple(mended(edges, self.gap)) if spans else loop)
        return Outline(tuple(loops))

    def checked(self, named: Collection[str] = (), *, rival: bool = False) -> Outline:
        """Return the smoothed body, or raise `InputError` if it cannot be meshed."""
        try:
            loops = Outline.of(*self.smoothed(named, rival=rival).loops).loops
            return _Smoothed(loops, max((s.shift for s in chain(*self.spans)), default=0.0))
        except InputError as error:
            if not self.has_facets:
                raise
            advice = 'If curves were fitted where the part has none, set boundary = "faceted".'
            raise InputError(f"{error} ({advice})") from None


@dataclass(frozen=True)
class _Smoothed(Outline):
    """A point on the drawn lines, up to `shift` from these curves, still counts as on the body."""

    shift: float

    def snap(self, point: Point) -> tuple[Point, float]:
        nearest, distance = super().snap(point)
        return nearest, max(distance - 2 * self.shift, 0.0)


def _is_sound(spans: Sequence[Span]) -> bool:
    """Say whether recovered curves make a loop. In a cusp they may cross, where lines did not."""
    if not any(span.blur for span in spans):
        return True
    points = np.concatenate([span.curve.polyline[:-1] for span in spans])
    return bool(shapely.is_simple(shapely.linearrings(points)))


def _edges(
    span: Span, loop: Sequence[Edge], curves: Sequence[Curve], named: Collection[str], rival: bool
) -> Iterator[Edge]:
    """Yield a span's edges: one for each stretch that lies on the same layers."""
    sides = [side % len(loop) for side in range(span.first, span.last)]
    curve, t = (rival and span.rival) or span.curve, span.parameters.tolist()
    if span.kind == "given":
        yield Edge(curve, loop[span.first].names)
        return
    # A few lines in a row mark where loads start and end. Many are the steps of an exporter.
    steps = [curves[side].length for side in sides[1:-1]]
    is_one = span.kind != "line" or (len(steps) > 3 and max(steps) < 1.5 * min(steps))
    names = [loop[side].names for side in sides]
    for _, same in groupby(range(len(sides)), lambda i: names[i][1:] if is_one else i):
        run = list(same)
        whole = joint_name([names[i][0] for i in run])
        for own, part in groupby(run, lambda i: [n for n in names[i][:1] if n in named]):
            chosen = list(part)
            piece = curve.piece(t[chosen[0]], t[chosen[-1] + 1])
            edge_names = dict.fromkeys([whole, *own, *names[run[0]][1:]])
            yield Edge(curve if len(chosen) == len(sides) else piece, tuple(edge_names))
