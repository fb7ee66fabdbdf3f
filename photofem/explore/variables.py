"""The keys that a sweep or a search varies, read from text such as `geometry.depth=9:12:4`."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

from photofem.cases.base import Case
from photofem.cases.keys import parse_value, value_at
from photofem.cases.schema import Number
from photofem.core.errors import InputError, naming, suggest
from photofem.core.limits import DESIGNS, VARIED_KEYS
from photofem.core.units import has_unit

Design = Mapping[str, Any]
"""A value for each varied key."""

EVERY_ITEM = "all"
"""Stands for each item's number in a key, as in `geometry.fillet_radii.all`."""


@dataclass(frozen=True)
class Variable:
    """A key with either its `values` or the `span` that it may move in, in the key's own unit."""

    key: str
    unit: str = ""
    values: tuple[Any, ...] = ()
    span: tuple[float, float] | None = None
    whole: bool = False

    @property
    def label(self) -> str:
        """The key with its unit."""
        return f"{self.key}, {self.unit}" if self.unit else self.key

    def at(self, fraction: float) -> Any:
        """Return the value a fraction of the way along. Each separate value gets an equal share.

        >>> Variable("depth", span=(9, 12)).at(0.5), Variable("n", span=(1, 2), whole=True).at(0.5)
        (10.5, 2)
        """
        if self.span is None:
            return self.values[min(int(fraction * len(self.values)), len(self.values) - 1)]
        low, high = self.span
        if self.whole:
            return int(min(low + fraction * (high - low + 1), high) // 1)
        return _tidy(low + fraction * (high - low))


def plain_keys(case: Case, key: str) -> list[str]:
    """Return the keys that a key stands for: itself, or one for each item of a list."""
    parts = key.split(".")
    for place in range(1, len(parts)):
        if parts[place] == EVERY_ITEM:
            items = case.value_of(".".join(parts[:place]))
            if isinstance(items, tuple):
                numbers = map(str, range(1, max(len(items), 1) + 1))
                keys = (".".join([*parts[:place], n, *parts[place + 1 :]]) for n in numbers)
                return [plain for one in keys for plain in plain_keys(case, one)]
    return [key]


def with_design(case: Case, design: Design) -> Case:
    """Return the case with a design's values."""
    return case.with_values(
        {plain: value for key, value in design.items() for plain in plain_keys(case, key)}
    )


def design_record(design: Design) -> Design:
    """Return a design as JSON can hold it, with a file's path as text."""
    record: Design = json.loads(json.dumps(design, default=str))
    return record


def show_design(design: Design) -> str:
    """Write a design for a message or a legend.

    >>> show_design({"geometry.depth": 10.0, "model.state": "plane-strain"})
    'geometry.depth = 10, model.state = plane-strain'
    """
    return ", ".join(f"{key} = {show_value(value)}" for key, value in design.items())


def show_value(value: object) -> str:
    """Write one value of a key."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(show_value, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


Varied = Mapping[str, Any] | Sequence[str] | str
"""Keys with their values; or texts, as on the command line."""


def read_variables(
    case: Case, given: Varied, folder: Path = Path(), flag: str = "--vary", *, spans: bool = False
) -> tuple[Variable, ...]:
    """Read `KEY=LOW:HIGH:COUNT`, `KEY=LOW:HIGH` and `KEY=A,B,C`. Files are relative to `folder`.

    A mapping gives each key such a text, or its values. With `spans`, a tuple of two is a range.
    """
    pairs: list[tuple[str, str, object]]
    if isinstance(given, Mapping):
        pairs = [(f"{flag.lstrip('-')} {key}", str(key), values) for key, values in given.items()]
    else:
        texts = [given] if isinstance(given, str) else given
        if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
            example = '{"geometry.depth": [9, 10, 12]}'
            raise InputError(f"{flag.lstrip('-')}: give keys with their values, as in {example}.")
        shown = (text if len(text) <= 80 else f"{text[:77]}..." for text in texts)
        pairs = [(f"{flag} {s}", *t.partition("=")[::2]) for s, t in zip(shown, texts, strict=True)]
    if len(pairs) > VARIED_KEYS:
        raise InputError(f"{flag}: {len(pairs)} keys are varied. Allowed: up to {VARIED_KEYS}.")
    variables = []
    for place, key, values in pairs:
        with naming(place):
            variables.append(_read(case, key.strip(), values, folder, spans))
    check_distinct(case, variables)
    return tuple(variables)


def check_distinct(case: Case, variables: Sequence[Variable]) -> None:
    """Refuse two variables of which one would overwrite the other."""
    keys = sorted(f"{key}." for variable in variables for key in plain_keys(case, variable.key))
    for first, second in pairwise(keys):
        if second.startswith(first):
            raise InputError(f"{second[:-1]} is varied twice. Give all its values in one place.")


def _read(case: Case, key: str, given: object, folder: Path, spans: bool) -> Variable:
    if isinstance(given, str) and not given.strip():
        raise InputError("write KEY=VALUES, as in geometry.depth=9:12:4 or geometry.depth=9,10,12.")
    types = _types(case, plain_keys(case, key)[0])
    unit = next((item.unit for item in types if isinstance(item, Number)), "")
    is_real = float in types
    whole = not is_real and any(item is int or type(item) is int for item in types)
    if (is_real or whole) and isinstance(given, str) and ":" in given:
        return _read_range(Variable(key, unit, whole=whole), [*map(parse_value, given.split(":"))])
    if (is_real or whole) and spans and isinstance(given, tuple) and len(given) == 2:
        return _read_range(Variable(key, unit, whole=whole), given)
    values = _listed(given)
    if not values or "" in values:
        raise InputError("a value is missing. Write them like 9,10,12.")
    if is_real and str not in types and not any(isinstance(v, list | dict) for v in values):
        values = _numbers(values, unit)
    elif Path in types:
        values = [(folder / str(value)).absolute() for value in values]
    return Variable(key, unit, tuple(values), whole=whole)


def _listed(given: object) -> list[Any]:
    """Return the values of a text with commas or of any collection, without numpy's types."""
    if isinstance(given, str):
        values = parse_value(f"[{given.strip()}]")
        return values if isinstance(values, list) else [*map(parse_value, given.split(","))]
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        given = [given]
    return [_plain(value) for value in islice(given, DESIGNS + 1)]


def _plain(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _read_range(variable: Variable, parts: Sequence[object]) -> Variable:
    if len(parts) > 3:
        raise InputError("a range is LOW:HIGH:COUNT, as in 9:12:4.")
    key, unit, whole = variable.key, variable.unit, variable.whole
    low, high = _numbers(parts[:2], unit)
    count = parts[2] if len(parts) == 3 else None
    if count is None:
        if low >= high:
            raise InputError("the range is empty. Give the lower end first.")
        values = [low, high]
    elif type(count) is not int or not (1 if low == high else 2) <= count <= DESIGNS:
        raise InputError(
            "the last of LOW:HIGH:COUNT is how many values to take, not a step. "
            f"Allowed: a whole number from 2 to {DESIGNS}."
        )
    else:
        steps = max(count - 1, 1)
        values = [_tidy((low * (steps - i) + high * i) / steps) for i in range(count)]
    if whole and (odd := [value for value in values if value % 1]):
        raise InputError(f"this key takes whole numbers, but the range has {odd[0]:g}.")
    if count is None:
        return Variable(key, unit, span=(low, high), whole=whole)
    return Variable(key, unit, tuple(map(int, values) if whole else values), whole=whole)


def _numbers(values: Sequence[object], unit: str) -> list[float]:
    try:
        numbers = [_tidy(Number(unit).read(value)) for value in values]
    except ValueError as error:
        raise InputError(str(error)) from None
    # "10,20 kgf" could be 10.2 kgf, or two forces in kgf, or 10 N and 20 kgf.
    with_unit = {
        isinstance(value, str) and has_unit(value)
        for value, number in zip(values, numbers, strict=True)
        if number
    }
    if len(with_unit) > 1:
        raise InputError(
            "only some of the values have a unit. Give one to each or to none, and write "
            "decimals with a point."
        )
    return numbers


def _tidy(value: float) -> float:
    return float(f"{value:.12g}")


def _types(case: Case, key: str) -> list[Any]:
    """Return every type and mark in the declaration of a key. An unknown key is an error."""
    case.value_of(key)  # refuses a malformed key, or an item that its list lacks
    node: Any = case
    types: list[Any] = []
    for part in key.split("."):
        if isinstance(node, tuple | Mapping):
            node = value_at(node, part)
            continue
        tables = [type(node)] if isinstance(node, BaseModel) else _tables(types)
        fields = {name: field for table in tables for name, field in table.model_fields.items()}
        if part not in fields:
            cause = suggest(part, fields) if fields else "What stands before it has no parts."
            raise InputError(f"{part!r} is an unknown key. {cause}")
        types = [*_unpacked(fields[part].annotation), *fields[part].metadata]
        node = getattr(node, part, None)
    return types


def _tables(types: Sequence[Any]) -> list[type[BaseModel]]:
    return [item for item in types if isinstance(item, type) and issubclass(item, BaseModel)]


def _unpacked(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _unpacked(inner)
