"""`photofem.view`: a window on a case, or a picture of one."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.tri import Triangulation
from PIL import Image

from photofem.cases.base import Case, Result
from photofem.cases.fields.sampled import SampledField
from photofem.cases.schema import Number
from photofem.core.arrays import Point
from photofem.core.errors import InputError, show_point, suggest
from photofem.core.files import check_writable, write_file
from photofem.kinds.loading import load_case
from photofem.report.exports.vtu import read_vtu
from photofem.report.figures.canvas import INK, image_to_png, literal, to_png
from photofem.report.figures.sketch import part_axes
from photofem.viewer.colouring import COLOURINGS, missing_fields
from photofem.viewer.controls import Controls
from photofem.viewer.opengl import check_display, has_opengl
from photofem.viewer.sliders import Span, make_sliders
from photofem.viewer.view_state import ViewState

FilePath = str | PathLike[str]


def view(
    source: Result | Case | FilePath,
    *,
    field: str | None = None,
    deformed: bool = False,
    edges: bool = False,
    probe: Point | None = None,
    sliders: Mapping[str, Span] | None = None,
    screenshot: FilePath | None = None,
) -> None:
    """Show a result, a case, a case file or a saved field.vtu, until the window is closed.

    `field` is von-mises, s1, s2, shear, sxx, syy, sxy, szz, fringes or displacement. `sliders`
    gives keys and ranges that re-solve the case, as in `{"geometry.depth": (8, 14)}`.
    `screenshot` saves a PNG instead of opening the window, and needs no display.
    """
    opened = _opened(source)
    case = opened.case if isinstance(opened, Result) else opened
    if field is not None and field not in COLOURINGS:
        raise InputError(f"field = {field!r}: unknown field. {suggest(str(field), COLOURINGS)}")
    if sliders and screenshot is not None:
        raise InputError("a screenshot has no sliders. Leave them out, and set the values instead.")
    if sliders and isinstance(case, SampledField):
        raise InputError("a saved field cannot be solved again. For sliders, give the case file.")
    knobs = make_sliders(case, sliders) if sliders and isinstance(case, Case) else ()
    check_output(screenshot)
    solved = opened.solve() if isinstance(opened, Case) else opened
    state = _first_state(solved.sampled() if isinstance(solved, Result) else solved, field, probe)
    state = replace(state, edges=edges, magnification=state.clear_magnification * deformed)
    if screenshot is not None and not has_opengl():
        return write_file(Path(screenshot), _flat_picture(state))

    import pyvista

    from photofem.viewer.window import Window

    controls = Controls(state, case if isinstance(case, Case) else None, knobs)
    with pyvista.vtk_verbosity("error"):  # it warns of each kind of OpenGL that it passes over
        window = Window(controls, off_screen=screenshot is not None)
        if screenshot is None:
            return window.run()
        image = Image.fromarray(window.picture(1.25))
    return write_file(Path(screenshot), image_to_png(image))


def check_output(screenshot: FilePath | None) -> None:
    """Refuse, before any solve, a picture that cannot be written or a window that cannot open."""
    if screenshot is None:
        return check_display()
    if not isinstance(screenshot, str | PathLike) or Path(screenshot).suffix.lower() != ".png":
        raise InputError(f"screenshot {screenshot}: give a file name that ends in .png.")
    return check_writable(Path(screenshot))


def is_saved_field(path: Path) -> bool:
    """Whether a file is to be read as a field, rather than as a case."""
    return path.suffix.lower() in (".vtu", ".vtk", ".vtp", ".pvtu")


def _opened(source: object) -> Result | Case | SampledField:
    if isinstance(source, Result | Case):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError("view needs a result, a case, or the path of a case file or a field.vtu.")
    return read_vtu(Path(source)) if is_saved_field(Path(source)) else load_case(source)


def _first_state(sampled: SampledField, field: str | None, probe: Point | None) -> ViewState:
    field = field or ("shear" if sampled.contacts else "von-mises")
    if reason := missing_fields(sampled).get(field):
        raise InputError(f"field = {field!r}: {reason} Choose another field.")
    if probe is None:
        return ViewState(sampled, field)
    try:
        x, y = map(Number("mm").read, [] if isinstance(probe, str) else probe)
    except (ValueError, TypeError):
        raise InputError("probe: give two finite numbers, x and y in mm.") from None
    state = ViewState(sampled, field, probe=(x, y))
    if state.probed is None:
        low, high = map(show_point, sampled.bounds)
        raise InputError(
            f"probe {show_point((x, y))}: this is not on the part, which lies from {low} to {high}."
        )
    return state


def _flat_picture(state: ViewState) -> bytes:
    """Draw the view with matplotlib, for a machine with no OpenGL."""
    corners, ticks = state.home, state.scale.ticks
    axes, (x, y) = part_axes(corners), state.points.T
    colours = axes.tricontourf(
        Triangulation(x, y, state.sampled.triangles),
        np.clip(state.colouring.values(state.sampled), *(0.9999 * ticks[[0, -1]])),
        np.linspace(ticks[0], ticks[-1], 202),
        cmap=ListedColormap(state.scale.colours),
    )
    for lines in state.lines:
        axes.add_collection(
            LineCollection(list(lines.segments), colors=lines.colour, linewidths=lines.width / 2)
        )
    marks = [(place, text.replace("\n", "  ")) for place, text in state.marks[:9]]
    if state.probed:
        marks.append((state.moved(np.array(state.probed.point)), "\n".join(state.probed.lines())))
    ring = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": INK}
    for number, (place, _) in enumerate(marks, start=1):
        axes.annotate(str(number), tuple(place), size=6, ha="center", va="center", bbox=ring)
    key = "\n".join(f"{number}: {text}" for number, (_, text) in enumerate(marks, start=1))
    figure: Any = axes.figure
    figure.supxlabel(literal(key), x=0.07, ha="left", size=8)
    figure.set_figheight(figure.get_figheight() + 0.5 + 0.14 * key.count("\n"))
    margin = 0.04 * np.ptp(corners, axis=0).max() * np.array([-1, 1])
    axes.set(xlim=corners[:, 0] + margin, ylim=corners[:, 1] + margin)
    axes.set_title(literal(f"{state.heading}\n{state.caption}"), size=9, loc="left")
    figure.colorbar(colours, label=state.colouring.unit, ticks=ticks, shrink=0.85)
    return to_png(figure, 170)
