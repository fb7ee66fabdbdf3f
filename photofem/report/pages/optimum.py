"""What an optimisation prints, stores and draws."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from markupsafe import Markup

from photofem.cases.base import Case, Result
from photofem.cases.first_lines import overloaded, whether_it_holds
from photofem.cases.fringes import Framed
from photofem.core.plain_data.charts import Chart, Series
from photofem.core.plain_data.tables import Table
from photofem.core.quantity import Quantity
from photofem.core.rounding import plus_minus
from photofem.explore.designs import Outcome
from photofem.explore.optimization.findings import Optimum
from photofem.explore.variables import Variable, design_record, show_design, show_value
from photofem.report.exports.records import quantity_record
from photofem.report.safety import REQUIRED_SAFETY, is_in_part, safety_margin, worst_first


def optimum_record(optimum: Optimum) -> dict[str, Any]:
    """Return what `optimize --json` reports."""
    objective, *constraints = optimum.standings
    return {
        "design": optimum.design,
        "objective": {
            "name": objective.goal.pattern,
            **{
                key: quantity_record(getattr(objective, key))
                for key in ("start", "searched", "optimum", "gain")
            },
        },
        "constraints": [
            {
                "name": str(standing.goal),
                "limit": standing.limit,
                "optimum": quantity_record(standing.optimum),
                "holds": standing.holds,
            }
            for standing in constraints
        ],
        "feasible": optimum.is_feasible,
        "confirmed": optimum.is_confirmed,
        "settled": optimum.settled,
        "solves": optimum.solves,
        "conditions": [
            {
                "values": design_record(values),
                "quantities": {name: quantity_record(q) for name, q in outcome.quantities.items()},
            }
            for values, outcome in zip(optimum.conditions, optimum.outcomes, strict=True)
        ],
    }


def _show(quantity: Quantity) -> str:
    if quantity.value is None:
        return quantity.status
    return f"{plus_minus(quantity.value, quantity.error)} {quantity.unit}".rstrip()


def _whether_it_holds(optimum: Optimum, case: Case) -> list[str]:
    """Return the verdict under the condition that has the least safety to spare, if any has one."""
    judged, given = [], {REQUIRED_SAFETY: case.value_of(REQUIRED_SAFETY), **optimum.design}
    for condition, outcome in zip(optimum.conditions, optimum.outcomes, strict=True):
        required = {**given, **condition}[REQUIRED_SAFETY]
        if (margin := safety_margin(outcome, required)) is not None:
            judged.append((margin, outcome, required))
    if not judged:
        return []
    _, weakest, required = min(judged, key=lambda one: worst_first(one[0]))
    in_part = is_in_part(weakest, case.to_data())
    return overloaded(weakest.overloads) or whether_it_holds(
        weakest.quantities, required, in_part=in_part
    )


def conclusions(optimum: Optimum, case: Case) -> list[str]:
    """Return what was found, whether the gain is real, and whether the finer solve agrees."""
    objective, *constraints = optimum.standings
    goal, gain = objective.goal, objective.gain
    worst = "the worst " if len(goal.names) * optimum.conditions.count > 1 else ""
    found = f"{worst}{goal.pattern} is {_show(objective.optimum)}"
    if others := {key: value for key, value in optimum.design.items() if key != goal.pattern}:
        found += f", at {show_design(others)}"
    if broken := [str(s.goal) for s in constraints if s.optimum.is_good and not s.holds]:
        lines = [f"No design was found that meets {' and '.join(broken)}. At the nearest, {found}."]
    else:
        lines = [f"In the best design {found}."]
    lines += _whether_it_holds(optimum, case)
    if gain.value is None:
        lines.append(f"No gain can be given: in the case as given it is {_show(objective.start)}.")
    elif abs(gain.number) <= gain.bound:
        lines.append("It differs from the case as given by no more than the error bars.")
    else:
        lines.append(
            f"That is {plus_minus(abs(gain.number), gain.bound)}% "
            f"{'better' if gain.number > 0 else 'worse'} than the {_show(objective.start)} of the "
            "case as given. The difference is real."
        )
    if unmet := [
        s for s in constraints if s.start.is_good and not replace(s, optimum=s.start).holds
    ]:
        lines.append(f"The case as given does not meet {' and '.join(str(s.goal) for s in unmet)}.")
    finer = f"A finer solve, at a tolerance of {100 * optimum.finer_tolerance:g}%,"
    if doubted := [s for s in optimum.standings if not s.is_confirmed]:
        name, note = doubted[0].goal.pattern, doubted[0].optimum.note
        lines.append(f"{finer} does not confirm {name}: {note or 'the two error bars are apart.'}")
    else:
        lines.append(f"{finer} confirms the {_show(objective.searched)} that the search saw.")
    return lines


def advice(optimum: Optimum) -> list[str]:
    """Return the warnings."""
    lines = list(dict.fromkeys(line for outcome in optimum.outcomes for line in outcome.warnings))
    if not optimum.settled:
        lines.append("the search ran out of steps before it came to rest. Raise --steps.")
    for design, cause in list(optimum.troubles.items())[:1]:
        lines.append(f"{len(optimum.troubles)} designs gave no result, as at {design}: {cause}")
    return lines


def tables(optimum: Optimum, variables: Sequence[Variable]) -> tuple[Table, Table]:
    """Return the design and the goals, each beside the case as given."""
    keys = tuple(
        (
            variable.label,
            f"{variable.at(0):g} to {variable.at(1):g}",
            "-" if (own := optimum.own_values[variable.key]) is None else show_value(own),
            f"{optimum.design[variable.key]:.12g}",
            optimum.stops.get(variable.key, ""),
        )
        for variable in variables
    )
    goals = tuple(
        (
            str(s.goal),
            _show(s.start),
            _show(s.optimum),
            ("holds" if s.holds else "fails") if s.goal.limit_text else "objective",
        )
        for s in optimum.standings
    )
    return (
        Table("Design", ("key", "bounds", "as given", "best", "stopped by"), keys),
        Table(f"Goals, after {optimum.solves} solves", ("goal", "as given", "best", ""), goals),
    )


def _condition_chart(optimum: Optimum) -> Chart | None:
    if optimum.conditions.count < 2:
        return None
    goal, conditions = optimum.standings[0].goal, list(optimum.conditions)
    labels = tuple(", ".join(map(show_value, values.values())) for values in conditions)

    def series(label: str, outcomes: Sequence[Outcome]) -> Series:
        worst = [goal.worst([outcome]) for outcome in outcomes]
        values, errors = [q.number for q in worst], [q.bound for q in worst]
        return Series(label, range(len(worst)), values, errors, "joined")

    return Chart(
        f"{goal.pattern} under each condition",
        "; ".join(variable.label for variable in optimum.conditions.variables),
        goal.unit,
        (series("as given", optimum.start_outcomes), series("best", optimum.outcomes)),
        categories=labels,
    )


def _search_chart(optimum: Optimum) -> Chart:
    goal, series = optimum.standings[0].goal, []
    for label, breaks in (("meets the constraints", False), ("breaks one", True)):
        tried = [(i, cost) for i, (by, cost) in enumerate(optimum.history, 1) if (by > 0) == breaks]
        if tried:
            x, y = [i for i, _ in tried], [goal.sign * cost for _, cost in tried]
            series.append(Series(label, x, y, style="hollow" if breaks else "points"))
    caption = "The search samples the bounds, then closes in on the best place that it saw."
    return Chart("The search", "design", f"{goal.pattern} {goal.unit}", tuple(series), caption)


def optimum_report(
    optimum: Optimum,
    variables: Sequence[Variable],
    title: str,
    designs: Mapping[str, tuple[Result, Framed | None]],
) -> str:
    """Return the page. `designs` holds the best and the given one by caption, with fringes."""
    from photofem.report.pages import page
    from photofem.report.pages.solved import pictures

    best, given = (result.case for result, _ in designs.values())
    blocks = [
        page.heading("Conclusions"),
        page.statements([*conclusions(optimum, given), *advice(optimum)], boxed=True),
        change_picture(given, best),
        *map(page.show, tables(optimum, variables)),
        *(block for caption, drawn in designs.items() for block in pictures(*drawn, caption)),
        *map(page.show, charts(optimum)),
    ]
    return page.page(f"Optimum of {title}", blocks)


def change_picture(given: Case, best: Case) -> Markup:
    """Return the best design's outline, with that of the case as given over it."""
    from photofem.report.figures.sketch import draw_change
    from photofem.report.pages import page

    figure = draw_change(given.sketch(), best.sketch())
    return page.picture(figure, "The best design", "The dashed line is the shape as given.")


def charts(optimum: Optimum) -> list[Chart]:
    """Return the objective under each condition, if there are several, and along the search."""
    return list(filter(None, (_condition_chart(optimum), _search_chart(optimum))))
