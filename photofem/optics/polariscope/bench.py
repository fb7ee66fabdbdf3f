"""The light that passes a stressed model between polarisers.

The model's effect at a point is one complex number, its birefringence

    w = (σxx - σyy + 2i·σxy)·t/f.

|w| is the fringe order n, and arg w is twice the angle θ of the first principal stress. Unlike
n and θ, w is as smooth as the stress, so it can be interpolated.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.optics.polariscope.colour import interference_colour

Complexes = NDArray[np.complexfloating[Any, Any]]

MERCURY_GREEN = 546.1
"""The wavelength, in nm, at which a fringe value is taken to hold unless another is given."""

VISIBLE = (380.0, 780.0)


def birefringence(stress: Floats, fringes_per_mpa: float | Floats) -> Complexes:
    """Return w for stresses (..., 3) and the ratio t/f.

    >>> complex(birefringence(np.array([5.0, 2.0, 2.0]), 0.5))
    (1.5+2j)
    """
    xx, yy, xy = stress[..., 0], stress[..., 1], stress[..., 2]
    return np.asarray((xx - yy + 2j * xy) * fringes_per_mpa, dtype=complex)


@dataclass(frozen=True)
class Polariscope:
    """The optical bench.

    A circular polariscope passes I = sin²(π·n) of the light in dark field. A plane one, with its
    polariser at `plane_angle` α degrees from the x axis, passes sin²(2θ - 2α)·sin²(π·n). Light
    field passes 1 - I. The order goes as 1/λ; the stress-optic coefficient is taken as constant.

    >>> Polariscope().transmitted(np.array([1.0, 1.5j])).round(6)
    array([[0.],
           [1.]])
    """

    light_field: bool = False
    plane_angle: float | None = None
    white: bool = False
    wavelength: float | None = None
    """Of monochromatic light, in nm. By default it is that of the calibration."""
    calibrated_at: float = MERCURY_GREEN

    def __post_init__(self) -> None:
        for name in ("wavelength", "calibrated_at"):
            value = getattr(self, name)
            if value is not None and not VISIBLE[0] <= value <= VISIBLE[1]:
                raise InputError(
                    f"{name.replace('_', '-')}: {value:g} nm is not visible light. "
                    f"Give {VISIBLE[0]:g} to {VISIBLE[1]:g} nm."
                )
        if self.white and self.wavelength is not None:
            raise InputError("wavelength: white light has no single wavelength. Leave one out.")

    @property
    def order_ratio(self) -> float:
        """The order seen in this light, over the order in the light of the calibration."""
        return self.calibrated_at / (self.wavelength or self.calibrated_at)

    @property
    def description(self) -> str:
        """The bench in words, for a caption."""
        bench = "Circular polariscope"
        if self.plane_angle is not None:
            bench = f"Plane polariscope at {self.plane_angle:g}°"
        lamp = "white light" if self.white else f"{self.wavelength or self.calibrated_at:g} nm"
        return f"{bench}, {'light' if self.light_field else 'dark'} field, {lamp}"

    def transmitted(self, w: Complexes, visibility: float | Floats = 1.0) -> Floats:
        """Return the share of light passed: (..., 1), or linear sRGB (..., 3) in white light.

        A `visibility` under 1 fades the fringes to their mean, as a lens or a pixel does.
        """
        order = np.abs(w)
        if self.white:
            light = interference_colour(order * self.calibrated_at) - 0.5
        else:
            light = -0.5 * np.cos(2 * math.pi * self.order_ratio * order)[..., None]
        light *= np.asarray(visibility)[..., None]
        light += 0.5
        if self.plane_angle is not None:
            twice = math.radians(2 * self.plane_angle)
            across = w.imag * math.cos(twice) - w.real * math.sin(twice)
            light *= ((across / np.maximum(order, 1e-30)) ** 2)[..., None]
        return 1 - light if self.light_field else light
