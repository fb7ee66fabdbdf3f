"""Williams's wedge problem: how fast the stress grows towards a corner."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import block_diag, eigvals, null_space

from photofem.core.arrays import Floats

Sector = tuple[float, float, float]
"""A wedge of one material: its angle, λ and μ."""
_DEGREE = 16


@lru_cache(maxsize=4096)
def wedge_exponent(
    sectors: tuple[Sector, ...], held: tuple[tuple[float, ...], tuple[float, ...]] | None
) -> float:
    """Return the smallest exponent s of displacements r^s·U(θ) in bonded wedges, or else 1.

    They solve (s²·A + s·(Bᵀ - B) - C)·U = 0, in Legendre polynomials of θ in each sector. `held`
    gives the fixed directions on the first and the last face; with None the sectors close a ring.

    >>> round(wedge_exponent(((math.pi / 2, 1.5, 1), (math.pi, 1.5, 1)), ((), ())), 4)
    0.5445
    """
    starts = np.cumsum([0, *(sector[0] for sector in sectors)])
    blocks = [_products(start, *sector) for start, sector in zip(starts, sectors, strict=False)]
    ends = legendre.legvander(np.array([-1.0, 1.0]), _DEGREE)

    def face(sector: int, end: int) -> Floats:
        """The two displacements on a sector's face, from all the coefficients."""
        rows: Floats = np.kron(np.eye(len(sectors))[sector], np.kron(np.eye(2), ends[end]))
        return rows

    order = [*range(len(sectors)), 0][: len(sectors) + (held is None)]
    fixed = [row for a, b in pairwise(order) for row in face(a, 1) - face(b, 0)]
    for rows, directions in zip((face(0, 0), face(-1, 1)), held or (), strict=False):
        fixed += [np.array([math.cos(d), math.sin(d)]) @ rows for d in directions]
    free = null_space(np.array(fixed), rcond=1e-4) if fixed else np.eye(face(0, 0).shape[1])
    a, b, c = (free.T @ block_diag(*each) @ free for each in zip(*blocks, strict=True))
    companion = np.block([[0 * a, np.eye(len(a))], [np.linalg.solve(a, np.hstack([c, b - b.T]))]])
    exponents = eigvals(companion).real
    return float(exponents[(exponents > 1e-3) & (exponents < 1 - 1e-6)].min(initial=1.0))


def _products(start: float, angle: float, lame: float, shear: float) -> list[Floats]:
    """Return A, B and C of one sector: the energy products of radial and circumferential rates."""
    nodes, weights = legendre.leggauss(2 * _DEGREE)
    values = legendre.legvander(nodes, _DEGREE)
    slopes = values[:, :-1] @ legendre.legder(np.eye(_DEGREE + 1)) * 2 / angle
    theta = start + (nodes + 1) * angle / 2
    law = lame * np.outer([1, 1, 0], [1, 1, 0]) + shear * np.diag([2, 2, 1])

    def strains(x: Floats, y: Floats, shapes: Floats) -> Floats:
        rows = np.einsum("icq,qn->qicn", np.array([[x, 0 * x], [0 * x, y], [y, x]]), shapes)
        return np.reshape(rows, (len(nodes), 3, -1))

    radial = strains(np.cos(theta), np.sin(theta), values)
    around = strains(-np.sin(theta), np.cos(theta), slopes)
    return [
        np.einsum("q,qim,qin->mn", weights * angle, left, law @ right)
        for left, right in ((radial, radial), (around, radial), (around, around))
    ]
