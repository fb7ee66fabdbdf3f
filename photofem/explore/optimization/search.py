"""A search for the best point of the unit cube, of which some parts are impossible shapes.

Evenly spread samples find a good place to start, and scipy's COBYLA, which needs no derivatives,
goes on from there. The best shape often lies just where shapes stop being possible. That edge is
handed to COBYLA as one more constraint.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from photofem.core.arrays import Floats
from photofem.explore.optimization.region import Region

RESOLUTION = 1e-3
"""The last step of a search. It also keeps this far from impossible shapes, to avoid slivers."""

_TRIALS = 1000
_SAMPLES_PER_KEY = 5
_FIRST_STEP = 0.2
_NEAR_MISS = 0.01  # of a limit
_PENALTY = 3  # the share of the cost that it may take to gain a share of a limit


@dataclass(frozen=True)
class Score:
    """The largest of the `costs` is to be lowered, and none of the `margins` may be negative.

    Margins are relative to their limits.
    """

    costs: Floats
    margins: Floats

    @property
    def rank(self) -> tuple[float, float]:
        """How far the constraints are broken, then the cost; lower is better."""
        return float(np.maximum(-self.margins, 0).sum()), float(self.costs.max())


Scores = Callable[[Sequence[Floats]], Sequence[Score | None]]
"""Scores several points at once; None stands for one that could not be solved."""


def search(
    possible: Callable[[Floats], bool], scores: Scores, start: Floats, most_steps: int
) -> tuple[Floats | None, bool]:
    """Return the best point, if any could be solved, and whether the search came to rest."""
    from scipy.stats.qmc import Halton

    keys = len(start)
    trials = filter(possible, [start, *Halton(keys, seed=0).random(_TRIALS)])
    inside = list(islice(trials, 4 * _SAMPLES_PER_KEY * keys))
    samples = inside[: 1 + _SAMPLES_PER_KEY * keys]
    solved = [(x, score) for x, score in zip(samples, scores(samples), strict=True) if score]
    if not solved:
        return None, False
    middle = np.mean(inside, axis=0)
    nearest = min(inside, key=lambda point: float(np.linalg.norm(point - middle)))
    region = Region(possible, middle if possible(middle) else nearest, RESOLUTION)
    landscape = _Landscape(region, scores, solved)
    steps, faces = most_steps, np.empty((0, keys + 1))
    while True:
        point, before = landscape.best
        allowed = max(steps, keys + 3)  # COBYLA's least
        taken = landscape.descend(point, before, faces, allowed)
        point, after = landscape.best
        gain = np.subtract(before.rank, after.rank) / [1, landscape.size]
        if taken >= allowed or (len(faces) and gain.max() < RESOLUTION):
            return point, bool(taken < allowed)
        # COBYLA stalls on a ridge, where two causes of impossibility meet, unless each face of
        # the ridge is a constraint of its own.
        if (beside := region.ridge(point)) is None:
            return point, True
        steps, faces = steps - taken, np.vstack([faces, beside])


class _Landscape:
    """The problem as COBYLA sees it, and the points solved so far.

    Its unknowns are a point and a ceiling on all costs. Lowering the ceiling has no kink where
    two costs cross, as lowering the largest would.
    """

    def __init__(self, region: Region, scores: Scores, solved: list[tuple[Floats, Score]]) -> None:
        self._region, self._scores, self._solved = region, scores, solved
        self.size = float(np.median([abs(score.rank[1]) for _, score in solved])) or 1.0
        self._unsolved = np.min([self._slack(score) for _, score in solved], axis=0) - 0.1
        self._costs = len(solved[0][1].costs)

    @property
    def best(self) -> tuple[Floats, Score]:
        return min(self._solved, key=lambda pair: pair[1].rank)

    def descend(self, point: Floats, score: Score, faces: Floats, steps: int) -> int:
        """Run COBYLA from a solved point, and return the number of steps that it took.

        COBYLA may approach a constraint wholly from its wrong side, and so solve no feasible point
        near the optimum. It then goes on from there, with that constraint a little tighter.
        """
        from scipy.optimize import minimize

        taken, step, spare = 0, _FIRST_STEP, np.zeros(len(score.margins))
        for _ in range(4):
            taken += minimize(
                lambda z: z[-1],
                np.append(point, score.rank[1] / self.size),
                method="COBYLA",
                constraints={"type": "ineq", "fun": self._constraints, "args": (faces, spare)},
                options={"rhobeg": step, "tol": RESOLUTION, "maxiter": steps - taken},
            ).nfev
            if steps - taken < len(point) + 3 or (missed := self._near_miss()) is None:
                break
            (point, score), step = missed, 10 * RESOLUTION
            spare = np.where(score.margins < 0, 2 * spare + RESOLUTION / 5, spare)
        return taken

    def _near_miss(self) -> tuple[Floats, Score] | None:
        """Return a point that barely breaks a constraint, but would otherwise be the best."""
        broken, cost = self.best[1].rank
        least, found = np.inf if broken else cost / self.size - RESOLUTION, None
        for point, score in self._solved:
            miss, cost = score.rank
            if 0 < miss < _NEAR_MISS and (merit := cost / self.size + _PENALTY * miss) < least:
                least, found = merit, (point, score)
        return found

    def _slack(self, score: Score) -> Floats:
        return np.concatenate([-score.costs / self.size, score.margins])

    def _constraints(self, unknowns: Floats, faces: Floats, spare: Floats) -> Floats:
        """Return what must not be negative. Past the edge, scores go on in a straight line."""
        point, ceiling = unknowns[:-1], unknowns[-1]
        boxed = np.clip(point, 0, 1)
        room = self._region.room(boxed)
        points = [boxed if room >= 0 else self._region.back(boxed, -room)]
        beyond, share = point - points[0], 1.0
        for share in (1.0, 0.3, 0.1) if np.abs(beyond).max() > RESOLUTION / 10 else ():
            inner = points[0] - share * beyond
            if inner.min() >= 0 and inner.max() <= 1 and self._region.possible(inner):
                points.append(inner)
                break
        found = self._scores(points)
        self._solved += [(x, score) for x, score in zip(points, found, strict=True) if score]
        edge, inside = found[0], found[-1]
        slack = self._unsolved.copy()
        if edge and inside:
            slack = self._slack(edge) + (self._slack(edge) - self._slack(inside)) / share
        slack[: self._costs] += ceiling
        slack[self._costs :] -= spare
        rooms = faces @ np.append(point, 1) if len(faces) else [room]
        return np.concatenate([slack, rooms, point, 1 - point])
