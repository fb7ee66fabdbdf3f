"""Exact plane curves, each run through by a parameter from 0 to 1."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from photofem.core.arrays import Floats, Point

_ENDS = np.array([0.0, 1.0])
_FLIP = np.array([1.0, -1.0])


def cross(a: Floats, b: Floats) -> Floats:
    """Return the z component of a × b, over the last axis."""
    product: Floats = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    return product


def dot(a: Floats, b: Floats) -> Floats:
    """Return a · b, over the last axis."""
    product: Floats = a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]
    return product


def norm(vectors: Floats) -> Floats:
    """Return the lengths of vectors, over the last axis."""
    lengths: Floats = np.hypot(vectors[..., 0], vectors[..., 1])
    return lengths


def unit(vectors: Floats) -> Floats:
    """Return vectors scaled to length one."""
    return vectors / norm(vectors)[..., None]


def right_of(vectors: Floats) -> Floats:
    """Turn vectors a quarter turn clockwise: from an outline's tangent to its outward normal."""
    turned: Floats = vectors[..., ::-1] * _FLIP
    return turned


def turn(a: Floats, b: Floats) -> Floats:
    """Return the anticlockwise angle from a to b, in radians between -π and π."""
    angles: Floats = np.arctan2(cross(a, b), dot(a, b))
    return angles


def bends(loop: Sequence["Curve"]) -> list[float]:
    """Return the anticlockwise angle by which a loop turns at the start of each of its curves."""
    tangents = np.array([curve.end_tangents for curve in (loop[-1], *loop)])
    angles: list[float] = turn(tangents[:-1, 1], tangents[1:, 0]).tolist()
    return angles


def as_point(vector: Floats) -> Point:
    """Return an array of two as a tuple."""
    return float(vector[0]), float(vector[1])


class Curve(ABC):
    """A smooth curve. A new kind of curve need only give `points`."""

    @abstractmethod
    def points(self, t: Floats) -> Floats:
        """Return the points at parameters `t` of any shape, with x and y on a new last axis."""

    def derivative(self, t: Floats) -> Floats:
        """Return d(point)/dt, by differences that never step off the curve."""
        step = 1e-5
        middle = np.clip(t, step, 1 - step)
        before, at, after = (self.points(middle + shift) for shift in (-step, 0.0, step))
        bend = (after - 2 * at + before) / step**2
        return (after - before) / (2 * step) + bend * (t - middle)[..., None]

    def tangents(self, t: Floats) -> Floats:
        """Return unit tangents. Where the parameter stands still, a nearby point gives it."""
        velocity = self.derivative(t)
        still = norm(velocity) < 1e-6 * self.length
        if still.any():
            velocity = np.where(
                still[..., None], self.derivative(0.5 + 0.9998 * (t - 0.5)), velocity
            )
        return unit(velocity)

    def piece(self, t0: float, t1: float) -> "Curve":
        """Return the part from `t0` to `t1`; `piece(1, 0)` is the curve backwards."""
        return _Piece(self, t0, t1)

    def breaks(self) -> Floats:
        """Return inner parameters where the curvature jumps. The mesh puts a vertex on each."""
        return np.empty(0)

    def between(self, t0: Floats, t1: Floats, fractions: Floats) -> Floats:
        """Return parameters, (spans, fractions), at the given fractions of short spans.

        Fractions are measured along each chord, so that an uneven parameter cannot distort
        an element.
        """
        t0, t1 = t0[:, None], t1[:, None]
        start = self.points(t0)
        chord = self.points(t1) - start
        chord = chord / dot(chord, chord)[..., None]
        grid = np.linspace(0, 1, 9)
        reached = dot(self.points(t0 + (t1 - t0) * grid) - start, chord)
        share = np.array([np.interp(fractions, row, grid) for row in reached])
        for _ in range(4):
            t = t0 + (t1 - t0) * share
            miss = dot(self.points(t) - start, chord) - fractions
            if np.abs(miss).max(initial=0) < 1e-10:
                break
            rate = np.maximum(dot(self.derivative(t), chord) * (t1 - t0), 1e-3)
            share = np.clip(share - miss / rate, 0, 1)
        return t0 + (t1 - t0) * share

    @cached_property
    def samples(self) -> Floats:
        """Parameters of a polyline that turns by about a degree at most at each vertex."""
        t = np.union1d(np.linspace(0, 1, 33), self.breaks())
        for _ in range(14):
            chords = np.diff(self.points(t), axis=0)
            sharp = np.abs(turn(chords[:-1], chords[1:])) > math.radians(1)
            split = (np.append(sharp, False) | np.append(False, sharp)) & (np.diff(t) > 1e-6)
            if not split.any():
                break
            t = np.union1d(t, (t[:-1] + t[1:])[split] / 2)
        return t

    @cached_property
    def polyline(self) -> Floats:
        """The points at `samples`."""
        return self.points(self.samples)

    @cached_property
    def length(self) -> float:
        """The length, to about one part in 100,000."""
        return float(norm(np.diff(self.polyline, axis=0)).sum())

    @cached_property
    def end_tangents(self) -> Floats:
        """The unit tangents at the start and at the end."""
        return self.tangents(_ENDS)

    def nearest(self, point: Point) -> tuple[float, float]:
        """Return the parameter of the nearest point of the curve, and the distance to it."""
        target = np.array(point)
        offsets, chords = target - self.polyline[:-1], np.diff(self.polyline, axis=0)
        shares = np.clip(dot(offsets, chords) / np.maximum(dot(chords, chords), 1e-300), 0, 1)
        best = int(np.argmin(norm(offsets - shares[:, None] * chords)))
        low, high = self.samples[best : best + 2]
        t = np.array(low + shares[best] * (high - low))
        for _ in range(4):
            velocity = self.derivative(t)
            step = dot(target - self.points(t), velocity) / np.maximum(
                dot(velocity, velocity), 1e-300
            )
            trial = np.clip(t + step, 0, 1)
            if norm(target - self.points(trial)) < norm(target - self.points(t)):
                t = trial
        return float(t), float(norm(target - self.points(t)))


@dataclass(frozen=True)
class _Piece(Curve):
    whole: Curve
    t0: float
    t1: float

    def points(self, t: Floats) -> Floats:
        return self.whole.points(self.t0 + (self.t1 - self.t0) * t)

    def derivative(self, t: Floats) -> Floats:
        span = self.t1 - self.t0
        return self.whole.derivative(self.t0 + span * t) * span

    def breaks(self) -> Floats:
        t = np.sort((self.whole.breaks() - self.t0) / (self.t1 - self.t0))
        return t[(t > 1e-4) & (t < 1 - 1e-4)]


class _EvenCurve(Curve):
    """A curve whose parameter is proportional to its length."""

    def between(self, t0: Floats, t1: Floats, fractions: Floats) -> Floats:
        return t0[:, None] + (t1 - t0)[:, None] * fractions

    def tangents(self, t: Floats) -> Floats:
        return self.derivative(t) / self.length


@dataclass(frozen=True)
class Line(_EvenCurve):
    """A straight line."""

    start: Point
    end: Point

    @cached_property
    def _step(self) -> Floats:
        return np.array([self.end[0] - self.start[0], self.end[1] - self.start[1]], dtype=float)

    def points(self, t: Floats) -> Floats:
        return t[..., None] * self._step + self.start

    def derivative(self, t: Floats) -> Floats:
        return np.full((*t.shape, 2), self._step)

    def piece(self, t0: float, t1: float) -> "Line":
        (x0, y0), (x1, y1) = self.start, self.end
        start, end = ((float(x0 + t * (x1 - x0)), float(y0 + t * (y1 - y0))) for t in (t0, t1))
        return Line(start, end)

    @cached_property
    def samples(self) -> Floats:
        return _ENDS

    @cached_property
    def polyline(self) -> Floats:
        return np.array([self.start, self.end], dtype=float)

    @cached_property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    def tangents(self, t: Floats) -> Floats:
        tangents = np.empty((*t.shape, 2))
        tangents[...] = self._step / self.length
        return tangents


@dataclass(frozen=True)
class Arc(_EvenCurve):
    """A circular arc. Angles are in radians, and a positive `sweep` is anticlockwise.

    >>> round(Arc.about((0, 0), (2, 0), (0, 2)).length, 4)
    3.1416
    """

    center: Point
    radius: float
    start_angle: float
    sweep: float

    @classmethod
    def about(cls, center: Point, start: Point, end: Point) -> "Arc":
        """Return the shorter arc between two points at the same distance from `center`."""
        first, last = np.subtract([start, end], center, dtype=float)
        return cls(
            center, float(norm(first)), math.atan2(first[1], first[0]), float(turn(first, last))
        )

    @classmethod
    def through(cls, start: Point, middle: Point, end: Point) -> "Arc":
        """Return the arc through three points that are not in line."""
        a, b = np.subtract([middle, end], start, dtype=float)
        center = as_point(right_of(b * dot(a, a) - a * dot(b, b)) / (2 * cross(a, b)) + start)
        return replace(cls.about(center, start, end), sweep=2 * float(turn(a, b - a)))

    def points(self, t: Floats) -> Floats:
        spokes = self.radius * np.exp(1j * (self.start_angle + self.sweep * t))
        points: Floats = np.asarray(spokes)[..., None].view(float) + self.center
        return points

    def derivative(self, t: Floats) -> Floats:
        spokes = self.radius * np.exp(1j * (self.start_angle + self.sweep * t))
        return np.asarray(1j * self.sweep * spokes)[..., None].view(float)

    def piece(self, t0: float, t1: float) -> "Arc":
        start_angle = self.start_angle + self.sweep * t0
        return replace(self, start_angle=start_angle, sweep=self.sweep * (t1 - t0))

    @cached_property
    def samples(self) -> Floats:
        chords = 2 + int(abs(math.degrees(self.sweep)))
        return np.arange(chords + 1) / chords

    @cached_property
    def length(self) -> float:
        return float(abs(self.radius * self.sweep))


@dataclass(frozen=True)
class EllipticArc(Curve):
    """The points center + major·cos(a) + minor·sin(a), from `start_angle` through `sweep`."""

    center: Point
    major: Point
    minor: Point
    start_angle: float
    sweep: float

    def points(self, t: Floats) -> Floats:
        angle = (self.start_angle + self.sweep * t)[..., None]
        points: Floats = np.cos(angle) * self.major + np.sin(angle) * self.minor + self.center
        return points

    def derivative(self, t: Floats) -> Floats:
        angle = (self.start_angle + self.sweep * t)[..., None]
        velocity: Floats = self.sweep * (np.cos(angle) * self.minor - np.sin(angle) * self.major)
        return velocity
