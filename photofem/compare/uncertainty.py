"""Carrying the [ranges] of a case's inputs into the uncertainty of its results."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from operator import attrgetter

import numpy as np

from photofem.cases.base import Case, Result
from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.quantity import Quantity

Outputs = Callable[[Result], Mapping[str, Quantity]]


@dataclass(frozen=True)
class InputSpan:
    """An input that is one number: its own value, and the ends of its range."""

    own: float
    low: float
    high: float

    @property
    def weights(self) -> Floats:
        """What the departures at the two ends are multiplied by. Each counts by its share."""
        share = (self.own - self.low) / (self.high - self.low)
        return np.array([math.sqrt(share / 3), math.sqrt((1 - share) / 3)])


@dataclass(frozen=True)
class Spread:
    """For each input with a range, how far each output departs at the range's two ends.

    The departures keep their signs, and are weighted so that their squares add up to a variance.
    `doubts` says, for an output that has no sound value at some end, where and why.
    """

    ends: Mapping[str, Mapping[str, Floats]]
    doubts: Mapping[str, str]
    spans: Mapping[str, InputSpan] = field(default_factory=dict)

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

    def doubt(self, output: str) -> str:
        """Return why u_input of an output cannot be relied on; or nothing, if it can."""
        return self.doubts.get(output, "")

    def of(self, output: str) -> float:
        """Return u_input of an output. The inputs are taken as independent."""
        return math.hypot(*(shares.get(output, 0.0) for shares in self.by_input.values()))


def range_ends(case: Case) -> dict[str, tuple[Case, Case]]:
    """Return the case at both ends of each of its ranges. An impossible end is an error."""
    ends = {}
    for key, (low, high) in case.ranges.items():
        try:
            ends[key] = case.with_values({key: low}), case.with_values({key: high})
        except InputError as error:
            raise InputError(f"ranges: at one end of {key} = [{low}, {high}], {error}") from None
    return ends


def propagate(result: Result, outputs: Outputs = attrgetter("quantities")) -> Spread:
    """Solve at both ends of each range in turn, and return what that does to the outputs.

    An input is taken as spread evenly over its range, and an output as linear from the case's
    own value to each end. Its mean square departure is then (Δ_low² + Δ_high²)/6 for a value in
    the middle of the range, and in general each end counts by its share of the range.

    An end at which an output is missing, singular or unconverged leaves a doubt. With no value
    there, it counts as changing by all of its own, or as it does on the way if that is more.
    """
    centre = outputs(result)
    ends = range_ends(result.case)
    spans = {key: span for key, cases in ends.items() if (span := _span(key, result.case, *cases))}
    departures: dict[str, dict[str, Floats]] = {}
    doubts: dict[str, str] = {}
    for key, cases in ends.items():
        weights = spans.get(key, InputSpan(0, -1, 1)).weights
        solved = [outputs(case.solve()) for case in cases]
        places = [f"{key} = {end}" for end in result.case.ranges[key]]
        departures[key] = {}
        ways = [cache(partial(_on_the_way, result.case, key, outputs, end)) for end in cases]
        for name, own in centre.items():
            changes = np.zeros(2)
            for side in np.flatnonzero(weights * (own.value is not None)).tolist():
                end = solved[side].get(name)
                if end is None or not end.is_good:
                    doubts.setdefault(name, _doubt(places[side], end))
                changes[side] = _change(own, name, solved[side], ways[side])
            departures[key][name] = weights * changes
    return Spread(departures, doubts, spans)


def _change(
    own: Quantity,
    name: str,
    end: Mapping[str, Quantity],
    on_the_way: Callable[[float], Mapping[str, Quantity]],
) -> float:
    """Return an output's change at an end; with no value there, carry on a line from nearer in."""
    if name in end and end[name].value is not None:
        return end[name].number - own.number
    for share in (0.5, 0.25, 0.125):
        if (nearer := on_the_way(share).get(name)) is not None and nearer.value is not None:
            return max((nearer.value - own.number) / share, -own.number, key=abs)
    return -own.number


def _on_the_way(
    case: Case, key: str, outputs: Outputs, end: Case, share: float
) -> Mapping[str, Quantity]:
    """Return the outputs a share of the way to one end of a range of numbers."""
    if (values := _numbers(key, case, end)) is None:
        return {}
    return outputs(case.with_values({key: values[0] + share * (values[1] - values[0])}).solve())


def _doubt(place: str, end: Quantity | None) -> str:
    fault = "has no value" if end is None else f"is {end.status}"
    return f"At {place} it {fault}, so the effect of that range is not known. Narrow the range."


def _numbers(key: str, *cases: Case) -> list[float] | None:
    """Return a key's value in each case, if it is one real number in all."""
    values = [case.value_of(key) for case in cases]
    values = [v[0] if isinstance(v, tuple) and len(v) == 1 else v for v in values]
    return values if all(isinstance(value, float) for value in values) else None


def _span(key: str, *cases: Case) -> InputSpan | None:
    """Return a key's value in the case and at the two ends, if it is one number."""
    if (values := _numbers(key, *cases)) is None:
        return None
    own, low, high = values
    if low == high or not min(low, high) <= own <= max(low, high):
        raise InputError(
            f"ranges: {key} = [{low:g}, {high:g}] must reach to both sides of the case's own "
            f"value, {own:g}, or end on it. Give the lowest and the highest value."
        )
    return InputSpan(own, low, high)
