"""Telling a sheet's frame and title block from a part."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from photofem.arrays import Point

# ISO A4 to A0 and ANSI A to E, upright, in mm; and by how much a standard frame is smaller.
_SHEETS = np.array(
    [(210, 297), (297, 420), (420, 594), (594, 841), (841, 1189)]
    + [(25.4 * a, 25.4 * b) for a, b in ((8.5, 11), (11, 17), (17, 22), (22, 34), (34, 44))]
)
_MARGINS = np.array([(0, 0), (10, 10), (20, 20), (25, 10), (10, 25), (30, 20), (20, 30)])
_FRAME_LAYER = re.compile("frame|border|sheet|rahmen|рамк", re.IGNORECASE)


def find_frames(
    polygons: Sequence[Any],
    layers: Sequence[set[str]],
    lines: Sequence[Any],
    texts: Sequence[Point],
) -> set[int]:
    """Return which loops belong to a frame or its title block. `lines` are in no loop.

    A frame is an upright rectangle round other loops. So is a plate with holes, so it must also
    be alone on a layer that is named for a frame, have text in a cell at one of its corners, or
    have a standard sheet's size and hold text or a loop with a hole.
    """
    tree, words = shapely.STRtree(polygons), shapely.multipoints(np.reshape(texts, (-1, 2)))
    frames: set[int] = set()
    for index in np.argsort(shapely.area(polygons)).tolist():
        box = polygons[index]
        if box.area < 0.9999 * box.envelope.area:
            continue
        slack = 1e-4 * box.length
        held = set(tree.query(box.envelope.buffer(slack), "contains").tolist()) - {index}
        touching = {i for i in held if polygons[i].dwithin(box.boundary, slack)}
        if not (free := held - touching):
            continue
        written = box.intersects(words)
        nested = any(len(tree.query(polygons[i], "contains")) > 1 for i in free)
        rulings = [*lines, *(polygons[i].boundary for i in touching)]
        named = all(map(_FRAME_LAYER.search, layers[index]))
        if (
            held & frames
            or (named and any(not layers[i] & layers[index] for i in free) and (written or nested))
            or ((written or nested) and _is_sheet(box))
            or (written and _has_title_block(box.envelope, rulings, words, slack))
        ):
            frames |= {index, *touching}
    return frames


def _is_sheet(box: Any) -> bool:
    sides = np.sort(np.ptp(np.reshape(box.bounds, (2, 2)), axis=0))
    return bool((np.abs(_SHEETS[:, None] - _MARGINS - sides) < 0.3).all(axis=2).any())


def _has_title_block(box: Any, rulings: Sequence[Any], words: Any, slack: float) -> bool:
    ink = shapely.union_all([line.buffer(slack, 1) for line in rulings if box.intersects(line)])
    cells = shapely.get_parts(box.difference(ink))
    small = cells[shapely.area(cells) < 0.2 * box.area]
    corners = shapely.multipoints(box.exterior.coords)
    return any(
        block.intersects(words) and block.intersects(corners) and block.area < 0.22 * box.area
        for block in shapely.get_parts(shapely.union_all(shapely.buffer(small, 2 * slack, 1)))
    )
