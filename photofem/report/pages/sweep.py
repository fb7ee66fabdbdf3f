"""What a sweep prints and stores, besides its CSV."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from photofem.cases.first_lines import FATIGUE_SAFETY, SAFETIES
from photofem.cases.keys import flatten
from photofem.cases.worst import TENSION, TOOL
from photofem.core.errors import listed
from photofem.core.plain_data.charts import Chart
from photofem.core.plain_data.tables import Table
from photofem.core.rounding import plus_minus
from photofem.explore.sweep import SweepRun
from photofem.explore.variables import design_record, show_design, show_value
from photofem.report.exports.records import quantity_record
from photofem.report.figures.design_charts import Column
from photofem.report.safety import REQUIRED_SAFETY, is_in_part, safety_margin

_MOST_COLUMNS = 6
_SUBJECTS = {
    TENSION: "The worst stress",
    TOOL + TENSION: "The tool's worst stress",
    FATIGUE_SAFETY: "The safety factor against fatigue",
    **dict.fromkeys(SAFETIES[1:], "The safety factor against one load"),
}


def sweep_record(sweep: SweepRun, reused: int) -> dict[str, Any]:
    """Return what `sweep --json` reports."""
    designs = [
        {
            "design": number,
            "values": design_record(design),
            "status": outcome.status,
            "reason": outcome.reason,
            "quantities": {name: quantity_record(q) for name, q in outcome.quantities.items()},
        }
        for number, (design, outcome) in enumerate(sweep, start=1)
    ]
    return {"solved": sweep.plan.count - reused, "reused": reused, "designs": designs}


def design_table(sweep: SweepRun, columns: Sequence[Column], most: int) -> Table:
    """Return the first designs with some of their quantities."""
    columns, rows = columns[:_MOST_COLUMNS], []
    for number, (design, outcome) in enumerate(islice(sweep, most), start=1):
        found = (outcome.quantities.get(column.name) for column in columns)
        cells = (plus_minus(q.value, q.error, 5) if q else "-" for q in found)
        rows.append((str(number), *map(show_value, design.values()), *cells, outcome.status))
    headings = (
        "design",
        *(variable.label for variable in sweep.plan.variables),
        *(f"{c.name}, {c.unit}" if c.unit else c.name for c in columns),
        "status",
    )
    count = sweep.plan.count
    title = "Designs" if count <= most else f"The first {most} of {count} designs"
    return Table(title, headings, tuple(rows))


def conclusions(sweep: SweepRun, columns: Sequence[Column]) -> list[str]:
    """Return the extremes of the first quantity, which designs hold, and then the rest."""
    extremes = [line for column in columns[:_MOST_COLUMNS] for line in _extremes(sweep, column)]
    statuses = Counter(sweep.summary.statuses)
    statuses["impossible"] = refused = sweep.summary.refused
    statuses["not solved"] = statuses.pop("failed", 0) - refused
    counts = ", ".join(f"{count} {status}" for status, count in statuses.items() if count)
    total = f"{sweep.plan.count} design{'s' * (sweep.plan.count > 1)}: {counts}."
    return [*extremes[:1], *_which_hold(sweep), *extremes[1:], total]


def _extremes(sweep: SweepRun, column: Column) -> list[str]:
    if np.isfinite(column.values).sum() < 2:
        return []
    values, errors = column.values, column.errors
    subject = _SUBJECTS.get(column.name, column.name)
    low, high = int(np.nanargmin(values)), int(np.nanargmax(values))
    least, most = (
        f"{plus_minus(values[i], errors[i], 4)} {column.unit}".rstrip() for i in (low, high)
    )
    if values[high] - values[low] <= errors[high] + errors[low]:
        return [f"{subject} stays at {least}: no change is larger than its error."]
    best = high if column.name in SAFETIES else low
    start, end = (f"design {i + 1}" + f": {_nth(sweep, i)}" * (i == best) for i in (low, high))
    return [f"{subject} runs from {least} ({start}) to {most} ({end})."]


def _nth(sweep: SweepRun, index: int) -> str:
    return show_design(next(islice(sweep.plan, index, None)))


def _which_hold(sweep: SweepRun) -> list[str]:
    """Say how many designs surely meet every safety factor that the case has."""
    if not sweep.summary.units.keys() & SAFETIES:
        return []
    given = flatten(sweep.job.data).get(REQUIRED_SAFETY)
    margins, asked, in_part = np.full(sweep.plan.count, np.nan), set(), False
    for index, (design, outcome) in enumerate(sweep):
        asked.add(own := design.get(REQUIRED_SAFETY, given))
        margins[index] = np.nan if (margin := safety_margin(outcome, own)) is None else margin
        in_part = in_part or (margins[index] >= 1 and is_in_part(outcome, sweep.job.data))
    short = [str(i) for i in np.flatnonzero(margins < 1) + 1]
    holding, count = int((margins >= 1).sum()), sweep.plan.count - sweep.summary.refused
    required = " where they are judged" if in_part else ""
    required += (
        f", with the safety of {given:g} that is required" if given and asked == {given} else ""
    )
    which = f"design{'s' * (len(short) > 1)} {listed(short, 10)}"
    fall = f" The safety factor is too low in {which}." if short else ""
    possible = " possible" * bool(sweep.summary.refused)
    return [f"{holding} of {count}{possible} designs hold{required}.{fall}"]


def sweep_report(
    sweep: SweepRun, title: str, columns: Sequence[Column], charts: Sequence[tuple[Chart, bytes]]
) -> str:
    """Return the page of design charts, each of which is given with its PNG."""
    from photofem.report.pages import page

    given = tuple((key, show_value(value)) for key, value in flatten(sweep.job.data).items())
    caption = "In mm, N, MPa and degrees. Each design replaces the varied keys."
    blocks = [
        page.heading("Conclusions"),
        page.statements([*conclusions(sweep, columns), *sweep.summary.advice], boxed=True),
        *(page.picture(png, chart.title, chart.caption) for chart, png in charts),
        page.show(design_table(sweep, columns, 200)),
        page.show(Table("The case", ("key", "value"), given, caption)),
    ]
    return page.page(f"Sweep of {title}", blocks)
