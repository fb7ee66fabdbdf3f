"""Triangles inside a divided outline, by gmsh."""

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


def _fill(gmsh: Any, polygon: _Polygon) -> tuple[Floats, Ints]:
    vertices, following, loops, sources, sizes, largest, growth = polygon

    def size_at(dim: int, tag: int, x: float, y: float, z: float, default: float) -> float:
        return float((abs(sources - complex(x, y) * growth) + sizes).min(initial=largest))

    for name, value in _OPTIONS.items():
        gmsh.option.setNumber(name, value)
    model = gmsh.model
    for tag, (x, y) in enumerate(vertices.tolist(), start=1):
        model.geo.addPoint(x, y, 0, tag=tag)
    for tag, end in enumerate((following + 1).tolist(), start=1):
        model.geo.addLine(tag, end, tag)
        model.geo.mesh.setTransfiniteCurve(tag, 2)
    model.geo.addPlaneSurface([model.geo.addCurveLoop((loop + 1).tolist()) for loop in loops], 1)
    model.geo.synchronize()
    if inner := list(range(len(following) + 1, len(vertices) + 1)):
        model.mesh.embed(0, inner, 2, 1)
    model.mesh.setSizeCallback(size_at)
    try:
        model.mesh.generate(2)
    except Exception as error:  # gmsh raises nothing more specific
        raise InputError(f"gmsh cannot mesh this outline ({error}). Simplify it.") from None
    tags, coordinates, _ = model.mesh.getNodes()
    index = np.zeros(int(tags.max()) + 1, dtype=int)
    index[tags] = np.arange(len(tags))
    corners = model.mesh.getElementsByType(2)[1]
    return coordinates.reshape(-1, 3)[:, :2], index[corners].reshape(-1, 3)
