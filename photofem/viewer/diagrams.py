"""The lines that are drawn over a field: supports, loads and contact pressure."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from photofem.cases.base import Sketch
from photofem.cases.fields.sampled import SampledField
from photofem.core.arrays import Floats
from photofem.fem.problem import BodyLoad
from photofem.geometry.curves import dot, norm, right_of, unit
from photofem.report.exports.vtu import in_space
from photofem.report.figures.symbols import HELD, LOADED, load_symbol, support_symbol

Mark = tuple[Floats, str]
"""A place, as x, y and z, and its label."""


@dataclass(frozen=True)
class Lines:
    """Straight segments, (n, 2, 3), in one colour and a width in pixels, with any labels."""

    name: str
    segments: Floats
    colour: str
    width: float
    labels: tuple[Mark, ...] = ()

    @property
    def dataset(self) -> Any:
        """The segments as pyvista's `PolyData`."""
        import pyvista

        return pyvista.line_segments_from_points(self.segments.reshape(-1, 3))


def supports_and_loads(sketch: Sketch) -> tuple[Lines, ...]:
    """Return the sketch's triangles and arrows. They need no solve."""
    corners = np.concatenate([body.outline.bounds for body in sketch.bodies])
    size = float(norm(np.ptp(corners, axis=0)))
    held = [support_symbol(b.outline, s, size) for b in sketch.bodies for s in b.supports]
    loaded = [
        symbol
        for body in sketch.bodies
        for load in body.loads
        if not isinstance(load, BodyLoad)
        and (symbol := load_symbol(body, load, size, sketch.force_unit))
    ]
    return tuple(
        Lines(
            name,
            in_space(np.concatenate([sides(symbol.shapes) for symbol in symbols])),
            colour,
            1.6,
            tuple((in_space(symbol.place), symbol.text) for symbol in symbols),
        )
        for name, symbols, sides, colour in (
            ("supports", held, _triangles, HELD),
            ("loads", loaded, _arrows, LOADED),
        )
        if symbols
    )


def _triangles(corners: Floats) -> Floats:
    return corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2, 2)


def _arrows(ends: Floats) -> Floats:
    tails, heads = ends[:, 0], ends[:, 1]
    back = 0.22 * norm(tails - heads).max() * unit(tails - heads)
    barbs = [heads + back + side * right_of(back) for side in (0.4, -0.4)]
    return np.concatenate([np.stack([end, heads], axis=1) for end in (tails, *barbs)])


def pressure_diagrams(sampled: SampledField, magnification: float, share: float) -> list[Floats]:
    """Return the segments of a hatched diagram on each pressed contact.

    All have one scale, on which the highest is a `share` of the longest pressed length. They
    point away from each other.
    """
    pressed = [contact for contact in sampled.contacts if contact.pressure.max() > 0]
    if not pressed:
        return []
    zones = [contact.points[contact.pressure > 0] for contact in pressed]
    span = max(float(norm(np.ptp(zone, axis=0))) for zone in zones)
    per_mpa = share * span / max(contact.pressure.max() for contact in pressed)
    middle = np.mean([zone.mean(axis=0) for zone in zones], axis=0)
    diagrams = []
    for contact, zone in zip(pressed, zones, strict=True):
        kept = np.convolve(contact.pressure > 0, [1, 1, 1])[1:-1] > 0
        tangents = np.gradient(contact.points, axis=0)[kept]
        normals = -right_of(tangents) / np.maximum(norm(tangents), 1e-300)[:, None]
        if dot(normals.mean(axis=0), zone.mean(axis=0) - middle) < 0:
            normals = -normals
        base = contact.points[kept] + magnification * _displacement(sampled, contact.points[kept])
        tips = base + per_mpa * contact.pressure[kept, None] * normals
        along = np.append(0, np.cumsum(norm(np.diff(base, axis=0))))
        hatch = np.linspace(0, along[-1], 13)
        rungs = [np.interp(hatch, along, column) for column in np.hstack([base, tips]).T]
        curve = np.stack([tips[:-1], tips[1:]], axis=1)[np.diff(np.flatnonzero(kept)) == 1]
        diagrams.append(np.concatenate([curve, np.column_stack(rungs).reshape(-1, 2, 2)]))
    return diagrams


def _displacement(sampled: SampledField, points: Floats) -> Floats:
    """Return how points of a contact move with one of its bodies, as the two may slide apart."""
    bodies = np.zeros(len(sampled.points), int)
    bodies[sampled.triangles] = sampled.body[:, None]
    edge = np.unique(sampled.outline)
    distances = norm(points[:, None] - sampled.points[edge])
    owner = np.bincount(bodies[edge[distances.argmin(axis=1)]]).argmax()
    nearest = np.where(bodies[edge] == owner, distances, np.inf).argmin(axis=1)
    moved: Floats = sampled.displacement[edge[nearest]]
    return moved
