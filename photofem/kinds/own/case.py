"""Cases on the user's own shape, whose [[supports]] and [[loads]] the user places."""

from abc import abstractmethod
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import Annotated

from pydantic import Field as Limits

from photofem.cases.base import Sketch
from photofem.cases.fields.hot_spots import HotSpot, find_hot_spots, spot_estimates
from photofem.cases.sections.loads import LoadSection
from photofem.cases.sections.supports import SupportSection
from photofem.cases.static import StaticCase
from photofem.core.errors import InputError, listed, show_point
from photofem.core.limits import PROBES
from photofem.fem.estimate import Estimates
from photofem.fem.plane.field import Field
from photofem.fem.problem import Problem
from photofem.geometry.outline import Edge, Outline


class OwnShapeCase(StaticCase):
    """A kind gives `build_outline`; the case file gives the rest."""

    supports: Annotated[tuple[SupportSection, ...], Limits(max_length=PROBES)] = ()
    loads: Annotated[tuple[LoadSection, ...], Limits(max_length=PROBES)] = ()

    @abstractmethod
    def build_outline(self) -> Outline:
        """Return the shape. Every edge has a name, and its first name is its own."""

    def build_problem(self) -> Problem:
        outline = self.build_outline()
        names = [support.name or f"support{i}" for i, support in enumerate(self.supports, start=1)]
        for name, count in Counter(names).items():
            if count > 1:
                raise InputError(f"supports: {count} supports are named {name!r}. Rename one.")
        pairs = enumerate(zip(self.supports, names, strict=True), start=1)
        supports = tuple(
            support.build(f"supports.{i}", name, outline) for i, (support, name) in pairs
        )
        loads = tuple(
            load.build(f"loads.{i}", outline) for i, load in enumerate(self.loads, start=1)
        )
        if not loads:
            raise InputError("loads: nothing loads the part. Add a [[loads]] table.")
        return Problem(outline, self.elasticity, supports, loads)

    @cached_property
    def hot_spots(self) -> list[HotSpot]:
        """Where a first solve finds the highest stresses; nowhere, if the case has probes."""
        if self.probes:
            return []
        return find_hot_spots(self.problem, self.converge(lambda _: {}).fields[0])

    def measure(self, field: Field) -> Estimates:
        return spot_estimates(self.hot_spots, field)

    def warnings(self) -> tuple[str, ...]:
        if self.probes:
            return super().warnings()
        shown = [spot.point for spot in self.hot_spots]
        others = [s for s in self.singularities() if s.is_marked and s.point not in shown]
        places = listed((show_point(s.point) for s in others), 4)
        return (
            *super().warnings(),
            "there are no [[probes]], so the hot spots are listed."
            + (f" The stress also has no limit at {places}." if others else ""),
        )

    def sketch(self) -> Sketch:
        """Draw the body with only the names that the case uses."""
        problem = self.problem
        used = {name for support in problem.supports for name in support.on}
        used |= {name for load in problem.edge_loads for name in load.on}
        used |= {name for probe in self.placed_probes for name in probe.edges}
        loops = (
            tuple(Edge(e.curve, tuple(name for name in e.names if name in used)) for e in loop)
            for loop in problem.outline.loops
        )
        return Sketch((replace(problem, outline=Outline(tuple(loops))),))
