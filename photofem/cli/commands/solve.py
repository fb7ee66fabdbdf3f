"""`photofem solve`."""

import typer

from photofem.cli.options import AsJson, CaseFile, Out, Settings, open_case, output_folder
from photofem.core.errors import naming
from photofem.core.files import write_file

_FILES = ("result.json", "field.vtu", "report.html")


def command(
    path: CaseFile, settings: Settings = None, out: Out = None, as_json: AsJson = False
) -> None:
    """Solve a case, and print its quantities with their error bars.

    Writes result.json, field.vtu and report.html.
    """
    from photofem.cli import terminal
    from photofem.report.exports.records import result_record, to_json
    from photofem.report.tables import advice, quantity_table

    case = open_case(path, settings)
    folder = output_folder(out, as_json, *_FILES)
    with naming(path), terminal.progress("Solving"):
        result = case.solve()
    record = to_json(result_record(result))
    if as_json:
        print(record, end="")
    else:
        terminal.print_table(quantity_table(result))
    terminal.warn(advice(result))
    if folder is not None:
        from photofem.cases.fringes import report_fringes
        from photofem.report.exports.vtu import to_vtu
        from photofem.report.pages.solved import solve_report

        with terminal.progress("Drawing the report"):
            contents: tuple[str | bytes, ...] = (
                record,
                to_vtu(result),
                solve_report(result, report_fringes(result), path.name),
            )
        for name, content in zip(_FILES, contents, strict=True):
            write_file(folder / name, content)
        terminal.say_written(folder, _FILES)
    raise typer.Exit(0 if result.is_good else 1)
