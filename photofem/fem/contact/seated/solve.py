"""One solve of a body with seats and pins, on a given mesh."""

from dataclasses import replace

import numpy as np

from photofem.core.arrays import Floats, Ints
from photofem.core.errors import InputError, listed
from photofem.core.limits import SEATED_KNOTS
from photofem.fem.contact.active_set import OPEN, State
from photofem.fem.contact.body import CondensedBody
from photofem.fem.contact.condensed import Body, CondensedBodies, LoadStep, separate_modes
from photofem.fem.contact.seated.balance import check_held, resisted
from photofem.fem.contact.seated.ends import as_pressed
from photofem.fem.contact.seated.faces import Face, Knots, faces_of
from photofem.fem.contact.seated.field import SeatedField
from photofem.fem.contact.seated.parts import Pin, contacts_of, pins_of, seats_of, without_contact
from photofem.fem.contact.seated.pin_body import pin_body
from photofem.fem.contact.seated.touch import PressedFace
from photofem.fem.plane.assembly import inertia, nodal_forces
from photofem.fem.plane.restraint import Restraint
from photofem.fem.plane.statics import REDUNDANT, field_of
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity
from photofem.geometry.curves import as_point, norm, unit
from photofem.geometry.meshing.mesh import Mesh

_STEPS_A_SIDE = (
    0.75  # load steps for each element side of a pin at order 6; each order less halves it
)


def solve_seated(
    problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...] = ()
) -> SeatedField:
    """Return the field at one order, once all loads have risen together from nothing."""
    model = _Model(problem, mesh, order)
    step = None
    for load in model.history():
        step = model.step(step, load)
    assert step is not None
    return model.field(step, singularities)


class _Model(CondensedBodies):
    """The part is the first body, and its pins follow."""

    def __init__(self, problem: Problem, mesh: Mesh, order: int) -> None:
        self._problem, law = problem, problem.elasticity
        self._body = body = CondensedBody(
            without_contact(problem), mesh, order, graded_corners=True
        )
        space = body.space
        self._faces = [face for part in contacts_of(problem) for face in faces_of(space, part)]
        self._knots = knots = Knots(space, self._faces, body.supported)
        count = len(knots.nodes)
        if count > SEATED_KNOTS:
            raise InputError(
                f"the pins and contact supports need {count:,} points; the limit is "
                f"{SEATED_KNOTS:,}. Use bearing loads or plain supports for some of them."
            )
        self._stuck = Restraint(space, problem.supports, axisymmetric=False)
        self._loads = body.loads + nodal_forces(space, law, pins_of(problem))
        self._stuck.check_balance(self._loads)
        # As in a linear solve, inertia takes what is left of the loads on a motion that is free.
        self._weights = neutral = self._stuck.free_motions
        if len(neutral):
            masses = inertia(space, law, neutral)
            mixing = np.linalg.inv(np.einsum("mni,kni->mk", masses, neutral))
            self._weights = np.tensordot(mixing, masses, 1)
            relief = np.tensordot(np.tensordot(neutral, self._loads, 2), self._weights, 1)
            body.loads, self._loads = body.loads - relief, self._loads - relief

        bodies: list[Body] = [body]
        motions = [knots.motions(np.arange(count), knots.nodes, len(space.nodes))]
        modes, gap = [resisted(body.free_motions, neutral)], np.zeros(count)
        on_seat = np.ones(count, dtype=bool)
        for face, own in zip(self._faces, knots.of_face, strict=True):
            if isinstance(pin := face.part, Pin):
                rim = np.unique(own[own >= 0])
                other, nodes, free = pin_body(pin, space, law, face.sides, knots.points[rim])
                bodies.append(other)
                motions.append(-knots.motions(rim, nodes, len(other.loads)))
                modes.append(free)
                gap[rim], on_seat[rim] = pin.gap(-knots.normals[rim]), False
        if len(loose := modes[0].reshape(len(modes[0]), space.nodes.size)):
            size = float(np.abs(loose).max() * norm(self._loads).sum())
            moved = (motions[0] @ loose.T)[np.tile(on_seat, 2)]
            check_held(
                moved, knots.friction[on_seat], loose @ self._loads.ravel(), size, self._names
            )
        super().__init__(bodies, motions, separate_modes(modes), gap, knots.friction)
        self._under_load -= motions[0] @ self._seat_shifts().ravel() * np.tile(on_seat, 2)

    def _seat_shifts(self) -> Floats:
        """Return how far the seat under each node is moved."""
        nodes = self._body.space.nodes
        shifts = np.zeros_like(nodes)
        for face in self._faces:
            if isinstance(seat := face.part, Pin):
                continue
            if seat.displacement is not None:
                shifts[face.nodes] = seat.displacement(nodes[face.nodes])
            if any(seat.drag):  # further than any part of the body can follow
                shifts[face.nodes] = self._body.space.mesh.extent * unit(np.array(seat.drag))
        return shifts

    @property
    def _names(self) -> str:
        return listed([seat.name for seat in seats_of(self._problem)], 4)

    def history(self) -> list[float]:
        """Return the factors on the loads, step by step.

        With no gap the zones keep their size as the loads rise, and without friction nothing is
        remembered, so one step is exact. Otherwise the steps shrink with the mesh and the order,
        which puts their error in the bound. A zone grows as the root of its load.
        """
        pins = [f for f in self._faces if isinstance(f.part, Pin) and f.part.clearance]
        if not pins or not self._knots.friction.any():
            return [1.0]
        sides, order = max(len(face.sides) for face in pins), self._body.space.order
        steps = max(2, round(_STEPS_A_SIDE * sides * 2.0 ** (order - 6)))
        return [(step / steps) ** 2 for step in range(1, steps + 1)]

    def field(self, step: LoadStep, singularities: tuple[Singularity, ...]) -> SeatedField:
        """Return the part's field."""
        body, neutral = self._body, self._stuck.free_motions
        displacement, forces = self.displacement_of(0, step), self.forces_on(0, step)
        displacement -= np.tensordot(np.tensordot(self._weights, displacement, 2), neutral, 1)
        pairs = list(zip(self._faces, self._knots.of_face, strict=True))
        faces = tuple(self._pressed(face, knots, step.state).opened() for face, knots in pairs)
        residual = body.residual(displacement, forces)
        singularities = as_pressed(self._problem, singularities, faces)
        plain = field_of(
            body.problem, body.space, body.supported, displacement, forces, residual, singularities
        )
        assert plain.loading is not None
        for pressed in faces:
            plain.loading.tractions[pressed.face.sides] += pressed.vectors
        reactions = plain.reactions | {seat.name: (0.0, 0.0) for seat in seats_of(self._problem)}
        for face, knots in pairs:
            if not isinstance(face.part, Pin):
                force = self._force_on(face, knots, step.state) + reactions[face.part.name]
                reactions[face.part.name] = as_point(force)
        noticeable = 1e-4 * float(norm(forces).sum() + norm(residual).sum())
        # A seat shares the load with a held point as any other support would.
        shared = self._stuck.points_are_redundant(residual, noticeable)
        plain = replace(
            plain,
            reactions={s.name: reactions[s.name] for s in self._problem.supports},
            stress_doubt=plain.stress_doubt or REDUNDANT * shared,
        )
        return SeatedField.of(plain, faces)

    def _force_on(self, face: Face, knots: Ints, state: State) -> Floats:
        """Return the total force on a face. Two faces share that of a knot between them."""
        own, count = knots[knots >= 0], len(self._knots.nodes)
        shares = face.lengths[knots >= 0] / self._knots.lengths[own]
        weights = np.tile(np.bincount(own, shares, count), 2)
        forces = self._parts[0][1].T @ (weights * state.forces)
        total: Floats = forces.reshape(-1, 2).sum(axis=0)
        return total

    def _pressed(self, face: Face, knots: Ints, state: State) -> PressedFace:
        """Read a face. An end that has no knot, or no friction, is taken from the next node."""
        knots, rubbing = knots.copy(), knots.copy()
        for end, beside in ((0, 1), (-1, -2)):
            knots[:, end] = np.where(knots[:, end] < 0, knots[:, beside], knots[:, end])
            locked = self._knots.locked[knots[:, end]]
            rubbing[:, end] = np.where(locked, knots[:, beside], knots[:, end])
        thickness = self._problem.elasticity.thickness
        pressure, shear = state.forces.reshape(2, -1) / (self._knots.lengths * thickness)
        status = np.where(state.status[knots] == OPEN, OPEN, state.status[rubbing])
        points = self._body.space.nodes[face.nodes]
        return PressedFace(face, points, pressure[knots], shear[knots], state.motion[knots], status)
