"""One linear solve of a problem on a given mesh."""

import numpy as np

from photofem.core.arrays import Floats, Point
from photofem.fem.plane.assembly import edge_tractions, nodal_forces
from photofem.fem.plane.field import EdgeLoading, Field
from photofem.fem.plane.restraint import Restraint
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
REDUNDANT = _SINKS.format("its share of the load")


def solve_field(
    problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...] = ()
) -> Field:
    """Return the field at one order, with the supports' reactions."""
    space = Space(mesh, order)
    system = System(space, problem.elasticity, problem.supports)
    forces = nodal_forces(space, problem.elasticity, problem.loads)
    system.restraint.check_balance(forces)
    displacement, residual = system.respond(forces)
    return field_of(problem, space, system.restraint, displacement, forces, residual, singularities)


def field_of(
    problem: Problem,
    space: Space,
    restraint: Restraint,
    displacement: Floats,
    forces: Floats,
    residual: Floats,
    singularities: tuple[Singularity, ...],
) -> Field:
    """Return a solved body, given the forces on its nodes and those that its supports supply."""
    noticeable = 1e-4 * float(norm(forces).sum() + norm(residual).sum())
    shares = zip(problem.supports, restraint.reactions(residual), strict=True)
    reactions = {support.name: as_point(share.sum(axis=0)) for support, share in shares}
    pins, idle = _point_supports(problem, reactions, noticeable)
    redundant = restraint.points_are_redundant(residual, noticeable)
    held = [~space.on_boundary, *(space.on(support.on) for support in problem.supports)]
    if problem.elasticity.axisymmetric:
        held.append(
            np.abs(space.nodes[space.sides.nodes, 0]).max(axis=1) < 1e-9 * space.mesh.extent
        )
    tractions = edge_tractions(space, problem.elasticity, problem.edge_loads)
    return Field(
        space,
        problem.elasticity,
        displacement,
        EdgeLoading(tractions, ~np.any(held, axis=0)),
        singularities=(*(s for s in singularities if s.wedge or s.point not in idle), *pins),
        reactions=reactions,
        stress_doubt=REDUNDANT if redundant else "",
        displacement_doubt=_SINKS.format("displacements") if pins else "",
    )


def _point_supports(
    problem: Problem, reactions: dict[str, Point], noticeable: float
) -> tuple[list[Singularity], set[Point]]:
    """Return the held points that pass a force to the body, and those that pass none."""
    forces = [(s.at, reactions[s.name]) for s in problem.supports if s.at is not None]
    pins, idle = [], set()
    for point in dict.fromkeys(point for point, _ in forces):
        loads = ((load.at, load.force) for load in problem.point_loads)
        if norm(np.sum([f for at, f in (*forces, *loads) if at == point], axis=0)) > noticeable:
            pins.append(point_force(point, problem.outline.size, "support"))
        else:
            idle.add(point)
    return pins, idle
