"""Which things hang together."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from photofem.core.arrays import Floats, Ints


def components(links: Ints, count: int) -> Ints:
    """Label each of `count` items, from 0, so that linked pairs share a label.

    >>> components(np.array([[0, 2]]), 3).tolist()
    [0, 1, 0]
    """
    graph = coo_array((np.ones(len(links), dtype=bool), links.reshape(-1, 2).T), (count, count))
    labels: Ints = connected_components(graph, directed=False)[1]
    return labels


def clusters(points: Floats, reach: float) -> Ints:
    """Label points, from 0, so that those within `reach` of each other share a label."""
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    pairs = KDTree(distinct).query_pairs(reach, output_type="ndarray")
    return components(pairs, len(distinct))[which.ravel()]
