"""`photofem solve`."""

import typer

import photofem
from photofem.cli.options import AsJson, CaseFile, Out, Settings, output_folder, printing


def command(
    path: CaseFile, settings: Settings = None, out: Out = None, as_json: AsJson = False
) -> None:
    """Solve a case, and print its quantities with their error bars.

    Writes result.json, field.vtu and report.html.
    """
    with printing(as_json):
        result = photofem.solve(path, set=settings, out=output_folder(out, as_json))
    raise typer.Exit(0 if result.is_good else 1)
