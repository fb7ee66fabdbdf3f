"""One photograph read from end to end: its edge, the orders inside it, and close-ups of peaks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Point
from photofem.optics.photo.orders.edges import EdgeHabit, SeenEdge, find_edge
from photofem.optics.photo.orders.order_map import OrderMap, PixelState
from photofem.optics.photo.orders.peaks import (
    OrderReading,
    decay_length,
    nearest_station,
    read_edge,
)
from photofem.optics.photo.orders.sheet import Exposure, PhotoSheet, sample
from photofem.optics.photo.orders.tracing import FringeTrace
from photofem.optics.polariscope.fringe_map import FringeMap, Grid

Remap = Callable[[FringeMap], OrderMap]
"""Gives orders that were found in another way, such as phase stepping, on a map's grid."""

_CLOSE_UP = 160  # The most pixels across one.
_ROUNDS = 2
_FEWEST = 400  # Pixels of the part that must be in view.


@dataclass(frozen=True)
class SheetSurvey:
    """What was read from a sheet."""

    sheet: PhotoSheet
    trace: FringeTrace
    edge: SeenEdge
    orders: OrderMap
    reach: float
    """The pixels within which the edge was sought."""

    @classmethod
    def of(cls, sheet: PhotoSheet, remap: Remap | None = None) -> "SheetSurvey | None":
        """Read a whole picture. Return None if too little of the part is in view."""
        shown = sheet.in_frame & ~sheet.masked
        deepest = float(sheet.depth[shown].max(initial=0))
        usable = shown & (sheet.depth > max(min(3 + 3 * sheet.blur, 0.4 * deepest), 1))
        if usable.sum() < _FEWEST:
            return None
        reach = float(np.clip(0.03 * max(sheet.light.shape), 12, 24))
        trace = FringeTrace.start(sheet, usable, sheet.guide).followed(4, 4)
        return cls._refined(trace, reach, None, (2, 1), remap)

    @classmethod
    def _refined(
        cls,
        trace: FringeTrace,
        reach: float,
        habit: EdgeHabit | None,
        levels: tuple[float, ...],
        remap: Remap | None,
    ) -> "SheetSurvey | None":
        """Find the edge and follow the fringes in turn, since each tells where the other is."""
        sheet = trace.sheet
        for coarseness in levels:
            edge = find_edge(trace, reach, habit)
            usable = edge.usable(sheet)
            if habit is None and coarseness > 1:  # What a rough fit misses need not be shadow.
                usable |= trace.usable & (edge.depth(sheet) > 2 + 3 * sheet.blur)
            if usable.sum() < _FEWEST:
                return None
            trace = trace.within(usable).followed(coarseness, 6 if habit is None else 12)
        orders = trace.order_map(edge.depth(sheet))
        if remap is not None:
            other = remap(sheet.fringes)
            hidden = orders.state <= PixelState.MASKED
            hidden = (hidden | (orders.state == PixelState.AT_THE_EDGE)) & ~orders.measured
            orders = other.with_states(np.where(hidden, orders.state, other.state))
        return cls(sheet, trace, edge, orders, reach)

    def close_up(
        self, exposure: Exposure, draw: Callable[[Grid], FringeMap], at: Point, remap: Remap | None
    ) -> "SheetSurvey":
        """Read the surroundings of a point on the edge again, at the photograph's full detail."""
        sheet, pitch = self.sheet, self.orders.grid.pitch
        length = decay_length(sheet, nearest_station(sheet, at)) * pitch
        half = max(4 * length, 4 * self.edge.habit.margin, 30 * sheet.pixel * pitch)
        finer = max(2 * half / _CLOSE_UP, sheet.pixel * pitch / 1.5)
        if finer > 1.2 * pitch:
            return self
        grid = Grid.covering(np.subtract(at, half), np.add(at, half), math.ceil(2 * half / finer))
        trace = self.trace.carried_to(PhotoSheet.of(exposure, draw(grid)))
        if trace.usable.sum() < _FEWEST or not trace.sheet.rim.chains:
            return self
        # The shadow is the same, but the coarser sheet added a blur of its own.
        blur = sheet.blur * pitch - trace.sheet.blur * grid.pitch
        margin = max(self.edge.habit.margin - 1.5 * blur, 2 * trace.sheet.blur * grid.pitch)
        habit = replace(self.edge.habit, margin=margin)
        return self._refined(trace, 0.15 * grid.rows, habit, (2, 1, 1), remap) or self

    def read_edge(
        self, at: Point, is_peak: bool, remap: Remap | None
    ) -> tuple[OrderReading, "SheetSurvey"]:
        """Read an order on the edge, and return it with the survey that it was read from.

        Where the part is not of the model's shape, the fitted field is a better guide to the last
        fringes and to the edge, so they are sought again.
        """
        survey, last = self, math.nan
        for again in range(_ROUNDS, -1, -1):
            reading, fit = read_edge(self.sheet, survey.orders, survey.edge, at, is_peak)
            if not (again and fit and fit.field) or abs(fit.order - last) < 0.02 * last:
                break
            w, share = fit.field(self.sheet.places)
            w, last = (share * w + (1 - share) * survey.trace.w).astype(np.complex64), fit.order
            trace = replace(survey.trace, w=w, base=w)
            survey = self._refined(trace, self.reach, self.edge.habit, (1,), remap) or survey
        return reading, survey


def pasted(whole: OrderMap, close: OrderMap) -> OrderMap:
    """Return a map in which the middle of a close-up takes the place of what it shows."""
    if close.grid == whole.grid:
        return whole
    there = close.grid.to_pixels(whole.grid.centres()) @ [1, 1j]
    middle = np.abs(there - (close.grid.rows - 1) * (0.5 + 0.5j)) < 0.35 * close.grid.rows
    order, uncertainty, state = whole.order.copy(), whole.uncertainty.copy(), whole.state.copy()
    there = there[middle]
    if sample(close.measured + 0.0, there).sum() < 0.9 * whole.measured[middle].sum():
        return whole
    order[middle], uncertainty[middle] = (
        sample(a, there) for a in (close.order, close.uncertainty)
    )
    # A pixel is measured only if its four neighbours in the close-up are.
    rows, columns = there.imag.astype(int), there.real.astype(int)
    state[middle] = np.max([close.state[rows + i, columns + j] for i in (0, 1) for j in (0, 1)], 0)
    return replace(whole, order=order, uncertainty=uncertainty).with_states(state)
