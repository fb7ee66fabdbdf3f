"""The figures of many runs, as text."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from truth.judge import Finding
from truth.run import Run

LEAST_INSIDE = 0.99
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Tally:
    """Counts over some runs."""

    runs: Sequence[Run]

    @cached_property
    def findings(self) -> list[Finding]:
        """Those of every run."""
        return [finding for run in self.runs for finding in run.findings]

    def count(self, flag: str) -> int:
        """Return how many findings have a property, such as `is_off`."""
        return sum(getattr(finding, flag) for finding in self.findings)

    def outcomes(self, outcome: str) -> int:
        """Return how many findings have an outcome."""
        return sum(finding.outcome == outcome for finding in self.findings)

    @property
    def inside(self) -> float:
        """The share of the values that are inside their bars."""
        return 1 - self.count("is_outside") / max(self.count("is_value"), 1)

    @property
    def wrong(self) -> int:
        """The wrong statuses, and the problems that got no answer."""
        return self.outcomes("wrong status") + sum(bool(run.failure) for run in self.runs)

    @property
    def margin(self) -> float:
        """The median of bar over true error, where the truth shows an error above round-off."""
        ratios = [
            f.bar / f.error
            for f in self.findings
            if f.is_value and f.error > max(f.known.doubt, _ROUND_OFF * f.known.size)
        ]
        return statistics.median(ratios) if ratios else math.nan

    @property
    def share_of_tolerance(self) -> float:
        """The median of bar over tolerance, among the values that the tolerance governs."""
        shares = [
            f.bar / (f.tolerance * f.known.size)
            for f in self.findings
            if f.is_value and f.known.governed and f.known.size
        ]
        return statistics.median(shares) if shares else math.nan

    @property
    def meets_targets(self) -> bool:
        """Whether something was judged, and the promise held."""
        is_clean = not (self.count("is_off") or self.count("is_under") or self.wrong)
        judged = self.outcomes("value") + self.outcomes("right status")
        return is_clean and self.inside >= LEAST_INSIDE and judged > 0


def describe(finding: Finding) -> str:
    """Return photofem's answer beside the truth."""
    got, known = finding.got, finding.known
    given = "nothing" if got is None else got.status
    if got is not None and got.value is not None:
        given = f"{got.value:.7g} ± {got.bound:.2g}, {given}"
    true = "unbounded" if math.isinf(known.value) else f"{known.value:.7g} ± {known.doubt:.2g}"
    verdict = ", ".join(finding.faults) or finding.outcome.replace("value", "holds")
    return f"{finding.name}: {given}; true {'at least ' * finding.is_floor}{true}: {verdict}"


def headline(tally: Tally) -> Iterator[str]:
    """Yield the figures that have targets, then those that qualify them."""
    values, off, undecided = map(tally.count, ("is_value", "is_off", "is_undecided"))
    worst = sum(f.is_worst and f.outcome == "value" for f in tally.findings)
    gave_up = sum(any(f.outcome == "unconverged" for f in run.findings) for run in tally.runs)
    verdict = "every target is met" if tally.meets_targets else "a target is missed"
    yield f"{len(tally.runs)} problems: {verdict}.\n"
    yield f"Converged, yet off by more than the tolerance: {off} of {values} (target 0)"
    yield (
        f"Inside their bars: {tally.inside:.2%}, all but {tally.count('is_outside')} "
        f"(target {LEAST_INSIDE:.0%})"
    )
    yield f"Worst hot spots under the true maximum: {tally.count('is_under')} of {worst} (target 0)"
    yield (
        f"Wrong statuses, refusals and crashes: {tally.wrong} (target 0); "
        f"rightly singular: {tally.outcomes('right status')}"
    )
    yield f"Median bar over true error: {tally.margin:.0f}"
    yield f"Median bar over tolerance: {tally.share_of_tolerance:.3f}"
    yield f"Unconverged, and said so: {tally.outcomes('unconverged')} values in {gave_up} problems"
    yield f"Counted inside, but within the truth's doubt of the bar's end: {undecided}"
    yield f"Not judged, as the truth is too doubtful: {tally.outcomes('doubtful truth')}"


def table(runs: Sequence[Run]) -> Iterator[str]:
    """Yield a row for each family."""
    titles = [
        "Family",
        "Problems",
        "Values",
        "Off",
        "Inside",
        "Under",
        "Wrong status",
        "Bar / error",
        "Unconverged",
        "Not judged",
        "Solving, s",
    ]
    yield f"| {' | '.join(titles)} |\n{'|---' * len(titles)}|"
    for family in sorted({run.family for run in runs}):
        own = Tally([run for run in runs if run.family == family])
        cells = (
            family,
            len(own.runs),
            own.count("is_value"),
            own.count("is_off"),
            f"{own.inside:.1%}" if own.count("is_value") else "",
            own.count("is_under"),
            own.wrong,
            "" if math.isnan(own.margin) else f"{own.margin:.0f}",
            own.outcomes("unconverged"),
            own.outcomes("doubtful truth"),
            f"{sum(run.seconds for run in own.runs):.0f}",
        )
        yield f"| {' | '.join(map(str, cells))} |"


def misses(runs: Sequence[Run], *, everything: bool = False) -> Iterator[str]:
    """Yield each problem with a fault, under the options that run it alone."""
    for run in sorted(runs, key=lambda run: (run.family, run.seed)):
        lines = [describe(finding) for finding in run.findings if finding.faults or everything]
        if lines or run.failure:
            yield f"--family {run.family} --seed {run.seed} --count 1"
            yield from (f"    {line}" for line in lines or [run.failure])
