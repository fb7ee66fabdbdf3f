"""Two splines through the same nodes, whose difference shows how well the nodes fix a curve."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import make_interp_spline

from photofem.arrays import Floats
from photofem.geometry.curves import Arc, Curve, as_point, norm, turn
from photofem.geometry.splines import Spline

Tangents = Sequence[Floats | None]


def interpolate(points: Floats, beside: Tangents | None = None) -> tuple[Curve, Floats, Curve]:
    """Return a quintic through the points, their parameters, and a cubic through them.

    Few points get lower degrees. `beside` holds the tangents of the curves before and after; a
    spline that nearly continues one is made to continue it exactly. Without it, the
    points are a ring with no corner.
    """
    chords = np.diff(points, axis=0)
    t = _shares(norm(chords))
    degrees = (5, 3) if len(points) > 5 else (len(points) - 1, 2)
    free = beside and (None, None)
    for _ in range(2):  # from chord length towards arc length
        fine = _spline(points, t, degrees[0], free).points(np.linspace(t[:-1], t[1:], 9))
        t = _shares(norm(np.diff(fine, axis=0)).sum(axis=0))
    best, rival = (_spline(points, t, degree, free) for degree in degrees)
    if beside is None:
        return best, t, rival
    doubts = np.abs(turn(best.end_tangents, rival.end_tangents))
    bends = np.abs(turn(chords[[0, -2]], chords[[1, -1]]))
    allowed = np.maximum(3 * doubts, 0.25 * bends) + math.radians(0.2)
    held = [
        other * best.length if other is not None and abs(turn(own, other)) < limit else None
        for own, other, limit in zip(best.end_tangents, beside, allowed, strict=True)
    ]
    best, rival = (_spline(points, t, degree, held) for degree in degrees)
    if len(points) > 3:
        return best, t, rival
    # Three points allow only a parabola, so it is held against the circle's tangents.
    circle = Arc.through(*map(as_point, points))
    own = circle.end_tangents * circle.length
    held = [mine if other is None else other for mine, other in zip(own, held, strict=True)]
    return _spline(points, t, 4, held), t, rival


def _shares(lengths: Floats) -> Floats:
    run = np.append(0, np.cumsum(lengths))
    shares: Floats = run / run[-1]
    return shares


def _spline(points: Floats, t: Floats, degree: int, held: Tangents | None) -> Spline:
    if held is None:
        found = make_interp_spline(t, points, degree | 1, bc_type="periodic")
        return Spline.of(found.k, found.t, found.c)
    start, end = (int(tangent is not None) for tangent in held)
    sites = np.concatenate([t[:start], t, t[len(t) - end :]])
    # Knots at the nodes where the degree is odd, and between them where it is even.
    half = degree // 2 + 1
    inner = sites[half : len(sites) - half]
    if degree % 2 == 0:
        inner = (sites[half - 1 : len(sites) - half] + sites[half : len(sites) - half + 1])[
            1:-1
        ] / 2
    knots = np.concatenate([np.zeros(degree + 1), inner, np.ones(degree + 1)])
    ends = tuple(None if tangent is None else [(1, tangent)] for tangent in held)
    found = make_interp_spline(t, points, degree, knots, ends if start or end else None)
    return Spline.of(degree, found.t, found.c)
