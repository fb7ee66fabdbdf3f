"""A mesh of several materials, whose sides follow the borders between them."""

from collections.abc import Sequence

import numpy as np

from photofem.core.arrays import Floats, Point
from photofem.geometry.composite import Composite
from photofem.geometry.graphs import clusters
from photofem.geometry.meshing.division import Division, divide, shape_sizes
from photofem.geometry.meshing.mesh import Chain, Mesh, fill, inner_vertices, mended
from photofem.geometry.meshing.sizing import Refinement, SizeField
from photofem.geometry.outline import Outline

_SAME_POINT = 2e-8  # of the diagonal: below the smallest element


def mesh_composite(body: Composite, refinement: Refinement, vertices: Sequence[Point]) -> Mesh:
    """Mesh each region with one field of sizes, and stitch them along their shared borders."""
    regions = [region.split_at(vertices) for region in body.regions]
    inner = [inner_vertices(r, [p for p in vertices if not r.snap(p)[1]]) for r in regions]
    borders = Outline((*body.loops, *(loop for region in regions for loop in region.loops)))
    sizes = shape_sizes(borders, refinement).limited(*map(np.concatenate, zip(*inner, strict=True)))

    def attempt(field: SizeField) -> Mesh:
        for region in regions:
            field = divide(region, field, refinement.scale)[1]
        divisions = _matched([divide(r, field, refinement.scale)[0] for r in regions], body.size)
        pairs = zip(divisions, inner, strict=True)
        return _stitched([fill(division, field, points) for division, (points, _) in pairs], body)

    return mended(attempt, sizes)


def _matched(divisions: Sequence[Division], size: float) -> list[Division]:
    """Give both sides of each interface the finer of their two divisions."""
    edges = [edge for division in divisions for edge in division.outline.edges]
    parameters = [t for division in divisions for t in division.parameters]
    middles = np.array([edge.curve.points(np.array(0.5)) for edge in edges])
    places = clusters(middles, _SAME_POINT * size)
    finest = {places[i]: i for i in np.argsort([len(t) for t in parameters], kind="stable")}
    shared: list[Floats] = [
        t if (twin := finest[places[i]]) == i else 1 - parameters[twin][::-1]
        for i, t in enumerate(parameters)
    ]
    each = iter(shared)
    return [Division(d.outline, tuple(next(each) for _ in d.parameters)) for d in divisions]


def _stitched(meshes: Sequence[Mesh], body: Composite) -> Mesh:
    points = np.concatenate([mesh.points for mesh in meshes])
    number = clusters(points, _SAME_POINT * body.size)
    numbers = np.split(number, np.cumsum([len(mesh.points) for mesh in meshes])[:-1])
    pairs = list(zip(meshes, numbers, strict=True))
    return Mesh(
        points[np.unique(number, return_index=True)[1]],
        np.concatenate([own[mesh.triangles] for mesh, own in pairs]),
        tuple(Chain(c.edge, own[c.vertices], c.parameters) for m, own in pairs for c in m.chains),
        np.repeat(body.materials, [len(mesh.triangles) for mesh in meshes]),
    )
