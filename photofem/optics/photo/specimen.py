"""The solved part, as a search in a photograph needs it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from photofem.core.arrays import Floats
from photofem.fem.plane.field import Field
from photofem.optics.polariscope.fringe_map import FringeMap, Grid

_EDGE_POINTS = 1500
_OVERVIEW = 600  # pixels


@dataclass(frozen=True, eq=False)
class Specimen:
    """A part's outline, and its fringes on any grid. One serves any number of photographs."""

    edge: Floats
    """Points along all its edges, evenly spaced, in mm."""
    normals: Floats
    """Outward, at each of those points."""
    spacing: float
    draw: Callable[[Grid], FringeMap]

    @classmethod
    def of(cls, fields: Sequence[Field], draw: Callable[[Grid], FringeMap]) -> "Specimen":
        """Return the specimen that these bodies make."""
        along = (np.arange(256) + 0.5) / 256
        frames = [f.space.side_frames(f.space.sides[f.space.on_boundary], along) for f in fields]
        points, normals = (np.concatenate([f[i].reshape(-1, 2) for f in frames]) for i in (0, 1))
        length = np.cumsum(np.concatenate([f[2].ravel() for f in frames])) / len(along)
        spacing = float(length[-1]) / _EDGE_POINTS
        chosen = np.searchsorted(length, (np.arange(_EDGE_POINTS) + 0.5) * spacing)
        return cls(points[chosen], normals[chosen], spacing, draw)

    @cached_property
    def box(self) -> Floats:
        """The lower left and upper right corners, with a narrow margin."""
        margin = 0.02 * np.ptp(self.edge, axis=0).max()
        return np.array([self.edge.min(axis=0) - margin, self.edge.max(axis=0) + margin])

    @cached_property
    def overview(self) -> FringeMap:
        """The fringes of the whole part."""
        return self.within(self.box)

    def within(self, corners: Floats, pixels: int = _OVERVIEW) -> FringeMap:
        """Return the fringes in a rectangle, given by its lower left and upper right corners."""
        low, high = np.clip(corners, *self.box)
        return self.draw(Grid.covering(low, high, pixels))
