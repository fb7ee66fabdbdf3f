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
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.RandomFactor": 1e-11,
    "Mesh.Renumber": 0,
    "Mesh.Smoothing": 3,
}


class _Polygon(NamedTuple):
    """Vertices, of which the first are joined in `loops`, and the sizes of the elements inside.

    The size at a point is the least of `largest` and each of `sizes` plus `growth` times the
    distance from its source. `sources` are complex numbers, multiplied by `growth` already.
    """

    vertices: Floats
    following: Ints
    loops: list[Ints]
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
        list(division.loops),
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
        return float((abs(sources - complex(x, y) * growth) + sizes).min(initial=polygon.largest))

    return size_at


def _fill(gmsh: Any, polygon: _Polygon) -> tuple[Floats, Ints]:
    for name, value in _OPTIONS.items():
        gmsh.option.setNumber(name, value)
    model, given, on_edges = gmsh.model, len(polygon.vertices), len(polygon.following)
    vertices = np.column_stack([polygon.vertices, np.zeros(given)])
    for tag, loop in enumerate(polygon.loops, start=1):
        model.addDiscreteEntity(1, tag)
        model.mesh.addNodes(1, tag, loop + 1, vertices[loop].ravel())
        sides = np.column_stack([loop, polygon.following[loop]])
        model.mesh.addElementsByType(tag, 1, [], sides.ravel() + 1)
    inner = [model.geo.addPoint(*point) for point in vertices[on_edges:].tolist()]
    loops = [model.geo.addCurveLoop([tag + 1]) for tag in range(len(polygon.loops))]
    model.geo.addPlaneSurface(loops, 1)
    model.geo.synchronize()
    if inner:
        model.mesh.embed(0, inner, 2, 1)
    model.mesh.setSizeCallback(_size_callback(polygon))
    try:
        model.mesh.generate(2)
    except Exception as error:  # gmsh raises nothing more specific
        raise InputError(f"gmsh cannot mesh this outline ({error}). Simplify it.") from None
    tags, coordinates, _ = model.mesh.getNodes()
    order = np.argsort(tags)  # those given keep their tags, and embedded points get the next
    index = np.zeros(int(tags.max()) + 1, dtype=int)
    index[tags[order]] = np.arange(len(tags))
    corners = model.mesh.getElementsByType(2)[1]
    return coordinates.reshape(-1, 3)[order, :2], index[corners].reshape(-1, 3)
