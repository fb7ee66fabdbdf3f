"""A photograph beside the computed fringes, under them, and along a line."""

import textwrap

import numpy as np
from matplotlib.axes import Axes

from photofem.compare.photo import PhotoComparison
from photofem.core.arrays import Floats
from photofem.optics.polariscope.bench import Polariscope
from photofem.optics.polariscope.fringe_map import FringeMap
from photofem.report.figures.canvas import COLOURS, new_figure, to_png

_MOST_CONTOURS = 20


def overlay_model(
    axes: Axes, places: Floats, fringes: FringeMap, polariscope: Polariscope, width: float
) -> None:
    """Draw the model's dark fringes and its outline, with its map's pixels at `places`."""
    x, y = np.moveaxis(places, -1, 0)
    order = np.where(fringes.crowding < 0.2, fringes.order * polariscope.order_ratio, np.nan)
    levels = np.arange(1, _MOST_CONTOURS + 1) - 0.5 * polariscope.light_field
    axes.contour(x, y, order, levels, colors="#ff3df2", linewidths=width)
    axes.contour(x, y, fringes.coverage, [0.5], colors="#3dd8ff", linewidths=0.8)


def draw_photo(comparison: PhotoComparison, size: int) -> bytes:
    """Return a PNG about `size` pixels long: measured, computed, overlaid, and along the line."""
    fringes, polariscope, line = comparison.fringes, comparison.polariscope, comparison.line
    grid = fringes.grid
    shape = grid.rows / grid.columns
    if shape < 0.5:
        height = max(10.5 * shape, 1.0) + 0.4
        figure = new_figure(11, 3 * height + 3.4)
        panels = figure.subplot_mosaic("m;c;o;l", height_ratios=[height] * 3 + [2.4])
    else:
        height = min(4.2 * shape, 7.0)
        figure = new_figure(13.5, height + 4)
        panels = figure.subplot_mosaic("mco;lll", height_ratios=[height, 2.4])
    # A dim photograph is brightened for the eye; the score is blind to exposure.
    white = max(float(np.nanquantile(comparison.rectified.max(axis=2), 0.995)), 1e-3)
    photograph = np.nan_to_num(comparison.rectified / white, nan=1.0).clip(0, 1)
    scaled = f", orders × {comparison.located.factor:.3g}"
    scaled *= comparison.fitted is not None and comparison.located.matched
    for key, title, pixels in (
        ("m", "Measured", photograph),
        ("c", f"Computed{scaled}", fringes.picture(polariscope)),
        ("o", "Computed dark fringes over the photograph", photograph),
    ):
        panels[key].imshow(pixels, extent=grid.extent)
        panels[key].set_title(title, fontsize=10)
        panels[key].autoscale(False)
        panels[key].tick_params(labelsize=8)
    panels["m"].set_ylabel("y, mm")
    panels["o"].set_xlabel("x, mm")
    for key in "mc":
        panels[key].plot(*line.ends.T, "--", color="#ffb000", linewidth=1)
        panels[key].plot(*line.ends[0], "o", color="#ffb000", markersize=5)

    overlay_model(panels["o"], grid.centres(), fringes, polariscope, 0.8)

    panels["l"].plot(line.distance, line.measured, color=COLOURS[1], label="measured, stretched")
    panels["l"].plot(line.distance, line.computed, color=COLOURS[0], label="computed")
    panels["l"].set(xlabel="distance along the dashed line from its dot, mm", ylabel="intensity")
    panels["l"].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    text = " ".join([f"{polariscope.description}.", *comparison.conclusions])
    figure.suptitle(textwrap.fill(text, 125), fontsize=11)
    return to_png(figure, max(round(size / max(figure.get_size_inches())), 30))
