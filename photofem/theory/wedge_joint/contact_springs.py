"""The restoring forces of a vibrating contact: along the face with memory, and square to it.

Between reversals both are sums of powers of the displacement, which is what the series needs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from photofem.theory.wedge_joint.presliding import (
    SPHERE_EXPONENT,
    Presliding,
    require_exponent,
    require_positive,
)

# A power has no series where its base vanishes, so slip and lift-off count from this near.
_NEARLY = 1 - 1e-9


class Power(NamedTuple):
    """A further displacement d adds the force scale·((1 + rate·d)^exponent - 1)."""

    scale: float
    rate: float
    exponent: float


class Spring(Protocol):
    """A restoring force that is followed along one path, starting at rest towards +."""

    def force(self, displacement: float) -> float:
        """The force on the present branch."""

    def powers(self, displacement: float) -> list[Power]:
        """How the force goes on from here."""

    def work(self, displacement: float) -> float:
        """All the work done on the spring so far, in closed form."""

    def branch_end(self, direction: int) -> float:
        """The displacement at which the present branch ends."""

    def leave_branch(self) -> bool:
        """Pass the branch's end. False if the contact fails there."""

    def reverse(self, displacement: float) -> None:
        """Turn back."""


class LoopMemory:
    """Faces that share one displacement, each following Masing's rules.

    A branch is (12) doubled in size from its reversal. On reaching the reversal before that,
    the inner loop closes and is forgotten, and the older branch goes on.

    >>> memory = LoopMemory([Presliding(100, 4, exponent=2)])
    >>> memory.reverse(2)
    >>> round(memory.force(0), 9), memory.branch_end(-1)
    (-12.5, -2)
    """

    def __init__(self, faces: Sequence[Presliding]) -> None:
        self._faces = faces
        self._turns: list[tuple[float, float]] = []  # Displacement and force at open reversals.
        self._direction = 1
        self._closed_loops = 0.0

    def _origin(self, turns: int) -> tuple[float, float, int]:
        """Displacement, force and size of the branch that starts after so many reversals."""
        return (*self._turns[turns - 1], 2) if turns else (0.0, 0.0, 1)

    def force(self, displacement: float) -> float:
        start, force, size = self._origin(len(self._turns))
        return force + size * sum(face.force((displacement - start) / size) for face in self._faces)

    def powers(self, displacement: float) -> list[Power]:
        start, _, size = self._origin(len(self._turns))
        powers = []
        for face in self._faces:
            reach = size * face.slip_displacement
            left = reach - abs(displacement - start)
            reserve = size * face.slip_force * (left / reach) ** face.exponent
            powers.append(Power(-self._direction * reserve, -self._direction / left, face.exponent))
        return powers

    def work(self, displacement: float) -> float:
        total = self._closed_loops
        for turns, end in enumerate([*(at for at, _ in self._turns), displacement]):
            start, force, size = self._origin(turns)
            total += force * (end - start)
            total += size**2 * sum(face.work((end - start) / size) for face in self._faces)
        return total

    def branch_end(self, direction: int) -> float:
        if len(self._turns) > 1:
            return self._turns[-2][0]
        if self._turns:
            return -self._turns[0][0]
        return direction * _NEARLY * min(face.slip_displacement for face in self._faces)

    def leave_branch(self) -> bool:
        if not self._turns:
            return False
        amplitude = (self._turns[-1][0] - self.branch_end(self._direction)) / 2
        loops = 1.0 if len(self._turns) > 1 else 0.5
        self._closed_loops += loops * sum(face.energy_per_cycle(amplitude) for face in self._faces)
        del self._turns[-2:]
        return True

    def reverse(self, displacement: float) -> None:
        self._turns.append((displacement, self.force(displacement)))
        self._direction = -self._direction


@dataclass(frozen=True)
class NormalContact:
    """A face pressed by N₀ to the approach x₀, with the power law N = N₀·(x/x₀)^j.

    As a spring, its displacement is the opening x₀ - x and its force is N₀ - N.

    >>> NormalContact(1000, 0.004, exponent=2).force(0.002)
    750.0
    """

    normal_force: float
    approach: float
    exponent: float = SPHERE_EXPONENT

    def __post_init__(self) -> None:
        require_positive(normal_force=self.normal_force, approach=self.approach)
        require_exponent(self.exponent)

    @property
    def stiffness(self) -> float:
        """The slope at rest, j·N₀/x₀."""
        return self.exponent * self.normal_force / self.approach

    def _lost(self, opening: float, exponent: float) -> float:
        used = opening / self.approach
        return -math.expm1(exponent * math.log1p(-used)) if used < 1 else 1.0

    def force(self, displacement: float) -> float:
        return self.normal_force * self._lost(displacement, self.exponent)

    def powers(self, displacement: float) -> list[Power]:
        left = self.approach - displacement
        pressing = self.normal_force * (left / self.approach) ** self.exponent
        return [Power(-pressing, -1 / left, self.exponent)]

    def work(self, displacement: float) -> float:
        power = self.exponent + 1
        released = self.approach * self._lost(displacement, power) / power
        return self.normal_force * (displacement - released)

    def branch_end(self, direction: int) -> float:
        return _NEARLY * self.approach if direction > 0 else -math.inf

    def leave_branch(self) -> bool:
        return False

    def reverse(self, displacement: float) -> None:
        """The law is elastic: there is nothing to remember."""
