"""The bodies that a drawing's loops bound, and the faults that put them in doubt."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from photofem.core.arrays import Floats, Point
from photofem.core.errors import InputError, listed, show_point
from photofem.formats.dxf.contours.faults import Fault
from photofem.formats.dxf.contours.strays import OpenContour
from photofem.formats.dxf.facets import DrawnBody
from photofem.formats.dxf.size import ratio
from photofem.geometry.edge_names import by_size
from photofem.geometry.outline import Edge, Outline
from photofem.geometry.validity import ring


@dataclass(frozen=True)
class Drawing:
    """Anticlockwise `loops`, in mm. `unused` holds the other curves, and `notes` what was assumed.

    The loops in `skipped`, of frames and countersinks, bound no body unless a point asks for it.
    `other_scales` holds the points, and the scale, of each dimension that is not at `scale`.
    """

    loops: Sequence[Sequence[Edge]]
    drawn: Sequence[Sequence[Edge]]
    """The loops before their gaps were closed."""
    skipped: set[int]
    open_contours: Sequence[OpenContour]
    ambiguities: Sequence[Fault]
    gap: float
    unit: str
    unit_length: float
    scale: float
    other_scales: Sequence[tuple[Floats, float]]
    layers: Mapping[str, int]
    unused: Sequence[Floats] = ()
    notes: tuple[str, ...] = ()

    @cached_property
    def _polygons(self) -> Any:
        return np.array([polygon_of(loop) for loop in self.loops], dtype=object)

    @cached_property
    def _overlaps(self) -> list[tuple[int, int, float]]:
        """Each loop, a larger one that it meets, and the share of its area that is inside that."""
        polygons, areas = self._polygons, shapely.area(self._polygons)
        return [
            (a, b, polygons[a].intersection(polygons[b]).area / max(areas[a], 1e-300))
            for a, b in shapely.STRtree(polygons).query(polygons, "intersects").T.tolist()
            if (areas[a], a) < (areas[b], b) and not {a, b} & self.skipped
        ]

    @cached_property
    def around(self) -> dict[int, list[int]]:
        """The loops round each loop, from the nearest outwards."""
        around: dict[int, list[int]] = {
            i: [] for i in range(len(self.loops)) if i not in self.skipped
        }
        for inner, outer, share in sorted(self._overlaps, key=lambda o: self._polygons[o[1]].area):
            if share > 0.999:
                around[inner].append(outer)
        return around

    @cached_property
    def bodies(self) -> list[DrawnBody]:
        """The bodies, largest first. A loop inside a hole is another body."""
        outers = (index for index, around in self.around.items() if len(around) % 2 == 0)
        return by_size([self._body(index) for index in outers])

    def body_at(self, point: Point) -> DrawnBody | None:
        """Return the area round a point as a body, even if it was taken for a hole or a frame."""
        inside = np.flatnonzero(shapely.contains_xy(self._polygons, *point)).tolist()
        return self._body(min(inside, key=lambda i: self._polygons[i].area)) if inside else None

    def _body(self, outer: int) -> DrawnBody:
        holes = [i for i, around in self.around.items() if around[:1] == [outer]]
        if outer in self.skipped:
            held = {i for i in self.around if self._polygons[outer].contains(self._polygons[i])}
            holes = [i for i in sorted(held) if held.isdisjoint(self.around[i])]
        loops, drawn = ([each[i] for i in (outer, *holes)] for each in (self.loops, self.drawn))
        return DrawnBody.numbered(loops, drawn, self.gap, self.unit_length)

    @cached_property
    def faults(self) -> list[Fault]:
        """What must be mended before the bodies can be trusted, the largest first."""
        found = [*self._gaps(), *self._crossings(), *self.ambiguities]
        return sorted(found, key=lambda fault: -fault.zone.area)

    def check_scale(self, body: Outline) -> None:
        """Refuse a body whose own dimensions state another scale than the sheet's."""
        edges = shapely.multilinestrings(
            [shapely.linestrings(e.curve.polyline) for e in body.edges]
        )
        for points, scale in self.other_scales:
            if (shapely.distance(edges, shapely.points(points)) < 0.01 * body.size).all():
                raise InputError(
                    f"the sheet's longest dimension is drawn at {ratio(self.scale)}, but the one "
                    f"at {show_point(points[0])} on this body at {ratio(scale)}. Set scale to the "
                    f'body\'s, such as scale = "{ratio(scale)}".'
                )

    def _gaps(self) -> Iterator[Fault]:
        """Yield the open contours that could be a body or a hole in one."""
        outers = self._polygons[[i for i, around in self.around.items() if not around]]
        for contour in self.open_contours:
            hull = contour.hull
            if (
                contour.nearly_closed
                or hull.area > shapely.area(outers).max(initial=0)
                or shapely.covers(hull, outers).any()
                or shapely.covers(outers, hull).any()
            ):
                gaps = [
                    f"{math.dist(*gap):.3g} mm between {' and '.join(map(show_point, gap))}"
                    for gap in contour.gaps
                ]
                message = (
                    f"a contour is open: there is a gap of {listed(gaps, 3)}. Close it in the "
                    "drawing, choose the part's layers, raise the gap that is closed (now "
                    f"{self.gap:.3g} mm), or set ignore_open if it is only a mark."
                )
                yield Fault(message, contour.gaps[0][0], hull)

    def _crossings(self) -> Iterator[Fault]:
        advice = "Trim the curves in the drawing, choose the part's layers, or set ignore."
        for index in self.around:
            line = shapely.linearrings(ring([edge.curve for edge in self.loops[index]]))
            if not line.is_simple:
                ends = [piece.coords[0] for piece in shapely.get_parts(shapely.node(line))]
                at = max(ends, key=ends.count)
                message = f"a contour crosses itself near {show_point(at)}. {advice}"
                yield Fault(message, at, line.convex_hull)
        for a, b, share in self._overlaps:
            if 0.001 < share <= 0.999:
                first, second = self._polygons[[a, b]]
                at = shapely.shortest_line(first.boundary, second.boundary).coords[0]
                yield Fault(f"two contours cross near {show_point(at)}. {advice}", at, first)


def polygon_of(loop: Sequence[Edge]) -> Any:
    """Return the area inside a loop."""
    return shapely.make_valid(shapely.Polygon(ring([edge.curve for edge in loop])))
