"""Telling open contours from stray lines."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from photofem.core.arrays import Floats, Ints, Point
from photofem.formats.dxf.contours.network import Network
from photofem.geometry.curves import as_point, dot
from photofem.geometry.graphs import components


@dataclass(frozen=True)
class OpenContour:
    """Curves that nearly enclose something: their convex hull, length and gaps, widest first."""

    hull: Any
    length: float
    gaps: tuple[tuple[Point, Point], ...]

    @property
    def nearly_closed(self) -> bool:
        """Whether the gaps are under a tenth of the length."""
        return sum(math.dist(*gap) for gap in self.gaps) < 0.1 * self.length


def open_contours(network: Network, on_loops: Ints) -> list[OpenContour]:
    """Group edges that enclose nothing across their gaps.

    A group along one line is no contour, unless it runs between nodes that are `on_loops`.
    """
    if not network.edges:
        return []
    nodes, ends = network.nodes.ravel(), network.ends.reshape(-1, 2)
    chain = components(network.nodes, int(nodes.max()) + 1)[nodes]
    lengths = np.array([edge.curve.length for edge in network.edges])
    attached = np.isin(nodes, on_loops)
    loose = np.flatnonzero((np.bincount(nodes)[nodes] == 1) & ~attached)
    reach = 0.2 * np.bincount(chain[::2], lengths)[chain]
    outwards = np.concatenate([edge.curve.end_tangents * [[-1], [1]] for edge in network.edges])
    # Ends side by side that point the same way are hatching, not the two sides of a gap.
    near = [
        (a, b)
        for a, b in _pairs(ends, loose.tolist())
        if math.dist(ends[a], ends[b]) < min(reach[a], reach[b])
        and dot(outwards[a], outwards[b]) < 0.999
    ]
    group = components(chain[np.array(near, dtype=int)], int(chain.max()) + 1)[chain]
    contours = []
    for label in np.unique(group):
        mine = np.flatnonzero(group[::2] == label)
        points = np.concatenate([network.edges[i].curve.polyline for i in mine])
        hull, length = shapely.linestrings(points).convex_hull, float(lengths[mine].sum())
        pairs = _pairs(ends, loose[group[loose] == label].tolist())
        if pairs and (hull.area > 1e-3 * length**2 or attached[group == label].sum() > 1):
            gaps = tuple((as_point(ends[a]), as_point(ends[b])) for a, b in reversed(pairs))
            contours.append(OpenContour(hull, length, gaps))
    return contours


def _pairs(points: Floats, chosen: list[int]) -> list[tuple[int, int]]:
    """Pair off the chosen points, the closest first."""
    if len(chosen) < 2:
        return []
    distances, others = KDTree(points[chosen]).query(points[chosen], min(len(chosen), 6))
    pairs, free = [], set(chosen)
    for index in np.argsort(distances, axis=None, kind="stable"):
        a, b = chosen[index // others.shape[1]], chosen[others.flat[index]]
        if a != b and {a, b} <= free:
            pairs.append((a, b))
            free -= {a, b}
    return pairs
