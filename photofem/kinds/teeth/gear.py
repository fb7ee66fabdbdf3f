"""One tooth of a spur gear under its load, beside the root stress of the standard formulas."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field as Limits
from pydantic import WrapValidator, model_validator

from photofem.cases.base import Result
from photofem.cases.schema import Length, Number, Section
from photofem.cases.sections.probes import peak_estimates
from photofem.cases.static import StaticCase
from photofem.core.errors import InputError, suggest
from photofem.core.limits import RING_TEETH
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.core.rounding import brief
from photofem.fem.estimate import Estimate, Estimates, prefixed
from photofem.fem.peaks.edges import find_peak
from photofem.fem.plane.field import Field
from photofem.fem.plane.refinement import Spot
from photofem.fem.problem import PointLoad, Problem, Support
from photofem.fem.stress import compression
from photofem.geometry.curves import as_point
from photofem.geometry.shapes.teeth.gear import gear_outline
from photofem.kinds.teeth.basic_rack import PROFILE_KEYS, BasicRackGeometry
from photofem.theory import spur_gear
from photofem.theory.spur_gear import SpurTooth

_PLACES = ("tip", "single-contact")
_CLEAR = 0.05  # modules: the least distance along the radius from the fillet to the force
_UNDER_FORCE = 0.1  # of its distance from the fillet: the size of the elements there
_SHARPEST = 0.01  # modules: the least radius of the cutter's corner
_THINNEST_RIM = 0.5  # modules
_SOLID_RIM = 1.2  # tooth heights, above which ISO 6336-3 does not allow for the rim
_FORMULAS = {
    "iso_stress": ("ISO 6336", spur_gear.iso_stress),
    "dolan_broghamer_stress": ("Dolan and Broghamer's formula", spur_gear.dolan_broghamer_stress),
}

_Teeth = Annotated[int, Limits(ge=5, le=RING_TEETH)]
_Shift = Annotated[float, Number(least=-5, most=5)]


class GearGeometry(BasicRackGeometry):
    """The gear that the basic rack's cutter generates. `bore` is a diameter."""

    kind: Literal["gear"]
    teeth: _Teeth
    shift: _Shift = 0.0
    bore: Length | None = None

    @cached_property
    def tooth(self) -> SpurTooth:
        """The generated tooth."""
        for key, least in {"pressure_angle": 5, "root_radius": _SHARPEST}.items():
            if (given := getattr(self.basic_rack, key)) < least:
                raise InputError(
                    f"geometry.{key} = {given:g}: too small for a gear's cutter. Allowed: at least "
                    f"{least:g}."
                )
        return SpurTooth(self.basic_rack, self.teeth, self.shift)

    @cached_property
    def bore_diameter(self) -> float:
        """The bore in force: half the root circle, unless it is given."""
        root = 2 * self.tooth.root_circle * self.module
        if self.bore is not None and self.bore > (most := root - 2 * _THINNEST_RIM * self.module):
            raise InputError(
                f"geometry.bore = {self.bore:g}: that leaves no rim under a root circle of "
                f"Ø{root:.5g}. Allowed: up to {math.floor(100 * most) / 100:g} mm."
            )
        return self.bore or root / 2


def _place_or_radius(given: Any, _: Any) -> Any:
    if not (isinstance(given, str) and given[:1].isalpha()):
        return Number("mm", above=0).read(given)
    if given not in _PLACES:
        raise ValueError(f"give a radius in mm, or a place. {suggest(given, _PLACES)}")
    return given


class ToothLoad(Section):
    """The force square to the flank, or its torque; where it acts; and the mating gear."""

    force: Annotated[float, Number("N", above=0)] | None = None
    torque: Annotated[float, Number("N·mm", above=0)] | None = None
    at: Annotated[str | float, WrapValidator(_place_or_radius)] = "tip"
    mate_teeth: _Teeth | None = None
    mate_shift: _Shift | None = None

    @model_validator(mode="after")
    def _is_one_load(self) -> Self:
        self.one_of("force", "torque")
        return self


class GearCase(StaticCase):
    """The gear is held by its bore, and one force presses on the right flank of its top tooth."""

    geometry: GearGeometry
    load: ToothLoad

    def value_of(self, key: str) -> object:
        if key in PROFILE_KEYS:
            return getattr(self.geometry.basic_rack, key.removeprefix("geometry."))
        return self.geometry.bore_diameter if key == "geometry.bore" else super().value_of(key)

    @cached_property
    def _first_contact(self) -> float:
        """The roll at which the mate starts to touch. With no keys for it, it is a like gear."""
        part, load = self.geometry, self.load
        shift = (
            (0.0 if load.mate_teeth else part.shift) if load.mate_shift is None else load.mate_shift
        )
        return part.tooth.first_contact(load.mate_teeth or part.teeth, shift)

    @cached_property
    def _roll(self) -> float:
        """Where on the involute the force acts."""
        tooth, module, at = self.geometry.tooth, self.geometry.module, self.load.at
        if at == "tip":
            return tooth.tip_roll
        if isinstance(at, str):
            start = max(self._first_contact, tooth.form_roll)
            return min(start + tooth.base_pitch, tooth.tip_roll)
        lowest = module * (math.hypot(tooth.base_circle, tooth.form_roll) + _CLEAR)
        highest = module * tooth.tip_circle
        if not lowest <= at <= highest + 1e-3 * module:
            raise InputError(
                f"load.at = {at:g}: the flank does not reach this radius. Allowed: {lowest:.6g} "
                f'to {highest:.6g} mm, "tip" or "single-contact".'
            )
        return tooth.tip_roll if at > highest - 1e-3 * module else tooth.roll_at(at / module)

    @property
    def _force(self) -> float:
        base_radius = self.geometry.module * self.geometry.tooth.base_circle
        return self.load.force or (self.load.torque or 0) / base_radius

    def build_problem(self) -> Problem:
        if self.model.state == "axisymmetric":
            raise InputError(
                "model.state = 'axisymmetric': a gear is not a body of revolution. Allowed: "
                "'plane-stress' for a narrow face, 'plane-strain' for a wide one, or 'solid'."
            )
        part, tooth = self.geometry, self.geometry.tooth
        with part.in_proportion():
            outline = gear_outline(tooth, part.module, part.bore_diameter)
        angle = tooth.load_angle(self._roll)
        force = -self._force * math.cos(angle), -self._force * math.sin(angle)
        load = PointLoad(as_point(part.module * tooth.flank(self._roll)), force)
        return Problem(outline, self.elasticity, (Support("bore", "xy", "bore"),), (load,))

    def fine_places(self) -> list[Spot]:
        """Return small elements under the force, whose error reaches a few sizes away."""
        tooth, [force] = self.geometry.tooth, self.problem.point_loads
        foot = self.geometry.module * tooth.flank(tooth.form_roll)
        return [(force.at, _UNDER_FORCE * math.dist(force.at, foot))]

    @cached_property
    def _by_formula(self) -> dict[str, float]:
        """The root stress by each formula that applies, in MPa."""
        unit = self._force / (self.model.thickness * self.geometry.module)
        found = {name: f(self.geometry.tooth, self._roll) for name, (_, f) in _FORMULAS.items()}
        return {name: unit * stress for name, stress in found.items() if stress is not None}

    def measure(self, field: Field) -> Estimates:
        found = peak_estimates(field, "fillet")
        found["peak_compression"] = find_peak(field, "fillet", compression).stress
        if self.fringe_stress:
            found["fringe_order"] = found["peak_stress"].times(1 / self.fringe_stress, "")
        found |= {name: Estimate(s, "MPa", exact=True) for name, s in self._by_formula.items()}
        radius = self.geometry.module * math.hypot(self.geometry.tooth.base_circle, self._roll)
        return prefixed("fillet", found) | {
            "load.force": Estimate(self._force, "N", exact=True),
            "load.radius": Estimate(radius, "mm", exact=True),
        }

    def first_lines(self, result: Result) -> list[str]:
        peak = result["fillet.peak_stress"]
        others = [
            f"{_FORMULAS[name][0]} gives {stress:.4g} MPa ({stress / peak.number - 1:+.0%})"
            for name, stress in self._by_formula.items()
        ]
        beside = f"The root stress is {brief(peak)}: {', and '.join(others)}."
        general = super().first_lines(result)
        return [*general, beside] if others and peak.is_good else general

    def warnings(self) -> tuple[str, ...]:
        part, tooth, notes = self.geometry, self.geometry.tooth, []
        if tooth.is_undercut:
            notes.append(
                "the tooth is undercut, which weakens it and shortens its flank. A shift of "
                f"{math.ceil(100 * tooth.least_shift) / 100:g} or more avoids that."
            )
        rim = tooth.root_circle - part.bore_diameter / 2 / part.module
        if rim < _SOLID_RIM * tooth.rack.tooth_height:
            notes.append(
                f"the rim is only {rim:.3g} modules thick. The bore is held rigidly all round, so "
                "a rim that is free to bend is stressed more."
            )
        if self._bore_stress > (root := min(self._by_formula.values(), default=math.inf)):
            notes.append(
                f"the torque stresses the bore to about {self._bore_stress:.0f} MPa (von Mises), "
                f"more than the root's {root:.0f} MPa. The hub is not judged: check it separately."
            )
        section, (low, high) = spur_gear.iso_section(tooth), spur_gear.ISO_NOTCHES
        if section is not None and not low <= section.notch < high:
            notes.append(
                f"ISO 6336's formula is meant for notch parameters from {low:g} to {high:g}, but "
                f"this fillet's is {section.notch:.3g}."
            )
        notes += [
            f"{words} does not apply to this tooth and load, and is left out."
            for name, (words, _) in _FORMULAS.items()
            if name not in self._by_formula
        ]
        return (*notes, *self._meshing_notes(), *super().warnings())

    @property
    def _bore_stress(self) -> float:
        """√3 times the even shear with which the bore would take the torque."""
        part = self.geometry
        torque = self._force * part.module * part.tooth.base_circle
        return math.sqrt(3) * 2 * torque / (math.pi * part.bore_diameter**2 * self.model.thickness)

    def _meshing_notes(self) -> list[str]:
        tooth, notes = self.geometry.tooth, []
        if self.load.at != "single-contact":
            return []
        if self.load.mate_teeth is None:
            notes.append("there is no load.mate_teeth, so the mate has as many teeth as this gear.")
        if self._first_contact < tooth.form_roll and not tooth.is_undercut:
            notes.append("the mate's tip reaches below the flank, and may strike the fillet.")
        ratio = (tooth.tip_roll - max(self._first_contact, tooth.form_roll)) / tooth.base_pitch
        if ratio < 1:
            notes.append(f"the contact ratio is only {ratio:.3g}, so the force acts at the tip.")
        elif ratio >= 2:
            notes.append(
                f"the contact ratio is {ratio:.3g}, so no tooth is ever alone in the mesh. The "
                "whole force is put on one, which errs on the safe side."
            )
        return notes

    def marks(self) -> tuple[Dimension | Callout, ...]:
        part, radius = self.geometry, self.geometry.bore_diameter / 2
        root, module = part.tooth.root_circle * part.module, part.module
        fillet = module * part.tooth.fillet(part.tooth.fillet_slope / 2)
        return (
            Dimension((-radius, 0), (radius, 0), f"Ø{2 * radius:.5g}"),
            Callout(
                as_point(fillet),
                (0, (root + radius) / 2),
                f"{part.teeth} teeth, module {module:g}"
                + f", shift {part.shift:g}" * bool(part.shift),
            ),
        )
