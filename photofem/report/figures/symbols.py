"""Where the symbols of supports and loads go, for the sketch and for the viewer."""

import math
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats
from photofem.fem.contact.seated.parts import Pin, Seat
from photofem.fem.plane.profiles import Stations
from photofem.fem.problem import EdgeLoad, PointLoad, Problem, Shift, Support
from photofem.geometry.curves import dot, norm, right_of, unit
from photofem.geometry.outline import Names, Outline
from photofem.report.figures.canvas import COLOURS

HELD, LOADED = COLOURS[0], "#c0392b"


@dataclass(frozen=True)
class Symbol:
    """Triangles or arrows, and their label at a `place` along the outward `normal`."""

    shapes: Floats
    place: Floats
    normal: Floats
    text: str


def _stations(outline: Outline, names: Names, spacing: float) -> tuple[Floats, Floats]:
    """Return points spread along the named edges, and their outward normals."""
    count = max(1, round(sum(edge.curve.length for edge in outline.named(names)) / spacing))
    path = Stations.along("", outline, names, 2 * count + 1)
    return path.points[1::2], right_of(path.directions[1::2])


def _side_of_arrow(outline: Outline, load: PointLoad) -> Floats:
    """Return the direction from a force's point to its arrow, which stays outside the body."""
    index, t, _ = outline.nearest(load.at)
    outwards = right_of(outline.edges[index].curve.tangents(np.array(t)))
    force = np.array([load.force], dtype=float)
    return force if outwards @ load.force > 0 else -force


def support_symbol(outline: Outline, support: Support, size: float) -> Symbol:
    """Return a triangle for each held direction, at points along a support."""
    triangles = []
    if support.at is None:
        points, normals = _stations(outline, support.on, 0.05 * size)
    else:
        points = np.array([support.at])
        normals = unit(points - outline.bounds.mean(axis=0) - 1e-6 * size)
    for directions in (
        [normals] if support.fix == "xy" and support.at is None else support.directions(normals)
    ):
        outwards = (
            0.018 * size * directions * np.where(dot(directions, normals) < 0, -1, 1)[:, None]
        )
        base, side = points + outwards, 0.55 * right_of(outwards)
        triangles.append(np.stack([points, base + side, base - side], axis=1))
    held = {"xy": "fixed", "normal": "slides"}.get(
        support.fix, f"u{support.fix} " + ("set" if support.displacement else "= 0")
    )
    if isinstance(support.displacement, Shift):
        x, y = support.displacement.by
        held = {"x": f"ux = {x:g}", "y": f"uy = {y:g}"}.get(support.fix, f"moved by ({x:g}, {y:g})")
    friction = f", friction {math.hypot(*support.drag):g}" if any(support.drag) else ""
    if isinstance(support, Seat):
        held = "pushes only" + f", {held}" * isinstance(support.displacement, Shift)
        friction = f", friction {support.friction:g}" * bool(support.friction)
    middle = len(points) // 2
    place = points[middle] + 0.04 * size * normals[middle]
    text = f"{support.name}: {held}{friction}"
    return Symbol(np.concatenate(triangles), place, normals[middle], text)


def load_symbol(
    body: Problem, load: EdgeLoad | PointLoad, size: float, newton: str
) -> Symbol | None:
    """Return the tail and head of each arrow of a load; None if the load is nil."""
    if isinstance(load, Pin):
        centre, reach = np.array(load.centre), 0.9 * load.radius * unit(np.array(load.force))
        text = f"{math.hypot(*load.force):.5g} N"
        return Symbol(
            np.array([[centre, centre + reach]]), centre - 0.4 * reach, -unit(reach), text
        )
    spacing = 0.04 * size
    if isinstance(load, PointLoad):
        points, vectors = np.array([load.at]), np.array([load.force], dtype=float)
        normals, text = (
            _side_of_arrow(body.outline, load),
            f"{four_digits(math.hypot(*load.force))} {newton}",
        )
    else:
        if load.label:  # an uneven load needs enough arrows to show its shape
            spacing = min(spacing, sum(e.curve.length for e in body.outline.named(load.on)) / 12)
        points, normals = _stations(body.outline, load.on, spacing)
        vectors = load.tractions(points, normals, 1.0)
        text = (
            load.label
            or f"{four_digits(norm(vectors).max())} {newton if any(load.force) else 'MPa'}"
        )
        shown = norm(vectors) > 0.05 * norm(vectors).max()
        points, normals, vectors = points[shown], normals[shown], vectors[shown]
    if not vectors.any():
        return None
    if len(points) == 1 and vectors.all() and abs(vectors[0]).min() > 1e-9 * abs(vectors[0]).max():
        slope = math.degrees(math.atan(abs(vectors[0, 1] / vectors[0, 0])))
        text += f", {90 - slope if body.elasticity.axisymmetric else slope:.3g}°"  # to the axis
    vectors = vectors * 1.5 * spacing / norm(vectors).max()
    pulls = (dot(vectors, normals) > 0)[:, None]
    grazing = (np.abs(dot(vectors, normals)) < 0.2 * norm(vectors) * norm(normals))[:, None]
    vectors = np.where(grazing, 0.6 * vectors, vectors)
    tails = np.where(
        grazing,
        points + 0.012 * size * normals - vectors / 2,
        np.where(pulls, points, points - vectors),
    )
    longest = np.flatnonzero(norm(vectors) > 0.99 * norm(vectors).max())
    middle = longest[len(longest) // 2]
    away = (
        normals[middle] * 0.06 * size
        if grazing[middle]
        else vectors[middle] * (1.35 if pulls[middle] else -1.35)
    )
    arrows = np.stack([tails, tails + vectors], axis=1)
    return Symbol(arrows, points[middle] + away, normals[middle], text)


def four_digits(value: float) -> str:
    """Write a number to four digits, with no exponent unless it is extreme.

    >>> four_digits(17_003.2), four_digits(0.51234)
    ('17000', '0.5123')
    """
    return f"{float(f'{value:.4g}'):.9g}"
