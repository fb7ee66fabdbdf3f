"""`photofem fringes`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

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

_BOX = "X1,Y1,X2,Y2"
_PAIR = "X,Y=COLUMN,ROW"


class Unknown(StrEnum):
    """What a photograph can be asked for."""

    LOAD = "load"
    FRINGE_VALUE = "fringe-value"


def command(
    path: CaseFile,
    image: Annotated[
        Path | None,
        option("--image", "F.png", "The picture to write.  [default: out/fringes.png]"),
    ] = None,
    light_field: Annotated[
        bool, option("--light-field", None, "Light field, in place of dark.")
    ] = False,
    plane: Annotated[
        float | None,
        option(
            "--plane",
            "DEGREES",
            "A plane polariscope, with isoclinics, at this angle from the x axis.",
        ),
    ] = None,
    white: Annotated[bool, option("--white", None, "White light, in true colours.")] = False,
    wavelength: Annotated[
        float | None, option("--wavelength", "NM", "Monochromatic light of this wavelength.")
    ] = None,
    calibrated_at: CalibratedAt = None,
    trajectories: Annotated[
        bool, option("--trajectories", None, "Draw the stress trajectories.")
    ] = False,
    plain: Annotated[
        bool, option("--plain", None, "Leave out the labels and the scale bar.")
    ] = False,
    size: Annotated[int, option("--size", "PIXELS", "The picture's longer side.")] = 1600,
    region: Annotated[
        str | None, option("--region", _BOX, "Show only this rectangle, in mm.")
    ] = None,
    photo: Annotated[
        Path | None, option("--photo", "FILE", "Compare with this photograph.")
    ] = None,
    pairs: Annotated[
        list[str] | None,
        option(
            "--point",
            _PAIR,
            "A point in mm, and its pixel from the top left. Give two or more if the part is not "
            "found.",
        ),
    ] = None,
    fit: Annotated[
        Unknown | None, option("--fit", None, "Find this unknown from the photograph.")
    ] = None,
    line: Annotated[
        str | None, option("--line", _BOX, "Where to plot the photograph's intensity, in mm.")
    ] = None,
    settings: Settings = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Draw the fringes that a polariscope would show, or compare them with a photograph."""
    with printing(as_json):
        photofem.fringes(
            path,
            light_field=light_field,
            plane=plane,
            white=white,
            wavelength=wavelength,
            calibrated_at=calibrated_at,
            trajectories=trajectories,
            plain=plain,
            size=size,
            region=region,
            photo=photo,
            point=pairs,
            fit=None if fit is None else fit.value,
            line=line,
            set=settings,
            image=image,
            out=out if image else output_folder(out, as_json),
        )
