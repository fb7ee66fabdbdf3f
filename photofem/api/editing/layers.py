"""Parts, sketches and photographs as layers of a page: plain data, with arrays as bytes."""

import base64
import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageOps

from photofem.api.editing.part import DrawnPart
from photofem.cases.base import Sketch
from photofem.core.arrays import Floats
from photofem.viewer.diagrams import Lines, supports_and_loads

Layer = dict[str, Any]
MOST_MARKS = 12
_SHARP = 0.1  # radians by which a corner turns, for the eye to find it
_LONGEST_CARD = 3.5  # of its width: a longer part shows only its middle


def packed(values: ArrayLike, dtype: str = "<f8") -> bytes:
    """Return an array as the page reads it: in little-endian bytes."""
    return np.ascontiguousarray(values, dtype).tobytes()


def strokes(lines: Iterable[Lines], dimensions: int = 3) -> list[Layer]:
    """Return the segments of lines. Those of a part, unlike a field's, have no z."""
    return [
        {"name": x.name, "colour": x.colour, "width": x.width}
        | {"segments": packed(x.segments[..., :dimensions])}
        for x in lines
    ]


def notes(lines: Iterable[Lines], dimensions: int = 3) -> list[Layer]:
    """Return the labels of lines."""
    return [
        {"at": place[:dimensions].tolist(), "text": text, "colour": x.colour}
        for x in lines
        for place, text in x.labels
    ]


def _corners(points: Iterable[Floats]) -> list[list[float]]:
    joined = np.concatenate([p.reshape(-1, p.shape[-1])[:, :2] for p in points])
    return [joined.min(axis=0).tolist(), joined.max(axis=0).tolist()]


def _address(content: bytes, form: str) -> str:
    return f"data:image/{form};base64,{base64.b64encode(content).decode()}"


def sketch_layer(sketch: Sketch) -> Layer:
    """Return the bodies with their supports and loads, and the `joints` that a click snaps to."""
    symbols = supports_and_loads(sketch)
    rings = [body.outline.rings for body in sketch.bodies]
    corners = [corner for body in sketch.bodies for corner in body.outline.corners]
    sharp = [corner.point for corner in corners if abs(corner.angle - np.pi) > _SHARP]
    loaded = [load.at for body in sketch.bodies for load in body.point_loads]
    return {
        "corners": _corners([*(r[0] for r in rings), *(x.segments for x in symbols)]),
        "bodies": [list(map(packed, body)) for body in rings],
        "strokes": strokes(symbols, 2),
        "notes": notes(symbols, 2),
        "joints": [list(map(float, point)) for point in (*sharp, *loaded)],
    }


def part_layer(part: DrawnPart, sketch: Sketch | None, under: Mapping[str, Any]) -> Layer:
    """Return a file's bodies and faults, and the `picks`: its edges, or else its bodies."""
    contents = part.contents
    rings = [body.outline.rings for body in contents.bodies]
    faults = [list(at) for _, at in contents.faults if np.isfinite(at).all()][:MOST_MARKS]
    layer: Layer = {"marks": [{"at": at, "text": "open or crossed"} for at in faults]}
    if sketch is not None:
        groups = {name: group for group in under for on in under[group] for name in on}
        picks: list[Layer] = [
            {"name": n, "lines": list(map(packed, part.polylines(n))), "group": groups.get(n)}
            for n in part.edges
        ]
        size = " × ".join(
            f"{float(f'{side:.4g}'):g}" for side in np.ptp(sketch.bodies[0].outline.bounds, axis=0)
        )
        return sketch_layer(sketch) | {"picks": picks, "size": size}
    unused = [np.stack([line[:-1], line[1:]], axis=1) for line in contents.unused]
    drawn = [*(body[0] for body in rings), *unused] or [np.eye(2)]
    layer |= {"corners": _corners(drawn), "bodies": [list(map(packed, body)) for body in rings]}
    grey = [Lines("unused", np.concatenate(unused), "#7b8794", 1)] if unused else []
    layer["strokes"] = strokes(grey, 2)
    closed = [[np.concatenate([ring, ring[:1]]) for ring in body] for body in rings]
    picks = [{"name": i, "lines": list(map(packed, b))} for i, b in enumerate(closed, start=1)]
    return layer | {"picks": picks * (len(picks) > 1), "of_bodies": len(picks) > 1}


def sketch_images(sketch: Sketch) -> dict[str, str]:
    """Return the addresses of the dimensioned sketch: `whole`, and `small` without its axes."""
    from photofem.report.figures.canvas import image_to_png, to_png
    from photofem.report.figures.sketch import draw_sketch

    figure = draw_sketch(sketch)
    image = Image.open(io.BytesIO(whole := to_png(figure))).convert("RGB")
    left, bottom, right, top = figure.axes[-1].get_position().extents * np.tile(image.size, 2)
    inside = image.crop((left + 3, image.height - top, right, image.height - bottom - 3))
    small = image_to_png(inside.crop(ImageOps.invert(inside).getbbox()), compress_level=1)
    return {"whole": _address(whole, "png"), "small": _address(small, "png")}


def photo_layer(path: Path) -> Layer:
    """Return a photograph. On the stage, x is its column and y its row with the sign turned."""
    from photofem.optics.photo.photograph import read_photograph

    photograph = read_photograph(path)
    image = Image.fromarray((255 * photograph.rgb).round().astype("uint8"))
    image.save(jpeg := io.BytesIO(), "jpeg", quality=85)
    columns, rows = (side * photograph.binning for side in image.size)
    corners = [[-0.5, 0.5 - rows], [columns - 0.5, 0.5]]
    return {"image": _address(jpeg.getvalue(), "jpeg"), "corners": corners}


def svg_paths(sketch: Sketch) -> Layer:
    """Return the `body` and the `symbols` of a sketch as SVG paths, and the `box` to show."""
    rings = [ring for body in sketch.bodies for ring in body.outline.rings]
    symbols = supports_and_loads(sketch)
    low, high = np.array(_corners([*rings, *(x.segments for x in symbols)]))
    size = np.minimum(high - low, _LONGEST_CARD * (high - low).min())
    scale = 1000 / size.max()

    def path(lines: Iterable[Floats], end: str = "") -> str:
        placed = (np.round((x[:, :2] - (low + high) / 2) * [scale, -scale]) for x in lines)
        return "".join("M" + " ".join(f"{v:.0f}" for v in x.ravel()) + end for x in placed)

    width, height = 1.04 * scale * size
    return {
        "box": f"{-width / 2:.0f} {-height / 2:.0f} {width:.0f} {height:.0f}",
        "body": path(rings, "Z"),
        "symbols": [{"path": path(x.segments), "colour": x.colour} for x in symbols],
    }
