"""Triangles inside a divided outline, by gmsh."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from photofem.core.arrays import Floats, Ints
from photofem.core.errors import InputError
from photofem.geometry.meshing.division import Division
from photofem.geometry.meshing.gmsh_session import in_fresh_gmsh
from photofem.geometry.meshing.sizing import SizeField

_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "General.AbortOnError": 2,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-12,
    "Mesh.Algorithm": 5,  # Delaunay: the frontal mesher leaves slivers where sizes grow fast
    "Mesh.MeshOnlyEmpty": 1,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.RandomFactor": 1e-11,
    "Mesh.Renumber": 0,
    "Mesh.Smoothing": 1,
}
_FRAME = ((-1, -1, 0), (4, -1, 0), (-1, 4, 0))  # a triangle round the unit square
_LINE, _TRIANGLE = 1, 2  # gmsh's types of element


class _Polygon(NamedTuple):
    """Vertices, of which the first are each joined to its `following`, and the elements' sizes.

    The size at a point is the least of `largest` and each of `sizes` plus `growth` times the
    distance from its source. `sources` are complex numbers, multiplied by `growth` already.
    """

    vertices: Floats
    following: Ints
    sources: Any
    sizes: Floats
    largest: float
    growth: float


def triangulate(division: Division, field: SizeField, inner: Floats) -> tuple[Floats, Ints]:
    """Return vertices and triangles. The division's vertices come first, then `inner`."""
    # gmsh's tolerances are absolute, so it sees every part at the origin and of size one.
    origin, size = division.outline.bounds[0], division.outline.size
    given = np.concatenate([division.points, inner])
    polygon = _Polygon(
        (given - origin) / size,
        division.following,
        ((field.points - origin) / size * field.growth) @ np.array([1, 1j]),
        field.sizes / size,
        field.largest / size,
        field.growth,
    )
    points, triangles = in_fresh_gmsh(_fill, polygon)
    points = points * size + origin
    points[: len(given)] = given
    return points, triangles


def _size_callback(polygon: _Polygon) -> Callable[..., float]:
    """Return gmsh's callback. Each square of a grid looks only at the sources that can rule it."""
    growth, squares = polygon.growth, max(math.isqrt(len(polygon.sizes)) // 2 - 8, 1)

    @cache
    def ruling(column: int, row: int) -> tuple[Any, Floats]:
        centre = complex(column + 0.5, row + 0.5) * growth / squares
        there = abs(polygon.sources - centre) + polygon.sizes
        near = there <= there.min(initial=polygon.largest) + 1.5 * growth / squares
        return polygon.sources[near], polygon.sizes[near]

    def size_at(dim: int, tag: int, x: float, y: float, z: float, default: float) -> float:
        sources, sizes = ruling(math.floor(x * squares), math.floor(y * squares))
        if not len(sizes):
            return polygon.largest
        allowed = abs(sources - complex(x, y) * growth) + sizes
        return min(float(allowed[allowed.argmin()]), polygon.largest)  # argmin is faster than min

    return size_at


def _define_surface(model: Any, polygon: _Polygon) -> None:
    """Give gmsh a plane surface whose edges are meshed already.

    gmsh fills what the elements of a surface's curves enclose, whatever the shape of those curves.
    So three lines round the part carry all its sides. A line for each side would be slow, and so
    are discrete curves: gmsh searches each loop of them at length for the surface's orientation.
    """
    vertices = np.column_stack([polygon.vertices, np.zeros(len(polygon.vertices))])
    starts = np.arange(len(polygon.following))
    inner = [model.geo.addPoint(*point) for point in vertices[len(starts) :].tolist()]
    frame = [model.geo.addPoint(*point) for point in _FRAME]
    lines = [model.geo.addLine(frame[i - 1], frame[i]) for i in range(3)]
    surface = model.geo.addPlaneSurface([model.geo.addCurveLoop(lines)])
    model.geo.synchronize()
    model.mesh.addNodes(1, model.addDiscreteEntity(1), starts + 1, vertices[starts].ravel())
    sides = np.column_stack([starts, polygon.following]) + 1
    for i, line in enumerate(lines):
        model.mesh.addElementsByType(line, _LINE, [], sides[i::3].ravel())
    if inner:
        model.mesh.embed(0, inner, 2, surface)


def _fill(gmsh: Any, polygon: _Polygon) -> tuple[Floats, Ints]:
    for name, value in _OPTIONS.items():
        gmsh.option.setNumber(name, value)
    _define_surface(gmsh.model, polygon)
    mesh = gmsh.model.mesh
    mesh.setSizeCallback(_size_callback(polygon))
    try:
        mesh.generate(2)
    except Exception as error:  # gmsh raises nothing more specific
        raise InputError(f"gmsh cannot mesh this outline ({error}). Simplify it.") from None
    tags, coordinates, _ = mesh.getNodes()
    # The nodes on the edges keep their tags, and embedded points get the next.
    used, corners = np.unique(mesh.getElementsByType(_TRIANGLE)[1], return_inverse=True)
    if np.count_nonzero(used <= len(polygon.vertices)) < len(polygon.vertices):
        raise InputError("gmsh left a part of this outline out of its mesh. Simplify it.")
    rows = np.zeros(int(tags.max()) + 1, dtype=int)
    rows[tags] = np.arange(len(tags))
    return coordinates.reshape(-1, 3)[rows[used], :2], corners.reshape(-1, 3)
