"""Try every size, turn, mirror image and place of a part, coarsely.

For each size and turn, the target's template of directions is cross-correlated with the picture's
by FFT. The sum is that of `align.agreement`, on a coarse grid of cells.
"""

import math

import cv2
import numpy as np
from scipy import fft

from photofem.core.arrays import Floats
from photofem.optics.photo.homography import affine
from photofem.optics.photo.images import smooth
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.target import Target

_CELLS = 34  # Across a square of the part's area.
_RADIUS = 40  # The most cells from the part's centre to its end.
_FRAME = 150  # The most cells along the picture.
_SLACK = 2.6  # Cells by which the part's end moves from one trial to the next.
ANY_SIZE, LARGE = (0.012, 3.5), (0.06, 1.8)
"""Sizes to try: the part's least area over the picture's, and its greatest length likewise."""
CHANCE = 0.3
"""The cos 2Δφ above which two directions that are Δφ apart count in favour of a pose."""


def rough_poses(pyramid: Pyramid, target: Target, sizes: tuple[float, float]) -> list[Floats]:
    """Return the best few poses of each size."""
    longest = max(pyramid.rows, pyramid.columns)
    per_mm = math.sqrt(sizes[0] * pyramid.rows * pyramid.columns / target.area)
    per_mm = min(per_mm, longest / (4 * target.radius))
    finest = max(math.sqrt(target.area) / _CELLS, target.radius / _RADIUS)
    template, found = target.template(finest), []
    while 2 * target.radius * per_mm < sizes[1] * longest:
        cell = max(finest, longest / _FRAME / per_mm)
        found += _at_size(
            pyramid, target, per_mm, cell, template if cell == finest else target.template(cell)
        )
        per_mm *= 1 + min(_SLACK * max(cell / target.radius, 2 * cell * per_mm / longest), 0.15)
    return found


def _at_size(
    pyramid: Pyramid, target: Target, per_mm: float, cell: float, template: Floats
) -> list[Floats]:
    """Return the three best poses at a magnification, on cells of `cell` mm."""
    pixel = per_mm * cell
    level = pyramid.level(pixel / 2.5)
    step = pixel / 2**level
    finer = smooth(pyramid.directions[level], 0.4 * step)
    columns, rows = (math.ceil(side / pixel) for side in (pyramid.columns, pyramid.rows))
    field = cv2.warpAffine(
        finer, step * np.eye(2, 3), (columns, rows), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    )
    side = len(template)
    shape = [
        fft.next_fast_len(max(n, side) + min(n, side) // 2, real=True) for n in (rows, columns)
    ]
    reach = min(side, math.hypot(rows, columns)) / 2
    angles = np.linspace(0, math.pi, 2 * math.ceil(math.pi / 2 * reach / _SLACK), endpoint=False)
    turned = np.stack([_turned(template, angle) for angle in angles])
    spectra = fft.ifft(fft.rfft(turned, shape[1]).conj(), shape[0], axis=-2, norm="forward")
    # The picture is flipped in place of the template: once for a mirror image, twice for 180°.
    flips = [(1, 1)] + [(-1, -1)] * ((-1, -1) not in target.symmetries)
    if not {(-1, 1), (1, -1)} & target.symmetries.keys():
        flips += [(-x, y) for x, y in flips]
    found = []
    for x, y in flips:
        one, two = np.moveaxis(field[::y, ::x], -1, 0)
        picture = fft.rfft2(np.stack([one, x * y * two, -CHANCE * np.hypot(one, two)]), shape)
        product = (
            spectra[:, 0] * picture[0] + spectra[:, 1] * picture[1] + spectra[:, 2] * picture[2]
        )
        scores = fft.irfft2(product, shape).reshape(len(angles), -1)
        places = scores.argmax(axis=1)
        best = scores[np.arange(len(angles)), places]
        peaks = best >= np.maximum(np.roll(best, 1), np.roll(best, -1))
        for index in np.flatnonzero(peaks):
            # The correlation is cyclic: take the place nearest to the picture's middle.
            middle = np.array([rows, columns]) / 2
            place = np.array(divmod(places[index], shape[1])) + side // 2
            row, column = (
                (place - middle + np.divide(shape, 2)) % shape - np.divide(shape, 2) + middle
            )
            centre = np.where([x < 0, y < 0], [columns - 1 - column, rows - 1 - row], [column, row])
            c, s = math.cos(angles[index]), math.sin(angles[index])
            linear = per_mm * np.array([[x * c, x * s], [y * s, -y * c]])
            found.append((float(best[index]), affine(linear, target.centre, centre * pixel)))
    return [pose for _, pose in sorted(found, key=lambda one: -one[0])[:3]]


def _turned(template: Floats, angle: float) -> Floats:
    """Return the template's three layers, turned clockwise as seen in the picture."""
    middle = len(template) // 2
    warp = cv2.getRotationMatrix2D((middle, middle), -math.degrees(angle), 1)
    one, two, weight = cv2.split(cv2.warpAffine(template, warp, template.shape[:2]))
    c, s = math.cos(2 * angle), math.sin(2 * angle)
    return np.stack([c * one - s * two, s * one + c * two, weight])
