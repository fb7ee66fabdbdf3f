"""What the stress does at a singular point under the loads in hand: its limit, or that it has none.

Elements that touch a jump of stress overshoot it, at every order and size alike. So the limit is
taken from the wedge's own solution, and whatever that leaves open is fitted to the field on three
small arcs round the point, which lie beyond those elements.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Floats, Ints, Point
from photofem.core.limits import SMALLEST_FEATURE
from photofem.fem.plane.element import VERTICES, side_table
from photofem.fem.plane.field import Field
from photofem.fem.singularities import Singularity
from photofem.fem.stress import Stress
from photofem.fem.wedge import BondedWedge
from photofem.fem.wedge_fit import FADING, StressOnArcs
from photofem.geometry.curves import norm, turn

NOTICEABLE = 0.002
"""A stress that grows by less than this share, down to 10⁻⁸ of the reach, counts as bounded."""
_DEEPEST = 1e-8
_ROUNDING = 1e-7  # of the stress, for the wedge's angles are rounded
_KINK = 0.97  # with a higher exponent, a corner counts only if it raises the value that is read
_AT_LOAD_KINK = 0.2  # the stress's error, over the change of traction along one element
_ENDS = np.array([0.0, 1.0])
_ALL_ROUND = np.linspace(-1, 1, 121) * (1 - 1e-9)  # across a sector, from just inside its faces
_CONVEX = math.radians(175)
_RESOLVED = 3e-4  # of the reach: elements this small settle whether a mode is present


@dataclass(frozen=True)
class CornerStress:
    """One field at one singular point, which is `vertex` of the mesh.

    `limits` is the stress at the point as seen from each of `bearings`, where that is known, and
    it is good to `doubt` MPa. Within `radius` the elements' own stresses are not to be used.
    `kinked` is the stress very near a slight kink. `is_steep` says that the gradient has no limit.
    """

    singularity: Singularity
    vertex: int
    size: float
    unbounded: bool = False
    bearings: Floats | None = None
    limits: Stress | None = None
    radius: float = 0.0
    doubt: float = 0.0
    kinked: Stress | None = None
    is_steep: bool = False

    def along(self, direction: Floats, *, leaving: bool) -> Stress | None:
        """Return the limit along a side that runs out in `direction`.

        A side that is `leaving` the point has the material on its left; any other, on its right.
        """
        if self.limits is None or self.bearings is None:
            return None
        bearing = float(turn(np.array(self.singularity.direction), direction))
        # Each sector's first bearing lies just inside it, and so does its last.
        apart = (self.bearings - bearing - (1e-3 if leaving else -1e-3) + math.pi) % math.tau
        return self.limits[int(np.argmin(np.abs(apart - math.pi)))]


def corners_of(field: Field, vertices: Ints | None = None) -> Iterator[CornerStress]:
    """Yield what the field does at its singular points; or only at those among some vertices."""
    places = _vertices(field)
    wanted = set(places if vertices is None else vertices.ravel().tolist())
    for index in (index for index, vertex in enumerate(places) if vertex in wanted):
        if ("corner", index) not in field.remembered:
            singularity = field.singularities[index]
            field.remembered["corner", index] = _read(field, singularity, places[index])
        yield field.remembered["corner", index]


def _vertices(field: Field) -> list[int]:
    if "vertices" not in field.remembered:
        field.remembered["vertices"] = [field.space.vertex_at(s.point) for s in field.singularities]
    vertices: list[int] = field.remembered["vertices"]
    return vertices


def declare_corner(field: Field, corner: CornerStress) -> None:
    """Record what a field does at one of its singular points, where its solver knows that."""
    index = field.singularities.index(corner.singularity)
    _vertices(field)[index], field.remembered["corner", index] = corner.vertex, corner


def corners_at(field: Field, point: Point) -> Iterator[CornerStress]:
    """Yield what the field does at a point, if that is a singular one."""
    if ("at", point) not in field.remembered:
        mesh = field.space.mesh
        near = norm(mesh.points - point) <= SMALLEST_FEATURE * mesh.extent
        field.remembered["at", point] = near.nonzero()[0]
    return corners_of(field, field.remembered["at", point])


def unbounded_points(field: Field) -> list[Singularity]:
    """Return the points where the stress has no limit, but for kinks that barely raise it."""
    return [
        corner.singularity
        for corner in corners_of(field)
        if corner.unbounded or (corner.kinked is not None and corner.singularity.exponent <= 0.999)
    ]


def _read(field: Field, point: Singularity, vertex: int) -> CornerStress:
    """Decide what the stress does at a point, by the three tests of docs/method/method.md.

    It has no limit if no finite stress balances the faces' tractions, or if the field on the arcs
    shows a mode with an exponent under 1. Otherwise its limit is the wedge's own solution.
    """
    space, wedge = field.space, point.wedge
    touching = (space.mesh.triangles.ravel() == vertex).nonzero()[0] // 3
    found = CornerStress(point, vertex, float(space.mesh.sizes[touching].max()))
    if point.is_load_kink and field.loading is not None:
        ends = field.loading.tractions[(space.sides.nodes[:, [0, -1]] == vertex).any(axis=1)]
        change = float(norm(ends[:, -1] - ends[:, 0]).max(initial=0))
        found = replace(found, doubt=_AT_LOAD_KINK * change)
    if wedge is None or field.loading is None:
        return replace(found, unbounded=point.exponent <= 0.999, is_steep=point.is_load_kink)
    if _is_unstressed(field, point, vertex):
        slow = bool((wedge.modes.exponents.real > FADING).any())
        nothing = Stress(np.zeros((1, 4)))
        doubt = 0.0 if field.is_draft else _ROUNDING * 0.1 * field.typical_stress
        return replace(found, bearings=np.zeros(1), limits=nothing, doubt=doubt, is_steep=slow)
    tractions, stretches, hoop = _face_data(field, point, vertex)
    tip = wedge.tip(tractions, stretches, hoop)
    level = max(
        float(np.abs(tip.fixed[:, :4]).max()),
        float(norm(tractions).max()),
        0.1 * field.typical_stress,
    )
    if tip.unmet > (NOTICEABLE / -math.log(_DEEPEST) + tip.slack) * level:
        return replace(found, unbounded=True)
    exponents = wedge.modes.exponents.real
    # A `slow` mode fades towards the tip, but its gradient does not. A `strong` one may grow too
    # fast to pass for a kink. A stress that `fans` depends on the direction from which it is seen.
    slow, strong = bool((exponents > FADING).any()), point.exponent < _KINK
    fans = (
        np.abs(tip.fixed[:, 3]).max() > 1e-5 * level
        or np.abs(tip.free[..., 3]).max(initial=0) > 1e-3
    )
    found = replace(found, is_steep=bool(fans) or slow, doubt=_ROUNDING * level)
    unknowns = None if len(tip.free) else tip.fixed
    growth = math.pow(_DEEPEST * point.reach / found.size, point.exponent - 1)
    if fans or strong or (slow and unknowns is None):
        # The elements at the point disturb the nearest arcs, so tiny ones leave more room.
        room = 0 if strong else 0.03 * math.sqrt(found.size * point.reach)
        arcs = StressOnArcs.around(
            point, wedge, max(found.size, room), lambda p: field.at(p).stress
        )
        unknowns, doubt = arcs.fit_limit(tip)
        if strong:
            bounded, any_mode = (arcs.misfit(tip, above) for above in (FADING, 0.0))
            resolved = found.size <= max(
                _RESOLVED * point.reach, SMALLEST_FEATURE * space.mesh.extent
            )
            if bounded * growth > NOTICEABLE * level:
                if bounded > 4 * any_mode or (resolved and bounded > NOTICEABLE * level):
                    return replace(found, unbounded=True)
                doubt = max(doubt, bounded if resolved else max(level, bounded * growth))
            found = replace(found, is_steep=bounded > 1e-6 * level or bool(fans))
        radius = min(3 * found.size, point.reach / 3)
        # Between the point and the radius, the stress may bulge by a share of its jump.
        doubt += float(np.abs(unknowns[:, 3]).max()) * radius / point.reach
        found = replace(found, radius=radius, doubt=doubt + found.doubt)
        near, theta, sectors = arcs.innermost()
    elif point.exponent < 1:
        corner = (space.cells[touching, :3] == vertex).argmax(axis=1)
        near = field.in_cells(touching, VERTICES[corner, None]).stress[:, 0, :4]
        theta, sectors = np.zeros((2, len(corner)), dtype=int)
    if unknowns is not None:
        bearings, owners = wedge.bearings(_ALL_ROUND)
        limits = _in_body(field, point, wedge, unknowns, hoop, bearings, owners)
        found = replace(found, bearings=bearings, limits=limits)
    if point.exponent < 1 and not strong:
        # Only the part of the stress that the faces' own loads do not account for can grow.
        base = _in_body(field, point, wedge, tip.fixed, hoop, theta, sectors).components
        # Measuring from no nearer than this keeps the answer the same on any mesh.
        growth = math.pow(_DEEPEST / max(found.size / point.reach, 1e-3), point.exponent - 1)
        grown = (near.components - base) * (growth - 1)
        if np.abs(grown).max() > 1e-7 * level:
            found = replace(found, kinked=Stress(near.components + grown))
    return found


def _is_unstressed(field: Field, point: Singularity, vertex: int) -> bool:
    """Say whether a point is a convex corner with nothing on either face, nor across."""
    wedge, loading = point.wedge, field.loading
    if wedge is None or loading is None or field.strain_across(vertex):
        return False
    is_bare = wedge.held == ((), ()) and len(wedge.sectors) == 1
    faces = (field.space.mesh.segments.ravel() == vertex).nonzero()[0] // 2
    return is_bare and wedge.sectors[0][0] < _CONVEX and not loading.tractions[faces].any()


def _face_data(field: Field, point: Singularity, vertex: int) -> tuple[Floats, Floats, float]:
    """Return what `BondedWedge.tip` takes, in the wedge's axes."""
    space, (x, y) = field.space, point.direction
    tractions, stretches = np.zeros((2, 2, 2))
    for face, end in enumerate((0, -1)):
        for side in np.flatnonzero((space.sides.nodes[:, end] == vertex) & space.on_boundary):
            nodes = space.sides.nodes[side]
            slope = side_table(space.order, _ENDS)[1][face] * (1 - 2 * face)
            speed = norm(slope @ (space.nodes[nodes] - space.nodes[vertex]))
            stretches[face] = (
                slope @ (field.displacement[nodes] - field.displacement[vertex]) / speed
            )
            tractions[face] = 0 if field.loading is None else field.loading.tractions[side, end]
    axes, hoop = np.array([[x, -y], [y, x]]), field.strain_across(vertex)
    return tractions @ axes, 2 * point.shear * stretches @ axes, 2 * point.shear * hoop


def _on_axis(field: Field, point: Singularity) -> bool:
    return field.elasticity.axisymmetric and abs(point.point[0]) < 1e-9 * field.space.mesh.extent


def _in_body(
    field: Field,
    point: Singularity,
    wedge: BondedWedge,
    unknowns: Floats,
    hoop: float,
    theta: Floats,
    sectors: Ints,
) -> Stress:
    """Return the stress at the tip in the body's axes, with σzz."""
    plane = wedge.stresses(unknowns, sectors, theta)
    _, lame, shear = np.array(wedge.sectors)[sectors].T
    poisson = lame / (2 * (lame + shear))
    zz = poisson * (plane[:, 0] + plane[:, 1]) + shear * (1 + poisson) * hoop
    zz *= field.elasticity.state != "plane-stress"
    stress = Stress(np.column_stack([plane, zz])).turned(np.array(point.direction))
    if _on_axis(field, point):
        stress.zz[:] = stress.xx
    return stress
