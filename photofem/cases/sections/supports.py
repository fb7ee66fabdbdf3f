"""[[supports]]: what holds the user's own shape."""

from typing import Self

from pydantic import model_validator

from photofem.cases.schema import Name, Section
from photofem.cases.sections.places import EdgeChoices, Place, boundary_names, on_body
from photofem.fem.problem import Fix, Support
from photofem.geometry.outline import Outline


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
        return Support(name, self.fix, boundary_names(f"{key}.on", outline, self.on or ()))
