"""One computed number against one reference, with a verdict."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from photofem.core.quantity import Quantity

Verdict = Literal["passes", "fails", "agrees", "differs", "inconclusive"]
COVERAGE = 2.0
TOO_WIDE = 0.3
"""A band that is wider than this share of the reference tells nothing."""
ORDER_SCALE = 2.0
"""The `scale` of a fringe order: a band of ±0.6 still tells one fringe from the next."""


@dataclass(frozen=True)
class Check:
    """A row of a comparison. Make one with `verify` or `validate`.

    In a validation, `uncertainty` is the standard uncertainty of the difference; in a
    verification, the difference allowed. Rows of one `group` share a table and a chart.
    `settled` is false where the computed quantity was unconverged or singular. `doubt` says why
    `u_input` cannot be relied on, where it cannot. A `fitted` row was used to fit the model, so
    it tests nothing, and no count or table shows its verdict.
    """

    name: str
    kind: Literal["verification", "validation"]
    computed: float | None
    reference: float
    uncertainty: float
    unit: str
    source: str
    verdict: Verdict
    error: float
    u_input: float = 0.0
    u_measured: float = 0.0
    group: str = ""
    note: str = ""
    settled: bool = True
    doubt: str = ""
    fitted: bool = False

    @property
    def difference(self) -> float:
        """Computed minus reference; NaN where nothing was computed."""
        return math.nan if self.computed is None else self.computed - self.reference

    @property
    def u_model(self) -> float:
        """The standard uncertainty of the computed side: the mesh and the inputs."""
        return math.hypot(self.error / math.sqrt(3), self.u_input)

    @property
    def can_be_judged(self) -> bool:
        """Whether the computed value and its uncertainty are both known."""
        return self.settled and not self.doubt

    @property
    def is_sound(self) -> bool:
        """Whether the solver did its part. A validation that differs is a finding, not a fault."""
        return self.settled and self.verdict != "fails"


def _row(
    name: str, computed: Quantity, reference: float, source: str, group: str, note: str
) -> Check:
    return Check(
        name,
        "validation",
        computed.value,
        float(reference),
        0.0,
        computed.unit,
        source,
        "inconclusive",
        computed.error or 0.0,
        group=group,
        note=note if computed.is_good else f"{computed.status}: {computed.note} {note}".strip(),
        settled=computed.is_good,
    )


def verify(
    name: str,
    computed: Quantity,
    reference: float,
    source: str,
    *,
    relative: float = 0.002,
    absolute: float = 0.0,
    group: str = "",
    note: str = "",
) -> Check:
    """Hold the solver against an exact or converged answer, within the larger allowance.

    >>> verify("Kt", Quantity.exact(3.01, ""), 3, "Kirsch").verdict
    'fails'
    """
    row = _row(name, computed, reference, source, group, note)
    allowed = max(relative * abs(row.reference), absolute)
    passes = row.settled and abs(row.difference) <= allowed
    return replace(
        row, kind="verification", uncertainty=allowed, verdict="passes" if passes else "fails"
    )


def validate(
    name: str,
    computed: Quantity,
    reference: float,
    source: str,
    *,
    u_measured: float = 0.0,
    u_input: float = 0.0,
    doubt: str = "",
    fitted: bool = False,
    scale: float = 0.0,
    group: str = "",
    note: str = "",
) -> Check:
    """Hold the model against a measurement, with u² = u_numerical² + u_input² + u_measured².

    The numerical error is taken as spread evenly within its bound: u_numerical = error/√3.
    With a `doubt` about u_input, the row is inconclusive. The width of the band is judged against
    the reference, or against `scale` if that is larger, so that a reading near zero can agree.

    >>> [validate("", Quantity.exact(10, ""), 11, "", u_measured=u).verdict for u in (0.4, 0.6, 2)]
    ['differs', 'agrees', 'inconclusive']
    """
    row = _row(name, computed, reference, source, group, f"{doubt} {note}".strip())
    row = replace(row, u_input=float(u_input), u_measured=float(u_measured), doubt=doubt)
    uncertainty = math.hypot(row.u_model, u_measured)
    verdict: Verdict = "inconclusive"
    if row.can_be_judged and abs(row.difference) > COVERAGE * uncertainty:
        verdict = "differs"
    elif row.can_be_judged and COVERAGE * uncertainty <= TOO_WIDE * max(abs(reference), scale):
        verdict = "agrees"
    return replace(row, uncertainty=uncertainty, verdict=verdict, fitted=fitted)
