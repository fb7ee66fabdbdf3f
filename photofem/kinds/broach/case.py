"""A broach: teeth loaded near their tips, pulled by the shank along a guide."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import PrivateAttr, model_validator

from photofem.cases.base import Result
from photofem.cases.first_lines import FATIGUE_SAFETY
from photofem.cases.schema import Number, OneOrMore, Section
from photofem.cases.seated import SeatedCase
from photofem.cases.sections.model import ModelSection
from photofem.core.errors import InputError, naming
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.core.quantity import Quantity
from photofem.fem.contact.seated.parts import Seat
from photofem.fem.estimate import Estimates
from photofem.fem.plane.field import Field
from photofem.fem.plane.refinement import ORDERS, Solution, Spot, first_field
from photofem.fem.problem import EdgeLoad, Problem, Support
from photofem.geometry.shapes.broach import Broach
from photofem.kinds.broach.cut import CutSection
from photofem.kinds.broach.cutting import Cutting
from photofem.kinds.broach.geometry import PER_TOOTH, BroachGeometry
from photofem.kinds.broach.guide import pull_warnings
from photofem.kinds.broach.quantities import Teeth
from photofem.kinds.broach.regrinding import life_in_words, with_regrind_limit
from photofem.kinds.broach.sketch import broach_marks
from photofem.kinds.broach.steel_tool import ToolSection
from photofem.kinds.broach.work import Work


class BroachLoad(Section):
    """The cutting force on each tooth: one value for all, or one for each."""

    force: (
        Annotated[tuple[Annotated[float, Number("N", least=0)], ...], OneOrMore, PER_TOOTH] | None
    ) = None
    angle: Annotated[
        tuple[Annotated[float, Number("deg", least=-90, most=90)], ...], OneOrMore, PER_TOOTH
    ]
    friction: Annotated[float, Number(least=0, most=1)] = 0.0
    guide: Literal["held", "contact"] = "held"


class BroachCase(SeatedCase):
    """A keyway broach on its guide, or the half of a round one above its axis."""

    geometry: BroachGeometry
    load: BroachLoad
    cut: CutSection | None = None
    tool: ToolSection | None = None
    _stage: range | None = PrivateAttr(None)
    """With a [cut], the teeth that are loaded in `problem`; at first, those that enter first."""
    _work: Work | None = PrivateAttr(None)

    @model_validator(mode="before")
    @classmethod
    def _round_by_its_diameter(cls, data: Any) -> Any:
        """A tool with a diameter is a round one, unless the case says otherwise."""
        if not isinstance(data, Mapping) or not isinstance(
            geometry := data.get("geometry"), Mapping
        ):
            return data
        if geometry.get("diameter") is None or not isinstance(
            model := data.get("model", {}), Mapping
        ):
            return data
        state = {} if "thickness" in model else {"state": "axisymmetric"}
        return {**data, "geometry": {"style": "round", **geometry}, "model": {**state, **model}}

    @model_validator(mode="before")
    @classmethod
    def _cut_needs_an_angle(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and data.get("cut") is not None and "load" not in data:
            raise InputError(
                "load.angle: this key is missing. [cut] gives the size of the force; add a [load] "
                "table with its angle to the axis, as in angle = 20."
            )
        return data

    @property
    def upright(self) -> bool:
        """Whether the tool stands along y, so that x is its radius."""
        return self.model.state == "axisymmetric"

    @cached_property
    def cutting(self) -> Cutting:
        """The force and its angle, on each tooth."""
        part = self.geometry.part
        for key, values in (("force", self.load.force), ("angle", self.load.angle)):
            if values is not None and len(values) not in (1, part.teeth):
                raise InputError(
                    f"load.{key}: {len(values)} values, but "
                    + (
                        f"geometry.teeth = {part.teeth}."
                        if self.geometry.teeth
                        else f"geometry.fillet_radii has {part.teeth}, one for each tooth."
                    )
                    + f" Give one value{f', or {part.teeth}' * (part.teeth > 1)}."
                )
        if self.cut is None:
            return self._forces_on(part)
        return self._forces_on(part).only(self._stage or range(self.cut.most_cutting(part)))

    def _forces_on(self, part: Broach) -> Cutting:
        """Return the force on each tooth of a shape; with a [cut], that while the tooth cuts."""
        angles = np.resize(self.load.angle, part.teeth).tolist()
        if self.cut is not None and self.load.force is not None:
            raise InputError("load.force: [cut] takes its place. Remove one of the two.")
        if self.cut is not None:
            forces = self.cut.resultants(part, self.elasticity, angles)
        elif self.load.force is None:
            raise InputError("load.force: this key is missing. Add it, or a [cut] table.")
        elif not any(self.load.force):
            raise InputError("load.force: no tooth is loaded. Allowed: above 0 N on at least one.")
        else:
            forces = np.resize(self.load.force, part.teeth).tolist()
        return Cutting(list(zip(forces, angles, strict=True)), self.load.friction, self.upright)

    def _teeth_of(self, part: Broach, cutting: Cutting, problem: Problem) -> Teeth:
        probed = frozenset(probe.name for probe in self.probes)
        judged = self.fatigue is not None, self.material.strengths.yield_stress is not None
        return Teeth(part, cutting, problem, self.fringe_stress, probed, *judged)

    @cached_property
    def _teeth(self) -> Teeth:
        return self._teeth_of(self.geometry.part, self.cutting, self.problem)

    def _all_cutting(self, part: Broach) -> Teeth:
        cutting = self._forces_on(part)
        return self._teeth_of(part, cutting, self._problem_of(part, cutting))

    def build_problem(self) -> Problem:
        return self._problem_of(self.geometry.part, self.cutting)

    def _problem_of(self, part: Broach, cutting: Cutting) -> Problem:
        is_round, friction = self.geometry.style == "round", self.load.friction
        if is_round and friction:
            raise InputError(
                f"load.friction = {friction:g}: a round broach has no guide. Allowed: 0."
            )
        if self.upright and not is_round:
            raise InputError("model.state = 'axisymmetric' needs geometry.style = 'round'.")
        if friction and sum(y for _, y in cutting.components) > 0:
            raise InputError(
                f"load.friction = {friction:g}: at this load.angle the teeth lift the broach "
                "off its guide. Allowed: 0."
            )
        supports = [Support("shank", "y" if self.upright else "x", "shank")]
        if self.load.guide == "contact":
            self._check_contact(cutting)
            supports.append(Seat("guide", "y", "base", drag=(friction, 0), friction=friction))
        elif not self.upright:
            supports.append(
                Support("axis" if is_round else "guide", "y", "base", drag=(friction, 0))
            )
        loads = (
            EdgeLoad(f"load{i}", force=cutting.placed(f))
            for i, f in enumerate(cutting.components, start=1)
        )
        with self.geometry.in_proportion():
            outline = part.outline(upright=self.upright)
        return Problem(outline, self.elasticity, tuple(supports), tuple(loads))

    def _check_contact(self, cutting: Cutting) -> None:
        if self.geometry.style == "round":
            cause = "a round broach has no guide"
        elif not self._is_pressed(cutting):
            cause = "at this load.angle nothing presses the broach on its guide"
        else:
            return
        raise InputError(f"load.guide = 'contact': {cause}. Allowed: 'held'.")

    def _is_pressed(self, cutting: Cutting) -> bool:
        """Say whether the forces press the tool down; with a [cut], at every stage."""
        part = self.geometry.part
        if self.cut is None:
            return sum(y for _, y in cutting.components) < 0
        lifts = [y for _, y in self._forces_on(part).components]
        return all(sum(lifts[s.start : s.stop]) < 0 for s in self.cut.positions(part))

    def check(self) -> None:
        if self.cut is not None and self.tool is not None:
            raise InputError(
                "tool: [cut] describes the real tool, and [tool] leads to it from a model. "
                "Remove one of the two."
            )
        if self.cut is not None and self.fatigue is not None and self.fatigue.cycle_ratio < 0:
            raise InputError(
                f"fatigue.cycle_ratio = {self.fatigue.cycle_ratio:g}: a cut never reverses. "
                "Allowed with [cut]: at least 0 and below 1."
            )
        flat = "thickness" in self.model.model_fields_set
        if self.model.state == "solid" and self.geometry.style == "round" and not flat:
            raise InputError(
                "model.state = 'solid': that is a flat prism, and a round tool is none. Use "
                "'axisymmetric'; or, for a flat model of the tool, give model.thickness."
            )
        super().check()
        if self.tool is not None:
            self._as_tool(self.tool)

    def check_fatigue(self) -> None:
        """With a [tool], the strengths are the tool's and never the model's."""
        if self.fatigue is not None:
            self.fatigue.of(self.material if self.tool is None else self.tool.material)

    def _as_tool(self, tool: ToolSection) -> Self:
        with naming("tool: at the tool's size and state"):
            return self.with_values(tool.keys_for(self))

    def solution(self) -> Solution:
        if self.cut is None:
            return super().solution()
        if self.probes:
            return self.converge(self.estimates)
        if self.load.guide == "contact" and self._work and (field := self._work.worst_field):
            return Solution({}, (field,), ())
        # Only pictures need this field, and they judge its error for themselves.
        hooks = self.mesher(), self.solve_field, ()
        return Solution(
            {}, (first_field(self.problem, ORDERS[1], self.model.accuracy, *hooks),), ()
        )

    def solve_or_raise(self) -> Result:
        if self.cut is None:
            return super().solve_or_raise()
        work = Work(self.geometry.part, self.cut, self._all_cutting, self.model.accuracy)
        # The field and the probes are those of the whole tool at the worst stage of its stroke.
        at_worst = self.twin()
        at_worst._stage, at_worst._work = work.worst_stage, work
        return SeatedCase.solve_or_raise(at_worst)

    def peaks_in(self, model: ModelSection) -> Mapping[str, Quantity]:
        if self.cut is None:
            return super().peaks_in(model)
        return self.twin(model=model, fatigue=None).solve()

    def assessed(self, result: Result) -> Result:
        result = self._with_tool_and_life(result)
        # The solve of a [tool] has warned already.
        if self.geometry.style == "round" or self.load.guide == "contact" or self.tool:
            return result
        can_press = self.model.state != "solid" and self._is_pressed(self.cutting)
        pulls = pull_warnings(result.fields[0], can_press=can_press)
        return replace(result, warnings=(*result.warnings, *pulls))

    def _with_tool_and_life(self, result: Result) -> Result:
        if self._work is not None:
            fatigue = None if self.fatigue is None else self.fatigue.of(self.material)
            return self._work.assessed(result, fatigue)
        result = self._teeth.without_plain_rakes(result)
        if self.tool is not None:
            return self.tool.carried(result, self._as_tool(self.tool).solve_or_raise())
        if self.fatigue is None:
            return result
        result = self.fatigue.assess(result)
        if self.fatigue.required_safety is None:
            return result

        def safety(regrind: float) -> Quantity:
            keys = {"geometry.regrind": regrind, "fatigue.required_safety": None, "probes": ()}
            return self.with_values(keys).solve_or_raise()[FATIGUE_SAFETY]

        span = self.geometry.part.regrind_span()
        return with_regrind_limit(result, safety, span, self.fatigue.required_safety)

    def warnings(self) -> tuple[str, ...]:
        return (*super().warnings(), *self.geometry.warnings())

    def fine_places(self) -> Sequence[Spot]:
        return [*self.border_places, *self._teeth.fine_places()]

    def measure(self, field: Field) -> Estimates:
        return self._teeth.estimates(field) if self.cut is None else {}

    def measure_reversed(self, field: Field) -> Estimates:
        return self._teeth.backs(field) | super().measure_reversed(field)

    def first_lines(self, result: Result) -> list[str]:
        stock = None if self.cut is None else self.cut.stock
        lines = [*super().first_lines(result), *life_in_words(result, stock)]
        if self.cut is not None and "cut.pull" in result:  # not if the contact failed
            lines += self.cut.in_words(result.quantities)
        return lines

    def row_of(self, place: str) -> str:
        return re.sub(r"\b(?:fillet|back|rake)(\d+)$", r"tooth \1", place)

    def marks(self) -> tuple[Dimension | Callout, ...]:
        return broach_marks(self.geometry.part, self.cutting)
