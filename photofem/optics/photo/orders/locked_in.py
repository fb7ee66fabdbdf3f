"""Stress that is locked in along an edge: the time-edge effect, or that of machining.

It acts along the edge and dies away beneath it, so it adds A·exp(-depth/ℓ)·exp(2iτ) to w, where τ
is the edge's direction. A and ℓ are sought on each stretch of the outline.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Floats, Point
from photofem.optics.photo.images import interpolate
from photofem.optics.photo.orders.edges import SeenEdge
from photofem.optics.photo.orders.order_map import OrderMap
from photofem.optics.photo.orders.rectified import RectifiedPhoto
from photofem.optics.polariscope.bench import Complexes

_STRETCH = 0.4  # Of the grid's longer side: a shorter band is taken for a difference of shape.
_LEAST = 0.12  # Fringes that a band must have, at the first depth that is measured.
_EXPLAINED = 0.6  # The share of the misfit that the band must account for.
_BETTER = 0.5  # Of the misfit that a wrong dimension leaves: the most that a band may leave.
_STATIONS = 40  # On each stretch.


@dataclass(frozen=True)
class LockedBand:
    """`order` fringes at the edge, tension positive, that fall to 1/e in `depth` mm.

    `places` are points of the stretch of edge that shows them.
    """

    order: float
    depth: float
    places: Floats

    def covers(self, at: Point) -> bool:
        """Say whether a point of the edge is on this stretch, or just beyond its end."""
        length = np.hypot(*np.diff(self.places, axis=0).T).sum()
        return bool(np.hypot(*(self.places - at).T).min() < 0.25 * length)


def _along(inward: Complexes) -> Complexes:
    """Return exp(2iτ) in the model's axes, whose y runs against the rows."""
    return -(inward.conj() ** 2)


def find_bands(photo: RectifiedPhoto, orders: OrderMap, edge: SeenEdge) -> list[LockedBand]:
    """Return the stretches of edge beneath which the orders depart from the model's as a band."""
    outline, grid, bands, tried = photo.outline, orders.grid, [], 0
    first = edge.shadow.margin / grid.pitch + 1.5
    depths = first + np.array([0, 1, 2, 4, 6, 9, 13, 18, 24]) * max(max(photo.light.shape) / 700, 1)
    for chain in outline.chains:
        count = max(round((chain.stop - chain.start) / _STRETCH / max(photo.light.shape)), 1)
        for stations in np.array_split(np.arange(chain.start, chain.stop), count):
            stations = stations[:: max(len(stations) // _STATIONS, 1)]
            strips = outline.places[stations, None] + depths * outline.inward[stations, None]
            seen = interpolate(orders.order, strips, np.nan)
            nearer_another = interpolate(photo.depth, strips) < 0.8 * depths
            seen[nearer_another | (edge.offset[stations, None] != 0)] = np.nan
            kept = np.isfinite(seen[:, 1]) & np.isfinite(seen[:, 5])
            if kept.sum() < _STATIONS / 3:
                continue
            tried += 1
            model, along = (
                interpolate(photo.model_w, strips[kept]),
                _along(outline.inward[stations[kept]]),
            )
            if found := _band(seen[kept], model, along[:, None], depths - first):
                order, length = found
                places = grid.to_points(
                    np.c_[outline.places[stations].real, outline.places[stations].imag]
                )
                bands.append(
                    LockedBand(order * math.exp(first / length), length * grid.pitch, places)
                )
    # One slight band among many stretches is as likely a fault of the light.
    return [band for band in bands if len(bands) > 0.2 * tried or abs(band.order) > 0.5]


def _band(
    seen: Floats, model: Complexes, along: Complexes, depths: Floats
) -> tuple[float, float] | None:
    """Return the band's order at the first depth and its decay length, if there is a band."""
    sizes = np.sinh(np.linspace(-3, 3, 61)) / 5
    lengths = depths[-1] * np.array([0.14, 0.2, 0.28, 0.4, 0.56, 0.8])
    decays = np.exp(-depths / lengths[:, None])[:, None]
    costs = _misfit(seen - np.abs(model + sizes[:, None, None, None] * decays * along))
    size, length = np.unravel_index(np.argmin(costs), costs.shape)
    # A wrong dimension moves the model's orders toward the edge or away from it, and scales them.
    order, steps = np.abs(model), np.linspace(-1, 1, 13)[:, None, None]
    moved = order + 0.3 * depths[-1] * steps * np.gradient(order, depths, axis=1)
    reshaped = _misfit(seen - (1 + 0.18 * steps[:, None]) * moved).min()
    plain = costs[len(sizes) // 2, 0]
    most = min((1 - _EXPLAINED) * plain, _BETTER * reshaped)
    if abs(sizes[size]) < _LEAST or costs[size, length] > most:
        return None
    # What dies away more slowly than any band is a difference of load.
    return (float(sizes[size]), float(lengths[length])) if length < len(lengths) - 1 else None


def _misfit(misses: Floats) -> Floats:
    """Return the typical miss of the stations, whose depths run along the last axis."""
    # A difference that goes on into the part is no band, so each station may have one of its own.
    misses = misses - np.nanmean(misses[..., 5:], axis=-1, keepdims=True)
    return np.asarray(np.median(np.sqrt(np.nanmean(misses**2, axis=-1)), axis=-1))


def without_band(
    photo: RectifiedPhoto, orders: OrderMap, edge: SeenEdge, band: LockedBand
) -> OrderMap:
    """Return the orders that the load alone would give, in the directions of the model's stress."""
    depth = edge.depth(photo).clip(0) * orders.grid.pitch
    locked = band.order * np.exp(-depth / band.depth) * _along(photo.outline.inward[photo.nearest])
    total = photo.model_w + locked
    order = np.abs(orders.order * total / (np.abs(total) + 1e-6) - locked)
    return replace(
        orders, order=order, uncertainty=np.hypot(orders.uncertainty, 0.4 * np.abs(locked))
    )
