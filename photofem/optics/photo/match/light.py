"""The value that a camera records at a point of a stressed model.

    T = (1 - V·cos(2π·k·n))/2 · (1 - m·cos²(2θ - 2α)),  or 1 - T in light field
    value = clip(G(x, y)·(T + stray)^(1/γ)) + lift(x, y)

k is the factor of the orders. m is 0 in a circular polariscope and 1 in a plane one, and a little
over 0 with imperfect wave plates. The visibility V falls with the lens's blur where fringes crowd,
and with the order if the lamp has a broad spectrum:

    V = exp(-2π²·blur²·|∇(k·n)|² - band·(k·n)²)

G is the uneven light; ln G and the lift are polynomials. The clip is rounded over a width `KNEE`.
"""

import cmath
import math

import numpy as np
from scipy.special import expit

from photofem.core.arrays import Floats
from photofem.optics.photo.match.working_picture import SampledCells, WorkingPicture
from photofem.optics.photo.search.setting import Setting

# The unknowns. Logarithms are taken of the factor, the blur and the stray light.
# (PLANE_COS, PLANE_SIN) is m·(cos 4α, sin 4α), and POWER is 1/γ.
FACTOR, OFFSET, BLUR, BAND, PLANE_COS, PLANE_SIN, STRAY, POWER, KNEE = range(9)
LIFT, GAIN = slice(9, 12), slice(12, 22)

# A row for each, in that order: its prior mean and standard deviation, and its bounds.
PRIOR_MEAN, PRIOR_SD, LOWEST, HIGHEST = np.array(
    [
        (0, 10, -40, 40),
        (0, 1e-4, -0.5, 0.5),  # A constant added to the order, which is only tried for its effect.
        (0.5, 0.7, -0.2, 2.5),
        (0, 0.05, 0, 0.3),
        (0, 0.5, -1.1, 1.1),
        (0, 0.5, -1.1, 1.1),
        (-3.5, 1.5, -7, 1),
        (0.6, 0.3, 0.3, 1.4),
        (0.05, 0.1, 0.02, 0.6),
        *[(0, 0.08, -1, 1)] * 3,
        (0, 3, -12, 3),
        *[(0, 0.3, -3, 3)] * 5,
        *[(0, 0.1, -3, 3)] * 4,
    ]
).T


def field_of(setting: Setting) -> int:
    """Return 1 in dark field, -1 in light field, and 0 for a phase step.

    A step passes T = (1 + V·sin(2π·k·n)·m·cos(2θ - 2α))/2.
    """
    return 0 if setting.kind == "stepped" else setting.sign


def first_guess(working: WorkingPicture, factor: float, setting: Setting) -> Floats:
    """Return the unknowns to start from."""
    unknowns: Floats = PRIOR_MEAN.copy()
    unknowns[FACTOR] = math.log(factor)
    if setting.kind in ("plane", "stepped"):
        turns, sign = (4, 1) if setting.is_plain else (2, setting.sign)
        axis = cmath.rect(0.95 * sign, turns * setting.angle)
        unknowns[[PLANE_COS, PLANE_SIN]] = axis.real, axis.imag
    unknowns[OFFSET] = 0.25 * (setting.kind == "shifted")
    unknowns[GAIN.start] = math.log(max(working.high, 1e-3) / working.ceiling)
    return unknowns


def plane_angle(unknowns: Floats) -> float | None:
    """Return α to a tenth of a degree, from 0 up to 90; None in a circular polariscope."""
    p, q = unknowns[[PLANE_COS, PLANE_SIN]].tolist()
    return (
        round(math.degrees(math.atan2(q, p)) / 4 % 90, 1) % 90 if math.hypot(p, q) > 0.75 else None
    )


def isoclinics(unknowns: Floats, samples: SampledCells) -> Floats:
    """Return 1 - m·cos²(2θ - 2α)."""
    p, q = unknowns[[PLANE_COS, PLANE_SIN]].tolist()
    m = math.hypot(p, q)
    return np.asarray(
        1 - (m + p * samples.harmonics[0] + q * samples.harmonics[1]) / (2 * max(m, 1))
    )


def _exposure(unknowns: Floats, samples: SampledCells, sign: int) -> Floats:
    """Return ln((T + stray)^(1/γ))."""
    log_factor, offset, log_blur, band, p, q, stray, power = unknowns[:KNEE].tolist()
    factor = math.exp(log_factor)
    order = factor * samples.order + offset
    fading = 2 * (math.pi * math.exp(log_blur) * factor * samples.density) ** 2 + band * order**2
    swing = 0.5 * np.exp(-np.minimum(fading, 30))
    if sign:
        passed = (0.5 - swing * np.cos(2 * math.pi * order)) * isoclinics(unknowns, samples)
    else:
        swing *= (p * samples.harmonics[2] + q * samples.harmonics[3]) / max(math.hypot(p, q), 1)
        passed = 0.5 + swing * np.sin(2 * math.pi * order)
    return np.asarray(power * np.log((1 - passed if sign < 0 else passed) + math.exp(stray)))


def _clipped(exposure: Floats, knee: float) -> Floats:
    """Return min(exp(exposure), 1), with its corner rounded by the softplus function."""
    rounding = knee * np.log1p(np.exp(-np.minimum(np.abs(exposure) / knee, 30)))
    return np.asarray(np.exp(np.minimum(exposure, 0) - rounding))


def recorded(unknowns: Floats, samples: SampledCells, sign: int, working: WorkingPicture) -> Floats:
    """Return the value at each sample."""
    gain, lift = (unknowns[part].astype(samples.polynomials.dtype) for part in (GAIN, LIFT))
    exposure = _exposure(unknowns, samples, sign) + gain @ samples.polynomials
    return np.asarray(
        working.ceiling * _clipped(exposure, float(unknowns[KNEE]))
        + working.span * (lift @ samples.polynomials[:3])
    )


def derivatives(
    unknowns: Floats, samples: SampledCells, sign: int, working: WorkingPicture
) -> Floats:
    """Return the derivatives of `recorded`, shape (unknowns, samples)."""
    plain, knee, step = _exposure(unknowns, samples, sign), float(unknowns[KNEE]), 1e-6
    exposure = plain + unknowns[GAIN] @ samples.polynomials
    value = working.ceiling * _clipped(exposure, knee)
    slope = value * expit(-exposure / knee)
    moved = unknowns + step * np.eye(KNEE, len(unknowns))
    rows = [slope * (_exposure(one, samples, sign) - plain) / step for one in moved]
    rows.append((working.ceiling * _clipped(exposure, knee + step) - value) / step)
    return np.vstack([*rows, working.span * samples.polynomials[:3], slope * samples.polynomials])
