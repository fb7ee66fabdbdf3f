"""What is read from each tooth of a solved broach."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from photofem.cases.base import Result
from photofem.cases.sections.probes import peak_estimates
from photofem.core.arrays import Point
from photofem.fem.estimate import Estimate, Estimates, prefixed
from photofem.fem.peaks.edges import EdgePoint, Peak, find_peak, peak_stress
from photofem.fem.plane.field import Field
from photofem.fem.plane.refinement import Spot
from photofem.fem.problem import Problem
from photofem.fem.stress import compression, von_mises
from photofem.geometry.curves import as_point
from photofem.geometry.shapes.broach import Broach
from photofem.kinds.broach.cutting import Cutting, core_area
from photofem.theory.broach import root_nominal_stress

_AT_FOOT = 0.1  # of a rake face's length
_FEW_TEETH = 8  # with more, one fillet or another would miss by chance and cost a second mesh
_PRESSED = 1.2  # times a fillet's tension: a higher von Mises stress comes of a compression
_GRAZING = 0.02  # rad: a section this near the tangent could be taken to leave the body at once


@dataclass(frozen=True, eq=False)
class Teeth:
    """The loaded teeth of a case.

    `probed` holds the names that the user's probes have taken. `for_fatigue` and `for_yield`
    ask for what those assessments need.
    """

    part: Broach
    cutting: Cutting
    problem: Problem
    fringe_stress: float | None
    probed: frozenset[str]
    for_fatigue: bool
    for_yield: bool

    def estimates(self, field: Field) -> Estimates:
        """Read the fillet, back, gullet and rake face of every tooth."""
        estimates: Estimates = {}
        for tooth in range(len(self.cutting.forces)):
            estimates |= prefixed(f"fillet{tooth + 1}", self._measure_fillet(field, tooth))
            back = peak_stress(field, f"back{tooth + 1}", compression)
            estimates[f"back{tooth + 1}.peak_compression"] = back
            if (area := self.part.chip_space(tooth)) is not None:
                estimates[f"gullet{tooth + 1}.chip_space"] = Estimate(area, "mm²", exact=True)
            fillet = estimates[f"fillet{tooth + 1}.peak_stress"].value
            estimates |= prefixed(f"rake{tooth + 1}", self._measure_rake(field, tooth, fillet))
        return estimates

    def fine_places(self) -> Iterator[Spot]:
        """Yield small elements for the peaks that lie beside a jump of curvature.

        A loaded tooth's back is compressed most on its straight part, or just below. The pull of
        many teeth behind drives that peak up the back, and the fillet's down to the floor.
        """
        part, law, placed = self.part, self.problem.elasticity, self.cutting.placed
        forces = [force for force, _ in self.cutting.forces]
        for tooth, force in enumerate(forces):
            heel, start = part.heel(tooth), part.back(tooth)[1]
            (x, y), radius = part.fillet(tooth)[0], part.fillet_radii[tooth]
            face = part.depth * float(law.width(np.array(heel[1])))
            pull = sum(forces[tooth:]) * face / core_area(part, law)
            if force:
                size = 0.2 * max(math.dist(heel, start), part.back_radius)
                yield placed(as_point(np.add(heel, start) / 2)), size
            if pull < 4 * force:
                yield placed(start), 0.04 * part.back_radius
            if pull > 1.5 * force:
                yield placed((x, y - radius)), 0.08 * radius
            for angle in (0.35, 0.7) if len(forces) > _FEW_TEETH else ():
                point = x + radius * math.sin(angle), y - radius * math.cos(angle)
                yield placed(point), 0.18 * radius

    def backs(self, field: Field) -> Estimates:
        """Read the back of every tooth, which a reversed load pulls."""
        names = (f"back{tooth + 1}" for tooth in range(len(self.cutting.forces)))
        return {
            k: v for name in names for k, v in prefixed(name, peak_estimates(field, name)).items()
        }

    def _rake_face(self, tooth: int) -> tuple[Point, float]:
        """Return where a rake face meets its fillet, and the length of it that bends as a beam.

        Nearer the tip than the land is long, the stress only shows how the load is spread.
        """
        part = self.part
        foot, clear = part.fillet(tooth)[1], max(1.5 * part.load_length, part.land - part.regrind)
        return self.cutting.placed(foot), math.dist(foot, part.tip(tooth)) - clear

    def _measure_rake(self, field: Field, tooth: int, fillet: float) -> Estimates:
        """Read the straight rake face, to which the peak moves on a tooth ground very thin."""
        if f"rake{tooth + 1}" in self.probed or (face := self._rake_face(tooth))[1] <= 0:
            return {}
        peak = find_peak(field, f"rake{tooth + 1}", within=face)
        if not peak.is_tension:
            return {}
        if (
            math.dist(peak.places[0].point, face[0]) < _AT_FOOT * face[1]
            and peak.stress.value < fillet
        ):
            # Not a peak of its own, but the flank of the fillet's: it will be dropped.
            return {"peak_stress": replace(peak.stress, within=math.inf)}
        gradient = {"relative_gradient": peak.relative_gradient()} if self.for_fatigue else {}
        return {"peak_stress": peak.stress} | gradient

    def without_plain_rakes(self, result: Result) -> Result:
        """Keep a rake face's peak if it passes its fillet's or, for fatigue, stands by itself."""
        kept, warnings = dict(result.quantities), list(result.warnings)
        for tooth in range(len(self.cutting.forces)):
            name, (foot, length) = f"rake{tooth + 1}", self._rake_face(tooth)
            peak = kept.get(f"{name}.peak_stress")
            if peak is None or name in self.probed:
                continue
            fillet = kept[f"fillet{tooth + 1}.peak_stress"]
            if peak.number - peak.bound > fillet.number + fillet.bound:
                warnings.append(
                    f"tooth {tooth + 1} is stressed most on its rake face: see {name}.peak_stress."
                )
            elif not self.for_fatigue or math.dist(peak.at or foot, foot) < _AT_FOOT * length:
                kept = {key: q for key, q in kept.items() if not key.startswith(f"{name}.")}
        return replace(result, quantities=kept, warnings=tuple(warnings))

    def foot(self, edge: str, tooth: int) -> tuple[Point, float]:
        """Return where an edge comes nearest a fillet, and how far from there it is read."""
        if edge == "rake":
            return self._rake_face(tooth)
        centre = self.part.back(tooth)[0] if edge == "back" else self.part.fillet(tooth)[0]
        return self.cutting.placed((centre[0], self.part.body_height)), math.inf

    def peak(self, field: Field, edge: str, tooth: int) -> Estimates:
        """Read the tension on a "fillet", a "rake" or a "back", with what is needed to judge it."""
        within = self._rake_face(tooth) if edge == "rake" else None
        peak = find_peak(field, f"{edge}{tooth + 1}", within=within)
        found = self._stress_and_order(peak)
        if self.for_yield:
            found["peak_von_mises"] = find_peak(
                field, f"{edge}{tooth + 1}", von_mises, within
            ).stress
        if self.for_fatigue and peak.is_tension:
            found["relative_gradient"] = peak.relative_gradient()
            if edge == "fillet":
                found["nominal_stress"] = self._larger_nominal(peak, tooth)
        return found

    def _larger_nominal(self, peak: Peak, tooth: int) -> Estimate:
        """Return the larger nominal stress: the tooth's as a cantilever, or the pull's."""
        root = self._as_cantilever(peak, tooth)[2]
        pull = sum(self.cutting.pulls[tooth:]) / core_area(self.part, self.problem.elasticity)
        if root.value >= pull:
            return root
        return replace(root, value=pull, floor=max(root.value + root.floor - pull, 0))

    def _section(self, place: EdgePoint, tooth: int) -> float:
        """Return the distance from a point of a fillet to the tooth's back, square to the rake."""
        inwards = np.array(self.cutting.placed(self.part.across_tooth))
        # Near the floor the section first crosses the gullet, along a chord of the fillet.
        facing = float(place.normal @ inwards)
        skipped = 2 * self.part.fillet_radii[tooth] * max(facing + _GRAZING, 0)
        start = as_point(place.point + skipped * inwards)
        return skipped + self.problem.outline.exit_distance(start, as_point(inwards))

    def _stress_and_order(self, peak: Peak) -> Estimates:
        found = {"peak_stress": peak.stress}
        if self.fringe_stress:
            found["fringe_order"] = peak.stress.times(1 / self.fringe_stress, "")
        return found

    def _as_cantilever(self, peak: Peak, tooth: int) -> tuple[Estimate, Estimate, Estimate]:
        """Return the arm, the section and the nominal stress at a fillet's peak."""
        part, (force, angle) = self.part, self.cutting.forces[tooth]
        tip = part.tip(tooth)
        width = float(self.problem.elasticity.width(np.array(tip[1])))
        sections = {p.point: self._section(p, tooth) for p in peak.places}

        def arm(place: EdgePoint) -> float:
            return float(np.subtract(self.cutting.placed(place.point), tip) @ part.down_rake)

        def root(place: EdgePoint) -> float:
            return root_nominal_stress(
                force, width, arm(place), sections[place.point], part.rake_angle + angle
            )

        section = peak.derive(lambda place: sections[place.point], "mm")
        return peak.derive(arm, "mm"), section, peak.derive(root, "MPa")

    def _measure_fillet(self, field: Field, tooth: int) -> Estimates:
        peak = find_peak(field, f"fillet{tooth + 1}")
        found = self._stress_and_order(peak)
        found["peak_von_mises"] = peak_stress(field, f"fillet{tooth + 1}", von_mises)
        if found["peak_von_mises"].value > _PRESSED * peak.stress.value:
            found["peak_compression"] = peak_stress(field, f"fillet{tooth + 1}", compression)
        if not peak.is_tension:
            return found
        found["arm"], found["section"], root = self._as_cantilever(peak, tooth)
        found["relative_gradient"] = peak.relative_gradient()
        area, pulls = core_area(self.part, self.problem.elasticity), self.cutting.pulls[tooth:]
        nominals = {
            "body": Estimate(pulls[0] / area, "MPa", exact=True),
            "pull": Estimate(sum(pulls) / area, "MPa", exact=True),
            "root": root,
        }
        for name, nominal in nominals.items():
            found[f"{name}_nominal_stress"] = nominal
            if nominal.value > 1e-9 * peak.stress.value:
                found[f"{name}_concentration"] = peak.stress.over(nominal)
        return found
