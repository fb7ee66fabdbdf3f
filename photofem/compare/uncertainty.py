"""Carrying the [ranges] of a case's inputs into the uncertainty of its results."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from photofem.cases.base import Case, Result
from photofem.core.arrays import Floats
from photofem.core.errors import InputError

Outputs = Callable[[Result], Mapping[str, float]]


@dataclass(frozen=True)
class Spread:
    """For each input with a range, how far each output departs at the range's two ends.

    The departures keep their signs, and are weighted so that their squares add up to a variance.
    """

    ends: Mapping[str, Mapping[str, Floats]]

    def departures(self, key: str, output: str) -> Floats:
        """Return the two weighted departures of an output, for one input."""
        return self.ends[key].get(output, np.zeros(2))

    @cached_property
    def by_input(self) -> dict[str, dict[str, float]]:
        """The standard uncertainty that each input gives to each output."""
        return {
            key: {name: math.hypot(*pair) for name, pair in row.items()}
            for key, row in self.ends.items()
        }

    def of(self, output: str) -> float:
        """Return u_input of an output. The inputs are taken as independent."""
        return math.hypot(*(shares.get(output, 0.0) for shares in self.by_input.values()))


def quantity_values(result: Result) -> dict[str, float]:
    """Return the value of every quantity."""
    return {name: quantity.number for name, quantity in result.items()}


def range_ends(case: Case) -> dict[str, tuple[Case, Case]]:
    """Return the case at both ends of each of its ranges. An impossible end is an error."""
    ends = {}
    for key, (low, high) in case.ranges.items():
        try:
            ends[key] = case.with_values({key: low}), case.with_values({key: high})
        except InputError as error:
            raise InputError(f"ranges: at one end of {key} = [{low}, {high}], {error}") from None
    return ends


def propagate(
    result: Result,
    outputs: Outputs = quantity_values,
    moves: Mapping[str, tuple[Case, Case]] | None = None,
) -> Spread:
    """Solve at both ends of each range in turn, and return what that does to the outputs.

    An input is taken as spread evenly over its range, and an output as straight from the case's
    own value to each end. Its mean square departure is then (Δ_low² + Δ_high²)/6 for a value in
    the middle of the range, and in general each end counts by its share of the range.
    `moves` adds ranges over which several keys change together, with the case in the middle.
    """
    centre = outputs(result)
    ends = range_ends(result.case)
    shares = {key: _low_share(key, result.case, *cases) for key, cases in ends.items()}
    departures = {}
    for key, cases in {**ends, **(moves or {})}.items():
        share = shares.get(key, 0.5)
        weights = np.sqrt(np.array([share, 1 - share]) / 3)
        low, high = (outputs(case.solve()) for case in cases)
        departures[key] = {
            name: weights * np.nan_to_num(np.array([low.get(name, own), high.get(name, own)]) - own)
            for name, own in centre.items()
        }
    return Spread(departures)


def _low_share(key: str, *cases: Case) -> float:
    """Return the part of a range that lies below the case's own value."""
    values = [case.value_of(key) for case in cases]
    values = [v[0] if isinstance(v, tuple) and len(v) == 1 else v for v in values]
    if not all(isinstance(value, float) for value in values):
        return 0.5
    own, low, high = values
    if low == high or not min(low, high) <= own <= max(low, high):
        raise InputError(
            f"ranges: {key} = [{low:g}, {high:g}] must reach to both sides of the case's own "
            f"value, {own:g}, or end on it. Give the lowest and the highest value."
        )
    return float((own - low) / (high - low))
