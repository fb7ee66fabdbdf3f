"""The fringe order that was measured at each pixel, or the reason why none was."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from photofem.core.arrays import Bools, Floats, Ints
from photofem.optics.polariscope.fringe_map import Grid


class PixelState(IntEnum):
    """What became of a pixel. The numbers are stored in exported maps, so they never change."""

    MEASURED = 0
    OFF_THE_PART = 1
    OUT_OF_FRAME = 2
    MASKED = 3
    SATURATED = 4
    TOO_DENSE = 5
    AT_THE_EDGE = 6
    NO_CONTRAST = 7
    NOT_FOLLOWED = 8

    @property
    def words(self) -> str:
        """The state as a legend gives it."""
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True)
class OrderMap:
    """Orders in the light of the calibration, on a grid in the part's millimetres.

    `order` and its standard `uncertainty` are NaN wherever `state` is not `MEASURED`. The
    uncertainty is that of reading the picture there. It leaves out what all pixels share: the
    registration and the wavelength.
    """

    grid: Grid
    order: Floats
    uncertainty: Floats
    state: Ints
    isoclinic: Floats | None = None
    """The direction of a principal stress in degrees from the x axis, where it was measured."""

    @property
    def measured(self) -> Bools:
        """The pixels that have an order."""
        return np.asarray(self.state == PixelState.MEASURED)

    def with_states(self, state: Ints) -> "OrderMap":
        """Return the map with other states, and no numbers where they are not `MEASURED`."""
        blank = np.where(state == PixelState.MEASURED, 0, np.nan).astype(np.float32)
        angle = None if self.isoclinic is None else self.isoclinic + blank
        order, uncertainty = self.order + blank, self.uncertainty + blank
        return replace(self, order=order, uncertainty=uncertainty, state=state, isoclinic=angle)

    def shares(self) -> dict[PixelState, float]:
        """Return the share of the part's area that is in each state, from the largest down."""
        counts = np.bincount(self.state.ravel(), minlength=len(PixelState))
        counts[PixelState.OFF_THE_PART] = 0
        found = (PixelState(state) for state in np.argsort(-counts) if counts[state])
        return {state: float(counts[state] / counts.sum()) for state in found}
