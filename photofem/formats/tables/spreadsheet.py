"""The cells of a CSV, TSV or xlsx file, or of a pandas table, as text."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from photofem.core.errors import InputError, suggest
from photofem.core.files import decode
from photofem.core.limits import TABLE_COLUMNS, TABLE_ROWS, UNPACKED_WORKBOOK_BYTES


@dataclass(frozen=True)
class Sheet:
    """One way to see a file: a sheet of a workbook, or its text split at one delimiter."""

    rows: list[tuple[int, list[str]]]
    """The rows that are not blank, each with its number in the file."""
    name: str | None = None
    delimiter: str | None = None


def sheets(data: bytes, name: str | None) -> Iterator[Sheet]:
    """Yield each sheet of a workbook (or the one named), or each way to split a text."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file. Save it as .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        yield from _workbook(data, name)
        return
    if name is not None:
        raise InputError("sheet: only an xlsx workbook has sheets. Leave --sheet out.")
    lines = decode(data).split("\n")
    for delimiter in "\t;,":
        yield Sheet(_filled(_split(lines, delimiter)), delimiter=delimiter)


def frame_sheets(frame: Any, name: str | None) -> Iterator[Sheet]:
    """Yield a pandas table as one sheet. Its rows count from 1, and a named index is a column."""
    import pandas

    if not isinstance(frame, pandas.DataFrame):
        raise InputError("the readings must be the path of a table, or a pandas DataFrame.")
    if name is not None:
        raise InputError("sheet: only an xlsx workbook has sheets. Leave it out.")
    if named := [level for level in frame.index.names if level not in (None, *frame.columns)]:
        frame = frame.reset_index(named)

    def text(cell: object) -> str:
        if pandas.isna(cell) is True:
            return ""
        return _number_text(float(cell)) if isinstance(cell, float) else str(cell)

    rows = chain([frame.columns], frame.itertuples(index=False))
    yield Sheet(_filled((number, list(map(text, row))) for number, row in enumerate(rows)))


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f'row {number}: a cell runs on and on. Close its quote (").') from None


def _filled(rows: Iterator[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    trimmed = ((number, [cell.strip().strip("\u200b") for cell in cells]) for number, cells in rows)
    filled = list(islice((row for row in trimmed if any(row[1])), TABLE_ROWS + 1))
    if len(filled) > TABLE_ROWS:
        raise InputError(f"more than the limit of {TABLE_ROWS} rows. Split the table.")
    return filled


def _workbook(data: bytes, name: str | None) -> list[Sheet]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > UNPACKED_WORKBOOK_BYTES:
                raise InputError("the workbook is too large. Copy the table to a new one.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                for only in (True, False)
            )
            titles = [sheet.title for sheet in values.worksheets]
            if name is not None and name not in titles:
                raise InputError(f"sheet: there is no {name!r}. {suggest(name, titles)}")
            return [
                Sheet(_filled(_cells(values[title], formulas[title])), title)
                for title in titles
                if name in (None, title)
            ]
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            "this is not an xlsx workbook, or it is damaged. Save it as .xlsx or CSV."
        ) from None


def _cells(values: Any, formulas: Any) -> Iterator[tuple[int, list[str]]]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the table.
    for number, (row, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        yield number, list(map(_text, row[:TABLE_COLUMNS], written))


def _text(cell: Any, written: Any) -> str:
    if cell.value is None:
        # A formula that was never calculated must not pass for an empty cell.
        return str(written.value) if written.data_type == "f" and cell.data_type == "n" else ""
    if cell.data_type != "n":
        return str(cell.value)
    if "%" in cell.number_format:
        return f"{cell.value * 100:.15g}%"
    return _number_text(cell.value)


def _number_text(number: float) -> str:
    text = repr(number)
    # A fourth decimal keeps 1.234 from looking like thousands.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text
