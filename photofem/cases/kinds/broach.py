"""A broach: teeth loaded near their tips, pulled by the shank along a guide."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field as Limits

from photofem.arrays import Point
from photofem.cases.broach_marks import broach_marks
from photofem.cases.case import Geometry, StaticCase
from photofem.cases.fatigue import LEAST_SAFETY
from photofem.cases.probes import prefixed
from photofem.cases.real_tool import ToolSection
from photofem.cases.regrinding import with_regrind_limit
from photofem.cases.result import Result
from photofem.cases.schema import Length, LengthOrZero, Number, OneOrMore, Section
from photofem.display import Callout, Dimension
from photofem.errors import InputError, naming
from photofem.fem.convergence import Readings
from photofem.fem.field import Field
from photofem.fem.problem import EdgeLoad, Problem, Support
from photofem.fem.quantity import Quantity, Reading
from photofem.fem.readings import EdgePoint, compression, find_peak
from photofem.geometry.broach import Broach
from photofem.limits import TEETH
from photofem.theory.broach import root_nominal_stress

_PER_TOOTH = Limits(min_length=1, max_length=TEETH)


class BroachGeometry(Geometry):
    """The teeth and the body."""

    kind: Literal["broach"]
    style: Literal["keyway", "round"] = "keyway"
    gullet: Literal["straight-back", "two-radius"] = "straight-back"
    fillet_radii: Annotated[tuple[Length, ...], OneOrMore, _PER_TOOTH]
    pitch: Length
    depth: Length
    land: Length
    rake_angle: Annotated[float, Number("deg", least=-30, most=45)]
    clearance_angle: Annotated[float, Number("deg", least=0, most=30)] = 3.0
    back_angle: Annotated[float, Number("deg", least=1, most=90)] | None = None
    back_radius: Length
    body_height: Length
    regrind: LengthOrZero = 0.0
    lead: Length = 25.0
    trail: LengthOrZero = 25.0
    load_length: Length = 0.5

    @cached_property
    def part(self) -> Broach:
        """The shape that these keys describe."""
        if self.gullet == "straight-back" and self.back_angle is None:
            raise InputError(
                "geometry.back_angle: this key is missing. Give 1° to 90°, or set "
                'gullet = "two-radius".'
            )
        keys = self.model_dump(exclude={"kind", "style", "gullet"})
        if self.gullet == "two-radius":
            keys["back_angle"] = None
        return Broach(**keys)


class BroachLoad(Section):
    """The cutting force on each tooth: one value for all, or one for each."""

    force: Annotated[tuple[Annotated[float, Number("N", least=0)], ...], OneOrMore, _PER_TOOTH]
    angle: Annotated[
        tuple[Annotated[float, Number("deg", least=-90, most=90)], ...], OneOrMore, _PER_TOOTH
    ]
    friction: Annotated[float, Number(least=0, most=1)] = 0.0


class BroachCase(StaticCase):
    """A keyway broach on its guide, or the half of a round one above its axis."""

    geometry: BroachGeometry
    load: BroachLoad
    tool: ToolSection | None = None

    @property
    def _upright(self) -> bool:
        return self.model.state == "axisymmetric"

    def _placed(self, point: Point) -> Point:
        """Convert between the broach's own axes and the model's; it is its own inverse."""
        return (point[1], point[0]) if self._upright else point

    @cached_property
    def cutting(self) -> list[tuple[float, float]]:
        """The force and its angle, on each tooth."""
        teeth = len(self.geometry.fillet_radii)
        for key, values in (("force", self.load.force), ("angle", self.load.angle)):
            if len(values) not in (1, teeth):
                raise InputError(
                    f"load.{key}: {len(values)} values, but geometry.fillet_radii has {teeth}, "
                    f"one for each tooth. Give one value{f', or {teeth}' * (teeth > 1)}."
                )
        if not any(self.load.force):
            raise InputError("load.force: no tooth is loaded. Allowed: above 0 N on at least one.")
        forces, angles = (
            np.resize(values, teeth).tolist() for values in (self.load.force, self.load.angle)
        )
        return list(zip(forces, angles, strict=True))

    @cached_property
    def _components(self) -> list[Point]:
        return [
            (f * math.cos(math.radians(a)), -f * math.sin(math.radians(a))) for f, a in self.cutting
        ]

    def build_problem(self) -> Problem:
        is_round, friction = self.geometry.style == "round", self.load.friction
        if is_round and friction:
            raise InputError(
                f"load.friction = {friction:g}: a round broach has no guide. Allowed: 0."
            )
        if self._upright and not is_round:
            raise InputError("model.state = 'axisymmetric' needs geometry.style = 'round'.")
        if friction and sum(y for _, y in self._components) > 0:
            raise InputError(
                f"load.friction = {friction:g}: at this load.angle the teeth lift the broach "
                "off its guide. Allowed: 0."
            )
        supports = [Support("shank", "y" if self._upright else "x", "shank")]
        if not self._upright:
            supports.append(
                Support("axis" if is_round else "guide", "y", "base", drag=(friction, 0))
            )
        loads = (
            EdgeLoad(f"load{i}", force=self._placed(f))
            for i, f in enumerate(self._components, start=1)
        )
        with self.geometry.in_proportion():
            outline = self.geometry.part.outline(upright=self._upright)
        return Problem(outline, self.elasticity, tuple(supports), tuple(loads))

    def check(self) -> None:
        super().check()
        if self.tool is not None:
            self._as_tool(self.tool)

    def _as_tool(self, tool: ToolSection) -> Self:
        with naming("tool: at the tool's size and state"):
            return self.with_values(tool.keys_for(self))

    def assessed(self, result: Result) -> Result:
        result = self._without_plain_rakes(result)
        if self.tool is not None:
            return self.tool.carried(result, self._as_tool(self.tool).solve())
        if self.fatigue is None:
            return result
        result = self.fatigue.assess(result)
        if self.fatigue.required_safety is None:
            return result

        def safety(regrind: float) -> Quantity:
            keys = {"geometry.regrind": regrind, "fatigue.required_safety": None, "probes": ()}
            return self.with_values(keys).solve()[LEAST_SAFETY]

        span = self.geometry.part.regrind_span()
        return with_regrind_limit(result, safety, span, self.fatigue.required_safety)

    def warnings(self) -> tuple[str, ...]:
        unused = self.geometry.gullet == "two-radius" and self.geometry.back_angle is not None
        return (
            super().warnings() + ("a two-radius gullet does not use geometry.back_angle.",) * unused
        )

    def measure(self, field: Field) -> Readings:
        readings: Readings = {}
        for tooth in range(len(self.cutting)):
            readings |= prefixed(f"fillet{tooth + 1}", self._measure_fillet(field, tooth))
            back = find_peak(field, f"back{tooth + 1}", compression).stress
            readings[f"back{tooth + 1}.peak_compression"] = back.passive()
            if (area := self.geometry.part.chip_space(tooth)) is not None:
                readings[f"gullet{tooth + 1}.chip_space"] = Reading(area, "mm²", exact=True)
            readings |= prefixed(f"rake{tooth + 1}", self._measure_rake(field, tooth))
        return readings

    def _rake_face(self, tooth: int) -> tuple[Point, float]:
        """Return where a rake face meets its fillet, and the length of it that bends as a beam.

        Nearer the tip than the land is long, the stress only shows how the load is spread.
        """
        part = self.geometry.part
        foot, clear = part.fillet(tooth)[1], max(1.5 * part.load_length, part.land - part.regrind)
        return self._placed(foot), math.dist(foot, part.tip(tooth)) - clear

    def _measure_rake(self, field: Field, tooth: int) -> Readings:
        """Read the straight rake face, to which the peak moves on a tooth ground very thin."""
        taken = any(probe.name == f"rake{tooth + 1}" for probe in self.probes)
        if taken or (face := self._rake_face(tooth))[1] <= 0:
            return {}
        peak = find_peak(field, f"rake{tooth + 1}", within=face)
        found = {"peak_stress": peak.stress.passive()} if peak.is_tension else {}
        if found and self.fatigue is not None:
            found["relative_gradient"] = peak.relative_gradient()
        return found

    def _without_plain_rakes(self, result: Result) -> Result:
        """Keep a rake face's peak if it passes its fillet's or, for fatigue, stands by itself."""
        kept, warnings = dict(result.quantities), list(result.warnings)
        for tooth in range(len(self.cutting)):
            name, (foot, length) = f"rake{tooth + 1}", self._rake_face(tooth)
            peak = kept.get(f"{name}.peak_stress")
            if peak is None or any(probe.name == name for probe in self.probes):
                continue
            fillet = kept[f"fillet{tooth + 1}.peak_stress"]
            if peak.number - peak.bound > fillet.number + fillet.bound:
                warnings.append(
                    f"tooth {tooth + 1} is stressed most on its rake face: see {name}.peak_stress."
                )
            elif self.fatigue is None or math.dist(peak.at or foot, foot) < 0.1 * length:
                del kept[f"{name}.peak_stress"]
                kept.pop(f"{name}.relative_gradient", None)
        return replace(result, quantities=kept, warnings=tuple(warnings))

    def _measure_fillet(self, field: Field, tooth: int) -> Readings:
        part, peak = self.geometry.part, find_peak(field, f"fillet{tooth + 1}")
        found = {"peak_stress": peak.stress}
        if self.fringe_stress:
            found["fringe_order"] = peak.stress.times(1 / self.fringe_stress, "")
        if not peak.is_tension:
            return found
        force, angle = self.cutting[tooth]
        tip, inwards = part.tip(tooth), self._placed(part.across_tooth)
        width = float(self.elasticity.width(np.array(tip[1])))
        sections = {
            p.point: self.problem.outline.exit_distance(p.point, inwards) for p in peak.places
        }

        def arm(place: EdgePoint) -> float:
            return float(np.subtract(self._placed(place.point), tip) @ part.down_rake)

        def root(place: EdgePoint) -> float:
            return root_nominal_stress(
                force, width, arm(place), sections[place.point], part.rake_angle + angle
            )

        found["arm"] = peak.derive(arm, "mm")
        found["section"] = peak.derive(lambda place: sections[place.point], "mm")
        found["relative_gradient"] = peak.relative_gradient()
        # The mean width is the thickness of a flat model, and makes πr² of a round tool.
        area = part.body_height * float(self.elasticity.width(np.array(part.body_height / 2)))
        pulls = [x - self.load.friction * y for x, y in self._components[tooth:]]
        nominals = {
            "body": Reading(pulls[0] / area, "MPa", exact=True),
            "pull": Reading(sum(pulls) / area, "MPa", exact=True),
            "root": peak.derive(root, "MPa"),
        }
        for name, nominal in nominals.items():
            found[f"{name}_nominal_stress"] = nominal
            if nominal.value > 1e-9 * peak.stress.value:
                found[f"{name}_concentration"] = peak.stress.over(nominal)
        return found

    def marks(self) -> tuple[Dimension | Callout, ...]:
        return broach_marks(self.geometry.part, upright=self._upright)


CASE = BroachCase
