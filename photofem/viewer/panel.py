"""Text, boxes, buttons, labels and the colour bar: all of the window but the part itself."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.colors
import numpy as np
import pyvista
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkPolyDataMapper2D, vtkTextActor

from photofem.core.arrays import Floats
from photofem.geometry.curves import right_of, unit
from photofem.report.figures.canvas import INK
from photofem.viewer.label_placement import place_labels
from photofem.viewer.scene import Scene

WIDTH, HEIGHT = 1200, 720
"""The window's first size. Places are in its pixels, from the top left, and stretch with it."""

Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""

# VTK's own fonts have no Greek or Cyrillic.
_FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))


def _plain(text: str) -> str:
    """Keep VTK from reading a user's text as a formula or a table."""
    shown = "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
    return shown.replace("$", r"\$").replace("|", "\N{DIVIDES}")


class Panel:
    """Flat drawing on a renderer that lies over the whole window."""

    def __init__(self, renderer: Any) -> None:
        self._renderer = renderer
        self._actors: list[Any] = []
        self._buttons: list[tuple[Box, Callable[[], None]]] = []

    @property
    def stretch(self) -> Floats:
        """How many times wider and higher the window is than at first."""
        stretch: Floats = np.maximum(self._renderer.GetSize(), 1) / (WIDTH, HEIGHT)
        return stretch

    def place_of(self, pixels: Floats) -> Floats:
        """Return the places of pixels of the window."""
        places: Floats = (0, HEIGHT) + pixels / self.stretch * (1, -1)
        return places

    def _pixels(self, places: Any) -> Floats:
        pixels: Floats = self.stretch * np.add((0, HEIGHT), np.multiply(places, (1, -1)))
        return pixels

    def clear(self) -> None:
        """Remove all that was drawn."""
        for actor in self._actors:
            self._renderer.RemoveViewProp(actor)
        self._actors, self._buttons = [], []

    def text(self, x: float, y: float, text: str, size: float = 13, colour: str = INK) -> None:
        """Write lines of text below and to the right of a place."""
        self._put(self._lettering(text, size, colour), (x, y))

    def _lettering(self, text: str, size: float, colour: str) -> Any:
        dots = self._renderer.GetRenderWindow().GetDPI() / 72
        points = max(round(float(size * self.stretch.min() / dots)), 4)
        style = pyvista.TextProperty(color=colour, font_size=points, font_file=_FONT)
        style.SetVerticalJustificationToTop()
        style.SetLineSpacing(1.35)
        actor = vtkTextActor()
        actor.SetInput(_plain(text))
        actor.SetTextProperty(style)
        return actor

    def _put(self, lettering: Any, place: Any) -> None:
        lettering.SetPosition(*np.rint(self._pixels(place)))
        self._add(lettering)

    def fill(self, box: Box, colours: str | Floats) -> None:
        """Fill a box with one colour, or with rows of RGBA from the bottom up."""
        left, top, right, bottom = box
        heights = np.linspace(bottom, top, 2 if isinstance(colours, str) else len(colours) + 1)
        self._ribbon([(x, y) for y in heights for x in (left, right)], colours)

    def _ribbon(self, rungs: Any, colours: str | Floats) -> None:
        """Fill the space from each pair of places to the next."""
        rows = (
            np.array([matplotlib.colors.to_rgba(colours)]) if isinstance(colours, str) else colours
        )
        strips = pyvista.PolyData.from_regular_faces(
            np.pad(self._pixels(rungs), ((0, 0), (0, 1))),
            2 * np.arange(len(rows))[:, None] + [0, 1, 3, 2],
        )
        strips.cell_data["colour"] = np.rint(255 * rows[:, :3]).astype(np.uint8)
        mapper, actor = vtkPolyDataMapper2D(), vtkActor2D()
        mapper.SetInputData(strips)
        mapper.SetScalarModeToUseCellData()
        actor.SetMapper(mapper)
        self._add(actor)

    def dot(self, place: Floats, colour: str) -> None:
        """Mark a place."""
        x, y = place
        for half, paint in ((4, INK), (2.5, colour)):
            self.fill((x - half, y - half, x + half, y + half), paint)

    def labels(
        self, anchors: Floats, texts: list[str], area: Floats, points: Floats, weights: Floats
    ) -> None:
        """Label places, as `place_labels` arranges them."""
        actors = [self._lettering(text, 12, INK) for text in texts]
        sizes = np.zeros((len(actors), 2))
        for actor, size in zip(actors, sizes, strict=True):
            actor.GetSize(self._renderer, size)
        sizes = sizes / self.stretch + 8
        corners = place_labels(anchors, sizes, area, points, weights)
        shown = [(i, corner) for i, corner in enumerate(corners) if corner is not None]
        for i, corner in shown:
            end = np.clip(anchors[i], corner, corner + sizes[i])
            side = 0.6 * right_of(unit(end - anchors[i]))
            self._ribbon([anchors[i] - side, anchors[i] + side, end - side, end + side], INK)
        for i, corner in shown:
            self.fill((*corner, *(corner + sizes[i])), "#f0f3f6")
            self._put(actors[i], corner + 4)

    def button(self, box: Box, action: Callable[[], None]) -> None:
        """Make a box answer clicks."""
        self._buttons.append((box, action))

    def press(self, pixel: Floats) -> None:
        """Do what the button under a pixel does, if there is one."""
        x, y = self.place_of(pixel)
        for (left, top, right, bottom), action in self._buttons:
            if left <= x < right and top <= y < bottom:
                action()

    def colour_bar(self, box: Box, state: Scene) -> None:
        """Draw the colour scale, with its unit on top."""
        left, top, right, bottom = box
        ticks = state.scale.ticks
        self.text(left, top - 34, state.colouring.unit, 15)
        self.fill(box, state.scale.colours)
        for tick, y in zip(ticks, np.linspace(bottom, top, len(ticks)), strict=True):
            self.fill((right, y - 0.6, right + 4, y + 0.6), INK)
            self.text(right + 7, y - 6, f"{tick:g}")

    def _add(self, actor: Any) -> None:
        self._renderer.AddViewProp(actor)
        self._actors.append(actor)
