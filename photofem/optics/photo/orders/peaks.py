"""The order at an edge, extrapolated from the fringes inside.

Near the peak, the measured orders are fitted by |w|, where

    w = scale·(the model's w) + conj(z̄·Φ'(z) + Ψ(z))

and Φ and Ψ are analytic in the part: poles outside its edge, and a low polynomial. The second term
is Muskhelishvili's general solution of plane elasticity, so the extrapolation may take any course
that a stress field can, and no other. Its size is not set beforehand. Each of several sizes counts
by its Bayesian evidence, so a part like the model is read tightly, and a different one freely.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from photofem.core.arrays import Bools, Floats, Ints, Point
from photofem.optics.photo.orders.edges import SeenEdge
from photofem.optics.photo.orders.order_map import OrderMap, PixelState
from photofem.optics.photo.orders.sheet import PhotoSheet, sample
from photofem.optics.polariscope.bench import Complexes

_ALIKE, _UNLIKE = (0.002, 0.006), (0.015, 0.04, 0.1)  # Sizes of a term, as shares of the peak.
_SAMPLES = 500
_SHARED = 7.0  # Pixels over which the map's errors are alike.
_LEAST_SEEN = 0.4  # Of the peak: the fringes must be followed at least this far up.
_RISE_ERROR = 0.06  # Of the extrapolated rise, for what elasticity in a plane leaves out.


@dataclass(frozen=True)
class OrderReading:
    """An order read at the point `at` (mm), with its standard uncertainty; or why there is none.

    `seen` is the highest order that was measured beneath an edge, and `moved` how far the part's
    edge lies inside the model's there, in mm. `locked_in` fringes were left out of the value.
    """

    at: Point
    value: float = math.nan
    uncertainty: float = math.nan
    seen: float = math.nan
    moved: float = 0.0
    inward: Point | None = None
    """From an edge to the end of the fringes that the value rests on."""
    locked_in: float = 0.0
    refusal: str = ""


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
) -> OrderReading:
    """Read the order at the model's point `at` on its edge, or the peak that is near it."""
    rim, grid, station = sheet.rim, orders.grid, nearest_station(sheet, at)
    length, inward = decay_length(sheet, station), rim.inward[station]
    expected = float(abs(sample(sheet.guide, rim.places[[station]])[0]))
    place = rim.places[station] + edge.offset[station] * inward
    distance = np.abs(sheet.places - place)
    beneath = orders.measured & (((sheet.places - place) / inward).real > 0.5 * distance)
    gap = float(distance[beneath].min(initial=3 * length))
    radius = max(3 * length, 2.5 * gap, gap + 12)
    known, close = orders.measured & (distance < radius), beneath & (distance < gap + 2)
    reached = np.abs(sheet.guide[close]).max(initial=0)
    if gap > 2 * length or reached < _LEAST_SEEN * expected or known.sum() < 60:
        return OrderReading(at, refusal=_obstacle(orders, distance < gap + 2))

    stride = max(math.ceil(math.sqrt(known.sum() / _SAMPLES)), 2)
    known &= (sheet.places.real % stride == 0) & (sheet.places.imag % stride == 0)
    spread = orders.uncertainty[known] * max(_SHARED * max(sheet.pixel, 1) / stride, 1)
    spread = np.hypot(spread, 0.03 * expected * (distance[known] / radius) ** 3)
    stretch = _stretch(sheet, station, length) if is_peak else np.array([station])
    scatter, fits = edge.habit.scatter / grid.pitch, []
    # Fringes unlike the model's speak for an edge unlike the model's, however slightly it shows.
    for offset, sizes in (
        (edge.offset, _ALIKE),
        (edge.apparent if is_peak else edge.offset, _UNLIKE),
    ):
        places = rim.places + offset * rim.inward
        ends = places[stretch]
        points = np.concatenate([sheet.places[known], ends, ends + 0.5 * rim.inward[stretch]])
        poles = _poles(places, rim.inward, place, radius, max(length, gap / 1.5))
        terms = _terms(points, place, radius, poles)
        model = sample(sheet.guide, points).astype(complex)
        slips = [
            sample(sheet.guide, points + h) - sample(sheet.guide, points - h) for h in (0.5, 0.5j)
        ]
        slips = np.column_stack(slips) * sheet.slip
        slips[len(spread) :] = 0  # A slip of the registration takes the edge with it.
        inside = sample(sheet.depth, points) > -1
        if sizes is _UNLIKE and not inside.all():
            model = terms @ _ridge(terms[inside], model[inside])
        is_moved = sizes is _UNLIKE or offset[stretch].any()
        for size in sizes:
            columns = np.column_stack([0.3 * model, slips, size * expected * terms])
            evidence, order, variance, slope, top = _fit(
                model, columns, orders.order[known], spread
            )
            variance += (slope * (scatter if is_moved else 0.5 * sheet.slip)) ** 2
            fits.append((evidence, order, variance, ends[top].real, ends[top].imag))
    evidence, values, variances, columns, rows = np.array(fits).T
    weights = np.exp(evidence - evidence.max())
    weights /= weights.sum()
    value, best, seen = (
        float(weights @ values),
        np.argmax(weights),
        float(orders.order[close].max()),
    )
    variance = weights @ (variances + (values - value) ** 2) + (_RISE_ERROR * (value - seen)) ** 2
    x, y = grid.to_points(np.array([columns[best], rows[best]])).tolist()
    line = inward * radius * grid.pitch
    moved = float(edge.offset[station] * grid.pitch)
    return OrderReading((x, y), value, math.sqrt(variance), seen, moved, (line.real, -line.imag))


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


def _poles(
    places: Complexes, inward: Complexes, centre: complex, radius: float, height: float
) -> tuple[Complexes, Floats]:
    """Return points `height` outside the nearby edges, or less in a slit, and their heights."""
    near = np.flatnonzero(np.abs(places - centre) < radius + height)[:: max(round(0.8 * height), 1)]
    heights = height * 0.7 ** np.arange(8)
    tried = places[near, None] - heights * inward[near, None]
    room = KDTree(np.c_[places.real, places.imag]).query(np.dstack([tried.real, tried.imag]))[0]
    first = np.argmax((room > 0.8 * heights) | (heights == heights[-1]), axis=1)
    return tried[np.arange(len(near)), first], heights[first]


def _terms(
    points: Complexes, centre: complex, radius: float, poles: tuple[Complexes, Floats]
) -> Complexes:
    """Return fields of w that satisfy equilibrium and compatibility, each of size 1 at the edge."""
    z, away = (points[:, None] - centre) / radius, (points[:, None] - poles[0]) / poles[1]
    powers = z ** np.arange(3)
    terms = np.hstack([powers, z.conj() * powers, away**-2, away.conj() * away**-3]).conj()
    return np.hstack([terms, 1j * terms])


def _ridge(terms: Complexes, values: Complexes) -> Floats:
    normal = (terms.conj().T @ terms).real + 1e-3 * np.eye(terms.shape[1])
    return np.linalg.solve(normal, (terms.conj().T @ values).real)


def _fit(
    model: Complexes, terms: Complexes, orders: Floats, spread: Floats
) -> tuple[float, float, float, float, int]:
    """Fit the orders with unit normal priors on the terms.

    The rows are the measured points, the ends on the edge, and those again half a pixel inside.
    Return the log evidence, and the highest end's order, variance, gradient and index.
    """
    count = len(orders)
    amounts, weights, w = np.zeros(terms.shape[1]), 1 / spread, model
    for _ in range(4):
        slopes = (terms * (w.conj() / (np.abs(w) + 1e-9))[:, None]).real
        design = slopes[:count] * weights[:, None]
        normal = design.T @ design + np.eye(len(amounts))
        misses = (orders - np.abs(w[:count])) * weights
        amounts += np.linalg.solve(normal, design.T @ misses - amounts)
        w = model + terms @ amounts
        scores = ((orders - np.abs(w[:count])) / spread) ** 2
        weights = 1 / spread / np.sqrt(1 + scores / 4)
    evidence = (
        -(4 * np.log1p(scores / 4).sum() + amounts @ amounts + np.linalg.slogdet(normal)[1]) / 2
    )
    edge, inside = np.abs(w[count:]).reshape(2, -1)
    top = int(np.argmax(edge))
    variance = slopes[count + top] @ np.linalg.solve(normal, slopes[count + top])
    return evidence, edge[top], variance * max(scores.mean(), 1), 2 * (edge - inside)[top], top
