"""How far a tooth may be reground before its safety factor is lost."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from photofem.cases.base import Result
from photofem.core.plain_data.charts import Chart, Series
from photofem.core.quantity import Quantity

REGRIND_LIMIT = "fatigue.regrind_limit"
_STATIONS = 6
_REACH = 0.98  # of the possible regrind: beyond it the tooth is a sliver
_FIRST_STEP = 0.002


class _UnusableError(Exception):
    """A safety factor on the way did not converge."""


def with_regrind_limit(
    result: Result, safety: Callable[[float], Quantity], span: tuple[float, float], required: float
) -> Result:
    """Add the first regrind in `span` at which `safety(regrind)` falls to `required`.

    Its error bar reaches from a solve that is surely safe to one that is surely not, or to an end
    of the span.
    """
    solved: dict[float, Quantity] = {}

    def at(regrind: float) -> Quantity:
        if regrind not in solved:
            solved[regrind] = safety(regrind)
        if not solved[regrind].is_good:
            raise _UnusableError(f"at a regrind of {regrind:.4g} mm, {solved[regrind].note}")
        return solved[regrind]

    try:
        limit, warnings = _limit(at, span, required)
    except _UnusableError as error:
        limit, warnings = Quantity(None, None, "mm", "unconverged", str(error)), ()
    return replace(
        result,
        quantities={**result.quantities, REGRIND_LIMIT: limit},
        charts=(*result.charts, *([_chart(solved, required)] if len(solved) > 1 else ())),
        warnings=(*result.warnings, *warnings),
    )


def _limit(
    at: Callable[[float], Quantity], span: tuple[float, float], required: float
) -> tuple[Quantity, tuple[str, ...]]:
    from scipy.optimize import brentq

    start, end = span
    stations = np.linspace(start, start + _REACH * (end - start), _STATIONS).tolist()
    step, top = _FIRST_STEP * (end - start), stations[-1]
    first = next((i for i, x in enumerate(stations) if at(x).number < required), None)
    warnings: tuple[str, ...] = ()
    if first is None:
        limit, warnings = top, ("fatigue: the safety factor lasts until the tooth is ground away.",)
    elif first == 0:
        limit, warnings = start, ("fatigue: even a new tooth lacks the required safety factor.",)
    else:
        ends = stations[first - 1 : first + 1]
        limit = brentq(lambda x: math.log(at(x).number / required), *ends, xtol=step / 4)

    safe = lost = limit
    while safe > start and at(safe).number - at(safe).bound < required:
        safe = max(min(limit - step, 2 * safe - limit), start)
    while lost <= top and at(lost).number + at(lost).bound >= required:
        lost = max(limit + step, 2 * lost - limit)
    error = max(limit - safe, (lost if lost <= top else end) - limit)
    return Quantity(limit, error, "mm", "converged"), warnings


def _chart(solved: dict[float, Quantity], required: float) -> Chart:
    x = sorted(regrind for regrind, factor in solved.items() if factor.is_good)
    factors, errors = [solved[r].number for r in x], [solved[r].bound for r in x]
    series = (
        Series("least safety factor", x, factors, errors, "joined"),
        Series("required", [x[0], x[-1]], [required] * 2, style="dashed"),
    )
    caption = "Each point is a solve of the reground tool under the same load."
    return Chart("Safety over the regrinding life", "regrind, mm", "safety factor", series, caption)
