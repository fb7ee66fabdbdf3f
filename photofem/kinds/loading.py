"""From a case file, or its tables, to a case of the right kind."""

import re
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from photofem.cases.base import Case, Result
from photofem.cases.keys import with_value
from photofem.core.errors import InputError, naming, suggest
from photofem.core.files import read_text
from photofem.core.limits import CASE_BYTES
from photofem.kinds import registry


def build_case(data: Mapping[str, Any], folder: str | PathLike[str] = ".") -> Case:
    """Build a case from the tables of a case file, given as dictionaries.

    File names in the case are relative to `folder`. Bad input raises `InputError`.
    """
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
    return registry.case_type(kind).from_data(data, Path(folder))


def load_case(path: str | PathLike[str], values: Mapping[str, object] | None = None) -> Case:
    """Read a case file. `values` replaces keys first, as in `{"geometry.depth": 10}`.

    Bad input raises `InputError`, whose message names the file, the key and the remedy.
    """
    path = Path(path)
    text = read_text(path, CASE_BYTES)
    with naming(path):
        data = _parse(text)
        for key, value in (values or {}).items():
            data = with_value(data, key, value)
        return build_case(data, path.parent)


def solve(case: Case) -> Result:
    """Solve a case, refining until its tolerance is met. Each quantity carries its error bound."""
    if not isinstance(case, Case):
        raise InputError("solve needs a case. Get one from load_case(path) or build_case(tables).")
    return case.solve()


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(re.sub(r"(?<==)\xa0+|\xa0+(?==)", " ", text))  # as pasted from a page
    except RecursionError:
        raise InputError("brackets are nested too deeply for a case file.") from None
    except ValueError as error:
        raise InputError(
            f"this is not valid TOML: {error}. A value with a unit or a decimal comma needs "
            'straight quotes, as in force = "12,2 kgf".'
        ) from None


def template(kind: str) -> Case:
    """Return the case that `photofem new` prints."""
    return build_case(_parse(registry.template(kind)))
