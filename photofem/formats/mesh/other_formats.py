"""Reading MED, Exodus, XDMF, Medit and meshio's other formats."""

import contextlib
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from photofem.core.errors import InputError, listed
from photofem.formats.mesh.cells import Cells, labelled_cells
from photofem.formats.mesh.includes import data_files
from photofem.formats.mesh.libraries import as_file, as_plain, in_worker, quietly

_MODULES = {"dolfin-xml": "dolfin"}


def read_other(data: bytes, path: Path, name: str) -> Cells:
    """Read a file in the format that meshio calls `name`."""
    size = len(data) + sum(file.stat().st_size for file in data_files(path, data))
    if name != "med":
        # An XML file says how it is encoded, and may need the files beside it.
        if name in ("xdmf", "dolfin-xml") or (text := _as_text(data)) is None:
            return in_worker(_read, (name, str(path.absolute())), size)
        _check(name, data := text)
    with as_file(data, path.suffix.lower()) as copy:
        return in_worker(_read, (name, copy), size)


def _as_text(data: bytes) -> bytes | None:
    """Return a text in the plain form that meshio expects; None for a binary file."""
    with contextlib.suppress(InputError):
        text = as_plain(data)
        if len(text.decode("ascii", errors="ignore")) > 0.8 * len(text):
            return text.rstrip() + b"\n"
    return None


def _check(name: str, data: bytes) -> None:
    """Refuse what meshio would misread without a word."""
    if name == "tecplot" and len(re.findall(rb"(?im)^\s*ZONE\b", data)) > 1:
        raise InputError("it has several zones, and only one can be read. Join them, or save .vtu.")
    if name == "mdpa":
        blocks = re.findall(rb"(?s)Begin Nodes(.*?)End Nodes", data)
        numbers = re.findall(rb"(?m)^\s*(\d+)\s", b"".join(blocks))
        if len(blocks) != 1 or list(map(int, numbers)) != list(range(1, len(numbers) + 1)):
            raise InputError("its nodes are not one list that counts from 1. Renumber them.")


def _read(job: tuple[str, str]) -> Cells:
    name, file = job
    with quietly(), contextlib.chdir(Path(file).parent):
        if name == "med":
            return _read_med(file)
        mesh = import_module(f"meshio.{_MODULES.get(name, name)}").read(file)
    if name == "medit" and any(block.dim == 1 for block in mesh.cells):
        mesh.point_data.clear()  # Corners have their own numbers, which would split the edges.
    if name == "exodus":
        blocks = enumerate(mesh.cells, start=1)
        mesh.cell_data["block"] = [np.full(len(block.data), number) for number, block in blocks]
    return labelled_cells(mesh)


def _read_med(file: str) -> Cells:
    """MED gives each node and cell a family, and each family its groups."""
    import h5py

    # meshio fails on many fields, and on a family with no groups. This file is a copy.
    with h5py.File(file, "r+") as content:
        if len(names := list(content.get("ENS_MAA", ()))) > 1:
            raise InputError(f"it holds the meshes {listed(names, 4)}. Export one of them alone.")
        content.pop("CHA", None)
        paths: list[str] = []
        content.visit(paths.append)
        for path in paths:
            if re.search("FAS/(.*/)?(ELEME|NOEUD)/[^/]+$", path) and "GRO" not in content[path]:
                del content[path]
    meshio.med._med.med_to_meshio_type.update(TR7="triangle7", QU9="quad9")
    mesh = meshio.med.read(file)
    cells = Cells(mesh.points)
    families = mesh.cell_data.get("cell_tags", [np.zeros(0)] * len(mesh.cells))
    for block, numbers in zip(mesh.cells, families, strict=True):
        cells.add_block(block.type, block.data.astype(int), _groups(mesh.cell_tags, numbers))
    cells.node_sets |= _groups(mesh.point_tags, mesh.point_data.get("point_tags", np.zeros(0)))
    return cells


def _groups(families: dict[int, list[str]], numbers: Any) -> dict[str, Any]:
    found: dict[str, list[int]] = {}
    for number, names in families.items():
        for name in names:
            found.setdefault(name.strip(" \0"), []).append(number)
    return {name: np.flatnonzero(np.isin(numbers, held)) for name, held in found.items()}
