"""`photofem optimize`."""

from typing import Annotated

import typer

import photofem
from photofem.api.arguments import TIMEOUT
from photofem.cli.options import (
    AsJson,
    CaseFile,
    Jobs,
    Out,
    Settings,
    Timeout,
    output_folder,
    printing,
)
from photofem.core.limits import SEARCH_STEPS

_VARY = "A key and its bounds, as in geometry.back_radius=4:12. Repeatable."
_MINIMIZE = (
    "The quantity, or varied key, to lower. With * for any text, the worst of all that fit.  "
    "[default: worst.peak_stress]"
)
_SUBJECT_TO = (
    'A constraint, as in "fillet1.peak_stress<=9". The limit `start` is the value in the case as '
    "given. Repeatable."
)
_OVER = "Judge a design by its worst under these values, as in geometry.regrind=0:3.75:3."


def command(
    path: CaseFile,
    vary: Annotated[list[str], typer.Option(metavar="KEY=LOW:HIGH", help=_VARY)],
    minimize: Annotated[str | None, typer.Option(metavar="QUANTITY", help=_MINIMIZE)] = None,
    maximize: Annotated[
        str | None, typer.Option(metavar="QUANTITY", help="The quantity to raise instead.")
    ] = None,
    subject_to: Annotated[
        list[str] | None, typer.Option(metavar="CONSTRAINT", help=_SUBJECT_TO)
    ] = None,
    over: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUES", help=_OVER)] = None,
    steps: Annotated[
        int,
        typer.Option(min=1, max=SEARCH_STEPS, metavar="N", help="The most steps of the search."),
    ] = 300,
    jobs: Jobs = None,
    timeout: Timeout = TIMEOUT,
    settings: Settings = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Find the best design within bounds and constraints, and confirm it on a finer solve.

    Writes report.html and optimum.json, and the design as optimum.toml and optimum.dxf.
    """
    with printing(as_json):
        found = photofem.optimize(
            path,
            vary,
            minimize=minimize,
            maximize=maximize,
            subject_to=subject_to,
            over=over,
            steps=steps,
            jobs=jobs,
            timeout=timeout,
            set=settings,
            out=output_folder(out, as_json),
        )
    raise typer.Exit(0 if found.is_good else 1)
