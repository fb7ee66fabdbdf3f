"""What is looked for: the directions of a part's edges and of its fringes.

The fringes are the contours of |w|, so their directions hold for any load, fringe value or field.
"""

import copy
import math
from dataclasses import dataclass

import cv2
import numpy as np

from photofem.core.arrays import Floats, Ints
from photofem.core.errors import InputError
from photofem.optics.photo.homography import magnification, transform
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.setting import Setting
from photofem.optics.photo.specimen import Specimen
from photofem.optics.polariscope.bench import Complexes

_FLAT = 0.7  # A gradient that counts half, in reference orders over the part's size.
_POINTS = 24_000


@dataclass(frozen=True)
class VisiblePoints:
    """Random points of a target, and of its edges, that one pose puts in the picture."""

    inner: Ints
    edge: Ints
    area: float
    """In pixels."""
    length: float
    """Of the edges, in pixels."""
    zoom: float


class Target:
    """A specimen within a region, as random points in it and on its edges.

    A vector is a complex number here, x + iy. A direction has no sense, so it is held as the square
    of its unit vector, times a weight from 0 to 1 that says how clear it is.
    """

    def __init__(self, specimen: Specimen, region: Floats | None) -> None:
        fringes = specimen.overview if region is None else specimen.within(region)
        self.box = specimen.box if region is None else region
        low, high = self.box
        kept = ((specimen.edge >= low) & (specimen.edge <= high)).all(axis=1)
        order = np.random.default_rng(0).permutation(np.flatnonzero(kept))
        self.edge, self.normals = specimen.edge[order], specimen.normals[order]
        self.spacing, self.grid, self.coverage = specimen.spacing, fringes.grid, fringes.coverage
        self.area = float(fringes.coverage.sum()) * self.grid.pitch**2
        whole = (fringes.coverage > 0.99).astype(np.uint8)
        inside = cv2.erode(whole, np.ones((3, 3), np.uint8), borderValue=0)
        if inside.sum() < 100:
            raise InputError("region: hardly any of the part is in it. Choose a larger one.")
        self._cells = np.divmod(
            np.random.default_rng(0).permutation(np.flatnonzero(inside)), self.grid.columns
        )
        rows, columns = self._cells
        self.points = self.grid.to_points(np.column_stack([columns, rows])[:_POINTS] + 0.0)
        w = fringes.w[rows, columns]
        self.reference_order = max(float(np.quantile(np.abs(w), 0.9)), 1e-12)
        """The order that nine tenths of the part stay under. `order` is a share of it."""
        self.order, self.two_theta = np.abs(w) / self.reference_order, np.angle(w)
        # d(ln w) = dn/n + i·d(2θ)
        per_step = (
            w.conj() / (np.abs(w) ** 2 + (1e-3 * self.reference_order) ** 2) / (2 * self.grid.pitch)
        )
        by_x = (fringes.w[rows, columns + 1] - fringes.w[rows, columns - 1]) * per_step
        by_y = (fringes.w[rows - 1, columns] - fringes.w[rows + 1, columns]) * per_step
        self.order_gradient = self.order * (by_x.real + 1j * by_y.real)
        self.angle_gradient = by_x.imag + 1j * by_y.imag
        everything = np.vstack([self.points, self.edge])
        self.centre = (everything.min(axis=0) + everything.max(axis=0)) / 2
        self.radius = float(np.hypot(*(everything - self.centre).T).max())
        self.setting = Setting()
        self._set_directions(self._direction(self.order_gradient))
        self._find_symmetries()

    def _direction(self, order_gradient: Complexes) -> Complexes:
        return np.asarray(order_gradient**2 / (np.abs(order_gradient) ** 2 + _FLAT**2 / self.area))

    def _set_directions(self, directions: Complexes) -> None:
        self.clearness = np.abs(directions[:_POINTS])
        self.across = np.sqrt(directions[:_POINTS])
        self._layers = np.zeros((self.grid.rows, self.grid.columns, 3), np.float32)
        self._layers[self._cells] = np.column_stack(
            [directions.real, -directions.imag, np.abs(directions)]
        )

    def edgeless(self) -> "Target":
        """Return the target without its edges."""
        other = copy.copy(self)
        other.edge, other.normals = self.edge[:0], self.normals[:0]
        return other

    def with_isoclinics(self, angle: float) -> "Target":
        """Return the target in a plane polariscope, at a load that shows few fringes."""
        other, total = copy.copy(self), 0 * self.order_gradient
        other.setting = Setting("plane", 1, angle)
        for order in (0.6, 1.1, 2.0):
            by_order, by_angle = other.setting.derivatives(
                2 * math.pi * order * self.order, self.two_theta
            )
            total += (
                self._direction(
                    order * by_order * self.order_gradient + by_angle * self.angle_gradient
                )
                / 3
            )
        other._set_directions(total)
        return other

    def template(self, cell: float) -> Floats:
        """Return the directions, as the pyramid has them, and their weight, on cells of `cell` mm.

        The picture is square, with the part upright and its `centre` in the middle.
        """
        side = 2 * math.ceil(self.radius / cell) + 3
        step = cell / 3 / self.grid.pitch
        corner = self.grid.to_pixels(self.centre) - step * (3 * side - 1) / 2
        layers = cv2.warpAffine(
            cv2.blur(self._layers, (int(step) | 1,) * 2, borderType=cv2.BORDER_CONSTANT),
            np.column_stack([step * np.eye(2), corner]),
            (3 * side,) * 2,
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        )
        column, row = np.rint((self.grid.to_pixels(self.edge) - corner) / step).astype(int).T
        squares = (self.normals @ [1, -1j]) ** 2
        lines = np.column_stack([squares.real, squares.imag, np.abs(squares)])
        np.add.at(layers, (row, column), lines * (18 * self.spacing / cell))  # two cells wide
        layers = cv2.GaussianBlur(layers, (0, 0), 1.5)
        return np.asarray(cv2.resize(layers, (side, side), interpolation=cv2.INTER_AREA))

    def _find_symmetries(self) -> None:
        self.symmetries: dict[tuple[int, int], Floats] = {}
        """The reflections in x, in y and in both that nearly leave the target as it is."""
        self.is_exactly_symmetric = True
        plain = self.template(self.radius / 40)[..., :2]
        for x, y in ((-1, -1), (-1, 1), (1, -1)):
            likeness = np.sum(plain[::y, ::x] * [1, x * y] * plain) / (np.sum(plain**2) + 1e-9)
            if likeness > 0.95:
                shift = self.centre * [1 - x, 1 - y]
                self.symmetries[x, y] = np.array([[x, 0, shift[0]], [0, y, shift[1]], [0, 0, 1]])
                self.is_exactly_symmetric &= bool(likeness > 0.996)

    def visible(self, pose: Floats, pyramid: Pyramid, count: int) -> VisiblePoints | None:
        """Return up to `count` points in the picture, and half as many of edge; None if too few."""
        for tried in (self.points[: 2 * count], self.points[: 12 * count]):
            inner = np.flatnonzero(pyramid.holds(transform(pose, tried)))
            if len(inner) >= count:
                break
        if len(inner) < 100:
            return None
        edge = np.flatnonzero(pyramid.holds(transform(pose, self.edge)))
        per_mm = magnification(pose, tried[inner[:100]].mean(axis=0))
        area = self.area * len(inner) / len(tried) * per_mm**2
        length = len(edge) * self.spacing * per_mm
        return VisiblePoints(inner[:count], edge[: count // 2], area, length, per_mm)
