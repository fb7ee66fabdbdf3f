"""Faults of reading that spoil a pattern: a few wrong rows, or a count that starts wrongly."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from photofem.compare.joint.fit import FactorFit, PairedRows, fit_factor

_FALSE_OUTLIERS = 0.01  # how often a sound set of rows has an outlier by chance
_CLEAR = 3  # standard uncertainties


@dataclass(frozen=True)
class Outlier:
    """A row that lies `miss` above what the other rows predict, with that standard uncertainty.

    `miscount` is the whole or half number of fringes that would explain it, or 0.
    """

    index: int
    name: str
    miss: float
    uncertainty: float
    miscount: float = 0.0

    @classmethod
    def of(cls, index: int, name: str, fit: FactorFit, place: int, is_order: bool) -> "Outlier":
        """Describe the row at one `place` of a fit."""
        miss = float(fit.misses[place])
        uncertainty = abs(miss / float(fit.scores[place]))
        return cls(index, name, miss, uncertainty, _miscount(miss, uncertainty) * is_order)


@dataclass(frozen=True)
class OrderOffset:
    """The same `miss` on every fringe order, which would explain them with no factor."""

    miss: float
    uncertainty: float
    miscount: float = 0.0


def find_offset(rows: PairedRows) -> OrderOffset | None:
    """Return the offset that brings all the orders to the model's, if there is a clear one."""
    gap = rows.measured - rows.computed
    fit = fit_factor(gap, np.ones(len(gap)), rows.own(1.0, 1.0), rows.shared)
    if fit.freedom and fit.holds and abs(fit.factor) > _CLEAR * fit.uncertainty:
        return OrderOffset(fit.factor, fit.uncertainty, _miscount(fit.factor, fit.uncertainty))
    return None


def find_outliers(rows: PairedRows) -> list[int]:
    """Return the few rows that stand apart, if the rest then follow the model's pattern."""
    count = len(rows.measured)
    limit = -float(ndtri(_FALSE_OUTLIERS / (2 * count)))
    kept, fit = np.arange(count), rows.pattern
    while (scores := np.abs(fit.scores)).max() > limit:
        worst = np.argsort(-scores)[: math.ceil(count / 100)]
        kept = np.delete(kept, worst[scores[worst] > limit])
        if count - len(kept) > count // 4:
            return []
        fit = rows.only(kept).pattern
    return np.setdiff1d(range(count), kept).tolist() if fit.holds else []


def _miscount(miss: float, uncertainty: float) -> float:
    """Return the whole number of fringes, or else the half, that a miss is close to."""
    for step in (1.0, 0.5):
        nearest = round(miss / step) * step
        if 0 < abs(nearest) <= 3 * step and abs(miss - nearest) <= min(2.5 * uncertainty, 0.3):
            return nearest
    return 0.0
