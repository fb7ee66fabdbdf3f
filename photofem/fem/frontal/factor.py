"""The multifrontal factorisation of a sum of element matrices: dense LAPACK on each front.

Elements of high order make dense blocks, with which this takes a third of SuperLU's time and
memory. A front [[A, B], [C, D]] with A = L·U passes D - (C·U⁻¹)·(L⁻¹·B) on to its parent.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dgemm, dtrsm, dtrsv
from scipy.linalg.lapack import dpotrf

from photofem.core.arrays import Floats, Ints
from photofem.fem.frontal.tree import Fronts


class _Cholesky(NamedTuple):
    """A front with A = L·Lᵀ: its `root` L, L⁻¹·B and C·U⁻¹."""

    root: Floats
    right: Floats
    below: Floats

    def forward(self, values: Floats) -> None:
        """Multiply contiguous `values` by L⁻¹, in place."""
        if values.ndim == 1:
            dtrsv(self.root, values, lower=1, overwrite_x=1)
        else:
            dtrsm(1.0, self.root, values.T, side=1, lower=1, trans_a=1, overwrite_b=1)

    def backward(self, values: Floats) -> None:
        """Multiply contiguous `values` by U⁻¹, in place."""
        if values.ndim == 1:
            dtrsv(self.root, values, lower=1, trans=1, overwrite_x=1)
        else:
            dtrsm(1.0, self.root, values.T, side=1, lower=1, overwrite_b=1)

    def transposed(self) -> "_Cholesky":
        return self


class _Inverted(NamedTuple):
    """Any other front: L⁻¹, U⁻¹, L⁻¹·B and C·U⁻¹."""

    lower: Floats
    upper: Floats
    right: Floats
    below: Floats

    def forward(self, values: Floats) -> None:
        values[:] = self.lower @ values

    def backward(self, values: Floats) -> None:
        values[:] = self.upper @ values

    def transposed(self) -> "_Inverted":
        return _Inverted(self.upper.T, self.lower.T, self.below.T, self.right.T)


_Pivot = _Cholesky | _Inverted


def _eliminate(matrix: Floats, count: int, symmetric: bool) -> _Pivot:
    """Factorise the first unknowns of a front: by Cholesky's method, wherever that works."""
    block = matrix[:count, :count]
    if symmetric and count:
        root, failed = dpotrf(block.T, lower=1, clean=0)
        if not failed:
            below = dtrsm(1.0, root, matrix[:count, count:].T, side=1, lower=1, trans_a=1)
            return _Cholesky(root, below.T, below)
    lower = np.linalg.inv(block)
    below = matrix[count:, :count].copy()
    return _Inverted(lower, np.eye(count), lower @ matrix[:count, count:], below)


class _Assembly:
    """Adds blocks into a front's matrix.

    This takes most of the time that is not LAPACK's. Paired unknowns shorten it, for two numbers
    that stay next to each other can be moved as one complex number.
    """

    def __init__(self, size: int, paired: bool) -> None:
        self.matrix, self._shift = np.zeros((size, size)), int(paired)
        self._flat = self.matrix.ravel().view(complex if paired else float)

    def add(self, places: Ints, blocks: Floats) -> None:
        columns = places[..., None, :: 1 + self._shift] >> self._shift
        entries = columns.repeat(places.shape[-1], axis=-2).ravel()
        entries += ((len(self.matrix) >> self._shift) * places).repeat(columns.shape[-1])
        np.add.at(self._flat, entries, blocks.ravel().view(self._flat.dtype))


class Factor:
    """K⁻¹, where K is the sum of the elements' `matrices`."""

    def __init__(self, fronts: Fronts, matrices: Floats, *, symmetric: bool) -> None:
        self._fronts, self._order = fronts.each, fronts.order
        self._pivots: list[_Pivot] = []
        passed: dict[int, Floats] = {}
        for index, front in enumerate(fronts.each):
            count = front.pivots.stop - front.pivots.start
            assembly = _Assembly(count + len(front.rest), fronts.paired)
            if len(front.cells):
                assembly.add(front.cell_places, matrices.take(front.cells, axis=0))
            for child, places in zip(front.children, front.child_places, strict=True):
                assembly.add(places, passed.pop(child))
            self._pivots.append(pivot := _eliminate(assembly.matrix, count, symmetric))
            passed[index] = rest = assembly.matrix[count:, count:]
            if count and len(rest):
                passed[index] = dgemm(-1.0, pivot.right.T, pivot.below, 1.0, rest.T, trans_b=1).T

    def solve(self, forces: Floats) -> Floats:
        """Return K⁻¹·`forces`, for one vector or for each column."""
        values = np.ascontiguousarray(forces.take(self._order, axis=0), dtype=float)
        steps = [
            (values[f.pivots], f.rest, p) for f, p in zip(self._fronts, self._pivots, strict=True)
        ]
        for own, rest, pivot in steps:
            pivot.forward(own)
            values[rest] -= pivot.below.dot(own)
        for own, rest, pivot in reversed(steps):
            own -= pivot.right.dot(values[rest])
            pivot.backward(own)
        solution = np.empty_like(values)
        solution[self._order] = values
        return solution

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
        given = sparse.csc_array(rows)[:, self._order]
        given.sum_duplicates()
        at = np.repeat(np.arange(given.shape[1]), np.diff(given.indptr))
        passed: dict[int, tuple[Ints, Floats]] = {}
        for index, (front, pivot) in enumerate(zip(self._fronts, pivots, strict=True)):
            start, count = front.pivots.start, front.pivots.stop - front.pivots.start
            own = slice(given.indptr[start], given.indptr[start + count])
            inherited = [
                (places, *passed.pop(child))
                for child, places in zip(front.children, front.child_places, strict=True)
                if child in passed
            ]
            reaching = given.indices[own]
            if not inherited and not len(reaching):
                yield reaching, np.empty((count, 0))
                continue
            reaching = np.unique(np.concatenate([reaching, *(some for _, some, _ in inherited)]))
            values = np.zeros((count + len(front.rest), len(reaching)))
            columns = reaching.searchsorted(given.indices[own])
            values[at[own] - start, columns] = given.data[own]
            for places, some, block in inherited:
                values[np.ix_(places, reaching.searchsorted(some))] += block
            pivot.forward(halfway := values[:count])
            passed[index] = reaching, values[count:] - pivot.below @ halfway
            yield reaching, halfway
