"""`photofem measure`."""

from pathlib import Path
from typing import Annotated

import typer

import photofem
from photofem.cli.options import (
    AsJson,
    CalibratedAt,
    CaseFile,
    Out,
    Settings,
    option,
    output_folder,
    printing,
)


def command(
    path: CaseFile,
    photos: Annotated[
        list[Path], typer.Argument(metavar="PHOTO...", help="Photographs: PNG, JPEG or TIFF.")
    ],
    loads: Annotated[
        str | None,
        option("--loads", "A,B,...", "The load in each photograph, in N or with a unit."),
    ] = None,
    steps: Annotated[
        str | None,
        option("--steps", "six|ten", "The photographs are a phase-stepped set, in order."),
    ] = None,
    light_field: Annotated[
        bool, option("--light-field", None, "A hint: the field is light.")
    ] = False,
    plane: Annotated[
        float | None,
        option("--plane", "DEGREES", "A hint: a plane polariscope, at this angle from x."),
    ] = None,
    white: Annotated[bool, option("--white", None, "A hint: the light is white.")] = False,
    wavelength: Annotated[
        float | None,
        option("--wavelength", "NM", "The lamp's, if it is not that of the calibration."),
    ] = None,
    calibrated_at: CalibratedAt = None,
    region: Annotated[
        str | None, option("--region", "X1,Y1,X2,Y2", "Use only this rectangle, in mm.")
    ] = None,
    pairs: Annotated[
        list[str] | None,
        option(
            "--point",
            "X,Y=COLUMN,ROW",
            "A hint: a point in mm, and its pixel from the top left. Give two or more.",
        ),
    ] = None,
    settings: Settings = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Measure fringe orders and peaks in photographs, and give each a verdict.

    The part and the optics are found in the pictures. Writes report.html, results.json and each
    map of orders. Exits with 1 if every photograph is refused.
    """
    with printing(as_json):
        found = photofem.measure(
            path,
            photos,
            loads=loads,
            steps=steps,
            light_field=light_field,
            plane=plane,
            white=white,
            wavelength=wavelength,
            calibrated_at=calibrated_at,
            region=region,
            point=pairs,
            set=settings,
            out=output_folder(out, as_json),
        )
    raise typer.Exit(0 if found.is_good else 1)
