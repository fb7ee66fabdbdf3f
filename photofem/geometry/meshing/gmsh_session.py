"""Starting gmsh, and keeping its global state away from the rest of the process."""

import atexit
import ctypes
import locale
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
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


@contextmanager
def _signals_kept() -> Iterator[None]:
    """Put back the signal handlers that gmsh resets: a broken pipe would then kill Python."""
    if sys.platform == "win32":
        yield
        return
    sigaction = ctypes.CDLL(None).sigaction
    saved = {number: ctypes.create_string_buffer(256) for number in range(1, 32)}
    for number, action in saved.items():
        sigaction(number, None, action)
    try:
        yield
    finally:
        for number, action in saved.items():
            sigaction(number, action, None)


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


@contextmanager
def _settings_kept() -> Iterator[None]:
    """Put back the locale and the search paths that gmsh changes. On Windows it cuts PATH short."""
    own_locale = locale.setlocale(locale.LC_ALL)
    try:
        with _signals_kept():
            yield
    finally:
        locale.setlocale(locale.LC_ALL, own_locale)
        for name in _CHANGED_VARIABLES:  # os.environ still has them as they were
            if name in os.environ:
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)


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
        with _interrupts_deferred():
            with _settings_kept():
                gmsh.initialize(readConfigFiles=False, interruptible=False)
            try:
                return build(gmsh, job)
            finally:
                with _settings_kept():
                    gmsh.finalize()


@cache
def _elsewhere() -> "Worker":
    from photofem.core.worker import Worker

    atexit.register((worker := Worker()).close)
    return worker
