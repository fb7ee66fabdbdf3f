"""The six-step and the ten-step sequence, and what their pictures say of each pixel.

With retardation δ = 2π·n and isoclinic angle θ, the six circular steps come in three pairs,

    I = A ± B·cos δ,    I = A ± B·sin δ·cos 2θ,    I = A ± B·sin δ·sin 2θ,

and the four plane steps that open the ten-step sequence come in two,

    I = M ± B·sin²(δ/2)·cos 4θ,    I = M ± B·sin²(δ/2)·sin 4θ,    M = A - B + B·sin²(δ/2).

There are more pictures than unknowns, so a set must obey identities. They give the camera's
response and each exposure, and they show a picture that was taken at a wrong setting.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.optics.polariscope.bench import Complexes

_COUNTS = {"six": 6, "ten": 10}

# Each pair as (the picture with the plus sign, the one with the minus sign). The circular ones are
# counted from the end, so that they serve both sequences.
CIRCULAR_PAIRS = ((-6, -5), (-3, -1), (-2, -4))
PLANE_PAIRS = ((2, 0), (3, 1))


def in_sets(paths: Sequence[Path], steps: object) -> list[Sequence[Path]]:
    """Divide pictures into sets. Refuse an unknown sequence, or a wrong number of pictures."""
    if not isinstance(steps, str) or steps not in _COUNTS:
        raise InputError(f"--steps {steps}: give six or ten.")
    count = _COUNTS[steps]
    if len(paths) % count:
        other = [f", or use --steps {name}" for name, n in _COUNTS.items() if n == len(paths)]
        raise InputError(
            f"--steps {steps}: a set has {count} pictures, not {len(paths)}. Give them all, in the "
            f"order of docs/jobs/phase-stepping.md{''.join(other)}."
        )
    return [paths[start : start + count] for start in range(0, len(paths), count)]


@dataclass(frozen=True)
class StepSignals:
    """The terms of the equations above at each pixel.

    >>> delta, theta = 2.0, 0.3
    >>> c, (x, y) = np.cos(delta), np.sin(delta) * np.array([np.cos(2 * theta), np.sin(2 * theta)])
    >>> found = StepSignals.of(1 + np.array([c, -c, -y, x, y, -x]), np.ones(6))
    >>> np.round([np.arctan2(abs(found.sine), found.cosine), np.angle(found.sine) / 2], 6)
    array([2. , 0.3])
    """

    mean: Floats
    """A."""
    cosine: Floats
    """B·cos δ."""
    sine: Complexes
    """B·sin δ·exp(2iθ)."""
    plane_mean: Floats | None
    """M."""
    plane: Complexes | None
    """B·sin²(δ/2)·exp(4iθ)."""
    imbalance: list[Floats]
    """By how much the mean of each pair misses A or M."""

    @classmethod
    def of(cls, light: Floats, weights: Floats) -> "StepSignals":
        """Combine linear pictures (steps, ...). One of no weight is made up from its partner."""
        mean, (cosine, x, y), imbalance = _paired(light, weights, CIRCULAR_PAIRS)
        if len(light) == 6:
            return cls(mean, cosine, x + 1j * y, None, None, imbalance)
        plane_mean, (u, v), more = _paired(light, weights, PLANE_PAIRS)
        return cls(mean, cosine, x + 1j * y, plane_mean, u + 1j * v, imbalance + more)

    @cached_property
    def amplitude(self) -> Floats:
        """B, less what blur takes from it where the fringes are dense."""
        return np.asarray(np.sqrt(self.cosine**2 + self.sine.real**2 + self.sine.imag**2) + 1e-9)

    def _plane_misses(self, contrast: float) -> tuple[Complexes, Complexes]:
        """Return how far the plane steps' θ is from the others', as it stands and reversed."""
        assert self.plane is not None
        full = contrast * self.mean + 1e-9
        weight, wanted = (
            abs(self.sine / full) ** 2,
            (self.sine / full) ** 2 * (full - self.cosine) / 2,
        )
        return weight * self.plane - wanted, weight * self.plane.conj() - wanted

    def aligned(self, contrast: float) -> "StepSignals":
        """Return the signals with θ counted in one sense, that of the circular steps."""
        if self.plane is None:
            return self
        kept, turned = (abs(miss).sum() for miss in self._plane_misses(contrast))
        return self if kept <= turned else replace(self, plane=self.plane.conj())

    def misses(self, contrast: float, sharpness: Floats) -> Floats:
        """Return each identity's error, if B is `contrast` times A and blur leaves `sharpness`.

        The first is that of the amplitude.
        """
        full = contrast * self.mean
        found = [(self.amplitude - sharpness * full) / 2, *self.imbalance]
        if self.plane_mean is not None:
            turned = min(self._plane_misses(contrast), key=lambda miss: abs(miss).sum()) / 2
            level = self.plane_mean - self.mean + (full + self.cosine) / 2
            found += [level, turned.real, turned.imag]
        return np.array(found)


def _paired(
    light: Floats, weights: Floats, pairs: tuple[tuple[int, int], ...]
) -> tuple[Floats, list[Floats], list[Floats]]:
    """Return the mean that the pairs share, each pair's signal, and each pair's error."""
    shares = [weights[a] * weights[b] for a, b in pairs]
    means = [(light[a] + light[b]) / 2 for a, b in pairs]
    mean = np.asarray(sum(s * m for s, m in zip(shares, means, strict=True)) / sum(shares))
    signals = [
        (weights[a] * (light[a] - mean) + weights[b] * (mean - light[b]))
        / (weights[a] + weights[b])
        for a, b in pairs
    ]
    return mean, signals, [s * (m - mean) for s, m in zip(shares, means, strict=True)]
