"""Errors that move several rows at once, and how far each would have to be off."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from photofem.compare.uncertainty import Spread
from photofem.core.arrays import Floats

FAR = 10
"""So many standard uncertainties off, a weak input no longer counts as an explanation."""


@dataclass(frozen=True, eq=False)
class SharedError:
    """What one uncertain input does to the computed values.

    Each row of `changes` is their signed change when the input changes by that one of `steps`.
    The steps' squares add up to the input's variance. `value` is the input's own value, in the
    steps' unit, and `stated` gives its uncertainty or range in words. With `is_relative`, the
    value is 1 and stands for an input that is known only as a factor.
    """

    changes: Floats
    steps: tuple[float, ...] = (1.0,)
    value: float = math.nan
    stated: str = ""
    is_relative: bool = False

    @classmethod
    def factor(cls, computed: ArrayLike, relative: float, power: ArrayLike = 1) -> "SharedError":
        """Return an input with a `relative` standard uncertainty, where row ∝ input ** `power`.

        The power is 1 for a load, -1 for a fringe value, and may differ from row to row.
        """
        changes = np.atleast_2d(np.multiply(computed, power) * relative)
        return cls(changes, (relative,), 1.0, f"±{100 * relative:.2g}%", is_relative=True)

    @property
    def size(self) -> float:
        """The standard uncertainty of the input."""
        return math.hypot(*self.steps)

    @property
    def direction(self) -> Floats:
        """The change of the rows when the input rises by one standard uncertainty."""
        return np.asarray(np.dot(self.steps, self.changes) / (self.size or 1.0))


def shared_ranges(rows: Sequence[tuple[Spread, str]]) -> dict[str, SharedError]:
    """Return an error for each input that was propagated; a row is a spread and an output's name.

    An input that has the same name in several spreads is one input, and moves all their rows.
    """
    errors = {}
    for key in dict.fromkeys(key for spread, _ in rows for key in spread.ends):
        changes = np.transpose(
            [s.departures(key, name) if key in s.ends else np.zeros(2) for s, name in rows]
        )
        spans = {spread.spans.get(key) for spread, _ in rows if key in spread.ends}
        if len(spans) > 1 or (span := spans.pop()) is None:
            errors[key] = SharedError(changes, (-math.sqrt(0.5), math.sqrt(0.5)))
        else:
            steps = span.weights * (np.array([span.low, span.high]) - span.own)
            stated = f"{span.low:.4g} to {span.high:.4g}"
            errors[key] = SharedError(changes, tuple(steps.tolist()), span.own, stated)
    return errors


@dataclass(frozen=True)
class Suspect:
    """How far one input would have to be off to make the whole difference by itself.

    `deviations` counts in its standard uncertainties. `needed` is the value that it would have,
    and `change` that as a fraction of its own; either is NaN where it has no meaning. `fits` says
    whether the rows would then agree with the model. `is_in_reach` is false where the input is so
    weak that the value is an extrapolation far beyond its range.
    """

    name: str
    deviations: float
    needed: float
    change: float
    stated: str
    fits: bool
    is_in_reach: bool = True

    @classmethod
    def of(
        cls, name: str, error: SharedError, deviations: float, gain: float, fits: bool
    ) -> "Suspect":
        """Turn a linear estimate into a value. The level rises by `gain` for each deviation.

        A strong input is taken to act as a power, which is exact for a load and a fringe value.
        It may be off by any amount, through a wrong unit for one.
        """
        needed = error.value + deviations * error.size
        power, level = gain * error.value / error.size, 1 + gain * deviations
        if is_strong := error.value > 0 and abs(power) > 0.3:
            if level < 1e-6:  # No power of a positive number changes a sign.
                return cls(name, math.inf, math.nan, math.nan, error.stated, False, False)
            needed = error.value * level ** (1 / power)
            deviations = (needed - error.value) / error.size
        change = needed / error.value - 1 if error.value else math.nan
        needed = math.nan if error.is_relative else needed
        is_in_reach = is_strong or abs(deviations) <= FAR or abs(change) < 0.5
        return cls(name, deviations, needed, change, error.stated, fits, bool(is_in_reach))
