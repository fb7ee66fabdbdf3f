"""[material]: elastic constants and a fringe value, given or looked up by name."""

from typing import Annotated, Self

from pydantic import field_validator, model_validator

from photofem.cases.schema import Number, Section
from photofem.core.errors import suggest
from photofem.core.units import KGF
from photofem.fem.elasticity import Material

NAMED_MATERIALS: dict[str, Material] = {
    "steel": Material(210_000, 0.3),
    # The fringe values are the broach papers'. The elastic constants are assumed.
    "pmma-e2": Material(3000, 0.35, 13.8 * KGF / 10),
    "epoxy-ed6": Material(3300, 0.36, 19.35 * KGF / 10),
}


class MaterialSection(Section):
    """A named material, its constants, or a name with some constants replaced."""

    name: str | None = None
    youngs_modulus: Annotated[float, Number("MPa", above=0)] | None = None
    poisson_ratio: Annotated[float, Number(above=-1, below=0.5)] | None = None
    fringe_value: Annotated[float, Number("N/mm", above=0)] | None = None

    @field_validator("name")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        if name is not None and name not in NAMED_MATERIALS:
            raise ValueError(f"unknown material. {suggest(name, NAMED_MATERIALS)}")
        return name

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.name is None and None in (self.youngs_modulus, self.poisson_ratio):
            raise ValueError(
                "give both youngs_modulus and poisson_ratio, or a name: "
                f"{', '.join(NAMED_MATERIALS)}."
            )
        return self

    @property
    def elastic(self) -> Material:
        """The constants in force."""
        named = NAMED_MATERIALS[self.name or "steel"]
        ratio = named.poisson_ratio if self.poisson_ratio is None else self.poisson_ratio
        fringe_value = self.fringe_value or named.fringe_value
        return Material(self.youngs_modulus or named.youngs_modulus, ratio, fringe_value)
