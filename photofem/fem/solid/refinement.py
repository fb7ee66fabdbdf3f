"""Refinement of a prism: that of its plane mesh, with more terms through the thickness."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

from photofem.fem.convergence import Accuracy, Miss, converge
from photofem.fem.estimate import Estimates
from photofem.fem.plane.field import Field
from photofem.fem.plane.refinement import (
    Mesher,
    PlaneRefiner,
    Solution,
    Solver,
    Spot,
    solve_problem,
)
from photofem.fem.plane.space import count_unknowns
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity
from photofem.fem.solid.field import SolidField
from photofem.fem.solid.peaks import with_means
from photofem.fem.solid.system import ITERATION_ERROR, solve_body
from photofem.fem.solid.thickness import Prism
from photofem.fem.threads import one_thread
from photofem.geometry.meshing.mesh import Mesh


def converge_body(
    problem: Problem,
    measure: Callable[[Field], Estimates],
    accuracy: Accuracy,
    mesher: Mesher | None = None,
    solver: Solver = solve_body,
    spots: Sequence[Spot] = (),
) -> Solution:
    """Solve a linear problem in any state, with the arguments of `solve_problem`."""
    if problem.elasticity.state != "solid":
        return solve_problem(problem, measure, accuracy, mesher, solver, spots)
    with one_thread():
        refiner = _SolidRefiner(problem, measure, accuracy, mesher, solver, spots)
        quantities, field, steps = converge(refiner, accuracy)
    return Solution(quantities, (field,), steps)


class _SolidRefiner:
    """Each order has more terms than the one before, so the error bound covers both."""

    most_meshes = 5

    def __init__(
        self,
        problem: Problem,
        measure: Callable[[Field], Estimates],
        accuracy: Accuracy,
        mesher: Mesher | None,
        solver: Solver,
        spots: Sequence[Spot],
    ) -> None:
        self._prism, self._most = Prism.of(problem, accuracy.tolerance), accuracy.max_unknowns

        def solve(_: Problem, mesh: Mesh, order: int, points: tuple[Singularity, ...]) -> Field:
            return solver(self._prism, mesh, order, points)

        self._plane = PlaneRefiner(
            problem, lambda field: with_means(measure(field)), accuracy, mesher, solve, spots
        )
        # A large part starts one order lower, with about half the unknowns.
        mesh, (low, middle, high) = self._plane.mesh, self._plane.orders
        if count_unknowns(mesh, high) > self._plane_limit(mesh, high):
            self._plane.first_orders = self._plane.later_orders = low - 1, middle - 1, high - 1

    def _plane_limit(self, mesh: Mesh, order: int) -> int:
        """A node has three unknowns for each term, where a plane one has two in all."""
        return int(self._most / (1.5 * self._prism.terms(mesh, order).count))

    @property
    def orders(self) -> tuple[int, ...]:
        return self._plane.orders

    def solve(self, order: int) -> tuple[Field, int, Estimates]:
        field, _, estimates = self._plane.solve(order)
        share = ITERATION_ERROR * self._prism.tolerance
        estimates = {n: replace(e, floor=e.floor + share * e.size) for n, e in estimates.items()}
        return field, cast(SolidField, field).amplitudes.size, estimates

    def refine(self, last: Field, misses: Sequence[Miss]) -> bool:
        self._prism = replace(self._prism, refinements=self._prism.refinements + 1)
        self._plane.most_unknowns = self._plane_limit(last.space.mesh, last.space.order)
        return self._plane.refine(last, misses)
