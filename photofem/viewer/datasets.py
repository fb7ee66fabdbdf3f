"""Cases, fields and fringes as pyvista's own objects, for the user to plot."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyvista
from numpy.typing import ArrayLike
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter

from photofem.cases.base import Sketch
from photofem.cases.fields.sampled import SampledField
from photofem.core.arrays import Floats, Point
from photofem.optics.polariscope.fringe_map import Grid
from photofem.report.exports.vtu import cell_fields, grid_of, in_space, point_fields


def outline_lines(sketch: Sketch) -> pyvista.PolyData:
    """Return a closed line for each loop of each body."""
    loops = [(i, ring) for i, body in enumerate(sketch.bodies, 1) for ring in body.outline.rings]
    ends = np.cumsum([len(ring) for _, ring in loops]).tolist()
    cells = [
        [end - start + 1, *range(start, end), start]
        for start, end in zip([0, *ends], ends, strict=False)
    ]
    points = in_space(np.concatenate([ring for _, ring in loops]))
    lines = pyvista.PolyData(points, lines=np.concatenate(cells))
    lines.cell_data["body"] = [body for body, _ in loops]
    return lines


def bare_grid(sampled: SampledField) -> pyvista.UnstructuredGrid:
    """Return the cells of field.vtu, with nothing on their points."""
    points, kind, cells = grid_of(sampled)
    grid = pyvista.UnstructuredGrid({pyvista.CellType(kind): cells}, points)
    grid.cell_data.update(cell_fields(sampled))
    return grid


def skin_of(grid: pyvista.UnstructuredGrid) -> pyvista.PolyData:
    """Return the outer faces of a solid as triangles."""
    faces: Any = vtkGeometryFilter()
    faces.SetInputData(grid)
    faces.Update()
    return pyvista.wrap(faces.GetOutput()).triangulate()


def field_grid(sampled: SampledField) -> pyvista.UnstructuredGrid:
    """Return what field.vtu holds."""
    grid = bare_grid(sampled)
    grid.point_data.update({name: values for name, (values, _) in point_fields(sampled).items()})
    grid.set_active_scalars("von_mises_stress")
    grid.set_active_vectors("displacement")
    return grid


def order_image(grid: Grid, order: Floats) -> pyvista.ImageData:
    """Return the fringe order with a cell for each pixel."""
    left, _, bottom, _ = grid.extent
    image = pyvista.ImageData(
        dimensions=(grid.columns + 1, grid.rows + 1, 1),
        spacing=(grid.pitch,) * 3,
        origin=(left, bottom, 0),
    )
    image.cell_data["fringe_order"] = order[::-1].ravel()
    return image


def marked_points(points: Sequence[Point], values: Mapping[str, ArrayLike]) -> pyvista.PolyData:
    """Return points that carry named values."""
    cloud = pyvista.PolyData(in_space(np.array(points, dtype=float).reshape(-1, 2)))
    cloud.point_data.update(values if points else {})
    return cloud
