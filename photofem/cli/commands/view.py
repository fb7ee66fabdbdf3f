"""`photofem view`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import photofem
from photofem.cli.options import Settings, printing

_FIELDS = (
    "von-mises, s1, s2, shear, sxx, syy, sxy, szz, fringes or displacement; in a solid, syz or sxz."
)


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
    probe: Annotated[str | None, typer.Option(metavar="X,Y[,Z]", help="Read this point.")] = None,
    cut: Annotated[
        str | None,
        typer.Option(metavar="AXIS[=MM]", help="Cut a solid open: z=0, or x for the worst peak."),
    ] = None,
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
    spans = {}
    for slider in sliders or ():
        key, equals, span = slider.partition("=")
        spans[key] = span.split(":") if equals else None
    point: Any = None if probe is None else probe.split(",")
    with printing():
        photofem.view(
            path,
            field=field,
            deformed=deformed,
            edges=edges,
            probe=point,
            sliders=spans,
            screenshot=screenshot,
            set=settings,
            inline=False,
            cut=cut,
        )
