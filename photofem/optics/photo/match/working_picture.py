"""One channel of a picture at a workable size, with the model's fringes on what it shows."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.polynomial.legendre import legvander

from photofem.core.arrays import Bools, Floats, Ints
from photofem.optics.photo.homography import from_grid, project, transform
from photofem.optics.photo.images import gradients, noise_of, sample, smooth
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.target import Target, VisiblePoints
from photofem.optics.photo.specimen import Specimen

SMOOTHING = 1.0
"""The Gaussian blur, in working pixels, that the picture gets against its noise."""

_SIZE = 450  # working pixels across a square of the part's area, within a factor of √2
_LARGEST = 1200  # pixels across the map


@dataclass(frozen=True)
class SampledCells:
    """Points of the model, with what the light at them depends on."""

    points: Floats
    order: Floats
    density: Floats
    """The gradient of the order, in fringes per working pixel."""
    harmonics: Floats
    """cos 4θ, sin 4θ, cos 2θ and sin 2θ."""
    polynomials: Floats
    """The ten smoothest polynomials over the part, the smoothest first."""

    def only(self, kept: Bools) -> "SampledCells":
        """Return the marked ones."""
        rest = (self.order, self.density, self.harmonics, self.polynomials)
        return SampledCells(self.points[kept], *(values[..., kept] for values in rest))


class WorkingPicture:
    """The level of the pyramid at which the part is about `_SIZE` working pixels across.

    Poses here end in working pixels; `shrink` takes the picture's pixels to those. `zoom` is in
    working pixels per mm, and `size` is the side of a square of the part's area. The model is held
    on *cells*: a grid in the part's own axes, whose pitch `cell` is about one working pixel.
    """

    def __init__(
        self,
        pyramid: Pyramid,
        specimen: Specimen,
        target: Target,
        pose: Floats,
        view: VisiblePoints,
    ) -> None:
        self.level = pyramid.level(math.sqrt(view.area) / _SIZE, 0)
        self.shrink = np.diag([0.5**self.level] * 2 + [1.0])
        self.channel = pyramid.channel
        self.target, self.colours = target, pyramid.levels[self.level]
        self.zoom, self.size = view.zoom / 2**self.level, math.sqrt(view.area) / 2**self.level
        self.picture = smooth(self.colours[..., pyramid.channel], SMOOTHING)
        self.with_gradients = np.dstack([self.picture, *gradients(self.picture)])
        everything = np.vstack([target.points, target.edge])
        seen = everything[pyramid.holds(transform(pose, everything))]
        self.is_whole = len(seen) > 0.97 * len(everything)
        margin = 0.03 * np.ptp(seen, axis=0).max()
        box = np.clip([seen.min(axis=0) - margin, seen.max(axis=0) + margin], *target.box)
        pixels = np.clip(view.zoom * np.ptp(box, axis=0).max(), 100, _LARGEST)
        self.fringes = specimen.within(box, int(pixels))
        # A cell is every `stride`th pixel of the map.
        self.stride = max(round(1 / (self.fringes.grid.pitch * self.zoom)), 1)
        self.cell = self.stride * self.fringes.grid.pitch * self.zoom
        every = np.s_[:: self.stride, :: self.stride]
        self._w, self._crowding = self.fringes.w[every], self.fringes.crowding[every]
        self.part = self.fringes.coverage[every] > 0.5
        padded = np.pad(self.part, 1).astype(np.uint8)
        self.depth = self.cell * cv2.distanceTransform(padded, cv2.DIST_L2, 3)[1:-1, 1:-1]
        self.to_points = from_grid(self.fringes.grid, self.stride)
        """From the (column, row) of a cell to mm."""
        self._middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
        self._half = np.ptp(seen, axis=0) / 2 + self.to_points[0, 0]
        # The degrees in x and y: the linear ones first, and then higher along the longer side.
        waves = sorted(np.ndindex(6, 6), key=lambda ij: (sum(ij) > 1, ij @ self._half**-0.4))
        self._degrees = waves[:10]
        values = self.values(self.shrink @ pose, target.points[view.inner])
        low, self.high = np.quantile(values, [0.02, 0.99]).tolist()
        self.span, self.noise = max(self.high - low, 1e-3), noise_of(self.colours[..., 1])
        clipped = np.mean(values > 0.985 * self.high) > 0.06
        self.ceiling = max(self.high, 1e-3) if clipped else 1.0
        """The value at which the camera saturates."""

    def values(self, pose: Floats, points: Floats) -> Floats:
        """Return the picture at the model's points."""
        return sample(self.picture, *project(pose, points), cv2.BORDER_REPLICATE)

    def rectified(
        self, picture: Floats, pose: Floats, border: int = cv2.BORDER_REPLICATE
    ) -> Floats:
        """Return a picture of working pixels on the cells."""
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        matrix, size = pose @ self.to_points, self.part.shape[::-1]
        return np.asarray(
            cv2.warpPerspective(picture, matrix, size, flags=flags, borderMode=border)
        )

    def framed(self, pose: Floats) -> Bools:
        """Mark the cells of the part that are in the picture."""
        frame = np.zeros_like(self.picture)
        frame[3:-3, 3:-3] = 1
        return np.asarray(self.part & (self.rectified(frame, pose, cv2.BORDER_CONSTANT) > 0.5))

    def inner(self, pose: Floats) -> Bools:
        """Mark those of them that are clear of the edge, where shadows lie."""
        clear = min(max(4.0, 0.022 * self.size), 0.4 * float(self.depth.max()))
        return np.asarray(self.framed(pose) & (self.depth > clear))

    def tiles(self, points: Floats) -> Ints:
        """Number the square tiles that points lie in. Some twenty have the part's area."""
        side = self.size / self.zoom / math.sqrt(20)
        places = np.floor((points - self._middle) / side + 0.25) @ [1000, 1]
        return np.unique(places, return_inverse=True)[1]

    def samples(self, cells: Bools, count: int | None = None) -> SampledCells:
        """Return the marked cells in order, or `count` of them at random."""
        chosen = np.flatnonzero(cells)
        if count is not None:
            chosen = np.random.default_rng(0).choice(chosen, min(count, len(chosen)), replace=False)
        rows, columns = np.divmod(chosen, cells.shape[1])
        points = transform(self.to_points, np.column_stack([columns, rows]) + 0.0)
        w, kind = self._w[rows, columns], np.float32 if count is None else float
        x, y = ((points - self._middle) / self._half).T.astype(kind)
        across, up, two_theta = legvander(x, 5).T, legvander(y, 5).T, np.angle(w)
        terms = [across[i] * up[j] for i, j in self._degrees]
        density = np.nan_to_num(self._crowding[rows, columns]) * (self.stride / self.cell)
        return SampledCells(
            points,
            np.abs(w).astype(kind),
            density.astype(kind),
            np.array(
                [wave(turn) for turn in (2 * two_theta, two_theta) for wave in (np.cos, np.sin)]
            ),
            np.array(terms),
        )
