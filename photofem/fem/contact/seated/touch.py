"""The state of one face under load, and the borders of its pressed and its stuck zones."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import Legendre

from photofem.core.arrays import Floats, Ints, Point
from photofem.fem.contact.active_set import STUCK
from photofem.fem.contact.seated.faces import Face, positions
from photofem.fem.contact.tractions import Border, Tractions, Zone, nearest_root
from photofem.geometry.curves import right_of


@dataclass(frozen=True)
class ZoneEnd:
    """A border inside a face. The edge `lifts` off there, or else it starts to slip.

    `zone_length` is that of the pressed zone, and a face that `is_rough` has friction.
    """

    border: Border
    point: Point
    zone_length: float
    lifts: bool
    is_rough: bool


class _NodalTractions(Tractions):
    """Tractions that are accurate at each knot, however unevenly the knots are spaced."""

    def _locate(self, level: Floats, inward: Ints, between: Floats, spacing: float) -> float:
        """Follow the level's square to zero. The two knots nearest the border ripple."""
        guess, fitted = float(between.mean()), inward[2 : min(9, len(inward) // 2)]
        if len(fitted := fitted[level[fitted] > 0]) < 4:
            return guess
        position, level = self.position[fitted], level[fitted]
        root = nearest_root(Legendre.fit(position, level**2, 2, w=1 / level), guess)
        return float(
            np.clip(root, guess - spacing / 2, guess + spacing / 2).clip(0, self.position[-1])
        )


@dataclass(frozen=True)
class PressedFace:
    """A face's points, tractions, gaps and statuses. Arrays are (sides, order + 1)."""

    face: Face
    points: Floats
    pressure: Floats
    shear: Floats
    gap: Floats
    status: Ints

    def opened(self) -> "PressedFace":
        """Return a loop so that it starts at its widest gap, far from any zone."""
        if not self.face.is_loop:
            return self
        order = np.roll(np.arange(len(self.gap)), -int(np.argmax(self.gap[:, 0])))

        def rolled(holder: object) -> dict[str, Any]:
            return {k: v[order] for k, v in vars(holder).items() if isinstance(v, np.ndarray)}

        return replace(self, face=replace(self.face, **rolled(self.face)), **rolled(self))

    @cached_property
    def position(self) -> Floats:
        """The distance of each node along the face."""
        return positions(self.face)

    @cached_property
    def vectors(self) -> Floats:
        """The traction on the body, in MPa, at each node."""
        normals = self.face.normals
        return -self.pressure[..., None] * normals - self.shear[..., None] * right_of(normals)

    @cached_property
    def tractions(self) -> Tractions:
        """The same state as one row of knots."""

        def row(values: Floats | Ints) -> Floats:
            return np.concatenate([*values[:, :-1], values[-1, -1:]], dtype=float)

        return _NodalTractions(
            row(self.position),
            (row(self.points),),
            row(self.pressure),
            row(self.shear),
            row(self.gap),
            row(self.status) == STUCK,
            self.face.part.friction,
            float((self.pressure * self.face.lengths).sum()),
        )

    def zone_ends(self, least: float) -> list[ZoneEnd]:
        """Return the borders of the zones in which the pressure passes `least`."""
        found = self.tractions

        def matters(zone: Zone) -> bool:
            inside = (found.position >= zone[0].position) & (found.position <= zone[1].position)
            return bool(found.pressure[inside].max(initial=0) > least)

        ends: list[ZoneEnd] = []
        for zones, lifts in ((found.zones, True), (found.stick_zones, False)):
            for zone in filter(matters, zones):
                middle = (zone[0].position + zone[1].position) / 2
                start, stop = next(z for z in found.zones if middle <= z[1].position + z[1].spacing)
                length = stop.position - start.position
                ends += [
                    ZoneEnd(
                        border, found.point_at(border.position), length, lifts, found.friction > 0
                    )
                    for border in zone
                    if border.spacing
                    # A zone that is stuck up to its very end has one border there.
                    and not any(
                        abs(end.border.position - border.position) < 2 * border.spacing
                        for end in ends
                        if end.lifts and not lifts
                    )
                ]
        return ends

    def side_at(self, position: float) -> int:
        """Return which of the face's sides holds a position."""
        return int(np.searchsorted(self.position[1:, 0], position))
