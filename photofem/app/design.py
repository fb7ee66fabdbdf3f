"""The Design and Own part tabs: the stresses follow the case."""

from collections.abc import Callable, Sequence
from typing import Any

from photofem.api.editing.draft import Draft, as_list
from photofem.app.journey import Journey, Lanes
from photofem.core.worker import Failure


class Solving(Journey):
    """It also holds the view of the field, the picked edges and a sweep."""

    def __init__(self, lanes: Lanes, changed: Callable[[], None]) -> None:
        self._view: dict[str, Any] = {}
        self._picked: list[str] = []
        self._clicked: tuple[Sequence[float], float] | None = None
        self._sweep: dict[str, str] = {}
        self._swept: Draft | None = None
        self._attached: Draft | None = None
        self.sweep_files: dict[str, str] = {}
        super().__init__(lanes, changed)

    @property
    def page(self) -> dict[str, Any]:
        sweep = {**self._sweep, "stale": self._swept != self.draft}
        page = {"view": self._view, "picked": self._picked, "sweep": sweep}
        return super().page | page | {"is_attached": self._attached == self.draft}

    def look(self, choice: str, value: Any) -> None:
        """Make one of the choices of the view, which `api/editing/field.py` lists."""
        self._view = {**self._view, choice: value}
        self._follow(self._redraw)

    def click(self, place: Sequence[float], reach: float, name: Any, is_more: bool = False) -> None:
        """Probe a place; and pick the edge or the body of this `name`, alone or with the others."""
        if type(name) is int:
            return self._revise(self.draft.with_value(["geometry", "body"], name))
        others = [other for other in self._picked if other != name] * is_more
        self._picked = others + [name] * bool(name and not (is_more and name in self._picked))
        self._clicked = place, reach
        return self._follow(self._probe)

    async def attach(self, what: str) -> None:
        """Hold the picked edges, load them, or free them. The page then goes to the new table."""
        picked = self._picked
        await self._finished(self._describe)
        if picked and "under" in self._described:
            draft = self.draft.attached(what, picked, self._described["under"])
            grown = [g for g in ("supports", "loads") if draft.at([g]) != self.draft.at([g])]
            edited = f"{grown[0]}.{len(as_list(draft.at(grown[:1])))}" if grown else ""
            self._picked, self._clicked, self._view = [], None, {**self._view, "probe": None}
            self._revise(draft, edited * (what != "nothing"))
            await self._finished(self._describe)
            self._attached = draft

    def sweep(self, key: str, low: str, high: str, count: str) -> None:
        """Solve the case for evenly spaced values of one number."""
        node = self._node(key) or self._node(key.rpartition(".")[0])  # an x or a y, or all items
        if node and (node.get("parts") or node.get("of", node["type"]) in ("number", "whole")):
            self._sweep = {"key": key, "low": low, "high": high, "count": count}
            self._follow(self._run_sweep)

    def _clear(self, draft: Draft) -> None:
        super()._clear(draft)
        self._clicked = None
        self._view, self._picked, self._sweep = {"may_lie": not draft.is_drawn}, [], {}

    async def _answer(self) -> None:
        view = self._view
        if await self._ask("Solving", "solving.solve", view) and view != self._view:
            self._follow(self._redraw)

    async def _redraw(self) -> None:
        if scene := self.shown.get("scene"):
            asked = "editing.field.field_layers", scene, self._view
            found = await self._lanes.desk.run("Drawing", *asked)
            if scene is self.shown.get("scene") and not isinstance(found, Failure):
                self.shown |= found

    async def _probe(self) -> None:
        if (scene := self.shown.get("scene")) and (clicked := self._clicked):
            asked = "editing.field.point_under", scene, self._view, *clicked
            point = await self._lanes.desk.run("Drawing", *asked)
            if clicked is self._clicked and not isinstance(point, Failure):
                self.look("probe", point)

    async def _run_sweep(self) -> None:
        if not (asked := self._sweep):
            return
        draft, values = self.draft, "{low}:{high}:{count}".format(**asked)
        found = await self._lanes.sweeper.run(
            "Sweeping",
            "solving.sweep",
            draft,
            asked["key"],
            values,
            overtaken=lambda: asked is not self._sweep,
        )
        if asked is not self._sweep:
            return
        if isinstance(found, Failure):
            self._sweep = {**asked, "reason": found.reason}
        else:
            self._swept, self.sweep_files = draft, found.pop("files")
            self.shown["swept"] = found
