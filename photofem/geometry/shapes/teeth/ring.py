"""The part of a ring that its symmetry leaves, clockwise from a space on the y axis."""

import math
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats, Point
from photofem.geometry.curves import Arc, Curve, as_point
from photofem.geometry.outline import Edge, Outline, Pen
from photofem.theory.gear_teeth import RingTooth


@dataclass(frozen=True)
class _Generated(Curve):
    """The trochoid or the involute, on one side (±1) of the space at an angle."""

    tooth: RingTooth
    module: float
    space: float
    side: int
    is_flank: bool

    def points(self, t: Floats) -> Floats:
        slope, rise = self.tooth.fillet_slope, self.tooth.flank_rise
        if self.is_flank:
            angle, radius = self.tooth.side(slope, rise * t)
        else:
            angle, radius = self.tooth.side(slope * t, 0.0)
        angle = self.space + self.side * angle
        return self.module * np.stack([radius * np.sin(angle), radius * np.cos(angle)], axis=-1)


@dataclass(frozen=True)
class Ring:
    """A toothed ring. Its edges are `bore` (with `roller`), `outside` (with `root` and `fillet` in
    the first space), and the cuts `major` and `minor` along the axes of the bent shape.
    """

    tooth: RingTooth
    module: float
    rim: float

    @property
    def root_radius(self) -> float:
        """The radius of the root circle, in mm."""
        return self.tooth.root_circle * self.module

    @property
    def bore_radius(self) -> float:
        """The inner radius, in mm."""
        return self.root_radius - self.rim

    @property
    def half_pitch(self) -> float:
        """Half the angle from tooth to tooth, in radians. A roller presses this far each way."""
        return math.pi / self.tooth.teeth

    @property
    def is_quarter(self) -> bool:
        """Whether the teeth are symmetric about both axes. An odd number needs half the ring."""
        return self.tooth.teeth % 2 == 0

    def outline(self) -> Outline:
        """Return the quarter or the half."""
        halves = self.tooth.teeth // 2 if self.is_quarter else self.tooth.teeth
        end = halves * self.half_pitch
        outside: list[Edge] = []
        angle, radius = 0.0, self.root_radius
        for half in range(halves):
            names = ("outside", "root") if half == 0 else ("outside",)
            side = self._side(half)
            outside += _arc(radius, angle, _angle_of(side[0].points(np.array(0.0))), *names)
            outside += [Edge(curve, names) for curve in side]
            if half == 0 and not self.tooth.is_sharp:
                outside[-len(side)] = Edge(side[0], (*names, "fillet"))
            last = side[-1].points(np.array(1.0))
            angle, radius = _angle_of(last), math.hypot(*last)
        return self._closed([*outside, *_arc(radius, angle, end, "outside")], end)

    def smooth_outline(self) -> Outline:
        """Return a quarter of the same ring with its teeth ground off."""
        outside = _arc(self.root_radius, 0, self.half_pitch, "outside", "root")
        outside += _arc(self.root_radius, self.half_pitch, math.pi / 2, "outside")
        return self._closed(outside, math.pi / 2)

    def _side(self, half: int) -> list[Curve]:
        """Return the side of a tooth in one half pitch, in clockwise order."""
        rising = half % 2 == 0
        space, side = (half + half % 2) * self.half_pitch, 1 if rising else -1
        parts: list[Curve] = [_Generated(self.tooth, self.module, space, side, is_flank=False)]
        if self.tooth.is_sharp:
            parts = []
        if self.tooth.flank_rise:
            parts.append(_Generated(self.tooth, self.module, space, side, is_flank=True))
        return parts if rising else [part.piece(1, 0) for part in reversed(parts)]

    def _closed(self, outside: list[Edge], end: float) -> Outline:
        bore, roller = self.bore_radius, self.half_pitch
        is_half = end > 2
        last = as_point(outside[-1].curve.points(np.array(1.0)))
        cut = Pen(last).line(_at(bore, end), "major" if is_half else "minor").edges
        free_from = end - roller if is_half else end
        inside = _arc(bore, end, free_from, "bore", "roller") + _arc(
            bore, free_from, roller, "bore"
        )
        inside += _arc(bore, roller, 0, "bore", "roller")
        start = Pen((0, bore)).line((0, self.root_radius), "major").edges
        return Outline.of([*outside, *cut, *inside, *start])


def _at(radius: float, angle: float) -> Point:
    return radius * math.sin(angle), radius * math.cos(angle)


def _angle_of(point: Floats) -> float:
    return math.atan2(abs(point[0]), point[1])


def _arc(radius: float, start: float, end: float, *names: str) -> list[Edge]:
    """Return an arc about the centre between two clockwise angles; nothing if they are the same."""
    if abs(end - start) < 1e-10:
        return []
    return [Edge(Arc((0, 0), radius, math.pi / 2 - start, start - end), names)]
