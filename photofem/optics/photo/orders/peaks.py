"""The order at a point of the map, or at an edge by extrapolation from the fringes inside.

Several fields are fitted beneath an edge (see `peak_fits`), and each counts by its Bayesian
evidence. So a part like the model is read tightly, and a different one freely. Lengths are measured
against the peak's *decay length*: its order over the gradient of the order beneath it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Bools, Ints, Point
from photofem.geometry.curves import as_point
from photofem.optics.photo.images import interpolate
from photofem.optics.photo.orders.edges import SeenEdge
from photofem.optics.photo.orders.order_map import OrderMap, PixelState
from photofem.optics.photo.orders.peak_fits import PeakFit, PeakSurroundings
from photofem.optics.photo.orders.rectified import RectifiedPhoto

_SAMPLES = 500  # The most pixels in a fit.
_SHARED = 7.0  # Pixels over which the map's errors are alike.
_TEMPER = 0.5  # Multiplies the log evidence, which takes the errors as too independent.
_MOVED = 0.15  # Decay lengths by which an edge must be seen to depart from the model's.
_UNMOVED = 6.0  # The log odds against another shape, if it does not.
# On a moved edge, the relative uncertainty gains this times the edge's departure times the unseen
# depth, both in decay lengths.
_CURVED = 0.35
_ALIKE = 0.02  # Orders that depart from the model's by less than this share of the peak match it.
_LEAST_SEEN = 0.35  # The fringes must be followed up to this share of the peak.
# The relative uncertainty of the extrapolated rise. With the model's shape, it is for what plane
# elasticity leaves out; with another, also for the sharpness that the blur hides.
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


def decay_length(photo: RectifiedPhoto, station: int) -> float:
    """Return the order over its gradient below a station, in pixels; at most a quarter wall."""
    depths = np.arange(0, max(photo.light.shape) / 2)
    ray = photo.outline.places[station] + depths * photo.outline.inward[station]
    wall = np.argmin(np.append(interpolate(photo.depth, ray, -1.0)[2:] > 0, False)) + 2
    order = np.abs(interpolate(photo.model_w, ray[:wall]))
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


def read_point(photo: RectifiedPhoto, orders: OrderMap, at: Point) -> OrderReading:
    """Read the order at a point inside the part."""
    place = complex(*orders.grid.to_pixels(np.array(at)))
    near = np.abs(photo.places - place) < max(3, 2 * photo.blur)
    if not near.any():
        return OrderReading(at, refusal="it is out of the frame")
    known = near & orders.measured
    if known.sum() < 0.4 * near.sum():
        return OrderReading(at, refusal=_obstacle(orders, near))
    model = np.abs(interpolate(photo.model_w, place + np.array([0, 1, -1, 1j, -1j])))
    gradient = math.hypot(model[1] - model[2], model[3] - model[4]) / 2
    value = model[0] + np.mean(orders.order[known] - np.abs(photo.model_w[known]))
    uncertainty = math.hypot(orders.uncertainty[known].mean(), gradient * photo.u_pose)
    return OrderReading(at, max(float(value), 0.0), uncertainty)


def read_edge(
    photo: RectifiedPhoto, orders: OrderMap, edge: SeenEdge, at: Point, is_peak: bool
) -> tuple[OrderReading, PeakFit | None]:
    """Read the order at the model's point `at` on its edge, or the peak that is near it.

    Return the likeliest fit too, if it is that of a part with another shape than the model's.
    """
    outline, grid, station = photo.outline, orders.grid, nearest_station(photo, at)
    length, inward = decay_length(photo, station), outline.inward[station]
    expected = float(abs(interpolate(photo.model_w, outline.places[[station]])[0]))
    place = outline.places[station] + edge.offset[station] * inward
    distance = np.abs(photo.places - place)
    beneath = orders.measured & (((photo.places - place) / inward).real > 0.5 * distance)
    # The measured orders begin at the depth `gap`, and the fit takes them in up to `radius`.
    gap = float(distance[beneath].min(initial=4 * length))
    radius = max(3 * length, min(2.5 * gap, gap + 2 * length), gap + 12)
    known, close = orders.measured & (distance < radius), beneath & (distance < gap + 2)
    line = as_point(np.array([inward.real, -inward.imag]) * radius * grid.pitch)
    unread = OrderReading(at, inward=line, refusal=_obstacle(orders, distance < gap + 2))
    stride = max(math.ceil(math.sqrt(known.sum() / _SAMPLES)), 2)
    known &= (photo.places.real % stride == 0) & (photo.places.imag % stride == 0)
    if gap >= 4 * length or known.sum() < 15:
        return unread, None

    # Pixels that share an error count as one, and the far ones count less: no few terms fit them.
    spread = orders.uncertainty[known] * max(_SHARED * max(photo.pixel, 1) / stride, 1)
    spread = np.hypot(spread, 0.03 * expected * (distance[known] / radius) ** 3)
    stretch = _stretch(photo, station, length) if is_peak else np.array([station])
    seen = photo.places[known], orders.order[known], spread
    near = PeakSurroundings(photo, *seen, place, radius, stretch, length, max(expected, 0.5))
    value, variance, best = _weighed(near, edge, is_peak)
    highest = float(orders.order[close].max())
    reach = max(0.6 * value / (highest + 1e-9), 1)  # It grows as less of the peak is seen.
    variance += (_RISE_ERRORS[best.field is not None] * (value - highest) * reach) ** 2
    x, y = grid.to_points(np.array([best.place.real, best.place.imag])).tolist()
    unlike = best if best.field else None
    moved = best.moved * grid.pitch if abs(best.moved) > 2 * photo.pixel else 0.0
    reading = OrderReading((x, y), value, math.sqrt(variance), moved, line, highest)
    if highest < _LEAST_SEEN * value:
        reading = unread
    return replace(reading, reshaped=bool(unlike or moved)), unlike


def _weighed(near: PeakSurroundings, edge: SeenEdge, is_peak: bool) -> tuple[float, float, PeakFit]:
    """Return the mean and the variance of the order over all the fits, and the likeliest fit.

    This is Bayesian model averaging. A fit weighs as exp(_TEMPER·evidence - doubt), where the doubt
    is the log odds against its shape from where the edge is seen.
    """
    photo, pitch = near.photo, near.photo.fringes.grid.pitch
    scatter, seen = edge.shadow.scatter / pitch, float(np.mean(edge.apparent[near.stretch] ** 2))
    # Where the edge is seen here, it may be known better than the registration of the whole part.
    fits = near.like_the_model(min(photo.u_pose, math.sqrt(scatter**2 + seen)))
    doubts = [0.0] * len(fits)
    around = edge.offset[np.abs(photo.outline.places - near.centre) < near.radius]
    is_moved = is_peak and np.abs(around).max(initial=0) > _MOVED * near.length
    if is_peak:
        # An edge seen off the model's counts against its shape, with Student's heavy tail.
        off = seen / (scatter**2 + photo.pixel**2 / 4)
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
            min(x / near.length, 0.6) for x in (np.ptp(around), edge.shadow.margin / pitch)
        )
        return value, variance + (_CURVED * bend * hidden * value) ** 2, best
    # Extrapolation magnifies any fault of the picture. Unless the edge bears a departure out, the
    # stiffest fit stays within two standard uncertainties.
    variance += ((value - values[0]) / 2) ** 2
    # A pattern that departs from the model's has misled the registration by about as much.
    departure = float(np.mean((near.orders - np.abs(interpolate(photo.model_w, near.points))) ** 2))
    # It also bears out an edge that is seen a little off the model's, so the order is read there.
    # And what passes for a shadow all along the outline may then be a wrong dimension.
    unlike = departure / (departure + (_ALIKE * near.expected) ** 2)
    moved = float(np.median(edge.offset[near.stretch]))
    shifts = unlike * np.array([moved, edge.shadow.inset / pitch]) / near.length
    fall, hidden_fall = value * shifts.clip(-_MOVED, _MOVED)
    variance += 2 * departure + (fall**2 + hidden_fall**2) / 4
    return value - fall, variance, replace(best, moved=moved * (unlike > 0.5), field=None)


def nearest_station(photo: RectifiedPhoto, at: Point) -> int:
    """Return the station of the outline that is nearest to a point of the model."""
    place = complex(*photo.fringes.grid.to_pixels(np.array(at)))
    return int(np.argmin(np.abs(photo.outline.places - place)))


def _stretch(photo: RectifiedPhoto, station: int, length: float) -> Ints:
    """Return the stations round a peak of the model, among which the part may have its own."""
    chain = next(chain for chain in photo.outline.chains if chain.start <= station < chain.stop)
    reach = math.ceil(1.5 * length)
    near = (station - chain.start + np.arange(-reach, reach + 1)) % (chain.stop - chain.start)
    near += chain.start
    places = photo.outline.places[near]
    order = np.abs(interpolate(photo.model_w, places))
    fits = (order > 0.7 * order[reach]) & (order < 1.03 * order[reach])
    fits &= np.abs(places - places[reach]) <= reach + 1
    before, after = (
        int(np.argmin(np.append(side, False))) for side in (fits[reach::-1], fits[reach:])
    )
    return np.asarray(near[reach - max(before - 1, 0) : reach + max(after, 1)])
