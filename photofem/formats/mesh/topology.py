"""How the cells of a mesh file hang together."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from photofem.core.arrays import Bools, Floats, Ints
from photofem.core.errors import InputError, naming, show_point
from photofem.core.limits import MESH_BODIES
from photofem.formats.mesh.cells import Cells, side_table
from photofem.formats.mesh.readers import read_cells
from photofem.geometry.curves import cross, dot, norm
from photofem.geometry.graphs import clusters, components
from photofem.geometry.recovery.rounding import written_rounding


@dataclass(frozen=True)
class FileMesh:
    """Anticlockwise cells in the plane, in mm.

    Each row of `sides` holds a start, an end and any nodes between, with its `cell` on the left.
    `rounding` is how far the file's digits may have moved a node. `models` holds the cells whose
    kind of element states a model, by that state and kind.
    """

    points: Floats
    sides: Ints
    cell: Ints
    regions: Mapping[str, Ints]
    lines: Mapping[str, Ints]
    node_sets: Mapping[str, Ints]
    rounding: float
    notes: tuple[str, ...]
    models: Mapping[tuple[str, str], Ints]

    @cached_property
    def beyond(self) -> Ints:
        """The cell on the right of each side; -1 on the boundary."""
        start, end = self.sides[:, :2].T
        keys, wanted = start * len(self.points) + end, end * len(self.points) + start
        order = np.argsort(keys)
        if len(twice := order[1:][np.diff(keys[order]) == 0]):
            raise InputError(
                f"cells overlap or are turned inside out near "
                f"{show_point(self.points[start[twice[0]]])}. Mend the mesh there."
            )
        found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
        cells: Ints = np.where(keys[found] == wanted, self.cell[found], -1)
        return cells

    @property
    def corners(self) -> Floats:
        """The corners of each cell, (cells, 4, 2); a triangle repeats one."""
        first = np.flatnonzero(np.diff(self.cell, prepend=-1))[:, None]
        last = np.append(first[1:], len(self.cell))[:, None] - 1
        sides = np.minimum(first + np.arange(4), last)
        corners: Floats = self.points[self.sides[sides, 0]]
        return corners

    def pieces(self, kinds: Ints | None = None) -> Ints:
        """Label the cells so that neighbours share a label, if they are of the same kind."""
        links = np.column_stack([self.cell, self.beyond])[self.beyond >= 0]
        if kinds is not None:
            links = links[kinds[links[:, 0]] == kinds[links[:, 1]]]
        return components(links, int(self.cell.max()) + 1)

    @cached_property
    def bodies(self) -> list[Bools]:
        """The cells of each body: the largest first, and equal ones from left to right."""
        labels = self.pieces()
        start, end = np.moveaxis(self.points[self.sides[:, :2]] - self.points.min(axis=0), 1, 0)
        areas = np.bincount(labels[self.cell], cross(start, end))
        if len(areas) > MESH_BODIES:
            raise InputError(
                f"the cells fall into more than {MESH_BODIES:,} separate bodies. Join them."
            )
        if areas.min() <= 0:
            place = self.points[self.sides[labels[self.cell] == areas.argmin(), 0][0]]
            raise InputError(
                f"a cell at {show_point(place)} crosses itself or has no area. Mend the mesh there."
            )
        places = np.bincount(labels[self.cell], start[:, 0]) / np.bincount(labels[self.cell])
        order = np.lexsort((places, -np.round(areas / areas.max(), 6)))
        return [labels == label for label in order]

    def nodes_along(self, side: int) -> list[int]:
        """Return a side's nodes in order; of a straight side, only the ends."""
        start, end, *inner = (node for node in self.sides[side].tolist() if node >= 0)
        chord, offsets = (
            self.points[end] - self.points[start],
            self.points[inner] - self.points[start],
        )
        if (np.abs(cross(chord, offsets)) <= 4 * self.rounding * norm(chord)).all():
            return [start, end]
        return [start, *(inner[i] for i in np.argsort(dot(chord, offsets))), end]

    def loops(self, cells: Bools) -> list[list[int]]:
        """Return the sides round some joined cells: the outer loop, then the holes."""
        sides = np.flatnonzero(cells[self.cell] & ~(cells[self.beyond] & (self.beyond >= 0)))
        starts, counts = np.unique(self.sides[sides, 0], return_counts=True)
        if counts.max() > 1:
            raise InputError(
                f"a body or a region touches itself at the single node "
                f"{show_point(self.points[starts[counts.argmax()]])}. Widen or part it there."
            )
        leaving = dict(zip(self.sides[sides, 0].tolist(), sides.tolist(), strict=True))
        loops = []
        while leaving:
            loops.append([leaving.popitem()[1]])
            while (end := int(self.sides[loops[-1][-1], 1])) in leaving:
                loops[-1].append(leaving.pop(end))
        return sorted(loops, key=lambda loop: -self.area(loop))

    def area(self, loop: list[int]) -> float:
        """Return the area inside a loop of sides; a side with three nodes is a parabola."""
        total, origin = 0.0, self.points[self.sides[loop[0], 0]]
        for side in loop:
            points = self.points[self.nodes_along(side)] - origin
            chord = float(cross(points[0], points[-1]))
            bulge = float(cross(points[:-1], points[1:]).sum()) - chord
            # A polygon of n chords misses 1/n² of a parabola's segment.
            total += chord + (bulge / (1 - (len(points) - 1) ** -2.0) if len(points) > 2 else 0)
        return total / 2


def read_mesh(path: Path, scale: float = 1.0) -> FileMesh:
    """Read a mesh file whose unit is `scale` mm long."""
    cells = read_cells(path)
    with naming(path):
        mesh = _tidy(cells, scale)
        _ = mesh.bodies  # finds overlapping cells while the error can still name the file
    return mesh


def _tidy(cells: Cells, scale: float) -> FileMesh:
    """Lay the nodes flat, bond parts that share them, reverse clockwise cells and drop repeats."""
    if not any(len(block) for _, block in cells.blocks):
        raise InputError(
            "the mesh has no triangles or quadrilaterals. Mesh the part's face. If there are "
            "physical groups, gmsh saves only their cells: put the surface in one too."
        )
    table = side_table(cells.blocks)
    used = np.unique(table[table >= 0])
    points, notes = _flattened(np.asarray(cells.points, dtype=float), used)
    size = float(norm(np.ptp(points[used], axis=0)))
    # Moving or turning the nodes hides how many digits they had.
    rounding = written_rounding((points if cells.written is None else cells.written)[used], size)
    same = _bonds(points, table, rounding)
    if bonded := int((same != np.arange(len(points))).sum()):
        notes.append(f"separate parts of the mesh are bonded at {bonded} nodes that coincide.")
    table = np.where(table < 0, -1, same[table])
    corners = points[table[:, :, 0]] - points[table[:, :1, 0]]
    areas = cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1)
    table[areas < 0, :, :2] = table[areas < 0, :, 1::-1]
    identity = np.sort(np.where(table[:, :, 0] == table[:, :, 1], -1, table[:, :, 0]), axis=1)
    _, kept, renumbered = np.unique(identity, axis=0, return_index=True, return_inverse=True)
    sides = table[kept].reshape(-1, table.shape[2])
    real = (sides[:, 0] != sides[:, 1]) & np.repeat((identity[kept] >= 0).sum(axis=1) > 2, 4)
    if not real.reshape(-1, 4).any(axis=1).all():
        raise InputError("a cell has fewer than three distinct corners. Remove it from the mesh.")
    return FileMesh(
        points * scale,
        sides[real],
        np.flatnonzero(real) // 4,
        {name: renumbered.ravel()[found] for name, found in cells.regions.items() if len(found)},
        {name: same[found] for name, found in cells.lines.items() if len(found)},
        {name: np.unique(same[found]) for name, found in cells.node_sets.items() if len(found)},
        rounding * scale,
        (*cells.notes, *notes, *_note_loose(cells)),
        {key: renumbered.ravel()[found] for key, found in cells.models.items() if len(found)},
    )


def _note_loose(cells: Cells) -> list[str]:
    """Warn of many nodes without cells: the one sign of cells that a file has lost."""
    used = np.unique(np.concatenate([nodes.ravel() for _, nodes in cells.blocks]))
    if (loose := len(cells.points) - len(used)) <= max(10, len(used) // 20):
        return []
    return [
        f"{loose} of {len(cells.points)} nodes belong to no flat cell. If the file has lost cells, "
        "the part lacks them too: check it with `photofem inspect`."
    ]


def _flattened(points: Floats, used: Ints) -> tuple[Floats, list[str]]:
    """Return the two coordinates that vary. Nodes that no cell uses do not count."""
    if not (np.abs(points[used]) < 1e15).all():
        raise InputError("a node's coordinate is not a finite number. Export the mesh again.")
    extent = np.append(np.ptp(points[used], axis=0), 0)[:3]
    points = np.where(np.abs(points) < 1e15, points, points[used[0]])
    thin = int(extent.argmin())
    if extent[thin] >= min(1e-5 * extent.max(), 1e-2 * np.median(extent)):
        raise InputError(
            "the mesh is not flat, or lies aslant. Lay it parallel to x and y. If it is the "
            "surface of a solid, export one flat face alone."
        )
    axes = [axis for axis in range(3) if axis != thin]
    first, second = ("xyz"[axis] for axis in axes)
    note = f"the mesh lies in the {first}{second} plane; these are called x and y here."
    return points[:, axes], [note] * (thin != 2)


def _bonds(points: Floats, table: Ints, rounding: float) -> Ints:
    """Return the node that stands for each. Twins within one part are a crack, and stay apart."""
    part = components(table[:, :, :2].reshape(-1, 2), len(points))
    corners, same = np.unique(table[:, :, 0]), np.arange(len(points))
    if len(np.unique(part[corners])) > 1:
        place = clusters(points[corners], 4 * rounding)
        first = corners[np.unique(place, return_index=True)[1]][place]
        same[corners] = np.where(part[first] == part[corners], corners, first)
    return same
