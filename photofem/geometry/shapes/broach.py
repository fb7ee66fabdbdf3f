"""The toothed half-section of a broach."""

import math
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cached_property
from itertools import pairwise

from photofem.core.arrays import Point
from photofem.core.errors import InputError
from photofem.geometry.outline import Outline, Pen


def _refuse(key: str, value: float, cause: str, allowed: str) -> InputError:
    return InputError(f"geometry.{key} = {value:g}: {cause}. Allowed: {allowed}.")


def _below(limit: float) -> str:
    """Write an upper limit, rounded down so that what it allows is possible."""
    return f"{float(Context(4, ROUND_FLOOR).create_decimal(limit)):g}"


def _above(limit: float) -> str:
    return f"{float(Context(4, ROUND_CEILING).create_decimal(limit)):g}"


@dataclass(frozen=True)
class Broach:
    """A broach above y = 0, with its shank at x = -lead. Angles are in degrees.

    Teeth are counted from 0 here, and from 1 in edge names. With no `back_angle` the gullet has
    two radii: its back is one arc from the heel of the land to the floor.
    """

    fillet_radii: tuple[float, ...]
    pitch: float
    depth: float
    land: float
    rake_angle: float
    clearance_angle: float
    back_angle: float | None
    back_radius: float
    body_height: float
    regrind: float
    lead: float
    trail: float
    load_length: float

    def __post_init__(self) -> None:
        self._check_back()
        self._check_front()
        self._check_spacing()

    @property
    def teeth(self) -> int:
        """The number of teeth."""
        return len(self.fillet_radii)

    @cached_property
    def down_rake(self) -> Point:
        """The unit vector down the rake face."""
        rake = math.radians(self.rake_angle)
        return math.sin(rake), -math.cos(rake)

    @cached_property
    def across_tooth(self) -> Point:
        """The unit vector into the tooth, square to the rake face."""
        return -self.down_rake[1], self.down_rake[0]

    def _on_land(self, tooth: int, distance: float) -> Point:
        clearance = math.radians(self.clearance_angle)
        return (
            tooth * self.pitch + distance * math.cos(clearance),
            self.body_height + self.depth - distance * math.sin(clearance),
        )

    def tip(self, tooth: int) -> Point:
        """Return the cutting edge, where regrinding has left it."""
        return self._on_land(tooth, self.regrind)

    def heel(self, tooth: int) -> Point:
        """Return the end of the land."""
        return self._on_land(tooth, self.land)

    def _on_rake(self, tooth: int, distance: float) -> Point:
        x, y = self.tip(tooth)
        return x + distance * self.down_rake[0], y + distance * self.down_rake[1]

    def _rake_length(self, radius: float) -> float:
        """Return the length of the straight part of the rake face above a fillet."""
        sine, cosine = self.down_rake[0], -self.down_rake[1]
        return (self.tip(0)[1] - self.body_height - radius * (1 + sine)) / cosine

    def fillet(self, tooth: int) -> tuple[Point, Point]:
        """Return the centre of a fillet, and the point where it leaves the rake face."""
        radius = self.fillet_radii[tooth]
        x, y = self._on_rake(tooth, self._rake_length(radius))
        return (x - radius * self.across_tooth[0], self.body_height + radius), (x, y)

    def back(self, tooth: int) -> tuple[Point, Point]:
        """Return the centre of a back arc, and the point where it starts."""
        x, y = self.heel(tooth)
        radius, height = self.back_radius, y - self.body_height
        if self.back_angle is None:
            slope = math.acos(1 - height / radius)
        else:
            slope = math.radians(self.back_angle)
        drop = height - radius * (1 - math.cos(slope))
        start = (x + drop / math.tan(slope), y - drop)
        return (start[0] + radius * math.sin(slope), self.body_height + radius), start

    def chip_space(self, tooth: int) -> float | None:
        """Return the area of the gullet ahead of a tooth, up to the line through the tips.

        The first tooth is given the gullet that a like tooth one pitch ahead would leave it;
        None if there is no room for one.
        """
        (back_centre, back_top), (centre, top) = self.back(tooth - 1), self.fillet(tooth)
        if back_centre[0] - centre[0] > 1e-11 * self.pitch:
            return None
        back = (back_top, (back_centre[0], self.body_height))
        fillet = ((centre[0], self.body_height), top)
        corners = (self.tip(tooth - 1), self.heel(tooth - 1), *back, *fillet, self.tip(tooth))
        x0, y0 = corners[0]
        area = sum(
            (a - x0) * (d - y0) - (c - x0) * (b - y0) for (a, b), (c, d) in pairwise(corners)
        )
        for chord, radius in ((back, self.back_radius), (fillet, self.fillet_radii[tooth])):
            angle = 2 * math.asin(math.dist(*chord) / (2 * radius))
            area += radius**2 * (angle - math.sin(angle))
        return area / 2

    def regrind_span(self) -> tuple[float, float]:
        """Return the least and the most regrind at which these teeth are a possible shape."""

        def furthest(end: float) -> float:
            possible, trial = self.regrind, end
            for _ in range(30):
                try:
                    possible = replace(self, regrind=trial).regrind
                except InputError:
                    end = trial
                trial = (possible + end) / 2
            return possible

        return furthest(0.0), furthest(self.land)

    def outline(self, *, upright: bool = False) -> Outline:
        """Return the outline; `upright` swaps x and y, which makes x the radius of a round tool.

        Edges: `base`, `shank`, `floor`, `end`, and for tooth 1 `fillet1`, `rake1`, `load1` (the
        loaded top of the rake face), `land1`, `back1`, and `tooth1` for all five.
        """

        def place(x: float, y: float) -> Point:
            return (y, x) if upright else (x, y)

        floor = self.body_height
        pen = Pen(place(-self.lead, 0)).line(place(-self.lead, floor), "shank")
        for tooth in range(self.teeth):
            fillet, rake, load, land, back, whole = (
                f"{part}{tooth + 1}" for part in ("fillet", "rake", "load", "land", "back", "tooth")
            )
            centre, top = self.fillet(tooth)
            pen.line(place(centre[0], floor), "floor")
            pen.arc(place(*top), place(*centre), fillet, whole)
            pen.line(place(*self._on_rake(tooth, self.load_length)), rake, whole)
            pen.line(place(*self.tip(tooth)), load, rake, whole)
            pen.line(place(*self.heel(tooth)), land, whole)
            centre, top = self.back(tooth)
            pen.line(place(*top), back, whole)
            pen.arc(place(centre[0], floor), place(*centre), back, whole)
        end = centre[0] + self.trail
        pen.line(place(end, floor), "floor").line(place(end, 0), "end")
        return Outline.of(pen.close("base"))

    def _check_back(self) -> None:
        if self.regrind >= self.land:
            allowed = f"0 up to, but not reaching, geometry.land = {self.land:g} mm"
            raise _refuse("regrind", self.regrind, "the land is ground away", allowed)
        height = self.heel(0)[1] - self.body_height
        if height <= 0:
            longest = self.depth / math.sin(math.radians(self.clearance_angle))
            cause = "at this clearance_angle and depth the land runs into the floor"
            raise _refuse("land", self.land, cause, f"less than {_below(longest)} mm")
        if self.back_angle is None:
            if self.back_radius < height:
                cause = "the back of a two-radius gullet would undercut the land"
                raise _refuse(
                    "back_radius", self.back_radius, cause, f"at least {_above(height)} mm"
                )
            return
        if self.back_angle < self.clearance_angle:
            allowed = f"clearance_angle = {self.clearance_angle:g}° to 90°"
            raise _refuse(
                "back_angle", self.back_angle, "the back is flatter than the land", allowed
            )
        largest = height / (1 - math.cos(math.radians(self.back_angle)))
        if self.back_radius > largest:
            cause = "the back arc is too large for this depth and back_angle"
            raise _refuse("back_radius", self.back_radius, cause, f"up to {_below(largest)} mm")

    def _check_front(self) -> None:
        radius = max(self.fillet_radii)
        if self._rake_length(0) <= self.load_length:
            cause = "the load is longer than the rake face at this depth"
            allowed = f"less than {_below(self._rake_length(0))} mm"
            raise _refuse("load_length", self.load_length, cause, allowed)
        if self._rake_length(radius) <= self.load_length:
            room = self._on_rake(0, self.load_length)[1] - self.body_height
            cause = (
                f"the fillet is too large for depth = {self.depth:g} mm: it leaves no straight "
                f"rake face below load_length = {self.load_length:g} mm"
            )
            allowed = f"above 0 and less than {_below(room / (1 + self.down_rake[0]))} mm"
            raise _refuse("fillet_radii", radius, cause, allowed)
        # The rake face leans under the tooth, and may come out through a steep back.
        back_centre, back_top = self.back(0)
        for tooth in range(self.teeth):
            centre, top = ((x - tooth * self.pitch, y) for x, y in self.fillet(tooth))
            radii = self.fillet_radii[tooth] + self.back_radius
            ahead = sum(
                (b - t) * a for b, t, a in zip(back_top, top, self.across_tooth, strict=True)
            )
            if math.dist(centre, back_centre) <= radii or (ahead <= 0 and back_top[1] >= top[1]):
                cause = f"the rake face of tooth {tooth + 1} cuts through its back"
                allowed = "a smaller rake_angle, regrind or back_angle, or a longer land"
                raise _refuse("rake_angle", self.rake_angle, cause, allowed)

    def _check_spacing(self) -> None:
        if (reach := -self.fillet(0)[0][0]) >= self.lead:
            cause = "the shank ends inside the first fillet"
            raise _refuse("lead", self.lead, cause, f"more than {_above(reach)} mm")
        overlaps = (self.back(i - 1)[0][0] - self.fillet(i)[0][0] for i in range(1, self.teeth))
        if (overlap := max(overlaps, default=0.0)) > 1e-11 * self.pitch:
            cause = "the teeth overlap: one tooth's back runs into the next one's fillet"
            raise _refuse(
                "pitch", self.pitch, cause, f"more than {_above(self.pitch + overlap)} mm"
            )
