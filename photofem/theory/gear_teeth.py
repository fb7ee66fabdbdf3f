"""The tooth of a basic rack, and the tooth that its cutter generates on a ring.

Lengths are in modules and angles in degrees, unless named otherwise. Half a pitch is described,
from the middle of a space: the floor, the fillet, the flank and the top.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.theory.toothed_rim import Profile

ISO_53 = {"A": (1.25, 0.38), "B": (1.25, 0.30), "C": (1.25, 0.25), "D": (1.40, 0.39)}
"""The dedendum and root radius of each standard basic rack."""

_SLIVER = 1e-4  # A floor or a flank shorter than this is left out.
_NARROWEST_TOP = 0.01
_CHORDS = np.linspace(0, 1, 2001)  # Enough for formula (5) to a ten-millionth.


@dataclass(frozen=True)
class RackTooth:
    """A straight-sided tooth, ground down from its tip to `tooth_height` above the root.

    >>> round(RackTooth().floor, 4), round(RackTooth().top, 4)
    (0.0644, 0.4214)
    """

    pressure_angle: float = 20.0
    root_radius: float = 0.38
    tooth_height: float = 2.25
    dedendum: float = 1.25

    def __post_init__(self) -> None:
        if self._sharp_floor <= 0:
            steepest = math.degrees(math.atan(math.pi / 4 / self.dedendum))
            raise InputError(
                f"geometry.pressure_angle = {self.pressure_angle:g}: the flanks meet above the "
                f"root. With a dedendum of {self.dedendum:g} it must be under {steepest:.4g}°."
            )
        if self._sharp_floor - self.root_radius * self._setback < -_SLIVER:
            raise InputError(
                f"geometry.root_radius = {self.root_radius:g}: two fillets do not fit in the "
                f"space. Allowed: 0 to {self._sharp_floor / self._setback:.4f} modules."
            )
        if self.top < _NARROWEST_TOP / 2:
            highest = self.tooth_height + (self.top - _NARROWEST_TOP / 2) / self._lean
            raise pointed(self.tooth_height, highest)

    @cached_property
    def _lean(self) -> float:
        return math.tan(math.radians(self.pressure_angle))

    @cached_property
    def _sharp_floor(self) -> float:
        return math.pi / 4 - self.dedendum * self._lean

    @cached_property
    def _setback(self) -> float:
        return math.tan(self.flank_slope / 2)

    @cached_property
    def flank_slope(self) -> float:
        """The slope of the flank, in radians: how far the fillet turns."""
        return math.radians(90 - self.pressure_angle)

    @cached_property
    def floor(self) -> float:
        """Half the width of the flat between two fillets."""
        flat = self._sharp_floor - self.root_radius * self._setback
        return flat if flat > _SLIVER else 0.0

    @cached_property
    def fillet_height(self) -> float:
        """The height at which the whole fillet meets the flank."""
        return self.root_radius * (1 - math.cos(self.flank_slope))

    @cached_property
    def fillet_slope(self) -> float:
        """The slope, in radians, at the top of what grinding has left of the fillet."""
        if self.tooth_height >= self.fillet_height:
            return self.flank_slope
        return math.acos(1 - self.tooth_height / self.root_radius)

    @cached_property
    def flank_rise(self) -> float:
        """The height of what grinding has left of the flank."""
        rise = self.tooth_height - self.fillet_height
        return rise if rise > _SLIVER else 0.0

    @cached_property
    def top(self) -> float:
        """Half the width of the top of the tooth."""
        return math.pi / 2 - float(self.side(self.fillet_slope, self.flank_rise)[0])

    def side(self, slope: Floats | float, rise: Floats | float) -> tuple[Floats, Floats]:
        """Return x and height: round the fillet to a slope in radians, then up the flank."""
        x = self.floor + self.root_radius * np.sin(slope) + rise * self._lean
        return x, self.root_radius * (1 - np.cos(slope)) + rise

    def profile(self) -> Profile:
        """Return half a pitch, for formula (5)."""
        x, heights = self.side(self.fillet_slope * _CHORDS, 0.0)
        tip, top = x[-1] + self.flank_rise * self._lean, heights[-1] + self.flank_rise
        return Profile(
            np.concatenate([[0], x, [tip, math.pi / 2]]), np.concatenate([[0], heights, [top, top]])
        )


def pointed(tooth_height: float, highest: float, remedy: str = "") -> InputError:
    """The refusal of a tooth whose flanks meet."""
    return InputError(
        f"geometry.tooth_height = {tooth_height:g}: the tooth is pointed; its flanks meet below "
        f"that height. Grind it to {math.floor(1000 * highest) / 1000:g} modules or less{remedy}."
    )


@dataclass(frozen=True)
class RingTooth:
    """What the cutter that fits a rack leaves as it rolls round a ring, moved out by `shift`.

    The cutter's rounded tip leaves a trochoid and its flank an involute. The tooth is as high
    above the root circle as the rack's.

    >>> round(RingTooth(RackTooth(), teeth=200, shift=3.95).root_circle, 2)
    102.7
    """

    rack: RackTooth
    teeth: int
    shift: float

    def __post_init__(self) -> None:
        if self.shift < self.least_shift:
            least = math.ceil(1000 * self.least_shift) / 1000
            raise InputError(
                f"geometry.shift = {self.shift:g}: the tooth is undercut; with {self.teeth} teeth "
                f"the cutter digs into the flank. Give a shift of {least:g} or more, or more teeth."
            )
        if self.top < _NARROWEST_TOP / 2:
            angles, radii = self._side
            narrow = (math.pi / self.teeth - angles) * radii < _NARROWEST_TOP / 2
            highest = radii[max(int(np.argmax(narrow)) - 1, 0)] - self.root_circle
            raise pointed(self.rack.tooth_height, highest, ", or lower the shift")

    @cached_property
    def least_shift(self) -> float:
        """The shift below which the tooth is undercut."""
        depth = self.rack.dedendum - self.rack.fillet_height
        return depth - self.teeth / 2 * math.sin(math.radians(self.rack.pressure_angle)) ** 2

    @cached_property
    def root_circle(self) -> float:
        """The radius of the roots, z/2 + X - dedendum."""
        return self.teeth / 2 + self.shift - self.rack.dedendum

    @cached_property
    def tip_circle(self) -> float:
        """The radius of the tips."""
        return self.root_circle + self.rack.tooth_height

    def side(self, slope: Floats | float, rise: Floats | float) -> tuple[Floats, Floats]:
        """Return the angle (radians) and radius of the point that `rack.side` cuts.

        A point of the cutter cuts at the moment when its normal passes through the pitch point.
        """
        x, height = self.rack.side(slope, rise)
        radial = self.root_circle + height
        ahead = (radial - self.teeth / 2) * np.tan(slope)
        return (x + ahead) / (self.teeth / 2) - np.arctan2(ahead, radial), np.hypot(ahead, radial)

    @cached_property
    def _fillet_reach(self) -> float:
        """The height of the tip circle above the top of the whole fillet."""
        return self.tip_circle - float(self.side(self.rack.flank_slope, 0.0)[1])

    @cached_property
    def fillet_slope(self) -> float:
        """The cutter's slope at the top of what is left of the fillet."""
        from scipy.optimize import brentq

        whole = self.rack.flank_slope
        if self._fillet_reach >= 0:
            return whole
        return float(brentq(lambda at: self.side(at, 0.0)[1] - self.tip_circle, 0, whole))

    @cached_property
    def flank_rise(self) -> float:
        """The rise of the part of the cutter's flank that cuts the involute."""
        if self._fillet_reach <= _SLIVER:
            return 0.0
        sine, cosine = math.cos(self.rack.flank_slope), math.sin(self.rack.flank_slope)
        pitch_circle = self.teeth / 2
        unrolled = math.sqrt(self.tip_circle**2 - (pitch_circle * cosine) ** 2)
        last = pitch_circle + (unrolled - pitch_circle * sine) * sine
        return last - self.root_circle - self.rack.fillet_height

    @cached_property
    def is_sharp(self) -> bool:
        """Whether there is no fillet: a sharp cutter whose corner runs on the pitch circle."""
        angles, radii = self.side(np.array([0, self.fillet_slope]), 0.0)
        return math.hypot(np.ptp(angles) * self.root_circle, np.ptp(radii)) < 1e-9

    @cached_property
    def _side(self) -> tuple[Floats, Floats]:
        slopes = self.fillet_slope * np.r_[_CHORDS, np.ones_like(_CHORDS)]
        return self.side(slopes, self.flank_rise * np.r_[np.zeros_like(_CHORDS), _CHORDS])

    @cached_property
    def top(self) -> float:
        """Half the width of the top of the tooth, along the tip circle."""
        return float(math.pi / self.teeth - self._side[0][-1]) * self.tip_circle

    def profile(self) -> Profile:
        """Return half a pitch unrolled along the root circle, for formula (5)."""
        angles, radii = self._side
        angles = np.maximum.accumulate(np.r_[0, angles, math.pi / self.teeth])
        heights = np.maximum(np.r_[0, radii - self.root_circle, radii[-1] - self.root_circle], 0)
        return Profile(angles * self.root_circle, heights)
