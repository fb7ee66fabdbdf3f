"""A user's table: the rows under its header, and their numbers."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from photofem.core.errors import InputError, naming
from photofem.core.files import read_bytes
from photofem.core.limits import TABLE_BYTES
from photofem.core.units import unit_factor
from photofem.formats.tables.header import ColumnSet, find_header, read_header, why_no_header
from photofem.formats.tables.numerals import decimal_marks, is_numeral, read_numeral
from photofem.formats.tables.spreadsheet import Sheet, frame_sheets, sheets

if TYPE_CHECKING:
    import pandas

TableSource: TypeAlias = "str | PathLike[str] | pandas.DataFrame"

_TEXT_COLUMNS = ("quantity", "unit")
_EMPTY = ("", "-", "–", "—")
_NO_UNIT = (*_EMPTY, "1")
_OTHER_UNIT = re.compile(
    r"(?<![\w/])(cm|centimet\w+|met(re|er)s|inch(es)?|[µμu]m"
    r"|kgf?|kN|lbf|[kG]Pa|psi|ksi|см|мкм|кгс?|кН)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Row:
    """One reading. An empty optional cell is absent."""

    number: int
    texts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, tuple[float, str]] = field(default_factory=dict)
    """Each with its unit as written in the cell or the header, or ''."""


@dataclass(frozen=True)
class ReadingTable:
    """The readings of a file, and what was assumed in reading them. `source` is for messages."""

    source: Path
    layout: ColumnSet
    rows: list[Row]
    notes: list[str]


def read_table(
    source: "TableSource", layouts: Sequence[ColumnSet], sheet: str | None = None
) -> ReadingTable:
    """Read a CSV, TSV or xlsx file, or a DataFrame, in whichever layout its header shows."""
    if isinstance(source, str | PathLike):
        path = Path(source)
        candidates = sheets(read_bytes(path, TABLE_BYTES), sheet)
    else:
        path, candidates = Path("the DataFrame"), frame_sheets(source, sheet)
    with naming(path):
        seen, found = [], []
        for candidate in candidates:
            seen.append(candidate)
            if header := find_header(candidate, layouts):
                found.append((candidate, *header))
                if candidate.delimiter:
                    break
        if not found:
            raise InputError(why_no_header(seen, layouts))
        if len(found) > 1:
            names = ", ".join(repr(candidate.name) for candidate, *_ in found)
            raise InputError(f"the sheets {names} each hold readings. Choose one with --sheet.")
        return _read(path, *found[0])


def _read(source: Path, sheet: Sheet, position: int, layout: ColumnSet) -> ReadingTable:
    (number, header), *body = sheet.rows[position:]
    while not header[-1]:
        header = header[:-1]
    with naming(f"row {number}"):
        indices, units, notes = read_header(header, layout)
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
    numerals = [cells[index] for _, cells in body for index in numeric.values()]
    if not (marks := decimal_marks(numerals)):
        marks, written = {"."}, "".join(numerals)
        if sheet.delimiter == ";" and (mark := re.search("[.,]", written)):
            marks = {mark[0]}
            notes.append(f"{mark[0]!r} was read as the decimal mark, not as a mark of thousands.")
        elif sheet.delimiter == "," and "." not in written:
            notes += _split_fractions(body, max(indices[column] for column in layout.required))
    rows = []
    for number, cells in body:
        with naming(f"row {number}"):
            _check_shape(cells, len(header), sheet.delimiter)
            texts = {column: cells[index] for column, index in indices.items()}
            rows.append(_read_row(number, texts, layout, units, marks))
    notes += _unit_in_title(sheet.rows[:position], rows) + _units_left_off(rows)
    return ReadingTable(source, layout, rows, notes)


def _units_left_off(rows: Sequence[Row]) -> list[str]:
    """Warn of a bare number among others with a unit, as under a merged cell or a lost format."""
    stated: dict[tuple[str, str], str] = {}
    for row in rows:
        for column, (value, unit) in row.numbers.items():
            kind = column, row.texts.get("quantity", "")
            if column in ("uncertainty", "fringe_order"):
                continue
            if unit := unit or row.texts.get("unit", ""):
                stated[kind] = unit
            elif value and _OTHER_UNIT.search(stated.get(kind, "")):
                return [
                    f"row {row.number}: {column} has no unit, so it was read in mm, N or MPa, "
                    f"though a row above is in {stated[kind]}. If that is wrong, add the unit."
                ]
    return []


def _unit_in_title(title: Sequence[tuple[int, list[str]]], rows: Sequence[Row]) -> list[str]:
    """Warn of a unit that stands only above the header, where it could be about anything."""
    named = _OTHER_UNIT.search(" ".join(cell for _, cells in title for cell in cells))
    if not named or any("unit" in r.texts or any(u for _, u in r.numbers.values()) for r in rows):
        return []
    return [
        f"the title says {named[0]!r}, but no column has a unit, so mm, N and MPa were assumed. "
        "If that is wrong, put the unit in the heading, as in x (cm)."
    ]


def _read_row(
    number: int, cells: dict[str, str], layout: ColumnSet, units: dict[str, str], marks: set[str]
) -> Row:
    row = Row(number)
    for column, cell in cells.items():
        with naming(column):
            if cell in _EMPTY:
                if column in layout.required:
                    raise InputError("the cell is empty. Fill it, or delete the row.")
            elif cell.startswith("="):
                raise InputError(
                    f"the formula {cell[:40]} has not been calculated. Open the file in a "
                    "spreadsheet program, recalculate it and save it."
                )
            elif column in _TEXT_COLUMNS:
                row.texts[column] = cell
            else:
                value, unit = read_numeral(cell, marks)
                row.numbers[column] = value, one_unit(unit, units[column])
    return row


def _split_fractions(body: list[tuple[int, list[str]]], last: int) -> list[str]:
    """Warn where a decimal comma could have pushed digits past the `last` required column."""
    return [
        f"row {number}: {','.join(pair)} was read as two whole numbers. If the table has decimal "
        "commas, put semicolons between its cells."
        for number, cells in body
        if len(pair := cells[last : last + 2]) == 2 and re.fullmatch(r"-?\d+,\d+", ",".join(pair))
    ][:1]


def _is_comment(cells: list[str], indices: dict[str, int]) -> bool:
    """Tell a remark from a reading that is labelled '#3', or from Excel's '#N/A'."""
    if not cells[0].startswith("#") or re.match(r"#(N/A|Н/Д|[\w/]+[!?])$", cells[0]):
        return False
    return 0 in indices.values() or not any(map(is_numeral, cells[1:]))


def _is_row_of_units(cells: list[str], indices: dict[str, int]) -> bool:
    if any(cells[indices[column]] not in _NO_UNIT for column in _TEXT_COLUMNS if column in indices):
        return False
    return not any(is_numeral(cells[i]) or cells[i].startswith("=") for i in indices.values())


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
    if len({unit.casefold() for unit in stated}) > 1 and not _are_alike(first, second):
        raise InputError(f"the unit is given as both {first!r} and {second!r}. Keep one.")
    return min(stated, default="")


def _are_alike(first: str, second: str) -> bool:
    """Tell whether two spellings, such as kgf and кгс, mean one unit."""
    for usual in ("mm", "N", "MPa"):
        with suppress(InputError):
            return math.isclose(unit_factor(first, usual), unit_factor(second, usual))
    return False
