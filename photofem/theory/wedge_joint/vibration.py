"""Forced vibration of a mass on a contact, m·Δ'' + Φ(Δ) = P·sin ωt: formula (14) of the wedge
paper, solved from rest by the piecewise power series (15).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.limits import OSCILLATIONS
from photofem.theory.wedge_joint import power_series as ps
from photofem.theory.wedge_joint.contact_springs import LoopMemory, NormalContact, Spring
from photofem.theory.wedge_joint.presliding import Presliding, require_positive

Contact = Sequence[Presliding] | NormalContact
"""Faces that share a displacement along them, or one face loaded square to itself."""

TOLERANCE = 1e-10
_LONGEST_STAGE = 2.0  # Radians of the faster of the forced and the free motion.
_GAUSS = np.polynomial.legendre.leggauss(10)


@dataclass(frozen=True)
class Shaking:
    """A force of `amplitude` N at `frequency` Hz on `mass` kg, for `cycles` of its periods."""

    mass: float
    amplitude: float
    frequency: float
    cycles: int = 10

    def __post_init__(self) -> None:
        require_positive(
            mass=self.mass, amplitude=self.amplitude, frequency=self.frequency, cycles=self.cycles
        )

    @property
    def inertia(self) -> float:
        """The mass in N·s²/mm."""
        return self.mass / 1000

    @property
    def duration(self) -> float:
        """The length of the run in seconds."""
        return self.cycles / self.frequency


def natural_frequency(contact: Contact, mass: float) -> float:
    """The frequency of small free vibration in Hz, for a mass in kg.

    >>> round(natural_frequency([Presliding(1000, 0.0015)], mass=1))
    5033
    """
    parts = [contact] if isinstance(contact, NormalContact) else contact
    return math.sqrt(1000 * sum(part.stiffness for part in parts) / mass) / math.tau


class SeriesStage(NamedTuple):
    """One series of (15), with the force at its start. Times are in radians of `Motion.rate`."""

    start: float
    span: float
    displacement: ps.Series
    force: float
    powers: Sequence[tuple[float, float, float]]


@dataclass(frozen=True)
class Motion:
    """A run from rest. It stops early, as `failed`, at gross slip or when the face lifts off."""

    shaking: Shaking
    rate: float
    stages: list[SeriesStage]
    failed: bool
    reversals: list[tuple[float, float]]
    """Time (s) and displacement (mm) at each reversal, and at the end of the run."""
    spring_work: float
    """Stored energy plus the areas of all closed loops at the end, in closed form (N·mm)."""

    @property
    def peak(self) -> float:
        """The largest displacement either way, Δ*."""
        return max(abs(displacement) for _, displacement in self.reversals)

    def history(self, times: Floats) -> Floats:
        """Rows of (displacement, restoring force) at times in seconds within the run."""
        starts = [stage.start for stage in self.stages]
        rows = []
        for time in times * self.rate:
            stage = self.stages[max(int(np.searchsorted(starts, time)) - 1, 0)]
            at = ps.evaluate(stage.displacement, time - stage.start)
            moved = at - stage.displacement[0]
            gained = sum(a * (max(1 + b * moved, 0.0) ** j - 1) for a, b, j in stage.powers)
            rows.append((at, stage.force + gained))
        return np.array(rows)

    def energy_balance(self) -> tuple[float, float]:
        """The work of the force, and the kinetic, stored and lost energy that it must equal."""
        spans = np.array([stage.span for stage in self.stages])
        starts = np.array([stage.start for stage in self.stages])
        rates = np.array([ps.derivative(stage.displacement) for stage in self.stages]).T
        times = np.outer((_GAUSS[0] + 1) / 2, spans)
        velocity = np.polynomial.polynomial.polyval(times, rates, tensor=False)
        phase = math.tau * self.shaking.frequency / self.rate * (starts + times)
        supplied = self.shaking.amplitude * _GAUSS[1] @ (velocity * np.sin(phase)) @ spans / 2
        speed = self.rate * ps.evaluate(list(rates[:, -1]), spans[-1])
        return float(supplied), float(self.shaking.inertia * speed**2 / 2 + self.spring_work)


def vibrate(contact: Contact, shaking: Shaking, tolerance: float = TOLERANCE) -> Motion:
    """Solve (14) from rest. `tolerance` is one stage's error over the scale of the motion.

    A stage ends at a reversal, where a loop closes, or where its last terms reach the tolerance.

    >>> motion = vibrate([Presliding(1000, 0.0015)], Shaking(1, 300, 2000, cycles=2))
    >>> motion.failed, round(1000 * motion.peak, 4)
    (False, 0.5259)
    """
    natural = natural_frequency(contact, shaking.mass)
    _require_bounded_run(natural, shaking)
    spring: Spring = contact if isinstance(contact, NormalContact) else LoopMemory(contact)
    rate = math.tau * max(natural, shaking.frequency)
    forcing, end = math.tau * shaking.frequency / rate, rate * shaking.duration
    mass = shaking.inertia * rate**2
    allowed = tolerance * min(shaking.amplitude / mass, spring.branch_end(1))
    terms = round(2 - 0.6 * math.log(tolerance))

    time = at = velocity = 0.0
    direction, failed = 1, False
    stages, reversals = [], []
    while time < end and not failed:
        force, powers = spring.force(at), spring.powers(at)
        drive = ps.sine_series(shaking.amplitude, forcing, forcing * time, terms)
        step = ps.motion_series(velocity, mass, drive, force, powers)
        speed = ps.derivative(step)
        span = min(ps.trusted_span(step, allowed), _LONGEST_STAGE, end - time)
        stop = ps.first_stop(speed, direction, span)
        span = span if stop is None else stop
        target = spring.branch_end(direction)
        arrives = direction * (at + ps.evaluate(step, span) - target) > 0
        if arrives:
            ahead = direction * (target - at) > 0
            span = ps.root([at - target, *step[1:]], 0.0, span) if ahead else 0.0
        stages.append(SeriesStage(time, span, [at, *step[1:]], force, powers))
        time = end if span == end - time else time + span
        at, velocity = at + ps.evaluate(step, span), ps.evaluate(speed, span)
        if arrives:
            at, failed = target, not spring.leave_branch()
        elif stop is not None:
            spring.reverse(at)
            reversals.append((time / rate, at))
            velocity, direction = 0.0, -direction
    reversals.append((time / rate, at))
    return Motion(shaking, rate, stages, failed, reversals, spring.work(at))


def _require_bounded_run(natural: float, shaking: Shaking) -> None:
    oscillations = shaking.duration * max(natural, shaking.frequency)
    if oscillations > OSCILLATIONS:
        raise InputError(
            f"cycles: {shaking.cycles} at a frequency of {shaking.frequency:g} Hz span "
            f"{oscillations:.3g} oscillations of a joint that rings at {natural:.4g} Hz; the limit "
            f"is {OSCILLATIONS}. Give fewer cycles or a higher frequency. Far below the "
            "ringing frequency the force acts as a static one."
        )
