"""What an optimisation found, and whether it can be relied on."""

from collections.abc import Mapping
from dataclasses import dataclass

from photofem.core.quantity import Quantity
from photofem.explore.designs import Outcome, Plan
from photofem.explore.optimization.goals import START, Goal
from photofem.explore.variables import Design


@dataclass(frozen=True)
class Standing:
    """A goal's worst value: in the case as given, as the search saw it, and on the finer solve."""

    goal: Goal
    start: Quantity
    searched: Quantity
    optimum: Quantity

    @property
    def is_confirmed(self) -> bool:
        """Whether the finer solve bears out the search's."""
        apart = abs(self.optimum.number - self.searched.number)
        return self.optimum.is_good and apart <= self.optimum.bound + self.searched.bound

    @property
    def limit(self) -> float:
        """A constraint's limit. The limit `start` is taken from the finer solve, if it has one."""
        return (self._is_relative and self.start.value) or self.goal.limit

    @property
    def _is_relative(self) -> bool:
        return self.goal.limit_text == START

    @property
    def holds(self) -> bool:
        """Whether the limit is met: with the error bar to spare, or `start` within the bars."""
        excess = self.goal.sign * (self.optimum.number - self.limit)
        if self._is_relative:
            slack = self.start.bound + self.optimum.bound + self.searched.bound
            return excess <= slack + 1e-12 * abs(self.limit)
        return excess + self.optimum.bound <= 0

    @property
    def gain(self) -> Quantity:
        """How much better than the start the optimum is, in per cent of the start."""
        start, best = self.start, self.optimum
        if not (start.is_good and best.is_good and abs(start.number) > start.bound):
            return Quantity(None, None, "%", "unconverged", "there is no value to compare with.")
        gain = self.goal.sign * (start.number - best.number) / abs(start.number)
        error = best.bound + abs(best.number / start.number) * start.bound
        error /= abs(start.number) - start.bound
        return Quantity(100 * gain, 100 * error, "%", "converged" if error else "exact")


@dataclass(frozen=True)
class Optimum:
    """The best design found. `standings` are the objective's, then the constraints'.

    The outcomes are the finer solves, one for each condition. `history` ranks the designs in the
    order tried, and `troubles` says why some gave no result.
    """

    design: Design
    own_values: Design
    stops: Mapping[str, str]
    standings: tuple[Standing, ...]
    conditions: Plan
    start_outcomes: tuple[Outcome, ...]
    outcomes: tuple[Outcome, ...]
    history: tuple[tuple[float, float], ...]
    finer_tolerance: float
    solves: int
    settled: bool
    troubles: Mapping[str, str]

    @property
    def is_confirmed(self) -> bool:
        """Whether the finer solve bears out every value."""
        return all(standing.is_confirmed for standing in self.standings)

    @property
    def worst_condition(self) -> Design:
        """The condition under which the best design does worst."""
        goal = self.standings[0].goal
        costs = [goal.sign * goal.worst([outcome]).number for outcome in self.outcomes]
        return list(self.conditions)[costs.index(max(costs))]

    @property
    def is_feasible(self) -> bool:
        """Whether every constraint holds."""
        return all(standing.holds for standing in self.standings[1:])

    @property
    def is_good(self) -> bool:
        """Whether the search came to rest on a confirmed design that meets the constraints."""
        return self.settled and self.is_confirmed and self.is_feasible
