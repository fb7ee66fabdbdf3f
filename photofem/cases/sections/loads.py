"""[[loads]]: what acts on the user's own shape."""

from typing import Annotated, Self

from pydantic import model_validator

from photofem.cases.schema import Force, Pair, Pressure, Section
from photofem.cases.sections.places import EdgeChoices, Place, boundary_names, on_body
from photofem.fem.problem import EdgeLoad, Load, PointLoad
from photofem.geometry.outline import Outline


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
        names = boundary_names(f"{key}.on", outline, self.on or ())
        return EdgeLoad(names, self.traction or (0.0, 0.0), self.pressure or 0.0, force)
