"""The plane problems that precondition a prism, each factorised once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import qr

from photofem.core.arrays import Floats
from photofem.fem.frontal.factor import Factor
from photofem.fem.frontal.tree import Front
from photofem.fem.plane.restraint import Restraint
from photofem.fem.plane.space import Space
from photofem.fem.plane.system import block_diagonal


@dataclass(frozen=True)
class NodeFreedom:
    """The directions in which each node on a side may move, as columns; a held one is zero.

    `test` holds their partners for forces, which differ only where friction tilts a reaction.
    """

    trial: Floats
    test: Floats

    @classmethod
    def of(cls, restraint: Restraint, *, may_float: bool) -> "NodeFreedom":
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
    """Solves one plane problem. The nodes inside elements are eliminated element by element.

    `batches` are its element matrices. With no `freedom` it has one unknown at a node, never held.
    """

    def __init__(
        self,
        space: Space,
        fronts: Sequence[Front],
        batches: Iterable[Floats],
        freedom: NodeFreedom | None = None,
    ) -> None:
        self._size, self._freedom = space.outer_nodes, freedom
        width, nodes = 1 if freedom is None else 3, space.cells[:, : 3 * space.order]
        self._dofs = (width * nodes[:, :, None] + np.arange(width)).reshape(len(nodes), -1)
        count, outer = self._dofs.shape
        inner, start = width * space.cells.shape[1] - outer, 0
        self._inverse, self._response = (
            np.empty((count, inner, inner)),
            np.empty((count, inner, outer)),
        )
        complements, symmetric = np.empty((count, outer, outer)), True
        for matrices in batches:
            cells, start = slice(start, start + len(matrices)), start + len(matrices)
            self._inverse[cells] = np.linalg.inv(matrices[:, outer:, outer:])
            self._response[cells] = self._inverse[cells] @ matrices[:, outer:, :outer]
            passed = matrices[:, :outer, outer:] @ self._response[cells]
            np.subtract(matrices[:, :outer, :outer], passed, out=complements[cells])
        if freedom is not None:
            held: Any = (np.abs(freedom.trial).max(axis=1) == 0).ravel()[self._dofs]
            turned = np.flatnonzero(held.any(axis=1))
            trial, test = (block_diagonal(f[nodes[turned]]) for f in (freedom.trial, freedom.test))
            complements[turned] = test.transpose(0, 2, 1) @ complements[turned] @ trial
            touched, places = np.nonzero(held)
            complements[touched, places, places] = 1
            symmetric = np.array_equal(trial, test)
        self._factor = Factor(fronts, complements, symmetric=symmetric)

    def solve(self, forces: Floats) -> Floats:
        """Return the displacement under some forces; both are (components, nodes)."""
        size, width = self._size, len(forces)
        inner = forces[:, size:].T.reshape(len(self._dofs), -1)
        passed_on = np.bincount(self._dofs.ravel(), (inner[:, None] @ self._response).ravel())
        outer = forces[:, :size].T - passed_on.reshape(size, width)
        if self._freedom is not None:
            outer = np.einsum("nij,ni->nj", self._freedom.test, outer)
        outer = self._factor.solve(outer.ravel()).reshape(size, width)
        if self._freedom is not None:
            outer = np.einsum("nij,nj->ni", self._freedom.trial, outer)
        inside = self._inverse @ inner[..., None]
        inside -= self._response @ outer.ravel()[self._dofs][..., None]
        return np.concatenate([outer, inside.reshape(-1, width)]).T
