"""Fatigue at a notch by Serensen and Kogaev's statistical theory, in the form of GOST 25.504-82.

Stresses are in MPa and lengths in mm. The doctests follow the standard's worked example.
"""

import math
from statistics import NormalDist

FITTED_STRENGTH = 1300.0
"""The highest tensile strength of the steels to which the size sensitivity was fitted."""

_SPECIMEN = 88.3  # L/G in mm², of a smooth 7.5 mm specimen in rotating bending


def similarity_criterion(perimeter: float, gradient: float) -> float:
    """Return θ = (L/G)/88.3 mm²: the highly stressed area, over that of a test specimen.

    L is the length of the section's edge that carries the peak, and G the relative gradient. A
    stress that does not fall into the body has no such bound, and θ is infinite.

    >>> round(similarity_criterion(314, 0.288), 2)
    12.35
    """
    return perimeter / gradient / _SPECIMEN if gradient > 0 else math.inf


def size_sensitivity(tensile_strength: float) -> float:
    """Return ν = 0.211 - 0.000143·σ_b, which is held at 0.025 above 1300 MPa.

    >>> round(size_sensitivity(650), 3), size_sensitivity(2400)
    (0.118, 0.025)
    """
    return 0.211 - 0.000143 * tensile_strength if tensile_strength <= FITTED_STRENGTH else 0.025


def reduction_factor(
    concentration: float, criterion: float, sensitivity: float, roughness_factor: float = 1.0
) -> float:
    """Return K = 2α/(1 + θ^-ν) + 1/K_F - 1, by which the part's limit is below the specimen's.

    >>> [round(reduction_factor(1.62, 12.35, 0.118, roughness), 2) for roughness in (1, 0.91)]
    [1.86, 1.96]
    """
    return 2 * concentration / (1 + math.pow(criterion, -sensitivity)) + 1 / roughness_factor - 1


def probability_factor(failure_probability: float, variation: float) -> float:
    """Return 1 + z_P·v: the limit that a share P of parts falls short of, over the median limit.

    >>> probability_factor(0.5, 0.1), round(probability_factor(0.01, 0.1), 3)
    (1.0, 0.767)
    """
    return 1 + NormalDist().inv_cdf(failure_probability) * variation


def safety_factor(
    limit: float, reduction: float, amplitude: float, mean: float, mean_sensitivity: float
) -> float:
    """Return n = σ_-1/(K·σ_a + ψ·σ_m), by which amplitude and mean may grow together.

    >>> safety_factor(300, 2, 50, 100, 0.2)
    2.5
    """
    return limit / (reduction * amplitude + mean_sensitivity * mean)
