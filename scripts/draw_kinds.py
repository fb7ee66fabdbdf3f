"""Draw the sketch of every kind's template into docs/images/, for docs/kinds.md."""

import tomllib
from pathlib import Path

import photofem
from photofem.cases import kinds
from photofem.files import write_file
from photofem.render.figures import to_small_png
from photofem.render.sketch import draw_sketch

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "images"

for kind in kinds.names():
    sketch = photofem.build_case(tomllib.loads(kinds.template(kind))).sketch()
    write_file(FOLDER / f"kind-{kind}.png", to_small_png(draw_sketch(sketch)))
