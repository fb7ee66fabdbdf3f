"""`photofem fringes`."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from photofem.cli.options import AsJson, CaseFile, Out, Settings, open_case, output_folder
from photofem.core.errors import InputError, naming
from photofem.core.files import check_writable, write_file

if TYPE_CHECKING:
    from photofem.cases.base import Result
    from photofem.core.arrays import Floats
    from photofem.optics.polariscope.bench import Polariscope

_BOX = "X1,Y1,X2,Y2"
_PAIR = "X,Y=COLUMN,ROW"


class Fit(StrEnum):
    """What a photograph can be asked for."""

    LOAD = "load"
    FRINGE_VALUE = "fringe-value"


@dataclass(frozen=True)
class _Outcome:
    record: dict[str, Any]
    lines: Sequence[str]
    notes: Sequence[str]
    draw: Callable[[], bytes]


_Job = Callable[["Result", "Polariscope", "Floats | None", int], _Outcome]


def _option(name: str, metavar: str | None, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


def command(
    path: CaseFile,
    image: Annotated[
        Path | None,
        _option("--image", "F.png", "The picture to write.  [default: out/fringes.png]"),
    ] = None,
    light_field: Annotated[
        bool, _option("--light-field", None, "Light field, in place of dark.")
    ] = False,
    plane: Annotated[
        float | None,
        _option(
            "--plane",
            "DEGREES",
            "A plane polariscope, with isoclinics, at this angle from the x axis.",
        ),
    ] = None,
    white: Annotated[bool, _option("--white", None, "White light, in true colours.")] = False,
    wavelength: Annotated[
        float | None, _option("--wavelength", "NM", "Monochromatic light of this wavelength.")
    ] = None,
    calibrated_at: Annotated[
        float | None,
        _option("--calibrated-at", "NM", "Where the fringe value holds.  [default: 546.1]"),
    ] = None,
    trajectories: Annotated[
        bool, _option("--trajectories", None, "Draw the stress trajectories.")
    ] = False,
    plain: Annotated[
        bool, _option("--plain", None, "Leave out the labels and the scale bar.")
    ] = False,
    size: Annotated[int, _option("--size", "PIXELS", "The picture's longer side.")] = 1600,
    region: Annotated[
        str | None, _option("--region", _BOX, "Show only this rectangle, in mm.")
    ] = None,
    photo: Annotated[
        Path | None, _option("--photo", "FILE", "Compare with this photograph.")
    ] = None,
    pairs: Annotated[
        list[str] | None,
        _option(
            "--point",
            _PAIR,
            "A point in mm, and its pixel in the photograph from the top left. Give two or more.",
        ),
    ] = None,
    fit: Annotated[
        Fit | None, _option("--fit", None, "Find this unknown from the photograph.")
    ] = None,
    line: Annotated[
        str | None, _option("--line", _BOX, "Where to plot the photograph's intensity, in mm.")
    ] = None,
    settings: Settings = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Draw the fringes that a polariscope would show, or compare them with a photograph."""
    from photofem.cli import terminal
    from photofem.optics.polariscope.bench import MERCURY_GREEN, Polariscope
    from photofem.optics.polariscope.fringe_map import check_size
    from photofem.report.exports.records import to_json
    from photofem.report.tables import advice

    reference = MERCURY_GREEN if calibrated_at is None else calibrated_at
    polariscope = Polariscope(light_field, plane, white, wavelength, reference)
    check_size(size)
    view = None if region is None else _region(region)
    if photo is None:
        if pairs or fit or line:
            raise InputError("--point, --fit and --line are for a photograph. Add --photo FILE.")
        job: _Job = partial(_picture, labels=not plain, trajectories=trajectories)
    elif trajectories or plain:
        raise InputError("--trajectories and --plain do not go with --photo. Leave them out.")
    else:
        job = _photo_job(photo, pairs or [], fit, line)
    case = open_case(path, settings)
    image = _destination(image, out, as_json, photo)
    with naming(path), terminal.progress("Solving and drawing"):
        result = case.solve()
        outcome = job(result, polariscope, view, size)
        if image:
            write_file(image, outcome.draw())
    warnings = [*advice(result), *outcome.notes]
    if as_json:
        record = {"image": image and str(image), **outcome.record, "warnings": warnings}
        print(to_json(record), end="")
    else:
        terminal.say("\n".join(outcome.lines))
    terminal.warn(warnings)
    if image:
        terminal.say_written(image.parent, [image.name])


def _picture(
    result: "Result",
    polariscope: "Polariscope",
    view: "Floats | None",
    size: int,
    *,
    labels: bool,
    trajectories: bool,
) -> _Outcome:
    from photofem.cases.fringes import framed
    from photofem.report.figures.fringes import draw_fringes

    model, grid = framed(result, size, view)
    per_fringe = model.fringe_stress / polariscope.order_ratio
    left, right, bottom, top = grid.extent
    return _Outcome(
        {
            "pixels": [grid.columns, grid.rows],
            "region": [left, bottom, right, top],
            "fringe_stress": per_fringe,
        },
        [f"{polariscope.description}. One fringe is σ1 - σ2 = {per_fringe:.4g} MPa."],
        model.notes(grid),
        partial(
            draw_fringes, model, grid, polariscope, labels=labels, with_trajectories=trajectories
        ),
    )


def _photo_job(path: Path, pairs: list[str], unknown: Fit | None, line: str | None) -> _Job:
    """Check the photograph's options before any solve, and return the work that follows one."""
    import numpy as np

    from photofem.compare.photo import compare_photo
    from photofem.optics.photo.photograph import read_photograph, register
    from photofem.report.figures.photo import draw_photo, photo_record

    ends = None if line is None else _two_points("--line", line, _BOX)
    matched = np.reshape([_two_points("--point", pair, _PAIR) for pair in pairs], (-1, 2, 2))
    photograph, registration = read_photograph(path), register(matched[:, 0], matched[:, 1])

    def job(
        result: "Result", polariscope: "Polariscope", view: "Floats | None", size: int
    ) -> _Outcome:
        found = compare_photo(result, photograph, registration, polariscope, unknown, view, ends)
        mapped = f"Registered by {registration.kind}, within {registration.misfit:.1f} pixels."
        lines = [mapped] * (len(pairs) > 2) + found.conclusions
        return _Outcome(
            {"photo": photo_record(found)}, lines, found.notes, partial(draw_photo, found, size)
        )

    return job


def _two_points(option: str, text: str, form: str) -> "Floats":
    import numpy as np

    try:
        numbers = [float(part) for part in re.split("[,=:]", text.replace("−", "-"))]
    except ValueError:
        numbers = []
    if len(numbers) != 4 or not all(math.isfinite(n) and abs(n) < 1e15 for n in numbers):
        raise InputError(f"{option} {text}: give four numbers, as {form}, with decimal points.")
    return np.reshape(numbers, (2, 2))


def _region(text: str) -> "Floats":
    corners = _two_points("--region", text, _BOX)
    corners.sort(axis=0)
    if not (corners[1] - corners[0] > 1e-9 * abs(corners).max()).all():
        raise InputError(f"--region {text}: it has no area. Give two opposite corners.")
    return corners


def _destination(
    image: Path | None, out: Path | None, as_json: bool, photo: Path | None
) -> Path | None:
    """Return the picture's path, checked; None if no picture is wanted."""
    if image is None:
        if (folder := output_folder(out, as_json)) is None:
            return None
        image = folder / "fringes.png"
    elif out is not None:
        image = out / image
    if image.suffix.lower() != ".png":
        raise InputError(f"--image {image}: the picture is a PNG. End its name with .png.")
    check_writable(image)
    if photo is not None and image.exists() and image.samefile(photo):
        raise InputError(f"--image {image}: this is the photograph. Choose another name.")
    return image
