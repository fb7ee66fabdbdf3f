"""Joining loose curves, in any order and direction, into closed loops."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import shapely
from scipy.spatial import KDTree

from photofem.core.arrays import Floats, Ints, Point
from photofem.geometry.curves import Curve, as_point, cross, norm
from photofem.geometry.graphs import clusters, components
from photofem.geometry.outline import Edge


@dataclass(frozen=True)
class Network:
    """Edges, none drawn twice, and the node at the start and the end of each.

    `gaps` holds the width and the place of each gap that was closed. Each edge has two half-edges,
    or halves: 2i runs along edge i, and 2i + 1 back. So `half ^ 1` is the opposite of a half.
    """

    edges: tuple[Edge, ...]
    nodes: Ints
    gaps: tuple[tuple[float, Point], ...] = ()

    @property
    def ends(self) -> Floats:
        """The start and the end of each edge: (edges, 2, 2)."""
        return _ends(self.edges)

    @cached_property
    def leaving(self) -> dict[int, list[int]]:
        """The halves that start at each node."""
        found = defaultdict(list)
        for half, node in enumerate(self.nodes.ravel().tolist()):
            found[node].append(half)
        return dict(found)

    def only(self, chosen: Iterable[int]) -> Self:
        """Return some of the edges."""
        kept = sorted(chosen)
        return replace(self, edges=tuple(self.edges[i] for i in kept), nodes=self.nodes[kept])

    def without(self, chosen: set[int]) -> Self:
        """Return all but some of the edges."""
        return self.only(set(range(len(self.edges))) - chosen)

    def split(self) -> tuple[Self, Self]:
        """Return the edges that are on some closed loop, and the others."""
        bridges = _bridges(self)
        return self.without(bridges), self.only(bridges)

    def node(self, half: int) -> int:
        """Return the node at which a half starts."""
        return int(self.nodes[half // 2, half % 2])

    def points(self, halves: Iterable[int]) -> Floats:
        """Return a fine polyline along some halves."""
        lines = (self.edges[h // 2].curve.polyline[:: -1 if h % 2 else 1] for h in halves)
        return np.concatenate(list(lines))

    def along(self, halves: Iterable[int]) -> list[Edge]:
        """Return the edges of some halves, each running as its half does."""
        return [self.edges[h // 2].piece(1, 0) if h % 2 else self.edges[h // 2] for h in halves]


def _ends(edges: Sequence[Edge]) -> Floats:
    return np.array([edge.curve.polyline[[0, -1]] for edge in edges]).reshape(-1, 2, 2)


def join(edges: Sequence[Edge], gap: float, speck: float) -> Network:
    """Join ends that are within `speck`, then any that are still loose and within `gap`.

    The two steps keep a true detail that is smaller than the gap.
    """
    edges = _split_overlaps([edge for edge in edges if edge.curve.length > speck], gap)
    nodes = clusters(_ends(edges).reshape(-1, 2), speck).reshape(-1, 2)
    network = _without_repeats(Network(tuple(edges), nodes), gap)
    return _without_repeats(_with_gaps_closed(network, gap), gap)


def _split_overlaps(edges: Sequence[Edge], gap: float) -> list[Edge]:
    """Cut each curve where another that runs along it ends, so that overlaps become duplicates."""
    ends = _ends(edges).reshape(-1, 2)
    lines = [shapely.linestrings(edge.curve.polyline) for edge in edges]
    reach = [gap + 1e-4 * edge.curve.length for edge in edges]
    owners, near = shapely.STRtree(shapely.points(ends)).query(lines, "dwithin", reach)
    inside = norm(ends.reshape(-1, 2, 2)[owners] - ends[near, None]).min(axis=1) > gap
    cuts: dict[int, list[float]] = defaultdict(list)
    for owner, end in zip(owners[inside].tolist(), near[inside].tolist(), strict=True):
        curve = edges[owner].curve
        t, distance = curve.nearest(as_point(ends[end]))
        heading = edges[end // 2].curve.end_tangents[end % 2]
        if (
            distance <= gap
            and abs(cross(curve.tangents(np.array(t)), heading)) < 0.01
            and (norm(curve.points(np.array(cuts[owner])) - ends[end]) > gap).all()
        ):
            cuts[owner].append(t)
    return [
        edge.piece(*span) if cuts[index] else edge
        for index, edge in enumerate(edges)
        for span in pairwise([0.0, *sorted(cuts[index]), 1.0])
    ]


def _without_repeats(network: Network, gap: float) -> Network:
    """Keep one of the edges that coincide, with the names of all; drop those shrunk to a point."""
    edges = list(network.edges)
    between: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for index, (start, end) in enumerate(np.sort(network.nodes).tolist()):
        edge, rivals = edges[index], between[start, end]
        twin = next((i for i in rivals if _coincide(edge.curve, edges[i].curve, gap)), None)
        if twin is not None:
            names = dict.fromkeys(edges[twin].names + edge.names)
            edges[twin] = Edge(edges[twin].curve, tuple(names))
        elif start != end or edge.curve.length > 2 * math.dist(*edge.curve.polyline[[0, -1]]):
            rivals.append(index)
    kept = sorted(index for indices in between.values() for index in indices)
    return replace(network, edges=tuple(edges)).only(kept)


def _coincide(first: Curve, second: Curve, gap: float) -> bool:
    reach = min(gap, 0.02 * first.length)
    points = first.points(np.array([0.47, 0.13, 0.31, 0.69, 0.87]))
    return all(second.nearest(as_point(point))[1] <= reach for point in points)


def _with_gaps_closed(network: Network, gap: float) -> Network:
    """Join each loose end to the nearest other: a loose one if there is one."""
    ends, nodes = network.ends.reshape(-1, 2), network.nodes.ravel().copy()
    loose = np.bincount(nodes)[nodes] == 1
    pairs = KDTree(ends).query_pairs(gap, output_type="ndarray")
    pairs = pairs[loose[pairs].any(axis=1)]
    widths = norm(ends[pairs[:, 0]] - ends[pairs[:, 1]])
    closed = []
    for index in np.lexsort((widths, ~loose[pairs].all(axis=1))):
        end, other = sorted(pairs[index].tolist(), key=lambda i: not loose[i])
        spans_itself = end // 2 == other // 2 and network.edges[end // 2].curve.length < 10 * gap
        if loose[end] and not spans_itself:
            nodes[end], loose[[end, other]] = nodes[other], False
            closed.append((float(widths[index]), as_point(ends[end])))
    return Network(network.edges, nodes.reshape(-1, 2), tuple(closed))


def _bridges(network: Network) -> set[int]:
    """Return the edges that are on no closed loop, by Tarjan's depth-first search.

    Unlike a test of the faces on either side, it holds even where curves cross without a node.
    """
    starts, leaving = network.nodes.ravel().tolist(), network.leaving
    bridges = set()
    order: dict[int, int] = {}
    lowest: dict[int, int] = {}
    for root in leaving:
        path = [] if root in order else [(root, -1, iter(leaving[root]))]
        while path:
            node, arrival, onward = path[-1]
            lowest.setdefault(node, order.setdefault(node, len(order)))
            if (half := next(onward, None)) is None:
                path.pop()
                if path:
                    if lowest[node] == order[node]:
                        bridges.add(arrival // 2)
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[node])
            elif (end := starts[half ^ 1]) not in order:
                path.append((end, half, iter(leaving[end])))
            elif half != arrival ^ 1:
                lowest[node] = min(lowest[node], order[end])
    return bridges


def envelopes(network: Network, walks: Sequence[list[int]]) -> list[list[int]]:
    """Return the clockwise loops round each group of joined edges, given the `faces`."""
    group = components(network.nodes, int(network.nodes.max(initial=0)) + 1)
    starts = network.nodes.ravel().tolist()
    outermost = {
        group[starts[face[0]]]: face for face in sorted(walks, key=lambda f: -_area(network, f))
    }
    return [loop for face in outermost.values() for loop in _simple(face, starts)]


def chains(network: Network) -> list[list[int]]:
    """Return the runs of halves from each junction or loose end to the next, and the lone loops."""
    starts, leaving = network.nodes.ravel().tolist(), network.leaving
    found, used = [], set()
    for half in sorted(range(len(starts)), key=lambda half: len(leaving[starts[half]]) == 2):
        run = []
        while half // 2 not in used:
            used.add(half // 2)
            run.append(half)
            if len(onward := leaving[starts[half ^ 1]]) == 2:
                half = sum(onward) - (half ^ 1)
        found += [run] if run else []
    return found


def faces(network: Network) -> list[list[int]]:
    """Return the halves round every face, keeping it on the left."""
    following: dict[int, int] = {}
    for halves in map(list, network.leaving.values()):
        if len(halves) > 2:
            step = 0.05 * min(network.edges[half // 2].curve.length for half in halves)
            halves.sort(key=lambda half: _bearing(network.edges[half // 2].curve, half % 2, step))
        following |= {half ^ 1: halves[i - 1] for i, half in enumerate(halves)}
    walks = []
    while following:
        first, half = following.popitem()
        walks.append([first])
        while half != first:
            walks[-1].append(half)
            half = following.pop(half)
    return walks


def _bearing(curve: Curve, end: int, step: float) -> float:
    """Return the direction of a short chord from an end, which tells touching curves apart."""
    x, y = np.diff(curve.points(np.array([end, abs(end - step / curve.length)])), axis=0)[0]
    return math.atan2(y, x)


def _area(network: Network, face: Sequence[int]) -> float:
    offsets = (points := network.points(face)) - points[0]
    return float(cross(offsets[:-1], offsets[1:]).sum()) / 2


def _simple(walk: Sequence[int], starts: Sequence[int]) -> list[list[int]]:
    """Cut a walk that passes a node twice into loops that do not."""
    loops: list[list[int]] = []
    path: list[int] = []
    seen: dict[int, int] = {}
    for half in walk:
        seen[starts[half]] = len(path)
        path.append(half)
        if (first := seen.get(starts[half ^ 1])) is not None:
            path, loop = path[:first], path[first:]
            loops.append(loop)
            for done in loop:
                del seen[starts[done]]
    return loops
