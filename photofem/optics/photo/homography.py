"""Homographies: the 3 × 3 matrices that take the part's plane to a picture's pixels, or back.

With p = (x, y, 1) and the matrix's rows h₁, h₂ and h₃, (column, row) = (h₁·p, h₂·p) / h₃·p. Whole
numbers are the centres of pixels.
"""

import numpy as np

from photofem.core.arrays import Floats
from photofem.optics.polariscope.fringe_map import Grid


def project(poses: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Return the columns and the rows, each (..., n), of points (n, 2) under poses (..., 3, 3)."""
    mapped = poses[..., :2] @ points.T + poses[..., 2:]
    depth = 1 / mapped[..., 2, :]
    return mapped[..., 0, :] * depth, mapped[..., 1, :] * depth


def transform(matrix: Floats, points: Floats) -> Floats:
    """Return the images (..., 2) of points (..., 2) under one matrix."""
    return np.column_stack(project(matrix, points.reshape(-1, 2))).reshape(points.shape)


def jacobian(poses: Floats, at: Floats) -> Floats:
    """Return the derivative (..., 2, 2) of the pixel by the point, at one point."""
    mapped = poses[..., :2] @ at + poses[..., 2]
    depth = mapped[..., 2, None, None]
    return np.asarray(
        (poses[..., :2, :2] - mapped[..., :2, None] * poses[..., 2:, :2] / depth) / depth
    )


def magnification(pose: Floats, at: Floats) -> float:
    """Return the pixels per mm at a point."""
    return float(np.sqrt(abs(np.linalg.det(jacobian(pose, at)))))


def is_mirrored(pose: Floats, at: Floats) -> bool:
    """Say whether the part is seen from behind. Rows run down, so the plain view is a flip."""
    return bool(np.linalg.det(jacobian(pose, at)) > 0)


def affine(linear: Floats, point: Floats, pixel: Floats) -> Floats:
    """Return the matrix that has this linear part, and takes a point to a pixel."""
    return np.vstack([np.column_stack([linear, pixel - linear @ point]), [0, 0, 1]])


def binned(by: int) -> Floats:
    """Return the matrix from a picture's pixels to the means of `by` × `by` of them."""
    return affine(np.eye(2) / by, np.full(2, -0.5), np.full(2, -0.5))


def from_grid(grid: Grid, stride: int = 1) -> Floats:
    """Return the matrix from every `stride`th pixel of a grid to mm."""
    step = stride * grid.pitch
    return affine(np.diag([step, -step]), np.zeros(2), grid.to_points(np.zeros(2)))


def box_of_frame(matrix: Floats, columns: int, rows: int) -> Floats | None:
    """Return the corners of the box round a frame's image; None if it reaches the horizon."""
    corners = np.array([[0, 0], [columns, 0], [0, rows], [columns, rows]], float)
    if np.ptp(np.sign(corners @ matrix[2, :2] + matrix[2, 2])):
        return None
    seen = transform(matrix, corners)
    return np.array([seen.min(axis=0), seen.max(axis=0)])
