"""The user's own readings, held against their case as the studies hold the papers'."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from photofem.cases.base import Case, Result
from photofem.compare.checks import ORDER_SCALE, Check, validate
from photofem.compare.joint.calibrations import ASSUMED, Calibrations, calibrations
from photofem.compare.joint.shared import shared_ranges
from photofem.compare.joint.verdicts import JointVerdict, judge_checks
from photofem.compare.joint.wording import certainty, explanations, finding, gives_factor
from photofem.compare.point_orders import computed_orders, place, rough_orders
from photofem.compare.readings import (
    ORDER_UNCERTAINTY,
    POINTS,
    QUANTITIES,
    RELATIVE_UNCERTAINTY,
    Reading,
    point_reading,
    quantity_reading,
)
from photofem.compare.study import Exhibit, Input, Study, tally
from photofem.compare.uncertainty import Spread, propagate, range_ends
from photofem.core.arrays import Floats, Point
from photofem.core.errors import InputError, naming, show_point
from photofem.core.limits import READINGS
from photofem.core.quantity import Quantity
from photofem.formats.tables.rows import TableSource, read_table

_DEFAULTS = (
    f"{ORDER_UNCERTAINTY:g} fringe for an order, {RELATIVE_UNCERTAINTY:.0%} for anything else"
)


@dataclass(frozen=True)
class Experiment:
    """The comparison, where on the part each check lies (if anywhere), and what was assumed."""

    study: Study
    places: tuple[Point | None, ...]
    warnings: tuple[str, ...]


def compare_table(
    given: Case | Result,
    case_path: Path | None,
    source: TableSource,
    sheet: str | None = None,
    u_load: float | None = None,
) -> Experiment:
    """Judge the rows of a table together, and each alone.

    `case_path` names the case's file in messages. `u_load` is the relative standard uncertainty
    of all the loads together, where the user states it.
    """
    table = read_table(source, (QUANTITIES, POINTS), sheet)
    case, path = given.case if isinstance(given, Result) else given, table.source
    if len(table.rows) > READINGS:
        raise InputError(f"{path}: more than the limit of {READINGS} readings. Split the table.")
    at_points = table.layout == POINTS
    with naming(path):
        readings = [point_reading(row) for row in table.rows if at_points]
        placed = place(case, readings) if at_points else []
    points = [point for point, _ in placed]
    with naming(case_path):
        range_ends(case)
        result = given if isinstance(given, Result) else case.solve()
    with naming(path):
        if at_points:
            computed = computed_orders(result, points, readings)
        else:
            readings = [quantity_reading(row, result) for row in table.rows]
            computed = [result[reading.quantity] for reading in readings]

    def outputs(solved: Result) -> dict[str, Quantity]:
        if at_points:
            orders = rough_orders(solved, points, readings)
            return {str(r.row): order for r, order in zip(readings, orders, strict=True) if order}
        return {str(r.row): solved[r.quantity] for r in readings if r.quantity in solved}

    with naming(case_path):
        spread = propagate(result, outputs)
    calibrated = _calibrations(readings, computed, result, outputs, u_load)
    moves = [note for _, note in placed] or [""] * len(readings)
    checks = tuple(
        validate(
            reading.quantity or f"fringe order at {show_point(reading.at)}",
            quantity,
            reading.value,
            path.name,
            u_measured=reading.uncertainty,
            u_input=math.hypot(spread.of(str(reading.row)), calibrated.stated(index)),
            doubt=spread.doubt(str(reading.row)) if quantity.is_good else "",
            scale=ORDER_SCALE * reading.is_order,
            group="Readings",
            note=f"{move} {'The uncertainty is assumed.' * reading.assumed}".strip(),
        )
        for index, (reading, quantity, move) in enumerate(
            zip(readings, computed, moves, strict=True)
        )
    )
    joint = _judge(checks, readings, spread, calibrated)
    assumed = sum(reading.assumed for reading in readings)
    warnings = [*result.warnings, *table.notes]
    warnings += [f"row {r.row}: {move}" for r, move in zip(readings, moves, strict=True) if move]
    warnings += [f"{check.name} is inconclusive. {check.doubt}" for check in checks if check.doubt]
    inputs = [
        Input(key, f"{low} to {high}", "assumed", "the case's [ranges]")
        for key, (low, high) in case.ranges.items()
    ]
    if assumed:
        warnings.append(
            f"{assumed} of {len(readings)} readings have no uncertainty. Assumed: {_DEFAULTS}."
        )
        inputs.append(Input("missing uncertainties", _DEFAULTS, "assumed", "the default"))
    inputs += [
        Input(name, f"±{100 * error.size:.2g}% (standard)", "assumed", "shared by the readings")
        for name, error in calibrated.errors.items()
    ]
    together, alone = _together(joint, calibrated, checks), _one_by_one(checks, joint)
    is_near_zero = joint.count and not gives_factor(joint)
    sentences = (*alone, *together) if is_near_zero else (*together, *alone)
    study = Study(
        "measurements",
        case.title or (case_path.name if case_path else case.kind),
        f"The readings in {path.name}.",
        (*sentences, *_chief_range(readings, spread)),
        checks,
        (Exhibit("", result),),
        inputs=tuple(inputs),
        joint=(joint,),
    )
    return Experiment(
        study, tuple(points or (quantity.at for quantity in computed)), tuple(warnings)
    )


def _calibrations(
    readings: Sequence[Reading],
    computed: Sequence[Quantity],
    result: Result,
    outputs: Callable[[Result], Mapping[str, Quantity]],
    u_load: float | None,
) -> Calibrations:
    names = [str(reading.row) for reading in readings]

    def values(solved: Result) -> Floats:
        found = outputs(solved)
        return np.array([found[name].number if name in found else np.nan for name in names])

    orders = np.array([reading.is_order for reading in readings], float)
    own = np.array([quantity.value for quantity in computed], float)
    return calibrations(result, values, own, orders, u_load)


def _judge(
    checks: Sequence[Check], readings: Sequence[Reading], spread: Spread, calibrated: Calibrations
) -> JointVerdict:
    """Judge together the rows that grow with the load; or all of them, if none does."""
    names = [str(reading.row) for reading in readings]
    orders = [reading.is_order for reading in readings]
    chosen = np.logical_or(calibrated.follows_load, orders)
    return judge_checks(
        checks,
        {**shared_ranges([(spread, name) for name in names]), **calibrated.errors},
        relative=[reading.is_relative for reading in readings],
        orders=orders,
        chosen=chosen if chosen[[check.can_be_judged for check in checks]].any() else True,
    )


def _together(
    joint: JointVerdict, calibrated: Calibrations, checks: Sequence[Check]
) -> Iterator[str]:
    """Yield the joint answer, and what it rests on."""
    yield from filter(None, (finding(joint), certainty(joint)))
    yield from explanations(joint)
    if joint.count and calibrated.assumed:
        each = ", ".join(f"{ASSUMED[name]:.0%} for {name}" for name in calibrated.assumed)
        yield f"Assumed as shared standard uncertainties: {each}. State your own in [ranges]."
    used = set(joint.rows)
    apart = [c.name for i, c in enumerate(checks) if c.can_be_judged and i not in used]
    if apart := list(dict.fromkeys(apart)):
        names = ", ".join(apart[:4]) + ", …" * (len(apart) > 4)
        yield f"Left out of the common factor, since they do not grow with the load: {names}."


def _one_by_one(checks: Sequence[Check], joint: JointVerdict) -> Iterator[str]:
    """Yield the count of the rows' own verdicts, and the band of the row that is furthest off."""
    text = f"Of {len(checks)} reading{'s, each taken alone' * (len(checks) > 1)}: {tally(checks)}."
    if judged := [check for check in checks if check.can_be_judged]:
        worst = max(judged, key=lambda check: abs(check.difference) / (check.uncertainty or 1e-300))
        low, high = (worst.difference + side * 2 * worst.uncertainty for side in (-1, 1))
        digits = max(1 - math.floor(math.log10(high - low or 1e-3)), 0)
        band = f"between {low:+z.{digits}f} and {high:+z.{digits}f} {worst.unit}".rstrip()
        place = f"{worst.name}, the furthest off," if len(judged) > 1 else worst.name
        text += f" For {place} the model's error lies {band}."
    yield text
    is_sound = "differs" not in (joint.level, joint.pattern)
    if is_sound and len(judged) >= 10 and any(check.verdict == "differs" for check in checks):
        yield "About one reading in twenty differs by chance alone."
    if any(check.verdict == "inconclusive" for check in judged):
        yield "An inconclusive reading would agree, but its band is too wide to tell much."
    if doubtful := sum(bool(check.doubt) for check in checks):
        yield (
            f"{doubtful} of them cannot be judged: the model has no sound value at one end of a "
            "range."
        )


def _chief_range(readings: Sequence[Reading], spread: Spread) -> Iterator[str]:
    chief = max(readings, key=lambda r: spread.of(str(r.row)) / (r.uncertainty or 1e-300))
    if len(spread.by_input) > 1 and spread.of(str(chief.row)):
        key = max(spread.by_input, key=lambda key: spread.by_input[key].get(str(chief.row), 0))
        yield f"Of the ranges, that of {key} adds the most uncertainty."
