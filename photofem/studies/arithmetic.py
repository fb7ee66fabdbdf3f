"""Recomputing a paper's own arithmetic from its own printed numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

_SLACK = 0.015  # authors round what they carry along: cos 24° = 0.91, R = 12.2


def last_digit(printed: float) -> float:
    """Return the worth of a printed number's last digit.

    >>> last_digit(12.15), last_digit(20)
    (0.01, 1.0)
    """
    return float(10 ** int(Decimal(repr(printed)).as_tuple().exponent))


@dataclass(frozen=True)
class Sum:
    """A printed number, and what the paper's other numbers make of it."""

    what: str
    printed: float
    recomputed: float

    @property
    def follows(self) -> bool:
        """Whether rounding explains the gap: 1.5%, or half of the last printed digit."""
        allowed = max(_SLACK * abs(self.recomputed), last_digit(self.printed) / 2)
        return abs(self.printed - self.recomputed) <= allowed


def findings(sums: Sequence[Sum]) -> list[str]:
    """Say how many printed numbers were recomputed, and list those that do not follow."""
    wrong = [item for item in sums if not item.follows]
    return [
        f"Of {len(sums)} printed numbers recomputed from the paper's other numbers, {len(wrong)} "
        f"are off by more than {_SLACK:.1%} and by more than their own rounding.",
        *(
            f"{item.what[0].upper()}{item.what[1:]}: printed {item.printed:g}, recomputed "
            f"{item.recomputed:.4g}."
            for item in wrong
        ),
    ]
