"""The stiffness of a supported body, factorised once for any number of loads."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from photofem.core.arrays import Floats
from photofem.fem.elasticity import Elasticity
from photofem.fem.plane.assembly import inertia, partitioned_stiffness
from photofem.fem.plane.elimination import Condensation, OuterNodes
from photofem.fem.plane.restraint import Restraint
from photofem.fem.plane.space import Space
from photofem.fem.problem import Support

_BATCH = 48  # elements assembled at a time: few enough to stay in the cache
_CORRECTIONS = 8  # solves of iterative refinement, which removes the factorisation's round-off
_BALANCED = 4e-9  # of the loads, times area/extent²: left-over forces that need no correction
_NEGLIGIBLE = 1e-6  # a correction this small leaves an error of about its square


class System:
    """Solves K·u = f."""

    def __init__(self, space: Space, elasticity: Elasticity, supports: Sequence[Support]) -> None:
        self.space, self._elasticity = space, elasticity
        self.restraint = Restraint(space, supports, axisymmetric=elasticity.axisymmetric)
        batches = (
            alike[start : start + _BATCH]
            for alike in (space.curved.nonzero()[0], (~space.curved).nonzero()[0])
            for start in range(0, len(alike), _BATCH)
        )
        self.condensed = Condensation(
            space,
            2,
            ((cells, partitioned_stiffness(space, elasticity, cells)) for cells in batches),
        )
        self.outer = OuterNodes(space, self.condensed.matrices, self.restraint.freedom())
        self._round_cells = space.cells[:, : 3 * space.order].astype(int)
        places = self._in_cells(space.nodes)
        self._spokes = places - places[:, :1]

    def _in_cells(self, vectors: Floats) -> Any:
        """Return the vectors at each element's outer nodes, as x + iy."""
        return np.ascontiguousarray(vectors).view(complex)[..., 0].take(self._round_cells, axis=-1)

    @cached_property
    def _weights(self) -> Floats:
        """The nodal forces that measure each free motion's part in a displacement.

        Weighing by volume, not by node, gives a floating body the same rest on every mesh.
        """
        motions = self.restraint.free_motions
        masses = inertia(self.space, self._elasticity, motions).reshape(len(motions), -1)
        weights: Floats = np.linalg.inv(masses @ motions.reshape(masses.shape).T) @ masses
        return weights.reshape(motions.shape)

    def _deformation(self, displacement: Floats) -> Floats:
        """Return each element's outer displacements, less its rigid motion.

        That motion makes no force, but in a slender part it is so large that its round-off would.
        """
        moved = self._in_cells(displacement)
        if self._elasticity.axisymmetric:
            moved -= 1j * moved[..., :1].imag
        else:
            moved = moved - moved[..., :1]
            moved -= 1j * (moved[..., 1:2] / self._spokes[:, 1:2]).imag * self._spokes
        deformation: Floats = moved.view(float)[..., None]
        return deformation

    def _resisting(self, displacement: Floats) -> Floats:
        forces = self.condensed.matrices @ self._deformation(displacement)
        if displacement.ndim == 2:
            return self.condensed.gathered(forces)
        return np.array([self.condensed.gathered(own) for own in forces])

    def residual(self, displacement: Floats, forces: Floats) -> Floats:
        """Return K·u - f on the outer nodes: the forces that the supports must supply."""
        return self._resisting(displacement) - self.condensed.passed_on(forces)

    def solve(self, forces: Floats) -> Floats:
        """Return the displacement of every node, with no part in a free rigid motion."""
        return self.respond(forces)[0]

    def respond(self, forces: Floats) -> tuple[Floats, Floats]:
        """Return what `solve` and `residual` do.

        The part of the forces that drives a free motion is left out, as inertia would take it.
        """
        if len(motions := self.restraint.free_motions):
            forces = forces - _mixed(self._weights, motions, forces)
        outer, residual = self.balance(self.restraint.start, self.condensed.passed_on(forces))
        return self.at_rest(self.condensed.filled(outer, forces)), residual

    def balance(self, outer: Floats, loads: Floats) -> tuple[Floats, Floats]:
        """Move the outer nodes from where the supports put them, until they bear their loads.

        Returns their displacement, and the forces that the supports must supply. Each of these
        arrays may hold several sets, of about the same size.
        """
        first, last, mesh = 0.0, np.inf, self.space.mesh
        # A slender part gives those forces a long lever.
        allowed = _BALANCED * float(mesh.areas.sum()) / mesh.extent**2
        wanting = loads - self._resisting(outer) if outer.any() else loads
        for _ in range(_CORRECTIONS):
            unmet = float(np.abs(self.outer.freedom.of_forces(wanting)).sum())
            if unmet <= allowed * first:
                break
            step, first = self.outer.under(wanting), first or unmet
            if (size := float(np.abs(step).max())) >= last:
                break
            outer, last = outer + step, size
            wanting = loads - self._resisting(outer)
            if size <= _NEGLIGIBLE * np.abs(outer).max():
                break
        return outer, -wanting

    def at_rest(self, displacement: Floats) -> Floats:
        """Return a displacement of every node, less its part in the free rigid motions."""
        if not len(motions := self.restraint.free_motions):
            return displacement
        return displacement - _mixed(motions, self._weights, displacement)


def _mixed(shapes: Floats, gauges: Floats, field: Floats) -> Floats:
    """Return the sum of `shapes`, each times the product of its gauge with a field."""
    amounts = gauges.reshape(len(gauges), -1) @ field.ravel()
    return (amounts @ shapes.reshape(len(shapes), -1)).reshape(field.shape)
