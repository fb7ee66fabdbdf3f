"""Adding the error of a shape that is known only at its nodes to the error of the solve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from photofem.cases.base import Result
from photofem.core.arrays import Floats
from photofem.core.quantity import Quantity
from photofem.fem.estimate import WIDEST
from photofem.fem.plane.profiles import StressProfile
from photofem.geometry.recovery.fitting import Span

_MARGIN = 2.0
_GRADIENT = 5.0  # a gradient follows the curvature, which rounding upsets more than the stress
_LOOSE = (
    "the file's points fix the curve of an edge too loosely for the tolerance{}. Export true "
    "arcs and splines, or more points with more digits, or loosen model.tolerance."
)


@dataclass(frozen=True)
class Blur:
    """The effect of rounded coordinates, which fades away from each curve as round a notch."""

    spans: Sequence[Span]

    @cached_property
    def _pieces(self) -> tuple[Any, Floats, Floats]:
        """The line along each piece, the length of a wave on it, and its share of the stress."""
        lines, lengths, blurs = [], [], []
        for span in self.spans:
            t = np.linspace(span.knots[:-1], span.knots[1:], 5 if span.rival else 65, axis=1)
            lines.append(shapely.linestrings(span.curve.points(t)))
            lengths.append(np.minimum(shapely.length(lines[-1]), 1.5 * span.radius or np.inf))
            blurs.append(span.blur / lengths[-1])
        return np.concatenate(lines), np.concatenate(lengths), np.concatenate(blurs)

    def shares(self, points: Floats) -> Floats:
        """Return the share by which each piece may change the stress at each point."""
        lines, lengths, blurs = self._pieces
        distances = shapely.distance(shapely.points(points[..., None, :]), lines)
        shares: Floats = blurs / (1 + 2 * distances / lengths) ** 2
        return shares

    def error(self, name: str, quantity: Quantity) -> float:
        """Return the error of a quantity. One that is read at no place is too broad to feel it."""
        if quantity.at is None:
            return 0.0
        shares = self.shares(np.array(quantity.at))
        if name.endswith((".x", ".y")):
            return float((shares * self._pieces[1]).max())
        factor = _GRADIENT if name.endswith(".relative_gradient") else 1
        return float(factor * shares.max() * abs(quantity.number))


def widened(result: Result, rival: Result | None, blur: Blur) -> Result:
    """Add twice the change that a cruder shape makes. With no `rival`, nothing can be relied on."""
    scale = 0.1 * result.fields[0].typical_stress
    # A compression far below the highest stress is not refined for, and need not be known so well.
    peaks = {n: q for n, q in result.items() if ".peak_" in n and q.unit == "MPa"}
    highest = max((abs(q.value or 0) for q in peaks.values()), default=0.0)
    quantities = {}
    for name, own in result.items():
        size = max(abs(own.number), scale) if name.endswith(".peak_stress") else highest
        allowed = result.case.model.tolerance * max(size, scale) if name in peaks else np.inf
        if result.case.model.state == "solid" and own.bound > allowed:
            allowed = WIDEST * max(size, scale)  # the solve asked no more of this peak
        other = None if rival is None else rival.get(name, own)
        quantities[name] = _quantity(own, other, blur.error(name, own), allowed)
    profiles = {
        name: own if rival is None else _profile(own, rival.profiles[name], blur)
        for name, own in result.profiles.items()
    }
    return replace(result, quantities=quantities, profiles=profiles)


def _quantity(own: Quantity, rival: Quantity | None, blurred: float, allowed: float) -> Quantity:
    if own.status == "exact" or own.value is None:
        return own
    if rival is None or rival.value is None:
        return replace(own, status="unconverged", note=_LOOSE.format(", by more than the error"))
    doubt = _MARGIN * abs(own.value - rival.value) + blurred
    own = replace(own, error=own.bound + doubt)
    if own.is_good and own.bound > allowed:
        return replace(own, status="unconverged", note=_LOOSE.format("; the error includes that"))
    return own


def _profile(own: StressProfile, rival: StressProfile, blur: Blur) -> StressProfile:
    """A station that falls just outside the rival takes the change of those beside it."""
    errors, shares = {}, blur.shares(own.points).max(axis=-1)
    for column, values in own.values.items():
        change = np.abs(values - rival.values[column])
        if (known := np.isfinite(change)).any():
            change = np.interp(own.distance, own.distance[known], change[known])
        doubt = _MARGIN * change + shares * np.abs(values)
        errors[column] = own.errors[column] + np.nan_to_num(doubt)
    return replace(own, errors=errors)
