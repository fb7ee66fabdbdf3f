"""The header of a user's table: where it is, which layout it shows, and its columns' units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from photofem.core.errors import InputError
from photofem.core.limits import TABLE_COLUMNS
from photofem.formats.tables.spreadsheet import Sheet

_SPELLINGS = {
    "quantity": "quantity|величина",
    "value": "value|measured|measured value|значение",
    "unit": "unit|units|единица|единицы|ед. изм.",
    "uncertainty": "uncertainty|standard uncertainty|± uncertainty|unc|u|±|+/-"
    "|неопределенность|неопределённость|погрешность",
    "x": "x|х|x coordinate|x position",
    "y": "y|у|y coordinate|y position",
    "fringe_order": "fringe order|fringe order n|fringeorder|order|fringe|fringes|n"
    "|center order|centre order|center fringe order|centre fringe order|порядок|порядок полосы",
    "load": "load|force|load p|force p|нагрузка|сила",
}
_HEADER_WITHIN = 100  # rows


@dataclass(frozen=True)
class ColumnSet:
    """The columns that a kind of table must have, and may have."""

    required: tuple[str, ...]
    optional: tuple[str, ...]

    def __str__(self) -> str:
        return f"{', '.join(self.required)}[, {', '.join(self.optional)}]"


def _words(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", text).strip(" #:*'").casefold()


def _heading(cell: str) -> tuple[str, str, int] | None:
    """Return the column that a heading names, its unit, and a rank that is lowest if surest.

    >>> _heading("X [mm]"), _heading("Fringe Order"), _heading("value, kgf/cm²")
    (('x', 'mm', 0), ('fringe_order', '', 0), ('value', 'kgf/cm²', 0))
    """
    cell = " ".join(cell[:200].split())
    splits = [(cell, "", 0)]
    if marked := re.fullmatch(r"(.+?) ?(?:\((.*)\)|\[(.*)\]|(?:[,/] ?| in )(.+))", cell):
        splits.append((marked[1], marked[2] or marked[3] or marked[4] or "", 0))
    gaps = list(re.finditer("[ _]", cell))
    splits += [(cell[: gap.start()], cell[gap.end() :], 2) for gap in reversed(gaps)]
    for name, unit, rank in splits:
        for column, spellings in _SPELLINGS.items():
            if _words(name) in map(_words, spellings.split("|")):
                # N may just count the rows, so any other spelling goes before it.
                return column, unit.strip(), rank + (_words(name) == "n")
    return None


def _columns(cells: list[str], layout: ColumnSet) -> dict[str, list[tuple[int, str]]]:
    """Return the index and unit of the surest heading, or headings, for each column."""
    ranked: dict[str, dict[int, list[tuple[int, str]]]] = {}
    for index, heading in enumerate(map(_heading, cells[:TABLE_COLUMNS])):
        if heading and heading[0] in layout.required + layout.optional:
            column, unit, rank = heading
            ranked.setdefault(column, {}).setdefault(rank, []).append((index, unit))
    return {column: ranks[min(ranks)] for column, ranks in ranked.items()}


def find_header(sheet: Sheet, layouts: Sequence[ColumnSet]) -> tuple[int, ColumnSet] | None:
    """Return the header's position among the rows, and its layout."""
    for position, (number, cells) in enumerate(sheet.rows[:_HEADER_WITHIN]):
        fitting = [one for one in layouts if set(one.required) <= set(_columns(cells, one))]
        # A title may list the columns too, with the true header under it.
        below = [cell for _, row in sheet.rows[position + 1 : position + 2] for cell in row]
        if len(fitting) > 1:
            raise InputError(f"row {number}: the header mixes two layouts. Use a file for each.")
        if fitting and not set(fitting[0].required) <= set(_columns(below, fitting[0])):
            return position, fitting[0]
    return None


def why_no_header(seen: list[Sheet], layouts: Sequence[ColumnSet]) -> str:
    """Return the message for sheets with no header, naming the row that came closest."""
    wanted = "The table needs a header row: " + " or ".join(f"'{one}'" for one in layouts) + "."
    most, cause = 0, "no header found" if any(sheet.rows for sheet in seen) else "it is empty"
    for sheet in seen:
        for number, cells in sheet.rows[:_HEADER_WITHIN]:
            for layout in layouts:
                missing = [name for name in layout.required if name not in _columns(cells, layout)]
                if missing and (count := len(layout.required) - len(missing)) > most:
                    most, cause = count, f"row {number}: no column {missing[0]!r}"
    return f"{cause}. {wanted} Separate the cells with commas, semicolons or tabs."


def read_header(
    header: list[str], layout: ColumnSet
) -> tuple[dict[str, int], dict[str, str], list[str]]:
    """Return the index and the unit of each column, and a note on those left out."""
    indices, units = {}, {}
    for column, ((index, unit), *others) in _columns(header, layout).items():
        if others:
            raise InputError(
                f"{header[index]!r} and {header[others[0][0]]!r} both name the column "
                f"{column!r}. Keep one."
            )
        indices[column], units[column] = index, unit
    unused = [cell for index, cell in enumerate(header) if index not in indices.values()]
    absent = [column for column in layout.optional if column not in indices]
    for cell in unused:
        if near := get_close_matches(_words(re.split(r"[(\[,]", cell)[0]), absent, 1, 0.7):
            raise InputError(f"unknown column {cell!r}. Did you mean {near[0]!r}?")
    names = ", ".join(repr(cell) if cell else "one with no heading" for cell in unused)
    return indices, units, [f"Columns not used: {names}."] if unused else []
