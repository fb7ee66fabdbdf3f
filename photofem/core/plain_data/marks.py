"""The dimensions and labels of a sketch as plain data."""

from dataclasses import dataclass

from photofem.core.arrays import Point


@dataclass(frozen=True)
class Dimension:
    """A length on a sketch, drawn `offset` mm to the left of the line from start to end."""

    start: Point
    end: Point
    label: str
    offset: float = 0.0


@dataclass(frozen=True)
class Callout:
    """A label at `place` with a leader to `point`: a radius, an angle or an edge's name."""

    point: Point
    place: Point
    label: str
