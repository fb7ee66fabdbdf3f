"""Parting contours from the bend lines, section lines and other marks that end on them.

Marks are taken away, the surest first, until the outside of each group of joined curves is a
contour. That is peeled off, and what it held is treated likewise. Where a curve could as well be a
mark as an edge, and the part depends on it, the user must say.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from photofem.core.arrays import Floats, Point
from photofem.core.errors import InputError, show_point
from photofem.formats.dxf.contours.faults import Fault, show_key
from photofem.formats.dxf.contours.junctions import Chain, Junctions
from photofem.formats.dxf.contours.network import Network, chains
from photofem.geometry.curves import as_point, cross, norm
from photofem.geometry.outline import Edge


@dataclass
class Parted:
    """Anticlockwise `loops`, and the other edges of a network.

    `dividing` edges lie inside a loop, `spanning` ones outside it, and `unclosed` ones on no loop
    at all. `dropped` are those that the user chose to ignore. `faults` are held by their messages.
    """

    unclosed: Network
    loops: list[list[Edge]] = field(default_factory=list)
    dividing: list[Edge] = field(default_factory=list)
    spanning: list[Edge] = field(default_factory=list)
    dropped: list[Edge] = field(default_factory=list)
    faults: dict[str, Fault] = field(default_factory=dict)

    @classmethod
    def of(cls, network: Network, ignore: Sequence[Point] = ()) -> "Parted":
        """Find the loops, without the curve that is nearest to each point of `ignore`."""
        rest, unclosed = Junctions(network.edges, network.nodes).split()
        parted = cls(unclosed)
        if ignore:
            on_loops, loose = _nearest(rest, unclosed, ignore)
            rest = parted._without(rest, on_loops, parted.dropped)
            parted.dropped += [unclosed.edges[i] for i in loose]
            parted.unclosed = unclosed.without(loose)
        drawn = rest
        peeled: set[int] = set()
        while rest.edges:
            rest = parted._step(rest, drawn, peeled)
        parted._check_marks(drawn, peeled)
        return parted

    def _step(self, now: Junctions, drawn: Junctions, peeled: set[int]) -> Junctions:
        """Take away the surest marks; or, if there are none, the outermost loops.

        `drawn` is the network before the first step, and `peeled` the nodes of the loops so far.
        """
        if crossing := now.crossing_lines():
            return self._without(now, _edges(crossing), self.dividing)
        outer = [chain for chain in now.chains if now.is_outer(chain)]
        inner = [chain for chain in now.chains if not now.is_outer(chain)]
        straight = [chain for chain in outer if now.is_straight(chain)]
        for chain in outer:
            if now.is_foreign(chain) and chain not in straight and (behind := now.pocket(chain)):
                self._report_fork(now, chain, behind)
        marks = [c for c in inner if now.is_foreign(c) and now.stops(c)] or now.run_on(
            [c for c in inner if now.is_straight(c) and now.stops_at_outside(c)]
        )
        if marks:
            return self._without(now, _edges(marks), self.dividing)
        spans = [
            c
            for c in straight
            if now.is_foreign(c)
            or (now.abuts(c) and (now.pocket(c) or self._resumes_a_mark(now.points(c))))
        ]
        if spans:
            return self._without(now, _edges(spans), self.spanning)
        for chain in straight:
            if behind := now.pocket(chain):
                self._report_fork(now, chain, behind)
        # A walk round the outside doubles back only where contours pass through each other.
        walked = {half for loop in now.loops for half in loop}
        if tangled := sorted(half for half in walked if half ^ 1 in walked):
            self._report_crossing(now, tangled)
        simple = [loop for loop in now.loops if len(_edges([loop])) == len(loop)]
        kept = [loop for loop in simple if self._is_contour(now, loop, drawn, peeled)]
        self.loops += [now.along(half ^ 1 for half in loop[::-1]) for loop in kept]
        self.dividing += [now.edges[i] for i in _edges(now.loops) - _edges(kept)]
        peeled.update(now.node(half) for loop in now.loops for half in loop)
        return self._without(now, _edges(now.loops), [])

    def _without(self, network: Junctions, chosen: set[int], into: list[Edge]) -> Junctions:
        """Move edges out of a network. Those that this leaves on no loop are marks."""
        into += [network.edges[i] for i in sorted(chosen)]
        rest, loose = network.without(chosen).split()
        self.dividing += loose.edges
        return rest

    def _resumes_a_mark(self, line: Floats) -> bool:
        """Say whether a line is in line with a mark further off, as beyond a hole."""
        marks = [*self.dividing, *self.unclosed.edges]
        ends = np.array([edge.curve.polyline[[0, -1]] for edge in marks]).reshape(-1, 2, 2)
        along = line[-1] - line[0]
        near = 1e-3 * norm(along)
        in_line = np.abs(cross(ends - line[0], along)) < near * norm(along)
        apart = np.minimum(norm(ends - line[0]), norm(ends - line[-1])) > near
        return bool((in_line & apart).all(axis=1).any())

    def _is_contour(self, now: Junctions, loop: Chain, drawn: Junctions, peeled: set[int]) -> bool:
        """Say whether a loop was drawn as one, and is not only a cell between marks."""
        if sum(now.node(half) in peeled for half in loop) > 1:
            return False
        if any(
            now.node(half) in drawn.outer_nodes and now.node(half) not in peeled for half in loop
        ):
            return True
        edges, met = [now.edges[half // 2] for half in loop], drawn.leaving
        pens = set.intersection(*(set(edge.names) for edge in edges))
        sides = []
        for edge, half in zip(edges, loop, strict=True):
            there = met[now.node(half)]
            if any(pens - set(drawn.edges[h // 2].names) for h in there):
                return True
            sides += [[h] for h in there if drawn.edges[h // 2] is edge]
        if _own_side(now, loop, drawn):
            return True
        if side := next(filter(drawn.stops, sides), None):
            self._report_cell(_middle(drawn, side), now.points(loop))
        return False

    def _check_marks(self, drawn: Junctions, peeled: set[int]) -> None:
        """Report marks that, away from every contour, close round a shape of their own."""
        marks = set(map(id, self.dividing))
        pairs = enumerate(zip(drawn.edges, drawn.nodes.tolist(), strict=True))
        inner = drawn.only(i for i, (e, n) in pairs if id(e) in marks and peeled.isdisjoint(n))
        left = inner.split()[0]
        for loop in left.loops:
            if side := _own_side(left, loop, drawn):
                self._report_cell(_middle(left, side), left.points(loop))

    def _report_crossing(self, now: Junctions, halves: list[int]) -> None:
        lines = shapely.multilinestrings([shapely.linestrings(now.points([h])) for h in halves])
        for zone in shapely.get_parts(lines.buffer(1e-6 * lines.length, quad_segs=1)):
            at = as_point(shapely.get_coordinates(shapely.shortest_line(lines, zone.centroid))[0])
            message = (
                f"the contour through {show_point(at)} crosses one that it is joined to. Trim the "
                "curves in the drawing, choose the part's layers, or set ignore."
            )
            self.faults[message] = Fault(message, at, zone.convex_hull)

    def _report_cell(self, at: Point, ring: Floats) -> None:
        message = (
            f"the area beside {show_point(at)} could be a hole, or a cell between the lines that "
            f"end on it. If it is material, set ignore = [{show_key(at)}]. If it is a hole, give "
            "ignore a point on each of those lines."
        )
        self.faults[message] = Fault(message, at, shapely.multipoints(ring).convex_hull)

    def _report_fork(self, now: Junctions, outer: Chain, inner: Chain) -> None:
        at = _middle(now, outer)
        message = (
            f"the contour forks at {' and '.join(map(show_point, now.points(outer)[[0, -1]]))}, "
            f"and either branch could be a mark. Set ignore = [{show_key(at)}] to follow the "
            f"inner branch, as round a notch, or [{show_key(_middle(now, inner))}] to follow the "
            "outer; or choose the part's layers."
        )
        zone = shapely.multipoints(now.points(outer + inner)).convex_hull
        self.faults[message] = Fault(message, at, zone)


def _own_side(now: Junctions, loop: Chain, drawn: Junctions) -> Chain:
    """Return an edge of a loop that is curved, or starts at a corner where nothing else ends."""
    for before, half in zip([loop[-1], *loop], loop, strict=False):
        is_plain = len(drawn.leaving[now.node(half)]) == 2
        if not now.is_straight([before, half] if is_plain else [half]):
            return [half]
    return []


def _edges(found: Iterable[Chain]) -> set[int]:
    return {half // 2 for chain in found for half in chain}


def _middle(junctions: Junctions, chain: Chain) -> Point:
    curves = (junctions.edges[half // 2].curve for half in chain)
    return as_point(max(curves, key=lambda curve: curve.length).points(np.array(0.5)))


def _nearest(closed: Network, unclosed: Network, points: Sequence[Point]) -> list[set[int]]:
    """Return the edges, of each network, of the chain that is nearest to each point."""
    chosen: list[set[int]] = [set(), set()]
    runs, lines = [], []
    for which, network in enumerate((closed, unclosed)):
        for chain in chains(network):
            runs.append((which, chain))
            lines.append(shapely.linestrings(network.points(chain)))
    for point in points:
        distances = np.append(shapely.distance(lines, shapely.Point(point)), [np.inf, np.inf])
        best, second = np.argsort(distances)[:2]
        # It must be near the chain for that chain's length, and twice as far from any other.
        if not lines or distances[best] > min(
            0.1 * lines[best].length, distances[second] / 2 - 1e-9
        ):
            raise InputError(
                f"ignore: {show_point(point)} is not clearly on one curve. Give a point on the "
                "curve, in mm, away from its ends."
            )
        which, chain = runs[best]
        chosen[which] |= _edges([chain])
    return chosen
