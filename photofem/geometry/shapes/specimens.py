"""Textbook specimens, centred on x = 0 and pulled along y by the edges `top` and `bottom`.

With `half`, only x ≥ 0 is drawn: the section of a round bar.
"""

import math

from photofem.core.errors import InputError
from photofem.geometry.curves import Arc, Line
from photofem.geometry.outline import Edge, Outline, Pen
from photofem.geometry.shapes.lab import notch_mouth


def _require(key: str, value: float, low: float, high: float, cause: str) -> None:
    if not low < value < high:
        allowed = f"above {low:g}" + (f" and below {high:g}" if high < math.inf else "")
        raise InputError(f"geometry.{key} = {value:g}: {cause}. Allowed: {allowed} mm.")


def _mirrored(edge: Edge) -> Edge:
    """Return the image in x = 0 of a line or an arc, running the other way."""
    start, end = ((-x, y) for x, y in edge.curve.polyline[[-1, 0]].tolist())
    if isinstance(edge.curve, Arc):
        x, y = edge.curve.center
        return Edge(Arc.about((-x, y), start, end), edge.names)
    return Edge(Line(start, end), edge.names)


def _closed(side: Pen, half: bool) -> list[Edge]:
    """Complete a loop from its right side, drawn from bottom to top."""
    (x0, bottom), (x1, top) = side.start, side.position
    left = [Edge(Line((0, top), (0, bottom)))] if half else [_mirrored(e) for e in side.edges[::-1]]
    return [
        *side.edges,
        Edge(Line((x1, top), (0 if half else -x1, top)), ("top",)),
        *left,
        Edge(Line((0 if half else -x0, bottom), (x0, bottom)), ("bottom",)),
    ]


def holed_plate(width: float, length: float, hole_diameter: float, *, half: bool) -> Outline:
    """Return a strip with a central `hole`."""
    _require(
        "hole_diameter", hole_diameter, 0, min(width, length), "the hole does not fit in the plate"
    )
    x, y, radius = width / 2, length / 2, hole_diameter / 2
    if not half:
        hole = [Edge(Arc((0, 0), radius, math.pi / 2, 2 * math.pi), ("hole",))]
        return Outline.of(_closed(Pen((x, -y)).line((x, y), "side"), half), hole)
    pen = Pen((x, -y)).line((x, y), "side").line((0, y), "top").line((0, radius))
    pen.arc((radius, 0), (0, 0), "hole").arc((0, -radius), (0, 0), "hole")
    return Outline.of(pen.line((0, -y)).close("bottom"))


def notched_bar(width: float, length: float, radius: float, depth: float, *, half: bool) -> Outline:
    """Return a bar with two opposite notches: U-shaped, or arcs where shallower than `radius`."""
    cause = "the notches meet (the depth is notch_radius unless given)"
    _require("notch_depth", depth, 0, width / 2, cause)
    x, root = width / 2, width / 2 - depth
    mouth = notch_mouth(radius, depth)
    _require("length", length, 2 * mouth, math.inf, "the bar is shorter than its notch")
    centre, flank = (root + radius, 0.0), min(root + radius, x)
    pen = Pen((x, -length / 2)).line((x, -mouth), "side").line((flank, -mouth))
    pen.arc((root, 0), centre, "notch").arc((flank, mouth), centre, "notch")
    return Outline.of(_closed(pen.line((x, mouth)).line((x, length / 2), "side"), half))


def shoulder_fillet(
    width: float, length: float, narrow_width: float, radius: float, *, half: bool
) -> Outline:
    """Return a bar that steps down at y = 0, through a `fillet`, to its narrow top half."""
    _require("narrow_width", narrow_width, 0, width, "there is no shoulder")
    x, narrow = width / 2, narrow_width / 2
    rise = notch_mouth(radius, x - narrow)  # a fillet is half a notch
    _require("length", length, 2 * rise, math.inf, "the fillet runs off the end of the bar")
    pen = Pen((x, -length / 2)).line((x, 0), "side").line((min(narrow + radius, x), 0))
    pen.arc((narrow, rise), (narrow + radius, rise), "fillet")
    return Outline.of(_closed(pen.line((narrow, length / 2), "side"), half))
