"""A paper's photoelastic model in its rig: teeth that are not quite alike, a guide and a grip."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np

from photofem.core.arrays import Floats, Point
from photofem.fem.estimate import Estimates
from photofem.fem.peaks.edges import EdgePoint, find_peak
from photofem.fem.plane.field import Field
from photofem.fem.problem import EdgeLoad, Problem, Support
from photofem.geometry.curves import Line
from photofem.geometry.outline import Edge, Outline
from photofem.geometry.shapes.broach import Broach
from photofem.kinds.broach.case import BroachCase, BroachLoad
from photofem.kinds.broach.geometry import BroachGeometry
from photofem.theory.broach import refined_gradient, rough_gradient

STEP = 0.3
"""Δx in mm for the round paper's gradient formulas. Assumed: a tenth of the smallest radius."""


@dataclass(frozen=True)
class UnevenBroach(Broach):
    """A broach that takes each tooth from a shape of its own."""

    shapes: tuple[Broach, ...]

    def tip(self, tooth: int) -> Point:
        return self.shapes[tooth].tip(tooth)

    def heel(self, tooth: int) -> Point:
        return self.shapes[tooth].heel(tooth)

    def fillet(self, tooth: int) -> tuple[Point, Point]:
        return self.shapes[tooth].fillet(tooth)

    def back(self, tooth: int) -> tuple[Point, Point]:
        return self.shapes[tooth].back(tooth)


class UnevenGeometry(BroachGeometry):
    """The drawn tooth, and how much deeper and longer in the land each tooth was made, in mm."""

    extra_depth: tuple[float, ...]
    extra_land: tuple[float, ...]

    @cached_property
    def part(self) -> Broach:
        keys = self.model_dump(exclude={"extra_depth", "extra_land"})
        drawn = BroachGeometry(**keys).part
        shapes = (
            replace(drawn, depth=drawn.depth + depth, land=drawn.land + land)
            for depth, land in zip(self.extra_depth, self.extra_land, strict=True)
        )
        return UnevenBroach(**asdict(drawn), shapes=tuple(shapes))


class RigLoad(BroachLoad):
    """With a `pull_offset` the grip is a pin, that many mm above the middle of the shank's end.

    With `held_from`, a guide that is "held" holds only the stretch behind that x.
    """

    pull_offset: float | None = None
    held_from: float | None = None


class RigCase(BroachCase):
    """A model in its rig. A pinned grip holds the shank's end up and down, and lets it turn."""

    geometry: UnevenGeometry
    load: RigLoad

    def build_problem(self) -> Problem:
        problem = super().build_problem()
        if self.load.held_from is not None:
            problem = replace(problem, outline=_lifted(problem.outline, self.load.held_from))
        if self.load.pull_offset is not None:
            problem = self._pinned(problem, self.load.pull_offset)
        return problem

    def _pinned(self, problem: Problem, offset: float) -> Problem:
        part, pull = self.geometry.part, sum(self.cutting.pulls)
        height = part.body_height
        slope = 12 * pull * offset / (self.model.thickness * height**3)

        def bending(points: Floats, _: Floats) -> Floats:
            return np.asarray(slope * (height / 2 - points[..., 1:]) * [1.0, 0.0])

        # The pull that statics foretells is spread over the end. The pin takes only the friction
        # that comes of the grip's own force.
        grip = (
            Support("grip", "y", "shank"),
            Support("pin", "x", at=(-part.lead, height / 2 + offset)),
        )
        return replace(
            problem,
            supports=(*grip, *(s for s in problem.supports if s.name != "shank")),
            loads=(*problem.loads, EdgeLoad("shank", force=(-pull, 0), varying=bending)),
        )


def _lifted(outline: Outline, until: float) -> Outline:
    """Return the outline with the name `base` only on the part of that edge behind an x."""
    start, end = outline.bounds[:, 0].tolist()
    parts = Edge(Line((start, 0), (until, 0))), Edge(Line((until, 0), (end, 0)), ("base",))
    return Outline.of(
        [each for edge in outline.edges for each in (parts if edge.is_named("base") else [edge])]
    )


class GradientCase(RigCase):
    """Also applies the round paper's two gradient formulas to the computed fringes."""

    def measure(self, field: Field) -> Estimates:
        def inner(place: EdgePoint) -> float:
            below = np.array([place.point - STEP * place.normal])
            return float(field.at(below).stress.difference[0])

        estimates = super().measure(field)
        for tooth, radius in enumerate(self.geometry.fillet_radii, start=1):
            peak = find_peak(field, f"fillet{tooth}")
            edge, below = peak.stress.value, peak.derive(inner, "MPa")
            formulas = {
                "rough": rough_gradient(edge, below.value, STEP),
                "refined": refined_gradient(edge, below.value, STEP, radius),
            }
            for name, value in formulas.items():
                estimates[f"fillet{tooth}.{name}"] = replace(
                    below, value=value, floor=below.floor / (edge * STEP), unit="1/mm"
                )
        return estimates
