"""The lines on a prism's faces along which the stress has no limit, though it has one inside.

A free or loaded edge meets a face with a bounded stress, and so does one that slides along its
support. Two kinds of line do not: an edge that is held along its length, and most borders between
two materials.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from photofem.core.arrays import Bools, Floats, Ints
from photofem.fem.elasticity import Elasticity, Material
from photofem.fem.plane.element import lobatto
from photofem.fem.plane.space import Space
from photofem.fem.problem import Support
from photofem.fem.singularities import PARALLEL
from photofem.fem.wedge import BondedWedge
from photofem.geometry.curves import cross, norm

FACE_LINES = "where a face meets an edge that is held along its length, or two materials' border"
_NOTICEABLE = 1e-4  # of the typical stress: the factor of log r that a held edge must pass


def face_lines(
    space: Space, law: Elasticity, supports: Sequence[Support], on_face: Floats, typical: float
) -> Ints:
    """Return the vertices on such lines, given w on a face at each node, and a typical stress.

    On an edge that is held along its length t, the shear τ_tz is μ·∂w/∂t, but on the face it must
    vanish. The stress then grows as μ·∂w/∂t·log r towards the line where they meet.
    """
    nodes = space.sides.nodes
    slopes = np.abs(np.diff(on_face[nodes])).sum(axis=1) / norm(
        space.nodes[nodes[:, -1]] - space.nodes[nodes[:, 0]]
    )
    strong = law.lame(space.mesh)[1, space.sides.cells] * slopes > _NOTICEABLE * typical
    held = nodes[_held_lengthwise(space, supports) & strong][:, [0, -1]]
    return np.concatenate([held.ravel(), *_bonds(space, law)])


def _held_lengthwise(space: Space, supports: Sequence[Support]) -> Bools:
    held = np.zeros(len(space.sides.cells), dtype=bool)
    for support in supports:
        own = space.on(support.on)
        normals = space.side_frames(space.sides[own], lobatto(2))[1]
        for direction in support.directions(normals):
            held[own] |= (np.abs(cross(direction, normals)) > PARALLEL).any(axis=1)
    return held


def _bonds(space: Space, law: Elasticity) -> list[Ints]:
    if (regions := space.mesh.regions) is None:
        return []
    vertices = {int(m): np.unique(space.mesh.triangles[regions == m]) for m in np.unique(regions)}
    return [
        np.intersect1d(vertices[one], vertices[other], assume_unique=True)
        for one, other in combinations(vertices, 2)
        if _is_singular(law.materials[one], law.materials[other])
    ]


@cache
def _is_singular(one: Material, other: Material) -> bool:
    """Across their border, the two are right-angled wedges in plane strain, with free sides."""
    moduli = np.array([one.lame("solid"), other.lame("solid")])
    sectors = tuple(
        (math.pi / 2, lame, shear) for lame, shear in (moduli / moduli[:, 1].min()).tolist()
    )
    return BondedWedge(sectors, ((), ())).modes.lowest < 0.999
