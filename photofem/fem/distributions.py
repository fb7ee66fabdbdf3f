"""Loads that are not even: a bearing's pressure, a moment, a graded traction, weight and spin."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from photofem.core.arrays import Floats, Point
from photofem.core.errors import InputError
from photofem.fem.elasticity import Elasticity
from photofem.fem.problem import BodyLoad, EdgeLoad
from photofem.geometry.composite import Composite
from photofem.geometry.curves import Curve, as_point, cross, dot, norm, right_of, turn, unit
from photofem.geometry.outline import Names, Outline

Level = Callable[[Floats, Floats], Floats]
"""A function of points and outward normals, of size about 1. A load has a kink where it is 0."""

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_ZERO = 1e-5  # of a level: a kink this near to a joint is at the joint
_SMOOTH = 0.02  # radians: a joint that turns less is no corner
_LOPSIDED = math.radians(3)
_STRAIGHT = 1e-4  # of the edges' length
_ROUND = 0.95  # 4π·area / length², which is 1 for a circle and 0.91 for a hexagon
_TO_NEWTONS = 1e-9  # from kg/m³ times m/s² to N/mm³


def _level_at(t: Floats | float, curve: Curve, level: Level) -> Floats:
    return level(curve.points(np.asarray(t)), right_of(curve.tangents(np.asarray(t))))


def _crossings(curve: Curve, level: Level) -> list[float]:
    """Return the parameters inside a curve at which a level changes its sign."""
    from scipy.optimize import brentq  # a tenth of the start, which most cases are spared

    values = _level_at(curve.samples, curve, level)
    t, values = (array[np.abs(values) > _ZERO] for array in (curve.samples, values))
    return [
        brentq(_level_at, t[i], t[i + 1], (curve, level), xtol=1e-14)
        for i in np.flatnonzero(values[:-1] * values[1:] < 0)
    ]


def _kinks(outline: Outline, on: Names, level: Level) -> tuple[Point, ...]:
    """Return the points of the named edges where a level is 0, but for those in corners."""
    curves = [edge.curve for edge in outline.named(on)]
    found = [as_point(c.points(np.array(t))) for c in curves for t in _crossings(c, level)]
    for joint in outline.corners:
        before, after = joint.before, joint.after
        if (before.is_named(on) or after.is_named(on)) and abs(joint.angle - math.pi) < _SMOOTH:
            sides = (
                float(_level_at(1, before.curve, level)),
                float(_level_at(0, after.curve, level)),
            )
            if min(sides) <= _ZERO and max(sides) >= -_ZERO:
                found.append(joint.point)
    return tuple(found)


def _stations(outline: Outline, on: Names, *levels: Level) -> tuple[Floats, Floats, Floats]:
    """Return Gauss points on the named edges, their outward normals and their lengths."""
    points, velocities = [], []
    for curve in (edge.curve for edge in outline.named(on)):
        stops = np.union1d(curve.samples, [t for each in levels for t in _crossings(curve, each)])
        halves = np.diff(stops)[:, None] / 2
        t = (stops[:-1, None] + halves * (_NODES + 1)).ravel()
        points.append(curve.points(t))
        velocities.append(curve.derivative(t) * (halves * _WEIGHTS).reshape(-1, 1))
    steps = np.concatenate(velocities)
    return np.concatenate(points), right_of(unit(steps)), norm(steps)


def _facing(direction: Floats) -> Level:
    """Return the cosine of the angle between a direction and the push of a pressure."""
    return lambda _, normals: -dot(normals, direction)


def _is_halved(outline: Outline, on: Names, direction: Floats) -> bool:
    """Say whether the edges are cut off where the force points, as by a line of symmetry."""
    ends = (
        (corner.before.curve, 1) if corner.before.is_named(on) else (corner.after.curve, 0)
        for corner in outline.corners
        if corner.before.is_named(on) != corner.after.is_named(on)
        and abs(corner.angle - math.pi / 2) < _SMOOTH
    )
    return (
        sum(_level_at(t, curve, _facing(direction)) > math.cos(_SMOOTH) for curve, t in ends) == 1
    )


def bearing_load(outline: Outline, on: Names, force: Point, thickness: float) -> EdgeLoad:
    """Return the pressure p₀·cos θ, on the half of a hole that a force points at.

    On a round hole of radius r, p₀ = 2·F/(π·r·t). In a model that is halved along the force, the
    force is that half's share, and the pressure also pushes across the cut.
    """
    if not any(force):
        return EdgeLoad(on)
    wanted = crest = np.array(force) / thickness
    halved = _is_halved(outline, on, unit(wanted))
    # The resultant is ∫ n·nᵀ ds · crest over the loaded part. Where a hole is not quite round, the
    # crest is turned a little, until the resultant is the force.
    for _ in range(8):
        facing = _facing(unit(crest))
        points, normals, lengths = _stations(outline, on, facing)
        spread = (normals.T * lengths * (facing(points, normals) > 0)) @ normals
        if not (is_round := np.linalg.det(spread) > 1e-4 * np.trace(spread) ** 2):
            break
        if halved:
            crest = wanted * (wanted @ wanted) / (wanted @ spread @ wanted)
        else:
            crest = np.linalg.solve(spread, wanted)
    if not is_round or abs(turn(wanted, crest)) > _LOPSIDED:
        raise InputError(
            "a bearing load needs a round edge that reaches equally far on both sides of the "
            'force. Choose the whole hole, as in on = "hole1".'
        )

    def tractions(_: Floats, normals: Floats) -> Floats:
        return normals * np.minimum(dot(normals, crest), 0)[..., None]

    kinks = _kinks(outline, on, _facing(unit(crest)))
    return EdgeLoad(on, varying=tractions, kinks=kinks, label=f"{math.hypot(*force):.6g} N")


def moment_load(outline: Outline, on: Names, moment: float, thickness: float) -> EdgeLoad:
    """Return an anticlockwise moment: σ = M·y/I on a straight edge, or even shear on a circle."""
    points, normals, lengths = _stations(outline, on)
    length, middle = lengths.sum(), np.average(points, axis=0, weights=lengths)
    facing = lengths @ normals / length
    enclosed = lengths @ dot(points - middle, normals) / 2

    def bending(at: Floats, _: Floats) -> Floats:
        return np.asarray(cross(at - middle, facing)[..., None] * facing)

    def shear(_: Floats, normals: Floats) -> Floats:
        return right_of(normals)

    shape: Callable[[Floats, Floats], Floats]
    if norm(facing) > 0.99 and np.ptp(points @ facing) < _STRAIGHT * length:
        shape = bending
    elif norm(facing) < _ZERO and 4 * math.pi * abs(enclosed) > _ROUND * length**2:
        shape = shear
    else:
        raise InputError(
            "a moment needs one straight edge or one whole circle. On other edges, give two "
            "opposite forces."
        )
    factor = moment / (thickness * lengths @ cross(points - middle, shape(points, normals)))
    return EdgeLoad(on, varying=lambda *at: factor * shape(*at), label=f"{moment:.6g} N·mm")


def graded_load(
    outline: Outline,
    law: Elasticity,
    even: EdgeLoad,
    between: tuple[Point, Point],
    factors: Sequence[float],
) -> EdgeLoad:
    """Return an even load times the polynomial through factors at equal steps between two points.

    Beyond either point, the factor stays as it is there. A force keeps its total.
    """
    start, step = np.array(between[0]), np.subtract(between[1], between[0])
    polynomial = Polynomial.fit(np.linspace(0, 1, len(factors)), factors, len(factors) - 1)

    def past(share: float) -> Level:
        return lambda points, _: dot(points - start, step) / dot(step, step) - share

    def factor(points: Floats, normals: Floats) -> Floats:
        return np.asarray(polynomial(np.clip(past(0)(points, normals), 0, 1)))

    points, normals, lengths = _stations(outline, even.on, past(0), past(1))
    if np.ptp(np.clip(past(0)(points, normals), 0, 1)) < _ZERO:
        raise InputError(
            "the load would be even, for its edges do not run from one point of between towards "
            "the other. Give the two ends of the edge."
        )
    areas = lengths * law.width(points[:, 0]) * factor(points, normals)
    if any(even.force) and abs(areas.sum()) <= 1e-6 * np.abs(areas).sum():
        raise InputError("these factors add up to no force. Give a traction, or a moment.")
    area = float(areas.sum()) if any(even.force) else 1.0
    even = replace(even, force=as_point(np.sign(area) * np.array(even.force)))

    def tractions(points: Floats, normals: Floats) -> Floats:
        return even.tractions(points, normals, abs(area)) * factor(points, normals)[..., None]

    kinks = (*_kinks(outline, even.on, past(0)), *_kinks(outline, even.on, past(1)))
    t, curves = np.linspace(0, 1, 201), (edge.curve for edge in outline.named(even.on))
    peak = max(norm(tractions(c.points(t), right_of(c.tangents(t)))).max() for c in curves)
    label = (
        f"{math.hypot(*even.force):.6g} N"
        if any(even.force)
        else f"up to {float(f'{peak:.3g}'):g} MPa"
    )
    return EdgeLoad(even.on, varying=tractions, kinks=kinks, label=label)


def _densities(outline: Outline, law: Elasticity) -> tuple[float, ...]:
    used = outline.materials if isinstance(outline, Composite) else (0,)
    if any(law.materials[index].density is None for index in used):
        where = "each material" if len(set(used)) > 1 or used[0] else "[material]"
        raise InputError(f"this load needs a density. Give {where} one, in kg/m³.")
    return tuple(_TO_NEWTONS * (material.density or 0) for material in law.materials)


def weight(outline: Outline, law: Elasticity, gravity: Point) -> BodyLoad:
    """Return the force ρ·g on each volume, with g in m/s²."""
    return BodyLoad(
        lambda points: np.broadcast_to(gravity, points.shape),
        _densities(outline, law),
        f"gravity ({gravity[0]:g}, {gravity[1]:g}) m/s²",
    )


def spin(outline: Outline, law: Elasticity, speed: float, about: Point) -> BodyLoad:
    """Return the force ρ·ω²·r on each volume, at a speed in rev/min.

    A flat part turns in its own plane, about a point. A round one turns about its axis.
    """
    outwards = (speed * math.tau / 60) ** 2 / 1000 * np.array([1, not law.axisymmetric])
    axis = "the axis" if law.axisymmetric else f"({about[0]:g}, {about[1]:g})"
    return BodyLoad(
        lambda points: (points - about) * outwards,
        _densities(outline, law),
        f"{speed:g} rev/min about {axis}",
    )
