"""Self-contained HTML pages, built from blocks. All text is escaped."""

import base64
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from photofem.core.files import SIGNATURE
from photofem.core.plain_data.charts import Chart
from photofem.core.plain_data.tables import Table
from photofem.report.figures.canvas import to_png
from photofem.report.figures.charts import draw_chart
from photofem.report.tables import versions


@cache
def _environment() -> Environment:
    loader = PackageLoader("photofem.report.pages")
    return Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _macros() -> Any:
    return _environment().get_template("blocks.html").module


def heading(text: str, level: int = 3, anchor: str = "") -> Markup:
    """Return a heading."""
    return Markup(_macros().heading(text, level, anchor))


def paragraph(text: str) -> Markup:
    """Return a line of quiet text, such as a source."""
    return Markup(_macros().paragraph(text))


def statements(lines: Sequence[str], *, boxed: bool = False) -> Markup:
    """Return a list of sentences; `boxed` marks conclusions."""
    return Markup(_macros().statements(lines, boxed))


def picture(image: Figure | bytes, title: str, caption: str = "") -> Markup:
    """Return a figure, or the bytes of a PNG, embedded in the page."""
    png = image if isinstance(image, bytes) else to_png(image)
    return Markup(_macros().picture(base64.b64encode(png).decode(), title, caption))


def show(item: Chart | Table | None) -> Markup:
    """Return a chart or a table; nothing for None."""
    if isinstance(item, Chart):
        return picture(draw_chart(item), item.title, item.caption)
    return Markup(_macros().table(item) if item else "")


def folded(summary: str, blocks: Iterable[Markup], *, opened: bool = False) -> Markup:
    """Return blocks that open on a click."""
    return Markup(_macros().folded(summary, Markup("\n").join(blocks), opened))


def appendix(summary: str, blocks: Iterable[Markup]) -> Markup:
    """Return folded blocks that are printed only if the reader opens them; nothing for none."""
    body = Markup("\n").join(blocks)
    return Markup(_macros().appendix(summary, body) if body else "")


def overview(table: Table, anchors: Sequence[str]) -> Markup:
    """Return the opening table, each of whose rows leads to a section."""
    return Markup(_macros().overview(table, anchors))


def page(title: str, blocks: Iterable[Markup]) -> str:
    """Return a whole signed page, closed by the versions."""
    template = _environment().get_template("page.html")
    return template.render(title=title, blocks=blocks, signature=SIGNATURE, versions=versions())


def cell(blocks: Iterable[Markup]) -> str:
    """Return blocks as the output of a notebook's cell, whose style leaves the notebook's alone."""
    return _environment().get_template("cell.html").render(blocks=blocks)
