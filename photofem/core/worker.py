"""Calling a function in another process, where a crash or a hang costs that one call.

pebble's pool times each call and replaces a process that dies. It is given loky's processes,
because those of `multiprocessing` would run the user's script again, and cloudpickle can send a
class that a notebook defines. loky's own pool has no time limit, and can hang under wine.
"""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle
import pebble
import psutil
from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess

from photofem.core.errors import InputError

Item = TypeVar("Item")
Value = TypeVar("Value")

POLL_SECONDS = 0.2
"""How long to wait at a time. On Windows a wait without a time limit is deaf to Ctrl-C."""

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# With these glibc keeps a solve's arrays for the next, which saves a tenth of the time.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**27), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
_PR_SET_PDEATHSIG = 1
_STARTING = threading.Lock()


@dataclass(frozen=True)
class Failure:
    """Why a call has no value. It is `refused` for bad input; `trace` locates any other error."""

    reason: str
    refused: bool = False
    trace: str = ""

    def as_error(self, place: str = "") -> Exception:
        """Return the error to raise where the work cannot go on without this value."""
        return (InputError if self.refused else RuntimeError)(place + (self.trace or self.reason))


class Worker:
    """One process, started when it is first needed. Each call gets `timeout` seconds."""

    def __init__(self, timeout: float | None = None) -> None:
        self.timeout = timeout
        self._pool: Any = None
        self._request = b""

    def warm_up(self, module: str) -> None:
        """Start the process ahead of its first call, and have it import a module meanwhile."""
        self.submit(_import, module)

    def submit(self, function: Callable[[Item], Any], item: Item) -> Future[bytes]:
        """Start `function(item)`. Pass what this returns to `value`."""
        self._request = cloudpickle.dumps((function, item))
        return self._schedule()

    def _schedule(self) -> Future[bytes]:
        if self._pool is None or not self._pool.active:
            self.close()
            self._pool = pebble.ProcessPool(1, context=_Context())
        call: Future[bytes] = self._pool.schedule(_answer, [self._request], timeout=self.timeout)
        return call

    def value(self, call: Future[bytes]) -> Any:
        """Wait for the latest call, and return its value or its `Failure`."""
        if isinstance(_finished(call).exception(), BrokenExecutor):
            call = _finished(self._schedule())  # the process died while idle: the item is innocent
        try:
            answer = call.result()
        except TimeoutError:
            return Failure(f"no result within the time limit of {self.timeout:g} s.")
        except pebble.ProcessExpired as error:
            return Failure(f"the worker crashed ({_ending(error.exitcode)}).")
        except BrokenExecutor:
            return Failure("the worker crashed before it began.")
        return cloudpickle.loads(answer)

    def call(self, function: Callable[[Item], Value], item: Item) -> Value | Failure:
        """Return `function(item)`, or why there is none."""
        try:
            value: Value | Failure = self.value(self.submit(function, item))
        except BaseException:  # after Ctrl-C, the next call must not queue behind this one
            self.close()
            raise
        return value

    def result(self, function: Callable[[Item], Value], item: Item) -> Value:
        """Return `function(item)`, or raise the error of its failure."""
        if isinstance(value := self.call(function, item), Failure):
            raise value.as_error()
        return value

    def stop(self) -> None:
        """Begin to end the process, so that several can end together."""
        if self._pool is not None:
            self._pool.stop()

    def close(self) -> None:
        """End the process, whatever it is doing."""
        self.stop()
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.join()


class _Process(LokyProcess):  # type: ignore[misc]
    def start(self) -> None:
        with _starting():
            self.env = {**_KEEP_MEMORY, **os.environ, **_ONE_THREAD}
            self._from_main_thread = threading.current_thread() is threading.main_thread()
            self._parent = os.getpid()
            super().start()

    def run(self) -> None:
        """In the child: leave standard output to the parent, and end when it does."""
        if sys.platform == "win32":  # it inherits no handles, so a print could fail
            sys.stdout = sys.stderr = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
        else:
            with suppress(OSError):
                os.dup2(2, 1)
        # This reaches a worker that is stuck inside a library, but it follows the starting thread.
        if sys.platform == "linux" and self._from_main_thread:
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        threading.Thread(target=_follow, args=(self._parent,), daemon=True).start()
        super().run()

    def terminate(self) -> None:
        """Kill it at once: it has nothing to save, and a stuck library ignores a request."""
        with suppress(psutil.NoSuchProcess):
            if self.is_alive():
                psutil.Process(self.pid).kill()


class _Context(LokyContext):  # type: ignore[misc]
    Process = _Process

    def RLock(self) -> Any:
        with _starting():  # the first lock starts the process that cleans up after them all
            return super().RLock()


@contextmanager
def _starting() -> Iterator[None]:
    """Let a process start from a daemon, which a Dask worker is, and clear of the working folder.

    Without PYTHONSAFEPATH, loky's processes would import a user's own `random.py` or `signal.py`.
    """
    with _STARTING:
        process, safe_path = multiprocessing.current_process(), os.environ.get("PYTHONSAFEPATH")
        daemon, process.daemon, os.environ["PYTHONSAFEPATH"] = process.daemon, False, "1"
        try:
            yield
        finally:
            process.daemon = daemon
            if safe_path is None:
                del os.environ["PYTHONSAFEPATH"]
            else:
                os.environ["PYTHONSAFEPATH"] = safe_path


def _finished(call: Future[bytes]) -> Future[bytes]:
    while not call.done():
        wait([call], POLL_SECONDS)
    return call


def _ending(code: int) -> str:
    if code == -9:
        return "killed, perhaps for lack of memory"
    return f"signal {-code}" if code < 0 else f"exit code {code}"


def _follow(parent: int) -> None:
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and (sys.platform == "win32" or os.getppid() == parent):
            time.sleep(0.5)
    os._exit(1)  # pebble would take 0 for a planned end, and wait for ever


def _import(module: str) -> None:
    """What imports make is there to stay, and searching it for garbage would slow them by 8%."""
    gc.disable()
    try:
        import_module(module)
    finally:
        gc.freeze()
        gc.enable()


def _answer(request: bytes) -> bytes:
    """Unpickle here, so that the imports which that causes are timed and their errors caught."""
    try:
        function, item = cloudpickle.loads(request)
        return bytes(cloudpickle.dumps(function(item)))
    except InputError as error:
        failure = Failure(str(error), refused=True)
    except (Exception, SystemExit) as error:
        failure = Failure(f"{type(error).__name__}: {error}", trace=traceback.format_exc())
    return bytes(cloudpickle.dumps(failure))
