"""What the user has made so far, and the edits to it. Nothing here checks a value."""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from photofem.cases.keys import parse_value

Route = Sequence[str | int]
"""The keys, and the places in lists from 0, that lead to a value."""
Node = dict[str, Any]
"""A field or a table of the form."""

DRAWN_KINDS = ("dxf", "mesh")
HOLDS = ("xy", "normal", "x", "y", "contact")
_DOWN = [0, -1000]
FIRST_LOADS: dict[str, Any] = {
    "force": _DOWN,
    "pressure": 10,
    "moment": 10_000,
    "bearing": _DOWN,
    "pin": {"force": _DOWN},
}
"""What a new load is until the user types its size."""


@dataclass(frozen=True)
class Draft:
    """A case's tables, possible or not, and the `folder` of its drawing, which never changes.

    `evidence` holds the photographs or the table of an experiment, and `hints` the keywords that
    go with them. A draft equals only its own copies, so a worker can keep what it found for one.
    """

    tables: Mapping[str, Any] = field(default_factory=dict, compare=False)
    folder: Path = field(default=Path(), compare=False)
    name: str = field(default="case", compare=False)
    evidence: tuple[Path, ...] = field(default=(), compare=False)
    hints: Mapping[str, Any] = field(default_factory=dict, compare=False)
    _stamp: uuid.UUID = field(default_factory=uuid.uuid4, init=False)

    @property
    def is_drawn(self) -> bool:
        """Whether the shape comes from a drawing or a mesh, whose edges the user picks."""
        return self.at(["geometry", "kind"]) in DRAWN_KINDS

    def at(self, route: Route) -> Any:
        """Return a value; None where there is none. One value stands for a list of one."""
        value: Any = self.tables
        for step in route:
            if isinstance(step, int):
                value = next(iter(as_list(value)[step:]), None)
            else:
                value = value.get(step) if isinstance(value, Mapping) else None
        return value

    def with_value(self, route: Route, value: Any) -> Self:
        """Return the draft with one value set; or taken out, if it is None.

        >>> Draft({"load": {"angle": 20}}).with_value(["load", "angle", 1], 25).tables
        {'load': {'angle': [20, 25]}}
        """
        return replace(self, tables=_put(self.tables, route, value))

    def typed(self, node: Node, text: str | Sequence[str]) -> Self:
        """Return the draft with what was typed into a field. An empty field has its default."""
        if not isinstance(text, str):
            pair = [parse_value(part.strip() or "0") for part in text]
            return self.with_value(node["route"], pair if "".join(text).strip() else None)
        value: object = text.strip() or None
        if value and node["type"] == "names" and text.lstrip()[0] not in "[{":
            names = [name.strip() for name in text.split(",") if name.strip()]
            value = names[0] if len(names) == 1 else names
        elif value and node["type"] not in ("text", "file"):
            value = parse_value(text)
        if value and node.get("alone"):
            return self.with_value(node["route"][:-1], {node["route"][-1]: value})
        return self.with_value(node["route"], value)

    def added(self, node: Node, name: str = "") -> Self:
        """Return the draft with a new table, item of a list, or named entry."""
        route = node["route"]
        if node["type"] == "entries":
            first = node["offers"].get(name, node["first"])
            return self.with_value([*route, name], self.at([*route, name]) or first)
        if node["type"] == "table":
            return self.with_value(route, self.at(route) or {})
        items = as_list(self.at(route))
        is_like_the_last = items and not isinstance(items[-1], Mapping)
        return self.with_value(route, [*items, items[-1] if is_like_the_last else node["first"]])

    def attached(self, what: str, edges: Sequence[str], under: Mapping[str, Any]) -> Self:
        """Return the draft with one of `HOLDS` or `FIRST_LOADS` on some edges, or with nothing.

        It takes the place of the like on those edges. `under` has the edges of each of today's
        supports and loads.
        """
        draft = self
        for group in ("supports", "loads"):
            kept = []
            for table, on in zip(as_list(self.at([group])), under[group], strict=False):
                rest = [name for name in on if name not in edges]
                is_like = what == "nothing" or (
                    what in HOLDS if group == "supports" else rest != on and what in table
                )
                if rest == on or not is_like:
                    kept.append(table)
                elif rest:
                    kept.append({**table, "on": _one_or_all(rest)})
            if group == "supports" and what in HOLDS:
                kept.append({"on": _one_or_all(edges), "fix": what})
            if group == "loads" and what in FIRST_LOADS:
                kept.append({"on": _one_or_all(edges), what: deepcopy(FIRST_LOADS[what])})
            draft = draft.with_value([group], kept or None)
        return draft


def every(nodes: list[Node]) -> Iterator[Node]:
    """Yield the nodes of a tree."""
    for node in nodes:
        yield node
        yield from every(node.get("nodes") or [])


def as_list(value: Any) -> list[Any]:
    """Return the items of a key that may be a list, one value, or left out."""
    return value if isinstance(value, list) else [] if value is None else [value]


def _one_or_all(names: Sequence[str]) -> str | list[str]:
    return names[0] if len(names) == 1 else list(names)


def _put(holder: Any, route: Route, value: Any) -> Any:
    if not route:
        return value
    if holder is None and value is None:
        return None
    step, *rest = route
    if isinstance(step, int):
        items = as_list(holder)
        item = _put(next(iter(items[step:]), None), rest, value)
        return [*items[:step], *[item] * (item is not None), *items[step + 1 :]] or None
    table = dict(holder) if isinstance(holder, Mapping) else {}
    table[step] = _put(table.get(step), rest, value)
    return {key: item for key, item in table.items() if item is not None}
