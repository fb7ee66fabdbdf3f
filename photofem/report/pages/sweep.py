"""What a sweep prints and stores, besides its CSV."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from photofem.cases.keys import flatten
from photofem.core.plain_data.charts import Chart
from photofem.core.plain_data.tables import Table
from photofem.core.rounding import plus_minus
from photofem.explore.sweep import SweepRun
from photofem.explore.variables import design_record, show_design, show_value
from photofem.report.exports.records import quantity_record
from photofem.report.figures.design_charts import Column

_MOST_COLUMNS = 6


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
        cells = (plus_minus(q.value, q.error) if q else "-" for q in found)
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
    """Return the count of each status, then the extremes of each quantity."""
    counts = ", ".join(f"{count} {status}" for status, count in sweep.summary.statuses.items())
    lines = [f"{sweep.plan.count} design{'s' * (sweep.plan.count > 1)}: {counts}."]
    for column in columns[:_MOST_COLUMNS]:
        if np.isfinite(column.values).sum() < 2:
            continue
        values, errors = column.values, column.errors
        low, high = int(np.nanargmin(values)), int(np.nanargmax(values))
        least, most = (
            f"{plus_minus(values[i], errors[i])} {column.unit}".rstrip() for i in (low, high)
        )
        if values[high] - values[low] <= errors[high] + errors[low]:
            lines.append(f"{column.name} stays at {least}: no change is larger than its error.")
        else:
            best = show_design(next(islice(sweep.plan, low, None)))
            lines.append(
                f"{column.name} runs from {least} (design {low + 1}: {best}) "
                f"to {most} (design {high + 1})."
            )
    return lines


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
