"""The user's readings, in mm, N and MPa, each with its standard uncertainty."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from photofem.core.arrays import Point
from photofem.core.errors import InputError, naming, suggest
from photofem.core.quantity import Quantity
from photofem.core.units import unit_factor
from photofem.formats.tables.header import ColumnSet
from photofem.formats.tables.rows import Row, one_unit

QUANTITIES = ColumnSet(("quantity", "value"), ("unit", "uncertainty"))
POINTS = ColumnSet(("x", "y", "fringe_order"), ("unit", "uncertainty"))
DISC = ColumnSet(("load", "fringe_order"), ("unit", "uncertainty"))

ORDER_UNCERTAINTY = 0.2
"""Assumed for a fringe order that comes with none, in fringes."""
DISC_UNCERTAINTY = 0.1
"""The same at the centre of a disc, where the order is flat and easy to read."""
RELATIVE_UNCERTAINTY = 0.05
"""Assumed for any other reading that comes with none."""

# In a table MM and Mpa are slips of the shift key, not megametres and millipascals.
_USUAL_CASE = {
    unit.casefold(): unit
    for unit in re.findall(
        r"\w+",
        "m cm mm µm um in inch N kN kgf lbf Pa kPa MPa GPa bar psi ksi deg degrees rad "
        "м см мм мкм Н кН кгс Па кПа МПа ГПа град",
    )
}
_JUST_A_COUNT = re.compile(r"fringes?|orders?|полос[аы]?|пол\.?|", re.IGNORECASE)


@dataclass(frozen=True)
class Reading:
    """One row: of a named quantity, of the fringe order `at` a point, or of a disc under `load`."""

    row: int
    value: float
    uncertainty: float
    assumed: bool
    """Whether the uncertainty is the default."""
    is_relative: bool
    """Whether the uncertainty is a percentage of the value."""
    quantity: str = ""
    at: Point = (0.0, 0.0)
    load: float = 0.0

    @property
    def is_order(self) -> bool:
        """Whether the value is a fringe order."""
        return not self.quantity or "fringe_order" in self.quantity


def quantity_reading(row: Row, quantities: Mapping[str, Quantity]) -> Reading:
    """Read a row of `quantity, value[, unit, uncertainty]`."""
    with naming(f"row {row.number}"):
        name = _known(row.texts["quantity"], quantities)
        value, unit = row.numbers["value"]
        with naming(name):
            unit, wanted = one_unit(unit, row.texts.get("unit", "")), quantities[name].unit
            value *= _factor(unit, wanted)
        default = ORDER_UNCERTAINTY if "fringe_order" in name else None
        return Reading(row.number, value, *_uncertainty(row, value, unit, wanted, default), name)


def point_reading(row: Row) -> Reading:
    """Read a row of `x, y, fringe_order[, uncertainty]`."""
    with naming(f"row {row.number}"):
        (x, x_unit), (y, y_unit) = _dimensioned(row, "x", "mm"), _dimensioned(row, "y", "mm")
        if bool(x_unit) != bool(y_unit) and (x_unit or y_unit).casefold() not in ("mm", "мм"):
            raise InputError(f"only one of x and y is marked {x_unit or y_unit!r}. Mark both.")
        order = _order(row)
        return Reading(
            row.number, order, *_uncertainty(row, order, "", "", ORDER_UNCERTAINTY), at=(x, y)
        )


def disc_reading(row: Row) -> Reading:
    """Read a row of `load, fringe_order[, uncertainty]`."""
    with naming(f"row {row.number}"):
        load, order = _dimensioned(row, "load", "N")[0], _order(row)
        if load < 0:
            raise InputError("load: it is negative. Give the squeezing force with no sign.")
        return Reading(
            row.number, order, *_uncertainty(row, order, "", "", DISC_UNCERTAINTY), load=load
        )


def _known(name: str, quantities: Mapping[str, Quantity]) -> str:
    def loose(text: str) -> str:
        return re.sub(r"[\s_]", "", text).casefold()

    alike = [name] if name in quantities else [q for q in quantities if loose(q) == loose(name)]
    if len(alike) != 1:
        raise InputError(f"the case has no quantity {name!r}. {suggest(name, quantities)}")
    return alike[0]


def _factor(unit: str, wanted: str) -> float:
    """Return what turns a number in `unit` into `wanted`. With no unit it is in `wanted`."""
    if not unit or (not wanted and _JUST_A_COUNT.fullmatch(unit)):
        return 1.0
    letters = r"[^\W\d²³]+"
    return unit_factor(
        re.sub(letters, lambda m: _USUAL_CASE.get(m[0].casefold(), m[0]), unit), wanted
    )


def _dimensioned(row: Row, column: str, wanted: str) -> tuple[float, str]:
    """Return a number in `wanted`, and the unit it came in: its own, or the unit column's."""
    (value, unit), shared = row.numbers[column], row.texts.get("unit", "")
    with naming(column):
        unit = unit if _JUST_A_COUNT.fullmatch(shared) else one_unit(unit, shared)
        return value * _factor(unit, wanted), unit


def _order(row: Row) -> float:
    order, unit = row.numbers["fringe_order"]
    if not _JUST_A_COUNT.fullmatch(unit) and unit.casefold() != "n":
        raise InputError(f"fringe_order: {unit!r} is not a unit of it. Give a plain number.")
    if order < 0:
        raise InputError("fringe_order: it is negative. A polariscope shows no sign: leave it out.")
    return order


def _uncertainty(
    row: Row, value: float, unit: str, wanted: str, default: float | None
) -> tuple[float, bool, bool]:
    """Return the uncertainty, whether it is assumed, and whether it is a percentage.

    It is given in the value's unit, or in its own. With no `default`, a percentage is assumed.
    """
    if "uncertainty" not in row.numbers:
        return default or RELATIVE_UNCERTAINTY * abs(value), True, default is None
    size, own = row.numbers["uncertainty"]
    with naming("uncertainty"):
        if size < 0:
            raise InputError("it is negative. Give its size.")
        if own == "%" and unit != "%":
            return size / 100 * abs(value), False, True
        return size * _factor(own or unit, wanted), False, False
