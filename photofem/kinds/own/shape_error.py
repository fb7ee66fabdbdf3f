"""Adding the error of a shape that is known only at its nodes to the error of the solve."""

from dataclasses import replace

import numpy as np

from photofem.cases.base import Result
from photofem.core.quantity import Quantity
from photofem.fem.plane.profiles import StressProfile

_MARGIN = 2.0
_LOOSE = (
    "the file's nodes fix the curve of an edge too loosely for the tolerance{}. Mesh the edge "
    "more finely, use a drawing, or loosen model.tolerance."
)


def widened(result: Result, rival: Result | None) -> Result:
    """Add twice the change that a cruder shape makes. With no `rival`, nothing can be relied on."""
    scale = 0.1 * result.fields[0].typical_stress
    quantities = {}
    for name, own in result.items():
        is_peak = name.endswith(".peak_stress") or (name.startswith("hotspot") and ".peak_" in name)
        allowed = result.case.model.tolerance * max(abs(own.number), scale) if is_peak else np.inf
        quantities[name] = _quantity(own, None if rival is None else rival.get(name, own), allowed)
    profiles = {
        name: own if rival is None else _profile(own, rival.profiles[name])
        for name, own in result.profiles.items()
    }
    return replace(result, quantities=quantities, profiles=profiles)


def _quantity(own: Quantity, rival: Quantity | None, allowed: float) -> Quantity:
    if own.status == "exact" or own.value is None:
        return own
    if rival is None or rival.value is None:
        return replace(own, status="unconverged", note=_LOOSE.format(", by more than the error"))
    own = replace(own, error=own.bound + _MARGIN * abs(own.value - rival.value))
    if own.is_good and own.bound > allowed:
        return replace(own, status="unconverged", note=_LOOSE.format("; the error includes that"))
    return own


def _profile(own: StressProfile, rival: StressProfile) -> StressProfile:
    """A station that falls just outside the rival takes the change of those beside it."""
    errors = {}
    for column, values in own.values.items():
        change = np.abs(values - rival.values[column])
        if (known := np.isfinite(change)).any():
            change = np.interp(own.distance, own.distance[known], change[known])
        errors[column] = own.errors[column] + _MARGIN * np.nan_to_num(change)
    return replace(own, errors=errors)
