"""A photograph resampled onto a grid in the part's axes, beside the model's outline and fringes.

In this package a place on that grid is the complex number column + i·row.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from scipy import ndimage
from skimage.measure import find_contours

from photofem.core.arrays import Bools, Floats, Ints
from photofem.optics.photo.homography import box_of_frame, from_grid, magnification
from photofem.optics.photo.images import blurred, interpolate
from photofem.optics.polariscope.bench import Complexes, Polariscope
from photofem.optics.polariscope.fringe_map import FringeMap

_INSIDE = 1.3  # Pixels below the edge at which the model's map holds only values from the part.
_CONTINUED = 25.0  # Pixels beyond the edge, up to which the model is continued.


@dataclass(frozen=True)
class LinearPhoto:
    """One channel of a photograph in linear light, and what is known of how it was taken.

    `matrix` takes the model's (x, y, 1) to (column, row, 1) of these arrays. `blur` is the
    standard deviation of the lens's spot, and `u_pose` that of the registration, in their pixels.
    """

    light: Floats
    masked: Bools
    saturated: Bools
    matrix: Floats
    polariscope: Polariscope
    blur: float
    u_pose: float


@dataclass(frozen=True)
class PixelOutline:
    """Stations about a pixel apart along the model's edges, as column + i·row."""

    places: Complexes
    inward: Complexes
    chains: tuple[slice, ...]
    """The stations of each unbroken edge."""

    @classmethod
    def of(cls, coverage: Floats) -> "PixelOutline":
        """Follow the line on which the part covers half of a pixel."""
        places, inward, chains = [np.empty(0, complex)], [np.empty(0, complex)], []
        for contour in find_contours(coverage, 0.5, positive_orientation="high"):
            line = contour[:, 1] + 1j * contour[:, 0]
            run = np.concatenate([[0], np.cumsum(np.abs(np.diff(line)))])
            if run[-1] < 8:
                continue
            closed = line[0] == line[-1]
            even = np.interp(np.linspace(0, run[-1], round(run[-1]), not closed), run, line)
            along = ndimage.gaussian_filter1d(
                even, 2, order=1, mode="wrap" if closed else "nearest"
            )
            start = sum(map(len, places))
            chains.append(slice(start, start + len(even)))
            places.append(even)
            inward.append(-1j * along / (np.abs(along) + 1e-12))
        return cls(np.concatenate(places), np.concatenate(inward), tuple(chains))

    def moved(self, offset: Floats) -> tuple[Complexes, Complexes]:
        """Return the stations of an edge that lies further in, and its inward normals."""
        edge = self.places + offset * self.inward
        along = self.smoothed(edge, 2, order=1)
        return edge, -1j * along / (np.abs(along) + 1e-9)

    def smoothed(self, values: Any, sigma: float, order: int = 0) -> Any:
        """Return values, one row for each station, after a Gaussian blur along each edge."""
        found = np.empty_like(values)
        for chain in self.chains:
            closed = abs(self.places[chain][0] - self.places[chain][-1]) < 2
            mode: Any = "wrap" if closed else "nearest"
            found[chain] = ndimage.gaussian_filter1d(values[chain], sigma, 0, order, mode=mode)
        return found


@dataclass(frozen=True)
class RectifiedPhoto:
    """The photograph and the model, pixel for pixel. Lengths are in the grid's pixels.

    `pixel` is the size of one pixel of the photograph. `blur` includes that of the resampling.
    """

    fringes: FringeMap
    polariscope: Polariscope
    light: Floats
    in_frame: Bools
    masked: Bools
    saturated: Bools
    pixel: float
    blur: float
    u_pose: float

    @classmethod
    def of(cls, linear: LinearPhoto, fringes: FringeMap) -> "RectifiedPhoto":
        """Rectify a photograph. `fringes` should be scaled to match it roughly."""
        grid = fringes.grid
        middle = grid.to_points(np.array([grid.columns, grid.rows]) / 2)
        pixel = 1 / (magnification(linear.matrix, middle) * grid.pitch)
        matrix = linear.matrix @ from_grid(grid)
        left, top, right, bottom = 0, 0, *linear.light.shape[::-1]
        if (seen := box_of_frame(matrix, grid.columns, grid.rows)) is not None:
            room = 3 + 3 / pixel  # Only the pixels under the grid need be blurred.
            left, top = np.clip(seen[0] - room, 0, [right - 1, bottom - 1]).astype(int)
            right, bottom = np.maximum(seen[1] + room, [left + 1, top + 1]).astype(int)
        matrix = np.array([[1, 0, -left], [0, 1, -top], [0, 0, 1]]) @ matrix
        whole = linear.light, linear.masked, linear.saturated
        layers = [layer[top:bottom, left:right] for layer in whole]
        spread = 0.5 * math.sqrt(max(pixel**-2 - 1, 0))  # Against aliasing on a coarser grid.

        def warped(image: Any, outside: float) -> Floats:
            image = blurred(image, spread) if spread > 0.3 else np.asarray(image, np.float32)
            flags, size = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, (grid.columns, grid.rows)
            return np.asarray(
                cv2.warpPerspective(image, matrix, size, flags=flags, borderValue=(outside,))
            )

        light, masked, saturated = map(warped, layers, (math.nan, 0, 0))
        in_frame = np.isfinite(light)
        # Linear interpolation blurs by a variance of 1/6.
        blur = pixel * math.sqrt(linear.blur**2 + spread**2 + 1 / 6)
        # Only the part can be hidden: what lies beside it is needed to find its edge.
        inside = blurred(fringes.coverage, max(pixel, 1)) > 0.98
        marks = (masked > 0.2) & inside, saturated > 0.2
        light = np.where(in_frame, light, 0)
        lengths = pixel, blur, linear.u_pose * pixel
        return cls(fringes, linear.polariscope, light, in_frame, *marks, *lengths)

    @cached_property
    def outline(self) -> PixelOutline:
        """The model's edges."""
        return PixelOutline.of(self.fringes.coverage)

    @cached_property
    def places(self) -> Complexes:
        """Column + i·row of each pixel."""
        rows, columns = (np.arange(n, dtype=np.float32) for n in self.light.shape)
        return np.asarray(columns + 1j * rows[:, None])

    @cached_property
    def nearest(self) -> Ints:
        """The station of the outline that is nearest to each pixel."""
        stations, at = np.full(self.light.shape, -1), self.outline.places
        stations[np.rint(at.imag).astype(int), np.rint(at.real).astype(int)] = np.arange(len(at))
        found = ndimage.distance_transform_edt(stations < 0, None, False, True)
        return np.asarray(stations[tuple(found)])

    @cached_property
    def depth(self) -> Floats:
        """The distance below the model's edge; negative outside."""
        if not self.outline.chains:
            return np.where(self.fringes.coverage > 0.5, 1e3, -1e3)
        away = self.places - self.outline.places[self.nearest]
        across = np.abs((away * self.outline.inward[self.nearest].conj()).real)
        distance = np.where(np.abs(away) < 2, across, np.abs(away)).astype(np.float32)
        return np.where(self.fringes.coverage > 0.5, distance, -distance)

    @cached_property
    def model_w(self) -> Complexes:
        """The model's birefringence, continued beyond its edge, where the real part may reach."""
        w, outline = self.fringes.w.astype(np.complex64), self.outline
        if outline.chains:
            a, b, c = (
                interpolate(w, outline.places + k * _INSIDE * outline.inward) for k in (1, 2, 3)
            )
            # The value and the outward slope, at the edge, of the parabola through them.
            edge = 3 * a - 3 * b + c
            rise = outline.smoothed((2.5 * a - 4 * b + 1.5 * c) / _INSIDE, 1.5)
            beyond = self.fringes.coverage < 0.55
            station, distance = self.nearest[beyond], -self.depth[beyond]
            w[beyond] = edge[station] + rise[station] * np.minimum(distance, _CONTINUED)
        return w
