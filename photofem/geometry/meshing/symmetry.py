"""Meshes of a part that is symmetric about a vertical line, made from its right half."""

from dataclasses import dataclass, field, replace

import numpy as np

from photofem.core.limits import SMALLEST_FEATURE
from photofem.geometry.curves import Line, as_point
from photofem.geometry.meshing.mesh import Chain, Mesh, mesh_outline
from photofem.geometry.meshing.sizing import Refinement
from photofem.geometry.outline import Edge, Outline

MIDDLE = "middle"
"""The name of the half's edge on the line of symmetry."""


@dataclass(frozen=True, eq=False)
class MirroredMesh(Mesh):
    """The triangles of `half`, then their mirror images about x = `axis`.

    The vertices of each triangle rise in the same order as those of its original.
    """

    half: Mesh = field(kw_only=True)
    axis: float = field(kw_only=True)


def mesh_symmetric(outline: Outline, refinement: Refinement) -> MirroredMesh:
    """Mesh an outline of lines and arcs, with no hole, which its middle line crosses twice."""
    axis = float(outline.bounds[:, 0].mean())
    right, left = _halves(outline, axis)
    top, bottom = as_point(right[-1].curve.polyline[-1]), as_point(right[0].curve.polyline[0])
    spots = tuple(((axis + abs(x - axis), y), size) for (x, y), size in refinement.spots)
    half = mesh_outline(
        Outline(((*right, Edge(Line(top, bottom), (MIDDLE,))),)), replace(refinement, spots=spots)
    )
    *chains, middle = half.chains
    is_new = np.ones((len(half.points), 2), dtype=bool)
    is_new[middle.vertices, 1] = False
    own, image = (is_new.cumsum() - 1).reshape(-1, 2).T
    points = np.empty((image[-1] + 1, 2))
    points[image], points[own] = half.points * [-1, 1] + [2 * axis, 0], half.points
    return MirroredMesh(
        points,
        np.concatenate([own[half.triangles], image[half.triangles[:, ::-1]]]),
        (
            *(Chain(c.edge, own[c.vertices], c.parameters) for c in chains),
            *(
                Chain(edge, image[c.vertices[::-1]], 1 - c.parameters[::-1])
                for edge, c in zip(left, reversed(chains), strict=True)
            ),
        ),
        half=half,
        axis=axis,
    )


def _halves(outline: Outline, axis: float) -> tuple[list[Edge], list[Edge]]:
    """Return the edges right of the line and those left of it, each in their order."""
    edges: list[Edge] = []
    for edge in outline.edges:
        start, end = _ends(edge, axis)
        crosses = start * end < 0 and abs(start + end) < SMALLEST_FEATURE * outline.size
        edges += [edge.piece(0, 0.5), edge.piece(0.5, 1)] if crosses else [edge]
    on_right = [sum(_ends(edge, axis)) > 0 for edge in edges]
    first = next(i for i, is_right in enumerate(on_right) if is_right and not on_right[i - 1])
    edges = edges[first:] + edges[:first]
    return edges[: len(edges) // 2], edges[len(edges) // 2 :]


def _ends(edge: Edge, axis: float) -> tuple[float, float]:
    """Return how far right of the line an edge starts and ends."""
    line = edge.curve.polyline
    return float(line[0, 0]) - axis, float(line[-1, 0]) - axis
