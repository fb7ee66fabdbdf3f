"""The stress at the very tip of bonded wedges whose faces are loaded or held.

A stress that neither grows nor fades towards the tip has the Airy function
r²·(A·cos 2θ + B·sin 2θ + C·θ + D): a uniform stress, and a fan that varies with θ. With a rigid
turn, that is five unknowns in each sector. The faces' conditions are linear in them. Where they
have no solution, the stress grows as log r; where they have several, the rest of the body decides.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import null_space

from photofem.core.arrays import Floats, Ints
from photofem.fem.williams import Held, Modes, Sector, wedge_modes

_RESONANT = 1e-3  # a wedge within about this many radians of a special angle is taken to have it


@dataclass(frozen=True)
class Tip:
    """The unknowns of each sector, (sectors, 5): σxx, σyy, σxy, C and the turn.

    Any mix of `free` can be added to `fixed`. `unmet` is the traction, in MPa, that no bounded
    stress can balance; up to `slack` times the stress, that is only the rounding of the angle.
    """

    fixed: Floats
    free: Floats
    unmet: float
    slack: float


@dataclass(frozen=True)
class BondedWedge:
    """Sectors in anticlockwise order, in axes with x along the first face.

    `held` says what is fixed on the first and the last face; with None the sectors close a ring.
    The moduli are in units of the least shear modulus, so that like corners share their results.
    """

    sectors: tuple[Sector, ...]
    held: tuple[Held, Held] | None

    @property
    def modes(self) -> Modes:
        """The stress fields that need no load on the faces."""
        return wedge_modes(self.sectors, self.held)

    @property
    def borders(self) -> Floats:
        """The angle of each face and of each border between sectors."""
        return np.cumsum([0, *(angle for angle, _, _ in self.sectors)])

    def bearings(self, nodes: Floats) -> tuple[Floats, Ints]:
        """Return the angles of nodes from -1 to 1 across every sector, and each one's sector."""
        borders = self.borders
        angles = borders[:-1, None] + np.diff(borders)[:, None] * (nodes + 1) / 2
        return angles.ravel(), np.repeat(np.arange(len(self.sectors)), len(nodes))

    def tip(self, tractions: Floats, stretches: Floats, hoop: float) -> Tip:
        """Solve for the stress at the tip.

        `tractions` and `stretches` have a row for each face: its load, and the rate at which its
        displacement changes away from the tip. Only the held directions of a stretch count.
        `hoop` is the hoop strain. Strains are given times twice the least shear modulus.
        """
        matrix, sources, inverse, free, slack = _conditions(self)
        wanted = sources @ np.array([*tractions.ravel(), *stretches.ravel(), hoop])
        fixed = inverse @ wanted
        unmet = float(np.abs(matrix @ fixed - wanted).max())
        return Tip(fixed.reshape(-1, 5), free.reshape(-1, len(self.sectors), 5), unmet, slack)

    def stresses(self, unknowns: Floats, sectors: Ints, theta: Floats) -> Floats:
        """Return xx, yy and xy in the directions `theta`, each of which is in one of `sectors`."""
        stresses: Floats = np.einsum("nij,...nj->...ni", _stress(theta), unknowns[..., sectors, :])
        return stresses


def _stress(theta: Floats) -> Floats:
    """Return the matrices, (n, 3, 5), from a sector's unknowns to its stress."""
    sin, cos = np.sin(2 * theta), np.cos(2 * theta)
    matrices = np.tile(np.eye(3, 5), (len(theta), 1, 1))
    matrices[..., 3] = np.column_stack([2 * theta + sin, 2 * theta - sin, -cos])
    return matrices


def _on_ray(wedge: BondedWedge, sector: int, theta: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Return what the unknowns give on a ray, whose displacement is r·(stretch + log r·twist).

    These are the traction on its anticlockwise side, the stretch, the twist, and the stretch
    that each unit of hoop strain adds.
    """
    _, lame, shear = wedge.sectors[sector]
    x, y = math.cos(theta), math.sin(theta)
    along, across = np.array([x, y]), np.array([-y, x])
    swelling, kappa = lame / (2 * (lame + shear)), (lame + 3 * shear) / (lame + shear)
    uniform = np.array([[x, 0, y], [0, y, x]]) - swelling * np.outer(along, [1, 1, 0])
    stretch = np.column_stack([uniform / shear, (kappa - 1) * theta * along / shear, across])
    twist = np.outer(across, [0, 0, 0, -(kappa + 1) / shear, 0])
    traction = np.array([[-y, 0, x], [0, x, -y]]) @ _stress(np.array([theta]))[0]
    place = np.eye(len(wedge.sectors))[sector]
    traction, stretch, twist = (np.kron(place, rows) for rows in (traction, stretch, twist))
    return traction, stretch, twist, -swelling * along


@lru_cache(maxsize=4096)
def _conditions(wedge: BondedWedge) -> tuple[Floats, Floats, Floats, Floats, float]:
    """Return M and S of M·unknowns = S·data, M's inverse, its null space, and how near that is."""
    count, borders = len(wedge.sectors), wedge.borders
    data, rows, sources = np.eye(9), [], []
    nothing = np.zeros((2, 9))
    for after in range(1, count + (wedge.held is None)):
        left = _on_ray(wedge, after - 1, borders[after])
        right = _on_ray(wedge, after % count, borders[after % count])
        rows += [one - other for one, other in zip(left[:3], right[:3], strict=True)]
        sources += [nothing, np.outer(right[3] - left[3], data[8]), nothing]
    for face, held in enumerate(wedge.held or ()):
        traction, stretch, twist, by_hoop = _on_ray(wedge, -face, borders[-face])
        angles = np.array(held).reshape(-1, 2).T
        fixed, pushes = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        loose = null_space(pushes).T if held else np.eye(2)
        own = slice(2 * face, 2 * face + 2)
        rows += [loose @ traction * (2 * face - 1), fixed @ stretch, fixed @ twist]
        moved = data[4:8][own] - np.outer(by_hoop, data[8])
        sources += [loose @ data[own], fixed @ moved, fixed @ nothing]
    matrix = np.concatenate(rows)
    left_vectors, strengths, right_vectors = np.linalg.svd(matrix)
    rank = int((strengths > _RESONANT).sum())
    inverse = (right_vectors[:rank].T / strengths[:rank]) @ left_vectors[:, :rank].T
    # A rigid turn that nothing fixes makes no stress, so it is no choice to be made.
    stressed = right_vectors[rank:] * (np.arange(5 * count) % 5 < 4)
    _, sizes, free = np.linalg.svd(stressed, full_matrices=False)
    slack = 3 * float(strengths[rank:].max(initial=0))
    return matrix, np.concatenate(sources), inverse, free[sizes > 0.01], slack
