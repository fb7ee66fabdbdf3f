"""[model]: how the part is idealised, and how closely it is solved."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from photofem.cases.schema import Length, Number, Section
from photofem.core.limits import REFINED_UNKNOWNS, SOLID_UNKNOWNS, UNKNOWNS
from photofem.fem.convergence import Accuracy
from photofem.fem.elasticity import State


class ModelSection(Section):
    """How the part is idealised, and how closely it is solved."""

    state: State = "plane-stress"
    thickness: Length = 1.0
    tolerance: Annotated[float, Number(least=1e-12, most=0.2)] = 0.002
    max_unknowns: Annotated[int, Field(ge=100, le=UNKNOWNS)] = REFINED_UNKNOWNS

    @model_validator(mode="after")
    def _has_room_for_a_solid(self) -> Self:
        if self.state == "solid" and "max_unknowns" not in self.model_fields_set:
            vars(self)["max_unknowns"] = SOLID_UNKNOWNS  # it stays a default
        return self

    @property
    def accuracy(self) -> Accuracy:
        """What refinement aims at."""
        return Accuracy(self.tolerance, self.max_unknowns)
