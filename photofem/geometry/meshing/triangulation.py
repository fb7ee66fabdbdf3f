"""Triangles inside a divided outline, by gmsh."""

import numpy as np

from photofem.core.arrays import Floats, Ints
from photofem.core.errors import InputError
from photofem.geometry.meshing.division import Division
from photofem.geometry.meshing.gmsh_session import own_model
from photofem.geometry.meshing.sizing import SizeField

_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "General.AbortOnError": 2,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-12,
    "Mesh.Algorithm": 5,  # Delaunay: the frontal mesher leaves slivers where sizes grow fast
    "Mesh.ElementOrder": 1,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.RandomFactor": 1e-11,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 3,
    "Mesh.SubdivisionAlgorithm": 0,
}


def triangulate(division: Division, field: SizeField, inner: Floats) -> tuple[Floats, Ints]:
    """Return vertices and triangles. The division's vertices come first, then `inner`."""
    # gmsh's tolerances are absolute, so it sees every part at the origin and of size one.
    origin, size = division.outline.bounds[0], division.outline.size
    given = np.concatenate([division.points, inner])
    sources = ((field.points - origin) / size * field.growth) @ np.array([1, 1j])
    sizes, largest, growth = field.sizes / size, field.largest / size, field.growth

    def size_at(dim: int, tag: int, x: float, y: float, z: float, default: float) -> float:
        return float((abs(sources - complex(x, y) * growth) + sizes).min(initial=largest))

    with own_model(_OPTIONS) as model:
        for tag, (x, y) in enumerate(((given - origin) / size).tolist(), start=1):
            model.geo.addPoint(x, y, 0, tag=tag)
        for tag, end in enumerate((division.following + 1).tolist(), start=1):
            model.geo.addLine(tag, end, tag)
            model.geo.mesh.setTransfiniteCurve(tag, 2)
        model.geo.addPlaneSurface(
            [model.geo.addCurveLoop((loop + 1).tolist()) for loop in division.loops], 1
        )
        model.geo.synchronize()
        if len(inner):
            model.mesh.embed(0, list(range(len(division.points) + 1, len(given) + 1)), 2, 1)
        model.mesh.setSizeCallback(size_at)
        try:
            model.mesh.generate(2)
        except Exception as error:  # gmsh raises nothing more specific
            raise InputError(f"gmsh cannot mesh this outline ({error}). Simplify it.") from None
        tags, coordinates, _ = model.mesh.getNodes()
        corners = model.mesh.getElementsByType(2)[1]
    points = coordinates.reshape(-1, 3)[:, :2] * size + origin
    points[: len(given)] = given
    index = np.zeros(int(tags.max()) + 1, dtype=int)
    index[tags] = np.arange(len(tags))
    return points, index[corners].reshape(-1, 3)
