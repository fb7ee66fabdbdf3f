"""Calling a function in another process, where a crash or a hang costs that one call.

The process is loky's. A loky executor gives up all its work when one process dies or is killed,
so each worker has an executor of its own. pebble would time the calls for us, but it starts
processes with `multiprocessing`, which runs the user's script again in each of them. loky does
not, and it can send a class that was defined in a notebook.
"""

import ctypes
import multiprocessing
import os
import re
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Any, TypeVar

import cloudpickle
import loky
import psutil

from photofem.core.errors import InputError

Item = TypeVar("Item")
Value = TypeVar("Value")
Call = Future[tuple[int, bytes]]
"""A call under way. It ends with the id of the process and the pickled value."""

POLL_SECONDS = 0.2
"""How long to wait at a time. On Windows a wait without a time limit is deaf to Ctrl-C."""

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# With these glibc keeps a solve's arrays for the next, which saves a tenth of the time.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**27), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
_PR_SET_PDEATHSIG = 1
_STARTING = threading.Lock()

# loky replaces a process that has grown. A large solve does that, and it is no leak.
warnings.filterwarnings("ignore", "A worker (stopped|was restarted) while", module="loky")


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
    """One process, started when it is first needed and again after it has died.

    It takes one call at a time, and gives each `timeout` seconds.
    """

    def __init__(self, timeout: float | None = None) -> None:
        self.timeout, self._deadline = timeout, 0.0
        self._executor: Executor | None = None
        self._pid: int | None = None  # known from its first answer

    def warm_up(self, module: str) -> None:
        """Start the process ahead of its first call, and have it import a module meanwhile."""
        self.submit(_import, module)

    def submit(self, function: Callable[[Item], Any], item: Item) -> Call:
        """Start `function(item)`. Pass what this returns to `is_over`, and then to `value`."""
        request = cloudpickle.dumps((function, item))
        self._deadline = time.monotonic() + (self.timeout or 0)
        if self._executor is not None and self._is_alive():
            with suppress(BrokenExecutor):
                return self._executor.submit(_answer, request)
        self.close()
        on_main_thread = threading.current_thread() is threading.main_thread()
        with _starting():
            executor: Executor = loky.ProcessPoolExecutor(
                1,
                initializer=_settle_in,
                initargs=(os.getpid(), on_main_thread),
                env={**_KEEP_MEMORY, **os.environ, **_ONE_THREAD},
            )
            self._executor = executor
            return executor.submit(_answer, request)

    def _is_alive(self) -> bool:
        """Ask the system: loky notices a death late, and the next call would be blamed for it."""
        try:
            return self._pid is None or psutil.Process(self._pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    def is_over(self, call: Call) -> bool:
        """Say whether a call has ended or has run out of time."""
        return call.done() or (self.timeout is not None and time.monotonic() > self._deadline)

    def value(self, call: Call) -> Any:
        """Return the value of a call that is over, or its `Failure`."""
        if not call.done():
            self.close()
            return Failure(f"no result within the time limit of {self.timeout:g} s.")
        try:
            self._pid, answer = call.result()
        except BrokenExecutor as error:
            self.close()
            return Failure(f"the worker crashed{_ending(error)}.")
        return cloudpickle.loads(answer)

    def call(self, function: Callable[[Item], Value], item: Item) -> Value | Failure:
        """Return `function(item)`, or why there is none."""
        try:
            call = self.submit(function, item)
            while not self.is_over(call):
                wait([call], POLL_SECONDS)
        except BaseException:  # after Ctrl-C, the next call must not queue behind this one
            self.close()
            raise
        value: Value | Failure = self.value(call)
        return value

    def result(self, function: Callable[[Item], Value], item: Item) -> Value:
        """Return `function(item)`, or raise the error of its failure."""
        if isinstance(value := self.call(function, item), Failure):
            raise value.as_error()
        return value

    def close(self) -> None:
        """End the process, whatever it is doing."""
        executor, self._executor, self._pid = self._executor, None, None
        if executor is not None:
            executor.shutdown(kill_workers=True)  # type: ignore[call-arg]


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


def _ending(error: BrokenExecutor) -> str:
    """Say how a process ended, where loky's message has its exit code."""
    if (found := re.search(r"\{\w+\((-?\d+)\)\}", str(error))) is None:
        return ""
    if (code := int(found[1])) == -9:
        return " (killed, perhaps for lack of memory)"
    return f" (signal {-code})" if code < 0 else f" (exit code {code})"


def _settle_in(parent: int, from_main_thread: bool) -> None:
    """Leave Ctrl-C and standard output to the parent, and end when it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(OSError):
        os.dup2(2, 1)
    # This reaches a worker that is stuck inside a library, but it follows the starting thread.
    if sys.platform == "linux" and from_main_thread:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def _follow(parent: int) -> None:
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and (sys.platform == "win32" or os.getppid() == parent):
            time.sleep(0.5)
    os._exit(0)


def _import(module: str) -> None:
    import_module(module)


def _answer(request: bytes) -> tuple[int, bytes]:
    """Unpickle here, because loky ends a process in which its own unpickling fails."""
    try:
        function, item = cloudpickle.loads(request)
        return os.getpid(), cloudpickle.dumps(function(item))
    except InputError as error:
        failure = Failure(str(error), refused=True)
    except (Exception, SystemExit) as error:
        failure = Failure(f"{type(error).__name__}: {error}", trace=traceback.format_exc())
    return os.getpid(), cloudpickle.dumps(failure)
