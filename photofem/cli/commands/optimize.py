"""`photofem optimize`."""

from typing import Annotated

import typer

from photofem.cli.commands.sweep import TIMEOUT, Jobs, Timeout, start_pool
from photofem.cli.options import AsJson, CaseFile, Out, Settings, open_case, output_folder
from photofem.core.errors import InputError, naming
from photofem.core.files import write_file

_FILES = ("optimum.json", "report.html")
_VARY = "A key and its bounds, as in geometry.back_radius=4:12. Repeatable."
_MINIMIZE = "The quantity, or varied key, to lower. With * for any text, the worst of all that fit."
_SUBJECT_TO = (
    'A constraint, as in "fillet1.peak_stress<=9". The limit `start` is the value in the case as '
    "given. Repeatable."
)
_OVER = "Judge a design by its worst under these values, as in geometry.regrind=0:3.75:3."


def command(
    context: typer.Context,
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
        int, typer.Option(min=1, max=10_000, metavar="N", help="The most steps of the search.")
    ] = 300,
    jobs: Jobs = None,
    timeout: Timeout = TIMEOUT,
    settings: Settings = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Find the best design within bounds and constraints, and confirm it on a finer solve.

    Writes optimum.json and report.html.
    """
    pool = start_pool(context, jobs, timeout)

    from photofem.cases.fringes import report_fringes
    from photofem.cli import terminal
    from photofem.explore.designs import Plan
    from photofem.explore.optimization.goals import Goal
    from photofem.explore.optimization.optimum import optimize
    from photofem.explore.optimization.task import Task
    from photofem.explore.variables import read_variables, show_design, with_design
    from photofem.report.exports.records import to_json
    from photofem.report.pages import optimum as report

    if (minimize is None) == (maximize is None):
        raise InputError("give one of --minimize and --maximize, with the name of a quantity.")
    objective = Goal(minimize or maximize or "", 1 if maximize is None else -1)
    goals = (objective, *map(Goal.constraint, subject_to or ()))
    case = open_case(path, settings)
    with naming(path):
        conditions = Plan(read_variables(case, over or (), path.parent, "--over"))
        task = Task(case, read_variables(case, vary), goals, conditions)
    folder = output_folder(out, as_json, *_FILES)
    with naming(path), pool, terminal.progress("Searching") as advance:
        optimum = optimize(task, pool, steps, advance)
    record = to_json(report.optimum_record(optimum))
    if as_json:
        print(record, end="")
    else:
        for table in report.tables(optimum, task.variables):
            terminal.print_table(table)
            terminal.say()
        for line in report.conclusions(optimum):
            terminal.say(line)
    terminal.warn(report.advice(optimum))
    if folder is not None:
        write_file(folder / _FILES[0], record)
        with terminal.progress("Drawing the report"):
            condition = optimum.worst_condition
            under = f", at {show_design(condition)}" if condition else ""
            designs = {}
            for name, design in (("best", optimum.design), ("as given", {})):
                result = with_design(case, {**design, **condition}).solve()
                designs[name + under] = result, report_fringes(result)
            page = report.optimum_report(optimum, task.variables, case.title or path.name, designs)
        write_file(folder / _FILES[1], page)
        terminal.say_written(folder, _FILES)
    raise typer.Exit(0 if optimum.is_good else 1)
