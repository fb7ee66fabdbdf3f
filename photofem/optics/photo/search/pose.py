"""The eight degrees of freedom of a pose, and a search over them that needs no derivatives."""

from collections.abc import Callable

import numpy as np

from photofem.core.arrays import Floats
from photofem.optics.photo.homography import jacobian, project

# Shift (2), zoom, turn, stretch, shear and perspective (2), of a part of unit radius.
_MOVES = np.zeros((8, 3, 3))
_MOVES[0, 0, 2] = _MOVES[1, 1, 2] = _MOVES[6, 2, 0] = _MOVES[7, 2, 1] = 1
_MOVES[2:6, :2, :2] = [[[1, 0], [0, 1]], [[0, -1], [1, 0]], [[1, 0], [0, -1]], [[0, 1], [1, 0]]]


class PoseFreedom:
    """The eight ways in which a pose can change, scaled to a set of points.

    A change c turns the pose H into H·(1 + Σ cₖ·Mₖ), where Mₖ are the `_MOVES` about their centre.
    """

    def __init__(self, points: Floats) -> None:
        self.points, self.centre = points, points.mean(axis=0)
        self.radius = float(np.sqrt(2 * points.var(axis=0).sum()))
        out = np.array(
            [[self.radius, 0, self.centre[0]], [0, self.radius, self.centre[1]], [0, 0, 1]]
        )
        self._moves = out @ _MOVES @ np.linalg.inv(out)

    def moved(self, pose: Floats, by: Floats) -> Floats:
        """Return the poses (..., 3, 3) after changes (..., 8)."""
        return np.asarray(pose + pose @ np.tensordot(by, self._moves, 1))

    def velocities(self, pose: Floats, points: Floats) -> tuple[Floats, Floats]:
        """Return the derivatives (8, n) of the points' columns and rows by each change."""
        x, y = project(self.moved(pose, 1e-5 * np.eye(9, 8)), points)
        return (x[:8] - x[8]) * 1e5, (y[:8] - y[8]) * 1e5

    def obliqueness(self, poses: Floats) -> Floats:
        """Return the stretch, shear and perspective (..., 4): zero in a view along the axis."""
        linear = jacobian(poses, self.centre)
        gram = linear.mT @ linear
        size = gram[..., 0, 0] + gram[..., 1, 1]
        depth = poses[..., 2, :2] @ self.centre + poses[..., 2, 2]
        strain = np.stack([(gram[..., 0, 0] - gram[..., 1, 1]) / 2, gram[..., 0, 1]], axis=-1)
        tilt = poses[..., 2, :2] * self.radius / depth[..., None]
        return np.concatenate([strain / size[..., None], tilt], axis=-1)

    def plausibility(self, poses: Floats) -> Floats:
        """Return 1 for a view along the axis, and less for an oblique one."""
        return np.asarray(
            np.exp(-np.square(self.obliqueness(poses) / [0.2, 0.2, 0.35, 0.35]).sum(-1))
        )

    def steps(self, pose: Floats) -> Floats:
        """Return eight changes, as rows, that are independent and move the points one pixel.

        They are orthonormal in the points' mean square motion. The added diagonal keeps them short
        where the points hardly fix the stretch and the perspective, as on a thin bar.
        """
        x, y = self.velocities(pose, self.points[:200])
        gram = (x @ x.T + y @ y.T) / x.shape[1]
        gram += np.diag([1e-3] * 4 + [0.2] * 4) * gram[0, 0]
        return np.asarray(np.linalg.inv(np.linalg.cholesky(gram)), float)


def pattern_search(
    merit: Callable[[Floats], Floats], steps: Floats, sizes: tuple[float, ...]
) -> tuple[Floats, float]:
    """Return the change that raises `merit`, and its value there, by a pattern search.

    Each round tries every step both ways, and then the peak of the parabolas through them.
    """
    at, count = np.zeros(steps.shape[1]), len(steps)
    best = float(merit(at[None])[0])
    for size in sizes:
        trials = at + size * np.vstack([steps, -steps])
        values = merit(trials)
        rise, bend = values[:count] - values[count:], 2 * best - values[:count] - values[count:]
        lengths = rise / np.maximum(2 * bend, np.abs(rise) + 1e-12)
        leaps = at + np.outer([0.5, 1.0, 2.0], size * lengths @ steps)
        trials, values = np.vstack([trials, leaps]), np.concatenate([values, merit(leaps)])
        if values.max() > best:
            at, best = trials[values.argmax()], float(values.max())
    return at, best
