"""Fit the pose and the light together, to the edges and the fringes, by robust least squares.

    cost = Σ share·4·ln(1 + (r/2σ)²) + Σ ((x - prior mean)/prior sd)²

The first sum is Cauchy's loss over the residuals r of the sampled pixels and of the edge marks, and
the second runs over the unknowns x. Neighbouring pixels share their errors, so the shares of all
the pixels add up to a few dozen independent values, and those of the marks to some more. σ is the
scatter that the fit leaves in each kind. Where the model is wrong the fringes scatter widely, and
the edges then hold the pose alone.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from photofem.core.arrays import Floats
from photofem.optics.photo.homography import project
from photofem.optics.photo.images import sample
from photofem.optics.photo.match import light
from photofem.optics.photo.match.edge_marks import EdgeMarks
from photofem.optics.photo.match.working_picture import SampledCells, WorkingPicture
from photofem.optics.photo.search.pose import PoseFreedom

# The unknowns: eight changes of the pose, how far inside the outline the edges show, and the light.
_INSET, _LIGHT = 8, 9
_FACTOR, _OFFSET = _LIGHT + light.FACTOR, _LIGHT + light.OFFSET
_PIXELS_WORTH, _MARKS_WORTH = 40, 80  # In independent values.
_DRIFT = 0.05  # How far the pose may go from the search's, as a share of the part's radius.
_OBLIQUE = 0.01  # The usual stretch and perspective.


@dataclass(frozen=True)
class FitState:
    """A pose in working pixels, the unknowns of `light`, and the field: see `light.field_of`."""

    pose: Floats
    light: Floats
    sign: int
    inset: float = 0.0

    @property
    def factor(self) -> float:
        """The picture's orders over the model's."""
        return math.exp(self.light[light.FACTOR])


@dataclass(frozen=True)
class FitUncertainty:
    """What a fit leaves uncertain."""

    factor: float
    """The relative standard uncertainty."""
    per_offset: float
    """The factor's relative change for each fringe added to all orders."""
    offset: float
    """The constant that the fit would add to all orders, if it were free to."""
    poses: Floats
    """Independent changes of the pose, each of one standard uncertainty."""


class PictureFit:
    """The least-squares problem of one picture."""

    def __init__(
        self, working: WorkingPicture, start: FitState, samples: SampledCells, edges: EdgeMarks
    ) -> None:
        self.working, self.start, self.samples, self.edges = working, start, samples, edges
        self.freedom = PoseFreedom(samples.points)
        inset = 0.6 + 0.003 * working.size  # Pixels: how wide an edge's shadow may be.
        self._prior_sd = np.concatenate([[_DRIFT] * 4 + [_OBLIQUE] * 4, [inset], light.PRIOR_SD])
        self._prior_mean = np.concatenate(
            [np.zeros(4), -self.freedom.obliqueness(start.pose), [0], light.PRIOR_MEAN]
        )
        self._prior_mean[[_FACTOR, _OFFSET]] = start.light[[light.FACTOR, light.OFFSET]]
        self.x = np.concatenate([np.zeros(8), [start.inset], start.light])

    def hold(self, unknowns: list[int], *, pose: bool) -> None:
        """Keep these unknowns of the light as they start, and the pose too if asked."""
        held = np.array([*range(_LIGHT * pose), *(_LIGHT + index for index in unknowns)], int)
        self._prior_mean[held], self._prior_sd[held] = self.x[held], 1e-6

    def _state(self, x: Floats) -> FitState:
        return replace(
            self.start,
            pose=self.freedom.moved(self.start.pose, x[:8]),
            light=x[_LIGHT:],
            inset=float(x[_INSET]),
        )

    def _residuals(self, x: Floats) -> tuple[Floats, Floats]:
        now = self._state(x)
        fringes = light.recorded(now.light, self.samples, now.sign, self.working)
        fringes = fringes - self.working.values(now.pose, self.samples.points)
        return fringes, self.edges.misses(now.pose) - now.inset

    def _jacobian(self, x: Floats) -> Floats:
        now, count = self._state(x), len(self.edges.points)
        edges = np.vstack(
            [
                self.edges.derivatives(self.freedom, now.pose),
                -np.ones(count),
                np.zeros((len(now.light), count)),
            ]
        )
        points = self.samples.points
        _, by_x, by_y = sample(self.working.with_gradients, *project(now.pose, points)).T
        u, v = self.freedom.velocities(now.pose, points)
        rows = light.derivatives(now.light, self.samples, now.sign, self.working)
        return np.hstack([np.vstack([-u * by_x - v * by_y, np.zeros(len(points)), rows]), edges])

    def _deviations(self, fringes: Floats, edges: Floats) -> tuple[Floats, Floats]:
        """Return each residual's σ and its share, as in the cost above."""
        # Where picture and model are both saturated they agree for nothing.
        telling = np.abs(fringes[np.abs(fringes) > 0.004 * self.working.span])
        scatter = 0.9 * float(np.quantile(telling, 0.8)) if len(telling) else 0.0
        miss = 1.5 * float(np.median(np.abs(edges))) if len(edges) else 0.0
        sizes = [max(scatter, 0.015 * self.working.span), max(miss, 0.35)]
        # A model that is far out in one place is a little out all round it.
        trust = min(sizes[0] ** 2 * len(fringes) / float(fringes @ fringes + 1e-12), 1.0)
        worth = [_PIXELS_WORTH * math.sqrt(trust), _MARKS_WORTH * min(2 * self.edges.marked, 1)]
        counts = [len(fringes), len(edges)]
        return np.repeat(sizes, counts), np.repeat(worth / np.maximum(counts, 1), counts)

    def _weights(self, residuals: Floats, sizes: Floats, shares: Floats) -> Floats:
        return np.asarray(shares / (sizes**2 + (residuals / 2) ** 2))  # Cauchy's

    def solve(self, rounds: int) -> FitState:
        """Take Levenberg-Marquardt steps, and return where they end."""
        x, damping, prior = self.x, 1e-3, self._prior_sd**-2.0
        low, high = (
            np.concatenate([[side * np.inf] * _LIGHT, bound])
            for side, bound in ((-1, light.LOWEST), (1, light.HIGHEST))
        )
        parts = self._residuals(x)
        for _ in range(rounds):
            residuals, (sizes, shares) = np.concatenate(parts), self._deviations(*parts)

            def cost(
                x: Floats, residuals: Floats, sizes: Floats = sizes, shares: Floats = shares
            ) -> float:
                misfit = 4 * shares @ np.log1p((residuals / (2 * sizes)) ** 2)
                return float(misfit + prior @ (x - self._prior_mean) ** 2)

            jacobian, before = self._jacobian(x), cost(x, residuals)
            weighted = jacobian * self._weights(residuals, sizes, shares)
            normal = weighted @ jacobian.T + np.diag(prior)
            slope = weighted @ residuals + prior * (x - self._prior_mean)
            free = ~(((x <= low) & (slope > 0)) | ((x >= high) & (slope < 0)))
            normal, step = normal[np.ix_(free, free)], np.zeros_like(x)
            for _ in range(6):
                step[free] = np.linalg.solve(
                    normal + damping * np.diag(np.diag(normal)), -slope[free]
                )
                # Reweighting and a rough picture both make the step too short.
                trials = [np.clip(x + stretch * step, low, high) for stretch in (1, 2.2)]
                tried = [(one, self._residuals(one)) for one in trials]
                costs = [cost(one, np.concatenate(left)) for one, left in tried]
                if min(costs) < before:
                    (x, parts), damping = tried[int(np.argmin(costs))], damping / 5
                    break
                damping = max(10 * damping, 1e-3)
            if before - min(costs) < 0.02:
                break
        self.x = x
        return self._state(x)

    @cached_property
    def uncertainty(self) -> FitUncertainty:
        """The uncertainties, by a block jackknife: one tile of the part is left out at a time.

        With the normal matrix N, the priors' precision P, and the step δ that leaving out a tile
        would cause, the covariance is 4·Σ δ·δᵀ + N⁻¹·P·N⁻¹.
        """
        parts, jacobian = self._residuals(self.x), self._jacobian(self.x)
        residuals, (sizes, shares) = np.concatenate(parts), self._deviations(*parts)
        weighted, prior = jacobian * self._weights(residuals, sizes, shares), self._prior_sd**-2.0
        normal = weighted @ jacobian.T + np.diag(prior)
        tiles = self.working.tiles(np.vstack([self.samples.points, self.edges.points]))
        shifts = np.zeros((0, len(self.x)))
        for tile in np.unique(tiles):
            own = weighted[:, tiles == tile]
            rest = normal - own @ jacobian[:, tiles == tile].T
            shifts = np.vstack([shifts, np.linalg.solve(rest, own @ residuals[tiles == tile])])
        inverse = np.linalg.inv(normal)
        # Reweighted steps are about half as long as the true ones.
        covariance = 4 * shifts.T @ shifts + (inverse * prior) @ inverse
        variances, axes = np.linalg.eigh(covariance[:8, :8])
        now = self._state(self.x).pose
        poses = self.freedom.moved(now, (axes * np.sqrt(variances.clip(0))).T) - now
        # The offset was held. One step with it free, to ±0.2 fringe, shows what it would do.
        normal[_OFFSET, _OFFSET] += 0.2**-2 - prior[_OFFSET]
        response = np.linalg.inv(normal)[_OFFSET]
        offset = -2 * response[_OFFSET] * (weighted[_OFFSET] @ residuals)
        return FitUncertainty(
            math.sqrt(covariance[_FACTOR, _FACTOR]),
            float(response[_FACTOR] / response[_OFFSET]),
            float(offset),
            poses,
        )


def score(
    working: WorkingPicture, found: FitState, samples: SampledCells, *, isoclinics: bool = False
) -> float:
    """Return the correlation of picture and fit, once smooth light and isoclinics are taken out."""
    terms = samples.polynomials
    if not isoclinics and light.plane_angle(found.light) is not None:
        terms = np.vstack([terms, terms[:6] * light.isoclinics(found.light, samples)])
    both = np.array(
        [
            working.values(found.pose, samples.points),
            light.recorded(found.light, samples, found.sign, working),
        ]
    )
    seen, fitted = both - np.linalg.lstsq(terms.T, both.T, rcond=1e-6)[0].T @ terms
    return max(float(seen @ fitted / (np.linalg.norm(seen) * np.linalg.norm(fitted) + 1e-9)), 0.0)
