"""What the kinds with several bodies in contact share."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property

from photofem.cases.base import Case, Result
from photofem.cases.fields.contact_lines import ContactLine
from photofem.cases.sections.material import MaterialSection
from photofem.core.errors import InputError
from photofem.fem.contact.model import Assembly
from photofem.fem.contact.refinement import ContactSolution
from photofem.fem.elasticity import Elasticity


class ContactCase(Case):
    """Several plane bodies. A kind gives `build_assembly`, `solve` and `sketch`."""

    @abstractmethod
    def build_assembly(self) -> Assembly:
        """Return the bodies with their supports, loads and contacts."""

    @cached_property
    def assembly(self) -> Assembly:
        """The bodies with their supports, loads and contacts."""
        return self.build_assembly()

    def check(self) -> None:
        if self.model.state == "axisymmetric":
            raise InputError(
                f"model.state: a {self.kind} is not a body of revolution about x = 0. "
                "Allowed: plane-stress or plane-strain."
            )
        if self.model.state == "solid":
            raise InputError(
                f"model.state = 'solid': a {self.kind} has contact, which is solved only in the "
                "plane. Allowed: plane-stress or plane-strain."
            )
        _ = self.assembly

    def elasticity_of(self, material: MaterialSection | None) -> Elasticity:
        """Return the law of another body, which is of [material] unless it has its own."""
        return replace(self.elasticity, materials=((material or self.material).elastic,))

    def result_of(self, solution: ContactSolution) -> Result:
        """Return a solution's quantities, fields and contact lines."""
        lines = tuple(
            ContactLine(contact.name, found.points[0], found.pressure, found.shear, found.slipping)
            for contact, found in zip(self.assembly.contacts, solution.tractions, strict=False)
        )
        assumed = "material" not in self.model_fields_set
        return Result(
            self,
            solution.quantities,
            solution.fields,
            solution.steps,
            contacts=lines,
            warnings=("there is no [material], so steel is assumed.",) * assumed,
        )
