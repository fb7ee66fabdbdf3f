"""Filters and interpolation of images."""

from typing import Any

import cv2
import numpy as np
from scipy import ndimage

from photofem.core.arrays import Floats


def blurred(values: Any, sigma: float, border: int = cv2.BORDER_REFLECT_101) -> Floats:
    """Return an image after a Gaussian blur of `sigma` pixels."""
    image = np.asarray(values, np.float32)
    return np.asarray(cv2.GaussianBlur(image, (0, 0), sigma, borderType=border))


def smooth(picture: Floats, sigma: float) -> Floats:
    """Blur a picture that is continued beyond its frame as in `gradients`."""
    return blurred(picture, sigma, cv2.BORDER_REPLICATE)


def gradients(picture: Floats) -> tuple[Floats, Floats]:
    """Return the change per pixel along the rows and down the columns."""
    border = cv2.BORDER_REPLICATE
    across, down = (
        np.asarray(cv2.Scharr(picture, -1, dx, 1 - dx, scale=1 / 32, borderType=border), np.float32)
        for dx in (1, 0)
    )
    return across, down


def noise_of(picture: Floats) -> float:
    """Return the standard deviation of a picture's noise, from its lit and unclipped pixels.

    A second difference both ways removes what is smooth and multiplies white noise by 6. The median
    size of a normal deviate is 0.675.
    """
    rough = np.abs(np.diff(np.diff(picture, 2, axis=0)[::3], 2, axis=1))
    rough = rough[rough > 0]
    return float(np.median(rough[:: len(rough) // 20000 + 1])) / (0.675 * 6) if len(rough) else 0.0


def sample(picture: Floats, x: Floats, y: Floats, border: int = cv2.BORDER_CONSTANT) -> Floats:
    """Interpolate all channels at columns and rows of one or two axes; 0 outside the picture.

    It is several times as fast as `interpolate`, but may round a place to 1/32 of a pixel.
    """
    maps = (np.atleast_2d(values).astype(np.float32, copy=False) for values in (x, y))
    values = cv2.remap(picture, *maps, cv2.INTER_LINEAR, borderMode=border)  # type: ignore[call-overload]
    return np.asarray(values).reshape(x.shape + picture.shape[2:])


def interpolate(image: Any, places: Any, outside: float | None = None) -> Any:
    """Interpolate a real or complex image at column + i·row.

    Beyond the image, take `outside` or else the nearest pixel.
    """
    where = [places.imag, places.real]
    if outside is None:
        return ndimage.map_coordinates(image, where, order=1, mode="nearest")
    return ndimage.map_coordinates(image, where, order=1, cval=outside)
