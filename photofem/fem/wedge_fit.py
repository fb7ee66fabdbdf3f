"""Fitting a wedge's own solution to the computed stress on three small arcs round its tip."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats, Ints
from photofem.fem.singularities import Singularity
from photofem.fem.stress import Stress
from photofem.fem.wedge import BondedWedge, Tip

_CONSTANT = 0.002  # a mode whose exponent is this near to 1 is part of the stress at the tip
FADING = 1 + _CONSTANT
"""The stress of a mode with a higher exponent falls to zero at the tip."""
_ARCS = np.array([2.0, 4.0, 8.0])  # radii, in sizes of the elements at the point
_ACROSS = np.polynomial.legendre.leggauss(16)[0]


@dataclass(frozen=True)
class StressOnArcs:
    """The field's stress, in the wedge's axes, at points on three arcs round its tip."""

    wedge: BondedWedge
    direction: Floats
    radii: Floats
    """In units of the first arc's."""
    theta: Floats
    sectors: Ints
    stress: Stress

    @classmethod
    def around(
        cls, point: Singularity, wedge: BondedWedge, size: float, read: Callable[[Floats], Stress]
    ) -> "StressOnArcs":
        """Place the arcs beyond elements of a `size`. `read` gives NaN off the body."""
        theta, sectors = wedge.bearings(_ACROSS)
        theta, sectors = np.tile(theta, len(_ARCS)), np.tile(sectors, len(_ARCS))
        radii = np.repeat(_ARCS, len(theta) // len(_ARCS))
        scale = min(size, point.reach / (2 * _ARCS[-1]))
        spokes = scale * radii * np.exp(1j * theta) * complex(*point.direction)
        stress = read(np.column_stack([spokes.real, spokes.imag]) + point.point)
        direction = np.array(point.direction)
        return cls(
            wedge, direction, radii / _ARCS[0], theta, sectors, stress.turned(direction * [1, -1])
        )

    def innermost(self) -> tuple[Stress, Floats, Ints]:
        """Return the stress on the first arc in the body's axes, with its angles and sectors."""
        inner = (self.radii == 1) & np.isfinite(self.stress.xx)
        return self.stress[inner].turned(self.direction), self.theta[inner], self.sectors[inner]

    def _modes(self, above: float) -> list[Floats]:
        modes, shapes = self.wedge.modes, []
        each = [modes.stresses(sector, _ACROSS) for sector in range(len(self.wedge.sectors))]
        across = np.tile(np.concatenate(each), (len(_ARCS), 1, 1))
        for index, exponent in enumerate(modes.exponents):
            if exponent.real > above and abs(exponent - 1) > _CONSTANT:
                shape = across[..., index] * self.radii[:, None] ** (exponent - 1)
                shape /= np.abs(shape).max()
                shapes += [shape.real, shape.imag] if exponent.imag else [shape.real]
        return shapes

    def _fit(self, tip: Tip, above: float, drifts: list[Floats]) -> tuple[Floats, float]:
        """Return the unknowns and the root mean square misfit, with modes above an exponent.

        Each free unknown may change away from the tip as any mix of `drifts`.
        """
        free = self.wedge.stresses(tip.free, self.sectors, self.theta)
        drifting = [shape * drift[:, None] for drift in drifts for shape in free]
        wanted = self.stress.components[:, :3] - self.wedge.stresses(
            tip.fixed, self.sectors, self.theta
        )
        inside = np.isfinite(wanted[:, 0])
        if inside.sum() < len(inside) / 2:
            return tip.fixed, math.inf
        shapes = np.reshape([*free, *drifting, *self._modes(above)], (-1, *wanted.shape))
        matrix, target = (
            shapes[:, inside].reshape(len(shapes), 3 * inside.sum()).T,
            wanted[inside].ravel(),
        )
        mix = np.linalg.lstsq(matrix, target)[0]
        misfit = float(np.sqrt(np.mean((matrix @ mix - target) ** 2)))
        return tip.fixed + np.tensordot(mix[: len(free)], tip.free, 1), misfit

    def misfit(self, tip: Tip, above: float) -> float:
        """Return how far the field is from the tip's stress and the modes above an exponent."""
        return self._fit(tip, above, [])[1]

    def fit_limit(self, tip: Tip) -> tuple[Floats, float]:
        """Return the unknowns at the tip, and the doubt in MPa that fitting them leaves."""
        if not len(tip.free):
            return tip.fixed, 0.0
        drifts = [self.radii, self.radii * np.log(self.radii)]
        (cruder, _), (finer, misfit) = (self._fit(tip, FADING, drifts[:n]) for n in (1, 2))
        if math.isinf(misfit):
            return finer, float(np.nanmax(np.abs(self.stress.components), initial=0))
        return finer, float(np.abs(finer - cruder)[:, :4].max())
