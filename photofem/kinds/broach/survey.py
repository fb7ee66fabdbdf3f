"""Each tooth's worst stress over a stroke, from one factorisation on each mesh at each order.

On a held guide the problem is linear, so the field at any stage of the stroke is the sum of the
fields of the teeth that cut then; `lifting.py` has the guide that only pushes. The stages are first
compared along the edges, which is cheap. Each edge is then read in full at its worst stage.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Bools, Floats, Point
from photofem.fem.contact.seated.parts import seats_of
from photofem.fem.convergence import Accuracy
from photofem.fem.estimate import Estimate, Estimates, prefixed
from photofem.fem.peaks.edges import find_peak
from photofem.fem.plane.assembly import edge_tractions, nodal_forces
from photofem.fem.plane.element import lobatto, side_shapes
from photofem.fem.plane.field import EdgeLoading, Field
from photofem.fem.plane.refinement import Solution
from photofem.fem.plane.space import Space
from photofem.fem.plane.system import System
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity
from photofem.fem.solid.field import SolidField
from photofem.fem.solid.refinement import converge_body
from photofem.fem.solid.system import SolidSystem
from photofem.fem.solid.thickness import in_plane_stress
from photofem.fem.stress import Stress, compression, tension
from photofem.geometry.curves import norm
from photofem.geometry.meshing.mesh import Mesh
from photofem.kinds.broach.lifting import Lifting, guide_mesher
from photofem.kinds.broach.quantities import Teeth

_SAMPLED_ORDER = 10
_STEPS = np.linspace(0, 1, 49)
_RIVAL = 0.7  # of a fillet's peak: a lower one cannot be less safe, whatever its gradient
_CLOSE = 0.97  # of a peak: a stage that stays below it is not solved again on that mesh
ROUGHEST = 0.1
"""At this tolerance, the worst of a lifting tool's like teeth is found at one order less."""
_AT_FOOT = 0.1  # of the length of a rake face or a back
_AT_JOINT = 0.12  # of its radius: the size of the elements where a fillet meets the floor

BACKS = "backs.peak_compression"
Place = tuple[str, int]
"""An edge: "fillet", "rake" or "back", and its tooth, counted from 0."""


@dataclass(frozen=True)
class Surveyed:
    """The quantities of each edge, and the teeth that cut when it is worst.

    Each fillet's peak tension and each back's peak compression are from the comparison of stages.
    """

    solution: Solution
    stages: dict[Place, range]
    fillet_peaks: Floats
    back_peaks: Floats


def survey(
    teeth: Teeth, stages: Sequence[range], accuracy: Accuracy, *, every_tooth: bool
) -> Surveyed:
    """Solve a tool whose `teeth` all carry their cutting force, for some `stages` of its stroke.

    Without `every_tooth`, only the most stressed of like edges is read, and no compression.
    The solution has the field of the stage with the highest peak.
    """
    rough = bool(seats_of(teeth.problem)) and not every_tooth and accuracy.tolerance >= ROUGHEST
    stroke = _Stroke(teeth, stages, every_tooth, rough)
    # Under a heavy pull the peak is near the floor, whose change of curvature slows convergence.
    radii = enumerate(teeth.part.fillet_radii)
    spots = [(teeth.foot("fillet", tooth)[0], _AT_JOINT * radius) for tooth, radius in radii]
    mesher = None
    if seats_of(teeth.problem):
        mesher = guide_mesher(teeth.problem, teeth.part.body_height, accuracy.tolerance)
        # The last tooth has no pull behind it, so its peak is higher up. Alone, it would cost the
        # whole tool a second mesh.
        (x, y), radius = teeth.part.fillet(teeth.part.teeth - 1)[0], teeth.part.fillet_radii[-1]
        spots = [] if rough else [*spots, ((x + 0.7 * radius, y - 0.7 * radius), 0.2 * radius)]
    solution = converge_body(teeth.problem, stroke.measure, accuracy, mesher, stroke.solve, spots)
    return stroke.surveyed(solution)


def name_of(place: Place) -> str:
    """Return an edge's name in the outline."""
    return f"{place[0]}{place[1] + 1}"


class _Superposed:
    """The field of each tooth's force alone, on one mesh at one order."""

    def __init__(
        self, problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...]
    ) -> None:
        space, law = Space(mesh, order), in_plane_stress(problem).elasticity
        system = System(space, law, problem.supports)
        unheld = space.on_boundary & ~space.on(("shank", "base"))
        self._alone = [
            Field(
                space,
                law,
                system.solve(nodal_forces(space, law, [load])),
                EdgeLoading(edge_tractions(space, law, [load]), unheld),
                singularities,
            )
            for load in problem.edge_loads
        ]
        if problem.elasticity.state == "solid":
            self._alone = list(map(SolidSystem(problem, space).thickened, self._alone))

    def fields(self, stages: Sequence[range]) -> Iterator[Field]:
        for stage in stages:
            fields = self._alone[stage.start : stage.stop]
            loadings = [field.loading for field in fields if field.loading is not None]
            tractions = np.sum([loading.tractions for loading in loadings], axis=0)
            summed = replace(
                fields[0],
                displacement=np.sum([field.displacement for field in fields], axis=0),
                loading=replace(loadings[0], tractions=tractions),
            )
            if solids := [field for field in fields if isinstance(field, SolidField)]:
                amplitudes = np.sum([solid.amplitudes for solid in solids], axis=0)
                summed = SolidField.of(summed, solids[0].terms, amplitudes, solids[0].supports)
            yield summed

    def stresses(
        self, stages: Sequence[range], names: tuple[str, ...], s: Floats
    ) -> Callable[[Bools], Floats]:
        # A copy of each field keeps what sampling it needs from staying in memory.
        sampled = [replace(field).along(names, s)[1] for field in self._alone]
        running = np.cumsum([samples.stress.components for samples in sampled], axis=0)
        running = np.concatenate([0 * running[:1], running])
        starts, stops = np.array([(stage.start, stage.stop) for stage in stages]).T
        return lambda sides: running[:, sides][stops] - running[:, sides][starts]


class _Stroke:
    """Solves and reads every stage, on the latest mesh at the latest order."""

    def __init__(
        self, teeth: Teeth, stages: Sequence[range], every_tooth: bool, rough: bool
    ) -> None:
        self._rough, self._all_stages = rough, stages
        self._teeth, self._stages, self._every_tooth = teeth, stages, every_tooth
        self._solved: _Superposed | Lifting | None = None
        self._records: dict[bytes, Surveyed] = {}

    def solve(
        self, problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...]
    ) -> Field:
        if seats_of(problem):
            before = self._solved if isinstance(self._solved, Lifting) else None
            order -= self._rough
            if before is not None and before.space.mesh is not mesh:
                self._stages = self._all_stages
            self._solved = Lifting(problem, mesh, order, singularities, self._stages, before)
        else:
            self._solved = _Superposed(problem, mesh, order, singularities)
        return next(self._solved.fields([max(self._stages, key=len)]))

    def surveyed(self, solution: Solution) -> Surveyed:
        """Return a solution with what was noted on its mesh."""
        noted = self._records[solution.fields[0].space.mesh.points.tobytes()]
        return replace(noted, solution=replace(solution, fields=noted.solution.fields))

    def measure(self, field: Field) -> Estimates:
        assert self._solved is not None
        peaks, own, backs = self._compare(field)
        # Every order on one mesh must read the same edges at the same stages.
        key = field.space.mesh.points.tobytes()
        chosen = self._records[key].stages if key in self._records else self._choose(peaks, own)
        estimates: Estimates = {}
        stages, highest = list(dict.fromkeys(chosen.values())), (-np.inf, field)
        for stage, at_stage in zip(stages, self._solved.fields(stages), strict=True):
            teeth = replace(self._teeth, cutting=self._teeth.cutting.only(stage))
            for place in (place for place, worst in chosen.items() if worst == stage):
                found = teeth.peak(at_stage, *place)
                # At this order another stage, or an edge that is not read, may be a little worse.
                rivals = [place] if self._every_tooth else self._like(place, peaks)
                excess = max(peaks[rival].max() for rival in rivals)
                excess -= peaks[place][self._stages.index(stage)]
                peak = found["peak_stress"]
                found["peak_stress"] = replace(peak, floor=peak.floor + float(excess))
                estimates |= prefixed(name_of(place), found)
                if peak.value > highest[0]:
                    highest = peak.value, at_stage
        if self._every_tooth:
            estimates[BACKS] = self._compression(backs)
        fillets = np.array([peaks["fillet", i].max() for i in range(len(backs))])
        worst = Solution({}, (highest[1],), ())
        self._records[key] = Surveyed(worst, chosen, fillets, backs.max(axis=1))
        if isinstance(self._solved, Lifting):
            self._stages = self._contenders(peaks, backs, chosen)
        return estimates

    def _contenders(
        self, peaks: dict[Place, Floats], backs: Floats, chosen: dict[Place, range]
    ) -> list[range]:
        """Return the stages that a better solve could find to be the worst of some edge."""
        close = (
            backs.max(axis=0) >= backs.max() - (1 - _CLOSE) * abs(backs.max())
        ) & self._every_tooth
        for place in chosen:
            rivals = [place] if self._every_tooth else self._like(place, peaks)
            values = np.max([peaks[rival] for rival in rivals], axis=0)
            close |= values >= values.max() - (1 - _CLOSE) * abs(values.max())
        read = set(chosen.values())
        return [s for s, keep in zip(self._stages, close, strict=True) if keep or s in read]

    def _compression(self, backs: Floats) -> Estimate:
        """Read the most compressed back. It is seldom the weak point, so its tolerance is wide."""
        assert self._solved is not None
        tooth, stage = np.unravel_index(np.argmax(backs), backs.shape)
        field = next(self._solved.fields([self._stages[int(stage)]]))
        return find_peak(field, name_of(("back", int(tooth))), compression).stress.passive()

    def _compare(self, field: Field) -> tuple[dict[Place, Floats], set[Place], Floats]:
        """Return each edge's peak at each stage, and the edges that peak away from a fillet.

        The last is the peak compression on each back at each stage.
        """
        assert self._solved is not None
        nodes, spread = lobatto(_SAMPLED_ORDER), side_shapes(_SAMPLED_ORDER, _STEPS)[0]
        space, teeth = field.space, self._teeth
        places = [(e, i) for i in range(teeth.part.teeth) for e in ("fillet", "rake", "back")]
        names = tuple(map(name_of, places))
        points, named = field.along(names, nodes)[1].points, space.on(names)
        stresses = self._solved.stresses(self._stages, names, nodes)
        peaks, own, backs = {}, set(), []
        for place in places:
            sides = space.on(name_of(place))[named]
            stress = Stress(spread @ stresses(sides))
            if place[0] == "back":
                backs.append(compression(stress).max(axis=(1, 2)))
            foot, length = teeth.foot(*place)
            gaps = _gaps(spread @ points[sides], foot)
            if not (gaps <= length).any():
                continue
            values = tension(stress).reshape(len(self._stages), -1)
            values = np.where(gaps <= length, values, -np.inf)
            peaks[place] = values.max(axis=1)
            if gaps[np.argmax(values.max(axis=0))] > _AT_FOOT * min(length, gaps.max()):
                own.add(place)
        return peaks, own, np.array(backs)

    def _choose(self, peaks: dict[Place, Floats], own: set[Place]) -> dict[Place, range]:
        """Return the edges to read, each with the stage at which it is stressed most."""
        places = []
        for edge, tooth in peaks:
            beside = peaks[
                "fillet", min(tooth + (edge == "back"), self._teeth.part.teeth - 1)
            ].max()
            share = _RIVAL if (edge, tooth) in own else 1.0
            if edge == "fillet" or peaks[edge, tooth].max() > share * beside:
                places.append((edge, tooth))
        if not self._every_tooth:
            highest = (max(self._like(p, peaks), key=lambda q: peaks[q].max()) for p in places)
            places = list(dict.fromkeys(highest))
        return {place: self._stages[int(np.argmax(peaks[place]))] for place in places}

    def _like(self, place: Place, peaks: dict[Place, Floats]) -> list[Place]:
        """Return the edges of the same shape and load. No tooth shields the first one."""
        radii, forces = self._teeth.part.fillet_radii, self._teeth.cutting.forces

        # A lifting tool is bent most near the shank, so the second may be unlike the highest too.
        own = 2 if isinstance(self._solved, Lifting) else 1

        def form(edge: str, tooth: int) -> object:
            return edge, min(tooth, own), radii[tooth], forces[tooth]

        return [other for other in peaks if form(*other) == form(*place)]


def _gaps(points: Floats, point: Point) -> Floats:
    return norm(points - point).ravel()
