"""Phrases that the studies' sentences share."""

from collections.abc import Iterable

import numpy as np

from photofem.compare.checks import Check


def span(values: Iterable[float], form: str) -> str:
    """Write the least and the largest of some values.

    >>> span([0.11, 0.08], ".0%"), span([0.101, 0.102], ".0%")
    ('8% to 11%', '10%')
    """
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(ordered[end], form) for end in (0, -1)))


def compared(values: Iterable[float], form: str, over: str = "above", under: str = "below") -> str:
    """Write the size of some differences, and the way that they go.

    >>> compared([-0.11, -0.08], ".0%"), compared([0.2], ".0%"), compared([-0.01, 0.02], ".0%")
    ('8% to 11% below', '20% above', 'from 1% below to 2% above')
    """
    low, *_, high = sorted([*values] * 2)
    if low < 0 < high:
        return f"from {-low:{form}} {under} to {high:{form}} {over}"
    return f"{span((abs(low), abs(high)), form)} {under if low < 0 else over}"


def bound(values: Iterable[float], digits: int) -> str:
    """Write the largest size of some shares in percent, rounded up so that "within" is true.

    >>> bound([0.001, -0.00345], 1), bound([0.003], 1)
    ('0.4%', '0.3%')
    """
    steps = max(map(abs, values), default=0.0) * 10 ** (digits + 2)
    return f"{np.ceil(round(steps, 6)) / 10**digits:.{digits}f}%"


def miss(check: Check) -> float:
    """Return a check's difference, as a share of its reference."""
    return check.difference / check.reference


def passed(checks: Iterable[Check]) -> str:
    """Say how many verifications pass."""
    verdicts = [check.verdict for check in checks if check.kind == "verification"]
    if failed := verdicts.count("fails"):
        return f"The solver fails {failed} of {len(verdicts)} checks against known answers"
    return f"The solver passes all {len(verdicts)} checks against known answers"
