"""True-to-scale views of a part. A long part lies flat, and gets close-ups beneath it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from photofem.core.arrays import Floats, Point
from photofem.geometry.curves import as_point
from photofem.report.figures.canvas import INK, new_figure

if TYPE_CHECKING:  # they are slow to import, and the viewer's scene needs only `is_tall`
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TALL = 4.5  # a part that is this many times as high as wide is laid flat
LONG = 7.0
"""A part that is this many times as long as wide is too thin to read as a whole."""


@dataclass(frozen=True)
class View:
    """Axes that show the part within `corners`. Where it `is_turned`, y runs across the page."""

    axes: Axes
    corners: Floats
    is_turned: bool = False

    def placed(self, points: Floats | Point) -> Floats:
        """Return where points of the part, or vectors, lie on the axes."""
        return np.asarray(points, dtype=float)[..., :: -1 if self.is_turned else 1]

    def point(self, point: Floats | Point) -> Point:
        """Return where one point of the part lies on the axes."""
        return as_point(self.placed(point))

    def holds(self, point: Floats | Point) -> bool:
        """Say whether a point of the part is within the corners."""
        return bool(((self.corners[0] <= point) & (point <= self.corners[1])).all())

    def frame(self) -> None:
        """Show what is within the corners, and nothing else."""
        limits = self.placed(self.corners)
        self.axes.set(xlim=limits[:, 0], ylim=limits[:, 1])


def is_tall(bounds: Floats) -> bool:
    """Say whether a part is better shown lying flat."""
    width, height = bounds[1] - bounds[0]
    return bool(height > _TALL * width)


def part_axes(bounds: Floats) -> Axes:
    """Return true-to-scale axes on a new figure, shaped for the given corners."""
    return _styled(new_figure(8.5, _height(bounds)).add_subplot(), "xy")


def _height(bounds: Floats, least: float = 2.2, most: float = 5.6) -> float:
    width, height = bounds[1] - bounds[0]
    return float(min(max(7 * height / width + 0.9, least), most))


def _styled(axes: Axes, names: str) -> Axes:
    axes.set(aspect="equal", xlabel=f"{names[0]}, mm", ylabel=f"{names[1]}, mm")
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def part_views(
    bounds: Floats, close_ups: Sequence[Floats] = (), *, part: Floats | None = None
) -> tuple[Figure, list[View]]:
    """Return a figure with a view of `bounds`, then one of each close-up, framed on the first.

    `part` holds the corners of the part itself, where `bounds` leaves room round it.
    """
    from matplotlib.patches import Rectangle

    is_turned = is_tall(bounds if part is None else part)
    page = bounds[:, ::-1] if is_turned else bounds
    if not close_ups:
        figure = new_figure(8.5, _height(page))
        places = [figure.add_subplot()]
    elif page[1, 0] - page[0, 0] < 1.6 * (page[1, 1] - page[0, 1]):
        figure = new_figure(8.5, 4.0)
        places = list(figure.subplots(1, 1 + len(close_ups)))
    else:
        heights = _height(page, 1.3, 3.4), 3.0
        figure = new_figure(8.5, sum(heights))
        grid = figure.add_gridspec(2, len(close_ups), height_ratios=np.subtract(heights, 0.6))
        places = [figure.add_subplot(grid[0, :])]
        places += [figure.add_subplot(grid[1, i]) for i in range(len(close_ups))]
    views = [
        View(_styled(axes, "yx" if is_turned else "xy"), corners, is_turned)
        for axes, corners in zip(places, (bounds, *close_ups), strict=True)
    ]
    for corners in map(views[0].placed, close_ups):
        box = Rectangle(as_point(corners[0]), *as_point(corners[1] - corners[0]), zorder=3)
        box.set(fill=False, edgecolor=INK, linewidth=0.6, linestyle="--")
        views[0].axes.add_artist(box)
    return figure, views
