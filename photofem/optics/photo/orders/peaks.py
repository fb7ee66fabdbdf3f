"""The order at a point of the map, or at an edge by extrapolation from the fringes inside.

Several fields are fitted beneath an edge (see `peak_fits`), and each counts by its Bayesian
evidence. So a part like the model is read tightly, and a different one freely.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Bools, Ints, Point
from photofem.geometry.curves import as_point
from photofem.optics.photo.orders.edges import SeenEdge
from photofem.optics.photo.orders.order_map import OrderMap, PixelState
from photofem.optics.photo.orders.peak_fits import PeakFit, PeakSurroundings
from photofem.optics.photo.orders.sheet import PhotoSheet, sample

_SAMPLES = 500
_SHARED = 7.0  # Pixels over which the map's errors are alike.
_TEMPER = 0.5  # Of the log evidence, which counts the errors as more independent than they are.
_MOVED = 0.15  # Decay lengths by which an edge must be seen to depart from the model's.
_UNMOVED = 6.0  # The log odds against another shape, if it does not.
_CURVED = 0.35  # Of the peak, times the edge's departure and the unseen depth in decay lengths.
_ALIKE = 0.02  # Of the peak: orders that depart from the model's by less are the model's.
_LEAST_SEEN = 0.35  # Of the peak: the fringes must be followed at least this far up.
# Of the extrapolated rise: for what elasticity in a plane leaves out, and on an edge of another
# shape for the sharpness that the blur hides.
_RISE_ERRORS = (0.05, 0.12)


@dataclass(frozen=True)
class OrderReading:
    """An order read at the point `at` (mm), with its standard uncertainty; or why there is none.

    `moved` is how far the part's edge lies inside the model's there, in mm. `locked_in` fringes
    were left out of the value.
    """

    at: Point
    value: float = math.nan
    uncertainty: float = math.nan
    moved: float = 0.0
    inward: Point | None = None
    """From an edge to the end of the fringes that the value rests on."""
    seen: float | None = None
    """The highest order that was measured beneath an edge."""
    locked_in: float = 0.0
    refusal: str = ""
    reshaped: bool = False
    """Whether the edge and the fringes round it both show another shape than the model's."""


def decay_length(sheet: PhotoSheet, station: int) -> float:
    """Return the order over its gradient below a station, in pixels; at most a quarter wall."""
    depths = np.arange(0, max(sheet.light.shape) / 2)
    ray = sheet.rim.places[station] + depths * sheet.rim.inward[station]
    wall = np.argmin(np.append(sample(sheet.depth, ray, -1.0)[2:] > 0, False)) + 2
    order = np.abs(sample(sheet.guide, ray[:wall]))
    fallen = np.argmin(np.append(order > 0.7 * order[0], False))
    return float(max(min(fallen / 0.4, wall / 4), 1.0))


def _obstacle(orders: OrderMap, near: Bools) -> str:
    """Say what keeps the pixels that are marked from being measured."""
    counts = np.bincount(orders.state[near], minlength=len(PixelState)) + 0.0
    counts[[PixelState.MEASURED, PixelState.OFF_THE_PART]] = 0
    counts[PixelState.AT_THE_EDGE] *= 0.3
    return {
        PixelState.OUT_OF_FRAME: "it is out of the frame",
        PixelState.MASKED: "something hides it",
        PixelState.SATURATED: "the picture is saturated there; shorten the exposure",
        PixelState.TOO_DENSE: "its fringes are too dense; take a closer picture or lower the load",
        PixelState.NO_CONTRAST: "its fringes are too faint; use circular light of one colour",
        PixelState.NOT_FOLLOWED: "its fringes cannot be followed",
    }.get(PixelState(int(np.argmax(counts))), "it is too small in the picture; take a closer one")


def read_point(sheet: PhotoSheet, orders: OrderMap, at: Point) -> OrderReading:
    """Read the order at a point inside the part."""
    place = complex(*orders.grid.to_pixels(np.array(at)))
    near = np.abs(sheet.places - place) < max(3, 2 * sheet.blur)
    if not near.any():
        return OrderReading(at, refusal="it is out of the frame")
    known = near & orders.measured
    if known.sum() < 0.4 * near.sum():
        return OrderReading(at, refusal=_obstacle(orders, near))
    model = np.abs(sample(sheet.guide, place + np.array([0, 1, -1, 1j, -1j])))
    gradient = math.hypot(model[1] - model[2], model[3] - model[4]) / 2
    value = model[0] + np.mean(orders.order[known] - np.abs(sheet.guide[known]))
    uncertainty = math.hypot(orders.uncertainty[known].mean(), gradient * sheet.slip)
    return OrderReading(at, max(float(value), 0.0), uncertainty)


def read_edge(
    sheet: PhotoSheet, orders: OrderMap, edge: SeenEdge, at: Point, is_peak: bool
) -> tuple[OrderReading, PeakFit | None]:
    """Read the order at the model's point `at` on its edge, or the peak that is near it.

    Return the likeliest fit too, if it is that of a part with another shape than the model's.
    """
    rim, grid, station = sheet.rim, orders.grid, nearest_station(sheet, at)
    length, inward = decay_length(sheet, station), rim.inward[station]
    expected = float(abs(sample(sheet.guide, rim.places[[station]])[0]))
    place = rim.places[station] + edge.offset[station] * inward
    distance = np.abs(sheet.places - place)
    beneath = orders.measured & (((sheet.places - place) / inward).real > 0.5 * distance)
    gap = float(distance[beneath].min(initial=4 * length))
    radius = max(3 * length, min(2.5 * gap, gap + 2 * length), gap + 12)
    known, close = orders.measured & (distance < radius), beneath & (distance < gap + 2)
    line = as_point(np.array([inward.real, -inward.imag]) * radius * grid.pitch)
    unread = OrderReading(at, inward=line, refusal=_obstacle(orders, distance < gap + 2))
    stride = max(math.ceil(math.sqrt(known.sum() / _SAMPLES)), 2)
    known &= (sheet.places.real % stride == 0) & (sheet.places.imag % stride == 0)
    if gap >= 4 * length or known.sum() < 15:
        return unread, None

    spread = orders.uncertainty[known] * max(_SHARED * max(sheet.pixel, 1) / stride, 1)
    spread = np.hypot(spread, 0.03 * expected * (distance[known] / radius) ** 3)
    stretch = _stretch(sheet, station, length) if is_peak else np.array([station])
    seen = sheet.places[known], orders.order[known], spread
    near = PeakSurroundings(sheet, *seen, place, radius, stretch, length, max(expected, 0.5))
    value, variance, best = _weighed(near, edge, is_peak)
    highest = float(orders.order[close].max())
    reach = max(0.6 * value / (highest + 1e-9), 1)  # It grows as less of the peak is seen.
    variance += (_RISE_ERRORS[best.field is not None] * (value - highest) * reach) ** 2
    x, y = grid.to_points(np.array([best.place.real, best.place.imag])).tolist()
    unlike = best if best.field else None
    moved = best.moved * grid.pitch if abs(best.moved) > 2 * sheet.pixel else 0.0
    reading = OrderReading((x, y), value, math.sqrt(variance), moved, line, highest)
    if highest < _LEAST_SEEN * value:
        reading = unread
    return replace(reading, reshaped=bool(unlike or moved)), unlike


def _weighed(near: PeakSurroundings, edge: SeenEdge, is_peak: bool) -> tuple[float, float, PeakFit]:
    """Return the mean and the variance of the order over all the fits, and the likeliest fit."""
    sheet, pitch = near.sheet, near.sheet.fringes.grid.pitch
    scatter, seen = edge.habit.scatter / pitch, float(np.mean(edge.apparent[near.stretch] ** 2))
    # The sight of the edge here bounds what the registration leaves open over the whole outline.
    fits = near.like_the_model(min(sheet.slip, math.sqrt(scatter**2 + seen)))
    doubts = [0.0] * len(fits)
    around = edge.offset[np.abs(sheet.rim.places - near.centre) < near.radius]
    is_moved = is_peak and np.abs(around).max(initial=0) > _MOVED * near.length
    if is_peak:
        # Where the edge is seen counts too, though that sight can deceive.
        off = seen / (scatter**2 + sheet.pixel**2 / 4)
        own = near.with_its_own_edge(edge.apparent, scatter)
        doubts = [3 * math.log1p(off / 8)] * len(fits) + [0 if is_moved else _UNMOVED] * len(own)
        fits += own
    evidence, values, variances = np.array([(f.evidence, f.order, f.variance) for f in fits]).T
    odds = _TEMPER * evidence - doubts
    if is_moved and odds[0] < odds.max() - _UNMOVED / 2:  # Both the edge and the fringes differ.
        odds[[fit.field is None for fit in fits]] = -np.inf
    weights = np.exp(odds - odds.max())
    weights /= weights.sum()
    value = float(weights @ values)
    variance = float(weights @ (variances + (values - value) ** 2))
    best = fits[int(np.argmax(weights))]
    if is_moved:
        # Another curvature shows mostly in the last fringes, which the shadow and the blur hide.
        bend, hidden = (
            min(x / near.length, 0.6) for x in (np.ptp(around), edge.habit.margin / pitch)
        )
        return value, variance + (_CURVED * bend * hidden * value) ** 2, best
    # Extrapolation magnifies any fault of the picture. Unless the edge bears a departure out, the
    # stiffest fit stays within two standard uncertainties.
    variance += ((value - values[0]) / 2) ** 2
    # A pattern that departs from the model's has misled the registration by about as much.
    departure = float(np.mean((near.orders - np.abs(sample(sheet.guide, near.points))) ** 2))
    # It also bears out an edge that is seen a little off the model's, so the order is read there.
    # And what passes for a shadow all along the outline may then be a wrong dimension.
    unlike = departure / (departure + (_ALIKE * near.expected) ** 2)
    moved = float(np.median(edge.offset[near.stretch]))
    shifts = unlike * np.array([moved, edge.habit.inset / pitch]) / near.length
    fall, shadow = value * shifts.clip(-_MOVED, _MOVED)
    variance += 2 * departure + (fall**2 + shadow**2) / 4
    return value - fall, variance, replace(best, moved=moved * (unlike > 0.5), field=None)


def nearest_station(sheet: PhotoSheet, at: Point) -> int:
    """Return the station of the rim that is nearest to a point of the model."""
    place = complex(*sheet.fringes.grid.to_pixels(np.array(at)))
    return int(np.argmin(np.abs(sheet.rim.places - place)))


def _stretch(sheet: PhotoSheet, station: int, length: float) -> Ints:
    """Return the stations round a peak of the model, among which the part may have its own."""
    chain = next(chain for chain in sheet.rim.chains if chain.start <= station < chain.stop)
    reach = math.ceil(1.5 * length)
    near = (station - chain.start + np.arange(-reach, reach + 1)) % (chain.stop - chain.start)
    near += chain.start
    places = sheet.rim.places[near]
    order = np.abs(sample(sheet.guide, places))
    fits = (order > 0.7 * order[reach]) & (order < 1.03 * order[reach])
    fits &= np.abs(places - places[reach]) <= reach + 1
    before, after = (
        int(np.argmin(np.append(side, False))) for side in (fits[reach::-1], fits[reach:])
    )
    return np.asarray(near[reach - max(before - 1, 0) : reach + max(after, 1)])
