"""`photofem validate`."""

from typing import Annotated

import typer

import photofem
from photofem.api.validate import STUDIES
from photofem.cli.options import AsJson, Out, output_folder, printing

_HELP = f"Any of: {', '.join(STUDIES)}.  [default: all]"


def command(
    names: Annotated[list[str] | None, typer.Argument(metavar="[STUDY]...", help=_HELP)] = None,
    details: Annotated[
        bool, typer.Option("--details", help="Go on from the table to each study's conclusions.")
    ] = False,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Check the solver against exact answers, and the papers against the solver.

    Writes report.html and results.json.
    """
    with printing(as_json):
        found = photofem.validate(names, details=details, out=output_folder(out, as_json))
    raise typer.Exit(0 if found.is_good else 1)
