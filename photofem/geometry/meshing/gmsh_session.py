"""Starting gmsh, and keeping its global state away from the rest of the process."""

import atexit
import ctypes
import locale
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from typing import TYPE_CHECKING, Any, TypeVar

from photofem.core.errors import InputError

if TYPE_CHECKING:
    from photofem.core.worker import Worker

SYSTEM_LIBRARIES = (
    "libglu1-mesa", "libgl1", "libopengl0", "libxcursor1", "libxft2", "libxinerama1",
    "libxrender1", "libxfixes3", "libfontconfig1", "libgomp1",
)  # fmt: skip
_LOCK = threading.Lock()
_CHANGED_VARIABLES = ("PATH", "PYTHONPATH")

Job = TypeVar("Job")
Made = TypeVar("Made")


def load_gmsh() -> Any:
    """Import gmsh, or say how to install the system libraries that it lacks."""
    try:
        import gmsh
    except OSError as error:
        raise InputError(
            f"gmsh cannot start: {error}. On Debian or Ubuntu, run:\n"
            f"  sudo apt-get install -y {' '.join(SYSTEM_LIBRARIES)}"
        ) from None
    return gmsh


@cache
def _sigaction() -> Any:
    return ctypes.CDLL(None).sigaction


def _saved_settings() -> Callable[[], None]:
    """Return a function that puts back what gmsh changes as it starts and stops.

    It sets the locale, cuts PATH short on Windows, and resets the signal handlers, so that a
    broken pipe would kill Python.
    """
    own_locale = locale.setlocale(locale.LC_ALL)
    numbers = () if sys.platform == "win32" else range(1, 32)
    handlers = {number: (ctypes.c_char * 256)() for number in numbers}
    for number, handler in handlers.items():
        _sigaction()(number, None, handler)

    def restore() -> None:
        for number, handler in handlers.items():
            _sigaction()(number, handler, None)
        locale.setlocale(locale.LC_ALL, own_locale)
        for name in _CHANGED_VARIABLES:  # os.environ still has them as they were
            if name in os.environ:
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)

    return restore


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Hold Ctrl-C back until the end: raised in gmsh's callback, it would be lost."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return
    caught: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if caught:
            signal.raise_signal(signal.SIGINT)


def in_fresh_gmsh(build: Callable[[Any, Job], Made], job: Job) -> Made:
    """Return `build(gmsh, job)`, with gmsh started for it and with its default options.

    gmsh has one state for a whole process, and not all of it can be read and put back: the size
    of the last model sets the default element size of every other. So while the caller has a
    session of their own, the work is done in another process.
    """
    gmsh = load_gmsh()
    with _LOCK:
        if gmsh.isInitialized():
            made: Made = _elsewhere().result(partial(in_fresh_gmsh, build), job)
            return made
        with _interrupts_deferred(), ExitStack() as ending:
            ending.callback(restore := _saved_settings())
            gmsh.initialize(readConfigFiles=False, interruptible=False)
            ending.callback(gmsh.finalize)
            restore()
            return build(gmsh, job)


@cache
def _elsewhere() -> "Worker":
    from photofem.core.worker import Worker

    atexit.register((worker := Worker()).close)
    return worker
