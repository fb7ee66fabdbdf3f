"""The value that a camera records at a point of a stressed model.

    T = (1 - V·cos(2π·k·n))/2 · (1 - m·cos²(2θ - 2α)),  or 1 - T in light field
    value = clip(G(x, y)·(T + stray)^(1/γ)) + lift(x, y)

k is the scale of the orders. m is 0 in a circular polariscope and 1 in a plane one, and a little
over 0 with imperfect wave plates. The visibility V falls with the lens's blur where fringes crowd,
and with the order if the lamp has a broad spectrum. G is the uneven light, and the clip is rounded.
"""

import cmath
import math

import numpy as np
from scipy.special import expit

from photofem.core.arrays import Floats
from photofem.optics.photo.match.scene import SampledCells, WorkingPicture
from photofem.optics.photo.search.setting import Setting

# The unknowns. Logarithms are taken of the scale, the blur and the stray light.
SCALE, OFFSET, BLUR, BAND, PLANE_COS, PLANE_SIN, STRAY, POWER, KNEE = range(9)
LIFT, GAIN = slice(9, 12), slice(12, 22)

# What is expected of each before the fit, its standard deviation, and its bounds.
USUAL, SPREAD, LOWEST, HIGHEST = np.array(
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


def first_guess(scene: WorkingPicture, scale: float, setting: Setting) -> Floats:
    """Return the unknowns to start from."""
    unknowns: Floats = USUAL.copy()
    unknowns[SCALE] = math.log(scale)
    if setting.kind in ("plane", "stepped"):
        axis = cmath.rect(0.95, (4 if setting.is_plain else 2) * setting.angle)
        unknowns[[PLANE_COS, PLANE_SIN]] = np.array([axis.real, axis.imag]) * (
            1 if setting.is_plain else setting.sign
        )
    unknowns[OFFSET] = 0.25 * (setting.kind == "shifted")
    unknowns[GAIN.start] = math.log(max(scene.high, 1e-3) / scene.ceiling)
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
    return np.asarray(1 - (m + p * samples.axes[0] + q * samples.axes[1]) / (2 * max(m, 1)))


def _exposure(unknowns: Floats, samples: SampledCells, sign: int) -> Floats:
    """Return ln((T + stray)^(1/γ))."""
    log_scale, offset, log_blur, band, p, q, stray, power = unknowns[:KNEE].tolist()
    scale = math.exp(log_scale)
    order = scale * samples.order + offset
    fading = 2 * (math.pi * math.exp(log_blur) * scale * samples.density) ** 2 + band * order**2
    swing = 0.5 * np.exp(-np.minimum(fading, 30))
    if sign:
        passed = (0.5 - swing * np.cos(2 * math.pi * order)) * isoclinics(unknowns, samples)
    else:
        swing *= (p * samples.axes[2] + q * samples.axes[3]) / max(math.hypot(p, q), 1)
        passed = 0.5 + swing * np.sin(2 * math.pi * order)
    return np.asarray(power * np.log((1 - passed if sign < 0 else passed) + math.exp(stray)))


def _clipped(exposure: Floats, knee: float) -> Floats:
    return np.asarray(
        np.exp(
            np.minimum(exposure, 0)
            - knee * np.log1p(np.exp(-np.minimum(np.abs(exposure) / knee, 30)))
        )
    )


def recorded(unknowns: Floats, samples: SampledCells, sign: int, scene: WorkingPicture) -> Floats:
    """Return the value at each sample."""
    gain, lift = (unknowns[part].astype(samples.smooth.dtype) for part in (GAIN, LIFT))
    exposure = _exposure(unknowns, samples, sign) + gain @ samples.smooth
    return np.asarray(
        scene.ceiling * _clipped(exposure, float(unknowns[KNEE]))
        + scene.span * (lift @ samples.smooth[:3])
    )


def derivatives(
    unknowns: Floats, samples: SampledCells, sign: int, scene: WorkingPicture
) -> Floats:
    """Return the derivatives of `recorded`, shape (unknowns, samples)."""
    plain, knee, step = _exposure(unknowns, samples, sign), float(unknowns[KNEE]), 1e-6
    exposure = plain + unknowns[GAIN] @ samples.smooth
    value = scene.ceiling * _clipped(exposure, knee)
    slope = value * expit(-exposure / knee)
    moved = unknowns + step * np.eye(KNEE, len(unknowns))
    rows = [slope * (_exposure(one, samples, sign) - plain) / step for one in moved]
    rows.append((scene.ceiling * _clipped(exposure, knee + step) - value) / step)
    return np.vstack([*rows, scene.span * samples.smooth[:3], slope * samples.smooth])
