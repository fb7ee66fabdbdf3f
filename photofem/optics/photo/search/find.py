"""The whole search: from a picture, and any hint of the pose, to a few counts worth fitting."""

import math
from dataclasses import replace

import numpy as np

from photofem.core.arrays import Floats
from photofem.optics.photo.search.align import align, candidates, distinct
from photofem.optics.photo.search.count import Counted, count
from photofem.optics.photo.search.pose import linear_part
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.sweep import LARGE
from photofem.optics.photo.search.target import Target

CONVINCING = 0.8
"""A merit that chance does not reach."""


def near(pyramid: Pyramid, target: Target, poses: list[Floats]) -> list[Counted]:
    """Return the counts at and near given poses, the best first."""
    aligned = [align(pyramid, target, pose, 120, 900).pose for pose in poses]
    return count(pyramid, target, poses + aligned, 4)


def on_fringes(pyramid: Pyramid, target: Target, best: Counted) -> list[Counted]:
    """Return the count that the fringes alone lead to, if its pose is another.

    The edge of a clamp can pass for the end of the part that it hides.
    """
    edgeless, pose = target.edgeless(), best.pose
    for cells in (60, 120):
        pose = align(pyramid, edgeless, pose, cells, 900).pose
    for one in count(pyramid, edgeless, [pose], 1):
        if len(distinct([best.pose, one.pose], target, 0.015)) > 1:
            return count(pyramid, target, [one.pose], 1)
    return []


def anywhere(pyramid: Pyramid, target: Target) -> list[Counted]:
    """Return the counts in the whole picture, the best first."""
    return count(pyramid, target, [one.pose for one in candidates(pyramid, target)], 6)


def by_isoclinics(pyramid: Pyramid, target: Target) -> list[Counted]:
    """Search as for a plane polariscope with few fringes, whose isoclinics set the directions."""
    found: list[Counted] = []
    for degrees in (0, 30, 60):
        plane = target.with_isoclinics(math.radians(degrees))
        poses = [one.pose for one in candidates(pyramid, plane, LARGE, 0.4)]
        found += count(pyramid, plane, poses, 2)
        if any(one.merit > CONVINCING for one in found):
            break
    return sorted(found, key=lambda one: -one.merit)


def finalists(found: list[Counted], target: Target) -> list[Counted]:
    """Return the best count, and up to two more that are nearly as good and differ from it."""
    kept: list[Counted] = []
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


def twins(one: Counted, target: Target) -> list[Counted]:
    """Return a count under each symmetry of the part: unmirrored first, and then the uprightest.

    If the symmetries are exact no picture can tell them apart, and only the first is returned.
    """
    found = [one]
    for (x, y), matrix in target.symmetries.items():
        setting = replace(one.setting, angle=x * y * one.setting.angle)
        found.append(replace(one, pose=one.pose @ matrix, setting=setting))

    def oddness(twin: Counted) -> tuple[bool, float]:
        linear = linear_part(twin.pose, target.centre)
        turn = math.atan2(-linear[1, 0], linear[0, 0])
        return bool(np.linalg.det(linear) > 0), abs(turn - 0.3)  # Rows run down and y runs up.

    return sorted(found, key=oddness)[: 1 if target.is_exactly_symmetric else None]
