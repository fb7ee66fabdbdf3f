"""`photofem view`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from photofem.cli.options import Settings, open_case
from photofem.core.errors import InputError, naming

if TYPE_CHECKING:
    from photofem.cases.base import Result

_FIELDS = "von-mises, s1, s2, shear, sxx, syy, sxy, szz, fringes or displacement."


def command(
    path: Annotated[
        Path, typer.Argument(metavar="CASE_OR_VTU", help="A case file, or a field.vtu from solve.")
    ],
    screenshot: Annotated[
        Path | None,
        typer.Option(metavar="F.png", help="Save a picture instead; this needs no display."),
    ] = None,
    field: Annotated[str | None, typer.Option(metavar="NAME", help=_FIELDS)] = None,
    deformed: Annotated[bool, typer.Option("--deformed", help="Show the deformed shape.")] = False,
    edges: Annotated[bool, typer.Option("--edges", help="Show the elements' edges.")] = False,
    probe: Annotated[str | None, typer.Option(metavar="X,Y", help="Read this point.")] = None,
    sliders: Annotated[
        list[str] | None,
        typer.Option(
            "--slider",
            metavar="KEY[=LOW:HIGH]",
            help="Re-solve as you drag, as in geometry.depth=8:14. Repeatable.",
        ),
    ] = None,
    settings: Settings = None,
) -> None:
    """Look at the stresses in a window, or save a picture of them."""
    from photofem.cli import terminal
    from photofem.report.tables import advice
    from photofem.viewer.sliders import make_sliders
    from photofem.viewer.view import check_output, is_saved_field, view

    spans = {}
    for slider in sliders or ():
        key, equals, span = slider.partition("=")
        spans[key] = span.split(":") if equals else None
    source: Path | Result = path
    if not is_saved_field(path):
        case = open_case(path, settings)
        make_sliders(case, spans)
        check_output(screenshot)
        with naming(path), terminal.progress("Solving"):
            source = case.solve()
        terminal.warn(advice(source))
    elif settings:
        raise InputError(f"{path}: a saved field cannot be changed. For --set, give the case file.")
    point: Any = None if probe is None else probe.split(",")
    view(
        source,
        field=field,
        deformed=deformed,
        edges=edges,
        probe=point,
        sliders=spans,
        screenshot=screenshot,
    )
    if screenshot is not None:
        terminal.say_written(screenshot.parent, [screenshot.name])
