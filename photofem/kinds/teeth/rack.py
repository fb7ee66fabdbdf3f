"""A toothed rack: one pitch of an endless one in pure bending, or a cantilever."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from photofem.cases.schema import Length, Number, Section
from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.limits import TEETH
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.fem.estimate import Estimate, Estimates
from photofem.fem.peaks.edges import peak_stress
from photofem.fem.plane.bending import PureBending, section_turn
from photofem.fem.plane.estimates import stress_at
from photofem.fem.plane.field import Field
from photofem.fem.problem import Problem, Support
from photofem.fem.singularities import Singularity
from photofem.fem.solid.refinement import converge_body
from photofem.fem.solid.system import SolidSystem
from photofem.fem.solid.thickness import in_plane_stress
from photofem.fem.stress import compression, tension
from photofem.geometry.meshing.mesh import Mesh
from photofem.geometry.meshing.sizing import Refinement
from photofem.geometry.meshing.symmetry import MirroredMesh, mesh_symmetric
from photofem.geometry.shapes.teeth.rack import rack_outline
from photofem.kinds.teeth.rim import RimCase, RimGeometry, as_estimate
from photofem.theory.gear_teeth import RackTooth
from photofem.theory.toothed_rim import Profile, effective_height

_AT_FOOT = 1 / 16  # of the fillet's length: the size of the elements where it leaves the floor


class RackGeometry(RimGeometry):
    """The rim and the teeth."""

    kind: Literal["rack"]


class RackLoad(Section):
    """A moment on an endless rack, or the deflection of a cantilever's end, downwards."""

    moment: Annotated[float, Number("N*mm", above=0)] | None = None
    deflection: Length | None = None
    length: Length = 100.0
    teeth: Literal["up", "down"] = "up"

    @model_validator(mode="after")
    def _is_one_test(self) -> Self:
        if self.one_of("moment", "deflection") == "moment" and "length" in self.model_fields_set:
            raise ValueError(
                "an endless rack has no length. Remove it, or give deflection for moment."
            )
        return self

    @property
    def sense(self) -> int:
        """1 where the roots are stretched, -1 where they are squeezed."""
        return 1 if self.teeth == "up" else -1

    def tip_motion(self, points: Floats) -> Floats:
        """The cantilever's end, moved. The rack is drawn teeth up, so the load turns over."""
        return np.broadcast_to([0.0, -self.sense * (self.deflection or 0)], points.shape)


class RackCase(RimCase):
    """A rack. With no [load], the moment is the one that stresses the bare rim to 1 MPa."""

    geometry: RackGeometry
    load: RackLoad | None = None

    @property
    def _pitch(self) -> float:
        return math.pi * self.geometry.module

    @property
    def _section_modulus(self) -> float:
        return self.model.thickness * self.geometry.rim**2 / 6

    @cached_property
    def _load(self) -> RackLoad:
        return self.load or RackLoad.model_construct(moment=self._section_modulus)

    def build_problem(self) -> Problem:
        return self._problem_with(self.geometry.tooth, self._load.length)

    def _problem_with(self, tooth: RackTooth, length: float) -> Problem:
        module, rim = self.geometry.module, self.geometry.rim
        if self._load.moment:
            supports = (
                Support("start", "x", "start"),
                Support("end, kept plane", "x", "end", displacement=section_turn),
            )
            return Problem(rack_outline(tooth, module, rim, self._pitch), self.elasticity, supports)
        shortest, longest = 2 * self._pitch, TEETH * self._pitch
        if not shortest <= length <= longest:
            raise InputError(
                f"load.length = {length:g}: a cantilever needs 2 to {TEETH} teeth. Allowed: "
                f"{shortest:.4g} to {longest:.4g} mm with this module."
            )
        supports = (
            Support("clamp", "xy", "start"),
            Support("tip", "y", "end", displacement=self._load.tip_motion),
        )
        return Problem(rack_outline(tooth, module, rim, length), self.elasticity, supports)

    def mesh(self, refinement: Refinement) -> Mesh:
        if not self._load.moment:
            return super().mesh(refinement)
        # In pure bending the peak is at the foot of the fillet, or just above it.
        module, tooth = self.geometry.module, self.geometry.tooth
        foot = self._pitch / 2 + module * tooth.floor, self.geometry.rim
        size = refinement.scale * _AT_FOOT * module * tooth.root_radius * tooth.fillet_slope
        return mesh_symmetric(
            self.problem.outline, refinement.with_spots([(foot, size)] * (size > 0))
        )

    def solve_field(
        self, problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...]
    ) -> Field:
        if not (self._load.moment and isinstance(mesh, MirroredMesh)):
            return super().solve_field(problem, mesh, order, singularities)
        bending = PureBending(in_plane_stress(problem), mesh, order)
        field = bending.field(self._load.sense * self._load.moment, singularities)
        if self.model.state == "solid":
            ends = bending.shape(1, 0), bending.shape(0, 1)
            return SolidSystem(problem, field.space).thickened(field, ends)
        return field

    @cached_property
    def profile(self) -> Profile:
        return self.geometry.tooth.profile()

    @cached_property
    def _smooth_force(self) -> Estimate:
        twin = self._problem_with(replace(self.geometry.tooth, tooth_height=0), self._load.length)
        return as_estimate(
            converge_body(twin, _tip_force, self.smooth_accuracy).quantities["force"]
        )

    def measure(self, field: Field) -> Estimates:
        geometry, sense = self.geometry, self._load.sense
        stress = tension if sense > 0 else compression
        if geometry.tooth.tooth_height:
            peak = peak_stress(field, "root", stress)
        else:
            peak = stress_at(field, (self._pitch / 2, geometry.rim), stress)
        if self._load.moment and peak.at:  # round-off would choose between the two equal fillets
            peak = replace(peak, at=(min(peak.at[0], self._pitch - peak.at[0]), peak.at[1]))
        found = {"root_stress": peak.times(sense, "MPa")}
        if self.fringe_stress:
            found["fringe_order"] = peak.times(1 / self.fringe_stress, "")
        if moment := self._load.moment:
            face = field.space.sides.nodes[field.space.on("end")]
            low, high = field.displacement[face[[0, -1], [0, -1]], 0]
            turn = abs(high - low) / self.problem.outline.bounds[1, 1]
            ratio = Estimate(moment * self._pitch / (self.smooth_rigidity * turn), "")
            nominal = Estimate(moment / self._section_modulus, "MPa")
        else:
            found |= _tip_force(field) | {"smooth_force": self._smooth_force}
            ratio = found["force"].over(self._smooth_force)
            arm = self._load.length - self._pitch / 2
            nominal = found["force"].times(arm / self._section_modulus, "MPa")
        height, *ends = (
            effective_height(geometry.rim_ratio, self.profile, ratio.value + miss)
            for miss in dict.fromkeys((0, -ratio.floor, ratio.floor))
        )
        relative = Estimate(
            height, "", max((abs(end - height) for end in ends), default=0.0), scale=0.01
        )
        return {
            **self.factors(ratio, peak.over(nominal)),
            "effective_height": relative.passive().times(geometry.module, "mm"),
            "relative_effective_height": relative.passive(),
            **found,
        }

    def warnings(self) -> tuple[str, ...]:
        if self.load is None:
            return ()
        far = (self.load.deflection or 0) > 0.1 * self.load.length
        large = "load.deflection is over a tenth of the length, but the model is linear."
        return super().warnings() + (large,) * far

    def marks(self) -> tuple[Dimension | Callout, ...]:
        module, rim, tooth = self.geometry.module, self.geometry.rim, self.geometry.tooth
        end, top = self.problem.outline.bounds[1].tolist()
        middle, gap = self._pitch / 2, 0.1 * self.problem.outline.size
        teeth = (
            f"module {module:g}, {tooth.pressure_angle:g}°, root R{tooth.root_radius * module:g}, "
            f"height {tooth.tooth_height * module:g}"
        )
        bent = f"roots {'stretched' if self._load.sense > 0 else 'squeezed'}"
        if moment := self._load.moment:
            return (
                Callout((end, rim / 2), (end + 3 * gap, -gap), f"{moment:.4g} N·mm,\n{bent}"),
                Dimension((0, 0), (end, 0), f"pitch {end:.4g}", -gap),
                Dimension((middle, 0), (middle, rim), f"rim {rim:g}"),
                Callout((middle, rim), (middle, top + gap), teeth),
            )
        moved = f"moved {self._load.deflection:g}, {bent}"
        return (
            Callout((end, top), (0.85 * end, top + gap / 2), moved),
            Dimension((0, 0), (end, 0), f"{end:g}, rim {rim:g}", -gap),
            Callout((middle, rim), (0.3 * end, top + gap / 2), teeth),
        )


def _tip_force(field: Field) -> Estimates:
    """The force that holds the end down; the clamp's copy of it shows the round-off."""
    tip, clamp = field.reactions["tip"][1], field.reactions["clamp"][1]
    return {"force": Estimate(abs(tip), "N", floor=2 * abs(tip + clamp))}
