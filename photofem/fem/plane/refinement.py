"""Refinement of one linear body: smaller elements at singular points and where a value misses."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from photofem.core.arrays import Point
from photofem.core.errors import InputError
from photofem.core.quantity import Quantity
from photofem.fem.convergence import Accuracy, Miss, Step, converge
from photofem.fem.estimate import Estimates
from photofem.fem.plane.corners import corners_of
from photofem.fem.plane.field import Field
from photofem.fem.plane.space import count_unknowns
from photofem.fem.plane.statics import solve_field
from photofem.fem.problem import Problem
from photofem.fem.singularities import POLLUTION, Singularity, find_singularities
from photofem.fem.threads import one_thread
from photofem.geometry.composite import Composite
from photofem.geometry.curves import as_point, norm
from photofem.geometry.meshing.mesh import Mesh, mesh_outline
from photofem.geometry.meshing.sizing import Refinement
from photofem.geometry.outline import Outline

ORDERS = (4, 5, 6)
Mesher = Callable[[Refinement], Mesh]
Solver = Callable[[Problem, Mesh, int, tuple[Singularity, ...]], Field]
Spot = tuple[Point, float]
_ROUND_ABOUT = 0.4  # of an element's longest side: its next size, near a miss
_SLIGHT = 10.0  # times the tolerance: a wider miss is seldom due to one place
_BORE = 1.0  # of a bore's radius: the size of the elements on it
_FINEST_BORE = 2e-3  # of the part's diagonal


@dataclass(frozen=True)
class Solution:
    """Quantities, the finest field of each body, and the solves that led to them."""

    quantities: Mapping[str, Quantity]
    fields: tuple[Field, ...]
    steps: tuple[Step, ...]


def solve_problem(
    problem: Problem,
    measure: Callable[[Field], Estimates],
    accuracy: Accuracy,
    mesher: Mesher | None = None,
    solver: Solver = solve_field,
    spots: Sequence[Spot] = (),
    first_orders: tuple[int, ...] = ORDERS[1:],
) -> Solution:
    """Solve a linear problem. Its outline is meshed, unless `mesher` supplies the meshes.

    `spots` are places where the elements must be small from the first mesh on. That mesh is
    solved at `first_orders`. A problem that needs a finer one is a hard one, and gets all three.
    """
    with one_thread():
        refiner = PlaneRefiner(problem, measure, accuracy, mesher, solver, spots)
        refiner.first_orders = first_orders
        quantities, field, steps = converge(refiner, accuracy)
    return Solution(quantities, (field,), steps)


def first_field(
    problem: Problem,
    order: int,
    accuracy: Accuracy,
    mesher: Mesher | None,
    solver: Solver,
    spots: Sequence[Spot],
) -> Field:
    """Return the field at one order on the mesh with which `solve_problem` would start."""
    with one_thread():
        return PlaneRefiner(problem, lambda _: {}, accuracy, mesher, solver, spots).solve(order)[0]


class PlaneRefiner:
    """The current mesh of one body, and the sizes that made it."""

    first_orders: tuple[int, ...] = ORDERS
    later_orders: tuple[int, ...] = ORDERS
    most_meshes = 8

    def __init__(
        self,
        problem: Problem,
        measure: Callable[[Field], Estimates],
        accuracy: Accuracy,
        mesher: Mesher | None,
        solver: Solver,
        spots: Sequence[Spot],
    ) -> None:
        self._problem, self._measure, self._accuracy = problem, measure, accuracy
        self._mesher = mesher or partial(mesh_outline, problem.outline, vertices=problem.points)
        self.most_unknowns = accuracy.max_unknowns
        self._solver, self._singularities = solver, find_singularities(problem)
        self._refinement = Refinement(spots=tuple(spots))
        self._is_first = True
        self._mesh = self._mesher(self._graded())

    @property
    def orders(self) -> tuple[int, ...]:
        return self.first_orders if self._is_first else self.later_orders

    @property
    def mesh(self) -> Mesh:
        """The mesh that is solved next."""
        return self._mesh

    def solve(self, order: int) -> tuple[Field, int, Estimates]:
        field = self._solver(self._problem, self._mesh, order, self._singularities)
        estimates = self._measure(field if order == self.orders[-1] else field.draft())
        # A sharp corner's pollution fades too slowly with the order to show in the differences.
        slow = (0 < s.exponent < 1 or s.is_load_kink for s in self._singularities)
        if order == self.orders[-1] and any(slow):
            share = POLLUTION * self._accuracy.tolerance
            estimates = {
                name: replace(found, floor=max(found.floor, share * found.size))
                for name, found in estimates.items()
            }
        return field, field.displacement.size, estimates

    def refine(self, last: Field, misses: Sequence[Miss]) -> bool:
        most, order = self.most_unknowns, self.orders[-1]
        if count_unknowns(self._mesh, order) > most:
            return False
        # At first only the places that miss are refined, which keeps a large part affordable.
        local, self._is_first = self._is_first, False
        local = local and all(_is_local(last, at, miss) for at, miss in misses if miss > 1)
        unplaced = (max(_shrink(miss), 0.5) for at, miss in misses if at is None)
        scale = self._refinement.scale * min(unplaced, default=1.0 if local else 0.8)
        spots = (*self._refinement.spots, *_finer_spots(last, misses))
        if local:
            spots += _round_about(last.space.mesh, {at for at, miss in misses if at and miss > 1})
        self._refinement = Refinement(scale, spots)
        try:
            self._mesh = self._mesher(self._graded())
        except InputError:
            return False
        return count_unknowns(self._mesh, order) <= most

    def _graded(self) -> Refinement:
        """Return the sizes, with small elements at the singular points and on small bores."""
        scale, tolerance = self._refinement.scale, self._accuracy.tolerance
        poles = (s for s in self._singularities if s.exponent < 1 or s.is_load_kink)
        graded = self._refinement.with_spots(
            (s.point, scale**3 * s.element_size(tolerance)) for s in poles
        )
        if not self._problem.elasticity.axisymmetric:
            return graded
        return graded.with_spots(
            (point, scale * size) for point, size in _bores(self._problem.outline)
        )


def _bores(outline: Outline) -> Iterator[Spot]:
    """Yield sizes along the edges that face the axis, which curve round it as a hole does."""
    for edge in (*outline.edges, *(outline.interfaces if isinstance(outline, Composite) else ())):
        finest = _FINEST_BORE * outline.size
        t = np.linspace(0, 1, 3 + int(edge.curve.length / finest))
        points, facing = edge.curve.points(t), -edge.curve.tangents(t)[:, 1]
        chosen = (facing > 0.1) & (points[:, 0] > 1e-9 * outline.size)
        sizes = np.maximum(_BORE * points[chosen, 0] / facing[chosen], finest)
        # One source in each half of an element is enough.
        halves = np.floor(np.cumsum(2 * edge.curve.length / len(t) / sizes))
        for index in np.unique(halves, return_index=True)[1]:
            yield as_point(points[chosen][index]), float(sizes[index])


def _as_doubtful(field: Field, corner: Point, miss: float) -> set[Point]:
    """Return a corner whose doubt misses the tolerance, and the others that may do so next."""
    # The borders of a contact are costly to refine, so only those of one sort go together.
    sorts = {s.point: s.place * s.is_cusp for s in field.singularities}
    alike = (c for c in corners_of(field) if sorts[c.singularity.point] == sorts[corner])
    doubts = {c.singularity.point: c.doubt for c in alike if c.radius}
    allowed = doubts.get(corner, math.inf) / miss
    return {corner, *(point for point, doubt in doubts.items() if doubt > allowed / 2)}


def _shrink(miss: float) -> float:
    return min(max(0.7 * math.pow(miss, -1 / 3), 0.25), 0.55)


def _is_local(field: Field, point: Point | None, miss: float) -> bool:
    """Say whether a miss is slight and has a place, and one where the field is smooth."""
    if point is None or miss > _SLIGHT:
        return False
    reach = 3 * field.space.mesh.size_near(point)
    return all(math.dist(point, s.point) > reach for s in field.singularities)


def _round_about(mesh: Mesh, points: set[Point]) -> tuple[Spot, ...]:
    """Return smaller sizes for the elements near some points, whose error reaches them."""
    near = np.zeros(len(mesh.sizes), dtype=bool)
    for point in points:
        near |= norm(mesh.centres - point) < mesh.size_near(point) + 1.5 * mesh.sizes
    return tuple(
        (as_point(mesh.centres[i]), _ROUND_ABOUT * mesh.sizes[i]) for i in near.nonzero()[0]
    )


def _finer_spots(field: Field, misses: Sequence[Miss]) -> list[Spot]:
    """Return smaller elements for each place where an estimate missed its tolerance."""
    mesh = field.space.mesh
    corners = {
        c.singularity.point for c in corners_of(field) if c.unbounded or c.radius or c.is_steep
    }
    joints = mesh.points[field.space.joints]
    at_vertices = np.zeros(len(mesh.points))
    np.maximum.at(at_vertices, mesh.triangles, mesh.sizes[:, None])

    def size_at_vertex(point: Point) -> float:
        return float(at_vertices[field.space.vertex_at(point)])

    worst: dict[Point, float] = {}
    for point, miss in misses:
        if point is not None:
            worst[point] = max(miss, worst.get(point, 0))
    spots = []
    for point, miss in worst.items():
        # At a corner or a jump of curvature, the error falls only as fast as the elements shrink.
        if point in corners:
            shrink = min(max(0.1 / miss, 1e-3), 0.1)
            spots += [
                (c, shrink * size_at_vertex(c)) for c in sorted(_as_doubtful(field, point, miss))
            ]
            continue
        size = mesh.size_near(point)
        spots.append((point, 0.6 * _shrink(miss) * size))
        for joint in map(as_point, joints[norm(joints - point) < size]):
            spots.append((joint, size_at_vertex(joint) * min(max(0.2 / miss, 0.02), 0.1)))
        # Beside a corner, the field varies over the distance to it.
        if (gap := min((math.dist(point, c) for c in corners), default=size)) < size:
            finer = max(gap / 10, size / 100)
            spots += [(c, finer) for c in corners if math.dist(point, c) == gap]
    return spots
