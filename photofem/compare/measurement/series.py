"""A series of loads: the straight line through what its photographs show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from photofem.core.arrays import Floats

_OFF = 3.5  # Standard uncertainties from the line, beyond which a label is wrong.
_LEAST = 0.005  # How well one picture of a series gives its load, at best.


@dataclass(frozen=True)
class WrongLabel:
    """A photograph that the line through the others puts at the load `shown`."""

    file: str
    label: float
    shown: float
    uncertainty: float


@dataclass(frozen=True)
class LoadSeries:
    """The line: the load that a photograph shows = factor·(its label + offset).

    `straight` says whether the photographs other than the `wrong` ones lie on it. If they do not,
    the uncertainties have grown to match their scatter.
    """

    factor: float
    factor_uncertainty: float
    offset: float
    offset_uncertainty: float
    unit: str
    count: int
    straight: bool
    wrong: tuple[WrongLabel, ...]


def fit_series(
    files: Sequence[str], labels: Floats, shown: Floats, spread: Floats, shared: float, unit: str
) -> LoadSeries | None:
    """Fit the loads `shown`, each with its own `spread`, and one relative uncertainty `shared`.

    Return None unless there are two different labels, and the loads rise with them.

    >>> labels = np.array([50, 75, 100, 125.0])
    >>> found = fit_series("abcd", labels, np.array([70, 95, 140, 145]), np.ones(4), 0, "N")
    >>> round(found.offset), [(wrong.file, round(wrong.shown)) for wrong in found.wrong]
    (20, [('c', 120)])
    """
    if len(set(labels.tolist())) < 2:
        return None
    spread, design = np.maximum(spread, _LEAST * shown), np.c_[labels, np.ones(len(labels))]

    def line(kept: Any) -> tuple[Floats, Floats, Floats]:
        """Return the slope and intercept, their covariance, and each miss over its uncertainty."""
        weighted = design[kept] / spread[kept, None]
        covariance = np.linalg.inv(weighted.T @ weighted)
        terms = covariance @ weighted.T @ (shown / spread)[kept]
        return terms, covariance, (shown - design @ terms) / spread

    # The line through two photographs that most others lie on. It takes three to outvote one.
    pairs = [list(p) for p in combinations(range(len(labels)), 2) if np.ptp(labels[list(p)])]
    misses = min((line(pair)[2] for pair in pairs), key=lambda m: np.minimum(m**2, _OFF**2).sum())
    kept = np.abs(misses) < _OFF
    if kept.sum() < max(3, len(labels) / 2):
        kept[:] = True
    # One that was left out comes back if the line's own uncertainty, or the scatter, covers it.
    for _ in range(2):
        terms, covariance, misses = line(kept)
        scatter = max(float(np.sum(misses[kept] ** 2)) / max(kept.sum() - 2, 1), 1.0)
        apart = np.sqrt(scatter * (spread**2 + np.sum(design @ covariance * design, axis=1)))
        kept = kept | (np.abs(misses) * spread < _OFF * apart)
    slope, intercept = terms.tolist()
    if slope <= 0:
        return None
    offset, covariance = intercept / slope, covariance * scatter
    change = np.array([-offset, 1]) / slope
    wrong = (
        WrongLabel(files[i], float(labels[i]), (shown[i] - intercept) / slope, apart[i] / slope)
        for i in np.flatnonzero(~kept).tolist()
    )
    return LoadSeries(
        slope,
        math.hypot(math.sqrt(covariance[0, 0]), shared * slope),
        offset,
        math.sqrt(change @ covariance @ change),
        unit,
        int(kept.sum()),
        scatter < _OFF**2 / 2,
        tuple(wrong),
    )
