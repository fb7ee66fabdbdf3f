"""Where shapes stop being possible. It has no formula, but testing a shape costs no solve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats

_AROUND = 0.06  # how far from a point to look for the faces beside it
_PATCH = 0.004  # the size of the piece of a face that gives its plane
_SHARP = np.cos(np.radians(15))


@dataclass(frozen=True)
class Region:
    """The feasible region, less a `clearance`.

    Its boundary is found by bisection along rays from a `hub` well inside it. The distance to that
    boundary is a continuous constraint, which a yes or a no is not.
    """

    possible: Callable[[Floats], bool]
    hub: Floats
    clearance: float

    def room(self, point: Floats, precision: float = 0.02) -> float:
        """Return how much further the ray through a point can go; negative past the edge.

        >>> disc = Region(lambda x: x @ x < 1, np.zeros(2), clearance=1e-4)
        >>> round(disc.room(np.array([0.9, 0])), 2), round(disc.room(np.array([0, 1.2])), 2)
        (0.1, -0.2)
        """
        distance, heading = self._ray(point)
        low, high = (distance, distance + 0.5) if self.possible(point) else (0.0, distance)
        if self.possible(self.hub + high * heading):
            low = high
        while high - low > max(self.clearance / 50, precision * abs(low - distance)):
            middle = (low + high) / 2
            inside = self.possible(self.hub + middle * heading)
            low, high = (middle, high) if inside else (low, middle)
        return max(low - self.clearance, 0.0) - distance

    def back(self, point: Floats, step: float) -> Floats:
        """Return the point moved towards the hub, but not past it."""
        distance, heading = self._ray(point)
        return self.hub + max(distance - step, 0.0) * heading

    def ridge(self, point: Floats) -> Floats | None:
        """Return the faces that meet at an angle beside a point, if there are any.

        Each row (n, c) is a plane, with n·x + c ≥ 0 on its possible side.
        """
        if len(point) == 1 or self.room(point) > _AROUND / 4:
            return None
        axes = np.eye(len(point))
        planes = [self._plane(point + _AROUND * axis) for axis in (*axes, *-axes)]
        faces = np.array([plane for plane in planes if plane is not None])
        if len(faces) < 2 or (faces[:, :-1] @ faces[:, :-1].T).min() > _SHARP:
            return None
        return faces

    def _plane(self, point: Floats) -> Floats | None:
        """Return the edge's plane on the ray through a point; None if it is far, or not flat."""
        if self.room(point) > 4 * _AROUND:
            return None
        steps = _PATCH * np.eye(len(point))
        patch = np.array(
            [self.back(x, -self.room(x, 0)) for x in point + np.vstack([steps, -steps])]
        )
        centre = patch.mean(axis=0)
        _, spreads, directions = np.linalg.svd(patch - centre)
        if spreads[-1] > self.clearance / 10:
            return None
        normal = directions[-1] * np.sign(directions[-1] @ (self.hub - centre))
        return np.append(normal, -normal @ centre)

    def _ray(self, point: Floats) -> tuple[float, Floats]:
        distance = float(np.linalg.norm(point - self.hub))
        return distance, (point - self.hub) / distance if distance else np.eye(len(point))[0]
