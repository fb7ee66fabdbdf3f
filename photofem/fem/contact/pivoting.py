"""Lemke's method for Coulomb contact: slower than an active set, but it does not cycle."""

import numpy as np
from scipy.linalg.blas import dger

from photofem.core.arrays import Floats


def coulomb_forces(compliance: Floats, free: Floats, friction: Floats) -> Floats | None:
    """Return rows N and T for (gap, slip) = free + C·(N, T), or None if the method fails.

    With T = T⁺ - T⁻, the unknowns N, T⁺, T⁻ and |slip| are complementary to the gap,
    |slip| + slip, |slip| - slip and f·N - T⁺ - T⁻.

    >>> coulomb_forces(np.eye(2), np.array([-2.0, 3.0]), np.array([0.5])).round(6).ravel().tolist()
    [2.0, -1.0]
    """
    count = len(friction)
    rows = np.r_[np.arange(2 * count), np.arange(count, 2 * count)]
    signs = np.repeat([1.0, 1.0, -1.0], count)
    one, none = np.eye(count), np.zeros((count, count))
    matrix = np.block(
        [
            [compliance[np.ix_(rows, rows)] * np.outer(signs, signs), np.vstack([none, one, one])],
            [np.diag(friction), -one, -one, none],
        ]
    )
    # A trace of adhesion breaks the ties between open knots.
    offset = np.r_[free[rows] * signs, np.full(count, 1e-14 * np.abs(free).max())]
    solution = _lemke(matrix, offset)
    if solution is None:
        return None
    normal, forward, backward, _ = solution.reshape(4, count)
    return np.array([normal, forward - backward])


def _lemke(matrix: Floats, offset: Floats) -> Floats | None:
    """Find z ≥ 0 with w = M·z + q ≥ 0 and z·w = 0. Labels: z from 0, w from n, and z₀ is 2n."""
    size = len(offset)
    cover = np.linspace(1, 2, size)
    table = np.asfortranarray(np.column_stack([matrix, cover, offset]))
    basic, others = size + np.arange(size), np.r_[np.arange(size), 2 * size]
    row, column = int(np.argmin(offset / cover)), size
    if offset[row] >= 0:
        return np.zeros(size)
    for _ in range(20 * size):
        pivot, entering = table[row, column], table[:, column].copy()
        solved = -table[row] / pivot
        solved[column] = 1 / pivot
        table[:, column] = 0
        table = dger(1.0, entering, solved, a=table, overwrite_a=True)
        table[row] = solved
        leaving = basic[row]
        basic[row], others[column] = others[column], leaving
        # Many unknowns reach zero along with z₀, so round-off may pick one of them instead.
        if table[basic == 2 * size, -1].sum() <= 1e-11 * -offset.min():
            values = np.zeros(2 * size + 1)
            values[basic] = table[:, -1]
            return values[:size]
        column = int(np.argmax(others == (leaving + size) % (2 * size)))
        falling = np.flatnonzero(table[:, column] < -1e-13 * np.abs(table[:, column]).max())
        if not len(falling):
            break
        row = int(falling[np.argmin(table[falling, -1] / -table[falling, column])])
    return None
