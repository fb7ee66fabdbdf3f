"""A measure of stress at close steps along edges, with the true limit at each corner."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from photofem.core.arrays import Bools, Floats, Ints, Point
from photofem.fem.plane.corners import CornerStress, corners_of
from photofem.fem.plane.element import lobatto, side_shapes
from photofem.fem.plane.field import Field
from photofem.fem.plane.space import Sides
from photofem.fem.stress import Measure, Stress
from photofem.geometry.curves import norm
from photofem.geometry.outline import Names

STEPS = np.linspace(0, 1, 401)
"""Where each side is sampled."""
SAMPLED_ORDER = 10


@cache
def _to_steps() -> Floats:
    return side_shapes(SAMPLED_ORDER, STEPS)[0].T.copy()


def _at_steps(sampled: Floats) -> Floats:
    """Turn (sides, samples, k) into (sides·steps, k), with each of the k in one run of memory."""
    rows = sampled.transpose(2, 0, 1).reshape(-1, SAMPLED_ORDER + 1)
    return (rows @ _to_steps()).reshape(sampled.shape[2], -1).T


@dataclass(frozen=True)
class EdgeEnd:
    """The samples of one edge whose values come from the `limit` at a corner.

    `first` is the sample at the corner itself. It may be above the limit, and not among them.
    """

    corner: CornerStress
    samples: Ints
    first: int
    limit: float


@dataclass(frozen=True)
class EdgeTrace:
    """The samples of all sides in one row. `values` is -∞ outside the circle that was asked for."""

    sides: Sides
    points: Floats
    everywhere: Floats
    values: Floats
    coarse: Stress
    corners: tuple[CornerStress, ...]
    ends: tuple[EdgeEnd, ...]
    meetings: dict[int, list[tuple[int, int]]]
    """For each vertex, the sides that start (0) or end (1) there."""

    @classmethod
    def of(
        cls,
        field: Field,
        names: Names,
        measure: Measure,
        within: tuple[Point, float] | None,
        *,
        all_round: bool,
        material: int | None = None,
    ) -> "EdgeTrace":
        """Sample the named edges; with a circle, only their sides in and beside it."""
        sides, samples = field.along(names, lobatto(SAMPLED_ORDER))
        if material is not None:
            own = field.space.mesh.made_of(material)[sides.cells]
            sides, samples = sides[own], samples[own]
        if within is not None:
            gaps = norm(samples.points - within[0]).min(axis=1)
            near = gaps <= max(within[1], gaps.min()) + field.space.mesh.sizes[sides.cells]
            sides, samples = sides[near], samples[near]
        values = measure(Stress(_at_steps(samples.stress.components))).copy()
        points = _at_steps(samples.points)
        vertices = sides.nodes[:, :: field.space.order]
        meetings: dict[int, list[tuple[int, int]]] = {}
        for index, vertex in enumerate(vertices.ravel().tolist()):
            meetings.setdefault(vertex, []).append(divmod(index, 2))
        corners = tuple(
            corner
            for corner in corners_of(field, vertices)
            if within is None
            or math.dist(corner.singularity.point, within[0]) <= within[1] + corner.radius
        )
        ends = []
        for corner in corners:
            for side, last in meetings.get(corner.vertex, ()):
                run = _run_from(sides, side, backwards=bool(last))
                limit = corner.along(points[run[1]] - points[run[0]], leaving=not last)
                if limit is not None and corner.limits is not None:
                    top = float(measure(corner.limits if all_round else limit).max())
                    changed = _blend(values, points, run, top, corner.radius)
                    ends.append(EdgeEnd(corner, changed, int(run[0]), top))
        inside = values
        if within is not None:
            distances = norm(points - within[0])
            inside = np.where(distances <= max(within[1], distances.min()), values, -np.inf)
        return cls(sides, points, values, inside, samples.stress, corners, tuple(ends), meetings)

    @cached_property
    def spacing(self) -> Floats:
        """The length of edge that each sample stands for."""
        by_side = self.points.reshape(-1, len(STEPS), 2)
        return (norm(by_side[:, -1] - by_side[:, 0]) / len(STEPS)).repeat(len(STEPS))

    @cached_property
    def largest(self) -> float:
        """The size of the largest stress of any kind that was sampled, or is a corner's limit."""
        sampled = self.coarse
        if self.values is not self.everywhere:
            sampled = sampled[np.isfinite(self.values).reshape(-1, len(STEPS)).any(axis=1)]
        limits = (corner.limits for corner in self.corners if corner.limits is not None)
        return max(float(stress.magnitude.max()) for stress in (sampled, *limits))

    def length(self, chosen: Bools) -> float:
        """Return the length of edge that some samples cover."""
        return float(self.spacing @ chosen)

    def stretch(self, chosen: Bools, index: int) -> Bools:
        """Return the chosen samples that are joined to one of them by others."""
        by_side = chosen.reshape(-1, len(STEPS))
        joined = np.zeros(by_side.shape, dtype=bool)
        side, step = divmod(index, len(STEPS))
        runs, passed = [(side, step, 1), (side, step, -1)], set()
        while runs:
            side, step, way = runs.pop()
            ahead = by_side[side, step::way]
            first_gap = int(ahead.argmin())
            count = len(ahead) if ahead[first_gap] else first_gap
            joined[side, step::way][:count] = True
            vertex = int(self.sides.nodes[side, -(way > 0)])
            if count == len(ahead) and vertex not in passed:
                passed.add(vertex)
                others = ((s, end) for s, end in self.meetings[vertex] if s != side)
                runs += [(other, -end, 1 - 2 * end) for other, end in others]
        return joined.ravel()

    def extremes(self, chosen: Bools, index: int) -> tuple[int, int]:
        """Return the two ends of the chosen samples, each one step further along its side."""
        own = chosen.nonzero()[0]
        steps = own % len(STEPS)
        indices = np.concatenate([own - (steps > 0), own + (steps < len(STEPS) - 1)])
        points = self.points[indices]
        one = norm(points - self.points[index]).argmax()
        return int(indices[one]), int(indices[norm(points - points[one]).argmax()])

    def is_at_corner(self, index: int) -> bool:
        """Say whether a sample's value comes from a corner's limit."""
        return any(index in end.samples for end in self.ends)

    def hidden_length(self, index: int) -> float:
        """Return the length of edge, round a sample, on which the elements' values are not used."""
        return max(
            (2 * end.corner.radius for end in self.ends if index in end.samples), default=0.0
        )

    def is_only_load(self, side: int, rough: float) -> bool:
        """Say whether a side's value is its applied traction, far from the stress along it."""
        values = self.everywhere.reshape(-1, len(STEPS))[side]
        return bool(np.ptp(values) < 1e-6 * rough and self.coarse[side].difference.min() > rough)


def _run_from(sides: Sides, side: int, *, backwards: bool) -> Ints:
    """Return the samples of a side's edge, from one end of the side onwards."""
    if backwards:
        first = sides.chain.searchsorted(sides.chain[side])
        return np.arange((side + 1) * len(STEPS) - 1, first * len(STEPS) - 1, -1)
    beyond = sides.chain.searchsorted(sides.chain[side], "right")
    return np.arange(side * len(STEPS), beyond * len(STEPS))


def _blend(values: Floats, points: Floats, run: Ints, limit: float, radius: float) -> Ints:
    """Make the values within a radius of a run's start go straight to the limit there.

    With no radius the stress is continuous, and the limit replaces only a lower value.
    Returns the samples that were changed.
    """
    if not radius:
        changed = run[: int(limit >= values[run[0]])]
        values[changed] = limit
        return changed
    distances = norm(points[run] - points[run[0]])
    count = int(np.argmax(distances >= radius)) or len(run) - 1
    values[run[:count]] = (
        limit + (values[run[count]] - limit) * distances[:count] / distances[count]
    )
    return run[: count + 1]
