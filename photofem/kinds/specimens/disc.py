"""A disc squeezed across a diameter: the photoelastic calibration specimen."""

import math
from typing import Annotated, Literal

from photofem.cases.base import Result
from photofem.cases.first_lines import overloaded, worst_stress
from photofem.cases.schema import Length, Number, Section
from photofem.cases.sections.geometry import Geometry
from photofem.cases.static import StaticCase
from photofem.core.errors import InputError
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.core.rounding import brief
from photofem.fem.estimate import Estimates
from photofem.fem.plane.estimates import stress_at
from photofem.fem.plane.field import Field
from photofem.fem.problem import PointLoad, Problem
from photofem.geometry.curves import Arc
from photofem.geometry.outline import Edge, Outline


class DiscGeometry(Geometry):
    """A disc with its centre at the origin."""

    kind: Literal["disc"]
    diameter: Length


class DiscLoad(Section):
    """Two opposed forces, on a diameter `tilt` degrees anticlockwise from the y axis."""

    force: Annotated[float, Number("N", above=0)]
    tilt: Annotated[float, Number("deg", least=-360, most=360)] = 0.0


class DiscCase(StaticCase):
    """The disc floats between its two forces."""

    geometry: DiscGeometry
    load: DiscLoad

    def build_problem(self) -> Problem:
        if self.model.state == "axisymmetric":
            raise InputError(
                "model.state: a disc is flat. Allowed: plane-stress, plane-strain or solid."
            )
        radius, force = self.geometry.diameter / 2, self.load.force
        angles = [math.radians(self.load.tilt + turn) for turn in (90, 270)]
        rim = [Edge(Arc((0, 0), radius, angle, math.pi), ("rim",)) for angle in angles]
        spokes = [(math.cos(angle), math.sin(angle)) for angle in angles]
        loads = tuple(
            PointLoad((radius * x, radius * y), (-force * x, -force * y)) for x, y in spokes
        )
        return Problem(Outline.of(rim), self.elasticity, loads=loads)

    def measure(self, field: Field) -> Estimates:
        difference = stress_at(field, (0, 0), lambda stress: stress.difference)
        estimates = {"center.stress_difference": difference}
        if self.fringe_stress:
            estimates["center.fringe_order"] = difference.times(1 / self.fringe_stress, "")
        return estimates

    def first_lines(self, result: Result) -> list[str]:
        order = result.get("center.fringe_order")
        fringes = "" if order is None else f", which is fringe order {brief(order)}"
        centre = f"At the centre, σ1 - σ2 is {brief(result['center.stress_difference'])}{fringes}."
        worst = worst_stress(result, result.extent, probed=True)
        return [centre, *worst, *overloaded(result.overloads)]

    def marks(self) -> tuple[Dimension | Callout, ...]:
        radius = self.geometry.diameter / 2
        return (Dimension((-radius, 0), (radius, 0), f"Ø{2 * radius:g}"),)
