"""Reading gmsh's .msh files: with meshio, or else after gmsh has saved them in a plain form."""

import io
import re
import struct
from typing import Any

import meshio
import numpy as np

from photofem.core.errors import InputError
from photofem.core.files import decode
from photofem.core.limits import NODE_NUMBER
from photofem.formats.mesh.cells import Cells
from photofem.formats.mesh.libraries import (
    CUT_SHORT,
    UnreadError,
    as_file,
    as_plain,
    in_worker,
    quietly,
)
from photofem.geometry.meshing.conversion import plain_msh

_UNNAMED = ("point", "curve", "surface", "volume")


def read_msh(data: bytes) -> Cells:
    """Return the mesh with its physical groups."""
    if not re.search(rb"\$MeshFormat\s+\S+ 1 ", data):
        data = as_plain(data)
    # gmsh would run a file that starts in any other way as a script.
    if not (start := re.search(rb"(?m)^\$(MeshFormat|NOD)\r?$", data)):
        raise InputError("this is not a gmsh mesh. Save it from gmsh in format 2.2 or 4.1.")
    data = data[start.start() :]
    if b"$EndNodes" in data and b"$Elements" not in data:
        return Cells(np.empty((0, 3)))
    if not re.search(rb"\$EndElements|\$ENDELM", data):
        raise UnreadError(CUT_SHORT)
    if b"$PartitionedEntities" not in data:
        try:
            return _read_gmsh(data)
        except InputError:
            raise
        except (Exception, SystemExit):  # an old version, or nodes with parameters
            pass
    with as_file(data, ".msh") as name:
        return _read_gmsh(in_worker(plain_msh, name, len(data)))


def _cut(data: bytes, section: str) -> tuple[bytes, bytes]:
    """Return a gmsh file without a section, and that section's content."""
    before, _, rest = data.partition(f"${section}".encode())
    content, _, after = rest.partition(f"$End{section}".encode())
    return before + after.lstrip(), content.partition(b"\n")[2]


def _read_gmsh(data: bytes) -> Cells:
    """Read the groups here: meshio loses unnamed and shared ones, and fails if a cell has none."""
    if not (header := re.match(rb"\$MeshFormat\s+(\S+) ([01]) (\d)", data)):
        raise UnreadError("it has no version")
    version, binary = float(header[1]), header[2] == b"1"
    data = data[: data.rindex(b"$EndElements")] + b"$EndElements\n"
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
    with as_file(data, ".msh") as name, quietly():
        mesh = meshio.gmsh.read(name)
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
