"""A solved body: displacement and stress wherever they are asked for."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from photofem.core.arrays import Bools, Floats, Ints, Point
from photofem.core.errors import InputError, show_point
from photofem.fem.elasticity import Elasticity
from photofem.fem.plane.element import VERTICES, side_shapes
from photofem.fem.plane.locate import Locator
from photofem.fem.plane.space import Sides, Space
from photofem.fem.singularities import Singularity
from photofem.fem.stress import Stress
from photofem.geometry.curves import cross, dot, right_of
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
    say why refinement cannot settle those values, where it cannot.
    """

    space: Space
    elasticity: Elasticity
    displacement: Floats
    loading: EdgeLoading | None = None
    singularities: tuple[Singularity, ...] = ()
    reactions: dict[str, Point] = field(default_factory=dict)
    stress_doubt: str = ""
    displacement_doubt: str = ""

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
    def _nodal(self) -> Floats:
        """x, y, ux and uy at each element's nodes."""
        return np.concatenate([self.space.nodes, self.displacement], axis=1)[self.space.cells]

    @cached_property
    def typical_stress(self) -> float:
        """The root mean square of the stress components over the body."""
        a, b, c = np.moveaxis(self.space.cell_nodes[:, :3], 1, 0)
        squares = (self._sampled(np.full((1, 2), 1 / 3)).components ** 2).sum(axis=(1, 2))
        return float(np.sqrt(np.average(squares, weights=np.abs(cross(b - a, c - a)))))

    @cached_property
    def roughness(self) -> Floats:
        """The largest jump of stress, in MPa, between each element and those at its corners."""
        vertices = self.space.cells[:, :3]
        if (regions := self.space.mesh.regions) is not None:
            vertices = vertices + len(self.space.mesh.points) * regions[:, None]
        stress = self._sampled(VERTICES).components
        high, low = np.full((2, vertices.max() + 1, 4), -np.inf)
        np.maximum.at(high, vertices, stress)
        np.maximum.at(low, vertices, -stress)
        jumps: Floats = (high + low)[vertices].max(axis=(1, 2))
        return jumps

    def _sampled(self, local: Floats) -> Stress:
        return self._evaluate(np.arange(len(self._nodal)), self.space.element.table(local)).stress

    def in_cells(self, cells: Ints, local: Floats) -> Samples:
        """Evaluate at element coordinates: `local` is (len(cells), points, 2) or (points, 2)."""
        shapes = self.space.element.shapes(local.reshape(-1, 2))
        return self._evaluate(cells, shapes.reshape(*local.shape[:-1], *shapes.shape[1:]))

    def _evaluate(self, cells: Ints, shapes: Floats) -> Samples:
        nodal, (*batch, count, _, nodes) = self._nodal[cells], shapes.shape
        # Measuring from the first node keeps the digits of small elements far from the origin.
        flat = shapes.reshape(*batch, 3 * count, nodes) @ (nodal - nodal[:, :1])
        values, by_a, by_b = flat.reshape(len(cells), count, 3, 4).transpose(2, 0, 1, 3)
        values = values + nodal[:, :1]
        area = cross(by_a, by_b)[..., None]
        by_x = (by_a[..., 2:] * by_b[..., 1:2] - by_b[..., 2:] * by_a[..., 1:2]) / area
        by_y = (by_b[..., 2:] * by_a[..., :1] - by_a[..., 2:] * by_b[..., :1]) / area
        hoop = np.zeros(values.shape[:-1])
        if self.elasticity.axisymmetric:
            off_axis = values[..., 0] > 1e-7 * self.space.mesh.sizes[cells, None]
            hoop = np.divide(
                values[..., 2], values[..., 0], out=by_x[..., 0].copy(), where=off_axis
            )
        lame, shear = self._lame[:, cells, None]
        strain = np.stack(
            [by_x[..., 0], by_y[..., 1], (by_x[..., 1] + by_y[..., 0]) / 2, hoop], axis=-1
        )
        swelling = (lame * (strain[..., 0] + strain[..., 1] + hoop))[..., None]
        stress = 2 * shear[..., None] * strain + swelling * self._direct
        return Samples(values[..., :2], values[..., 2:], Stress(stress))

    @property
    def _direct(self) -> Floats:
        """1 for each stress component that a change of volume feeds."""
        return np.array([1.0, 1.0, 0.0, self.elasticity.state != "plane-stress"])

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
        chosen = self.space.on(names)
        return self.space.sides[chosen], self.remembered[key][chosen]

    def _along_every_side(self, s: Floats) -> Samples:
        sides, element = self.space.sides, self.space.element
        # A side runs between two of three vertices, so nine small tables serve them all.
        runs = VERTICES[:, None, None] + (VERTICES[:, None] - VERTICES[:, None, None]) * s[:, None]
        tables = element.table(runs.reshape(-1, 2)).reshape(3, 3, len(s), 3, -1)
        samples = self._evaluate(sides.cells, tables[sides.ends[:, 0], sides.ends[:, 1]])
        if self.loading is None:
            return samples
        # Change the strains across the edge until it carries its load, as it truly does.
        stress, normals = samples.stress, self.space.side_frames(sides, s)[1]
        tangents = right_of(normals)
        applied = side_shapes(self.space.order, s)[0] @ self.loading.tractions
        pull, slide = dot(applied, normals), dot(applied, tangents)
        lame, shear = self._lame[:, sides.cells, None]
        relief = (stress.normal(normals) - pull) * lame / (lame + 2 * shear)
        zz = (stress.zz - relief) * self._direct[3]
        in_edge_axes = np.stack([pull, stress.normal(tangents) - relief, -slide, zz], axis=-1)
        known = Stress(in_edge_axes).turned(normals).components
        components = np.where(self.loading.unheld[:, None, None], known, stress.components)
        return Samples(samples.points, samples.displacement, Stress(components))
