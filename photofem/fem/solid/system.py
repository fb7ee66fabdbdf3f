"""Solving a prism: conjugate gradients on what it adds to the solution in plane stress.

A support holds only the directions in the plane that it names, and holds them through the whole
thickness. A point support holds the mean through the thickness, so its force is spread evenly.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.limits import UNKNOWNS
from photofem.fem.plane.assembly import inertia
from photofem.fem.plane.elimination import Freedom
from photofem.fem.plane.field import Field
from photofem.fem.plane.restraint import Restraint
from photofem.fem.plane.space import Space
from photofem.fem.plane.statics import solve_field
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity
from photofem.fem.solid.blocks import Block, free_across
from photofem.fem.solid.field import SolidField
from photofem.fem.solid.iteration import Operator, conjugate_gradients, conjugate_residuals
from photofem.fem.solid.stiffness import Stiffness
from photofem.fem.solid.thickness import Prism, in_plane_stress
from photofem.geometry.curves import as_point
from photofem.geometry.meshing.mesh import Mesh

_BATCH = 32  # elements whose matrices are built at a time
_RESIDUAL = 0.4  # of the tolerance: the change of ε_zz, over the strain there, that is negligible
ITERATION_ERROR = 0.05
"""The share of the tolerance by which a result may be off when the iteration stops."""
_STALLED = (
    "the equations of the solid did not settle. The part may be too slender, or Poisson's ratio "
    "too near 0.5."
)


class SolidSystem:
    """A supported prism, prepared once for any number of loads.

    The preconditioner solves each term by itself, with its U, V and W together, so that neither a
    thin wall nor a Poisson's ratio near 0.5 slows the iteration. Only the first term's g = z is
    strongly coupled to the others. Solving for W alone as well, in combinations that are
    independent of each other, takes care of that.
    """

    def __init__(self, problem: Problem, space: Space) -> None:
        self._prism = prism = Prism.of(problem)
        self._terms = terms = prism.terms(space.mesh, space.order)
        if (unknowns := 3 * terms.count * len(space.nodes)) > UNKNOWNS:
            raise InputError(
                f"model.state = 'solid': the model needs {unknowns:,} unknowns; the limit is "
                f"{UNKNOWNS:,}. Leave out small details, model one part of it, or use plane stress."
            )
        self._stiffness = stiffness = Stiffness(space, prism.elasticity, terms)
        self._restraint = Restraint(space, prism.supports, axisymmetric=False)
        edges = Restraint(space, [s for s in prism.supports if s.at is None], axisymmetric=False)
        batches = [slice(i, i + _BATCH) for i in range(0, len(space.cells), _BATCH)]
        products = [(stiffness.products(cells), cells) for cells in batches]

        def each(matrices: Callable[[Floats, slice], Floats]) -> Iterator[tuple[slice, Floats]]:
            return ((cells, matrices(own, cells)) for own, cells in products)

        freedoms = [free_across(self._restraint.freedom())]
        freedoms += [free_across(edges.freedom(may_float=False))] * (terms.count - 1)
        self._blocks = [
            Block(space, each(partial(stiffness.of_term, term=term)), freedom)
            for term, freedom in enumerate(freedoms)
        ]
        # The two smoothest combinations would save no step.
        kept = max(terms.count - 2, 1)
        squares, self._mixes = (a[..., :kept] for a in np.linalg.eigh(terms.integrals))
        self._warpings = [
            Block(space, each(partial(stiffness.of_warping, square=s)), Freedom.unheld(1))
            for s in squares
        ]

    def _preconditioned(self, forces: Floats) -> Floats:
        moved = np.stack([b.solve(forces[:, k]) for k, b in enumerate(self._blocks)], axis=1)
        mixed = zip(self._warpings, self._mixes.T @ forces[2], strict=True)
        moved[2] += self._mixes @ np.concatenate([block.solve(f[None]) for block, f in mixed])
        return moved

    def thickened(self, plane: Field, shapes: Sequence[Floats] = ()) -> SolidField:
        """Return the solid's field under the loads and supports of a field in plane stress.

        `shapes` are plane displacements by which the supports may give way. The solid then loads
        the supports along each of them as the plane field does.
        """
        space, stiffness, restraint = plane.space, self._stiffness, self._restraint
        forces = -stiffness.beyond_plane_stress(plane.displacement)
        inverse = self._with_shapes(shapes) if shapes else self._preconditioned
        added, settled = self._iterated(plane, inverse, forces)
        # The mean forces are balanced to round-off, so that the reactions add up to the loads.
        added[:, 0] += self._blocks[0].solve((forces - stiffness(added))[:, 0])
        if len(motions := restraint.free_motions):
            masses = inertia(space, plane.elasticity, motions)
            overlap = np.einsum("mni,kni->mk", masses, motions)
            drift = np.linalg.solve(overlap, np.tensordot(masses, added[:2, 0].T, 2))
            added[:2, 0] -= np.tensordot(drift, motions, 1).T
        shares = restraint.reactions((stiffness(added) - forces)[:2, 0].T)
        reactions = {
            support.name: as_point(plane.reactions[support.name] + share.sum(axis=0))
            for support, share in zip(self._prism.supports, shares, strict=True)
            if support.name in plane.reactions
        }
        added[:2, 0] += plane.displacement.T
        doubt = "" if settled else _STALLED
        plane = replace(
            plane,
            elasticity=self._prism.elasticity,
            reactions=reactions,
            stress_doubt=plane.stress_doubt or doubt,
            displacement_doubt=plane.displacement_doubt or doubt,
        )
        return SolidField.of(plane, self._terms, added, self._prism.supports)

    def _iterated(self, plane: Field, inverse: Operator, forces: Floats) -> tuple[Floats, bool]:
        mesh = plane.space.mesh
        lame, shear = self._prism.elasticity.lame(mesh)
        # The less compressible the material, the more stress an error in the strain makes.
        share = _RESIDUAL * self._prism.tolerance * min((shear / (lame + shear)).min(), 1)
        share, strain = max(share, 1e-9), plane.typical_stress / (2 * shear.max())
        # The later terms are many times larger on a face than inside, and settle last there.
        on_face = self._terms.at(np.array([self._terms.half]))[0, 0]

        def is_small(step: Floats, moved: Floats) -> bool:
            wanted = np.maximum(np.abs(step[2]).max(axis=0), np.abs(on_face @ step[2]))
            return bool((wanted <= share * (np.abs(moved[2, 0]) + strain)).all())

        if not any(any(support.drag) for support in self._prism.supports):
            return conjugate_gradients(self._stiffness, inverse, forces, is_small)
        weights = np.array([1, 1, mesh.extent])[:, None, None]  # W is a strain, U and V are lengths
        return conjugate_residuals(self._stiffness, inverse, forces, is_small, weights=weights)

    def _with_shapes(self, shapes: Sequence[Floats]) -> Operator:
        """Return the preconditioner with some plane displacements as further unknowns."""
        lifted = np.zeros((len(shapes), 3, self._terms.count, len(shapes[0])))
        lifted[:, :2, 0] = np.transpose(shapes, (0, 2, 1))
        for shape in lifted:
            shape[:, 0] -= self._blocks[0].solve(self._stiffness(shape)[:, 0])
        rows = lifted.reshape(len(shapes), -1)
        mixing = np.linalg.inv([rows @ self._stiffness(shape).ravel() for shape in lifted])
        return lambda forces: (
            self._preconditioned(forces) + np.tensordot(mixing @ rows @ forces.ravel(), lifted, 1)
        )


def solve_body(
    problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...] = ()
) -> Field:
    """Return the field of one body at one order, in any state."""
    field = solve_field(in_plane_stress(problem), mesh, order, singularities)
    if problem.elasticity.state != "solid":
        return field
    return SolidSystem(problem, field.space).thickened(field)
