"""Refining the mesh until every quantity meets the tolerance, with a bound on its error."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from photofem.arrays import Point
from photofem.errors import InputError
from photofem.fem.field import Field
from photofem.fem.problem import Problem
from photofem.fem.quantity import Quantity, Reading, Status, error_bound
from photofem.fem.singularities import POLLUTION, Singularity, find_singularities
from photofem.fem.space import count_unknowns
from photofem.fem.statics import solve_field
from photofem.geometry.curves import norm
from photofem.geometry.mesh import Mesh, mesh_outline
from photofem.geometry.sizing import Refinement
from photofem.limits import REFINED_UNKNOWNS

ORDERS = (4, 5, 6)
_MESHES = 7
_ROUND_OFF = 1e-9

Readings = dict[str, Reading]
Mesher = Callable[[Refinement], Mesh]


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


@dataclass(frozen=True)
class Solution:
    """Quantities, the finest field of each body, and the solves that led to them."""

    quantities: Mapping[str, Quantity]
    fields: tuple[Field, ...]
    steps: tuple[Step, ...]


def solve_problem(
    problem: Problem,
    measure: Callable[[Field], Readings],
    accuracy: Accuracy,
    mesher: Mesher | None = None,
    solver: Callable[[Problem, Mesh, int, tuple[Singularity, ...]], Field] = solve_field,
    singularities: tuple[Singularity, ...] | None = None,
) -> Solution:
    """Solve a linear problem. Its outline is meshed, unless `mesher` supplies the meshes."""
    found = find_singularities(problem) if singularities is None else singularities

    def solve(mesh: Mesh, order: int) -> tuple[Field, Readings]:
        field = solver(problem, mesh, order, found)
        return field, measure(field)

    mesher = mesher or partial(mesh_outline, problem.outline, vertices=problem.points)
    return converge(solve, mesher, accuracy, found)


def converge(
    solve: Callable[[Mesh, int], tuple[Field, Readings]],
    mesher: Mesher,
    accuracy: Accuracy,
    singularities: Sequence[Singularity] = (),
) -> Solution:
    """Solve at three orders on ever finer meshes, until the governing readings settle."""
    steps: list[Step] = []
    quantities: dict[str, Quantity] = {}
    refinement = Refinement()
    mesh = mesher(_graded(refinement, singularities, accuracy))
    for number in range(1, _MESHES + 1):
        for order in ORDERS:
            field, readings = solve(mesh, order)
            values = {name: reading.value for name, reading in readings.items()}
            steps.append(Step(number, order, field.displacement.size, values))
        # A sharp corner's pollution fades too slowly with the order to show in the differences.
        if any(0 < singularity.exponent < 1 for singularity in singularities):
            share = POLLUTION * accuracy.tolerance
            readings = {
                n: replace(r, floor=max(r.floor, share * _size(r))) for n, r in readings.items()
            }
        quantities, misses = assess(readings, steps, quantities, accuracy)
        if not misses or number == _MESHES:
            break
        refinement = _refined(
            refinement, mesh, [(readings[name].at, miss) for name, miss in misses.items()]
        )
        if (
            finer := _affordable(
                mesher, _graded(refinement, singularities, accuracy), mesh, accuracy
            )
        ) is None:
            break
        mesh = finer
    return Solution(quantities, (field,), tuple(steps))


def assess(
    readings: Readings, steps: Sequence[Step], coarser: Mapping[str, Quantity], accuracy: Accuracy
) -> tuple[dict[str, Quantity], dict[str, float]]:
    """Bound the last of three solves; `coarser` holds what the mesh before gave.

    Returns the quantities, and by what factor each governing reading misses the tolerance.
    """
    errors = {
        name: _error(
            reading, [step.values.get(name, 0.0) for step in steps[-3:]], coarser.get(name)
        )
        for name, reading in readings.items()
    }
    misses = {
        name: errors[name] / allowed
        for name, reading in readings.items()
        if reading.governs
        and not (reading.singular or reading.doubt or reading.exact)
        and errors[name] > (allowed := max(accuracy.tolerance * _size(reading), 1e-300))
    }
    quantities = {
        name: _quantity(
            reading, errors[name], name in misses if reading.governs else bool(misses), steps[-1]
        )
        for name, reading in readings.items()
    }
    return quantities, misses


def _size(reading: Reading) -> float:
    return max(abs(reading.value), reading.scale)


def _error(reading: Reading, values: Sequence[float], coarser: Quantity | None) -> float:
    error = max(error_bound(values), reading.floor, _ROUND_OFF * _size(reading))
    if coarser is not None and coarser.value is not None:
        # Two bounds on one number must overlap.
        error = max(error, abs(reading.value - coarser.value) - coarser.bound)
    return error


def _quantity(reading: Reading, error: float, missed: bool, last: Step) -> Quantity:
    if reading.exact:
        return Quantity.exact(reading.value, reading.unit)
    if reading.singular:
        return Quantity(None, None, reading.unit, "singular", reading.singular, reading.at)
    if not math.isfinite(reading.value + error):
        note = "it is not defined for this load and shape."
        return Quantity(None, None, reading.unit, "unconverged", note, reading.at)
    note = reading.doubt
    if missed and not note:
        note = (
            f"the tolerance was not met with {last.unknowns:,} unknowns on mesh {last.mesh}. "
            "Loosen model.tolerance, raise model.max_unknowns, or read further from sharp corners "
            "and loads."
        )
    status: Status = "unconverged" if note else "converged"
    return Quantity(reading.value, error, reading.unit, status, note, reading.at)


def _graded(
    refinement: Refinement, singularities: Sequence[Singularity], accuracy: Accuracy
) -> Refinement:
    depth = refinement.scale**3
    return refinement.with_spots(
        (s.point, depth * s.element_size(accuracy.tolerance)) for s in singularities
    )


def _refined(
    refinement: Refinement, mesh: Mesh, misses: Sequence[tuple[Point | None, float]]
) -> Refinement:
    """Shrink elements everywhere, and more where a reading missed its tolerance."""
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


def _affordable(
    mesher: Mesher, refinement: Refinement, mesh: Mesh, accuracy: Accuracy
) -> Mesh | None:
    """Return the next mesh, or None if it would pass a limit."""
    if 1.3 * count_unknowns(mesh, ORDERS[-1]) > accuracy.max_unknowns:
        return None
    try:
        finer = mesher(refinement)
    except InputError:
        return None
    return finer if count_unknowns(finer, ORDERS[-1]) <= accuracy.max_unknowns else None
