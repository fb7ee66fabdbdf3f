"""A solved body: displacement and stress wherever they are asked for."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from photofem.core.arrays import Bools, Floats, Ints, Point
from photofem.core.errors import InputError, show_point
from photofem.fem.elasticity import Elasticity
from photofem.fem.plane.element import VERTICES, along_sides, side_table
from photofem.fem.plane.locate import Locator
from photofem.fem.plane.space import Sides, Space
from photofem.fem.singularities import Singularity
from photofem.fem.stress import Stress
from photofem.geometry.curves import dot, right_of
from photofem.geometry.outline import Names


@dataclass(frozen=True)
class Samples:
    """The solution at some points. The arrays share their leading axes."""

    points: Floats
    displacement: Floats
    stress: Stress

    def __getitem__(self, index: Any) -> "Samples":
        return Samples(self.points[index], self.displacement[index], self.stress[index])


@dataclass(frozen=True)
class EdgeLoading:
    """The applied `tractions` at the nodes of `space.sides`; `unheld` sides carry nothing else."""

    tractions: Floats
    unheld: Bools


@dataclass(frozen=True)
class Field:
    """The displacement of every node of one body.

    Where `loading` gives the whole traction on an edge, the stress there is taken from it and from
    the strain along the edge, which is more accurate. `stress_doubt` and `displacement_doubt`
    say why refinement cannot settle those values, where it cannot. From a field that `is_draft`
    only the values of estimates are wanted, so their floors may be left out.
    """

    space: Space
    elasticity: Elasticity
    displacement: Floats
    loading: EdgeLoading | None = None
    singularities: tuple[Singularity, ...] = ()
    reactions: dict[str, Point] = field(default_factory=dict)
    stress_doubt: str = ""
    displacement_doubt: str = ""
    is_draft: bool = False

    def draft(self) -> "Field":
        """Return the same field as a draft."""
        twin = replace(self, is_draft=True)
        twin.remembered.update(self.remembered)
        return twin

    @cached_property
    def locator(self) -> Locator:
        """Finds points in the elements."""
        return Locator(self.space)

    @cached_property
    def remembered(self) -> dict[Any, Any]:
        """Room for what other modules work out from this field, by a key of their own."""
        return {}

    @cached_property
    def _lame(self) -> Floats:
        return self.elasticity.lame(self.space.mesh)

    @cached_property
    def _nodal(self) -> tuple[Floats, Floats]:
        """x, y, ux and uy at each element's first node; and at all its nodes, less those.

        Measuring from the first node keeps the digits of small elements far from the origin.
        """
        nodal = np.hstack([self.space.nodes, self.displacement]).take(self.space.cells, axis=0)
        first = nodal[:, :1].copy()
        nodal -= first.repeat(nodal.shape[1], axis=1)  # broadcasting over rows of four is slow
        return first, nodal

    @cached_property
    def typical_stress(self) -> float:
        """The root mean square of the stress components over the body."""
        squares = (self._sampled(np.full((1, 2), 1 / 3)).components ** 2).sum(axis=(1, 2))
        areas = self.space.mesh.areas
        return math.sqrt(squares @ areas / areas.sum())

    @cached_property
    def roughness(self) -> Floats:
        """The largest jump of stress, in MPa, between each element and those at its corners."""
        vertices = self.space.cells[:, :3]
        if (regions := self.space.mesh.regions) is not None:
            vertices = vertices + len(self.space.mesh.points) * regions[:, None]
        stress = self._sampled(VERTICES).components
        count, stress = stress.shape[-1], stress.ravel()
        slots = (count * vertices[..., None] + np.arange(count)).ravel()
        high, low = np.full((2, slots.max() + 1), -np.inf)
        np.maximum.at(high, slots, stress)
        np.maximum.at(low, slots, -stress)
        jumps: Floats = (high + low)[slots].reshape(len(vertices), -1).max(axis=1)
        return jumps

    def _sampled(self, local: Floats) -> Stress:
        return self._evaluate(slice(None), self.space.element.table(local)).stress

    def in_cells(self, cells: Ints, local: Floats) -> Samples:
        """Evaluate at element coordinates: `local` is (len(cells), points, 2) or (points, 2)."""
        shapes = self.space.element.shapes(local.reshape(-1, 2))
        return self._evaluate(cells, shapes.reshape(*local.shape[:-1], *shapes.shape[1:]))

    def _evaluate(self, cells: Ints | slice, shapes: Floats) -> Samples:
        (first, nodal), (*batch, count, _, nodes) = self._nodal, shapes.shape
        flat = shapes.reshape(*batch, 3 * count, nodes) @ nodal[cells]
        flat = flat.reshape(len(flat), count, 3, 4)
        values = flat[:, :, 0] + first[cells]
        (xa, ya, ua, va), (xb, yb, ub, vb) = flat[:, :, 1:].transpose(2, 3, 0, 1).copy()
        area = xa * yb - ya * xb
        xx, yy = (ua * yb - ub * ya) / area, (vb * xa - va * xb) / area
        sliding = (va * yb - vb * ya + ub * xa - ua * xb) / area
        lame, shear = self._lame[:, cells, None]
        if self.elasticity.axisymmetric:
            off_axis = values[..., 0] > 1e-7 * self.space.mesh.sizes[cells, None]
            hoop = np.divide(values[..., 2], values[..., 0], out=xx.copy(), where=off_axis)
            swelling = lame * (xx + yy + hoop)
            zz = swelling + 2 * shear * hoop
        else:
            swelling = lame * (xx + yy)
            zz = swelling * self._is_confined
        stress = Stress.of(
            swelling + 2 * shear * xx, swelling + 2 * shear * yy, shear * sliding, zz
        )
        return Samples(values[..., :2], values[..., 2:], stress)

    @property
    def _is_confined(self) -> bool:
        """Whether a change of volume makes a stress out of the plane."""
        return self.elasticity.state != "plane-stress"

    def strain_across(self, vertex: int) -> float:
        """Return the strain out of the plane at a vertex, where the state leaves it unknown."""
        radius = self.space.nodes[vertex, 0]
        if self.elasticity.axisymmetric and abs(radius) >= 1e-9 * self.space.mesh.extent:
            return float(self.displacement[vertex, 0] / radius)
        return 0.0

    def times(self, factor: float) -> "Field":
        """Return the field of the same loads times a factor."""
        loading = self.loading and replace(self.loading, tractions=factor * self.loading.tractions)
        reactions = {name: (factor * x, factor * y) for name, (x, y) in self.reactions.items()}
        return replace(
            self, displacement=factor * self.displacement, loading=loading, reactions=reactions
        )

    def everywhere(self, local: Floats) -> Samples:
        """Evaluate every element at the same element coordinates: (elements, points)."""
        return self.in_cells(np.arange(len(self.space.cells)), local)

    def at(self, points: Floats) -> Samples:
        """Evaluate at points, (n, 2). A point outside the body gives NaN."""
        cells, local = self.locator.locate(points)
        found = self.in_cells(cells, local[:, None])[:, 0]
        blank = np.where(cells < 0, np.nan, 0)[:, None]
        return Samples(points, found.displacement + blank, Stress(found.stress.components + blank))

    def around(self, point: Point) -> tuple[Ints, Samples]:
        """Return the elements that hold a point, and what each of them finds there."""
        if point not in self.remembered:
            _, cells, local, depth = self.locator.candidates(np.array([point], dtype=float))
            if not len(cells):
                raise InputError(
                    f"the point {show_point(point)} is outside the body. Move it inside."
                )
            if (regions := self.space.mesh.regions) is not None:
                # The stress truly jumps between materials: their joint reads the first one's side.
                touching = regions[cells[depth >= min(depth.max(), 0) - 1e-4]]
                depth = np.where(regions[cells] == touching.min(), depth, -np.inf)
            deepest = depth >= min(depth.max(), 0) - 1e-7
            self.remembered[point] = (
                cells[deepest],
                self.in_cells(cells[deepest], local[deepest, None]),
            )
        found: tuple[Ints, Samples] = self.remembered[point]
        return found

    def along(self, names: Names, s: Floats) -> tuple[Sides, Samples]:
        """Evaluate at fractions `s` of each element side on the named edges: (sides, len(s))."""
        if (key := s.tobytes()) not in self.remembered:
            # All edges at once cost little more than one, and several peaks are usually sought.
            self.remembered[key] = self._along_every_side(s)
        chosen = self.space.on(names).nonzero()[0]
        return self.space.sides[chosen], self.remembered[key][chosen]

    def _along_every_side(self, s: Floats) -> Samples:
        sides, element = self.space.sides, self.space.element
        # A side runs between two of three vertices, so nine small tables serve them all.
        tables = element.table(along_sides(s).reshape(-1, 2)).reshape(3, 3, len(s), 3, -1)
        samples = self._evaluate(sides.cells, tables[sides.ends[:, 0], sides.ends[:, 1]])
        if self.loading is None:
            return samples
        # Change the strains across the edge until it carries its load, as it truly does.
        stress, normals = samples.stress, self.space.side_frames(sides, s)[1]
        tangents = right_of(normals)
        applied = side_table(self.space.order, s)[0] @ self.loading.tractions
        pull, slide = dot(applied, normals), dot(applied, tangents)
        lame, shear = self._lame[:, sides.cells, None]
        across = stress.normal(normals)
        relief = (across - pull) * lame / (lame + 2 * shear)
        zz = (stress.zz - relief) * self._is_confined
        known = Stress.of(pull, stress.xx + stress.yy - across - relief, -slide, zz)
        components = np.where(
            self.loading.unheld[:, None, None], known.turned(normals).components, stress.components
        )
        return Samples(samples.points, samples.displacement, Stress(components))
