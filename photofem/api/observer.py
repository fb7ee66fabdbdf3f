"""Following a function while it works. In Python nobody does; the command line prints."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from photofem.core.plain_data.tables import Block


class Reportable(Protocol):
    """An answer, as far as an observer needs it."""

    @property
    def warnings(self) -> Iterable[str]:
        """What the user should know."""

    def summary(self) -> Iterable["Block"]:
        """Return what a terminal shows."""

    def to_json(self) -> str:
        """Return what `--json` prints."""


def further_warnings(answer: Reportable, shown: Iterable["Block"]) -> list[str]:
    """Return those of an answer's warnings that are not among the sentences already `shown`."""
    said = {block.casefold() for block in shown if isinstance(block, str)}
    return [line for line in answer.warnings if line.casefold() not in said]


class Observer:
    """Is told what happens, and does nothing. A front end overrides what it wants to show."""

    @contextmanager
    def working(self, title: str, total: int | None = None) -> Iterator[Callable[[], None]]:
        """Last as long as a piece of work; yield what to call after each of its `total` steps."""
        yield lambda: None

    def remark(self, text: str) -> None:
        """Take a line about the run itself."""

    def warn(self, warnings: Iterable[str]) -> None:
        """Take warnings that come with no answer."""

    def answered(self, answer: Reportable) -> None:
        """Take the answer as soon as it is known, which is before its report is drawn."""

    def wrote(self, paths: Iterable[Path]) -> None:
        """Take the paths of files that are written."""


_current: ContextVar[Observer | None] = ContextVar("observer", default=None)


def observer() -> Observer:
    """Return whoever follows the work in this thread."""
    return _current.get() or Observer()


@contextmanager
def observed_by(follower: Observer) -> Iterator[None]:
    """Have an observer follow the functions that are called inside."""
    token = _current.set(follower)
    try:
        yield
    finally:
        _current.reset(token)
