"""Running tasks in a warm worker process, one at a time, while the page stays alive."""

import asyncio
import json
import re
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from photofem.api.observer import Observer, observed_by
from photofem.app.wording import for_the_page
from photofem.core.worker import Failure, Worker

CANCELLED = Failure("you cancelled it.")
_TICK = 0.25
_OVERTAKEN_AFTER = 3.0  # seconds: about what a new process takes to be ready


class Lane:
    """A worker and its queue. `job` says what it is doing, once that has taken `patience` seconds.

    A task is named as "module.function", of `tasks` or of the API's `editing`, so that this process
    imports none of them.
    """

    def __init__(
        self, name: str, root: Path, changed: Callable[[], None], patience: float = 0
    ) -> None:
        self.name = name
        self.job: dict[str, Any] | None = None
        self._root, self._changed, self._patience = root, changed, patience
        self._progress = root / f"{name}.progress"
        self._worker, self._turn = Worker(), asyncio.Lock()
        self._call: Future[bytes] | None = None
        self._warmed_with = ""

    def warm_up(self, module: str) -> None:
        """Start the process, and have it import a module of `tasks`: now, and after each loss."""
        if not self._warmed_with:
            self._warmed_with = f"photofem.app.tasks.{module}"
            self._worker.warm_up(self._warmed_with)

    async def run(
        self, title: str, task: str, *arguments: Any, overtaken: Callable[[], bool] = bool
    ) -> Any:
        """Return a task's value or its `Failure`. A long one that is `overtaken` is cancelled."""
        async with self._turn:
            try:
                for _ in range(2):  # a process that died while idle is not this task's fault
                    self._progress.unlink(missing_ok=True)
                    order = task, arguments, self._root, self._progress
                    self._call = call = self._worker.submit(_perform, order)
                    await self._watch(call, title, overtaken)
                    if call.cancelled() or not isinstance(call.exception(), BrokenExecutor):
                        return self._outcome(call)
                return Failure("the worker crashed before it began.")
            finally:
                self.job = self._call = None
                self._changed()

    def _outcome(self, call: Future[bytes]) -> Any:
        value = CANCELLED if call.cancelled() else self._worker.value(call)
        if self._warmed_with and (call.cancelled() or call.exception()):
            self._worker.warm_up(self._warmed_with)
        if not isinstance(value, Failure) or value is CANCELLED:
            return value
        print(value.trace, end="", file=sys.stderr)
        return Failure(for_the_page(_without_folders(value.reason, self._root)), value.refused)

    async def _watch(self, call: Future[bytes], title: str, overtaken: Callable[[], bool]) -> None:
        started, done = time.monotonic(), asyncio.wrap_future(call)
        done.add_done_callback(lambda done: done.cancelled() or done.exception())
        while not (await asyncio.wait([done], timeout=_TICK))[0]:
            progress, seconds = {"began": time.time()}, time.monotonic() - started
            with suppress(OSError, ValueError):  # not yet written, or half written
                progress = json.loads(self._progress.read_bytes())
            if time.time() - progress.pop("began") > _OVERTAKEN_AFTER and overtaken():
                call.cancel()
            if title and seconds > self._patience:
                self.job = {"lane": self.name, "title": title, "seconds": int(seconds), **progress}
                self._changed()

    def cancel(self) -> None:
        """End the running task, with its process."""
        if self._call is not None:
            self._call.cancel()

    def close(self) -> None:
        """End the process for good."""
        self._worker.close()


class _Reporter(Observer):
    """Writes the progress of a task to a file, which outlives any end of the process."""

    def __init__(self, path: Path) -> None:
        self._path, self._began = path, time.time()
        self._write()

    def _write(self, **progress: object) -> None:
        with suppress(OSError):
            self._path.write_text(json.dumps({"began": self._began, **progress}))

    @contextmanager
    def working(self, title: str, total: int | None = None) -> Iterator[Callable[[], None]]:
        counts = iter(range(sys.maxsize))

        def advance() -> None:
            self._write(title=title, done=next(counts), total=total)

        advance()
        yield advance


def _perform(order: tuple[str, tuple[Any, ...], Path, Path]) -> Any:
    task, arguments, root, progress = order
    module, _, name = task.rpartition(".")
    package = "photofem.api" if module.startswith("editing.") else "photofem.app.tasks"
    function = getattr(import_module(f"{package}.{module}"), name)
    with observed_by(_Reporter(progress)):
        return _without_folders(function(*arguments), root)


def _without_folders(value: Any, root: Path) -> Any:
    """Call the uploaded files by their own names, in all text: the user never saw our folders."""
    if isinstance(value, dict):
        return {key: _without_folders(item, root) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_folders(item, root) for item in value]
    if isinstance(value, str) and root.name in value:
        return re.sub(re.escape(str(root)) + r"[\\/]\d+[\\/]", "", value)
    return value
