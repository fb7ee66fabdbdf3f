"""A measured photograph: where the part was found, its orders, and where they differ."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from photofem.compare.measurement.photos import MeasuredPhoto
from photofem.compare.measurement.reading import PhotoReading
from photofem.compare.measurement.series import LoadSeries
from photofem.optics.photo.images import interpolate
from photofem.optics.photo.orders.order_map import PixelState
from photofem.report.figures.canvas import COLOURS, INK, literal, new_figure
from photofem.report.figures.photo import overlay_model

_STATES = {
    PixelState.OUT_OF_FRAME: "#eef0f2",
    PixelState.MASKED: "#59636e",
    PixelState.SATURATED: "#f6d9a0",
    PixelState.TOO_DENSE: "#111111",
    PixelState.AT_THE_EDGE: "#c3c9d0",
    PixelState.NO_CONTRAST: "#9c8468",
    PixelState.NOT_FOLLOWED: "#ff3df2",
}
_MOVED = "#ffb000"
_PROFILES = 4


def draw_overlay(photo: MeasuredPhoto) -> Figure:
    """Return the photograph with the outline, the model's dark fringes and the peaks on it."""
    figure = new_figure(9, 3)
    _overlay(axes := figure.subplots(), photo)
    if photo.thumbnail:
        columns, rows = np.abs(axes.viewLim.size)
        figure.set_size_inches(min(9, 1.5 + 7 * columns / rows), min(8.2 * rows / columns, 7) + 0.9)
    return figure


def draw_measurement(photo: MeasuredPhoto, title: str = "", *, overlay: bool = True) -> Figure:
    """Return the overlay, the measured orders, their difference from the model, and the peaks."""
    if (reading := photo.reading) is None or photo.factor is None:
        return draw_overlay(photo)
    grid, keys = reading.orders.grid, "omd" if overlay else "md"
    keys += "i" * (reading.orders.isoclinic is not None)
    shape = grid.rows / grid.columns
    read = [name for name, r in reading.readings.items() if r.inward and not r.refusal][:_PROFILES]
    wide = shape < 0.55
    height = len(keys) * (9 * shape + 0.8) if wide else min(11 / len(keys) * shape, 6) + 1.2
    mosaic = ";".join(keys) if wide else keys
    if len(keys) == 4 and not wide:
        mosaic, height = "om;di", 2 * min(5.5 * shape, 5) + 1.8
    figure = new_figure(11 if wide else 13.5, height + 2.6 * bool(read) + 0.6)
    top: Any = figure
    if read:
        top, bottom = top.subfigures(2, height_ratios=[height, 2.6])
        for axes, name in zip(bottom.subplots(1, len(read), squeeze=False)[0], read, strict=True):
            _profile(axes, photo, reading, name)
    panels = top.subplot_mosaic(mosaic)
    if overlay:
        _overlay(panels["o"], photo)
    order = reading.orders.order
    highest = max(float(np.nanquantile(order, 0.9995)), 1.0)
    _map(panels["m"], reading, order, "Measured fringe order", "viridis", (0, highest), wide)
    levels = np.arange(1, min(highest + 1, 25))
    x, y = np.moveaxis(grid.centres(), -1, 0)
    panels["m"].contour(x, y, order, levels, colors="white", linewidths=0.5)
    difference = order - photo.factor.value * photo.ratio * reading.model.order
    most = max(float(np.nanquantile(np.abs(difference), 0.995)), 0.3)
    words = f"Measured less {photo.factor.value:.3f} × computed, in fringes"
    _map(panels["d"], reading, difference, words, "RdBu_r", (-most, most), wide)
    if (angle := reading.orders.isoclinic) is not None:
        words = "Direction of σ1 from x, in degrees"
        _map(panels["i"], reading, angle, words, "twilight", (-90, 90), wide)
    shown = [
        Patch(color=_STATES[s], label=s.words) for s in reading.orders.shares() if s in _STATES
    ]
    top.legend(handles=shown, loc="outside lower center", ncols=7, frameon=False, fontsize=9)
    if title:
        figure.suptitle(literal(textwrap.fill(title, 115 if wide else 160)), fontsize=11)
    return figure


def _overlay(axes: Axes, photo: MeasuredPhoto) -> None:
    axes.tick_params(labelsize=8)
    axes.set_title(literal(photo.file[-60:]), fontsize=10)
    if (picture := photo.thumbnail) is None:
        axes.set_axis_off()
        return
    # A dim photograph is brightened for the eye.
    rgb = picture.rgb.astype(np.float32)
    rgb = (rgb / max(float(np.quantile(rgb[::4, ::4].max(axis=2), 0.995)), 1e-3)).clip(0, 1)
    rows, columns = np.array(rgb.shape[:2]) * picture.binning
    axes.imshow(rgb, extent=(-0.5, columns - 0.5, rows - 0.5, -0.5))
    axes.set(xlabel="column", ylabel="row")
    axes.autoscale(False)
    reading, place, bench = photo.reading, photo.registration, photo.polariscope
    if reading is None or place is None or bench is None or photo.factor is None:
        return
    model = reading.model.scaled(photo.factor.value * photo.ratio)
    overlay_model(axes, pixels := place(model.grid.centres()), model, bench, 0.6)
    on_part = pixels[model.coverage > 0]
    room = 0.06 * np.ptp(on_part, axis=0).max()
    low, high = np.clip(
        [on_part.min(axis=0) - room, on_part.max(axis=0) + room], 0, [columns, rows]
    )
    axes.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]))
    axes.plot(*place(reading.edge).T, ".", color=_MOVED, markersize=1.5)
    read = [
        (place(np.array(peak.at)), peak.text)
        for peak in photo.peaks.values()
        if peak.at is not None and peak.value is not None
    ]
    # From the top down, so that the labels of two neighbours lead away from each other.
    for number, (pixel, text) in enumerate(sorted(read, key=lambda one: one[0][1])):
        axes.annotate(
            text,
            tuple(pixel),
            (14, 14 if number % 2 == 0 else -20),
            textcoords="offset points",
            fontsize=8,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5},
            arrowprops={"arrowstyle": "-", "color": _MOVED},
        ).set_in_layout(False)
    axes.set_title("The model on the photograph", fontsize=10)


def _map(
    axes: Axes,
    reading: PhotoReading,
    values: Any,
    title: str,
    colours: str,
    limits: tuple[float, float],
    wide: bool,
) -> None:
    grid = reading.orders.grid
    reasons = ListedColormap([_STATES.get(state, "white") for state in PixelState])
    common: dict[str, Any] = {"extent": grid.extent, "interpolation": "nearest"}
    axes.imshow(reading.orders.state, reasons, vmin=-0.5, vmax=len(PixelState) - 0.5, **common)
    image = axes.imshow(values, colours, vmin=limits[0], vmax=limits[1], **common)
    bar = axes.inset_axes((1.02, 0, 0.015 if wide else 0.04, 1))
    axes.figure.colorbar(image, bar).ax.tick_params(labelsize=8)
    axes.set_title(title, fontsize=10)
    axes.set(xlabel="x, mm", ylabel="y, mm")
    axes.tick_params(labelsize=8)


def _profile(axes: Axes, photo: MeasuredPhoto, reading: PhotoReading, name: str) -> None:
    """Plot the order against the depth beneath a peak."""
    found, peak, grid = reading.readings[name], photo.peaks[name], reading.orders.grid
    depths = np.linspace(0, 1, 40) * np.hypot(*found.inward or (0, 0))
    places = grid.to_pixels(found.at + np.outer(np.linspace(0, 1, 40), found.inward or (0, 0)))
    measured, model = (
        interpolate(order, places @ [1, 1j], np.nan)
        for order in (
            reading.orders.order,
            np.where(reading.model.coverage == 1, reading.model.order, np.nan),
        )
    )
    axes.plot(depths, photo.ratio * model, color=COLOURS[0], label="computed")
    axes.plot(0, peak.computed or np.nan, "s", color=COLOURS[0], markersize=4, clip_on=False)
    axes.plot(depths, measured, ".", color=COLOURS[1], label="measured")
    style: dict[str, Any] = {
        "color": INK,
        "capsize": 3,
        "markersize": 4,
        "label": "at the edge, ±2u",
    }
    axes.errorbar(0, found.value, 2 * (peak.u_measured or 0), fmt="o", **style)
    axes.set(xlabel="depth below the edge, mm", ylabel="fringe order")
    axes.set_title(literal(name), fontsize=10)
    axes.tick_params(labelsize=8)
    axes.legend(frameon=False, fontsize=8)


def draw_series(photos: Sequence[MeasuredPhoto], series: LoadSeries) -> Figure:
    """Return the load that each photograph shows against its label, with the fitted line."""
    figure = new_figure(6.5, 4.2)
    axes, wrong = figure.subplots(), {label.file for label in series.wrong}
    ends = np.array([min(-series.offset, 0), 1.05 * max(photo.load or 0 for photo in photos)])
    axes.plot(ends.clip(0), ends.clip(0), "--", color=COLOURS[7], linewidth=1, label="as labelled")
    axes.plot(ends, series.factor * (ends + series.offset), color=COLOURS[0], label="fitted line")
    for photo in photos:
        if photo.factor and photo.load:
            shown, bar = photo.load * photo.factor.value, 2 * photo.load * photo.factor.u_measured
            colour = COLOURS[1] if photo.file in wrong else INK
            axes.errorbar(photo.load, shown, bar, fmt="o", color=colour, capsize=3, markersize=4)
            if photo.file in wrong:
                axes.annotate(literal(f"  {photo.file[-24:]}"), (photo.load, shown), fontsize=8)
    axes.set(xlabel=f"label, {series.unit}", ylabel=f"load that the fringes show, {series.unit}")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    return figure
