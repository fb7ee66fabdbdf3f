"""Starting gmsh, and keeping its global state away from the rest of the process."""

import ctypes
import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from photofem.core.errors import InputError

SYSTEM_LIBRARIES = (
    "libglu1-mesa", "libgl1", "libopengl0", "libxcursor1", "libxft2", "libxinerama1",
    "libxrender1", "libxfixes3", "libfontconfig1", "libgomp1",
)  # fmt: skip
_LOCK = threading.Lock()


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
def running_gmsh() -> Iterator[Any]:
    """Yield gmsh, started for the purpose unless the caller already runs it."""
    gmsh = load_gmsh()
    if gmsh.isInitialized():
        yield gmsh
        return
    with _signals_kept():
        gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        yield gmsh
    finally:
        with _signals_kept():
            gmsh.finalize()


@contextmanager
def own_model(options: Mapping[str, float]) -> Iterator[Any]:
    """Lend an empty gmsh model, leaving the caller's models and options as they were."""
    with _LOCK, _interrupts_deferred(), running_gmsh() as gmsh:
        theirs = {name: gmsh.option.getNumber(name) for name in options}
        current = gmsh.model.getCurrent()
        try:
            for name, value in options.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add("photofem")
            yield gmsh.model
        finally:
            gmsh.model.remove()
            gmsh.model.setCurrent(current)
            for name, value in theirs.items():
                gmsh.option.setNumber(name, value)
