"""Marks where a picture shows the part's edges as sharp steps, to hold the pose by.

Only the clearest places get a mark. `orders/edges.py` follows the whole edge, once the fringes
beside it are known.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.ndimage import maximum_filter1d

from photofem.core.arrays import Bools, Floats
from photofem.optics.photo.homography import transform
from photofem.optics.photo.images import sample
from photofem.optics.photo.match.working_picture import WorkingPicture
from photofem.optics.photo.search.pose import PoseFreedom

_STATIONS = 300
_BEYOND = 8  # pixels of even background that must lie outside an edge


@dataclass(frozen=True)
class EdgeMarks:
    """Points of the outline, each with the pixel at which the edge shows and its normal there."""

    points: Floats
    pixels: Floats
    normals: Floats
    share: float
    """The share of the outline in the picture that shows as a step."""
    marked: float
    """The share that has a mark, which is only where no fringe could pass for the edge."""

    def misses(self, pose: Floats) -> Floats:
        """Return how far, in pixels, the pose puts the outline outside each mark."""
        return np.asarray(((transform(pose, self.points) - self.pixels) * self.normals).sum(axis=1))

    def derivatives(self, freedom: PoseFreedom, pose: Floats) -> Floats:
        """Return those of `misses` by each change of the pose."""
        x, y = freedom.velocities(pose, self.points)
        return np.asarray(x * self.normals[:, 0] + y * self.normals[:, 1])


def find_marks(
    working: WorkingPicture, pose: Floats, reach: int, factor: float, hidden: Bools
) -> EdgeMarks:
    """Look `reach` pixels either way along the outline's normals for the outermost sharp step.

    The `factor` of the orders and the `hidden` cells tell which steps cannot be edges.
    """
    target, last = working.target, np.array(working.picture.shape[::-1]) - 1
    pixels = transform(pose, target.edge)
    kept = np.flatnonzero(((pixels > 0) & (pixels < last)).all(axis=1))[:_STATIONS]
    points, outward, pixels = target.edge[kept], target.normals[kept], pixels[kept]
    if not len(kept):
        return EdgeMarks(points, pixels, outward, 0.0, 0.0)
    small = 0.1 / working.zoom
    tangents = transform(pose, points + small * outward[:, ::-1] * [-1, 1]) - pixels
    tangents /= np.hypot(*tangents.T)[:, None]
    normals = tangents[:, ::-1] * [1, -1]
    normals *= np.sign(
        ((transform(pose, points + small * outward) - pixels) * normals).sum(axis=1)
    )[:, None]

    along = np.arange(-reach - 4, reach + _BEYOND + 1)
    rays = pixels[:, None] + along[:, None] * normals[:, None]
    strip = np.stack([rays + side * tangents[:, None] for side in (-2, 0, 2)]).reshape(
        -1, len(along), 2
    )
    profiles = sample(working.picture, strip[..., 0], strip[..., 1], cv2.BORDER_REPLICATE)
    slope = np.gradient(profiles.reshape(3, -1, len(along)).mean(axis=0), axis=1)
    steep = np.abs(slope)
    # A fringe's flank is not as sharp as an edge, and has further fringes outside it.
    sharp = np.sign(slope) * (slope - (np.roll(slope, 4, axis=1) + np.roll(slope, -4, axis=1)) / 2)
    outside = np.roll(maximum_filter1d(steep, _BEYOND - 3, axis=1), -(_BEYOND // 2 + 2), axis=1)
    least = max(0.008 * working.span, 0.5 * working.noise)
    peak = (steep >= np.roll(steep, 1, axis=1)) & (steep > np.roll(steep, -1, axis=1))
    good = (
        peak
        & (np.abs(along) <= reach)
        & (steep > least)
        & (sharp > 0.5 * steep)
        & (outside < 0.35 * steep)
    )
    good &= ((rays > 1) & (rays < last - 1)).all(axis=2)
    at, each = np.argmax(good * steep / (1 + (along / reach) ** 2), axis=1), np.arange(len(kept))
    # The vertex of the parabola through three samples gives a fraction of a pixel.
    before, top, after = (steep[each, at + i] for i in (-1, 0, 1))
    offset = along[at] + (after - before) / np.maximum(2 * (2 * top - before - after), 1e-9)

    # Across a narrow gap the ray would meet the edge opposite.
    ahead = (
        points[:, None]
        + np.linspace(0.3, 1, 4)[:, None] * outward[:, None] * (reach + 3) / working.zoom
    )
    is_open = (
        sample(target.coverage, *np.moveaxis(target.grid.to_pixels(ahead), -1, 0)).max(axis=1) < 0.5
    )
    cells = transform(np.linalg.inv(working.to_points), points - 2 * outward / working.zoom)
    is_open &= sample(hidden.astype(np.float32), *cells.T) < 0.5
    # At a whole order the part looks like the background, and the first step is a fringe's flank.
    depths = np.array([1, 1 + reach])[:, None, None] / working.zoom
    places = working.fringes.grid.to_pixels(points - depths * outward)
    at_edge, further_in = factor * sample(np.abs(working.fringes.w), places[..., 0], places[..., 1])
    flank = (np.abs(at_edge - np.rint(at_edge)) < 0.17) & (np.abs(further_in - at_edge) > 0.1)
    shown = good.any(axis=1) & is_open
    found = shown & ~flank
    return EdgeMarks(
        points[found],
        (pixels + offset[:, None] * normals)[found],
        normals[found],
        float(shown.mean()),
        float(found.mean()),
    )
