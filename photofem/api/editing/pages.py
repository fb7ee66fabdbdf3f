"""Answers, sketches and photographs as the pieces of a page."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from markupsafe import Markup
from PIL import Image, ImageOps

from photofem.api.answers.base import Answer
from photofem.cases.base import Case
from photofem.core.plain_data.tables import Table


def sentences_of(answer: Answer) -> Sequence[str]:
    """Return an answer in words."""
    return answer._sentences()


def tables_of(answer: Answer) -> list[Table]:
    """Return an answer's tables."""
    return list(answer._tables())


def evidence_of(answer: Answer) -> str:
    """Return an answer's first picture, its tables and its other pictures, as escaped HTML."""
    from photofem.report.pages import page

    drawn = list(answer._pictures())
    blocks = [*drawn[:1], *map(page.show, answer._tables()), *drawn[1:]]
    return str(Markup("\n").join(blocks))


def sketch_pngs(case: Case) -> tuple[bytes, bytes]:
    """Return the dimensioned sketch of a case; and the inside of its last axes, as a small one."""
    from photofem.report.figures.canvas import image_to_png, to_png
    from photofem.report.figures.sketch import draw_sketch

    figure = draw_sketch(case.sketch())
    image = Image.open(io.BytesIO(whole := to_png(figure))).convert("RGB")
    left, bottom, right, top = figure.axes[-1].get_position().extents * np.tile(image.size, 2)
    inside = image.crop((left + 3, image.height - top, right, image.height - bottom - 3))
    return whole, image_to_png(inside.crop(ImageOps.invert(inside).getbbox()), compress_level=1)


def photograph_jpeg(path: Path) -> tuple[bytes, tuple[int, int]]:
    """Return a photograph in a form that a browser shows, and the file's columns and rows."""
    from photofem.optics.photo.photograph import read_photograph

    photograph, jpeg = read_photograph(path), io.BytesIO()
    image = Image.fromarray((255 * photograph.rgb).round().astype("uint8"))
    image.save(jpeg, "jpeg", quality=85)
    return jpeg.getvalue(), (image.width * photograph.binning, image.height * photograph.binning)
