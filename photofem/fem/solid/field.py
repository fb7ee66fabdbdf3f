"""A solved prism. It reads as a plane field, the mean through its thickness; so does each layer."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from photofem.core.arrays import Floats, Ints
from photofem.fem.plane.element import side_shapes
from photofem.fem.plane.field import Field, Samples
from photofem.fem.plane.space import Sides
from photofem.fem.problem import Support
from photofem.fem.solid.face_lines import face_lines
from photofem.fem.solid.thickness import Terms
from photofem.fem.stress import Stress
from photofem.geometry.curves import cross, dot, right_of
from photofem.geometry.outline import Names

_ITERATION = 1e-5  # of the typical stress: what the iteration leaves where there is no stress


@dataclass(frozen=True)
class SolidStress(Stress):
    """Components xx, yy, xy, zz, xz and yz. `first` and `second` are the largest and the least of
    the three principal stresses. Without the last two components, they count as zero.

    >>> stress = SolidStress(np.array([3.0, 0.0, 0.0, -3.0, 4.0, 0.0]))
    >>> [round(float(s), 6) for s in (stress.first, stress.second, stress.von_mises**2)]
    [5.0, -5.0, 75.0]
    """

    def __getitem__(self, index: Any) -> "SolidStress":
        return SolidStress(self.components[index])

    @property
    def von_mises(self) -> Floats:
        shears: Floats = (self.components[..., 4:] ** 2).sum(axis=-1)
        return np.sqrt(super().von_mises ** 2 + 3 * shears)

    def _principal(self, turn: float) -> Floats:
        """σ = mean + 2/3·σ_vM·cos(θ + turn), with the Lode angle θ: cos 3θ = 27·J3/(2·σ_vM³)."""
        mean, equivalent = (self.xx + self.yy + self.zz) / 3, self.von_mises
        x, y, z, xy = self.xx - mean, self.yy - mean, self.zz - mean, self.xy
        third = z * (x * y - xy * xy)
        if self.components.shape[-1] > 4:
            xz, yz = self.components[..., 4], self.components[..., 5]
            third = third + 2 * xy * xz * yz - x * yz * yz - y * xz * xz
        cosine = np.clip(13.5 * third / np.maximum(equivalent**3, 1e-300), -1, 1)
        principal: Floats = mean + 2 / 3 * equivalent * np.cos(np.arccos(cosine) / 3 + turn)
        return principal

    @property
    def first(self) -> Floats:
        return self._principal(0.0)

    @property
    def second(self) -> Floats:
        return self._principal(2 * np.pi / 3)

    @property
    def magnitude(self) -> Floats:
        """The size of the largest of the three principal stresses, whatever its sign.

        >>> round(float(SolidStress(np.array([1.0, 0.0, 0.0, -3.0])).magnitude), 6)
        3.0
        """
        return np.maximum(self.first, -self.second)


def _plane_keys(plane: Field, **changes: Any) -> dict[str, Any]:
    return {key.name: getattr(plane, key.name) for key in fields(Field)} | changes


@dataclass(frozen=True)
class StretchedField(Field):
    """A plane field with a strain ε_zz, which `stretch` gives at the nodes."""

    stretch: Floats = field(kw_only=True)

    def strain_across(self, vertex: int) -> float:
        return float(self.stretch[vertex])

    def _evaluate(self, cells: Ints | slice, shapes: Floats) -> Samples:
        plane = super()._evaluate(cells, shapes)
        stretch = shapes[..., 0, :] @ self.stretch[self.space.cells[cells], None]
        lame, shear = self._lame[:, cells, None, None]
        added = stretch * (lame * np.array([1, 1, 0, 1]) + shear * np.array([0, 0, 0, 2]))
        return replace(plane, stress=Stress(plane.stress.components + added))


@dataclass(frozen=True)
class SolidField(StretchedField):
    """The `amplitudes` U, V and W of each of the `terms`, at every node: (3, terms, nodes).

    What it has from `Field` gives the mean through the thickness. Heights z are in mm from the
    mid-plane, about which the field is symmetric.
    """

    terms: Terms = field(kw_only=True)
    amplitudes: Floats = field(kw_only=True)
    supports: tuple[Support, ...] = field(kw_only=True)

    @classmethod
    def of(
        cls, plane: Field, terms: Terms, amplitudes: Floats, supports: tuple[Support, ...]
    ) -> "SolidField":
        """Return a solid with the elements, the law and the loading of a plane field."""
        keys = _plane_keys(plane, displacement=amplitudes[:2, 0].T.copy())
        return cls(
            **keys, stretch=amplitudes[2, 0], terms=terms, amplitudes=amplitudes, supports=supports
        )

    def times(self, factor: float) -> "SolidField":
        return self.of(super().times(factor), self.terms, factor * self.amplitudes, self.supports)

    @cached_property
    def face_lines(self) -> Ints:
        """The vertices at which the stress has no limit on the faces, but has one between them."""
        on_face = self.terms.at(np.array([self.terms.half]))[2, 0] @ self.amplitudes[2]
        return face_lines(self.space, self.elasticity, self.supports, on_face, self.typical_stress)

    @cached_property
    def mean(self) -> StretchedField:
        """The mean through the thickness, in which a search for a peak goes no deeper."""
        mean = StretchedField(**_plane_keys(self), stretch=self.stretch)
        vars(mean)["remembered"] = self.remembered
        return mean

    def layer(self, z: float) -> "Layer":
        """Return the field at one height."""
        u, v, stretch = self.terms.at(np.array([z]))[0, 0] @ self.amplitudes
        keys = _plane_keys(self, displacement=np.column_stack([u, v]))
        layer = Layer(**keys, stretch=stretch, solid=self, z=z)
        vars(layer).update(locator=self.locator, typical_stress=self.typical_stress)
        return layer

    def through(self, cells: Ints, local: Floats, z: Floats) -> tuple[Floats, Floats, SolidStress]:
        """Evaluate at element coordinates, as `in_cells` takes them, at each of some heights.

        Returns x and y, (cells, points, 2); the displacement, (heights, cells, points, 3); and the
        stress, (heights, cells, points).
        """
        functions = self.terms.at(z)
        return self._summed(cells, local, lambda i, parts: np.tensordot(functions[i], parts, 1))

    def at_heights(self, cells: Ints, local: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the displacement and the stress at one point of each cell, each at its own height.

        The last array estimates the error through the thickness: the last term's stress on a face,
        times 0.1 + 1.4·ξ⁸, since the terms converge slowest near the faces. That factor is fitted
        to solves with more terms, and is ten times larger beside one of the `face_lines`.
        """
        functions = np.repeat(self.terms.at(z)[:, None], 2, axis=1)
        functions[:, 1] = 0
        functions[0, 1, :, -1] = self.terms.at(np.array([self.terms.half]))[0, 0, -1]
        _, moved, stress = self._summed(
            cells, local[:, None], lambda i, parts: np.einsum("lck,kcpn->lcpn", functions[i], parts)
        )
        values, last = stress.components[:, :, 0]
        beside_line = np.isin(self.space.cells[cells, :3], self.face_lines).any(axis=1)
        factor = (0.1 + 1.4 * self.terms.coordinate(z) ** 8) * np.where(beside_line, 10, 1)
        error = factor * np.abs(last).max(axis=-1) + _ITERATION * self.typical_stress
        return moved[0, :, 0], values, error

    def _summed(
        self, cells: Ints, local: Floats, over_terms: Callable[[int, Floats], Floats]
    ) -> tuple[Floats, Floats, SolidStress]:
        """`over_terms` sums arrays of (terms, cells, points, n), times f (0), f' (1) or g (2)."""
        shapes = self.space.element.shapes(local.reshape(-1, 2))
        shapes = shapes.reshape(*local.shape[:-2], -1, shapes.shape[-1])
        nodes, count = self.space.cells[cells], self.terms.count
        amplitudes = np.moveaxis(self.amplitudes.reshape(3 * count, -1)[:, nodes], 0, -1)
        nodal = np.concatenate([self.space.nodes[nodes], amplitudes], axis=-1)
        flat = (shapes @ (nodal - nodal[:, :1])).reshape(len(cells), local.shape[-2], 3, -1)
        values, by_a, by_b = flat.transpose(2, 0, 1, 3)
        values, area = values + nodal[:, :1], cross(by_a, by_b)[..., None]
        by_x = (by_a * by_b[..., 1:2] - by_b * by_a[..., 1:2]) / area
        by_y = (by_b * by_a[..., :1] - by_a * by_b[..., :1]) / area
        (u, v, w), (u_x, v_x, w_x), (u_y, v_y, w_y) = (
            np.moveaxis(each[..., 2:], -1, 0).reshape(3, count, *area.shape[:2])
            for each in (values, by_x, by_y)
        )
        (f, slope, g), (lame, shear) = range(3), self._lame[:, cells, None]
        swelling = lame * (u_x + v_y + w)
        direct = [swelling + 2 * shear * strain for strain in (u_x, v_y, w)]
        direct.insert(2, shear * (u_y + v_x))

        def summed(function: int, *parts: Floats) -> Floats:
            return over_terms(function, np.stack(parts, axis=-1))

        across = (summed(slope, u, v) + summed(g, w_x, w_y)) * shear[..., None]
        stress = np.concatenate([summed(f, *direct), across], axis=-1)
        moved = np.concatenate([summed(f, u, v), summed(g, w)], axis=-1)
        return values[..., :2], moved, SolidStress(stress)

    def along_through(
        self, chosen: Ints, s: Floats, z: Floats
    ) -> tuple[Floats, Floats, SolidStress]:
        """The same at fractions `s` of some of `space.sides`, where a known traction is met.

        A side that touches one of the `face_lines` is read at mid-thickness, whatever the height.
        """
        sides = self.space.sides[chosen]
        points, moved, stress = self.through(sides.cells, local := sides.local(s), z)
        if (lined := np.isin(sides.nodes[:, [0, -1]], self.face_lines).any(axis=1)).any():
            middle = self.through(sides.cells[lined], local[lined], np.zeros(1))[2]
            stress.components[:, lined] = middle.components
        if self.loading is None:
            return points, moved, stress
        # Change the strains across the edge until it carries its load, as it truly does.
        normals = self.space.side_frames(sides, s)[1]
        tangents, across = right_of(normals), stress.components[..., 4:]
        applied = side_shapes(self.space.order, s)[0] @ self.loading.tractions[chosen]
        lame, shear = self._lame[:, sides.cells, None]
        pull, slide = dot(applied, normals), dot(applied, tangents)
        relief = (stress.normal(normals) - pull) * lame / (lame + 2 * shear)
        parts = np.broadcast_arrays(
            pull, stress.normal(tangents) - relief, -slide, stress.zz - relief
        )
        in_plane = Stress(np.stack(parts, axis=-1)).turned(normals).components
        known = np.concatenate([in_plane, dot(across, tangents)[..., None] * tangents], axis=-1)
        unheld = self.loading.unheld[chosen, None, None]
        return points, moved, SolidStress(np.where(unheld, known, stress.components))


@dataclass(frozen=True)
class Layer(StretchedField):
    """A `solid` at the height `z`. In elements and along edges it gives all six stresses."""

    solid: SolidField = field(kw_only=True)
    z: float = field(kw_only=True)

    def in_cells(self, cells: Ints, local: Floats) -> Samples:
        points, moved, stress = self.solid.through(cells, local, np.array([self.z]))
        return Samples(points, moved[0, ..., :2], stress[0])

    def along(self, names: Names, s: Floats) -> tuple[Sides, Samples]:
        chosen = np.flatnonzero(self.space.on(names))
        points, moved, stress = self.solid.along_through(chosen, s, np.array([self.z]))
        return self.space.sides[chosen], Samples(points, moved[0, ..., :2], stress[0])
