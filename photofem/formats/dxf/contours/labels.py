"""Boxes and balloons round notes, which look like holes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from ezdxf.math import Matrix44, Vec3

from photofem.core.arrays import Point
from photofem.core.errors import show_point
from photofem.formats.dxf.contents import Placed
from photofem.formats.dxf.contours.faults import Fault, show_key

_LETTER = 0.8  # a letter's width over its height
_FILLED = 0.2  # of a box's area; a hole that merely has its name in it holds less


@dataclass(frozen=True)
class Label:
    """A text, its place, and about how much area it covers, in mm."""

    words: str
    at: Point
    area: float
    layer: str

    @classmethod
    def of(cls, text: Placed, view: Matrix44) -> "Label":
        """Place a TEXT, an MTEXT or an ATTDEF."""
        entity, placement = text.entity, text.placement * view
        height = entity.dxf.char_height if entity.dxftype() == "MTEXT" else entity.dxf.height
        height = placement.transform_direction(Vec3(0, height)).magnitude
        words = " ".join(entity.plain_text().split())
        at = placement.transform(entity.dxf.insert).xyz[:2]
        return cls(words, at, _LETTER * len(words) * height**2, text.layer)

    def is_at(self, point: Point) -> bool:
        """Say whether a point is this text's place, as a message prints it."""
        return bool(np.allclose(point, self.at, atol=1e-5 * max(1, *map(abs, self.at))))


def enclosed_notes(holes: Sequence[Any], labels: Sequence[Label]) -> tuple[list[Fault], list[str]]:
    """Return a fault for each rectangular hole that text fills, and a note on others with text."""
    places = shapely.STRtree([shapely.Point(label.at) for label in labels])
    faults, cut = [], []
    for hole in holes:
        if not (held := [labels[i] for i in sorted(places.query(hole, "contains"))]):
            continue
        at = tuple(shapely.get_coordinates(hole)[:2].mean(axis=0))
        is_filled = sum(label.area for label in held) > _FILLED * hole.area
        if is_filled and hole.area > 0.99 * hole.minimum_rotated_rectangle.area:
            message = (
                f"the box round {held[0].words[:30]!r}, at {show_point(at)}, could be a note or a "
                f"hole. Set ignore = [{show_key(at)}] if it is a note, or "
                f"[{', '.join(show_key(label.at) for label in held)}] to leave out the text and "
                "cut the hole."
            )
            faults.append(Fault(message, at, hole))
        else:
            cut.append((held[0].words[:30], at))
    return faults, [
        f"contours with text in them are cut as holes: {len(cut)}. If the one round {words!r} is "
        f"only a balloon or a box, set ignore = [{show_key(at)}]."
        for words, at in cut[:1]
    ]
