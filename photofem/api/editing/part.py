"""The edges of a drawing or a mesh, and what is on them, while its case is still unfinished."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from photofem.cases.base import Sketch
from photofem.cases.sections.loads import LoadSection
from photofem.cases.sections.material import MaterialSection
from photofem.cases.sections.pins import round_hole
from photofem.cases.sections.places import EdgeChoices, edge_names
from photofem.cases.sections.supports import SupportSection
from photofem.core.arrays import Floats
from photofem.fem.elasticity import Elasticity
from photofem.fem.problem import Problem
from photofem.geometry.outline import Edge, Outline
from photofem.kinds.own.inspection import FileContents, inspect_file

_NOT_FOR_READING = ("kind", "file", "body")


@dataclass(frozen=True)
class DrawnPart:
    """What a file holds, and the `outline` of the body that is the part, once that is clear."""

    contents: FileContents
    outline: Outline | None

    @cached_property
    def edges(self) -> dict[str, list[Edge]]:
        """What can be held or loaded, by name: each edge, but a round hole as a whole."""
        found: dict[str, list[Edge]] = {}
        for loop in self.outline.loops if self.outline else ():
            own = tuple(edge.names[0] for edge in loop)
            holes = [name for name in loop[0].names if name.rstrip("_0123456789") == "hole"]
            if holes and self.outline and round_hole(self.outline, own):
                found[holes[-1]] = list(loop)
                continue
            for edge in loop:
                found.setdefault(edge.names[0], []).append(edge)
        return found

    def polylines(self, name: str) -> list[Floats]:
        """Return the points along one of `edges`."""
        return [edge.curve.polyline for edge in self.edges[name]]

    def edges_under(self, table: Any) -> list[str]:
        """Return which of `edges` a support or a load is on, however it names them."""
        if self.outline and isinstance(table, Mapping):
            with suppress(ValueError):
                on = edge_names("on", self.outline, _choices().validate_python(table.get("on")))
                return [n for n, edges in self.edges.items() if any(e.is_named(on) for e in edges)]
        return []

    def sketch(self, supports: Sequence[Any], loads: Sequence[Any]) -> Sketch | None:
        """Return the part with those of its supports and loads that are in order."""
        if (outline := self.outline) is None:
            return None
        law = Elasticity((MaterialSection(name="steel").elastic,), "plane-stress", 1.0)
        held, loaded = [], []
        for number, table in enumerate(supports, start=1):
            with suppress(ValueError):
                support = SupportSection.model_validate(table)
                held.append(support.build("", support.name or f"support{number}", outline))
        for table in loads:
            with suppress(ValueError):
                loaded.append(LoadSection.model_validate(table).build("", outline, law, "pin"))
        return Sketch((Problem(outline, law, tuple(held), tuple(loaded)),))


def drawn_part(geometry: Mapping[str, Any], folder: Path) -> DrawnPart:
    """Read the file of a [geometry] table, as `photofem.inspect` does."""
    keys = {key: value for key, value in geometry.items() if key not in _NOT_FOR_READING}
    contents = _read(folder, str(geometry.get("file")), json.dumps(keys, default=str))
    outlines, body = [body.outline for body in contents.bodies], geometry.get("body")
    if type(body) is int:
        outlines = outlines[body - 1 : body] * (body > 0)
    elif body is not None:
        with suppress(TypeError, ValueError):
            x, y = np.array(body, dtype=float)
            outlines = [outline for outline in outlines if not outline.snap((x, y))[1]]
    return DrawnPart(contents, outlines[0] if len(outlines) == 1 else None)


@lru_cache(2)
def _read(folder: Path, name: str, keys: str) -> FileContents:
    sample = {"file": name} if name.startswith("sample:") else {}
    return inspect_file(folder / name, json.loads(keys) | sample)


@lru_cache(1)
def _choices() -> TypeAdapter[Any]:
    return TypeAdapter(EdgeChoices)
