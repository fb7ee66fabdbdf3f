"""The settings of a polariscope that a picture is tried against."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from photofem.core.arrays import Floats


@dataclass(frozen=True)
class Setting:
    """The light is I = constant + `sign`·F(n)·A(θ), with α for `angle`:

    | kind | F | A |
    |---|---|---|
    | circular | sin²(π·n) | 1 |
    | plane | sin²(π·n) | sin²(2θ - 2α) |
    | stepped | sin(2π·n)/2 | cos(2θ - 2α) |
    | shifted | sin(2π·n)/2 | 1 |

    The last two are a quarter fringe out of step. They are tried only so as to refuse them.
    """

    kind: Literal["circular", "plane", "stepped", "shifted"] = "circular"
    sign: int = 1
    """1 in dark field and -1 in light field."""
    angle: float = 0.0
    """In radians."""

    @property
    def is_plain(self) -> bool:
        """Whether the dark fringes are whole or half orders."""
        return self.kind in ("circular", "plane")

    @property
    def name(self) -> str:
        """The setting in words."""
        field = "dark" if self.sign > 0 else "light"
        return f"{self.kind}, {field} field" if self.is_plain else "a quarter-fringe phase step"

    def derivatives(self, phase: Floats, two_theta: Floats) -> tuple[Floats, Floats | float]:
        """Return the light's derivatives by the order n and by 2θ, at 2π·n and 2θ."""
        half = self.sign / 2
        if self.kind == "circular":
            return 2 * math.pi * half * np.sin(phase), 0.0
        if self.kind == "shifted":
            return 2 * math.pi * half * np.cos(phase), 0.0
        turn = two_theta - np.float32(2 * self.angle)
        if self.kind == "plane":
            by_order = np.sin(phase) * (2 * math.pi * half * np.sin(turn) ** 2)
            return by_order, (1 - np.cos(phase)) * (half * np.sin(2 * turn))
        by_order = np.cos(phase) * (2 * math.pi * half * np.cos(turn))
        return by_order, np.sin(phase) * (-half * np.sin(turn))
