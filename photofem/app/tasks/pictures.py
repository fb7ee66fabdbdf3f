"""The pictures of a case that need no solve."""

from pathlib import Path

from photofem.api.editing.draft import Draft
from photofem.api.editing.layers import Layer, sketch_images, svg_paths
from photofem.api.editing.tables import template_caption
from photofem.app.tasks.opening import case_of, from_template


def card(name: str, folder: Path) -> Layer:
    """Return a template's picture and its caption."""
    sketch = case_of(from_template(name, folder)).sketch()
    return svg_paths(sketch) | {"caption": template_caption(name)}


def sketched(draft: Draft) -> dict[str, str]:
    """Return a draft's dimensioned sketch."""
    return sketch_images(case_of(draft).sketch())
