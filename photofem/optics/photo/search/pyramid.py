"""A picture at halving sizes, and the directions of its edges and fringes at each."""

import math
from functools import cached_property

import cv2
import numpy as np

from photofem.core.arrays import Floats

_FINEST = 1100  # pixels along the longest picture whose directions are taken
_FAINT = 0.02  # A slope, in the picture's range per pixel, that counts half.
_CARRIED = 0.7  # The weight of a level's directions in the next coarser one.


def sample(picture: Floats, x: Floats, y: Floats, border: int = cv2.BORDER_CONSTANT) -> Floats:
    """Interpolate a picture linearly at columns and rows of one or two axes; 0 outside it."""
    maps = (np.atleast_2d(values).astype(np.float32, copy=False) for values in (x, y))
    values = cv2.remap(picture, *maps, cv2.INTER_LINEAR, borderMode=border)  # type: ignore[call-overload]
    return np.asarray(values).reshape(x.shape + picture.shape[2:])


def smooth(picture: Floats, sigma: float) -> Floats:
    """Return a picture under a Gaussian blur."""
    return np.asarray(cv2.GaussianBlur(picture, (0, 0), sigma, borderType=cv2.BORDER_REPLICATE))


def slopes(picture: Floats) -> tuple[Floats, Floats]:
    """Return the change per pixel along the rows and down the columns."""
    scale, border = 1 / 32, cv2.BORDER_REPLICATE
    across, down = (
        np.asarray(cv2.Scharr(picture, -1, dx, 1 - dx, scale=scale, borderType=border), np.float32)
        for dx in (1, 0)
    )
    return across, down


def noise_of(picture: Floats) -> float:
    """Return the standard deviation of a picture's noise, from its lit and unclipped pixels."""
    rough = np.abs(np.diff(np.diff(picture[:, :], 2, axis=0)[::3], 2, axis=1))
    rough = rough[rough > 0]
    return float(np.median(rough[:: len(rough) // 20000 + 1])) / (0.675 * 6) if len(rough) else 0.0


class Pyramid:
    """Pixel (i, j) of level n lies at (i, j)·2ⁿ in the picture."""

    def __init__(self, picture: Floats) -> None:
        self.levels = [np.ascontiguousarray(np.atleast_3d(picture), np.float32)]
        while min(self.levels[-1].shape[:2]) >= 16:
            self.levels.append(np.atleast_3d(cv2.pyrDown(self.levels[-1])))
        self.rows, self.columns = picture.shape[:2]
        self.finest = self.level(2 ** math.ceil(math.log2(max(picture.shape) / _FINEST)), 0)
        self._normals: dict[int, Floats] = {}

    def level(self, pixel: float, finest: int | None = None) -> int:
        """Return the level whose pixels are nearest in size to `pixel`."""
        wanted = max(round(math.log2(pixel)), self.finest if finest is None else finest)
        return min(wanted, len(self.levels) - 1)

    def holds(self, pixels: Floats, margin: float = 0.0) -> np.ndarray:
        """Say which of the pixels (column, row) are in the picture."""
        last = np.array([self.columns, self.rows]) - 1 - margin
        return np.asarray(((pixels >= margin) & (pixels <= last)).all(axis=-1))

    @cached_property
    def span(self) -> float:
        """The range of the picture's values, but for a few."""
        small = self.levels[self.level(max(self.rows, self.columns) / 300)]
        return max(
            float(np.ptp(np.quantile(small, [0.002, 0.998], axis=(0, 1)), axis=0).max()), 1e-6
        )

    @cached_property
    def channel(self) -> int:
        """The channel that shows the fringes: green, unless another has twice its contrast."""
        small = self.levels[self.level(max(self.rows, self.columns) / 250)]
        if small.shape[2] == 1:
            return 0
        contrast = np.hypot(*slopes(smooth(small, 1.0))).mean(axis=(0, 1)) * [1, 2, 1]
        return int(np.argmax(contrast))

    @cached_property
    def _noise(self) -> float:
        return noise_of(self.levels[self.finest][..., self.channel])

    def _floor(self, level: int, faint: float) -> float:
        """Return the square of the least slope that counts."""
        return (faint * self.span) ** 2 + (
            0.6 * self._noise * math.pow(2, self.finest - level)
        ) ** 2

    @cached_property
    def directions(self) -> dict[int, Floats]:
        """At each level, (cos 2φ, sin 2φ) of the slope's direction φ, times how clear it is.

        This is the structure tensor of all channels. Fringes too fine for a level still count.
        """
        found, total = {}, None
        for level in range(self.finest, len(self.levels)):
            x, y = (np.atleast_3d(s) for s in slopes(smooth(self.levels[level], 0.8)))
            xx, yy, xy = (np.einsum("ijk,ijk->ij", a, b) for a, b in ((x, x), (y, y), (x, y)))
            weight = 1 / (xx + yy + np.float32(self._floor(level, _FAINT)))
            tensor = np.dstack([(xx - yy) * weight, 2 * xy * weight, (xx + yy) * weight])
            total = tensor if total is None else tensor + _CARRIED * cv2.pyrDown(total)
            found[level] = total[..., :2] / (total[..., 2:] + 0.3)
        return found

    def activity(self, level: int) -> float:
        """Return the area, in the picture's pixels, that has a clear slope at a level."""
        return float(np.square(self.normals(level)[::2, ::2]).sum()) * 4.0 ** (level + 1) + 1e-9

    def normals(self, level: int) -> Floats:
        """Return the slope of the fringes' channel, cut to unit length where it is clear."""
        if level not in self._normals:
            x, y = slopes(smooth(self.levels[level][..., self.channel], 0.8))
            length = np.sqrt(x * x + y * y + np.float32(self._floor(level, _FAINT / 2)))
            self._normals[level] = np.dstack([x / length, y / length])
        return self._normals[level]
