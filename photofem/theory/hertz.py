"""Line contact of two cylinders: Hertz's pressure, and Cattaneo's partial slip.

Both treat each body as a half-plane, so they hold while the contact is narrow beside the radii.
"""

import math
from dataclasses import dataclass

import numpy as np

from photofem.arrays import Floats

_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


def contact_modulus(*materials: tuple[float, float], plane_strain: bool) -> float:
    """Return E* from each elastic body's (E, ν). Leave a rigid body out.

    1/E* = Σ(1 - ν²)/E in plane strain, and Σ1/E in plane stress.

    >>> round(contact_modulus((210000, 0.3), (210000, 0.3), plane_strain=True))
    115385
    """
    return 1 / sum((1 - plane_strain * ratio**2) / modulus for modulus, ratio in materials)


def relative_radius(radius: float, support_radius: float) -> float:
    """Return R* = 1/(1/R1 + 1/R2). A concave support's radius is negative, a flat one's infinite.

    >>> relative_radius(10, 10), relative_radius(10, math.inf), relative_radius(10, -20)
    (5.0, 10.0, 20.0)
    """
    return 1 / (1 / radius + 1 / support_radius)


@dataclass(frozen=True)
class LineContact:
    """Hertz's contact under a load P per length, with relative radius R* and modulus E*.

    >>> modulus = contact_modulus((210000, 0.3), (70000, 0.3), plane_strain=True)
    >>> roller = LineContact(line_load=35000, radius=50, modulus=modulus)
    >>> round(roller.half_width, 2), round(roller.peak_pressure, 1)
    (6.21, 3585.4)
    """

    line_load: float
    radius: float
    modulus: float

    @property
    def half_width(self) -> float:
        """a = sqrt(4·P·R*/(π·E*))."""
        return math.sqrt(4 * self.line_load * self.radius / (math.pi * self.modulus))

    @property
    def peak_pressure(self) -> float:
        """p0 = 2·P/(π·a)."""
        return 2 * self.line_load / (math.pi * self.half_width)

    @property
    def max_shear(self) -> float:
        """The largest (σ1 - σ2)/2 in the plane: 0.3003·p0.

        On the axis τ/p0 = z - z²/sqrt(1 + z²) at depth z·a, which is greatest at z⁴ + z² = 1.
        """
        return self.peak_pressure / math.sqrt(_GOLDEN_RATIO**5)

    @property
    def max_shear_depth(self) -> float:
        """The depth of the largest shear: 0.7862·a."""
        return self.half_width / math.sqrt(_GOLDEN_RATIO)

    def pressure(self, position: Floats) -> Floats:
        """p = p0·sqrt(1 - x²/a²) inside the contact, and 0 outside."""
        return self.peak_pressure * np.sqrt(np.maximum(1 - (position / self.half_width) ** 2, 0))

    def stick_half_width(self, shear_ratio: float) -> float:
        """Cattaneo's c = a·sqrt(1 - Q/(f·P)) for like materials; `shear_ratio` is Q/(f·P).

        >>> contact = LineContact(100, 10, 1e5)
        >>> contact.stick_half_width(0.75) / contact.half_width
        0.5
        """
        return self.half_width * math.sqrt(1 - shear_ratio)

    def shear(self, position: Floats, shear_ratio: float, friction: float) -> Floats:
        """Cattaneo's q = f·p0/a·(sqrt(a² - x²) - sqrt(c² - x²)), each root where it is real."""
        stuck = np.sqrt(np.maximum(self.stick_half_width(shear_ratio) ** 2 - position**2, 0))
        return friction * (self.pressure(position) - self.peak_pressure * stuck / self.half_width)
