"""The window's measures, and its text."""

from pathlib import Path
from typing import Any

import matplotlib
import pyvista

from photofem.report.figures.canvas import INK

WIDTH, HEIGHT = 1200, 720
"""The window's first size. Its layout is given in these pixels, and stretches with it."""

GREY, PAPER = "#616e7c", "#f0f3f6"

# VTK's own fonts have no Greek or Cyrillic.
_FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))


def stretch(window: Any) -> float:
    """Return how many times larger than at first the text of a render window is."""
    width, height = window.GetSize()
    return float(max(min(width / WIDTH, height / HEIGHT), 0.3))


def lettering(window: Any, text: str, size: float, colour: str = INK) -> Any:
    """Return text that hangs from its position. VTK must not read it as a formula or a table."""
    shown = "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
    points = round(size * stretch(window) * 72 / window.GetDPI())
    style = pyvista.TextProperty(color=colour, font_size=points, font_file=_FONT)
    style.SetVerticalJustificationToTop()
    style.SetLineSpacing(1.35)
    actor = pyvista.Text(shown.replace("$", r"\$").replace("|", "\N{DIVIDES}"))
    actor.prop = style
    return actor
