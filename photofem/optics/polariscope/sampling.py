"""From solved fields to a map of birefringence."""

import math
from collections.abc import Sequence

import numpy as np

from photofem.core.arrays import Bools, Floats
from photofem.core.errors import InputError
from photofem.fem.plane.element import VERTICES, lobatto
from photofem.fem.plane.field import Field
from photofem.optics.polariscope import raster
from photofem.optics.polariscope.bench import birefringence
from photofem.optics.polariscope.fringe_map import FringeMap, Grid

_BATCH = 1000  # elements


def bounds(fields: Sequence[Field]) -> Floats:
    """Return the lower left and upper right corners of the bodies."""
    if not fields:
        raise InputError("this case has no stress field to show. Use one that is meshed.")
    nodes = np.concatenate([field.space.nodes for field in fields])
    return np.array([nodes.min(axis=0), nodes.max(axis=0)])


def visible_cells(field: Field, grid: Grid) -> Bools:
    """Mark the elements that may hold the centre of a pixel."""
    nodes = grid.to_pixels(field.space.cell_nodes)
    low, high = nodes.min(axis=1), nodes.max(axis=1)
    spare = 0.1 * (high - low)
    last = np.minimum(np.floor(high + spare), [grid.columns - 1, grid.rows - 1])
    return np.asarray((np.ceil(low - spare).clip(0) <= last).all(axis=1))


def fringe_map(fields: Sequence[Field], sensitivities: Sequence[Floats], grid: Grid) -> FringeMap:
    """Sample bodies, given the fringes per MPa of each element of each."""
    w = np.full((grid.rows, grid.columns), np.nan, dtype=np.complex64)
    edges = []
    for field, sensitivity in zip(fields, sensitivities, strict=True):
        space = field.space
        seen = np.flatnonzero(visible_cells(field, grid))
        s = np.linspace(0, 1, _chords(field, grid) + 1)
        rim = np.concatenate(
            [VERTICES[i - 1] + np.outer(s[:-1], VERTICES[i] - VERTICES[i - 1]) for i in range(3)]
        )
        to_rim = space.element.shapes(rim)[:, 0]
        # In a straight element the stress is a polynomial of one degree less; a curve adds to it.
        degree = space.order + 1
        for start in range(0, len(seen), _BATCH):
            cells = seen[start : start + _BATCH]
            samples = field.in_cells(cells, _lattice(degree + 1))
            values = birefringence(samples.stress.components, sensitivity[cells, None])
            rims = to_rim @ grid.to_pixels(space.cell_nodes[cells])
            raster.paint(w, rims, grid.to_pixels(samples.points), values, degree)
        edges.append(grid.to_pixels(space.side_frames(space.sides[space.on_boundary], s)[0]))
    starts, ends = (
        np.concatenate([e[:, cut].reshape(-1, 2) for e in edges]) for cut in (np.s_[:-1], np.s_[1:])
    )
    coverage = raster.coverage(starts, ends, (grid.rows, grid.columns))
    raster.fill_rim(w, coverage)
    return FringeMap(grid, w, coverage)


def _chords(field: Field, grid: Grid) -> int:
    """Return how many chords keep a curved side within a twentieth of a pixel."""
    points = field.space.side_frames(field.space.sides, np.linspace(0, 1, 5))[0]
    bulge = 2 * np.abs(np.diff(points, 2, axis=1)).max() / grid.pitch
    return int(np.clip(np.ceil(np.sqrt(20 * bulge)), 1, 64))


def _lattice(steps: int) -> Floats:
    """Return points on the reference triangle that crowd toward its sides, as good fits need."""
    v = lobatto(steps)
    triples = [
        (v[i], v[j], v[steps - i - j]) for i in range(steps + 1) for j in range(steps + 1 - i)
    ]
    return np.array([((1 + 2 * a - b - c) / 3, (1 + 2 * b - a - c) / 3) for a, b, c in triples])


def sensitivity(field: Field) -> Floats:
    """Return t/f, the fringes per MPa, of each element; 0 in a material with no fringe value."""
    path = 0.0 if field.elasticity.axisymmetric else field.elasticity.thickness
    by_region: Floats = path / np.array(
        [m.fringe_value or math.inf for m in field.elasticity.materials]
    )
    regions = field.space.mesh.regions
    return by_region[np.zeros(len(field.space.cells), int) if regions is None else regions]
