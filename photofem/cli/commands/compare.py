"""`photofem compare`."""

from pathlib import Path
from typing import Annotated

import typer

import photofem
from photofem.cli.options import AsJson, CaseFile, Out, Settings, SheetName, output_folder, printing

_HELP = (
    "CSV, TSV or xlsx: quantity, value[, unit, uncertainty] or x, y, fringe_order[, uncertainty]."
)
_LOAD = "The standard uncertainty that all the loads share.  [default: 1, or their ranges]"


def command(
    path: CaseFile,
    readings: Annotated[Path, typer.Argument(metavar="MEASUREMENTS", help=_HELP)],
    sheet: SheetName = None,
    load_uncertainty: Annotated[float | None, typer.Option(metavar="PERCENT", help=_LOAD)] = None,
    settings: Settings = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Hold your own readings against a case, and judge them together and one by one.

    Writes report.html and results.json.
    """
    folder = output_folder(out, as_json)
    with printing(as_json):
        found = photofem.compare_readings(
            path, readings, sheet=sheet, load_uncertainty=load_uncertainty, set=settings, out=folder
        )
    raise typer.Exit(0 if found.is_good else 1)
