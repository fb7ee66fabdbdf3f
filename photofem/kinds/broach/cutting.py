"""The cutting forces on a broach's teeth."""

import math
from dataclasses import dataclass
from functools import cached_property

from photofem.core.arrays import Point


@dataclass(frozen=True)
class Cutting:
    """The force and its angle on each tooth, and the guide's friction.

    An `upright` tool stands along y, so that x is its radius.
    """

    forces: list[tuple[float, float]]
    friction: float
    upright: bool

    def placed(self, point: Point) -> Point:
        """Convert between the broach's own axes and the model's; it is its own inverse."""
        return (point[1], point[0]) if self.upright else point

    @cached_property
    def components(self) -> list[Point]:
        """The force on each tooth, in the broach's own axes."""
        return [
            (f * math.cos(math.radians(a)), -f * math.sin(math.radians(a))) for f, a in self.forces
        ]
