"""A model's birefringence on a grid of pixels, and its picture in a polariscope."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.limits import PICTURE_SIDE
from photofem.optics.polariscope.bench import Complexes, Polariscope
from photofem.optics.polariscope.colour import encode_srgb, lamp_colour

BACKGROUND = 0.25
"""The grey around a part. Neither black nor white, it shows the edge in either field."""

_BAND = 64  # Rows worked at a time, to stay in the processor's cache.


def check_size(pixels: int) -> None:
    """Refuse a picture that is too small or too large."""
    fewest, most = PICTURE_SIDE
    if not isinstance(pixels, int | np.integer) or not fewest <= pixels <= most:
        raise InputError(f"size: {pixels!r} pixels. Give a whole number, {fewest} to {most}.")


@dataclass(frozen=True)
class Grid:
    """Square pixels of side `pitch` mm, in rows from the top left corner (`left`, `top`)."""

    left: float
    top: float
    pitch: float
    rows: int
    columns: int

    @classmethod
    def covering(cls, low: Floats, high: Floats, pixels: int) -> "Grid":
        """Return the grid centred on a box, with `pixels` along its longer side.

        >>> Grid.covering(np.array([0, 0]), np.array([50, 20]), 100)
        Grid(left=0.0, top=20.0, pitch=0.5, rows=40, columns=100)
        """
        check_size(pixels)
        pitch = float(max(high - low)) / pixels
        columns, rows = (
            max(math.ceil(side / pitch - 1e-6), PICTURE_SIDE[0]) for side in high - low
        )
        x, y = ((low + high) / 2).tolist()
        return cls(x - columns * pitch / 2, y + rows * pitch / 2, pitch, rows, columns)

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top, in mm."""
        width, height = self.columns * self.pitch, self.rows * self.pitch
        return self.left, self.left + width, self.top - height, self.top

    def to_pixels(self, points: Floats) -> Floats:
        """Return (column, row) of points (..., 2). Whole numbers are the centres of pixels."""
        pixels: Floats = (points - [self.left, self.top]) / [self.pitch, -self.pitch] - 0.5
        return pixels

    def to_points(self, pixels: Floats) -> Floats:
        """Return (x, y) of pixels given as (column, row)."""
        points: Floats = (pixels + 0.5) * [self.pitch, -self.pitch] + [self.left, self.top]
        return points

    def centres(self) -> Floats:
        """Return (x, y) of every pixel, shape (rows, columns, 2)."""
        return self.to_points(np.dstack(np.meshgrid(range(self.columns), range(self.rows))) + 0.0)


@dataclass(frozen=True)
class FringeMap:
    """The birefringence w at each pixel, and the share of each pixel that the part covers."""

    grid: Grid
    w: Complexes
    coverage: Floats

    def scaled(self, factor: float) -> "FringeMap":
        """Return the map with every order multiplied by `factor`."""
        return replace(self, w=self.w * float(factor))

    @cached_property
    def order(self) -> Floats:
        """The fringe order at each pixel; NaN off the part."""
        return np.where(self.coverage > 0, np.abs(self.w), np.nan)

    @cached_property
    def crowding(self) -> Floats:
        """The gradient of the order, in fringes per pixel, from the steeper side of each pixel."""
        squared = np.zeros_like(self.order)
        for order, total in ((self.order, squared), (self.order.T, squared.T)):
            steps = np.square(order[1:] - order[:-1])
            steeper = np.zeros_like(order)
            np.fmax(steeper[1:], steps, out=steeper[1:])
            np.fmax(steeper[:-1], steps, out=steeper[:-1])
            total += steeper
        return np.sqrt(squared)

    def picture(self, polariscope: Polariscope) -> NDArray[np.uint8]:
        """Return RGB pixels. In monochromatic light their value is proportional to intensity.

        Pixels cannot show more than half a fringe each, and sampling a denser pattern would draw
        false rings. So fringes fade to their mean as exp(-(g/0.35)⁴) at g fringes per pixel.
        """
        pixels = np.empty((*self.w.shape, 3), dtype=np.uint8)
        tint = np.ones(1) if polariscope.wavelength is None else lamp_colour(polariscope.wavelength)
        for start in range(0, self.grid.rows, _BAND):
            band = slice(start, start + _BAND)
            density = np.minimum(self.crowding[band] * (polariscope.order_ratio / 0.35), 2.5)
            light = polariscope.transmitted(self.w[band], np.exp(-np.square(np.square(density))))
            shade = encode_srgb(light) if polariscope.white else light * tint.astype(np.float32)
            shade = BACKGROUND + (shade - BACKGROUND) * self.coverage[band, :, None]
            pixels[band] = shade * 255 + 0.5
        return pixels
