"""`photofem compare`."""

from pathlib import Path
from typing import Annotated

import typer

import photofem
from photofem.cli.options import AsJson, CaseFile, Out, Settings, SheetName, output_folder, printing

_HELP = (
    "CSV, TSV or xlsx: quantity, value[, unit, uncertainty] or x, y, fringe_order[, uncertainty]."
)


def command(
    path: CaseFile,
    readings: Annotated[Path, typer.Argument(metavar="MEASUREMENTS", help=_HELP)],
    sheet: SheetName = None,
    settings: Settings = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Hold your own readings against a case, and give each a verdict.

    Writes report.html and results.json.
    """
    folder = output_folder(out, as_json)
    with printing(as_json):
        found = photofem.compare_readings(path, readings, sheet=sheet, set=settings, out=folder)
    raise typer.Exit(0 if found.is_good else 1)
