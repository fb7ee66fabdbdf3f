"""How large elements may be at each point."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from photofem.core.arrays import Floats, Point


@dataclass(frozen=True)
class Refinement:
    """What a solver asks of a mesh, beyond what the shape itself needs.

    `scale` multiplies every size that follows from the shape, and `growth`: the size added
    per unit of distance, which must stay below 1. Each of `spots` is a point and the element size
    there, in mm.
    """

    scale: float = 1.0
    spots: tuple[tuple[Point, float], ...] = ()
    growth: float = 0.9

    def with_spots(self, spots: Iterable[tuple[Point, float]]) -> "Refinement":
        """Return a copy with more spots."""
        return replace(self, spots=(*self.spots, *spots))


@dataclass(frozen=True)
class SizeField:
    """size(x) = min(largest, min over sources of (size + growth · distance)), never < smallest."""

    smallest: float
    largest: float
    growth: float
    points: Floats = field(default_factory=lambda: np.empty((0, 2)))
    sizes: Floats = field(default_factory=lambda: np.empty(0))

    def limited(self, points: Floats, sizes: Floats) -> "SizeField":
        """Return a copy with more sources."""
        useful = sizes < self.largest
        return replace(
            self,
            points=np.concatenate([self.points, points[useful]]),
            sizes=np.concatenate([self.sizes, np.maximum(sizes[useful], self.smallest)]),
        )

    def at(self, points: Floats) -> Floats:
        """Return the size at each point."""
        if len(points) * len(self.sizes) < 1_000_000:
            allowed = self.growth * cdist(points, self.points) + self.sizes
            sizes: Floats = allowed.min(axis=1, initial=self.largest)
            return sizes
        sizes = np.full(len(points), self.largest)
        for own, tree in self._classes:
            open_ = np.flatnonzero(sizes > own.min())
            distances, nearest = tree.query(points[open_], eps=0.02)
            sizes[open_] = np.minimum(sizes[open_], own[nearest] + self.growth * distances)
        return sizes

    @cached_property
    def _classes(self) -> list[tuple[Floats, Any]]:
        """Sources of about one size, among which only the nearest matters."""
        ranks = np.floor(3 * np.log2(self.sizes))
        members = (ranks == rank for rank in np.unique(ranks))
        return [(self.sizes[chosen], KDTree(self.points[chosen])) for chosen in members]
