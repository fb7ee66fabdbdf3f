"""Text that any console can show, and streams whose reader may leave."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, TextIO, cast

from photofem.core.errors import InputError
from photofem.core.plain_data.spelling import SPELL_OUT


def printable(text: str) -> str:
    """Replace control characters, with which a user's text could steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " if c.isspace() else "?" for c in text)


class _Outlet:
    """A stream that falls silent when its reader has gone, so the run still writes its files."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's word
                raise InputError(f"the output cannot be written: {error.strerror}.") from None
        return len(text)


def _outlet(stream: TextIO | None) -> TextIO:
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors=SPELL_OUT)
    return cast(TextIO, _Outlet(stream or io.StringIO()))


@contextmanager
def any_console() -> Iterator[None]:
    """Let printing survive a narrow encoding, a closed stream, and a pipe into `head`."""
    with redirect_stdout(_outlet(sys.stdout)), redirect_stderr(_outlet(sys.stderr)):
        yield
