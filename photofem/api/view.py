"""`photofem.view`."""

import sys
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from photofem.api.arguments import CaseSource, FileName, OpenedCase, Settings, open_case
from photofem.api.observer import observer
from photofem.core.errors import InputError, suggest
from photofem.core.files import check_writable, write_file
from photofem.report.exports.vtu import read_vtu
from photofem.report.results import advice
from photofem.viewer.colouring import COLOURINGS
from photofem.viewer.opengl import check_display
from photofem.viewer.showing import first_scene, open_window, picture
from photofem.viewer.sliders import Span, make_sliders

_SAVED_FIELDS = (".vtu", ".vtk", ".vtp", ".pvtu")
_ARRAY_NAMES = {"von_mises": "von-mises", "max_shear": "shear", "fringe_order": "fringes"}


def view(
    source: CaseSource,
    *,
    field: str | None = None,
    deformed: bool = False,
    edges: bool = False,
    probe: tuple[float, ...] | None = None,
    sliders: Mapping[str, Span] | None = None,
    screenshot: FileName | None = None,
    set: Settings = None,
    inline: bool | None = None,
    cut: str | None = None,
) -> None:
    """Show the stress field: in a notebook's cell, or else in a window until that is closed.

    Args:
        source: A result, a case, or the path of a case file or of a saved `field.vtu`.
        field: von-mises, s1, s2, shear, sxx, syy, sxy, szz, fringes or displacement; in a solid
            also syz and sxz.
        deformed: Show the deformed shape.
        edges: Show the edges of the elements.
        probe: A point to give the values at, as x and y in mm. In a solid, z may follow; it
            counts from the mid-plane.
        sliders: Keys and ranges that solve the case again, as in `{"geometry.depth": (8, 14)}`.
            They need the window.
        screenshot: A PNG file to save instead. That needs no display.
        set: Keys to replace first, as in `{"geometry.depth": 10}`.
        inline: False opens the window from a notebook too.
        cut: Cut a solid open, as in `"z=0"`. `"x"`, `"y"` or `"z"` alone cuts through the probe,
            or else the worst peak.

    Example:
        >>> import tempfile, photofem
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     photofem.view(photofem.template("disc"), screenshot=f"{folder}/disc.png")
    """
    saved = _saved_field(source)
    if saved and set:
        raise InputError(
            f"{saved}: a saved field cannot be changed. For --set, give the case file."
        )
    if saved and sliders and screenshot is None:
        raise InputError("a saved field cannot be solved again. For sliders, give the case file.")
    opened = read_vtu(saved) if saved else open_case(source, set)
    case = opened.case if isinstance(opened, OpenedCase) else None
    field = None if field is None else _ARRAY_NAMES.get(str(field), str(field))
    if field is not None and field not in COLOURINGS:
        raise InputError(f"field = {field!r}: unknown field. {suggest(field, COLOURINGS)}")
    knobs = make_sliders(case, sliders) if case and sliders else ()
    inline = _in_notebook() and not sliders if inline is None else inline
    _check_output(screenshot, inline=inline, has_sliders=bool(sliders))
    if isinstance(opened, OpenedCase):
        observer().warn(advice(result := opened.solved()))
    scene = first_scene(result if isinstance(opened, OpenedCase) else opened, field, probe, cut)
    scene = scene.changed(
        edges=bool(edges), magnification=scene.clear_magnification * bool(deformed)
    )
    if screenshot is not None:
        write_file(Path(screenshot), picture(scene))
        observer().wrote([Path(screenshot)])
    elif inline:
        display = sys.modules["IPython.display"]
        display.display(display.Image(picture(scene)))
    else:
        open_window(scene, case, knobs)


def _saved_field(source: CaseSource) -> Path | None:
    if isinstance(source, str | PathLike) and Path(source).suffix.lower() in _SAVED_FIELDS:
        return Path(source)
    return None


def _in_notebook() -> bool:
    """Say whether this runs in a Jupyter kernel. IPython in a terminal has none."""
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    return hasattr(shell, "kernel")


def _check_output(screenshot: FileName | None, *, inline: bool, has_sliders: bool) -> None:
    """Refuse, before any solve, a picture that cannot be written or a window that cannot open."""
    if has_sliders and (screenshot is not None or inline):
        what = "a picture in a notebook" if screenshot is None else "a screenshot"
        raise InputError(f"{what} has no sliders. Leave them out, and set the values instead.")
    if screenshot is not None:
        if not isinstance(screenshot, str | PathLike) or Path(screenshot).suffix.lower() != ".png":
            raise InputError(f"screenshot {screenshot}: give a file name that ends in .png.")
        check_writable(Path(screenshot))
    elif not inline:
        check_display()
    elif not _in_notebook():
        raise InputError("inline: there is no notebook to draw in. Give screenshot='field.png'.")
