"""A user's table: its header found, its columns named and its numbers read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from photofem.compare.numerals import decimal_marks, is_numeral, read_numeral
from photofem.compare.spreadsheet import MAX_BYTES, MAX_COLUMNS, Sheet, sheets
from photofem.errors import InputError, naming
from photofem.files import read_bytes

_SPELLINGS = {
    "quantity": "quantity|величина",
    "value": "value|measured|measured value|значение",
    "unit": "unit|units|единица|единицы|ед. изм.",
    "uncertainty": "uncertainty|standard uncertainty|u|±|+/-|неопределенность|неопределённость",
    "x": "x|х|x coordinate|x position",
    "y": "y|у|y coordinate|y position",
    "fringe_order": "fringe order|fringe order n|fringeorder|order|fringe|fringes|n"
    "|center order|centre order|center fringe order|centre fringe order|порядок|порядок полосы",
    "load": "load|force|load p|force p|нагрузка|сила",
}
_TEXT_COLUMNS = ("quantity", "unit")
_NO_UNIT = ("", "-", "–", "—", "1")
_HEADER_WITHIN = 100  # rows


@dataclass(frozen=True)
class Layout:
    """The columns that a kind of table must have, and may have."""

    required: tuple[str, ...]
    optional: tuple[str, ...]

    def __str__(self) -> str:
        return f"{', '.join(self.required)}[, {', '.join(self.optional)}]"


@dataclass(frozen=True)
class Row:
    """One reading. An empty optional cell is absent."""

    number: int
    texts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, tuple[float, str]] = field(default_factory=dict)
    """Each with its unit as written in the cell or the header, or ''."""


@dataclass(frozen=True)
class Table:
    """The readings of a file, and what was assumed in reading them."""

    layout: Layout
    rows: list[Row]
    notes: list[str]


def read_table(path: Path, layouts: Sequence[Layout], sheet: str | None = None) -> Table:
    """Read a CSV, TSV or xlsx table in whichever of the layouts its header shows."""
    data = read_bytes(path, MAX_BYTES)
    with naming(path):
        seen, found = [], []
        for candidate in sheets(data, sheet):
            seen.append(candidate)
            if header := _find_header(candidate, layouts):
                found.append((candidate, *header))
                if candidate.delimiter:
                    break
        if not found:
            raise InputError(_no_header(seen, layouts))
        if len(found) > 1:
            names = ", ".join(repr(candidate.name) for candidate, *_ in found)
            raise InputError(f"the sheets {names} each hold readings. Choose one with --sheet.")
        return _read(*found[0])


def _words(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", text).strip(" #:*'").casefold()


def _heading(cell: str) -> tuple[str, str, int] | None:
    """Return the column that a heading names, its unit, and a rank that is lowest if surest.

    >>> _heading("X [mm]"), _heading("Fringe Order"), _heading("value, kgf/cm²")
    (('x', 'mm', 0), ('fringe_order', '', 0), ('value', 'kgf/cm²', 0))
    """
    cell = " ".join(cell[:200].split())
    splits = [(cell, "", 0)]
    if marked := re.fullmatch(r"(.+?) ?(?:\((.*)\)|\[(.*)\]|[,/] ?(.+))", cell):
        splits.append((marked[1], marked[2] or marked[3] or marked[4] or "", 0))
    splits += [(cell[: gap.start()], cell[gap.end() :], 2) for gap in re.finditer("[ _]", cell)][
        ::-1
    ]
    for name, unit, rank in splits:
        for column, spellings in _SPELLINGS.items():
            if _words(name) in map(_words, spellings.split("|")):
                # N may just count the rows, so any other spelling goes before it.
                return column, unit.strip(), rank + (_words(name) == "n")
    return None


def _columns(cells: list[str], layout: Layout) -> dict[str, list[tuple[int, str]]]:
    """Return the index and unit of the surest heading, or headings, for each column."""
    ranked: dict[str, dict[int, list[tuple[int, str]]]] = {}
    for index, heading in enumerate(map(_heading, cells[:MAX_COLUMNS])):
        if heading and heading[0] in layout.required + layout.optional:
            column, unit, rank = heading
            ranked.setdefault(column, {}).setdefault(rank, []).append((index, unit))
    return {column: ranks[min(ranks)] for column, ranks in ranked.items()}


def _find_header(sheet: Sheet, layouts: Sequence[Layout]) -> tuple[int, Layout] | None:
    for position, (number, cells) in enumerate(sheet.rows[:_HEADER_WITHIN]):
        fitting = [one for one in layouts if set(one.required) <= set(_columns(cells, one))]
        # A title may list the columns too, with the true header under it.
        below = [cell for _, row in sheet.rows[position + 1 : position + 2] for cell in row]
        if len(fitting) > 1:
            raise InputError(f"row {number}: the header mixes two layouts. Use a file for each.")
        if fitting and not set(fitting[0].required) <= set(_columns(below, fitting[0])):
            return position, fitting[0]
    return None


def _no_header(seen: list[Sheet], layouts: Sequence[Layout]) -> str:
    wanted = "The table needs a header row: " + " or ".join(f"'{one}'" for one in layouts) + "."
    most, cause = 0, "no header found" if any(sheet.rows for sheet in seen) else "it is empty"
    for sheet in seen:
        for number, cells in sheet.rows[:_HEADER_WITHIN]:
            for layout in layouts:
                missing = [name for name in layout.required if name not in _columns(cells, layout)]
                if missing and (count := len(layout.required) - len(missing)) > most:
                    most, cause = count, f"row {number}: no column {missing[0]!r}"
    return f"{cause}. {wanted} Separate the cells with commas, semicolons or tabs."


def _read(sheet: Sheet, position: int, layout: Layout) -> Table:
    (number, header), *body = sheet.rows[position:]
    while not header[-1]:
        header = header[:-1]
    with naming(f"row {number}"):
        indices, units, notes = _read_header(header, layout)
    body = [
        (number, cells + [""] * (len(header) - len(cells)))
        for number, cells in body
        if cells[: len(header)] != header and not _is_comment(cells, indices)
    ]
    numeric = {column: index for column, index in indices.items() if column not in _TEXT_COLUMNS}
    if body and _is_row_of_units(body[0][1], indices):
        number, cells = body.pop(0)
        with naming(f"row {number}"):
            for column, index in numeric.items():
                units[column] = one_unit(units[column], cells[index].strip("()[]"))
    if not body:
        raise InputError("there are no readings under the header. Add a row for each.")
    marks = decimal_marks(cells[index] for _, cells in body for index in numeric.values())
    if not marks:
        marks = {"."}
        written = "".join(cells[index] for _, cells in body for index in numeric.values())
        if sheet.delimiter == ";" and (mark := re.search("[.,]", written)):
            marks = {mark[0]}
            notes.append(f"{mark[0]!r} was read as the decimal mark, not as a mark of thousands.")
    rows = []
    for number, cells in body:
        with naming(f"row {number}"):
            _check_shape(cells, len(header), sheet.delimiter)
            row = Row(number)
            for column, index in indices.items():
                with naming(column):
                    if cells[index] in _NO_UNIT[:-1]:
                        if column in layout.required:
                            raise InputError("the cell is empty. Fill it, or delete the row.")
                    elif column in numeric:
                        value, unit = read_numeral(cells[index], marks)
                        row.numbers[column] = value, one_unit(unit, units[column])
                    else:
                        row.texts[column] = cells[index]
            rows.append(row)
    return Table(layout, rows, notes)


def _read_header(
    header: list[str], layout: Layout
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


def _is_comment(cells: list[str], indices: dict[str, int]) -> bool:
    """Tell a remark from a reading that is labelled '#3', or from Excel's '#N/A'."""
    if not cells[0].startswith("#") or re.match(r"#(N/A|Н/Д|[\w/]+[!?])$", cells[0]):
        return False
    return 0 in indices.values() or not any(map(is_numeral, cells[1:]))


def _is_row_of_units(cells: list[str], indices: dict[str, int]) -> bool:
    if any(cells[indices[column]] not in _NO_UNIT for column in _TEXT_COLUMNS if column in indices):
        return False
    return not any(is_numeral(cells[index]) for index in indices.values())


def _check_shape(cells: list[str], width: int, delimiter: str | None) -> None:
    if any(cells[width:]):
        remedy = "Give every column a heading."
        if delimiter == ",":
            remedy += " With decimal commas, put semicolons between the cells."
        raise InputError(f"there are more cells than the header's {width}. {remedy}")
    if delimiter and any(re.search(f"\n.*[{delimiter}] *[-+0-9]", cell) for cell in cells):
        raise InputError('a quote (") opens here and takes in the rows below. Close it.')


def one_unit(first: str, second: str) -> str:
    """Return the unit of a number for which two places may each state one."""
    stated = {unit for unit in (first, second) if unit not in _NO_UNIT}
    if len({unit.casefold() for unit in stated}) > 1:
        raise InputError(f"the unit is given as both {first!r} and {second!r}. Keep one.")
    return min(stated, default="")
