"""Points where the stress has no limit in a body of several materials."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import show_point
from photofem.core.limits import SMALLEST_FEATURE
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity, find_singularities, held_directions
from photofem.fem.williams import wedge_exponent
from photofem.geometry.composite import Composite
from photofem.geometry.curves import cross
from photofem.geometry.graphs import clusters
from photofem.geometry.outline import Corner


def composite_singularities(problem: Problem, body: Composite) -> tuple[Singularity, ...]:
    """Return the singular points within each material, and those where materials meet."""
    pairs = zip(body.regions, body.materials, strict=True)
    corners = [(corner, material) for region, material in pairs for corner in region.corners]
    gap = SMALLEST_FEATURE * body.size
    places = clusters(np.array([corner.point for corner, _ in corners]), gap)
    shared = np.flatnonzero(np.bincount(places) > 1)
    junctions = [[corners[i] for i in np.flatnonzero(places == place)] for place in shared]
    found = [s for junction in junctions if (s := _at_junction(problem, body, junction))]
    for index in sorted(set(body.materials)):
        law = replace(problem.elasticity, materials=(problem.elasticity.materials[index],))
        found += [
            s
            for s in find_singularities(replace(problem, elasticity=law))
            if body.material_at(s.point) == index
            and (
                s.exponent in (0, 1)
                or all(math.dist(s.point, j[0][0].point) > gap for j in junctions)
            )
        ]
    return tuple(found)


def _at_junction(
    problem: Problem, body: Composite, wedges: Sequence[tuple[Corner, int]]
) -> Singularity | None:
    point = wedges[0][0].point
    inside = abs(sum(corner.angle for corner, _ in wedges) - math.tau) < 1e-6
    start = wedges[0][0].after.curve.end_tangents[0]
    if not inside:
        outer = min(body.corners, key=lambda corner: math.dist(corner.point, point))
        start = outer.after.curve.end_tangents[0]

    def bearing(direction: Floats) -> float:
        return (math.atan2(cross(start, direction), start @ direction) + 1e-9) % math.tau

    wedges = sorted(wedges, key=lambda wedge: bearing(wedge[0].after.curve.end_tangents[0]))
    law = problem.elasticity
    sectors = tuple((round(c.angle, 7), *law.materials[m].lame(law.state)) for c, m in wedges)
    held = None
    if not inside:
        first, last = (
            tuple(round(bearing(d) % math.pi, 7) for d in held_directions(problem, edge, tangent))
            for edge, tangent in (
                (outer.after, start),
                (outer.before, outer.before.curve.end_tangents[1]),
            )
        )
        held = first, last
    if (exponent := wedge_exponent(sectors, held)) == 1:
        return None
    lengths = (edge.curve.length for corner, _ in wedges for edge in (corner.before, corner.after))
    advice = (
        f"the stress grows without limit at {show_point(point)}, where the border between two "
        "materials turns a corner or meets an edge. Read the stress further away."
    )
    return Singularity(point, exponent, min(body.size / 5, *lengths), advice)
