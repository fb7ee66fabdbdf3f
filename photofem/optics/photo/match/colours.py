"""Tell white light from one colour: under white light each channel has fringes of its own."""

import math

import numpy as np

from photofem.core.arrays import Floats
from photofem.optics.photo.homography import project
from photofem.optics.photo.images import sample, smooth
from photofem.optics.photo.match import light
from photofem.optics.photo.match.fit import FitState
from photofem.optics.photo.match.working_picture import SMOOTHING, SampledCells, WorkingPicture

_RATIOS = np.exp(0.02 * np.arange(-12, 19))  # From 0.79 to 1.43, which spans red to blue.


def channel_orders(working: WorkingPicture, found: FitState, samples: SampledCells) -> Floats:
    """Return the orders in red, green and blue over those fitted; NaN where there are none."""
    seen = sample(smooth(working.colours, SMOOTHING), *project(found.pose, samples.points)).T
    trials = np.tile(found.light, (len(_RATIOS), 1))
    trials[:, light.FACTOR] += np.log(_RATIOS)
    patterns = np.array([light.recorded(one, samples, found.sign, working) for one in trials])
    basis = np.linalg.qr(samples.polynomials.T)[0]
    seen, patterns = (values - values @ basis @ basis.T for values in (seen, patterns))
    contrast = np.linalg.norm(seen, axis=1) + 1e-9
    match = seen @ patterns.T / np.outer(contrast, np.linalg.norm(patterns, axis=1) + 1e-9)
    best = match.max(axis=1)
    shows = (best > 0.5 * best.max()) & (contrast > 0.2 * contrast.max())
    return np.where(shows, _RATIOS[match.argmax(axis=1)], math.nan)


def is_white(orders: Floats) -> bool:
    """Say whether the orders rise from red through green to blue."""
    red, green, blue = orders
    return bool(red < 0.97 * green and blue > 1.05 * green)
