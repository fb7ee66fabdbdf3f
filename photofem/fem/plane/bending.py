"""Solves whose load is not known beforehand: pure bending, and a load that reaches a deflection."""

import numpy as np

from photofem.core.arrays import Floats
from photofem.fem.plane.assembly import edge_tractions, nodal_forces
from photofem.fem.plane.field import EdgeLoading, Field
from photofem.fem.plane.space import Space
from photofem.fem.plane.system import System
from photofem.fem.problem import Problem, Support
from photofem.fem.singularities import Singularity
from photofem.geometry.meshing.symmetry import MIDDLE, MirroredMesh


def section_turn(points: Floats) -> Floats:
    """Return the displacements of a plane section turned clockwise about y = 0, per radian."""
    return np.column_stack([points[:, 1], np.zeros(len(points))])


class PureBending:
    """One symmetric cell of an endless bar along x, which can be bent by any moment.

    The problem's two supports hold the end faces along x, the second with `section_turn`. Both are
    planes of symmetry, so both stay plane. The second is turned and shifted until it carries the
    moment and no force. The cell's middle is such a plane too, so only its right half is solved.
    """

    def __init__(self, problem: Problem, mesh: MirroredMesh, order: int) -> None:
        self._problem, self._axis, self._space = problem, mesh.axis, Space(mesh, order)
        half, moving = Space(mesh.half, order), problem.supports[1]
        self._system = System(half, problem.elasticity, (Support(MIDDLE, "x", MIDDLE), moving))
        self._step = mesh.half.extent  # a shift about as large as a turn of one radian makes
        starts = np.zeros((2, half.outer_nodes, 2))
        starts[0] = self._system.restraint.start
        starts[1, half.sides.nodes[half.on(moving.on)], 0] = self._step
        self._outer, residuals = self._system.balance(starts, 0 * starts)
        face = starts[1, :, 0].nonzero()[0]
        pulls = residuals[:, face, 0]
        self._forces, self._moments = pulls.sum(axis=1), pulls @ half.nodes[face, 1]

    def shape(self, turn: float, shift: float) -> Floats:
        """Return every node's displacement, for a mix of a turn and a shift of the second face."""
        system, outer = self._system, turn * self._outer[0] + shift * self._outer[1]
        own = system.at_rest(system.condensed.filled(outer)).view(complex)[system.space.cells, 0]
        moved = np.empty(len(self._space.nodes), dtype=complex)  # each as x + iy
        moved[self._space.cells] = np.concatenate([own, -own.conj()])
        # A rigid motion brings the first face back to where it is held.
        moved += shift * self._step - 1j * turn * (self._space.nodes @ [1, 1j] - self._axis)
        return moved[:, None].view(float)

    def field(self, moment: float, singularities: tuple[Singularity, ...]) -> Field:
        """Return the field of a moment, which stretches the top if it is positive."""
        space, law, (by_turn, by_shift) = self._space, self._problem.elasticity, self._forces
        mix = np.array([by_shift, -by_turn])  # which makes no force
        still, moving = (space.on(support.on) for support in self._problem.supports)
        displacement = self.shape(*(moment / (mix @ self._moments) * mix))
        loading = EdgeLoading(edge_tractions(space, law, ()), ~(still | moving))
        return Field(space, law, displacement, loading, singularities)


def load_work(problem: Problem, field: Field) -> float:
    """Return the problem's loads times the field's displacements, in N·mm."""
    forces = nodal_forces(field.space, problem.elasticity, problem.loads)
    return float((forces * field.displacement).sum())
