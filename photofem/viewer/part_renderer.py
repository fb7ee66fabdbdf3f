"""The part itself in a pyvista renderer: colours and lines under a flat camera."""

from typing import Any

import numpy as np
import pyvista
from matplotlib.colors import ListedColormap

from photofem.core.arrays import Floats
from photofem.report.figures.views import is_tall
from photofem.viewer.scene import Scene

_QUIET = {"reset_camera": False, "render": False}


class PartRenderer:
    """Draws in a plotter's active renderer.

    OpenGL has single precision, so what it gets is moved to the origin and made about 1 wide.
    A long upright part `is_turned`, to lie flat with y across the window.
    """

    def __init__(self, plotter: Any, bounds: Floats) -> None:
        self._plotter, self.renderer = plotter, plotter.renderer
        self._origin, self._size = bounds.mean(axis=0), float(np.ptp(bounds, axis=0).max())
        self.centre, self.height = self._origin, self._size
        self.is_turned = is_tall(bounds)
        self._order = [1, 0] if self.is_turned else [0, 1]
        self.renderer.camera.enable_parallel_projection()

    @property
    def pixel(self) -> float:
        """The width of a pixel, in mm."""
        return self.height / max(int(self.renderer.GetSize()[1]), 1)

    def point_at(self, pixel: Floats) -> Floats:
        """Return the place, in mm, under a pixel of the window."""
        middle = np.add(self.renderer.GetOrigin(), np.divide(self.renderer.GetSize(), 2))
        place: Floats = self.centre + (pixel + 0.5 - middle)[self._order] * self.pixel
        return place

    def pixels_of(self, points: Floats) -> Floats:
        """Return the pixels of the window at which places are drawn."""
        return (points - self.point_at(np.zeros(2)))[..., self._order] / self.pixel

    def look(self, centre: Floats, height: float) -> None:
        """Show `height` mm round a point."""
        self.centre = centre
        self.height = float(np.clip(height, 1e-5 * self._size, 100 * self._size))
        camera, (x, y, _) = self.renderer.camera, self._placed(centre, 0)[0]
        camera.position, camera.focal_point, camera.up = (x, y, 2), (x, y, 0), (0, 1, 0)
        camera.parallel_scale = self.height / self._size / 2
        camera.clipping_range = (1, 3)

    def frame(self, corners: Floats) -> None:
        """Show a rectangle, with a margin for labels."""
        width, height = (corners[1] - corners[0])[self._order]
        columns, rows = self.renderer.GetSize()
        self.look(corners.mean(axis=0), 1.16 * max(height, width * rows / max(columns, 1)))

    def holds(self, corners: Floats) -> bool:
        """Whether all of a rectangle is in view."""
        reach = np.multiply(self.renderer.GetSize(), self.pixel / 2)
        return bool((np.abs(corners - self.centre)[:, self._order] <= reach).all())

    def zoom(self, pixel: Floats, factor: float) -> None:
        """Magnify, keeping what is under a pixel there."""
        fixed = self.point_at(pixel)
        self.look(self.centre, self.height / factor)
        self.look(self.centre + fixed - self.point_at(pixel), self.height)

    def draw(self, state: Scene) -> None:
        """Replace what is drawn."""
        self.renderer.clear_actors()
        body = pyvista.PolyData.from_regular_faces(
            self._placed(state.points, 0), state.sampled.triangles
        )
        low, high = state.scale.ticks[[0, -1]]
        self._plotter.add_mesh(
            body,
            scalars=(state.colouring.values(state.sampled) - low) / (high - low),
            cmap=ListedColormap(state.scale.colours),
            n_colors=len(state.scale.colours),
            clim=(0, 1),
            lighting=False,
            show_edges=False,
            show_scalar_bar=False,
            **_QUIET,
        )
        for level, lines in enumerate(state.lines, start=1):
            segments = pyvista.line_segments_from_points(
                self._placed(lines.segments[..., :2], 1e-4 * level)
            )
            self._plotter.add_mesh(
                segments, color=lines.colour, line_width=lines.width, lighting=False, **_QUIET
            )
        self.look(self.centre, self.height)

    def _placed(self, points: Floats, depth: float) -> Floats:
        flat = (points.reshape(-1, 2) - self._origin)[:, self._order] / self._size
        return np.pad(flat, ((0, 0), (0, 1)), constant_values=depth)
