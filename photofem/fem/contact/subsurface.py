"""The stress beneath the middle of a contact."""

from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Floats, Point
from photofem.fem.contact.tractions import smooth_peak
from photofem.fem.estimate import Estimate
from photofem.fem.plane.field import Field
from photofem.fem.stress import Stress
from photofem.geometry.curves import as_point

_SURFACE = 1e-5  # of the reach: just inside the body


@dataclass(frozen=True)
class Beneath:
    """The line from a point of a body's surface, `reach` mm along the unit vector `inward`."""

    field: Field
    start: Point
    inward: Floats
    reach: float

    def _stress(self, shares: Floats) -> Stress:
        return self.field.at(self.start + self.reach * shares[:, None] * self.inward).stress

    def max_shear(self) -> tuple[Estimate, Estimate]:
        """Return the largest (σ1 - σ2)/2 on the line, and its depth.

        The maximum is flat, so its place is read from a curve through the shear round it.
        """
        shares = np.linspace(_SURFACE, 1, 51)
        rough = shares[np.nanargmax(self._stress(shares).difference)]
        shares = np.linspace(max(0.65 * rough, _SURFACE), np.clip(1.4 * rough, 0.1, 1), 120)
        shears = self._stress(shares).difference / 2
        inside = np.isfinite(shears)
        depth, shear = smooth_peak(self.reach * shares[inside], shears[inside])
        place = as_point(self.start + depth.value * self.inward)
        floor = depth.floor + 2 * _SURFACE * self.reach
        return replace(shear, at=place), replace(depth, at=place, floor=floor)

    def von_mises(self) -> tuple[float, float]:
        """Return the largest equivalent stress on the line, and about its depth."""
        shares = np.linspace(_SURFACE, 1, 101)
        stress = self._stress(shares).von_mises
        return float(np.nanmax(stress)), round(float(shares[np.nanargmax(stress)]), 2) * self.reach
