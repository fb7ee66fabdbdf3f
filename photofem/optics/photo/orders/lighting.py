"""The brightness that a camera records for a given birefringence.

    brightness = floor(x, y) + contrast(x, y)·tone(T),    tone(T) = T + T·(1 - T)·(a + b·(2T - 1))

T is the share of light that the polariscope passes, with its fringes faded by blur. The floor and
the contrast vary slowly, as uneven light does, and the tone curve takes up what is left of gamma.
The *shade* is tone(T), which runs from 0 at the floor to 1 at full contrast.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Bools, Floats
from photofem.optics.photo.images import blurred
from photofem.optics.photo.orders.rectified import RectifiedPhoto
from photofem.optics.photo.orders.splines import spline_basis
from photofem.optics.polariscope.bench import Complexes, Polariscope

_SAMPLES = 5000
_STEP = 0.02  # Fringes, for derivatives.


def gradient_squared(w: Complexes) -> Floats:
    """Return the square of the order's gradient, in fringes per pixel; a zero line included."""
    along = w.conj() / (np.abs(w) + np.float32(1e-6))
    down, across = np.gradient(w)
    return np.asarray((down * along).real ** 2 + (across * along).real ** 2)


def _fourfold(w: Complexes) -> Complexes:
    """Return exp(4iθ)."""
    return np.asarray(w * w / (w.real**2 + w.imag**2 + np.float32(1e-6)))


@dataclass(frozen=True)
class Lighting:
    """The floor and the contrast at each pixel, the tone curve, and how the fringes fade.

    Fringes fade as exp(-2π²·blur²·gradient² - fading·order²): the second term is for a lamp that
    is not of one pure colour. Imperfect wave plates dim the fringes in some directions θ of the
    stress, by the real part of `plates`·exp(4iθ).
    """

    polariscope: Polariscope
    floor: Floats
    contrast: Floats
    blur: float
    fading: float = 0.0
    curve: tuple[float, float] = (0.0, 0.0)
    plates: complex = 0j
    spans: int = 4
    """Of the splines for the floor and the contrast, along the longer side."""

    def visibility(self, w: Complexes, gradient2: Floats) -> Floats:
        """Return the share of their contrast that the fringes keep."""
        lens = 2 * (math.pi * self.blur * self.polariscope.order_ratio) ** 2
        return np.asarray(np.exp(np.maximum(-lens * gradient2 - self.fading * np.abs(w) ** 2, -30)))

    def _passed(self, w: Complexes, visibility: Floats | float) -> Floats:
        """Return the share of light passed, in the green channel if the light is white."""
        light = self.polariscope.transmitted(w, visibility)
        light = light[..., light.shape[-1] // 2]
        dimming = (np.complex64(self.plates) * _fourfold(w)).real
        return np.asarray(light + (light - float(self.polariscope.light_field)) * dimming)

    def _toned(self, light: Floats) -> Floats:
        return light + light * (1 - light) * (self.curve[0] + self.curve[1] * (2 * light - 1))

    def shade(self, w: Complexes, visibility: Floats | float) -> Floats:
        """Return tone(T)."""
        return self._toned(self._passed(w, visibility))

    def linearised(self, w: Complexes, gradient2: Floats) -> tuple[Floats, Complexes]:
        """Return the shade of a whole picture, and its derivatives by the two parts of w.

        Where fringes close up quickly a blur also shifts them, so the shade is truly blurred.
        """
        visibility, along = self.visibility(w, gradient2), w / (np.abs(w) + np.float32(1e-6))
        higher, lower = (self.shade(w + k * _STEP * along, visibility) for k in (1, -1))
        slope = (higher - lower) * along / np.float32(2 * _STEP)
        if self.polariscope.plane_angle is not None:
            turned = self.shade(w + 1j * _STEP * along, visibility) - (higher + lower) / 2
            slope += 1j * along * turned / np.float32(_STEP) * (np.abs(w) > 0.2)
        unaliased = np.exp(-(np.minimum(gradient2 / 0.25, 3) ** 3) - self.fading * np.abs(w) ** 2)
        shade = self._toned(blurred(self._passed(w, unaliased), self.blur))
        return shade, np.asarray(slope, np.complex64)

    def fitted(
        self, photo: RectifiedPhoto, w: Complexes, gradient2: Floats, weights: Floats
    ) -> "Lighting":
        """Return the lighting after one Gauss-Newton step on the pixels that have a weight."""
        chosen = np.flatnonzero((weights > 0) & ~photo.saturated)
        if len(chosen) < 50:
            return self
        at = np.unravel_index(chosen[:: len(chosen) // _SAMPLES + 1], w.shape)
        down, across = (spline_basis(n, max(w.shape) / self.spans) for n in w.shape)
        smooth = (down[at[0], :, None] * across[at[1], None, :]).reshape(len(at[0]), -1)
        w, gradient2, contrast = w[at], gradient2[at], self.contrast[at]
        visibility = self.visibility(w, gradient2)
        light = self._passed(w, visibility)
        fringed = contrast * (light - self._passed(w, 0.0))
        bend, lens = contrast * light * (1 - light), 2 * (math.pi * self.blur) ** 2 * gradient2
        turning = contrast * (light - float(self.polariscope.light_field)) * _fourfold(w)
        # The derivatives by a and b, by the two parts of `plates`, by ln blur² and by 100·`fading`.
        changes = [bend, bend * (2 * light - 1), turning.real, -turning.imag]
        changes += [-fringed * lens, -0.01 * fringed * np.abs(w) ** 2]
        terms = np.column_stack([smooth, smooth * self._toned(light)[:, None], *changes])
        weighted = terms.T * (weights[at] / weights[at].sum())
        # Where no pixel says otherwise, neighbouring knots are alike and the rest stays as it is.
        steps = [np.diff(np.eye(basis.shape[1]), axis=0) for basis in (down, across)]
        rough = np.kron(steps[0].T @ steps[0], np.eye(across.shape[1]))
        rough += np.kron(np.eye(down.shape[1]), steps[1].T @ steps[1])
        normal, count = weighted @ terms, 2 * len(rough)
        normal[:count, :count] += np.kron(np.diag([1e-3, 1e-4]), rough) + 1e-10 * np.eye(count)
        normal[count:, count:] += 3e-5 * np.mean(contrast**2) * np.eye(len(changes))
        solved = np.linalg.solve(normal, weighted @ photo.light[at])
        floor, contrast = (
            (down @ part.reshape(down.shape[1], -1) @ across.T).astype(np.float32)
            for part in np.split(solved[:count], 2)
        )
        least = 0.15 * max(float(np.median(contrast[at])), 1e-3)
        bent, skewed = np.clip(self.curve + solved[count : count + 2], -0.9, 0.9).tolist()
        plates = self.plates + complex(*solved[count + 2 : count + 4])
        blur = self.blur * math.sqrt(1 + float(np.clip(solved[-2], -0.5, 1)))
        return replace(
            self,
            floor=floor,
            contrast=np.maximum(contrast, least),
            blur=float(np.clip(blur, 0.5 * photo.blur, 2.5 * photo.blur)),
            fading=float(np.clip(self.fading + 0.01 * solved[-1], 0, 0.2)),
            curve=(bent, skewed),
            plates=plates / max(abs(plates) / 0.5, 1),
        )

    @classmethod
    def first(cls, photo: RectifiedPhoto, usable: Bools) -> "Lighting":
        """Return even lighting, from the darkest and the brightest of the usable pixels."""
        low, high = np.quantile(photo.light[usable], [0.03, 0.97]).tolist()
        even = np.ones_like(photo.light)
        return cls(photo.polariscope, low * even, max(high - low, 1e-3) * even, photo.blur)
