"""A tool on a guide that only pushes, at every stage of its stroke, from one factorisation.

The tool slides on all of the guide, so friction is a fixed share of the pressure and has no
history. Each stage is then a small contact problem on one compliance of the tool's base.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from photofem.core.arrays import Bools, Floats
from photofem.fem.contact.active_set import FORWARD, OPEN, Interface, Loading, advance, at_rest
from photofem.fem.contact.body import CondensedBody
from photofem.fem.contact.seated.parts import seats_of, without_contact
from photofem.fem.plane.assembly import edge_tractions, nodal_forces
from photofem.fem.plane.element import side_shapes
from photofem.fem.plane.field import EdgeLoading, Field
from photofem.fem.plane.refinement import Mesher
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity
from photofem.geometry.curves import dot, right_of
from photofem.geometry.meshing.mesh import Mesh, mesh_outline
from photofem.geometry.meshing.sizing import Refinement

_BATCH = 16  # stages solved at a time, which bounds the memory
_CORRECTIONS = 200
_ON_GUIDE = 3.0  # of the body's height, times the cube root of the tolerance: the elements there
_AT_ENDS = 0.05  # of that size
_MOST_SIDES = 600  # along the guide, whose compliance is dense


def guide_mesher(problem: Problem, height: float, tolerance: float) -> Mesher:
    """Return a mesher for a tool whose body has a given `height`.

    The places where it lifts off pass along the whole guide, so all of that is refined with each
    mesh. A tool that tips bears on a short stretch at one end.
    """
    start, end = problem.outline.bounds[:, 0].tolist()

    def mesher(refinement: Refinement) -> Mesh:
        size = _ON_GUIDE * height * tolerance ** (1 / 3) * refinement.scale**2
        ends = [((x, 0.0), _AT_ENDS * size * refinement.scale**2) for x in (start, end)]
        size = max(size, (end - start) / _MOST_SIDES)
        spots = [((x, 0.0), size) for x in np.arange(start, end, size / 2).tolist()]
        graded = refinement.with_spots([*spots, *ends])
        return mesh_outline(problem.outline, graded, vertices=problem.points)

    return mesher


class Lifting:
    """The field at each of some `stages`, on one mesh at one order.

    `before` is the same tool at a lower order or on a coarser mesh. It supplies the first guesses.
    """

    def __init__(
        self,
        problem: Problem,
        mesh: Mesh,
        order: int,
        singularities: tuple[Singularity, ...],
        stages: Sequence[range],
        before: "Lifting | None",
    ) -> None:
        self._body = body = CondensedBody(
            without_contact(problem), mesh, order, graded_corners=True
        )
        self._law, self._singularities = problem.elasticity, singularities
        self.space = space = body.space
        loads, (guide,) = problem.edge_loads, seats_of(problem)
        self._tractions = edge_tractions(space, self._law, loads)
        self._loaded = np.array([space.on(load.on) for load in loads])
        teeth = [nodal_forces(space, self._law, [load])[: space.outer_nodes] for load in loads]
        on_teeth = sparse.vstack([sparse.csr_array(f.reshape(1, -1)) for f in teeth], format="csr")

        knots = np.unique(space.sides.nodes[space.on(guide.on)])
        knots = knots[np.argsort(space.nodes[knots, 0])]
        every = sparse.eye_array(2 * space.outer_nodes, format="csr")
        lifts, slides = every[2 * knots + 1], every[2 * knots]
        self._unit_forces = sparse.vstack([lifts + guide.drag[0] * slides, on_teeth], format="csr")
        self._x, count = space.nodes[knots, 0], len(knots)
        by_knot, by_tooth = np.split(
            body.outer.influence(lifts, self._unit_forces), [count], axis=1
        )
        down = np.array([forces[:, 1].sum() for forces in teeth])
        tips = np.array([space.nodes[space.sides.nodes[on], 0].mean() for on in self._loaded])

        self._forces: dict[range, Floats] = {}
        self._rise: dict[range, float] = {}
        for stage in stages:
            cuts = np.isin(np.arange(len(loads)), stage).astype(float)
            if before is not None and stage in before._forces:
                pressed = np.interp(self._x, before._x, before._forces[stage][: len(before._x)]) > 0
            else:
                pressed = np.isin(np.arange(count), np.abs(self._x - tips[stage, None]).argmin(1))
            pushes, self._rise[stage] = _settle(by_knot, by_tooth @ cuts, down @ cuts, pressed)
            self._forces[stage] = np.r_[pushes, cuts]

    def fields(self, stages: Sequence[range]) -> Iterator[Field]:
        """Yield the field of each stage."""
        unheld = self.space.on_boundary & ~self.space.on(("shank", "base"))
        for stage, outer in zip(stages, self._outer(stages), strict=True):
            tractions = self._tractions * self._loaded[stage].sum(axis=0)[:, None, None]
            yield Field(
                self.space,
                self._law,
                self._body.condensed.filled(outer) + np.array([0, self._rise[stage]]),
                EdgeLoading(tractions, unheld),
                self._singularities,
            )

    def stresses(
        self, stages: Sequence[range], names: tuple[str, ...], s: Floats
    ) -> Callable[[Bools], Floats]:
        """Return what gives the stress on some of the named sides: (stages, sides, len(s), 4).

        It is in the edge's own axes, and from the strain along it: right wherever the edge is free.
        """
        space = self.space
        sides, slopes = space.sides[space.on(names)], side_shapes(space.order, s)[1]
        _, normals, speed = space.side_frames(sides, s)
        lame, shear = self._law.lame(space.mesh)[:, sides.cells, None]
        stiffness = 4 * shear * (lame + shear) / (lame + 2 * shear) / speed
        weights = -right_of(normals) * stiffness[..., None]
        along = np.array([dot(slopes @ u[sides.nodes], weights) for u in self._outer(stages)])
        return lambda chosen: along[:, chosen, :, None] * np.array([1.0, 0, 0, 0])

    def _outer(self, stages: Sequence[range]) -> Iterator[Floats]:
        for start in range(0, len(stages), _BATCH):
            forces = np.array([self._forces[stage] for stage in stages[start : start + _BATCH]])
            yield from self._body.outer.under(
                (forces @ self._unit_forces).reshape(len(forces), -1, 2)
            )


def _settle(compliance: Floats, free: Floats, load: float, pressed: Bools) -> tuple[Floats, float]:
    """Return the knots' forces and the tool's rise, from a guess at which knots are `pressed`.

    The gaps are `free` + `compliance`·forces + rise, and the forces balance an upward `load`.
    With no sticking, a correction costs a fraction of the general solver's, which takes over if
    the active set cycles.
    """
    count, seen = len(free), set[bytes]()
    while pressed.any() and pressed.tobytes() not in seen and len(seen) < _CORRECTIONS:
        seen.add(pressed.tobytes())
        closed = np.flatnonzero(pressed)
        columns = compliance[:, closed]
        matrix = np.ones((len(closed) + 1, len(closed) + 1))
        matrix[:-1, :-1], matrix[-1, -1] = columns[closed], 0
        solved = np.linalg.solve(matrix, -np.append(free[closed], load))
        forces = np.zeros(count)
        forces[closed] = solved[:-1]
        wanted = np.where(pressed, forces >= 0, free + columns @ solved[:-1] + solved[-1] < 0)
        if np.array_equal(wanted, pressed):
            return forces, float(solved[-1])
        pressed = wanted
    rising = np.repeat([[1.0], [0.0]], count, axis=0)
    interface = Interface(np.pad(compliance, (0, count)), rising, np.zeros(1), np.zeros(count))
    guess = replace(at_rest(interface, np.zeros(count)), status=np.where(pressed, FORWARD, OPEN))
    loading = Loading(np.pad(free, (0, count)), np.array([load]), np.array([np.nan]))
    state = advance(interface, guess, loading)
    return state.forces[:count], float(state.amplitudes[0])
