"""Two splines through a row of nodes, whose difference shows how well the nodes fix a curve."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import make_interp_spline

from photofem.core.arrays import Bools, Floats
from photofem.geometry.curves import Arc, Curve, as_point, norm, right_of, turn
from photofem.geometry.splines import Spline

Tangents = Sequence[Floats | None]
_DEGREE = 5


def interpolate(
    points: Floats, pinned: Bools, beside: Tangents | None = None
) -> tuple[Curve, Floats, Curve]:
    """Return a spline through the points, their parameters, and one through every second point.

    Both pass through the `pinned` points. `beside` holds the tangents of the curves before and
    after; without it, the points are a ring with no corner.
    """
    free = beside and (None, None)
    chords = np.diff(points, axis=0)
    t = _shares(norm(chords))
    for _ in range(2):  # from chord length towards arc length
        fine = _spline(points, t, free).points(np.linspace(t[:-1], t[1:], 9))
        t = _shares(norm(np.diff(fine, axis=0)).sum(axis=0))
    kept = pinned | (np.arange(len(t)) % 2 == 0)
    kept[[0, -1]] = True
    best, rival = _spline(points, t, free), _spline(points[kept], t[kept], free)
    if beside is None:
        return best, t, rival
    own = best if len(points) > 3 else Arc.through(*map(as_point, points))
    bends = np.abs(turn(chords[[0, -2]], chords[[1, -1]]))
    doubts = np.minimum(np.abs(turn(own.end_tangents, rival.end_tangents)), bends / 2)
    aimed = map(_aimed, own.end_tangents, beside, doubts + bends / 20 + math.radians(0.05))
    held = [None if direction is None else direction * own.length for direction in aimed]
    if len(points) > 3:
        return _spline(points, t, held), t, _spline(points[kept], t[kept], held)
    # Half of three points is no curve, so the circle through them is held against the parabola.
    ends = zip(own.end_tangents * own.length, held, strict=True)
    return _spline(points, t, [a if b is None else b for a, b in ends]), t, best


def _aimed(own: Floats, other: Floats | None, doubt: float) -> Floats | None:
    """Return the direction along or square to a neighbour, if the spline's may be just that.

    Fillets and cuts of symmetry are so. Any kink left there would read as a singular corner.
    """
    directions = () if other is None else (other, right_of(other), -right_of(other))
    return next((direction for direction in directions if abs(turn(own, direction)) < doubt), None)


def _shares(lengths: Floats) -> Floats:
    run = np.append(0, np.cumsum(lengths))
    shares: Floats = run / run[-1]
    return shares


def _spline(points: Floats, t: Floats, held: Tangents | None) -> Spline:
    if held is None:
        found = make_interp_spline(t, points, _DEGREE if len(t) > 6 else 3, bc_type="periodic")
        return Spline.of(found.k, found.t, found.c)
    start, end = (int(tangent is not None) for tangent in held)
    sites = np.concatenate([t[:start], t, t[len(t) - end :]])
    degree = min(_DEGREE, len(sites) - 1)
    knots = np.concatenate([np.zeros(degree + 1), sites[3:-3], np.ones(degree + 1)])
    ends = tuple(None if tangent is None else [(1, tangent)] for tangent in held)
    found = make_interp_spline(t, points, degree, knots, ends if start or end else None)
    return Spline.of(degree, found.t, found.c)
