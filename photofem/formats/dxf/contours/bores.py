"""What is drawn round a hole without being its edge: countersinks, threads and centre marks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from photofem.core.arrays import Floats
from photofem.core.errors import show_point
from photofem.formats.dxf.contours.faults import show_key
from photofem.formats.dxf.contours.network import Network, chains
from photofem.geometry.curves import cross, norm, turn

_COUNTERSINK = 1.99  # a ring that is wider, for its bore, is as likely a hole with a part in it
_THREAD = 1.4  # the ratio of a thread's diameters is less


def without_centred_marks(unclosed: Network, polygons: Sequence[Any]) -> tuple[Network, int]:
    """Leave out the threads and centre lines of round loops. Return the number of threads too."""
    circles = np.array([circle for polygon in polygons if (circle := circle_of(polygon))])
    if not len(circles):
        return unclosed, 0
    centres, kept, threads = KDTree(circles[:, :2]), [], 0
    for chain in chains(unclosed):
        points = unclosed.points(chain)
        near = np.atleast_1d(centres.query(points.mean(axis=0), min(len(circles), 6))[1])
        about = [(points - circles[i, :2]) / circles[i, 2] for i in near]
        if any(map(_is_thread, about)):
            threads += 1
        elif not any(map(_is_centre_line, about)):
            kept += [half // 2 for half in chain]
    return unclosed.only(kept), threads


def circle_of(polygon: Any) -> tuple[float, float, float] | None:
    """Return the centre and radius of a loop that is round, even if it is faceted.

    The measure 4π·area/perimeter² is 1 for a circle, and 0.97 for a polygon of about ten sides.
    """
    if polygon.area <= 0 or 4 * math.pi * polygon.area < 0.97 * polygon.length**2:
        return None
    return polygon.centroid.x, polygon.centroid.y, math.sqrt(polygon.area / math.pi)


def _is_thread(points: Floats) -> bool:
    """Say whether points make about three quarters of a ring close to the unit circle."""
    radii, sweep = norm(points), abs(math.degrees(turn(points[:-1], points[1:]).sum()))
    return bool(np.ptp(radii) < 0.03 and 1 / _THREAD < radii[0] < _THREAD and 220 < sweep < 330)


def _is_centre_line(points: Floats) -> bool:
    """Say whether points lie on a line through the unit circle's centre, and come near it."""
    farthest = points[np.argmax(norm(points))]
    straight = np.abs(cross(points, farthest)).max() < 0.01 * norm(farthest)
    return bool(straight and shapely.linestrings(points).distance(shapely.Point(0, 0)) < 3)


@dataclass(frozen=True)
class Countersinks:
    """The loops that are only the rims of countersinks, and notes on every concentric pair."""

    rims: set[int]
    notes: tuple[str, ...]


def find_countersinks(polygons: Sequence[Any], around: dict[int, list[int]]) -> Countersinks:
    """Find the holes that hold nothing but smaller copies of themselves, at an even distance.

    `around` gives the loops round each loop, from the nearest outwards. The innermost copy is the
    hole that goes through.
    """
    held: dict[int, list[int]] = {index: [] for index in around}
    for index, outer in around.items():
        if outer:
            held[outer[0]].append(index)
    rims: set[int] = set()
    taken, left = [], []
    for hole in sorted(around, key=lambda index: len(around[index])):
        if hole in rims or len(set(around[hole]) - rims) % 2 == 0:
            continue
        nest = [hole]
        while len(inner := held[nest[-1]]) == 1 and _even(polygons[nest[-1]], polygons[inner[0]]):
            nest += inner
        if len(nest) == 1 or held[nest[-1]]:
            continue
        if polygons[hole].area < _COUNTERSINK**2 * polygons[nest[-1]].area:
            rims.update(nest[:-1])
            taken.append(_describe(polygons[hole], polygons[nest[-1]]))
        else:
            left.append(_describe(polygons[hole], polygons[nest[1]]))
    notes = [
        f"concentric {pair}{f', and {len(found) - 1} more such,' * (len(found) > 1)} {verdict} "
        f"give ignore a point on the {other}, such as {show_key(points[other])}."
        for found, verdict, other in (
            (
                taken,
                "are read as a countersink: the inner is the hole. To cut out the outer,",
                "inner",
            ),
            (left, "are read as a hole, the outer, with a body in it. For a countersink,", "outer"),
        )
        for pair, points in found[:1]
    ]
    return Countersinks(rims, tuple(notes))


def _even(outer: Any, inner: Any) -> bool:
    """Say whether the ring between two loops is about as wide all round."""
    widths = shapely.distance(shapely.points(shapely.get_coordinates(outer)), inner)
    return bool(outer.boundary.distance(inner) > 0.8 * widths.max())


def _describe(outer: Any, inner: Any) -> tuple[str, dict[str, Floats]]:
    circles = [circle for polygon in (outer, inner) if (circle := circle_of(polygon))]
    what = "contours"
    if len(circles) == 2:
        what = f"circles of diameter {2 * circles[0][2]:.4g} and {2 * circles[1][2]:.4g} mm"
    points = {
        "outer": shapely.get_coordinates(outer)[0],
        "inner": shapely.get_coordinates(inner)[0],
    }
    return f"{what} at {show_point(np.round(inner.centroid.coords[0], 6))}", points
