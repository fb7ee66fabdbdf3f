"""Cases on the user's own shape, whose [[supports]] and [[loads]] the user places."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import Annotated, Any, Self, cast

from pydantic import Field as Limits

from photofem.cases.base import Result, Sketch
from photofem.cases.fields.hot_spot_search import HotSpotSearch
from photofem.cases.fields.hot_spots import Brief, Survey, fine_places
from photofem.cases.seated import SeatedCase
from photofem.cases.sections.loads import LoadSection
from photofem.cases.sections.pins import whole_hole
from photofem.cases.sections.supports import SupportSection, check_displacements, strain_the_part
from photofem.core.errors import InputError, listed, show_point
from photofem.core.limits import PROBES
from photofem.fem.estimate import Estimates
from photofem.fem.plane.field import Field
from photofem.fem.plane.refinement import ORDERS, Solution, Spot, first_field
from photofem.fem.problem import EdgeLoad, Problem
from photofem.fem.singularities import Singularity
from photofem.fem.solid.face_lines import FACE_LINES
from photofem.fem.solid.field import SolidField
from photofem.fem.solid.thickness import in_plane_stress
from photofem.geometry.meshing.mesh import Mesh
from photofem.geometry.outline import Edge, Outline

_ON_A_LINE = "There it is read at mid-thickness, or as the mean if that is higher."


class OwnShapeCase(SeatedCase):
    """A kind gives `build_outline`; the case file gives the rest."""

    supports: Annotated[tuple[SupportSection, ...], Limits(max_length=PROBES)] = ()
    loads: Annotated[tuple[LoadSection, ...], Limits(max_length=PROBES)] = ()

    @abstractmethod
    def build_outline(self) -> Outline:
        """Return the shape. Every edge has a name, and its first name is its own."""

    def build_problem(self) -> Problem:
        outline = self.build_outline()
        names = [support.name or f"support{i}" for i, support in enumerate(self.supports, start=1)]
        for name, count in Counter(names).items():
            if count > 1:
                raise InputError(f"supports: {count} supports are named {name!r}. Rename one.")
        pairs = enumerate(zip(self.supports, names, strict=True), start=1)
        supports = tuple(
            support.build(f"supports.{i}", name, outline) for i, (support, name) in pairs
        )
        check_displacements(supports, outline, self.elasticity.axisymmetric)
        pins = accumulate(load.pin is not None for load in self.loads)
        loads = tuple(
            load.build(f"loads.{i}", outline, self.elasticity, f"pin{number:d}")
            for i, (load, number) in enumerate(zip(self.loads, pins, strict=True), start=1)
        )
        if not loads and not strain_the_part(supports, outline, self.elasticity.axisymmetric):
            remedy = "Add a [[loads]] table"
            if any(support.displacement for support in supports):
                remedy = "The displacement only moves it. Add a support that resists, or a load"
            raise InputError(f"loads: nothing loads the part. {remedy}.")
        return Problem(outline, self.elasticity, supports, loads)

    @cached_property
    def hot_spots(self) -> HotSpotSearch | None:
        """Where the highest stresses are sought; None if the case has probes."""
        if self.probes:
            return None
        hooks = self.model.accuracy, self.mesher(), self.solve_field
        first = first_field(in_plane_stress(self.problem), ORDERS[0], *hooks, self.border_places)
        places = [*self.border_places, *fine_places(first)]
        brief = Brief(self.judged_apart, self.fatigue is not None)
        field = first_field(self.problem, ORDERS[-1], *hooks, places)
        return HotSpotSearch(brief, Survey.of(field, brief), places, surveyed=field)

    def solve_field(
        self, problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...]
    ) -> Field:
        is_own = problem.loads is self.problem.loads and problem.supports is self.problem.supports
        search = vars(self).get("hot_spots") if is_own else None
        known: Field | None = search and search.already_solved(problem, mesh, order)
        return known or super().solve_field(problem, mesh, order, singularities)

    @property
    def judged_apart(self) -> tuple[int, ...]:
        """The materials, by number, if they have strengths of their own."""
        return ()

    def searches_everywhere(self) -> bool:
        return not self.probes

    def fine_places(self) -> Sequence[Spot]:
        return self.hot_spots.fine_places if self.hot_spots else self.border_places

    def measure(self, field: Field) -> Estimates:
        return self.hot_spots.survey.estimates(field) if self.hot_spots else {}

    def measure_reversed(self, field: Field) -> Estimates:
        if self.hot_spots is None:
            return super().measure_reversed(field)
        return self.hot_spots.survey.reversed().spot_estimates(field)

    def solution(self) -> Solution:
        return self.hot_spots.settle(super().solution) if self.hot_spots else super().solution()

    def twin(self, **tables: Any) -> Self:
        """The copy reads this case's hot spots."""
        vars(copy := super().twin(**tables))["hot_spots"] = self.hot_spots
        return copy

    def caveats(self) -> tuple[str, ...]:
        if self.hot_spots is not None and not self.hot_spots.survey.spots:
            return ("nothing stresses the part: its loads are zero, or act only where it is held.",)
        if self.hot_spots is None or not (aside := self.hot_spots.survey.set_aside):
            return ()
        places: dict[str, list[str]] = {}
        for point in aside:
            places.setdefault(point.place, []).append(show_point(point.point))
        where = "; and ".join(
            f"at {listed(points, 4)}, {place}" for place, points in places.items()
        )
        return (f"a larger stress is set aside. It has no limit {where}.",)

    def assessed(self, result: Result) -> Result:
        field = result.fields[0]
        if self.hot_spots and isinstance(field, SolidField) and len(field.face_lines):
            caveats = (f"the stress has no limit {FACE_LINES}. {_ON_A_LINE}",)
            result = replace(
                result, caveats=(*result.caveats, *caveats), warnings=(*caveats, *result.warnings)
            )
        return super().assessed(result)

    def warnings(self) -> tuple[str, ...]:
        note = "there are no [[probes]], so the hot spots are listed."
        return (*super().warnings(), *self._glued_holes(), *[note] * (not self.probes))

    def _glued_holes(self) -> Iterator[str]:
        """Question a force that is spread evenly round a hole, where a pin is the usual cause."""
        for number, (given, load) in enumerate(zip(self.loads, self.problem.loads, strict=True), 1):
            is_even = isinstance(load, EdgeLoad) and any(given.force or ()) and not given.factors
            if is_even and whole_hole(self.problem.outline, cast(EdgeLoad, load).on):
                yield (
                    f"loads.{number}: force is spread evenly round the whole hole, so it pulls on "
                    "one side as if glued there. For a pin or a bolt, bearing or pin is probably "
                    "meant."
                )

    def sketch(self) -> Sketch:
        """Draw the body with only the names that the case uses."""
        problem = self.problem
        used = {name for support in problem.supports for name in support.on}
        used |= {name for load in problem.edge_loads for name in load.on}
        used |= {name for probe in self.placed_probes for name in probe.edges}
        loops = (
            tuple(Edge(e.curve, tuple(name for name in e.names if name in used)) for e in loop)
            for loop in problem.outline.loops
        )
        return Sketch((replace(problem, outline=Outline(tuple(loops))),))
