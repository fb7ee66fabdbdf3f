"""The virtual polariscope's picture, with its labels and scale bar."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont

from photofem.cases.fringes import FringeModel
from photofem.core.arrays import Floats
from photofem.core.rounding import round_down
from photofem.optics.polariscope.bench import Polariscope
from photofem.optics.polariscope.fringe_map import FringeMap, Grid
from photofem.optics.polariscope.trajectories import trajectories
from photofem.report.figures.canvas import image_to_png
from photofem.report.figures.fringe_labels import place_labels

_FIRST, _SECOND = "#ff4d3d", "#2f9bff"


def fringe_picture(model: FringeModel, grid: Grid) -> tuple[bytes, str]:
    """Return a PNG of a solved case in a dark-field polariscope, and its caption."""
    notes = [note[0].upper() + note[1:] for note in model.notes(grid)]
    caption = ["Each dark line joins points of equal σ1 - σ2, and carries its order.", *notes]
    return draw_fringes(model.map(grid), model.fringe_stress, Polariscope()), " ".join(caption)


def draw_fringes(
    fringes: FringeMap,
    fringe_stress: float,
    polariscope: Polariscope,
    *,
    labels: bool = True,
    with_trajectories: bool = False,
) -> bytes:
    """Return a signed PNG with one pixel for each of the map's. One fringe is `fringe_stress`."""
    image = Image.fromarray(fringes.picture(polariscope))
    if with_trajectories:
        for second, colour in ((True, _SECOND), (False, _FIRST)):
            _draw_lines(image, fringes.grid, trajectories(fringes, second=second), colour)
    if labels:
        per_fringe = fringe_stress / polariscope.order_ratio
        caption = f"{polariscope.description}; {per_fringe:.4g} MPa per fringe"
        _annotate(image, fringes, polariscope, caption + "; σ1 red, σ2 blue" * with_trajectories)
    return image_to_png(image, compress_level=3)


def _draw_lines(image: Image.Image, grid: Grid, lines: Sequence[Floats], colour: str) -> None:
    """Draw smooth lines: Pillow's are jagged, so they are drawn larger and averaged down."""
    zoom = max(1, min(3, 4000 // max(image.size)))
    mask = Image.new("L", (image.width * zoom, image.height * zoom))
    draw, width = ImageDraw.Draw(mask), max(zoom, round(max(mask.size) / 750))
    for line in lines:
        draw.line(((grid.to_pixels(line) + 0.5) * zoom).ravel().tolist(), fill=255, width=width)
    image.paste(colour, mask=mask.reduce(zoom))


def _annotate(
    image: Image.Image, fringes: FringeMap, polariscope: Polariscope, caption: str
) -> None:
    height = max(9, round((max(image.size) + image.height) / 135))
    font = ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), height)
    draw, rim = ImageDraw.Draw(image), max(1, round(height / 8))

    def write(x: float, y: float, text: str, anchor: str, colour: str = "white") -> None:
        draw.text((x, y), text, colour, font, anchor, stroke_width=rim, stroke_fill="black")

    for order, column, row in place_labels(fringes, polariscope, height):
        write(column + 0.5, row + 0.5, f"{order:g}", "mm", "#ffd84a")
    lines = [caption]
    if font.getlength(caption) > image.width - 2 * height:
        lines = caption.replace(", ", "; ").split("; ")
    for number, line in enumerate(lines):
        write(height, (1.3 + 1.3 * number) * height, line, "lm")
    length = round_down(0.25 * image.width * fringes.grid.pitch)
    end, y = height + round(length / fringes.grid.pitch), image.height - round(1.3 * height)
    draw.rectangle((height - rim, y - 2 * rim, end - 1 + rim, y + 2 * rim), "black")
    draw.rectangle((height, y - rim, end - 1, y + rim), "white")
    write(end + height / 2, y, f"{length:g} mm", "lm")
