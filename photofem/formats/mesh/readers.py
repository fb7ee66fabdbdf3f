"""Choosing the reader for a mesh file, and saying why one fails."""

import re
from contextlib import suppress
from pathlib import Path

import meshio

from photofem.core.errors import InputError, naming
from photofem.core.files import decode, read_bytes
from photofem.core.limits import MESH_BYTES
from photofem.formats.foreign import refuse_foreign
from photofem.formats.mesh.cells import Cells
from photofem.formats.mesh.decks.abaqus.keywords import read_keywords
from photofem.formats.mesh.decks.abaqus.reader import read_abaqus
from photofem.formats.mesh.decks.nastran import is_nastran, read_cards, read_nastran
from photofem.formats.mesh.includes import data_files
from photofem.formats.mesh.libraries import CUT_SHORT, UnreadError
from photofem.formats.mesh.msh import read_msh
from photofem.formats.mesh.other_formats import read_other
from photofem.formats.mesh.vtk_files import read_vtk

# The suffixes that meshio does not know, or that its reader is not enough for.
_SUFFIXES = {".rmed": "med", ".mmed": "med", ".g": "exodus", ".svg": ""}
_SUFFIXES |= dict.fromkeys(
    (".vtk", ".vtu", ".vtp", ".vts", ".vtr", ".vti", ".pvtu", ".pvtp"), "vtk"
)


def read_cells(path: Path) -> Cells:
    """Read a mesh file by its suffix. Nothing in it is run, so a gmsh script is refused."""
    suffix = path.suffix.lower()
    if not _by_suffix(path):
        advice = (
            "A mesh ends in .msh, .inp, .bdf, .med, .vtk, .vtu or another suffix that meshio "
            "reads; a drawing, for kind dxf, in .dxf."
        )
        if suffix == ".geo":
            advice = "Mesh it in gmsh and save the .msh file."
        elif suffix == ".toml":
            advice = "If it is a case, give the drawing or the mesh that its geometry.file names."
        with suppress(OSError), path.open("rb") as stream, naming(path):
            refuse_foreign(stream.read(4096))
        raise InputError(f"{path}: this is not a mesh file that photofem reads. {advice}")
    data = read_bytes(path, MESH_BYTES)
    with naming(path):
        if not data.strip():
            raise InputError("it is empty, with no triangles or quadrilaterals. Export it again.")
        name = _format(path, data)
        try:
            return _read(data, path, name)
        except InputError:
            raise
        except (Exception, SystemExit) as error:  # the libraries raise errors of every kind
            raise InputError(_why_unread(error, suffix, name)) from None


def included_files(path: Path) -> list[Path]:
    """Return the further files that a mesh is read from; none if it cannot be read."""
    if _by_suffix(path):
        with suppress(InputError):
            data = read_bytes(path, MESH_BYTES)
            if reader := {"abaqus": read_keywords, "nastran": read_cards}.get(_format(path, data)):
                return reader(decode(data), path)[1]
            return data_files(path, data)
    return []


def _by_suffix(path: Path) -> str:
    """Return the format that a file's suffix stands for, as meshio names it; "" if none."""
    known, suffix = meshio.extension_to_filetypes, path.suffix.lower()
    names = known.get("".join(path.suffixes[-2:]).lower()) or known.get(suffix) or [""]
    return _SUFFIXES.get(suffix, names[0])


def _format(path: Path, data: bytes) -> str:
    """Name the format. Where several share a suffix, the content tells."""
    match path.suffix.lower():
        case _ if data.startswith(b"$MeshFormat"):
            return "gmsh"
        case ".msh":
            return "ansys" if re.match(rb"\s*\(\d", data) else "gmsh"
        case ".dat" if is_nastran(data):
            return "nastran"
        case ".inp" if re.match(rb"(#.*\n)*(\s*\d+\s){4}\s*\d+\s*\n", data) and b"*" not in data:
            return "avsucd"
        case ".mesh" if data.startswith(b"MFEM"):
            raise InputError("this is MFEM's own format, not Medit's. Save it as .vtk or .vtu.")
        case _:
            return _by_suffix(path)


def _read(data: bytes, path: Path, name: str) -> Cells:
    if name == "gmsh":
        return read_msh(data)
    own = {"abaqus": read_abaqus, "nastran": read_nastran, "vtk": read_vtk}
    cells = own[name](data, path) if name in own else read_other(data, path, name)
    if name == "ansys" and not cells.blocks:
        raise UnreadError("it lists faces, and no cells")
    return cells


def _why_unread(error: BaseException, suffix: str, name: str) -> str:
    cause = " ".join(str(error).split()).rstrip(".:")[:160]
    if cause.endswith(CUT_SHORT):
        return f"this is not a readable {suffix} mesh: {CUT_SHORT}. Export it again."
    if name == "ansys":
        return (
            f"this is an ANSYS Fluent mesh that photofem cannot read ({cause}). Save it as .vtu or "
            '.inp, or in gmsh\'s format, which meshio calls file_format="gmsh22".'
        )
    return (
        f"this is not a readable {suffix} mesh{f' ({cause})' if cause else ''}. If the program "
        "that wrote it still opens it, save it from there as .vtu, .inp or gmsh's .msh."
    )
