"""A smooth complex field on a grid of pixels, fitted by penalised least squares.

The field is a tensor product of quadratic B-splines. Its normal equations separate into products
of small matrices (Currie, Durban and Eilers, 2006), and are solved as one band.
"""

import math
from itertools import product

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import solveh_banded

from photofem.core.arrays import Floats
from photofem.optics.polariscope.bench import Complexes

_DEGREE = 2
_STEPS = range(-_DEGREE, _DEGREE + 1)


def spline_basis(pixels: int, spacing: float, derivative: int = 0) -> Floats:
    """Return the B-splines at each pixel of a row, with knots about `spacing` pixels apart.

    >>> basis = spline_basis(10, 5)
    >>> basis.shape, bool(np.allclose(basis.sum(axis=1), 1))
    ((10, 4), True)
    """
    spans = math.ceil(pixels / spacing)
    knots = np.arange(-_DEGREE, spans + _DEGREE + 1) * (pixels / spans) - 0.5
    splines = BSpline(knots, np.eye(spans + _DEGREE), _DEGREE)
    return np.asarray(splines(np.arange(pixels), derivative))


def _overlaps(basis: Floats) -> Floats:
    """Return the product of each spline with each neighbour, shape (pixels, steps × splines)."""
    padded, count = np.pad(basis, ((0, 0), (_DEGREE, _DEGREE))), basis.shape[1]
    return np.hstack([basis * padded[:, _DEGREE + s : _DEGREE + s + count] for s in _STEPS])


class SplineField:
    """Minimises Σ (misfit)² + Σ stiffness·(|f_xx|² + 2|f_xy|² + |f_yy|²) over the pixels."""

    def __init__(self, stiffness: Floats, spacing: float) -> None:
        # The band is as wide as a row of knots, so the rows must be the shorter side.
        self._turned = stiffness.shape[1] > stiffness.shape[0]
        rows, columns = sorted(stiffness.shape, reverse=True)
        down, across = (
            [spline_basis(pixels, spacing, order) for order in range(3)]
            for pixels in (rows, columns)
        )
        self._down, self._across = down[0], across[0]
        self._pairs = [
            (_overlaps(down[i])[:, _DEGREE * down[0].shape[1] :], _overlaps(across[j]))
            for i, j in ((0, 0), (2, 0), (1, 1), (0, 2))
        ]
        self._penalty = sum(
            self._gram(stiffness * share, k) for k, share in ((1, 1), (2, 2), (3, 1))
        )

    def _gram(self, weights: Floats, pair: int = 0) -> Floats:
        """Return Σ weights·B_k·B_l by (step down, row of k, step across, column of k)."""
        down, across = self._pairs[pair]
        gram = down.T @ ((weights.T if self._turned else weights) @ across)
        return gram.reshape(_DEGREE + 1, -1, len(_STEPS), self._across.shape[1])

    def fit(self, slope: Complexes, wanted: Floats, hold: Floats, held: Complexes) -> Complexes:
        """Return the field f that minimises (Re(conj(slope)·f) - wanted)² + hold·|f - held|²."""
        x, y = slope.real, slope.imag
        both = self._gram(x * y)
        blocks = {
            (0, 0): self._gram(x * x + hold) + self._penalty,
            (1, 1): self._gram(y * y + hold) + self._penalty,
            (0, 1): both,
            (1, 0): both,
        }
        rows, columns = self._down.shape[1], self._across.shape[1]
        band = np.zeros((2 * _DEGREE * (columns + 1) + 2, 2 * rows * columns), order="F")
        for down, across, (first, second) in product(range(_DEGREE + 1), _STEPS, blocks):
            if (offset := 2 * (down * columns + across) + second - first) >= 0:
                band[offset, first::2] += blocks[first, second][down, :, across + _DEGREE].ravel()
        band[0] += 1e-9 * band[0].mean()
        load = slope * wanted + hold * held
        load = load.T if self._turned else load
        sides = np.dstack([self._down.T @ (part @ self._across) for part in (load.real, load.imag)])
        solved = solveh_banded(band, sides.ravel(), True, lower=True, check_finite=False)
        terms = solved.view(complex).reshape(rows, columns).astype(np.complex64)
        field = self._down.astype(np.float32) @ terms @ self._across.T.astype(np.float32)
        return np.asarray(field.T if self._turned else field)
