"""The errors that a user's readings share even where the case gives them no range."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from photofem.cases.base import Result
from photofem.compare.case_loads import APPLIED, is_part_of, loads_of
from photofem.compare.joint.shared import SharedError
from photofem.core.arrays import Floats
from photofem.core.errors import InputError

LOAD, FRINGE_VALUE, THICKNESS = "the load", "the fringe value", "the thickness"
ASSUMED = {LOAD: 0.01, FRINGE_VALUE: 0.02, THICKNESS: 0.01}
"""Relative standard uncertainties, for an input that has no range."""

_STEP = 0.9  # Large beside the mesh error, and downwards so that no contact outgrows its edge.
_FOLLOWS = 0.25  # The least exponent of a row that grows with the load. Hertz's pressure has 0.5.


@dataclass(frozen=True)
class Calibrations:
    """The shared errors, those of them that are `assumed`, and the rows that follow the load."""

    errors: Mapping[str, SharedError]
    assumed: tuple[str, ...]
    follows_load: tuple[bool, ...]

    def stated(self, row: int) -> float:
        """Return the standard uncertainty that a row has from the errors that are not assumed."""
        stated = (error for name, error in self.errors.items() if name not in self.assumed)
        return float(np.nan_to_num(math.hypot(*(error.direction[row] for error in stated))))


def calibrations(
    result: Result,
    values: Callable[[Result], Floats],
    computed: Floats,
    orders: Floats,
    u_load: float | None = None,
) -> Calibrations:
    """Find what the load, the fringe value and the thickness do to the rows.

    `values` reads the rows from a solved case, and `orders` is 1 for each that is a fringe order.
    `u_load` is a stated relative uncertainty of all the loads together. The load and the thickness
    cost a solve each: a contact stress is not in proportion to the load, and under a given force
    the thickness has no effect on a fringe order.
    """
    case, own = result.case, values(result)

    def power(changed: Mapping[str, Any]) -> Floats:
        """Return each row's exponent p in row ∝ inputᵖ; NaN if it is not known."""
        with suppress(InputError), np.errstate(all="ignore"):
            if changed:
                smaller = {key: np.multiply(v, _STEP).tolist() for key, v in changed.items()}
                ratio = values(case.with_values(smaller).solve()) / own
                found = np.where(
                    ratio > 0, np.log(ratio) / math.log(_STEP), (ratio - 1) / (_STEP - 1)
                )
                return np.where(np.abs(found - found.round()) < 0.03, found.round(), found)
        return np.full(len(own), np.nan)

    loads = loads_of(case, APPLIED)
    by_load, powers = power(loads), {}
    has_range = [any(is_part_of(key, load) for key in case.ranges) for load in loads]
    if u_load is not None or not all(has_range):
        powers[LOAD] = np.where(np.isfinite(by_load), by_load, 1.0)
    if not any(key.endswith("fringe_value") for key in case.ranges):
        powers[FRINGE_VALUE] = -orders
    if "model.thickness" not in case.ranges and case.model.state != "axisymmetric":
        by_thickness = power({"model.thickness": case.model.thickness})
        powers[THICKNESS] = np.where(np.isfinite(by_thickness), by_thickness, 0.0)
    sizes = ASSUMED | ({} if u_load is None else {LOAD: u_load})
    errors = {
        name: SharedError.factor(computed, sizes[name], each)
        for name, each in powers.items()
        if sizes[name] and each.any()
    }
    assumed = tuple(name for name in errors if name != LOAD or u_load is None)
    errors |= {
        name: replace(errors[name], stated=f"{errors[name].stated}, assumed") for name in assumed
    }
    follows_load = np.isnan(by_load) | (by_load >= _FOLLOWS)
    return Calibrations(errors, assumed, tuple(follows_load.tolist()))
