"""Refinement of one linear body: smaller elements at singular points and where a value misses."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from photofem.core.errors import InputError
from photofem.core.quantity import Quantity
from photofem.fem.convergence import Accuracy, Miss, Step, converge
from photofem.fem.estimate import Estimates
from photofem.fem.plane.field import Field
from photofem.fem.plane.space import count_unknowns
from photofem.fem.plane.statics import solve_field
from photofem.fem.problem import Problem
from photofem.fem.singularities import POLLUTION, Singularity, find_singularities
from photofem.fem.threads import one_thread
from photofem.geometry.curves import norm
from photofem.geometry.meshing.mesh import Mesh, mesh_outline
from photofem.geometry.meshing.sizing import Refinement

ORDERS = (4, 5, 6)
Mesher = Callable[[Refinement], Mesh]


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
    solver: Callable[[Problem, Mesh, int, tuple[Singularity, ...]], Field] = solve_field,
    singularities: tuple[Singularity, ...] | None = None,
) -> Solution:
    """Solve a linear problem. Its outline is meshed, unless `mesher` supplies the meshes."""
    found = find_singularities(problem) if singularities is None else singularities
    mesher = mesher or partial(mesh_outline, problem.outline, vertices=problem.points)

    def solve(mesh: Mesh, order: int) -> tuple[Field, Estimates]:
        field = solver(problem, mesh, order, found)
        return field, measure(field)

    with one_thread():
        quantities, field, steps = converge(_Refiner(solve, mesher, found, accuracy), accuracy)
    return Solution(quantities, (field,), steps)


class _Refiner:
    """The current mesh of one body, and the sizes that made it."""

    orders, most_meshes = ORDERS, 7

    def __init__(
        self,
        solve: Callable[[Mesh, int], tuple[Field, Estimates]],
        mesher: Mesher,
        singularities: Sequence[Singularity],
        accuracy: Accuracy,
    ) -> None:
        self._solve, self._mesher = solve, mesher
        self._singularities, self._accuracy = singularities, accuracy
        self._refinement = Refinement()
        self._mesh = mesher(self._graded())

    def solve(self, order: int) -> tuple[Field, int, Estimates]:
        field, estimates = self._solve(self._mesh, order)
        # A sharp corner's pollution fades too slowly with the order to show in the differences.
        if order == self.orders[-1] and any(0 < s.exponent < 1 for s in self._singularities):
            share = POLLUTION * self._accuracy.tolerance
            estimates = {
                name: replace(found, floor=max(found.floor, share * found.size))
                for name, found in estimates.items()
            }
        return field, field.displacement.size, estimates

    def refine(self, last: Field, misses: Sequence[Miss]) -> bool:
        most, order = self._accuracy.max_unknowns, self.orders[-1]
        if 1.3 * count_unknowns(self._mesh, order) > most:
            return False
        self._refinement = _refined(self._refinement, self._mesh, misses)
        try:
            self._mesh = self._mesher(self._graded())
        except InputError:
            return False
        return count_unknowns(self._mesh, order) <= most

    def _graded(self) -> Refinement:
        """Return the sizes, with small elements at the singular points."""
        depth, tolerance = self._refinement.scale**3, self._accuracy.tolerance
        return self._refinement.with_spots(
            (s.point, depth * s.element_size(tolerance)) for s in self._singularities
        )


def _refined(refinement: Refinement, mesh: Mesh, misses: Sequence[Miss]) -> Refinement:
    """Shrink elements everywhere, and more where an estimate missed its tolerance."""
    centres = mesh.points[mesh.triangles].mean(axis=1)
    spots, scale = [], 0.8
    for point, miss in misses:
        shrink = min(max(0.7 * math.pow(miss, -1 / 3), 0.25), 0.55)
        if point is None:
            scale = min(scale, max(shrink, 0.5))
        else:
            scale = min(scale, max(math.sqrt(shrink), 0.6))
            spots.append(
                (point, 0.8 * shrink * float(mesh.sizes[np.argmin(norm(centres - point))]))
            )
    return Refinement(refinement.scale * scale, refinement.spots).with_spots(spots)
