"""The stiffness of a prism, which is never assembled whole.

The displacement is u = Σ U_k·f_k(z), v = Σ V_k·f_k(z) and w = Σ W_k·g_k(z), with U, V and W in the
plane elements. As g' = f and the f are orthonormal, the direct strains and γ_xy of each term

    ε_xx = ∂U/∂x,  ε_yy = ∂V/∂y,  ε_zz = W,  γ_xy = ∂U/∂y + ∂V/∂x

do work only on that term. The terms meet in the two other shears alone:

    γ_xz = Σ U_k·f_k' + ∂W_k/∂x·g_k,  γ_yz = Σ V_k·f_k' + ∂W_k/∂y·g_k.

Amplitudes and forces are arrays of (3, terms, nodes).
"""

import numpy as np

from photofem.core.arrays import Floats
from photofem.fem.elasticity import Elasticity
from photofem.fem.plane.element import CurvedMapping, quadrature
from photofem.fem.plane.space import Space
from photofem.fem.solid.thickness import Terms

_IN_CACHE = 400  # elements times terms that are worked on at a time


class Stiffness:
    """K·u for all the terms at once, and the element matrices of each term by itself."""

    def __init__(self, space: Space, elasticity: Elasticity, terms: Terms) -> None:
        self.space, self.terms = space, terms
        local, weights = quadrature(space.order)
        mapping = CurvedMapping(space.element, space.cell_nodes, local.T)
        self._table = np.ascontiguousarray(space.element.table(local.T).transpose(1, 0, 2))
        self._inverse = mapping.invDF(local)
        self._volumes = np.abs(mapping.detDF(local)) * weights * elasticity.thickness
        self._lame, self._shear = elasticity.lame(space.mesh)[:, :, None]

    def _sampled(self, nodal: Floats, cells: slice) -> tuple[Floats, Floats, Floats]:
        """Return the values at the quadrature points, and their slopes along x and y."""
        flat = nodal.reshape(-1, nodal.shape[-1])
        value, by_a, by_b = (flat @ self._table.transpose(0, 2, 1)).reshape(
            3, *nodal.shape[:-1], -1
        )
        (a_x, a_y), (b_x, b_y) = self._inverse[:, :, cells]
        return value, by_a * a_x + by_b * b_x, by_a * a_y + by_b * b_y

    def _work(self, value: Floats, by_x: Floats, by_y: Floats, cells: slice) -> Floats:
        """Return the transpose of `_sampled`, weighted by volume: each element's nodal forces."""
        volumes = self._volumes[cells]
        (a_x, a_y), (b_x, b_y) = self._inverse[:, :, cells] * volumes
        parts = value * volumes, by_x * a_x + by_y * a_y, by_x * b_x + by_y * b_y
        forces = sum(p.reshape(-1, len(t)) @ t for p, t in zip(parts, self._table, strict=True))
        return np.reshape(forces, (*value.shape[:-1], -1))

    def __call__(self, amplitudes: Floats) -> Floats:
        """Return the nodal forces that hold a displacement."""
        terms, nodal = self.terms, amplitudes[..., self.space.cells]
        batch = max(_IN_CACHE // terms.count, 1)

        def mixed(matrix: Floats, values: Floats) -> Floats:
            return (matrix @ values.reshape(len(matrix), -1)).reshape(values.shape)

        for start in range(0, len(self.space.cells), batch):
            cells = slice(start, start + batch)
            (u, v, w), (u_x, v_x, w_x), (u_y, v_y, w_y) = self._sampled(nodal[:, :, cells], cells)
            shear, swelling = self._shear[cells], self._lame[cells] * (u_x + v_y + w)
            xx, yy, zz = (swelling + 2 * shear * strain for strain in (u_x, v_y, w))
            xy, pairs = shear * (u_y + v_x), ((u, w_x), (v, w_y))
            on_f = (terms.slopes[:, None, None] * a + mixed(terms.coupling, b) for a, b in pairs)
            on_g = (mixed(terms.coupling.T, a) + mixed(terms.integrals, b) for a, b in pairs)
            xz_f, yz_f, xz_g, yz_g = (shear * strain for strain in (*on_f, *on_g))
            stresses = np.array([[xz_f, yz_f, zz], [xx, xy, xz_g], [xy, yy, yz_g]])
            nodal[:, :, cells] = self._work(stresses[0], stresses[1], stresses[2], cells)
        return self.space.summed(nodal)

    def beyond_plane_stress(self, displacement: Floats) -> Floats:
        """Return K·u for a plane displacement, less what plane stress makes of it.

        Only the change of area counts, so the large motions of a slender part cost no digits.
        """
        nodal, every = displacement.T[:, self.space.cells], slice(None)
        _, by_x, by_y = self._sampled(nodal - nodal[..., :1], every)
        zz = self._lame * (by_x[0] + by_y[1])
        direct, nil = zz * self._lame / (self._lame + 2 * self._shear), 0 * zz
        stresses = np.array([[nil, nil, zz], [direct, nil, nil], [nil, direct, nil]])
        forces = np.zeros((3, self.terms.count, len(displacement)))
        forces[:, 0] = self.space.summed(self._work(stresses[0], stresses[1], stresses[2], every))
        return forces

    def products(self, cells: slice) -> Floats:
        """Return μ·∫ ∂φ/∂i·∂ψ/∂j dV for i and j in (none, x, y): (3, 3, elements, nodes, nodes)."""
        value, by_a, by_b = self._table
        (a_x, a_y), (b_x, b_y) = self._inverse[:, :, cells, :, None]
        slopes = by_a * a_x + by_b * b_x, by_a * a_y + by_b * b_y
        rows = np.array(np.broadcast_arrays(value, *slopes))
        weighted = rows * (self._volumes[cells] * self._shear[cells])[..., None]
        products: Floats = weighted.transpose(0, 1, 3, 2)[:, None] @ rows
        return products

    def of_term(self, products: Floats, cells: slice, term: int) -> Floats:
        """Return one term's element matrices, with U, V and W of each node in turn."""
        (mass, ox, oy), (xo, xx, xy), (yo, yx, yy) = products
        ratio, terms = (self._lame / self._shear)[cells, None], self.terms
        sliding, coupling = terms.slopes[term] * mass, terms.coupling[term, term]
        count, nodes = mass.shape[:2]
        matrices = np.empty((count, nodes, 3, nodes, 3))
        matrices[:, :, 0, :, 0] = (ratio + 2) * xx + yy + sliding
        matrices[:, :, 1, :, 1] = (ratio + 2) * yy + xx + sliding
        matrices[:, :, 2, :, 2] = self.of_warping(products, cells, terms.integrals[term, term])
        for i, j, block in (
            (0, 1, ratio * xy + yx),
            (0, 2, ratio * xo + coupling * ox),
            (1, 2, ratio * yo + coupling * oy),
        ):
            matrices[:, :, i, :, j], matrices[:, :, j, :, i] = block, block.transpose(0, 2, 1)
        return matrices.reshape(count, 3 * nodes, -1)

    def of_warping(self, products: Floats, cells: slice, square: float) -> Floats:
        """Return the element matrices of W alone, for a g with ⟨g'²⟩ = 1 and ⟨g²⟩ = `square`."""
        ratio = (self._lame / self._shear)[cells, None]
        matrices: Floats = (ratio + 2) * products[0, 0] + square * (products[1, 1] + products[2, 2])
        return matrices
