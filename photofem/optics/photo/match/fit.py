"""Fit the pose and the light together, to the edges and the fringes, by robust least squares.

Neighbouring pixels share their errors. So all the fringes weigh as a few dozen readings, each with
the scatter that the fit leaves, and the edges as some more. Where the model is wrong the fringes
scatter widely, and the edges then hold the pose alone.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from photofem.core.arrays import Floats
from photofem.optics.photo.match import light
from photofem.optics.photo.match.edges import EdgeMarks
from photofem.optics.photo.match.scene import SampledCells, WorkingPicture
from photofem.optics.photo.search.pose import PoseFreedom, project
from photofem.optics.photo.search.pyramid import sample

# The unknowns: eight changes of the pose, how far inside the outline the edges show, and the light.
_INSET, _LIGHT = 8, 9
_SCALE, _OFFSET = _LIGHT + light.SCALE, _LIGHT + light.OFFSET
_FRINGE_READINGS, _EDGE_READINGS = 40, 80
_DRIFT = 0.05  # How far the pose may go from the search's, as a share of the part's radius.
_OBLIQUE = 0.01  # The usual stretch and perspective.


@dataclass(frozen=True)
class Estimated:
    """A pose in working pixels, the unknowns of `light`, and the field: see `light.field_of`."""

    pose: Floats
    light: Floats
    sign: int
    inset: float = 0.0

    @property
    def scale(self) -> float:
        """The picture's orders over the model's."""
        return math.exp(self.light[light.SCALE])


@dataclass(frozen=True)
class FitSpread:
    """What a fit leaves uncertain."""

    scale: float
    """The relative standard uncertainty."""
    per_offset: float
    """The scale's relative change for each fringe added to all orders."""
    offset: float
    """The order that the picture would have added."""
    poses: Floats
    """Independent changes of the pose, each of one standard uncertainty."""


class JointFit:
    """The least-squares problem of one picture. Without samples it rests on the edges alone."""

    def __init__(
        self,
        scene: WorkingPicture,
        start: Estimated,
        samples: SampledCells | None,
        edges: EdgeMarks,
    ) -> None:
        self.scene, self.start, self.samples, self.edges = scene, start, samples, edges
        self.freedom = PoseFreedom(
            scene.samples(scene.framed(start.pose), 500).points
            if samples is None
            else samples.points
        )
        inset = 0.6 + 0.003 * scene.size
        self._spread = np.concatenate([[_DRIFT] * 4 + [_OBLIQUE] * 4, [inset], light.SPREAD])
        self._usual = np.concatenate(
            [np.zeros(4), -self.freedom.obliqueness(start.pose), [0], light.USUAL]
        )
        self._usual[[_SCALE, _OFFSET]] = start.light[[light.SCALE, light.OFFSET]]
        self.x = np.concatenate([np.zeros(8), [start.inset], start.light])

    def hold(self, unknowns: list[int], *, pose: bool) -> None:
        """Keep these unknowns of the light as they start, and the pose too if asked."""
        held = np.array([*range(_LIGHT * pose), *(_LIGHT + index for index in unknowns)], int)
        self._usual[held], self._spread[held] = self.x[held], 1e-6

    def _state(self, x: Floats) -> Estimated:
        return replace(
            self.start,
            pose=self.freedom.moved(self.start.pose, x[:8]),
            light=x[_LIGHT:],
            inset=float(x[_INSET]),
        )

    def _residuals(self, x: Floats) -> tuple[Floats, Floats]:
        now = self._state(x)
        fringes: Floats = np.empty(0)
        if self.samples is not None:
            fringes = light.recorded(now.light, self.samples, now.sign, self.scene)
            fringes = fringes - self.scene.values(now.pose, self.samples.points)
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
        if self.samples is None:
            return edges
        points = self.samples.points
        _, by_x, by_y = sample(self.scene.with_slopes, *project(now.pose, points)).T
        u, v = self.freedom.velocities(now.pose, points)
        rows = light.derivatives(now.light, self.samples, now.sign, self.scene)
        return np.hstack([np.vstack([-u * by_x - v * by_y, np.zeros(len(points)), rows]), edges])

    def _scales(self, fringes: Floats, edges: Floats) -> tuple[Floats, Floats]:
        """Return each residual's standard deviation, and the share of a reading that it is."""
        # Where picture and model are both saturated they agree for nothing.
        telling = np.abs(fringes[np.abs(fringes) > 0.004 * self.scene.span])
        scatter = 0.9 * float(np.quantile(telling, 0.8)) if len(telling) else 0.0
        miss = 1.5 * float(np.median(np.abs(edges))) if len(edges) else 0.0
        sizes = [max(scatter, 0.015 * self.scene.span), max(miss, 0.35)]
        # A model that is far out in one place is a little out all round it.
        trust = min(sizes[0] ** 2 * len(fringes) / float(fringes @ fringes + 1e-12), 1.0)
        readings = [
            _FRINGE_READINGS * math.sqrt(trust),
            _EDGE_READINGS * min(2 * self.edges.marked, 1),
        ]
        counts = [len(fringes), len(edges)]
        return np.repeat(sizes, counts), np.repeat(readings / np.maximum(counts, 1), counts)

    def _weights(self, residuals: Floats, sizes: Floats, shares: Floats) -> Floats:
        return np.asarray(shares / (sizes**2 + (residuals / 2) ** 2))  # Cauchy's

    def solve(self, rounds: int) -> Estimated:
        """Take Levenberg-Marquardt steps, and return where they end."""
        x, damping, prior = self.x, 1e-3, self._spread**-2.0
        low, high = (
            np.concatenate([[side * np.inf] * _LIGHT, bound])
            for side, bound in ((-1, light.LOWEST), (1, light.HIGHEST))
        )
        parts = self._residuals(x)
        for _ in range(rounds):
            residuals, (sizes, shares) = np.concatenate(parts), self._scales(*parts)

            def cost(
                x: Floats, residuals: Floats, sizes: Floats = sizes, shares: Floats = shares
            ) -> float:
                misfit = 4 * shares @ np.log1p((residuals / (2 * sizes)) ** 2)
                return float(misfit + prior @ (x - self._usual) ** 2)

            jacobian, before = self._jacobian(x), cost(x, residuals)
            weighted = jacobian * self._weights(residuals, sizes, shares)
            normal = weighted @ jacobian.T + np.diag(prior)
            slope = weighted @ residuals + prior * (x - self._usual)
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
    def spread(self) -> FitSpread:
        """The uncertainties, by leaving out one tile of the part at a time."""
        parts, jacobian = self._residuals(self.x), self._jacobian(self.x)
        residuals, (sizes, shares) = np.concatenate(parts), self._scales(*parts)
        weighted, prior = jacobian * self._weights(residuals, sizes, shares), self._spread**-2.0
        normal = weighted @ jacobian.T + np.diag(prior)
        points = (
            self.edges.points
            if self.samples is None
            else np.vstack([self.samples.points, self.edges.points])
        )
        tiles = self.scene.tiles(points)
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
        normal[_OFFSET, _OFFSET] += 0.2**-2 - prior[_OFFSET]
        response = np.linalg.inv(normal)[_OFFSET]
        offset = -2 * response[_OFFSET] * (weighted[_OFFSET] @ residuals)
        return FitSpread(
            math.sqrt(covariance[_SCALE, _SCALE]),
            float(response[_SCALE] / response[_OFFSET]),
            float(offset),
            poses,
        )


def score(
    scene: WorkingPicture, found: Estimated, samples: SampledCells, *, isoclinics: bool = False
) -> float:
    """Return the correlation of picture and fit, once smooth light and isoclinics are taken out."""
    terms = samples.smooth
    if not isoclinics and light.plane_angle(found.light) is not None:
        terms = np.vstack([terms, terms[:6] * light.isoclinics(found.light, samples)])
    both = np.array(
        [
            scene.values(found.pose, samples.points),
            light.recorded(found.light, samples, found.sign, scene),
        ]
    )
    seen, fitted = both - np.linalg.lstsq(terms.T, both.T, rcond=1e-6)[0].T @ terms
    return max(float(seen @ fitted / (np.linalg.norm(seen) * np.linalg.norm(fitted) + 1e-9)), 0.0)
