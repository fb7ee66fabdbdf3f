"""What one photograph shows of a part, before any verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from photofem.compare.measurement.places import OrderPlace
from photofem.core.arrays import Floats, Point
from photofem.optics.photo.located import Located
from photofem.optics.photo.orders.locked_in import LockedBand, find_bands, without_band
from photofem.optics.photo.orders.order_map import OrderMap
from photofem.optics.photo.orders.peaks import OrderReading, nearest_station, read_edge, read_point
from photofem.optics.photo.orders.sheet import Exposure, PhotoSheet
from photofem.optics.photo.orders.survey import Remap, SheetSurvey, pasted
from photofem.optics.photo.specimen import Specimen
from photofem.optics.polariscope.fringe_map import FringeMap, Grid

_PIXELS = 250_000  # The most in a map.
_SLIP = 0.3  # Pixels: the least standard uncertainty of the registration.
_WIDEST = 0.2  # Of an order, or of two fringes: a reading with a larger uncertainty is no reading.


@dataclass(frozen=True)
class PhotoReading:
    """The measured map, the model's order on the same pixels, and each place's order.

    `edge` has points of the part's edge where that is not the model's, and `slip` is the
    uncertainty of the registration, both in mm.
    """

    orders: OrderMap
    model: FringeMap
    readings: Mapping[str, OrderReading]
    bands: tuple[LockedBand, ...]
    edge: Floats
    slip: float

    @property
    def is_reshaped(self) -> bool:
        """Whether the part's edge is not the model's at some peak."""
        return any(reading.reshaped for reading in self.readings.values())


def read_located(
    found: Located,
    specimen: Specimen,
    places: Sequence[OrderPlace],
    region: Floats | None = None,
    remap: Remap | None = None,
) -> PhotoReading | None:
    """Measure the map and read the places. Return None if too little of the part is in view."""
    exposure, grid = _exposure(found, specimen, region)
    model = specimen.draw(grid)
    whole = SheetSurvey.of(PhotoSheet.of(exposure, model.scaled(found.scale)), remap)
    if whole is None:
        return None
    orders, bands = whole.orders, find_bands(whole.sheet, whole.orders, whole.edge)

    def read(at: Point, is_peak: bool) -> OrderReading:
        nonlocal orders
        sheet, place = whole.sheet, complex(*grid.to_pixels(np.array(at)))
        if not (0 <= place.real < grid.columns and 0 <= place.imag < grid.rows):
            return OrderReading(at, refusal="it is out of the frame")
        depth = (
            abs(sheet.rim.places[nearest_station(sheet, at)] - place) if sheet.rim.chains else 1e9
        )
        if depth > whole.edge.habit.margin / grid.pitch + 1:
            return read_point(sheet, whole.orders, at)
        close = whole.close_up(exposure, lambda g: specimen.draw(g).scaled(found.scale), at, remap)
        band = next((band for band in bands if band.covers(at)), None)
        if band:
            seen = without_band(close.sheet, close.orders, close.edge, band)
            reading = read_edge(close.sheet, seen, close.edge, at, is_peak and depth < 1.5)[0]
        else:
            reading, close = close.read_edge(at, is_peak and depth < 1.5, remap)
        orders = pasted(orders, close.orders)
        if not bands or reading.refusal:
            return reading
        # Stress that is locked in elsewhere may be here too, where the gradient hides it.
        locked_in = band.order if band else float(np.median([one.order for one in bands]))
        uncertainty = math.hypot(reading.uncertainty, 0.5 * locked_in)
        return replace(reading, uncertainty=uncertainty, locked_in=locked_in if band else 0.0)

    readings = {
        place.name: _together([read(at, place.is_peak) for at in place.sites])
        for place in places
        if place.sites and place.computed.value is not None
    }
    rim, offset = whole.sheet.rim, whole.edge.offset
    moved = (rim.places + offset * rim.inward)[offset != 0]
    edge, slip = grid.to_points(np.c_[moved.real, moved.imag]), whole.sheet.slip * grid.pitch
    return PhotoReading(orders, model, readings, tuple(bands), edge, slip)


def _exposure(found: Located, specimen: Specimen, region: Floats | None) -> tuple[Exposure, Grid]:
    """Return the photograph in the terms of a sheet, and the grid for what it shows."""
    binning, (rows, columns) = found.photograph.binning, found.intensity.shape
    shift = 0.5 / binning - 0.5
    to_binned = np.array([[1 / binning, 0, shift], [0, 1 / binning, shift], [0, 0, 1]])
    matrix = to_binned @ found.registration.matrix
    margin = 0.02 * np.ptp(specimen.box, axis=0).max()
    low, high = specimen.box + margin * np.c_[[-1, 1]] if region is None else region
    frame = [[0, 0, 1], [columns, 0, 1], [0, rows, 1], [columns, rows, 1]] @ np.linalg.inv(matrix).T
    if np.ptp(np.sign(frame[:, 2])) == 0:  # The horizon is not in the picture.
        seen = frame[:, :2] / frame[:, 2:]
        low, high = np.maximum(low, seen.min(axis=0)), np.minimum(high, seen.max(axis=0))
    layers = found.intensity, ~found.usable, found.saturated
    exposure = Exposure(*layers, matrix, found.polariscope)
    per_mm = exposure.pixels_per_mm((low + high) / 2)
    shown = ((specimen.edge >= low) & (specimen.edge <= high)).all(axis=1)
    slips = found.registration.uncertainty(specimen.edge[shown], specimen.normals[shown])
    slip = math.hypot(_SLIP, per_mm * math.sqrt(np.sum(slips**2) / max(len(slips), 1)))
    exposure = replace(exposure, blur=max(found.blur * per_mm, 0.5), slip=slip)
    finest = min(max(per_mm, 300 / (high - low).max()), math.sqrt(_PIXELS / np.prod(high - low)))
    return exposure, Grid.covering(low, high, int(min(finest * (high - low).max(), 2000)))


def _together(readings: Sequence[OrderReading]) -> OrderReading:
    """Join the readings of mirror images: their mean if they agree, and else the highest."""
    good = [r for r in readings if r.uncertainty <= _WIDEST * max(r.value, 2)]
    reshaped = any(r.reshaped for r in readings)
    if not good:
        why = next(
            (r.refusal for r in readings if r.refusal), "its fringes stop too far from the edge"
        )
        return OrderReading(readings[0].at, refusal=why, reshaped=reshaped)
    # One whose fringes stop far short of the others' cannot see a difference that they show.
    furthest = max(r.seen or 0 for r in good)
    good = [r for r in good if (r.seen or 0) >= 0.85 * furthest]
    top = max(good, key=lambda r: r.value - r.uncertainty)
    alike = [
        r
        for r in good
        if abs(top.value - r.value) <= 2 * math.hypot(top.uncertainty, r.uncertainty)
    ]
    values, spreads = np.array([(r.value, r.uncertainty) for r in alike]).T
    # They share the optics and the method, so a mean is hardly surer than the best of them.
    best = alike[int(np.argmin(spreads))]
    return replace(best, value=float(np.average(values, weights=spreads**-2)), reshaped=reshaped)
