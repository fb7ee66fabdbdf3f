"""`photofem sweep`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from photofem.cli.options import AsJson, CaseFile, Out, Settings, open_case, output_folder
from photofem.core.errors import InputError, naming
from photofem.core.files import check_writable, write_file
from photofem.core.limits import DESIGNS, JOBS

if TYPE_CHECKING:
    from photofem.explore.runners.cluster import Cluster
    from photofem.explore.runners.pool import Pool
    from photofem.explore.sweep import Sweep
    from photofem.report.figures.design_charts import Column

Jobs = Annotated[
    int | None,
    typer.Option(min=1, max=JOBS, metavar="N", help="Processes to use.  [default: one per core]"),
]
Timeout = Annotated[
    int,
    typer.Option(min=1, max=10**6, metavar="SECONDS", help="Give up on a design after this long."),
]
TIMEOUT = 300

_TABLE, _JOURNAL, _REPORT, _CHART = "sweep.csv", "sweep.sqlite", "report.html", "sweep.png"
_VARY = (
    "A key and its values: geometry.depth=9:12:4 is four values from 9 to 12, and "
    "geometry.depth=9,10,12 lists them. Repeat it for a grid."
)
_SAMPLES = "Take N designs from a Latin hypercube, not a grid; write ranges as KEY=LOW:HIGH."
_SHOW = "A quantity to print and chart; * stands for any text. Repeatable.  [default: the peaks]"


def start_pool(context: typer.Context, jobs: int | None, timeout: int) -> "Pool":
    """Return a pool that ends with the command. Call it before the heavy imports, to share them."""
    from photofem.explore.runners.pool import Pool

    pool = context.with_resource(Pool(jobs, timeout))
    pool.warm_up("photofem.explore.designs")
    return pool


def command(
    context: typer.Context,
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
    from photofem.explore.runners.cluster import Cluster

    if scheduler is not None and jobs is not None:
        raise InputError("--jobs and --scheduler: give one. A cluster uses all its workers.")
    runner = (
        start_pool(context, jobs, timeout) if scheduler is None else Cluster(scheduler, timeout)
    )

    from photofem.cli import terminal
    from photofem.explore.designs import Job, Plan
    from photofem.explore.journal import open_journal
    from photofem.explore.sweep import Sweep
    from photofem.explore.variables import read_variables
    from photofem.report.exports.sweep_csv import is_our_csv, sweep_csv
    from photofem.report.figures.design_charts import read_columns

    case = open_case(path, settings)
    with naming(path):
        plan = Plan(read_variables(case, vary, path.parent), samples, seed)
    if folder := output_folder(out, as_json, _JOURNAL, _REPORT, _CHART):
        check_writable(folder / _TABLE, ours=is_our_csv(folder / _TABLE))
    job = Job.of(case, plan.variables)
    with open_journal(folder and folder / _JOURNAL, job) as journal:
        sweep = Sweep(job, plan, journal)
        reused = _run(sweep, runner, kept=folder is not None)
        if folder is not None:
            write_file(folder / _TABLE, sweep_csv(sweep), ours=is_our_csv(folder / _TABLE))
            terminal.say_written(folder, [_TABLE])
        summary = sweep.summary
        if summary.refused == plan.count:
            raise InputError(f"{path}: no design is possible; {summary.first_reasons['failed']}")
        is_shown = summary.units and (folder or not as_json)
        with naming("--show"):
            names = sweep.chosen(show or ()) if is_shown else []
        columns = read_columns(sweep, names)
        _print(sweep, columns, reused, as_json)
        terminal.warn(summary.advice)
        if folder is not None:
            with terminal.progress("Drawing the charts"):
                written = _draw(sweep, columns, case.title or path.name, folder)
            terminal.say_written(folder, written)
    raise typer.Exit(0 if summary.is_good else 1)


def _run(sweep: "Sweep", runner: "Pool | Cluster", kept: bool) -> int:
    """Solve what is missing, and return how many designs were there already."""
    from photofem.cli import terminal

    total, missing = sweep.plan.count, sum(1 for _ in sweep.unfinished())
    if missing < total:
        print(f"Resuming: {total - missing} of {total} designs are finished.", file=sys.stderr)
    try:
        with runner, terminal.progress("Solving", missing) as advance:
            sweep.run(runner, advance)
    except KeyboardInterrupt:
        if kept:
            print("Interrupted. Repeat the command to go on from here.", file=sys.stderr)
        raise
    return total - missing


def _print(sweep: "Sweep", columns: "list[Column]", reused: int, as_json: bool) -> None:
    from photofem.cli import terminal
    from photofem.report.exports.records import to_json
    from photofem.report.pages.sweep import conclusions, design_table, sweep_record

    if as_json:
        print(to_json(sweep_record(sweep, reused)), end="")
        return
    terminal.print_table(design_table(sweep, columns, 30))
    for line in conclusions(sweep, columns):
        terminal.say(line)


def _draw(sweep: "Sweep", columns: "list[Column]", title: str, folder: Path) -> list[str]:
    from photofem.report.figures.canvas import to_png
    from photofem.report.figures.charts import draw_chart
    from photofem.report.figures.design_charts import design_charts
    from photofem.report.pages.sweep import sweep_report

    charts = [(chart, to_png(draw_chart(chart))) for chart in design_charts(sweep.plan, columns)]
    write_file(folder / _REPORT, sweep_report(sweep, title, columns, charts))
    if not charts:
        check_writable(folder / _CHART)
        (folder / _CHART).unlink(missing_ok=True)  # an earlier sweep's would mislead
        return [_REPORT]
    write_file(folder / _CHART, charts[0][1])
    return [_REPORT, _CHART]
