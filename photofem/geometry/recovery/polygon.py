"""The polygon that a ring of nodes makes, and which of its sides and corners are real."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from photofem.core.arrays import Bools, Floats, Ints
from photofem.geometry.curves import Curve, dot, norm, turn

SHARP = math.radians(52)
"""Always a corner. gmsh's coarsest circle has seven sides."""
_BLUNT = math.radians(35)  # a corner, unless it lies on a circle or at the tip of an oval


def _next(values: Any, steps: int = 1) -> Any:
    """Return the values of the following vertices or sides."""
    return np.roll(values, -steps, axis=0)


def _ends(of_vertices: Any, outward: int = 0) -> Any:
    """Return, for each side, the values at its start and its end, or some vertices beyond them."""
    return np.array([_next(of_vertices, -outward), _next(of_vertices, 1 + outward)])


def _beside(values: Any, steps: int = 1) -> Any:
    """Return the values before and after each."""
    return np.array([_next(values, -steps), _next(values, steps)])


@dataclass(frozen=True)
class NodeRing:
    """Nodes round a loop, each up to `rounding` from its true place along either axis.

    The sides that start at the nodes in `given` are known curves, or missing from an open row.
    A `midside` node is never a corner, and a `pinned` one is where another border ends. The sides
    of a `drawn` ring are stated to be straight, whereas a mesh has no other way to show a curve.
    """

    points: Floats
    rounding: float
    midside: Bools
    pinned: Bools
    given: Mapping[int, Curve | None] = field(default_factory=dict)
    drawn: bool = False

    @property
    def reach(self) -> float:
        """How far rounding can put a node from the line through two others."""
        return 3 * self.rounding

    def between(self, first: int, last: int) -> Ints:
        """Return the nodes from one to another, which may be numbered on into the next lap."""
        return np.arange(first, last + 1) % len(self.points)

    def off_line(self, nodes: Ints, first: Ints | int, last: Ints | int) -> Floats:
        """Return the distance of nodes from the straight line between two others."""
        offsets = self.points[nodes] - self.points[first]
        chords = self.points[last] - self.points[first]
        shares = np.clip(dot(offsets, chords) / np.maximum(dot(chords, chords), 1e-300), 0, 1)
        return norm(offsets - shares[:, None] * chords)


@dataclass(frozen=True)
class NodePolygon:
    """A ring without the nodes that lie in line. Side k runs from vertex k to the next.

    An array has a value for each side or vertex. One of shape (2, sides) has a row for the start of
    each side and a row for its end.
    """

    ring: NodeRing

    @cached_property
    def vertices(self) -> Ints:
        """The nodes that remain when those in line are dropped, the least prominent first."""
        ring = self.ring
        nodes = np.arange(len(ring.points))
        kept, ties = nodes, np.random.default_rng(0).random(len(nodes))
        while len(kept) > 3:
            side = (np.searchsorted(kept, nodes, "right") - 1) % len(kept)
            heights = np.zeros(len(kept))
            for vertex in (side, (side + 1) % len(kept)):
                np.maximum.at(heights, vertex, ring.off_line(nodes, *_beside(kept)[:, vertex]))
            loose = (heights <= ring.reach) & ~self._anchored[kept]
            rank = np.where(loose, np.floor(3 * heights / ring.reach) + ties[kept], np.inf)
            dropped = rank < _beside(rank).min(axis=0)
            if not dropped.any() or (~dropped).sum() < 3:
                break
            kept = kept[~dropped]
        return kept

    @cached_property
    def _anchored(self) -> Bools:
        """The ends of given curves; and of long lines, lest they swallow the next facets."""
        chords = _next(self.ring.points) - self.ring.points
        lengths = norm(chords)
        long = lengths > 4 * np.maximum(_beside(lengths), _beside(lengths, 2))
        bends = np.abs(turn(_next(chords, -1), chords)) > 1e-9
        given = np.isin(np.arange(len(lengths)), list(self.ring.given))
        anchored: Bools = (bends & (long[0] | _next(long[1], -1))) | given | _next(given, -1)
        return anchored

    def node(self, vertex: int) -> int:
        """Return the node of a vertex; both may be numbered on into the next lap."""
        laps, index = divmod(vertex, len(self.vertices))
        return int(self.vertices[index]) + laps * len(self.ring.points)

    @cached_property
    def chords(self) -> Floats:
        """The vector along each side."""
        chords: Floats = self.ring.points[_next(self.vertices)] - self.ring.points[self.vertices]
        return chords

    @cached_property
    def lengths(self) -> Floats:
        """The length of each side."""
        return np.maximum(norm(self.chords), self.ring.rounding)

    @cached_property
    def turns(self) -> Floats:
        """The anticlockwise turn at each vertex."""
        return turn(_next(self.chords, -1), self.chords)

    @cached_property
    def curvature(self) -> Floats:
        """That of the circle through each vertex and its neighbours."""
        across = np.maximum(norm(_next(self.chords, -1) + self.chords), self.ring.rounding)
        curvature: Floats = 2 * np.sin(self.turns) / across
        return curvature

    @cached_property
    def _turn_noise(self) -> Floats:
        """The most by which rounding could change the turn at each vertex."""
        noise: Floats = self.ring.reach * (1 / self.lengths + 1 / _next(self.lengths, -1))
        return noise

    @cached_property
    def jumps(self) -> Floats:
        """The change of curvature along each side, over the most that rounding could make."""
        noise = 2 * self.ring.reach / (self.lengths * _next(self.lengths, -1))
        jumps: Floats = np.abs(_next(self.curvature) - self.curvature) / (noise + _next(noise))
        return jumps

    @cached_property
    def given(self) -> Bools:
        """The sides that are known curves, or missing."""
        return np.isin(self.vertices, list(self.ring.given))

    @cached_property
    def midside(self) -> Bools:
        """The vertices that lie within the curved side of a cell."""
        return self.ring.midside[self.vertices]

    @cached_property
    def sharp(self) -> Bools:
        """The vertices that no recovered curve runs through."""
        sharp: Bools = (np.abs(self.turns) > SHARP) & ~self.midside
        return sharp | self.given | np.roll(self.given, 1)

    @cached_property
    def divided(self) -> Bools:
        """The sides that have further nodes along them."""
        divided: Bools = (_next(self.vertices) - self.vertices) % len(self.ring.points) > 1
        return divided

    @cached_property
    def blurred(self) -> Bools:
        """The divided sides whose nodes may follow a curve that the rounding hides."""
        bends = np.where(_ends(self.sharp), 0, np.abs(_ends(self.curvature))).max(axis=0)
        # An arc of curvature κ rises κ·length²/8 above its chord.
        heights = np.where(_ends(self.sharp).all(axis=0), np.inf, bends * self.lengths**2 / 8)
        blurred: Bools = self.divided & (heights < 1.3 * self.ring.reach)
        return blurred

    @cached_property
    def straight(self) -> Bools:
        """The sides that the file shows to be straight, be they facets or real."""
        return (self.divided | self.ring.drawn) & ~self.blurred

    @cached_property
    def on_curve(self) -> Bools:
        """The nodes that lie on a curve, if there is one, and not on a chord of it."""
        nodes = np.arange(len(self.ring.points))
        side = np.searchsorted(self.vertices, nodes, "right") - 1
        return self.blurred[side] | np.isin(nodes, self.vertices)

    @cached_property
    def _ratios(self) -> Floats:
        """The length of each side over those of its two neighbours."""
        ratios: Floats = self.lengths / _beside(self.lengths)
        return ratios

    @cached_property
    def _curved_beyond(self) -> Bools:
        """For either end of each side, whether there are facets beyond it to compare it with."""
        curved: Bools = ~_ends(self.sharp) & ~_ends(self.sharp, 1)
        return curved

    @cached_property
    def _continues(self) -> Bools:
        """For either end of each side, whether it turns there as a facet of the curve beyond."""
        own, beyond = _ends(self.curvature), _ends(self.curvature, 1)
        band = np.where(self._ratios < 4, 0.5, 0.2) * np.maximum(np.abs(own), np.abs(beyond))
        gentle = np.abs(_ends(self.turns)) < _BLUNT
        continues: Bools = self._curved_beyond & gentle & (np.abs(own - beyond) <= band)
        return continues

    @cached_property
    def _may_be_line(self) -> Bools:
        """The sides that are neither given, nor part of the curved side of a cell."""
        possible: Bools = ~self.given & ~_ends(self.midside).any(axis=0)
        return possible

    @cached_property
    def proven_lines(self) -> Bools:
        """The sides that touch the circle of the facets beside them, and flats cut across it."""
        turns, beyond = _ends(self.turns), _ends(self.curvature, 1)
        # A chord c of a circle of curvature κ leaves its tangent by asin(κ·c/2). If this side is a
        # facet too, and not that tangent, it adds a turn of κ·length/2.
        tangent_turn = np.arcsin(np.clip(beyond * _beside(self.lengths) / 2, -1, 1))
        noise = _ends(self._turn_noise) + _ends(self._turn_noise, 1) / 2
        facet_turn = np.abs(beyond) * self.lengths / 2
        facet_turn = np.minimum(facet_turn, np.where(self._continues, facet_turn, np.inf)[::-1])
        touches = self._curved_beyond & (self._ratios > 1.2) & (5 * noise < facet_turn)
        touches &= (np.abs(turns - tangent_turn) < noise) & (3 * noise < np.abs(turns))
        flat = (self._ratios > 6).all(axis=0) & (np.abs(turns) > math.radians(10)).all(axis=0)
        lines: Bools = (touches.any(axis=0) | flat) & self._may_be_line
        return lines

    @cached_property
    def likely_lines(self) -> Bools:
        """The sides that are far longer than the facets beside them, and do not turn like them."""
        turns, sharp = _ends(self.turns), _ends(self.sharp)
        least = np.where(self.divided & ~_beside(self.divided), 1.5, 3)
        least = np.where(self.blurred, 5, least)
        # Facets are long where a wavy curve changes hand.
        inflects = ~sharp.any(axis=0) & (turns.prod(axis=0) < 0)
        long = (~sharp & (self._ratios > np.where(inflects, 5, least))).any(axis=0)
        ends_there = ~self._curved_beyond | (self._ratios > 1.5) | (np.abs(turns) > _BLUNT)
        stands_out = long & (ends_there | _beside(long)).all(axis=0)
        stands_out &= ~self._continues.any(axis=0)
        # Beside far shorter facets, it takes two more sides of its own curvature to make a curve.
        goes_on = self._continues & [_next(self._continues[0], -1), _next(self._continues[1])]
        towers = (~sharp & (self._ratios > 10)).any(axis=0) & ~goes_on.any(axis=0)
        lines: Bools = (stands_out | (towers & ~self.blurred)) & self._may_be_line
        return lines

    @cached_property
    def fine(self) -> Bools:
        """The sides that are so short, and turn so little, that three of them show a curve."""
        turns, size = _ends(self.turns), norm(np.ptp(self.ring.points, axis=0))
        gentle = (np.abs(turns) < math.radians(12)) & (np.abs(np.log(self._ratios)) < 1)
        fine: Bools = gentle.all(axis=0) & (turns.prod(axis=0) > 0) & (self.lengths < size / 25)
        return fine

    def corners(self, stops: Bools) -> Bools:
        """Return the vertices that turn too much, or too unlike their neighbours, for a spline.

        Other curves end at the `stops`.
        """
        turns, sizes = self.turns, np.abs(self.turns)
        # A stop's own turn may be a corner, so it speaks only where the other neighbour cannot.
        known = ~_beside(stops)
        near = np.where(known | (~known[::-1] & ~_beside(self.sharp)), _beside(turns), 0)
        bends = np.where(known, _beside(self.curvature), 0)
        # A smooth curve would turn by half of each side's length times the curvature beyond it.
        shares = np.where(known, bends, bends[::-1]) * [_next(self.lengths, -1), self.lengths] / 2
        usual = np.maximum(np.abs(near).max(axis=0), np.abs(shares).sum(axis=0))
        odd = np.abs(turns - shares.sum(axis=0)) > 3 * usual + 2 * self._turn_noise + 0.005
        tip = (known & (near * turns > 0.4 * turns**2) & (np.abs(near) < _BLUNT)).all(axis=0)
        odd &= known.any(axis=0)
        corners: Bools = stops | ((odd | ((sizes > _BLUNT) & ~tip)) & ~self.midside)
        return corners

    def zigzags(self, stops: Bools) -> Bools:
        """Return the vertices where straight sides turn now left and now right, as at tapers."""
        steady = (~_beside(stops) & (_beside(self.turns) * self.turns > 0)).all(axis=0)
        steady = ~stops & (steady | self.fine)
        near_steady = np.any([_next(steady, steps) for steps in range(-3, 4)], axis=0)
        zigzags: Bools = self.straight & _next(self.straight, -1) & ~near_steady
        return zigzags
