"""Estimates from a field: values at points, and reactions."""

import math
from dataclasses import replace
from operator import attrgetter

import numpy as np

from photofem.core.arrays import Point
from photofem.core.errors import show_point
from photofem.fem.estimate import Estimate
from photofem.fem.plane.corners import NOTICEABLE, CornerStress, corners_at
from photofem.fem.plane.field import Field
from photofem.fem.stress import Measure
from photofem.geometry.curves import norm

_JUMPS = (
    "the stress jumps at {}, so it has no one value there: it is {:.4g} MPa along one edge and "
    "{:.4g} MPa along the other. Read beside the point, or use peak_on."
)


def allow_for(corner: CornerStress, estimate: Estimate, measure: Measure) -> Estimate:
    """Mark an estimate singular if the stress at a corner has no limit.

    A kink of a degree or so counts only if it would raise the estimate; a little less than that
    widens the error.
    """
    level, point = abs(estimate.value), corner.singularity
    excess = 0.0 if corner.kinked is None else float(measure(corner.kinked).max()) - level
    if corner.unbounded or excess > NOTICEABLE * estimate.size:
        return replace(estimate, singular=point.advice, at=point.point)
    if point.is_load_kink and corner.doubt > max(estimate.floor, excess):
        return replace(estimate, floor=estimate.floor + corner.doubt, weak_at=point.point)
    return replace(estimate, floor=estimate.floor + max(excess, corner.doubt * point.is_load_kink))


def stress_at(field: Field, point: Point, measure: Measure) -> Estimate:
    """Return a measure of stress at a point of the body."""
    cells, samples = field.around(point)
    stress, doubt = samples.stress, field.stress_doubt
    floor = 0.0 if field.is_draft else 0.1 * float(field.roughness[cells].max())
    corners = list(corners_at(field, point))
    for corner in corners:
        if corner.limits is not None and (corner.radius or len(field.elasticity.materials) == 1):
            stress, floor = corner.limits, corner.doubt
            if (
                corner.radius
                and np.ptp(values := measure(stress))
                > NOTICEABLE * stress.magnitude.max() + 2 * floor
            ):
                ends = np.where(np.abs(values) > floor, values, 0)[[0, -1]]
                doubt = doubt or _JUMPS.format(show_point(point), *ends)
    values, level = measure(stress), float(stress.magnitude.max())
    low, high = float(values.min()), float(values.max())
    floor, value = floor + (high - low) / 2, (low + high) / 2
    # A singular point is judged by the largest stress there, whichever measure is asked for.
    estimate = Estimate(
        level, "MPa", floor, max(level, 0.1 * field.typical_stress), at=point, doubt=doubt
    )
    for corner in corners:
        estimate = allow_for(corner, estimate, attrgetter("magnitude"))
    return replace(estimate, value=value)


def displacement_at(field: Field, point: Point, axis: int) -> Estimate:
    """Return the displacement along x (0) or y (1) at a point of the body."""
    moved = field.around(point)[1].displacement[0, 0]
    scale = max(float(norm(moved)), 0.01 * float(norm(field.displacement).max()))
    here = (corner.singularity for corner in corners_at(field, point))
    under = next((s.advice for s in here if s.exponent == 0), "")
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
    if not field.reactions:
        return {}
    scale = max(math.hypot(*force) for force in field.reactions.values())
    extent = np.ptp(field.space.mesh.points, axis=0)
    # Where the loads balance among themselves, the reactions are round-off in the inner forces.
    inner = field.typical_stress * float(extent.min() * field.elasticity.width(extent[:1])[0])
    return {
        f"{name}.reaction_{'xy'[axis]}": Estimate(
            force[axis], "N", 1e-9 * inner, max(scale, 1e-3 * inner), doubt=field.stress_doubt
        )
        for name, force in field.reactions.items()
        for axis in ((1,) if field.elasticity.axisymmetric else (0, 1))
    }
