"""`photofem inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from photofem.cli.options import AsJson, Out, output_folder
from photofem.core.errors import InputError
from photofem.core.files import write_file

_PICTURE = "inspect.png"


def command(
    path: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A .dxf drawing; a .msh, .inp, .vtk or .vtu mesh."),
    ],
    layers: Annotated[
        list[str] | None,
        typer.Option("--layer", metavar="NAME", help="Read only this layer. Repeatable."),
    ] = None,
    units: Annotated[
        str | None, typer.Option("--units", metavar="UNIT", help="The file's unit, such as in.")
    ] = None,
    gap: Annotated[
        str | None, typer.Option("--gap", metavar="MM", help="Close a drawing's gaps up to this.")
    ] = None,
    ignore_open: Annotated[
        bool, typer.Option("--ignore-open", help="Take a drawing's open contours for marks.")
    ] = False,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """List the bodies and the named edges of a drawing or a mesh.

    Writes inspect.png, with the edges labelled and any open contour marked.
    """
    from photofem.cli import terminal
    from photofem.kinds.own.inspection import inspect_file
    from photofem.report.exports.records import to_json
    from photofem.report.figures.canvas import to_png
    from photofem.report.figures.inspection import (
        draw_inspection,
        inspection_record,
        inspection_tables,
    )

    folder = output_folder(out, as_json, _PICTURE)
    given = {"layers": layers, "units": units, "gap": gap, "ignore_open": ignore_open or None}
    found = inspect_file(path, {key: value for key, value in given.items() if value is not None})
    if not as_json:
        for table in inspection_tables(found):
            terminal.print_table(table)
            terminal.say()
    terminal.warn(found.notes)
    if folder is not None:
        write_file(folder / _PICTURE, to_png(draw_inspection(found)))
        terminal.say_written(folder, [_PICTURE])
    if found.faults:
        raise InputError("\n".join(f"{path}: {message}" for message, _ in found.faults[:5]))
    if as_json:
        print(to_json(inspection_record(found)), end="")
