"""The multifrontal factorisation of a sum of element matrices: dense LAPACK on each front.

Elements of high order make dense blocks, with which this takes a third of SuperLU's time and
memory. A front [[A, B], [C, D]] with A = L·U passes D - (C·U⁻¹)·(L⁻¹·B) on to its parent.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpotrf, dtrtri

from photofem.core.arrays import Floats, Ints
from photofem.fem.frontal.tree import Front


class _Pivot(NamedTuple):
    """L⁻¹, U⁻¹, L⁻¹·B and C·U⁻¹ of one front."""

    lower: Floats
    upper: Floats
    right: Floats
    below: Floats

    def transposed(self) -> "_Pivot":
        return _Pivot(self.upper.T, self.lower.T, self.below.T, self.right.T)


def _eliminate(matrix: Floats, count: int, symmetric: bool) -> _Pivot:
    """Factorise the first unknowns of a front: by Cholesky's method, wherever that works."""
    block = matrix[:count, :count]
    if symmetric and count:
        root, failed = dpotrf(block.T, lower=1)
        if not failed:
            lower = dtrtri(root, lower=1, overwrite_c=1)[0]
            right = lower @ matrix[:count, count:]
            return _Pivot(lower, lower.T, right, right.T)
    lower = np.linalg.inv(block)
    below = matrix[count:, :count].copy()
    return _Pivot(lower, np.eye(count), lower @ matrix[:count, count:], below)


class Factor:
    """K⁻¹, where K is the sum of the elements' `matrices`."""

    def __init__(self, fronts: Sequence[Front], matrices: Floats, *, symmetric: bool) -> None:
        self._fronts = fronts
        self._pivots: list[_Pivot] = []
        passed: dict[int, Floats] = {}
        for index, front in enumerate(fronts):
            count, places = len(front.pivots), front.cell_places
            size = count + len(front.rest)
            flat = np.zeros(size * size)
            if len(places):
                entries = (size * places)[:, :, None] + places[:, None]
                np.add.at(flat, entries.ravel(), matrices[front.cells].ravel())
            for child, own in zip(front.children, front.child_places, strict=True):
                np.add.at(flat, ((size * own)[:, None] + own).ravel(), passed.pop(child).ravel())
            matrix = flat.reshape(size, size)
            self._pivots.append(pivot := _eliminate(matrix, count, symmetric))
            update = pivot.below @ pivot.right
            passed[index] = np.subtract(matrix[count:, count:], update, out=update)

    def solve(self, forces: Floats) -> Floats:
        """Return K⁻¹·`forces`, for one vector or for each column."""
        values, steps = forces.copy(), []
        for front, pivot in zip(self._fronts, self._pivots, strict=True):
            halfway = pivot.lower.dot(values[front.pivots])
            values[front.rest] -= pivot.below.dot(halfway)
            steps.append((front, pivot, halfway))
        for front, pivot, halfway in reversed(steps):
            values[front.pivots] = pivot.upper.dot(halfway - pivot.right.dot(values[front.rest]))
        return values

    def influence(self, motions: Any, forces: Any) -> Floats:
        """Return B·K⁻¹·Fᵀ for sparse rows B and F, as (U⁻ᵀ·Bᵀ)ᵀ·(L⁻¹·Fᵀ).

        A force on a few nodes reaches only the fronts above them in the tree, so this is many
        times as fast as a whole solve for each row.
        """
        found = np.zeros((motions.shape[0], forces.shape[0]))
        moved = self._forward(motions, [pivot.transposed() for pivot in self._pivots])
        for (rows, left), (columns, right) in zip(
            moved, self._forward(forces, self._pivots), strict=True
        ):
            if len(rows) and len(columns):
                found[np.ix_(rows, columns)] += left.T @ right
        return found

    def _forward(self, rows: Any, pivots: Sequence[_Pivot]) -> Iterator[tuple[Ints, Floats]]:
        """Yield for each front which rows reach it, and its part of L⁻¹·`rows`ᵀ."""
        given = sparse.csc_array(rows)[:, np.concatenate([f.pivots for f in self._fronts])]
        given.sum_duplicates()
        at = np.repeat(np.arange(given.shape[1]), np.diff(given.indptr))
        passed: dict[int, tuple[Ints, Floats]] = {}
        start = 0
        for index, (front, pivot) in enumerate(zip(self._fronts, pivots, strict=True)):
            count = len(front.pivots)
            own = slice(given.indptr[start], given.indptr[start + count])
            inherited = [
                (places, *passed.pop(child))
                for child, places in zip(front.children, front.child_places, strict=True)
                if child in passed
            ]
            start, reaching = start + count, given.indices[own]
            if not inherited and not len(reaching):
                yield reaching, np.empty((count, 0))
                continue
            reaching = np.unique(np.concatenate([reaching, *(some for _, some, _ in inherited)]))
            values = np.zeros((count + len(front.rest), len(reaching)))
            columns = reaching.searchsorted(given.indices[own])
            values[at[own] - start + count, columns] = given.data[own]
            for places, some, block in inherited:
                values[np.ix_(places, reaching.searchsorted(some))] += block
            halfway = pivot.lower @ values[:count]
            passed[index] = reaching, values[count:] - pivot.below @ halfway
            yield reaching, halfway
