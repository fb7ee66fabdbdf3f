"""The bending stiffness of a toothed rim by beam theory, and its stress factors.

Formulas (1) to (11) of Tkachenko, Ustinenko and Borisenko, "Experimental study of the
stress-strain state of a flexible wheel for wave gear". `rim` is the thickness H₀ under the roots,
in the same unit as the profile; the stiffness ratio is the paper's K_ж.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError

ShiftRule = Literal["formula-7", "formula-8"]
TESTED_HEIGHT = 0.45
"""The effective tooth height, in modules, that the paper found from its steel racks."""
PHOTOELASTIC_HEIGHT = 0.35
"""The one that it quotes from a photoelastic study of plastic racks."""
FITTED_RIMS = (0.8, 6.0)
HEIGHT_FIT = (0.207, 0.2406, -0.0844)
"""From benchmarks/effective_height.py."""


@dataclass(frozen=True)
class Profile:
    """Any tooth shape: heights above the root at positions x, joined by straight lines.

    It spans one pitch, or half of a symmetric one.
    """

    x: Floats
    heights: Floats

    def __post_init__(self) -> None:
        for name in ("x", "heights"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
        if self.x.ndim != 1 or len(self.x) < 2 or self.x.shape != self.heights.shape:
            raise InputError("profile: give two or more positions, and one height for each.")
        if not (np.isfinite(self.x).all() and (np.diff(self.x) >= 0).all() and np.ptp(self.x) > 0):
            raise InputError("profile: x turns back or stands still. Give it in rising order.")
        if not (np.isfinite(self.heights).all() and (self.heights >= 0).all()):
            raise InputError("profile: a height is not 0 or more. Measure them from the root.")

    def ground_to(self, height: float) -> "Profile":
        """Return the profile with all that stands above a height taken off."""
        over = self.heights - height
        cut = np.flatnonzero(over[:-1] * over[1:] < 0)
        x = self.x[cut] + np.diff(self.x)[cut] * over[cut] / (over[cut] - over[cut + 1])
        heights = np.insert(np.minimum(self.heights, height), cut + 1, height)
        return Profile(np.maximum.accumulate(np.insert(self.x, cut + 1, x)), heights)


def compliance_sum(rim: float, ordinates: Sequence[float] | Floats) -> float:
    """Formula (5): a₀ = (1/n)·Σ (H₀/(H₀ + hₖ))³, over n heights at equal steps of a pitch.

    >>> compliance_sum(1, [0, 1])
    0.5625
    """
    _require_rim(rim)
    heights = np.asarray(ordinates, dtype=float)
    if not heights.size or not (heights >= 0).all():
        raise InputError("ordinates: give one or more heights above the root, each 0 or more.")
    return float(np.mean((rim / (rim + heights)) ** 3))


def compliance(rim: float, profile: Profile) -> float:
    """The limit of formula (5) as n grows: the mean of (H₀/(H₀ + h(x)))³, integrated exactly.

    >>> compliance(1, Profile(np.array([0, 1]), np.array([0, 1])))
    0.375
    """
    _require_rim(rim)
    thin = rim / (rim + profile.heights)
    means = thin[:-1] * thin[1:] * (thin[:-1] + thin[1:]) / 2
    return float(means @ np.diff(profile.x) / np.ptp(profile.x))


def _require_rim(rim: float) -> None:
    if not 0 < rim < np.inf:
        raise InputError(f"rim: {rim:g} is not a thickness. Give a number above 0.")


def stiffness_ratio(rim: float, profile: Profile, height: float | None = None) -> float:
    """Formulas (4) and (5): K_ж = 1/a₀, counting the teeth up to a height.

    >>> round(stiffness_ratio(1, Profile(np.array([0, 1]), np.array([0, 1])), height=0.5), 4)
    2.3478
    """
    return 1 / compliance(rim, profile if height is None else profile.ground_to(height))


def measured_stiffness_ratio(toothed: float, smooth: float) -> float:
    """Formulas (2) and (3): K_ж from the moments, or the forces, that bend two racks alike."""
    return toothed / smooth


def effective_height(rim: float, profile: Profile, ratio: float) -> float:
    """The tooth height at which formula (5) gives a stiffness ratio; at most the whole tooth.

    >>> round(effective_height(1, Profile(np.array([0, 1]), np.array([0, 1])), 54 / 23), 6)
    0.5
    """
    _require_rim(rim)
    whole, shares = float(profile.heights.max()), np.diff(profile.x) / np.ptp(profile.x)
    ends = profile.heights[:-1], profile.heights[1:]
    low, high = np.minimum(*ends), np.maximum(*ends)
    rise = np.maximum(high - low, 1e-300)
    # a₀ is a convex function of (H₀/(H₀ + height))³, whose slope is the share that is ground flat.
    # So Newton's method rises to the root from the height that would do if all were flat.
    if (height := rim * (math.cbrt(ratio) - 1)) <= 0:
        return 0.0
    for _ in range(100):
        flat = np.minimum(np.maximum(high - height, 0), rise) / rise
        a, b = rim / (rim + np.minimum(low, height)), rim / (rim + np.minimum(high, height))
        excess = float(((1 - flat) * a * b * (a + b) / 2 + flat * b * b * b) @ shares) - 1 / ratio
        cube = (rim / (rim + height)) ** 3 - excess / max(float(flat @ shares), 1e-300)
        if cube <= (rim / (rim + whole)) ** 3:
            return whole
        height, last = rim / math.cbrt(cube) - rim, height
        if height - last < 1e-7 * whole:
            break
    return height


def fitted_height(rim_ratio: float) -> float:
    """The effective height in modules, a + b/v + c/v² with v = H₀/m, fitted to the solver.

    It is for whole ISO 53 A teeth in plane stress, on rims of 0.8 to 6 modules.

    >>> round(fitted_height(1.12), 2), round(fitted_height(4), 2)
    (0.35, 0.26)
    """
    if not FITTED_RIMS[0] <= rim_ratio <= FITTED_RIMS[1]:
        raise InputError(
            f"rim: the fitted height holds from {FITTED_RIMS[0]:g} to {FITTED_RIMS[1]:g} modules, "
            f"not at {rim_ratio:g}. Solve a rack case instead."
        )
    a, b, c = HEIGHT_FIT
    return a + b / rim_ratio + c / rim_ratio**2


def height_correction(rim: float, profile: Profile, height: float) -> float:
    """α_h = a₀ₕ/a₀ of figure 3: the compliance of ground teeth over that of whole ones."""
    return compliance(rim, profile.ground_to(height)) / compliance(rim, profile)


def corrected_compliance(whole: float, for_height: float, for_shift: float) -> float:
    """Formula (6): a₀ₕ = a₀·α_h·α_z."""
    return whole * for_height * for_shift


def profile_shift(rule: ShiftRule, teeth: int) -> float:
    """Formula (7), X = 2.15 + 0.009·z, or formula (8), X = 0.022·z.

    >>> round(profile_shift("formula-7", 200), 2), round(profile_shift("formula-8", 200), 2)
    (3.95, 4.4)
    """
    return 2.15 + 0.009 * teeth if rule == "formula-7" else 0.022 * teeth


def shift_correction(rule: ShiftRule, teeth: int, rim_ratio: float) -> float:
    """α_z for each rule. The paper does not define v; it is taken as H₀/m, at most 4.

    Formula (9), for (7):   1 + 4.6·10⁻⁵·z·(6 - v)/5
    Formula (10), for (8):  1 + (3·10⁻⁴·z - 0.04)·(6 - v)/5

    >>> [round(shift_correction(rule, 200, 1), 4) for rule in ("formula-7", "formula-8")]
    [1.0092, 1.02]
    """
    if not 0 < rim_ratio <= 4:
        raise InputError(f"rim: formulas (9) and (10) hold up to 4 modules, not {rim_ratio:g}.")
    slope = 4.6e-5 * teeth if rule == "formula-7" else 3e-4 * teeth - 0.04
    return 1 + slope * (6 - rim_ratio) / 5


def fatigue_stress_factor(ratio: float, fatigue_concentration: float) -> float:
    """Formula (1): K₀ = K_ж·K_σ. K_σ comes from fatigue tests, and is under the elastic factor."""
    return ratio * fatigue_concentration


def fatigue_concentration(stress_factor: float, ratio: float) -> float:
    """Formula (11): K_σ = K₀/K_ж, where K₀ is the smooth wheel's fatigue limit over the toothed."""
    return stress_factor / ratio
