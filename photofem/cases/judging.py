"""Holding a result's peaks, and the rest of its field, against the strengths of its materials."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from photofem.cases.base import Result
from photofem.cases.fields.unread import higher_elsewhere, overloads_elsewhere
from photofem.cases.sections.material import MaterialSection, Strengths
from photofem.cases.worst import (
    MEASURES,
    PEAKS,
    STATIC_SAFETY,
    TENSION,
    TOOL,
    VON_MISES,
    Quantities,
    highest,
    limits,
    with_rivals,
    worst_peaks,
)
from photofem.core.errors import InputError
from photofem.core.quantity import Quantity
from photofem.core.rounding import brief


@dataclass(frozen=True)
class StrengthCheck:
    """The highest `peak` of one of `MEASURES`, beside the `strength` in MPa that limits it."""

    measure: str
    peak: Quantity
    strength: float
    strength_in_words: str

    @property
    def is_exceeded(self) -> bool:
        """Whether the whole error bar of the peak lies above the strength."""
        return self.peak.is_good and self.peak.number - self.peak.bound > self.strength

    @property
    def may_be_exceeded(self) -> bool:
        """Whether any of it does."""
        return self.peak.number + self.peak.bound > self.strength

    @property
    def warning(self) -> str:
        """The sentence for a strength that is exceeded, or may be."""
        verb = "is" if self.is_exceeded else "may be"
        stress = f"a {MEASURES[self.measure]} of {brief(self.peak)}"
        return f"{stress} {verb} over {self.strength_in_words}."

    @property
    def factor(self) -> Quantity:
        """The strength over the peak."""
        peak, value = self.peak, self.strength / self.peak.number
        error = self.strength / (peak.number - peak.bound) - value
        return replace(peak, value=value, error=error, unit="")


def judged(
    result: Result,
    materials: Mapping[int | None, MaterialSection],
    tensile: float | None,
    is_searched: bool,
) -> Result:
    """Add the worst peaks and the static safety factor, with warnings of any overload.

    `tensile` is the strength that [fatigue] gives. Unless the whole part `is_searched` for its
    peaks, the places that are not read get a rough check.
    """
    case, field, worst = result.case, result.fields[0], worst_peaks(result)
    if worst.keys() & result.keys() and "worst" in (p.name for p in getattr(case, "probes", ())):
        raise InputError(
            "probes: the name 'worst' belongs to the highest peaks of the case, and the probe of "
            "that name does not have them. Rename it."
        )
    quantities = {**result.quantities, **worst}
    checks, unknown, elsewhere = list[StrengthCheck](), list[Quantity](), list[str]()
    # A model that stands for a tool is not made of the tool's steel.
    for number, material in () if TOOL + TENSION in result else materials.items():
        is_own = material is not case.material and material.has_strength
        if not limits(strengths := _overruled(material.strengths, None if is_own else tensile)):
            continue
        peaks = {
            name: peak
            for name, peak in result.items()
            if (name.endswith(PEAKS) or name == "root_stress")
            and case.material_of(result, name) is material
        }
        # A singular peak leaves no safety factor, but the others may still show an overload.
        unknown += [peak for peak in peaks.values() if peak.value is None]
        bounded = {name: peak for name, peak in peaks.items() if peak.value is not None}
        bounded |= worst_peaks(bounded)
        if not (is_searched and VON_MISES in bounded):
            ratio = material.elastic.poisson_ratio * (case.model.state == "plane-strain")
            bounded |= _von_mises_on_free_edges(bounded, ratio)
        checks += strength_checks(bounded, strengths)
        if not is_searched:
            elsewhere += overloads_elsewhere(field, number, peaks | worst_peaks(peaks), strengths)
    if safety := replace(unknown[0], unit="") if unknown else static_safety(checks):
        quantities[STATIC_SAFETY] = safety
    warnings = [check.warning for check in checks if check.may_be_exceeded]
    overloads = [check.warning for check in checks if check.is_exceeded]
    missed = () if is_searched else tuple(higher_elsewhere(field, quantities))
    return replace(
        result,
        quantities=quantities,
        warnings=(*warnings, *elsewhere, *missed, *result.warnings),
        caveats=(*missed, *result.caveats),
        overloads=(*overloads, *elsewhere, *result.overloads),
    )


def strength_checks(worst: Quantities, strengths: Strengths) -> list[StrengthCheck]:
    """Pair each of the `worst` peaks with its strength, as far as both are known."""
    known = limits(strengths).items()
    return [StrengthCheck(name, worst[name], *limit) for name, limit in known if name in worst]


def static_safety(checks: Sequence[StrengthCheck]) -> Quantity | None:
    """Return the least safety factor, with a bar that allows for another being the least."""
    stressed = [check for check in checks if check.peak.number > 2 * check.peak.bound]
    if not stressed:
        return None
    least = min(stressed, key=lambda check: check.factor.number)
    factor, scaled = least.factor, [c.peak.times(least.strength / c.strength) for c in checks]
    peak = with_rivals(least.peak, scaled)
    error = max(factor.bound, factor.number - least.strength / (peak.number + peak.bound))
    note = f"against {least.strength_in_words}"
    broken = [check for check in stressed if check.measure != VON_MISES and check.is_exceeded]
    if broken and least.measure == VON_MISES:
        note += f", and {brief(broken[0].factor, 3)} against {broken[0].strength_in_words}"
    return replace(
        factor, error=error, status=peak.status, note=note if peak.is_good else peak.note
    )


def _von_mises_on_free_edges(peaks: Quantities, ratio: float) -> dict[str, Quantity]:
    """Return the worst von Mises stress, counting the places that give only a signed peak σ.

    Those lie on free edges. With σ_z = `ratio`·σ there, σ_vM = |σ|·√(1 - ratio + ratio²). The
    ratio is ν in plane strain. It is taken as 0 in a solid or a round part, which errs on the safe
    side as long as σ_z lies between 0 and σ.
    """
    found = {VON_MISES: peaks[VON_MISES]} if VON_MISES in peaks else {}
    for name, peak in peaks.items():
        place = name.removeprefix("reversed.").rpartition(".")[0]
        if place != "worst" and f"{place}.peak_von_mises" not in peaks:
            sign = math.copysign(1, peak.number) if name == "root_stress" else 1
            found[name] = peak.times(sign * math.sqrt(1 - ratio + ratio**2))
    return {VON_MISES: highest(found)} if found else {}


def _overruled(own: Strengths, tensile: float | None) -> Strengths:
    if tensile is None:
        return own
    yielding = own.yield_stress and min(own.yield_stress, tensile)
    return replace(own, tensile_strength=tensile, yield_stress=yielding)
