"""The first view of a part, in a window or as a picture."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.tri import Triangulation
from PIL import Image

from photofem.cases.base import Case, Result
from photofem.cases.fields.sampled import SampledField
from photofem.cases.schema import Number
from photofem.core.arrays import Point
from photofem.core.errors import InputError, show_point
from photofem.report.figures.canvas import INK, image_to_png, literal, to_png
from photofem.report.figures.views import part_axes
from photofem.viewer.colouring import missing_fields
from photofem.viewer.controls import Controls
from photofem.viewer.opengl import has_opengl
from photofem.viewer.scene import Scene, scene_of
from photofem.viewer.sliders import Slider

if TYPE_CHECKING:
    from photofem.viewer.window import Window


def open_window(scene: Scene, case: Case | None, sliders: tuple[Slider, ...]) -> None:
    """Show a window until it is closed."""
    with _window(Controls(scene, case, sliders), off_screen=False) as window:
        window.run()


def picture(scene: Scene) -> bytes:
    """Return a signed PNG. It needs no display, and does without OpenGL if it must."""
    if not has_opengl():
        return _flat_picture(scene)
    with _window(Controls(scene, None, ()), off_screen=True) as window:
        return image_to_png(Image.fromarray(window.picture(1.25)))


@contextmanager
def _window(controls: Controls, *, off_screen: bool) -> Iterator["Window"]:
    import pyvista

    from photofem.viewer.window import Window

    with pyvista.vtk_verbosity("error"):  # it warns of each kind of OpenGL that it passes over
        yield Window(controls, off_screen=off_screen)


def first_scene(source: Result | SampledField, field: str | None, probe: Point | None) -> Scene:
    """Return the view of a field, having checked that the part has it and holds the probe."""
    scene = scene_of(source)
    sampled, field = scene.sampled, field or scene.field
    if reason := missing_fields(sampled).get(field):
        raise InputError(f"field = {field!r}: {reason} Choose another field.")
    if probe is None:
        return scene.changed(field=field)
    try:
        x, y = map(Number("mm").read, [] if isinstance(probe, str) else probe)
    except (ValueError, TypeError):
        raise InputError("probe: give two finite numbers, x and y in mm.") from None
    scene = scene.changed(field=field, probe=(x, y))
    if scene.probed is None:
        low, high = map(show_point, sampled.bounds)
        raise InputError(
            f"probe {show_point((x, y))}: this is not on the part, which lies from {low} to {high}."
        )
    return scene


def _flat_picture(scene: Scene) -> bytes:
    """Draw the view with matplotlib, for a machine with no OpenGL."""
    corners, ticks = scene.home, scene.scale.ticks
    axes, (x, y) = part_axes(corners), scene.points.T
    colours = axes.tricontourf(
        Triangulation(x, y, scene.sampled.triangles),
        np.clip(scene.values, *(0.9999 * ticks[[0, -1]])),
        np.linspace(ticks[0], ticks[-1], 202),
        cmap=ListedColormap(scene.scale.colours),
    )
    for lines in scene.lines:
        axes.add_collection(
            LineCollection(
                list(lines.segments[..., :2]), colors=lines.colour, linewidths=lines.width / 2
            )
        )
    marks = [(place[:2], text.replace("\n", "  ")) for place, text in scene.marks[:9]]
    if scene.probed:
        marks.append((scene.moved(np.array(scene.probed.point)), "\n".join(scene.probed.lines())))
    ring = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": INK}
    for number, (place, _) in enumerate(marks, start=1):
        axes.annotate(str(number), tuple(place), size=6, ha="center", va="center", bbox=ring)
    key = "\n".join(f"{number}: {text}" for number, (_, text) in enumerate(marks, start=1))
    figure: Any = axes.figure
    figure.supxlabel(literal(key), x=0.07, ha="left", size=8)
    figure.set_figheight(figure.get_figheight() + 0.5 + 0.14 * key.count("\n"))
    margin = 0.04 * np.ptp(corners, axis=0).max() * np.array([-1, 1])
    axes.set(xlim=corners[:, 0] + margin, ylim=corners[:, 1] + margin)
    axes.set_title(literal(f"{scene.heading}\n{scene.caption}"), size=9, loc="left")
    figure.colorbar(colours, label=scene.colouring.unit, ticks=ticks, shrink=0.85)
    return to_png(figure, 170)
