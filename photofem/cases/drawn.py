"""Cases on the user's own shape, whose [[supports]] and [[loads]] the user places."""

from abc import abstractmethod
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Self

from pydantic import Field as Limits
from pydantic import model_validator

from photofem.cases.case import Sketch, StaticCase
from photofem.cases.hot_spots import HotSpot, find_hot_spots, is_marked, spot_readings
from photofem.cases.places import EdgeChoices, Near, Place, edge_names, on_body
from photofem.cases.schema import Force, Name, Pair, Pressure, Section
from photofem.errors import InputError, show_point
from photofem.fem.convergence import Readings
from photofem.fem.field import Field
from photofem.fem.problem import EdgeLoad, Fix, Load, PointLoad, Problem, Support
from photofem.geometry import labels
from photofem.geometry.outline import Edge, Outline
from photofem.limits import PROBES


def _boundary(key: str, outline: Outline, choices: tuple[str | Near, ...]) -> tuple[str, ...]:
    names = edge_names(key, outline, choices)
    if len(outline.named(names)) > sum(edge.is_named(names) for edge in outline.edges):
        raise InputError(
            f"{key}: this includes a border between materials. Only the body's own edges can be "
            "held or loaded."
        )
    return names


class SupportSection(Section):
    """Holds named edges or a point."""

    name: Name | None = None
    on: EdgeChoices | None = None
    at: Place | None = None
    fix: Fix

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.one_of("on", "at") == "at" and self.fix == "normal":
            raise ValueError('a point has no normal. Fix "x", "y" or "xy".')
        return self

    def build(self, key: str, name: str, outline: Outline) -> Support:
        """Return the support, checked against the body."""
        if self.at is not None:
            return Support(name, self.fix, at=on_body(f"{key}.at", outline, self.at))
        return Support(name, self.fix, _boundary(f"{key}.on", outline, self.on or ()))


class LoadSection(Section):
    """A traction, a pressure or a total force on named edges; or a force at a point."""

    on: EdgeChoices | None = None
    at: Place | None = None
    traction: Annotated[tuple[Pressure, Pressure], Pair] | None = None
    pressure: Pressure | None = None
    force: Annotated[tuple[Force, Force], Pair] | None = None

    @model_validator(mode="after")
    def _is_one_load(self) -> Self:
        place, what = self.one_of("on", "at"), self.one_of("traction", "pressure", "force")
        if place == "at" and what != "force":
            raise ValueError(f"a {what} needs an edge. Give on, or a force at the point.")
        return self

    def build(self, key: str, outline: Outline) -> Load:
        """Return the load, checked against the body."""
        force = self.force or (0.0, 0.0)
        if self.at is not None:
            return PointLoad(on_body(f"{key}.at", outline, self.at), force)
        names = _boundary(f"{key}.on", outline, self.on or ())
        return EdgeLoad(names, self.traction or (0.0, 0.0), self.pressure or 0.0, force)


class DrawnCase(StaticCase):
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

    def measure(self, field: Field) -> Readings:
        return spot_readings(self.hot_spots, field)

    def warnings(self) -> tuple[str, ...]:
        if self.probes:
            return super().warnings()
        listed = [spot.point for spot in self.hot_spots]
        others = [s for s in self.singularities() if is_marked(s) and s.point not in listed]
        places = labels.listed((show_point(s.point) for s in others), 4)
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
