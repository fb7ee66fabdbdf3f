"""Running a function over many items on this machine's cores."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Protocol, Self

import loky

from photofem.core.worker import POLL_SECONDS, Failure, Item, Value, Worker

_WARMED = 3  # the most workers to start before the number of items is known


class Runner(Protocol):
    """Whatever runs items elsewhere: a `Pool`, or a cluster."""

    def run(
        self, function: Callable[[Item], Value], items: Iterable[Item]
    ) -> Generator[tuple[Item, Value | Failure], None, None]:
        """Yield each item with its value as it finishes, drawing items only as they are needed."""


class Pool:
    """Up to `jobs` workers, by default one for each core. Use it in a `with`, which ends them.

    >>> with Pool(1) as pool:
    ...     list(pool.run(abs, [-2]))
    [(-2, 2)]
    """

    def __init__(self, jobs: int | None = None, timeout: float | None = None) -> None:
        self._workers = [Worker(timeout) for _ in range(jobs or loky.cpu_count())]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.stop()
        for worker in self._workers:
            worker.close()

    def warm_up(self, module: str) -> None:
        """Have a few new workers import a module while the caller, which counts as a job, does."""
        for worker in self._workers[:-1][:_WARMED]:  # the first are called on first
            worker.warm_up(module)

    def run(
        self, function: Callable[[Item], Value], items: Iterable[Item]
    ) -> Generator[tuple[Item, Value | Failure], None, None]:
        """Yield each item with its value as it finishes, drawing items only as they are needed."""
        waiting = iter(items)
        busy: dict[Worker, tuple[Item, Future[bytes]]] = {}
        while True:
            over = [worker for worker, (_, call) in busy.items() if call.done()]
            finished = [(busy[worker][0], worker.value(busy.pop(worker)[1])) for worker in over]
            # The workers get their next items first, so that they do not wait for the caller.
            idle = [worker for worker in self._workers if worker not in busy]
            for worker, item in zip(idle, waiting, strict=False):
                busy[worker] = item, worker.submit(function, item)
            yield from finished
            if not busy:
                return
            wait([call for _, call in busy.values()], POLL_SECONDS, FIRST_COMPLETED)
