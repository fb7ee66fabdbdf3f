"""Small elements at the borders of the contact zones, which cheap solves find."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from photofem.core.errors import InputError
from photofem.core.limits import CONTACT_KNOTS, SEATED_KNOTS
from photofem.fem.contact.seated.borders import Cusp
from photofem.fem.contact.seated.field import SeatedField
from photofem.fem.contact.seated.parts import Pin, contacts_of
from photofem.fem.plane.refinement import ORDERS, Mesher, Spot
from photofem.fem.problem import Problem
from photofem.geometry.curves import as_point, unit
from photofem.geometry.meshing.mesh import Mesh, mesh_outline
from photofem.geometry.meshing.sizing import Refinement

SCOUT_ORDER = 3
_SCOUTS = 8
_ZOOM = 12  # a border is found to a small part of its knots' spacing
_CLEARING = 25  # elements between a border and the next thing that disturbs the stress
_FINEST = 1e-7  # of the part's diagonal


def border_places(solve: Callable[[Sequence[Spot]], SeatedField], tolerance: float) -> list[Spot]:
    """Close in on the borders, until each lies in an element that is small beside its zone."""
    fineness = min(max(tolerance, 1e-4), 0.005)
    spots: list[Spot] = []
    for _ in range(_SCOUTS):
        field = solve(spots)
        finest = _FINEST * field.space.mesh.extent
        wanted = [(cusp, max(_size(cusp, fineness), finest)) for cusp in field.cusps]
        spots = [(c.end.point, max(size, c.end.border.spacing / _ZOOM)) for c, size in wanted]
        spots += _first_touches(field, fineness)
        if all(cusp.size < 3 * size for cusp, size in wanted):
            break
    return spots


def affordable(problem: Problem, mesher: Mesher | None) -> Mesher:
    """Return a mesher that refuses to refine the contacts much past their limit of knots."""
    mesher = mesher or partial(mesh_outline, problem.outline, vertices=problem.points)
    counts: list[int] = []

    def checked(refinement: Refinement) -> Mesh:
        mesh, parts = mesher(refinement), contacts_of(problem)
        chains = (c for c in mesh.chains if any(c.edge.is_named(part.on) for part in parts))
        counts.append(ORDERS[-1] * sum(len(chain.vertices) - 1 for chain in chains))
        if counts[-1] > max(counts[0], min(max(CONTACT_KNOTS, 2 * counts[0]), SEATED_KNOTS)):
            raise InputError("the contacts need too many points.")
        return mesh

    return checked


def _first_touches(field: SeatedField, fineness: float) -> Iterator[Spot]:
    """Friction locks in the slip of a loose pin's first small zone, where the pressure peaks."""
    for pressed in field.faces:
        if isinstance(pin := pressed.face.part, Pin) and pin.has_history:
            point = as_point(pin.centre + pin.radius * unit(np.array(pin.force)))
            yield point, 10 * fineness * pressed.tractions.half_width(pressed.tractions.zones).value


def _size(cusp: Cusp, fineness: float) -> float:
    """Return the element size at a border. One that lifts off needs room for the fit beside it."""
    size = fineness * cusp.end.zone_length
    if not cusp.end.lifts:
        return size
    return max(min(size / (3 if cusp.end.is_rough else 1), cusp.clear / _CLEARING), size / 30)
