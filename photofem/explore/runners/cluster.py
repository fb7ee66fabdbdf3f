"""Running items on a Dask cluster that the user has started."""

import logging
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from importlib import import_module
from itertools import islice
from typing import Any, Self

from photofem.core.errors import InputError
from photofem.core.worker import Failure, Item, Value, Worker
from photofem.explore.code_identity import code_identity, difference

_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 30
_WORKERLESS_SECONDS = 60
_idle: list[Worker] = []  # in a Dask worker: its processes that are between two items


class Cluster:
    """A connection to a scheduler, used like a `Pool`.

    Each thread of a Dask worker hands its item to a process of its own, so threads do not queue
    for the interpreter, and a crash or a hang of the item leaves the Dask worker unharmed. If the
    Dask worker itself is lost, the scheduler gives its items to another.
    """

    def __init__(self, address: str, timeout: float | None = None) -> None:
        self._address, self._timeout = address.strip(), timeout
        if not self._address:
            raise InputError("--scheduler: the address is empty. Write it like tcp://HOST:8786.")

    def __enter__(self) -> Self:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install it: pip install 'dask[distributed]'"
            ) from None
        for name in ("distributed", "distributed.client"):  # we report what goes wrong ourselves
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"--scheduler {self._address}: no scheduler answers ({error}). Start one with "
                "`dask scheduler`, and give the address that it prints."
            ) from None
        try:
            self._check_workers()
        except BaseException:
            self.__exit__()
            raise
        return self

    def _check_workers(self) -> None:
        """Refuse a cluster with a worker that runs other code. Jobs check any that join later."""

        def identity() -> dict[str, str]:  # sent whole, since the worker may lack this module
            try:
                from photofem.explore.code_identity import code_identity
            except ImportError:
                return {"photofem": import_module("photofem").__version__}
            return dict(code_identity())

        try:
            found = self._client.run(identity, on_error="return", callback_timeout=_ANSWER_SECONDS)
        except (OSError, TimeoutError):  # a lost or frozen worker shows when it is given work
            return
        for address, theirs in found.items():
            theirs = {"photofem": "missing"} if isinstance(theirs, ImportError) else theirs
            if isinstance(theirs, dict) and (differs := difference(code_identity(), theirs)):
                raise InputError(
                    f"--scheduler {self._address}: the worker {address} runs other code: {differs} "
                    "Install the same there."
                )

    def __exit__(self, *_: object) -> None:
        with suppress(Exception):  # the cluster may be gone, or may lack photofem
            self._client.run(_end_idle, on_error="ignore", callback_timeout=5)
        with suppress(Exception):
            self._client.close(timeout=5)

    def run(
        self, function: Callable[[Item], Value], items: Iterable[Item]
    ) -> Generator[tuple[Item, Value | Failure], None, None]:
        """Yield each item with its value as it finishes, drawing items only as they are needed."""
        from distributed import wait

        waiting = iter(items)
        running: dict[Any, Item] = {}
        last_had_workers = time.monotonic()
        while True:
            if threads := self._threads():
                last_had_workers = time.monotonic()
            elif time.monotonic() - last_had_workers > _WORKERLESS_SECONDS:
                raise self._lost(f"it has had no worker for {_WORKERLESS_SECONDS} s")
            for item in islice(waiting, max(2 * max(threads, 1) - len(running), 0)):
                task = _task(function, item, self._timeout)
                running[self._client.submit(task, pure=False)] = item
            if not running:
                return
            with suppress(Exception):  # a time-out, or a lost scheduler, which shows above
                wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                if (value := self._value(future)) is not None:
                    yield running.pop(future), value[0]

    def _threads(self) -> int:
        try:
            if self._client.status == "running":
                return sum(self._client.nthreads().values())
        except (OSError, AttributeError):
            pass
        raise self._lost("the connection is lost")

    def _value(self, future: Any) -> tuple[Any] | None:
        """Return a future's value in a tuple, or None if it was lost and is being made again."""
        try:
            return (future.result(timeout=10),)
        except TimeoutError:
            return None
        except Exception as error:  # whatever Dask met on the way
            self._threads()
            return (Failure(f"the cluster gave no result: {type(error).__name__}: {error}"),)

    def _lost(self, cause: str) -> InputError:
        return InputError(
            f"--scheduler {self._address}: {cause}. Start the scheduler and its workers "
            "(`dask worker ADDRESS`), and repeat the command: finished designs are kept."
        )


def _task(
    function: Callable[[Item], Value], item: Item, timeout: float | None
) -> Callable[[], Value | Failure]:
    """Return a closure, since Dask would look inside plain arguments for tasks of its own."""

    def design() -> Value | Failure:
        return _call(function, item, timeout)

    return design


def _call(function: Callable[[Item], Value], item: Item, timeout: float | None) -> Value | Failure:
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
    try:
        worker.timeout = timeout
        return worker.call(function, item)
    finally:
        _idle.append(worker)


def _end_idle() -> None:
    with suppress(IndexError):
        while True:
            _idle.pop().close()
