"""Dotted keys into a case's data, such as `geometry.depth` or `geometry.fillet_radii.1`."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from photofem.core.errors import InputError, suggest


def with_value(data: Any, key: str, value: object) -> Any:
    """Return a copy of nested tables and lists with one value set. Items count from 1.

    >>> with_value({"load": {"angle": [24, 22]}}, "load.angle.2", 30)
    {'load': {'angle': [24, 30]}}
    """

    def put(node: Any, parts: list[str]) -> Any:
        if not parts:
            if isinstance(node, list | tuple) and len(node) > 1 and _is_bare_list(value):
                raise InputError(
                    f"{key} = {value}: write a list in brackets, as [{value}]; or one number "
                    "with a decimal point."
                )
            return value
        if isinstance(node, list | tuple):
            index = _index(key, parts[0], len(node))
            return [put(item, parts[1:]) if i == index else item for i, item in enumerate(node)]
        if node is not None and not isinstance(node, Mapping):
            raise InputError(f"{key}: there is no {parts[0]!r} inside a single value.")
        return {**(node or {}), parts[0]: put((node or {}).get(parts[0]), parts[1:])}

    return put(data, _parts(key))


def value_at(data: Any, key: str) -> Any:
    """Return the value under a dotted key, or None where there is none."""
    for part in _parts(key):
        if isinstance(data, list | tuple):
            data = data[_index(key, part, len(data))]
        else:
            data = data.get(part) if isinstance(data, Mapping) else None
    return data


def check_key(data: Any, key: str) -> None:
    """Refuse a dotted key that leads out of the tables and lists."""
    for part in _parts(key):
        if isinstance(data, Mapping) and part not in data:
            raise InputError(f"{key}: unknown key. {suggest(part, data)}")
        if isinstance(data, list | tuple):
            data = data[_index(key, part, len(data))]
        elif isinstance(data, Mapping):
            data = data[part]


def flatten(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return nested tables as one table of dotted keys.

    >>> flatten({"geometry": {"depth": [10, 11]}, "load.angle": [22, 24]})
    {'geometry.depth': [10, 11], 'load.angle': [22, 24]}
    """
    flat: dict[str, Any] = {}
    for key, value in data.items():
        name = f"{prefix}{key}"
        flat |= flatten(value, f"{name}.") if isinstance(value, Mapping) else {name: value}
    return flat


def parse_value(text: str) -> object:
    """Read a value typed on the command line: TOML, or else plain text such as `12 kgf`.

    A backslash is a part of a Windows path here, and never an escape.
    """
    text = re.sub(r'"([^"\']*\\[^"\']*)"', r"'\1'", text)
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def _is_bare_list(value: object) -> bool:
    """Whether a text is like 24,22, which would otherwise be read as the one number 24.22."""
    return isinstance(value, str) and bool(re.fullmatch(r"[-+\d. ]+(,[-+\d. ]+)+", value))


def _parts(key: str) -> list[str]:
    parts = key.strip().split(".") if isinstance(key, str) else [""]
    if not all(parts) or len(parts) > 10:
        raise InputError(f"{key!r} is not a key. Write it like geometry.depth.")
    return parts


def _index(key: str, part: str, length: int) -> int:
    if not part.isdecimal() or len(part) > 9 or not 1 <= int(part) <= length:
        raise InputError(f"{key}: this is a list; give an item's number, from 1 to {length}.")
    return int(part) - 1
