"""What the beam, the ring and the hook share: peaks with their fringe orders, beside a formula."""

from dataclasses import dataclass
from typing import Annotated

from photofem.cases.base import Result
from photofem.cases.schema import Number, Section
from photofem.cases.sections.probes import peak_estimates
from photofem.cases.static import StaticCase
from photofem.core.errors import InputError
from photofem.core.rounding import brief
from photofem.fem.estimate import Estimate, Estimates, prefixed
from photofem.fem.peaks.edges import find_peak
from photofem.fem.plane.field import Field
from photofem.fem.stress import compression


class LabLoad(Section):
    """The total force."""

    force: Annotated[float, Number("N", above=0)]


@dataclass(frozen=True)
class Formula:
    """What a formula, named in `words`, gives for the peak that is called `name`, in MPa."""

    name: str
    words: str
    stress: float | None


class LabCase(StaticCase):
    """A flat specimen that floats between its forces."""

    load: LabLoad

    def check(self) -> None:
        if self.model.state == "axisymmetric":
            raise InputError(
                f"model.state: a {self.kind} is flat. Allowed: plane-stress, plane-strain or solid."
            )
        super().check()

    def tension_on(self, field: Field, formula: Formula) -> Estimates:
        """Read the tensile peak on the edges that have the formula's name."""
        found = peak_estimates(field, formula.name)
        return self._beside(formula, found["peak_stress"], found)

    def compression_on(self, field: Field, edges: str, formula: Formula) -> Estimates:
        """Read a compressive peak. It and its formula are positive."""
        peak = find_peak(field, edges, compression).stress
        return self._beside(formula, peak, {"peak_compression": peak})

    def _beside(self, formula: Formula, peak: Estimate, found: Estimates) -> Estimates:
        if self.fringe_stress:
            found["fringe_order"] = peak.times(1 / self.fringe_stress, "")
        if formula.stress is not None:
            found["formula_stress"] = Estimate(formula.stress, "MPa", exact=True)
        return prefixed(formula.name, found)

    def lines_beside(self, result: Result, formula: Formula) -> list[str]:
        """Return the general first lines, with the tensile peak's fringe order and formula."""
        peak, parts = result[f"{formula.name}.peak_stress"], []
        if (order := result.get(f"{formula.name}.fringe_order")) is not None:
            parts.append(f"the fringe order is {brief(order, 3)}")
        if formula.stress is not None and peak.is_good:
            miss = formula.stress / peak.number - 1
            parts.append(f"{formula.words} gives {formula.stress:.4g} MPa ({miss:+.1%})")
        beside = f"At the {formula.name}, {', and '.join(parts)}."
        first, *others = StaticCase.first_lines(self, result)
        return [first, *[beside] * bool(parts), *others]
