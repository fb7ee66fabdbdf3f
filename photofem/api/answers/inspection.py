"""The answer of `inspect`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from photofem.api.answers.base import Answer
from photofem.core.plain_data.frames import Rows
from photofem.core.plain_data.tables import Block
from photofem.kinds.own.inspection import FileContents
from photofem.report.figures.canvas import to_png
from photofem.report.figures.inspection import draw_inspection
from photofem.report.inspection import inspection_record, inspection_tables


@dataclass(frozen=True, eq=False, repr=False)
class Inspection(Answer):
    """What a drawing or a mesh holds."""

    files = ("inspect.png",)

    contents: FileContents

    @property
    def bodies(self) -> list[dict[str, Any]]:
        """Each body's `area`, `holes`, `bounds` and `edges`, as in the JSON object."""
        return list(self._record()["bodies"])

    @property
    def faults(self) -> list[str]:
        """The open and crossed contours, which keep a drawing from being solved."""
        return [message for message, _ in self.contents.faults]

    @property
    def warnings(self) -> Sequence[str]:
        return self.contents.notes

    @property
    def is_good(self) -> bool:
        """Whether there is no fault."""
        return not self.faults

    def summary(self) -> Iterator[Block]:
        for table in inspection_tables(self.contents):
            yield from (table, "")

    def _rows(self) -> Rows:
        return (
            {"edge": edge.pop("name"), "body": number, **edge}
            for number, body in enumerate(self.bodies, start=1)
            for edge in body["edges"]
        )

    def _record(self) -> dict[str, Any]:
        return inspection_record(self.contents)

    def _contents(self) -> Sequence[str | bytes]:
        return [to_png(draw_inspection(self.contents))]

    def _sentences(self) -> list[str]:
        count = len(self.contents.bodies)
        faults = (f"It cannot be solved as it is: {fault}" for fault in self.faults[:5])
        return [f"The file holds {count} {'body' if count == 1 else 'bodies'}.", *faults]

    def _pictures(self) -> Iterable[Markup]:
        from photofem.report.pages import page

        return [page.picture(draw_inspection(self.contents), "The edges and their names")]
