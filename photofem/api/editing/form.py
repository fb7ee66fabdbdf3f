"""The form of a case, made from its kind's schema: a tree of nodes that the page draws."""

import inspect
import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic.fields import FieldInfo

from photofem.api.editing.draft import Draft, Node, Route, as_list, every
from photofem.api.editing.schema import Declared, declared, keys_of
from photofem.api.editing.tables import template_comments
from photofem.cases.base import Case
from photofem.cases.schema import Number
from photofem.cases.sections.material import NAMED_MATERIALS, MaterialSection
from photofem.core.errors import InputError
from photofem.kinds.loading import type_of

_SETTLED = (["format"], ["geometry", "kind"])
_FIRST = ("supports", "loads", "material", "model")  # of a part whose shape comes from a file
_SELDOM_NEEDED = ("max_unknowns", "boundary", "ignore_open")  # a message asks for them by name
_LONGEST_LIST = 24  # of numbers, with a field for each
_MOST_TABLES = 100
_WORDS = {"youngs_modulus": "Young's modulus", "poisson_ratio": "Poisson's ratio"}


@dataclass(frozen=True)
class Form:
    """A draft's form. The sliders' ranges go by the `anchor`, which stays as a slider moves.

    With the `case`, if the draft is a possible one, an empty field shows the value in force.
    """

    draft: Draft
    anchor: Draft
    case: Case | None

    def nodes(self) -> list[Node]:
        """Return the case's tables, those that matter most first."""
        schema = type_of(self.draft.tables)
        first = _FIRST if self.draft.is_drawn else ()
        nodes = self._members(declared(schema), [])
        return sorted(
            nodes,
            key=lambda node: (
                first.index(node["key"]) if node["key"] in first else len(first),
                "nodes" not in node,
                not node["needed"],
                not node["given"],
            ),
        )

    def _members(self, table: Declared, route: Route) -> list[Node]:
        assert table.model
        nodes = [
            self._node(key, [*route, name], _label(name), field)
            for name, key, field in keys_of(table.model)
            if [*route, name] not in _SETTLED
        ]
        if issubclass(table.model, MaterialSection):
            # A name stands alone, since constants that are left over would overrule it.
            nodes[0] |= {"type": "choice", "choices": [*NAMED_MATERIALS], "alone": True}
            nodes[0] |= {"folded": False, "default": "own constants"}
        unknown = [n for n in self.draft.at(route) or () if n not in table.model.model_fields]
        return nodes + [self._node(Declared("any"), [*route, name], name) for name in unknown]

    def _node(
        self, key: Declared, route: Route, label: str, field: FieldInfo | None = None
    ) -> Node:
        value, default = self.draft.at(route), field and field.default
        needed = field is None or field.is_required()
        node: Node = {"key": dotted(route), "route": route, "label": label, "type": key.type}
        node |= {"needed": needed, "given": value is not None, "removable": field is None}
        is_rare = default in (None, ()) or route[-1] in _SELDOM_NEEDED
        node["folded"] = not needed and value is None and is_rare
        if not _fits(key, value):
            return node | {"type": "any", "text": _toml(value), "unit": key.number.unit}
        if key.type == "table":
            is_optional = field is not None and default is None
            node |= {"removable": field is None or is_optional, "help": _first_line(key.model)}
            is_there = value is not None or not is_optional
            return node | {"nodes": self._members(key, route) if is_there else None}
        if key.type in ("list", "entries"):
            return node | self._collection(key, route, label)
        return node | self._field(key, route, default)

    def _collection(self, key: Declared, route: Route, label: str) -> Node:
        assert key.item
        item, value = key.item, self.draft.at(route)
        first: object = {} if item.type == "table" else 1
        if key.type == "list":
            word = label.removesuffix("s") + " " if item.type == "table" else ""
            numbers = range(len(as_list(value)))
            nodes = [self._node(item, [*route, i], f"{word}{i + 1}") for i in numbers]
            return {"nodes": nodes, "first": first, "unit": item.number.unit, "of": item.type}
        nodes = [self._node(item, [*route, name], name) for name in value or ()]
        found: Node = {"nodes": nodes, "first": first, "offers": {}, "of": item.type}
        if item.type == "pair":  # a range of another key, which starts at that key's value
            keys = self.case.keys_in_force() if self.case else ()
            offers = {k: [v, v] for k, v, _ in keys if isinstance(v, float)}
            found |= {"first": [0, 1], "offers": offers}
        return found

    def _field(self, key: Declared, route: Route, default: Any) -> Node:
        value, number = self.draft.at(route), key.number
        node: Node = {"text": _as_typed(value, key), "unit": number.unit.replace("deg", "°")}
        stated = default if isinstance(default, float) else None
        if value is None and self.case:
            with suppress(InputError):
                default = self.case.value_of(dotted(route))
        is_plain = isinstance(default, int | float | str)
        node["default"] = _as_typed(default, key) if is_plain else ""
        if key.type == "pair":
            node["text"] = [_as_typed(part, Declared("any")) for part in value or (None, None)]
            node["default"] = ["low", "high"] if key.item and key.item.type == "any" else ["x", "y"]
            node["parts"] = list(_components(number, route, value or ()))
        if key.type == "switch":
            node |= {"type": "choice", "choices": ["true", "false"]}
        elif key.choices:
            node["choices"] = [_as_typed(choice, key) for choice in key.choices]
        if key.type in ("number", "whole"):
            comment = self._comments.get(".".join(s for s in route if isinstance(s, str)), "")
            said = "" if comment.startswith("or ") else comment[:1].upper() + comment[1:]
            node["help"] = f"{said and said.rstrip('.') + '.'} {number.allowed}".strip()
            with suppress(ValueError):
                now = start = number.read(stated if value is None else value)
                with suppress(ValueError):
                    anchor = self.anchor.at(route)
                    start = number.read(stated if anchor is None else anchor)
                node["slider"] = {"value": now, **_span(number, start, key.type == "whole")}
        return node

    @cached_property
    def _comments(self) -> dict[str, str]:
        with suppress(InputError):  # a kind need not have a template
            return template_comments(self.draft.at(["geometry", "kind"]))
        return {}


def _components(number: Number, route: Route, pair: Any) -> Iterator[Node]:
    """Yield the x and the y of a force or a place, so that either can be swept."""
    for index, (axis, given) in enumerate(zip("xy", pair if number.unit else (), strict=False)):
        with suppress(ValueError):
            slider = {"value": (value := number.read(given)), **_span(number, value, False)}
            key = dotted([*route, index])
            yield {"key": key, "label": axis, "unit": number.unit, "slider": slider}


def dotted(route: Route) -> str:
    """Return a key as messages and `--set` write it."""
    return ".".join(str(step + 1) if isinstance(step, int) else step for step in route)


def place_reasons(nodes: list[Node], message: str, edited: str) -> None:
    """Put each line of a refusal beside the field that it names.

    One that names no single field also stands beside the field that was `edited` last, and so does
    one about another value, which that edit must have made impossible.
    """
    by_key = {node["key"]: node for node in every(nodes)}
    for line in message.splitlines():
        named = re.match(r"([\w.-]+)(?: = .*?)?: (.*)", line)
        key = named[1] if named else ""
        while key and key not in by_key:
            key = key.rpartition(".")[0]
        if named and key:
            reason = named[2] if key == named[1] else line
            reason = reason.replace("this key is missing. ", "")
            by_key[key].setdefault("reason", reason[:1].upper() + reason[1:])
            table = (
                by_key[key] if "nodes" in by_key[key] else by_key.get(key.rpartition(".")[0], {})
            )
            for inner in table.get("nodes") or ():  # the keys that it offers as a remedy
                inner["folded"] &= inner["route"][-1] not in re.findall(r"\w+", reason)
        is_missing = "is missing" in line or "it has none" in line
        if edited in by_key and "nodes" not in by_key[edited] and not (key and is_missing):
            by_key[edited].setdefault("reason", line)
            if key != edited and "nodes" in by_key.get(key, ()):
                by_key[key].pop("reason")
    for node in reversed(by_key.values()):
        if any("reason" in inner for inner in every([node])):
            node["folded"] = False


def _fits(key: Declared, value: Any) -> bool:
    """Say whether a value has the shape that the key's own kind of field can show."""
    if value is None:
        return True
    if key.type in ("table", "entries"):
        return isinstance(value, Mapping)
    if key.type == "list" and key.item and key.item.type == "table":
        return isinstance(value, list) and len(value) <= _MOST_TABLES
    if key.type == "list":
        return len(as_list(value)) <= _LONGEST_LIST
    return key.type != "pair" or (isinstance(value, list) and len(value) == 2)


def _span(number: Number, start: float, whole: bool) -> dict[str, float]:
    """Return round ends and a step: to half the value either way, within what is allowed.

    >>> _span(Number("mm", above=0), 11, False), _span(Number(least=0, most=1), 0, False)
    ({'low': 5.5, 'high': 16.5, 'step': 0.1}, {'low': 0.0, 'high': 1.0, 'step': 0.01})
    """
    reach = max(abs(start) / 2, whole) if start else 5 if number.unit or whole else 1
    step = max(10.0 ** math.floor(math.log10(reach / 10)), whole)
    if not whole and not start:
        step = 10.0 ** math.floor(math.log10(reach / 20))
    low, high = step * math.floor((start - reach) / step), step * math.ceil((start + reach) / step)
    lows = low, number.least, None if number.above is None else number.above + step
    highs = high, number.most, None if number.below is None else number.below - step
    low, high = max(e for e in lows if e is not None), min(e for e in highs if e is not None)
    ends = {"low": min(low, start), "high": max(high, start), "step": step}
    return {name: float(f"{end:.9g}") for name, end in ends.items()}


def _as_typed(value: Any, key: Declared) -> str:
    """Write a value so that `Draft.typed` reads it back."""
    if key.type == "names" and value is not None:
        is_plain = all(isinstance(n, str) and not set(n) & set(",[{") for n in as_list(value))
        return ", ".join(as_list(value)) if is_plain else _toml(as_list(value))
    return "" if value is None else value if isinstance(value, str) else _toml(value)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, ensure_ascii=False, default=str)


def _label(name: str) -> str:
    return _WORDS.get(name) or name.replace("_", " ").capitalize()


def _first_line(model: Any) -> str:
    return (inspect.getdoc(model) or "").partition("\n")[0].replace("`", "")
