"""The stress at the border of a pressed or a stuck zone.

The traction changes there as the root of the distance, so the stress has a cusp, and a peak often
sits on it. The elements at the border ripple about that cusp at every order. As at a corner, the
limit is therefore fitted to the stress further out, and stands in for those elements.

Without friction, the stress along the edge less that across it is smooth through the border.
"""

import math
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats, Ints
from photofem.fem.contact.active_set import BACKWARD, FORWARD
from photofem.fem.contact.seated.parts import Pin, Seat
from photofem.fem.contact.seated.touch import PressedFace, ZoneEnd
from photofem.fem.elasticity import State
from photofem.fem.plane.corners import CornerStress
from photofem.fem.plane.element import lobatto
from photofem.fem.plane.field import Field
from photofem.fem.singularities import Singularity
from photofem.fem.stress import Stress
from photofem.geometry.curves import dot, norm, right_of, unit

_CUSP = 1.5  # the stress changes as r^(exponent - 1)
_NARROWEST, _WIDEST = 5.0, 12.0  # the window of a fit, in radii of the elements that it skips
Terms = list[tuple[int, float]]
"""Powers of the distance from a border, each with the side on which it counts."""


@dataclass(frozen=True)
class Cusp:
    """A border as a corner, and the stress that replaces the elements' own on some `sides`.

    `stress` is (sides, 2, 4): at the start and at the end of each. `size` is that of the side that
    holds the border, and `clear` the distance to the next thing that disturbs the stress.
    """

    end: ZoneEnd
    corner: CornerStress
    sides: Ints
    stress: Floats
    size: float
    clear: float


def cusps_of(field: Field, pressed: PressedFace) -> list[Cusp]:
    """Return the borders of a face's zones in a field that knows its tractions."""
    ends = pressed.zone_ends(1e-3 * field.typical_stress)
    if not ends:
        return []
    space, face = field.space, pressed.face
    chosen = np.flatnonzero(space.on(face.part.on))
    stress = field.along(face.part.on, lobatto(space.order))[1].stress
    stress = stress[np.searchsorted(chosen, face.sides)]
    marks = [space.mesh.points[space.joints], *(np.array([s.point]) for s in field.singularities)]
    marks += [] if face.is_loop else [pressed.points[[0, -1], [0, -1]]]
    cusps = []
    for end in ends:
        others = np.vstack([*marks, *(np.array([e.point]) for e in ends if e is not end)])
        clear = float(norm(others - end.point).min(initial=space.mesh.extent))
        cusps.append(_cusp(field, pressed, stress, end, clear))
    return cusps


def _cusp(field: Field, pressed: PressedFace, stress: Stress, end: ZoneEnd, clear: float) -> Cusp:
    """Take the stress at a border from a fit, if there is room for one and it is more certain.

    Otherwise it is that of the nearest node, in doubt by the whole range of the `near` sides.
    """
    face, offset = pressed.face, pressed.position - end.border.position
    size = float(np.ptp(offset[pressed.side_at(end.border.position)]))
    near = np.flatnonzero((offset[:, -1] > -0.7 * size) & (offset[:, 0] < 0.7 * size))
    vertices = np.append(offset[near, 0], offset[near[-1], -1])
    middle, radius = int(np.argmin(np.abs(vertices))), float(np.abs(vertices).max())
    own = stress.components[near]
    limit = own.reshape(-1, 4)[np.argmin(np.abs(offset[near]))]
    doubt = float(np.ptp(own, axis=(0, 1)).max())
    sides, mended = face.sides[:0], np.empty((0, 2, 4))
    window = min(_WIDEST * radius, 0.6 * clear)
    if window >= _NARROWEST * radius and 0 < middle < len(near):
        fitted = _fitted(field, pressed, stress, end, near, window)
        if fitted[1] < doubt:
            limit, doubt = fitted
            anchors, values = vertices[[0, middle, -1]], np.array([own[0, 0], limit, own[-1, -1]])
            line = np.column_stack([np.interp(vertices, anchors, column) for column in values.T])
            sides, mended = face.sides[near], np.stack([line[:-1], line[1:]], axis=1)
    place = f"where {face.part.name} {'lifts off' if end.lifts else 'starts to slip'}"
    corner = CornerStress(
        Singularity(end.point, _CUSP, min(end.zone_length, clear), place, ""),
        int(np.append(face.nodes[near, 0], face.nodes[near[-1], -1])[middle]),
        size,
        bearings=np.zeros(1),
        limits=Stress(limit[None]),
        radius=radius,
        doubt=doubt,
        is_steep=True,
    )
    return Cusp(end, corner, sides, mended, size, clear)


def _fitted(
    field: Field, pressed: PressedFace, stress: Stress, end: ZoneEnd, skipped: Ints, window: float
) -> tuple[Floats, float]:
    """Return the stress at a border, and the doubt in MPa that different fits leave."""
    face, offset = pressed.face, pressed.position - end.border.position
    normals, tangents = face.normals, right_of(face.normals)
    assert field.loading is not None
    # Where the edge lifts off, only its other loads are left.
    traction = field.loading.tractions[face.sides] - end.lifts * pressed.vectors
    difference = stress.normal(tangents) - stress.normal(normals)
    data = np.stack([difference, dot(traction, normals), -dot(traction, tangents)], axis=-1)
    usable = ~np.isin(np.arange(len(offset)), skipped)[:, None]
    side, radius = pressed.side_at(end.border.position), float(np.abs(offset[skipped]).max())
    cell = field.space.sides.cells[face.sides[side]]
    lame, shear = field.elasticity.lame(field.space.mesh)[:, cell].tolist()
    bases = _bases(pressed, end, skipped, _mismatch(face.part, lame, shear, field.elasticity.state))

    def fit(reach: float, shift: float = 0) -> tuple[Floats, float]:
        inside = usable & (np.abs(offset) <= reach)
        x = (offset[inside] - shift) / reach
        if min((x < 0).sum(), (x > 0).sum()) < 5:
            return np.zeros(3), math.inf
        weights = np.sqrt(face.lengths[inside] / face.lengths[inside].sum())
        fits = [_fit(x, y, weights, terms) for y, terms in zip(data[inside].T, bases, strict=True)]
        values, misfits, bends = np.transpose(fits)
        # A smooth peak may lie beside the border.
        return values, float((misfits + bends * (radius / reach) ** 2 / 4).max())

    narrow, unsure = 0.6 * window, 0.7 * end.border.spacing
    limit, doubt = fit(narrow)
    doubt += max(float(np.abs(limit - fit(narrow, shift)[0]).max()) for shift in (-unsure, unsure))
    doubt += 3 * float(np.abs(limit - fit(window)[0]).max())
    difference, pull, slide = limit
    zz = (2 * pull + difference) * lame / (2 * (lame + shear))
    zz *= field.elasticity.state != "plane-stress"
    normal = unit(np.array([np.interp(0, offset[side], axis) for axis in normals[side].T]))
    return Stress(np.array([pull, pull + difference, slide, zz])).turned(normal).components, doubt


def _fit(x: Floats, y: Floats, weights: Floats, terms: Terms) -> tuple[float, float, float]:
    """Fit a polynomial with some more terms; return its value at 0, its misfit, and its bend."""
    smooth = [x**power for power in range(3 if terms else 5)]
    shapes = np.column_stack(
        smooth + [(side * x > 0) * np.abs(x) ** power for side, power in terms]
    )
    mix = np.linalg.lstsq(weights[:, None] * shapes, weights * y)[0]
    return float(mix[0]), float(np.linalg.norm(weights * (shapes @ mix - y))), float(abs(mix[2]))


def _mismatch(part: Seat | Pin, lame: float, shear: float, state: State) -> float:
    """Return Dundurs's β, by which pressure makes the body slip on its seat or pin."""
    own = np.array([shear, lame + 2 * shear]) / (shear * (lame + shear))
    other = np.zeros(2)
    if isinstance(part, Pin) and part.material is not None:
        lame, shear = part.material.lame(state)
        other = np.array([shear, lame + 2 * shear]) / (shear * (lame + shear))
    return float((own[0] - other[0]) / (own[1] + other[1]))


def _bases(pressed: PressedFace, end: ZoneEnd, near: Ints, mismatch: float) -> list[Terms]:
    """Return what friction adds to σtt - σnn, to σnn and to σnt.

    On the side that slips with friction f, the pressure has a term in r^γ, where
    γ = 1/2 ± atan(f·β)/π. The sign is minus where the friction points away from the border.
    """
    if not pressed.face.part.friction:
        return [[], [], []]
    slipping = np.isin(pressed.status[near], (FORWARD, BACKWARD))
    pressure, shear = (slipping * values[near] for values in (pressed.pressure, pressed.shear))
    side = 1 if (pressure * (pressed.position[near] - end.border.position)).sum() > 0 else -1
    ratio = side * float(shear.sum() / max(pressure.sum(), 1e-300))
    power = 0.5 - math.atan(ratio * mismatch) / math.pi
    sliding, other = ([(s, power), (s, power + 1)] for s in (side, -side))
    if end.lifts:
        return [[*other, sliding[0]], [], []]
    return [sliding, sliding, [*other, sliding[0]]]
