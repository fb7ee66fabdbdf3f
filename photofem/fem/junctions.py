"""Points where the stress has no limit in a body of several materials."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import block_diag, eigvals, null_space

from photofem.arrays import Floats
from photofem.errors import show_point
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity, find_singularities, held_directions
from photofem.geometry.composite import Composite
from photofem.geometry.curves import cross
from photofem.geometry.graphs import clusters
from photofem.geometry.outline import Corner
from photofem.limits import SMALLEST_FEATURE

Sector = tuple[float, float, float]
"""A wedge of one material: its angle, λ and μ."""
_DEGREE = 16


def composite_singularities(problem: Problem, body: Composite) -> tuple[Singularity, ...]:
    """Return the singular points within each material, and those where materials meet."""
    pairs = zip(body.regions, body.materials, strict=True)
    corners = [(corner, material) for region, material in pairs for corner in region.corners]
    gap = SMALLEST_FEATURE * body.size
    places = clusters(np.array([corner.point for corner, _ in corners]), gap)
    shared = np.flatnonzero(np.bincount(places) > 1)
    junctions = [[corners[i] for i in np.flatnonzero(places == place)] for place in shared]
    found = [s for junction in junctions if (s := _at_junction(problem, body, junction))]
    for index in sorted(set(body.materials)):
        law = replace(problem.elasticity, materials=(problem.elasticity.materials[index],))
        found += [
            s
            for s in find_singularities(replace(problem, elasticity=law))
            if body.material_at(s.point) == index
            and (
                s.exponent in (0, 1)
                or all(math.dist(s.point, j[0][0].point) > gap for j in junctions)
            )
        ]
    return tuple(found)


def _at_junction(
    problem: Problem, body: Composite, wedges: Sequence[tuple[Corner, int]]
) -> Singularity | None:
    point = wedges[0][0].point
    inside = abs(sum(corner.angle for corner, _ in wedges) - math.tau) < 1e-6
    start = wedges[0][0].after.curve.end_tangents[0]
    if not inside:
        outer = min(body.corners, key=lambda corner: math.dist(corner.point, point))
        start = outer.after.curve.end_tangents[0]

    def bearing(direction: Floats) -> float:
        return (math.atan2(cross(start, direction), start @ direction) + 1e-9) % math.tau

    wedges = sorted(wedges, key=lambda wedge: bearing(wedge[0].after.curve.end_tangents[0]))
    law = problem.elasticity
    sectors = tuple((round(c.angle, 7), *law.materials[m].lame(law.state)) for c, m in wedges)
    held = None
    if not inside:
        first, last = (
            tuple(round(bearing(d) % math.pi, 7) for d in held_directions(problem, edge, tangent))
            for edge, tangent in (
                (outer.after, start),
                (outer.before, outer.before.curve.end_tangents[1]),
            )
        )
        held = first, last
    if (exponent := wedge_exponent(sectors, held)) == 1:
        return None
    lengths = (edge.curve.length for corner, _ in wedges for edge in (corner.before, corner.after))
    advice = (
        f"the stress grows without limit at {show_point(point)}, where the border between two "
        "materials turns a corner or meets an edge. Read the stress further away."
    )
    return Singularity(point, exponent, min(body.size / 5, *lengths), advice)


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
