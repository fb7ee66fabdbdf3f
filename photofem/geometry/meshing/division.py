"""Division of an outline into element sides, graded to curvature, short edges and thin walls."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from photofem.core.arrays import Floats, Ints
from photofem.core.errors import InputError, show_point
from photofem.core.limits import BOUNDARY_SEGMENTS, SMALLEST_FEATURE
from photofem.geometry.curves import cross, dot, norm, turn
from photofem.geometry.meshing.sizing import Refinement, SizeField
from photofem.geometry.outline import Outline

# Sizes at scale 1, chosen so that elements of order 6 meet 0.1% on a fillet at the first try.
_LARGEST = 0.3  # of the part's diagonal
_HOLLOW_TURN = 0.33  # radians per element, where the edge is a notch
_ROUND_TURN = 0.55  # radians per element, where it is convex
_WALL = 2.0  # of the wall's thickness
_GRID = np.linspace(0, 1, 17)
SMALLEST_ELEMENT = 1e-7  # of the diagonal: gmsh cannot tell closer points apart


@dataclass(frozen=True)
class Division:
    """The parameters of the mesh vertices on each edge of an outline, both ends included."""

    outline: Outline
    parameters: tuple[Floats, ...]

    @cached_property
    def points(self) -> Floats:
        """The vertices in order round each loop; segment i starts at vertex i."""
        pairs = zip(self.outline.edges, self.parameters, strict=True)
        return np.concatenate([edge.curve.points(t[:-1]) for edge, t in pairs])

    @cached_property
    def edge_index(self) -> Ints:
        """The edge that each segment lies on."""
        return np.repeat(np.arange(len(self.parameters)), [len(t) - 1 for t in self.parameters])

    @cached_property
    def following(self) -> Ints:
        """The vertex at which each segment ends."""
        edges = np.cumsum([0, *map(len, self.outline.loops)])
        firsts, following = self.edge_index.searchsorted(edges), np.arange(len(self.points)) + 1
        following[firsts[1:] - 1] = firsts[:-1]
        return following

    @cached_property
    def chords(self) -> Floats:
        """The vector along each segment."""
        return self.points[self.following] - self.points

    @cached_property
    def middles(self) -> Floats:
        """The middle of each segment."""
        return self.points + self.chords / 2


def shape_sizes(outline: Outline, refinement: Refinement) -> SizeField:
    """Return the sizes that curvature, short edges and the solver's spots call for."""
    scale = refinement.scale
    field = SizeField(
        SMALLEST_ELEMENT * outline.size, _LARGEST * scale * outline.size, refinement.growth * scale
    )
    points = [np.array([point for point, _ in refinement.spots]).reshape(-1, 2)]
    sizes = [np.array([size for _, size in refinement.spots])]
    # An edge's length limits the elements at both its ends.
    points.append(np.array([corner.point for corner in outline.corners]))
    lengths = [min(c.before.curve.length, c.after.curve.length) for c in outline.corners]
    sizes.append(scale * np.array(lengths))
    for edge in outline.edges:
        line = edge.curve.polyline
        if len(line) > 2:
            chords = line[1:] - line[:-1]
            steps = norm(chords)
            bends = turn(chords[:-1], chords[1:])
            allowed = scale * np.where(bends < 0, _HOLLOW_TURN, _ROUND_TURN)
            wanted = allowed * (steps[:-1] + steps[1:]) / 2 / np.maximum(np.abs(bends), 1e-9)
            # One source in each third of an element is enough.
            thirds = np.floor(3 * np.cumsum(steps[:-1] / wanted))
            keep = np.ones(len(thirds), dtype=bool)
            keep[1:-1] = thirds[1:-1] > thirds[:-2]
            points.append(line[1:-1][keep])
            sizes.append(wanted[keep])
    return field.limited(np.concatenate(points), np.concatenate(sizes))


def divide(outline: Outline, field: SizeField, scale: float) -> tuple[Division, SizeField]:
    """Divide every edge, tightening the sizes until no wall is too thin for its elements."""
    for _ in range(40):
        division = Division(outline, _divide_edges(outline, field))
        points, sizes = _crowded(division, scale)
        if not len(points):
            return division, field
        field = field.limited(points, sizes)
    raise _touching(points[0])


def _divide_edges(outline: Outline, field: SizeField) -> tuple[Floats, ...]:
    """Place vertices at equal steps of ∫ ds / size, between the ends and breaks of each edge."""
    curves = [edge.curve for edge in outline.edges]
    breaks = [curve.breaks() for curve in curves]
    grids = [np.union1d(_GRID, own) if len(own) else _GRID for own in breaks]
    owner, t = np.repeat(np.arange(len(curves)), [*map(len, grids)]), np.concatenate(grids)
    is_stop = (t == 0) | (t == 1)
    for index in (index for index, own in enumerate(breaks) if len(own)):
        is_stop[owner == index] |= np.isin(grids[index], breaks[index])
    points = np.concatenate([curve.points(grid) for curve, grid in zip(curves, grids, strict=True)])
    sizes, most = field.at(points), len(t) + 8 * BOUNDARY_SEGMENTS
    while True:
        steps = norm(points[1:] - points[:-1]) * (owner[1:] == owner[:-1])
        coarse = np.flatnonzero(steps > 0.5 * np.minimum(sizes[1:], sizes[:-1]))
        if len(t) > most or not len(coarse):
            break
        more = t[coarse, None] + (t[coarse + 1] - t[coarse])[:, None] * [0.25, 0.5, 0.75]
        edges, firsts = np.unique(owner[coarse], return_index=True)
        pieces = zip(edges.tolist(), np.split(more, firsts[1:]), strict=True)
        placed = np.concatenate([curves[edge].points(own.ravel()) for edge, own in pieces])
        order = np.argsort(np.append(np.arange(len(t)), coarse.repeat(3)), kind="stable")
        t, owner = np.append(t, more)[order], np.append(owner, owner[coarse].repeat(3))[order]
        is_stop = np.append(is_stop, np.zeros(more.size, dtype=bool))[order]
        points, sizes = (
            np.vstack([points, placed])[order],
            np.append(sizes, field.at(placed))[order],
        )
    count = np.append(0, np.cumsum(2 * steps / (sizes[1:] + sizes[:-1])))
    stops = np.flatnonzero(is_stop)
    spans = np.diff(count[stops])
    parts = np.maximum(np.ceil(spans - 0.1), 1).astype(int)
    if len(coarse) or parts.sum() - len(curves) >= BOUNDARY_SEGMENTS:
        raise InputError(
            f"the outline needs more than the limit of {BOUNDARY_SEGMENTS} element sides, near "
            f"{show_point(points[np.argmin(sizes)])}. Thicken thin walls, or leave out tiny "
            "details."
        )
    span = np.repeat(np.arange(len(spans)), parts)
    rank = np.arange(len(span)) - (np.cumsum(parts) - parts)[span]
    marks = np.interp(count[stops][span] + (spans / parts)[span] * rank, count, t)
    marks = np.append(np.where(rank, marks, t[stops][span]), 1.0)
    starts = [*(marks == 0).nonzero()[0].tolist(), len(marks)]
    return tuple(marks[start:end] for start, end in pairwise(starts))


def _crowded(division: Division, scale: float) -> tuple[Floats, Floats]:
    """Return new size sources where a wall is thin, or where chords cross a narrow gap."""
    points, chords, edge = division.points, division.chords, division.edge_index
    lengths = norm(chords)
    segments = shapely.linestrings(np.stack([points, points[division.following]], axis=1))
    reach = lengths / (1.5 * _WALL * scale)
    own, other = shapely.STRtree(segments).query(segments, "dwithin", reach)
    apart = (own != other) & (division.following[own] != other) & (division.following[other] != own)
    own, other = own[apart], other[apart]
    if not len(own):
        return np.empty((0, 2)), np.empty(0)
    feet = shapely.get_coordinates(shapely.shortest_line(segments[own], segments[other]))
    near, across = feet[::2], feet[1::2] - feet[::2]
    gaps = norm(across)
    crossing = gaps <= 1e-9 * lengths[own]
    # Edges that meet at a sharp corner come as close as you like, and need no grading for it.
    next_edge = edge[division.following[np.cumsum(np.bincount(edge)) - 1]]
    meeting = (next_edge[edge[own]] == edge[other]) | (next_edge[edge[other]] == edge[own])
    facing = (cross(chords[own], across) > 0.5 * gaps * lengths[own]) & (
        dot(chords[own], chords[other]) < 0
    )
    wall = facing & ~(meeting & (edge[own] != edge[other]))
    # Long chords misjudge the gap between two curves, so the sizes come down step by step.
    sizes = np.maximum(_WALL * scale * gaps, lengths[own] / 3)
    chosen = np.flatnonzero(crossing | wall)
    chosen = chosen[np.argsort(gaps[chosen], kind="stable")]
    chosen = chosen[np.unique(own[chosen], return_index=True)[1]]  # each segment's narrowest
    if (tiny := sizes[chosen] < SMALLEST_FEATURE * scale * division.outline.size).any():
        raise _touching(near[chosen][tiny][0])
    # A long wall gets a source at each segment's middle too, or it would be graded point by point.
    middles = division.middles[own[chosen]]
    return (
        np.concatenate([near[chosen], middles]),
        np.concatenate([sizes[chosen], np.maximum(sizes[chosen], lengths[own[chosen]] / 2)]),
    )


def _touching(point: Floats) -> InputError:
    return InputError(
        "two edges touch, or come within a millionth of the part's size, near "
        f"{show_point(point)}. Move them apart."
    )
