"""Cases of one linear elastic body."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self, cast

from pydantic import Field as Limits

from photofem.cases.base import Case, Result, Sketch
from photofem.cases.fatigue import FatigueSection, other_end
from photofem.cases.fields.unread import highest_unread
from photofem.cases.first_lines import (
    is_probed,
    leading_peak,
    overloaded,
    whether_it_holds,
    worst_stress,
)
from photofem.cases.judging import judged
from photofem.cases.sections.material import MaterialSection
from photofem.cases.sections.model import ModelSection
from photofem.cases.sections.probes import Probe
from photofem.cases.solid import beside_plane_stress, through_the_thickness
from photofem.cases.worst import STATIC_SAFETY, TENSION, TOOL
from photofem.core.errors import InputError
from photofem.core.limits import PROBES
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.core.quantity import Quantity
from photofem.fem.estimate import Estimates
from photofem.fem.plane.estimates import reaction_estimates
from photofem.fem.plane.field import Field
from photofem.fem.plane.profiles import Stations, is_station
from photofem.fem.plane.refinement import Mesher, Solution, Spot
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity
from photofem.fem.solid.refinement import converge_body
from photofem.fem.solid.system import solve_body
from photofem.fem.solid.thickness import Prism
from photofem.geometry.meshing.mesh import Mesh


class StaticCase(Case):
    """One linear elastic body. A kind gives `build_problem`, and usually `measure` and `marks`."""

    probes: Annotated[tuple[Probe, ...], Limits(max_length=PROBES)] = ()
    fatigue: FatigueSection | None = None

    @abstractmethod
    def build_problem(self) -> Problem:
        """Return the body with its supports and loads."""

    def measure(self, field: Field) -> Estimates:
        """Read the kind's own quantities from one solve."""
        return {}

    def marks(self) -> tuple[Dimension | Callout, ...]:
        """Return the dimensions for the sketch."""
        return ()

    def mesher(self) -> Mesher | None:
        """Return what makes the meshes, where they do not come from the outline."""
        return None

    def fine_places(self) -> Sequence[Spot]:
        """Return the places where the elements must be small from the first mesh on."""
        return ()

    def solve_field(
        self, problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...]
    ) -> Field:
        """Return the field on one mesh at one order."""
        if problem.elasticity.state == "solid":
            problem = Prism.of(problem, self.model.tolerance)
        return solve_body(problem, mesh, order, singularities)

    def warnings(self) -> tuple[str, ...]:
        """Return what the user should know about how the case was understood."""
        assumed = []
        if "material" not in self.model_fields_set:
            assumed.append("there is no [material], so steel is assumed.")
        if "thickness" not in self.model.model_fields_set and self.model.state != "axisymmetric":
            assumed.append("there is no model.thickness, so 1 mm is assumed.")
        return tuple(assumed)

    @cached_property
    def problem(self) -> Problem:
        """The body with its supports and loads."""
        return self.build_problem()

    @cached_property
    def placed_probes(self) -> list[Probe]:
        """The probes, checked against the body."""
        outline = self.problem.outline
        return [
            probe.placed(f"probes.{i}", outline) for i, probe in enumerate(self.probes, start=1)
        ]

    def check(self) -> None:
        self.problem.check()
        self.check_fatigue()
        outline = self.problem.outline
        if self.model.state == "axisymmetric" and outline.bounds[0, 0] < -1e-9 * outline.size:
            raise InputError(
                f"model.state = 'axisymmetric': x is the radius, but the part reaches x = "
                f"{outline.bounds[0, 0]:.6g} mm. Draw only the half with x ≥ 0."
            )
        names = [probe.name for probe in self.placed_probes]
        for number, name in enumerate(names, start=1):
            if name in names[: number - 1]:
                raise InputError(
                    f"probes.{number}.name = {name!r}: another probe has this name. Rename one."
                )

    def check_fatigue(self) -> None:
        """Refuse a [fatigue] table that lacks a strength, or whose keys do not fit together."""
        if self.fatigue is not None:
            self.fatigue.of(self.material)

    def sketch(self) -> Sketch:
        return Sketch((self.problem,), self.marks())

    @cached_property
    def paths(self) -> list[Stations]:
        """The stations of the probes along edges and across sections."""
        return [path for probe in self.placed_probes if (path := probe.path(self.problem.outline))]

    def estimates(self, field: Field) -> Estimates:
        """Read everything from one solve: the kind's own, the probes and the reactions."""
        estimates = self._peaks_and_points(field)
        if self.fatigue is not None and self.fatigue.cycle_ratio < 0:
            estimates |= other_end(self.measure_reversed(field.times(self.fatigue.cycle_ratio)))
        for path in self.paths:
            estimates |= path.estimates(field)
        return estimates | reaction_estimates(field)

    def measure_reversed(self, field: Field) -> Estimates:
        """Read the peaks of a field whose load is opposite to the case's."""
        return self._peaks_and_points(field)

    def _peaks_and_points(self, field: Field) -> Estimates:
        estimates = self.measure(field)
        for number, probe in enumerate(self.placed_probes, start=1):
            probed = probe.estimates(field, self.fringe_stress)
            if probed.keys() & estimates.keys():
                raise InputError(
                    f"probes.{number}.name = {probe.name!r}: the case has quantities of this "
                    "name. Rename it."
                )
            estimates |= probed
        return estimates

    def converge(self, measure: Callable[[Field], Estimates]) -> Solution:
        """Refine until the estimates that `measure` takes meet the tolerance."""
        hooks = self.mesher(), self.solve_field, self.fine_places()
        return converge_body(self.problem, measure, self.model.accuracy, *hooks)

    def assessed(self, result: Result) -> Result:
        """Return the result with whatever follows from its quantities."""
        return result if self.fatigue is None else self.fatigue.assess(result)

    def solution(self) -> Solution:
        """Refine until every quantity meets the tolerance."""
        return self.converge(self.estimates)

    def caveats(self) -> tuple[str, ...]:
        """Return what must be read together with the answer."""
        return ()

    def solve(self) -> Result:
        solution = self.solution()
        result = Result(
            self,
            {name: q for name, q in solution.quantities.items() if not is_station(name)},
            solution.fields,
            solution.steps,
            profiles={path.name: path.profile(solution.quantities) for path in self.paths},
            warnings=(*self.caveats(), *self.warnings()),
            caveats=self.caveats(),
        )
        tensile = self.fatigue.tensile_strength if self.fatigue else None
        result = judged(
            self.assessed(result), self.materials(), tensile, self.searches_everywhere()
        )
        if self.model.state != "solid":
            return result
        flat = self.peaks_in(self.model.model_copy(update={"state": "plane-stress"}))
        return replace(result, quantities=beside_plane_stress(result, flat))

    def twin(self, **tables: Any) -> Self:
        """Return an unchecked copy with some tables replaced, which remembers no solve."""
        keys = {key: getattr(self, key) for key in type(self).model_fields}
        twin = cast(Self, type(self).model_construct(self.model_fields_set, **keys | tables))
        twin._uses_kgf = self._uses_kgf
        return twin

    def peaks_in(self, model: ModelSection) -> Mapping[str, Quantity]:
        """Solve for the same peaks, under the same names, with another [model]."""
        return self.twin(model=model).solution().quantities

    def searches_everywhere(self) -> bool:
        """Say whether the peaks are sought over the whole part, rather than at chosen places."""
        return False

    def materials(self) -> dict[int | None, MaterialSection]:
        """Return the materials by their numbers in the mesh; under None, if there is only one."""
        return {None: self.material}

    def verdict(self, result: Result) -> list[str]:
        """Return the sentence on whether the part holds."""
        safety = result.get(TOOL + STATIC_SAFETY) or result.get(STATIC_SAFETY)
        # A factor below 1 leads the answer by itself. Any other overload must take its place.
        if result.overloads and not (safety and safety.is_good and safety.number < 1):
            return overloaded(result.overloads)
        required = self.fatigue.required_safety if self.fatigue else None
        in_part = bool(result.caveats) or self._is_only_probed(result)
        return whether_it_holds(result, required, in_part=in_part)

    def _is_only_probed(self, result: Result) -> bool:
        return is_probed(result, TENSION, [probe.name for probe in self.probes])

    def first_lines(self, result: Result) -> list[str]:
        lines = worst_stress(result, result.extent, probed=self._is_only_probed(result))
        if not lines and self.probes and result.fields:
            lines = list(highest_unread(result.fields[0]))
        lines = lines or super().first_lines(result)
        return [*lines, *self.thickness_lines(result), *self.verdict(result)]

    def thickness_lines(self, result: Result) -> list[str]:
        """Return what a solid's thickness does to its worst stress; nothing in another state."""
        half = self.model.thickness / 2
        return through_the_thickness(result, leading_peak(result), half, result.extent)
