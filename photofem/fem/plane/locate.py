"""Finding the curved element that holds a point."""

import numpy as np
import shapely

from photofem.core.arrays import Floats, Ints
from photofem.fem.plane.space import Space
from photofem.geometry.curves import cross

ON_EDGE = 2e-3
"""How far outside an element, in its own coordinates, a point still counts as in it.

It covers the gap between a true curve and the polynomial side that stands for it.
"""


class Locator:
    """Inverts the elements' mappings."""

    def __init__(self, space: Space) -> None:
        self._space = space
        margin = 0.1 * space.mesh.sizes[:, None]
        low, high = space.cell_nodes.min(axis=1) - margin, space.cell_nodes.max(axis=1) + margin
        self._tree = shapely.STRtree(shapely.box(*low.T, *high.T))

    def candidates(self, points: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """Return every point and element that holds it, its coordinates there, and its depth.

        The depth is the smallest barycentric coordinate: 0 on a side, negative outside.
        """
        which, cells = self._tree.query(shapely.points(points))
        nodes = self._space.cell_nodes[cells]
        targets, nodes = points[which] - nodes[:, 0], nodes - nodes[:, :1]
        local = _divide(targets, nodes[:, 1], nodes[:, 2])
        near = _depth(local) > -0.5
        which, cells = which[near], cells[near]
        nodes, targets, local = nodes[near], targets[near], local[near]
        moving = np.arange(len(local))
        for _ in range(12):
            mapped = self._space.element.shapes(local[moving]) @ nodes[moving]
            step = _divide(targets[moving] - mapped[:, 0], mapped[:, 1], mapped[:, 2])
            local[moving] = np.clip(local[moving] + step, -0.6, 1.6)
            moving = moving[np.abs(step).max(axis=1) > 1e-10]
            if not len(moving):
                break
        depth = _depth(local)
        depth[moving] = -1
        held = depth > -ON_EDGE
        return which[held], cells[held], local[held], depth[held]

    def locate(self, points: Floats) -> tuple[Ints, Floats]:
        """Return each point's element (-1 outside the body) and its coordinates there."""
        which, cells, local, depth = self.candidates(points)
        deepest = np.argsort(-depth)
        deepest = deepest[np.unique(which[deepest], return_index=True)[1]]
        found, places = np.full(len(points), -1), np.zeros((len(points), 2))
        found[which[deepest]], places[which[deepest]] = cells[deepest], local[deepest]
        return found, places


def _depth(local: Floats) -> Floats:
    depth: Floats = np.minimum(local.min(axis=1), 1 - local.sum(axis=1))
    return depth


def _divide(vector: Floats, first: Floats, second: Floats) -> Floats:
    """Return the multiples of `first` and `second` that add up to `vector`."""
    area = cross(first, second)
    area = np.where(area == 0, np.inf, area)
    return np.column_stack([cross(vector, second) / area, cross(first, vector) / area])
