"""What is read from each tooth of a solved broach."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from photofem.arrays import Point
from photofem.cases.probes import prefixed
from photofem.cases.result import Result
from photofem.fem.convergence import Readings
from photofem.fem.field import Field
from photofem.fem.quantity import Reading
from photofem.fem.readings import EdgePoint, compression, find_peak
from photofem.theory.broach import root_nominal_stress

if TYPE_CHECKING:
    from photofem.cases.kinds.broach import BroachCase


@dataclass(frozen=True, eq=False)
class Teeth:
    """The loaded teeth of a case."""

    case: "BroachCase"

    def placed(self, point: Point) -> Point:
        """Convert between the broach's own axes and the model's; it is its own inverse."""
        return (point[1], point[0]) if self.case.upright else point

    @cached_property
    def components(self) -> list[Point]:
        """The force on each tooth, in the broach's own axes."""
        return [
            (f * math.cos(math.radians(a)), -f * math.sin(math.radians(a)))
            for f, a in self.case.cutting
        ]

    def readings(self, field: Field) -> Readings:
        """Read the fillet, back, gullet and rake face of every tooth."""
        readings: Readings = {}
        for tooth in range(len(self.case.cutting)):
            readings |= prefixed(f"fillet{tooth + 1}", self._measure_fillet(field, tooth))
            back = find_peak(field, f"back{tooth + 1}", compression).stress
            readings[f"back{tooth + 1}.peak_compression"] = back.passive()
            if (area := self.case.geometry.part.chip_space(tooth)) is not None:
                readings[f"gullet{tooth + 1}.chip_space"] = Reading(area, "mm²", exact=True)
            readings |= prefixed(f"rake{tooth + 1}", self._measure_rake(field, tooth))
        return readings

    def _rake_face(self, tooth: int) -> tuple[Point, float]:
        """Return where a rake face meets its fillet, and the length of it that bends as a beam.

        Nearer the tip than the land is long, the stress only shows how the load is spread.
        """
        part = self.case.geometry.part
        foot, clear = part.fillet(tooth)[1], max(1.5 * part.load_length, part.land - part.regrind)
        return self.placed(foot), math.dist(foot, part.tip(tooth)) - clear

    def _measure_rake(self, field: Field, tooth: int) -> Readings:
        """Read the straight rake face, to which the peak moves on a tooth ground very thin."""
        taken = any(probe.name == f"rake{tooth + 1}" for probe in self.case.probes)
        if taken or (face := self._rake_face(tooth))[1] <= 0:
            return {}
        peak = find_peak(field, f"rake{tooth + 1}", within=face)
        found = {"peak_stress": peak.stress.passive()} if peak.is_tension else {}
        if found and self.case.fatigue is not None:
            found["relative_gradient"] = peak.relative_gradient()
        return found

    def without_plain_rakes(self, result: Result) -> Result:
        """Keep a rake face's peak if it passes its fillet's or, for fatigue, stands by itself."""
        kept, warnings = dict(result.quantities), list(result.warnings)
        for tooth in range(len(self.case.cutting)):
            name, (foot, length) = f"rake{tooth + 1}", self._rake_face(tooth)
            peak = kept.get(f"{name}.peak_stress")
            if peak is None or any(probe.name == name for probe in self.case.probes):
                continue
            fillet = kept[f"fillet{tooth + 1}.peak_stress"]
            if peak.number - peak.bound > fillet.number + fillet.bound:
                warnings.append(
                    f"tooth {tooth + 1} is stressed most on its rake face: see {name}.peak_stress."
                )
            elif self.case.fatigue is None or math.dist(peak.at or foot, foot) < 0.1 * length:
                del kept[f"{name}.peak_stress"]
                kept.pop(f"{name}.relative_gradient", None)
        return replace(result, quantities=kept, warnings=tuple(warnings))

    def _measure_fillet(self, field: Field, tooth: int) -> Readings:
        part, peak = self.case.geometry.part, find_peak(field, f"fillet{tooth + 1}")
        found = {"peak_stress": peak.stress}
        if self.case.fringe_stress:
            found["fringe_order"] = peak.stress.times(1 / self.case.fringe_stress, "")
        if not peak.is_tension:
            return found
        force, angle = self.case.cutting[tooth]
        tip, inwards = part.tip(tooth), self.placed(part.across_tooth)
        width = float(self.case.elasticity.width(np.array(tip[1])))
        sections = {
            p.point: self.case.problem.outline.exit_distance(p.point, inwards) for p in peak.places
        }

        def arm(place: EdgePoint) -> float:
            return float(np.subtract(self.placed(place.point), tip) @ part.down_rake)

        def root(place: EdgePoint) -> float:
            return root_nominal_stress(
                force, width, arm(place), sections[place.point], part.rake_angle + angle
            )

        found["arm"] = peak.derive(arm, "mm")
        found["section"] = peak.derive(lambda place: sections[place.point], "mm")
        found["relative_gradient"] = peak.relative_gradient()
        # The mean width is the thickness of a flat model, and makes πr² of a round tool.
        area = part.body_height * float(self.case.elasticity.width(np.array(part.body_height / 2)))
        pulls = [x - self.case.load.friction * y for x, y in self.components[tooth:]]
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
