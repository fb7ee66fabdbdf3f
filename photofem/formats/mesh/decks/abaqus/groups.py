"""The node sets, element sets and surfaces of an Abaqus model."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from photofem.core.errors import InputError, listed, naming
from photofem.formats.mesh.cells import Cells
from photofem.formats.mesh.decks.abaqus.assembly import AbaqusAssembly, Label
from photofem.formats.mesh.decks.abaqus.keywords import Keyword, spelt_out
from photofem.formats.mesh.decks.coordinates import whole

_SHELLS = ("S", "DS", "STRI", "M3D", "SFM3D", "R3D")


@dataclass
class NamedSets:
    """Each group has a key in capitals, `INSTANCE.SET`. `spellings` has its short and full names.

    `undefined` holds each group with a member that cannot be found, and the name of that member.
    """

    assembly: AbaqusAssembly
    sets: dict[tuple[str, str], dict[Label, None]] = field(default_factory=dict)
    sides: dict[str, list[list[int]]] = field(default_factory=dict)
    spellings: dict[str, tuple[str, str]] = field(default_factory=dict)
    undefined: dict[str, str] = field(default_factory=dict)

    def _key(self, instance: str, name: str) -> str:
        full = f"{instance}.{name}" if instance else name
        self.spellings.setdefault(full.upper(), (name, full))
        return full.upper()

    def _add(self, kind: str, key: str, labels: Sequence[Label]) -> None:
        self.sets.setdefault((kind, key), {}).update(dict.fromkeys(labels))

    def _find(self, kind: str, item: str, scope: str, key: str) -> list[Label]:
        """Return the members that one entry of the group `key` stands for.

        The entry is a number or the name of a set, perhaps after an instance's name.
        """
        owner, _, number = item.upper().rpartition(".")
        if not item or (number.isdecimal() and not owner):
            return [(scope, whole(item))] if item else []
        for name in (f"{scope}.{item.upper()}", item.upper(), item.upper().partition(".")[2]):
            if (kind, name) in self.sets:
                if name in self.undefined:
                    self.undefined[key] = self.undefined[name]
                return list(self.sets[kind, name])
        if number.isdecimal() and (owner := owner.rpartition(".")[2]) in self.assembly.placements:
            return [(owner, whole(number))]
        self.undefined[key] = item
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
                    if label in self.assembly.elements:
                        yield from (
                            (label[0], node) for node in self.assembly.elements[label].nodes
                        )
            return
        for row in keyword.rows:
            if "GENERATE" not in keyword.options:
                yield from (n for item in row for n in self._find(keyword.name, item, scope, key))
                continue
            first, last, step = map(whole, [*row, "", ""][:3])
            numbers = range(first, (last or first) + 1, step or 1)
            known = self.assembly.nodes if keyword.name == "NSET" else self.assembly.elements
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
                if label in self.assembly.elements and self.assembly.elements[label].family:
                    if sides := self._sides(label, face.upper()):
                        self.sides.setdefault(key, []).extend(sides)
                    else:
                        self._add("ELSET", key, [label])

    def _sides(self, label: Label, face: str) -> list[list[int]]:
        """Return the sides that a face means; none for the top or the bottom of the sheet.

        The first side is S1 of a plane element. Of a shell it is E1 in Abaqus and S3 in CalculiX.
        """
        element, nodes = self.assembly.elements[label], self.assembly.nodes_of(label)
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

    def add_to(self, cells: Cells, index: Mapping[Label, int]) -> None:
        """Name the cells, given each flat element's. A name has its instance only if it must."""
        nodes, elements = self.assembly.nodes, self.assembly.elements
        shorts = Counter(short.upper() for short, _ in self.spellings.values())
        shown = {key: pair[shorts[pair[0].upper()] > 1] for key, pair in self.spellings.items()}
        for (kind, key), members in self.sets.items():
            if key in self.undefined:
                continue
            if kind == "NSET":
                found = [nodes[label] for label in members if label in nodes]
                cells.node_sets[shown[key]] = np.array(found, dtype=int)
            elif not self.spellings[key][0].startswith("_"):  # Abaqus/CAE's own, for a surface
                cells.regions[shown[key]] = np.array([index[e] for e in members if e in index], int)
                bars = (e for e in members if e in elements and e not in index)
                ends = [(row[0], row[-1]) for row in map(self.assembly.nodes_of, bars)]
                cells.lines[shown[key]] = np.array(ends, dtype=int)
        for key in (key for key in self.sides if key not in self.undefined):
            cells.lines[shown[key]] = np.array(self.sides[key], dtype=int)
        if self.undefined:
            lost = listed((f"{shown[k]} (of {item[:40]})" for k, item in self.undefined.items()), 4)
            cells.notes.append(f"groups whose members cannot be found are left out: {lost}.")
