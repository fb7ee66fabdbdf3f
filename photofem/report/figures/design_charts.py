"""Design charts: how chosen quantities depend on the varied keys of a sweep."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.plain_data.charts import Chart, Series
from photofem.explore.designs import Plan
from photofem.explore.sweep import SweepRun
from photofem.explore.variables import Variable, show_design, show_value

_MOST_CHARTS = 12
_MOST_CURVES = 8
_BARS = "Bars are error bounds; a design that failed or did not converge is left out."


@dataclass(frozen=True)
class Column:
    """One quantity over all designs, with NaN where it cannot be relied on."""

    name: str
    unit: str
    values: Floats
    errors: Floats


def read_columns(sweep: SweepRun, names: Sequence[str]) -> list[Column]:
    """Return the named quantities."""
    table = np.full((len(names), 2, sweep.plan.count), np.nan)
    for index, (_, outcome) in enumerate(sweep):
        for row, name in enumerate(names):
            if (found := outcome.quantities.get(name)) and found.is_good:
                table[row, :, index] = found.number, found.bound
    return [
        Column(name, sweep.summary.units[name], *pair)
        for name, pair in zip(names, table, strict=True)
    ]


def design_charts(plan: Plan, columns: Sequence[Column]) -> list[Chart]:
    """Return curves for a grid, or scatter charts for a Latin hypercube."""
    columns = [column for column in columns if np.isfinite(column.values).any()]
    moving = [variable for variable in plan.variables if len(variable.values) != 1]
    if plan.samples is None and len(moving) > 1:
        charts = _families(plan, moving, columns)
    else:
        charts = _against_each_key(plan, moving or plan.variables[:1], columns)
    return list(islice(charts, _MOST_CHARTS))


def _against_each_key(
    plan: Plan, variables: Sequence[Variable], columns: Sequence[Column]
) -> Iterator[Chart]:
    """Yield charts in which like quantities, such as the peaks of all fillets, stand together."""
    groups: dict[tuple[str, str], list[Column]] = {}
    for column in columns:
        groups.setdefault((re.sub(r"\d+", "*", column.name), column.unit), []).append(column)
    caption = _BARS if len(variables) == 1 else f"The other keys vary too. {_BARS}"
    for (pattern, unit), group in groups.items():
        name = pattern if len(group) > 1 else group[0].name
        for variable in variables:
            x, labels = _axis(variable, [design[variable.key] for design in plan])
            joined = plan.samples is None and not labels
            series = (_series(c.name, x, c.values, c.errors, joined) for c in group[:_MOST_CURVES])
            yield _chart(name, unit, variable, labels, tuple(series), caption)


def _families(plan: Plan, moving: Sequence[Variable], columns: Sequence[Column]) -> Iterator[Chart]:
    """Yield charts with a curve for each value of a second key; further keys are held."""
    lead, *others = sorted(moving, key=lambda v: (not _is_numeric(v), -len(v.values)))
    shape = [len(variable.values) for variable in plan.variables]
    x, labels = _axis(lead, lead.values)
    for column in columns:
        values, errors = column.values.reshape(shape), column.errors.reshape(shape)
        for family in others:
            held = {v.key: (len(v.values) - 1) // 2 for v in plan.variables}
            count, series = len(family.values), []
            for level in np.linspace(0, count - 1, min(count, _MOST_CURVES)).round().astype(int):
                index = tuple({**held, lead.key: slice(None), family.key: level}.values())
                label = f"{family.key} = {show_value(family.values[level])}"
                series.append(_series(label, x, values[index], errors[index], not labels))
            rest: Mapping[str, object] = {
                v.key: v.values[held[v.key]] for v in others if v is not family
            }
            caption = f"At {show_design(rest)}. {_BARS}" if rest else _BARS
            yield _chart(column.name, column.unit, lead, labels, tuple(series), caption)


def _is_numeric(variable: Variable) -> bool:
    return all(type(value) in (int, float) for value in variable.values)


def _axis(variable: Variable, values: Sequence[object]) -> tuple[Floats, tuple[str, ...]]:
    """Return where values stand on the x axis, and the axis's labels if they are not numbers."""
    if _is_numeric(variable):
        return np.array(values, dtype=float), ()
    places = [variable.values.index(value) for value in values]
    return np.array(places, dtype=float), tuple(map(show_value, variable.values))


def _series(label: str, x: Floats, y: Floats, error: Floats, joined: bool) -> Series:
    order = np.argsort(x, kind="stable")
    return Series(label, x[order], y[order], error[order], "joined" if joined else "points")


def _chart(
    name: str,
    unit: str,
    variable: Variable,
    labels: tuple[str, ...],
    series: tuple[Series, ...],
    caption: str,
) -> Chart:
    series = tuple(curve for curve in series if np.isfinite(curve.y).any())
    title, y_label = f"{name} against {variable.key}", f"{name}, {unit}" if unit else name
    return Chart(title, variable.label, y_label, series, caption, categories=labels)
