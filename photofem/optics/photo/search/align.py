"""Bring a rough pose into line with the directions in a picture."""

import math
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats
from photofem.optics.photo.homography import jacobian, project, transform
from photofem.optics.photo.images import sample
from photofem.optics.photo.search.correlation import ANY_SIZE, CHANCE, rough_poses
from photofem.optics.photo.search.pose import PoseFreedom, pattern_search
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.target import Target, VisiblePoints

_STAGES = ((45, 60, 400), (14, 120, 900))  # Poses kept, pixels across the part, and points.


@dataclass(frozen=True)
class Aligned:
    """A pose, and how well the directions agree under it."""

    pose: Floats
    agreement: float
    """Up to 1, if every edge and fringe shows."""
    area: float
    """Of the part in the picture, in pixels."""

    @property
    def merit(self) -> float:
        """A small patch agrees by chance more easily than a large one."""
        return max(self.agreement, 0) * float(self.area**0.25)


def agreement(
    pyramid: Pyramid,
    target: Target,
    view: VisiblePoints,
    level: int,
    poses: Floats,
    *,
    edges_only: bool = False,
) -> Floats:
    """Return how well the picture's directions agree with the target's, under each pose.

    It is the weighted mean of c·(cos 2Δφ - CHANCE)/(1 - CHANCE) over the target's points. Δφ is the
    angle between the two directions, and c says from 0 to 1 how clear the picture's is.
    """
    inner = view.inner[: 0 if edges_only else None]
    inner = inner[target.clearness[inner] > 0.1]
    points = np.vstack([target.points[inner], target.edge[view.edge]])
    if not len(points):
        return np.zeros(len(poses))
    across = np.concatenate([target.across[inner], target.normals[view.edge] @ [1, 1j]])
    # An edge counts as a band of fringes, a fifteenth of the part's size in width.
    band = view.length * math.sqrt(view.area) / 15 / max(len(view.edge), 1)
    weights = np.concatenate(
        [target.clearness[inner] * view.area / len(view.inner), np.full(len(view.edge), band)]
    )
    along = jacobian(poses, points.mean(axis=0)).astype(np.float32) @ np.array(
        [-across.imag, across.real], np.float32
    )
    u, v = along[:, 0], along[:, 1]  # The model's tangents in the picture.
    x, y = project(
        (poses * [[0.5**level], [0.5**level], [1]]).astype(np.float32), points.astype(np.float32)
    )
    seen = sample(pyramid.directions[level], x, y)
    cos, sin = seen[..., 0], seen[..., 1]
    match = (cos * (v * v - u * u) - 2 * sin * u * v) / (u * u + v * v)
    match -= CHANCE * np.sqrt(cos * cos + sin * sin)
    return np.asarray(match @ weights / (weights.sum() * (1 - CHANCE)))


def align(pyramid: Pyramid, target: Target, pose: Floats, cells: int, count: int) -> Aligned:
    """Maximise the agreement near a pose, at `count` points and `cells` pixels across the part."""
    view = target.visible(pose, pyramid, count)
    if view is None:
        return Aligned(pose, 0.0, 0.0)
    level = pyramid.level(math.sqrt(view.area) / cells)
    freedom = PoseFreedom(target.points[view.inner])

    def merit(changes: Floats) -> Floats:
        poses = freedom.moved(pose, changes)
        return agreement(pyramid, target, view, level, poses) * freedom.plausibility(poses)

    unit = math.sqrt(view.area) / cells
    change, value = pattern_search(merit, freedom.steps(pose) * unit, (2, 1.5, 1.5, 1, 1, 0.7))
    return Aligned(freedom.moved(pose, change), value, view.area)


def distinct(poses: list[Floats], target: Target, tolerance: float) -> list[int]:
    """Return the indices of the poses that differ from all before them, symmetries apart.

    Two differ if they move the part by more than `tolerance` times its size.
    """
    if not poses:
        return []
    points, kept = target.points[:30], list[int]()
    mirrors = [np.eye(3), *target.symmetries.values()]
    places = np.array([[transform(pose @ mirror, points) for mirror in mirrors] for pose in poses])
    for index, place in enumerate(places):
        apart = np.square(places[kept] - place[0]).sum(axis=-1).mean(axis=-1)
        if not (apart < tolerance**2 * 2 * place[0].var(axis=0).sum()).any():
            kept.append(index)
    return kept


def likely_poses(
    pyramid: Pyramid, target: Target, sizes: tuple[float, float] = ANY_SIZE, effort: float = 1.0
) -> list[Aligned]:
    """Return the likeliest poses in the whole picture, the best first."""
    rough = []
    for pose in rough_poses(pyramid, target, sizes):
        if view := target.visible(pose, pyramid, 500):
            level = pyramid.level(math.sqrt(view.area) / 60)
            rough.append(
                Aligned(pose, agreement(pyramid, target, view, level, pose[None])[0], view.area)
            )
    for keep, cells, count in _STAGES:
        rough = [
            align(pyramid, target, one.pose, cells, count)
            for one in best_of(rough, target)[: round(effort * keep)]
        ]
    return best_of(rough, target)


def best_of(found: list[Aligned], target: Target) -> list[Aligned]:
    """Return those that differ, the best first."""
    found = sorted(found, key=lambda one: -one.merit)
    return [found[i] for i in distinct([one.pose for one in found], target, 0.04)]
