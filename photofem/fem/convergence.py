"""The refinement loop of every solver, and the bound that it puts on each quantity's error."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

from photofem.core.arrays import Point
from photofem.core.limits import REFINED_UNKNOWNS
from photofem.core.quantity import Quantity, Status
from photofem.fem.estimate import Estimate, Estimates

_ROUND_OFF = 1e-7
_NEAR_MISS = 0.5  # of the tolerance: a wider bar is refined too, if the mesh is made again anyway
_SLOWEST = 10.0  # the most times that the last step between orders is counted
_SPARE = 0.2  # of the tolerance: a bar this narrow costs no refinement
_CONTRADICTED = "a finer mesh gave another value. Loosen model.tolerance."

Solved = TypeVar("Solved")
Miss = tuple[Point | None, float]
"""Where an estimate missed the tolerance, if it has a place, and by what factor."""


@dataclass(frozen=True)
class Accuracy:
    """The relative tolerance, and the size at which to give up on it."""

    tolerance: float = 0.002
    max_unknowns: int = REFINED_UNKNOWNS


@dataclass(frozen=True)
class Step:
    """One solve on the way to a solution: on which mesh (from 1), and what it read."""

    mesh: int
    order: int
    unknowns: int
    values: Mapping[str, float]


class Refiner(Protocol[Solved]):
    """A problem on its current mesh, which it can solve at any order and make finer."""

    @property
    def orders(self) -> tuple[int, ...]:
        """The two or three polynomial orders to solve the current mesh at, lowest first."""

    @property
    def most_meshes(self) -> int:
        """How many meshes to try."""

    def solve(self, order: int) -> tuple[Solved, int, Estimates]:
        """Return the solved state, its number of unknowns, and the estimates taken from it."""

    def refine(self, last: Solved, misses: Sequence[Miss]) -> bool:
        """Move to a finer mesh. Return False if that would pass a limit of size."""


def converge(
    refiner: Refiner[Solved], accuracy: Accuracy
) -> tuple[dict[str, Quantity], Solved, tuple[Step, ...]]:
    """Solve at several orders on ever finer meshes, until the estimates settle.

    Returns the quantities, the solved state that they are from, and every step on the way. If no
    mesh meets the tolerance, they are from the one that came nearest: round-off grows with
    refinement, so that need not be the last.
    """
    steps: list[Step] = []
    quantities: dict[str, Quantity] = {}
    best: tuple[tuple[int, float], dict[str, Quantity], Solved] | None = None
    for number in range(1, refiner.most_meshes + 1):
        for order in refiner.orders:
            solved, unknowns, estimates = refiner.solve(order)
            values = {name: estimate.value for name, estimate in estimates.items()}
            steps.append(Step(number, order, unknowns, values))
        quantities, misses = assess(estimates, steps, quantities, accuracy)
        shortfall = len(misses), sum(map(math.log, misses.values()))
        if best is None or shortfall <= best[0]:
            best = shortfall, quantities, solved
        if not misses or number == refiner.most_meshes:
            break
        # What barely met the tolerance would miss it by chance on the next mesh.
        places = [
            (estimate.weak_at or estimate.at, max(by, 1.0))
            for name, estimate in estimates.items()
            if (by := _miss(estimate, quantities[name].bound, accuracy))
            > (1 if estimate.at is None else _NEAR_MISS)
        ]
        if not refiner.refine(solved, places):
            break
    assert best is not None
    kept = {name: _reaching(q, quantities.get(name, q)) for name, q in best[1].items()}
    return kept, best[2], tuple(steps)


def _reaching(kept: Quantity, finer: Quantity) -> Quantity:
    """Return a quantity whose bound reaches a finer mesh's value, unless that is too unsure."""
    if kept.status == "exact" or kept is finer:
        return kept
    if finer.status == "singular":
        return finer
    gap = abs(kept.number - finer.number)
    if gap > kept.bound and gap >= finer.bound:
        return replace(kept, error=gap, status="unconverged", note=kept.note or _CONTRADICTED)
    return kept


def assess(
    estimates: Estimates, steps: Sequence[Step], coarser: Mapping[str, Quantity], accuracy: Accuracy
) -> tuple[dict[str, Quantity], dict[str, float]]:
    """Bound the last of the solves on one mesh; `coarser` holds what the mesh before gave.

    Returns the quantities, and by what factor each estimate misses the tolerance.
    """
    solves = [step.values for step in steps if step.mesh == steps[-1].mesh]
    errors = {
        name: _error(estimate, [s.get(name, 0.0) for s in solves], coarser.get(name), accuracy)
        for name, estimate in estimates.items()
    }
    misses = {
        name: by
        for name, estimate in estimates.items()
        if (by := _miss(estimate, errors[name], accuracy)) > 1
    }
    quantities = {
        name: _quantity(estimate, errors[name], name in misses, steps[-1])
        for name, estimate in estimates.items()
    }
    return quantities, misses


def _miss(estimate: Estimate, error: float, accuracy: Accuracy) -> float:
    """Return an error over the one allowed; 0 where refinement is not asked to lessen it."""
    if estimate.singular or estimate.doubt or estimate.exact:
        return 0.0
    return error / max(estimate.allowed(accuracy.tolerance), 1e-300)


def _error(
    estimate: Estimate, values: Sequence[float], coarser: Quantity | None, accuracy: Accuracy
) -> float:
    floor = max(estimate.floor, min(_ROUND_OFF, accuracy.tolerance / 2) * estimate.size)
    error = max(error_bound(values), floor)
    if len(values) == 2:
        # No third value guards against a chance agreement, so the bar is wider while it can be.
        widest = _SLOWEST * abs(values[1] - values[0])
        error = max(error, min(widest, _SPARE * accuracy.tolerance * estimate.size))
    if coarser is None or coarser.value is None:
        return error
    moved = abs(estimate.value - coarser.value)
    if coarser.status == "converged" and _miss(estimate, error, accuracy) > 1:
        # A new mesh can be less lucky at the lower orders, but the old bound still holds.
        error = min(error, max(moved + coarser.bound, floor))
    # A value outside the old bound shows that a mesh can mislead, and it may be this one.
    return max(error, moved) if moved > coarser.bound else error


def _quantity(estimate: Estimate, error: float, missed: bool, last: Step) -> Quantity:
    if estimate.exact:
        return replace(Quantity.exact(estimate.value, estimate.unit), note=estimate.doubt)
    if estimate.singular:
        return Quantity(None, None, estimate.unit, "singular", estimate.singular, estimate.at)
    if not math.isfinite(estimate.value + error):
        note = "it is not defined for this load and shape."
        return Quantity(None, None, estimate.unit, "unconverged", note, estimate.at)
    note = estimate.doubt
    if missed and not note:
        note = (
            f"the tolerance was not met with {last.unknowns:,} unknowns on mesh {last.mesh}. "
            "Loosen model.tolerance, raise model.max_unknowns, or read further from sharp corners "
            "and loads."
        )
    status: Status = "unconverged" if note else "converged"
    return Quantity(estimate.value, error, estimate.unit, status, note, estimate.at)


def error_bound(values: Sequence[float]) -> float:
    """Bound the error of the last of two or three values from ever better solves.

    The last step is counted three times, which covers convergence as slow as order⁻² (a crack's).
    The step before it guards against two values that agree by chance. Steps that keep their
    direction and barely shrink are summed as a geometric series, up to ten of them.

    >>> round(error_bound([10.3, 10.03, 10.0]), 3), round(error_bound([5, 7.07, 10]), 1)
    (0.09, 29.3)
    """
    last = values[-1] - values[-2]
    earlier = values[-2] - values[-3] if len(values) > 2 else 0.0
    factor = 3.0
    if earlier * last > 0:
        ratio = min(last / earlier, 0.99)
        factor = min(max(factor, 1.5 * ratio / (1 - ratio)), _SLOWEST)
    return max(factor * abs(last), 0.3 * abs(earlier))
