"""Solves whose load is not known beforehand: pure bending, and a load that reaches a deflection."""

import numpy as np

from photofem.core.arrays import Floats
from photofem.fem.plane.assembly import edge_tractions, nodal_forces
from photofem.fem.plane.field import EdgeLoading, Field
from photofem.fem.plane.space import Space
from photofem.fem.plane.system import System
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity
from photofem.geometry.meshing.mesh import Mesh


def section_turn(points: Floats) -> Floats:
    """Return the displacements of a plane section turned clockwise about y = 0, per radian."""
    return np.column_stack([points[:, 1], np.zeros(len(points))])


def solve_bending(
    problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...], moment: float
) -> tuple[Field, tuple[Floats, Floats]]:
    """Bend one cell of an endless bar along x; a positive moment stretches its top.

    The problem's two supports hold the end faces along x, the second with `section_turn`. Both are
    planes of symmetry, so both stay plane. The second is turned and shifted until it carries the
    moment and no force. Returns the field, and the displacements of that turn and that shift.
    """
    space, (still, moving) = Space(mesh, order), problem.supports
    system = System(space, problem.elasticity, problem.supports)
    unloaded = np.zeros_like(space.nodes)
    face = np.unique(space.sides[space.on(moving.on)].nodes)
    turned = system.solve(unloaded)
    system.restraint.start[face, 0] = 1.0
    shifted = system.solve(unloaded)
    pulls = np.array([system.residual(shape, unloaded)[face, 0] for shape in (turned, shifted)])
    turn, shift = np.linalg.solve([pulls.sum(axis=1), pulls @ space.nodes[face, 1]], [0, moment])
    free = ~space.on(still.on) & ~space.on(moving.on)
    loading = EdgeLoading(edge_tractions(space, problem.elasticity, ()), free)
    displacement = turn * turned + shift * shifted
    return Field(space, problem.elasticity, displacement, loading, singularities), (turned, shifted)


def load_work(problem: Problem, field: Field) -> float:
    """Return the problem's loads times the field's displacements, in N·mm."""
    forces = nodal_forces(field.space, problem.elasticity, problem.loads)
    return float((forces * field.displacement).sum())
