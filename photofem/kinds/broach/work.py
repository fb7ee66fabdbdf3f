"""A broach at work: its stroke, its cut and its regrinds, gathered into one result."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from photofem.cases.base import Result
from photofem.cases.fatigue import Fatigue
from photofem.cases.first_lines import FATIGUE_SAFETY
from photofem.cases.worst import TENSION
from photofem.core.errors import InputError
from photofem.core.plain_data.charts import Chart, Series
from photofem.core.quantity import Quantity
from photofem.fem.contact.seated.parts import seats_of
from photofem.fem.convergence import Accuracy
from photofem.fem.plane.field import Field
from photofem.geometry.shapes.broach import Broach
from photofem.kinds.broach.cut import CutSection
from photofem.kinds.broach.quantities import Teeth
from photofem.kinds.broach.regrinding import REGRINDS, with_regrind_limit, with_regrinds
from photofem.kinds.broach.stroke import Stroke, in_words, solve_stroke
from photofem.kinds.broach.survey import ROUGHEST

_ROUGH = 0.02  # the tolerance at which a reground tool is tried first


@dataclass(frozen=True)
class Work:
    """A tool and its cut. `loaded` puts the cutting force on every tooth of a shape."""

    part: Broach
    cut: CutSection
    loaded: Callable[[Broach], Teeth]
    accuracy: Accuracy

    @cached_property
    def _teeth(self) -> Teeth:
        return self.loaded(self.part)

    @cached_property
    def _stroke(self) -> Stroke:
        return solve_stroke(self._teeth, self.loaded, self.cut, self.accuracy)

    @property
    def worst_stage(self) -> range:
        """The teeth that cut when the stress is highest."""
        return self._stroke.worst()[1]

    @property
    def worst_field(self) -> Field | None:
        """The field of that stage, if the whole tool was solved."""
        return self._stroke.field

    def assessed(self, result: Result, fatigue: Fatigue | None) -> Result:
        """Add the stroke, the cut and the fatigue to the result of the worst stage."""
        stroke, part, case = self._stroke, self.part, result.case
        if taken := sorted(result.keys() & {*stroke.quantities, TENSION}):
            name = taken[0].partition(".")[0]
            raise InputError(f"probes: the case has quantities named {name!r}. Rename that probe.")
        cut = self.cut.quantities(part, case.elasticity, self._teeth.cutting)
        spaces = {
            f"gullet{tooth + 1}.chip_space": Quantity.exact(area, "mm²")
            for tooth in range(part.teeth)
            if (area := part.chip_space(tooth)) is not None
        }
        strength = (fatigue or case.material.strengths).tensile_strength
        warnings = self.cut.warnings(cut, strength)
        if self.cut.stock is not None and fatigue is None:
            warnings.append("cut.stock is not used: the regrinds are counted only with [fatigue].")
        result = replace(
            result,
            quantities={**cut, **stroke.quantities, **spaces, **result.quantities},
            steps=stroke.steps,
            charts=(*result.charts, self._chart()),
            warnings=(*warnings, *result.warnings),
        )
        if fatigue is not None:
            result = self._with_life(fatigue.assess(result), fatigue)
        return replace(result, quantities={**result.quantities, TENSION: stroke.worst()[0]})

    def _with_life(self, result: Result, fatigue: Fatigue) -> Result:
        """Add the regrinds that are left; or, where no stock is given, the regrinding limit."""

        def safety(regrind: float, accuracy: Accuracy = self.accuracy, teeth: int = 0) -> Quantity:
            radii = self.part.fillet_radii[: teeth or None]
            ground = self.loaded(replace(self.part, regrind=regrind, fillet_radii=radii))
            stroke = solve_stroke(ground, self.loaded, self.cut, accuracy, every_tooth=False)
            return fatigue.assess(Result(result.case, stroke.quantities, ()))[FATIGUE_SAFETY]

        def decisive(regrind: float) -> Quantity:
            """A count needs only to know on which side of the required factor a tool is."""
            for tolerance in (ROUGHEST, _ROUGH) if lifts else (_ROUGH,):
                if self.accuracy.tolerance < tolerance:
                    rough = safety(regrind, replace(self.accuracy, tolerance=tolerance))
                    if rough.is_good and abs(rough.number - (required or 1.0)) > rough.bound:
                        return rough
            return safety(regrind)

        def counted(safety: Callable[[float], Quantity], guess: int | None = None) -> Result:
            assert self.cut.stock is not None
            return with_regrinds(result, safety, self.part, self.cut.stock, required, guess)

        required, lifts = fatigue.required_safety, bool(seats_of(self._teeth.problem))
        few = self.cut.most_cutting(self.part) + 1
        if self.cut.stock is not None and lifts and self.part.teeth > 2 * few:
            # The first few teeth only say where the search on the whole tool starts.
            roughest = replace(self.accuracy, tolerance=ROUGHEST)
            guess = counted(lambda regrind: safety(regrind, roughest, few))[REGRINDS].value
            return counted(decisive, None if guess is None else round(guess))
        if self.cut.stock is not None:
            return counted(decisive)
        if required is not None:
            return with_regrind_limit(result, safety, self.part.regrind_span(), required)
        return result

    def _chart(self) -> Chart:
        stroke, numbers = self._stroke, range(1, self.part.teeth + 1)
        peaks = [stroke.quantities[f"fillet{number}.peak_stress"] for number in numbers]
        values, errors = [peak.number for peak in peaks], [peak.bound for peak in peaks]
        caption = f"The pictures and the probes show the tool while {in_words(self.worst_stage)}."
        if stroke.solved < self.part.teeth:
            caption += (
                f" A tool of {stroke.solved} teeth was solved, whose middle tooth stands for the "
                "others. The error bars include that."
            )
        series = Series("worst over the stroke", list(numbers), values, errors, "joined")
        return Chart("Each fillet at its worst", "tooth", "peak stress, MPa", (series,), caption)
