"""What any mesh file comes down to: nodes, flat cells and named groups."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from photofem.core.arrays import Floats, Ints
from photofem.core.errors import InputError

# The order of a cell, by its count of corners and of nodes.
_ORDERS = {
    3: {3: 1, 6: 2, 7: 2, 9: 3, 10: 3, 12: 4, 15: 4, 21: 5},
    4: {4: 1, 8: 2, 9: 2, 12: 3, 16: 3, 25: 4, 36: 5},
}
SOLID = "this is a mesh of solids ({}). Mesh a flat section with triangles or quadrilaterals."


@dataclass
class Cells:
    """A mesh as a reader finds it. Nodes and cells are counted from 0.

    `regions` holds cells, `lines` pairs of nodes, and `node_sets` nodes, each by name.
    """

    points: Floats
    blocks: list[tuple[int, Ints]] = field(default_factory=list)
    regions: dict[str, Ints] = field(default_factory=dict)
    lines: dict[str, Ints] = field(default_factory=dict)
    node_sets: dict[str, Ints] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add_cells(self, corners: int, nodes: Ints) -> Ints:
        """Add cells whose nodes are their corners, then those along each side. Number them."""
        if nodes.shape[1] not in _ORDERS[corners]:
            raise InputError(f"cells of {nodes.shape[1]} nodes are not read. Lower their order.")
        first = sum(len(block) for _, block in self.blocks)
        self.blocks.append((corners, nodes))
        return np.arange(first, first + len(nodes))

    def add_block(self, kind: str, nodes: Ints, groups: dict[str, Ints]) -> None:
        """Add cells of one of meshio's types; `groups` gives the rows that are in each group."""
        kind = kind.lower().removeprefix("vtk_lagrange_")
        if kind == "pixel":
            kind, nodes = "quad", nodes[:, [0, 1, 3, 2]]
        elif kind == "polygon":
            kind = {3: "triangle", 4: "quad"}.get(nodes.shape[1], kind)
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
