"""A contact's pressure as a hatched diagram on its face."""

import numpy as np

from photofem.cases.fields.sampled import SampledField
from photofem.core.arrays import Floats
from photofem.geometry.curves import dot, norm, right_of


def pressure_diagrams(sampled: SampledField, magnification: float, share: float) -> list[Floats]:
    """Return the segments of a diagram for each pressed contact.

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
