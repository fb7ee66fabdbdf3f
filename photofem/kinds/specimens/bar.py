"""What the textbook specimens share: a pull along y, and a peak over its nominal stresses."""

import math
from abc import abstractmethod
from typing import Annotated, ClassVar, Self

from pydantic import model_validator

from photofem.cases.schema import Length, Number, Section
from photofem.cases.sections.geometry import Geometry
from photofem.cases.sections.probes import peak_estimates
from photofem.cases.static import StaticCase
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.fem.estimate import Estimate, Estimates, prefixed
from photofem.fem.plane.field import Field
from photofem.fem.problem import EdgeLoad, Problem
from photofem.geometry.curves import Arc
from photofem.geometry.outline import Outline


class BarGeometry(Geometry):
    """A bar of a width (or diameter), four times as long unless `length` is given."""

    feature: ClassVar[str]
    """The name of the edge with the peak."""

    width: Length
    length: Length | None = None

    @property
    def full_length(self) -> float:
        """The length in force."""
        return self.length or 4 * self.width

    @abstractmethod
    def outline(self, *, half: bool) -> Outline:
        """Return the shape."""

    @abstractmethod
    def net_section(self) -> tuple[float, float]:
        """Return the inner and outer x of the material in the smallest section."""


class Pull(Section):
    """The total force, or the stress that it makes in the full section."""

    force: Annotated[float, Number("N", above=0)] | None = None
    stress: Annotated[float, Number("MPa", above=0)] | None = None

    @model_validator(mode="after")
    def _is_one_load(self) -> Self:
        self.one_of("force", "stress")
        return self


class SpecimenCase(StaticCase):
    """A specimen that floats between two equal pulls."""

    geometry: BarGeometry
    load: Pull

    def _area(self, inner: float, outer: float) -> float:
        if self.elasticity.axisymmetric:
            return math.pi * (outer**2 - inner**2)
        return 2 * (outer - inner) * self.model.thickness

    @property
    def _force(self) -> float:
        return self.load.force or (self.load.stress or 0) * self._area(0, self.geometry.width / 2)

    def build_problem(self) -> Problem:
        loads = (
            EdgeLoad("top", force=(0, self._force)),
            EdgeLoad("bottom", force=(0, -self._force)),
        )
        with self.geometry.in_proportion():
            outline = self.geometry.outline(half=self.elasticity.axisymmetric)
        return Problem(outline, self.elasticity, loads=loads)

    def measure(self, field: Field) -> Estimates:
        found = peak_estimates(field, self.geometry.feature)
        peak = found["peak_stress"]
        if self.fringe_stress:
            found["fringe_order"] = peak.times(1 / self.fringe_stress, "")
        net = self._force / self._area(*self.geometry.net_section())
        found["nominal_stress"] = Estimate(net, "MPa", exact=True)
        found["net_concentration"] = peak.times(1 / net, "")
        found["gross_concentration"] = peak.times(
            self._area(0, self.geometry.width / 2) / self._force, ""
        )
        return prefixed(self.geometry.feature, found)

    def marks(self) -> tuple[Dimension | Callout, ...]:
        x, y = self.geometry.width / 2, self.geometry.full_length / 2
        curve = self.problem.outline.named(self.geometry.feature)[0].curve
        radius = curve.radius if isinstance(curve, Arc) else math.nan
        px, py = curve.polyline[
            len(curve.polyline) // (8 if curve.length > 4 * radius else 2)
        ].tolist()
        inner, neck = self.geometry.net_section()
        level = 0.5 * y if self.geometry.feature == "fillet" else 0
        smallest = Dimension((-neck, level), (neck, level), f"{2 * neck:g}")
        return (
            *(() if inner else (smallest,)),
            Dimension((-x, -0.7 * y), (x, -0.7 * y), f"{2 * x:g}"),
            Dimension((-x, -y), (-x, y), f"{2 * y:g}", 0.6 * x),
            Callout((px, py), (2 * x, 0.3 * y), f"R{radius:g}"),
        )
