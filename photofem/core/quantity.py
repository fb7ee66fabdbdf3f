"""A number with its error bound."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from photofem.core.arrays import Point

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
