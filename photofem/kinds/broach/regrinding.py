"""How far a tooth may be reground before its safety factor is lost."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from photofem.cases.base import Result
from photofem.cases.first_lines import FATIGUE_SAFETY
from photofem.core.plain_data.charts import Chart, Series
from photofem.core.quantity import Quantity
from photofem.core.rounding import brief
from photofem.geometry.shapes.broach import Broach

REGRIND_LIMIT = "fatigue.regrind_limit"
REGRINDS = "fatigue.regrinds"
_WHY_NO_MORE = {
    "unsafe": "the safety factor is below {:g} already",
    "safety": "one more takes the safety factor below {:g}",
    "land": "one more uses up the land",
}
_STATIONS = 6  # regrinds that are tried before the limit is bracketed
_REACH = 0.98  # of the possible regrind: beyond it the tooth is a sliver
_FIRST_STEP = 0.002  # of the possible regrind: the narrowest error bar that is tried
_PATIENCE = 3  # interpolations that may fail to halve the bracket, before it is bisected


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


def with_regrinds(
    result: Result,
    safety: Callable[[float], Quantity],
    part: Broach,
    stock: float,
    required: float | None,
    guess: int | None = None,
) -> Result:
    """Add how many more times `stock` may be ground off the rake face before safety is lost.

    `safety(regrind)` solves a reground tool, and `result` has the factor of the tool as it is.
    Once below `required`, or else 1, it is taken to stay there. The count's error bar reaches from
    a solve that is surely safe to the last count before one that is surely not. The search starts
    from a `guess` at the count, if there is one.
    """
    step = stock / math.cos(math.radians(part.rake_angle + part.clearance_angle))
    (start, end), enough = part.regrind_span(), required or 1.0
    most = math.floor(_REACH * (end - part.regrind) / step)
    solved = {0: result[FATIGUE_SAFETY]}

    def length(count: int) -> float:
        return start if count < 0 else end if count > most else part.regrind + count * step

    def at(count: int) -> Quantity:
        if count not in solved:
            solved[count] = safety(length(count))
        if not solved[count].is_good:
            raise _UnusableError(f"after {count} regrinds, {solved[count].note}")
        return solved[count]

    try:
        if guess is not None and at(0).number >= enough:
            beside = guess + 1 if at(min(guess, most)).number >= enough else guess - 1
            at(min(beside, most))
        count, least, greatest = (_last_safe(at, solved, most, enough, s) for s in (0, -1, 1))
    except _UnusableError as error:
        regrinds = Quantity(None, None, "", "unconverged", str(error))
        limit = replace(regrinds, unit="mm")
    else:
        value, why = length(count), "unsafe" if count < 0 else "land"
        if 0 <= count < most:
            safe, lost = solved[count].number, solved[count + 1].number
            value, why = value + step * (safe - enough) / (safe - lost), "safety"
        doubt = max(value - length(least), length(greatest + 1) - value)
        limit = Quantity(value, doubt, "mm", "converged")
        count, least, greatest = (max(n, 0) for n in (count, least, greatest))
        doubt, note = max(count - least, greatest - count), _WHY_NO_MORE[why].format(enough)
        regrinds = Quantity(float(count), float(doubt), "", "converged", note)
    found = {REGRINDS: regrinds} | ({} if required is None else {REGRIND_LIMIT: limit})
    by_length = {length(count): factor for count, factor in solved.items()}
    return replace(
        result,
        quantities={**result.quantities, **found},
        charts=(*result.charts, *([_chart(by_length, enough)] if len(solved) > 1 else ())),
    )


def _last_safe(
    at: Callable[[int], Quantity],
    solved: dict[int, Quantity],
    most: int,
    required: float,
    side: int,
) -> int:
    """Return the last safe count up to `most`, or -1 if there is none.

    Each safety factor counts at the low end of its bar, as it is, or at the high end, for a `side`
    of -1, 0 or 1.
    """
    widths = [math.inf] * _PATIENCE
    while True:
        factors = {n: at(n).number + side * at(n).bound for n in sorted(solved)}
        lost = min((n for n, factor in factors.items() if factor < required), default=most + 1)
        safe = max((n for n in factors if n < lost), default=-1)
        if lost - safe == 1:
            return safe
        widths.append(lost - safe)
        if len(factors) == 1:
            at(max(most // 2, 1))
        elif widths[-1] > widths[-1 - _PATIENCE] / 2:
            at((safe + lost) // 2)
        else:
            at(_interpolated(factors, required, safe + 1, min(lost - 1, 2 * max(factors) + 1)))


def _interpolated(factors: dict[int, float], required: float, low: int, high: int) -> int:
    """Return the last safe count from `low` to `high`, on a parabola through three solves."""
    counts = sorted(factors, key=lambda n: abs(factors[n] - required))[:3]
    curve = np.polynomial.Polynomial.fit(counts, [factors[n] for n in counts], len(counts) - 1)
    trials = np.unique(np.linspace(low, high, 1001).round())
    return int(trials[curve(trials) >= required].max(initial=low))


def life_in_words(result: Result, stock: float | None) -> list[str]:
    """Return the sentence of the answer on regrinding, if there is one."""
    if (life := result.get(REGRINDS, result.get(REGRIND_LIMIT))) is None:
        return []
    if life.value is None:
        return ["How far it may be reground cannot be said until every peak has a converged value."]
    if REGRINDS not in result and life.value == 0:
        return ["It may not be reground: even a new tooth lacks the required safety."]
    if REGRINDS not in result:
        return [f"The required safety lasts until {brief(life, 3)} of the land is ground away."]
    count = f"{life.number:.0f}" + f" ± {life.bound:.0f}" * (life.bound > 0)
    if count == "0":
        return [f"No regrind of {stock:g} mm is left: {life.note}."]
    plural, verb = ("", "is") if count == "1" else ("s", "are")
    return [f"{count} regrind{plural} of {stock:g} mm {verb} left: {life.note}."]
