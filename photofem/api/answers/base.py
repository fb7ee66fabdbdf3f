"""What every answer can do."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar

from markupsafe import Markup

from photofem.api.arguments import FileName, file_name
from photofem.api.observer import further_warnings, observer
from photofem.core.files import check_writable, write_file
from photofem.core.plain_data.frames import Tabular
from photofem.core.plain_data.spelling import SPELL_OUT
from photofem.core.plain_data.tables import Block, Table, as_text
from photofem.report.exports.records import to_json


class Answer(Tabular, ABC):
    """What a function found. It prints as text, and a notebook shows its tables and pictures."""

    files: ClassVar[tuple[str, ...]] = ()
    """What `save` writes."""

    @property
    @abstractmethod
    def warnings(self) -> Sequence[str]:
        """What the user should know."""

    @property
    def is_good(self) -> bool:
        """Whether the numbers can be relied on. If not, the command exits with 1."""
        return True

    @abstractmethod
    def summary(self) -> Iterable[Block]:
        """Return the sentences and tables that a terminal shows."""

    @abstractmethod
    def _record(self) -> dict[str, Any]:
        """Return the fields of the JSON object."""

    def _contents(self) -> Sequence[str | bytes]:
        """Return what goes into each of `files`."""
        return ()

    def _sentences(self) -> list[str]:
        """Return the answer in words."""
        return [block for block in self.summary() if block and isinstance(block, str)]

    def _pictures(self) -> Iterable[Markup]:
        """Return what a notebook shows between the sentences and the tables."""
        return ()

    def _tables(self) -> Iterable[Table]:
        return (block for block in self.summary() if isinstance(block, Table))

    def to_json(self) -> str:
        """Return what the command prints with `--json`."""
        return to_json(self._record())

    @classmethod
    def check_folder(cls, out: FileName | None) -> None:
        """Refuse a folder that the files cannot be written to. Call it before the work."""
        for name in cls.files if out is not None else ():
            check_writable(file_name("out", out) / name)

    def save(self, out: FileName) -> list[Path]:
        """Write the command's files into the folder `out`, and return their paths."""
        self.check_folder(out := file_name("out", out))
        with observer().working("Drawing the report"):
            contents = self._contents()
        paths = [out / name for name in self.files]
        for path, content in zip(paths, contents, strict=True):
            write_file(path, content)
        observer().wrote(paths)
        return paths

    def deliver(self, out: FileName | None) -> None:
        """Hand the answer to the observer, and then save it if there is a place for it."""
        observer().answered(self)
        if out is not None:
            self.save(out)

    def _warning_lines(self) -> list[str]:
        return [f"Warning: {line}" for line in further_warnings(self, self._sentences())]

    def __repr__(self) -> str:
        return as_text([*self._sentences(), *self._warning_lines(), *self._tables()])

    def __str__(self) -> str:
        """Return the text in letters that standard output has: a pipe on Windows lacks Greek."""
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return repr(self).encode(encoding, SPELL_OUT).decode(encoding)

    def _repr_html_(self) -> str:
        from photofem.report.pages import page

        opening = page.statements([*self._sentences(), *self._warning_lines()], boxed=True)
        return page.cell([opening, *self._pictures(), *map(page.show, self._tables())])
