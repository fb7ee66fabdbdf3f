"""What one photograph shows of a part, before any verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from photofem.compare.measurement.places import OrderPlace
from photofem.core.arrays import Floats, Point
from photofem.optics.photo.homography import binned, box_of_frame, magnification
from photofem.optics.photo.located import Located
from photofem.optics.photo.orders.analysis import FringeAnalysis, SteppedMap, pasted
from photofem.optics.photo.orders.locked_in import LockedBand, find_bands, without_band
from photofem.optics.photo.orders.order_map import OrderMap
from photofem.optics.photo.orders.peaks import OrderReading, nearest_station, read_edge, read_point
from photofem.optics.photo.orders.rectified import LinearPhoto, RectifiedPhoto
from photofem.optics.photo.specimen import Specimen
from photofem.optics.polariscope.fringe_map import FringeMap, Grid

_PIXELS = 250_000  # The most in a map.
_LEAST_U_POSE = 0.3  # Pixels: the least standard uncertainty of the registration.
_WIDEST = 0.2  # The largest relative uncertainty of a reading; of order 2, for any lower one.


@dataclass(frozen=True)
class PhotoReading:
    """The measured map, the model's order on the same pixels, and each place's order.

    `edge` has points of the part's edge where that is not the model's, and `u_pose` is the
    uncertainty of the registration, both in mm.
    """

    orders: OrderMap
    model: FringeMap
    readings: Mapping[str, OrderReading]
    bands: tuple[LockedBand, ...]
    edge: Floats
    u_pose: float

    @property
    def is_reshaped(self) -> bool:
        """Whether the part's edge is not the model's at some peak."""
        return any(reading.reshaped for reading in self.readings.values())


def read_located(
    found: Located,
    specimen: Specimen,
    places: Sequence[OrderPlace],
    region: Floats | None,
    stepped_map: SteppedMap | None,
) -> PhotoReading | None:
    """Measure the map and read the places. Return None if too little of the part is in view."""
    linear, grid = _linear_photo(found, specimen, region)
    model = specimen.draw(grid)
    whole = FringeAnalysis.of(RectifiedPhoto.of(linear, model.scaled(found.factor)), stepped_map)
    if whole is None:
        return None
    orders, bands = whole.orders, find_bands(whole.photo, whole.orders, whole.edge)

    def read(at: Point, is_peak: bool) -> OrderReading:
        nonlocal orders
        photo, place = whole.photo, complex(*grid.to_pixels(np.array(at)))
        if not (0 <= place.real < grid.columns and 0 <= place.imag < grid.rows):
            return OrderReading(at, refusal="it is out of the frame")
        depth = (
            abs(photo.outline.places[nearest_station(photo, at)] - place)
            if photo.outline.chains
            else 1e9
        )
        is_peak &= bool(depth < 1.5)  # Only a peak on the edge is sought along it.
        if depth > whole.edge.shadow.margin / grid.pitch + 1:
            return read_point(photo, whole.orders, at)
        close = whole.close_up(
            linear, lambda g: specimen.draw(g).scaled(found.factor), at, stepped_map
        )
        band = next((band for band in bands if band.covers(at)), None)
        if band:
            seen = without_band(close.photo, close.orders, close.edge, band)
            reading = read_edge(close.photo, seen, close.edge, at, is_peak)[0]
        else:
            reading, close = close.read_edge(at, is_peak, stepped_map)
        orders = pasted(orders, close.orders)
        if not bands or reading.refusal:
            return reading
        # Stress that is locked in elsewhere may be here too, where the gradient hides it.
        locked_in = band.order if band else float(np.median([one.order for one in bands]))
        uncertainty = math.hypot(reading.uncertainty, 0.5 * locked_in)
        return replace(reading, uncertainty=uncertainty, locked_in=locked_in if band else 0.0)

    readings = {
        place.name: _of_mirror_images([read(at, place.is_peak) for at in place.sites])
        for place in places
        if place.sites and place.computed.value is not None
    }
    outline, offset = whole.photo.outline, whole.edge.offset
    moved = (outline.places + offset * outline.inward)[offset != 0]
    edge, u_pose = grid.to_points(np.c_[moved.real, moved.imag]), whole.photo.u_pose * grid.pitch
    return PhotoReading(orders, model, readings, tuple(bands), edge, u_pose)


def _linear_photo(
    found: Located, specimen: Specimen, region: Floats | None
) -> tuple[LinearPhoto, Grid]:
    """Return the photograph in its own pixels, and a grid over what it shows of the part."""
    matrix = binned(found.photograph.binning) @ found.registration.matrix
    margin = 0.02 * np.ptp(specimen.box, axis=0).max()
    low, high = specimen.box + margin * np.c_[[-1, 1]] if region is None else region
    rows, columns = found.intensity.shape
    if (seen := box_of_frame(np.linalg.inv(matrix), columns, rows)) is not None:
        low, high = np.maximum(low, seen[0]), np.minimum(high, seen[1])
    per_mm = magnification(matrix, (low + high) / 2)
    shown = ((specimen.edge >= low) & (specimen.edge <= high)).all(axis=1)
    errors = found.registration.uncertainty(specimen.edge[shown], specimen.normals[shown])
    u_pose = math.hypot(_LEAST_U_POSE, per_mm * math.sqrt(np.sum(errors**2) / max(len(errors), 1)))
    layers = found.intensity, ~found.usable, found.saturated
    linear = LinearPhoto(*layers, matrix, found.polariscope, max(found.blur * per_mm, 0.5), u_pose)
    finest = min(max(per_mm, 300 / (high - low).max()), math.sqrt(_PIXELS / np.prod(high - low)))
    return linear, Grid.covering(low, high, int(min(finest * (high - low).max(), 2000)))


def _of_mirror_images(readings: Sequence[OrderReading]) -> OrderReading:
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
