"""`photofem compare`."""

from pathlib import Path
from typing import Annotated

import typer

from photofem.cli.options import AsJson, CaseFile, Out, Settings, open_case, output_folder
from photofem.core.files import write_file

SheetName = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="Which sheet of a workbook to read.")
]

_FILES = ("results.json", "report.html")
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
    from photofem.cli import terminal
    from photofem.compare.experiment import compare_readings
    from photofem.report.exports.records import studies_record, to_json

    case = open_case(path, settings)
    folder = output_folder(out, as_json, *_FILES)
    with terminal.progress("Solving"):
        experiment = compare_readings(case, path, readings, sheet)
    record = to_json(studies_record([experiment.study]) | {"warnings": experiment.warnings})
    if as_json:
        print(record, end="")
    else:
        terminal.print_study(experiment.study)
    unsettled = (
        f"{check.name}: {check.note}" for check in experiment.study.checks if not check.settled
    )
    terminal.warn([*experiment.warnings, *unsettled])
    if folder is not None:
        from photofem.cases.fringes import report_fringes
        from photofem.report.pages.studies import experiment_report

        with terminal.progress("Drawing the report"):
            contents = (
                record,
                experiment_report(experiment, report_fringes(experiment.study.exhibits[0].result)),
            )
        for name, content in zip(_FILES, contents, strict=True):
            write_file(folder / name, content)
        terminal.say_written(folder, _FILES)
    raise typer.Exit(0 if experiment.study.is_sound else 1)
