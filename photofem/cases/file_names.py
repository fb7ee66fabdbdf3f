"""Keys that name a file: where the file is, and how the user wrote its name."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import PlainSerializer, ValidationInfo, WrapValidator

BACKSLASH_ADVICE = (
    "between double quotes a backslash starts an escape. Put a Windows path in single quotes, as "
    r"in file = 'C:\parts\lever.dxf', or write it with forward slashes."
)
_ESCAPED = frozenset("\b\t\n\f\r\x1b")  # what the \t of C:\temp, and its like, have become

if TYPE_CHECKING:
    _SystemPath = Path
else:
    _SystemPath = type(Path())  # Python 3.11 cannot subclass Path itself


class NamedFile(_SystemPath):
    """An absolute path that remembers how it was `written`, and from what `folder` if any."""

    written: str = ""  # a path that is derived from this one, or unpickled, has none
    folder: Path | None = None

    @classmethod
    def of(cls, path: Path, written: str, folder: Path | None = None) -> Self:
        """Return the file at a path."""
        named = cls(path)
        named.written, named.folder = written, folder
        return named


def _find(given: object, as_path: Any, info: ValidationInfo) -> Path:
    """Take a relative name from the first of the case's folders that has the file."""
    if isinstance(given, NamedFile) and given.written:
        return given
    if isinstance(given, str) and _ESCAPED.intersection(given):
        raise ValueError(BACKSLASH_ADVICE)
    if (path := as_path(given)).is_absolute():
        return NamedFile.of(path, str(path))
    folders = [Path(folder).absolute() for folder in (info.context or {}).get("folders", ["."])]
    folder = next((f for f in folders if os.path.exists(f / path)), None)  # noqa: PTH110
    if folder is None and (info.context or {}).get("stored"):
        places = " or ".join(map(str, folders))
        raise ValueError(f"no such file in {places}. Give build_case the folder that has it now.")
    folder = folder or folders[0]
    return NamedFile.of(folder / path, path.as_posix(), folder)


def _from_anywhere(path: Path) -> str:
    """Return a name that needs no folder to find the file."""
    as_written = path.written if isinstance(path, NamedFile) and path.folder is None else ""
    return as_written or str(path)


FilePath = Annotated[Path, WrapValidator(_find), PlainSerializer(_from_anywhere, when_used="json")]
"""A path, which may be relative to the case file."""
