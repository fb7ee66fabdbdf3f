"""A solved case as values on small flat triangles: what field.vtu holds and the viewer draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from photofem.cases.fields.contact_lines import ContactLine
from photofem.core.arrays import Floats, Ints
from photofem.core.quantity import Quantity
from photofem.fem.plane.corners import unbounded_points
from photofem.fem.plane.field import Field
from photofem.fem.solid.field import SolidField, SolidStress
from photofem.fem.stress import Stress
from photofem.geometry.curves import cross
from photofem.optics.polariscope.sampling import sensitivity

_TRIANGLES = 20_000  # a coarse mesh is cut finer than its order asks, up to about this many
_WEDGES = 60_000, 600_000  # the same for a solid; and the most, beyond which it is cut less finely


@cache
def subdivision(steps: int) -> tuple[Floats, Ints]:
    """Return an even grid of points on the reference triangle, and its small triangles."""
    pairs = [(i, j) for i in range(steps + 1) for j in range(steps + 1 - i)]
    index = {pair: number for number, pair in enumerate(pairs)}
    up = [((i, j), (i + 1, j), (i, j + 1)) for i, j in pairs if i + j < steps]
    down = [((i + 1, j), (i + 1, j + 1), (i, j + 1)) for i, j in pairs if i + j < steps - 1]
    return np.array(pairs) / steps, np.array([[index[corner] for corner in t] for t in up + down])


@dataclass(frozen=True)
class SampledLayers:
    """A solid at `heights` from one face to the other. Its arrays run over points, then heights.

    The `fringe_order` is that of the mean stress, and so has one value for all heights.
    """

    heights: Floats
    displacement: Floats
    stress: SolidStress
    fringe_order: Floats


@dataclass(frozen=True)
class SampledField:
    """Every curved element of every body, cut into anticlockwise triangles.

    Elements of one material share their points, and the stress there is their mean. `element`,
    `body` and `jump` belong to the triangles; `jump` is the element's `Field.roughness`.
    `sensitivity` is the fringes per MPa at each point, and `singular` lists the places where the
    stress has no limit. `answer` holds the case's first lines. Of a solid, all this is the mean
    through the thickness, and `layers` holds the rest.
    """

    points: Floats
    displacement: Floats
    stress: Stress
    sensitivity: Floats
    triangles: Ints
    element: Ints
    body: Ints
    jump: Floats
    title: str
    singular: Floats
    quantities: Mapping[str, Quantity]
    contacts: tuple[ContactLine, ...]
    answer: tuple[str, ...] = ()
    layers: SampledLayers | None = None

    @classmethod
    def of(
        cls,
        fields: Sequence[Field],
        title: str,
        quantities: Mapping[str, Quantity],
        contacts: tuple[ContactLine, ...],
    ) -> "SampledField":
        """Sample the field of each body."""
        counts = [len(field.space.cells) for field in fields]
        order = max(field.space.order for field in fields)
        steps = max(order, min(int(np.sqrt(_TRIANGLES / sum(counts))), 12))
        if solid := next((field for field in fields if isinstance(field, SolidField)), None):
            # The terms' own coordinate gathers the layers where the stress changes fastest.
            half = min(max(solid.terms.count, 5), 10)
            heights = solid.terms.height(np.arange(-half, half + 1) / half)
            heights[[0, -1]] = -solid.terms.half, solid.terms.half  # without round-off
            usual, most = (int(np.sqrt(n / (2 * half * sum(counts)))) for n in _WEDGES)
            steps = max(min(max(order, usual), most, 12), 2)
        bodies = [_sample(field, sensitivity(field), steps) for field in fields]
        values, triangles = zip(*bodies, strict=True)
        starts = np.cumsum([0, *map(len, values[:-1])])
        joined = np.concatenate(values)
        mean = cls(
            joined[:, :2],
            joined[:, 2:4],
            Stress(joined[:, 4:8]),
            joined[:, 8],
            np.concatenate([t + start for t, start in zip(triangles, starts, strict=True)]),
            np.arange(sum(counts)).repeat(steps**2),
            np.arange(1, len(counts) + 1).repeat(counts).repeat(steps**2),
            np.concatenate([field.roughness for field in fields]).repeat(steps**2),
            title,
            np.reshape([s.point for field in fields for s in unbounded_points(field)], (-1, 2)),
            dict(quantities),
            contacts,
        )
        if solid is None:
            return mean
        local = subdivision(steps)[0]
        _, moved, stress = solid.through(np.arange(counts[0]), local, heights)
        numbers = _number_points(solid, np.rint(local * steps).astype(int), steps)
        moved, parts = (_means(numbers, np.moveaxis(a, 0, 2)) for a in (moved, stress.components))
        layers = SampledLayers(heights, moved, SolidStress(parts), mean.fringe_order[:, None])
        return replace(mean, layers=layers)

    @property
    def fringe_order(self) -> Floats:
        """N = (σ1 - σ2)·t/f; zero in a material that has no fringe value."""
        return self.stress.difference * self.sensitivity

    @cached_property
    def bounds(self) -> Floats:
        """The lower left and the upper right corner of all the bodies."""
        return np.array([self.points.min(axis=0), self.points.max(axis=0)])

    @cached_property
    def areas(self) -> Floats:
        """The area of each triangle."""
        a, b, c = np.moveaxis(self.points[self.triangles], 1, 0)
        return cross(b - a, c - a) / 2

    @cached_property
    def outline(self) -> Ints:
        """The ends of each segment round a body, or between two materials."""
        return borders(self.triangles, np.zeros_like(self.element))

    @cached_property
    def element_edges(self) -> Ints:
        """The ends of each segment on the side of a true, curved element."""
        return borders(self.triangles, self.element)


def borders(triangles: Ints, groups: Ints) -> Ints:
    """Return the ends of the triangles' sides that are not shared within a group."""
    ends = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    keys = ends[:, 0].astype(np.int64) * (int(ends.max()) + 1) + ends[:, 1]
    order = np.argsort(keys)
    shared = np.diff(keys[order]) == 0
    inner = shared & (np.diff(groups[order // 3]) == 0)
    found: Ints = ends[order[~np.append(inner, False) & ~np.append(False, shared)]]
    return found


def _sample(field: Field, fringes: Floats, steps: int) -> tuple[Floats, Ints]:
    """Return rows of position, displacement, stress and sensitivity, and their triangles."""
    local, pattern = subdivision(steps)
    samples = field.everywhere(local)
    values = np.concatenate([samples.points, samples.displacement, samples.stress.components], -1)
    values = np.dstack([values, np.broadcast_to(fringes[:, None], values.shape[:2])])
    numbers = _number_points(field, np.rint(local * steps).astype(int), steps)
    means = _means(numbers, values)
    triangles = numbers[:, pattern].reshape(-1, 3)
    a, b, c = np.moveaxis(means[triangles, :2], 1, 0)
    return means, np.where(cross(b - a, c - a)[:, None] > 0, triangles, triangles[:, ::-1])


def _means(numbers: Ints, values: Floats) -> Floats:
    """Return for each point the mean of the values that its elements have there."""
    flat = numbers.ravel()
    sums = [np.bincount(flat, column) for column in values.reshape(len(flat), -1).T]
    return (np.column_stack(sums) / np.bincount(flat)[:, None]).reshape(-1, *values.shape[2:])


def _number_points(field: Field, grid: Ints, steps: int) -> Ints:
    """Number each element's grid, so that neighbours of one material agree along their side."""
    mesh, vertices = field.space.mesh, field.space.cells[:, :3].astype(np.int64)
    weights = np.column_stack([steps - grid.sum(axis=1), grid])
    first, last = (weights > 0).argmax(axis=1), 2 - (weights[:, ::-1] > 0).argmax(axis=1)
    regions = 0 if mesh.regions is None else mesh.regions[:, None].astype(np.int64)
    # An element's vertices are sorted, so two of them and one weight name a point on a side.
    keys = (regions * len(mesh.points) + vertices[:, first]) * len(mesh.points) + vertices[:, last]
    keys = keys * (steps + 1) + weights[np.arange(len(grid)), last]
    keys = np.where(weights.all(axis=1), -1 - np.arange(keys.size).reshape(keys.shape), keys)
    return np.unique(keys.ravel(), return_inverse=True)[1].reshape(keys.shape)
