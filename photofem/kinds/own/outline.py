"""Any shape, typed in as loops of lines and arcs."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from photofem.cases.schema import Length, Name, Position, Section
from photofem.cases.sections.geometry import Geometry
from photofem.core.arrays import Point
from photofem.core.errors import InputError, naming, show_point
from photofem.core.limits import EDGES
from photofem.geometry.curves import Arc, Curve, Line, as_point, dot, norm, turn, unit
from photofem.geometry.edge_names import numbered
from photofem.geometry.outline import Edge, Outline
from photofem.kinds.own.case import OwnShapeCase


class EdgeSection(Section):
    """A line to a point; or an arc, by its centre or by a point on it."""

    to: Position
    center: Position | None = None
    through: Position | None = None
    name: Name | None = None

    def curve(self, start: Point) -> Curve:
        """Return the curve from the end of the edge before."""
        if start == self.to:
            raise InputError(
                f"it ends where it starts, at {show_point(start)}. Remove it; for a whole circle, "
                "give the loop a center and a radius."
            )
        if self.center is not None and self.through is not None:
            raise InputError("give center or through, not both.")
        if self.through is not None:
            first, second = np.subtract([self.through, self.to], [start, self.through])
            if abs(math.sin(turn(first, second))) < 1e-6:
                raise InputError("through is in line with the ends. Move it, or leave it out.")
            return Arc.through(start, self.through, self.to)
        return Line(start, self.to) if self.center is None else _arc(start, self.to, self.center)


def _arc(start: Point, end: Point, center: Point) -> Arc:
    spokes = np.subtract([start, end], center)
    near, far = norm(spokes)
    if abs(near - far) > 1e-3 * max(near, far):
        raise InputError(
            f"center is {near:.6g} mm from the start but {far:.6g} mm from the end. "
            "The two must be equal, within 0.1%."
        )
    if abs(turn(spokes[0], spokes[1])) > math.pi - 1e-3:
        raise InputError(
            "a half circle could go either way round its center. Give through instead."
        )
    # Rounded coordinates leave the centre a little off the ends' line of symmetry.
    chord = unit(spokes[1] - spokes[0])
    return Arc.about(as_point(center + chord * dot(spokes.mean(axis=0), chord)), start, end)


class LoopSection(Section):
    """Edges from a start and back to it; or a circle."""

    start: Position | None = None
    edges: Annotated[tuple[EdgeSection, ...], Field(min_length=1, max_length=EDGES)] | None = None
    center: Position | None = None
    radius: Length | None = None
    name: Name | None = None

    @model_validator(mode="after")
    def _is_one_loop(self) -> Self:
        given = {
            key for key in ("start", "edges", "center", "radius") if getattr(self, key) is not None
        }
        if given not in ({"start", "edges"}, {"center", "radius"}):
            raise ValueError("give start and edges; or center and radius, for a circle.")
        return self

    def build(self, key: str) -> list[Edge]:
        """Return the edges. Each also takes the loop's name."""
        shared = (self.name,) if self.name else ()
        if self.center is not None and self.radius is not None:
            return [Edge(Arc(self.center, self.radius, 0, 2 * math.pi), shared)]
        edges, position = [], self.start or (0.0, 0.0)
        for number, edge in enumerate(self.edges or (), start=1):
            with naming(f"{key}.edges.{number}"):
                curve = edge.curve(position)
            edges.append(Edge(curve, (edge.name, *shared) if edge.name else shared))
            position = edge.to
        return edges


class OutlineGeometry(Geometry):
    """The first loop is the body, and the rest are holes."""

    kind: Literal["outline"]
    loops: Annotated[tuple[LoopSection, ...], Field(min_length=1, max_length=EDGES)]


class OutlineCase(OwnShapeCase):
    """A shape typed into the case file."""

    geometry: OutlineGeometry

    def build_outline(self) -> Outline:
        loops = [
            loop.build(f"geometry.loops.{i}") for i, loop in enumerate(self.geometry.loops, start=1)
        ]
        with naming("geometry.loops"):
            return Outline.of(*numbered(loops))
