"""The keywords of an Abaqus or CalculiX input file, through the files that it includes."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from photofem.core.errors import InputError
from photofem.core.files import read_text
from photofem.core.limits import MESH_BYTES, MESH_INCLUDES


@dataclass
class Keyword:
    """A line that starts with a star, and the rows of data under it."""

    name: str
    options: dict[str, str]
    rows: list[list[str]] = field(default_factory=list)


def read_keywords(text: str, folder: Path) -> tuple[list[Keyword], list[Path]]:
    """Return the keywords, and the files included on the way, which must be under `folder`."""
    keywords = [Keyword("", {})]
    includes: list[Path] = []
    pending, size = text.splitlines()[::-1], len(text)
    while pending:
        line = pending.pop().strip()
        if not line or line.startswith("**"):
            continue
        if not line.startswith("*"):
            keywords[-1].rows.append(
                [item.strip(' \t"') for item in line.rstrip(", \t").split(",")]
            )
            continue
        while line.endswith(",") and pending and re.match(r"[^*].*=", pending[-1]):
            line += pending.pop().strip()
        name, *settings = line[1:].split(",")
        pairs = (setting.partition("=") for setting in settings)
        options = {key.strip().upper(): value.strip(' \t"') for key, _, value in pairs}
        if (name := "".join(name.upper().split())) != "INCLUDE":
            keywords.append(Keyword(name, options))
        if name in ("INCLUDE", "NODE", "ELEMENT") and "INPUT" in options:
            path = folder / options["INPUT"].replace("\\", "/")
            if not path.resolve().is_relative_to(folder.resolve()):
                raise InputError(f"it includes {options['INPUT']}. Put that file in its folder.")
            included = read_text(path, MESH_BYTES)
            includes.append(path)
            size += len(included)
            if len(includes) > MESH_INCLUDES or size > MESH_BYTES:
                raise InputError("it includes itself, or too much. Write the mesh to one file.")
            pending += included.splitlines()[::-1]
    return keywords, includes


def included_files(path: Path) -> list[Path]:
    """Return the further files that a mesh is read from; none if it cannot be read."""
    if path.suffix.lower() != ".inp":
        return []
    try:
        return read_keywords(read_text(path, MESH_BYTES), path.parent)[1]
    except InputError:
        return []
