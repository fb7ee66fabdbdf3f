"""Reading the mesh of an Abaqus input file, and saying what of the model is lost."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from photofem.core.errors import InputError, listed, naming
from photofem.core.files import decode
from photofem.formats.mesh.cells import Cells, note_analysis
from photofem.formats.mesh.decks.abaqus.assembly import AbaqusAssembly, Label
from photofem.formats.mesh.decks.abaqus.groups import NamedSets
from photofem.formats.mesh.decks.abaqus.keywords import (
    ANALYSIS,
    CHANGES,
    SECTIONS,
    Keyword,
    read_keywords,
)
from photofem.formats.mesh.decks.coordinates import real

_STATES = {
    "CPS": "plane-stress",
    "CPE": "plane-strain",
    "CPEG": "generalised plane strain",
    **dict.fromkeys(("CAX", "CGAX", "DCAX", "DCCAX", "ACAX"), "axisymmetric"),
}
_INELASTIC = ("R3D", "AC2D", "ACAX", "SFM3D")


def read_abaqus(data: bytes, path: Path) -> Cells:
    """Return the assembled mesh."""
    keywords = read_keywords(decode(data), path)[0]
    groups = NamedSets(assembly := AbaqusAssembly())
    placed = list(assembly.instantiate(keywords))
    # A set may come before its members, and a surface before its sets.
    made = [assembly.read_mesh(keyword, instance) for keyword, instance in placed]
    for (keyword, instance), labels in zip(placed, made, strict=True):
        groups.read_set(keyword, instance, labels)
    for keyword, instance in placed:
        if keyword.name == "SURFACE":
            with naming(keyword):
                groups.read_surface(keyword, instance)
    cells, index = _flat_cells(assembly)
    groups.add_to(cells, index)
    if any(k.name == "HEADING" and "written by meshio" in str(k.rows) for k in keywords):
        cells.models.clear()  # It calls every quadrilateral CAX4P, and a curved triangle CPE6.
    if any(keyword.name in (*ANALYSIS, *SECTIONS) for keyword in keywords):
        sections = {
            _section(k): name
            for k, _ in placed
            if k.name in SECTIONS and (name := k.options.get("ELSET"))
        }
        cells.notes += note_analysis(list(sections.values()), assembly.others)
    if any(keyword.name in CHANGES for keyword in keywords):
        cells.notes.append(
            "*MODEL CHANGE and *IMPERFECTION are not applied: the part has every element, with "
            "its nodes where they were defined."
        )
    if kinds := {e.kind for e in assembly.elements.values() if e.family in _INELASTIC}:
        cells.notes.append(
            f"rigid, acoustic and surface elements ({listed(sorted(kinds), 4)}) are solved as "
            "elastic material. Delete them from the file if they are not of the part."
        )
    return cells


def _flat_cells(assembly: AbaqusAssembly) -> tuple[Cells, dict[Label, int]]:
    """Return the nodes with the flat elements, and which cell each of those has become."""
    points, written = (
        np.vstack([np.empty((0, 3)), *p]) for p in (assembly.points, assembly.written)
    )
    cells = Cells(points, written=written)
    blocks: dict[tuple[str, str], list[Label]] = defaultdict(list)
    for label, element in assembly.elements.items():
        if element.family:
            blocks[element.kind, element.family].append(label)
    index: dict[Label, int] = {}
    for (kind, family), labels in blocks.items():
        nodes = np.array([assembly.nodes_of(label) for label in labels])
        numbers = cells.add_cells(3 if nodes.shape[1] in (3, 6) else 4, nodes)
        index |= zip(labels, numbers.tolist(), strict=True)
        if family in _STATES:
            cells.models[_STATES[family], kind] = numbers
    return cells, index


def _section(keyword: Keyword) -> tuple[str, float | str]:
    """Return a section's material and thickness. The thickness may be a parameter's name."""
    material = keyword.options.get("MATERIAL", "").upper()
    thickness = keyword.rows[0][0] if keyword.rows else ""
    try:
        return material, real(thickness) or 1.0
    except InputError:
        return material, thickness
