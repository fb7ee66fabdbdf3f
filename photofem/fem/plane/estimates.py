"""Estimates from a field: peaks along edges, values at points, and reactions."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from photofem.core.arrays import Bools, Floats, Point
from photofem.core.limits import SMALLEST_FEATURE
from photofem.fem.estimate import Estimate
from photofem.fem.plane.element import lobatto, side_shapes
from photofem.fem.plane.field import Field
from photofem.fem.plane.space import Sides
from photofem.fem.singularities import Singularity
from photofem.fem.stress import Stress
from photofem.geometry.curves import as_point, norm
from photofem.geometry.outline import Names

Measure = Callable[[Stress], Floats]
_SAMPLED_ORDER = 10
_FINE = np.linspace(0, 1, 401)
_STEPS = 1e-4 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


def tension(stress: Stress) -> Floats:
    """Return the first principal stress."""
    return stress.first


def compression(stress: Stress) -> Floats:
    """Return the second principal stress, with compression positive."""
    return -stress.second


@dataclass(frozen=True, eq=False)
class EdgePoint:
    """A point of an edge: on which element side, how far along it, and its outward normal."""

    point: Point
    normal: Floats
    cell: int
    local: Floats


@dataclass(frozen=True)
class Peak:
    """The largest stress along some edges.

    `places` holds where it is, then the two ends of the stretch where it could as well be.
    """

    field: Field
    measure: Measure
    stress: Estimate
    places: tuple[EdgePoint, ...]
    at_joint: bool

    @property
    def is_tension(self) -> bool:
        """Whether there is a peak to speak of: an edge wholly in compression has none."""
        return self.stress.value > 0.01 * self.stress.scale

    def derive(self, function: Callable[[EdgePoint], float], unit: str) -> Estimate:
        """Return an estimate that depends on where the peak is, with the doubt about that place."""
        value, *others = map(function, self.places)
        floor = max(abs(other - value) for other in others)
        return replace(self.stress, value=value, unit=unit, floor=floor, scale=0.0, governs=False)

    def relative_gradient(self) -> Estimate:
        """Return how fast the stress falls into the body, over the peak: -(dσ/dn)/σ, in 1/mm."""
        cells, local = (
            np.array([p.cell for p in self.places]),
            np.array([p.local for p in self.places]),
        )
        near = self.field.in_cells(cells, local[:, None] + _STEPS)
        values = self.measure(near.stress)[..., None]
        slopes = np.linalg.solve(
            near.points[:, :2] - near.points[:, 2:], values[:, :2] - values[:, 2:]
        )
        gradients = dict(zip(self.places, slopes[..., 0], strict=True))
        estimate = self.derive(lambda p: float(gradients[p] @ p.normal) / self.stress.value, "1/mm")
        # Where the curvature jumps, the gradient of the stress has no single value.
        return replace(
            estimate, floor=max(estimate.floor, 0.5 * abs(estimate.value) * self.at_joint)
        )


@cache
def _to_fine() -> Floats:
    return side_shapes(_SAMPLED_ORDER, _FINE)[0]


def find_peak(
    field: Field,
    names: Names,
    measure: Measure = tension,
    within: tuple[Point, float] | None = None,
) -> Peak:
    """Return the largest value of a measure of stress along the named edges.

    `within`, a centre and a radius, confines the search to that circle.
    """
    sides, samples = field.along(names, lobatto(_SAMPLED_ORDER))
    by_side = measure(Stress(_to_fine() @ samples.stress.components))
    values, singularities = by_side.ravel(), field.singularities
    if within is not None:
        distances = norm(_to_fine() @ samples.points - within[0]).ravel()
        values = np.where(distances <= max(within[1], distances.min()), values, -np.inf)
        singularities = tuple(
            s for s in singularities if math.dist(s.point, within[0]) <= within[1]
        )
    best = int(np.argmax(values))
    (side, step), peak = divmod(best, len(_FINE)), float(values[best])
    joints = field.space.joints[sides.nodes[side, [0, -1]]]
    floor = _visible_error(by_side, sides, side, step)
    if np.isinf(values[max(best - 1, 0) : best + 2]).any():
        # The circle cuts off a rising stress, so the peak is only as good as a point value.
        floor = max(floor, float(field.roughness[sides.cells[side]]))
    elif joints.any():
        # Beside a jump of curvature the stress settles slowly, and alike on both sides of it.
        rough = 0.25 * float(field.roughness[sides.cells[side]])
        wholly_opposite = peak < 1e-6 * rough and samples.stress.difference.min() > rough
        floor = floor if wholly_opposite else max(floor, rough)
    plateau = np.flatnonzero(values >= peak - floor - 1e-9 * abs(peak))
    indices = np.clip([best, plateau[0] - 1, plateau[-1] + 1], 0, len(values) - 1)
    places = _edge_points(field, sides[indices // len(_FINE)], _FINE[indices % len(_FINE)])
    scale = 0.1 * field.typical_stress
    estimate = Estimate(peak, "MPa", floor, scale, at=places[0].point, doubt=field.stress_doubt)
    ends = samples[:, [0, -1]]
    for singularity in singularities:
        if (here := _coincide(field, ends.points, singularity)).any():
            size = float(field.space.mesh.sizes[sides.cells[here.any(axis=1)]].max())
            estimate = _allow_for(singularity, estimate, ends.stress[here], size, measure)
    at_joint = (joints[0] and _FINE[step] < 0.03) or (joints[1] and _FINE[step] > 0.97)
    return Peak(field, measure, estimate, places, bool(at_joint))


def _visible_error(by_side: Floats, sides: Sides, side: int, step: int) -> float:
    """Return half the jump between elements at a peak, plus what its samples may straddle."""
    jumps = np.abs(by_side[1:, 0] - by_side[:-1, -1]) * (sides.chain[1:] == sides.chain[:-1])
    bends = np.abs(np.diff(by_side[side, max(step - 2, 0) : step + 3], 2))
    return float(jumps[max(side - 1, 0) : side + 1].max(initial=0) / 2 + bends.max() / 8)


def _edge_points(field: Field, sides: Sides, s: Floats) -> tuple[EdgePoint, ...]:
    """Return the point at fraction s[i] of side i."""
    (points, normals, _), local = field.space.side_frames(sides, s), sides.local(s)
    return tuple(
        EdgePoint(as_point(points[i, i]), normals[i, i], int(cell), local[i, i])
        for i, cell in enumerate(sides.cells)
    )


def _coincide(field: Field, points: Floats, singularity: Singularity) -> Bools:
    return norm(points - singularity.point) <= SMALLEST_FEATURE * field.space.mesh.extent


def _magnitude(stress: Stress) -> Floats:
    return np.maximum(stress.first, -stress.second)


def _allow_for(
    singularity: Singularity, estimate: Estimate, there: Stress, size: float, measure: Measure
) -> Estimate:
    """Mark an estimate singular if the point, read far below the element's size, would raise it.

    A kink of a fraction of a degree, or a corner that carries no stress, only widens the error.
    A kink scales the stress that is there; a real corner may turn it any way.
    """
    growth = math.pow(1e-8 * singularity.reach / size, singularity.exponent - 1)
    level = abs(estimate.value)
    excess = float((measure if growth < 2 else _magnitude)(there).max()) * growth - level
    if singularity.exponent in (0, 1) or excess > 0.002 * max(level, estimate.scale):
        return replace(estimate, singular=singularity.advice, at=singularity.point)
    return replace(estimate, floor=estimate.floor + max(excess, 0))


def stress_at(field: Field, point: Point, measure: Measure) -> Estimate:
    """Return a measure of stress at a point of the body."""
    cells, samples = field.around(point)
    stress = samples.stress
    values, level = measure(stress), float(_magnitude(stress).max())
    floor = max(float(np.ptp(values)) / 2, 0.1 * float(field.roughness[cells].max()))
    scale = max(level, 0.1 * field.typical_stress)
    # A singular point is judged by the largest stress there, whichever measure is asked for.
    estimate = Estimate(level, "MPa", floor, scale, at=point, doubt=field.stress_doubt)
    for singularity in field.singularities:
        if _coincide(field, np.array(point), singularity):
            size = float(field.space.mesh.sizes[cells].max())
            estimate = _allow_for(singularity, estimate, stress, size, _magnitude)
    return replace(estimate, value=float(values.mean()))


def displacement_at(field: Field, point: Point, axis: int) -> Estimate:
    """Return the displacement along x (0) or y (1) at a point of the body."""
    moved = field.around(point)[1].displacement[0, 0]
    scale = max(float(norm(moved)), 0.01 * float(norm(field.displacement).max()))
    forces = (s for s in field.singularities if s.exponent == 0)
    under = next((s.advice for s in forces if _coincide(field, np.array(point), s)), "")
    singular = under.replace("the stress", "the displacement")
    return Estimate(
        float(moved[axis]),
        "mm",
        0.0,
        scale,
        at=point,
        singular=singular,
        doubt=field.displacement_doubt,
    )


def reaction_estimates(field: Field) -> dict[str, Estimate]:
    """Return `<support>.reaction_x` and `_y`: the total force of each support on the body."""
    scale = max((math.hypot(*force) for force in field.reactions.values()), default=0.0)
    extent = np.ptp(field.space.mesh.points, axis=0)
    # Where the loads balance among themselves, the reactions are round-off in the inner forces.
    inner = field.typical_stress * float(extent.min() * field.elasticity.width(extent[:1])[0])
    return {
        f"{name}.reaction_{'xy'[axis]}": Estimate(
            force[axis], "N", 1e-9 * inner, scale, governs=False, doubt=field.stress_doubt
        )
        for name, force in field.reactions.items()
        for axis in ((1,) if field.elasticity.axisymmetric else (0, 1))
    }
