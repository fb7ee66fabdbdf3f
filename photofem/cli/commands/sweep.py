"""`photofem sweep`."""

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
from photofem.core.limits import DESIGNS

_VARY = (
    "A key and its values: geometry.depth=9:12:4 is four values from 9 to 12, and "
    "geometry.depth=9,10,12 lists them. Repeat it for a grid."
)
_SAMPLES = "Take N designs from a Latin hypercube, not a grid; write ranges as KEY=LOW:HIGH."
_SHOW = "A quantity to print and chart; * stands for any text. Repeatable.  [default: the peaks]"


def command(
    path: CaseFile,
    vary: Annotated[list[str], typer.Option(metavar="KEY=VALUES", help=_VARY)],
    samples: Annotated[
        int | None, typer.Option(min=1, max=DESIGNS, metavar="N", help=_SAMPLES)
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Picks the hypercube.")] = 0,
    show: Annotated[list[str] | None, typer.Option(metavar="QUANTITY", help=_SHOW)] = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    timeout: Timeout = TIMEOUT,
    settings: Settings = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Solve a case for many values of its keys.

    Writes sweep.csv, and design charts in report.html and sweep.png. The same command resumes an
    interrupted sweep, from sweep.sqlite.
    """
    with printing(as_json):
        found = photofem.sweep(
            path,
            vary,
            samples=samples,
            seed=seed,
            show=show,
            jobs=jobs,
            timeout=timeout,
            scheduler=scheduler,
            set=settings,
            out=output_folder(out, as_json),
        )
    raise typer.Exit(0 if found.is_good else 1)
