"""sweep.csv: a row for each design, written a row at a time."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from photofem.explore.sweep import SweepRun
from photofem.explore.variables import show_value

_OUR_HEADER = re.compile(rb"(\xef\xbb\xbf)?(?=[^\n]*\.)design,[^\n]+,status,reason[,\r\n]")
# Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[=+\-@])')


def is_our_csv(path: Path) -> bool:
    """Say whether a file starts with our header. A CSV has no room for a signature."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return _OUR_HEADER.match(stream.read(4096)) is not None
    except OSError:
        return False


def as_text(text: str) -> str:
    """Return text on one line, which a spreadsheet cannot take for a formula.

    >>> print(as_text("=1+1"), as_text("a;@b"), as_text("root = 2"))
    '=1+1 a;'@b root = 2
    """
    return _FORMULA.sub(r"\1'", "".join(c if c.isprintable() else " " for c in text))


def sweep_csv(sweep: SweepRun) -> Iterator[bytes]:
    """Yield the file in pieces. It starts with the mark by which Excel knows UTF-8."""
    yield codecs.BOM_UTF8
    yield from map(_line, sweep_rows(sweep))


def sweep_rows(sweep: SweepRun) -> Iterator[list[Any]]:
    """Yield the header, then the cells of each design; None where there is no value."""
    units = sweep.summary.units
    keys = [variable.key for variable in sweep.plan.variables]
    columns = (f"{name}{ending}" for name in units for ending in ("", ".error", ".unit"))
    yield ["design", *keys, "status", "reason", *columns]
    for number, (design, outcome) in enumerate(sweep, start=1):
        cells = [number, *design.values(), outcome.status, outcome.reason]
        for name in units:
            found = outcome.quantities.get(name)
            cells += [found.value, found.error, found.unit] if found else [None] * 3
        yield cells


def _line(cells: Sequence[object]) -> bytes:
    line = io.StringIO()
    csv.writer(line).writerow(
        cell if cell is None or isinstance(cell, int | float) else as_text(show_value(cell))
        for cell in cells
    )
    return line.getvalue().encode()
