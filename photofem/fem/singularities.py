"""Points where the stress may jump or have no limit, found from the problem before any solve."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats, Point
from photofem.core.errors import show_point
from photofem.core.limits import SMALLEST_FEATURE
from photofem.fem.problem import Problem
from photofem.fem.wedge import BondedWedge
from photofem.fem.williams import Held
from photofem.geometry.composite import Composite
from photofem.geometry.curves import cross, norm, right_of
from photofem.geometry.graphs import clusters
from photofem.geometry.outline import Corner, Edge

POLLUTION = 0.1
"""The share of the tolerance by which the graded corners, together, may move other results."""
PARALLEL = 2e-3
"""Two fixed directions that are closer than this many radians count as one."""
_STRAIGHT = 1e-3  # radians
_SHORT_OF_IT = "Read the stress on an edge that stops short of it"


@dataclass(frozen=True)
class Singularity:
    """A point load, with exponent 0; or a `wedge`, whose first face leaves along `direction`.

    With no wedge and an exponent of 1 it is a kink in a load, where the stress is continuous.
    With an exponent under 1 the stress may grow as r^(exponent - 1) towards `point`. With 1 it may
    jump, or grow as log r. Whether it does depends on the loads: see `plane.corners`. `reach` is
    the length, in mm, over which the point rules the field, and `shear` is the wedge's unit of
    modulus. `place` says in words what is at the point.
    """

    point: Point
    exponent: float
    reach: float
    place: str
    remedy: str
    wedge: BondedWedge | None = None
    direction: Point = (1.0, 0.0)
    shear: float = 1.0
    is_imposed: bool = True
    """Whether a support or a load, rather than the shape, makes the point special."""

    @property
    def advice(self) -> str:
        """What to tell a user who reads the stress here, if it has no limit."""
        where = f"{show_point(self.point)}, {self.place}"
        return f"the stress grows without limit at {where}. {self.remedy}"

    @property
    def is_load_kink(self) -> bool:
        """Whether only a load's slope jumps here, so that the stress's gradient grows as log r."""
        return self.wedge is None and self.exponent == 1

    @property
    def is_cusp(self) -> bool:
        """Whether this is the border of a contact zone, which only a solve can find."""
        return self.wedge is None and self.exponent > 1

    def element_size(self, tolerance: float) -> float:
        """Return the size that keeps the point's pollution of other results far below tolerance.

        The pollution falls as (size / reach)^(2·exponent), and fades as the exponent nears 1.
        """
        if self.is_load_kink:  # the error there falls in step with the size
            return self.reach * min(tolerance, 0.02)
        if self.exponent == 0:
            return 0.02 * self.reach
        strength = max((1 - self.exponent) ** 2, 1e-12)
        return self.reach * min(
            1.0, math.pow(0.3 * POLLUTION * tolerance / strength, 0.5 / max(self.exponent, 0.25))
        )


def point_force(point: Point, size: float, what: str) -> Singularity:
    """Return the singularity under a force on one point of a part of the given size."""
    remedy = f"Spread the {what} over a short edge, or read the stress further away."
    return Singularity(point, 0.0, size / 5, f"under a point {what}", remedy)


def find_singularities(problem: Problem) -> tuple[Singularity, ...]:
    """Return the point loads, the corners, and the places where a load or a support changes."""
    loaded = dict.fromkeys(load.at for load in problem.point_loads)
    found = [point_force(p, problem.outline.size, "load") for p in loaded if _is_felt(problem, p)]
    kinks = dict.fromkeys(point for load in problem.edge_loads for point in load.kinks)
    found += [_load_kink(problem, point) for point in kinks]
    at_corners = (_at_corner(problem, *meeting) for meeting in _meetings(problem))
    return (*found, *filter(None, at_corners))


def _load_kink(problem: Problem, point: Point) -> Singularity:
    outline = problem.outline
    reach = min(outline.size / 5, outline.edges[outline.nearest(point)[0]].curve.length / 2)
    return Singularity(point, 1.0, reach, "where a load fades out", f"{_SHORT_OF_IT}.")


def singularity_at(problem: Problem, point: Point) -> Singularity | None:
    """Return what `find_singularities` finds at one corner of the outline."""
    meetings = (m for m in _meetings(problem) if m[0] is not None and m[0].point == point)
    return next((_at_corner(problem, *meeting) for meeting in meetings), None)


def _is_felt(problem: Problem, point: Point) -> bool:
    """Say whether the forces on a point reach the body, or only a support that holds its edge."""
    outline = problem.outline
    force = np.sum([load.force for load in problem.point_loads if load.at == point], axis=0)
    index, t, distance = outline.nearest(point)
    held: Held = ()
    if distance <= SMALLEST_FEATURE * outline.size:
        edge = outline.edges[index]
        held = _held(problem, edge, edge.curve.tangents(np.array(t)), np.array([1.0, 0.0]))
    if len(held) == 1:
        push = np.array([math.cos(held[0][1]), math.sin(held[0][1])])
        return bool(abs(cross(push, force)) > 1e-6 * norm(force))
    return not held and bool(force.any())


def _meetings(problem: Problem) -> Iterator[tuple[Corner | None, list[tuple[Corner, int]]]]:
    """Yield each corner of the body, or None inside it, with those of its materials there."""
    body = problem.outline
    if not isinstance(body, Composite):
        yield from ((corner, [(corner, 0)]) for corner in body.corners)
        return
    pairs = zip(body.regions, body.materials, strict=True)
    own = [(corner, material) for region, material in pairs for corner in region.corners]
    points = [corner.point for corner in (*(corner for corner, _ in own), *body.corners)]
    places = clusters(np.array(points), SMALLEST_FEATURE * body.size).tolist()
    outer = dict(zip(places[len(own) :], body.corners, strict=True))
    meeting: dict[int, list[tuple[Corner, int]]] = {}
    for place, pair in zip(places, own, strict=False):
        meeting.setdefault(place, []).append(pair)
    for place, parts in meeting.items():
        if place in outer or abs(sum(corner.angle for corner, _ in parts) - math.tau) < 1e-6:
            yield outer.get(place), parts


def _bearing(start: Floats, direction: Floats) -> float:
    return (math.atan2(cross(start, direction), start @ direction) + 1e-9) % math.tau


def _at_corner(
    problem: Problem, outer: Corner | None, parts: Sequence[tuple[Corner, int]]
) -> Singularity | None:
    first = outer or parts[0][0]
    start, law = first.after.curve.end_tangents[0], problem.elasticity
    held = None
    if outer is not None:
        arriving = outer.before.curve.end_tangents[1]
        held = (
            _held(problem, outer.after, start, start),
            _held(problem, outer.before, arriving, start),
        )
    if _is_plain(problem, outer, [corner.angle for corner, _ in parts], held):
        return None
    parts = sorted(parts, key=lambda part: _bearing(start, part[0].after.curve.end_tangents[0]))
    moduli = [law.materials[material].lame(law.state) for _, material in parts]
    unit = min(shear for _, shear in moduli)
    angles = [round(corner.angle, 9) for corner, _ in parts]
    wedge = BondedWedge(
        tuple((a, m[0] / unit, m[1] / unit) for a, m in zip(angles, moduli, strict=True)), held
    )
    bare = held == ((), ()) and len(parts) == 1
    exponent = 1.0 if bare and first.angle < math.pi + 1e-6 else wedge.modes.lowest
    lengths = (edge.curve.length for corner, _ in parts for edge in (corner.before, corner.after))
    return Singularity(
        first.point,
        exponent,
        min(problem.outline.size / 5, *lengths),
        *_explained(problem, first, len(parts), held, exponent),
        wedge,
        (float(start[0]), float(start[1])),
        unit,
        is_imposed=len(parts) == 1 and first.angle < math.pi + _STRAIGHT,
    )


def _is_plain(
    problem: Problem, outer: Corner | None, angles: Sequence[float], held: tuple[Held, Held] | None
) -> bool:
    """Say whether the stress is sure to be smooth: nothing changes, or a bare corner is sharp."""
    straight = all(abs(angle - math.pi) < 1e-6 for angle in angles)
    if outer is None or len(angles) > 1:
        return outer is None and straight
    faces = outer.before, outer.after
    if held == ((), ()) and not any(
        e.is_named(load.on) for e in faces for load in problem.edge_loads
    ):
        return straight or outer.angle < math.radians(100)
    on_before, on_after = ([s for s in problem.supports if e.is_named(s.on)] for e in faces)
    slides = any(support.fix == "normal" for support in on_after)
    return straight and on_before == on_after and not slides and not _load_changes(problem, outer)


def _load_changes(problem: Problem, corner: Corner) -> bool:
    return any(
        corner.before.is_named(e.on) != corner.after.is_named(e.on) for e in problem.edge_loads
    )


def _explained(
    problem: Problem,
    corner: Corner,
    materials: int,
    held: tuple[Held, Held] | None,
    exponent: float,
) -> tuple[str, str]:
    """Return what would make the stress unbounded at a corner, and the remedy."""
    if held is None or materials > 1:
        cause = "where the border between two materials turns a corner or meets an edge"
        return cause, "Read the stress further away."
    faces = corner.before, corner.after
    if exponent < 1 and any(edge.is_named(s.on) for edge in faces for s in problem.supports):
        return (
            "where a support ends or turns",
            f"{_SHORT_OF_IT}, or hold one direction only.",
        )
    if exponent < 1 and any(held):
        return "at the tip of a conical hollow", "Round the tip with the radius of the real part."
    if exponent < 1 - _STRAIGHT or (exponent < 1 and not _load_changes(problem, corner)):
        return (
            f"in a re-entrant corner ({math.degrees(corner.angle):.5g}° of material)",
            "Round it with the fillet radius of the real part, tangent to both edges.",
        )
    if all(held):
        cause = "where a support turns or changes its curvature, or a shear load starts"
        return cause, f"{_SHORT_OF_IT}."
    return "where a shear load starts abruptly", f"{_SHORT_OF_IT}."


def _held(problem: Problem, edge: Edge, tangent: Floats, start: Floats) -> Held:
    """Return what is fixed on an edge where it has the given tangent, as angles from `start`."""
    pairs = [
        (direction, direction + support.drag)
        for support in problem.supports
        if edge.is_named(support.on)
        for direction in support.directions(right_of(tangent))
    ]
    if (
        problem.elasticity.axisymmetric
        and np.abs(edge.curve.polyline[:, 0]).max() < 1e-9 * problem.outline.size
    ):
        pairs.insert(0, (np.array([1.0, 0.0]),) * 2)
    if not pairs:
        return ()
    others = [pair for pair in pairs if abs(cross(pairs[0][0], pair[0])) > PARALLEL]
    return tuple(
        (round(_bearing(start, fixed) % math.pi, 9), round(_bearing(start, push) % math.pi, 9))
        for fixed, push in (*pairs[:1], *others[:1])
    )
