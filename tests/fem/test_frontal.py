"""The multifrontal solver against dense linear algebra."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import Delaunay
from skfem import MeshTri

from photofem.fem.frontal.factor import Factor
from photofem.fem.frontal.tree import FrontTree


def random_system(points, kind, pieces=1):
    """Return a factor and the dense matrix, with two unknowns at a vertex and three on a side."""
    rng = np.random.default_rng(points)
    places = rng.random((points, 2))
    triangles = np.vstack([Delaunay(places).simplices + i * points for i in range(pieces)])
    mesh = MeshTri(np.tile(places, (pieces, 1)).T.copy(), triangles.T.copy())
    corners, sides, vertices = mesh.t.T.astype(int), mesh.t2f.T.astype(int), pieces * points
    unknowns = np.hstack(
        [
            (2 * corners[..., None] + np.arange(2)).reshape(-1, 6),
            (2 * vertices + 3 * sides[..., None] + np.arange(3)).reshape(-1, 9),
        ]
    )
    roots = rng.normal(size=(len(triangles), 15, 15))
    matrices = roots @ roots.transpose(0, 2, 1) + np.eye(15)
    matrices = {"definite": matrices, "negative": -matrices, "skew": matrices + roots}[kind]
    dense = np.zeros((unknowns.max() + 1,) * 2)
    np.add.at(dense, (unknowns[:, :, None], unknowns[:, None]), matrices)
    fronts = FrontTree(np.hstack([corners, vertices + sides])).fronts(2, 3)
    return Factor(fronts, matrices, symmetric=kind != "skew"), dense


@pytest.mark.parametrize("kind", ["definite", "negative", "skew"])
@pytest.mark.parametrize(("points", "pieces"), [(3, 1), (3, 2), (5, 1), (12, 2), (50, 1)])
def test_solutions_and_influences_are_those_of_the_dense_matrix(points, pieces, kind):
    factor, dense = random_system(points, kind, pieces)
    rng = np.random.default_rng(0)
    forces = rng.normal(size=(len(dense), 2))
    assert dense @ factor.solve(forces) == pytest.approx(forces, abs=1e-9)
    motions, loads = (
        rng.random((n, len(dense))) * (rng.random((n, len(dense))) < 0.1) for n in (4, 3)
    )
    found = factor.influence(sparse.csr_array(motions), sparse.csr_array(loads))
    assert found == pytest.approx(motions @ np.linalg.solve(dense, loads.T), abs=1e-9)
