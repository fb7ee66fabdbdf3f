"""`photofem.calibrate`."""

from collections.abc import Iterable

from photofem.api.answers.calibration import Calibration
from photofem.api.arguments import number, several
from photofem.compare.disc_readings import DiscReadings, calibrate_from
from photofem.core.errors import InputError
from photofem.formats.tables.rows import TableSource
from photofem.optics.calibration import CalibratedDisc


def calibrate(
    readings: "TableSource | None" = None,
    *,
    diameter: float | str,
    fringe_value: float | str | None = None,
    order: Iterable[float | str] | float | None = None,
    offset: bool = False,
    sheet: str | None = None,
) -> Calibration:
    """Find a fringe value from readings of a loaded disc, or a force from its fringes.

    Args:
        readings: A CSV, TSV or xlsx file, or a pandas DataFrame. Its columns are `load` and
            `fringe_order` at the centre, and optionally `unit` and `uncertainty`.
        diameter: The disc's, in mm or as text with its unit.
        fringe_value: A known one, in place of readings; in N/mm or as text with its unit.
        order: One order at the centre, or several, to give the force for.
        offset: Also fit the order at no load.
        sheet: Which sheet of a workbook to read.

    Returns:
        The `fringe_value` in N/mm, its standard `uncertainty`, and the `forces`.

    Example:
        >>> import photofem
        >>> found = photofem.calibrate("examples/experiment/calibration.csv", diameter=50)
        >>> round(found.fringe_value, 2), round(found.uncertainty, 3)
        (12.05, 0.085)
    """
    across = number("--diameter", diameter, "mm", above=0)
    orders = [number("--order", one, "", least=0) for one in several(order)]
    if readings is not None and fringe_value is None:
        fitted = calibrate_from(readings, across, sheet, offset=offset)
    elif readings is None and fringe_value is not None and orders and not (offset or sheet):
        known = number("--fringe-value", fringe_value, "N/mm", above=0)
        fitted = DiscReadings(CalibratedDisc(across, known), (), ())
    else:
        raise InputError(
            "give either a file of readings, to find the fringe value, or --fringe-value and "
            "--order alone, to find a force."
        )
    answer = Calibration(fitted, orders, offset)
    answer.deliver(None)
    return answer
