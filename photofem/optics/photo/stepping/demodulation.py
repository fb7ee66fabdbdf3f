"""From a set of phase-stepped photographs to its signals at each pixel. No model takes part."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from photofem.core.arrays import Bools, Floats
from photofem.core.errors import InputError
from photofem.optics.photo.photograph import Photograph
from photofem.optics.photo.stepping.exposures import Exposures, find_exposures
from photofem.optics.photo.stepping.sequences import CIRCULAR_PAIRS, StepSignals

_LONGEST_SIDE = 1600  # Larger pictures are averaged down, since ten are held at once.
_CLIPPED = 0.985  # A value above this counts as saturated.
_LUMA = np.array([0.3, 0.59, 0.11], np.float32)  # What JPEG keeps at full resolution.
_SAMPLES = 2000  # Pixels from which the camera's response is fitted.
_WHITE = (
    "phase stepping needs light of one colour. The green channel of this white light was used, "
    "and its wavelength is known only to 3%."
)


@dataclass(frozen=True, eq=False)
class SteppedSet:
    """What a set of pictures shows at each of its pixels."""

    signals: StepSignals
    exposures: Exposures
    clipped: Bools
    """Where too many of the pictures are saturated to make up for them."""
    binning: int
    white: bool
    warnings: tuple[str, ...]

    @property
    def hidden_error(self) -> float:
        """The standard uncertainty, in fringes, from errors of the optics that no identity shows.

        Plates that miss a quarter wave by 10% move the six-step order by up to 0.025. In the
        ten-step sequence that cancels, unless a picture is left out.
        """
        return 0.006 if self.signals.plane is not None and not self.exposures.left_out else 0.015

    @property
    def dark_field(self) -> Photograph:
        """The picture of a dark-field circular polariscope, in linear light."""
        light = (self.exposures.contrast * self.signals.mean - self.signals.cosine).clip(0)
        grey = (0.9 * light / np.quantile(light[::3, ::3], 0.999)).clip(0, 0.97)
        return Photograph(np.dstack([grey.astype(np.float32)] * 3), self.binning)


def demodulate(photographs: Iterable[Photograph]) -> SteppedSet:
    """Combine the six or ten pictures of a sequence. They are read one at a time."""
    reduced = [photograph.reduced(_LONGEST_SIDE) for photograph in photographs]
    pictures = [one.rgb for one in reduced]
    if len({(one.rgb.shape, one.binning) for one in reduced}) > 1:
        raise InputError(
            "the pictures of this set differ in size. Take them all from one place, and crop them "
            "alike or not at all."
        )
    mix, white = _channels(np.array([rgb[::5, ::5] for rgb in pictures], np.float32))
    values = np.array([rgb @ mix for rgb in pictures])
    saturated = np.array([(rgb[..., mix > 0] > _CLIPPED).any(axis=-1) for rgb in pictures])
    warnings = [_WHITE] * white
    if len(values) == 10 and _fields_are_exchanged(values):
        values[[4, 5]], saturated[[4, 5]] = values[[5, 4]], saturated[[5, 4]]
        warnings.append(
            "picture 5 is the dark field and 6 the light field, so they were exchanged."
        )
    exposures = find_exposures(*_samples(values, saturated))
    warnings += [
        f"picture {k + 1} does not fit the sequence, and was left out. Check its settings against "
        "docs/jobs/phase-stepping.md."
        for k in exposures.left_out
    ]
    weights = exposures.weights[:, None, None] * np.where(saturated, np.float32(1e-3), 1)
    signals = StepSignals.of(exposures.light(values), weights).aligned(exposures.contrast)
    sound = [(weights[a] == 1) * 1 + (weights[b] == 1) for a, b in CIRCULAR_PAIRS]
    clipped = (np.min(sound, axis=0) == 0) | (np.max(sound, axis=0) < 2)
    return SteppedSet(signals, exposures, clipped, reduced[0].binning, white, tuple(warnings))


def _channels(rgb: Floats) -> tuple[Floats, bool]:
    """Return the weight of each colour channel, and whether the light is white."""
    change = (rgb - rgb.mean(axis=0)).reshape(-1, 3)
    products = change.T @ change
    swing = np.sqrt(np.diag(products)) + 1e-9
    # In one colour all channels rise and fall together, and seldom are red and blue both strong.
    if swing.min() > 0.6 * swing.max() and products[0, 2] < 0.99 * swing[0] * swing[2]:
        return np.array([0, 1, 0], np.float32), True
    clipped = np.where(swing > 0.25 * swing.max(), (rgb > _CLIPPED).mean(axis=(0, 1, 2)), 1)
    mix = _LUMA * (clipped <= clipped.min() + 0.005)
    return mix / mix.sum(), False


def _fields_are_exchanged(values: Floats) -> bool:
    """Whether the fifth of ten pictures, and not the sixth, is like the plane dark fields."""
    few = values[:, ::4, ::4].reshape(10, -1)
    lit = few[4] + few[5] > 0.5 * np.quantile(few[4] + few[5], 0.9)
    few = few[:, lit] / (few[4:, lit].sum(axis=0) + 1e-9)
    plane = few[:4].sum(axis=0)
    return bool(lit.any() and (plane - plane.mean()) @ (few[4] - few[5]) > 0)


def _samples(values: Floats, saturated: Bools) -> tuple[Floats, Floats]:
    """Return the values (steps, pixels) and the crowding at lit pixels of every phase."""
    smooth = ndimage.uniform_filter(values, (1, 3, 3))
    swing = smooth.std(axis=0)
    lit = swing > max(0.3 * np.quantile(swing[::3, ::3], 0.98), 0.01)
    chosen = np.flatnonzero(ndimage.minimum_filter(lit & ~saturated.any(axis=0), 5))
    if len(chosen) < _SAMPLES:
        raise InputError(
            "too little of this set changes from step to step without being "
            "saturated. Give one picture of each setting, exposed so that the light field is not "
            "white."
        )
    light, dark = smooth[-6], smooth[-5]
    phase = dark / (light + dark + 1e-9)
    steepness = sum(change**2 for picture in smooth[-6:] for change in np.gradient(picture))
    crowding = np.sqrt(steepness / (6 * smooth[-6:].var(axis=0) + 1e-9)).ravel()
    phase, slope = phase.ravel()[chosen], crowding[chosen]
    # The empty field has one phase and may fill most of the picture, so phases get equal shares.
    low, high = np.quantile(phase, [0.002, 0.998])
    kinds = np.digitize(phase, np.linspace(low, high, 9)[1:-1])
    random, picked = np.random.default_rng(0), []
    for kind in np.unique(kinds):
        among = kinds == kind
        broad = chosen[among][slope[among] <= np.quantile(slope[among], 0.6)]
        picked.append(random.choice(broad, min(len(broad), _SAMPLES // 8), replace=False))
    pixels = random.permutation(np.concatenate(picked))
    return smooth.reshape(len(values), -1)[:, pixels].astype(float), crowding[pixels]
