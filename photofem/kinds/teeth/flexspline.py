"""The toothed ring of a harmonic drive, bent into two waves by its generator."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field as Limits

from photofem.cases.base import Sketch
from photofem.cases.schema import Length, Number, Section
from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.limits import RING_TEETH
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.fem.estimate import Estimate, Estimates
from photofem.fem.peaks.edges import peak_stress
from photofem.fem.plane.bending import load_work
from photofem.fem.plane.field import Field
from photofem.fem.problem import EdgeLoad, Problem, Support
from photofem.fem.singularities import Singularity
from photofem.fem.solid.refinement import converge_body
from photofem.geometry.meshing.mesh import Mesh
from photofem.geometry.outline import Outline
from photofem.geometry.shapes.teeth.ring import Ring
from photofem.kinds.teeth.rim import RimCase, RimGeometry, as_estimate
from photofem.theory.gear_teeth import RingTooth
from photofem.theory.thin_ring import LOBE
from photofem.theory.toothed_rim import Profile, ShiftRule, profile_shift


class FlexsplineGeometry(RimGeometry):
    """The ring, and the rack whose cutter makes its teeth."""

    kind: Literal["flexspline"]
    teeth: Annotated[int, Limits(ge=10, le=RING_TEETH)]
    shift: Annotated[float, Number(least=-25, most=25)] | None = None
    shift_rule: ShiftRule | None = None

    @cached_property
    def part(self) -> Ring:
        """The shape that these keys describe."""
        if self.shift is not None and self.shift_rule:
            raise InputError("geometry: shift and shift_rule both set the shift. Remove one.")
        if not self.tooth.tooth_height:
            raise InputError(
                "geometry.tooth_height = 0: the smooth ring is solved beside every toothed one. "
                "Allowed: above 0."
            )
        if self.pressure_angle < 5:
            raise InputError(
                f"geometry.pressure_angle = {self.pressure_angle:g}: so upright a cutter does not "
                "generate a tooth. Allowed: 5° to 45°."
            )
        shift = profile_shift(self.shift_rule, self.teeth) if self.shift_rule else self.shift or 0.0
        ring = Ring(RingTooth(self.tooth, self.teeth, shift), self.module, self.rim)
        if self.rim > ring.root_radius / 2:
            raise InputError(
                f"geometry.rim = {self.rim:g}: too thick for a ring whose roots have a radius of "
                f"{ring.root_radius:.4g} mm. Allowed: up to half of that."
            )
        return ring


class Generator(Section):
    """What bends the ring, and how far it moves the major axis out: one module if left out."""

    generator: Literal["cam", "rollers"] = "cam"
    deflection: Length | None = None


class FlexsplineCase(RimCase):
    """A quarter of the ring, or half if its teeth are odd, beside the same ring ground smooth."""

    geometry: FlexsplineGeometry
    load: Generator = Limits(default_factory=Generator)

    @property
    def deflection(self) -> float:
        """The deflection in force."""
        return self.load.deflection or self.geometry.module

    def build_problem(self) -> Problem:
        return self._problem_on(self.geometry.part.outline())

    def _problem_on(self, outline: Outline) -> Problem:
        cuts: dict[str, Literal["x", "y"]] = {"major": "x", "minor": "y"}
        supports = tuple(
            Support(cut, fix, cut) for cut, fix in cuts.items() if cut in outline.names
        )
        is_cam = self.load.generator == "cam"
        load = EdgeLoad("bore", varying=_cam_pressure) if is_cam else EdgeLoad("roller", pressure=1)
        return Problem(outline, self.elasticity, supports, (load,))

    def solve_field(
        self, problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...]
    ) -> Field:
        """Scale the pressure until the bore's displacement, weighted by it, is the deflection."""
        ring, field = self.geometry.part, super().solve_field(problem, mesh, order, singularities)
        quarters = 1 if "minor" in problem.outline.names else 2
        if self.load.generator == "cam":
            squared, lobe = math.pi / 4, LOBE
        else:
            squared, lobe = ring.half_pitch, 2 * math.sin(ring.half_pitch)
        area = ring.bore_radius * self.model.thickness
        pressure = self.deflection * quarters * squared * area / load_work(problem, field)
        return replace(field, reactions={"generator": (0.0, lobe * area)}).times(pressure)

    @cached_property
    def profile(self) -> Profile:
        return self.geometry.part.tooth.profile()

    @cached_property
    def _smooth(self) -> Estimates:
        twin = self._problem_on(self.geometry.part.smooth_outline())
        solution = converge_body(
            twin, _force_and_peak, self.smooth_accuracy, solver=self.solve_field
        )
        return {name: as_estimate(quantity) for name, quantity in solution.quantities.items()}

    def measure(self, field: Field) -> Estimates:
        found, smooth = _force_and_peak(field), self._smooth
        ratio = found["force"].over(smooth["force"])
        concentration = found["root_stress"].over(smooth["root_stress"]).over(ratio)
        tooth = self.geometry.part.tooth
        if self.fringe_stress:
            found["fringe_order"] = found["root_stress"].times(1 / self.fringe_stress, "")
        return {
            **self.factors(ratio, concentration),
            **found,
            "smooth_stress": smooth["root_stress"],
            "smooth_force": smooth["force"],
            "shift": Estimate(tooth.shift, "", exact=True),
            "tip_thickness": Estimate(2 * tooth.top * self.geometry.module, "mm", exact=True),
        }

    def warnings(self) -> tuple[str, ...]:
        ring, notes = self.geometry.part, []
        if (tip := 2 * ring.tooth.top) < 0.2:
            notes.append(
                f"the tooth is nearly pointed: its tip is {tip:.2g} modules thick. Lower "
                "geometry.tooth_height; the top of a tooth does not change the results."
            )
        if self.deflection > 0.05 * ring.bore_radius:
            notes.append("load.deflection is over 5% of the radius, but the model is linear.")
        return (*super().warnings(), *notes)

    def sketch(self) -> Sketch:
        # The problem's pressure is a unit one, whose size would mislead.
        return Sketch((replace(self.problem, loads=()),), self.marks())

    def marks(self) -> tuple[Dimension | Callout, ...]:
        ring = self.geometry.part
        bore, tips, slant = ring.bore_radius, ring.tooth.tip_circle * ring.module, math.sqrt(0.5)
        teeth = f"{ring.tooth.teeth} teeth, module {ring.module:g}, shift {ring.tooth.shift:g}"
        generator = f"{self.load.generator}: out by {self.deflection:g}"
        return (
            Callout((slant * bore,) * 2, (0.4 * bore,) * 2, f"R{bore:.5g}, rim {ring.rim:g}"),
            Callout((0, bore), (0.2 * bore, 0.7 * bore), generator),
            Callout((slant * ring.root_radius,) * 2, (0.9 * tips, 1.1 * tips), teeth),
        )


def _cam_pressure(points: Floats, normals: Floats) -> Floats:
    """A pressure of cos 2θ MPa, with θ from the y axis."""
    tractions: Floats = -np.cos(2 * np.arctan2(points[..., :1], points[..., 1:])) * normals
    return tractions


def _force_and_peak(field: Field) -> Estimates:
    return {
        "root_stress": peak_stress(field, "root"),
        "force": Estimate(field.reactions["generator"][1], "N"),
    }
