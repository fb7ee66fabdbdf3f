"""A pose is the homography from the part's mm to a picture's pixels, as a 3 × 3 matrix."""

from collections.abc import Callable

import numpy as np

from photofem.core.arrays import Floats

# Shift (2), zoom, turn, stretch, shear and perspective (2), of a part of unit radius.
_MOVES = np.zeros((8, 3, 3))
_MOVES[0, 0, 2] = _MOVES[1, 1, 2] = _MOVES[6, 2, 0] = _MOVES[7, 2, 1] = 1
_MOVES[2:6, :2, :2] = [[[1, 0], [0, 1]], [[0, -1], [1, 0]], [[1, 0], [0, -1]], [[0, 1], [1, 0]]]


def project(poses: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Return the columns and the rows, each (..., n), of points (n, 2) under poses (..., 3, 3)."""
    mapped = poses[..., :2] @ points.T + poses[..., 2:]
    depth = 1 / mapped[..., 2, :]
    return mapped[..., 0, :] * depth, mapped[..., 1, :] * depth


def pixels_of(pose: Floats, points: Floats) -> Floats:
    """Return (column, row) of points (n, 2)."""
    return np.column_stack(project(pose, points))


def linear_part(poses: Floats, at: Floats) -> Floats:
    """Return the derivative (..., 2, 2) of the pixel by the point, at one point."""
    mapped = poses[..., :2] @ at + poses[..., 2]
    depth = mapped[..., 2, None, None]
    return np.asarray(
        (poses[..., :2, :2] - mapped[..., :2, None] * poses[..., 2:, :2] / depth) / depth
    )


def zoom(pose: Floats, at: Floats) -> float:
    """Return the pixels per mm at a point."""
    return float(np.sqrt(abs(np.linalg.det(linear_part(pose, at)))))


class PoseFreedom:
    """The eight ways in which a pose can change, scaled to a set of points."""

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
        linear = linear_part(poses, self.centre)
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
        """Return eight changes, as rows, that are independent and move the points one pixel."""
        x, y = self.velocities(pose, self.points[:200])
        gram = (x @ x.T + y @ y.T) / x.shape[1]
        gram += np.diag([1e-3] * 4 + [0.2] * 4) * gram[0, 0]
        return np.asarray(np.linalg.inv(np.linalg.cholesky(gram)), float)


def climb(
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
