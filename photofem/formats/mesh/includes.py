"""Reading the further files that a mesh file names. They must lie in its folder or below it."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from photofem.core.errors import InputError
from photofem.core.files import read_text
from photofem.core.limits import MESH_BYTES, MESH_INCLUDES


def _named_file(folder: Path, name: str) -> Path:
    """Return the file that a mesh in `folder` names."""
    path = folder / name.replace("\\", "/")
    if not path.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"it includes {name}. Put that file in its folder.")
    return path


@dataclass
class Deck:
    """The lines of a solver's input file, into which other files are spliced as they are named.

    Each line comes with its place, for messages. Those that are blank or `is_comment` are left out.
    """

    path: Path
    is_comment: Callable[[str], bool]
    files: list[Path] = field(default_factory=list)
    _pending: list[tuple[str, str]] = field(default_factory=list)
    _size: int = 0

    def start(self, text: str, origin: str = "") -> "Deck":
        """Put a text before the lines that are still to come."""
        self._size += len(text)
        lines = enumerate(text.replace("\x1a", "").split("\n"), start=1)
        self._pending += [
            (f"{origin}line {number}", line.rstrip())
            for number, line in lines
            if line.strip() and not self.is_comment(line)
        ][::-1]
        return self

    def include(self, name: str) -> None:
        """Go on with the lines of another file."""
        self.files.append(path := _named_file(self.path.parent, name))
        self.start(read_text(path, MESH_BYTES), f"{name}, ")
        if len(self.files) > MESH_INCLUDES or self._size > MESH_BYTES:
            raise InputError("it includes itself, or too much. Write the mesh to one file.")

    @property
    def upcoming(self) -> str:
        """The next line; empty at the end."""
        return self._pending[-1][1] if self._pending else ""

    def take(self) -> tuple[str, str]:
        """Return the next line's place and text."""
        return self._pending.pop()

    def __iter__(self) -> Iterator[tuple[str, str]]:
        while self._pending:
            yield self.take()


def data_files(path: Path, data: bytes) -> list[Path]:
    """Return the files in which an XDMF file, or an index of VTK pieces, keeps its arrays."""
    names = []
    if path.suffix.lower() in (".xdmf", ".xmf"):
        items = re.findall(rb"""Format=["'](?:HDF|Binary)["'][^<>]*>([^<]*)""", data)
        names = [item.strip().partition(b":")[0] for item in items]
    elif path.suffix.lower() in (".pvtu", ".pvtp"):
        names = re.findall(rb"""Source\s*=\s*["']([^"']*)""", data)
    found = [
        _named_file(path.parent, name.decode(errors="replace")) for name in dict.fromkeys(names)
    ]
    for file in found:
        with suppress(OSError):
            if file.is_file():
                continue
        raise InputError(f"it needs {file.name}, which is missing. Put that file in its folder.")
    return found
