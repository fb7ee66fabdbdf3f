"""The order in which a mesh's unknowns are eliminated: patches of elements, merged into a tree.

Neighbouring elements are merged into a patch, whose inner unknowns can then be eliminated. Patches
merge in turn, until one is the whole body. The unknowns in one merge are its *front*. The tree is
the same for elements of any order, since it speaks of vertices and sides.
"""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from photofem.core.arrays import Ints

_WORTH_A_FRONT = 5.5  # of Σ√(elements) over the patches: a smaller merge costs more than it saves


@dataclass(frozen=True)
class Front:
    """One merge: of some `cells`, and of the patches that earlier fronts (`children`) left.

    It eliminates `pivots` and leaves `rest`. Those two in a row number its own unknowns, in which
    `cell_places` and `child_places` give the unknowns of each cell, and the rest of each child.
    """

    cells: Ints
    children: list[int]
    pivots: Ints
    rest: Ints
    cell_places: Ints
    child_places: list[Ints]


class FrontTree:
    """The merges of a mesh. `groups` holds each element's three vertices, then its three sides."""

    def __init__(self, groups: Ints) -> None:
        self._groups, self._vertices = groups, int(groups[:, :3].max()) + 1
        self._merges = _merges(groups[:, :3], _minimum_degree(groups[:, :3]))
        of_cell, sharing = groups.tolist(), np.bincount(groups.ravel()).tolist()
        left: list[dict[int, int]] = []
        rows: list[list[int]] = []  # of groups: the pivots of each front, then its rest
        for cells, children in self._merges:
            met: dict[int, int] = {}
            for cell in cells:
                for group in of_cell[cell]:
                    met[group] = met.get(group, 0) + 1
            for child in children:
                for group, count in left[child].items():
                    met[group] = met.get(group, 0) + count
            left.append({group: n for group, n in met.items() if n < sharing[group]})
            rows += [[group for group in met if group not in left[-1]], list(left[-1])]
        self._listed = np.fromiter(chain.from_iterable(rows), int)
        self._ends = np.cumsum([0, *map(len, rows)])
        self._front = np.repeat(np.arange(len(rows)) // 2, np.diff(self._ends))
        keys = self._front * len(sharing) + self._listed
        order = np.argsort(keys)
        parents = np.zeros(len(self._merges), dtype=int)
        self._cell_front = np.zeros(len(groups), dtype=int)
        for index, (cells, children) in enumerate(self._merges):
            self._cell_front[cells], parents[children] = index, index
        self._cells = [np.array(cells, dtype=int) for cells, _ in self._merges]

        def entry(front: Ints, group: Ints) -> Ints:
            found = np.searchsorted(keys, front * len(sharing) + group, sorter=order)
            return order[np.minimum(found, len(keys) - 1)]

        self._cell_entries = entry(self._cell_front[:, None], groups)
        self._parent_entries = entry(parents[self._front], self._listed)

    def fronts(self, per_vertex: int, per_side: int) -> list[Front]:
        """Return the fronts, children first. Unknowns are numbered by vertex, then by side."""
        listed, vertices = self._listed, self._vertices
        sizes = np.where(listed < vertices, per_vertex, per_side)
        starts = np.append(0, np.cumsum(sizes))
        within = np.arange(starts[-1]) - np.repeat(starts[:-1], sizes)
        first = listed * per_vertex + np.maximum(listed - vertices, 0) * (per_side - per_vertex)
        unknowns = np.repeat(first, sizes) + within
        places = starts[:-1] - starts[self._ends[2 * self._front]]
        in_parent = np.repeat(places[self._parent_entries], sizes) + within
        widths = [per_vertex] * 3 + [per_side] * 3
        in_cells = np.repeat(places[self._cell_entries], widths, axis=1) + np.concatenate(
            [np.arange(width) for width in widths]
        )
        ends = starts[self._ends].tolist()
        return [
            Front(
                cells,
                children,
                unknowns[ends[2 * i] : ends[2 * i + 1]],
                unknowns[ends[2 * i + 1] : ends[2 * i + 2]],
                in_cells[cells],
                [in_parent[ends[2 * child + 1] : ends[2 * child + 2]] for child in children],
            )
            for i, (cells, (_, children)) in enumerate(zip(self._cells, self._merges, strict=True))
        ]


def _minimum_degree(triangles: Ints) -> Ints:
    """Return each vertex's turn in SuperLU's minimum degree ordering, which keeps fronts small."""
    pairs = np.repeat(triangles, 3, axis=1).ravel(), np.tile(triangles, 3).ravel()
    graph = sparse.csc_array((np.where(pairs[0] == pairs[1], 3.0, -1.0), pairs))
    turns: Ints = splu(graph, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).perm_c
    return turns


def _merges(triangles: Ints, turns: Ints) -> list[tuple[list[int], list[int]]]:
    """Merge the patches round each vertex in turn. Return the cells and children of each front."""
    # A patch waits at the first of its vertices whose turn is still to come.
    waiting: list[list[tuple[set[int], list[int], list[int]]]] = [[] for _ in turns]
    for cell, corners in enumerate(turns[triangles].tolist()):
        waiting[min(corners)].append((set(corners), [cell], []))
    merges: list[tuple[list[int], list[int]]] = []
    counts: list[int] = []
    for turn, patches in enumerate(waiting):
        if not patches:
            continue
        rim, cells, children = patches[0]
        for other in patches[1:]:
            rim |= other[0]
            cells += other[1]
            children += other[2]
        rim.discard(turn)
        weight = len(cells) + sum(math.sqrt(counts[child]) for child in children)
        if len(cells) + len(children) > 1 and (weight >= _WORTH_A_FRONT or not rim):
            counts.append(len(cells) + sum(counts[child] for child in children))
            merges.append((cells, children))
            cells, children = [], [len(merges) - 1]
        if rim:
            waiting[min(rim)].append((rim, cells, children))
        elif cells:
            merges.append((cells, children))
            counts.append(1)
    return merges
