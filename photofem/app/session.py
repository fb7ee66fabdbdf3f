"""All that one run of the app holds. It is here and not in the page, so a reload loses nothing."""

import asyncio
from collections.abc import AsyncIterable, Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from photofem.api.editing.draft import DRAWN_KINDS, Draft
from photofem.api.new import kind_names
from photofem.app.design import Solving
from photofem.app.experiment import Judging
from photofem.app.journey import Journey, Lanes
from photofem.app.lanes import Lane
from photofem.app.uploads import Shelf
from photofem.core.errors import InputError
from photofem.core.worker import Failure

_SHOWN = (
    "form",
    "answer",
    "tables",
    "details",
    "field",
    "probe",
    "part",
    "sketch",
    "swept",
    "photo",
)
_OWN_ACTIONS = ("go", "cancel", "dismiss", "open_template", "borrow")
_JOURNEYS_ACTIONS = (
    "choose", "show", "enter", "add", "remove", "undo", "retry", "look", "click", "attach", "sweep",
    "leave_out", "unclick",
)  # fmt: skip
_SWEEP_FILES = {"sweep-report": "report.html", "sweep-table": "sweep.csv"}


class Session(ExitStack):
    """The three journeys, their workers and their files. Use it in a `with`, which removes them.

    `changed` is called whenever `state` may have changed.
    """

    def __enter__(self) -> Self:
        self.changed: Callable[[], None] = lambda: None
        folder = TemporaryDirectory(prefix="photofem-app-", ignore_cleanup_errors=True)
        root = Path(self.enter_context(folder))
        self._shelf, self._dropping = Shelf(root), asyncio.Lock()
        self.lanes = Lanes(
            Lane("desk", root, self._change, patience=2),
            Lane("solver", root, self._change),
            Lane("sweeper", root, self._change),
        )
        for lane in vars(self.lanes).values():
            self.callback(lane.close)
        self.lanes.desk.warm_up("describing")
        self.design, self.own = (Solving(self.lanes, self._change) for _ in range(2))
        self.experiment = Judging(self.lanes, self._change)
        self._name, self._notice = "design", ""
        self._cards: dict[str, Any] = {n: {} for n in kind_names() if n not in DRAWN_KINDS}
        self._drawing_cards: asyncio.Task[None] | None = None
        return self

    @property
    def journey(self) -> Journey:
        """The tab that is shown."""
        return {"design": self.design, "own": self.own, "experiment": self.experiment}[self._name]

    @property
    def state(self) -> dict[str, Any]:
        """What the page draws. Only the entries that change are sent to it."""
        lent = {"design": self.design.draft, "own": self.own.draft}
        page = {
            "journey": self._name,
            "notice": self._notice,
            "lenders": {name: draft.name for name, draft in lent.items() if draft.tables},
        }
        return {
            **{key: self.journey.shown.get(key) for key in _SHOWN},
            "page": self.journey.page | page,
            "jobs": [lane.job for lane in vars(self.lanes).values() if lane.job],
            "cards": self._cards,
        }

    def _change(self) -> None:
        self.changed()

    async def act(self, action: str, *arguments: Any) -> None:
        """Do what the user has asked for on the page."""
        if action in (*_OWN_ACTIONS, *_JOURNEYS_ACTIONS):
            doer = self if action in _OWN_ACTIONS else self.journey
            if hasattr(doer, action) and (waiting := getattr(doer, action)(*arguments)):
                await waiting
        self.draw_cards()
        self.changed()

    def go(self, name: str) -> None:
        """Show another journey."""
        if name in ("design", "own", "experiment"):
            self._name, self._notice = name, ""

    def cancel(self, lane: str) -> None:
        """End what a lane is doing."""
        vars(self.lanes)[lane].cancel()

    def dismiss(self) -> None:
        """Take away the notice."""
        self._notice = ""

    async def open_template(self, name: str) -> None:
        """Start the journey that is shown from a template."""
        journey, asked = self.journey, (name, self._shelf.latest)
        draft = await self.lanes.desk.run("Opening", "opening.from_template", *asked)
        self._notice = draft.reason if isinstance(draft, Failure) else ""
        if not isinstance(draft, Failure):
            journey.start(draft)

    def borrow(self, name: str) -> None:
        """Take the case of another journey as that of the experiment."""
        if (draft := (self.own if name == "own" else self.design).draft).tables:
            self.experiment.start(draft)

    def draw_cards(self) -> None:
        """Begin to draw the kinds, one by one, when they are first to be seen."""

        async def draw() -> None:
            for name in self._cards:
                card = await self.lanes.desk.run("", "pictures.card", name, self._shelf.latest)
                card = {"caption": card.reason} if isinstance(card, Failure) else card
                self._cards = {**self._cards, name: card}
                self.lanes.solver.warm_up("solving")  # not before: it would delay the first picture
                self.changed()

        if self._drawing_cards is None and self.journey.is_choosing and self._name != "own":
            self._drawing_cards = asyncio.create_task(draw())

    async def open_named(self, path: Path) -> None:
        """Open the case, drawing or mesh that was named at the start."""
        self.lanes.solver.warm_up("solving")
        drop = self._shelf.begin()
        asked = path.absolute(), drop.folder
        self._take(_valued(await self.lanes.desk.run("", "opening.from_named_file", *asked)))
        self._shelf.keep(drop)

    async def receive(self, files: AsyncIterable[tuple[str, AsyncIterable[bytes]]]) -> str:
        """Take dropped files, by name and content. Return why they are refused, if they are."""
        async with self._dropping:
            drop = self._shelf.begin()
            try:
                async for name, chunks in files:
                    await drop.take(name, chunks)
                self._shelf.fill(drop)
                asked = drop.folder, drop.names
                found = await self.lanes.desk.run("Reading the file", "opening.from_drop", *asked)
                self._take(_valued(found))
                self._shelf.keep(drop)
                self._notice = ""
            except InputError as error:
                self._notice = f"Not opened: {error}"
            finally:
                self._shelf.discard(drop)
        self.draw_cards()
        self.changed()
        return self._notice

    def _take(self, found: dict[str, Any]) -> None:
        """Hand each file to the journey that it is for, and show that one."""
        case: Draft | None = found.get("case")
        if shape := found.get("shape"):
            self.go("own")
            file = ["geometry", "file"]
            is_revised = self.own.draft.at(file) == shape.at(file)
            self.own.start(replace(self.own.draft, folder=shape.folder) if is_revised else shape)
        if found["evidence"]:
            self.go("experiment")
            self.experiment.give(found["evidence"], case)
        elif case:
            if self._name != "experiment":
                self.go("own" if case.is_drawn else "design")
            self.journey.start(case)

    async def download(self, what: str) -> tuple[str, bytes]:
        """Return the name and the content of the "case", the "report" or a file of the sweep."""
        journey, draft = self.journey, self.journey.draft
        try:
            if isinstance(journey, Solving) and (name := _SWEEP_FILES.get(what)):
                if name in journey.sweep_files:
                    text = journey.sweep_files[name]
                    return f"{draft.name}-sweep{Path(name).suffix}", text.encode()
            elif draft.tables and what == "case":
                file = _valued(await self.lanes.desk.run("Packing", "packing.case_file", draft))
                return file["name"], file["content"]
            elif draft.tables and what == "report":
                text = _valued(await self.lanes.solver.run("Solving", "solving.report", draft))
                return f"{draft.name}-report.html", text.encode()
            raise InputError("there is nothing to download yet.")
        except InputError as error:
            self._notice = f"Not downloaded: {error}"
            self.changed()
            raise


def _valued(value: Any) -> Any:
    if isinstance(value, Failure):
        raise InputError(value.reason)
    return value
