"""Meshes that follow the borders of the contact zones, refined until the readings settle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from photofem.arrays import Point
from photofem.fem.contact.active_set import ContactNotConvergedError
from photofem.fem.contact.model import Assembly, ContactModel, Stage
from photofem.fem.contact.tractions import Tractions, Zone
from photofem.fem.convergence import Accuracy, Readings, Solution, Step, assess
from photofem.fem.field import Field
from photofem.fem.problem import Problem
from photofem.fem.quantity import Quantity
from photofem.fem.space import Space, count_unknowns
from photofem.geometry.mesh import Mesh, mesh_outline
from photofem.geometry.sizing import Refinement

Spot = tuple[Point, float]
History = Callable[[ContactModel], tuple[Stage, Readings]]
"""Takes a model through its loads. Returns the stage to show and to mesh for, and the readings."""

_ORDERS = (3, 4, 5)  # the borders, not the order, limit the accuracy
_GROWTH = 0.75  # gentler than usual, to suit those orders
_MESHES = 4
_SCOUTS = 5
_MAX_KNOTS = 1000  # the dense problem grows as their cube
_SCOUT_ORDER = 2
_END_SIZE = 0.015  # of a body's diagonal
_FINEST_BORDER = 5e-5  # of a zone's length: round-off in the gap rules below this


@dataclass(frozen=True)
class Grading:
    """Where elements must be small.

    `spots` holds points and sizes for each body. `zones` picks the zones of a contact whose
    borders are to be located closely; the solver finds where they are.
    """

    spots: Sequence[Sequence[Spot]]
    zones: Callable[[Tractions], list[Zone]] = lambda tractions: tractions.zones


@dataclass(frozen=True)
class ContactSolution(Solution):
    """A solution with the tractions along each contact. There are none if it failed."""

    tractions: tuple[Tractions, ...] = ()


def solve_contact(
    assembly: Assembly, history: History, grading: Grading, accuracy: Accuracy
) -> ContactSolution:
    """Solve at three orders on meshes graded to the contact zones, until the tolerance is met."""
    try:
        return _Refiner(assembly, history, grading, accuracy).run()
    except ContactNotConvergedError as error:
        failure = Quantity(None, None, "", "unconverged", f"{error} The bodies are shown unloaded.")
        return ContactSolution({"contact": failure}, tuple(map(_unloaded, assembly.bodies)), ())


def _unloaded(body: Problem) -> Field:
    space = Space(mesh_outline(body.outline), _SCOUT_ORDER)
    return Field(space, body.elasticity, np.zeros_like(space.nodes))


@dataclass(frozen=True)
class _Refiner:
    assembly: Assembly
    history: History
    grading: Grading
    accuracy: Accuracy

    def run(self) -> ContactSolution:
        steps: list[Step] = []
        quantities: dict[str, Quantity] = {}
        scale, fineness = 1.0, min(1.25 * max(self.accuracy.tolerance, 0.001), 0.02)
        meshes = self._scout(scale, fineness)
        for number in range(1, _MESHES + 1):
            for order in _ORDERS:
                model = ContactModel(self.assembly, meshes, order)
                stage, readings = self.history(model)
                values = {name: reading.value for name, reading in readings.items()}
                steps.append(Step(number, order, model.unknowns, values))
            quantities, misses = assess(readings, steps, quantities, self.accuracy)
            tractions = model.tractions(stage)
            if not misses or number == _MESHES:
                break
            scale *= 0.7
            fineness = max(fineness / np.clip(1.5 * max(misses.values()), 2, 8), _FINEST_BORDER)
            meshes = self._mesh(tractions, scale, fineness)
            if not self._affordable(meshes):
                break
        return ContactSolution(quantities, model.fields(stage), tuple(steps), tuple(tractions))

    def _scout(self, scale: float, fineness: float) -> list[Mesh]:
        """Close in on the borders with cheap solves, until they lie in the smallest elements."""
        meshes = self._mesh([], scale, fineness)
        for _ in range(_SCOUTS):
            model = ContactModel(self.assembly, meshes, _SCOUT_ORDER)
            tractions = model.tractions(self.history(model)[0])
            zones = [zone for contact in tractions for zone in self.grading.zones(contact)]
            if not any(border.spacing for zone in zones for border in zone):
                break
            meshes = self._mesh(tractions, scale, fineness)
            if all(b.spacing < 3 * fineness * _length(zone) for zone in zones for b in zone):
                break
        return meshes

    def _mesh(self, tractions: Sequence[Tractions], scale: float, fineness: float) -> list[Mesh]:
        """Mesh every body, with elements of `fineness` times a zone's length at its borders."""
        spots = [
            [(point, scale * size) for point, size in (*own, *_ends(body))]
            for body, own in zip(self.assembly.bodies, self.grading.spots, strict=True)
        ]
        for contact, found in zip(self.assembly.contacts, tractions, strict=False):
            for zone in self.grading.zones(found):
                for border in (border for border in zone if border.spacing):
                    size = max(fineness * _length(zone), border.spacing / 20)
                    for side, (body, _) in enumerate(contact.surfaces):
                        spots[body].append((found.point_at(border.position, side), size))
        return [
            mesh_outline(body.outline, Refinement(scale, tuple(own), _GROWTH), body.points)
            for body, own in zip(self.assembly.bodies, spots, strict=True)
        ]

    def _affordable(self, meshes: Sequence[Mesh]) -> bool:
        sides = sum(
            len(chain.vertices)
            for body, name in (contact.first for contact in self.assembly.contacts)
            for chain in meshes[body].chains
            if chain.edge.is_named(name)
        )
        unknowns = sum(count_unknowns(mesh, _ORDERS[-1]) for mesh in meshes)
        return unknowns <= self.accuracy.max_unknowns and _ORDERS[-1] * sides <= _MAX_KNOTS


def _ends(body: Problem) -> list[Spot]:
    """Return small elements where a load or a support ends, since the stress jumps there."""
    names = [load.on for load in body.edge_loads] + [support.on for support in body.supports]
    return [
        (corner.point, _END_SIZE * body.outline.size)
        for corner in body.outline.corners
        if any(corner.before.is_named(name) != corner.after.is_named(name) for name in names)
    ]


def _length(zone: Zone) -> float:
    return zone[1].position - zone[0].position
