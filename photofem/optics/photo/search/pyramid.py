"""A picture at halving sizes, and the directions of its edges and fringes at each."""

import math
from functools import cached_property

import cv2
import numpy as np

from photofem.core.arrays import Bools, Floats
from photofem.optics.photo.images import gradients, noise_of, smooth

_FINEST = 1100  # pixels along the longest picture whose directions are taken
_FAINT = 0.02  # A gradient, in the picture's range per pixel, that counts half.
_CARRIED = 0.7  # The weight of a level's directions in the next coarser one.


class Pyramid:
    """An RGB picture's Gaussian pyramid. Pixel (i, j) of level n lies at (i, j)·2ⁿ."""

    def __init__(self, picture: Floats) -> None:
        self.levels = [np.ascontiguousarray(picture, np.float32)]
        while min(self.levels[-1].shape[:2]) >= 16:
            self.levels.append(np.asarray(cv2.pyrDown(self.levels[-1]), np.float32))
        self.rows, self.columns = picture.shape[:2]
        self.finest = self.level(2 ** math.ceil(math.log2(max(picture.shape) / _FINEST)), 0)
        self._normals: dict[int, Floats] = {}

    def level(self, pixel: float, finest: int | None = None) -> int:
        """Return the level whose pixels are nearest in size to `pixel`."""
        wanted = max(round(math.log2(pixel)), self.finest if finest is None else finest)
        return min(wanted, len(self.levels) - 1)

    def holds(self, pixels: Floats) -> Bools:
        """Say which of the pixels (column, row) are in the picture."""
        last = np.array([self.columns, self.rows]) - 1
        return np.asarray(((pixels >= 0) & (pixels <= last)).all(axis=-1))

    @cached_property
    def span(self) -> float:
        """The range of the picture's values, without the most extreme few."""
        small = self.levels[self.level(max(self.rows, self.columns) / 300)]
        return max(
            float(np.ptp(np.quantile(small, [0.002, 0.998], axis=(0, 1)), axis=0).max()), 1e-6
        )

    @cached_property
    def channel(self) -> int:
        """The channel that shows the fringes: green, unless another has twice its contrast."""
        small = self.levels[self.level(max(self.rows, self.columns) / 250)]
        contrast = np.hypot(*gradients(smooth(small, 1.0))).mean(axis=(0, 1)) * [1, 2, 1]
        return int(np.argmax(contrast))

    @cached_property
    def _noise(self) -> float:
        return noise_of(self.levels[self.finest][..., self.channel])

    def _floor(self, level: int, faint: float) -> float:
        """Return the square of the least gradient that counts."""
        noise = self._noise * math.pow(2, self.finest - level)  # It halves with each level.
        return (faint * self.span) ** 2 + (0.6 * noise) ** 2

    @cached_property
    def directions(self) -> dict[int, Floats]:
        """At each level, (cos 2φ, sin 2φ) of the gradient's direction φ, times how clear it is.

        This is the structure tensor of all channels, normalised at each pixel. Each level adds
        the finer one's, so fringes that are too fine for it still count.
        """
        found, total = {}, None
        for level in range(self.finest, len(self.levels)):
            x, y = gradients(smooth(self.levels[level], 0.8))
            xx, yy, xy = (np.einsum("ijk,ijk->ij", a, b) for a, b in ((x, x), (y, y), (x, y)))
            weight = 1 / (xx + yy + np.float32(self._floor(level, _FAINT)))
            tensor = np.dstack([(xx - yy) * weight, 2 * xy * weight, (xx + yy) * weight])
            total = tensor if total is None else tensor + _CARRIED * cv2.pyrDown(total)
            found[level] = total[..., :2] / (total[..., 2:] + 0.3)
        return found

    def activity(self, level: int) -> float:
        """Return the area, in the picture's pixels, that has a clear gradient at a level."""
        return float(np.square(self.normals(level)[::2, ::2]).sum()) * 4.0 ** (level + 1) + 1e-9

    def normals(self, level: int) -> Floats:
        """Return the gradient of the fringes' channel, cut to unit length where it is clear."""
        if level not in self._normals:
            x, y = gradients(smooth(self.levels[level][..., self.channel], 0.8))
            length = np.sqrt(x * x + y * y + np.float32(self._floor(level, _FAINT / 2)))
            self._normals[level] = np.dstack([x / length, y / length])
        return self._normals[level]
