"""From a case file, or its tables, to a case of the right kind."""

import re
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from photofem.cases.base import Case
from photofem.cases.file_names import BACKSLASH_ADVICE
from photofem.cases.keys import with_value
from photofem.core.errors import InputError, naming, suggest
from photofem.core.files import read_text
from photofem.core.limits import CASE_BYTES
from photofem.kinds import registry


def build_case(data: Mapping[str, Any], folder: str | PathLike[str] | None = None) -> Case:
    """Build a case from the tables of a case file, given as dictionaries.

    Args:
        data: The tables; or the `case` of a stored `result.json`.
        folder: What file names in the case are relative to. By default that is the folder that a
            stored case names, or else the current one.

    Raises:
        InputError: With the key, the cause and the remedy.

    Example:
        >>> import photofem
        >>> tables = {"geometry": {"kind": "disc", "diameter": 16}, "load": {"force": "1 kN"}}
        >>> photofem.build_case(tables).value_of("load.force")
        1000.0
    """
    return type_of(data).from_data(data, None if folder is None else Path(folder))


def type_of(data: Mapping[str, Any]) -> type[Case]:
    """Return the class of the kind that a case's tables name."""
    if not isinstance(data, Mapping):
        raise InputError("a case is a dictionary of tables. To read a file, use load_case.")
    if data.get("format", 1) != 1:
        raise InputError(
            f"format = {data['format']!r}: this photofem reads format 1. Upgrade it, or correct "
            "the key."
        )
    geometry = data.get("geometry")
    if not isinstance(geometry, Mapping) or "kind" not in geometry:
        keys = geometry if isinstance(geometry, Mapping) else data
        found = f" Found: {', '.join(map(str, list(keys)[:20]))}." if keys else ""
        raise InputError(
            f"geometry.kind: this key is missing. Give a [geometry] table whose kind is one of: "
            f"{', '.join(registry.names())}.{found}"
        )
    if not registry.is_known(kind := geometry["kind"]):
        raise InputError(
            f"geometry.kind = {kind!r}: unknown kind. {suggest(str(kind), registry.names())}"
        )
    return registry.case_type(kind)


def load_case(path: str | PathLike[str], values: Mapping[str, object] | None = None) -> Case:
    """Read a case file.

    Args:
        path: The TOML file.
        values: Dotted keys to replace first, as `--set` does.

    Raises:
        InputError: With the file, the key, the cause and the remedy.

    Example:
        >>> import photofem
        >>> case = photofem.load_case("examples/keyway-broach.toml", {"geometry.depth": 10})
        >>> case.kind, case.value_of("geometry.depth")
        ('broach', 10.0)
    """
    if not isinstance(path, str | PathLike):
        raise InputError("load_case needs the path of a case file. For tables, use build_case.")
    if not isinstance(values or {}, Mapping):
        raise InputError('give keys with their values, as in {"geometry.depth": 10}.')
    path = Path(path)
    text = read_text(path, CASE_BYTES)
    with naming(path):
        data = parse_tables(text)
        for key, value in (values or {}).items():
            data = with_value(data, key, value)
        return build_case(data, path.parent)


def parse_tables(text: str) -> dict[str, Any]:
    """Return the tables of a case file's text, unchecked."""
    try:
        return tomllib.loads(re.sub(r"(?<==)\xa0+|\xa0+(?==)", " ", text))  # as pasted from a page
    except RecursionError:
        raise InputError("brackets are nested too deeply for a case file.") from None
    except ValueError as error:
        if text.lstrip().startswith("{"):
            raise InputError(
                "this is JSON, not a case file. To solve a stored result again, give its `case` to "
                "photofem.build_case in Python."
            ) from None
        if _is_windows_path(text, error):
            raise InputError(f"this is not valid TOML: {error}: {BACKSLASH_ADVICE}") from None
        raise InputError(
            f"this is not valid TOML: {error}. A value with a unit or a decimal comma needs "
            'straight quotes, as in force = "12,2 kgf".'
        ) from None


def _is_windows_path(text: str, error: ValueError) -> bool:
    """Say whether the line that TOML stumbled on has a backslash in its value."""
    place = re.search(r"at line (\d+)", str(error))
    line = text.rstrip().split("\n")[: int(place[1]) if place else None][-1]
    return re.search(r'=[^#]*\\|"[^"]*\\', line) is not None


def template(kind: str) -> Case:
    """Return a case of a kind that solves as it stands: the one that `photofem new` prints.

    Args:
        kind: Such as "broach", "rack", "roller", "wedge", "disc" or "holed-plate".

    Example:
        >>> import photofem
        >>> photofem.template("broach").with_values({"geometry.regrind": 2}).kind
        'broach'
    """
    return build_case(parse_tables(registry.template(kind)))
