"""Points where the stress has no limit, found from the problem before any solve."""

import math
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats, Point
from photofem.core.errors import show_point
from photofem.fem.problem import EdgeLoad, Problem
from photofem.fem.williams import wedge_exponent
from photofem.geometry.curves import cross, norm, right_of
from photofem.geometry.outline import Corner, Edge

POLLUTION = 0.1
"""The share of the tolerance by which the graded corners, together, may move other results."""


@dataclass(frozen=True)
class Singularity:
    """The stress grows as r^(exponent - 1) towards `point`; as log r where the exponent is 1.

    `reach` is the length, in mm, over which the point rules the field.
    """

    point: Point
    exponent: float
    reach: float
    advice: str

    @property
    def is_marked(self) -> bool:
        """Whether the point is more than a slight kink, which only widens an error bar."""
        return not 0.999 < self.exponent < 1

    def element_size(self, tolerance: float) -> float:
        """Return the size that keeps the point's pollution of other results far below tolerance.

        The pollution falls as (size / reach)^(2·exponent), and fades as the exponent nears 1.
        """
        if self.exponent == 0:
            return 0.02 * self.reach
        strength = max((1 - self.exponent) ** 2, 1e-12)
        return self.reach * min(
            1.0, math.pow(0.3 * POLLUTION * tolerance / strength, 0.5 / max(self.exponent, 0.25))
        )


def point_force(point: Point, size: float, what: str) -> Singularity:
    """Return the singularity under a force on one point of a part of the given size."""
    advice = (
        f"the stress grows without limit at the point {what} at {show_point(point)}. "
        f"Spread the {what} over a short edge, or read the stress further away."
    )
    return Singularity(point, 0.0, size / 5, advice)


def find_singularities(problem: Problem) -> tuple[Singularity, ...]:
    """Return the point loads, the sharp or half-held corners, and the jumps in applied shear."""
    size = problem.outline.size
    found = [point_force(load.at, size, "load") for load in problem.point_loads if any(load.force)]
    for corner in problem.outline.corners:
        if singularity := _at_corner(problem, corner):
            found.append(singularity)
    return tuple(found)


def _at_corner(problem: Problem, corner: Corner) -> Singularity | None:
    leaving, arriving = corner.after.curve.end_tangents[0], corner.before.curve.end_tangents[1]
    held = (
        held_directions(problem, corner.after, leaving),
        held_directions(problem, corner.before, arriving),
    )
    reach = min(corner.before.curve.length, corner.after.curve.length, problem.outline.size / 5)
    degrees, place = math.degrees(corner.angle), show_point(corner.point)
    exponent = 1.0
    if held[0] or held[1] or corner.angle > math.pi + 1e-6:
        # Directions are given from the leaving edge, so that like corners share one result.
        first, last = (
            tuple(round(math.atan2(cross(leaving, d), leaving @ d) % math.pi, 7) for d in side)
            for side in held
        )
        lame, shear = problem.elasticity.materials[0].lame(problem.elasticity.state)
        exponent = wedge_exponent(((round(corner.angle, 7), lame / shear, 1.0),), (first, last))
    if exponent < 1:
        if held[0] or held[1]:
            cause = f"where a support ends or turns, at {place}"
            remedy = (
                "Read the stress on an edge that stops short of it, or hold one direction only."
            )
        else:
            cause = f"at the re-entrant corner at {place} ({degrees:.5g}° of material)"
            remedy = "Round it with the fillet radius of the real part, tangent to both edges."
        return Singularity(
            corner.point, exponent, reach, f"the stress grows without limit {cause}. {remedy}"
        )
    # A line of symmetry at a right angle mirrors the shear on its neighbour into a jump.
    straight = abs(degrees - 180) < 1 and not held[0] and not held[1]
    mirrored = abs(degrees - 90) < 1 and len(held[0]) + len(held[1]) == 1
    if straight or mirrored:
        after = _traction(problem, corner.after, corner.point, leaving)
        before = _traction(problem, corner.before, corner.point, arriving)
        if abs(after @ leaving - before @ arriving * (1 if straight else -1)) > 1e-3 * (
            norm(after) + norm(before)
        ):
            advice = (
                f"the stress grows without limit at {place}, where a shear load starts abruptly. "
                "Read the stress on an edge that stops short of it."
            )
            return Singularity(corner.point, 1.0, reach, advice)
    return None


def held_directions(problem: Problem, edge: Edge, tangent: Floats) -> list[Floats]:
    """Return the directions in which an edge is held, where it has the given tangent."""
    supports = [support for support in problem.supports if edge.is_named(support.on)]
    held = [
        direction for support in supports for direction in support.directions(right_of(tangent))
    ]
    on_axis = np.abs(edge.curve.polyline[:, 0]).max() < 1e-9 * problem.outline.size
    return [*held, np.array([1.0, 0.0])] if problem.elasticity.axisymmetric and on_axis else held


def _traction(problem: Problem, edge: Edge, point: Point, tangent: Floats) -> Floats:
    def area(load: EdgeLoad) -> float:
        lines = [loaded.curve.polyline for loaded in problem.outline.named(load.on)]
        widths = [problem.elasticity.width((line[1:, 0] + line[:-1, 0]) / 2) for line in lines]
        return sum(
            float(norm(np.diff(line, axis=0)) @ w) for line, w in zip(lines, widths, strict=True)
        )

    loads = [load for load in problem.edge_loads if edge.is_named(load.on)]
    each = [
        load.tractions(np.array([point]), right_of(tangent)[None], area(load))[0] for load in loads
    ]
    return sum(each, start=np.zeros(2))
