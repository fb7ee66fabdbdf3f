"""What could make a difference between a paper and the model, and what could not."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from photofem.compare.joint.verdicts import JointVerdict
from photofem.core.plain_data.tables import Table

_ENOUGH = 0.5  # of the difference: a cause that can supply less is ruled out
_SLIGHT = 0.005


@dataclass(frozen=True)
class Cause:
    """A possible cause, and the `reach` of its common effect on the computed values.

    That is the least and the largest relative change; None if nothing printed bounds it.
    `fits` is false where it would spoil the pattern of the rows.
    """

    name: str
    reach: tuple[float, float] | None
    basis: str
    fits: bool = True

    @classmethod
    def between(cls, name: str, changes: Iterable[float], basis: str) -> "Cause":
        """Return a cause that reaches from no change to the furthest of some `changes`."""
        ends = [0.0, *changes]
        return cls(name, (min(ends), max(ends)), basis)

    def towards(self, gap: float) -> float:
        """Return the most that it can supply of a relative `gap`, measured over computed."""
        if self.reach is None:
            return math.inf
        return max(0.0, *(math.copysign(1, gap) * end for end in self.reach))

    def is_left(self, gap: float) -> bool:
        """Say whether it remains a suspect."""
        return self.fits and self.towards(gap) >= _ENOUGH * abs(gap)


@dataclass(frozen=True)
class Gap:
    """The paper's value over the model's, less 1, with its standard uncertainty."""

    size: float
    uncertainty: float
    is_real: bool

    @classmethod
    def of(cls, joint: JointVerdict) -> "Gap":
        """Return the common difference of rows that were judged together."""
        return cls(joint.factor - 1, joint.factor_uncertainty, joint.level == "differs")

    @property
    def needs_a_cause(self) -> bool:
        """Whether it is over its standard uncertainty."""
        return abs(self.size) > self.uncertainty


def cause_conclusions(gap: Gap, causes: Sequence[Cause]) -> list[str]:
    """Name the causes of a difference that are ruled out, and those that are left."""
    if not gap.needs_a_cause:
        return ["No common difference is left to explain."]
    sizes: dict[str, list[str]] = {}
    for cause in sorted(causes, key=lambda c: -c.towards(gap.size)):
        if not cause.is_left(gap.size):
            most = cause.towards(gap.size)
            size = f"at most {most:.1%}" if most >= _SLIGHT else f"under {_SLIGHT:.1%}"
            sizes.setdefault(size if cause.fits else "wrong pattern", []).append(cause.name)
    out = "; ".join(f"{', '.join(names)} ({size})" for size, names in sizes.items())
    left = "; ".join(cause.name for cause in causes if cause.is_left(gap.size))
    subject = "difference" if gap.is_real else "possible difference"
    return [
        f"Ruled out as the sole cause of the {subject} of {gap.size:+.0%}, with how far each can "
        f"move the model that way: {out or 'nothing'}.",
        f"Left as possible causes: {left}."
        if left
        else "None of the causes that were examined can make it alone.",
    ]


def _reach(cause: Cause) -> str:
    if cause.reach is None:
        return "not bounded"
    if max(map(abs, cause.reach)) < 0.0005:
        return "under 0.05%" if any(cause.reach) else "nothing"
    return "{:+z.1%} to {:+z.1%}".format(*cause.reach)


def cause_table(gap: Gap, causes: Sequence[Cause], moved: str) -> Table:
    """Return each cause with its effect on what is `moved`."""
    rows = tuple(
        (
            cause.name,
            _reach(cause),
            ("left" if cause.is_left(gap.size) else "ruled out") if gap.needs_a_cause else "-",
            cause.basis,
        )
        for cause in causes
    )
    return Table(
        "Causes of the difference",
        ("cause", f"moves {moved} by", "as the cause", "basis"),
        rows,
        "A cause is ruled out if it cannot supply half of the difference, or would spoil the "
        "pattern. Several small ones may still add up.",
    )
