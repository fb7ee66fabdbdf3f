"""The stiffness of a supported body, factorised once for any number of loads."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgeqp3

from photofem.core.arrays import Bools, Floats, Ints
from photofem.fem.elasticity import Elasticity
from photofem.fem.frontal.factor import Factor
from photofem.fem.plane.assembly import element_stiffness, inertia
from photofem.fem.plane.restraint import Restraint
from photofem.fem.plane.space import Space
from photofem.fem.problem import Support

_BATCH = 128  # elements assembled at a time: few enough to stay in the cache
_CORRECTIONS = 8  # solves of iterative refinement, which removes the factorisation's round-off
_BALANCED = 1e-10  # of the loads: forces left over that need no correction
_NEGLIGIBLE = 1e-6  # a correction this small leaves an error of about its square


class System:
    """Solves K·u = f. The nodes inside elements are eliminated element by element."""

    def __init__(self, space: Space, elasticity: Elasticity, supports: Sequence[Support]) -> None:
        self.space, self._axisymmetric = space, elasticity.axisymmetric
        self.restraint = Restraint(space, supports, axisymmetric=elasticity.axisymmetric)
        outer = 6 * space.order
        dofs = np.arange(space.nodes.size, dtype=int).reshape(-1, 2)
        self._cell_dofs: Ints = dofs[space.cells[:, : outer // 2]].reshape(-1, outer)
        places = space.nodes.ravel()[self._cell_dofs].view(complex)
        self._spokes = places - places[:, :1]
        count, inner = len(space.cells), 2 * space.cells.shape[1] - outer
        self._matrices = np.empty((count, outer, outer))
        self._inner_inverse = np.empty((count, inner, inner))
        self._inner_response = np.empty((count, inner, outer))
        for alike in (np.flatnonzero(space.curved), np.flatnonzero(~space.curved)):
            for cells in (alike[i : i + _BATCH] for i in range(0, len(alike), _BATCH)):
                self._condense(cells, element_stiffness(space, elasticity, cells))
        self._free = self._choose_unknowns()
        self._factor = self._factorise(symmetric=not any(any(s.drag) for s in supports))
        # Weighing by volume, not by node, gives a floating body the same rest on every mesh.
        self._weights = motions = self.restraint.free_motions
        if len(motions):
            masses = inertia(space, elasticity, motions)
            mixing = np.linalg.inv(np.einsum("mni,kni->mk", masses, motions))
            self._weights = np.tensordot(mixing, masses, 1)

    def _condense(self, cells: Ints, matrices: Floats) -> None:
        """Keep the Schur complement on the outer unknowns, K_ii⁻¹, and K_ii⁻¹·K_io."""
        outer = self._matrices.shape[1]
        self._inner_inverse[cells] = inverse = np.linalg.inv(matrices[:, outer:, outer:])
        self._inner_response[cells] = response = inverse @ matrices[:, outer:, :outer]
        passed = matrices[:, :outer, outer:] @ response
        self._matrices[cells] = np.subtract(matrices[:, :outer, :outer], passed, out=passed)

    def _choose_unknowns(self) -> Bools:
        """Say which directions of the nodes' frames are free, less one for each rigid motion."""
        restraint = self.restraint
        free: Bools = (np.arange(2) >= restraint.held[:, None]).ravel()
        if count := len(restraint.free_motions):
            motions = restraint.free_motions
            # Of the vertices' directions, hold those that the motions move most (pivoted QR).
            vertices = len(self.space.mesh.points)
            framed = _in_frames(restraint.frames[:vertices], motions[:, :vertices])
            framed = framed.reshape(count, -1) * free[: 2 * vertices]
            free[dgeqp3(framed, lwork=3 * framed.size + 1)[1][:count] - 1] = False
        return free

    def _factorise(self, *, symmetric: bool) -> Factor:
        """Factorise in the nodes' frames, with a row of the identity for each held direction."""
        restraint, free = self.restraint, self._free[self._cell_dofs]
        turned = np.flatnonzero(~free.all(axis=1))
        nodes = self.space.cells[turned, : 3 * self.space.order]
        trial, test = (
            block_diagonal(frames[nodes]) * free[turned, None]
            for frames in (restraint.frames, restraint.test_frames)
        )
        plain = self._matrices[turned]
        framed = test.transpose(0, 2, 1) @ plain @ trial
        cells, held = np.nonzero(~free[turned])
        framed[cells, held, held] = 1
        self._matrices[turned] = framed  # for a moment: a copy of them all would be large
        factor = Factor(self.space.fronts(2), self._matrices, symmetric=symmetric)
        self._matrices[turned] = plain
        return factor

    def influence(self, motions: sparse.csr_array, forces: sparse.csr_array) -> Floats:
        """Return B·K⁻¹·Fᵀ, for rows B of motions and F of forces, on x and y of the outer nodes."""
        count, free = self.space.outer_nodes, self._free.reshape(-1, 1, 2)
        trial, test = (
            sparse.bsr_array((frames * free, np.arange(count), np.arange(count + 1))).tocsr()
            for frames in (self.restraint.frames, self.restraint.test_frames)
        )
        return self._factor.influence(
            motions[:, : 2 * count] @ trial, forces[:, : 2 * count] @ test
        )

    def under(self, forces: Floats) -> Floats:
        """Return the displacement under forces on the outer nodes: both are ([sets,] nodes, 2).

        The supports stand still, and the factorisation's round-off is left in.
        """
        framed = _in_frames(self.restraint.test_frames, forces).reshape(*forces.shape[:-2], -1)
        moved = self._factor.solve((framed * self._free).T).T.reshape(forces.shape)
        return _in_frames(self.restraint.frames.transpose(0, 2, 1), moved)

    def _gather(self, per_cell: Floats) -> Floats:
        size = 2 * self.space.outer_nodes
        sums: Any = np.bincount(self._cell_dofs.ravel(), per_cell.ravel(), size)
        return np.reshape(sums, (-1, 2))

    def _inner(self, forces: Floats) -> Floats:
        return forces[self.space.outer_nodes :].reshape(len(self.space.cells), -1, 1)

    def _deformation(self, displacement: Floats) -> Floats:
        """Return each element's outer displacements, less its rigid motion.

        That motion makes no force, but in a slender part it is so large that its round-off would.
        """
        moved = displacement.ravel()[self._cell_dofs].view(complex)  # each as x + iy
        if self._axisymmetric:
            moved -= 1j * moved[:, :1].imag
        else:
            moved -= moved[:, :1]
            moved -= 1j * (moved[:, 1:2] / self._spokes[:, 1:2]).imag * self._spokes
        return moved.view(float)[..., None]

    def _passed_on(self, forces: Floats) -> Floats:
        """Return the forces on the outer nodes, with those that reach them from the inner ones."""
        outer, inner = forces[: self.space.outer_nodes], self._inner(forces)
        if not inner.any():
            return outer
        return outer - self._gather(self._inner_response.transpose(0, 2, 1) @ inner)

    def _resisting(self, displacement: Floats) -> Floats:
        return self._gather(self._matrices @ self._deformation(displacement))

    def residual(self, displacement: Floats, forces: Floats) -> Floats:
        """Return K·u - f on the outer nodes: the forces that the supports must supply."""
        return self._resisting(displacement) - self._passed_on(forces)

    def solve(self, forces: Floats) -> Floats:
        """Return the displacement of every node, with no part in a free rigid motion.

        The part of the forces that drives a free motion is left out, as inertia would take it.
        """
        motions = self.restraint.free_motions
        if len(motions):
            forces = forces - _mixed(self._weights, motions, forces)
        outer, last, loads = self.restraint.start, np.inf, self._passed_on(forces)
        first = 0.0
        for _ in range(_CORRECTIONS):
            wanting = loads - self._resisting(outer) if outer.any() else loads
            framed = _in_frames(self.restraint.test_frames, wanting).ravel()
            if (unmet := float(np.abs(framed) @ self._free)) <= _BALANCED * first:
                break
            step, first = self.under(wanting), first or unmet
            if (size := float(np.abs(step).max())) >= last:
                break
            outer, last = outer + step, size
            if size <= _NEGLIGIBLE * np.abs(outer).max():
                break
        displacement = self.filled(outer)
        if (inner := self._inner(forces)).any():
            displacement[len(outer) :] += (self._inner_inverse @ inner).reshape(-1, 2)
        if len(motions):
            displacement -= _mixed(motions, self._weights, displacement)
        return displacement

    def filled(self, outer: Floats) -> Floats:
        """Return the displacement of every node, given that of the outer ones and no inner load."""
        inner = self._inner_response @ outer.ravel()[self._cell_dofs][..., None]
        return np.concatenate([outer, -inner.reshape(-1, 2)])


def _mixed(shapes: Floats, gauges: Floats, field: Floats) -> Floats:
    """Return the sum of `shapes`, each times the product of its gauge with a field."""
    amounts = gauges.reshape(len(gauges), -1) @ field.ravel()
    return (amounts @ shapes.reshape(len(shapes), -1)).reshape(field.shape)


def _in_frames(frames: Floats, vectors: Floats) -> Floats:
    """Return the product of each node's vector with the two columns of its frame."""
    return vectors[..., :1] * frames[:, 0] + vectors[..., 1:] * frames[:, 1]


def block_diagonal(blocks: Floats) -> Floats:
    """Return each element's matrix of its nodes' frames, given as (elements, nodes, n, n)."""
    count, nodes, width = blocks.shape[:3]
    matrices = np.zeros((count, nodes, width, nodes, width))
    matrices[:, np.arange(nodes), :, np.arange(nodes)] = blocks.transpose(1, 0, 2, 3)
    return matrices.reshape(count, width * nodes, width * nodes)
