"""The largest stress along edges, where it is, and how fast it falls into the body."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from photofem.core.arrays import Bools, Floats, Point
from photofem.fem.estimate import WIDEST, Estimate
from photofem.fem.peaks.trace import STEPS, EdgeTrace
from photofem.fem.plane.element import along_sides, side_shapes
from photofem.fem.plane.estimates import allow_for
from photofem.fem.plane.field import Field
from photofem.fem.plane.space import Sides
from photofem.fem.solid.field import SolidField
from photofem.fem.solid.peaks import deepest_on_edges
from photofem.fem.stress import Measure, tension
from photofem.geometry.curves import as_point, norm
from photofem.geometry.outline import Names

LEVEL = 5e-4
"""A stress that varies by less than this share counts as level."""
HILL = 0.9
"""The share of a peak down to which its width is measured."""
_STEEP = 0.02  # of a corner's reach: within it, the gradient only tells the distance to the corner
_AT_JOINT = 0.6  # of the jump between elements: how low the stress may read at a jump of curvature
_OVERSHOOT = 1.5  # a margin on what the elements read above the known limit at a corner
_UNSEEN = 0.02  # of a gradient: the most by which it is off while two orders agree on it
_NUDGES = 1e-4 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
_RUNS = along_sides(STEPS)

Circle = tuple[Point, float]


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

    `places` holds where it is, then the two ends of the stretch where it could as well be. Where
    the stress `is_level`, it holds one chosen point of that stretch. `width` is the peak's, in mm.
    At a jump of curvature, `beside` holds a nearer and a further point on each side of it.
    """

    field: Field
    measure: Measure
    stress: Estimate
    places: tuple[EdgePoint, ...]
    width: float
    is_level: bool
    has_gradient: bool
    beside: tuple[EdgePoint, ...]

    @property
    def is_tension(self) -> bool:
        """Whether there is a peak to speak of: an edge wholly in compression has none."""
        return self.stress.value > 0.01 * self.stress.scale

    def derive(
        self, function: Callable[[EdgePoint], float], unit: str, scale: float = 0.0
    ) -> Estimate:
        """Return an estimate that depends on where the peak is, with the doubt about that place."""
        value, *others = map(function, self.places)
        floor = max((abs(other - value) for other in others), default=0.0)
        return replace(self.stress, value=value, unit=unit, floor=floor, scale=scale, within=WIDEST)

    def relative_gradient(self) -> Estimate:
        """Return how fast the stress falls into the body, over the peak: -(dσ/dn)/σ, in 1/mm."""
        places = self.beside or self.places
        cells, local = np.array([p.cell for p in places]), np.array([p.local for p in places])
        near = self.field.in_cells(cells, local[:, None] + _NUDGES)
        values = self.measure(near.stress)[..., None]
        slopes = np.linalg.solve(
            near.points[:, :2] - near.points[:, 2:], values[:, :2] - values[:, 2:]
        )
        found = {
            place: float(slope @ place.normal) / self.stress.value
            for place, slope in zip(places, slopes[..., 0], strict=True)
        }
        scale = max(2 / self.field.space.mesh.extent, 0.2 / self.width)
        if self.beside:
            # The gradient jumps with the curvature. The peak lies on the side where it is steeper.
            nearer, further = max(np.reshape(list(found.values()), (-1, 2)).tolist())
            gradient = self.derive(lambda _: nearer, "1/mm", scale)
            return replace(gradient, floor=2 * abs(further - nearer))
        gradient = self.derive(found.__getitem__, "1/mm", scale)
        if self.field.is_draft:
            return gradient
        # An error of degree p and size e can have a slope of 2p²·e/h in an element of size h
        # (Markov's inequality), and the jump of stress between elements stands for e.
        space, cell = self.field.space, places[0].cell
        steepest = 2 * space.order**2 * float(self.field.roughness[cell] / space.mesh.sizes[cell])
        unseen = min(steepest / abs(self.stress.value), _UNSEEN * abs(gradient.value))
        return replace(gradient, floor=max(gradient.floor, unseen))


def find_peak(
    field: Field,
    names: Names,
    measure: Measure = tension,
    within: Circle | None = None,
    *,
    all_round: bool = False,
    material: int | None = None,
    roughly: bool = False,
) -> Peak:
    """Return the largest value of a measure of stress along the named edges.

    `within` confines the search to a circle, and `material` to that one's side of the edges.
    Where the stress jumps, each edge counts with the limit along it;
    or, with `all_round`, with the largest limit from any direction.
    A solid is searched through its thickness, and the peak's `field` is the layer that holds it.
    A peak that is placed `roughly` has no doubt about its place, so only its `stress` is of use.
    """
    if isinstance(field, SolidField):
        return deepest_on_edges(
            field,
            lambda f, m: find_peak(f, names, m, within, all_round=all_round, material=material),
            *(measure, names, within, material),
        )
    trace = EdgeTrace.of(field, names, measure, within, all_round=all_round, material=material)
    values, sides = trace.values, trace.sides
    best = int(values.argmax())
    peak, scale = float(values[best]) + 0.0, 0.1 * max(field.typical_stress, trace.largest)
    is_draft = field.is_draft and within is None  # a hot spot's floors decide where it is
    floor, weak_at = (0.0, None) if is_draft else _floor(field, trace, best)
    level = values >= peak - max(floor + 1e-9 * abs(peak), LEVEL * abs(peak))
    width = trace.length(trace.stretch(values >= min(HILL * peak, peak - floor), best))
    flat = trace.stretch(level, best)
    if within is None:
        is_level = trace.length(flat) > width / 3
    else:
        is_level = (
            float(norm(np.ptp(trace.points[level], axis=0)))
            > min(width, field.space.mesh.extent) / 3
        )
    if is_level and trace.is_at_corner(best):
        is_level = trace.length(flat) > 3 * trace.hidden_length(best)
    indices = [_chosen(trace, flat if within is None else level, within) if is_level else best]
    if not (is_level or is_draft or roughly):
        indices += trace.extremes(values >= peak - floor - 1e-9 * abs(peak), best)
    places = tuple(_edge_point(field, sides, *divmod(index, len(STEPS))) for index in indices)
    estimate = Estimate(
        peak, "MPa", floor, scale, at=places[0].point, weak_at=weak_at, doubt=field.stress_doubt
    )
    for corner in trace.corners:
        estimate = allow_for(corner, estimate, measure)
    steep = any(
        math.dist(corner.singularity.point, places[0].point)
        <= max(corner.radius, _STEEP * corner.singularity.reach)
        for corner in trace.corners
        if corner.is_steep
    )
    on_axis = field.elasticity.axisymmetric and places[0].point[0] < 1e-9 * field.space.mesh.extent
    return Peak(
        field,
        measure,
        estimate,
        places,
        width,
        is_level,
        not (steep or on_axis),
        _beside(field, sides, indices[0]),
    )


def peak_stress(field: Field, names: Names, measure: Measure = tension) -> Estimate:
    """Return the `stress` of `find_peak`; for a draft, without looking for its place."""
    if field.is_draft and not isinstance(field, SolidField):
        trace = EdgeTrace.of(field, names, measure, None, all_round=False)
        return Estimate(float(trace.values.max()), "MPa")
    return find_peak(field, names, measure, roughly=True).stress


def _floor(field: Field, trace: EdgeTrace, best: int) -> tuple[float, Point | None]:
    """Return the error that the solve shows by itself, and its source if that is elsewhere."""
    values, sides, (side, step) = trace.values, trace.sides, divmod(best, len(STEPS))
    peak, rough = float(values[best]), float(field.roughness[sides.cells[side]])
    ends = sides.nodes[:, :: field.space.order]
    joints, own = field.space.joints[ends], ends[side].tolist()
    by_side, floor = trace.everywhere.reshape(-1, len(STEPS)), 0.0
    jumps = np.abs(by_side[1:, 0] - by_side[:-1, -1]) * (sides.chain[1:] == sides.chain[:-1])
    scatter = np.zeros(len(by_side))
    scatter[1:] = jumps / 2
    scatter[:-1] = np.maximum(scatter[:-1], scatter[1:])
    if not trace.is_at_corner(best):
        # Half the jump between elements, plus what the samples may straddle.
        near = by_side[side, max(step - 2, 0) : step + 3]
        bends = np.abs(near[2:] - 2 * near[1:-1] + near[:-2])
        floor = float(scatter[side] + bends.max() / 8)
        if np.isinf(values.reshape(by_side.shape)[side, max(step - 1, 0) : step + 2]).any():
            # The circle cuts off a rising stress, so the peak is only as good as a point value.
            floor = max(floor, rough)
        elif joints[side].any() and not trace.is_only_load(side, rough):
            # Beside a jump of curvature the stress settles slowly, and alike on both sides of it.
            floor = max(floor, 0.25 * rough)
    # A side that reads lower, but less surely, may hold the true peak.
    weak_at, could_reach = None, values + scatter.repeat(len(STEPS))
    for corner in trace.corners:  # there the stress may truly jump, and the limit is read instead
        joints[[touching for touching, _ in trace.meetings[corner.vertex]]] = False
    for other, last in (divmod(i, 2) for i in joints.ravel().nonzero()[0].tolist()):
        index, unsure = (other + last) * len(STEPS) - last, field.roughness[sides.cells[other]]
        reach = values[index] + _AT_JOINT * unsure
        is_own = ends[other, last] in own
        if reach > max(peak, could_reach[index]) and not (
            is_own or trace.is_only_load(other, unsure)
        ):
            could_reach[index] = reach
    if (excess := float(could_reach.max()) - peak) > floor:
        floor, weak_at = excess, as_point(trace.points[np.argmax(could_reach)])
    for end in trace.ends:
        hidden = float(values[end.samples].max(initial=-np.inf)) + end.corner.doubt - peak
        # What the elements read above the limit is their error, and that of any peak as low.
        at_corner = float(values[end.first])
        if peak - at_corner < (overshoot := at_corner - end.limit):
            hidden = max(hidden, _OVERSHOOT * overshoot)
        if hidden > floor:
            floor, weak_at = hidden, end.corner.singularity.point
    return floor, weak_at


def _chosen(trace: EdgeTrace, level: Bools, within: Circle | None) -> int:
    """Return one sample of a level stretch, which stays put from one solve to the next."""
    indices = np.flatnonzero(level)
    if within is not None:
        return int(indices[np.argmin(norm(trace.points[indices] - within[0]))])
    run = np.cumsum(trace.spacing[indices])
    return int(indices[np.searchsorted(run, run[-1] / 2)])


def _beside(field: Field, sides: Sides, index: int) -> tuple[EdgePoint, ...]:
    """Return two points on each of the edges that meet at a joint, if the sample is at one.

    They are on the second element side from it, since the first gets the gradient wrong.
    """
    side, step = divmod(index, len(STEPS))
    vertex = sides.nodes[side, -round(STEPS[step])]
    if not (math.fabs(STEPS[step] - 0.5) > 0.47 and field.space.joints[vertex]):
        return ()
    touching, ends = np.nonzero(sides.nodes[:, [0, -1]] == vertex)
    second = np.clip(touching + 1 - 2 * ends, 0, len(sides.chain) - 1)
    second = np.where(sides.chain[second] == sides.chain[touching], second, touching)
    steps = np.rint(np.abs(ends[:, None] - [0.15, 0.85]) * (len(STEPS) - 1)).astype(int)
    return tuple(
        _edge_point(field, sides, *pair) for pair in zip(second.repeat(2), steps.flat, strict=True)
    )


@cache
def _frames(order: int) -> Floats:
    """Return a side's shape functions and their slopes at each step: (steps, 2, order + 1)."""
    return np.stack(side_shapes(order, STEPS), axis=1)


def _edge_point(field: Field, sides: Sides, side: int, step: int) -> EdgePoint:
    nodes = field.space.nodes[sides.nodes[side]]
    (x, y), (dx, dy) = (_frames(field.space.order)[step] @ (nodes - nodes[0])).tolist()
    (x0, y0), (start, end), speed = nodes[0].tolist(), sides.ends[side], math.hypot(dx, dy)
    normal = np.array([dy / speed, -dx / speed])
    return EdgePoint((x0 + x, y0 + y), normal, int(sides.cells[side]), _RUNS[start, end, step])
