"""The viewer's scene as a layer of the page's stage, seen face on."""

import pickle
from collections.abc import Mapping
from typing import Any

import numpy as np

from photofem.app.tasks.pictures import MOST_MARKS, notes, packed, strokes
from photofem.core.arrays import Floats
from photofem.viewer.scene import Cut, Scene

_SLENDER = 7  # of its width: a longer part first shows only a stretch of itself


def viewed(pickled: bytes, view: Mapping[str, Any]) -> dict[str, Any]:
    """Return `scene_layers` of a scene that a solve has handed to the page's process."""
    return scene_layers(pickle.loads(pickled), view)


def scene_layers(scene: Scene, view: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `field` as the user has chosen to see it, and the `probe` if there is one."""
    fields = scene.fields
    scene = scene.changed(
        field=view["field"] if view.get("field") in fields else scene.field,
        magnification=scene.clear_magnification * bool(view.get("deformed")),
        edges=bool(view.get("edges")),
        loads=bool(view.get("loads")),
        cut=Cut("z", float(view["depth"])) if scene.is_solid and view.get("depth") else None,
    )
    is_turned = bool(view.get("may_turn") and scene.eye[1][0])
    axes, scale, probe = [1, 0] if is_turned else [0, 1], scene.scale, None
    if click := view.get("probe"):
        probed = scene.changed(probe=scene.under(np.array(click)[axes], click[2])).probed
        at = probed and scene.moved(np.array(probed.point))[axes].tolist()
        probe = probed and {"at": at, "lines": probed.lines()}
    field = {
        "corners": _first_view(scene)[:, axes].tolist(),
        "whole": scene.whole[:, axes].tolist(),
        "points": packed(scene.points[:, axes]),
        "triangles": packed(scene.sampled.triangles, "<u4"),
        "values": packed(scene.values, "<f4"),
        "colours": packed(np.round(255 * scale.colours), "u1"),
        "ticks": [float(f"{tick:.6g}") for tick in scale.ticks],
        "strokes": strokes(scene.lines, axes),
        "notes": notes(scene.lines, axes),
        "marks": [{"at": at[axes].tolist(), "text": t} for at, t in scene.marks[:MOST_MARKS]],
        "name": scene.field,
        "unit": scene.colouring.unit,
        "names": {name: colouring.label for name, colouring in fields.items()},
        "caption": "It lies on its side: y runs to the right. " * is_turned + scene.flat_caption,
        "is_solid": scene.is_solid,
    }
    return {"field": field, "probe": probe}


def _first_view(scene: Scene) -> Floats:
    """Return the corners of what to show first. Of a slender part, that is round its worst peak."""
    low, high = scene.home[:, :2]
    size = np.minimum(high - low, _SLENDER * (high - low).min())
    middle = scene.marks[0][0][:2] if scene.marks else (low + high) / 2
    start = np.clip(middle - size / 2, low, high - size)
    return np.array([start, start + size]) if (size < high - low).any() else np.array([low, high])
