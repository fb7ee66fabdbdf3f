"""The local maxima of a measure of stress over a whole body, from its values at the nodes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial import Delaunay

from photofem.core.arrays import Bools, Ints, Point
from photofem.fem.peaks.edges import HILL
from photofem.fem.plane.corners import CornerStress, corners_of
from photofem.fem.plane.element import lagrange, lobatto
from photofem.fem.plane.field import Field
from photofem.fem.stress import Measure
from photofem.geometry.curves import as_point, norm
from photofem.geometry.graphs import components

_DIP = 0.03  # two peaks count as one unless the stress between them falls by this share
_STAND_OFF = 0.1  # of a singular point's reach: where the stress is read that ranks it
_MOST_TRIED = 400


@dataclass(frozen=True)
class Summit:
    """A local maximum: nothing within `radius` of the point is much higher than `level`.

    With a `material`, that holds within that material alone.
    """

    point: Point
    level: float
    radius: float
    material: int | None = None


@cache
def _neighbours(order: int) -> Ints:
    """Return the pairs of an element's nodes that lie next to each other."""
    triangles = Delaunay(lagrange(order).doflocs).simplices
    pairs: Ints = np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=-1).reshape(-1, 2)
    return np.unique(np.sort(pairs), axis=0)


class Terrain:
    """A measure of stress at every node. Nodes beside a point with no limit are left out.

    With a `material`, the others count as having no stress.
    """

    def __init__(self, field: Field, measure: Measure, material: int | None = None) -> None:
        space, self._material = field.space, material
        own = field.space.mesh.made_of(material)
        self._points, self._links = (
            space.nodes,
            space.cells[:, _neighbours(space.order)].reshape(-1, 2),
        )
        self._levels = levels = np.full(len(space.nodes), -np.inf)
        inside = measure(field.everywhere(space.element.doflocs).stress)
        np.maximum.at(levels, space.cells, np.where(own[:, None], inside, 0))
        sides, samples = field.along(space.mesh.names, lobatto(space.order))
        sides, samples = sides[own[sides.cells]], samples[own[sides.cells]]
        levels[sides.nodes] = -np.inf
        np.maximum.at(levels, sides.nodes, measure(samples.stress))
        self._on_edge = np.isin(np.arange(len(levels)), sides.nodes)
        if field.elasticity.axisymmetric:
            self._on_edge &= space.nodes[:, 0] > 1e-9 * space.mesh.extent
        self._noise, self._sizes = np.zeros((2, len(levels)))
        np.maximum.at(self._noise, space.cells[own], field.roughness[own, None])
        np.maximum.at(self._sizes, space.cells, space.mesh.sizes[:, None])
        self._raw, self._near_pole = levels.copy(), np.zeros(len(levels), dtype=bool)
        corners = sorted(
            corners_of(field, space.cells[own, :3]), key=lambda corner: corner.unbounded
        )
        for corner in corners:
            self._mend(corner, measure)
        self._lows = np.minimum(levels[self._links[:, 0]], levels[self._links[:, 1]])

    def _mend(self, corner: CornerStress, measure: Measure) -> None:
        levels, distances = self._levels, norm(self._points - corner.singularity.point)
        if corner.unbounded:
            radius = min(2 * corner.size, corner.singularity.reach / 4)
            levels[distances <= radius] = -np.inf
            self._near_pole |= distances <= 2 * radius
        if corner.limits is not None:
            limit, hidden = float(measure(corner.limits).max()), distances < corner.radius
            levels[hidden], self._noise[hidden] = limit, 0
            levels[corner.vertex] = max(levels[corner.vertex], limit)
            self._noise[corner.vertex] = 0
        if corner.kinked is not None:
            levels[corner.vertex] = max(levels[corner.vertex], float(measure(corner.kinked).max()))

    def level_near(self, corner: CornerStress) -> float:
        """Return the highest value a little way from a singular point, by which to rank it."""
        point = corner.singularity
        distances = norm(self._points - point.point) / (_STAND_OFF * point.reach)
        return float(self._raw[np.abs(distances - 1) <= 0.5].max(initial=-np.inf))

    def _hill(self, top: int, drop: float) -> Bools:
        """Return the nodes that can be reached from one without dropping further than this."""
        links = self._links[self._lows >= self._levels[top] - drop]
        labels = components(links, len(self._levels))
        hill: Bools = labels == labels[top]
        return hill

    def summits(self, lowest: float) -> Iterator[Summit]:
        """Yield the local maxima above a level, from the highest down."""
        levels, (one, other) = self._levels, self._links.T
        beside = np.full(len(levels), -np.inf)
        np.maximum.at(beside, one, np.where(self._near_pole[other], -np.inf, levels[other]))
        np.maximum.at(beside, other, np.where(self._near_pole[one], -np.inf, levels[one]))
        tops = np.flatnonzero((levels >= beside) & (levels > lowest) & ~self._near_pole)
        passed, taken = np.zeros((2, len(levels)), dtype=bool)
        untried = (top for top in tops[np.argsort(-levels[tops], kind="stable")] if not passed[top])
        for _, top in zip(range(_MOST_TRIED), untried, strict=False):
            level = float(levels[top])
            noise = 2 * float(self._noise[top]) + 1e-6 * abs(level)
            passed |= (summit := self._hill(top, noise))
            # On a slope, the stress rises on by more than the elements' own scatter.
            if (levels - self._noise)[summit].max() > level + noise / 2:
                continue
            if (self._hill(top, _DIP * abs(level)) & taken).any():
                continue
            taken[top] = True
            yield self._summit(top, summit & ~self._near_pole, noise)

    def _summit(self, top: int, summit: Bools, noise: float) -> Summit:
        levels, level = self._levels, float(self._levels[top])
        if (flat := summit & (levels >= level - min(noise, 1e-5 * abs(level)))).sum() > 4:
            # Of a level stretch, take the middle; and an edge rather than the inside.
            middle = self._points[flat].mean(axis=0)
            choice = np.flatnonzero(
                flat & self._on_edge if (flat & self._on_edge).sum() > 4 else flat
            )
            top = int(choice[np.argmin(norm(self._points[choice] - middle))])
        distances = norm(self._points - self._points[top])
        breadth = distances[self._hill(top, (1 - HILL) * abs(level))].max() + self._sizes[top]
        rivals = (levels >= level - noise) & ~summit | np.isneginf(levels)
        radius = min(float(breadth), float(distances[rivals].min(initial=np.inf)) / 2)
        return Summit(as_point(self._points[top]), level, radius, self._material)
