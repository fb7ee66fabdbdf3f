"""The camera's response and each picture's exposure, from the identities that a set must obey."""

from dataclasses import dataclass
from itertools import combinations
from operator import attrgetter

import numpy as np
from scipy.optimize import least_squares

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.optics.photo.stepping.sequences import CIRCULAR_PAIRS, StepSignals

# Errors in an identity, over the fringes' amplitude.
_SOUND = 0.06  # What plates 10% off and angles 1° off can make. Above it, a fault is sought.
_OBEYED = 0.14  # Above it, the set is refused.
_CLEARLY = 1.2  # By this ratio, leaving out the faulty pictures must beat leaving out others.
_FEW = 300  # Pixels on which each choice of faulty pictures is tried.

# Each of `Exposures.numbers`: where the search starts, its bounds, and its usual spread.
_UNKNOWNS = [
    (1.8, 0.7, 4.0, 1.0),  # gamma
    (0.03, 0.0, 0.3, 0.05),  # toe
    (0.0, -0.5, 1.5, 0.05),  # shoulder
    (0.85, 0.3, 1.05, 1.0),  # contrast
    (0.0, -0.3, 0.3, 0.1),  # the first plate's error, as it shows in steps 7 and 9
    (0.0, -0.3, 0.3, 0.1),  # and in steps 8 and 10
    (1.0, 0.0, 6.0, 2.0),  # blur
]
_GAIN = (0.0, -1.2, 1.2, 0.3)  # The logarithm of one picture's gain.


@dataclass(frozen=True)
class Exposures:
    """How the values of a set's pictures, 0 to 1, become light on one scale."""

    numbers: Floats
    """Gamma, toe, shoulder, contrast, two errors of the first plate, blur, and the log gains."""
    left_out: tuple[int, ...] = ()
    """The pictures, counted from 0, that are not used."""
    error: float = 0.0
    """The root-mean-square error of the worst identity, over the fringes' amplitude."""

    @property
    def contrast(self) -> float:
        """B over A, where the fringes are broad."""
        return float(self.numbers[3])

    @property
    def weights(self) -> Floats:
        """1 for each picture that is used, and otherwise 0."""
        return np.array([k not in self.left_out for k in range(len(self.numbers) - 7)], np.float32)

    def light(self, values: Floats) -> Floats:
        """Return the light of values v (steps, ...), by a power law with a toe and a shoulder.

        light = gain·((v + toe)/(1 + toe))^gamma·exp(shoulder·v⁴)
        """
        gamma, toe, shoulder = self.numbers[:3].tolist()
        gains = self.numbers[7:].astype(values.dtype).reshape(-1, *[1] * (values.ndim - 1))
        logarithm = gamma * np.log((values + toe + 1e-6) / (1 + toe))
        light: Floats = np.exp(logarithm + shoulder * np.square(np.square(values)) + gains)
        if len(light) == 10 and min(self.left_out, default=6) >= 6:
            # A plate that misses a quarter wave lets plane-polarised light through. It adds alike
            # to both pictures of a pair, and the plane steps show how much.
            along, across = self.numbers[4:6].tolist()
            light[[6, 8]] -= along * ((light[4] + light[5]) / 2 - light[0])
            light[[7, 9]] -= across * (light[3] - light[1]) / 2
        return light

    def misses(self, values: Floats, crowding: Floats) -> Floats:
        """Return each identity's error at each pixel, over the fringes' amplitude."""
        signals = StepSignals.of(self.light(values), self.weights)
        # The amplitude is taken from how the signals vary, so that no gain can shrink the errors
        # by hiding a signal.
        typical = 1.4 * min(
            np.std(signals.cosine / signals.mean), np.std(signals.sine / signals.mean)
        )
        misses = signals.misses(self.contrast, np.exp(-self.numbers[6] * crowding**2))
        if not self.left_out:
            # A broad spectrum fades the high orders, which does no harm while all pairs are whole.
            misses[0] = np.maximum(misses[0], 0.3 * misses[0])
        return np.asarray(misses / (signals.mean * typical + 1e-12))


def find_exposures(values: Floats, crowding: Floats) -> Exposures:
    """Fit the values (steps, pixels) of a set, leaving out pictures that break its identities.

    `crowding` is how fast the fringes change at each pixel, in about radians per pixel. One of
    six may be left out, or two of ten, if it is clear which they are.
    """
    whole = _fitted(values, crowding, ())
    if whole.error < _SOUND:
        return whole
    best, steps = whole, len(values)
    for count in range(1, 3 if steps == 10 else 2):
        trials = [
            _fitted(values[:, :_FEW], crowding[:_FEW], out, 8) for out in _dispensable(steps, count)
        ]
        likely = sorted(trials, key=attrgetter("error"))[:3]
        fits = (_fitted(values, crowding, trial.left_out) for trial in likely)
        first, second, _ = sorted(fits, key=attrgetter("error"))
        if _CLEARLY * first.error < min(second.error, best.error):
            best = first
        if best.error < _SOUND:
            break
    if best.error < _OBEYED:
        return best
    name = "ten" if steps == 10 else "six"
    raise InputError(
        f"this is not a {name}-step set. Each of its pairs must add up to the same light, and the "
        f"pictures miss such identities by {whole.error:.0%} of the "
        f"fringes' amplitude, where {_OBEYED:.0%} is allowed. Check their order and the settings "
        "against docs/jobs/phase-stepping.md, that the light is of one colour, and that "
        "neither the "
        "camera nor the load moved."
    )


def _dispensable(steps: int, count: int) -> list[tuple[int, ...]]:
    """Return the choices of pictures without which every signal can still be found."""
    groups = [{a % steps, b % steps} for a, b in CIRCULAR_PAIRS] + [set(range(steps - 6))]
    choices = combinations(range(steps), count)
    return [out for out in choices if all(len(group.intersection(out)) < 2 for group in groups)]


def _fitted(
    values: Floats, crowding: Floats, left_out: tuple[int, ...], rounds: int = 25
) -> Exposures:
    start, low, high, spread = np.transpose(_UNKNOWNS + [_GAIN] * len(values))

    def residuals(numbers: Floats) -> Floats:
        misses = Exposures(numbers, left_out).misses(values, crowding).ravel()
        # Large errors, at scratches and edges, count by their size and not by its square.
        tamed = misses / np.sqrt(np.sqrt(1 + (misses / 0.05) ** 2))
        return np.concatenate([tamed, 0.02 * (numbers - start) / spread])

    fit = least_squares(
        residuals, start, bounds=(low, high), x_scale=spread, ftol=1e-3, max_nfev=rounds
    )
    misses = Exposures(fit.x, left_out).misses(values, crowding)
    # Of a normal distribution, 87% lies within 1.5 standard deviations.
    return Exposures(fit.x, left_out, float(np.quantile(abs(misses), 0.87, axis=1).max() / 1.5))
