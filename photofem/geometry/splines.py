"""B-splines, plain or rational, as exact curves."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.interpolate import BSpline

from photofem.core.arrays import Floats
from photofem.geometry.curves import Curve, Line, as_point, cross, norm, turn

_KINK = 1e-3  # radians


@dataclass(frozen=True, eq=False)
class Spline(Curve):
    """The curve Σ Nᵢ·wᵢ·Pᵢ / Σ Nᵢ·wᵢ, whose `knots` run from 0 to 1 over the part that is drawn.

    >>> corners, weights = np.array([[1, 0], [1, 1], [0, 1]]), np.array([1, 0.5**0.5, 1])
    >>> quarter = Spline.of(2, np.repeat([0.0, 7.0], 3), corners, weights)
    >>> round(float(norm(quarter.points(np.array(0.3)))), 12)
    1.0
    """

    degree: int
    knots: Floats
    controls: Floats
    weights: Floats

    @classmethod
    def of(
        cls, degree: int, knots: Floats, controls: Floats, weights: Floats | None = None
    ) -> "Spline":
        """Return a spline whose knots have any range, and need not be repeated at its ends."""
        start, end = knots[degree], knots[len(controls)]
        weights = np.ones(len(controls)) if weights is None else weights
        return cls(degree, (knots - start) / (end - start), controls, weights)

    @cached_property
    def _homogeneous(self) -> Any:
        # Measuring from the first point keeps the digits of a curve far from the origin.
        offsets = (self.controls - self.controls[0]) * self.weights[:, None]
        return BSpline(self.knots, np.column_stack([offsets, self.weights]), self.degree)

    def points(self, t: Floats) -> Floats:
        at = self._homogeneous(t)
        points: Floats = at[..., :2] / at[..., 2:] + self.controls[0]
        return points

    def derivative(self, t: Floats) -> Floats:
        at, rate = self._homogeneous(t), self._homogeneous(t, 1)
        velocity: Floats = (rate[..., :2] - at[..., :2] * rate[..., 2:] / at[..., 2:]) / at[..., 2:]
        return velocity

    def breaks(self) -> Floats:
        """Return the knots where the curvature or its rate jumps."""
        knots, repeats = np.unique(self.knots.round(12), return_counts=True)
        rough: Floats = knots[(knots > 1e-9) & (knots < 1 - 1e-9) & (self.degree - repeats <= 2)]
        return rough

    def smooth_pieces(self) -> list[Curve]:
        """Cut the spline at its corners. A straight piece becomes a `Line`."""
        stops = np.concatenate([[0], self.breaks(), [1]])
        nudges, inner = 1e-6 * np.diff(stops), stops[1:-1]
        kinks = turn(self.derivative(inner - nudges[:-1]), self.derivative(inner + nudges[1:]))
        cuts = [0.0, *inner[np.abs(kinks) > _KINK].tolist(), 1.0]
        return [self._between(start, end) for start, end in pairwise(cuts)]

    def _between(self, start: float, end: float) -> Curve:
        if (start, end) == (0, 1):
            piece: Curve = self
        else:
            # Only the spans in between, so that an end takes its tangent from its own side.
            first = int(np.searchsorted(self.knots, start + 1e-11)) - 1 - self.degree
            last = int(np.searchsorted(self.knots, end - 1e-11))
            knots = self.knots[first : last + self.degree + 1]
            piece = Spline.of(
                self.degree, knots, self.controls[first:last], self.weights[first:last]
            )
        offsets = piece.polyline - piece.polyline[0]
        if np.abs(cross(offsets, offsets[-1])).max() < 1e-9 * norm(offsets[-1]) ** 2:
            return Line(as_point(piece.polyline[0]), as_point(piece.polyline[-1]))
        return piece
