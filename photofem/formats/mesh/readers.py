"""Reading gmsh and VTK files, through meshio, and choosing the reader for a file."""

import contextlib
import io
import re
import struct
import subprocess
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import meshio
import numpy as np

from photofem.core.errors import InputError
from photofem.core.files import decode, read_bytes
from photofem.core.limits import MESH_BYTES, NODE_NUMBER
from photofem.formats.mesh.abaqus import read_abaqus
from photofem.formats.mesh.cells import Cells

_SUFFIXES = (".msh", ".inp", ".vtk", ".vtu")
_MOST_LABELS = 200  # an array with more distinct values holds data, not groups
_UNNAMED = ("point", "curve", "surface", "volume")
_CONVERT = """
import sys, pyvista
caught = pyvista.VtkErrorCatcher()
with caught:
    grid = pyvista.read(sys.argv[1], force_ext=".vtk").cast_to_unstructured_grid()
grid.save(sys.argv[1] + ".vtu")
sys.exit(bool(caught.events))
"""


def read_cells(path: Path) -> Cells:
    """Read a mesh file by its suffix. Nothing in it is run, so a gmsh script is refused."""
    if (suffix := path.suffix.lower()) not in _SUFFIXES:
        advice = f"A mesh ends in {', '.join(_SUFFIXES)}; a drawing, for kind dxf, in .dxf."
        if suffix == ".geo":
            advice = "Mesh it in gmsh and save the .msh file."
        raise InputError(f"{path}: this is not a mesh file that photofem reads. {advice}")
    data = read_bytes(path, MESH_BYTES)
    try:
        if suffix == ".inp":
            return read_abaqus(data, path.parent)
        if suffix == ".msh" and re.match(rb"\s*\(\d", data):
            raise InputError(
                "this is an ANSYS Fluent mesh, which meshio writes to a .msh file unless it is "
                'given file_format="gmsh22". Save it in gmsh\'s format, or as .vtu or .inp.'
            )
        return _read_gmsh(_as_plain(data)) if suffix == ".msh" else _read_vtk(data, suffix)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (Exception, SystemExit) as error:  # meshio raises errors of every kind, or exits
        cause = str(error).strip().rstrip(".")[:120]
        raise InputError(
            f"{path}: this is not a readable {suffix} mesh{f' ({cause})' if cause else ''}. "
            "It may be cut short: export it again."
        ) from None


def _as_plain(data: bytes) -> bytes:
    """Return a text file as UTF-8 with plain newlines, and a binary one as it is."""
    if re.search(rb"\$MeshFormat\s+\S+ 1 |\nBINARY|<AppendedData", data):
        return data
    return "\n".join(line.rstrip() for line in decode(data).lstrip().split("\n")).encode()


def _through(reader: Callable[[str], Any], data: bytes) -> Any:
    """Run one of meshio's readers, which need a real file and talk on the console."""
    with (
        TemporaryDirectory() as folder,
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        (copy := Path(folder, "mesh")).write_bytes(data)
        return reader(str(copy))


def _cut(data: bytes, section: str) -> tuple[bytes, bytes]:
    """Return a gmsh file without a section, and that section's content."""
    before, _, rest = data.partition(f"${section}".encode())
    content, _, after = rest.partition(f"$End{section}".encode())
    return before + after.lstrip(), content.partition(b"\n")[2]


def _read_gmsh(data: bytes) -> Cells:
    """Read the groups here: meshio loses unnamed and shared ones, and fails if a cell has none."""
    if not (header := re.search(rb"\$MeshFormat\s+(\S+) ([01]) (\d)", data)):
        raise InputError("this is not a gmsh mesh. Save it from gmsh in format 2.2 or 4.1.")
    version, binary = float(header[1]), header[2] == b"1"
    if b"$PartitionedEntities" in data:
        raise InputError("the mesh is partitioned. Save it from gmsh in one piece.")
    data = data[header.start() : data.rindex(b"$EndElements")] + b"$EndElements\n"
    data, listing = _cut(data, "PhysicalNames")
    rows = re.findall(r'(\d)\s+(\d+)\s+"(.*)"', decode(listing))
    names = {(int(dimension), int(tag)): name for dimension, tag, name in rows if name.strip()}
    physicals = None
    if version >= 4:
        data, entities = _cut(data, "Entities")
        physicals = _physical_tags(entities, binary, version) if entities else {}
        data = re.sub(rb"(?<=\$MeshFormat\n)4 ", b"4.0 ", data, count=1)
    if _highest_node(data, binary, version) > NODE_NUMBER:
        raise InputError(f"node numbers pass the limit of {NODE_NUMBER:,}. Renumber them in gmsh.")
    mesh = _through(meshio.gmsh.read, data)
    cells = Cells(mesh.points)
    for index, block in enumerate(mesh.cells):
        members: dict[int, Any] = {}
        if physicals is not None:
            entity = int(mesh.cell_data["gmsh:geometrical"][index][0])
            members = dict.fromkeys(physicals.get((block.dim, entity), ()), slice(None))
        elif "gmsh:physical" in mesh.cell_data:
            tags = mesh.cell_data["gmsh:physical"][index]
            members = {int(tag): tags == tag for tag in np.unique(tags) if tag}
        groups = {
            names.get((block.dim, abs(tag)), f"{_UNNAMED[block.dim]}{abs(tag)}"): chosen
            for tag, chosen in members.items()
        }
        cells.add_block(block.type, block.data, groups)
    return cells


def _highest_node(data: bytes, binary: bool, version: float) -> int:
    """Return the highest node number, if it is large: meshio makes a table of that length."""
    nodes = _cut(data, "Nodes")[1]
    if version > 4:
        return int(struct.unpack("=4Q", nodes[:32])[3] if binary else nodes.split(maxsplit=4)[3])
    return 0 if binary else max(map(int, re.findall(rb"\n *(\d{8,}) ", nodes)), default=0)


def _physical_tags(section: bytes, binary: bool, version: float) -> dict[tuple[int, int], Any]:
    """Return the physical groups of each entity, by its dimension and tag, from $Entities."""
    stream, words = io.BytesIO(section), iter(section.split())

    def take(code: str, count: int = 1) -> Any:
        if binary:
            return struct.unpack(f"={count}{code}", stream.read(count * struct.calcsize(code)))
        return [(float if code == "d" else int)(next(words)) for _ in range(count)]

    found = {}
    for dimension, count in enumerate(take("Q", 4)):
        for _ in range(count):
            (tag,) = take("i")
            take("d", 3 if dimension == 0 and version > 4 else 6)
            found[dimension, tag] = take("i", *take("Q"))
            if dimension:
                take("i", *take("Q"))
    return found


def _read_vtk(data: bytes, suffix: str) -> Cells:
    """VTK has no groups, so an array of whole numbers `part` gives `part_1`, `part_2` and so on."""
    mesh = _through(meshio.vtu.read if suffix == ".vtu" else _read_legacy_vtk, _as_plain(data))
    cells = Cells(mesh.points)
    for index, block in enumerate(mesh.cells):
        groups: dict[str, Any] = {}
        for name, arrays in mesh.cell_data.items():
            groups |= _labels(name, arrays[index])
        cells.add_block(block.type, block.data, groups)
    for name, values in mesh.point_data.items():
        if np.issubdtype(values.dtype, np.integer):
            marked = _labels(name, values).items()
            cells.node_sets |= {k: v for k, v in marked if not k.endswith(("_0", "_-1"))}
    return cells


def _read_legacy_vtk(name: str) -> Any:
    """Let VTK itself convert what meshio does not know: polydata, and gmsh's binary files."""
    with contextlib.suppress(Exception):
        return meshio.vtk.read(name)
    # VTK may crash on a damaged file, so it gets a process of its own.
    if subprocess.run([sys.executable, "-P", "-c", _CONVERT, name], capture_output=True).returncode:
        raise ValueError
    return meshio.vtu.read(f"{name}.vtu")


def _labels(name: str, values: Any) -> dict[str, Any]:
    if values.size != len(values) or len(distinct := np.unique(values)) > _MOST_LABELS:
        return {}
    if not (np.isfinite(distinct) & (distinct == distinct.round())).all():
        return {}
    return {f"{name}_{int(value)}": np.flatnonzero(values == value) for value in distinct}
