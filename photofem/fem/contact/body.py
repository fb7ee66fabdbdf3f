"""One body of a contact problem, factorised once."""

import numpy as np
from scipy import sparse
from scipy.linalg import qr

from photofem.core.arrays import Floats, Point
from photofem.fem.plane.assembly import nodal_forces
from photofem.fem.plane.restraint import Restraint
from photofem.fem.plane.space import Space
from photofem.fem.plane.system import System
from photofem.fem.problem import Problem, Support
from photofem.geometry.curves import as_point
from photofem.geometry.meshing.mesh import Mesh


class CondensedBody(System):
    """A body pinned against its free motions. Those become unknowns, so the pins carry nothing.

    The pins are far apart. Round-off in their force would show as stress in a tiny element, so a
    body with `graded_corners` is pinned where its elements are large.
    """

    def __init__(
        self, problem: Problem, mesh: Mesh, order: int, *, graded_corners: bool = False
    ) -> None:
        space = Space(mesh, order)
        self.problem = problem
        self.supported = Restraint(space, problem.supports, axisymmetric=False)
        self.free_motions = self.supported.free_motions
        pins = []
        if count := len(self.free_motions):
            sizes = np.full(len(mesh.points), np.inf if graded_corners else 1.0)
            if graded_corners:
                np.minimum.at(sizes, mesh.triangles, mesh.sizes[:, None])
            at_vertices = (self.free_motions[:, : len(sizes)] * sizes[:, None]).reshape(count, -1)
            for index in qr(at_vertices, mode="r", pivoting=True)[1][:count]:
                point = as_point(mesh.points[index // 2])
                pins.append(Support("pin", "y" if index % 2 else "x", at=point))
        super().__init__(space, problem.elasticity, [*problem.supports, *pins])
        self.loads = nodal_forces(space, problem.elasticity, problem.loads)

    def is_held(self, point: Point, direction: Floats) -> bool:
        """Say whether the supports stop the vertex nearest a point from moving in a direction."""
        vertex = self.space.vertex_at(point)
        free = self.supported.frames[vertex, :, self.supported.held[vertex] :]
        return bool(np.all(np.abs(direction @ free) < 1e-6))

    def compliance(self, motions: sparse.csr_array, loaded: Floats) -> Floats:
        """Return B·K⁻¹·Bᵀ for motions B of boundary nodes, in the `loaded` columns only."""
        columns = np.flatnonzero(loaded)
        matrix = np.zeros((len(loaded), len(loaded)))
        matrix[:, columns] = self.outer.influence(motions, motions[columns])
        return matrix
