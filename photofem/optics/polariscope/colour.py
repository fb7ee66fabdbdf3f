"""The colours that a polariscope shows to the eye."""

from functools import cache

import numpy as np

from photofem.core.arrays import Floats

# The CIE 1931 observer as fitted by Wyman, Sloan and Shirley (2013). Each lobe is a Gaussian:
# height, centre, width below and width above the centre, in nm.
_OBSERVER = (
    ((1.056, 599.8, 37.9, 31.0), (0.362, 442.0, 16.0, 26.7), (-0.065, 501.1, 20.4, 26.2)),
    ((0.821, 568.8, 46.9, 40.5), (0.286, 530.9, 16.3, 31.1)),
    ((1.217, 437.0, 11.8, 36.0), (0.681, 459.0, 26.0, 13.8)),
)
_XYZ_TO_RGB = np.array(
    [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]
)
_DAYLIGHT = 6504.0  # K
_RADIATION_CONSTANT = 1.4388e7  # nm·K
_STEP, _LONGEST = 1.0, 16000.0  # nm of retardation; beyond, white light shows no fringes


def _response(wavelengths: Floats) -> Floats:
    """Return linear sRGB, shape (n, 3), for unit power at each wavelength."""
    xyz = np.zeros((len(wavelengths), 3))
    for axis, lobes in enumerate(_OBSERVER):
        for height, centre, below, above in lobes:
            width = np.where(wavelengths < centre, below, above)
            xyz[:, axis] += height * np.exp(-0.5 * ((wavelengths - centre) / width) ** 2)
    return np.asarray(xyz @ _XYZ_TO_RGB.T)


@cache
def _interference_table() -> Floats:
    wavelengths = np.arange(380.0, 781.0, 4.0)
    power = wavelengths**-5 / np.expm1(_RADIATION_CONSTANT / (wavelengths * _DAYLIGHT))
    weights = power[:, None] * _response(wavelengths)
    passed = np.sin(np.pi * np.arange(0, _LONGEST + _STEP, _STEP)[:, None] / wavelengths) ** 2
    return np.asarray(passed @ (weights / weights.sum(axis=0)), dtype=np.float32)


def interference_colour(retardation: Floats) -> Floats:
    """Return linear sRGB, shape (..., 3), of daylight after a dark-field polariscope.

    Each wavelength λ passes as sin²(π·δ/λ), for a retardation δ in nm. The lamp is (1, 1, 1).
    Near 550 nm green is put out, which leaves the purple tint of passage:

    >>> red, green, blue = interference_colour(np.array(550.0))
    >>> bool(green < red < blue)
    True
    """
    steps = (np.minimum(retardation, _LONGEST) / _STEP + 0.5).astype(np.int32)
    return np.take(_interference_table(), steps, axis=0)


def encode_srgb(linear: Floats) -> Floats:
    """Turn linear light into the values of a screen, from 0 to 1."""
    linear = np.clip(linear, 0, 1)
    return np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def lamp_colour(wavelength: float) -> Floats:
    """Return the screen's nearest colour to one wavelength, at full brightness.

    >>> lamp_colour(546.1).round(1)
    array([0., 1., 0.])
    """
    # The hue hardly changes beyond these ends, where the fitted observer is poor.
    rgb = _response(np.clip([wavelength], 410.0, 645.0))[0]
    return encode_srgb(rgb / rgb.max())
