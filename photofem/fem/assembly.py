"""Element stiffness matrices and nodal forces."""

from collections.abc import Iterable

import numpy as np

from photofem.arrays import Floats
from photofem.fem.elasticity import Elasticity
from photofem.fem.element import gauss, side_shapes
from photofem.fem.problem import BodyLoad, EdgeLoad, Load
from photofem.fem.space import Space


def element_stiffness(space: Space, elasticity: Elasticity, cells: slice) -> Floats:
    """Return (elements, 2·nodes, 2·nodes) matrices, with x and y alternating.

    One batched product of the scalar basis's gradients gives every ∫ ∂φ·∂ψ that elasticity needs,
    several times faster than a vector form.
    """
    basis = space.basis(cells)
    x = basis.mapping.F(basis.X)[0]
    weights = basis.dx * elasticity.width(x)
    count, nodes = len(x), basis.Nbfun
    gradients = np.empty((count, nodes, 2, x.shape[1]))
    for node, (function,) in enumerate(basis.basis):
        gradients[:, node] = function.grad.transpose(1, 0, 2)
    lame, shear = elasticity.lame(space.mesh)[:, cells, None, None]

    def products(rows: Floats) -> Floats:
        flat = rows.reshape(count, -1, rows.shape[-1])
        return (flat * weights[:, None]) @ flat.transpose(0, 2, 1)

    pairs = products(gradients)
    xx, xy, yx, yy = (pairs[:, i::2, j::2] for i in (0, 1) for j in (0, 1))
    if elasticity.axisymmetric:
        hoop = space.element.table(basis.X.T)[:, 0].T / x[:, None]
        gradients[:, :, 0] += hoop
        stiffness = lame * products(gradients)
        stiffness[:, ::2, ::2] += 2 * shear * products(hoop)
    else:
        stiffness = lame * pairs
    stiffness[:, ::2, ::2] += shear * (2 * xx + yy)
    stiffness[:, 1::2, 1::2] += shear * (xx + 2 * yy)
    stiffness[:, ::2, 1::2] += shear * yx
    stiffness[:, 1::2, ::2] += shear * xy
    matrices: Floats = stiffness
    return matrices


def nodal_forces(space: Space, elasticity: Elasticity, loads: Iterable[Load]) -> Floats:
    """Return the force in N on each node: (nodes, 2)."""
    forces = np.zeros_like(space.nodes)
    for load in loads:
        if isinstance(load, EdgeLoad):
            sides = space.sides[space.on(load.on)]
            s, weights = gauss(space.order + 2)
            points, normals, speed = space.side_frames(sides, s)
            areas = speed * weights * elasticity.width(points[..., 0])
            shares = load.tractions(points, normals, float(areas.sum())) * areas[..., None]
            np.add.at(forces, sides.nodes, side_shapes(space.order, s)[0].T @ shares)
        elif isinstance(load, BodyLoad):
            basis = space.basis()
            points = np.moveaxis(basis.mapping.F(basis.X), 0, -1)
            volumes = basis.dx * elasticity.width(points[..., 0])
            values = space.element.table(basis.X.T)[:, 0]
            np.add.at(forces, space.cells, values.T @ (load.density(points) * volumes[..., None]))
        else:
            forces[space.vertex_at(load.at)] += load.force
    return forces


def inertia(space: Space, elasticity: Elasticity, motions: Floats) -> Floats:
    """Return the nodal forces ∫ φ·motion dV of each motion, (motions, nodes, 2), at unit density."""
    basis = space.basis()
    values = space.element.table(basis.X.T)[:, 0]
    volumes = basis.dx * elasticity.width(basis.mapping.F(basis.X)[0])
    forces = np.zeros_like(motions)
    for force, motion in zip(forces, motions, strict=True):
        np.add.at(force, space.cells, values.T @ (values @ motion[space.cells] * volumes[..., None]))
    return forces
