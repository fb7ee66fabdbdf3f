"""One linear solve of a problem on a given mesh."""

import numpy as np

from photofem.fem.plane.assembly import nodal_forces
from photofem.fem.plane.field import Field
from photofem.fem.plane.space import Space
from photofem.fem.plane.system import System
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity, point_force
from photofem.geometry.curves import as_point, norm
from photofem.geometry.meshing.mesh import Mesh

_SINKS = (
    "a point support carries load, and sinks without limit as the mesh is refined, so {} cannot "
    "be bounded. Support a short edge instead."
)


def solve_field(
    problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...] = ()
) -> Field:
    """Return the field at one order, with the supports' reactions."""
    space = Space(mesh, order)
    system = System(space, problem.elasticity, problem.supports)
    forces = nodal_forces(space, problem.elasticity, problem.loads)
    system.restraint.check_balance(forces)
    displacement = system.solve(forces)
    residual = system.residual(displacement, forces)
    noticeable = 1e-4 * float(norm(forces).sum() + norm(residual).sum())
    reactions, pins = {}, []
    for support, shares in zip(problem.supports, system.restraint.reactions(residual), strict=True):
        reactions[support.name] = as_point(total := shares.sum(axis=0))
        if support.at is not None and norm(total) > noticeable:
            pins.append(point_force(support.at, problem.outline.size, "support"))
    redundant = system.restraint.points_are_redundant(residual, noticeable)
    touched = [space.on(s.on) for s in problem.supports] + [
        space.on(e.on) for e in problem.edge_loads
    ]
    return Field(
        space,
        problem.elasticity,
        displacement,
        free_sides=~np.any([~space.on_boundary, *touched], axis=0),
        singularities=(*singularities, *pins),
        reactions=reactions,
        stress_doubt=_SINKS.format("its share of the load") if redundant else "",
        displacement_doubt=_SINKS.format("displacements") if pins else "",
    )
