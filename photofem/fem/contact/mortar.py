"""Mortar coupling of two surfaces whose meshes need not match.

Both surfaces are projected on a common line or arc, the seam. The tractions are piecewise linear
along it, so a pressure that is non-negative at its knots is so everywhere. Each knot's constraint
is the mean gap under its hat function, integrated piece by piece between the element ends of both
meshes: that is what makes a uniform pressure cross the seam undisturbed.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from photofem.core.arrays import Floats, Ints, Point
from photofem.core.errors import InputError
from photofem.fem.plane.element import gauss, side_shapes


@dataclass(frozen=True)
class Seam:
    """The line or arc along whose normals a gap is measured and a pressure acts.

    It passes through `origin`, where its unit `normal` points into the first body. Its tangent is
    the normal turned clockwise. A positive `curvature` bends it toward the first body.

    >>> Seam((0, 0), (0, 1)).locate(np.array([[3.0, 0.5]]))
    (array([3.]), array([0.5]))
    """

    origin: Point
    normal: Point
    curvature: float = 0.0

    def locate(self, points: Floats) -> tuple[Floats, Floats]:
        """Return each point's position along the seam, and its height toward the first body."""
        offset = points - np.asarray(self.origin)
        along = offset @ np.array([self.normal[1], -self.normal[0]])
        above = offset @ np.asarray(self.normal)
        if not self.curvature:
            return along, above
        sine, cosine = self.curvature * along, 1 - self.curvature * above
        # R - |x - centre|, in a form that keeps its digits when the arc is nearly flat.
        height = (2 * above - self.curvature * (along**2 + above**2)) / (1 + np.hypot(sine, cosine))
        return np.arctan2(sine, cosine) / self.curvature, height

    def axes(self, position: Floats) -> tuple[Floats, Floats]:
        """Return the unit normals and tangents at positions along the seam."""
        turn = self.curvature * position[:, None]
        normal, tangent = np.asarray(self.normal), np.array([self.normal[1], -self.normal[0]])
        return (
            np.cos(turn) * normal - np.sin(turn) * tangent,
            np.cos(turn) * tangent + np.sin(turn) * normal,
        )


@dataclass(frozen=True)
class Trace:
    """One body's contact surface: a chain of element edges with Gauss-Lobatto nodes."""

    points: Floats
    """Every node of the body, (nodes, 2)."""
    edges: Ints
    """The nodes from one end of each edge to the other, (edges, order + 1), in any order."""


@dataclass(frozen=True)
class Coupling:
    """The constraints of one contact, at the knots of its tractions."""

    position: Floats
    points: tuple[Floats, ...]
    """Per body: where the knots lie on it."""
    length: Floats
    """The integral of each knot's hat function: its force per unit traction and thickness."""
    facing: Floats
    """The share of each knot's pressure that acts along the seam's normal at its origin."""
    gap: Floats
    motions: tuple[sparse.csr_array, ...]
    """Per body: from its displacements (ux0, uy0, ux1, ...) to the knots' openings, then slips."""


class _Projection:
    """A trace as a function of the position along a seam."""

    def __init__(self, trace: Trace, seam: Seam) -> None:
        position = seam.locate(trace.points)[0]
        backward = position[trace.edges[:, :1]] > position[trace.edges[:, -1:]]
        edges = np.where(backward, trace.edges[:, ::-1], trace.edges)
        self.edges = edges[np.argsort(position[edges[:, 0]])]
        self.nodes = position[self.edges]
        chained = np.array_equal(self.edges[1:, 0], self.edges[:-1, -1])
        if not chained or np.any(np.diff(self.nodes) <= 0):
            raise InputError(
                "A contact surface is broken, or turns away from the other body. "
                "Give each stretch that may touch a contact of its own."
            )
        self.points, self.seam = trace.points, seam

    def sample(self, position: Floats) -> tuple[Ints, Floats, Floats]:
        """Return the edge's nodes, their shape functions and the point, at each position."""
        edge = np.searchsorted(self.nodes[1:, 0], position)
        nodes = self.edges[edge]
        start, span = self.nodes[edge, 0], self.nodes[edge, -1] - self.nodes[edge, 0]
        local = (position - start) / span
        for _ in range(40):
            shapes = side_shapes(nodes.shape[1] - 1, local)[0]
            points = np.einsum("qn,qnd->qd", shapes, self.points[nodes])
            miss = position - self.seam.locate(points)[0]
            if np.abs(miss).max() <= 4e-15 * np.abs(points).max():
                break
            local = local + miss / span
        return nodes, shapes, points


def couple(seam: Seam, first: Trace, second: Trace | None = None) -> Coupling:
    """Couple two surfaces where they face each other. With no second, the seam is a rigid one.

    The knots are the first surface's nodes, so it should be the finer of the two.
    """
    sides = [_Projection(trace, seam) for trace in (first, second) if trace is not None]
    knots = _knots(sides)
    ends = np.concatenate([side.nodes[:, 0] for side in sides])
    cuts = np.union1d(knots, ends[(ends > knots[0]) & (ends < knots[-1])])
    local, weights = gauss(max(side.edges.shape[1] for side in sides) // 2 + 2)
    position = (cuts[:-1, None] + np.diff(cuts)[:, None] * local).ravel()
    weight = (np.diff(cuts)[:, None] * weights).ravel()

    left = np.searchsorted(knots[1:-1], position)
    share = (position - knots[left]) / np.diff(knots)[left]
    hats = _rows(np.c_[1 - share, share] * weight[:, None], np.c_[left, left + 1], len(knots)).T
    length = hats @ np.ones(len(position))
    mean = sparse.diags_array(1 / length) @ hats

    gap, motions = np.zeros(len(knots)), []
    for sign, side in zip((1, -1), sides, strict=False):
        nodes, shapes, points = side.sample(position)
        gap += sign * (mean @ seam.locate(points)[1])
        unknowns = 2 * nodes[:, :, None] + np.arange(2)
        along = [
            mean @ _rows(sign * shapes[:, :, None] * axis[:, None], unknowns, side.points.size)
            for axis in seam.axes(position)
        ]
        motions.append(sparse.csr_array(sparse.vstack(along)))
    facing = mean @ np.cos(seam.curvature * position)
    places = tuple(side.sample(knots)[2] for side in sides)
    return Coupling(knots, places, length, facing, gap, tuple(motions))


def _knots(sides: list[_Projection]) -> Floats:
    """Return the ends of the overlap, and the first side's nodes that are well inside it."""
    low = max(side.nodes[0, 0] for side in sides)
    high = min(side.nodes[-1, -1] for side in sides)
    if high <= low:
        raise InputError("The surfaces of a contact do not face each other. Move them together.")
    nodes = np.r_[sides[0].nodes[:, :-1].ravel(), sides[0].nodes[-1, -1]]
    margin = np.gradient(nodes) / 4
    return np.concatenate([[low], nodes[(nodes - low > margin) & (high - nodes > margin)], [high]])


def _rows(values: Floats, columns: Ints, width: int) -> sparse.csr_array:
    """Return the sparse matrix whose row i has `values[i]` in `columns[i]`."""
    starts = np.arange(len(values) + 1) * values[0].size
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(len(values), width))
