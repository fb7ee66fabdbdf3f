"""Element stiffness matrices and nodal forces."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from photofem.core.arrays import Floats, Ints
from photofem.fem.elasticity import Elasticity
from photofem.fem.plane.element import (
    CurvedMapping,
    gauss,
    lagrange,
    lobatto,
    quadrature,
    side_table,
)
from photofem.fem.plane.space import Space
from photofem.fem.problem import BodyLoad, EdgeLoad, Load
from photofem.geometry.curves import cross

_PAIRS = np.eye(16).reshape(16, 2, 2, 2, 2)
_SHEARING = (_PAIRS.swapaxes(1, 3) + np.einsum("ekakb,ij->eiajb", _PAIRS, np.eye(2))).reshape(
    16, 16
)
"""Turns the products ∂a/∂xᵢ·∂b/∂xⱼ, which λ multiplies, into those that μ does."""


class Partitioned(NamedTuple):
    """Symmetric element matrices, split into the unknowns on the sides (o) and those inside (i)."""

    oo: Floats
    io: Floats
    ii: Floats

    @classmethod
    def of(cls, matrices: Floats, outer: int) -> "Partitioned":
        """Split matrices whose first unknowns are the outer ones."""
        upper, lower = matrices[:, :outer], matrices[:, outer:]
        return cls(upper[..., :outer], lower[..., :outer], lower[..., outer:])


def partitioned_stiffness(space: Space, elasticity: Elasticity, cells: Ints) -> Partitioned:
    """Return the blocks of `element_stiffness`, by a shorter way where all sides are straight."""
    if elasticity.axisymmetric or space.curved[cells].any():
        return Partitioned.of(element_stiffness(space, elasticity, cells), 6 * space.order)
    return _straight(space, elasticity, cells)


@cache
def _reference_products(order: int) -> Partitioned:
    """Return ∫ ∂φ/∂a · ∂ψ/∂b on the reference triangle, laid out for each pair of components."""
    local, weights = quadrature(order)
    slopes = lagrange(order).table(local.T)[:, 1:]
    products = np.einsum("q,qam,qbn->abmn", weights, slopes, slopes)
    spread: Floats = np.einsum("abmn,ik,jl->iajbmknl", products, np.eye(2), np.eye(2))
    size = 2 * slopes.shape[-1]
    return Partitioned(
        *map(np.ascontiguousarray, Partitioned.of(spread.reshape(16, size, size), 6 * order))
    )


def _straight(space: Space, elasticity: Elasticity, cells: Ints) -> Partitioned:
    """With straight sides, an element's matrix is a mix of sixteen that never change."""
    corners = space.cell_nodes[cells, :3]
    sides = corners[:, 1:] - corners[:, :1]
    areas = cross(sides[:, 0], sides[:, 1])
    # The inverse of `sides`, times `areas`.
    inverse = (sides.reshape(-1, 4)[:, [3, 1, 2, 0]] * [1, -1, -1, 1])[:, :, None]
    lame, shear = elasticity.lame(space.mesh)[:, cells] * (elasticity.thickness / np.abs(areas))
    pairs = (inverse * inverse.transpose(0, 2, 1)).reshape(-1, 16)
    mix = lame[:, None] * pairs + shear[:, None] * (pairs @ _SHEARING)
    products = _reference_products(space.order)
    return Partitioned(
        *((mix @ p.reshape(16, -1)).reshape(len(mix), *p.shape[1:]) for p in products)
    )


def element_stiffness(space: Space, elasticity: Elasticity, cells: Ints | slice) -> Floats:
    """Return (elements, 2·nodes, 2·nodes) matrices, with x and y alternating.

    Each is ∫ λ·div u·div v + 2μ·ε(u):ε(v) dV, for every pair of shape functions u and v. One
    batched product of the scalar basis's gradients is far faster than a vector form.
    """
    (local, weights), mapping = quadrature(space.order), space.mapping(cells)
    table, x = space.element.table(local.T), mapping.F(local)[0]
    roots = np.sqrt(np.abs(mapping.detDF(local)) * weights * elasticity.width(x))
    # (elements, points, nodes, x and y), each times the root of its point's volume
    inverse = (mapping.invDF(local) * roots).transpose(2, 3, 0, 1)
    gradients = table[:, 1:].transpose(0, 2, 1) @ np.ascontiguousarray(inverse)
    lame, shear = elasticity.lame(space.mesh)[:, cells, None, None]

    def products(rows: Floats) -> Floats:
        flat = rows.reshape(*roots.shape, -1)
        return flat.transpose(0, 2, 1).copy() @ flat  # numpy's symmetric product is the slower

    pairs = products(gradients)
    xx, xy, yx, yy = (pairs[:, i::2, j::2] for i in (0, 1) for j in (0, 1))
    if elasticity.axisymmetric:
        hoop = table[:, 0] * (roots / x)[..., None]
        gradients[..., 0] += hoop
        stiffness: Floats = lame * products(gradients)
        stiffness[:, ::2, ::2] += 2 * shear * products(hoop)
    else:
        stiffness = lame * pairs
    both = xx + yy
    stiffness[:, ::2, ::2] += shear * (both + xx)
    stiffness[:, 1::2, 1::2] += shear * (both + yy)
    stiffness[:, ::2, 1::2] += shear * yx
    stiffness[:, 1::2, ::2] += shear * xy
    return stiffness


def nodal_forces(space: Space, elasticity: Elasticity, loads: Iterable[Load]) -> Floats:
    """Return the force in N on each node: (nodes, 2)."""
    forces, s = np.zeros_like(space.nodes), gauss(space.order + 2)[0]
    places, normals, areas = _side_areas(space, elasticity)
    for load in loads:
        if isinstance(load, EdgeLoad):
            on = space.on(load.on).nonzero()[0]
            own = areas[on, :, None]
            shares = load.tractions(places[on], normals[on], float(own.sum())) * own
            np.add.at(forces, space.sides.nodes[on], side_table(space.order, s)[0].T @ shares)
        elif isinstance(load, BodyLoad):
            points, values, volumes = _integration(space, elasticity)
            shares = load.in_cells(points, space.mesh.regions) * volumes[..., None]
            np.add.at(forces, space.cells, values.T @ shares)
        else:
            forces[space.vertex_at(load.at)] += load.force
    return forces


def edge_tractions(space: Space, elasticity: Elasticity, loads: Iterable[EdgeLoad]) -> Floats:
    """Return the applied traction in MPa at the nodes of `space.sides`: (sides, order + 1, 2)."""
    tractions = np.zeros((*space.sides.nodes.shape, 2))
    if loads := list(loads):
        areas = _side_areas(space, elasticity)[2]
        points, normals, _ = space.all_frames(lobatto(space.order))
    for load in loads:
        on = space.on(load.on).nonzero()[0]
        tractions[on] += load.tractions(points[on], normals[on], float(areas[on].sum()))
    return tractions


def _side_areas(space: Space, elasticity: Elasticity) -> tuple[Floats, Floats, Floats]:
    """Return the quadrature points of `space.sides`, the normals there, and their areas."""
    s, weights = gauss(space.order + 2)
    points, normals, speed = space.all_frames(s)
    return points, normals, speed * weights * elasticity.width(points[..., 0])


def inertia(space: Space, elasticity: Elasticity, motions: Floats) -> Floats:
    """Return the nodal forces ∫ φ·motion dV of each motion: (motions, nodes, 2)."""
    _, values, volumes = _integration(space, elasticity)
    at_points = motions.transpose(0, 2, 1).take(space.cells, axis=2) @ values.T
    return space.summed((at_points * volumes) @ values).transpose(0, 2, 1)


def _integration(space: Space, elasticity: Elasticity) -> tuple[Floats, Floats, Floats]:
    """Return every element's quadrature points, the shape functions there, and their volumes."""
    local, weights = quadrature(space.order)
    mapping = CurvedMapping(space.element, space.cell_nodes, local.T)
    volumes = np.abs(mapping.detDF(local)) * weights * elasticity.width(mapping.F(local)[0])
    return mapping.F(local).transpose(1, 2, 0), space.element.table(local.T)[:, 0], volumes
