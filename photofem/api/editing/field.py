"""The viewer's scene as a layer of the page's stage.

A `view` holds the user's choices: the `field`; whether it is `deformed`, with `edges` and `loads`;
a solid's `cut`, as an axis and a share of the extent; the `probe`, as a point of the undeformed
part; and whether a tall part `may_lie` on its side.
"""

import pickle
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from photofem.api.editing.layers import MOST_MARKS, Layer, notes, packed, strokes
from photofem.cases.base import Result
from photofem.core.arrays import Floats
from photofem.viewer.probe import Place
from photofem.viewer.scene import Cut, Scene, SolidScene, scene_of

View = Mapping[str, Any]
_SLENDER = 7  # of its width: a longer part first shows only a stretch of itself


def stored_scene(result: Result) -> bytes | None:
    """Return a result's scene, if it has a field, for a process without the solver to hold."""
    return pickle.dumps(scene_of(result)) if result.fields else None


def field_layers(stored: bytes | None, view: View) -> dict[str, Layer | None]:
    """Return the `field` as the user has chosen to see it, and the `probe` if there is one."""
    if stored is None:
        return {"field": None, "probe": None}
    scene = _seen(stored, view)
    points, triangles, values = scene.triangulation
    eye, up = scene.eye if view.get("may_lie") or scene.is_solid else np.eye(3)[[2, 1]]
    right = np.cross(up, eye)
    axes = np.array([right, np.cross(eye, right)])
    depths = [points[:, 2].min(), points[:, 2].max()]
    uncut = scene.changed(cut=None) if scene.cut else scene  # the view holds still as a cut moves
    marks = [
        {"at": at.tolist(), "text": text, "is_worst": text == uncut.marks[0][1]}
        for at, text in scene.marks[:MOST_MARKS]
    ]
    is_lying = bool(up[0]) and not scene.is_solid
    field = {
        "corners": np.column_stack([_first_view(uncut), depths]).tolist(),
        "whole": np.column_stack([uncut.whole, depths]).tolist(),
        "axes": (axes / np.linalg.norm(axes, axis=1, keepdims=True)).tolist(),
        "points": packed(points),
        "triangles": packed(triangles, "<u4"),
        "values": packed(values, "<f4"),
        "colours": packed(np.round(255 * scene.scale.colours), "u1"),
        "ticks": [float(f"{tick:.6g}") for tick in scene.scale.ticks],
        "strokes": strokes(scene.wires),
        "notes": notes(scene.wires),
        "marks": marks,
        "name": scene.field,
        "unit": scene.colouring.unit,
        "names": {name: colouring.label for name, colouring in scene.fields.items()},
        "caption": "It lies on its side: y runs to the right. " * is_lying + scene.caption,
        "is_solid": scene.is_solid,
    }
    if isinstance(scene, SolidScene):  # where a new cut starts
        field["cuts"] = {axis: scene.cut_through(axis).share for axis in "zxy"}
    if (probed := scene.probed) is None:
        return {"field": field, "probe": None}
    drawn_at = scene.moved(np.array(probed.point)).tolist()
    return {"field": field, "probe": {"at": drawn_at, "lines": probed.lines()}}


def point_under(stored: bytes, view: View, place: Sequence[float], reach: float) -> Place | None:
    """Return the point of the part that is drawn at x, y and z, or within `reach` of there."""
    return _seen(stored, view).under(np.array(place, float), reach)


def _seen(stored: bytes, view: View) -> Scene:
    """Return the scene with those of the choices that apply to it: the case may have changed."""
    scene: Scene = pickle.loads(stored)
    probe, cut = tuple(view.get("probe") or ()), view.get("cut")
    return scene.changed(
        field=view["field"] if view.get("field") in scene.fields else scene.field,
        magnification=scene.clear_magnification * bool(view.get("deformed")),
        edges=bool(view.get("edges")),
        loads=bool(view.get("loads")),
        cut=Cut(*cut) if cut and scene.is_solid else None,
        probe=probe if len(probe) == 2 + scene.is_solid else None,
    )


def _first_view(scene: Scene) -> Floats:
    """Return the corners of what to show first. Of a slender part, that is round its worst peak."""
    low, high = scene.home
    size = np.minimum(high - low, _SLENDER * (high - low).min())
    middle = scene.marks[0][0][:2] if scene.marks else (low + high) / 2
    start = np.clip(middle - size / 2, low, high - size)
    return np.array([start, start + size]) if (size < high - low).any() else np.array([low, high])
