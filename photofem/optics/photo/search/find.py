"""The whole search: from a picture, and any hint of the pose, to a few candidates worth fitting."""

import math
from dataclasses import replace

from photofem.core.arrays import Floats
from photofem.optics.photo.homography import is_mirrored, jacobian
from photofem.optics.photo.search.align import align, distinct, likely_poses
from photofem.optics.photo.search.correlation import LARGE
from photofem.optics.photo.search.count import Candidate, count
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.target import Target

CONVINCING = 0.8
"""A merit that a chance match does not reach."""


def near(pyramid: Pyramid, target: Target, poses: list[Floats]) -> list[Candidate]:
    """Return the candidates at and near given poses, the best first."""
    aligned = [align(pyramid, target, pose, 120, 900).pose for pose in poses]
    return count(pyramid, target, poses + aligned, 4)


def on_fringes(pyramid: Pyramid, target: Target, best: Candidate) -> list[Candidate]:
    """Return the candidate that the fringes alone lead to, if its pose is another.

    The edge of a clamp can pass for the end of the part that it hides.
    """
    edgeless, pose = target.edgeless(), best.pose
    for cells in (60, 120):
        pose = align(pyramid, edgeless, pose, cells, 900).pose
    for one in count(pyramid, edgeless, [pose], 1):
        if len(distinct([best.pose, one.pose], target, 0.015)) > 1:
            return count(pyramid, target, [one.pose], 1)
    return []


def anywhere(pyramid: Pyramid, target: Target) -> list[Candidate]:
    """Return the candidates in the whole picture, the best first."""
    return count(pyramid, target, [one.pose for one in likely_poses(pyramid, target)], 6)


def by_isoclinics(pyramid: Pyramid, target: Target) -> list[Candidate]:
    """Search as for a plane polariscope with few fringes, whose isoclinics set the directions."""
    found: list[Candidate] = []
    for degrees in (0, 30, 60):
        plane = target.with_isoclinics(math.radians(degrees))
        poses = [one.pose for one in likely_poses(pyramid, plane, LARGE, 0.4)]
        found += count(pyramid, plane, poses, 2)
        if any(one.merit > CONVINCING for one in found):
            break
    return sorted(found, key=lambda one: -one.merit)


def finalists(found: list[Candidate], target: Target) -> list[Candidate]:
    """Return the best candidate, and up to two more that are nearly as good and differ from it."""
    kept: list[Candidate] = []
    for one in sorted(found, key=lambda one: -one.merit):
        if kept and one.merit < 0.85 * kept[0].merit:
            break
        alike = (
            other.setting.sign == one.setting.sign
            and abs(other.order - one.order) < 0.03 * one.order + 0.03
            and len(distinct([other.pose, one.pose], target, 0.1)) == 1
            for other in kept
        )
        if not any(alike):
            kept.append(one)
    return kept[:3]


def mirror_images(one: Candidate, target: Target) -> list[Candidate]:
    """Return a candidate under each symmetry: the unmirrored first, and then the most upright.

    If the symmetries are exact no picture can tell them apart, and only the first is returned.
    """
    found = [one]
    for (x, y), matrix in target.symmetries.items():
        setting = replace(one.setting, angle=x * y * one.setting.angle)
        found.append(replace(one, pose=one.pose @ matrix, setting=setting))

    def oddness(twin: Candidate) -> tuple[bool, float]:
        linear = jacobian(twin.pose, target.centre)
        turn = math.atan2(-linear[1, 0], linear[0, 0])
        # The 0.3 radians settle the tie between a quarter turn one way and the other.
        return is_mirrored(twin.pose, target.centre), abs(turn - 0.3)

    return sorted(found, key=oddness)[: 1 if target.is_exactly_symmetric else None]
