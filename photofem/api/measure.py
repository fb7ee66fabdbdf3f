"""`photofem.measure`."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from photofem.api.answers.measurement import Measurement, map_names
from photofem.api.arguments import (
    CaseSource,
    FileName,
    Settings,
    file_name,
    number,
    open_case,
    several,
)
from photofem.api.fringes import photo_hints
from photofem.api.observer import observer
from photofem.cases.base import Case
from photofem.compare.case_loads import own_load
from photofem.compare.measurement.photos import PhotoSource, measure_photos
from photofem.core.errors import InputError, naming
from photofem.core.files import check_writable
from photofem.core.limits import PHOTOS
from photofem.optics.photo.photograph import Photograph, read_photograph
from photofem.optics.photo.stepping.demodulation import SteppedSet, demodulate
from photofem.optics.photo.stepping.sequences import in_sets

_NUMBER = re.compile(r"^\s*[-+\d.]+(?:[eE][-+]?\d+)?\s*")


def measure(
    case: CaseSource,
    photos: FileName | Sequence[FileName],
    *,
    loads: str | Sequence[float | str] | None = None,
    steps: str | None = None,
    light_field: bool = False,
    plane: float | None = None,
    white: bool = False,
    wavelength: float | None = None,
    calibrated_at: float | None = None,
    region: ArrayLike | None = None,
    point: ArrayLike | None = None,
    set: Settings = None,
    out: FileName | None = None,
) -> Measurement:
    """Measure fringe orders and peaks in photographs, and hold them against a case.

    The part and the optics are found in each picture, so every hint is optional.

    Args:
        case: A result, a case, or the path of a case file.
        photos: The path of a photograph, or several.
        loads: The load in each photograph, in place of the case's own. A bare number is in N, or
            in N·mm or MPa if the case has only moments or pressures.
        steps: The photographs are a phase-stepped set of "six" or "ten", or several sets in turn.
            Each set counts as one photograph, and gives the isoclinic angle too.
        light_field: A hint that the field is light.
        plane: A hint that the polariscope is plane, with its polariser at this many degrees.
        white: A hint that the light is white.
        wavelength: The lamp's wavelength in nm, if it is not that of the calibration.
        calibrated_at: The wavelength at which the fringe value holds; 546.1 nm by default.
        region: Use only this rectangle of the part: (x1, y1, x2, y2) in mm.
        point: Two or more points with their pixels, each as ((x, y), (column, row)).
        set: Keys to replace first, as in `{"geometry.depth": 10}`.
        out: A folder to write `results.json`, `report.html` and each map of orders to.

    Returns:
        The `conclusions`, and `photos` with the `factor`, `peaks` and map of `orders` of each, or
        its `refusal`. `to_frame()` has a row for each factor and each peak. With `loads` there is
        also the fitted `series`.

    Example:
        >>> import tempfile, photofem
        >>> case = photofem.template("disc")
        >>> with tempfile.TemporaryDirectory() as out:
        ...     picture = photofem.fringes(case, plain=True, size=300).save(f"{out}/disc.png")
        ...     found = photofem.measure(case, picture)
        >>> round(found.photos[0].factor.value, 1), found.setup["polariscope"]
        (1.0, 'circular-dark')
    """
    hints = photo_hints(light_field, plane, white, wavelength, calibrated_at, region, point)
    paths = [file_name("photos", photo) for photo in several(photos)]
    if not 1 <= len(paths) <= PHOTOS:
        raise InputError(f"photos: {len(paths)} given. Give 1 to {PHOTOS} photographs.")
    pictures: list[tuple[str, Any]] = [(str(path), partial(_single, path)) for path in paths]
    if steps is not None:
        if light_field or white or plane is not None:
            raise InputError(
                "--steps fixes the optics. Leave out --light-field, --plane and --white."
            )
        pictures = [(str(one[0]), partial(_stepped, one)) for one in in_sets(paths, steps)]
    opened = open_case(case, set)
    labels = _loads(loads, len(pictures), opened.case)
    sources = [PhotoSource(*picture, load) for picture, load in zip(pictures, labels, strict=True)]
    Measurement.check_folder(out)
    for name in map_names([source.file for source in sources]) if out is not None else ():
        for suffix in ("png", "npz"):
            check_writable(file_name("out", out or "") / f"{name}.{suffix}")
    result = opened.solved()
    with naming(opened.path), observer().working("Measuring", len(sources)) as done:
        measured, series = measure_photos(result, sources, hints, done)
    if all(photo.thumbnail is None for photo in measured):
        raise InputError(f"{measured[0].file}: {measured[0].refusal}")
    answer = Measurement(result, opened.title, measured, series)
    answer.deliver(out)
    return answer


def _single(path: Path) -> tuple[Photograph, None]:
    return read_photograph(path), None


def _stepped(paths: Sequence[Path]) -> tuple[Photograph, SteppedSet]:
    stepped = demodulate(map(read_photograph, paths))
    return stepped.dark_field, stepped


def _loads(given: object, count: int, case: Case) -> list[float | None]:
    """Return the load of each photograph. A unit on the last alone serves them all."""
    if given is None:
        return [None] * count
    items = given.split(",") if isinstance(given, str) else several(given)
    if len(items) != count:
        raise InputError(
            f"--loads: {len(items)} given for {count} photograph{'s' * (count > 1)}. Give one "
            "load for each, in their order, as in 50,75,100."
        )
    units, wanted = [_NUMBER.sub("", str(item)) for item in items], own_load(case)[1]
    if units[-1] and not any(units[:-1]):
        items, units = [*(f"{item} {units[-1]}" for item in items[:-1]), items[-1]], units[-1:]
    loads: list[float | None] = [number("--loads", item, wanted, above=0) for item in items]
    if any(units) and not all(units):
        raise InputError(
            f"--loads: {str(items[units.index('')]).strip()} has no unit, though others have. "
            'Give each load its unit, or only the last, as in "1,2,3 kN".'
        )
    return loads
