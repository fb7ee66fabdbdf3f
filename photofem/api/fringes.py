"""`photofem.fringes`."""

import re
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from photofem.api.answers.fringes import Fringes, PhotoMatch, check_picture
from photofem.api.arguments import (
    CaseSource,
    FileName,
    Settings,
    file_name,
    number,
    open_case,
    several,
)
from photofem.api.observer import observer
from photofem.cases.fringes import framed
from photofem.core.arrays import Floats
from photofem.core.errors import InputError, naming
from photofem.core.limits import LARGEST_NUMBER
from photofem.optics.photo.located import PhotoHints
from photofem.optics.photo.photograph import read_photograph
from photofem.optics.photo.registration import register
from photofem.optics.polariscope.bench import MERCURY_GREEN, Polariscope
from photofem.optics.polariscope.fringe_map import check_size

_BOX = "X1,Y1,X2,Y2"
_PAIR = "X,Y=COLUMN,ROW"


def fringes(
    case: CaseSource,
    *,
    light_field: bool = False,
    plane: float | None = None,
    white: bool = False,
    wavelength: float | None = None,
    calibrated_at: float | None = None,
    trajectories: bool = False,
    plain: bool = False,
    size: int = 1600,
    region: ArrayLike | None = None,
    photo: FileName | None = None,
    point: ArrayLike | None = None,
    fit: Literal["load", "fringe-value"] | None = None,
    line: ArrayLike | None = None,
    set: Settings = None,
    image: FileName | None = None,
    out: FileName | None = None,
) -> Fringes | PhotoMatch:
    """Compute the fringes that a polariscope would show, or compare them with a photograph.

    Args:
        case: A result, a case, or the path of a case file.
        light_field: A light field, in place of a dark one.
        plane: A plane polariscope, with its polariser this many degrees from the x axis.
        white: White light, in true colours.
        wavelength: Monochromatic light of this wavelength, in nm.
        calibrated_at: The wavelength at which the fringe value holds; 546.1 nm by default.
        trajectories: Draw the stress trajectories.
        plain: Leave out the labels and the scale bar.
        size: The picture's longer side, in pixels.
        region: Only this rectangle: (x1, y1, x2, y2) in mm.
        photo: A photograph to compare with.
        point: If the part is not found, two or more points as ((x, y), (column, row)) in it.
        fit: The unknown to find from the photograph.
        line: Where to plot the photograph's intensity: (x1, y1, x2, y2) in mm.
        set: Keys to replace first, as in `{"geometry.depth": 10}`.
        image: A PNG file to write the picture to.
        out: A folder to write `image` to, which is `fringes.png` by default.

    Returns:
        The `order` at each pixel, NaN off the part, with its `extent`: left, right, bottom and top
        in mm. `save` writes the picture. With a photograph there are also its `score`, `quality`
        and `fit`.

    Example:
        >>> import photofem
        >>> found = photofem.fringes(photofem.template("broach"), size=200)
        >>> found.order.shape[1], round(found.fringe_stress, 2), float(found.order[0, 0])
        (200, 2.71, nan)
    """
    hints = photo_hints(light_field, plane, white, wavelength, calibrated_at, region, point)
    polariscope, view, pairs = hints.polariscope, hints.region, hints.pairs
    check_size(size)
    ends = None if line is None else _two_points("--line", line, _BOX)
    if fit not in (None, "load", "fringe-value"):
        raise InputError(f"fit = {fit!r}: give 'load' or 'fringe-value'.")
    if photo is None and (len(pairs) or fit or ends is not None):
        raise InputError("--point, --fit and --line are for a photograph. Add --photo FILE.")
    if photo is not None:
        if trajectories or plain:
            raise InputError("--trajectories and --plain do not go with --photo. Leave them out.")
        photograph = read_photograph(file_name("photo", photo))
    opened, path = open_case(case, set), _destination(image, out, photo)
    result = opened.solved()
    answer: Fringes | PhotoMatch
    with naming(opened.path), observer().working("Finding the fringes"):
        if photo is None:
            model, grid = framed(result, size, view)
            answer = Fringes(result, polariscope, path, model, grid, not plain, trajectories)
        else:
            from photofem.compare.photo import compare_photo

            found = compare_photo(result, photograph, hints, fit, ends)
            given = found.located.registration
            note = f"Registered by {given.kind}, within {given.misfit:.1f} pixels."
            answer = PhotoMatch(
                result, found.polariscope, path, found, size, note * (len(pairs) > 2)
            )
    answer.deliver(path)
    return answer


def photo_hints(
    light_field: bool,
    plane: float | None,
    white: bool,
    wavelength: float | None,
    calibrated_at: float | None,
    region: ArrayLike | None,
    point: ArrayLike | None,
) -> PhotoHints:
    """Check the options that describe a bench and a photograph."""
    polariscope = Polariscope(
        light_field,
        None if plane is None else number("--plane", plane, "deg"),
        white,
        None if wavelength is None else number("--wavelength", wavelength, "nm"),
        MERCURY_GREEN if calibrated_at is None else number("--calibrated-at", calibrated_at, "nm"),
    )
    pairs = np.reshape([_two_points("--point", pair, _PAIR) for pair in several(point)], (-1, 2, 2))
    if len(pairs):
        register(pairs[:, 0], pairs[:, 1])  # Impossible pairs are refused before any solve.
    return PhotoHints(pairs, None if region is None else _region(region), polariscope)


def _two_points(option: str, given: ArrayLike, form: str) -> Floats:
    try:
        parts = re.split("[,=:]", given.replace("−", "-")) if isinstance(given, str) else given
        numbers = np.array(parts, dtype=float)
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.size != 4 or not (np.abs(numbers) < LARGEST_NUMBER).all():
        raise InputError(f"{option} {given!s}: give four numbers, as {form}, with decimal points.")
    return numbers.reshape(2, 2)


def _region(given: ArrayLike) -> Floats:
    corners = np.sort(_two_points("--region", given, _BOX), axis=0)
    if not (corners[1] - corners[0] > 1e-9 * abs(corners).max()).all():
        raise InputError(f"--region {given!s}: it has no area. Give two opposite corners.")
    return corners


def _destination(
    image: FileName | None, out: FileName | None, photo: FileName | None
) -> Path | None:
    """Return the picture's path, checked; None if no picture is wanted."""
    if image is None and out is None:
        return None
    name = file_name("image", "fringes.png" if image is None else image)
    path = check_picture(name if out is None else file_name("out", out) / name)
    if photo is not None and path.exists() and path.samefile(photo):
        raise InputError(f"--image {path}: this is the photograph. Choose another name.")
    return path
