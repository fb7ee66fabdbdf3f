"""A triangle mesh that remembers the exact curves along its edges."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from photofem.core.arrays import Bools, Floats, Ints, Point
from photofem.core.errors import InputError, show_point
from photofem.core.limits import SMALLEST_FEATURE
from photofem.geometry.curves import cross, norm, turn
from photofem.geometry.meshing.division import Division, divide, shape_sizes
from photofem.geometry.meshing.sizing import Refinement, SizeField
from photofem.geometry.meshing.triangulation import triangulate
from photofem.geometry.outline import Edge, Outline

_NEXT = np.array([1, 2, 0])  # the corner after each of a triangle's


@dataclass(frozen=True)
class Chain:
    """The mesh vertices along one edge, in its direction, and their parameters on its curve."""

    edge: Edge
    vertices: Ints
    parameters: Floats


@dataclass(frozen=True, eq=False)
class Mesh:
    """Anticlockwise triangles. A side that lies on a chain follows that chain's curve.

    `regions` gives each triangle's material, counted from 0, where there is more than one.
    """

    points: Floats
    triangles: Ints
    chains: tuple[Chain, ...]
    regions: Ints | None = None

    @cached_property
    def sizes(self) -> Floats:
        """The longest side of each triangle."""
        corners = self.points[self.triangles]
        longest: Floats = norm(corners - corners[:, _NEXT]).max(axis=1)
        return longest

    @cached_property
    def centres(self) -> Floats:
        """The centre of each triangle."""
        centres: Floats = self.points[self.triangles].mean(axis=1)
        return centres

    def size_near(self, point: Point) -> float:
        """Return the size of the triangle whose centre is nearest to a point."""
        return float(self.sizes[norm(self.centres - point).argmin()])

    @cached_property
    def areas(self) -> Floats:
        """The area of each triangle, with straight sides."""
        sides = self.points[self.triangles[:, 1:]] - self.points[self.triangles[:, :1]]
        return np.abs(cross(sides[:, 0], sides[:, 1])) / 2

    @cached_property
    def extent(self) -> float:
        """The diagonal of the bounding box."""
        return float(norm(np.ptp(self.points, axis=0)))

    @cached_property
    def chains_named(self) -> dict[str, list[int]]:
        """The indices of the chains that have each name."""
        found: dict[str, list[int]] = {}
        for index, chain in enumerate(self.chains):
            for name in chain.edge.names:
                found.setdefault(name, []).append(index)
        return found

    def made_of(self, material: int | None) -> Bools:
        """Say which triangles are of a material; with None, all are."""
        if material is None or self.regions is None:
            return np.ones(len(self.triangles), dtype=bool)
        own: Bools = self.regions == material
        return own

    @cached_property
    def names(self) -> frozenset[str]:
        """Names that between them take in every chain that has one."""
        return frozenset(name for chain in self.chains for name in chain.edge.names[:1])

    @cached_property
    def segments(self) -> Ints:
        """The start and end vertex of each side on a chain, chain after chain."""
        starts = np.concatenate([chain.vertices[:-1] for chain in self.chains])
        return np.column_stack([starts, np.concatenate([c.vertices[1:] for c in self.chains])])

    def left_of(self, segments: Ints) -> tuple[Ints, Ints]:
        """Return the triangle on the left of each segment, and the corner where it starts.

        The triangle is -1 where there is none.
        """
        (keys, order), count = self._directed_sides, len(self.points)
        wanted = segments[:, 0].astype(np.int64) * count + segments[:, 1]
        found = order.take(keys.searchsorted(wanted, sorter=order), mode="clip")
        return np.where(keys[found] == wanted, found // 3, -1), found % 3

    @cached_property
    def _directed_sides(self) -> tuple[Ints, Ints]:
        """One number for the start and end of each triangle's sides, and their rising order."""
        keys = self.triangles.astype(np.int64) * len(self.points) + self.triangles[:, _NEXT]
        return keys.ravel(), keys.argsort(axis=None)


def mesh_outline(
    outline: Outline, refinement: Refinement | None = None, vertices: Sequence[Point] = ()
) -> Mesh:
    """Mesh an outline. Each of `vertices`, on an edge or inside, becomes a vertex of the mesh."""
    refinement = refinement or Refinement()
    outline = outline.split_at(vertices)
    inner, clearances = inner_vertices(outline, vertices)

    def attempt(field: SizeField) -> Mesh:
        return fill(*divide(outline, field, refinement.scale), inner)

    return mended(attempt, shape_sizes(outline, refinement).limited(inner, clearances))


def mended(attempt: Callable[[SizeField], Mesh], field: SizeField) -> Mesh:
    """Mesh again and again, with smaller elements wherever a triangle comes out spoilt."""
    for _ in range(12):
        mesh = attempt(field)
        if not len(spoilt := _spoilt_triangles(mesh)):
            return mesh
        corners = mesh.points[mesh.triangles[spoilt]]
        middles = (corners + corners[:, _NEXT]) / 2
        field = field.limited(middles.reshape(-1, 2), np.repeat(mesh.sizes[spoilt] / 3, 3))
    raise InputError(
        f"the outline cannot be meshed near {show_point(corners[0, 0])}: it is too thin or too "
        "sharply curved there. Blunt or widen it."
    )


def fill(division: Division, field: SizeField, inner: Floats) -> Mesh:
    """Return the mesh inside a divided outline, with the `inner` points as vertices."""
    inside = field.limited(division.middles, 1.2 * norm(division.chords))
    return _assemble(division, *triangulate(division, inside, inner))


def inner_vertices(outline: Outline, vertices: Sequence[Point]) -> tuple[Floats, Floats]:
    """Return the distinct vertices that are not on an edge, and their distances from one."""
    gap = SMALLEST_FEATURE * outline.size
    inner: dict[Point, float] = {}
    for point in vertices:
        clearance = outline.nearest(point)[2]
        if clearance > gap and all(math.dist(point, other) > gap for other in inner):
            inner[point] = clearance
    return np.array(list(inner), dtype=float).reshape(-1, 2), np.array(list(inner.values()))


def _assemble(division: Division, points: Floats, triangles: Ints) -> Mesh:
    """Return the mesh of a triangulated division."""
    a, b, c = points[triangles.T]
    triangles = np.where((cross(b - a, c - a) > 0)[:, None], triangles, triangles[:, ::-1])
    chains, last = [], 0
    for edge, t in zip(division.outline.edges, division.parameters, strict=True):
        vertices = last + np.arange(len(t))
        last += len(t) - 1
        vertices[-1] = division.following[last - 1]
        chains.append(Chain(edge, vertices, t))
    return Mesh(points, triangles, tuple(chains))


def _spoilt_triangles(mesh: Mesh) -> Ints:
    """Return the triangles that are flat, or that a curved side pinches or opens out flat."""
    cells, first = mesh.left_of(mesh.segments)
    if (cells < 0).any():
        place = show_point(mesh.points[mesh.segments[cells < 0][0, 0]])
        raise InputError(f"gmsh cannot mesh the outline near {place}. Simplify it there.")
    corners = mesh.points[mesh.triangles]
    sides = corners[:, _NEXT] - corners
    straight = turn(sides, -sides[:, _NEXT[_NEXT]])
    tangents = [chain.edge.curve.tangents(chain.parameters) for chain in mesh.chains]
    chords = mesh.points[mesh.segments[:, 1]] - mesh.points[mesh.segments[:, 0]]
    curved = straight.copy()
    np.add.at(curved, (cells, first), turn(np.concatenate([t[:-1] for t in tangents]), chords))
    np.add.at(
        curved, (cells, (first + 1) % 3), turn(chords, np.concatenate([t[1:] for t in tangents]))
    )
    opened = math.pi - curved < np.maximum(0.35 * (math.pi - straight), 1e-3)
    return np.flatnonzero(((curved < 0.35 * straight) | opened).any(axis=1))
