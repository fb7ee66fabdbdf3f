"""Draw the sketch of every kind's template into docs/images/, for docs/reference/kinds.md."""

from pathlib import Path

import photofem
from photofem.core.files import write_file
from photofem.kinds import registry
from photofem.report.figures.canvas import to_small_png
from photofem.report.figures.sketch import draw_sketch

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "images"

for kind in registry.names():
    sketch = photofem.template(kind).sketch()
    write_file(FOLDER / f"kind-{kind}.png", to_small_png(draw_sketch(sketch)))
