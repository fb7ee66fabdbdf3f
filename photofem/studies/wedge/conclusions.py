"""The wedge study's sentences, from its numbers alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from photofem.compare.checks import Check
from photofem.compare.study import Headline
from photofem.studies.words import bound, compared, miss, passed

_NOTICEABLE = 0.01


@dataclass(frozen=True)
class Statics:
    """The elastic wedge against the formulas.

    In a springy frame it has these relative `misses`, and `holds` or `pops` out at these angles.
    In a rigid one, its clamping force changes by `rigid_clamp` as it is let go, and its release
    force is `rigid_release` above formula (10).
    """

    misses: Sequence[float]
    holds: Sequence[float]
    pops: Sequence[float]
    locking_angle: float
    rigid_clamp: float
    rigid_release: float

    def headline(self, checks: Sequence[Check]) -> Headline:
        """Return the study's row of the opening table."""
        worst = max(map(abs, self.misses), default=math.nan)
        return Headline(
            "Wedge joint (Maksimenko et al.)",
            "Formulas give a wedge's clamping force, its release force, and how vibration "
            "loosens it.",
            f"The forces are {'within' if worst < _NOTICEABLE else 'up to'} {bound([worst], 1)} "
            f"{'of' if worst < _NOTICEABLE else 'from'} the formulas in a springy frame built to "
            "their own assumption. In a rigid frame the release force is "
            f"{compared([self.rigid_release], '.0%')} the formula's.",
            f"The paper prints no numbers, so no real joint is tested. {passed(checks)}.",
        )

    def locking(self) -> str:
        """Say whether the wedge locks up to the angle of formula (7)."""
        last, first = max(self.holds, default=-math.inf), min(self.pops, default=math.inf)
        seen = [f"holds at {last:.2f}°"] * bool(self.holds)
        seen += [f"pops out at {first:.2f}°"] * bool(self.pops)
        verb = "bears out" if last < self.locking_angle < first else "contradicts"
        return (
            f"In the springy frame the wedge {' and '.join(seen)}, which {verb} the locking angle "
            f"φ + φ₁ = {self.locking_angle:.2f}°."
        )

    def in_a_rigid_frame(self) -> str:
        """Say whether the assumption behind formula (10) holds there."""
        start = "Formula (10) takes the clamping force to stay as driven."
        if abs(self.rigid_clamp) < _NOTICEABLE:
            return f"{start} That holds within {_NOTICEABLE:.0%} in a rigid frame too."
        way = "falls" if self.rigid_clamp < 0 else "rises"
        return (
            f"{start} In a rigid frame it {way} by {abs(self.rigid_clamp):.1%} as the wedge is "
            "let go."
        )


def masing(departure: Check, energy: Check) -> str:
    """Say whether the solver's own loop obeys the rule behind (13)."""
    verb = "follows" if departure.verdict == "passes" else "misses"
    return (
        f"The solver's loop for like cylinders {verb} Masing's rule, the rule behind (13): it "
        f"departs by {departure.difference:.2%} of its width. Its area is "
        f"{compared([miss(energy)], '.2%')} the closed form's."
    )


def shaking(
    natural: float,
    static: float,
    gentle: tuple[float, Sequence[tuple[float, float]]],
    hard: tuple[float, Sequence[str]],
) -> str:
    """Sum up two amplitudes: the `gentle` one's (Hz, release force), the `hard` one's states."""
    (slow, first), (worst, least) = gentle[1][0], min(gentle[1], key=lambda run: run[1])
    return (
        f"With the assumed inputs the joint rings at {natural / 1000:.1f} kHz, and its release "
        f"force is {static:.0f} N. Shaking of {gentle[0]:g} N leaves {first:.0f} N at "
        f"{slow / 1000:.1f} kHz, and least, {least:.0f} N, at {worst / 1000:.1f} kHz. At "
        f"{hard[0]:g} N, {hard[1].count('gross slip')} of {len(hard[1])} frequencies end in gross "
        "slip."
    )
