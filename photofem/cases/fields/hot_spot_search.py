"""Finding the hot spots on a first mesh, converging them, and checking them on the last."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from photofem.cases.fields.hot_spots import Brief, Survey
from photofem.cases.worst import VON_MISES
from photofem.core.quantity import Quantity
from photofem.fem.plane.field import Field
from photofem.fem.plane.refinement import Solution, Spot
from photofem.fem.problem import Problem
from photofem.fem.solid.peaks import mean_name
from photofem.geometry.meshing.mesh import Mesh

_ROUNDS = 3
_SAMPLING = 0.03  # how far below its peak a summit's nodes may read
Value = TypeVar("Value")


@dataclass
class HotSpotSearch:
    """The spots that a case reads, and where its meshes must be fine to read them."""

    brief: Brief
    survey: Survey
    fine_places: list[Spot]
    is_settled: bool = False
    surveyed: Field | None = None

    def already_solved(self, problem: Problem, mesh: Mesh, order: int) -> Field | None:
        """Return the field of the first survey, if it was on this mesh at this order."""
        field = self.surveyed
        if field is None or order != field.space.order:
            return None
        self.surveyed = None
        is_same = np.array_equal(mesh.points, field.space.mesh.points)
        return field if is_same and field.elasticity == problem.elasticity else None

    def settle(self, solve: Callable[[], Solution]) -> Solution:
        """Solve for the spots until the finest field shows no others, and number them by rank."""
        solution = solve()
        if self.is_settled:
            return solution
        for _ in range(_ROUNDS - 1):
            if self._holds(again := Survey.of(solution.fields[0], self.brief), solution.quantities):
                break
            self.survey = again
            solution = solve()
        self.is_settled = True
        return self._ranked(solution)

    def _levels(self, quantities: Mapping[str, Quantity]) -> list[tuple[float, float]]:
        """Return each spot's stress and its error; a singular one keeps the level that ranks it."""
        spots = self.survey.spots
        peaks = (
            quantities[f"hotspot{i}.{spot.peak_name}"] for i, spot in enumerate(spots, start=1)
        )
        return [
            (spot.summit.level if peak.value is None else peak.value, peak.error or 0.0)
            for spot, peak in zip(spots, peaks, strict=True)
        ]

    def _holds(self, again: Survey, quantities: Mapping[str, Quantity]) -> bool:
        """Say whether a new survey finds the same peaks, and none that is higher."""
        if set(again.set_aside) != set(self.survey.set_aside):
            return False
        # A solid is surveyed by its mean through the thickness.
        means = {name: quantities.get(mean_name(name), q) for name, q in quantities.items()}
        pairs = list(zip(self.survey.spots, self._levels(means), strict=True))
        for sign in (False, True):
            old = sorted(
                (level for s, level in pairs if s.compressive == sign and not s.singular),
                reverse=True,
            )
            new = [s.summit.level for s in again.spots if s.compressive == sign and not s.singular]
            if len(old) != len(new) or (old and new[0] > 1.000001 * sum(old[0])):
                return False
            if any(
                abs(level / was - 1) > _SAMPLING for (was, _), level in zip(old, new, strict=True)
            ):
                return False
        equivalent = quantities.get(VON_MISES)
        top = max((summit.level for summit in again.equivalent), default=0.0)
        return equivalent is None or not top > 1.000001 * (equivalent.number + equivalent.bound)

    def _ranked(self, solution: Solution) -> Solution:
        """Number the spots from the highest. Equal ones go tension first, then by position."""
        spots, levels = self.survey.spots, self._levels(solution.quantities)
        ranks: dict[int, float] = {}
        top = error = 0.0  # of the highest spot in the current group of equals
        for index in sorted(range(len(spots)), key=lambda index: -levels[index][0]):
            level, own_error = levels[index]
            if not ranks or top - level > min(error, own_error) + 1e-6 * top:
                top, error = level, own_error
            ranks[index] = -top

        def rank(index: int) -> tuple[float, ...]:
            step = 0.02 * solution.fields[0].space.mesh.extent
            x, y = spots[index].summit.point
            return ranks[index], spots[index].compressive, round(x / step), y

        order = sorted(ranks, key=rank)
        self.survey = replace(self.survey, spots=tuple(spots[index] for index in order))

        def renamed(values: Mapping[str, Value]) -> dict[str, Value]:
            names = {
                name: re.sub(
                    r"^((?:reversed\.)?hotspot)(\d+)(?=\.(?!reaction_))",
                    lambda m: f"{m[1]}{order.index(int(m[2]) - 1) + 1}",
                    name,
                )
                for name in values
            }
            numbers = {
                n: int(m[1]) if (m := re.match(r"hotspot(\d+)", n)) else len(order) + 1
                for n in names.values()
            }
            return {
                names[old]: values[old] for old in sorted(values, key=lambda n: numbers[names[n]])
            }

        steps = tuple(replace(step, values=renamed(step.values)) for step in solution.steps)
        return replace(solution, quantities=renamed(solution.quantities), steps=steps)
