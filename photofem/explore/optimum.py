"""The best design within bounds and constraints, confirmed on a finer solve."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from photofem.arrays import Floats
from photofem.cases.case import Case
from photofem.errors import InputError
from photofem.explore.designs import Job, Outcome, Plan
from photofem.explore.findings import Optimum, Standing
from photofem.explore.goals import START, Goal
from photofem.explore.search import RESOLUTION, Score, search
from photofem.explore.variables import (
    Design,
    Variable,
    check_distinct,
    plain_keys,
    show_design,
    with_design,
)
from photofem.explore.workers import Runner

_FINER = 10
_FINEST = 1e-7
_MOST_CONDITIONS = 200


@dataclass(frozen=True)
class Task:
    """The variables to move, and the goals: the objective, then the constraints.

    A design is judged by the worst that it does under all the `conditions`.
    """

    case: Case
    variables: tuple[Variable, ...]
    goals: tuple[Goal, ...]
    conditions: Plan

    def __post_init__(self) -> None:
        check_distinct(self.case, (*self.variables, *self.conditions.variables))
        for variable in self.variables:
            if variable.span is None or variable.whole:
                raise InputError(
                    f"--vary {variable.key}: a search needs the bounds of a key that can take any "
                    "number, as in geometry.depth=9:12. Try separate values with `photofem sweep`."
                )
            if variable.key == "model.tolerance":
                raise InputError("--vary model.tolerance: this is not a part of the design.")
        if self.conditions.count > _MOST_CONDITIONS:
            raise InputError(
                f"--over: {self.conditions.count} conditions. Allowed: up to {_MOST_CONDITIONS}."
            )

    def design_at(self, point: Floats) -> Design:
        """Return the design at a point of the unit cube, rounded so that it can be typed."""
        design = {}
        for variable, fraction in zip(self.variables, point.tolist(), strict=True):
            low, high = variable.at(0), variable.at(1)
            value = round(variable.at(fraction), 4 - math.floor(math.log10(high - low)))
            design[variable.key] = min(max(value, low), high) if 0 <= fraction <= 1 else value
        return design

    def own_value(self, variable: Variable) -> object:
        """Return a variable's value in the case as given; a list where its items differ."""
        values = [self.case.value_of(key) for key in plain_keys(self.case, variable.key)]
        values = list(values[0]) if isinstance(values[0], tuple) else values
        return values[0] if len(set(values)) == 1 else values

    def start(self) -> Floats:
        """Return the point of the cube that is nearest to the case as given."""
        point = []
        for variable in self.variables:
            own, low, high = self.own_value(variable), variable.at(0), variable.at(1)
            point.append((own - low) / (high - low) if isinstance(own, float) else 0.5)
        return np.clip(point, 0, 1)

    def refusal(self, point: Floats) -> str:
        """Return why the design at a point is impossible under some condition, if it is."""
        try:
            for condition in self.conditions:
                with_design(self.case, {**self.design_at(point), **condition})
        except InputError as error:
            return str(error)
        return ""

    def stops(self, point: Floats) -> dict[str, str]:
        """Return, for each key that can go no further, what stops it."""
        stops = {}
        for variable, x, axis in zip(self.variables, point, np.eye(len(point)), strict=True):
            near = 5 * RESOLUTION
            if not near < x < 1 - near:
                stops[variable.key] = f"the {'lower' if x < 0.5 else 'upper'} bound"
            elif self.refusal(point + near * axis) or self.refusal(point - near * axis):
                stops[variable.key] = "impossible shapes"
        return stops


class _Solver:
    """Solves designs under every condition, each of them once."""

    def __init__(self, task: Task, runner: Runner, advance: Callable[[], None]) -> None:
        self._job = Job.of(task.case, task.conditions.variables)
        self._conditions, self._runner, self._advance = list(task.conditions), runner, advance
        self.solved: dict[str, Outcome] = {}

    def __call__(self, designs: Sequence[Design]) -> list[list[Outcome]]:
        rows = [[{**design, **one} for one in self._conditions] for design in designs]
        missing = {repr(one): one for row in rows for one in row if repr(one) not in self.solved}
        for one, answer in self._runner.run(self._job, missing.values()):
            self.solved[repr(one)] = Outcome.of(answer)
            self._advance()
        return [[self.solved[repr(one)] for one in row] for row in rows]


def optimize(task: Task, runner: Runner, most_steps: int, advance: Callable[[], None]) -> Optimum:
    """Search, then solve the best design and the case as given again, more finely."""
    solve = _Solver(task, runner, advance)
    [start] = solve([{}])
    for condition, outcome in zip(task.conditions, start, strict=True):
        if outcome.failure is not None:
            under = f" at {show_design(condition)}" if condition else ""
            raise InputError(f"the case as given cannot be solved{under}: {outcome.reason}")
    goals = [goal.bound_to(start) for goal in task.goals]
    tolerance = task.case.model.tolerance
    tried: dict[str, Score] = {}
    troubles: dict[str, str] = {}

    def scores(points: Sequence[Floats]) -> list[Score | None]:
        designs = [task.design_at(point) for point in points]
        found: list[Score | None] = []
        for design, outcomes in zip(designs, solve(designs), strict=True):
            if unusable := [q for goal in goals if not (q := goal.worst(outcomes)).is_good]:
                troubles[show_design(design)] = unusable[0].note
                found.append(None)
            else:
                found.append(score := _score(goals, outcomes, start, tolerance))
                tried[repr(design)] = score
        return found

    point, settled = search(lambda x: not task.refusal(x), scores, task.start(), most_steps)
    if point is None:
        cause = next(iter(troubles.values()), "") or task.refusal(task.start())
        raise InputError(f"no design within the bounds gives a usable result: {cause}")
    design = task.design_at(point)
    [best] = solve([design])
    finer = {"model.tolerance": _finer_tolerance(tolerance, goals[0], best)}
    fine_start, fine_best = solve([finer, {**design, **finer}])
    fine_start, fine_best = _kept(fine_start, start), _kept(fine_best, best)
    return Optimum(
        design=design,
        own_values={variable.key: task.own_value(variable) for variable in task.variables},
        stops=task.stops(point),
        standings=tuple(
            Standing(goal, goal.worst(fine_start), goal.worst(best), goal.worst(fine_best))
            for goal in goals
        ),
        conditions=task.conditions,
        start_outcomes=tuple(fine_start),
        outcomes=tuple(fine_best),
        history=tuple(score.rank for score in tried.values()),
        finer_tolerance=finer["model.tolerance"],
        solves=len(solve.solved),
        settled=settled,
        troubles=troubles,
    )


def _score(
    goals: Sequence[Goal], outcomes: Sequence[Outcome], start: Sequence[Outcome], tolerance: float
) -> Score:
    """Score a design. A number is met with the error bar to spare, and the start within its own."""
    objective, *constraints = goals
    margins = []
    for goal in constraints:
        own = goal.worst(start)
        size = abs(goal.limit) or abs(own.value or 0) or 1.0
        for found in goal.quantities(outcomes):
            margin = goal.sign * (goal.limit - found.number)
            if goal.limit_text == START:
                margin += own.bound / 2 + 1e-12 * size
            elif found.bound:  # the tolerance is a steadier allowance than the bar
                margin -= max(found.bound, tolerance * abs(found.number))
            margins.append(margin / size)
    costs = [objective.sign * found.number for found in objective.quantities(outcomes)]
    return Score(np.array(costs), np.array(margins))


def _finer_tolerance(tolerance: float, objective: Goal, outcomes: Sequence[Outcome]) -> float:
    """Return a tolerance that the search's own solve did not happen to meet already."""
    worst = objective.worst(outcomes)
    reached = worst.bound / abs(worst.number) if worst.value and worst.error else tolerance
    return float(f"{min(tolerance / _FINER, max(reached / 2, _FINEST)):.2g}")


def _kept(fine: Sequence[Outcome], coarse: Sequence[Outcome]) -> list[Outcome]:
    """Accept a quantity that missed the finer tolerance, if its bar is no wider than before."""
    outcomes = []
    for new, old in zip(fine, coarse, strict=True):
        accepted = {
            name: replace(found, status="converged", note="")
            for name, found in new.quantities.items()
            if (before := old.quantities.get(name))
            and before.is_good
            and not found.is_good
            and found.bound <= before.bound
        }
        outcomes.append(replace(new, quantities={**new.quantities, **accepted}))
    return outcomes
