"""[model]: how the part is idealised, and how closely it is solved."""

from typing import Annotated

from pydantic import Field

from photofem.cases.schema import Length, Number, Section
from photofem.core.limits import REFINED_UNKNOWNS, UNKNOWNS
from photofem.fem.convergence import Accuracy
from photofem.fem.elasticity import State


class ModelSection(Section):
    """How the part is idealised, and how closely it is solved."""

    state: State = "plane-stress"
    thickness: Length = 1.0
    tolerance: Annotated[float, Number(least=1e-12, most=0.2)] = 0.002
    max_unknowns: Annotated[int, Field(ge=100, le=UNKNOWNS)] = REFINED_UNKNOWNS

    @property
    def accuracy(self) -> Accuracy:
        """What refinement aims at."""
        return Accuracy(self.tolerance, self.max_unknowns)
