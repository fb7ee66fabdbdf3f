"""A spur gear about the origin, with a tooth on the y axis and only its neighbours beside it."""

import math
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats
from photofem.geometry.curves import Arc, Curve, norm, turn
from photofem.geometry.outline import Edge, Outline
from photofem.theory.spur_gear import SpurTooth

NEIGHBOURS = 2
"""The teeth on each side of the loaded one. The others are cut off at the root circle."""


@dataclass(frozen=True)
class _ToothSide(Curve):
    """The fillet or the flank, upwards, on the right (+1) or left (-1) of the tooth at a place."""

    tooth: SpurTooth
    module: float
    place: int
    side: int
    is_flank: bool

    def points(self, t: Floats) -> Floats:
        tooth = self.tooth
        if self.is_flank:
            points = tooth.flank(tooth.form_roll + (tooth.tip_roll - tooth.form_roll) * t)
        else:
            points = tooth.fillet(tooth.fillet_slope * t)
        angle = math.tau * self.place / tooth.teeth
        sine, cosine = math.sin(angle), math.cos(angle)
        turning = np.array([[self.side * cosine, self.side * sine], [-sine, cosine]])
        placed: Floats = self.module * points @ turning
        return placed


def gear_outline(tooth: SpurTooth, module: float, bore: float) -> Outline:
    """Return the gear, with its `bore` of a given diameter.

    The middle tooth has a `tip` and two edges `flank`. The bottoms of the spaces on both sides of
    it are `fillet`.
    """
    count = min(2 * NEIGHBOURS + 1, tooth.teeth)
    places = range(-(count // 2), count - count // 2)
    edges: list[Edge] = []
    for place in places:
        rising, right, left, falling = (
            _ToothSide(tooth, module, place, side, is_flank)
            for side, is_flank in ((1, False), (1, True), (-1, True), (-1, False))
        )
        flank, tip = (("flank",), ("tip",)) if place == 0 else (("outside",),) * 2
        before, after = (("fillet" if place in near else "outside",) for near in ((0, 1), (-1, 0)))
        following = _ToothSide(
            tooth, module, place + 1 if place + 1 in places else places[0], 1, False
        )
        edges += [Edge(rising, before), Edge(right, flank), *_between(right, left, 1, tip)]
        edges += [Edge(left.piece(1, 0), flank), Edge(falling.piece(1, 0), after)]
        edges += _between(falling, following, 0, after)
    return Outline.of(edges, [Edge(Arc((0, 0), bore / 2, -math.pi / 2, math.tau), ("bore",))])


def _between(first: Curve, second: Curve, end: float, names: tuple[str, ...]) -> list[Edge]:
    """Return the anticlockwise arc about the centre between like ends; nothing if they meet."""
    start, stop = first.points(np.array(end)), second.points(np.array(end))
    if abs(sweep := float(turn(start, stop))) < 1e-10:
        return []
    arc = Arc((0, 0), float(norm(start)), math.atan2(start[1], start[0]), sweep % math.tau)
    return [Edge(arc, names)]
