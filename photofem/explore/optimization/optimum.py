"""The best design within bounds and constraints, confirmed on a finer solve."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.quantity import Quantity
from photofem.explore.designs import Job, Outcome
from photofem.explore.optimization.findings import Optimum, Standing
from photofem.explore.optimization.goals import START, Goal
from photofem.explore.optimization.search import Score, search
from photofem.explore.optimization.task import Task
from photofem.explore.runners.pool import Runner
from photofem.explore.variables import Design, show_design

_FINER = 10  # the confirming solve divides the tolerance by this at least
_FINEST = 1e-6


class _Solver:
    """Solves designs under every condition, each of them once."""

    def __init__(self, task: Task, runner: Runner, advance: Callable[[], None]) -> None:
        self._task, self._job = task, Job.of(task.case, task.conditions.variables)
        self._conditions, self._runner, self._advance = list(task.conditions), runner, advance
        self.solved: dict[str, Outcome] = {}

    def __call__(self, designs: Sequence[Design]) -> list[list[Outcome]]:
        rows = [[{**design, **one} for one in self._conditions] for design in designs]
        missing = {repr(one): one for row in rows for one in row if repr(one) not in self.solved}
        for one, answer in self._runner.run(self._job, missing.values()):
            outcome = Outcome.of(answer)
            quantities = {**self._task.as_quantities(one), **outcome.quantities}
            self.solved[repr(one)] = (
                replace(outcome, quantities=quantities) if outcome.quantities else outcome
            )
            self._advance()
        return [[self.solved[repr(one)] for one in row] for row in rows]


def find_optimum(
    task: Task, runner: Runner, most_steps: int, advance: Callable[[], None]
) -> Optimum:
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
    finer = {"model.tolerance": _finer_tolerance(tolerance, [goal.worst(best) for goal in goals])}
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


def _finer_tolerance(tolerance: float, found: Sequence[Quantity]) -> float:
    """Return a tolerance that the search's own solve did not happen to meet already."""
    reached = max((q.bound / abs(q.number) for q in found if q.value), default=0) or tolerance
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
