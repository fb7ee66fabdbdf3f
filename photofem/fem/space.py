"""Nodes and curved elements of one order on a mesh."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from skfem import CellBasis, MeshTri
from skfem.assembly import Dofs
from skfem.quadrature import get_quadrature
from skfem.refdom import RefTri

from photofem.arrays import Bools, Floats, Ints
from photofem.errors import InputError, show_point
from photofem.fem.element import VERTICES, CurvedMapping, Lagrange, lagrange, lobatto, side_shapes
from photofem.geometry.curves import cross, dot, norm, right_of
from photofem.geometry.mesh import Mesh
from photofem.geometry.outline import Names
from photofem.limits import UNKNOWNS


def count_unknowns(mesh: Mesh, order: int) -> int:
    """Return about how many displacements a mesh has at an order, without building anything."""
    return order**2 * len(mesh.triangles) + order * len(mesh.segments)


@dataclass(frozen=True)
class Sides:
    """Element sides along the mesh's chains, in their order, with the material on the left."""

    chain: Ints
    """The index in `mesh.chains` of each side."""
    cells: Ints
    nodes: Ints
    """(sides, order + 1), from start to end, at the Gauss-Lobatto points."""
    local_ends: Floats
    """(sides, 2, 2): the start and the end in the element's own coordinates."""

    def __getitem__(self, chosen: Bools | Ints) -> "Sides":
        return Sides(
            self.chain[chosen], self.cells[chosen], self.nodes[chosen], self.local_ends[chosen]
        )

    def local(self, s: Floats) -> Floats:
        """Return element coordinates, (sides, len(s), 2), at fractions `s` of each side."""
        start, end = self.local_ends[:, None, 0], self.local_ends[:, None, 1]
        return start + (end - start) * s[:, None]


class Space:
    """Isoparametric elements of one order.

    `nodes` lists the vertices, then the nodes on sides, then (from `outer_nodes` on) those inside
    elements. `cells` gives each element's nodes in the element's order. Its vertices are sorted,
    so an element may run either way round.
    """

    def __init__(self, mesh: Mesh, order: int) -> None:
        if (unknowns := count_unknowns(mesh, order)) > UNKNOWNS:
            raise InputError(
                f"the model needs {unknowns:,} unknowns; the limit is {UNKNOWNS:,}. "
                "Leave out small details, or model one part of it."
            )
        self.mesh, self.order = mesh, order
        topology = self._topology()
        dofs = Dofs(topology, self.element)
        self.cells: Ints = np.ascontiguousarray(dofs.element_dofs.T)
        self.outer_nodes = int(dofs.N) - self.element.interior_dofs * len(self.cells)
        self.nodes = np.empty((dofs.N, 2))
        affine = lagrange(1).table(self.element.doflocs)[:, 0]
        self.nodes[self.cells] = affine @ mesh.points[self.cells[:, :3]]
        self.sides = self._curve_sides()
        self.nodes[self.cells[:, 3 * order :]] = (
            self.element.blending @ self.nodes[self.cells[:, : 3 * order]]
        )

    @property
    def element(self) -> Lagrange:
        """The reference element."""
        return lagrange(self.order)

    @cached_property
    def cell_nodes(self) -> Floats:
        """The positions of each element's nodes: (elements, nodes, 2)."""
        return self.nodes[self.cells]

    def _topology(self) -> Any:
        points, triangles = self.mesh.points.T, np.sort(self.mesh.triangles, axis=1).T
        return MeshTri(np.ascontiguousarray(points), np.ascontiguousarray(triangles))

    def _curve_sides(self) -> Sides:
        """Move the side nodes of every chain onto its curve."""
        mesh, order = self.mesh, self.order
        cells = mesh.left_of(mesh.segments)[0]
        ends = (self.cells[cells, None, :3] == mesh.segments[:, :, None]).argmax(axis=2)
        side = np.array([0, 0, 2, 1])[ends.sum(axis=1)]
        steps = np.arange(order - 1)
        steps = np.where((ends[:, 0] < ends[:, 1])[:, None], steps, steps[::-1])
        inner = self.cells[cells[:, None], 3 + side[:, None] * (order - 1) + steps]
        fractions = lobatto(order)[1:-1]
        self.nodes[inner] = np.concatenate(
            [
                c.edge.curve.points(
                    c.edge.curve.between(c.parameters[:-1], c.parameters[1:], fractions)
                )
                for c in mesh.chains
            ]
        )
        chain = np.repeat(np.arange(len(mesh.chains)), [len(c.vertices) - 1 for c in mesh.chains])
        nodes = np.column_stack([mesh.segments[:, 0], inner, mesh.segments[:, 1]])
        return Sides(chain, cells, nodes, VERTICES[ends])

    def on(self, names: Names) -> Bools:
        """Say which of `sides` lie on the named edges."""
        return np.array([chain.edge.is_named(names) for chain in self.mesh.chains])[
            self.sides.chain
        ]

    @property
    def on_boundary(self) -> Bools:
        """Say which of `sides` have nothing beyond them; a chain may also run inside a body."""
        return self.mesh.left_of(self.mesh.segments[:, ::-1])[0] < 0

    @cached_property
    def joints(self) -> Bools:
        """Say at which vertices the edge runs on smoothly while its curvature jumps."""
        _, normals, speed = self.side_frames(self.sides, np.array([0, 0.01, 0.99, 1]))
        curvature = cross(normals[:, ::2], normals[:, 1::2]) / (0.01 * speed[:, ::3])
        leaving, arriving = np.zeros((2, len(self.mesh.points), 3))
        leaving[self.sides.nodes[:, 0]] = np.column_stack([normals[:, 0], curvature[:, 0]])
        arriving[self.sides.nodes[:, -1]] = np.column_stack([normals[:, 3], curvature[:, 1]])
        sharper = np.maximum(np.abs(leaving[:, 2]), np.abs(arriving[:, 2]))
        jumps = np.abs(leaving[:, 2] - arriving[:, 2]) > 0.1 * sharper + 1e-3 / self.mesh.extent
        joints: Bools = jumps & (dot(leaving, arriving) > 0.99)
        return joints

    def side_frames(self, sides: Sides, s: Floats) -> tuple[Floats, Floats, Floats]:
        """Return points, outward normals and d(length)/ds at fractions `s` of each side."""
        values, slopes = side_shapes(self.order, s)
        nodes = self.nodes[sides.nodes]
        velocity = slopes @ (nodes - nodes[:, :1])
        speed = norm(velocity)
        return values @ nodes, right_of(velocity) / speed[..., None], speed

    def exact_normals(self, sides: Sides) -> Floats:
        """Return the outward normals of the true curves at the nodes of whole chains' sides."""
        tangents = []
        for index in np.unique(sides.chain):
            chain = self.mesh.chains[index]
            curve, t = chain.edge.curve, chain.parameters
            tangents.append(curve.tangents(curve.between(t[:-1], t[1:], lobatto(self.order))))
        return right_of(np.concatenate(tangents))

    def vertex_at(self, point: tuple[float, float]) -> int:
        """Return the mesh vertex nearest to a point."""
        return int(np.argmin(norm(self.mesh.points - point)))

    def basis(self, cells: slice = slice(None), element: Any = None) -> Any:
        """Return scikit-fem's basis on a run of elements; `element` may be a vector of ours."""
        local, weights = get_quadrature(RefTri, min(2 * self.order, 19))
        mapping = CurvedMapping(self.element, self.cell_nodes[cells], local.T)
        a, b, c = np.moveaxis(self.cell_nodes[cells, :3], 1, 0)
        shrunk = mapping.detDF(local) / cross(b - a, c - a)[:, None]
        if not (shrunk > 0).all():
            place = show_point(a[np.argmin(shrunk.min(axis=1))])
            raise InputError(
                f"an element near {place} is turned inside out. Smooth the edge there."
            )
        return CellBasis(
            self._topology(),
            element or self.element,
            mapping,
            quadrature=(local, weights),
            elements=np.arange(len(self.cells))[cells],
            disable_doflocs=True,
        )
