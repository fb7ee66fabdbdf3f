"""Showing a contact: where to look, and its pressure as a hatched diagram on the face."""

from collections.abc import Sequence

import numpy as np

from photofem.arrays import Floats
from photofem.cases.result import ContactLine
from photofem.geometry.curves import dot, norm, right_of
from photofem.render.surface import Surface


def small_contact(contacts: Sequence[ContactLine], bounds: Floats) -> Floats | None:
    """Return the corners round the first contact, if it is too small to see within `bounds`."""
    for contact in contacts[:1]:
        if len(pressed := contact.points[contact.pressure > 0]) > 1:
            span = float(np.ptp(pressed, axis=0).max())
            if span < 0.1 * np.ptp(bounds, axis=0).max():
                middle = (pressed.min(axis=0) + pressed.max(axis=0)) / 2
                corners: Floats = middle + span * np.array([[-2.0, -1.3], [2.0, 1.3]])
                return corners
    return None


def pressure_diagrams(surface: Surface, magnification: float, share: float) -> list[Floats]:
    """Return the segments of a diagram for each pressed contact.

    All have one scale, on which the highest is a `share` of the longest pressed length. They
    point away from each other.
    """
    pressed = [contact for contact in surface.contacts if contact.pressure.max() > 0]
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
        base = contact.points[kept] + magnification * _displacement(surface, contact.points[kept])
        tips = base + per_mpa * contact.pressure[kept, None] * normals
        along = np.append(0, np.cumsum(norm(np.diff(base, axis=0))))
        hatch = np.linspace(0, along[-1], 13)
        rungs = [np.interp(hatch, along, column) for column in np.hstack([base, tips]).T]
        curve = np.stack([tips[:-1], tips[1:]], axis=1)[np.diff(np.flatnonzero(kept)) == 1]
        diagrams.append(np.concatenate([curve, np.column_stack(rungs).reshape(-1, 2, 2)]))
    return diagrams


def _displacement(surface: Surface, points: Floats) -> Floats:
    """Return how points of a contact move with one of its bodies, as the two may slide apart."""
    bodies = np.zeros(len(surface.points), int)
    bodies[surface.triangles] = surface.body[:, None]
    edge = np.unique(surface.outline)
    distances = norm(points[:, None] - surface.points[edge])
    owner = np.bincount(bodies[edge[distances.argmin(axis=1)]]).argmax()
    nearest = np.where(bodies[edge] == owner, distances, np.inf).argmin(axis=1)
    moved: Floats = surface.displacement[edge[nearest]]
    return moved
