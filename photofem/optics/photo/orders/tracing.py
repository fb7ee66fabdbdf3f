"""Following the fringes of one photograph.

The birefringence is the model's plus a smooth correction, which is fitted to the brightness by
Gauss-Newton steps. The fit starts in the largest region where the two patterns coincide, which
settles the whole orders, and spreads from there a few pixels at a time. So it follows the
photograph where that departs from the model by several fringes. A pixel counts as measured only
if the fitted fringes are seen there.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np
from scipy import ndimage

from photofem.core.arrays import Bools, Floats
from photofem.optics.photo.images import blurred, interpolate
from photofem.optics.photo.orders.lighting import Lighting, gradient_squared
from photofem.optics.photo.orders.order_map import OrderMap, PixelState
from photofem.optics.photo.orders.rectified import RectifiedPhoto
from photofem.optics.photo.orders.splines import SplineField
from photofem.optics.polariscope.bench import Complexes

_KNOTS = 3000  # The most knots in the finest correction.
_CLOSEST = 5.0  # The fewest pixels between them.
_WINDOW = 2.5  # Pixels over which the misfit is averaged.
_SHADE_ERROR = 0.03  # Of the full contrast: what the lighting and the optics leave unexplained.
_LIGHT_ERROR = 0.2  # The same, in a broad region of even brightness.
_SHARED = 12.0  # Pixels that share one error of brightness.
_BENDING = 0.25  # How far the correction's gradient may change, as a share of the model's gradient.
_FAINTEST = 0.12  # The least visibility at which fringes are counted.
_WIDEST = 0.15  # Fringes; a pixel with a larger uncertainty is not measured.


@dataclass(frozen=True)
class FringeTrace:
    """The fitted birefringence `w` on the `usable` pixels. It is `tracked` where it has matched."""

    photo: RectifiedPhoto
    usable: Bools
    w: Complexes
    lighting: Lighting
    tracked: Bools | None = None
    base: Complexes | None = None
    """What the correction is added to, if not the model's birefringence."""

    @classmethod
    def start(cls, photo: RectifiedPhoto, usable: Bools, w: Complexes) -> "FringeTrace":
        """Fit the lighting to a first guess of the birefringence."""
        first = Lighting.first(photo, usable)
        lighting = first.fitted(photo, w, gradient_squared(w), usable + 0.0)
        # A pattern that is out of step lowers the fitted contrast, so the first guess is kept too.
        gain = max(0.8 * first.contrast.mean() / float(np.median(lighting.contrast[usable])), 1.0)
        floor = lighting.floor - (gain - 1) / 2 * lighting.contrast
        lighting = replace(first, floor=floor, contrast=np.float32(gain) * lighting.contrast)
        return cls(photo, usable, w, lighting)

    def carried_to(self, photo: RectifiedPhoto) -> "FringeTrace":
        """Return the fit as a first guess on a close-up."""
        there = self.photo.fringes.grid.to_pixels(photo.fringes.grid.centres()) @ [1, 1j]
        layers = self.usable, self._still_tracked(), self.lighting.floor, self.lighting.contrast
        usable, tracked, floor, contrast = (interpolate(np.float32(one), there) for one in layers)
        blur = photo.blur * self.lighting.blur / self.photo.blur
        lighting = replace(self.lighting, floor=floor, contrast=contrast, blur=blur, spans=1)
        w = photo.model_w + interpolate(self.w - self.photo.model_w, there)
        return FringeTrace(photo, (usable > 0.5) & photo.in_frame, w, lighting, tracked > 0.5)

    @property
    def spacing(self) -> float:
        """The pixels between the knots of the finest correction."""
        return max(math.sqrt(self.w.size / _KNOTS), _CLOSEST, 2.5 * self.photo.blur)

    @cached_property
    def _gradient2(self) -> Floats:
        return gradient_squared(self.w)

    @cached_property
    def visibility(self) -> Floats:
        """The share of their contrast that the fitted fringes keep."""
        return self.lighting.visibility(self.w, self._gradient2)

    @cached_property
    def _linearised(self) -> tuple[Floats, Complexes]:
        return self.lighting.linearised(self.w, self._gradient2)

    @cached_property
    def predicted(self) -> Floats:
        """The brightness that the fitted fringes would have."""
        return self.lighting.floor + self.lighting.contrast * self._linearised[0]

    @cached_property
    def _seen(self) -> Bools:
        """A saturated pixel only says that the light was at least as bright as it shows."""
        return self.usable & ~(self.photo.saturated & (self.predicted > self.photo.light))

    @cached_property
    def residual(self) -> Floats:
        """The photograph less the fitted fringes, as a share of the full contrast."""
        return (self.photo.light - self.predicted) / self.lighting.contrast * self._seen

    def _mean(self, values: Floats, widths: float = 1.0) -> Floats:
        """Return the local mean over the usable pixels."""
        sigma = widths * max(_WINDOW, 1.2 * self.photo.blur)
        return blurred(values * self.usable, sigma) / (blurred(self.usable, sigma) + 1e-3)

    @cached_property
    def _misfit(self) -> Floats:
        return self._mean(self.residual**2)

    @cached_property
    def _noise(self) -> float:
        """The variance of the residual where the fringes match."""
        return float(np.quantile(self._misfit[self.usable][::7], 0.3)) + _SHADE_ERROR**2

    @cached_property
    def _matches(self) -> Bools:
        """Mark where the fitted fringes are within about a sixth of a fringe of those seen."""
        return self.usable & (self._misfit < 0.07 * self.visibility**2 + 2 * self._noise)

    def _still_tracked(self) -> Bools:
        """Return the matching regions that join those tracked so far; at first, the largest."""
        labels, count = ndimage.label(self._matches)
        sizes = np.bincount(labels.ravel(), minlength=count + 1)
        sizes[0] = 0
        if self.tracked is None:
            return np.asarray(((sizes >= 0.25 * sizes.max()) & (sizes > 0))[labels])
        held = np.bincount(labels[self.tracked], minlength=count + 1)
        return np.asarray(((held > 0.2 * sizes) & (sizes > 0))[labels])

    def _after_step(self, field: SplineField, reach: float, relight: bool) -> "FringeTrace":
        """Take one Gauss-Newton step δ, on the pixels within `reach` of the tracked ones.

        It minimises Σ weight·(residual - Re(conj(slope)·δ))² + hold·|δ|², plus the bending of the
        correction. Brightness fixes only one part of δ, so the damping `hold` keeps the other.
        """
        tracked = self._still_tracked()
        distance = cv2.distanceTransform((~tracked).astype(np.uint8), cv2.DIST_L2, 3)
        spread = self._misfit + np.float32(self._noise)
        weights = (self._seen & (distance < reach)) / (spread + self.residual**2 / 4) / _SHARED
        root, slope = np.sqrt(weights), self._linearised[1]
        base = self.photo.model_w if self.base is None else self.base
        correction = self.w - base
        wanted = self.residual + (slope.conj() * correction).real
        hold = 0.02 * weights * self.visibility**2 + np.float32(1e-4)
        w = base + field.fit(root * slope, root * wanted, hold, correction)
        lighting = self.lighting
        if relight:
            lighting = lighting.fitted(self.photo, w, gradient_squared(w), weights * tracked)
        return replace(self, w=w, lighting=lighting, tracked=tracked)

    def followed(self, coarseness: float, steps: int) -> "FringeTrace":
        """Fit a correction whose knots are `coarseness` times the finest apart, until it rests."""
        on_part = self.photo.depth > 0
        steep = np.sqrt(gradient_squared(self.photo.model_w))
        usual = float(np.median(steep[self.usable])) + 1e-3
        steep = blurred(np.minimum(steep, 0.5) * on_part, 4) / (blurred(on_part, 4) + 1e-3)
        # Off the part the field is limp, so that the two sides of a notch are free of each other.
        near = blurred(self.usable, 4) > 0.01
        stiffness = np.where(near, 1, 0.01) / (_BENDING * (steep + 0.5 * usual)) ** 2
        field = SplineField(stiffness, coarseness * self.spacing)
        trace = self
        for step in range(steps):
            before, trace = (
                trace,
                trace._after_step(field, coarseness * self.spacing, step % 2 == 0),
            )
            moved = np.abs(np.abs(trace.w) - np.abs(before.w)) * before.visibility > 0.05
            if step and (moved & self.usable).sum() < self.spacing**2:
                break
        return trace

    def _unanchored(self) -> Floats:
        """Return the error of the shade where no fringe is near enough to fix the lighting."""
        shade, known = self._linearised[0][::4, ::4], self.usable[::4, ::4]
        sigma = max(shade.shape) / self.lighting.spans / 3
        cover = blurred(known, sigma) + 1e-6
        mean, square = (blurred(shade**power * known, sigma) / cover for power in (1, 2))
        error = _LIGHT_ERROR * np.sqrt(np.abs(mean) + 0.05) * np.exp((mean**2 - square) / 0.03)
        return np.asarray(cv2.resize(error, self.w.shape[::-1]))

    def order_map(self, depth: Floats) -> OrderMap:
        """Return the orders that the photograph bears out. `depth` is below the part's edge."""
        photo, order = self.photo, np.abs(self.w)
        along = (self._linearised[1].conj() * self.w).real / (order + 1e-6)
        swing = np.abs(self.lighting.shade(self.w, 0.0) - float(photo.polariscope.light_field)) * 2
        swing *= self.visibility
        if photo.polariscope.white:
            swing *= np.exp(-((order / 5) ** 2))
        # u = error of the shade / its derivative by the order. At the middle of a broad fringe that
        # derivative vanishes, and the shade changes as (π·Δn)² instead.
        error = np.sqrt(_SHADE_ERROR**2 + self._misfit / 3 + self._unanchored() ** 2)
        sensitivity = self._mean(along**2 * self._seen, 1.5) + error * math.pi**2 * swing**2
        uncertainty = np.hypot(error / np.sqrt(sensitivity + 1e-9), 0.01)
        # Faint fringes match a plain grey well enough, so they must be seen to rise and fall.
        sharpness = replace(self.lighting, fading=0).visibility(self.w, self._gradient2)
        ripple = self._linearised[0] - self._mean(self._linearised[0])
        echo = self._mean(ripple * (self.residual - self._mean(self.residual)))
        unseen = (sharpness < 0.5) & (echo < -0.5 * self._mean(ripple**2))
        dense = unseen | (sharpness < _FAINTEST) | (self._gradient2 * photo.pixel**2 > 0.3**2)
        # A scrap that matches among lost fringes may do so a whole order off.
        lost = ~self._still_tracked()
        lost |= self._mean((lost & ~dense) + 0.0, 3) > 0.3
        reasons = {
            PixelState.OFF_THE_PART: depth <= 0,
            PixelState.OUT_OF_FRAME: ~photo.in_frame,
            PixelState.MASKED: photo.masked,
            PixelState.AT_THE_EDGE: ~self.usable,
            PixelState.TOO_DENSE: dense,
            PixelState.SATURATED: self._mean(photo.saturated + 0.0, 1.5) > 0.85,
            PixelState.NO_CONTRAST: swing < _FAINTEST,
            PixelState.NOT_FOLLOWED: lost | (uncertainty > _WIDEST),
        }
        state = np.select(list(reasons.values()), list(reasons), PixelState.MEASURED)
        return OrderMap(photo.fringes.grid, order, uncertainty, state).with_states(state)
