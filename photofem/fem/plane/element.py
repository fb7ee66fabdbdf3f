"""Lagrange triangles of any order, and the curved mapping that goes with them."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre, polynomial
from skfem.element import ElementH1
from skfem.mapping import Mapping
from skfem.quadrature import get_quadrature
from skfem.refdom import RefTri

from photofem.core.arrays import Floats

VERTICES = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
_SIDES = ((0, 1), (1, 2), (0, 2))  # scikit-fem's order


@cache
def lobatto(order: int) -> Floats:
    """Return the order + 1 Gauss-Lobatto points on [0, 1]: the nodes along a side."""
    inner = np.sort(legendre.Legendre.basis(order).deriv().roots().real)
    points: Floats = (np.concatenate([[-1], (inner - inner[::-1]) / 2, [1]]) + 1) / 2
    return points


@cache
def gauss(count: int) -> tuple[Floats, Floats]:
    """Return Gauss points and weights on [0, 1]."""
    points, weights = legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


@cache
def quadrature(order: int) -> tuple[Floats, Floats]:
    """Return points, (2, n), and weights on the reference triangle, for elements of an order."""
    points, weights = get_quadrature(RefTri, min(2 * order, 19))
    return points, weights


def along_sides(s: Floats) -> Floats:
    """Return element coordinates at fractions of the way from each vertex to each: (3, 3, n, 2)."""
    starts = VERTICES[:, None, None]
    local: Floats = starts + (VERTICES[:, None] - starts) * s[:, None]
    return local


def side_shapes(order: int, s: Floats) -> tuple[Floats, Floats]:
    """Return the shape functions along a side, and their slopes: each (len(s), order + 1)."""
    values, slopes = _side_coefficients(order)
    powers = np.ones((*s.shape, order + 1))
    powers[..., 1:] = 2 * s[..., None] - 1
    powers = powers.cumprod(axis=-1)
    return powers @ values, powers[..., :-1] @ slopes


def side_table(order: int, s: Floats) -> tuple[Floats, Floats]:
    """Return `side_shapes`, remembered: for the few sets of points that come again and again."""
    return _side_table(order, s.astype(float, copy=False).tobytes())


@lru_cache(64)
def _side_table(order: int, s: bytes) -> tuple[Floats, Floats]:
    return side_shapes(order, np.frombuffer(s))


@cache
def _side_coefficients(order: int) -> tuple[Floats, Floats]:
    values = np.linalg.inv(np.vander(2 * lobatto(order) - 1, increasing=True))
    return values, 2 * polynomial.polyder(values)


class Lagrange(ElementH1):  # type: ignore[misc]
    """A scikit-fem element with Gauss-Lobatto nodes on its sides. Get one from `lagrange`.

    Side nodes run from the lower vertex number to the higher, so each triangle's vertices must
    be sorted. The inner nodes are Blyth and Pozrikidis's.
    """

    nodal_dofs = 1
    refdom = RefTri

    def __init__(self, order: int) -> None:
        self.maxdeg = order
        self.facet_dofs = order - 1
        self.interior_dofs = (order - 1) * (order - 2) // 2
        self.dofnames = ["u"] * (1 + self.facet_dofs + self.interior_dofs)
        v = lobatto(order)
        sides = [VERTICES[a] + (VERTICES[b] - VERTICES[a]) * v[1:-1, None] for a, b in _SIDES]
        triples = [
            (v[i], v[j], v[order - i - j]) for i in range(1, order) for j in range(1, order - i)
        ]
        inner = np.array([(1 + 2 * a - b - c, 1 + 2 * b - a - c) for a, b, c in triples]) / 3
        self.doflocs = np.concatenate([VERTICES, *sides, inner.reshape(-1, 2)])
        powers = [(i, j) for i in range(order + 1) for j in range(order + 1 - i)]
        self._powers = np.array(powers).T
        values = np.linalg.inv(self._monomials(self.doflocs))
        by_a, by_b = (
            np.array([[2 * i * ((i - 1, j) == low) for i, j in powers] for low in powers]),
            np.array([[2 * j * ((i, j - 1) == low) for i, j in powers] for low in powers]),
        )
        self._coefficients = np.hstack([values, by_a @ values, by_b @ values])
        self.blending = self._blending(order)
        self._tables: dict[bytes, Floats] = {}

    def _monomials(self, local: Floats) -> Floats:
        powers = np.ones((len(local), 2, self.maxdeg + 1))
        powers[..., 1:] = (2 * local - 2 / 3)[..., None]
        (of_a, of_b), (i, j) = powers.cumprod(axis=2).swapaxes(0, 1), self._powers
        monomials: Floats = of_a.take(i, axis=1) * of_b.take(j, axis=1)
        return monomials

    def shapes(self, local: Floats) -> Floats:
        """Return (points, 3, nodes): each shape function and its two derivatives."""
        return (self._monomials(local) @ self._coefficients).reshape(-1, 3, len(self.doflocs))

    def table(self, local: Floats) -> Floats:
        """Return `shapes`, remembered: for quadrature points, which come again and again."""
        key = local.tobytes()
        if key not in self._tables:
            self._tables[key] = self.shapes(local)
        return self._tables[key]

    def lbasis(self, X: Floats, i: int) -> tuple[Floats, Floats]:
        table = self.table(X.T)
        return table[:, 0, i], table[:, 1:, i].T

    def _blending(self, order: int) -> Floats:
        """Return the matrix that places inner nodes from the nodes on the sides.

        Each side's bulge fades inwards as a polynomial, which keeps the full rate of convergence.
        """
        inner = self.doflocs[3 * order :]
        weights = np.column_stack([1 - inner.sum(axis=1), inner])
        matrix = np.zeros((len(inner), 3 * order))
        matrix[:, :3] = weights
        for side, (a, b) in enumerate(_SIDES):
            s = (1 + weights[:, b] - weights[:, a]) / 2
            fade = weights[:, a] * weights[:, b] / (s * (1 - s))
            nodes = [a, *range(3 + side * (order - 1), 3 + (side + 1) * (order - 1)), b]
            matrix[:, nodes] += fade[:, None] * side_shapes(order, s)[0]
            matrix[:, a] -= fade * (1 - s)
            matrix[:, b] -= fade * s
        return matrix


@cache
def lagrange(order: int) -> Lagrange:
    """Return the element of an order."""
    return Lagrange(order)


class CurvedMapping(Mapping):  # type: ignore[misc]
    """scikit-fem's view of isoparametric elements, at one set of quadrature points."""

    def __init__(self, element: Lagrange, nodes: Floats, local: Floats) -> None:
        table = element.table(local)
        by_axis = nodes.transpose(2, 0, 1).copy()
        self._points = by_axis @ table[:, 0].T
        relative = by_axis - by_axis[:, :, :1]
        self._slopes = relative @ table[:, 1].T, relative @ table[:, 2].T
        (dx_da, dy_da), (dx_db, dy_db) = self._slopes
        self._determinant = dx_da * dy_db - dx_db * dy_da

    def F(self, X: Floats, tind: Any = None) -> Floats:
        return self._points

    def invDF(self, X: Floats, tind: Any = None) -> Floats:
        (dx_da, dy_da), (dx_db, dy_db) = self._slopes
        inverse: Floats = np.array([[dy_db, -dx_db], [-dy_da, dx_da]]) / self._determinant
        return inverse

    def detDF(self, X: Floats, tind: Any = None) -> Floats:
        determinant: Floats = self._determinant
        return determinant
