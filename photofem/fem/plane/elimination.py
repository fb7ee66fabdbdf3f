"""Solving a sum of element matrices in two stages: the nodes inside elements, then the outer ones.

A node has `width` unknowns: two in a plane problem, and one or three in those that precondition a
solid. Forces and displacements are arrays of (nodes, width).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dtrtri

from photofem.core.arrays import Floats, Ints
from photofem.fem.frontal.factor import Factor
from photofem.fem.plane.assembly import Partitioned
from photofem.fem.plane.space import Space


@dataclass(frozen=True)
class Freedom:
    """The directions in which some outer `nodes` may move, as columns; a held one is zero.

    `test` holds their partners for forces, which differ only where friction tilts a reaction.
    Both are (nodes, width, width). Every other node is free to move along the axes.
    """

    nodes: Ints
    trial: Floats
    test: Floats

    @classmethod
    def unheld(cls, width: int) -> "Freedom":
        """Return the freedom of a body with no supports."""
        return cls(np.empty(0, dtype=int), *np.empty((2, 0, width, width)))

    def of_forces(self, forces: Floats) -> Floats:
        """Return the components of some forces that no support takes."""
        return self._times(self.test, forces)

    def in_axes(self, components: Floats) -> Floats:
        """Return a displacement along the axes, given its components in the free directions."""
        return self._times(self.trial.transpose(0, 2, 1), components)

    def _times(self, frames: Floats, vectors: Floats) -> Floats:
        product = vectors.copy()
        product[..., self.nodes, :] = (vectors[..., self.nodes, None, :] @ frames)[..., 0, :]
        return product


class Condensation:
    """Static condensation: the inner nodes are eliminated element by element.

    `batches` hold some elements and their matrices. With i for an element's inner unknowns and o
    for its outer ones, `matrices` are the Schur complements K_oo - K_oi·K_ii⁻¹·K_io.
    """

    def __init__(
        self, space: Space, width: int, batches: Iterable[tuple[Ints | slice, Partitioned]]
    ) -> None:
        self._size, self._width = space.outer_nodes, width
        nodes = space.cells[:, : 3 * space.order]
        self.dofs: Ints = np.arange(width * self._size).reshape(-1, width).take(nodes, axis=0)
        self.dofs = self.dofs.reshape(len(nodes), -1)
        count, outer = self.dofs.shape
        inner = width * space.cells.shape[1] - outer
        self.matrices = np.empty((count, outer, outer))
        self._inverse = np.empty((count, inner, inner))
        self._response = np.empty((count, inner, outer))
        for cells, blocks in batches:
            self._inverse[cells] = inverse = _inverses(blocks.ii)
            self._response[cells] = response = inverse @ blocks.io
            passed = blocks.io.transpose(0, 2, 1) @ response
            self.matrices[cells] = np.subtract(blocks.oo, passed, out=passed)

    def gathered(self, per_cell: Floats) -> Floats:
        """Return the sum, at each outer node, of the elements' forces on it."""
        sums: Any = np.bincount(self.dofs.ravel(), per_cell.ravel(), self._width * self._size)
        return np.reshape(sums, (-1, self._width))

    def passed_on(self, forces: Floats) -> Floats:
        """Return the forces on the outer nodes, with those that reach them from the inner ones."""
        outer, inner = forces[: self._size], forces[self._size :]
        if not inner.any():
            return outer
        return outer - self.gathered(inner.reshape(len(self.dofs), 1, -1) @ self._response)

    def filled(self, outer: Floats, forces: Floats | None = None) -> Floats:
        """Return the displacement of every node, given that of the outer ones, and any forces."""
        inside = self._response @ -outer.ravel()[self.dofs][..., None]
        if forces is not None and (inner := forces[self._size :]).any():
            inside += self._inverse @ inner.reshape(len(self.dofs), -1, 1)
        return np.concatenate([outer, inside.reshape(-1, self._width)])


class OuterNodes:
    """The condensed matrices, factorised in the free directions."""

    def __init__(self, space: Space, matrices: Floats, freedom: Freedom) -> None:
        self._size, self.freedom = space.outer_nodes, freedom
        nodes, self._width = space.cells[:, : 3 * space.order], freedom.trial.shape[-1]
        is_held = np.zeros(self._size, dtype=bool)
        is_held[freedom.nodes] = True
        turned = np.flatnonzero(is_held[nodes].any(axis=1))
        symmetric = np.array_equal(freedom.test, freedom.trial)
        frames = self._at_every_node(freedom.trial)[nodes[turned]]
        trial = test = _block_diagonal(frames)
        if not symmetric:
            test = _block_diagonal(self._at_every_node(freedom.test)[nodes[turned]])
        plain = matrices[turned]
        framed = test.transpose(0, 2, 1) @ (plain @ trial)
        cells, held = np.nonzero(~frames.any(axis=2).reshape(trial.shape[:2]))
        framed[cells, held, held] = 1  # a row of the identity stands for each held direction
        matrices[turned] = framed  # for a moment: a copy of them all would be large
        self._factor = Factor(space.fronts(self._width), matrices, symmetric=symmetric)
        matrices[turned] = plain

    def _at_every_node(self, frames: Floats) -> Floats:
        every = np.eye(self._width)[None].repeat(self._size, axis=0)
        every[self.freedom.nodes] = frames
        return every

    def under(self, forces: Floats) -> Floats:
        """Return the displacement under forces on the outer nodes, or under each of several sets.

        The supports stand still, and the factorisation's round-off is left in.
        """
        framed = self.freedom.of_forces(forces).reshape(*forces.shape[:-2], -1)
        return self.freedom.in_axes(self._factor.solve(framed.T).T.reshape(forces.shape))

    def influence(self, motions: sparse.csr_array, forces: sparse.csr_array) -> Floats:
        """Return B·K⁻¹·Fᵀ, for sparse rows B of motions and F of forces on the outer nodes."""
        diagonal, count = np.arange(self._size + 1), self._width * self._size
        trial, test = (
            sparse.bsr_array((self._at_every_node(frames), diagonal[:-1], diagonal)).tocsr()
            for frames in (self.freedom.trial, self.freedom.test)
        )
        return self._factor.influence(motions[:, :count] @ trial, forces[:, :count] @ test)


def _inverses(matrices: Floats) -> Floats:
    """Invert symmetric matrices: as L⁻ᵀ·L⁻¹ where they are definite, which takes half the time."""
    if not matrices.size:
        return matrices
    try:
        roots = np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        return np.linalg.inv(matrices)
    for upper in roots.transpose(0, 2, 1):
        dtrtri(upper, overwrite_c=1)
    inverses: Floats = roots.transpose(0, 2, 1) @ roots.copy()
    return inverses


def _block_diagonal(blocks: Floats) -> Floats:
    """Return each element's matrix of its nodes' frames, given as (elements, nodes, n, n)."""
    count, nodes, width = blocks.shape[:3]
    matrices = np.zeros((count, nodes, width, nodes, width))
    matrices[:, np.arange(nodes), :, np.arange(nodes)] = blocks.transpose(1, 0, 2, 3)
    return matrices.reshape(count, width * nodes, width * nodes)
