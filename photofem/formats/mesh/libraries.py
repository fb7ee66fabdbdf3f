"""Running the libraries that read meshes, which may print, crash or hang on a user's file."""

import atexit
import contextlib
import io
import multiprocessing
import os
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, TypeVar

from photofem.core.errors import InputError
from photofem.core.files import decode
from photofem.core.limits import MESH_SECONDS

if TYPE_CHECKING:
    from photofem.core.worker import Worker

Item = TypeVar("Item")
Value = TypeVar("Value")

CUT_SHORT = "it is cut short"
_ONE_AT_A_TIME = threading.Lock()


class UnreadError(Exception):
    """A library failed on a file, which may be sound all the same."""


def as_plain(data: bytes) -> bytes:
    """Return a text file as UTF-8 with plain newlines."""
    return "\n".join(line.rstrip() for line in decode(data).lstrip().split("\n")).encode()


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Keep a library off the console."""
    with (
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


@contextlib.contextmanager
def as_file(data: bytes, suffix: str) -> Iterator[str]:
    """Lend the name of a real file with this content, alone in its folder."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (copy := Path(folder, f"mesh{suffix}")).write_bytes(data)
        yield str(copy)


def in_worker(function: Callable[[Item], Value], item: Item, size: int) -> Value:
    """Call a reader of `size` bytes in another process: on a damaged file many crash or hang."""
    from photofem.core.worker import Failure

    with _ONE_AT_A_TIME:
        worker = _worker(os.getpid())
        worker.timeout = MESH_SECONDS * (1 + size // 5_000_000)
        value = worker.call(function, item)
        if multiprocessing.parent_process():  # This process may be killed before it can tidy up.
            worker.close()
    if isinstance(value, Failure):
        cause = re.sub(r"^(Unread|Read)Error: ", "", value.reason)
        raise (InputError if value.refused else UnreadError)(cause)
    return value


@cache
def _worker(_process: int) -> "Worker":
    """Return the one worker of a process. A forked copy must not use its parent's."""
    from photofem.core.worker import Worker

    atexit.register((worker := Worker()).close)
    return worker
