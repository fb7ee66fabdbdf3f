"""Supports as conditions on nodes, and the rigid motions that they leave free."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg.lapack import dgeqp3

from photofem.core.arrays import Bools, Floats
from photofem.core.errors import InputError, show_point
from photofem.fem.plane.elimination import Freedom
from photofem.fem.plane.space import Space
from photofem.fem.problem import Support
from photofem.fem.singularities import PARALLEL
from photofem.geometry.curves import cross, dot, norm, right_of


class Restraint:
    """At most two conditions `direction · u = value` on each node.

    Each node gets a frame of two displacement directions (`frames`, as columns), of which the
    first `held[node]` are prescribed. `test_frames` are their partners for forces: they differ
    only where friction tilts a reaction. `start` is a displacement that meets every condition.
    """

    def __init__(self, space: Space, supports: Sequence[Support], *, axisymmetric: bool) -> None:
        self.supports = supports
        self._space, self._points = space, space.nodes[: space.outer_nodes]
        count = len(self._points)
        # Edges come first, so that a point on a held edge takes no share of that edge's reaction.
        order = sorted(range(len(supports)), key=lambda index: supports[index].at is not None)
        rows = [row for index in order for row in _conditions(space, supports[index], index)]
        if axisymmetric:
            axis = np.flatnonzero(np.abs(self._points[:, 0]) < 1e-9 * self._points[:, 0].max())
            rows.insert(0, np.array([[node, -1, 1, 0, 1, 0, 0] for node in axis]).reshape(-1, 7))
        table = _independent(np.concatenate([np.empty((0, 7)), *rows]))
        self._nodes, self._owners = table[:, :2].astype(int).T
        self._directions, self._pushes = table[:, 2:4], table[:, 4:6]
        self.held = np.bincount(self._nodes, minlength=count)
        self._slots = np.arange(len(table)) - self._nodes.searchsorted(self._nodes)
        self.frames = self._dual_frames(self._directions)
        drags = any(any(support.drag) for support in supports)
        self.test_frames = self._dual_frames(self._pushes) if drags else self.frames
        self.start: Floats = np.zeros((count, 2))
        np.add.at(self.start, self._nodes, self.frames[self._nodes, :, self._slots] * table[:, 6:])
        self._axisymmetric = axisymmetric
        self._at_points = np.array([False, *(s.at is not None for s in supports)])[self._owners + 1]
        self.free_motions = self._left_free(np.ones(len(table), dtype=bool))
        """(motions, nodes, 2): the rigid motions that no support resists, orthonormal."""

    def _dual_frames(self, directions: Floats) -> Floats:
        rows = np.eye(2)[None].repeat(len(self.held), axis=0)
        rows[self._nodes, 1] = right_of(directions)
        rows[self._nodes, self._slots] = directions
        rows[self._nodes] = np.linalg.inv(rows[self._nodes])
        return rows

    def _left_free(self, conditions: Bools) -> Floats:
        """Return the mixes of two slides and a turn that some of the conditions do not resist."""
        nodes, directions = self._space.nodes, self._directions[conditions]
        places = nodes.view(complex)[:, 0]  # each as x + iy
        turning = 1j * (places - places.sum() / len(places))
        turning *= math.sqrt(len(places) / np.vdot(turning, turning).real)
        turn = turning[:, None].view(float)
        resisted = np.zeros((len(directions) + 3, 3))
        resisted[3:, :2] = directions
        resisted[3:, 2] = dot(turn[self._nodes[conditions]], directions)
        if self._axisymmetric:  # a body of revolution can only slide along its axis
            resisted[:, ::2], resisted[0, 0], resisted[2, 2] = 0, 1, 1
        _, strengths, mixes = np.linalg.svd(resisted, full_matrices=False)
        mixes = mixes[strengths < 1e-8, None] / math.sqrt(len(nodes))
        free: Floats = mixes[..., :2] + mixes[..., 2:] * turn
        return free

    def freedom(self, *, may_float: bool = True) -> Freedom:
        """Return the free directions. If the body `may_float`, one is held for each free motion."""
        free = np.arange(2) >= self.held[:, None]
        if may_float and (count := len(self.free_motions)):
            # Of the vertices' directions, hold those that the motions move most (pivoted QR).
            vertices = slice(len(self._space.mesh.points))
            framed = (self.free_motions[:, vertices, None] @ self.frames[vertices])[:, :, 0]
            framed = (framed * free[vertices]).reshape(count, -1)
            pivots = dgeqp3(framed, lwork=3 * framed.size + 1)[1] - 1  # LAPACK counts from 1
            free.flat[pivots[:count]] = False
        nodes = (~(free[:, 0] & free[:, 1])).nonzero()[0]
        kept = free[nodes, None]
        return Freedom(nodes, self.frames[nodes] * kept, self.test_frames[nodes] * kept)

    def reactions(self, residual: Floats) -> list[Floats]:
        """Share the forces that hold the nodes among the supports: (nodes, 2) for each."""
        forces = self._reaction_sizes(residual)[:, None] * self._pushes
        return [forces[self._owners == index] for index in range(len(self.supports))]

    def _reaction_sizes(self, residual: Floats) -> Floats:
        return dot(self.test_frames[self._nodes, :, self._slots], residual[self._nodes])

    def points_are_redundant(self, residual: Floats, noticeable: float) -> bool:
        """Say whether held points carry forces that statics alone does not fix."""
        if not self._at_points.any():
            return False
        loaded = self._at_points & (np.abs(self._reaction_sizes(residual)) > noticeable)
        removed = len(self._left_free(~self._at_points)) - len(
            self._left_free(~self._at_points | loaded)
        )
        return int(loaded.sum()) > removed

    def check_balance(self, forces: Floats) -> None:
        """Raise `InputError`, naming the motion, if the loads drive one that nothing resists."""
        if not len(self.free_motions):
            return
        drive = np.tensordot(self.free_motions, forces, 2)
        if np.linalg.norm(drive) * math.sqrt(len(forces)) <= 1e-5 * norm(forces).sum():
            return
        raise InputError(
            "supports: the loads do not balance, and the body is free to "
            f"{self._name_motion(forces)}. Add a support that stops this, or balance the loads."
        )

    def _name_motion(self, forces: Floats) -> str:
        total = forces.sum(axis=0)
        slides = [
            f"move along {name} (net force {total @ direction:.4g} N)"
            for name, direction in self._free_slides()
            if abs(total @ direction) > 5e-6 * norm(forces).sum()
        ]
        if slides:
            return " and to ".join(slides)
        motion = np.tensordot(np.tensordot(self.free_motions, forces, 2), self.free_motions, 1)
        spokes = self._points - self._points.mean(axis=0)
        motion = motion[: len(spokes)]
        spin = cross(spokes, motion).sum() / dot(spokes, spokes).sum()
        pivot = self._points.mean(axis=0) - right_of(motion.mean(axis=0)) / spin
        pivot[np.abs(pivot) < 1e-9 * norm(spokes).max()] = 0
        return f"rotate about {show_point(pivot)}" if len(self.free_motions) == 1 else "rotate"

    def _free_slides(self) -> list[tuple[str, Floats]]:
        axes: list[tuple[str, Floats]] = [("x", np.eye(2)[0]), ("y", np.eye(2)[1])]
        axes = axes[self._axisymmetric :]
        if len(self._directions):
            slide = right_of(self._directions[0])
            axes = [pair for pair in axes if abs(cross(pair[1], slide)) < 1e-9]
            axes = axes or [(f"the direction {show_point(slide)}", slide)]
        return [pair for pair in axes if (np.abs(self._directions @ pair[1]) < 1e-8).all()]


def _conditions(space: Space, support: Support, owner: int) -> Iterator[Floats]:
    """Yield rows of: node, owner, fixed direction, direction of the reaction, value."""
    if support.at is None:
        sides = space.sides[space.on(support.on)]
        nodes = sides.nodes.ravel()
    else:
        nodes = np.array([space.vertex_at(support.at)])
    normals: Floats = np.zeros((len(nodes), 2))
    if support.fix == "normal" and support.at is None:
        normals = space.exact_normals(sides).reshape(-1, 2)
    for direction in support.directions(normals):
        rows = np.zeros((len(nodes), 7))
        rows[:, 0], rows[:, 1] = nodes, owner
        rows[:, 2:4], rows[:, 4:6] = direction, direction + support.drag
        if support.displacement is not None:
            rows[:, 6] = dot(direction, support.displacement(space.nodes[nodes]))
        yield rows


def _independent(table: Floats) -> Floats:
    """Keep each node's first condition, and its first in another direction; sorted by node."""
    table = table[table[:, 0].argsort(kind="stable")]
    first = table[:, 0].searchsorted(table[:, 0])
    is_other = np.abs(cross(table[first, 2:4], table[:, 2:4])) > PARALLEL
    others = is_other.cumsum()
    is_kept = (first == np.arange(len(table))) | (is_other & (others - others[first] == 1))
    kept: Floats = table[is_kept]
    return kept
