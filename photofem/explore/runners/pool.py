"""Running a function over many items in other processes, where a crash or a hang costs one item.

A worker is a fresh interpreter that reads pickles from a pipe. Unlike a `multiprocessing` child it
does not run the caller's main script again, and a Dask worker, which is a daemon, may start one.
"""

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from itertools import islice
from queue import SimpleQueue
from typing import Protocol, Self, TypeVar

from photofem.core.errors import InputError

Item = TypeVar("Item")
Value = TypeVar("Value")

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# With these glibc keeps a solve's arrays for the next, which saves a tenth of the time.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**27), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
_PR_SET_PDEATHSIG = 1
_WARMED = 3  # it is not yet known how many items there are


@dataclass(frozen=True)
class Failure:
    """Why an item has no value. It is `refused` for bad input; `trace` locates any other error."""

    reason: str
    refused: bool = False
    trace: str = ""


class Runner(Protocol):
    """Whatever runs items elsewhere: a `Pool`, or a cluster."""

    def run(
        self, function: Callable[[Item], Value], items: Iterable[Item]
    ) -> Generator[tuple[Item, Value | Failure], None, None]:
        """Yield each item with its value as it finishes, drawing items only as they are needed."""


def usable_cores() -> int:
    """Return how many cores this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Worker:
    """One process, started when it is first needed and again after it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._closed = False

    def start(self, module: str) -> None:
        """Start the process ahead of its first call, and have it import a module meanwhile."""
        self._process = _start(module)

    def call(
        self, function: Callable[[Item], Value], item: Item, timeout: float | None
    ) -> Value | Failure:
        """Return `function(item)`, or why there is none. `timeout` is in seconds."""
        request = pickle.dumps(pickle.dumps((function, item)))
        with self._lock:
            if self._closed:
                return Failure("the run was stopped.")
            if self._process is None or self._process.poll() is not None:
                self._end()
                self._process = _start()
            process = self._process
        assert process.stdin and process.stdout
        late = threading.Event()

        def give_up() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(timeout or threading.TIMEOUT_MAX, give_up)
        timer.daemon = True
        timer.start()
        try:
            process.stdin.write(request)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            answer = None
        timer.cancel()
        timer.join()
        if answer is None or late.is_set():
            with self._lock:
                self._end()
        if answer is not None:
            value: Value | Failure = pickle.loads(answer)
            return value
        if late.is_set():
            return Failure(f"no result within the time limit of {timeout:g} s.")
        return Failure(f"the worker crashed ({_ending(process.returncode)}).")

    def close(self) -> None:
        """End the process for good, whatever it is doing."""
        with self._lock:
            self._closed = True
            self._end()

    def _end(self) -> None:
        if (process := self._process) is not None:
            self._process = None
            process.kill()
            with suppress(OSError), process:  # closes the pipes and waits
                pass
            process.wait()


class Pool:
    """Up to `jobs` workers, by default one for each core. Use it in a `with`, which ends them.

    The function must be importable by name, or a `functools.partial` of one that is.

    >>> with Pool(1) as pool:
    ...     list(pool.run(abs, [-2]))
    [(-2, 2)]
    """

    def __init__(self, jobs: int | None = None, timeout: float | None = None) -> None:
        self._timeout = timeout
        self._jobs = jobs or usable_cores()
        self._workers = [Worker() for _ in range(self._jobs)]
        self._idle = list(self._workers)
        self._threads = ThreadPoolExecutor(self._jobs)

    def __enter__(self) -> Self:
        return self

    def warm_up(self, module: str) -> None:
        """Have a few new workers import a module while the caller, which counts as a job, does."""
        for worker in self._idle[1:][-_WARMED:]:  # the last are called on first
            worker.start(module)

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.close()
        self._threads.shutdown(cancel_futures=True)

    def run(
        self, function: Callable[[Item], Value], items: Iterable[Item]
    ) -> Generator[tuple[Item, Value | Failure], None, None]:
        """Yield each item with its value as it finishes, drawing items only as they are needed."""

        def call(item: Item) -> tuple[Item, Value | Failure]:
            worker = self._idle.pop()
            try:
                return item, worker.call(function, item, self._timeout)
            finally:
                self._idle.append(worker)

        waiting = iter(items)
        running: set[Future[tuple[Item, Value | Failure]]] = set()
        while True:
            room = 2 * self._jobs - len(running)
            running |= {self._threads.submit(call, item) for item in islice(waiting, room)}
            if not running:
                return
            # On Windows a wait without a time limit is deaf to Ctrl-C.
            done, running = wait(running, 0.5, FIRST_COMPLETED)
            yield from (future.result() for future in done)


def _start(*modules: str) -> "subprocess.Popen[bytes]":
    """Start a worker that imports what we would, and that the terminal's Ctrl-C does not reach."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()", *modules],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**_KEEP_MEMORY, **os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _ending(code: int) -> str:
    if code == -9:
        return "killed, perhaps for lack of memory"
    return f"signal {-code}" if code < 0 else f"exit code {code}"


def _serve() -> None:
    """Answer requests until the parent goes."""
    if sys.platform == "linux":  # this works even on a worker that is stuck inside a library
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what the function prints must not get among the answers
    requests: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    for module in sys.argv[1:]:
        import_module(module)
    with suppress(BrokenPipeError):
        while True:
            pickle.dump(_answer(requests.get()), answers)
            answers.flush()
    os._exit(0)


def _answer(request: bytes) -> bytes:
    try:
        function, item = pickle.loads(request)
        return pickle.dumps(function(item))
    except InputError as error:
        failure = Failure(str(error), refused=True)
    except (Exception, SystemExit) as error:
        failure = Failure(f"{type(error).__name__}: {error}", trace=traceback.format_exc())
    return pickle.dumps(failure)
