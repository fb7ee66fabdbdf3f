"""Which peaks a scene marks, and the words for them and for the answer."""

import re
import textwrap

import numpy as np

from photofem.cases.fields.sampled import SampledField
from photofem.cases.first_lines import leading_peak
from photofem.core.quantity import Quantity
from photofem.core.rounding import plus_minus
from photofem.geometry.curves import norm

_PEAK = re.compile(r"(.*\.)?(\w*(peak|max)\w*|root_stress)", re.S)
# These repeat another peak, or belong to another field.
_TWIN = re.compile(r"worst\.|reversed\.|.*\.peak_von_mises$|(.*\.)?(mean|plane)_\w+$")
_ROWS, _MOST_ROWS, _COLUMNS = 7, 10, 72


def marked_peaks(sampled: SampledField) -> dict[str, Quantity]:
    """Return the case's own peaks, less those that are as good as nil.

    The one that the answer leads with comes first, then those with no sure value, then the highest.
    """
    found = {
        name: q
        for name, q in sampled.quantities.items()
        if q.at and q.unit == "MPa" and _PEAK.fullmatch(name) and not _TWIN.match(name)
    }
    least = 0.02 * max((abs(q.value or 0) for q in found.values()), default=0)
    kept = (
        (name, q) for name, q in found.items() if not abs(q.number) <= least and _shows(sampled, q)
    )
    leading = sampled.quantities.get(leading_peak(sampled.quantities) or "")

    def rank(peak: Quantity) -> tuple[bool, bool, float]:
        return leading is None or peak.at != leading.at, peak.is_good, -abs(peak.value or 0)

    return dict(sorted(kept, key=lambda item: rank(item[1])))


def _shows(sampled: SampledField, peak: Quantity) -> bool:
    """Say whether a peak is in the field, and not from another moment of a stroke."""
    stress = sampled.stress[np.argsort(norm(sampled.points - np.array(peak.at)))[:6]]
    return not max(stress.magnitude.max(), np.abs(stress.zz).max()) < 0.6 * abs(peak.number)


def answer_rows(sampled: SampledField) -> list[str]:
    """Return the answer; for a file that holds none, the first few quantities, peaks first."""
    if sampled.answer:
        rows: list[str] = []
        for more_rows in (textwrap.wrap(line, _COLUMNS) for line in sampled.answer):
            if rows and len(rows + more_rows) > _MOST_ROWS:
                break
            rows += more_rows
        return rows
    quantities, peaks = sampled.quantities, marked_peaks(sampled)
    names = sorted(quantities, key=lambda name: (name not in peaks, ".reaction_" in name))
    rows = [f"{name}  {worded(quantities[name])}" for name in names]
    more = f"and {len(rows) - _ROWS + 1} more, which `photofem solve` prints"
    return rows if len(rows) <= _ROWS else [*rows[: _ROWS - 1], more]


def roughly(value: float) -> str:
    """Write a number that has no bound."""
    return f"about {float(f'{value:.3g}'):g}"


def worded(quantity: Quantity) -> str:
    """Write a quantity with its bound, and its status unless that is good."""
    if quantity.value is None:
        return quantity.status
    text = f"{plus_minus(quantity.value, quantity.error)} {quantity.unit}".strip()
    return text if quantity.is_good else f"{text}, {quantity.status}"
