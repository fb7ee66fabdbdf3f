"""The fringe value of a material, from the order at the centre of a loaded disc."""

import math
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.theory.disc import center_fringe_order, dynamometer_force


@dataclass(frozen=True)
class CalibratedDisc:
    """A disc of known fringe value, in N/mm, with its standard uncertainty."""

    diameter: float
    fringe_value: float
    uncertainty: float = 0.0
    offset: float = 0.0
    """The order at no load, from stress locked into the disc."""
    offset_uncertainty: float = 0.0
    correlation: float = 0.0
    """Between the errors of the fringe value and the offset."""

    def order(self, force: float) -> float:
        """Return the order at the centre under a force."""
        return self.offset + center_fringe_order(force, self.diameter, self.fringe_value)

    def force(self, order: float, uncertainty: float) -> tuple[float, float]:
        """Return the force that shows an order, and its standard uncertainty.

        >>> [round(value, 1) for value in CalibratedDisc(8, 19).force(2, 0.1)]
        [119.4, 6.0]
        """
        per_fringe = dynamometer_force(1, self.diameter, self.fringe_value)
        by_slope = (order - self.offset) * self.uncertainty / self.fringe_value
        variance = uncertainty**2 + by_slope**2 + self.offset_uncertainty**2
        variance -= 2 * self.correlation * by_slope * self.offset_uncertainty
        return per_fringe * (order - self.offset), per_fringe * math.sqrt(variance)


def calibrate(
    forces: Floats, orders: Floats, uncertainties: Floats, diameter: float, *, offset: bool = False
) -> CalibratedDisc:
    """Fit n = 8P/(π·D·f), plus a constant if `offset`, by weighted least squares.

    Where the readings scatter more than their uncertainties allow, the result's uncertainty grows
    by the Birge ratio sqrt(χ²/degrees of freedom). It never shrinks.

    >>> disc = calibrate(np.array([100, 200]), np.array([1.0, 2.0]), np.full(2, 0.1), 8 / math.pi)
    >>> round(disc.fringe_value, 6), round(disc.uncertainty, 2)
    (100.0, 4.47)
    """
    if not forces.any():
        raise InputError("load: every load is zero. Give at least one reading under load.")
    if offset and np.ptp(forces) <= 1e-6 * forces.max():
        raise InputError("offset: it takes readings at two different loads or more to fit one.")
    largest = float(forces.max())
    terms = np.column_stack([forces / largest, np.ones(len(forces))][: 1 + offset])
    inverse = np.linalg.pinv(terms / uncertainties[:, None])
    solution = inverse @ (orders / uncertainties)
    if solution[0] <= 1e-9:
        raise InputError("fringe_order: the order does not rise with the load. Check the columns.")
    freedom = len(forces) - len(solution)
    scatter = np.sum(((orders - terms @ solution) / uncertainties) ** 2) / max(freedom, 1)
    covariance = inverse @ inverse.T * max(1.0, scatter)
    spread = np.sqrt(np.diag(covariance)).tolist()
    slope = float(solution[0])
    fringe_value = center_fringe_order(largest, diameter, 1.0) / slope
    uncertainty = fringe_value * spread[0] / slope
    if not offset:
        return CalibratedDisc(diameter, fringe_value, uncertainty)
    correlation = -float(covariance[0, 1]) / (spread[0] * spread[1])  # f falls as the slope rises
    return CalibratedDisc(
        diameter, fringe_value, uncertainty, float(solution[1]), spread[1], correlation
    )
