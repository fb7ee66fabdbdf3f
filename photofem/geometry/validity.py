"""Checks that loops of curves bound one real body."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from photofem.core.arrays import Floats
from photofem.core.errors import InputError, show_point
from photofem.core.limits import EDGES, SMALLEST_FEATURE
from photofem.geometry.curves import Curve, bends, norm

_SHARPEST = 0.2  # degrees: below this a spike or a slit cannot be meshed


def ring(curves: Sequence[Curve]) -> Floats:
    """Return the vertices of a fine polygon along a loop, without repeating the first."""
    return np.concatenate([curve.polyline[:-1] for curve in curves])


def check_loops(loops: Sequence[Sequence[Curve]]) -> None:
    """Raise `InputError` unless the loops are closed, simple and apart, with holes inside."""
    if (count := sum(map(len, loops))) > EDGES:
        raise InputError(f"the outline has {count} edges; the limit is {EDGES}. Simplify it.")
    if not loops or not all(loops):
        raise InputError("a loop has no edges. Give each loop at least one.")
    size = float(norm(np.ptp(np.concatenate([curve.polyline for curve in loops[0]]), axis=0)))
    for number, loop in enumerate(loops, start=1):
        _check_joints(number, loop, SMALLEST_FEATURE * size)
    polygons = [_simple_polygon(number, loop) for number, loop in enumerate(loops, start=1)]
    for number, hole in enumerate(polygons[1:], start=2):
        if not shapely.contains_properly(polygons[0], hole):
            raise InputError(
                f"loop {number}, a hole near {show_point(hole.centroid.coords[0])}, is not wholly "
                "inside loop 1. The first loop is the body; move the hole or make it smaller."
            )
    holes = np.array(polygons[1:], dtype=object)
    for first, second in shapely.STRtree(holes).query(holes, "intersects").T if len(holes) else ():
        if first < second:
            raise InputError(
                f"loops {first + 2} and {second + 2} are holes that overlap. "
                "Move them apart, or draw them as one loop."
            )


def _check_joints(number: int, loop: Sequence[Curve], gap: float) -> None:
    for curve in loop:
        if curve.length <= gap:
            raise InputError(
                f"loop {number} has an edge of length {curve.length:.3g} mm at "
                f"{show_point(curve.polyline[0])}. Remove it, or make it longer than {gap:.3g} mm "
                "(a millionth of the part)."
            )
    for before, after in pairwise((loop[-1], *loop)):
        end, start = before.polyline[-1], after.polyline[0]
        if math.dist(end, start) > gap:
            raise InputError(
                f"loop {number} is open: there is a gap of {norm(end - start):.3g} mm between "
                f"{show_point(end)} and {show_point(start)}. Close it."
            )
    for after, bend in zip(loop, bends(loop), strict=True):
        if abs(math.degrees(bend)) > 180 - _SHARPEST:
            raise InputError(
                f"loop {number} turns back on itself at {show_point(after.polyline[0])}. Open the "
                f"spike or slit to more than {_SHARPEST}°, or cut its tip off."
            )


def _simple_polygon(number: int, loop: Sequence[Curve]) -> shapely.Polygon:
    polygon = shapely.Polygon(ring(loop))
    if not polygon.is_valid:
        place = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(polygon))
        near = f" near {show_point(map(float, place.groups()))}" if place else ""
        raise InputError(f"loop {number} crosses itself{near}. Check the order of its points.")
    return polygon
