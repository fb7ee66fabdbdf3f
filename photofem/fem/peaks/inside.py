"""The largest stress inside the body, within a circle."""

from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Bools, Floats, Ints, Point
from photofem.fem.estimate import Estimate
from photofem.fem.peaks.edges import HILL, LEVEL, Circle
from photofem.fem.plane.corners import corners_of
from photofem.fem.plane.field import Field
from photofem.fem.solid.field import SolidField
from photofem.fem.solid.peaks import deepest_inside
from photofem.fem.stress import Measure
from photofem.geometry.curves import as_point, norm

_STEP = 1 / 16
_LATTICE = _STEP * np.array([(i, j) for i in range(17) for j in range(17 - i)], dtype=float)
_WINDOW = np.array([(i, j) for i in range(-3, 4) for j in range(-3, 4)]) / 3
_MOST_CELLS = 200


@dataclass(frozen=True)
class InnerPeak:
    """A peak, how far from it along x and y it could as well be, and its width, in mm."""

    stress: Estimate
    point: Point
    doubt: Floats
    width: float
    is_level: bool
    is_on_edge: bool


def find_inner_peak(
    field: Field, measure: Measure, within: Circle, material: int | None = None
) -> InnerPeak:
    """Return the largest value of a measure in a circle, but for the elements at corners."""
    if isinstance(field, SolidField):
        return deepest_inside(
            field, lambda f, m: find_inner_peak(f, m, within, material), measure, within, material
        )
    space, (centre, radius) = field.space, within
    gaps = np.where(space.mesh.made_of(material), norm(space.mesh.centres - centre), np.inf)
    close = np.flatnonzero(gaps <= max(radius, gaps.min()) + 2 * space.mesh.sizes)
    gaps[close] = norm(space.cell_nodes[close] - centre).min(axis=1)
    cells = np.flatnonzero(gaps <= max(radius, gaps.min()) + space.mesh.sizes / 4)
    zones = [(c.singularity.point, c.radius) for c in corners_of(field) if c.radius]

    def sample(cells: Ints, local: Floats) -> tuple[Floats, Floats]:
        samples = field.in_cells(cells, local)
        usable: Bools = norm(samples.points - centre) <= max(radius, 1.001 * gaps.min())
        for point, hidden in zones:
            usable &= norm(samples.points - point) > hidden
        return np.where(usable, measure(samples.stress), -np.inf), samples.points

    if len(cells) > _MOST_CELLS:
        cells = cells[
            np.argsort(-sample(cells, space.element.doflocs)[0].max(axis=1))[:_MOST_CELLS]
        ]
    values, points = sample(cells, _LATTICE)
    highest = np.argsort(-values.max(axis=1))[:8]
    tops, step = _LATTICE[values[highest].argmax(axis=1)], _STEP
    for _ in range(3):
        local = np.maximum(tops[:, None] + step * _WINDOW, 0)
        local /= np.maximum(local.sum(axis=-1, keepdims=True), 1)
        closer, places = sample(cells[highest], local)
        tops, step = local[np.arange(len(local)), closer.argmax(axis=1)], step / 3
    best = np.unravel_index(np.argmax(closer), closer.shape)
    peak, point, cell = float(closer[best]), places[best], cells[highest[best[0]]]
    weights = np.append(1 - local[best].sum(), local[best])
    on_edge = bool(
        (weights[space.sides.ends[space.sides.cells == cell]].sum(axis=1) > 1 - 1e-9).any()
    )
    on_edge |= bool(
        weights.max() > 1 - 1e-9 and space.cells[cell, weights.argmax()] in space.sides.nodes
    )
    floor = 0.5 * float(field.roughness[cell])

    def spread(drop: float) -> Floats:
        offsets: Floats = np.abs(points[values >= peak - drop] - point).max(axis=0, initial=0)
        return offsets

    width = 2 * float(norm(spread((1 - HILL) * abs(peak) + floor))) + _STEP * space.mesh.sizes[cell]
    level = max(floor, LEVEL * abs(peak))
    if is_level := 2 * float(norm(spread(level))) > min(width, space.mesh.extent) / 3:
        flat = points[values >= peak - level]
        point = flat[np.argmin(norm(flat - centre))]
    scale, at = 0.1 * field.typical_stress, as_point(point)
    stress = Estimate(peak, "MPa", floor, scale, at=at, doubt=field.stress_doubt)
    return InnerPeak(
        stress, at, spread(floor) + _STEP * space.mesh.sizes[cell], width, is_level, on_edge
    )
