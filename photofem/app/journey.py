"""One of the page's three tabs: a draft, its history, and what is shown of it."""

import asyncio
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any

from photofem.api.editing.draft import Draft, Node, every
from photofem.app.lanes import CANCELLED, Lane
from photofem.core.limits import UNDONE_STEPS
from photofem.core.worker import Failure

Step = Callable[[], Awaitable[None]]
# The sketch is slow to draw. It waits for a pause in the edits, and a little for the answer.
_PAUSE, _SKETCH_WAITS = 0.3, 1.5


@dataclass(frozen=True)
class Lanes:
    """The `desk` answers at once and draws; the `solver` solves; the `sweeper` runs sweeps."""

    desk: Lane
    solver: Lane
    sweeper: Lane


class Journey(ABC):
    """`shown` holds what the workers found, and `page` the rest of what the page needs."""

    _is_experiment = False

    def __init__(self, lanes: Lanes, changed: Callable[[], None]) -> None:
        self.draft = self._anchor = Draft()
        self.shown: dict[str, Any] = {}
        self.tab, self.is_choosing = "", True
        self._lanes, self._changed = lanes, changed
        self._history: deque[Draft] = deque(maxlen=UNDONE_STEPS)
        self._edited = self._sliding = ""
        self._described: dict[str, Any] = {}
        self._answered: Draft | None = None
        self._failure: Failure | None = None
        self._due: set[Step] = set()
        self._running: dict[Step, asyncio.Task[None]] = {}

    @property
    def page(self) -> dict[str, Any]:
        """The state of the tab. `stale` says that the answer is an earlier draft's."""
        is_done = self._answered == self.draft
        failure = self._failure if is_done else None
        remains, reason = self._described.get("remains", ""), self._described.get("reason", "")
        # Of a draft that is impossible or unfinished, the description says more than the solve.
        is_complete = self._described.get("is_possible") and not remains
        if failure and not reason and (is_complete or not failure.refused):
            reason = failure.reason
        failure = self._described.get("failure", failure)
        is_stale = not is_done or bool(failure)
        return {
            "name": self.draft.name,
            "kind": self.draft.at(["geometry", "kind"]),
            "is_drawn": self.draft.is_drawn,
            "is_choosing": self.is_choosing,
            "can_undo": bool(self._history),
            "tab": self.tab,
            "edited": self._edited,
            "stale": is_stale,
            "is_working": bool(self._running),
            "reason": reason,
            "remains": remains * is_stale,
            "notes": self._described.get("notes", []),
            "can_retry": bool(failure and not failure.refused),
            "is_cancelled": failure is CANCELLED,
        }

    def start(self, draft: Draft) -> None:
        """Go on with another case. Undo brings back the present one."""
        self._clear(draft)
        self._revise(draft)

    def choose(self, is_choosing: bool) -> None:
        """Show the choice of cases, or leave it."""
        self.is_choosing = is_choosing or not self.draft.tables

    def show(self, tab: str) -> None:
        """Show one of the views of the case."""
        self.tab = tab

    def enter(self, key: str, text: str | Sequence[str], is_sliding: bool = False) -> None:
        """Take the text of a field, or the position of its slider."""
        if node := self._node(key):
            self._revise(self.draft.typed(node, text), key, is_sliding)

    def add(self, key: str, name: str = "") -> None:
        """Add a table, an item of a list, or a named entry."""
        if (node := self._node(key)) and (name.strip() or node["type"] != "entries"):
            self._revise(self.draft.added(node, name.strip()), key)

    def remove(self, key: str) -> None:
        """Take out a table or an item."""
        if node := self._node(key):
            self._revise(self.draft.with_value(node["route"], None))

    def undo(self) -> None:
        """Go back to the draft before the last change."""
        if self._history:
            earlier = self._history.pop()
            if not self._is_same_case(earlier):
                self._clear(earlier)
            self.draft = Draft()
            self._revise(earlier)

    def retry(self) -> None:
        """Solve again, after a cancel or a crash."""
        self._answered = None
        self._follow(self._answer)
        self._follow(self._describe)

    async def settled(self) -> bool:
        """Wait until all that is shown belongs to the draft; say whether it has an answer."""
        while self._running:
            await asyncio.wait(list(self._running.values()))
        return not self.page["stale"]

    def _clear(self, draft: Draft) -> None:
        """Take away what is shown, to make room for another case."""
        self.shown, self._described, self.tab, self.is_choosing = {}, {}, "", False

    def _node(self, key: str) -> Node | None:
        return next((n for n in every(self.shown.get("form", [])) if n["key"] == key), None)

    def _revise(self, draft: Draft, edited: str = "", is_sliding: bool = False) -> None:
        if self.draft.tables and not (is_sliding and self._sliding == edited):
            self._history.append(self.draft)
        self.draft, self._edited, self._sliding = draft, edited, edited * is_sliding
        if not is_sliding:
            self._anchor = draft
        if draft.tables:
            for step in (self._answer, self._describe, self._sketch):
                self._follow(step)

    def _follow(self, step: Step) -> None:
        """Have a step run for the latest draft. The drafts that pass while it runs are skipped."""

        async def keep_up() -> None:
            try:
                while step in self._due:
                    self._due.remove(step)
                    await step()
                    self._changed()
            finally:
                del self._running[step]
                self._changed()

        self._due.add(step)
        if step not in self._running:
            self._running[step] = asyncio.create_task(keep_up())

    async def _finished(self, step: Step, seconds: float | None = None) -> None:
        if step in self._running:
            await asyncio.wait([self._running[step]], timeout=seconds)

    def _is_same_case(self, draft: Draft) -> bool:
        return (draft.name, draft.folder) == (self.draft.name, self.draft.folder)

    async def _describe(self) -> None:
        draft = self.draft
        asked = draft, self._anchor, self._edited, self._is_experiment
        found = await self._lanes.desk.run("Reading the part", "describing.describe", *asked)
        if draft != self.draft:
            return
        if isinstance(found, Failure):
            found = {"reason": found.reason, "failure": found}
        self._described = found
        self.shown |= {key: found[key] for key in ("form", "part") if found.get(key)}

    async def _sketch(self) -> None:
        draft = self.draft
        await asyncio.sleep(_PAUSE)
        await self._finished(self._answer, _SKETCH_WAITS)
        if draft == self.draft:
            found = await self._lanes.desk.run("Drawing the sketch", "pictures.sketched", draft)
            if not isinstance(found, Failure) and self._is_same_case(draft):
                self.shown["sketch"] = found

    @abstractmethod
    async def _answer(self) -> None:
        """Find the answer for the draft."""

    async def _ask(self, title: str, task: str, *arguments: Any) -> bool:
        """Have the solver answer for the draft, and say whether it did."""
        draft = self.draft
        found = await self._lanes.solver.run(
            title, task, draft, *arguments, overtaken=lambda: draft != self.draft
        )
        if not self._is_same_case(draft):
            return False
        self._answered, self._failure = draft, found if isinstance(found, Failure) else None
        if not self._failure:
            self.shown |= found
        return not self._failure
