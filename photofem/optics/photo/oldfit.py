"""How well a photograph matches computed fringes, and the scale that matches best.

The photograph is modelled as a(x, y) + b(x, y)·I + c·I², where I is the computed intensity with
every order multiplied by the scale and blurred, a and b are smooth (uneven light), and c allows
for the camera's tone curve. The linear terms are eliminated by least squares.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.optimize import least_squares

from photofem.core.arrays import Bools, Floats
from photofem.core.errors import InputError
from photofem.optics.photo.photograph import Photograph
from photofem.optics.photo.registration import Registration
from photofem.optics.polariscope.bench import Complexes, Polariscope
from photofem.optics.polariscope.fringe_map import FringeMap

GOOD_SCORE, FAIR_SCORE = 0.85, 0.65

_SAMPLES = 16000
_NUDGE = 0.02  # The most that the registration may be corrected, as a share of the part's radius.
_HIGHEST, _STEP = 40.0, 0.04  # The search's end and step, in the order at the 90th percentile.
_COUNTABLE = 0.75  # With less at the 99th percentile, brightness passes for load.
_TILES = 6
_METHOD = 0.002  # The relative uncertainty allowed for the simple model of blur and lighting.


@dataclass(frozen=True)
class PhotoFit:
    """The outcome. `score` is the correlation of the two fringe patterns, from 0 to 1."""

    score: float
    scale: float
    uncertainty: float
    """Of the scale; standard, and zero if the scale was held."""
    rival: float | None
    """Another scale that fits nearly as well, if there is one."""
    registration: Registration
    countable: bool = False
    """Whether the pattern reaches far enough toward its first dark fringe to fix a scale."""

    @property
    def quality(self) -> str:
        """The score in a word: good, fair or poor."""
        if self.score < FAIR_SCORE:
            return "poor"
        return "good" if self.score >= GOOD_SCORE else "fair"

    @property
    def determined(self) -> bool:
        """Whether the photograph fixes the scale."""
        clear = self.countable and self.rival is None and self.uncertainty < 0.1 * self.scale
        return clear and self.quality != "poor"


@dataclass(frozen=True)
class _Samples:
    """Pixels of the model, away from its edge, to be held against the photograph."""

    polariscope: Polariscope
    w: Complexes
    crowding: Floats
    places: Floats
    """Positions from -1 to 1 across the part."""

    def pattern(self, scale: float, blur: float) -> Floats:
        """Return the intensity after a Gaussian blur of `blur` pixels."""
        density = self.crowding * scale * self.polariscope.order_ratio
        visibility = np.exp(-2 * (math.pi * blur * density) ** 2)
        light = self.polariscope.transmitted(self.w * scale, visibility)
        return light[:, light.shape[1] // 2]

    def smooth(self, degree: int) -> Floats:
        """Return the polynomials up to a total degree."""
        x, y = self.places.T
        terms: Floats = np.polynomial.legendre.legvander2d(x, y, [degree, degree])
        return terms[:, np.add.outer(range(degree + 1), range(degree + 1)).ravel() <= degree]

    def lighting(self) -> Floats:
        """Return an orthonormal basis of all that is not fringes: uneven light and isoclinics."""
        unresolved = self.polariscope.transmitted(self.w, 0.0)[:, :1]
        terms = np.hstack([self.smooth(3), self.smooth(2) * unresolved])
        basis, sizes, _ = np.linalg.svd(terms, full_matrices=False)
        return np.asarray(basis[:, sizes > 1e-5 * sizes[0]])


def _without(basis: Floats, values: Floats) -> Floats:
    return values - basis @ (basis.T @ values)


def fit_photograph(
    photograph: Photograph,
    registration: Registration,
    fringes: FringeMap,
    polariscope: Polariscope,
    *,
    fit_scale: bool,
) -> PhotoFit:
    """Score a photograph against a map of about its own resolution, or coarser.

    The blur and a small correction of the registration are always fitted; the scale on request.
    """
    rows, columns = np.nonzero(_usable(photograph, registration, fringes))
    if len(rows) < 400:
        raise InputError(
            "point: hardly any of the model falls inside the photograph. Check the point pairs; "
            "pixels count from the top left, column first."
        )
    chosen = np.random.default_rng(0).permutation(len(rows))[:_SAMPLES]
    rows, columns = rows[chosen], columns[chosen]
    points = fringes.grid.to_points(np.column_stack([columns, rows]) + 0.0)
    centre, half = (points.max(axis=0) + points.min(axis=0)) / 2, np.ptp(points, axis=0) / 2
    samples = _Samples(
        polariscope,
        fringes.w[rows, columns].astype(complex),
        fringes.crowding[rows, columns].astype(float),
        (points - centre) / np.maximum(half, fringes.grid.pitch),
    )
    pixel = registration.magnifications(centre).mean() * fringes.grid.pitch / photograph.binning
    image = ndimage.gaussian_filter(
        photograph.brightness(white=polariscope.white), max(pixel, 1.0), output=float
    )
    lighting, contrast = samples.lighting(), samples.smooth(2)

    def nudged(by: Floats) -> Registration:
        linear = np.array([[1 + by[2], -by[3]], [by[3], 1 + by[2]]])
        shift = centre - linear @ centre + by[:2] * half.max()
        change = np.vstack([np.column_stack([linear, shift]), [0, 0, 1]])
        return replace(registration, matrix=registration.matrix @ change)

    def measured(by: Floats) -> Floats:
        where = photograph.index(nudged(by)(points))
        return _without(lighting, ndimage.map_coordinates(image, where, order=1, mode="nearest"))

    as_registered = measured(np.zeros(4))
    if as_registered.std() < 1e-6 or not samples.w.any():
        return PhotoFit(0.0, 1.0, math.inf if fit_scale else 0.0, None, registration)

    def refined(start: float) -> PhotoFit:
        """Fit shift (2), zoom, turn, blur and the logarithm of the scale over `start`."""

        def pattern(unknowns: Floats) -> Floats:
            return samples.pattern(start * math.exp(unknowns[5:].sum()), unknowns[4])

        def residuals(unknowns: Floats) -> Floats:
            light, seen = pattern(unknowns)[:, None], measured(unknowns[:4])
            terms = _without(lighting, np.hstack([contrast * light, light**2]))
            weights = np.linalg.lstsq(terms.T @ terms, terms.T @ seen, rcond=1e-12)[0]
            return np.asarray((seen - terms @ weights) / np.linalg.norm(seen))

        guess, low, high = np.array(
            [(0, -_NUDGE, _NUDGE)] * 4 + [(1.5, 0.5, 12)] + [(0, -0.3, 0.3)] * fit_scale
        ).T
        best = least_squares(
            residuals, guess, bounds=(low, high), x_scale=high - low, ftol=1e-4, max_nfev=20
        )
        # The score allows one contrast and no tone curve, so that a negative does not match.
        light, seen = _without(lighting, pattern(best.x)), measured(best.x[:4])
        score = float(light @ seen / (np.linalg.norm(light) * np.linalg.norm(seen) + 1e-30))
        scale, spread = start * math.exp(best.x[5:].sum()), 0.0
        if fit_scale:
            spread = math.hypot(_jackknife(best.jac, best.fun, samples.places), _METHOD)
        countable = bool(scale * np.percentile(np.abs(samples.w), 99) >= _COUNTABLE)
        return PhotoFit(max(score, 0.0), scale, scale * spread, None, nudged(best.x[:4]), countable)

    starts = _search(samples, lighting, as_registered) if fit_scale else [1.0]
    first, *others = sorted(map(refined, starts), key=lambda fit: -fit.score)
    for other in others:
        distinct = abs(other.scale - first.scale) > 2 * first.uncertainty
        if distinct and other.score > 0.92 * first.score:
            return replace(first, rival=other.scale)
    return first


def _usable(photograph: Photograph, registration: Registration, fringes: FringeMap) -> Bools:
    """Mark the pixels inside the photograph and clear of the edge, where shadows lie."""
    row, column = photograph.index(registration(fringes.grid.centres()))
    height, width = photograph.rgb.shape[:2]
    inside = (row >= 0) & (row <= height - 1) & (column >= 0) & (column <= width - 1)
    depth = ndimage.distance_transform_edt(np.pad(inside & (fringes.coverage > 0.99), 1))
    return np.asarray(depth[1:-1, 1:-1] > max(2.0, 0.05 * depth.max()))


def _search(samples: _Samples, lighting: Floats, seen: Floats) -> list[float]:
    """Try every scale that gives a countable pattern. Return the few worth refining."""
    orders = np.abs(samples.w)
    usual, high = np.percentile(orders[orders > 0], [90, 99])
    faint = np.geomspace(0.4 * _COUNTABLE / high, 1 / usual, 80, endpoint=False)
    scales = np.concatenate([faint, np.arange(1, _HIGHEST, _STEP) / usual])
    scores = np.empty(len(scales))
    for index, scale in enumerate(scales):
        pattern = samples.pattern(scale, 1.5)
        fringed = pattern @ pattern - np.sum((pattern @ lighting) ** 2)
        scores[index] = pattern @ seen / math.sqrt(max(float(fringed), 1e-9))
    peaks = np.flatnonzero(scores == ndimage.maximum_filter1d(scores, 9))
    first, *others = peaks[np.argsort(-scores[peaks])][:3]
    close = [peak for peak in others if scores[peak] > 0.7 * scores[first]]
    return [float(scales[peak]) for peak in (first, *close)]


def _jackknife(jacobian: Floats, residuals: Floats, places: Floats) -> float:
    """Return the standard uncertainty of the last unknown, by leaving out one tile at a time.

    Neighbouring pixels share their errors, so counting each as a reading would promise too much.
    """
    cells = np.minimum((places + 1) / 2 * _TILES, _TILES - 1).astype(int) @ [_TILES, 1]
    shifts = [
        np.linalg.lstsq(jacobian[cells != cell], residuals[cells != cell])[0][-1]
        for cell in np.unique(cells)
    ]
    return float(np.std(shifts) * math.sqrt(len(shifts) - 1))
