"""A number from one solve, and the same number with its error bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from photofem.arrays import Point

Status = Literal["converged", "unconverged", "singular", "exact"]


@dataclass(frozen=True)
class Quantity:
    """A result, in mm, N, MPa or degrees.

    `error` is an absolute bound on the discretisation error. A `singular` quantity has neither
    value nor error. `note` gives advice when the status is not good; `at` is where it was read.
    """

    value: float | None
    error: float | None
    unit: str
    status: Status
    note: str = ""
    at: Point | None = None

    @classmethod
    def exact(cls, value: float, unit: str) -> "Quantity":
        """Return a closed form's value."""
        return cls(float(value), 0.0, unit, "exact")

    def times(self, factor: float) -> "Quantity":
        """Return the quantity multiplied by an exact number."""
        if self.value is None:
            return self
        return replace(self, value=self.value * factor, error=self.bound * abs(factor))

    @property
    def is_good(self) -> bool:
        """Whether the value can be relied on, within its error."""
        return self.status in ("converged", "exact")

    @property
    def number(self) -> float:
        """The value for arithmetic: NaN where there is none."""
        return math.nan if self.value is None else self.value

    @property
    def bound(self) -> float:
        """The error for arithmetic: NaN where there is none."""
        return math.nan if self.error is None else self.error


@dataclass(frozen=True)
class Reading:
    """A number read from one solve.

    The tolerance applies to readings that `govern`, relative to the larger of |value| and
    `scale`. `floor` is an error that the solve shows by itself, such as a jump between elements.
    `singular` and `doubt` hold the advice for a value that has no limit, or that refinement
    cannot settle. Refinement gathers round `at`. An `exact` value comes from a closed form.
    """

    value: float
    unit: str
    floor: float = 0.0
    scale: float = 0.0
    governs: bool = True
    at: Point | None = None
    singular: str = ""
    doubt: str = ""
    exact: bool = False

    def passive(self) -> "Reading":
        """Return a copy that carries its own error, but calls for no refinement."""
        return replace(self, governs=False)

    def over(self, other: "Reading") -> "Reading":
        """Return the ratio of two readings in the same unit."""
        ratio = self.times(1 / other.value, "")
        floor = ratio.floor + abs(ratio.value * other.floor / other.value)
        return replace(ratio, floor=floor, governs=self.governs and other.governs)

    def times(self, factor: float, unit: str) -> "Reading":
        """Return the reading multiplied by an exact factor."""
        size = abs(factor)
        return replace(
            self,
            value=self.value * factor,
            unit=unit,
            floor=self.floor * size,
            scale=self.scale * size,
        )


def error_bound(values: Sequence[float]) -> float:
    """Bound the error of the last of three values from ever better solves.

    The last step is counted three times, which covers convergence as slow as order⁻² (a crack's).
    The step before it guards against two values that agree by chance. Steps that keep their
    direction and barely shrink are summed as a geometric series, up to ten of them.

    >>> round(error_bound([10.3, 10.03, 10.0]), 3), round(error_bound([5, 7.07, 10]), 1)
    (0.09, 29.3)
    """
    earlier, last = values[-2] - values[-3], values[-1] - values[-2]
    factor = 3.0
    if earlier * last > 0:
        ratio = min(last / earlier, 0.99)
        factor = min(max(factor, 1.5 * ratio / (1 - ratio)), 10.0)
    return max(factor * abs(last), 0.3 * abs(earlier))
