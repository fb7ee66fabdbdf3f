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
from photofem.core.errors import InputError, show_point
from photofem.report.figures.canvas import INK, image_to_png, literal, to_png
from photofem.report.figures.views import part_axes
from photofem.viewer.colouring import missing_fields
from photofem.viewer.controls import Controls
from photofem.viewer.opengl import has_opengl
from photofem.viewer.probe import Place
from photofem.viewer.scene import Scene, SolidScene, scene_of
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


def first_scene(
    source: Result | SampledField, field: str | None, probe: Place | None, cut: str | None
) -> Scene:
    """Return the view of a field, having checked that the part has it, the probe and the cut."""
    scene = scene_of(source)
    if field and (reason := missing_fields(scene.sampled).get(field)):
        raise InputError(f"field = {field!r}: {reason} Choose another field.")
    scene = scene.changed(field=field or scene.field)
    if probe is not None:
        scene = _probed(scene, probe)
    return scene if cut is None else _cut(scene, cut)


def _probed(scene: Scene, probe: Place) -> Scene:
    try:
        x, y, *z = map(Number("mm").read, [] if isinstance(probe, str) else probe)
        if len(z) > scene.is_solid:
            raise ValueError
    except (ValueError, TypeError):
        third = "; a third is z, from the mid-plane" * scene.is_solid
        raise InputError(f"probe: give two finite numbers, x and y in mm{third}.") from None
    scene = scene.changed(probe=(x, y, *(z or [0.0] * scene.is_solid)))
    if scene.probed is None:
        low, high = map(show_point, scene.sampled.bounds)
        depth = f", with z within ±{scene.box[1, 2]:g} mm" * scene.is_solid
        raise InputError(
            f"probe {show_point((x, y))}: this is not on the part, which lies from {low} to "
            f"{high}{depth}."
        )
    return scene


def _cut(scene: Scene, cut: str) -> Scene:
    if not isinstance(scene, SolidScene):
        raise InputError('cut: only a solid can be cut. Set model.state = "solid".')
    axis, equals, place = map(str.strip, str(cut).lower().partition("="))
    try:
        low, high = scene.box[:, ["x", "y", "z"].index(axis)]
        at = Number("mm").read(place) if equals else None
    except ValueError:
        raise InputError(f"cut {cut}: give x, y or z, or one with its place, as in z=0.") from None
    if at is not None and not low - 1e-9 * (high - low) <= at <= high + 1e-9 * (high - low):
        raise InputError(f"cut {cut}: the part lies from {axis} = {low:.6g} to {high:.6g} mm.")
    return scene.changed(cut=scene.cut_through(axis, at))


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
        marks.append(
            (scene.moved(np.array(scene.probed.point))[:2], "\n".join(scene.probed.lines()))
        )
    ring = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": INK}
    for number, (place, _) in enumerate(marks, start=1):
        axes.annotate(str(number), tuple(place), size=6, ha="center", va="center", bbox=ring)
    key = "\n".join(f"{number}: {text}" for number, (_, text) in enumerate(marks, start=1))
    figure: Any = axes.figure
    figure.supxlabel(literal(key), x=0.07, ha="left", size=8)
    figure.set_figheight(figure.get_figheight() + 0.5 + 0.14 * key.count("\n"))
    margin = 0.04 * np.ptp(corners, axis=0).max() * np.array([-1, 1])
    axes.set(xlim=corners[:, 0] + margin, ylim=corners[:, 1] + margin)
    axes.set_title(literal(f"{scene.heading}\n{scene.flat_caption}"), size=9, loc="left")
    figure.colorbar(colours, label=scene.colouring.unit, ticks=ticks, shrink=0.85)
    return to_png(figure, 170)
