"""The files that the user drops on the page. They are kept in numbered folders of our own."""

import os
import re
import shutil
from collections.abc import AsyncIterable
from itertools import count
from pathlib import Path

from photofem.core import limits
from photofem.core.errors import InputError

_ROLES = {
    "case": (limits.CASE_BYTES, ".toml"),
    "drawing": (limits.DRAWING_BYTES, ".dxf .dwg .step .stp .iges .igs .svg .pdf"),
    "photograph": (
        limits.PHOTO_BYTES,
        ".png .jpg .jpeg .tif .tiff .bmp .webp .gif .ppm .pgm .heic",
    ),
    "table": (limits.TABLE_BYTES, ".csv .tsv .txt .xlsx .xlsm .xls .ods"),
    "mesh": (limits.MESH_BYTES, ""),
}
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com.|lpt.|conin\$|conout\$) *(\.|$)")  # of Windows


def role_of(name: str) -> str:
    """Return what a file is taken for: a case, drawing, photograph or table, or else a mesh."""
    suffix = Path(name).suffix.lower()
    return next((role for role, (_, ends) in _ROLES.items() if suffix in ends.split()), "mesh")


def plain_name(name: str) -> str:
    """Return a file's name as every system can store it. One that holds a path is refused.

    >>> plain_name("lever: 2.dxf"), plain_name("nul.dxf")
    ('lever_ 2.dxf', '_nul.dxf')
    """
    if re.search(r"[/\\\x00-\x1f\x7f\ud800-\udfff]", name) or not name.strip(". "):
        raise InputError(f"{name[:80]!r} is not the plain name of a file. Rename the file.")
    if len(name.encode()) > limits.FILE_NAME_BYTES:
        raise InputError(f"{name[:40]}...: the name is too long. Rename the file.")
    return "_" * bool(_DEVICE.match(name)) + re.sub(r'[<>:"|?*]', "_", name).rstrip(". ")


class Drop:
    """One set of files as it arrives, in a new `folder` of a `Shelf`."""

    def __init__(self, folder: Path, room: int) -> None:
        self.folder, self.room = folder, room
        self.names: list[str] = []

    async def take(self, name: str, chunks: AsyncIterable[bytes]) -> None:
        """Store one file, and stop as soon as it passes a limit."""
        limit, size = _ROLES[role_of(name := plain_name(name))][0], 0
        if len(self.names) == limits.DROPPED_FILES:
            raise InputError(f"drop at most {limits.DROPPED_FILES} files at a time.")
        try:
            with (self.folder / name).open("xb") as stream:
                async for chunk in chunks:
                    if (size := size + len(chunk)) > limit:
                        raise InputError(
                            f"{name}: the file is larger than the limit of {limit / 1e6:g} MB."
                        )
                    if size > self.room:
                        raise InputError(
                            f"{name}: the app holds {limits.UPLOADED_BYTES / 1e9:g} GB of files at "
                            "most. Download your case, and start the app again."
                        )
                    stream.write(chunk)
        except FileExistsError:
            raise InputError(f"two of the files are named {name}. Rename one.") from None
        except OSError as error:
            raise InputError(f"{name}: cannot be stored: {error.strerror}.") from None
        self.names.append(name)
        self.room -= size


class Shelf:
    """Each drop gets a folder, which also has the earlier files: a case may follow its drawing."""

    def __init__(self, root: Path) -> None:
        self._root, self._numbers = root, count()
        self._room = limits.UPLOADED_BYTES
        self.latest = self.begin().folder

    def begin(self) -> Drop:
        """Return a new drop, which is empty."""
        (folder := self._root / str(next(self._numbers))).mkdir()
        return Drop(folder, self._room)

    def fill(self, drop: Drop) -> None:
        """Put the earlier files beside those of a drop, unless it has new ones of their names."""
        for old in filter(Path.is_file, self.latest.rglob("*")):
            if not (new := drop.folder / old.relative_to(self.latest)).exists():
                new.parent.mkdir(parents=True, exist_ok=True)
                try:
                    os.link(old, new)
                except OSError:
                    shutil.copyfile(old, new)

    def keep(self, drop: Drop) -> None:
        """Accept a drop."""
        self.latest, self._room = drop.folder, drop.room

    def discard(self, drop: Drop) -> None:
        """Delete a drop, unless it was accepted."""
        if drop.folder != self.latest:
            shutil.rmtree(drop.folder, ignore_errors=True)
