"""Reading the mesh of an Abaqus or CalculiX input file: parts, instances, sets and surfaces.

meshio's reader knows few of the plane elements, and no instances or surfaces.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from photofem.core.arrays import Floats
from photofem.core.errors import InputError, listed, naming
from photofem.core.files import decode
from photofem.formats.mesh.cells import SOLID, Cells, note_analysis
from photofem.formats.mesh.decks.coordinates import Axes, cartesian, real, whole
from photofem.formats.mesh.decks.keywords import (
    ANALYSIS,
    CHANGES,
    GENERATORS,
    SECTIONS,
    Keyword,
    read_keywords,
    spelt_out,
)

_FLAT = re.compile(
    r"(CPS|CPEG?|CG?AX|DCC?2D|DCC?AX|AC2D|ACAX|WARP2D|(?:SF)?M3D|R3D|STRI|D?S)([34689])(?!\d\d)"
)
_LINE = re.compile(r"T[23]D([23])|B[23]([12])")
_OTHER = re.compile(
    r"SPRING|DASHPOT|MASS|ROTARY|HEATCAP|CONN|GAP|R2D|RB[23]D|RAX|DCOUP|B[23]|PIPE|[SM]G?AX[12]|D$"
)
_STATES = {
    "CPS": "plane-stress",
    "CPE": "plane-strain",
    "CPEG": "generalised plane strain",
    **dict.fromkeys(("CAX", "CGAX", "DCAX", "DCCAX", "ACAX"), "axisymmetric"),
}
_SHELLS = ("S", "DS", "STRI", "M3D", "SFM3D", "R3D")
_INELASTIC = ("R3D", "AC2D", "ACAX", "SFM3D")

Label = tuple[str, int]
"""An instance's name, and a node's or an element's number in it."""


class _Element(NamedTuple):
    kind: str
    family: str
    """The letters that start a flat element's kind; empty for a bar."""
    nodes: list[int]


def read_abaqus(data: bytes, path: Path) -> Cells:
    """Return the assembled mesh."""
    keywords = read_keywords(decode(data), path)[0]
    model = _Model()
    placed = list(model.assemble(keywords))
    # A set may come before its members, and a surface before its sets.
    made = [model.read_mesh(keyword, instance) for keyword, instance in placed]
    for (keyword, instance), labels in zip(placed, made, strict=True):
        model.read_set(keyword, instance, labels)
    for keyword, instance in placed:
        if keyword.name == "SURFACE":
            with naming(keyword):
                model.read_surface(keyword, instance)
    cells = model.cells()
    if any(k.name == "HEADING" and "written by meshio" in str(k.rows) for k in keywords):
        cells.models.clear()  # It calls every quadrilateral CAX4P, and a curved triangle CPE6.
    if any(keyword.name in (*ANALYSIS, *SECTIONS) for keyword in keywords):
        sections = {
            _section(k): name
            for k, _ in placed
            if k.name in SECTIONS and (name := k.options.get("ELSET"))
        }
        cells.notes += note_analysis(list(sections.values()), model.others)
    if any(keyword.name in CHANGES for keyword in keywords):
        cells.notes.append(
            "*MODEL CHANGE and *IMPERFECTION are not applied: the part has every element, with "
            "its nodes where they were defined."
        )
    if kinds := {e.kind for e in model.elements.values() if e.family in _INELASTIC}:
        cells.notes.append(
            f"rigid, acoustic and surface elements ({listed(sorted(kinds), 4)}) are solved as "
            "elastic material. Delete them from the file if they are not of the part."
        )
    return cells


def _section(keyword: Keyword) -> tuple[str, float | str]:
    """Return a section's material and thickness. The thickness may be a parameter's name."""
    material = keyword.options.get("MATERIAL", "").upper()
    thickness = keyword.rows[0][0] if keyword.rows else ""
    try:
        return material, real(thickness) or 1.0
    except InputError:
        return material, thickness


def _numbers(row: Sequence[str], count: int = 3) -> list[float]:
    return [*map(real, row[:count]), *[0.0] * (count - len(row))]


def _placed(points: Floats, placement: Sequence[Sequence[str]]) -> Floats:
    """Move an instance's nodes: a translation, then perhaps a turn about the line from a to b."""
    for row in placement:
        if len(row) <= 3:
            points = points + _numbers(row)
        elif (numbers := _numbers(row, 7))[6]:
            a, b = np.reshape(numbers[:6], (2, 3))
            axis = Axes.through(a, z=b).directions[2]
            points = Rotation.from_rotvec(axis * numbers[6], degrees=True).apply(points - a) + a
    return points


def _system(rows: Sequence[Sequence[str]]) -> Axes:
    """Return the axes of *SYSTEM: an origin, a point on x, and a point in the plane of x and y."""
    if not rows:
        return Axes()
    origin, on_x = np.reshape(_numbers(rows[0], 6), (2, 3))
    if len(rows[0]) <= 3:
        return Axes(origin)
    if len(rows) == 1:
        return Axes.through(origin, z=np.add(origin, [0, 0, 1]), x=on_x)
    return Axes.through(origin, origin + np.cross(on_x - origin, _numbers(rows[1]) - origin), on_x)


@dataclass
class _Model:
    """Names are held in capitals, as `INSTANCE.SET`; `spellings` has them as they were typed."""

    nodes: dict[Label, int] = field(default_factory=dict)
    points: list[Floats] = field(default_factory=list)
    written: list[Floats] = field(default_factory=list)
    elements: dict[Label, _Element] = field(default_factory=dict)
    others: set[str] = field(default_factory=set)
    sets: dict[tuple[str, str], dict[Label, None]] = field(default_factory=dict)
    sides: dict[str, list[list[int]]] = field(default_factory=dict)
    spellings: dict[str, tuple[str, str]] = field(default_factory=dict)
    placements: dict[str, list[list[str]]] = field(default_factory=dict)
    axes: dict[str, Axes] = field(default_factory=dict)
    undefined: dict[str, str] = field(default_factory=dict)

    def assemble(self, keywords: Sequence[Keyword]) -> Iterator[tuple[Keyword, str]]:
        """Yield each keyword with its instance; those of a part, once for each of its instances."""
        parts: dict[str, list[Keyword]] = {}
        part: list[Keyword] | None = None
        instance = ""
        for keyword in keywords:
            if keyword.name == "PART":
                part = parts[keyword.options.get("NAME", "").upper()] = []
            elif keyword.name in ("ENDPART", "ENDINSTANCE"):
                part, instance = None, ""
            elif part is not None:
                part.append(keyword)
            elif keyword.name == "INSTANCE":
                with naming(keyword):
                    instance, name = keyword.needed("NAME"), keyword.needed("PART")
                    if name.upper() not in parts:
                        raise InputError(f"no *PART above it is named {name!r}. Include that part.")
                self.placements[instance.upper()] = keyword.rows
                yield from ((inner, instance) for inner in parts[name.upper()])
            else:
                yield keyword, instance
        if part is not None or instance:
            raise InputError("it is cut short inside a part or an instance. Export it again.")
        for name, part in () if self.placements else parts.items():
            yield from ((inner, name) for inner in part)

    def read_mesh(self, keyword: Keyword, instance: str) -> list[Label]:
        """Return the nodes or the elements that a keyword makes."""
        scope = instance.upper()
        with naming(keyword):
            if keyword.name in GENERATORS:
                raise InputError(
                    "it makes or moves nodes or elements, which photofem cannot follow. "
                    "Export the mesh with every node in x and y."
                )
            if keyword.name == "SYSTEM":
                self.axes[scope] = _system(keyword.rows)
            if keyword.name == "NODE":
                return self._read_nodes(keyword, scope)
            return list(self._read_elements(keyword, scope)) if keyword.name == "ELEMENT" else []

    def _read_nodes(self, keyword: Keyword, scope: str) -> list[Label]:
        labels = [(scope, whole(row[0])) for row in keyword.rows]
        first = sum(map(len, self.points))
        self.nodes |= {label: first + i for i, label in enumerate(labels)}
        self.written.append(np.reshape([_numbers(row[1:]) for row in keyword.rows], (-1, 3)))
        system = keyword.options.get("SYSTEM", "R")[:1].upper()
        if system not in ("R", "C"):
            raise InputError("only SYSTEM=R and SYSTEM=C are read. Give the nodes in x and y.")
        points = self.axes.get(scope, Axes()).place(cartesian(self.written[-1], system))
        self.points.append(_placed(points, self.placements.get(scope, ())))
        return labels

    def _read_elements(self, keyword: Keyword, scope: str) -> Iterator[Label]:
        kind = "".join(keyword.needed("TYPE").upper().split())
        if not (flat := _FLAT.match(kind)):
            self.others.add(kind)
        if flat:
            count = int(flat[2])
        elif line := _LINE.match(kind):
            count = int(line[1] or int(line[2]) + 1)
        elif re.search("C3D|^SC[68]", kind):
            raise InputError(SOLID.format(kind))
        elif _OTHER.match(kind):
            return
        else:
            raise InputError(f"elements of type {kind} are not read. Use CPS, CPE or CAX elements.")
        rows = iter(keyword.rows)
        for row in rows:
            while len(row) <= count and (more := next(rows, None)):
                row = row + more
            number, *nodes = (whole(item) for item in row if item)
            # A beam may name one more node, for its section's direction.
            if len(nodes) < count or (flat and any(nodes[count:])):
                raise InputError(
                    f"element {number} does not have the {count} nodes of a {kind}. Mend its row."
                )
            element = _Element(kind, flat[1] if flat else "", nodes[:count])
            if self.elements.setdefault((scope, number), element).nodes != element.nodes:
                raise InputError(f"two elements have the number {number}. Renumber one.")
            yield scope, number

    def _key(self, instance: str, name: str) -> str:
        full = f"{instance}.{name}" if instance else name
        self.spellings.setdefault(full.upper(), (name, full))
        return full.upper()

    def _add(self, kind: str, key: str, labels: Sequence[Label]) -> None:
        self.sets.setdefault((kind, key), {}).update(dict.fromkeys(labels))

    def _find(self, kind: str, item: str, scope: str, user: str) -> list[Label]:
        """Return what an entry stands for: a number or a set, perhaps after an instance's name."""
        owner, _, number = item.upper().rpartition(".")
        if not item or (number.isdecimal() and not owner):
            return [(scope, whole(item))] if item else []
        for key in (f"{scope}.{item.upper()}", item.upper(), item.upper().partition(".")[2]):
            if (kind, key) in self.sets:
                if key in self.undefined:
                    self.undefined[user] = self.undefined[key]
                return list(self.sets[kind, key])
        if number.isdecimal() and (owner := owner.rpartition(".")[2]) in self.placements:
            return [(owner, whole(number))]
        self.undefined[user] = item
        return []

    def read_set(self, keyword: Keyword, instance: str, made: list[Label]) -> None:
        """Add to the set that a keyword names, if it names one."""
        kind = {"NODE": "NSET", "ELEMENT": "ELSET"}.get(keyword.name, keyword.name)
        if kind in ("NSET", "ELSET") and keyword.options.get(kind):
            key = self._key(instance, keyword.options[kind])
            scope = keyword.options.get("INSTANCE", instance).upper()
            with naming(keyword):
                members = list(self._members(keyword, scope, key)) if kind == keyword.name else made
            self._add(kind, key, members)

    def _members(self, keyword: Keyword, scope: str, key: str) -> Iterator[Label]:
        if keyword.name == "NSET" and "ELSET" in keyword.options:
            for name in (keyword.options["ELSET"], *(i for row in keyword.rows for i in row)):
                for label in self._find("ELSET", name, scope, key):
                    if label in self.elements:
                        yield from ((label[0], node) for node in self.elements[label].nodes)
            return
        for row in keyword.rows:
            if "GENERATE" not in keyword.options:
                yield from (n for item in row for n in self._find(keyword.name, item, scope, key))
                continue
            first, last, step = map(whole, [*row, "", ""][:3])
            numbers = range(first, (last or first) + 1, step or 1)
            known = self.nodes if keyword.name == "NSET" else self.elements
            if len(numbers) < len(known):
                yield from ((scope, number) for number in numbers)
            else:
                yield from (label for label in known if label[0] == scope and label[1] in numbers)

    def read_surface(self, keyword: Keyword, instance: str) -> None:
        """Name the sides of elements, or a set of nodes, or the cells of a shell's face."""
        key, scope = self._key(instance, keyword.needed("NAME")), instance.upper()
        kind = spelt_out(keyword.options.get("TYPE", "ELEMENT"), ("ELEMENT", "NODE"))
        if keyword.options.keys() & {"COMBINE", "CROP"}:
            self.undefined[key] = "other surfaces"
            return
        for item, face, *_ in ([*row, ""] for row in keyword.rows):
            if kind == "NODE":
                self._add("NSET", key, self._find("NSET", item, scope, key))
            for label in self._find("ELSET", item, scope, key) if kind == "ELEMENT" else ():
                if label in self.elements and self.elements[label].family:
                    if sides := self._sides(label, face.upper()):
                        self.sides.setdefault(key, []).extend(sides)
                    else:
                        self._add("ELSET", key, [label])

    def _indices(self, label: Label) -> list[int]:
        try:
            return [self.nodes[label[0], node] for node in self.elements[label].nodes]
        except KeyError as error:
            raise InputError(
                f"element {label[1]} uses node {error.args[0][1]}, which is not defined. "
                "Export the mesh again."
            ) from None

    def _sides(self, label: Label, face: str) -> list[list[int]]:
        """Return the sides that a face means; none for the top or the bottom of the sheet.

        The first side is S1 of a plane element. Of a shell it is E1 in Abaqus and S3 in CalculiX.
        """
        element, nodes = self.elements[label], self._indices(label)
        corners = nodes[: 3 if len(nodes) in (3, 6) else 4]
        sides = [[a, b] for a, b in zip(corners, corners[1:] + corners[:1], strict=True)]
        is_shell = element.family in _SHELLS
        if face in ("", "EDGE"):
            return sides
        if face in ("SPOS", "SNEG", "SP", "SN") or (is_shell and face in ("S1", "S2")):
            return []
        named = {f"E{i}": side for i, side in enumerate(sides, start=1)}
        named |= {f"S{i}": side for i, side in enumerate(sides, start=3 if is_shell else 1)}
        if face not in named:
            raise InputError(f"a {element.kind} has no face {face[:40]}. Mend the surface.")
        return [named[face]]

    def cells(self) -> Cells:
        """Gather everything. A group keeps its instance's name only where it needs it."""
        points, written = (np.vstack([np.empty((0, 3)), *p]) for p in (self.points, self.written))
        cells = Cells(points, written=written)
        blocks: dict[tuple[str, str], list[Label]] = defaultdict(list)
        for label, element in self.elements.items():
            if element.family:
                blocks[element.kind, element.family].append(label)
        index: dict[Label, int] = {}
        for (kind, family), labels in blocks.items():
            nodes = np.array([self._indices(label) for label in labels])
            numbers = cells.add_cells(3 if nodes.shape[1] in (3, 6) else 4, nodes)
            index |= zip(labels, numbers.tolist(), strict=True)
            if family in _STATES:
                cells.models[_STATES[family], kind] = numbers
        shorts = Counter(short.upper() for short, _ in self.spellings.values())
        shown = {key: pair[shorts[pair[0].upper()] > 1] for key, pair in self.spellings.items()}
        for (kind, key), members in self.sets.items():
            if key in self.undefined:
                continue
            if kind == "NSET":
                found = [self.nodes[label] for label in members if label in self.nodes]
                cells.node_sets[shown[key]] = np.array(found, dtype=int)
            elif not self.spellings[key][0].startswith("_"):
                cells.regions[shown[key]] = np.array([index[e] for e in members if e in index], int)
                bars = [self._indices(e) for e in members if e in self.elements and e not in index]
                cells.lines[shown[key]] = np.array([[bar[0], bar[-1]] for bar in bars], dtype=int)
        for key in (key for key in self.sides if key not in self.undefined):
            cells.lines[shown[key]] = np.array(self.sides[key], dtype=int)
        if self.undefined:
            lost = listed((f"{shown[k]} (of {item[:40]})" for k, item in self.undefined.items()), 4)
            cells.notes.append(f"groups whose members cannot be found are left out: {lost}.")
        return cells
