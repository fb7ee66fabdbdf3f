"""`photofem calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

import photofem
from photofem.cli.options import SheetName, printing


def command(
    diameter: Annotated[
        str, typer.Option(metavar="LENGTH", help="The disc's; in mm, or with its unit.")
    ],
    path: Annotated[
        Path | None,
        typer.Argument(
            metavar="[READINGS]", help="CSV, TSV or xlsx: load, fringe_order[, uncertainty]."
        ),
    ] = None,
    fringe_value: Annotated[
        str | None,
        typer.Option(metavar="VALUE", help="In place of readings; in N/mm, or with its unit."),
    ] = None,
    orders: Annotated[
        list[str] | None,
        typer.Option(
            "--order",
            metavar="N",
            help="Give the force that shows this order at the centre. Repeatable.",
        ),
    ] = None,
    offset: Annotated[
        bool, typer.Option("--offset", help="Also fit the order at no load.")
    ] = False,
    sheet: SheetName = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Find a fringe value from readings of a loaded disc, or a force from its fringes."""
    with printing(as_json):
        photofem.calibrate(
            path,
            diameter=diameter,
            fringe_value=fringe_value,
            order=orders,
            offset=offset,
            sheet=sheet,
        )
