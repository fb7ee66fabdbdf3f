"""Signorini's and Coulomb's conditions on a dense compliance, met exactly by an active set.

With the knots' forces F = (N, T) and the amplitudes u of the bodies' rigid modes,

    (gap, slip) = free + C·F + G·u          Gᵀ·F + applied = k·u
    gap ≥ 0,  N ≥ 0,  gap·N = 0             |T| ≤ f·N,  and T = -f·N·sign(Δslip) where it slips.

Given which knots are open, stuck or slipping, this is linear. The guess is corrected until it
breaks no inequality, which is a semi-smooth Newton method; no penalty enters the answer.
If the active set cycles, Lemke's method solves the same conditions as a linear complementarity
problem, and the iteration starts again from its solution.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from photofem.core.arrays import Floats, Ints
from photofem.core.errors import InputError
from photofem.fem.contact.pivoting import coulomb_forces

OPEN, STUCK, FORWARD, BACKWARD = 0, 2, 1, -1
"""The status of a knot. Those of a slipping one are the sign of its slip."""

_ROUND_OFF = 1e-11
# A very soft spring on each rigid mode, which keeps the matrix regular when a guess leaves a body
# loose. Iterative refinement takes its effect out of the answer.
_TETHER = 1e-13
_MAX_CORRECTIONS = 80


class ContactNotConvergedError(ArithmeticError):
    """No consistent set of open, stuck and slipping knots was found."""


class NoEquilibriumError(InputError):
    """The load is more than the contacts can hold."""


@dataclass(frozen=True)
class Interface:
    """Bodies condensed to m contact knots. Rows hold the m normal terms, then the m tangential."""

    compliance: Floats
    modes: Floats
    """The knots' motion in each rigid mode, (2m, modes)."""
    springs: Floats
    friction: Floats


@dataclass(frozen=True)
class Loading:
    """The loads at one instant."""

    free: Floats
    """The gaps and slips that there would be with no contact force and no rigid motion."""
    applied: Floats
    """The force on each rigid mode."""
    travel: Floats
    """The amplitude of each mode that is driven, and NaN for the others."""


@dataclass(frozen=True)
class State:
    """The contacts in equilibrium with a loading. It is all the history that friction needs."""

    forces: Floats
    motion: Floats
    amplitudes: Floats
    status: Ints
    greatest: Floats
    """The largest forces so far, which set the size of round-off once they are gone."""


def at_rest(interface: Interface, gap: Floats) -> State:
    """Return the state before any load."""
    free, still = np.r_[gap, np.zeros_like(gap)], np.zeros_like(interface.springs)
    status = np.where(interface.friction > 0, STUCK, FORWARD)
    return State(np.zeros_like(free), free, still, status, np.zeros_like(free))


def advance(interface: Interface, before: State, loading: Loading) -> State:
    """Take one step of the load history. Each knot is taken to slip one way only within it."""
    step = _Step(interface, before, loading)
    for guess in step.guesses():
        if (after := step.settle(guess) or step.settle(guess, gently=True)) is not None:
            return after
    raise ContactNotConvergedError(
        "the contact did not converge: no pattern of open, stuck and slipping zones was found "
        "to fit the load."
    )


class _Step:
    """The search for the state at the end of one step."""

    def __init__(self, interface: Interface, before: State, loading: Loading) -> None:
        self.interface, self.before, self.loading = interface, before, loading
        self.count = len(interface.friction)
        self.loose = np.isnan(loading.travel)
        # Force times this, or motion over it, is the root of an energy: all knots weigh alike.
        own = np.diag(interface.compliance)[: self.count]
        # A knot at a pinned vertex has no compliance, and would outweigh all the others.
        self.scale = np.sqrt(np.where(own > 1e-12 * own.max(), own, own.mean()))
        reach = np.linalg.norm(interface.modes / np.tile(self.scale, 2)[:, None], axis=0)
        self.mode_scale = np.where(reach > 0, reach, 1)[self.loose]

    def guesses(self) -> Iterator[Ints]:
        """Yield the last step's status, then Lemke's with the bodies on ever softer springs."""
        yield self.before.status
        interface, loading, loose = self.interface, self.loading, self.loose
        scale, modes = np.tile(self.scale, 2), interface.modes[:, loose]
        start = np.where(loose, self.before.amplitudes, loading.travel)
        earlier = np.r_[np.zeros(self.count), self.before.motion[self.count :]]
        unbalanced = (loading.applied - interface.springs * start)[loose]
        for softness in (1e3, 1e5, 1e7, 1e9):
            give = modes / (interface.springs[loose] + self.mode_scale**2 / softness)
            free = loading.free - earlier + interface.modes @ start + give @ unbalanced
            compliance = (interface.compliance + give @ modes.T) / np.outer(scale, scale)
            found = coulomb_forces(compliance, free / scale, interface.friction)
            if found is not None:
                normal, shear = found
                limit = interface.friction * normal
                sliding = np.where((shear > 0) & (limit > 0), BACKWARD, FORWARD)
                held = np.abs(shear) < (1 - 1e-7) * limit
                yield np.select([normal <= 0, held], [OPEN, STUCK], sliding)

    def settle(self, status: Ints, *, gently: bool = False) -> State | None:
        """Correct a guess until it fits. Return None if the active set cycles.

        With `gently`, a body that is loose lands only on the first knot in its way.
        """
        seen: set[bytes] = set()
        while status.tobytes() not in seen and len(seen) < _MAX_CORRECTIONS:
            seen.add(status.tobytes())
            state = self._solve_guess(status)
            status = self._correct(state)
            if np.array_equal(status, state.status):
                return self._accept(state)
            if gently and not self._balances(state):
                status = self._first_landing(state, status)
        return None

    def _first_landing(self, state: State, wanted: Ints) -> Ints:
        landing = np.flatnonzero((state.status == OPEN) & (wanted != OPEN))
        run = (self.interface.modes @ (state.amplitudes - self.before.amplitudes))[landing]
        if len(landing) and (run < 0).all():
            wanted = wanted.copy()
            wanted[np.delete(landing, np.argmax(state.motion[landing] / run))] = OPEN
        return wanted

    def _solve_guess(self, status: Ints) -> State:
        interface, count, loose = self.interface, self.count, self.loose
        compliance, modes = interface.compliance, interface.modes
        closed, stuck = np.flatnonzero(status != OPEN), np.flatnonzero(status == STUCK)
        rows = np.r_[closed, count + stuck]
        drag = -(interface.friction * np.where(status == STUCK, 0, status))[closed]
        amplitudes = np.where(loose, self.before.amplitudes, self.loading.travel)

        # Rows: the closed gaps, the stuck slips, then the balance of each loose mode.
        by_force = np.vstack([compliance[rows], modes[:, loose].T])
        by_unknown = by_force[:, rows]
        by_unknown[:, : len(closed)] += by_force[:, count + closed] * drag
        by_mode = np.vstack([modes[rows][:, loose], -np.diag(interface.springs[loose])])
        target = np.r_[np.zeros(len(closed)), self.before.motion[count + stuck]]
        right = np.r_[
            target - self.loading.free[rows] - modes[rows] @ amplitudes,
            (interface.springs * amplitudes - self.loading.applied)[loose],
        ]
        scale = np.r_[self.scale[rows % count], self.mode_scale]
        matrix = np.hstack([by_unknown, by_mode]) / np.outer(scale, scale)
        unknowns = _solve_tethered(matrix, right / scale, len(rows)) / scale

        forces = np.zeros(2 * count)
        forces[rows] = unknowns[: len(rows)]
        forces[count + closed] += drag * forces[closed]
        amplitudes[loose] += unknowns[len(rows) :]
        motion = self.loading.free + compliance @ forces + modes @ amplitudes
        return State(
            forces, motion, amplitudes, status, np.maximum(self.before.greatest, np.abs(forces))
        )

    def _correct(self, state: State) -> Ints:
        """Return the guess with a new status for each knot that breaks an inequality."""
        friction, status = self.interface.friction, state.status
        normal, shear = state.forces.reshape(2, -1) * self.scale
        gap = state.motion[: self.count] / self.scale
        slip = (state.motion - self.before.motion)[self.count :] / self.scale
        sliding = np.where(slip < 0, BACKWARD, FORWARD)
        landing = np.where(np.abs(slip) < -friction * gap, STUCK, sliding)
        is_open, is_stuck = status == OPEN, status == STUCK
        excess = np.abs(shear) - friction * normal
        noise = _ROUND_OFF * (state.greatest[: self.count] * self.scale).max()
        reversed_ = ~is_open & ~is_stuck & (friction > 0) & (status * slip < -noise)
        if reversed_.any() and not self._balances(state):
            # Friction drags a loose body back: it is stopped by the knot that had slipped least.
            reversed_ &= np.abs(slip) <= np.abs(slip[reversed_]).min()
        faults = [
            is_open & (gap < -noise),
            ~is_open & (normal < -noise),
            is_stuck & (excess > noise),
            reversed_,
        ]
        remedies: list[Ints | int] = [landing, OPEN, np.where(shear > 0, BACKWARD, FORWARD), STUCK]
        wanted: Ints = np.select(faults, remedies, status)
        wanted[(wanted == BACKWARD) & (friction == 0)] = FORWARD
        return wanted

    def _balances(self, state: State) -> bool:
        """Say whether every body is held by more than the tether."""
        modes, applied = self.interface.modes, self.loading.applied
        left = modes.T @ state.forces + applied - self.interface.springs * state.amplitudes
        carried = np.abs(modes.T) @ state.greatest
        size = ((carried + np.abs(applied))[self.loose] / self.mode_scale).max(initial=0)
        return bool(np.all(np.abs(left[self.loose]) / self.mode_scale <= 1e-8 * size))

    def _accept(self, state: State) -> State:
        if not self._balances(state):
            cause = (
                "pulls the bodies apart, and a contact cannot pull"
                if np.all(state.status == OPEN)
                else "is more than the contacts can hold: a body slides, tips or lifts off"
            )
            raise NoEquilibriumError(f"The load {cause}. Press the bodies together, or hold them.")
        forces = state.forces.copy()
        forces[: self.count] = np.maximum(forces[: self.count], 0)
        return replace(state, forces=forces)


def _solve_tethered(matrix: Floats, right: Floats, first_mode: int) -> Floats:
    """Solve a system that may leave rigid modes loose: those stay put, or run off with the load."""
    unknowns = np.zeros_like(right)
    if len(right):
        tether = _TETHER * (np.arange(len(right)) >= first_mode)
        factors = lu_factor(matrix - np.diag(tether), check_finite=False)
        for _ in range(4):
            unknowns += lu_solve(factors, right - matrix @ unknowns, check_finite=False)
    return unknowns
