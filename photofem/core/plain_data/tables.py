"""Tables and summaries as plain data. Any layer may describe them; `report` and `cli` show them."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """A table of text."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str = ""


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
        if isinstance(block, Table):
            rows = (block.columns, *block.rows)
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines += [block.title] * bool(block.title)
            lines += ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        else:
            lines.append(block if isinstance(block, str) else block.text)
    return "\n".join(lines).strip()
