"""Two splines along a row of nodes, whose difference shows how well the nodes fix a curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import splprep

from photofem.core.arrays import Bools, Floats
from photofem.geometry.bending import bent
from photofem.geometry.curves import Arc, Curve, as_point, norm, right_of, turn
from photofem.geometry.splines import Spline

Tangents = Sequence[Floats | None]
_SLIGHT = math.radians(4)  # an involute leaves its base circle so abruptly that it seems kinked
_HEAVY = 1e5  # the weight of a point that the spline must pass through


def aimed(own: Floats, other: Floats | None, doubt: float) -> Floats | None:
    """Return the direction along or square to a neighbour, if a curve's own may be just that.

    Fillets and cuts of symmetry are so. Any kink left there would read as a singular corner.
    """
    directions = () if other is None else (other, right_of(other), -right_of(other))
    return next((direction for direction in directions if abs(turn(own, direction)) < doubt), None)


@dataclass(frozen=True)
class Interpolation:
    """A spline, the parameters of its points, and a `rival` along every second point.

    The points scatter about it by `rounding`, which may have put a wave between any two `knots`.
    """

    curve: Curve
    parameters: Floats
    rival: Curve
    rounding: float
    knots: Floats


def interpolate(
    points: Floats, pinned: Bools, rounding: float, beside: Tangents | None = None
) -> Interpolation:
    """Return the smoothest spline that stays within the rounding of the points.

    It and its rival agree at the `pinned` points. `beside` holds the tangents of the curves before
    and after; without it, the points are a ring with no corner.
    """
    chords = np.diff(points, axis=0)
    ends = np.isin(np.arange(len(points)), [0, len(points) - 1])
    row = _Row(points, shares_along(points), ends, rounding, beside is None)
    row = row.with_true_scatter().with_best_degree()
    for _ in range(2):  # from chord length towards arc length
        fine = row.spline().points(np.linspace(row.t[:-1], row.t[1:], 9))
        excess = norm(np.diff(fine, axis=0)).sum(axis=0) / norm(fine[-1] - fine[0])
        row = replace(row, t=_shares(norm(chords) * excess))
    best = row.spline()
    held: Tangents = (None, None)
    if beside is not None:
        # An end is turned along or square to its neighbour if it misses that by less than its own
        # uncertainty: twice its angle to the rival's end or `_SLIGHT`, but at most the turn between
        # two facets; plus what rounding adds.
        is_arc = len(points) == 3 and abs(turn(*chords)) > 1e-6
        own = Arc.through(*map(as_point, points)) if is_arc else best
        rival = row.halved(pinned, best.points(row.t)).spline()
        bends = np.abs(turn(chords[[0, -2]], chords[[1, -1]]))
        bends += np.minimum(3 * rounding / norm(chords[[0, -1]]), _SLIGHT / 2)
        unsure = 2 * np.abs(turn(own.end_tangents, rival.end_tangents))
        doubts = np.minimum(np.maximum(unsure, _SLIGHT), bends)
        doubts += (
            bends / 10
            + math.radians(0.05)
            + 20 * row.rounding / (np.diff(np.unique(best.knots))[[0, -1]] * best.length)
        )
        held = list(map(aimed, own.end_tangents, beside, doubts))
        if len(points) == 3:
            # Half of three points is no curve, so their circle is held against their parabola.
            curve, rival_curve = (bent(c, points[[0, -1]], held) for c in (own, best))
            return Interpolation(curve, row.t, rival_curve, rounding, row.t[[0, -1]])
        best = row.spline(held)
    return Interpolation(
        best,
        row.t,
        row.halved(pinned, best.points(row.t)).spline(held),
        row.rounding,
        np.unique(best.knots.clip(0, 1)),
    )


def shares_along(points: Floats) -> Floats:
    """Return how far along a row of points each lies, from 0 to 1."""
    return _shares(norm(np.diff(points, axis=0)))


def _shares(lengths: Floats) -> Floats:
    run = np.append(0, np.cumsum(lengths))
    shares: Floats = run / run[-1]
    return shares


@dataclass(frozen=True)
class _Row:
    """Points at parameters `t`. A spline must pass through the `exact` ones."""

    points: Floats
    t: Floats
    exact: Bools
    rounding: float
    closed: bool
    degree: int = 5

    def with_true_scatter(self) -> "_Row":
        """Return the row with a larger rounding, if most knots of its spline only follow noise.

        True detail needs hardly fewer knots when the tolerance is doubled.
        """
        row, knots = self, len(np.unique(self.spline().knots))
        while knots > 5 and row.rounding < 4 * self.rounding:
            looser = replace(row, rounding=2 * row.rounding)
            if (fewer := len(np.unique(looser.spline().knots))) > 0.55 * knots:
                break
            row, knots = looser, fewer
        return row

    def with_best_degree(self) -> "_Row":
        """Return the row with cubics, if quintics overshoot on it.

        The test is how well half of the points predict the others. Cubics need a vertex of the
        mesh at every knot, so on a long row they must do far better.
        """
        rows = [self, replace(self, degree=3)]
        if len(self.t) < 20:  # too few for that test; they overshoot where the spacing changes fast
            growth = np.abs(np.diff(np.log(np.diff(self.t)))).max()
            return rows[int(len(self.t) < 10 or growth > math.log(2))]
        quintic, cubic = (
            norm(row.halved(self.exact, self.points).spline().points(self.t) - self.points).max()
            for row in rows
        )
        margin = 1 if len(self.t) < 25 else 10
        return rows[int(quintic > margin * cubic + 3 * self.rounding)]

    def halved(self, pinned: Bools, places: Floats) -> "_Row":
        """Return every second point, and the `pinned` ones at their `places`."""
        kept = pinned | self.exact | (np.arange(len(self.t)) % 2 == 0)
        points = np.where(pinned[:, None], places, self.points)
        return replace(self, points=points[kept], t=self.t[kept], exact=(pinned | self.exact)[kept])

    def spline(self, held: Tangents = (None, None)) -> Spline:
        """Return FITPACK's smoothing spline, which leaves its ends in the `held` directions."""
        origin, t = self.points[0], self.t
        offsets, weights = self.points - origin, np.where(self.exact, _HEAVY, 1.0)
        sides = norm(np.diff(offsets, axis=0))
        for end, direction in zip((0, -1), held, strict=True):
            if direction is not None:
                # FITPACK takes no tangents, so a point just inside the end steers it.
                step, place = 1e-3 * (t[-2] - 1 if end else t[1]), -1 if end else 1
                steering = offsets[end] + direction * step * sides.sum()
                offsets = np.insert(offsets, place, steering, axis=0)
                t, weights = np.insert(t, place, t[end] + step), np.insert(weights, place, _HEAVY)
        # Rounding scatters a point with a variance of rounding² / 3.
        free = int((weights == 1).sum())
        allowed = (free + 2 * math.sqrt(free)) * self.rounding**2 / 3
        (knots, controls, degree), _ = splprep(
            offsets.T,
            weights,
            t,
            k=self.degree if len(t) > 9 else min(3, len(t) - 1),
            s=allowed if self.rounding > 1e-6 * np.median(sides) else 0,
            per=self.closed,
            nest=len(t) + 2 * self.degree + 2,
            full_output=True,
            quiet=2,
        )[0]
        controls = np.transpose(controls) + origin
        if not self.closed:
            controls[[0, -1]] = self.points[[0, -1]]
            for end, inner, direction in zip((0, -1), (1, -2), held, strict=True):
                if direction is not None:
                    lever = (controls[inner] - controls[end]) @ direction
                    controls[inner] = controls[end] + lever * direction
        spline = Spline.of(degree, knots, controls)
        chords = np.diff(self.points, axis=0)
        middles = spline.points((self.t[:-1] + self.t[1:]) / 2) - self.points[:-1] - chords / 2
        swings_out = (norm(middles) > 0.25 * norm(chords) + 5 * self.rounding).any()
        if swings_out and degree > 3:
            return replace(self, degree=3).spline(held)
        return replace(self, rounding=0).spline(held) if swings_out and self.rounding else spline
