"""The force that frees a vibrating wedge: formula (16) of the wedge paper."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

from photofem.core.errors import InputError
from photofem.theory.wedge_joint.contact_springs import NormalContact
from photofem.theory.wedge_joint.presliding import (
    SPHERE_EXPONENT,
    Presliding,
    require_exponent,
    require_positive,
)
from photofem.theory.wedge_joint.statics import Wedge
from photofem.theory.wedge_joint.vibration import TOLERANCE, Motion, Shaking, vibrate

State = Literal["holds", "works loose", "gross slip", "lifts off"]
_COARSE = 1e-7


@dataclass(frozen=True)
class Joint:
    """A wedge clamped by W, with each face's Δp and the inclined face's approach x₀ at rest."""

    wedge: Wedge
    clamping_force: float
    slip_displacement: float
    base_slip_displacement: float
    approach: float
    exponent: float = SPHERE_EXPONENT

    def __post_init__(self) -> None:
        require_positive(
            clamping_force=self.clamping_force,
            slip_displacement=self.slip_displacement,
            base_slip_displacement=self.base_slip_displacement,
            approach=self.approach,
        )
        require_exponent(self.exponent)
        if not self.wedge.self_locking:
            raise InputError(
                f"angle: a wedge of {self.wedge.angle:g}° pops out before any vibration. Give an "
                f"angle under {self.wedge.locking_angle:.4g}°, or more friction."
            )

    @property
    def normal_contact(self) -> NormalContact:
        """The inclined face, loaded square to itself."""
        pressing = self.wedge.normal_force(self.clamping_force)
        return NormalContact(pressing, self.approach, self.exponent)

    def faces(self, opening: float = 0.0) -> list[Presliding]:
        """The loops of the base and the inclined face, those with friction, along the base.

        An opening of the inclined face lowers its f·N by the power law, and its Δp in proportion
        to the approach that is left.
        """
        left = 1 - opening / self.approach
        slope = math.cos(math.radians(self.wedge.angle))
        shares = [
            (self.wedge.base_friction, self.base_slip_displacement),
            (self.wedge.friction * left**self.exponent, self.slip_displacement * left / slope),
        ]
        return [
            Presliding(share * self.clamping_force, travel, self.exponent)
            for share, travel in shares
            if share > 0
        ]


@dataclass(frozen=True)
class Bounded:
    """A value with a bound on its numerical error."""

    value: float
    error: float


@dataclass(frozen=True)
class Release:
    """What shaking does to a joint. After gross slip or lift-off, (16) has no value.

    `works loose` means that the faces stay short of gross slip but (16) is not above zero.
    """

    state: State
    normal: Motion
    tangential: Motion | None = None
    least_normal_force: Bounded | None = None
    displacement: Bounded | None = None
    release_force: Bounded | None = None
    energy_per_cycle: Bounded | None = None

    @property
    def still_growing(self) -> bool:
        """Whether the last quarter of the run raised the peak by over 1%: run more cycles."""
        if self.tangential is None or self.tangential.failed:
            return False
        early = 0.75 * self.tangential.shaking.duration
        before = [abs(at) for time, at in self.tangential.reversals if time <= early]
        return bool(self.tangential.peak > 1.01 * max(before, default=0.0))


def reduced_release(joint: Joint, shaking: Shaking) -> Release:
    """Formula (16): the static release force (10), less both faces' forces P₁* + P* at Δ*.

    Each error is the change from a run with a thousand times the tolerance.

    >>> joint = Joint(Wedge(5, 0.15, 0.12), 10_000, 0.002, 0.002, approach=0.008)
    >>> release = reduced_release(joint, Shaking(mass=1, amplitude=500, frequency=2000))
    >>> release.state, round(release.release_force.value)
    ('holds', 1138)
    """
    fine, coarse = _run(joint, shaking, TOLERANCE), _run(joint, shaking, _COARSE)
    estimates: dict[str, Any] = {}
    for name in ("least_normal_force", "displacement", "release_force", "energy_per_cycle"):
        if (best := getattr(fine, name)) is not None:
            # If only the coarse run fails, the joint is at the brink and nothing is sure.
            other = getattr(coarse, name) or Bounded(0.0, 0.0)
            estimates[name] = Bounded(best.value, best.error + abs(best.value - other.value))
    return replace(fine, **estimates)


def _run(joint: Joint, shaking: Shaking, tolerance: float) -> Release:
    """One solution. Its errors are only the floor that the tolerance sets."""
    floor = 100 * tolerance
    contact = joint.normal_contact
    across = shaking.amplitude * math.sin(math.radians(joint.wedge.angle))
    normal = vibrate(contact, replace(shaking, amplitude=across), tolerance)
    if normal.failed:
        return Release("lifts off", normal)
    opening = max(at for _, at in normal.reversals)
    least = Bounded(contact.normal_force - contact.force(opening), floor * contact.normal_force)
    faces = joint.faces(opening)
    along = vibrate(faces, shaking, tolerance)
    if along.failed:
        return Release("gross slip", normal, along, least)
    taken = sum(face.force(along.peak) for face in faces)
    lost = sum(face.energy_per_cycle(along.peak) for face in faces)
    left = joint.wedge.release_force(joint.clamping_force) - taken
    return Release(
        "holds" if left > 0 else "works loose",
        normal,
        along,
        least,
        displacement=Bounded(along.peak, floor * along.peak),
        release_force=Bounded(left, floor * taken),
        energy_per_cycle=Bounded(lost, floor * (3 * lost + taken * along.peak)),
    )
