"""The nodes and elements of an Abaqus model, with each instance of a part in its place."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from photofem.core.arrays import Floats
from photofem.core.errors import InputError, naming
from photofem.formats.mesh.cells import SOLID
from photofem.formats.mesh.decks.abaqus.keywords import GENERATORS, Keyword
from photofem.formats.mesh.decks.coordinates import Axes, cartesian, real, whole

# The types of element: flat ones, with their family and count of nodes; trusses and beams, whose
# sets can name edges; and those that are left out with a warning.
_FLAT = re.compile(
    r"(CPS|CPEG?|CG?AX|DCC?2D|DCC?AX|AC2D|ACAX|WARP2D|(?:SF)?M3D|R3D|STRI|D?S)([34689])(?!\d\d)"
)
_LINE = re.compile(r"T[23]D([23])|B[23]([12])")
_OTHER = re.compile(
    r"SPRING|DASHPOT|MASS|ROTARY|HEATCAP|CONN|GAP|R2D|RB[23]D|RAX|DCOUP|B[23]|PIPE|[SM]G?AX[12]|D$"
)

Label = tuple[str, int]
"""An instance's name, and a node's or an element's number in it."""


class _Element(NamedTuple):
    kind: str
    family: str
    """The letters that start a flat element's kind; empty for a bar."""
    nodes: list[int]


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
class AbaqusAssembly:
    """`nodes` numbers the nodes from 0, in the order of the blocks of `points`.

    `written` has those blocks as the file gives them, and `others` the types that are not flat.
    """

    nodes: dict[Label, int] = field(default_factory=dict)
    points: list[Floats] = field(default_factory=list)
    written: list[Floats] = field(default_factory=list)
    elements: dict[Label, _Element] = field(default_factory=dict)
    others: set[str] = field(default_factory=set)
    placements: dict[str, list[list[str]]] = field(default_factory=dict)
    axes: dict[str, Axes] = field(default_factory=dict)

    def instantiate(self, keywords: Sequence[Keyword]) -> Iterator[tuple[Keyword, str]]:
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

    def nodes_of(self, label: Label) -> list[int]:
        """Return the nodes of an element, counted from 0."""
        try:
            return [self.nodes[label[0], node] for node in self.elements[label].nodes]
        except KeyError as error:
            raise InputError(
                f"element {label[1]} uses node {error.args[0][1]}, which is not defined. "
                "Export the mesh again."
            ) from None
