"""Meshes that follow the borders of the contact zones, refined until the estimates settle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from photofem.core.limits import CONTACT_KNOTS
from photofem.core.quantity import Quantity
from photofem.fem.contact.active_set import ContactNotConvergedError
from photofem.fem.contact.condensed import LoadStep
from photofem.fem.contact.model import Assembly, ContactModel
from photofem.fem.contact.tractions import Tractions, Zone
from photofem.fem.convergence import Accuracy, Miss, converge
from photofem.fem.estimate import Estimates
from photofem.fem.plane.field import Field
from photofem.fem.plane.refinement import Solution, Spot
from photofem.fem.plane.space import Space, count_unknowns
from photofem.fem.problem import Problem
from photofem.fem.threads import one_thread
from photofem.geometry.meshing.division import SMALLEST_ELEMENT
from photofem.geometry.meshing.mesh import Mesh, mesh_outline
from photofem.geometry.meshing.sizing import Refinement

History = Callable[[ContactModel], tuple[LoadStep, Estimates]]
"""Takes a model through its loads. Returns the step to show and to mesh for, and the estimates."""

_GROWTH = 0.75  # gentler than usual, to suit the lower orders
_SCOUTS = 5  # the most solves that look for the borders before the first true one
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
        with one_thread():
            refiner = _Refiner(assembly, history, grading, accuracy)
            quantities, (model, last), steps = converge(refiner, accuracy)
    except ContactNotConvergedError as error:
        return unsolved(error, assembly.bodies)
    return ContactSolution(quantities, model.fields(last), steps, tuple(model.tractions(last)))


def unsolved(error: ContactNotConvergedError, bodies: Sequence[Problem]) -> ContactSolution:
    """Return the one quantity `contact`, which says that no consistent state was found."""
    failure = Quantity(None, None, "", "unconverged", f"{error} The bodies are shown unloaded.")
    return ContactSolution({"contact": failure}, tuple(map(_unloaded, bodies)), ())


def _unloaded(body: Problem) -> Field:
    space = Space(mesh_outline(body.outline), _SCOUT_ORDER)
    return Field(space, body.elasticity, np.zeros_like(space.nodes))


class _Refiner:
    """The current meshes of the bodies, and the sizes that made them."""

    orders, most_meshes = (3, 4, 5), 4  # the borders, not the order, limit the accuracy

    def __init__(
        self, assembly: Assembly, history: History, grading: Grading, accuracy: Accuracy
    ) -> None:
        self.assembly, self.history = assembly, history
        self.grading, self.accuracy = grading, accuracy
        self._scale, self._fineness = 1.0, min(1.25 * max(accuracy.tolerance, 0.001), 0.02)
        self._meshes = self._scout(self._scale, self._fineness)

    def solve(self, order: int) -> tuple[tuple[ContactModel, LoadStep], int, Estimates]:
        model = ContactModel(self.assembly, self._meshes, order)
        step, estimates = self.history(model)
        return (model, step), model.unknowns, estimates

    def refine(self, last: tuple[ContactModel, LoadStep], misses: Sequence[Miss]) -> bool:
        (model, step), worst = last, max(factor for _, factor in misses)
        self._scale *= 0.7
        self._fineness = max(self._fineness / np.clip(1.5 * worst, 2, 8), _FINEST_BORDER)
        self._meshes = self._mesh(model.tractions(step), self._scale, self._fineness)
        return self._affordable(self._meshes)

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
            # Knots that are closer than the larger body can follow make the pressure oscillate.
            bodies = (self.assembly.bodies[body] for body, _ in contact.surfaces)
            least = SMALLEST_ELEMENT * max(body.outline.size for body in bodies)
            for zone in self.grading.zones(found):
                for border in (border for border in zone if border.spacing):
                    size = max(fineness * _length(zone), border.spacing / 20, least)
                    for side, (body, _) in enumerate(contact.surfaces):
                        spots[body].append((found.point_at(border.position, side), size))
        return [
            mesh_outline(body.outline, Refinement(scale, tuple(own), _GROWTH), body.points)
            for body, own in zip(self.assembly.bodies, spots, strict=True)
        ]

    def _affordable(self, meshes: Sequence[Mesh]) -> bool:
        """Say whether the highest order keeps within the limits of unknowns and of knots."""
        sides = sum(
            len(chain.vertices)
            for body, name in (contact.first for contact in self.assembly.contacts)
            for chain in meshes[body].chains
            if chain.edge.is_named(name)
        )
        unknowns = sum(count_unknowns(mesh, self.orders[-1]) for mesh in meshes)
        return unknowns <= self.accuracy.max_unknowns and self.orders[-1] * sides <= CONTACT_KNOTS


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
