"""Line contact of two cylinders: Hertz's pressure, and Cattaneo's partial slip.

Both treat each body as a half-plane, so they hold while the contact is narrow beside the radii.
"""

import math
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats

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

    def max_shear_in_disc(self, disc_radius: float, seat_radius: float = math.inf) -> float:
        """The largest shear in a whole disc that is pressed on this contact from its far side.

        A disc's stress is the sum of Flamant's radial fields from the forces on its rim, plus a
        uniform pressure (Michell). The shear exceeds the half-plane's by about 0.7·a/R.
        The forces are square to a concave seat of `seat_radius`, and otherwise parallel.

        >>> contact = LineContact(100, 10, 1e5)
        >>> excess = contact.max_shear_in_disc(10) / contact.max_shear - 1
        >>> round(excess / (contact.half_width / 10), 1)
        0.7
        """
        angles = (np.arange(200) + 0.5) * math.pi / 200
        along = self.half_width * np.cos(angles)
        rim = np.r_[
            along + 1j * (disc_radius - np.sqrt(disc_radius**2 - along**2)), 2j * disc_radius
        ]
        upward = self.line_load * np.r_[np.sin(angles) ** 2 / 100, -1]
        rays = 1j * self.half_width * np.linspace(0.6, 1.1, 501)[:, None] - rim
        ahead = rays.imag - rays.real * np.r_[along / seat_radius, 0]
        return float(np.abs((ahead * rays**2 / np.abs(rays) ** 4) @ upward).max() / math.pi)

    def pressure(self, position: Floats) -> Floats:
        """p = p0·sqrt(1 - x²/a²) inside the contact, and 0 outside."""
        shape: Floats = np.sqrt(np.maximum(1 - (position / self.half_width) ** 2, 0))
        return self.peak_pressure * shape

    def stick_half_width(self, shear_ratio: float) -> float:
        """Cattaneo's c = a·sqrt(1 - Q/(f·P)) for like materials; `shear_ratio` is Q/(f·P).

        >>> contact = LineContact(100, 10, 1e5)
        >>> contact.stick_half_width(0.75) / contact.half_width
        0.5
        """
        return self.half_width * math.sqrt(1 - shear_ratio)

    def shear(self, position: Floats, shear_ratio: float, friction: float) -> Floats:
        """Cattaneo's q = f·p0/a·(sqrt(a² - x²) - sqrt(c² - x²)), each root where it is real."""
        stuck: Floats = np.sqrt(
            np.maximum(self.stick_half_width(shear_ratio) ** 2 - position**2, 0)
        )
        return friction * (self.pressure(position) - self.peak_pressure * stuck / self.half_width)

    def energy_per_cycle(self, shear_ratio: float, friction: float) -> float:
        """The loss per length in a cycle of ±Q, for like materials and λ = Q/(f·P) below 1.

        Each further dQ is carried as by a punch as wide as the stick zone, so the compliance grows
        by -ln(1 - λ)/(π·E*). Masing's rule then gives a loop of area
        (f·P)²/(π·E*)·[4·(1 - λ)·ln(1 - λ) + 4λ - 2λ²], which starts as λ³.

        >>> round(LineContact(1, 1, 1 / math.pi).energy_per_cycle(0.001, 1) / 0.001**3, 2)
        0.67
        """
        left = 1 - shear_ratio
        area = 4 * left * math.log1p(-shear_ratio) + 4 * shear_ratio - 2 * shear_ratio**2
        return (friction * self.line_load) ** 2 / (math.pi * self.modulus) * area
