"""`photofem.sweep`. It starts its workers before the heavy imports, so that those overlap."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from photofem.api.arguments import (
    TIMEOUT,
    CaseSource,
    FileName,
    Settings,
    check_workers,
    open_case,
    several,
    whole_number,
)
from photofem.api.observer import observer
from photofem.core.errors import InputError, naming
from photofem.core.limits import DESIGNS
from photofem.explore.runners.pool import Pool, Runner

if TYPE_CHECKING:
    from photofem.api.answers.sweep import Sweep
    from photofem.explore.sweep import SweepRun
    from photofem.explore.variables import Varied

_JOURNAL = "sweep.sqlite"


def sweep(
    case: CaseSource,
    vary: "Varied",
    *,
    samples: int | None = None,
    seed: int = 0,
    show: Iterable[str] | str | None = None,
    jobs: int | None = None,
    timeout: float = TIMEOUT,
    scheduler: str | None = None,
    set: Settings = None,
    out: FileName | None = None,
) -> "Sweep":
    """Solve a case for many values of its keys. An impossible design keeps its row.

    Args:
        case: A case, or the path of a case file.
        vary: The values of each key, as in `{"geometry.depth": [9, 10, 12]}`; several keys make a
            grid. Text such as "9:12:4" is read as on the command line.
        samples: Take this many designs from a Latin hypercube, in place of a grid. A tuple
            `(low, high)` is then a range, and a list still holds separate values.
        seed: Picks the hypercube.
        show: The quantities to print and chart, in which * stands for any text.
        jobs: How many processes to use. By default there is one for each core.
        timeout: Give up on a design after this many seconds.
        scheduler: The address of a Dask scheduler, whose workers then do the solving.
        set: Keys to replace first, as in `{"geometry.depth": 10}`.
        out: A folder to write `sweep.csv`, `report.html` and `sweep.png` to. Its `sweep.sqlite`
            lets the same call go on after an interruption.

    Returns:
        A row for each design in `to_frame()`, with the columns of `sweep.csv`.

    Example:
        >>> import photofem
        >>> found = photofem.sweep(photofem.template("broach"), {"geometry.regrind": [0, 1]})
        >>> new, reground = found.to_frame()["fillet1.peak_stress"]
        >>> round(new, 1), reground > new
        (10.2, True)
    """
    check_workers(jobs, timeout)
    samples = None if samples is None else whole_number("samples", samples, 1, DESIGNS)
    if scheduler is not None and jobs is not None:
        raise InputError("--jobs and --scheduler: give one. A cluster uses all its workers.")
    with ExitStack() as stack:
        pool = stack.enter_context(warm_pool(jobs, timeout)) if scheduler is None else None

        from photofem.api.answers.sweep import Sweep
        from photofem.explore.designs import Job, Plan
        from photofem.explore.journal import open_journal
        from photofem.explore.runners.cluster import Cluster
        from photofem.explore.sweep import SweepRun
        from photofem.explore.variables import read_variables

        opened = open_case(case, set)
        with naming(opened.path):
            variables = read_variables(opened.case, vary, opened.folder, spans=samples is not None)
            if not variables:
                raise InputError("vary: give at least one key with its values.")
            plan = Plan(variables, samples, whole_number("seed", seed, 0, 2**128))
        Sweep.check_folder(out)
        job, record = Job.of(opened.case, variables), None if out is None else Path(out, _JOURNAL)
        run = SweepRun(job, plan, stack.enter_context(open_journal(record, job)))
        runner = pool or stack.enter_context(Cluster(str(scheduler), timeout))
        reused = _finish(run, runner, kept=out is not None)
        run = replace(run, journal=run.journal.detached())
    answer = Sweep(run, reused, opened.title, run.chosen(()))
    written = [] if out is None else [answer.save_table(Path(out))]  # first, so that none is lost
    try:
        if run.summary.refused == plan.count:
            with naming(opened.path):
                raise InputError(f"no design is possible; {run.summary.first_reasons['failed']}")
        answer = _showing(answer, show, kept=out is not None)
        observer().answered(answer)
        if out is not None:
            written += answer.save_charts(Path(out))
    finally:
        if written:
            observer().wrote(written)
    return answer


def _showing(answer: "Sweep", show: Iterable[str] | str | None, kept: bool) -> "Sweep":
    run = answer.run
    try:
        with naming("--show"):
            names = list(map(str, several(show)))
            return replace(answer, shown=run.chosen(names) if run.summary.units else [])
    except InputError as error:
        if kept:
            raise
        return replace(answer, notes=[str(error)])  # an error would lose the solved designs


def warm_pool(jobs: int | None, timeout: float) -> Pool:
    """Return a pool whose first workers are already importing the solver."""
    pool = Pool(jobs, timeout)
    pool.warm_up("photofem.explore.designs")
    return pool


def _finish(run: "SweepRun", runner: Runner, kept: bool) -> int:
    """Solve what is missing, and return how many designs were there already."""
    total, missing = run.plan.count, sum(1 for _ in run.unfinished())
    if missing < total:
        observer().remark(f"Resuming: {total - missing} of {total} designs are finished.")
    try:
        with observer().working("Solving", missing) as advance:
            run.run(runner, advance)
    except KeyboardInterrupt:
        if kept:
            observer().remark("Interrupted. Repeat the command to go on from here.")
        raise
    return total - missing
