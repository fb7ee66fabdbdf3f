"""Reading the mesh of an Abaqus or CalculiX input file: parts, instances, sets and surfaces.

meshio's reader knows few of the plane elements, and no instances or surfaces.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.files import decode
from photofem.formats.mesh.cells import SOLID, Cells
from photofem.formats.mesh.keywords import Keyword, read_keywords

_FLAT = re.compile(r"(?:CPS|CPEG?|CG?AX|DC2D|DCAX|AC2D|ACAX|(?:SF)?M3D|R3D|STRI|D?S)([34689])")
_LINE = re.compile(r"T[23]D([23])|B[23]([12])")
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")

Label = tuple[str, int]
"""An instance's name, and a node's or an element's number in it."""


def read_abaqus(data: bytes, folder: Path) -> Cells:
    """Return the assembled mesh. Files that it includes must be in `folder` or below it."""
    model, instance = _Model(), ""
    parts: dict[str, list[Keyword]] = {}
    part: list[Keyword] | None = None
    for keyword in read_keywords(decode(data), folder)[0]:
        if keyword.name == "PART":
            part = parts[keyword.options.get("NAME", "").upper()] = []
        elif keyword.name in ("ENDPART", "ENDINSTANCE"):
            part, instance = None, ""
        elif part is not None:
            part.append(keyword)
        elif keyword.name == "INSTANCE":
            instance = keyword.options["NAME"]
            model.placements[instance.upper()] = keyword.rows
            model.read(parts[keyword.options["PART"].upper()], instance)
        else:
            model.read([keyword], instance)
    for name, keywords in () if model.placements else parts.items():
        model.read(keywords, name)
    return model.cells()


def _numbers(row: Sequence[str]) -> list[float]:
    return [float(item.upper().replace("D", "E") or 0) for item in row]


def _placed(points: Floats, placement: Sequence[Sequence[str]]) -> Floats:
    """Move an instance's nodes: a translation, then perhaps a turn about the line from a to b."""
    for row in map(_numbers, placement):
        if len(row) < 7:
            points = points + [*row, 0, 0][:3]
        else:
            a, b = np.reshape(row[:6], (2, 3))
            turn = Rotation.from_rotvec((b - a) / np.linalg.norm(b - a) * row[6], degrees=True)
            points = turn.apply(points - a) + a
    return points


@dataclass
class _Model:
    """Names are held in capitals, as `INSTANCE.SET`; `spellings` has them as they were typed."""

    nodes: dict[Label, int] = field(default_factory=dict)
    points: list[Floats] = field(default_factory=list)
    elements: dict[Label, list[Label]] = field(default_factory=dict)
    flat: dict[int, list[Label]] = field(default_factory=lambda: defaultdict(list))
    sets: dict[tuple[str, str], list[Label]] = field(default_factory=dict)
    faces: dict[str, list[tuple[Label, str]]] = field(default_factory=dict)
    spellings: dict[str, tuple[str, str]] = field(default_factory=dict)
    placements: dict[str, list[list[str]]] = field(default_factory=dict)
    has_analysis: bool = False

    def read(self, keywords: Sequence[Keyword], instance: str) -> None:
        for keyword in keywords:
            name, options = keyword.name, keyword.options
            scope = options.get("INSTANCE", instance).upper()
            turned = name == "SYSTEM" and keyword.rows
            if (
                name in _GENERATORS
                or turned
                or (name == "NODE" and options.get("SYSTEM", "R") != "R")
            ):
                raise InputError(
                    f"*{name} makes or moves nodes or elements, which photofem cannot follow. "
                    "Export the mesh with every node in x and y."
                )
            self.has_analysis |= name in ("MATERIAL", "STEP", "BOUNDARY")
            if name == "NODE":
                self._collect("NSET", options, instance, self._read_nodes(keyword, scope))
            elif name == "ELEMENT":
                self._collect("ELSET", options, instance, self._read_elements(keyword, scope))
            elif name in ("NSET", "ELSET"):
                self._collect(name, options, instance, list(self._read_set(keyword, scope)))
            elif name == "SURFACE":
                self._read_surface(keyword, instance)

    def _key(self, instance: str, name: str) -> str:
        full = f"{instance}.{name}" if instance else name
        self.spellings.setdefault(full.upper(), (name, full))
        return full.upper()

    def _collect(self, kind: str, options: dict[str, str], instance: str, new: list[Label]) -> None:
        if options.get(kind):
            key = kind, self._key(instance, options[kind])
            self.sets[key] = list(dict.fromkeys(self.sets.get(key, []) + new))

    def _find(self, kind: str, item: str, scope: str) -> list[Label]:
        """Return what an entry stands for: a number or a set, perhaps after an instance's name."""
        if item.isdecimal():
            return [(scope, int(item))]
        for key in (f"{scope}.{item.upper()}", item.upper(), item.upper().partition(".")[2]):
            if (kind, key) in self.sets:
                return self.sets[kind, key]
        owner, _, number = item.upper().rpartition(".")
        return [(owner, int(number))] if number.isdecimal() else []

    def _read_nodes(self, keyword: Keyword, scope: str) -> list[Label]:
        labels = [(scope, int(row[0])) for row in keyword.rows]
        first = sum(map(len, self.points))
        self.nodes |= {label: first + i for i, label in enumerate(labels)}
        points = np.reshape([[*_numbers(row[1:4]), 0, 0, 0][:3] for row in keyword.rows], (-1, 3))
        self.points.append(_placed(points, self.placements.get(scope, ())))
        return labels

    def _read_elements(self, keyword: Keyword, scope: str) -> list[Label]:
        kind = keyword.options.get("TYPE", "").upper()
        if flat := _FLAT.match(kind):
            count = int(flat[1])
        elif line := _LINE.match(kind):
            count = int(line[1] or int(line[2]) + 1)
        elif "C3D" in kind:
            raise InputError(SOLID.format(kind))
        elif re.match("SPRING|DASHPOT|MASS|ROTARY|CONN|GAP|R2D|RAX|DCOUP|B[23]", kind):
            return []
        else:
            raise InputError(f"elements of type {kind} are not read. Use CPS, CPE or CAX elements.")
        numbers = [int(item) for row in keyword.rows for item in row if item]
        labels = []
        for number, *nodes in np.reshape(numbers, (-1, count + 1)).tolist():
            labels.append((scope, number))
            self.elements[scope, number] = [(scope, node) for node in nodes]
        if flat:
            self.flat[count] += labels
        return labels

    def _read_set(self, keyword: Keyword, scope: str) -> Iterator[Label]:
        if keyword.name == "NSET" and "ELSET" in keyword.options:
            for element in self._find("ELSET", keyword.options["ELSET"], scope):
                yield from self.elements.get(element, ())
        for row in keyword.rows:
            if "GENERATE" in keyword.options:
                numbers = range(int(row[0]), int(row[1]) + 1, int([*row, "1"][2]))
                known = self.nodes if keyword.name == "NSET" else self.elements
                few = len(numbers) < len(known)
                yield from (
                    ((scope, n) for n in numbers)
                    if few
                    else (label for label in known if label[0] == scope and label[1] in numbers)
                )
            else:
                yield from (
                    label for item in row for label in self._find(keyword.name, item, scope)
                )

    def _read_surface(self, keyword: Keyword, instance: str) -> None:
        name, kind = keyword.options["NAME"], keyword.options.get("TYPE", "ELEMENT").upper()
        for item, side, *_ in ([*row, ""] for row in keyword.rows):
            if kind == "NODE":
                found = self._find("NSET", item, instance.upper())
                self._collect("NSET", {"NSET": name}, instance, found)
            elif kind == "ELEMENT":
                faces = self.faces.setdefault(self._key(instance, name), [])
                faces += [(label, side) for label in self._find("ELSET", item, instance.upper())]

    def _indices(self, element: Label) -> list[int]:
        try:
            return [self.nodes[node] for node in self.elements[element]]
        except KeyError as error:
            raise InputError(
                f"element {element[1]} uses node {error.args[0][1]}, which is not defined. "
                "Export the mesh again."
            ) from None

    def _sides(self, element: Label, side: str) -> list[list[int]]:
        nodes = self._indices(element)
        corners = nodes[: 3 if len(nodes) in (3, 6) else 4]
        sides = [[a, b] for a, b in zip(corners, corners[1:] + corners[:1], strict=True)]
        return [sides[int(side[1:]) - 1]] if side[1:].isdecimal() else sides

    def cells(self) -> Cells:
        """Gather everything. A group keeps its instance's name only where it needs it."""
        cells = Cells(np.concatenate([np.empty((0, 3)), *self.points]))
        index: dict[Label, int] = {}
        for count, labels in self.flat.items():
            nodes = np.reshape([self._indices(label) for label in labels], (-1, count))
            index |= zip(labels, cells.add_cells(3 if count in (3, 6) else 4, nodes), strict=True)
        shorts = [short.upper() for short, _ in self.spellings.values()]
        shown = {
            key: pair[shorts.count(pair[0].upper()) > 1] for key, pair in self.spellings.items()
        }
        for (kind, key), labels in self.sets.items():
            if kind == "NSET":
                found = [self.nodes[label] for label in labels if label in self.nodes]
                cells.node_sets[shown[key]] = np.array(found, dtype=int)
            elif not self.spellings[key][0].startswith("_"):
                cells.regions[shown[key]] = np.array([index[e] for e in labels if e in index], int)
                bars = [self._indices(e) for e in labels if e in self.elements and e not in index]
                cells.lines[shown[key]] = np.array([[bar[0], bar[-1]] for bar in bars], dtype=int)
        for key, faces in self.faces.items():
            sides = [s for label, side in faces if label in index for s in self._sides(label, side)]
            cells.lines[shown[key]] = np.array(sides, dtype=int)
        if self.has_analysis:
            cells.notes.append("the file's materials, supports and loads are not read.")
        return cells
