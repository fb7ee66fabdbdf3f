"""The plane problems that precondition a prism, each factorised once."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import qr
from scipy.sparse.linalg import splu

from photofem.core.arrays import Bools, Floats
from photofem.fem.plane.restraint import Restraint
from photofem.fem.plane.space import Space

_TUNING = {
    "diag_pivot_thresh": 0,
    "relax": 1,
    "panel_size": 4,
    "options": {"SymmetricMode": True, "Equil": False},
}


class Pattern:
    """Which nodes on the elements' sides are neighbours, in an order that factorises well.

    All the blocks share it. `rank` is each node's place in that order.
    """

    def __init__(self, space: Space) -> None:
        self.nodes, self.size = space.cells[:, : 3 * space.order], space.outer_nodes
        rows, columns = (a.ravel() for a in np.broadcast_arrays(*self._pairs(self.nodes)))
        links = sparse.csc_array((np.ones(len(rows)), (rows, columns)))
        links += sparse.diags_array(links.sum(axis=0))
        self.rank = splu(links, "MMD_AT_PLUS_A", **_TUNING).perm_c.astype(np.int64)
        keys = self.rank[columns] * self.size + self.rank[rows]
        entries, places = np.unique(keys, return_inverse=True)
        self._sum = sparse.csr_array((np.ones(len(keys)), (places, np.arange(len(keys)))))
        self._rows = entries % self.size
        self._starts = np.searchsorted(entries, self.size * np.arange(self.size + 1))
        self._diagonal = np.searchsorted(entries, self.rank * (self.size + 1))

    @staticmethod
    def _pairs(nodes: Any) -> tuple[Any, Any]:
        return nodes[:, :, None], nodes[:, None, :]

    def factorised(self, matrices: Floats, held: Bools) -> Any:
        """Sum element matrices, put 1 on the diagonal where `held`, and factorise the result."""
        (count, nodes), width = self.nodes.shape, held.shape[1]
        pairs = matrices.reshape(count, nodes, width, nodes, width).transpose(0, 1, 3, 4, 2)
        blocks = (self._sum @ pairs.reshape(-1, width**2)).reshape(-1, width, width)
        blocks[self._diagonal] += held[:, :, None] * np.eye(width)
        transposed = sparse.bsr_array((blocks, self._rows, self._starts)).tocsr()
        return splu(transposed.T, "NATURAL", **_TUNING)


@dataclass(frozen=True)
class Freedom:
    """The directions in which each node on a side may move, as columns; a held one is zero.

    `test` holds their partners for forces, which differ only where friction tilts a reaction.
    """

    trial: Floats
    test: Floats

    @classmethod
    def of(cls, restraint: Restraint, *, may_float: bool) -> "Freedom":
        """Return the freedom of U, V and W. If it `may_float`, its rigid motions are held too."""
        free = np.arange(2) >= restraint.held[:, None]
        if may_float and (count := len(restraint.free_motions)):
            motions = restraint.free_motions[:, : len(free)]
            framed = np.einsum("nij,mni->mnj", restraint.frames, motions) * free
            free.flat[qr(framed.reshape(count, -1), mode="r", pivoting=True)[1][:count]] = False
        frames = np.tile(np.eye(3), (2, len(free), 1, 1))
        frames[..., :2, :2] = np.array([restraint.frames, restraint.test_frames]) * free[:, None]
        return cls(frames[0], frames[1])


class Block:
    """Solves one plane problem. The nodes inside elements are eliminated element by element."""

    def __init__(self, pattern: Pattern, batches: Iterable[Floats], freedom: Freedom) -> None:
        self._pattern, self._freedom = pattern, freedom
        held: Any = ~freedom.trial.any(axis=1)
        width, nodes = held.shape[1], pattern.nodes
        self._dofs = (width * nodes[:, :, None] + np.arange(width)).reshape(len(nodes), -1)
        outer, parts = self._dofs.shape[1], []
        for matrices in batches:
            inverse = np.linalg.inv(matrices[:, outer:, outer:])
            response = inverse @ matrices[:, outer:, :outer]
            complement = matrices[:, :outer, :outer] - matrices[:, :outer, outer:] @ response
            parts.append((complement, inverse, response))
        complements, self._inverse, self._response = map(np.concatenate, zip(*parts, strict=True))
        turned = np.flatnonzero(held.any(axis=1)[nodes].any(axis=1))
        trial, test = (
            np.einsum("enij,nm->enimj", f[nodes[turned]], np.eye(nodes.shape[1])).reshape(
                -1, outer, outer
            )
            for f in (freedom.trial, freedom.test)
        )
        complements[turned] = test.transpose(0, 2, 1) @ complements[turned] @ trial
        self._factor = pattern.factorised(complements, held)

    def solve(self, forces: Floats) -> Floats:
        """Return the displacement under some forces; both are (components, nodes)."""
        size, rank, width = self._pattern.size, self._pattern.rank, len(forces)
        inner = forces[:, size:].T.reshape(len(self._dofs), -1)
        passed_on = np.bincount(self._dofs.ravel(), (inner[:, None] @ self._response).ravel())
        wanting = np.empty((size, width))
        outer = forces[:, :size].T - passed_on.reshape(size, width)
        wanting[rank] = np.einsum("nij,ni->nj", self._freedom.test, outer)
        framed = self._factor.solve(wanting.ravel()).reshape(size, width)[rank]
        outer = np.einsum("nij,nj->ni", self._freedom.trial, framed)
        inside = self._inverse @ inner[..., None]
        inside -= self._response @ outer.ravel()[self._dofs][..., None]
        return np.concatenate([outer, inside.reshape(-1, width)]).T
