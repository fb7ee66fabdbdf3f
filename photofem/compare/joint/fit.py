"""Generalised least squares for one factor, with the shared errors as further unknowns."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from photofem.core.arrays import Floats

FALSE_ALARMS = 1 - math.sqrt(0.95)
"""How often each of the two tests rejects a true model. Together they do one time in twenty."""
_FLOOR = 1e-6  # No row counts as better than this share of its size, so no covariance is singular.


@dataclass(frozen=True, eq=False)
class FactorFit:
    """The solution of target = factor·shape + errors.

    The factor is `weights`·target, and `from_scatter` is the part of its `uncertainty` that the
    rows' own errors make. For each row, `misses` is how far it lies from what the other rows
    predict, `scores` is that over its standard uncertainty, and `spreads` is the standard
    uncertainty of its residual.
    """

    factor: float
    uncertainty: float
    from_scatter: float
    chi_square: float
    freedom: int
    weights: Floats
    misses: Floats
    scores: Floats
    spreads: Floats

    @property
    def probability(self) -> float:
        """How often chance alone gives a χ² as large."""
        return float(chdtrc(self.freedom, self.chi_square)) if self.freedom else 1.0

    @property
    def holds(self) -> bool:
        """Whether the rows pass the test of χ²."""
        return self.probability >= FALSE_ALARMS


def fit_factor(target: Floats, shape: Floats, own: Floats, shared: Floats) -> FactorFit:
    """Fit one factor under the covariance V = diag(own²) + sharedᵀ·shared.

    Minimising |(target - factor·shape - sharedᵀ·z)/own|² + |z|² is the same problem, and never
    forms V. A shape of all zeros has no factor, and leaves every degree of freedom to χ².
    """
    count, has_factor = len(target), bool(shape.any())
    design = np.block(
        [
            [(shared / own).T, (shape / own)[:, None]],
            [np.eye(len(shared)), np.zeros((len(shared), 1))],
        ]
    )
    wanted = np.concatenate([target / own, np.zeros(len(shared))])
    q, r = np.linalg.qr(design if has_factor else design[:, :-1])
    residual = wanted - q @ (q.T @ wanted)
    free = np.maximum(1 - (q[:count] ** 2).sum(axis=1), 1e-14)
    weights = q[:, -1] / r[-1, -1] if has_factor else np.full(len(wanted), math.nan)
    uncertainty = float(np.linalg.norm(weights))
    variances = own**2 + (shared**2).sum(axis=0) - np.nan_to_num(uncertainty * shape) ** 2
    return FactorFit(
        float(weights @ wanted),
        uncertainty,
        float(np.linalg.norm(weights[:count])),
        float(residual @ residual) if count > has_factor else 0.0,
        count - has_factor,
        weights[:count] / own,
        residual[:count] * own / free,
        residual[:count] / np.sqrt(free),
        np.sqrt(np.maximum(variances, 0)),
    )


@dataclass(frozen=True, eq=False)
class PairedRows:
    """Measured and computed values with their errors. `shared` has a line for each shared error."""

    measured: Floats
    computed: Floats
    u_measured: Floats
    u_relative: Floats
    u_computed: Floats
    shared: Floats

    def only(self, chosen: ArrayLike) -> "PairedRows":
        """Return some of the rows."""
        return PairedRows(*(getattr(self, field.name)[..., chosen] for field in fields(self)))

    def brackets(self, factor: float) -> bool:
        """Whether a factor lies between the lowest and the highest ratio of the rows."""
        sides = (self.measured - factor * self.computed) * self.computed
        return bool((sides < 0).any() and (sides > 0).any())

    def own(self, level: float, scale: float) -> Floats:
        """Return each row's independent uncertainty, with the model's part times `scale`.

        A percentage is taken of the fitted value, within a factor of two of the reading. Taken of
        the reading itself, it would favour the low readings and pull the factor down.
        """
        size = np.abs(self.measured)
        expected = np.clip(np.abs(level * self.computed), size / 2, 2 * size)
        parts = (self.u_measured, self.u_relative * expected, scale * self.u_computed)
        least = _FLOOR * np.vstack([size, np.abs(self.computed), np.abs(self.shared)]).max(axis=0)
        own: Floats = np.maximum(np.linalg.norm(parts, axis=0), least)
        return np.where(own > 0, own, 1.0)

    def _fit(self, level: float, scale: float) -> FactorFit:
        return fit_factor(self.measured, self.computed, self.own(level, scale), scale * self.shared)

    @cached_property
    def pattern(self) -> FactorFit:
        """The fit with the model's errors grown by the factor, as the computed values are."""
        fit = self._fit(1.0, 1.0)
        for _ in range(2):
            fit = self._fit(size_of(fit), size_of(fit))
        return fit

    @property
    def level(self) -> FactorFit:
        """The fit with the model's errors as they are if it is true, which is what is tested."""
        return self._fit(size_of(self.pattern), 1.0)

    @property
    def mean_level(self) -> FactorFit:
        """The weighted mean of the rows' ratios, with the shared errors in its uncertainty only.

        A full fit bends the shared errors to suit a wrong pattern, and its factor may then lie
        outside all the ratios.
        """
        own = self.own(size_of(self.pattern), 1.0)
        fit = fit_factor(self.measured, self.computed, own, self.shared[:0])
        return replace(fit, uncertainty=math.hypot(fit.uncertainty, *(self.shared @ fit.weights)))


def size_of(fit: FactorFit) -> float:
    """Return the factor as a scale for uncertainties; 1 where the rows do not determine it."""
    return abs(fit.factor) if abs(fit.factor) > 3 * fit.from_scatter else 1.0
