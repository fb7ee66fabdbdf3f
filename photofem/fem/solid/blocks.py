"""The plane problems that precondition a prism, each factorised once."""

from collections.abc import Iterable

import numpy as np

from photofem.core.arrays import Floats
from photofem.fem.plane.assembly import Partitioned
from photofem.fem.plane.elimination import Condensation, Freedom, OuterNodes
from photofem.fem.plane.space import Space


def free_across(plane: Freedom) -> Freedom:
    """Return the freedom of U, V and W, given that of U and V: no support holds W."""
    frames = np.tile(np.eye(3), (2, len(plane.nodes), 1, 1))
    frames[..., :2, :2] = plane.trial, plane.test
    return Freedom(plane.nodes, frames[0], frames[1])


class Block:
    """Solves one plane problem, given its element matrices in batches."""

    def __init__(
        self, space: Space, batches: Iterable[tuple[slice, Floats]], freedom: Freedom
    ) -> None:
        width = freedom.trial.shape[-1]
        split = (
            (cells, Partitioned.of(whole, 3 * width * space.order)) for cells, whole in batches
        )
        self._condensed = Condensation(space, width, split)
        self._outer = OuterNodes(space, self._condensed.matrices, freedom)
        del self._condensed.matrices  # they are large, and a preconditioner needs no residual

    def solve(self, forces: Floats) -> Floats:
        """Return the displacement under some forces; both are (components, nodes)."""
        outer = self._outer.under(self._condensed.passed_on(forces.T))
        return self._condensed.filled(outer, forces.T).T
