"""A search for the best point of the unit cube, of which some parts are impossible shapes.

Evenly spread samples find a good place to start, and scipy's COBYLA, which needs no derivatives,
goes on from there. The best shape often lies just where shapes stop being possible. That edge has
no formula, but testing a shape costs no solve, so it is found by bisection and handed to COBYLA as
one more constraint.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from photofem.arrays import Floats

RESOLUTION = 1e-3
"""The last step of a search. It also keeps this far from impossible shapes, to avoid slivers."""

_TRIALS = 1000
_SAMPLES_PER_KEY = 5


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


@dataclass(frozen=True)
class _Region:
    """The possible shapes, as seen along rays from a `hub` well inside them."""

    possible: Callable[[Floats], bool]
    hub: Floats

    def room(self, point: Floats) -> float:
        """Return how much further the ray through a point can go; negative past the edge."""
        distance, heading = self._ray(point)
        low, high = (distance, distance + 0.5) if self.possible(point) else (0.0, distance)
        if not self.possible(self.hub + high * heading):
            while high - low > max(
                RESOLUTION / 10, min(abs(low - distance), abs(high - distance)) / 50
            ):
                middle = (low + high) / 2
                inside = self.possible(self.hub + middle * heading)
                low, high = (middle, high) if inside else (low, middle)
            high = low
        return max(high - RESOLUTION, 0.0) - distance

    def back(self, point: Floats, step: float) -> Floats:
        """Return the point moved towards the hub, but not past it."""
        distance, heading = self._ray(point)
        return self.hub + max(distance - step, 0.0) * heading

    def _ray(self, point: Floats) -> tuple[float, Floats]:
        distance = float(np.linalg.norm(point - self.hub))
        return distance, (point - self.hub) / distance if distance else np.eye(len(point))[0]


def search(
    possible: Callable[[Floats], bool], scores: Scores, start: Floats, most_steps: int
) -> bool:
    """Score points ever nearer to the optimum, and say whether the search came to rest.

    The caller keeps the best of them.
    """
    from scipy.optimize import minimize
    from scipy.stats.qmc import Halton

    keys = len(start)
    trials = filter(possible, [start, *Halton(keys, seed=0).random(_TRIALS)])
    inside = list(islice(trials, 4 * _SAMPLES_PER_KEY * keys))
    samples = inside[: 1 + _SAMPLES_PER_KEY * keys]
    solved = [(x, score) for x, score in zip(samples, scores(samples), strict=True) if score]
    if not solved:
        return False
    middle = np.mean(inside, axis=0)
    nearest = min(inside, key=lambda point: float(np.linalg.norm(point - middle)))
    region = _Region(possible, middle if possible(middle) else nearest)
    first, best = min(solved, key=lambda pair: pair[1].rank)
    size = float(np.median([abs(score.rank[1]) for _, score in solved])) or 1.0

    def room_left(score: Score) -> Floats:
        return np.concatenate([-score.costs / size, score.margins])

    unsolved = np.min([room_left(score) for _, score in solved], axis=0) - 0.1

    @cache
    def extended(place: tuple[float, ...]) -> Floats:
        """Return the room left, carried smoothly past the edge by reflection in it."""
        point = np.clip(place, 0, 1)
        if (room := region.room(point)) >= 0:
            edge = mirrored = scores([point])[0]
        else:
            edge, mirrored = scores([region.back(point, -room), region.back(point, -2 * room)])
        left = 2 * room_left(edge) - room_left(mirrored) if edge and mirrored else unsolved
        return np.append(left, room)

    def constraints(z: Floats) -> Floats:
        # The last unknown is a ceiling on all costs: lowering it has no kink where two cross.
        left = extended(tuple(z[:-1])).copy()
        left[: len(best.costs)] += z[-1]
        return np.concatenate([left, z[:-1], 1 - z[:-1]])

    steps = max(most_steps, keys + 3)  # COBYLA's least
    found = minimize(
        lambda z: z[-1],
        np.append(first, best.rank[1] / size),
        method="COBYLA",
        constraints={"type": "ineq", "fun": constraints},
        options={"rhobeg": 0.2, "tol": RESOLUTION, "maxiter": steps},
    )
    return bool(found.nfev < steps)
