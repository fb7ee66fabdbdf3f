"""Cases on the user's own shape, whose [[supports]] and [[loads]] the user places."""

from abc import abstractmethod
from collections import Counter
from typing import Annotated, Self

from pydantic import Field as Limits
from pydantic import model_validator

from photofem.cases.case import StaticCase
from photofem.cases.probes import EdgeNames, check_names, on_body
from photofem.cases.schema import Force, Name, Pair, Position, Pressure, Section
from photofem.errors import InputError
from photofem.fem.problem import EdgeLoad, Fix, Load, PointLoad, Problem, Support
from photofem.geometry.outline import Outline
from photofem.limits import PROBES


class SupportSection(Section):
    """Holds named edges or a point."""

    name: Name | None = None
    on: EdgeNames | None = None
    at: Position | None = None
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
        check_names(f"{key}.on", outline, self.on or ())
        return Support(name, self.fix, self.on or ())


class LoadSection(Section):
    """A traction, a pressure or a total force on named edges; or a force at a point."""

    on: EdgeNames | None = None
    at: Position | None = None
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
        check_names(f"{key}.on", outline, self.on or ())
        return EdgeLoad(self.on or (), self.traction or (0.0, 0.0), self.pressure or 0.0, force)


class DrawnCase(StaticCase):
    """A kind gives `build_outline`; the case file gives the rest."""

    supports: Annotated[tuple[SupportSection, ...], Limits(max_length=PROBES)] = ()
    loads: Annotated[tuple[LoadSection, ...], Limits(max_length=PROBES)] = ()

    @abstractmethod
    def build_outline(self) -> Outline:
        """Return the shape, with its edges named."""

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
