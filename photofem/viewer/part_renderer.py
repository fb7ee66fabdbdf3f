"""The part itself in a pyvista renderer: its colours, lines and labels, and the camera."""

import itertools
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkCellPicker, vtkPolyDataMapper2D

from photofem.core.arrays import Floats
from photofem.core.rounding import round_down
from photofem.report.exports.vtu import in_space
from photofem.report.figures.canvas import INK
from photofem.report.figures.views import is_tall
from photofem.viewer.label_placement import place_labels
from photofem.viewer.lettering import GREY, PAPER, lettering, stretch
from photofem.viewer.scene import Scene

_LABELS = 9  # the other peaks get theirs on zooming in
_FOOT = 30  # pixels under the part, for the bar of lengths


class PartRenderer:
    """Draws in a renderer with a parallel projection. Pixels count from its lower left corner.

    OpenGL has single precision, so what it gets is moved to the origin and made about 1 wide.
    """

    def __init__(self, renderer: Any, scene: Scene) -> None:
        self.renderer, self._camera, self._scene = renderer, renderer.camera, scene
        self._origin, self._size = scene.box.mean(axis=0), np.ptp(scene.box, axis=0).max()
        self._is_turned = is_tall(scene.sampled.bounds) and not scene.is_solid
        self._lines: list[Any] = []
        self._flat: list[Any] = []
        self._camera.enable_parallel_projection()
        if scene.is_solid:
            names = {f"{axis}label": axis for axis in "xyz"}
            renderer.add_axes(color=INK, viewport=(0.84, 0, 1, 0.26), **names)

    @property
    def pixel(self) -> float:
        """The width of a pixel, in mm."""
        height = 2 * self._camera.parallel_scale * self._size
        return float(height / max(self.renderer.GetSize()[1], 1))

    @property
    def _axes(self) -> Floats:
        """The directions to the right and upwards on the screen."""
        axes: Floats = pyvista.array_from_vtkmatrix(self._camera.GetViewTransformMatrix())[:2, :3]
        return axes

    def pixels_of(self, places: Floats) -> Floats:
        """Return the pixels at which places are drawn."""
        offsets = in_space(places) - self._origin - self._size * np.array(self._camera.focal_point)
        pixels: Floats = offsets @ self._axes.T / self.pixel + np.divide(self.renderer.GetSize(), 2)
        return pixels

    def place_at(self, pixel: Floats) -> Floats:
        """Return the place under a pixel: on the part, or else at the depth of its middle."""
        if self._scene.is_solid and (met := self._met(pixel)) is not None:
            return met
        offset = (pixel - self.pixels_of(self._origin)) @ self._axes * self.pixel
        return np.asarray(self._origin + offset)

    def _met(self, pixel: Floats) -> Floats | None:
        picker: Any = vtkCellPicker()
        picker.SetTolerance(0)
        if not picker.Pick(*(pixel + self.renderer.GetOrigin()), 0, self.renderer):
            return None
        return np.asarray(self._origin + self._size * np.array(picker.GetPickPosition()))

    def look(self, centre: Floats, height: float) -> None:
        """Show `height` mm round a place, from the present direction."""
        camera, focus = self._camera, (in_space(centre) - self._origin) / self._size
        camera.position, camera.focal_point = focus - 10 * np.array(camera.direction), focus
        camera.parallel_scale = np.clip(height / self._size, 1e-5, 100) / 2

    def frame(self, corners: Floats) -> None:
        """Show a box from the scene's own direction, with a margin for labels."""
        camera, (columns, rows) = self._camera, self.renderer.GetSize()
        camera.focal_point, (camera.position, camera.up) = (0, 0, 0), self._scene.eye
        width, height = np.ptp(self._vertices(corners) @ self._axes.T, axis=0)
        self.look(corners.mean(axis=0), max(1.24 * height, 1.16 * width * rows / max(columns, 1)))

    def holds(self, corners: Floats) -> bool:
        """Whether all of a box is in view."""
        pixels = self.pixels_of(self._vertices(corners))
        return bool(((pixels >= 0) & (pixels <= self.renderer.GetSize())).all())

    def zoom(self, pixel: Floats, factor: float) -> None:
        """Magnify, keeping what is under a pixel there."""
        size, before = np.array(self.renderer.GetSize()), self.pixel
        centre = self._origin + self._size * np.array(self._camera.focal_point)
        self.look(centre, height := size[1] * before / factor)
        self.look(centre + (pixel - size / 2) @ self._axes * (before - self.pixel), height)

    def draw(self, scene: Scene, colours: Any) -> None:
        """Replace the part and its lines. `colours` is a lookup table."""
        self._scene, self._lines = scene, []
        self.renderer.RemoveAllViewProps()
        body = self._add(scene.surface)
        body.mapper.SetLookupTable(colours)
        body.mapper.UseLookupTableScalarRangeOn()
        body.mapper.interpolate_before_map = body.mapper.scalar_visibility = True
        body.prop.ambient, body.prop.diffuse, body.prop.specular = 0.6, 0.4, 0
        for lines in scene.wires:
            self._lines.append(actor := self._add(lines.dataset))
            actor.prop.color, actor.prop.line_width = lines.colour, lines.width
            actor.prop.lighting = actor.pickable = False

    def annotate(self) -> None:
        """Draw what depends on the camera: the labels, the marks and the bar of lengths."""
        scene, grown = self._scene, stretch(self.renderer.GetRenderWindow())
        lift = max(4e-3 * self._camera.parallel_scale, 1e-5) * -np.array(self._camera.direction)
        for level, actor in enumerate(self._lines, start=1):  # or the surface would hide them
            actor.position = level * lift
        self.renderer.ResetCameraClippingRange()
        while self._flat:
            self.renderer.RemoveViewProp(self._flat.pop())
        area = np.array([(0, _FOOT * grown), self.renderer.GetSize()])
        marks, dots = [], []
        for place, text in scene.marks * scene.peaks:
            if (((pixel := self.pixels_of(place)) > area[0]) & (pixel < area[1])).all():
                is_hidden = self._is_hidden(place)
                marks.append((pixel, text + "\n(out of sight)" * is_hidden))
                dots.append((pixel, GREY if is_hidden else "white"))
                if scene.is_solid and len(marks) == _LABELS:
                    break
        for lines in scene.wires:
            for place, text in lines.labels:
                note = self._lettering(text, lines.colour, "white")
                note.prop.justification_horizontal = "center"
                self._put(note, self.pixels_of(place))
        self._label(marks[:_LABELS], area, grown)
        if scene.probed:
            place = scene.moved(np.array(scene.probed.point))
            dots.append((self.pixels_of(place), "purple" if self._is_hidden(place) else "magenta"))
        for pixel, colour in dots:
            for paint, size in ((INK, 8), (colour, 5)):
                self._overlay(pyvista.PolyData(in_space(pixel[None])), paint, size * grown)
        length, start = round_down(120 * grown * self.pixel), grown * np.array([16, 12])
        end = np.add(start, (length / self.pixel, 0))
        self._overlay(pyvista.Line(in_space(start), in_space(end)), INK, 3 * grown)
        words = f"{length:g} mm" + "; y runs to the right, x upwards" * self._is_turned
        self._put(self._lettering(words, INK, "white"), np.add(end, (4, 0)))

    def _label(self, marks: list[tuple[Floats, str]], area: Floats, grown: float) -> None:
        actors = [self._lettering(text) for _, text in marks]
        anchors, sizes = np.reshape([at for at, _ in marks], (-1, 2)), np.zeros((len(marks), 2))
        for actor, size in zip(actors, sizes, strict=True):
            actor.GetSize(self.renderer, size)
        places, weights = self._scene.interest(self.pixel * grown)
        places = self.pixels_of(places)
        corners = place_labels(
            anchors / grown, sizes / grown, area / grown, places / grown, weights
        )
        shown = [(i, grown * corner) for i, corner in enumerate(corners) if corner is not None]
        for i, corner in shown:
            end = np.clip(anchors[i], corner, corner + sizes[i])
            self._overlay(pyvista.Line(in_space(anchors[i]), in_space(end)), INK, 1.2)
        for i, corner in shown:
            self._put(actors[i], corner + sizes[i] * (0, 0.5))

    def _add(self, dataset: Any) -> Any:
        placed = dataset.copy()
        placed.points = (dataset.points - self._origin) / self._size
        actor = pyvista.Actor(mapper=pyvista.DataSetMapper(placed))
        self.renderer.AddViewProp(actor)
        return actor

    def _lettering(self, text: str, colour: str = INK, paper: str = PAPER) -> Any:
        actor = lettering(self.renderer.GetRenderWindow(), text, 12, colour)
        style = actor.prop
        style.background_color = style.frame_color = paper
        style.background_opacity, style.frame_width, style.show_frame = 1, 4, True
        style.justification_vertical = "center"
        return actor

    def _overlay(self, pixels: Any, colour: str, width: float) -> None:
        """Draw lines or points over the part."""
        mapper, actor = vtkPolyDataMapper2D(), vtkActor2D()
        mapper.SetInputData(pixels)
        mapper.ScalarVisibilityOff()
        actor.SetMapper(mapper)
        actor.GetProperty().SetColor(pyvista.Color(colour).float_rgb)
        actor.GetProperty().SetLineWidth(width)
        actor.GetProperty().SetPointSize(width)
        self._put(actor, np.zeros(2))

    def _put(self, actor: Any, pixel: Floats) -> None:
        actor.SetPosition(*np.rint(pixel))
        self.renderer.AddViewProp(actor)
        self._flat.append(actor)

    def _vertices(self, corners: Floats) -> Floats:
        return np.array(list(itertools.product(*corners.T, self._scene.box[:, 2])))

    def _is_hidden(self, place: Floats) -> bool:
        """Say whether some of a solid lies between a place and the eye."""
        if not self._scene.is_solid or (met := self._met(self.pixels_of(place))) is None:
            return False
        return bool((place - met) @ self._camera.direction > 5 * self.pixel)
