"""A case's tables as the user wrote them, before they are checked."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from photofem.api.editing.draft import Route
from photofem.api.editing.schema import declared, file_routes, keys_of
from photofem.cases.keys import flatten
from photofem.core.errors import naming
from photofem.core.files import read_text
from photofem.core.limits import CASE_BYTES
from photofem.kinds import registry
from photofem.kinds.loading import parse_tables, type_of


def template_tables(name: str) -> dict[str, Any]:
    """Return the tables of what `photofem new` prints."""
    return parse_tables(registry.template(name))


def file_tables(path: Path) -> dict[str, Any]:
    """Return the tables of a case file, whose kind must be a known one."""
    text = read_text(path, CASE_BYTES)
    with naming(path):
        type_of(tables := parse_tables(text))
    return tables


def file_keys(tables: Mapping[str, Any]) -> list[Route]:
    """Return the way to each value that is the name of a file."""
    return list(file_routes(declared(type_of(tables)), tables))


def for_editing(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Return the same case as a form needs it.

    `[ranges]` has dotted keys. A table that was left to its default is written out, so that a
    first edit of it keeps the rest.
    """
    written = dict(tables)
    if isinstance(ranges := tables.get("ranges"), dict):
        written["ranges"] = flatten(ranges)
    for key, table, field in keys_of(type_of(tables)):
        if table.model and key not in tables and field.default_factory:
            default = field.get_default(call_default_factory=True)
            if keys := default.model_dump(exclude_unset=True):
                written[key] = keys
    return written


def template_caption(name: str) -> str:
    """Return the comment with which a template opens."""
    first = registry.template(name).partition("\n")[0]
    return first.removeprefix("#").strip() if first.startswith("#") else ""


def template_comments(name: str) -> dict[str, str]:
    """Return what a template says beside each key, also where the key is commented out.

    >>> template_comments("broach")["geometry.depth"]
    'from a new tip to the gullet floor'
    """
    comments, table = {}, ""
    for line in registry.template(name).splitlines():
        if heading := re.match(r"(?:# )?\[+([\w.]+)\]", line):
            table = heading[1]
        elif key := re.match(r"(?:# )?(\w+) = [^#]+# (.+)", line):
            comments[f"{table}.{key[1]}"] = key[2].strip()
    return comments


def included_files(path: Path) -> list[Path]:
    """Return the further files that a drawing or a mesh is read from."""
    from photofem.formats.mesh import readers

    return readers.included_files(path)
