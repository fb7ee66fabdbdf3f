"""A spur gear's generated tooth, and its root stress by ISO 6336-3 and by Dolan and Broghamer.

Lengths are in modules and angles in radians. The gear's centre is the origin, and the tooth stands
on the y axis. A stress is in units of F/(b·m): the force square to the flank, over the face width
and the module.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.theory.gear_teeth import RingTooth, pointed

ISO_NOTCHES = (1.0, 8.0)
"""The notch parameters q_s for which ISO 6336-3 gives its stress correction factor."""
_NARROWEST = 0.02  # of a tooth, at its top or its neck
_SHORTEST_FLANK = 0.1


def _involute(angle: float) -> float:
    return math.tan(angle) - angle


@dataclass(frozen=True)
class SpurTooth(RingTooth):
    """A tooth that may be undercut: its fillet then ends where it cuts into the involute.

    A point of the involute is given by its `roll`, the length of its tangent to the base circle.

    >>> from photofem.theory.gear_teeth import RackTooth
    >>> [SpurTooth(RackTooth(), teeth, 0).is_undercut for teeth in (17, 18)]
    [True, False]
    """

    def __post_init__(self) -> None:
        shift = f"geometry.shift = {self.shift:g}: with {self.teeth} teeth"
        if self.root_circle < 0.5 or self.tip_circle <= self.base_circle + _NARROWEST:
            raise InputError(f"{shift}, the cutter leaves no flank. Raise the shift.")
        neck = self.fillet(np.linspace(0, self.fillet_slope, 200))[:, 0].min()
        if self.is_undercut and neck < _NARROWEST / 2:
            raise InputError(f"{shift}, the cutter cuts the tooth off. Raise the shift.")
        if self.tip_circle < math.hypot(self.base_circle, self.form_roll) + _SHORTEST_FLANK:
            raise InputError(
                f"{shift}, the fillet leaves no flank below the tip. Change the shift, or raise "
                "tooth_height."
            )
        rolls = np.linspace(self.form_roll, self.tip_roll, 2000)
        if (narrow := self.flank(rolls)[:, 0] < _NARROWEST / 2).any():
            roll = rolls[max(int(np.argmax(narrow)) - 1, 0)]
            highest = math.hypot(self.base_circle, roll) - self.root_circle
            raise pointed(self.rack.tooth_height, highest, ", or lower the shift")

    @cached_property
    def pressure_angle(self) -> float:
        """The cutter's."""
        return math.radians(self.rack.pressure_angle)

    @cached_property
    def base_circle(self) -> float:
        """The radius from which the involute unwinds."""
        return self.teeth / 2 * math.cos(self.pressure_angle)

    @cached_property
    def corner_height(self) -> float:
        """How far outside the pitch circle the centre of the cutter's corner runs: ISO's G."""
        return self.shift - self.rack.dedendum + self.rack.root_radius

    def roll_at(self, radius: float) -> float:
        """Return the roll of the involute at a radius."""
        return math.sqrt(max(radius**2 - self.base_circle**2, 0))

    @cached_property
    def tip_roll(self) -> float:
        """The roll at the tip."""
        return self.roll_at(self.tip_circle)

    @cached_property
    def _first_cut(self) -> float:
        """The roll at which the cutter's straight flank starts to cut; negative in an undercut."""
        return (self.shift - self.least_shift) / math.sin(self.pressure_angle)

    @property
    def is_undercut(self) -> bool:
        """Whether the cutter's corner takes away the foot of the involute."""
        return self._first_cut < 0

    @cached_property
    def fillet_slope(self) -> float:
        """The cutter's slope where its corner's cut meets the involute."""

        def inside_flank(slope: float) -> float:
            angle, radius = self.side(slope, 0.0)
            flank = self.half_angle(self.roll_at(float(radius)))
            return float(flank - (math.pi / self.teeth - angle))

        whole = self.rack.flank_slope
        if not self.is_undercut or inside_flank(whole) > -1e-12:
            return whole
        lowest = 0.0
        if self.root_circle < self.base_circle:
            lowest = brentq(lambda at: self.side(at, 0.0)[1] - self.base_circle, 0, whole)
        return float(brentq(inside_flank, lowest, whole) if inside_flank(lowest) > 0 else lowest)

    @cached_property
    def form_roll(self) -> float:
        """The roll at which the involute leaves the fillet."""
        if not self.is_undercut:
            return self._first_cut
        return self.roll_at(float(self.side(self.fillet_slope, 0.0)[1]))

    def half_angle(self, roll: Floats | float) -> Floats:
        """Return the angle from the tooth's middle to a point of its involute."""
        rack = self.rack
        # This is π/2, but for a floor so short that the rack leaves it out.
        thickness = math.pi - 2 * rack.side(rack.flank_slope, rack.dedendum - rack.fillet_height)[0]
        at_pitch = (thickness + 2 * self.shift * math.tan(self.pressure_angle)) / self.teeth
        tangent = np.divide(roll, self.base_circle)
        return np.asarray(at_pitch + _involute(self.pressure_angle) - tangent + np.arctan(tangent))

    def flank(self, roll: Floats | float) -> Floats:
        """Return points of the right involute."""
        return _points(self.half_angle(roll), np.hypot(self.base_circle, roll))

    def fillet(self, slope: Floats | float) -> Floats:
        """Return the points of the right fillet that the cutter's corner cuts at given slopes."""
        angle, radius = self.side(slope, 0.0)
        return _points(math.pi / self.teeth - angle, radius)

    def load_angle(self, roll: float) -> float:
        """Return how far a force square to the flank points below the x axis: ISO's α_F."""
        return math.atan(roll / self.base_circle) - float(self.half_angle(roll))

    def load_height(self, roll: float) -> float:
        """Return where the line of that force crosses the middle of the tooth."""
        return self.base_circle / math.cos(self.load_angle(roll))

    def first_contact(self, mate_teeth: int, mate_shift: float) -> float:
        """Return the roll at which a mate of the same rack starts to touch, with no backlash."""
        teeth, alpha = self.teeth + mate_teeth, self.pressure_angle
        working = _involute(alpha) + 2 * math.tan(alpha) * (self.shift + mate_shift) / teeth
        base = mate_teeth / 2 * math.cos(alpha)
        tip = mate_teeth / 2 + mate_shift + self.rack.tooth_height - self.rack.dedendum
        if working <= 0 or tip <= base:
            raise InputError(
                f"load.mate_shift = {mate_shift:g}: with so low a shift the two gears cannot mesh. "
                "Raise it, or geometry.shift."
            )
        angle = brentq(lambda at: _involute(at) - working, 0, 1.57)
        line_of_action = (self.base_circle + base) * math.tan(angle)
        return line_of_action - math.sqrt(tip**2 - base**2)

    @property
    def base_pitch(self) -> float:
        """The roll from one tooth's contact to the next one's."""
        return math.pi * math.cos(self.pressure_angle)


def _points(angle: Floats, radius: Floats) -> Floats:
    return np.stack([radius * np.sin(angle), radius * np.cos(angle)], axis=-1)


@dataclass(frozen=True)
class RootSection:
    """The section that a formula judges: its thickness s, its height, and the fillet's radius ρ."""

    thickness: float
    height: float
    radius: float

    @property
    def notch(self) -> float:
        """The notch parameter q_s = s/(2ρ)."""
        return self.thickness / (2 * self.radius)


def iso_section(tooth: SpurTooth) -> RootSection | None:
    """Return the section between the fillets' 30° tangents; None if they have no such tangent.

    The formulas are those of method B of ISO 6336-3, which DIN 3990-11 has as D.5.01 to D.5.13.
    """
    z, g, corner = tooth.teeth, tooth.corner_height, tooth.rack.root_radius
    h = 2 / z * (math.pi / 2 - tooth.rack.floor) - math.pi / 3

    def miss(theta: float) -> float:
        return theta - 2 * g / z * math.tan(theta) + h

    if not miss(0) < 0 < miss(tooth.fillet_slope):
        return None
    theta = brentq(miss, 0, tooth.fillet_slope)
    cosine = math.cos(theta)
    return RootSection(
        z * math.sin(math.pi / 3 - theta) + math.sqrt(3) * (g / cosine - corner),
        (z * math.cos(math.pi / 3 - theta) + g / cosine - corner) / 2,
        corner + 2 * g**2 / (cosine * (z * cosine**2 - 2 * g)),
    )


def iso_stress(tooth: SpurTooth, roll: float) -> float | None:
    """Return ISO 6336-3's nominal root stress, Y_F·Y_S·cos α; None for a load below its section.

    Y_F·cos α = 6·h·cos α_F/s², and Y_S = (1.2 + 0.13·L)·q_s^(1/(1.21 + 2.3/L)), with L = s/h.
    """
    section = iso_section(tooth)
    if section is None or (arm := tooth.load_height(roll) - section.height) <= 0:
        return None
    squat = section.thickness / arm
    correction = (1.2 + 0.13 * squat) * math.pow(section.notch, 1 / (1.21 + 2.3 / squat))
    return correction * 6 * arm * math.cos(tooth.load_angle(roll)) / section.thickness**2


def dolan_broghamer_stress(tooth: SpurTooth, roll: float) -> float | None:
    """Return the stress where Lewis's parabola touches the fillet, times the photoelastic factor.

    σ = K_f·(6·h·cos α_F/s² - sin α_F/s), with K_f = H + (s/ρ)^L·(s/h)^M and ρ the fillet's least
    radius. H, L and M are AGMA 908-B89's fits to Dolan and Broghamer's measurements.
    """
    apex, alpha, g = tooth.load_height(roll), tooth.pressure_angle, tooth.corner_height

    def bluntness(slope: float) -> float:
        x, y = tooth.fillet(slope)
        return float((y - apex) / x**2)

    limits = {"bounds": (0, tooth.fillet_slope), "options": {"xatol": 1e-10}}
    x, y = tooth.fillet(minimize_scalar(bluntness, **limits).x).tolist()
    if (arm := apex - y) <= 0:
        return None
    thickness, radius = 2 * x, tooth.rack.root_radius + g**2 / (tooth.teeth / 2 - g)
    factor = 0.331 - 0.436 * alpha
    factor += math.pow(thickness / radius, 0.324 - 0.492 * alpha) * math.pow(
        thickness / arm, 0.261 + 0.545 * alpha
    )
    angle = tooth.load_angle(roll)
    nominal = 6 * arm * math.cos(angle) / thickness**2 - math.sin(angle) / thickness
    return factor * nominal if nominal > 0 else None
