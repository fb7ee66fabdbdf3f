"""The stress tensor at many points, and what follows from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from photofem.core.arrays import Floats


@dataclass(frozen=True)
class Stress:
    """Components xx, yy, xy and zz in MPa, on the last axis. zz is the hoop stress in axisymmetry.

    >>> stress = Stress(np.array([3.0, -3.0, 4.0, 0.0]))
    >>> float(stress.first), float(stress.difference)
    (5.0, 10.0)
    """

    components: Floats

    @classmethod
    def of(cls, xx: Floats, yy: Floats, xy: Floats, zz: Floats | float) -> "Stress":
        """Return the stress with these components; the others may broadcast to `xx`."""
        components = np.empty((*xx.shape, 4))
        for index, component in enumerate((xx, yy, xy, zz)):
            components[..., index] = component
        return cls(components)

    def __getitem__(self, index: Any) -> "Stress":
        return Stress(self.components[index])

    @property
    def xx(self) -> Floats:
        return self.components[..., 0]

    @property
    def yy(self) -> Floats:
        return self.components[..., 1]

    @property
    def xy(self) -> Floats:
        return self.components[..., 2]

    @property
    def zz(self) -> Floats:
        return self.components[..., 3]

    @property
    def difference(self) -> Floats:
        """σ1 - σ2 in the plane: what a polariscope shows, and twice the largest shear."""
        return np.sqrt((self.xx - self.yy) ** 2 + (2 * self.xy) ** 2)  # hypot is far slower

    @property
    def first(self) -> Floats:
        """σ1, the larger principal stress in the plane."""
        return (self.xx + self.yy + self.difference) / 2

    @property
    def second(self) -> Floats:
        """σ2, the smaller principal stress in the plane."""
        return (self.xx + self.yy - self.difference) / 2

    @property
    def angle(self) -> Floats:
        """The direction of σ1, in radians from the x axis."""
        return np.arctan2(2 * self.xy, self.xx - self.yy) / 2

    @property
    def von_mises(self) -> Floats:
        """The equivalent stress, with zz."""
        out_of_plane = (self.xx + self.yy) / 2 - self.zz
        return np.sqrt(0.75 * self.difference**2 + out_of_plane**2)

    def turned(self, direction: Floats) -> "Stress":
        """Return the stress turned with the body, so that what lay along x lies along `direction`.

        >>> Stress(np.array([3.0, 1.0, 2.0, 5.0])).turned(np.array([0.0, 1.0])).components
        array([ 1.,  3., -2.,  5.])
        """
        c, s = direction[..., 0], direction[..., 1]
        cos, sin = c * c - s * s, 2 * c * s
        mean, half = (self.xx + self.yy) / 2, (self.xx - self.yy) / 2
        half, shear = half * cos - self.xy * sin, half * sin + self.xy * cos
        return Stress.of(mean + half, mean - half, shear, self.zz)

    @property
    def magnitude(self) -> Floats:
        """The size of the larger principal stress in the plane, whatever its sign."""
        return (np.abs(self.xx + self.yy) + self.difference) / 2

    def normal(self, direction: Floats) -> Floats:
        """Return the direct stress along a unit vector."""
        x, y = direction[..., 0], direction[..., 1]
        return self.xx * x * x + self.yy * y * y + 2 * self.xy * x * y


Measure = Callable[[Stress], Floats]
"""One number for the stress at each point."""


def tension(stress: Stress) -> Floats:
    """Return the first principal stress."""
    return stress.first


def compression(stress: Stress) -> Floats:
    """Return the second principal stress, with compression positive."""
    return -stress.second


def von_mises(stress: Stress) -> Floats:
    """Return the equivalent stress."""
    return stress.von_mises
