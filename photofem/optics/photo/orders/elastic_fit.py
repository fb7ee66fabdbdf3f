"""Stress fields of plane elasticity, fitted to the orders beneath an edge.

Every field that satisfies equilibrium and compatibility has Muskhelishvili's form

    σxx + σyy = 4·Re Φ(z),    w = -2·conj(z̄·Φ'(z) + Ψ(z)),

with Φ and Ψ analytic in the part. Here they are a low polynomial, and poles outside the edge.
Points are given as column + i·row, so z is their conjugate.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from photofem.core.arrays import Floats
from photofem.optics.polariscope.bench import Complexes


@dataclass(frozen=True)
class ElasticTerms:
    """The fields round `centre`, out to `radius`. Each is of size 1 at the edge."""

    centre: complex
    radius: float
    poles: Complexes
    heights: Floats

    @classmethod
    def outside(
        cls, edge: Complexes, inward: Complexes, centre: complex, radius: float, height: float
    ) -> "ElasticTerms":
        """Put the poles `height` outside the stations of an edge, or less in a narrow slit."""
        near = np.flatnonzero(np.abs(edge - centre) < radius + height)
        near, heights = near[:: max(round(0.6 * height), 1)], height * 0.7 ** np.arange(8)
        tried = edge[near, None] - heights * inward[near, None]
        room = KDTree(np.c_[edge.real, edge.imag]).query(np.dstack([tried.real, tried.imag]))[0]
        first = np.argmax((room > 0.8 * heights) | (heights == heights[-1]), axis=1)
        return cls(centre, radius, tried[np.arange(len(near)), first], heights[first])

    def _at(self, points: Complexes) -> tuple[Complexes, Floats]:
        """Return w and σxx + σyy, with a column for each term."""
        z = (points[:, None] - self.centre).conj() / self.radius
        away = (points[:, None] - self.poles).conj() / self.heights
        degrees = np.arange(4)
        powers = 2 * z**degrees / (1 + degrees)
        w = np.hstack([powers, z.conj() * powers, away**-2, away.conj() * away**-3]).conj()
        total = np.hstack([0 * powers, -2 * z * powers / (1 + degrees), 0 * away, away**-2])
        even = np.full_like(z.real, 2)  # An equal stress in all directions shows no fringes.
        return np.hstack([w, 1j * w, 0 * even]), np.hstack([total.real, total.imag, even])

    def w(self, points: Complexes) -> Complexes:
        """Return the birefringence of each term at points."""
        return self._at(points)[0]

    def tractions(self, edge: Complexes, inward: Complexes) -> Complexes:
        """Return σ_nn + i·σ_nt of each term on an edge."""
        w, total = self._at(edge)
        return np.asarray((total + w * inward[:, None] ** 2) / 2)

    def nearest_to(self, points: Complexes, w: Complexes, tractions: Complexes) -> Floats:
        """Return the amounts of the terms that give w at points best, with little traction."""
        terms = self.w(points)
        normal = (terms.conj().T @ terms + tractions.conj().T @ tractions).real
        return np.linalg.solve(normal + 1e-2 * np.eye(len(normal)), (terms.conj().T @ w).real)


@dataclass(frozen=True)
class ElasticFit:
    """The `amounts` of the terms, their `precision` matrix, and the fit's log `evidence`."""

    amounts: Floats
    precision: Floats
    evidence: float
    miss: float
    """The root-mean-square miss of the orders, weighted as they are."""

    @classmethod
    def of(
        cls,
        base: Complexes,
        terms: Complexes,
        orders: Floats,
        spread: Floats,
        prior: tuple[Floats, Floats],
        start: Floats | None = None,
    ) -> "ElasticFit":
        """Fit |base + terms·amounts| to orders, given the amounts' prior mean and precision.

        The misses are weighted as by Cauchy's distribution, so a few wild ones do no harm.
        """
        (mean, stiffness), weights = prior, 1 / spread
        amounts = mean if start is None else start
        w = base + terms @ amounts
        for _ in range(4):
            design = order_derivatives(w, terms) * weights[:, None]
            precision = design.T @ design + stiffness
            pull = design.T @ ((orders - np.abs(w)) * weights) - stiffness @ (amounts - mean)
            amounts = amounts + np.linalg.solve(precision, pull)
            w = base + terms @ amounts
            scores = ((orders - np.abs(w)) / spread) ** 2
            weights = 1 / spread / np.sqrt(1 + scores / 4)
        misfit = 4 * np.log1p(scores / 4).sum() + (amounts - mean) @ stiffness @ (amounts - mean)
        narrowing = np.linalg.slogdet(precision)[1] - np.linalg.slogdet(stiffness)[1]
        miss = math.sqrt(scores.sum() / np.sum(spread**-2))
        return cls(amounts, precision / max(scores.mean(), 1), -float(misfit + narrowing) / 2, miss)

    def variance(self, w: Complexes, terms: Complexes) -> float:
        """Return the variance of the order at one point, where the fit gives w."""
        slope = order_derivatives(w, terms)[0]
        return float(slope @ np.linalg.solve(self.precision, slope))


def order_derivatives(w: Complexes, terms: Complexes) -> Floats:
    """Return how the order |w| changes with the amount of each term."""
    return np.asarray((terms * (w.conj() / (np.abs(w) + 1e-9))[:, None]).real)
