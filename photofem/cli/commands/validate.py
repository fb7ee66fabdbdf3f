"""`photofem validate`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from photofem.cli.options import AsJson, Out, output_folder
from photofem.core.errors import InputError, suggest
from photofem.core.files import write_file
from photofem.studies import NAMES, run_study

if TYPE_CHECKING:
    from markupsafe import Markup

    from photofem.compare.study import Study

_FILES = ("results.json", "report.html")
_HELP = f"Any of: {', '.join(NAMES)}.  [default: all]"


def command(
    names: Annotated[list[str] | None, typer.Argument(metavar="[STUDY]...", help=_HELP)] = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Check the solver against exact answers, and the papers against the solver.

    Writes report.html and results.json.
    """
    for name in names or ():
        if name not in NAMES:
            raise InputError(f"{name!r} is not a study. {suggest(name, NAMES)}")
    chosen = list(dict.fromkeys(names or NAMES))
    folder = output_folder(out, as_json, *_FILES)

    from photofem.cli import terminal
    from photofem.report.exports.records import studies_record, to_json

    done = {}
    with terminal.progress("Running the studies", len(chosen)) as advance:
        for name, outcome in _run_all(chosen, draw=folder is not None):
            done[name] = outcome
            advance()
    studies, sections = zip(*(done[name] for name in chosen), strict=True)
    record = to_json(studies_record(studies))
    if as_json:
        print(record, end="")
    else:
        for study in studies:
            terminal.print_study(study)
        if len(studies) > 1:
            terminal.print_headlines(studies)
    if folder is not None:
        from photofem.report.pages.studies import studies_report

        contents = (record, studies_report("photofem validation report", studies, sections))
        for name, content in zip(_FILES, contents, strict=True):
            write_file(folder / name, content)
        terminal.say_written(folder, _FILES)
    raise typer.Exit(0 if all(study.is_sound for study in studies) else 1)


def _run_all(names: list[str], draw: bool) -> Iterator[tuple[str, tuple["Study", "Markup | None"]]]:
    """Yield the studies as they finish: one in this process, several side by side."""
    from photofem.explore.runners.pool import Failure, Pool

    if len(names) == 1:
        yield names[0], _run(names[0], draw)
        return
    with Pool() as pool:
        # The later studies are the longer ones, and starting with them evens out the load.
        for name, outcome in pool.run(
            partial(_run, draw=draw), sorted(names, key=NAMES.index)[::-1]
        ):
            if isinstance(outcome, Failure):
                fault = InputError if outcome.refused else RuntimeError
                raise fault(f"study {name}: {outcome.trace or outcome.reason}")
            yield name, outcome


def _run(name: str, draw: bool) -> tuple["Study", "Markup | None"]:
    """Run a study and draw its section, so that its fields need not leave the worker."""
    study, section = run_study(name), None
    if draw:
        from photofem.cases.fringes import report_fringes
        from photofem.report.pages.studies import study_section

        section = study_section(study, [report_fringes(e.result) for e in study.exhibits])
    return replace(study, exhibits=()), section
