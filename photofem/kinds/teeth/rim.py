"""What racks and flexsplines share: the rim, and the comparison with a smooth rim."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from photofem.cases.base import Result
from photofem.cases.first_lines import where
from photofem.cases.schema import Length
from photofem.cases.static import StaticCase
from photofem.cases.worst import STATIC_SAFETY
from photofem.core.errors import InputError
from photofem.core.quantity import Quantity
from photofem.core.rounding import brief
from photofem.fem.convergence import Accuracy
from photofem.fem.estimate import Estimate, Estimates
from photofem.fem.plane.refinement import Mesher
from photofem.geometry.curves import as_point
from photofem.geometry.meshing.mesh import Mesh, mesh_outline
from photofem.geometry.meshing.sizing import Refinement
from photofem.kinds.teeth.basic_rack import PROFILE_KEYS, BasicRackGeometry
from photofem.theory.gear_teeth import RackTooth
from photofem.theory.toothed_rim import TESTED_HEIGHT, Profile, stiffness_ratio

RIM_RATIOS = (0.05, 50.0)
_PARTS = (10, 6, 6, 6, 10)  # a fillet's length over its elements' size, from end to end


class RimGeometry(BasicRackGeometry):
    """The rim and the basic rack."""

    rim: Length

    @property
    def rim_ratio(self) -> float:
        """The rim in modules."""
        return self.rim / self.module

    @cached_property
    def tooth(self) -> RackTooth:
        """The basic rack's tooth, once the rim is known to suit it."""
        thinnest, thickest = RIM_RATIOS
        if not thinnest <= self.rim_ratio <= thickest:
            raise InputError(
                f"geometry.rim = {self.rim:g}: that is {self.rim_ratio:.3g} modules. Allowed: "
                f"{thinnest * self.module:g} to {thickest * self.module:g} mm with this module."
            )
        return self.basic_rack


class RimCase(StaticCase):
    """A toothed rim in bending."""

    geometry: RimGeometry

    def check(self) -> None:
        if self.model.state == "axisymmetric":
            raise InputError(
                f"model.state = 'axisymmetric': a {self.kind} is not a body of revolution. "
                "Allowed: 'plane-stress' for a narrow rim, 'plane-strain' for a wide one, "
                "or 'solid'."
            )
        super().check()

    def value_of(self, key: str) -> object:
        if key in PROFILE_KEYS:
            return getattr(self.geometry.tooth, key.removeprefix("geometry."))
        return super().value_of(key)

    def first_lines(self, result: Result) -> list[str]:
        ratio, root = result["stiffness_ratio"], result["root_stress"]
        lines = [
            f"The teeth make the rim K_ж = {brief(ratio)} times as stiff as a smooth one; the "
            f"paper's formula gives {result['formula_stiffness_ratio'].number:.3f}.",
            f"The root stress is {brief(root)}{where(root, result.extent)}, which is "
            f"{brief(result['stress_concentration'])} times a smooth rim's under the same moment.",
            *self.thickness_lines(result),
        ]
        return lines + self.verdict(result) * (STATIC_SAFETY in result)

    def mesher(self) -> Mesher:
        return self.mesh

    def mesh(self, refinement: Refinement) -> Mesh:
        """Mesh finely the one fillet that is read; the others only lend their stiffness."""
        outline, scale = self.problem.outline, refinement.scale
        # The peak is often close to an end, where the stress settles slowly.
        spots = [
            (as_point(point), scale * edge.curve.length / parts)
            for edge in outline.edges
            if edge.is_named("fillet")
            for point, parts in zip(
                edge.curve.points(np.linspace(0, 1, len(_PARTS))), _PARTS, strict=True
            )
        ]
        return mesh_outline(outline, refinement.with_spots(spots))

    @property
    def smooth_rigidity(self) -> float:
        """E·I of the rim without its teeth, with E/(1 - ν²) in plane strain."""
        material = self.material.elastic
        modulus = material.youngs_modulus
        if self.model.state == "plane-strain":
            modulus /= 1 - material.poisson_ratio**2
        return modulus * self.model.thickness * self.geometry.rim**3 / 12

    @property
    def smooth_accuracy(self) -> Accuracy:
        """What the smooth twin is solved to, so that it adds little to a ratio's error."""
        return Accuracy(self.model.tolerance / 10, self.model.max_unknowns)

    @cached_property
    @abstractmethod
    def profile(self) -> Profile:
        """The tooth, as the paper's formulas take it."""

    @cached_property
    def _by_formula(self) -> float:
        return stiffness_ratio(self.geometry.rim_ratio, self.profile, TESTED_HEIGHT)

    def factors(self, ratio: Estimate, concentration: Estimate) -> Estimates:
        """Return K_ж, the elastic concentration factor, their product, and the paper's K_ж."""
        product = concentration.times(ratio.value, "")
        floor = product.floor + abs(concentration.value) * ratio.floor
        return {
            "stiffness_ratio": ratio,
            "stress_concentration": concentration,
            "stress_factor": replace(product, floor=floor),
            "formula_stiffness_ratio": Estimate(self._by_formula, "", exact=True),
        }


def as_estimate(quantity: Quantity) -> Estimate:
    """Return a quantity of another solve as an estimate that keeps its error."""
    return Estimate(quantity.number, quantity.unit, floor=quantity.bound)
