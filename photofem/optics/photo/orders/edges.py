"""Where the photograph puts the part's edge, and how deep its shadow reaches.

Along the inward normal at each station of the model's outline, the picture is background up to the
edge and fringes beyond it. The edge is the smooth line that divides the two best. In a dark field
a shadow looks like background, so the offset that is usual along the whole outline is taken as
shadow, and only a departure from it as a difference of shape.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from photofem.core.arrays import Bools, Floats
from photofem.optics.photo.images import blurred, interpolate
from photofem.optics.photo.orders.rectified import RectifiedPhoto
from photofem.optics.photo.orders.tracing import FringeTrace

_STEP = 0.5  # Pixels between the depths that are tried.
_CLEAR = 0.18  # Of the full contrast: a brightness this far from the background is not background.
_SHADOW = 3.0  # The widest shadow, in pixels or in widths of the blur, whichever are larger.
_STRIDE = 2  # Stations to a step of the search.
_LEAST_SCATTER = 0.4  # Of the edge's position, in pixels of the photograph.


@dataclass(frozen=True)
class EdgeShadow:
    """How the edge looks along the whole outline, in mm.

    `inset` is how far inside the edge usually seems to lie, and `scatter` how much that varies.
    Fringes are clear of the shadow from `margin` below the edge.
    """

    inset: float
    scatter: float
    margin: float


@dataclass(frozen=True)
class SeenEdge:
    """How far inside the model's edge the part's lies at each station, in the grid's pixels.

    The `offset` is 0 wherever the photograph cannot tell the two apart. `apparent` is what it
    shows all the same, less the usual inset.
    """

    offset: Floats
    apparent: Floats
    shadow: EdgeShadow

    def depth(self, photo: RectifiedPhoto) -> Floats:
        """Return each pixel's distance below the part's edge."""
        return photo.depth - self.offset[photo.nearest] if len(self.offset) else photo.depth

    def usable(self, photo: RectifiedPhoto) -> Bools:
        """Mark the pixels that show fringes, clear of the edge and its shadow."""
        margin = self.shadow.margin / photo.fringes.grid.pitch
        if len(self.offset):
            margin = (
                margin + np.maximum(self.apparent - 0.5 * photo.blur, self.offset)[photo.nearest]
            )
            margin = np.maximum(margin, self.offset[photo.nearest] + 2 * photo.blur)
        return np.asarray((photo.depth > margin) & photo.in_frame & ~photo.masked)


def find_edge(trace: FringeTrace, reach: float, shadow: EdgeShadow | None = None) -> SeenEdge:
    """Seek the edge within `reach` pixels of the model's.

    A close-up shows too little of the outline to tell shadow from shape, so it is given the
    `shadow` of the whole picture.
    """
    photo, pitch = trace.photo, trace.photo.fringes.grid.pitch
    least = _LEAST_SCATTER * photo.pixel
    if not photo.outline.chains:
        return SeenEdge(np.empty(0), np.empty(0), shadow or EdgeShadow(0, least * pitch, 0))
    depths = np.arange(-math.ceil(reach / _STEP), math.ceil(reach / _STEP) + 1) * _STEP
    cost, unlike = _costs(trace, depths)
    # The usual inset is taken from the `clear` stations, where one depth fits much the best.
    sharp = photo.outline.smoothed(cost, 3)
    best = np.argmin(sharp, axis=1)
    aside = np.abs(depths - depths[best, None]) > max(1.5 * photo.blur, 1.5)
    clear = np.where(aside, sharp, np.inf).min(axis=1) > sharp.min(axis=1) + 0.4
    # The first departure from the background comes early by an amount that grows with the blur.
    first, steepest = (
        depths[best][clear],
        _steepest(unlike, depths, depths[best], photo.blur)[clear],
    )
    inset = shadow.inset / pitch if shadow else _median(steepest, 0.0)
    rough = inset + _median(first - steepest, 0.0)
    # An offset too wide for a shadow, or any in a light field, is the part's own.
    widest = max(photo.blur, 1) * (1 if photo.polariscope.light_field else _SHADOW)
    excess = 0.0 if shadow else inset - float(np.clip(inset, -max(photo.blur, 1), widest))
    # A smooth line gives the edge at every station, and the steepest rise at the clear ones.
    path = np.concatenate([_path(cost[chain], depths - rough) for chain in photo.outline.chains])
    exact = _steepest(unlike, depths, path + rough, photo.blur) - inset
    apparent = photo.outline.smoothed(np.where(clear, exact, path), 3)
    if shadow is None:
        margin = max(
            rough + 2 * photo.blur, 2 * photo.blur, _shadow_depth(trace, reach) + photo.blur / 2
        )
        # In a dark field the edge may lie anywhere in its shadow.
        hidden = (
            0.25 * max(margin - excess - 2 * photo.blur, 0) * (not photo.polariscope.light_field)
        )
        scatter = max(math.hypot(1.5 * _median(np.abs(apparent[clear]), photo.blur), hidden), least)
        inset, apparent, margin = inset - excess, apparent + excess, margin - max(excess, 0)
        shadow = EdgeShadow(inset * pitch, scatter * pitch, max(margin, 2 * photo.blur) * pitch)
    # A stretch that departs clearly somewhere counts as far as it goes.
    offset, limit = np.zeros_like(apparent), max(3 * shadow.scatter / pitch, 2 * photo.pixel)
    for side in (apparent, -apparent):
        labels, count = ndimage.label(side > 0.1 * limit)
        counts = np.bincount(labels[side > limit], minlength=count + 1) >= 4 * max(photo.blur, 1)
        offset += apparent * (counts[labels] & (labels > 0))
    return SeenEdge(offset, apparent, shadow)


def _steepest(unlike: Floats, depths: Floats, near: Floats, blur: float) -> Floats:
    """Return the depth near each given one where the picture leaves the background most steeply.

    Unlike a threshold, it does not move with the blur.
    """
    rise = np.gradient(unlike, axis=1).clip(0) ** 2
    weights = rise * np.exp(-0.5 * ((depths - near[:, None] - blur / 3) / (1.5 * blur)) ** 4)
    return np.asarray((weights @ depths + 1e-9 * near) / (weights.sum(axis=1) + 1e-9))


def _median(values: Floats, default: float) -> float:
    return float(np.median(values)) if len(values) >= 20 else default


def _costs(trace: FringeTrace, depths: Floats) -> tuple[Floats, Floats]:
    """Return, at each station and depth, the cost of an edge there and the picture's contrast.

    The cost counts the pixels that would be on the wrong side: fringes outside the edge, or
    background inside it. The contrast is against the background, in units of `_CLEAR`.
    """
    photo, outline = trace.photo, trace.photo.outline
    strips = outline.places[:, None] + depths * outline.inward[:, None]
    seen = interpolate(np.where(photo.in_frame, photo.light, np.nan), strips, np.nan)
    own = np.abs(interpolate(photo.depth, strips)) > 0.7 * np.abs(depths) - 1
    valid = own & np.isfinite(seen)
    contrast = interpolate(trace.lighting.contrast, outline.places)[:, None]
    background = interpolate(_background(trace, depths[-1]), outline.places)[:, None]
    outside, inside = (
        np.nan_to_num((seen - expected) / contrast / _CLEAR) ** 2
        for expected in (
            background,
            interpolate(trace.predicted, strips).clip(None, photo.light.max()),
        )
    )
    gain = (np.minimum(outside, 2) - np.minimum(inside, 1)) * valid
    # Something that lies against the edge, such as a clamp, hides it.
    open_air = (valid & (outside < 1) & (depths < 0)).sum(axis=1) * _STEP >= 2
    open_air &= ~(own & (interpolate(photo.masked + 0.0, strips) > 0.5)).any(axis=1)
    cost = (np.cumsum(gain, axis=1) - gain / 2) * _STEP * open_air[:, None]
    return cost - cost.min(axis=1, keepdims=True), outline.smoothed(np.sqrt(outside), 1.5)


def _background(trace: FringeTrace, reach: float) -> Floats:
    """Return the brightness beside the part: that of no stress, corrected by what is seen there."""
    photo, lighting = trace.photo, trace.lighting
    expected = lighting.floor + lighting.contrast * float(photo.polariscope.light_field)
    expected = np.minimum(expected, photo.light.max())
    shade = ((photo.light - expected) / lighting.contrast)[::3, ::3]
    beside = ((photo.depth < -2 * photo.blur) & (photo.depth > -2 * reach) & photo.in_frame)[
        ::3, ::3
    ]
    shift = np.full_like(shade, _median(shade[beside], 0.0))
    for width in (0.3, 0.12):
        plain = beside & (np.abs(shade - shift) < width)
        shift += blurred((shade - shift) * plain, reach) / (blurred(plain, reach) + 0.01)
    whole = np.kron(shift, np.ones((3, 3), np.float32))[: expected.shape[0], : expected.shape[1]]
    return np.asarray(expected + lighting.contrast * whole)


def _path(cost: Floats, offsets: Floats) -> Floats:
    """Return the offsets of the cheapest smooth line, by dynamic programming.

    To the `cost` it adds a little for each offset from the model, and the squares of its changes.
    """
    steps = np.add.reduceat(cost, np.arange(0, len(cost), _STRIDE), axis=0)
    steps += _STRIDE * 0.06 * np.minimum(np.abs(offsets), 3 + 0.2 * np.abs(offsets))
    bends = 1.5 * np.subtract.outer(offsets, offsets) ** 2
    totals = np.empty_like(steps)
    totals[0] = steps[0]
    for index in range(1, len(steps)):
        totals[index] = steps[index] + (bends + totals[index - 1]).min(axis=1)
    chosen = [int(np.argmin(totals[-1]))]
    for total in totals[-2::-1]:
        chosen.append(int(np.argmin(total + bends[chosen[-1]])))
    return np.repeat(offsets[chosen[::-1]], _STRIDE)[: len(cost)]


def _shadow_depth(trace: FringeTrace, reach: float) -> float:
    """Return the depth at which the fringes first match as well as they do further in."""
    photo, outline = trace.photo, trace.photo.outline
    depths = np.arange(0, max(reach, 8 * photo.blur), _STEP)
    strips = outline.places[::3, None] + depths * outline.inward[::3, None]
    shown = photo.in_frame & ~photo.masked
    miss = np.abs(np.minimum(trace.predicted, photo.light.max()) - photo.light)
    misses = interpolate(np.where(shown, miss / trace.lighting.contrast, np.nan), strips, np.nan)
    misses = misses[np.isfinite(misses).all(axis=1)]
    if len(misses) < 20:
        return 4 * photo.blur
    profile = np.quantile(misses, 0.7, axis=0)
    profile -= np.median(profile[len(depths) // 2 :])
    worst = int(np.argmax(profile[: len(depths) // 2]))
    return float(depths[worst + np.argmax(profile[worst:] < 0.15 * profile[worst] + 0.02)])
