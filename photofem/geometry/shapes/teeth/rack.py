"""A length of rack, teeth up, with its back on y = 0 and the middle of a tooth at x = 0."""

import math
from itertools import count

import numpy as np

from photofem.geometry.curves import Curve, as_point
from photofem.geometry.outline import Edge, Outline, Pen
from photofem.theory.gear_teeth import RackTooth

_SLIVER = 1e-3  # modules: the far end is moved this much rather than leave a shorter edge


def rack_outline(tooth: RackTooth, module: float, rim: float, length: float) -> Outline:
    """Return the rack, with edges `start`, `end`, `back` and `teeth`.

    The first space is also `root`, and its two arcs `fillet`.

    >>> round(rack_outline(RackTooth(tooth_height=0), 1, 2, 10).area, 9)
    20.0
    """
    if not tooth.tooth_height:
        pen = Pen((0, 0)).line((length, 0), "back").line((length, rim), "end")
        return Outline.of(pen.line((0, rim), "teeth").close("start"))
    top: list[Edge] = []
    for space in count():
        for edge in _pitch(tooth, module, rim, space):
            start, end = edge.curve.polyline[[0, -1], 0]
            if start < length - _SLIVER * module:
                top.append(edge if end <= length else edge.piece(0, _reaching(edge.curve, length)))
        if (space + 1) * math.pi * module >= length:
            break
    first, last = as_point(top[0].curve.polyline[0]), as_point(top[-1].curve.polyline[-1])
    below = Pen(last).line((last[0], 0), "end").line((0, 0), "back").line(first, "start")
    return Outline.of([*top, *below.edges])


def _pitch(tooth: RackTooth, module: float, rim: float, space: int) -> list[Edge]:
    """Return the edges from the middle of one tooth to the middle of the next."""
    middle, radius = (space + 0.5) * math.pi * module, tooth.root_radius * module
    root = ("teeth", "root") if space == 0 else ("teeth",)
    fillet = (*root, "fillet") if space == 0 else root

    def place(side: int, slope: float, rise: float) -> tuple[float, float]:
        x, height = tooth.side(slope, rise)
        return middle + side * module * float(x), rim + module * float(height)

    slope, rise = tooth.fillet_slope, tooth.flank_rise
    tip, left, right = place(1, slope, rise), place(-1, 0, 0), place(1, 0, 0)
    pen = Pen((space * math.pi * module, tip[1])).line(place(-1, slope, rise), "teeth")
    pen.line(place(-1, slope, 0), *root).arc(left, (left[0], rim + radius), *fillet)
    pen.line(right, *root).arc(place(1, slope, 0), (right[0], rim + radius), *fillet)
    return pen.line(tip, *root).line(((space + 1) * math.pi * module, tip[1]), "teeth").edges


def _reaching(curve: Curve, x: float) -> float:
    """Return the parameter at which a curve that runs along +x passes x."""
    from scipy.optimize import brentq

    return float(brentq(lambda t: curve.points(np.array(t))[0] - x, 0, 1))
