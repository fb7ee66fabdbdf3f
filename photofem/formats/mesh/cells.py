"""What any mesh file comes down to: nodes, flat cells and named groups."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from photofem.core.arrays import Floats, Ints
from photofem.core.errors import InputError, listed

# The order of a cell, by its count of corners and of nodes.
_ORDERS = {
    3: {3: 1, 6: 2, 7: 2, 9: 3, 10: 3, 12: 4, 15: 4, 21: 5},
    4: {4: 1, 8: 2, 9: 2, 12: 3, 16: 3, 25: 4, 36: 5},
}
SOLID = "this is a mesh of solids ({}). Mesh a flat section with triangles or quadrilaterals."
_MOST_LABELS = 200  # an array with more distinct values holds data, not groups


@dataclass
class Cells:
    """A mesh as a reader finds it. Nodes and cells are counted from 0.

    `regions` holds cells, `lines` pairs of nodes, and `node_sets` nodes, each by name. `models`
    holds the cells whose kind of element states a model, by that state and kind. `written` has the
    nodes as the file gives them, where that is in local axes.
    """

    points: Floats
    blocks: list[tuple[int, Ints]] = field(default_factory=list)
    regions: dict[str, Ints] = field(default_factory=dict)
    lines: dict[str, Ints] = field(default_factory=dict)
    node_sets: dict[str, Ints] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    models: dict[tuple[str, str], Ints] = field(default_factory=dict)
    written: Floats | None = None

    def add_cells(self, corners: int, nodes: Ints) -> Ints:
        """Add cells whose nodes are their corners, then those along each side. Number them."""
        if nodes.shape[1] not in _ORDERS[corners]:
            raise InputError(f"cells of {nodes.shape[1]} nodes are not read. Lower their order.")
        first = sum(len(block) for _, block in self.blocks)
        self.blocks.append((corners, nodes))
        return np.arange(first, first + len(nodes))

    def add_block(self, kind: str, nodes: Ints, groups: Mapping[str, Ints]) -> Ints:
        """Add cells of one of meshio's types; `groups` gives the rows that are in each group."""
        kind = kind.lower().removeprefix("vtk_lagrange_")
        if nodes.size and not 0 <= nodes.min() <= nodes.max() < len(self.points):
            raise InputError("a cell uses a node that is not in the file. Export the mesh again.")
        if kind == "pixel":
            kind, nodes = "quad", nodes[:, [0, 1, 3, 2]]
        elif kind.startswith("polygon") and nodes.shape[1] in (3, 4):
            kind = "triangle" if nodes.shape[1] == 3 else "quad"
        elif re.match("polygon|strip|poly_", kind):
            count, (kind, nodes, parents) = len(nodes), self._split(kind, nodes)
            groups = {
                name: np.flatnonzero(np.isin(parents, np.arange(count)[rows]))
                for name, rows in groups.items()
            }
        if kind.startswith(("triangle", "quad")):
            found, members = self.regions, self.add_cells(4 if "quad" in kind else 3, nodes)
        elif kind.startswith(("line", "curve")):
            found, members = self.lines, nodes[:, :2]
        elif kind == "vertex":
            found, members = self.node_sets, nodes[:, 0]
        elif re.match("tetra|hexa|wedge|pyramid|polyhedron|voxel", kind):
            raise InputError(SOLID.format(kind))
        else:
            raise InputError(f"{kind} cells are not read. Mesh with triangles or quadrilaterals.")
        for name, rows in groups.items():
            found[name] = np.concatenate([found.get(name, members[:0]), members[rows]])
        return members

    def _split(self, kind: str, nodes: Ints) -> tuple[str, Ints, Ints]:
        """Cut polygons, strips and chains into simple cells, and say which row each came from."""
        if kind.startswith("polygon"):
            pieces = [row[_triangles(self.points[row])] for row in nodes]
            parents = np.repeat(np.arange(len(nodes)), [len(piece) for piece in pieces])
            return "triangle", np.concatenate(pieces), parents
        kind, size = {"strip": ("triangle", 3), "poly_line": ("line", 2)}.get(kind, ("vertex", 1))
        starts = np.arange(nodes.shape[1] - size + 1)
        cells = nodes[:, starts[:, None] + np.arange(size)].reshape(-1, size)
        # A strip turns a corner by repeating a node.
        distinct = np.diff(np.sort(cells), axis=1).all(axis=1)
        return kind, cells[distinct], np.repeat(np.arange(len(nodes)), len(starts))[distinct]


def _triangles(corners: Floats) -> Ints:
    """Return triangles that fill a polygon, which need not be convex."""
    flat = corners[:, np.sort(np.argsort(np.ptp(corners, axis=0))[-2:])].astype(float)
    if len(flat) < 3 or not (polygon := shapely.Polygon(flat)).is_valid:
        raise InputError("a polygon crosses itself or has no area. Mend the mesh.")
    index = {corner: i for i, corner in enumerate(map(tuple, flat.tolist()))}
    found = shapely.get_coordinates(shapely.constrained_delaunay_triangles(polygon))
    return np.reshape([index[corner] for corner in map(tuple, found.tolist())], (-1, 4))[:, :3]


def labelled_cells(mesh: Any) -> Cells:
    """Convert a meshio mesh with its sets. An array of whole numbers `part` gives `part_1`..."""
    cells = Cells(np.asarray(mesh.points))
    for index, block in enumerate(mesh.cells):
        groups = {
            name: np.asarray(rows[index], dtype=int)
            for name, rows in mesh.cell_sets.items()
            if rows[index] is not None
        }
        for name, arrays in mesh.cell_data.items():
            groups |= _labels(name, np.asarray(arrays[index]))
        if len(block.data):
            cells.add_block(block.type, np.asarray(block.data, dtype=int), groups)
    cells.node_sets |= {name: np.asarray(n, dtype=int) for name, n in mesh.point_sets.items()}
    for name, values in mesh.point_data.items():
        if np.issubdtype(values.dtype, np.integer):
            marked = _labels(name, values).items()
            cells.node_sets |= {k: v for k, v in marked if not k.endswith(("_0", "_-1"))}
    return cells


def _labels(name: str, values: Any) -> dict[str, Any]:
    """Return the rows that hold each value of an array, if it is one of a few whole numbers."""
    if values.size != len(values) or values.dtype.kind not in "iuf":
        return {}
    distinct = np.unique(values)
    if len(distinct) > _MOST_LABELS or not (np.isfinite(distinct) & (distinct % 1 == 0)).all():
        return {}
    return {f"{name}_{int(value)}": np.flatnonzero(values == value) for value in distinct}


def note_analysis(sections: Sequence[str], others: Collection[str]) -> list[str]:
    """Say what a solver's deck loses: a region for each distinct section, and other elements."""
    notes = [
        "the file's materials, thicknesses, supports and loads are not read: the case's apply."
    ]
    if len(sections) > 1:
        notes.append(
            f"the file gives {listed(dict.fromkeys(sections), 4)} different materials or "
            "thicknesses. Here they have one thickness, and one material unless [regions] gives "
            "another."
        )
    if others:
        notes.append(f"the part is solved without its {listed(sorted(others), 4)} elements.")
    return notes


def side_table(blocks: Sequence[tuple[int, Ints]]) -> Ints:
    """Return (cells, 4, nodes): the start, end and inner nodes of each side, padded with -1.

    A triangle's fourth side starts and ends at its first corner.

    >>> side_table([(3, np.array([[0, 1, 2, 3, 4, 5]]))]).tolist()
    [[[0, 1, 3], [1, 2, 4], [2, 0, 5], [0, 0, -1]]]
    """
    orders = [_ORDERS[corners][nodes.shape[1]] for corners, nodes in blocks]
    tables = []
    for (corners, nodes), order in zip(blocks, orders, strict=True):
        table = np.full((len(nodes), 4, max(orders) + 1), -1)
        table[:, :, 0] = nodes[:, np.arange(4) % corners]
        table[:, :, 1] = np.roll(table[:, :, 0], -1, axis=1)
        inner = nodes[:, corners : corners * order]
        table[:, :corners, 2 : order + 1] = inner.reshape(len(nodes), corners, order - 1)
        tables.append(table)
    return np.concatenate(tables)
