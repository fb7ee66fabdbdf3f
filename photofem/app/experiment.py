"""The Experiment tab: a case, the photographs or the readings of it, and the verdict."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from photofem.api.editing.draft import Draft, Node
from photofem.app.journey import Journey, Lanes
from photofem.app.uploads import role_of
from photofem.app.wording import OF_PHOTOS, OF_SERIES, OF_TABLES, SWITCH
from photofem.core.worker import Failure


def _hints_for(files: Sequence[Path]) -> dict[str, Node]:
    """Return the keywords of the comparison that suit these files, as fields of the form."""
    if not files or role_of(files[0].name) == "table":
        return dict(OF_TABLES) if any(".xls" in file.suffix.lower() for file in files) else {}
    return (OF_SERIES if len(files) > 1 else {}) | OF_PHOTOS


def _in_order(file: Path) -> list[str]:
    """Sort step2 before step10: a browser hands dropped files over in any order."""
    return [
        part.zfill(20) if part.isdigit() else part.strip()
        for part in re.split(r"(\d+)", file.name.casefold())
    ]


class Judging(Journey):
    """Points are clicked on the part and on the photograph; two whole pairs make a hint."""

    _is_experiment = True

    def __init__(self, lanes: Lanes, changed: Callable[[], None]) -> None:
        super().__init__(lanes, changed)
        self._clicks: dict[str, list[list[float]]] = {"part": [], "photo": []}
        self._pictured: Path | None = None

    @property
    def page(self) -> dict[str, Any]:
        page, evidence = super().page, self.draft.evidence
        if not evidence:
            page["remains"] = "Drop your photographs, or a table of readings, on this page."
        return page | {
            "evidence": [file.name for file in evidence],
            "has_photos": self._photo is not None,
            "pointed": self._photo and self._photo.name,
            "hints": {"key": ":", "label": "Hints", "nodes": self._hint_fields(page["reason"])},
            "clicks": self._clicks,
        }

    def start(self, draft: Draft) -> None:
        """Hold the same photographs or readings against another case."""
        hints = {key: value for key, value in self.draft.hints.items() if key != "point"}
        super().start(replace(draft, evidence=self.draft.evidence, hints=hints))

    def give(self, files: Sequence[Path], case: Draft | None = None) -> None:
        """Add photographs to those that are there, or put a table in the place of all.

        Files that come with their own `case` are another experiment, and take the place of all.
        """
        if case:
            return super().start(replace(case, evidence=tuple(sorted(files, key=_in_order))))
        is_table = role_of(files[0].name) == "table"
        kept = () if is_table or not self._photo else self.draft.evidence
        by_name = {file.name: file for file in (*kept, *files)}
        return self._with_evidence(sorted(by_name.values(), key=_in_order))

    def leave_out(self, name: str) -> None:
        """Leave out one photograph, or the table."""
        self._with_evidence([file for file in self.draft.evidence if file.name != name])

    def enter(self, key: str, text: str | Sequence[str], is_sliding: bool = False) -> None:
        if key[:1] == ":" and (field := _hints_for(self.draft.evidence).get(key[1:])):
            is_switch = field.get("choices") == SWITCH["choices"]
            self._hinted(key[1:], bool(text) if is_switch else str(text).strip())
        else:
            super().enter(key, text, is_sliding)

    def click(self, side: str, x: float, y: float) -> None:
        """Mark a point on the "part", in mm; or on the "photo", as a column and a row."""
        point = [float(f"{x:.7g}"), float(f"{y:.7g}")]
        self._clicks = {**self._clicks, side: [*self._clicks[side], point]}
        if len(self._clicks["part"]) == len(self._clicks["photo"]) > 1:
            self._hinted("point", list(zip(*self._clicks.values(), strict=True)))

    def unclick(self) -> None:
        """Forget the points."""
        self._clicks = {"part": [], "photo": []}
        self._hinted("point", [])

    @property
    def _photo(self) -> Path | None:
        """The photograph that the points are clicked on."""
        return next((f for f in self.draft.evidence if role_of(f.name) == "photograph"), None)

    def _hint_fields(self, reason: str) -> list[Node]:
        fields = []
        for key, field in _hints_for(self.draft.evidence).items():
            given = self.draft.hints.get(key, "")
            text, is_folded = "yes" if given is True else given, key in OF_PHOTOS and not given
            fields.append({"key": f":{key}", "text": text, "folded": is_folded, **field})
            if f"“{field['label']}”" in reason:
                fields[-1] |= {"reason": reason, "folded": False}
        return fields

    def _hinted(self, key: str, value: Any) -> None:
        if (value or None) != self.draft.hints.get(key):
            hints = {k: v for k, v in {**self.draft.hints, key: value}.items() if v}
            self._revise(replace(self.draft, hints=hints))

    def _with_evidence(self, files: Sequence[Path]) -> None:
        is_same_view = bool(set(files) & set(self.draft.evidence))
        kept = [*_hints_for(files), "point"] * is_same_view
        hints = {key: value for key, value in self.draft.hints.items() if key in kept}
        self.shown |= {"answer": None, "details": None}
        self.tab = ""
        self._revise(replace(self.draft, evidence=tuple(files), hints=hints))

    def _revise(self, draft: Draft, edited: str = "", is_sliding: bool = False) -> None:
        pairs = draft.hints.get("point", [])
        if pairs != self.draft.hints.get("point", []) or draft.evidence != self.draft.evidence:
            self._clicks = {"part": [p for p, _ in pairs], "photo": [p for _, p in pairs]}
        super()._revise(draft, edited, is_sliding)
        self._follow(self._picture)

    async def _picture(self) -> None:
        if (photo := self._photo) and (photo != self._pictured or not self.shown.get("photo")):
            found = await self._lanes.desk.run("Reading", "editing.layers.photo_layer", photo)
            self._pictured = photo
            self.shown["photo"] = None if isinstance(found, Failure) else found

    async def _answer(self) -> None:
        if not self.draft.evidence or not self.draft.tables:
            self.shown |= {"answer": None, "details": None}
        elif await self._ask("Measuring", "solving.judge"):
            if self.shown["wants_points"]:
                self.tab = "points"
            elif self.tab == "points" and ("point" in self.draft.hints or self._edited):
                self.tab = ""  # but who has just cleared the points is about to click new ones
