"""Nodes and curved elements of one order on a mesh."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from skfem import CellBasis, MeshTri
from skfem.assembly import Dofs

from photofem.core.arrays import Bools, Floats, Ints, Point
from photofem.core.errors import InputError, show_point
from photofem.core.limits import UNKNOWNS
from photofem.fem.frontal.tree import Fronts, FrontTree
from photofem.fem.plane.element import (
    CurvedMapping,
    Lagrange,
    along_sides,
    lagrange,
    lobatto,
    quadrature,
    side_table,
)
from photofem.geometry.curves import Line, cross, dot, norm, right_of
from photofem.geometry.meshing.mesh import Mesh
from photofem.geometry.outline import Names


def count_unknowns(mesh: Mesh, order: int) -> int:
    """Return about how many displacements a mesh has at an order, without building anything."""
    return order**2 * len(mesh.triangles) + order * len(mesh.segments)


class _SortedTriangles(MeshTri):  # type: ignore[misc]
    """scikit-fem's mesh, with a search for sides that is quicker than its general one."""

    @staticmethod
    def build_entities(t: Ints, indices: Any, sort: bool = True) -> tuple[Ints, Ints]:
        count, (low, high) = int(t.max()) + 1, t[np.transpose(indices)].astype(int)
        keys, of_cells = np.unique(low * count + high, return_inverse=True)
        return np.array(np.divmod(keys, count)), of_cells.reshape(low.shape)


class _Topology:
    """What the spaces of all orders on one mesh share."""

    def __init__(self, mesh: Mesh) -> None:
        triangles = np.sort(mesh.triangles, axis=1)
        self.skfem: Any = _SortedTriangles(mesh.points.T.copy(), triangles.T.copy())
        self.cells = mesh.left_of(mesh.segments)[0]
        self.ends = (triangles[self.cells, None] == mesh.segments[:, :, None]).argmax(axis=2)
        counts = [len(chain.vertices) - 1 for chain in mesh.chains]
        self.chain = np.repeat(np.arange(len(counts)), counts)
        self.starts: list[int] = np.cumsum([0, *counts]).tolist()
        self.on_boundary: Bools = mesh.left_of(mesh.segments[:, ::-1])[0] < 0
        self.vertices: dict[Point, int] = {}
        self.bent = [i for i, c in enumerate(mesh.chains) if not isinstance(c.edge.curve, Line)]
        self.curved = np.zeros(len(triangles), dtype=bool)
        for index in self.bent:
            self.curved[self.cells[self.starts[index] : self.starts[index + 1]]] = True

    @cached_property
    def tree(self) -> FrontTree:
        sides = self.skfem.t2f + self.skfem.nvertices
        return FrontTree(np.concatenate([self.skfem.t, sides]).T.astype(int))


_TOPOLOGIES: WeakKeyDictionary[Mesh, _Topology] = WeakKeyDictionary()


@dataclass(frozen=True)
class Sides:
    """Element sides along the mesh's chains, in their order, with the material on the left."""

    chain: Ints
    """The index in `mesh.chains` of each side."""
    cells: Ints
    nodes: Ints
    """(sides, order + 1), from start to end, at the Gauss-Lobatto points."""
    ends: Ints
    """(sides, 2): which of the element's three vertices are the start and the end."""

    def __getitem__(self, chosen: Bools | Ints) -> "Sides":
        return Sides(self.chain[chosen], self.cells[chosen], self.nodes[chosen], self.ends[chosen])

    def local(self, s: Floats) -> Floats:
        """Return element coordinates, (sides, len(s), 2), at fractions `s` of each side."""
        return along_sides(s)[self.ends[:, 0], self.ends[:, 1]]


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
        self._fronts: dict[int, Fronts] = {}
        self._frames: dict[bytes, tuple[Floats, Floats, Floats]] = {}
        if mesh not in _TOPOLOGIES:
            _TOPOLOGIES[mesh] = _Topology(mesh)
        self._topology = shared = _TOPOLOGIES[mesh]
        self.curved = shared.curved
        """Says which elements have a side that is not straight."""
        self.on_boundary = shared.on_boundary
        """Says which of `sides` have nothing beyond them; a chain may also run inside a body."""
        self._dofs = dofs = Dofs(shared.skfem, self.element)
        self.cells: Ints = np.ascontiguousarray(dofs.element_dofs.T)
        self.outer_nodes = int(dofs.N) - self.element.interior_dofs * len(self.cells)
        start, end = mesh.points[shared.skfem.facets, None]
        on_sides = start + (end - start) * lobatto(order)[1:-1, None]
        inner = np.empty((dofs.N - self.outer_nodes, 2))
        self.nodes = np.concatenate([mesh.points, on_sides.reshape(-1, 2), inner])
        self.sides = self._curve_sides()
        round_cells = self.nodes.take(self.cells[:, : 3 * order], axis=0)
        self.nodes[self.outer_nodes :] = (self.element.blending @ round_cells).reshape(-1, 2)

    @property
    def element(self) -> Lagrange:
        """The reference element."""
        return lagrange(self.order)

    @cached_property
    def cell_nodes(self) -> Floats:
        """The positions of each element's nodes: (elements, nodes, 2)."""
        return self.nodes.take(self.cells, axis=0)

    def summed(self, per_cell: Floats) -> Floats:
        """Add up values at each element's nodes, (..., elements, nodes), into (..., all nodes)."""
        nodes = self.cells.ravel()
        sums = [np.bincount(nodes, row) for row in per_cell.reshape(-1, nodes.size)]
        return np.reshape(sums, (*per_cell.shape[:-2], len(self.nodes)))

    def fronts(self, components: int) -> Fronts:
        """Return how to eliminate the outer nodes' unknowns, with `components` at each node."""
        if components not in self._fronts:
            per_side = components * (self.order - 1)
            self._fronts[components] = self._topology.tree.fronts(components, per_side)
        return self._fronts[components]

    def _curve_sides(self) -> Sides:
        """Move the side nodes of every chain onto its curve."""
        mesh, order, shared = self.mesh, self.order, self._topology
        cells, ends = shared.cells, shared.ends
        side = np.array([0, 0, 2, 1])[ends.sum(axis=1)]
        steps = np.arange(order - 1)
        steps = np.where((ends[:, 0] < ends[:, 1])[:, None], steps, steps[::-1])
        inner = self.cells[cells[:, None], 3 + side[:, None] * (order - 1) + steps]
        for index in shared.bent:
            curve, t = mesh.chains[index].edge.curve, mesh.chains[index].parameters
            own = inner[shared.starts[index] : shared.starts[index + 1]]
            self.nodes[own] = curve.points(curve.between(t[:-1], t[1:], lobatto(order)[1:-1]))
        nodes = np.column_stack([mesh.segments[:, 0], inner, mesh.segments[:, 1]])
        return Sides(shared.chain, cells, nodes, ends)

    def on(self, names: Names) -> Bools:
        """Say which of `sides` lie on the named edges."""
        chosen, starts = np.zeros(len(self.sides.chain), dtype=bool), self._topology.starts
        for name in [names] if isinstance(names, str) else names:
            for index in self.mesh.chains_named.get(name, ()):
                chosen[starts[index] : starts[index + 1]] = True
        return chosen

    @cached_property
    def joints(self) -> Bools:
        """Say at which vertices the edge runs on smoothly while its curvature jumps."""
        _, normals, speed = self.side_frames(self.sides, np.array([0, 0.01, 0.99, 1]))
        curvature = cross(normals[:, ::2], normals[:, 1::2]) / (0.01 * speed[:, ::3])
        noise = 1e-12 * self.mesh.extent / speed[:, 0] ** 2  # round-off, in tiny elements
        leaving, arriving = np.zeros((2, len(self.mesh.points), 4))
        leaving[self.sides.nodes[:, 0]] = np.column_stack([normals[:, 0], curvature[:, 0], noise])
        arriving[self.sides.nodes[:, -1]] = np.column_stack([normals[:, 3], curvature[:, 1], noise])
        sharper = np.maximum(np.abs(leaving[:, 2]), np.abs(arriving[:, 2]))
        least = 0.1 * sharper + 1e-3 / self.mesh.extent + leaving[:, 3] + arriving[:, 3]
        jumps = np.abs(leaving[:, 2] - arriving[:, 2]) > least
        joints: Bools = jumps & (dot(leaving, arriving) > 0.99)
        return joints

    def side_frames(self, sides: Sides, s: Floats) -> tuple[Floats, Floats, Floats]:
        """Return points, outward normals and d(length)/ds at fractions `s` of each side."""
        values, slopes = side_table(self.order, s)
        nodes = self.nodes[sides.nodes]
        velocity = slopes @ (nodes - nodes[:, :1])
        speed = norm(velocity)
        return values @ nodes, right_of(velocity) / speed[..., None], speed

    def all_frames(self, s: Floats) -> tuple[Floats, Floats, Floats]:
        """Return `side_frames` of all the `sides`, remembered: each load asks for them again."""
        if (key := s.tobytes()) not in self._frames:
            self._frames[key] = self.side_frames(self.sides, s)
        return self._frames[key]

    def exact_normals(self, sides: Sides) -> Floats:
        """Return the outward normals of the true curves at the nodes of whole chains' sides."""
        tangents = []
        for index in sorted(set(sides.chain.tolist())):
            chain = self.mesh.chains[index]
            curve, t = chain.edge.curve, chain.parameters
            tangents.append(curve.tangents(curve.between(t[:-1], t[1:], lobatto(self.order))))
        return right_of(np.concatenate(tangents))

    def vertex_at(self, point: tuple[float, float]) -> int:
        """Return the mesh vertex nearest to a point."""
        known, key = self._topology.vertices, (point[0], point[1])
        if key not in known:
            known[key] = int(((self.mesh.points - point) ** 2).sum(axis=1).argmin())
        return known[key]

    def mapping(self, cells: Ints | slice) -> CurvedMapping:
        """Return the mapping of some elements at the points of `quadrature`."""
        local, nodes = quadrature(self.order)[0], self.cell_nodes[cells]
        mapping = CurvedMapping(self.element, nodes, local.T)
        sides = nodes[:, 1:3] - nodes[:, :1]
        shrunk = mapping.detDF(local) / cross(sides[:, 0], sides[:, 1])[:, None]
        if not (shrunk > 0).all():
            place = show_point(nodes[np.argmin(shrunk.min(axis=1)), 0])
            raise InputError(
                f"an element near {place} is turned inside out. Smooth the edge there."
            )
        return mapping

    def basis(self, cells: Ints | slice = slice(None), element: Any = None) -> Any:
        """Return scikit-fem's basis on some elements; `element` may be a vector of ours.

        The solver assembles without it. It lets scikit-fem's own assembly check ours.
        """
        return CellBasis(
            self._dofs.topo,
            element or self.element,
            self.mapping(cells),
            quadrature=quadrature(self.order),
            elements=np.arange(len(self.cells))[cells],
            dofs=None if element else self._dofs,
            disable_doflocs=True,
        )
