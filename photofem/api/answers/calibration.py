"""The answer of `calibrate`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from markupsafe import Markup

from photofem.api.answers.base import Answer
from photofem.compare.disc_readings import DiscReadings
from photofem.compare.readings import DISC_UNCERTAINTY
from photofem.core.plain_data.charts import Chart, Series
from photofem.core.plain_data.frames import Rows
from photofem.core.plain_data.tables import Block, Table
from photofem.core.rounding import plus_minus
from photofem.core.units import KGF


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Answer):
    """A disc's fringe value, and the forces that show the `orders` asked for."""

    fitted: DiscReadings
    orders: Sequence[float]
    has_offset: bool

    @property
    def fringe_value(self) -> float:
        """In N/mm."""
        return self.fitted.calibration.fringe_value

    @property
    def uncertainty(self) -> float:
        """The standard uncertainty of the fringe value."""
        return self.fitted.calibration.uncertainty

    @property
    def forces(self) -> list[tuple[float, float]]:
        """The force at each order, in N, with its standard uncertainty."""
        return [self.fitted.calibration.force(order, DISC_UNCERTAINTY) for order in self.orders]

    @property
    def warnings(self) -> Sequence[str]:
        return self.fitted.warnings

    def summary(self) -> Iterator[Block]:
        disc = self.fitted.calibration
        value, spread = self.fringe_value, self.uncertainty
        older = plus_minus(value * 10 / KGF, spread * 10 / KGF)
        yield f"Fringe value: {plus_minus(value, spread)} N/mm = {older} kgf/cm"
        if self.has_offset:
            yield f"Order at no load: {plus_minus(disc.offset, disc.offset_uncertainty)}"
        for order, (force, spread) in zip(self.orders, self.forces, strict=True):
            yield (
                f"Force at order {order:g} ± {DISC_UNCERTAINTY:g}: {plus_minus(force, spread)} N = "
                f"{plus_minus(force / KGF, spread / KGF)} kgf"
            )
        yield "Each ± is a standard uncertainty."
        if rows := tuple(
            (f"{r['load']:.5g}", f"{r['fringe_order']:.4g}", f"{r['residual']:+.3f}")
            for r in self._residuals()
        ):
            yield Table("", ("load, N", "order", "fitted - read"), rows)

    def _residuals(self) -> list[dict[str, float]]:
        order = self.fitted.calibration.order
        return [
            {"load": r.load, "fringe_order": r.value, "residual": order(r.load) - r.value}
            for r in self.fitted.readings
        ]

    def _rows(self) -> Rows:
        record = self._record()
        named = {name: row for name, row in record.items() if name in ("fringe_value", "offset")}
        named |= {f"force at order {row.pop('fringe_order'):g}": row for row in record["forces"]}
        return ({"name": name, **row} for name, row in named.items())

    def _record(self) -> dict[str, Any]:
        def entry(value: float, uncertainty: float, unit: str) -> dict[str, object]:
            return {"value": value, "uncertainty": uncertainty, "unit": unit}

        disc = self.fitted.calibration
        record: dict[str, Any] = {"readings": self._residuals()} if self.fitted.readings else {}
        record["fringe_value"] = entry(self.fringe_value, self.uncertainty, "N/mm")
        if self.has_offset:
            record["offset"] = entry(disc.offset, disc.offset_uncertainty, "")
        record["forces"] = [
            {"fringe_order": order, **entry(*force, "N")}
            for order, force in zip(self.orders, self.forces, strict=True)
        ]
        return record | {"warnings": self.warnings}

    def _pictures(self) -> Iterable[Markup]:
        from photofem.report.pages import page

        if not self.fitted.readings:
            return []
        loads, orders, spreads = np.array(
            [(r.load, r.value, r.uncertainty) for r in self.fitted.readings]
        ).T
        ends = [0.0, float(loads.max())]
        series = (
            Series("read", loads, orders, spreads, "points"),
            Series("fitted", ends, list(map(self.fitted.calibration.order, ends))),
        )
        return [page.show(Chart("Calibration", "load, N", "order at the centre", series))]
