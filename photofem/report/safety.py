"""Whether the designs of a sweep or a search hold, by the rules that `solve` follows."""

import math
from collections.abc import Mapping
from typing import Any

from photofem.cases.first_lines import FATIGUE_SAFETY, SAFETIES, is_probed
from photofem.cases.worst import TENSION
from photofem.explore.designs import Outcome

REQUIRED_SAFETY = "fatigue.required_safety"


def safety_margin(outcome: Outcome, required: float | None) -> float | None:
    """Return the least of a design's safety factors, each less its error and over what it must be.

    `required` is the factor against fatigue. The margin is NaN if one factor is in doubt and no
    other falls short, and None if there is no factor. It is 0 if a strength is passed at a place
    that the factors do not cover.
    """
    least = {FATIGUE_SAFETY: max(required or 1, 1)}
    margins = [
        (factor.number - factor.bound) / least.get(name, 1) if factor.is_good else math.nan
        for name in SAFETIES
        if (factor := outcome.quantities.get(name)) is not None
    ]
    if outcome.overloads and not any(margin < 1 for margin in margins):
        return 0.0
    return min(margins, key=worst_first, default=None)


def worst_first(margin: float) -> tuple[bool, bool, float]:
    """Rank margins: those that fall short, then those in doubt, then those that hold."""
    return not margin < 1, not math.isnan(margin), margin


def is_in_part(outcome: Outcome, tables: Mapping[str, Any]) -> bool:
    """Say whether some stress was set aside, or read only at the probes in a case's `tables`."""
    probes = [probe.get("name") for probe in tables.get("probes", ())]
    return bool(outcome.caveats) or is_probed(outcome.quantities, TENSION, probes)
