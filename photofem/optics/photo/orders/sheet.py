"""A photograph on the model's grid of pixels, with the model's outline and fringes."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from scipy import ndimage
from skimage.measure import find_contours

from photofem.core.arrays import Bools, Floats, Ints
from photofem.optics.polariscope.bench import Complexes, Polariscope
from photofem.optics.polariscope.fringe_map import FringeMap

_INSIDE = 1.3  # Pixels below the edge at which the model's map holds only values from the part.
_CONTINUED = 25.0  # Pixels beyond the edge, up to which the model is continued.


def blurred(values: Any, sigma: float) -> Floats:
    """Return an image after a Gaussian blur of `sigma` pixels."""
    return np.asarray(cv2.GaussianBlur(np.asarray(values, np.float32), (0, 0), sigma))


def sample(image: Any, places: Any, outside: float | None = None) -> Any:
    """Interpolate an image at column + i·row. Beyond it, take `outside` or the nearest pixel."""
    where = [places.imag, places.real]
    if outside is None:
        return ndimage.map_coordinates(image, where, order=1, mode="nearest")
    return ndimage.map_coordinates(image, where, order=1, cval=outside)


@dataclass(frozen=True)
class Exposure:
    """One channel of a photograph in linear light, and what is known of how it was taken.

    `matrix` takes the model's (x, y, 1) to (column, row, 1) of these arrays. `blur` is the
    standard deviation of the lens's spot, and `slip` that of the registration, in their pixels.
    """

    light: Floats
    masked: Bools
    saturated: Bools
    matrix: Floats
    polariscope: Polariscope
    blur: float = 1.0
    slip: float = 0.3

    def pixels_per_mm(self, point: Floats) -> float:
        """Return the magnification at a point of the model."""
        depth = abs(float(self.matrix[2] @ [*point, 1]))
        return math.sqrt(abs(np.linalg.det(self.matrix)) / depth**3)


@dataclass(frozen=True)
class Rim:
    """Stations about a pixel apart along the model's edges, as column + i·row."""

    places: Complexes
    inward: Complexes
    chains: tuple[slice, ...]
    """The stations of each unbroken edge."""

    @classmethod
    def of(cls, coverage: Floats) -> "Rim":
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
class PhotoSheet:
    """The photograph and the model, pixel for pixel. Lengths are in the grid's pixels.

    `pixel` is the size of one pixel of the photograph.
    """

    fringes: FringeMap
    polariscope: Polariscope
    light: Floats
    in_frame: Bools
    masked: Bools
    saturated: Bools
    pixel: float
    blur: float
    slip: float

    @classmethod
    def of(cls, exposure: Exposure, fringes: FringeMap) -> "PhotoSheet":
        """Rectify a photograph. `fringes` should be scaled to match it roughly."""
        grid = fringes.grid
        (x, y), middle = grid.to_points(np.zeros(2)), np.array([grid.columns, grid.rows]) / 2
        pixel = 1 / (exposure.pixels_per_mm(grid.to_points(middle)) * grid.pitch)
        matrix = exposure.matrix @ [[grid.pitch, 0, x], [0, -grid.pitch, y], [0, 0, 1]]
        corners = matrix @ [[0, 0, grid.columns, grid.columns], [0, grid.rows] * 2, [1] * 4]
        left, top, right, bottom = 0, 0, *exposure.light.shape[::-1]
        if np.ptp(np.sign(corners[2])) == 0:  # Only the pixels under the grid need be blurred.
            seen, room = corners[:2] / corners[2], 3 + 3 / pixel
            left, top = np.clip(seen.min(axis=1) - room, 0, [right - 1, bottom - 1]).astype(int)
            right, bottom = np.maximum(seen.max(axis=1) + room, [left + 1, top + 1]).astype(int)
        matrix = np.array([[1, 0, -left], [0, 1, -top], [0, 0, 1]]) @ matrix
        whole = exposure.light, exposure.masked, exposure.saturated
        layers = [layer[top:bottom, left:right] for layer in whole]
        spread = 0.5 * math.sqrt(max(pixel**-2 - 1, 0))

        def warped(image: Any, outside: float) -> Floats:
            image = blurred(image, spread) if spread > 0.3 else np.asarray(image, np.float32)
            flags, size = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, (grid.columns, grid.rows)
            return np.asarray(
                cv2.warpPerspective(image, matrix, size, flags=flags, borderValue=(outside,))
            )

        light, masked, saturated = map(warped, layers, (math.nan, 0, 0))
        in_frame = np.isfinite(light)
        blur = pixel * math.sqrt(exposure.blur**2 + spread**2 + 1 / 6)
        # Only the part can be hidden: what lies beside it is needed to find its edge.
        inside = blurred(fringes.coverage, max(pixel, 1)) > 0.98
        marks = (masked > 0.2) & inside, saturated > 0.2
        light = np.where(in_frame, light, 0)
        return cls(
            fringes,
            exposure.polariscope,
            light,
            in_frame,
            *marks,
            pixel,
            blur,
            exposure.slip * pixel,
        )

    @cached_property
    def rim(self) -> Rim:
        """The model's edges."""
        return Rim.of(self.fringes.coverage)

    @cached_property
    def places(self) -> Complexes:
        """Column + i·row of each pixel."""
        rows, columns = (np.arange(n, dtype=np.float32) for n in self.light.shape)
        return np.asarray(columns + 1j * rows[:, None])

    @cached_property
    def nearest(self) -> Ints:
        """The station of the rim that is nearest to each pixel."""
        stations, at = np.full(self.light.shape, -1), self.rim.places
        stations[np.rint(at.imag).astype(int), np.rint(at.real).astype(int)] = np.arange(len(at))
        found = ndimage.distance_transform_edt(stations < 0, None, False, True)
        return np.asarray(stations[tuple(found)])

    @cached_property
    def depth(self) -> Floats:
        """The distance below the model's edge; negative outside."""
        if not self.rim.chains:
            return np.where(self.fringes.coverage > 0.5, 1e3, -1e3)
        away = self.places - self.rim.places[self.nearest]
        across = np.abs((away * self.rim.inward[self.nearest].conj()).real)
        distance = np.where(np.abs(away) < 2, across, np.abs(away)).astype(np.float32)
        return np.where(self.fringes.coverage > 0.5, distance, -distance)

    @cached_property
    def guide(self) -> Complexes:
        """The model's birefringence, continued beyond its edge, where the real part may reach."""
        w, rim = self.fringes.w.astype(np.complex64), self.rim
        if rim.chains:
            a, b, c = (sample(w, rim.places + k * _INSIDE * rim.inward) for k in (1, 2, 3))
            edge = 3 * a - 3 * b + c
            rise = rim.smoothed((2.5 * a - 4 * b + 1.5 * c) / _INSIDE, 1.5)
            beyond = self.fringes.coverage < 0.55
            station, distance = self.nearest[beyond], -self.depth[beyond]
            w[beyond] = edge[station] + rise[station] * np.minimum(distance, _CONTINUED)
        return w
