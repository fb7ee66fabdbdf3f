"""Tables and summaries as plain data. Any layer may describe them; `report` and `cli` show them."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """A table of text. With `is_prose` its cells are sentences, which need room to wrap."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str = ""
    is_prose: bool = False

    def as_paragraphs(self) -> list["Block"]:
        """Return each row as a heading and a line for each further cell."""
        blocks: list[Block] = []
        for name, *cells in self.rows:
            pairs = zip(self.columns[1:], cells, strict=True)
            blocks += ["", Heading(name), *(f"{column}: {cell}" for column, cell in pairs if cell)]
        return blocks[1:]


@dataclass(frozen=True)
class Heading:
    """The title of a part of a summary."""

    text: str


Block = str | Heading | Table
"""A piece of a summary. An empty string leaves a gap."""


def as_text(blocks: Iterable[Block]) -> str:
    """Lay blocks out in plain text.

    >>> print(as_text(["Two rows.", Table("", ("name", "mm"), (("depth", "11"), ("land", "7.5")))]))
    Two rows.
    name   mm
    depth  11
    land   7.5
    """
    lines: list[str] = []
    for block in blocks:
        if isinstance(block, Table) and block.is_prose:
            lines.append(as_text(block.as_paragraphs()))
        elif isinstance(block, Table):
            rows = (block.columns, *block.rows)
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines += [block.title] * bool(block.title)
            lines += ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        else:
            lines.append(block if isinstance(block, str) else block.text)
    return "\n".join(lines).strip()
