"""What `inspect` finds in a drawing or a mesh, as a record and as tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from photofem.core.errors import show_point
from photofem.core.plain_data.tables import Table
from photofem.geometry.curves import norm, turn
from photofem.geometry.outline import Edge
from photofem.kinds.own.inspection import FileContents

_MOST_ROWS = 200


def _edge_record(edge: Edge) -> dict[str, Any]:
    start, middle, end = edge.curve.points(np.array([0, 0.5, 1]))
    chords = np.diff(edge.curve.polyline, axis=0)
    bends = 2 * np.tan(turn(chords[:-1], chords[1:]) / 2) / norm(chords[1:] + chords[:-1]) * 2
    radius = getattr(edge.curve, "radius", None)
    if radius is None and len(bends) and np.ptp(bends) < 0.02 * abs(bends.mean()):
        radius = 1 / abs(bends.mean())  # an arc that was bent to close a gap, or a round spline
    return {
        "name": edge.names[0],
        "groups": edge.names[1:],
        "type": "line" if len(chords) == 1 else "curve" if radius is None else "arc",
        "length": edge.curve.length,
        "radius": radius,
        "start": start,
        "middle": middle,
        "end": end,
    }


def inspection_record(found: FileContents) -> dict[str, Any]:
    """Return what `inspect --json` prints."""
    bodies = [
        {
            "area": body.area,
            "holes": len(body.outline.loops) - 1,
            "bounds": body.outline.bounds,
            "edges": [_edge_record(edge) for edge in body.outline.edges],
        }
        for body in found.bodies
    ]
    return {
        "bodies": bodies,
        "units": found.unit,
        "layers": list(found.layers),
        "regions": list(found.regions),
        "points": found.points,
        "warnings": list(found.notes),
    }


def inspection_tables(found: FileContents) -> Iterator[Table]:
    """Yield the edges of each body, then whatever else a case can name."""
    room = _MOST_ROWS
    for number, body in enumerate(inspection_record(found)["bodies"][:_MOST_ROWS], start=1):
        size = float(norm(body["bounds"][1] - body["bounds"][0]))
        rows = [
            (
                edge["name"],
                edge["type"] + (f", radius {edge['radius']:.4g}" if edge["radius"] else ""),
                f"{edge['length']:.4g}",
                show_point(np.round(edge["middle"], 4 - int(np.floor(np.log10(size))))),
                ", ".join(edge["groups"]),
            )
            for edge in body["edges"][: max(room, 0)]
        ]
        room -= len(rows)
        if hidden := len(body["edges"]) - len(rows):
            rows.append((f"{hidden} more", "see --json", "", "", ""))
        area = format(body["area"], ".0f" if body["area"] >= 1e5 else ".6g")
        title = f"Body {number}: area {area} mm², holes: {body['holes']}"
        yield Table(title, ("edge", "type", "length, mm", "middle, mm", "also named"), tuple(rows))
    others = [
        *((name, "layer", f"{count} entities") for name, count in found.layers.items()),
        *((name, "region", f"{len(cells)} cells") for name, cells in found.regions.items()),
        *((name, "point", show_point(point)) for name, point in found.points.items()),
    ]
    if others:
        yield Table("In the file", ("name", "what", ""), tuple(others[:_MOST_ROWS]))
