"""Isotropic linear elasticity in plane stress, plane strain, axisymmetry or a solid prism."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from photofem.core.arrays import Floats
from photofem.geometry.meshing.mesh import Mesh

State = Literal["plane-stress", "plane-strain", "axisymmetric", "solid"]


@dataclass(frozen=True)
class Material:
    """Young's modulus in MPa, Poisson's ratio and, if known, N/mm per fringe and kg/m³."""

    youngs_modulus: float
    poisson_ratio: float
    fringe_value: float | None = None
    density: float | None = None

    def lame(self, state: State) -> tuple[float, float]:
        """Return λ and μ, with which σ = λ·tr(ε) + 2μ·ε over the strains that the state keeps.

        >>> Material(2.75, 0.375).lame("plane-strain")
        (3.0, 1.0)
        """
        ratio = self.poisson_ratio
        shear = self.youngs_modulus / (2 * (1 + ratio))
        return 2 * shear * ratio / (1 - ratio if state == "plane-stress" else 1 - 2 * ratio), shear


@dataclass(frozen=True)
class Elasticity:
    """The law of one body: a material for each region of its mesh, its state and its thickness.

    In axisymmetry x is the radius, the thickness is unused, and a force is the sum round the ring.
    """

    materials: tuple[Material, ...]
    state: State = "plane-stress"
    thickness: float = 1.0

    @property
    def axisymmetric(self) -> bool:
        """Whether the body is one of revolution about x = 0."""
        return self.state == "axisymmetric"

    def lame(self, mesh: Mesh) -> Floats:
        """Return λ and μ of each element, as two rows."""
        constants = np.array([material.lame(self.state) for material in self.materials])
        if mesh.regions is None:
            return constants[:1].T.repeat(len(mesh.triangles), axis=1)
        return constants[mesh.regions].T

    def width(self, x: Floats) -> Floats:
        """Return the body's extent out of the plane: its thickness, or the circle 2πx."""
        return 2 * math.pi * x if self.axisymmetric else np.full_like(x, self.thickness)
