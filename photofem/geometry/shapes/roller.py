"""A roller and its supports. The roller's centre is at the origin, and it is pressed down."""

import math
from dataclasses import dataclass

from photofem.core.arrays import Point
from photofem.core.errors import InputError
from photofem.geometry.curves import Arc
from photofem.geometry.outline import Edge, Outline, Pen
from photofem.theory.burnishing import support_angle
from photofem.theory.hertz import relative_radius

LOADED_ANGLE = math.radians(30)
"""The roller is pressed on its top, this far to each side."""
_SEAT_ANGLE = math.radians(88)  # the furthest that a concave seat reaches up each side
_WRAP_ANGLE = math.radians(85)  # and the furthest that it may touch
_LARGEST_ROLL = 6  # roller radii; of a larger single support, only a block is modelled
_SMALLEST_SUPPORT, _LARGEST_SUPPORT = 0.01, {1: 1e6, 2: 100}  # roller radii, by supports
_LEAST_CLEARANCE = 1e-5
_DOWN = -math.pi / 2


@dataclass(frozen=True)
class RollerSet:
    """A roller on one support or two. A concave support's radius is negative, a flat's infinite."""

    radius: float
    support_radius: float
    supports: int = 1
    gap: float = 0.0

    def __post_init__(self) -> None:
        radius, other = self.radius, abs(self.support_radius)
        if self.supports == 2 and not 0 < self.support_radius < math.inf:
            raise InputError(
                'geometry.supports = 2: two supports are rolls. Set support = "convex", or '
                "supports = 1."
            )
        if self.support_radius < 0 and other < (1 + _LEAST_CLEARANCE) * radius:
            raise InputError(
                f"geometry.support_radius = {other:g}: a roller of radius {radius:g} is too large "
                f"for this concave seat. "
                f"Allowed: at least {(1 + _LEAST_CLEARANCE) * radius:.7g} mm."
            )
        least, most = _SMALLEST_SUPPORT * radius, _LARGEST_SUPPORT[self.supports] * radius
        if other < least or most < other < math.inf:
            raise InputError(
                f"geometry.support_radius = {other:g}: out of proportion to the roller. "
                f"Allowed: {least:g} to {most:g} mm."
            )
        if self.supports == 2 and self.gap >= 2 * radius:
            raise InputError(
                f"geometry.gap = {self.gap:g}: the roller falls between its rolls. "
                f"Allowed: below its diameter, {2 * radius:g} mm."
            )

    @property
    def relative_radius(self) -> float:
        """R* of each contact."""
        return relative_radius(self.radius, self.support_radius)

    @property
    def angles(self) -> tuple[float, ...]:
        """Where the supports touch, from left to right, in radians from straight down."""
        if self.supports == 1:
            return (0.0,)
        angle = math.radians(support_angle(self.radius, self.support_radius, self.gap))
        return -angle, angle

    @property
    def touches(self) -> list[tuple[Point, Point]]:
        """Each point of first touch, and the unit normal into the roller there."""
        normals = [(-math.sin(angle), math.cos(angle)) for angle in self.angles]
        return [((-self.radius * x, -self.radius * y), (x, y)) for x, y in normals]

    @property
    def _on_rolls(self) -> bool:
        return self.supports == 2 or 0 < self.support_radius <= _LARGEST_ROLL * self.radius

    @property
    def largest_radius(self) -> float:
        """The radius of the roller, or of a larger roll that is modelled whole."""
        return max(self.radius, self.support_radius if self._on_rolls else 0)

    def outlines(self, reach: float) -> list[Outline]:
        """Return the roller, then each support. They may touch within `reach` of first touch.

        The roller's edges are `load` and `contact1`...; a support's are `contact` and `held`.
        """
        half = min(reach / self.radius, _WRAP_ANGLE)
        arcs = [(_DOWN + angle, half, f"contact{i}") for i, angle in enumerate(self.angles, 1)]
        roller = _disc((0, 0), self.radius, [*arcs, (-_DOWN, LOADED_ANGLE, "load")])
        if self._on_rolls:
            return [roller, *(self._roll(angle, reach) for angle in self.angles)]
        return [roller, self._block(min(reach, half * self.radius))]

    def _roll(self, angle: float, reach: float) -> Outline:
        """Return a whole roll, held by its far half."""
        radius, apart = self.support_radius, self.radius + self.support_radius
        arcs = [(angle - _DOWN, reach / radius, "contact"), (angle + _DOWN, math.pi / 2, "held")]
        return _disc((apart * math.sin(angle), -apart * math.cos(angle)), radius, arcs)

    def _block(self, reach: float) -> Outline:
        """Return a block four radii square, held by its `base` and, unless hollow, its sides."""
        radius, hollow = self.radius, -1 / self.support_radius

        def top(along: float) -> Point:
            if not hollow:
                return along, -radius
            turn = hollow * along
            return math.sin(turn) / hollow, 2 * math.sin(turn / 2) ** 2 / hollow - radius

        end = min(2 * radius, _SEAT_ANGLE / hollow) if hollow > 0 else 2 * radius
        rim = top(end)
        side, base = 2 * radius if rim[0] < 1.8 * radius else rim[0], -5 * radius
        sides = ("held",) * (hollow <= 0)
        pen = Pen((-side, rim[1])).line((-side, base), *sides).line((side, base), "held", "base")
        pen.line((side, rim[1]), *sides).line(rim)
        for along, names in ((reach, ()), (-reach, ("contact",)), (-end, ())):
            if hollow:
                pen.arc(top(along), (0, 1 / hollow - radius), *names)
            else:
                pen.line(top(along), *names)
        return Outline.of(pen.close())


def _disc(center: Point, radius: float, arcs: list[tuple[float, float, str]]) -> Outline:
    """Return a disc with named arcs, each given by its middle and half angle, anticlockwise."""
    edges = []
    for (middle, half, name), (after, after_half, _) in zip(
        arcs, [*arcs[1:], arcs[0]], strict=True
    ):
        edges.append(Edge(Arc(center, radius, middle - half, 2 * half), (name,)))
        rest = (after - after_half - middle - half) % math.tau
        edges.append(Edge(Arc(center, radius, middle + half, rest)))
    return Outline.of(edges)
