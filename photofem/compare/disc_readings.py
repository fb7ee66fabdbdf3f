"""A calibration from a table of loads and fringe orders."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from photofem.compare.readings import DISC, DISC_UNCERTAINTY, Reading, disc_reading
from photofem.core.errors import naming
from photofem.formats.tables.rows import TableSource, read_table
from photofem.optics.calibration import CalibratedDisc, calibrate


@dataclass(frozen=True)
class DiscReadings:
    """The calibration, the readings that gave it, and what is doubtful about them."""

    calibration: CalibratedDisc
    readings: tuple[Reading, ...]
    warnings: tuple[str, ...]


def calibrate_from(
    source: TableSource, diameter: float, sheet: str | None = None, *, offset: bool = False
) -> DiscReadings:
    """Read `load, fringe_order[, uncertainty]` and fit the fringe value."""
    table = read_table(source, (DISC,), sheet)
    with naming(table.source):
        readings = tuple(map(disc_reading, table.rows))
        loads, orders, uncertainties = np.array(
            [(r.load, r.value, r.uncertainty) for r in readings]
        ).T
        # A reading stated as exact would take all the weight.
        uncertainties = np.where(uncertainties > 0, uncertainties, DISC_UNCERTAINTY)
        fit = calibrate(loads, orders, uncertainties, diameter, offset=offset)

    def doubts() -> Iterator[str]:
        if assumed := sum(reading.assumed or not reading.uncertainty for reading in readings):
            yield (
                f"{assumed} of {len(readings)} readings have no uncertainty. "
                f"Assumed: {DISC_UNCERTAINTY:g} fringe."
            )
        misses = np.abs(orders - [fit.order(load) for load in loads])
        if misses[worst := int(np.argmax(misses / uncertainties))] > 3 * uncertainties[worst]:
            yield f"row {readings[worst].row} lies {misses[worst]:.2g} fringe off the line."
        if (
            not offset
            and len(set(loads)) > 2
            and np.cov(loads, orders, aweights=uncertainties**-2)[0, 1] > 1e-6 * loads.max()
        ):
            free = calibrate(loads, orders, uncertainties, diameter, offset=True)
            if abs(free.offset) > 2 * free.offset_uncertainty:
                yield f"the line shows {free.offset:.2g} fringe at no load. Fit that with --offset."

    return DiscReadings(fit, readings, (*table.notes, *doubts()))
