"""The fringe orders of a result, and where on the part a photograph shows each."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from photofem.cases.base import Result
from photofem.compare.point_orders import orders_in
from photofem.core.arrays import Point
from photofem.core.quantity import Quantity
from photofem.geometry.curves import as_point

_HOT_SPOT = re.compile(r"(hotspot\d+)\.peak_(stress|compression)")
_ALIKE = 0.005  # Peaks this close in height are mirror images of each other.
_MOST_SITES = 4


@dataclass(frozen=True)
class OrderPlace:
    """A computed order, and its `sites`: the point where it is, and any mirror images of that.

    A peak is sought along the edge near each site. Any other order is read at its point.
    """

    name: str
    computed: Quantity
    sites: tuple[Point, ...]
    is_peak: bool


def order_quantities(result: Result) -> dict[str, Quantity]:
    """Return each `fringe_order` of a result, and the order at each of its hot spots."""
    found = {}
    for name, quantity in result.items():
        if name.rpartition(".")[2] == "fringe_order":
            found[name] = quantity.times(math.copysign(1, quantity.number))
        elif (spot := _HOT_SPOT.fullmatch(name)) and quantity.at and quantity.value:
            order = quantity.times(float(orders_in(result, [quantity.at])[0, 0]) / quantity.value)
            if math.isfinite(order.number):
                found[f"{spot[1]}.fringe_order"] = replace(order, unit="")
    return found


def order_places(result: Result) -> list[OrderPlace]:
    """Return the places of `order_quantities`."""
    places = []
    for name, quantity in order_quantities(result).items():
        owner = name.rpartition(".")[0]
        is_peak = f"{owner}.sxx" not in result
        sites = [quantity.at] if quantity.at else []
        if sites and is_peak and quantity.is_good:
            sites += _mirror_images(result, owner, quantity.number, sites[0])
        places.append(OrderPlace(name, quantity, tuple(sites[:_MOST_SITES]), is_peak))
    return places


def _mirror_images(result: Result, owner: str, peak: float, at: Point) -> list[Point]:
    """Return the other places on the quantity's edges where the order is as high."""
    probes = {probe.name: probe.edges for probe in getattr(result.case, "placed_probes", ())}
    outlines = [body.outline for body in result.case.sketch().bodies]
    edges = [e for one in outlines for e in one.edges if e.is_named(probes.get(owner, owner))]
    if not edges or len(edges) > 50:
        return []
    points = np.concatenate([e.curve.points(np.linspace(0, 1, 97)) for e in edges])
    orders = orders_in(result, list(map(as_point, points)))[0]
    is_high, low = np.abs(orders - peak) < _ALIKE * peak, points[~(orders > 0.8 * peak)]
    found = [at]
    for point in points[is_high][np.argsort(-orders[is_high])]:
        # Two places are apart if the order falls clearly before the one is reached from the other.
        width = np.hypot(*(low - point).T).min(initial=math.inf)
        if all(math.dist(point, other) > 2.2 * width for other in found):
            found.append(as_point(point))
    return found[1:]
