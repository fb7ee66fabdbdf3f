"""The order in which a mesh's unknowns are eliminated: patches of elements, merged into a tree.

Neighbouring elements are merged into a patch, whose inner unknowns can then be eliminated. Patches
merge in turn, until one is the whole body. The unknowns in one merge are its *front*. The tree is
the same for elements of any order, since it speaks of *groups* of unknowns: vertices and sides.
"""

import math
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from photofem.core.arrays import Ints

_WORTH_A_FRONT = 6.5  # of Σ√(elements) over the patches: a smaller merge costs more than it saves


class Front(NamedTuple):
    """One merge: of some `cells`, and of the patches that earlier fronts (`children`) left.

    It eliminates `pivots` and leaves `rest`, which count the unknowns in their order of
    elimination. Those two in a row number its own unknowns, in which `cell_places` and
    `child_places` give the unknowns of each cell, and the rest of each child.
    """

    cells: Ints
    children: list[int]
    pivots: slice
    rest: Ints
    cell_places: Ints
    child_places: list[Ints]


class Fronts(NamedTuple):
    """The fronts, children first, and the unknowns in their `order` of elimination.

    Where they are `paired`, the unknowns 2k and 2k + 1 are next to each other in every front.
    """

    each: list[Front]
    order: Ints
    paired: bool


class FrontTree:
    """The merges of a mesh. `groups` holds each element's three vertices, then its three sides."""

    def __init__(self, groups: Ints) -> None:
        self._vertices, count = int(groups[:, :3].max()) + 1, int(groups.max()) + 1
        merges = _merges(groups[:, :3], _minimum_degree(groups[:, :3]))
        self._children = [children for _, children in merges]
        self._cells = np.fromiter(chain.from_iterable(cells for cells, _ in merges), int)
        self._firsts = [0, *accumulate(len(cells) for cells, _ in merges)]
        groups = groups[self._cells]
        owners = np.arange(len(merges)).repeat(np.diff(self._firsts))
        parents = [0] * len(merges)
        for index, children in enumerate(self._children):
            for child in children:
                parents[child] = index
        rows = _pivots_and_rest(groups, self._firsts, self._children)
        self._listed = np.fromiter(chain.from_iterable(rows), int)
        self._ends = np.array([0, *accumulate(map(len, rows))])
        self._front, is_rest = np.divmod(np.arange(len(rows)).repeat(np.diff(self._ends)), 2)
        self._eliminated = self._listed[is_rest == 0]
        keys = self._front * count + self._listed
        order = keys.argsort()

        def entry(front: Ints, group: Ints) -> Ints:
            found = keys.searchsorted(front * count + group, sorter=order)
            return np.asarray(order.take(found, mode="clip"))

        self._cell_entries = entry(owners[:, None], groups)
        self._parent_entries = entry(np.array(parents)[self._front], self._listed)

    def fronts(self, per_vertex: int, per_side: int) -> Fronts:
        """Return the fronts of unknowns that are numbered by vertex, then by side."""
        widths = np.where(np.arange(len(self._eliminated)) < self._vertices, per_vertex, per_side)
        eliminated, sizes = widths[self._eliminated], widths[self._listed]
        turns = np.empty_like(widths)
        turns[self._eliminated] = eliminated.cumsum() - eliminated
        order = _runs((widths.cumsum() - widths)[self._eliminated], eliminated)
        unknowns, starts = _runs(turns[self._listed], sizes), np.append(0, sizes.cumsum())
        places = starts[:-1] - starts[self._ends[2 * self._front]]
        in_parent = _runs(places[self._parent_entries], sizes)
        in_cell = np.array([per_vertex] * 3 + [per_side] * 3)
        in_cells = places[self._cell_entries].repeat(in_cell, axis=1) + _runs(0 * in_cell, in_cell)
        ends, firsts, each, turn = starts[self._ends].tolist(), self._firsts, [], 0
        for i, children in enumerate(self._children):
            own = slice(firsts[i], firsts[i + 1])
            each.append(
                Front(
                    self._cells[own],
                    children,
                    slice(turn, turn := turn + ends[2 * i + 1] - ends[2 * i]),
                    unknowns[ends[2 * i + 1] : ends[2 * i + 2]],
                    in_cells[own],
                    [in_parent[ends[2 * child + 1] : ends[2 * child + 2]] for child in children],
                )
            )
        return Fronts(each, order, per_vertex % 2 == per_side % 2 == 0)


def _runs(firsts: Ints, counts: Ints) -> Ints:
    """Return, in one row, a run of consecutive numbers from each of `firsts`."""
    ends = counts.cumsum()
    runs: Ints = (firsts - ends + counts).repeat(counts) + np.arange(ends[-1])
    return runs


def _pivots_and_rest(groups: Ints, firsts: list[int], children: list[list[int]]) -> list[list[int]]:
    """Return two lists for each front: the groups whose cells it has all met, and its others."""
    flat, sharing = groups.ravel().tolist(), np.bincount(groups.ravel()).tolist()
    left: list[dict[int, int]] = []
    rows: list[list[int]] = []
    for index, own in enumerate(children):
        met = left[own[0]] if own else {}
        for child in own[1:]:
            for group, count in left[child].items():
                met[group] = met.get(group, 0) + count
        for group in flat[6 * firsts[index] : 6 * firsts[index + 1]]:
            met[group] = met.get(group, 0) + 1
        pivots = [group for group, count in met.items() if count == sharing[group]]
        for group in pivots:
            del met[group]
        left.append(met)
        rows += [pivots, list(met)]
    return rows


def _minimum_degree(triangles: Ints) -> Ints:
    """Return each vertex's turn in SuperLU's minimum degree ordering, which keeps fronts small."""
    count = int(triangles.max()) + 1
    pairs = np.sort((count * triangles[:, :, None] + triangles[:, None]).ravel())
    columns, rows = np.divmod(pairs, count)
    starts = columns.searchsorted(np.arange(count + 1))
    graph = sparse.csc_array((np.where(rows == columns, 3.0, -1.0), rows, starts), (count, count))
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
