"""What covers the part: clamps, and marks such as lettering, scratches and dust.

A place is not masked merely because it differs from the model, which is what a user looks for.
"""

import cv2
import numpy as np
from scipy import ndimage

from photofem.core.arrays import Bools, Floats
from photofem.optics.photo.images import smooth
from photofem.optics.photo.match import light
from photofem.optics.photo.match.fit import FitState
from photofem.optics.photo.match.working_picture import WorkingPicture


def _morph(picture: np.ndarray, operation: int, radius: float) -> Floats:
    square = np.ones((2 * max(round(radius), 1) + 1,) * 2, np.uint8)
    return np.asarray(cv2.morphologyEx(picture.astype(np.float32), operation, square))


def masks(working: WorkingPicture, found: FitState) -> tuple[Bools, Bools]:
    """Mark the cells behind clamps, and those under marks."""
    framed, seen = working.framed(found.pose), working.rectified(working.picture, found.pose)
    # A poor fit fades its own fringes, which would make the picture's look like marks.
    crisp = found.light.copy()
    fading = [light.BLUR, light.BAND, light.STRAY]
    crisp[fading] = np.minimum(crisp[fading], light.PRIOR_MEAN[fading])
    fitted = seen.copy()
    fitted[framed] = light.recorded(crisp, working.samples(framed), found.sign, working)
    return _clamps(working, framed, seen, fitted), _marks(working, found, fitted) & framed


def _clamps(working: WorkingPicture, framed: Bools, seen: Floats, fitted: Floats) -> Bools:
    """A clamp is blank where the model is not, and reaches in from outside."""
    radius = max(working.size / 55 / working.cell, 2)
    calm = smooth(seen, max(radius / 5, 1))
    blank = (_morph(calm, cv2.MORPH_GRADIENT, radius) < 0.07 * working.span) & (
        calm < 0.93 * working.ceiling
    )
    wrong = cv2.blur(np.abs(seen - fitted), (int(radius) | 1,) * 2) > 0.25 * working.span
    # The window that found them blank stops `radius` short of their borders.
    grown = _morph(blank & wrong & framed, cv2.MORPH_DILATE, 2 * radius) > 0
    covered = (_morph(blank & grown, cv2.MORPH_DILATE, radius + 3) > 0) & framed
    labels, _ = ndimage.label(covered)
    rim = framed & (_morph(np.pad(framed, 1), cv2.MORPH_ERODE, 1)[1:-1, 1:-1] == 0)
    return np.asarray(covered & np.isin(labels, labels[rim]))


def _marks(working: WorkingPicture, found: FitState, fitted: Floats) -> Bools:
    """A mark is far thinner than any fringe that the model has near it."""
    radius = max(working.size / 110 / working.cell, 2)

    def thin(picture: Floats) -> Floats:
        return np.maximum(
            *(_morph(picture, op, radius) for op in (cv2.MORPH_TOPHAT, cv2.MORPH_BLACKHAT))
        )

    inside = working.depth > (radius + 2) * working.cell
    seen = thin(working.rectified(smooth(working.colours, 0.7), found.pose))
    allowed = 2.5 * _morph(thin(fitted) * inside, cv2.MORPH_DILATE, 4 * radius)
    least = 0.15 * working.span + 3 * working.noise
    marked = inside & (np.maximum.reduce(list(np.moveaxis(seen, -1, 0))) > allowed + least)
    return _morph(marked, cv2.MORPH_DILATE, 2) > 0
