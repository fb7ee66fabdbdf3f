"""What one photograph shows, held against the model: each peak, the level and the pattern."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from photofem.cases.base import Result
from photofem.compare.checks import ORDER_SCALE, Verdict, validate
from photofem.compare.joint.shared import SharedError, shared_ranges
from photofem.compare.joint.verdicts import JointVerdict, judge
from photofem.compare.measurement.places import OrderPlace, order_quantities
from photofem.compare.measurement.reading import PhotoReading
from photofem.compare.point_orders import orders_in
from photofem.compare.uncertainty import Spread
from photofem.core.arrays import Bools, Floats, Point
from photofem.core.errors import show_point
from photofem.core.quantity import Quantity
from photofem.geometry.curves import as_point
from photofem.optics.photo.images import blurred
from photofem.optics.photo.orders.peaks import OrderReading

NOT_READ = "Not read: "
"""How the note on an order with no value begins."""

_STATIONS, _NEAR_PEAKS = 20, 20  # Spread over the part, and gathered beneath the peaks.
_CLOSEST = 6  # Pixels between two stations.
_SPOT = 1.5  # Pixels over which a station averages.
_THICKNESS = 0.005  # How much an order varies with the sheet and the lens; white light adds to it.
_STEEPEST = 4  # A station's gradient over the usual one; steeper, it lies under a load.


@dataclass(frozen=True)
class MeasuredOrder:
    """One fringe order, measured and computed. A peak that cannot be read has no `value`.

    `uncertainty` is the standard uncertainty of their difference. It joins `u_measured`, which
    is the photograph's, with `u_input` from the case's ranges and with the error of the mesh.
    """

    value: float | None
    uncertainty: float | None
    computed: float | None
    verdict: Verdict
    u_measured: float | None = None
    u_input: float = 0.0
    at: Point | None = None
    note: str = ""
    extrapolated_from: float | None = None

    @property
    def text(self) -> str:
        """The order with the photograph's standard uncertainty, which is no bound to round up."""
        if self.value is None or self.u_measured is None:
            return "-"
        return f"{self.value:.2f} ± {max(self.u_measured, 0.01):.2f}"


@dataclass(frozen=True)
class MapStations:
    """Points of a map with the measured order, the model's, and the gradient of that in 1/mm."""

    points: tuple[Point, ...]
    measured: Floats
    uncertainty: Floats
    computed: Floats
    gradient: Floats

    @classmethod
    def of(cls, reading: PhotoReading) -> "MapStations":
        """Spread points evenly over what was measured, starting beneath the peaks."""
        orders, model = reading.orders, np.abs(reading.model.w)
        grid, sound = orders.grid, blurred(orders.measured, _SPOT) > 0.97
        down, across = np.gradient(model, grid.pitch)
        steep = np.hypot(down, across)
        rows, columns = (index[::3] for index in np.nonzero(sound & orders.measured))
        points, chosen = grid.to_points(np.c_[columns, rows] + 0.0), list[int]()
        gaps = np.full(len(points), np.inf)

        def spread_over(allowed: Bools, count: int, first: Floats) -> None:
            """Choose the point with the highest `first`, then each furthest from those so far."""
            for number in range(count):
                free = allowed & (gaps > _CLOSEST * grid.pitch)
                if not free.any():
                    return
                chosen.append(int(np.argmax(np.where(free, gaps if number else first, -np.inf))))
                np.minimum(gaps, np.hypot(*(points - points[chosen[-1]]).T), out=gaps)

        for peak in reading.readings.values():
            distance = np.hypot(*(points - peak.at).T)
            near = distance < max(0.7 * math.hypot(*peak.inward or ()), _CLOSEST * grid.pitch)
            spread_over(near, math.ceil(_NEAR_PEAKS / max(len(reading.readings), 2)), -distance)
        if len(points):
            steepness = steep[rows, columns]
            spread_over(steepness <= _STEEPEST * np.quantile(steepness, 0.75), _STATIONS, gaps)
        at = rows[chosen], columns[chosen]
        cover = blurred(orders.measured, _SPOT)[at]
        measured, computed = (
            blurred(np.where(orders.measured, values, 0), _SPOT)[at] / cover
            for values in (orders.order, model)
        )
        places = tuple(map(as_point, points[chosen]))
        return cls(places, measured, orders.uncertainty[at], computed, np.c_[across[at], -down[at]])


def outputs_at(points: Sequence[Point], result: Result) -> dict[str, Quantity]:
    """Return the orders whose ranges matter: the result's own, and those at points."""
    orders = orders_in(result, points)[0].tolist() if points else []
    known = zip(points, orders, strict=True)
    found = {repr(at): Quantity.exact(order, "") for at, order in known if math.isfinite(order)}
    return order_quantities(result) | found


def judge_peak(
    place: OrderPlace, reading: OrderReading | None, ratio: float, spread: Spread, u_light: float
) -> MeasuredOrder:
    """Give a verdict on one order. The model's is multiplied by `ratio`, for the load."""
    computed, u_input = place.computed.times(ratio), ratio * spread.of(place.name)
    if reading is None or reading.refusal:
        why = reading.refusal if reading else f"the model's order is {computed.status}"
        note = f"{NOT_READ}{why}."
        return MeasuredOrder(
            None, None, computed.value, "inconclusive", None, u_input, computed.at, note
        )
    u_measured = math.hypot(reading.uncertainty, u_light * reading.value)
    check = validate(
        place.name,
        computed,
        reading.value,
        "",
        u_measured=u_measured,
        u_input=u_input,
        doubt=spread.doubt(place.name),
        scale=ORDER_SCALE,
    )
    notes = [check.note]
    if reading.moved:
        side = "inside" if reading.moved > 0 else "outside"
        notes.append(f"The part's edge lies {abs(reading.moved):.2g} mm {side} the model's there.")
    if reading.locked_in:
        notes.append(f"It is given without {reading.locked_in:+.1f} fringes of locked-in stress.")
    numbers = reading.value, check.uncertainty, computed.value
    return MeasuredOrder(
        *numbers,
        check.verdict,
        u_measured,
        u_input,
        reading.at,
        " ".join(notes).strip(),
        reading.seen,
    )


def judge_map(
    reading: PhotoReading,
    stations: MapStations,
    peaks: Mapping[str, MeasuredOrder],
    ratio: float,
    spread: Spread,
    u_light: float,
) -> JointVerdict:
    """Judge the stations and the peaks that were read, for their level and their pattern."""
    read = {name: reading.readings[name] for name, peak in peaks.items() if peak.value is not None}
    measured = [*stations.measured, *(r.value for r in read.values())]
    computed = np.array([*(ratio * stations.computed), *(peaks[name].computed for name in read)])
    own = [*stations.uncertainty, *(r.uncertainty for r in read.values())]
    outputs = [*map(repr, stations.points), *read]
    shared = {
        key: replace(error, changes=ratio * error.changes)
        for key, error in shared_ranges([(spread, name) for name in outputs]).items()
    }
    shared["the light's wavelength"] = SharedError.factor(computed, u_light)
    shifts = np.vstack([ratio * reading.u_pose * stations.gradient, np.zeros((len(read), 2))])
    # The registration errs in zoom and turn too, so half its variance is also each station's own.
    for axis, changes in zip("xy", shifts.T, strict=True):
        shared[f"the registration in {axis}"] = SharedError(changes[None])
    names = [f"the order at {show_point(np.round(point, 1))}" for point in stations.points]
    return judge(
        measured,
        computed,
        own,
        shared,
        u_computed=0.7 * np.hypot(*shifts.T),
        u_relative=max(_THICKNESS, 0.7 * u_light),
        names=[*names, *read],
        group="Fringe orders",
    )


def with_level(
    joint: JointVerdict, factor: float, uncertainty: float, stations: MapStations, spread: Spread
) -> JointVerdict:
    """Return the verdict with its level judged from one factor, and from the case's ranges."""
    shares = stations.computed[:, None] / np.sum(stations.computed**2)
    shared = {
        key: replace(error, changes=error.changes @ shares)
        for key, error in shared_ranges([(spread, repr(at)) for at in stations.points]).items()
    }
    level = judge([factor], [1.0], uncertainty, shared)
    fitting = {suspect.name for suspect in joint.suspects if suspect.fits}
    return replace(
        joint,
        factor=factor,
        factor_uncertainty=level.factor_uncertainty,
        level=level.level,
        level_band=level.level_band,
        suspects=tuple(replace(s, fits=s.fits and s.name in fitting) for s in level.suspects),
    )
