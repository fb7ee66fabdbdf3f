"""Photographs from their files to their verdicts. One that fails costs only itself."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from photofem.cases.base import Result
from photofem.compare.case_loads import is_proportional, own_load, with_load
from photofem.compare.joint.verdicts import JointVerdict
from photofem.compare.measurement.judging import (
    NOT_READ,
    MapStations,
    MeasuredOrder,
    judge_map,
    judge_peak,
    outputs_at,
    with_level,
)
from photofem.compare.measurement.places import OrderPlace, order_places
from photofem.compare.measurement.reading import PhotoReading, read_located
from photofem.compare.measurement.series import LoadSeries, fit_series
from photofem.compare.photo import specimen_of
from photofem.compare.uncertainty import Spread, propagate, range_ends
from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.optics.photo.locate import locate
from photofem.optics.photo.located import PhotoHints
from photofem.optics.photo.orders.order_map import OrderMap, PixelState
from photofem.optics.photo.photograph import Photograph
from photofem.optics.photo.registration import Registration
from photofem.optics.photo.specimen import Specimen
from photofem.optics.photo.stepping.demodulation import SteppedSet
from photofem.optics.photo.stepping.orders import stepped_orders
from photofem.optics.polariscope.bench import Polariscope

_THUMBNAIL = 1000  # pixels
_FOLLOWED = 0.4  # The least share of the visible fringes that must be followed.
_WAVELENGTH = 0.003  # The least relative uncertainty of an order that the light leaves.


@dataclass(frozen=True)
class PhotoSource:
    """A picture to measure, and the load that it is labelled with.

    `read` gives the picture and, for a set of phase steps, the set whose dark field it is.
    """

    file: str
    read: Callable[[], tuple[Photograph, SteppedSet | None]]
    load: float | None = None


@dataclass(frozen=True)
class PhotoFactor:
    """The photograph's orders over the model's. `u_measured` leaves out the case's ranges."""

    value: float
    uncertainty: float
    u_measured: float


@dataclass(frozen=True, eq=False)
class MeasuredPhoto:
    """One photograph. If there is a `refusal`, it has no `factor` and no `orders`.

    `wants_points` says that two points of the part with their pixels might overcome it.
    """

    file: str
    load: float | None = None
    quality: str = "poor"
    refusal: str = ""
    wants_points: bool = False
    warnings: tuple[str, ...] = ()
    polariscope: Polariscope | None = None
    score: float = 0.0
    margin: float = 0.0
    factor: PhotoFactor | None = None
    joint: JointVerdict | None = None
    peaks: Mapping[str, MeasuredOrder] = field(default_factory=dict)
    reading: PhotoReading | None = None
    registration: Registration | None = None
    thumbnail: Photograph | None = None
    ratio: float = 1.0
    """What the model in `reading` must be multiplied by, for this photograph's load."""
    u_light: float = _WAVELENGTH
    """The relative uncertainty that all pictures in this light share."""
    match: tuple[float, float] | None = None
    """The multiple of that model which matches the whole picture best, and its uncertainty."""

    @property
    def orders(self) -> OrderMap | None:
        """The measured map, with the registration and the light in its uncertainty."""
        if (reading := self.reading) is None or self.factor is None:
            return None
        orders, model = reading.orders, reading.model.scaled(self.ratio * self.factor.value)
        u_pose = np.nan_to_num(model.crowding) * (reading.u_pose / model.grid.pitch)
        shared = np.hypot(u_pose, self.u_light * orders.order)
        return replace(orders, uncertainty=np.hypot(orders.uncertainty, shared))


@dataclass(frozen=True, eq=False)
class _Model:
    result: Result
    specimen: Specimen
    places: Sequence[OrderPlace]

    @classmethod
    def of(cls, result: Result, region: Floats | None) -> "_Model":
        model, specimen = specimen_of(result, region)
        if model.stand_in:
            raise InputError(
                "material.fringe_value: a photograph needs a flat model with a fringe value. Give "
                "one; `photofem calibrate` and `photofem fringes --fit fringe-value` find it."
            )
        return cls(result, specimen, order_places(result))


def measure_photos(
    result: Result, sources: Sequence[PhotoSource], hints: PhotoHints, done: Callable[[], None]
) -> tuple[list[MeasuredPhoto], LoadSeries | None]:
    """Measure each photograph, and fit the series if they have loads. `done` follows each."""
    range_ends(result.case)
    labelled = any(source.load is not None for source in sources)
    own, unit = own_load(result.case) if labelled else (1.0, "")
    # Each photograph's load over the case's, and the multiple of the case's load that is solved.
    ratios = [1.0 if source.load is None else source.load / own for source in sources]
    solved_at = [1.0] * len(sources) if is_proportional(result) else ratios
    models = {
        at: _Model.of(result if at == 1 else with_load(result.case, at).solve(), hints.region)
        for at in dict.fromkeys(solved_at)
    }
    photos = _read_all(sources, [models[at] for at in solved_at], hints, done)
    photos = [replace(p, ratio=r / at) for p, r, at in zip(photos, ratios, solved_at, strict=True)]
    for at, model in models.items():
        mine = [i for i in range(len(photos)) if solved_at[i] == at]
        stations = {i: MapStations.of(reading) for i in mine if (reading := photos[i].reading)}
        points = [point for one in stations.values() for point in one.points]
        spread = propagate(model.result, partial(outputs_at, points)) if points else Spread({}, {})
        for i in mine:
            photos[i] = _judged(photos[i], model.places, stations.get(i), spread)
    return photos, _series(photos, unit) if labelled else None


def _read_all(
    sources: Sequence[PhotoSource],
    models: Sequence[_Model],
    hints: PhotoHints,
    done: Callable[[], None],
) -> list[MeasuredPhoto]:
    """Read each photograph, and look for the part first where it lay in the last one measured.

    One in which the part is not found is then tried where it lay in the next one measured.
    """
    photos, guess = [], None
    for source, model in zip(sources, models, strict=True):
        photos.append(_read(source, model, replace(hints, guess=guess)))
        guess = photos[-1].registration if photos[-1].reading else guess
        done()
    guess = None
    for i in reversed(range(len(photos))):
        if guess and photos[i].wants_points and not len(hints.pairs):
            again = _read(sources[i], models[i], replace(hints, guess=guess))
            photos[i] = again if again.registration else photos[i]
        guess = photos[i].registration if photos[i].reading else guess
    return photos


def _read(source: PhotoSource, model: _Model, hints: PhotoHints) -> MeasuredPhoto:
    photo = MeasuredPhoto(source.file, source.load)
    try:
        photograph, stepped = source.read()
        found = locate(photograph, model.specimen, hints)
    except InputError as error:
        return replace(photo, refusal=str(error).removeprefix(f"{source.file}: "))
    photo = replace(
        photo,
        quality=found.quality,
        warnings=found.warnings,
        polariscope=found.polariscope if found.matched else None,
        score=found.score,
        margin=found.margin,
        registration=found.registration if found.matched else None,
        thumbnail=_thumbnail(photograph),
    )
    if found.refusal:
        wants_points = "--point" in found.refusal
        return replace(photo, quality="poor", refusal=found.refusal, wants_points=wants_points)
    stepped_map, u_light = None, max(found.shared_uncertainty / found.factor, _WAVELENGTH)
    if stepped:
        ratio = hints.polariscope.order_ratio
        try:
            unwrapped = stepped_orders(stepped, found.registration, found.fringes, ratio)
        except InputError as error:
            return replace(photo, quality="poor", refusal=str(error))
        stepped_map, u_light = unwrapped.on, math.hypot(_WAVELENGTH, unwrapped.shared)
        bench = Polariscope(white=True) if stepped.white else hints.polariscope
        photo = replace(photo, warnings=unwrapped.warnings, polariscope=bench)
    try:
        reading = read_located(found, model.specimen, model.places, hints.region, stepped_map)
    except np.linalg.LinAlgError:  # The picture leaves the fit with nothing to hold on to.
        reading = None
    shares = reading.orders.shares() if reading else {}
    followed, lost = (shares.get(s, 0.0) for s in (PixelState.MEASURED, PixelState.NOT_FOLLOWED))
    if followed <= _FOLLOWED * (followed + lost):
        why = "Its fringes cannot be followed from the model's. Check the case, or give --point."
        return replace(photo, quality="poor", refusal=why, wants_points=not len(hints.pairs))
    match = None if stepped else (found.factor, found.uncertainty)
    return replace(photo, reading=reading, u_light=u_light, match=match)


def _thumbnail(photograph: Photograph) -> Photograph:
    small = photograph.reduced(_THUMBNAIL)
    return replace(small, rgb=small.rgb.astype(np.float16))


def _judged(
    photo: MeasuredPhoto, places: Sequence[OrderPlace], stations: MapStations | None, spread: Spread
) -> MeasuredPhoto:
    reading, ratio = photo.reading, photo.ratio
    if reading is None or stations is None:
        note = f"{NOT_READ}the photograph is refused."
        values = {place.name: place.computed.times(ratio).value for place in places}
        unread = {
            n: MeasuredOrder(None, None, v, "inconclusive", note=note) for n, v in values.items()
        }
        return replace(photo, peaks=unread)
    peaks = {
        place.name: judge_peak(
            place, reading.readings.get(place.name), ratio, spread, photo.u_light
        )
        for place in places
    }
    rows = reading, stations, peaks, ratio
    joint = judge_map(*rows, spread, photo.u_light)
    if not (stations.points and joint.factor > 0):
        why = "Too little of its fringes can be measured. Take a closer or a sharper picture."
        return _judged(
            replace(photo, reading=None, quality="poor", refusal=why), places, None, spread
        )
    value, own = joint.factor, judge_map(*rows, Spread({}, {}), photo.u_light).factor_uncertainty
    own *= math.sqrt(max(joint.chi_square / max(joint.degrees_of_freedom, 1), 1))
    if photo.match:
        # The match weighs every pixel, and the map only its stations. Their gap adds to the doubt.
        value, matched = (number / ratio for number in photo.match)
        own = math.hypot(matched, (value - joint.factor) / 2)
    joint = with_level(joint, value, own, stations, spread)
    if joint.pattern == "agrees" and reading.is_reshaped:  # It differs where no fringe is seen.
        joint = replace(joint, pattern="inconclusive")
    factor = PhotoFactor(value, joint.factor_uncertainty, own)
    return replace(photo, peaks=peaks, joint=joint, factor=factor)


def _series(photos: Sequence[MeasuredPhoto], unit: str) -> LoadSeries | None:
    """Fit the loads that the photographs show. What they all share is kept out of the scatter."""
    files, rows = [], []
    for photo in photos:
        if (factor := photo.factor) and (load := photo.load):
            own = math.sqrt(max(factor.u_measured**2 - (photo.u_light * factor.value) ** 2, 0))
            shared = math.sqrt(max(factor.uncertainty**2 - own**2, 0)) / factor.value
            files.append(photo.file)
            rows.append((load, load * factor.value, load * own, shared))
    if not rows:
        return None
    labels, shown, spread, common = np.transpose(rows)
    return fit_series(files, labels, shown, spread, float(np.median(common)), unit)
