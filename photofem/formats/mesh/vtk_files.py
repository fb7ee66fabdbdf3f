"""Reading VTK files: with meshio, which is quick to start, or else with VTK itself."""

import contextlib
import re
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import meshio
import numpy as np

from photofem.core.errors import InputError
from photofem.formats.mesh.cells import SOLID, Cells, labelled_cells
from photofem.formats.mesh.includes import data_files
from photofem.formats.mesh.libraries import (
    CUT_SHORT,
    UnreadError,
    as_file,
    as_plain,
    in_worker,
    quietly,
)

# The kinds of cell in vtkCellType.h that may be part of a flat mesh, by their names in `Cells`.
_KINDS = {
    1: "vertex", 2: "poly_vertex", 3: "line", 4: "poly_line", 5: "triangle", 6: "strip",
    7: "polygon", 8: "pixel", 9: "quad", 21: "line", 22: "triangle", 23: "quad", 28: "quad",
    34: "triangle", 35: "line", 68: "line", 69: "triangle", 70: "quad",
}  # fmt: skip
_GHOSTS = "vtkGhostType"
_UNSEEN = 1 | 32  # its bits for a copy from another piece, and for a hidden cell


def read_vtk(data: bytes, path: Path) -> Cells:
    """Return all the pieces of a file as one mesh."""
    suffix = path.suffix.lower()
    if b"<VTKFile" in data and b"</VTKFile>" not in data:
        raise UnreadError(CUT_SHORT)
    if suffix.startswith(".p"):
        size = sum(piece.stat().st_size for piece in data_files(path, data))
        return labelled_cells(in_worker(_read_with_vtk, str(path.absolute()), size))
    if not re.search(rb"(?i)\nBINARY|<AppendedData", data):
        data = as_plain(data) + b"\n"
    # meshio keeps only the last piece, and leaves out the kinds of cell that it does not know.
    counts = re.findall(rb"""NumberOfCells\s*=\s*["'] *(\d+)|\nCELL_TYPES +(\d+)""", data)
    with as_file(data, suffix) as name:
        mesh = None
        if len(counts) == 1 and suffix in (".vtk", ".vtu") and _GHOSTS.encode() not in data:
            with contextlib.suppress(Exception, SystemExit), quietly():
                mesh = (meshio.vtu if suffix == ".vtu" else meshio.vtk).read(name)
        if mesh is None or sum(len(b.data) for b in mesh.cells) != int(max(counts[0])):
            mesh = in_worker(_read_with_vtk, name, len(data))
    return labelled_cells(mesh)


def _read_with_vtk(name: str) -> Any:
    import pyvista

    with pyvista.VtkErrorCatcher(send_to_logging=False) as caught, quietly():
        pyvista.vtk_verbosity("off")
        grid = pyvista.read(name)
    if caught.events:
        said = " ".join(event.alert for event in caught.events)
        is_short = re.search(r"(?i)reading (ascii|binary)|premature|end of file|too short", said)
        raise UnreadError(CUT_SHORT if is_short else said)
    grid = grid.cast_to_unstructured_grid()
    starts = pyvista.convert_array(grid.GetCells().GetOffsetsArray())
    sizes, blocks, chosen = np.diff(starts), [], []
    kinds = np.where(np.asarray(grid.cell_data.get(_GHOSTS, 0), int) & _UNSEEN, 0, grid.celltypes)
    for kind, size in np.unique(np.column_stack([kinds, sizes]), axis=0).tolist():
        rows = np.flatnonzero((kinds == kind) & (sizes == size))
        if kind and size:
            nodes = grid.cell_connectivity[starts[rows, None] + np.arange(size)]
            if grid.get_cell(rows[0]).dimension == 3:
                raise InputError(SOLID.format(pyvista.CellType(kind).name.lower()))
            shape = _KINDS.get(kind) or f"VTK's {pyvista.CellType(kind).name.lower()}"
            blocks.append(SimpleNamespace(type=shape, data=nodes))
            chosen.append(rows)
    mesh = meshio.Mesh(np.array(grid.points), [])
    mesh.cells = blocks
    mesh.point_data = {key: np.array(values) for key, values in grid.point_data.items()}
    mesh.cell_data = {k: [np.array(v)[rows] for rows in chosen] for k, v in grid.cell_data.items()}
    return mesh
