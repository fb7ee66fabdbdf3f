"""Statics of a one-sided wedge with friction on both faces.

Formulas (1) to (11) of Maksimenko, Perfilyeva and Koteneva, "Contact compliance of wedge joints
under dynamic loading". Angles are in degrees and forces in N.
"""

import math
from dataclasses import dataclass

from photofem.core.errors import InputError

VIBRATION_MARGIN = 3.0
"""The least self-locking margin that the paper advises for a joint under vibration."""


def friction_angle(friction: float) -> float:
    """Formula (1): tan φ = f.

    >>> friction_angle(1.0)
    45.0
    """
    return math.degrees(math.atan(friction))


@dataclass(frozen=True)
class Wedge:
    """A rigid wedge of slope α, with friction f on its inclined face and f₁ on its base.

    >>> wedge = Wedge(angle=5, friction=0.15, base_friction=0.12)
    >>> clamp = wedge.clamping_force(1000)
    >>> round(clamp), round(wedge.release_force(clamp)), round(wedge.margin, 2)
    (2773, 504, 3.09)
    """

    angle: float
    friction: float
    base_friction: float

    def __post_init__(self) -> None:
        for key in ("friction", "base_friction"):
            if not 0 <= (value := getattr(self, key)) < math.inf:
                raise InputError(f"{key}: {value:g} is not a friction coefficient. Give 0 or more.")
        steepest = 90 - friction_angle(self.friction)
        if not 0 < self.angle < steepest:
            raise InputError(
                f"angle: a wedge of {self.angle:g}° with friction {self.friction:g} cannot be "
                f"driven in. Give an angle above 0° and below {steepest:.4g}°."
            )

    @property
    def locking_angle(self) -> float:
        """Formula (6): the steepest wedge that holds, α = φ + φ₁.

        The paper takes it for a small-angle form of (5), but it solves (5) exactly.
        """
        return friction_angle(self.friction) + friction_angle(self.base_friction)

    @property
    def self_locking(self) -> bool:
        """Formula (7): α ≤ φ + φ₁."""
        return self.angle <= self.locking_angle

    @property
    def margin(self) -> float:
        """Formula (11): K = (tan φ + tan φ₁)/tan α. At the locking angle K = 1 - f·f₁."""
        return (self.friction + self.base_friction) / _tan(self.angle)

    def normal_force(self, clamping_force: float) -> float:
        """The force square to the inclined face, N = W/cos α."""
        return clamping_force / math.cos(math.radians(self.angle))

    def ejecting_force(self, clamping_force: float) -> float:
        """The part of N that pushes the wedge out, W·tan α: the right side of (2)."""
        return clamping_force * _tan(self.angle)

    def base_reaction(self, clamping_force: float) -> float:
        """Formula (3): W' = W·(1 + tan α·tan φ)."""
        return clamping_force * (1 + _tan(self.angle) * self.friction)

    def holding_force(self, clamping_force: float) -> float:
        """The left side of (2) and the right of (5): W·tan φ, plus W'·tan φ₁ by (4)."""
        return (
            clamping_force * self.friction + self.base_reaction(clamping_force) * self.base_friction
        )

    def driving_force(self, clamping_force: float) -> float:
        """Formula (8): Q = W·[tan(α + φ) + tan φ₁]."""
        slope = _tan(self.angle + friction_angle(self.friction))
        return clamping_force * (slope + self.base_friction)

    def clamping_force(self, driving_force: float) -> float:
        """Formula (9): W = Q/[tan(α + φ) + tan φ₁]."""
        return driving_force / self.driving_force(1.0)

    def release_force(self, clamping_force: float) -> float:
        """Formula (10): W·[tan(φ - α) + tan φ₁]. Negative if the wedge must be held in."""
        slope = _tan(friction_angle(self.friction) - self.angle)
        return clamping_force * (slope + self.base_friction)


def _tan(degrees: float) -> float:
    return math.tan(math.radians(degrees))
