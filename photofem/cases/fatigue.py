"""[fatigue]: limits and safety factors from the peaks and gradients of a solved case."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Self

from photofem.cases.base import Result
from photofem.cases.first_lines import FATIGUE_SAFETY
from photofem.cases.schema import Number, Section
from photofem.cases.sections.material import MaterialSection
from photofem.core.errors import InputError, listed
from photofem.core.plain_data.tables import Table
from photofem.core.quantity import Quantity
from photofem.core.rounding import brief
from photofem.fem.estimate import Estimates
from photofem.theory import fatigue as theory

_REVERSED = "reversed."
_NOMINALS = ("root_nominal_stress", "nominal_stress")


class FatigueSection(Section):
    """The steel, its surface and the cycle. The case's load is the top of the cycle."""

    endurance_limit: Annotated[float, Number("MPa", above=0)] | None = None
    tensile_strength: Annotated[float, Number("MPa", above=0)] | None = None
    roughness_factor: Annotated[float, Number(above=0, most=1)] = 1.0
    variation: Annotated[float, Number(least=0, most=0.5)] = 0.1
    failure_probability: Annotated[float, Number(above=0, most=0.5)] = 0.01
    cycle_ratio: Annotated[float, Number(least=-1, below=1)] = 0.0
    mean_sensitivity: Annotated[float, Number(least=0, most=1)] | None = None
    required_safety: Annotated[float, Number(above=0)] | None = None

    def of(self, material: MaterialSection) -> "Fatigue":
        """Return the table with the material's strengths in place of any that it leaves out."""
        keys = dict(self)
        for key in ("endurance_limit", "tensile_strength"):
            keys[key] = keys[key] or material.in_force(key)
            if keys[key] is None:
                raise InputError(
                    f"fatigue.{key}: this key is missing, and the material has none. Give it, or "
                    'name a material that has one, such as "steel-c45" or "hss-m2".'
                )
        return Fatigue.model_construct(**keys).checked()

    def of_region(self, material: MaterialSection) -> "Fatigue":
        """Return the table with both strengths taken from a region's own material."""
        for key in ("endurance_limit", "tensile_strength"):
            if material.in_force(key) is None:
                raise InputError(f"{key} is missing, and [fatigue] needs it. Give it there.")
        blank = dict.fromkeys(("endurance_limit", "tensile_strength", "mean_sensitivity"))
        return self.model_copy(update=blank).of(material)

    def assess(self, result: Result) -> Result:
        """Add the fatigue quantities of every tensile peak, and the least safety factor."""
        return self.of(result.case.material).assess(result)


class Fatigue(FatigueSection):
    """A [fatigue] table with both strengths known."""

    endurance_limit: float
    tensile_strength: float

    def checked(self) -> Self:
        """Refuse keys that do not fit together."""
        if self.endurance_limit >= self.tensile_strength:
            raise InputError(
                f"fatigue.endurance_limit = {self.endurance_limit:g}: no steel endures its tensile "
                f"strength. Allowed: below tensile_strength = {self.tensile_strength:g} MPa."
            )
        if self._survival_factor <= 0:
            raise InputError(
                f"fatigue.variation = {self.variation:g}: with this much scatter no stress is safe "
                f"at failure_probability = {self.failure_probability:g}. "
                f"Allowed: below {self.variation / (1 - self._survival_factor):.3g}."
            )
        return self

    @property
    def _survival_factor(self) -> float:
        """1 + z·v: the strength at the chosen probability of failure, over the median."""
        return theory.probability_factor(self.failure_probability, self.variation)

    @property
    def _cycle(self) -> str:
        low = f"{self.cycle_ratio:g} times its value" if self.cycle_ratio else "zero"
        return f"{low} to its full value"

    @property
    def _mean_sensitivity(self) -> float:
        """ψ; unless it is given, that of Goodman's line."""
        if self.mean_sensitivity is None:
            return self.endurance_limit / self.tensile_strength
        return self.mean_sensitivity

    def assess(self, result: Result) -> Result:
        """Add the fatigue quantities of every tensile peak, and the least safety factor."""
        found, unsupported = {}, list[str]()
        for name, peak in result.items():
            place, _, ending = name.rpartition(".")
            if ending == "peak_stress" and peak.value is None:
                found[f"{place}.safety_factor"] = replace(peak, unit="")
            elif ending == "peak_stress" and _is_tension(result, place):
                gradient = result.quantities.get(f"{place}.relative_gradient")
                if gradient is None or _is_on_axis(result, peak):
                    gradient, unsupported = Quantity.exact(0, "1/mm"), [*unsupported, name]
                elif abs(gradient.number) <= gradient.bound:
                    gradient = Quantity.exact(0, "1/mm")  # an even stress, which earns no credit
                material = result.case.material_of(result, name)
                is_own = material is not result.case.material and material.has_strength
                judged = (self.of_region(material) if is_own else self)._at(result, place, gradient)
                found |= {f"{place}.{key}": quantity for key, quantity in judged.items()}
        if not found:
            raise InputError(
                "fatigue: it judges the quantities named peak_stress, and the case has no tensile "
                "peak among those at any time in the cycle. Add a probe with peak_on, or remove "
                "[fatigue]."
            )
        found[FATIGUE_SAFETY] = _least(
            [q for n, q in found.items() if n.endswith(".safety_factor")]
        )
        return replace(
            result,
            quantities={**result.quantities, **found},
            tables=(*result.tables, self._assumptions()),
            warnings=(*result.warnings, *self._warnings(found[FATIGUE_SAFETY], unsupported)),
        )

    def _at(self, result: Result, place: str, gradient: Quantity) -> dict[str, Quantity]:
        """Return the fatigue quantities of one peak, by the formulas of `theory.fatigue`.

        The functions below take the peak, its gradient, the perimeter and, if the place has one,
        the nominal stress. The safety factor never passes that against breaking in one cycle.
        """
        peak = result[f"{place}.peak_stress"]
        # The stress at this place cycles between its peak and this multiple of it.
        ratio = (
            1 / self.cycle_ratio
            if place.startswith(_REVERSED) and self.cycle_ratio < 0
            else self.cycle_ratio
        )
        nominals = (result.quantities.get(f"{place}.{name}") for name in _NOMINALS)
        nominal = next((q for q in nominals if q and q.bound < q.number < peak.number), None)
        inputs = [peak, gradient, _perimeter(result, peak, gradient), *filter(None, [nominal])]
        sensitivity = theory.size_sensitivity(self.tensile_strength)
        limit = self.endurance_limit * self._survival_factor

        def criterion(stress: float, gradient: float, perimeter: float, *_: float) -> float:
            return theory.similarity_criterion(perimeter, gradient)

        def reduction(*given: float) -> float:
            concentration = given[0] / given[-1] if nominal else 1.0
            return theory.reduction_factor(
                concentration, criterion(*given), sensitivity, self.roughness_factor
            )

        def safety(*given: float) -> float:
            amplitude = given[-1 if nominal else 0] * (1 - ratio) / 2
            mean = given[0] * max(1 + ratio, 0) / 2
            factor = theory.safety_factor(
                limit, reduction(*given), amplitude, mean, self._mean_sensitivity
            )
            return min(factor, self._survival_factor * self.tensile_strength / given[0])

        found = {
            "similarity_criterion": _derived(criterion, inputs, ""),
            "reduction_factor": _derived(reduction, inputs, ""),
            "fatigue_limit": _derived(lambda *given: limit / reduction(*given), inputs, "MPa"),
            "safety_factor": _derived(safety, inputs, ""),
        }
        if gradient.number <= gradient.bound:
            del found["similarity_criterion"]  # it may be infinite
        return found

    def _warnings(self, least: Quantity, unsupported: Sequence[str]) -> list[str]:
        lines = []
        if unsupported:
            lines.append(
                "fatigue: no credit is taken for the stress gradient under "
                f"{listed(unsupported, 3)}, which errs on the safe side. The gradient has no value "
                "at the end of a load, in a corner or on the axis."
            )
        if self.mean_sensitivity is None and self.cycle_ratio > -1:
            lines.append(
                f"fatigue: the load is taken to cycle from {self._cycle}. There is no "
                "mean_sensitivity, so its mean stress counts by Goodman's line."
            )
        if self.tensile_strength > theory.FITTED_STRENGTH:
            lines.append(
                f"fatigue: the size sensitivity ν was fitted to steels of up to "
                f"{theory.FITTED_STRENGTH:g} MPa. Hardened tool steel is outside that range, so "
                "confirm the limit by a test."
            )
        enough = max(self.required_safety or 0, 1)
        if least.number - least.bound < enough:
            verb = "is" if least.number + least.bound < enough else "may be"
            below = f"the required {enough:g}" if enough == self.required_safety else "1"
            fails = ": the part is expected to fail" * (least.number + least.bound < 1)
            lines.insert(
                0, f"fatigue: the safety factor, {brief(least)}, {verb} below {below}{fails}."
            )
        return lines

    def _assumptions(self) -> Table:
        ratio, given = self.cycle_ratio, self.mean_sensitivity is not None
        reversal = "where the other end of the cycle pulls; no credit for a mean compression"
        rows = (
            ("the load's cycle", f"from {self._cycle}"),
            ("amplitude σ_a", f"{(1 - ratio) / 2:g} of the nominal stress, or else of the peak"),
            ("mean stress σ_m", f"{(1 + ratio) / 2:g} of the peak: no yielding relieves it"),
            *([("reversed.…", reversal)] if ratio < 0 else []),
            ("ψ", f"{self._mean_sensitivity:.3g}, {'given' if given else 'by Goodman: σ_-1/σ_b'}"),
            ("ν", f"{theory.size_sensitivity(self.tensile_strength):.3g}"),
            (
                "1 + z·v",
                f"{self._survival_factor:.3g}, for {100 * self.failure_probability:g}% failures",
            ),
        )
        caption = (
            "Serensen-Kogaev: K = 2α/(1 + θ^-ν) + 1/K_F - 1, and the safety factor is "
            "(1 + z·v)·σ_-1/(K·σ_a + ψ·σ_m). Error bars cover the mesh, not the steel's data."
        )
        return Table("How fatigue is judged", ("item", "taken as"), rows, caption)


def other_end(estimates: Estimates) -> Estimates:
    """Return the tensile peaks of the reversed load, with their gradients, as `reversed.<name>`."""
    return {
        _REVERSED + name: estimate
        for name, estimate in estimates.items()
        if name.endswith((".peak_stress", ".relative_gradient"))
    }


def _is_tension(result: Result, place: str) -> bool:
    """Say whether a place is pulled at all: an edge wholly in compression has a peak of about 0."""
    peak = result[f"{place}.peak_stress"]
    least = max(peak.bound, *(1e-3 * field.typical_stress for field in result.fields), 0)
    return f"{place}.relative_gradient" in result or peak.number > least


def _is_on_axis(result: Result, peak: Quantity) -> bool:
    """Say whether a peak is on the axis, where the circle through it says nothing of its size."""
    if result.case.model.state != "axisymmetric" or peak.at is None:
        return False
    sizes = (field.space.mesh.sizes[field.around(peak.at)[0]].max() for field in result.fields)
    return any(peak.at[0] < 0.1 * size for size in sizes)


def _perimeter(result: Result, peak: Quantity, gradient: Quantity) -> Quantity:
    """Return L: twice a plate's thickness, or the circle through the peak of a round part."""
    model = result.case.model
    if model.state != "axisymmetric" or peak.at is None or not gradient.value:
        return Quantity.exact(2 * model.thickness, "mm")
    # A peak falls as the square of the distance, over about the notch's radius, which is 2/G.
    radius = peak.at[0]
    doubt = min(2 / abs(gradient.number) * math.sqrt(peak.bound / peak.number), radius / 2)
    return Quantity(2 * math.pi * radius, 2 * math.pi * doubt, "mm", "converged")


def _derived(function: Callable[..., float], inputs: Sequence[Quantity], unit: str) -> Quantity:
    """Return a function of quantities, monotone in each, with a bar that covers all of theirs."""
    worst = min(inputs, key=lambda q: (q.value is not None, q.is_good))
    if worst.value is None or inputs[0].number <= inputs[0].bound:
        return Quantity(
            None, None, unit, "unconverged" if worst.is_good else worst.status, worst.note
        )
    value = function(*(q.number for q in inputs))
    corners = itertools.product(*((q.number - q.bound, q.number + q.bound) for q in inputs))
    error = max(abs(function(*corner) - value) for corner in corners)
    return Quantity(value, error, unit, "converged" if worst.is_good else worst.status, worst.note)


def _least(factors: Sequence[Quantity]) -> Quantity:
    if unusable := [q for q in factors if q.value is None]:
        return unusable[0]
    least = min(factors, key=lambda q: q.number)
    error = least.number - min(q.number - q.bound for q in factors)
    doubtful = next((q for q in factors if not q.is_good), least)
    return replace(doubtful, value=least.value, error=error)
