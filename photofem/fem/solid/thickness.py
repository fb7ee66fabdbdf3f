"""How the displacement may vary through the thickness, and how many terms a part needs."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from photofem.core.arrays import Floats
from photofem.fem.convergence import Accuracy
from photofem.fem.problem import Problem
from photofem.geometry.curves import cross, norm, turn
from photofem.geometry.meshing.mesh import Mesh

_POINTS = 160  # of the quadrature through the thickness, and of the series that store the terms
_STEEPEST = 3.5


@dataclass(frozen=True)
class Prism(Problem):
    """A solid's problem, with its tolerance and how often its terms have been added to."""

    tolerance: float = Accuracy.tolerance
    refinements: int = 0

    @classmethod
    def of(cls, problem: Problem, tolerance: float = Accuracy.tolerance) -> "Prism":
        """Return a problem as a prism, unless it is one."""
        if isinstance(problem, cls):
            return problem
        return cls(problem.outline, problem.elasticity, problem.supports, problem.loads, tolerance)

    def terms(self, mesh: Mesh, order: int) -> "Terms":
        """Return the terms that go with elements of an order. A higher order has more of them."""
        half = self.elasticity.thickness / 2
        # These gradings did best on holed plates from 1 to 50 radii thick.
        grading = min(0.5 * math.log1p(5 * (half / _feature_size(mesh)) ** 0.9), _STEEPEST)
        grading = max(round(grading, 1), 0.01)
        count = round((order - 1 + self.refinements) * max(1, 0.95 * grading))
        return _terms(half, grading, count)


def in_plane_stress(problem: Problem) -> Problem:
    """Return the problem from whose solution a solid's starts; any other is returned as it is."""
    if problem.elasticity.state != "solid":
        return problem
    return replace(problem, elasticity=replace(problem.elasticity, state="plane-stress"))


def _feature_size(mesh: Mesh) -> float:
    """Return the least radius of an edge, or the mean width of the walls if that is less."""
    a, b, c = np.moveaxis(mesh.points[mesh.triangles], 1, 0)
    start, end = np.moveaxis(mesh.points[mesh.segments], 1, 0)
    least = float(np.abs(cross(b - a, c - a)).sum() / norm(end - start).sum())
    for chain in mesh.chains:
        tangents = chain.edge.curve.tangents(chain.parameters)
        chords = norm(np.diff(mesh.points[chain.vertices], axis=0))
        curvature = float((np.abs(turn(tangents[:-1], tangents[1:])) / chords).max())
        least = 1 / max(curvature, 1 / least)
    return least


class Terms:
    """Even functions f(z) for u and v, and their integrals g(z) from the mid-plane for w.

    They span 1 and z² times the even polynomials of ξ, where z/half = tanh(a·ξ)/tanh(a). With a
    small `grading` a, these are the even polynomials of z. A larger one gathers their detail at the
    faces, where a thick part has a boundary layer.

    The first f is 1. With ⟨ ⟩ the mean through the thickness, ⟨f_i·f_j⟩ is the identity and
    ⟨f_i'·f_j'⟩ is diagonal. So the terms are like cosines, and nearly independent of each other.

    >>> terms = Terms(half=2.0, grading=1.0, count=4)
    >>> terms.at(np.array([0.5]))[:, 0, 0].round(9).tolist()  # f, f' and g of the first term
    [1.0, 0.0, 0.5]
    """

    def __init__(self, half: float, grading: float, count: int) -> None:
        self.half, self.grading, self.count = half, grading, count
        xi, weights = legendre.leggauss(_POINTS)
        rate, degrees = self._rate(xi)[:, None], np.arange(_POINTS)
        series = (degrees[:, None] + 0.5) * legendre.legvander(xi, _POINTS - 1).T * weights
        series = series[: min(2 * count + 12 + int(24 * grading), _POINTS)]
        root = np.sqrt(weights[:, None] * rate / (2 * half))
        even = legendre.legvander(xi, 2 * count)[:, : 2 * count - 2 : 2]
        raw = np.column_stack([np.ones_like(xi), self.height(xi)[:, None] ** 2 * even])
        values = np.linalg.qr(root * raw)[0] / root
        values[:, 0] = 1.0
        slopes = legendre.legval(xi, legendre.legder(series @ values[:, 1:])).T * root / rate
        values[:, 1:] = values[:, 1:] @ np.linalg.svd(slopes, full_matrices=False)[2][::-1].T
        self._values = series @ values
        self._values[:, 0] = degrees[: len(series)] == 0
        self._slopes = legendre.legder(self._values)
        self._integrals = legendre.legint(series @ (values * rate))
        _, slope, integral = self._along(xi) * root
        self.slopes: Floats = (slope**2).sum(axis=0)
        """⟨f_i'²⟩"""
        self.coupling: Floats = slope.T @ integral
        """⟨f_i'·g_j⟩"""
        self.integrals: Floats = integral.T @ integral
        """⟨g_i·g_j⟩"""

    def height(self, xi: Floats) -> Floats:
        """Return z in mm, for ξ from -1 on one face to 1 on the other."""
        z: Floats = self.half * np.tanh(self.grading * xi) / math.tanh(self.grading)
        return z

    def coordinate(self, z: Floats) -> Floats:
        """Return ξ at heights above the mid-plane: the inverse of `height`."""
        xi: Floats = np.arctanh(z / self.half * math.tanh(self.grading)) / self.grading
        return xi

    def _rate(self, xi: Floats) -> Floats:
        """Return dz/dξ."""
        rate: Floats = self.grading / math.tanh(self.grading) / np.cosh(self.grading * xi) ** 2
        return self.half * rate

    def _along(self, xi: Floats) -> Floats:
        table = legendre.legvander(xi, len(self._values))
        slopes = table[:, :-2] @ self._slopes / self._rate(xi)[:, None]
        return np.array([table[:, :-1] @ self._values, slopes, table @ self._integrals])

    def at(self, z: Floats) -> Floats:
        """Return f, f' and g at heights above the mid-plane: (3, len(z), count)."""
        return self._along(self.coordinate(z))


_terms = lru_cache(maxsize=64)(Terms)
