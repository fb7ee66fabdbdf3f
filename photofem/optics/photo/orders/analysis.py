"""The fringe analysis of one photograph: its edge, the orders inside it, and close-ups of peaks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Point
from photofem.optics.photo.images import interpolate
from photofem.optics.photo.orders.edges import EdgeShadow, SeenEdge, find_edge
from photofem.optics.photo.orders.order_map import OrderMap, PixelState
from photofem.optics.photo.orders.peaks import (
    OrderReading,
    decay_length,
    nearest_station,
    read_edge,
)
from photofem.optics.photo.orders.rectified import LinearPhoto, RectifiedPhoto
from photofem.optics.photo.orders.tracing import FringeTrace
from photofem.optics.polariscope.fringe_map import FringeMap, Grid

SteppedMap = Callable[[FringeMap], OrderMap]
"""Gives the orders of a phase-stepped set on a map's grid. They replace the traced ones."""

_CLOSE_UP = 160  # The most pixels across a close-up.
_ROUNDS = 2  # How often the edge is sought again, at a peak of another shape.
_FEWEST = 400  # Pixels of the part that must be in view.
# Where phase stepping cannot give an order either.
_HIDDEN = (
    PixelState.OFF_THE_PART,
    PixelState.OUT_OF_FRAME,
    PixelState.MASKED,
    PixelState.AT_THE_EDGE,
)


@dataclass(frozen=True)
class FringeAnalysis:
    """The traced fringes, the edge and the map of orders of one rectified photograph."""

    photo: RectifiedPhoto
    trace: FringeTrace
    edge: SeenEdge
    orders: OrderMap
    reach: float
    """The pixels within which the edge was sought."""

    @classmethod
    def of(cls, photo: RectifiedPhoto, stepped_map: SteppedMap | None) -> "FringeAnalysis | None":
        """Read a whole picture. Return None if too little of the part is in view."""
        shown = photo.in_frame & ~photo.masked
        deepest = float(photo.depth[shown].max(initial=0))
        usable = shown & (photo.depth > max(min(3 + 3 * photo.blur, 0.4 * deepest), 1))
        if usable.sum() < _FEWEST:
            return None
        reach = float(np.clip(0.03 * max(photo.light.shape), 12, 24))
        trace = FringeTrace.start(photo, usable, photo.model_w).followed(4, 4)
        return cls._iterated(trace, reach, None, (2, 1), stepped_map)

    @classmethod
    def _iterated(
        cls,
        trace: FringeTrace,
        reach: float,
        shadow: EdgeShadow | None,
        levels: tuple[float, ...],
        stepped_map: SteppedMap | None,
    ) -> "FringeAnalysis | None":
        """Find the edge and follow the fringes in turn, since each tells where the other is."""
        photo = trace.photo
        for coarseness in levels:
            edge = find_edge(trace, reach, shadow)
            usable = edge.usable(photo)
            if shadow is None and coarseness > 1:  # What a rough fit misses need not be shadow.
                usable |= trace.usable & (edge.depth(photo) > 2 + 3 * photo.blur)
            if usable.sum() < _FEWEST:
                return None
            trace = replace(trace, usable=usable).followed(coarseness, 6 if shadow is None else 12)
        orders = trace.order_map(edge.depth(photo))
        if stepped_map is not None:
            other = stepped_map(photo.fringes)
            hidden = np.isin(orders.state, _HIDDEN)
            orders = other.with_states(np.where(hidden, orders.state, other.state))
        return cls(photo, trace, edge, orders, reach)

    def close_up(
        self,
        linear: LinearPhoto,
        draw: Callable[[Grid], FringeMap],
        at: Point,
        stepped_map: SteppedMap | None,
    ) -> "FringeAnalysis":
        """Read the surroundings of a point on the edge again, at the photograph's full detail."""
        photo, pitch = self.photo, self.orders.grid.pitch
        length = decay_length(photo, nearest_station(photo, at)) * pitch
        half = max(4 * length, 4 * self.edge.shadow.margin, 30 * photo.pixel * pitch)
        finer = max(2 * half / _CLOSE_UP, photo.pixel * pitch / 1.5)
        if finer > 1.2 * pitch:
            return self
        grid = Grid.covering(np.subtract(at, half), np.add(at, half), math.ceil(2 * half / finer))
        trace = self.trace.carried_to(RectifiedPhoto.of(linear, draw(grid)))
        if trace.usable.sum() < _FEWEST or not trace.photo.outline.chains:
            return self
        # The shadow is the same, but the coarser grid added a blur of its own.
        blur = photo.blur * pitch - trace.photo.blur * grid.pitch
        margin = max(self.edge.shadow.margin - 1.5 * blur, 2 * trace.photo.blur * grid.pitch)
        shadow = replace(self.edge.shadow, margin=margin)
        return self._iterated(trace, 0.15 * grid.rows, shadow, (2, 1, 1), stepped_map) or self

    def read_edge(
        self, at: Point, is_peak: bool, stepped_map: SteppedMap | None
    ) -> tuple[OrderReading, "FringeAnalysis"]:
        """Read an order on the edge, and return it with the analysis that it was read from.

        Where the part is not of the model's shape, the fitted field is a better guide to the last
        fringes and to the edge, so they are sought again.
        """
        analysis, last = self, math.nan
        for again in range(_ROUNDS, -1, -1):
            reading, fit = read_edge(self.photo, analysis.orders, analysis.edge, at, is_peak)
            if not (again and fit and fit.field) or abs(fit.order - last) < 0.02 * last:
                break
            w, share = fit.field(self.photo.places)
            w, last = (share * w + (1 - share) * analysis.trace.w).astype(np.complex64), fit.order
            trace = replace(analysis.trace, w=w, base=w)
            anew = self._iterated(trace, self.reach, self.edge.shadow, (1,), stepped_map)
            analysis = anew or analysis
        return reading, analysis


def pasted(whole: OrderMap, close: OrderMap) -> OrderMap:
    """Return a map in which the middle of a close-up takes the place of what it shows."""
    if close.grid == whole.grid:
        return whole
    there = close.grid.to_pixels(whole.grid.centres()) @ [1, 1j]
    middle = np.abs(there - (close.grid.rows - 1) * (0.5 + 0.5j)) < 0.35 * close.grid.rows
    order, uncertainty, state = whole.order.copy(), whole.uncertainty.copy(), whole.state.copy()
    there = there[middle]
    if interpolate(close.measured + 0.0, there).sum() < 0.9 * whole.measured[middle].sum():
        return whole
    order[middle], uncertainty[middle] = (
        interpolate(a, there) for a in (close.order, close.uncertainty)
    )
    # A pixel is measured only if its four neighbours in the close-up are.
    rows, columns = there.imag.astype(int), there.real.astype(int)
    state[middle] = np.max([close.state[rows + i, columns + j] for i in (0, 1) for j in (0, 1)], 0)
    return replace(whole, order=order, uncertainty=uncertainty).with_states(state)
