"""Telling a sheet's frame and title block from a part."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from photofem.core.arrays import Floats, Point
from photofem.formats.dxf.contours.bores import circle_of

# ISO A4 to A0 and ANSI A to E, upright, in mm; and by how much a standard frame is smaller.
_SHEETS = np.array(
    [(210, 297), (297, 420), (420, 594), (594, 841), (841, 1189)]
    + [(25.4 * a, 25.4 * b) for a, b in ((8.5, 11), (11, 17), (17, 22), (22, 34), (34, 44))]
)
_MARGINS = np.array(
    [(0, 0), (10, 10), (20, 20), (25, 10), (10, 25), (13, 10), (10, 13), (30, 20), (20, 30)]
)
# A frame is scaled to fit round a part that is drawn full size.
_ENLARGEMENTS = np.array([0.1, 0.2, 0.5, 1, 2, 2.5, 4, 5, 8, 10, 16, 20, 25, 48, 50, 64, 100])
_FRAME_LAYER = re.compile("frame|border|sheet|rahmen|рамк", re.IGNORECASE)


@dataclass(frozen=True)
class Frames:
    """The loops that belong to a frame, their lines, and the cells that are ruled along them."""

    loops: set[int]
    lines: Any
    cells: Any

    def holds(self, shape: Any) -> bool:
        """Say whether a shape touches a frame, or lies in its title block."""
        return bool(self.lines.intersects(shape) or self.cells.covers(shape))


def find_frames(
    polygons: Sequence[Any],
    layers: Sequence[set[str]],
    lines: Sequence[Floats],
    texts: Sequence[Point],
) -> Frames:
    """Find the frames among loops, given each loop's layers and the `lines` that are in none.

    A frame is an upright box round other loops. So is a plate with holes, so it must also have
    text in a title block at one of its corners; or be of a standard sheet's size or on a layer
    that is named for a frame, and hold a loop with a hole, or text and more than drilled holes.
    """
    tree, words = shapely.STRtree(polygons), shapely.multipoints(np.reshape(texts, (-1, 2)))
    upright = [
        shapely.linestrings(line)
        for line in lines
        if np.ptp(line, axis=0).min() < 1e-4 * np.ptp(line, axis=0).max()
    ]
    loops: set[int] = set()
    ruled = []
    for index in np.argsort(shapely.area(polygons)).tolist():
        box, slack = polygons[index].envelope, 1e-4 * polygons[index].length
        if polygons[index].area < 0.97 * box.area:
            continue
        held = set(tree.query(box.buffer(slack), "contains").tolist()) - {index}
        touching = {i for i in held if polygons[i].dwithin(polygons[index].boundary, slack)}
        if not (free := held - touching):
            continue
        written = box.intersects(words)
        holed = any(len(tree.query(polygons[i], "contains")) > 1 for i in free)
        if not written and not holed:
            continue
        drilled = all(_is_drilled(polygons[i], box) for i in free) and not holed
        cells = _ruled(box, [*upright, *(polygons[i].boundary for i in {index, *touching})], slack)
        corners = shapely.multipoints(box.exterior.coords)
        named = all(map(_FRAME_LAYER.search, layers[index]))
        if (
            held & loops
            or (_is_sheet(box) and not drilled)
            or (named and any(not layers[i] & layers[index] for i in free))
            or any(block.intersects(words) and block.intersects(corners) for block in cells)
        ):
            borders = {i for i in held if polygons[i].area > 0.8 * box.area}
            inside = {i for block in cells for i in tree.query(block, "contains").tolist()}
            loops |= {index, *touching, *borders, *inside}
            ruled += cells
    rims = [polygons[i].boundary.buffer(1e-4 * polygons[i].length) for i in loops]
    return Frames(loops, shapely.union_all(rims), shapely.union_all(ruled))


def _is_sheet(box: Any) -> bool:
    """Say whether a box is a standard sheet or its frame, to 0.3 mm on paper, at a usual scale."""
    sides = np.sort(np.ptp(np.reshape(box.bounds, (2, 2)), axis=0))
    on_paper = sides / _ENLARGEMENTS[:, None, None, None]
    return bool((np.abs(_SHEETS[:, None] - _MARGINS - on_paper) < 0.3).all(axis=3).any())


def _is_drilled(polygon: Any, box: Any) -> bool:
    """Say whether a loop is small and round."""
    return bool(circle_of(polygon) and polygon.area < 0.02 * box.area)


def _ruled(box: Any, rulings: Sequence[Any], slack: float) -> list[Any]:
    """Return the blocks of small cells that the rulings cut off along the sides of a box.

    Lines that run right across the box, as bend lines do, make no block by themselves.
    """
    ink = shapely.union_all([line.buffer(slack) for line in rulings if box.intersects(line)])
    cells = shapely.get_parts(box.difference(ink))
    small = cells[shapely.area(cells) < 0.2 * box.area]
    wide = ink.buffer(slack)
    blocks = shapely.get_parts(shapely.union_all(shapely.buffer(small, 3 * slack)))
    return [
        block
        for block in blocks
        if block.intersects(box.boundary)
        and block.area < 0.3 * box.area
        and not all(_is_between_crossings(c, box, wide) for c in small if block.intersects(c))
    ]


def _is_between_crossings(cell: Any, box: Any, ink: Any) -> bool:
    """Say whether each side of a cell is on a ruling that runs right across the box."""
    left, bottom, right, top = box.bounds
    lines = [[(x, bottom), (x, top)] for x in cell.bounds[::2]]
    lines += [[(left, y), (right, y)] for y in cell.bounds[1::2]]
    return all(
        ink.intersection(line).length > 0.9 * line.length for line in shapely.linestrings(lines)
    )
