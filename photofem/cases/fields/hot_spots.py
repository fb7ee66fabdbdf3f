"""The places where the stress peaks, for a case that names none."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import label

from photofem.cases.sections.probes import gradient_under, peak_measures
from photofem.core.arrays import Bools, Floats, Ints, Point
from photofem.fem.estimate import Estimate, Estimates, prefixed
from photofem.fem.plane.estimates import find_peak
from photofem.fem.plane.field import Field
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity
from photofem.geometry.curves import as_point, norm

_MOST = 6
_LOWEST = 0.3  # of the highest
_DIP = 0.03  # two peaks are apart if the stress between them falls by this share
_STAND_OFF = 0.05  # of a singular point's reach: its stress is read beyond this, to rank it
_OVERSHOOT = 3  # where a load ends, up to this many times its traction is only the load itself
_ALONG = np.linspace(0.02, 0.98, 17)  # where each side of an element is sampled


@dataclass(frozen=True)
class HotSpot:
    """The highest stress of one sign within `radius` of a point; or a `singular` point."""

    point: Point
    level: float
    compressive: bool
    radius: float = 0.0
    singular: Singularity | None = None

    def estimates(self, field: Field) -> Estimates:
        """Read the peak, where it is, and the gradient under a tension."""
        name = "peak_compression" if self.compressive else "peak_stress"
        if self.singular is not None:
            x, y = (Estimate(value, "mm", exact=True) for value in self.point)
            peak = Estimate(self.level, "MPa", at=self.point, singular=self.singular.advice)
            return {name: peak, "x": x, "y": y}
        measure = peak_measures(field)[self.compressive]
        found = find_peak(field, _every_name(field), measure, within=(self.point, self.radius))
        estimates = {
            name: found.stress,
            "x": found.derive(lambda place: place.point[0], "mm"),
            "y": found.derive(lambda place: place.point[1], "mm"),
        }
        if not self.compressive:
            estimates["relative_gradient"] = gradient_under(found, _every_name(field))
        return estimates


def spot_estimates(spots: Sequence[HotSpot], field: Field) -> Estimates:
    """Read the spots as `hotspot1`, `hotspot2` and so on."""
    each = (prefixed(f"hotspot{i}", spot.estimates(field)) for i, spot in enumerate(spots, start=1))
    return {name: estimate for estimates in each for name, estimate in estimates.items()}


def _every_name(field: Field) -> set[str]:
    return {chain.edge.names[0] for chain in field.space.mesh.chains}


def find_hot_spots(problem: Problem, field: Field) -> list[HotSpot]:
    """Return the highest peaks along the edges, in order.

    Nearly every model is singular where a support ends, which says little of the part. Such a
    point counts only if it outranks the rest, and so does the end of a load, where no mesh settles
    the stress. A loaded point counts only if there is nothing else.
    """
    edges = _Edges.of(field)
    smooth = edges.peaks()
    singular = [spot for s in field.singularities if (spot := edges.singular_spot(s))]
    imposed = [spot for spot in singular if _is_imposed(problem, spot.point)]
    forced = [spot for spot in imposed if spot.singular and spot.singular.exponent == 0]
    ends = {spot: traction for spot in smooth if (traction := _load_ending(problem, field, spot))}
    imposed += [spot for spot, traction in ends.items() if spot.level > _OVERSHOOT * traction]
    spots = [spot for spot in smooth if spot not in ends]
    spots += [spot for spot in singular if spot not in imposed]
    highest = max((spot.level for spot in spots), default=0.0)
    spots += [spot for spot in imposed if spot.level > highest and spot not in forced]
    spots = spots or smooth or forced
    lowest = _LOWEST * (highest or max((spot.level for spot in spots), default=0.0))
    # Equal peaks keep their order from one solve to the next: tension first, then by position.
    spots.sort(key=lambda s: (-float(f"{s.level:.3g}"), s.compressive, *np.round(s.point, 1)))
    return [spot for spot in spots if spot.level > lowest][:_MOST]


def _is_imposed(problem: Problem, point: Point) -> bool:
    """Say whether a support or a load, rather than the shape, makes a point singular."""
    corners = (c.point for c in problem.outline.corners if c.angle < math.pi + 1e-3)
    gap = 1e-6 * problem.outline.size
    return any(math.dist(point, other) < gap for other in (*problem.points, *corners)) and not any(
        math.dist(point, edge.curve.polyline[0]) < gap
        for edge in getattr(problem.outline, "interfaces", ())
    )


def _load_ending(problem: Problem, field: Field, spot: HotSpot) -> float:
    """Return the traction of a load that stops abruptly at a peak; 0 if none does.

    At a square corner the stress is continuous, and a peak there is real.
    """
    mesh = field.space.mesh
    size = mesh.sizes[np.argmin(norm(mesh.points[mesh.triangles].mean(axis=1) - spot.point))]
    for load in problem.edge_loads:
        lines = [edge.curve for edge in problem.outline.named(load.on)]
        area = sum(c.length * problem.elasticity.width(c.polyline[:, 0]).mean() for c in lines)
        traction = math.hypot(*load.traction) + abs(load.pressure) + math.hypot(*load.force) / area
        if any(
            corner.before.is_named(load.on) != corner.after.is_named(load.on)
            and abs(math.degrees(corner.angle) - 90) > 1
            and math.dist(corner.point, spot.point) < size / 2
            for corner in problem.outline.corners
        ):
            return traction
    return 0.0


@dataclass(frozen=True)
class _Edges:
    """The larger principal stress, by size, at points along every loop of a field."""

    points: Floats
    levels: Floats
    compressive: Bools
    loops: Ints
    singularities: tuple[Singularity, ...]

    @classmethod
    def of(cls, field: Field) -> "_Edges":
        sides, samples = field.along(_every_name(field), _ALONG)
        pull, push = (measure(samples.stress).ravel() for measure in peak_measures(field))
        loops, count, start = [], 0, None
        for first, last in sides.nodes[:, [0, -1]].tolist():
            start = first if start is None else start
            loops += [count] * len(_ALONG)
            if last == start:
                count, start = count + 1, None
        points, marked = (
            samples.points.reshape(-1, 2),
            [s for s in field.singularities if s.is_marked],
        )
        return cls(points, np.maximum(pull, push), push > pull, np.array(loops), tuple(marked))

    def _spot(self, index: int, point: Point, radius: float, s: Singularity | None) -> HotSpot:
        return HotSpot(point, float(self.levels[index]), bool(self.compressive[index]), radius, s)

    def singular_spot(self, s: Singularity) -> HotSpot | None:
        """Rank a singular point by the stress a little way off; None if it is on no edge."""
        ring = np.flatnonzero(np.abs(norm(self.points - s.point) / (_STAND_OFF * s.reach) - 2) <= 1)
        if not s.is_marked or not len(ring):
            return None
        return self._spot(ring[self.levels[ring].argmax()], s.point, 0.0, s)

    def peaks(self) -> list[HotSpot]:
        """Return the finite peaks; each reaches halfway to another, or to higher stress."""
        points, levels = self.points, self.levels.copy()
        for s in self.singularities:
            distances = norm(points - s.point)
            nearest = 1.001 * distances.min() if distances.min() < s.reach else 0
            levels[distances <= max(_STAND_OFF * s.reach, nearest)] = np.inf
        spacing = norm(points - np.roll(points, 1, axis=0))

        def clearance(top: int, others: list[int]) -> float:
            above = levels > (1 + _DIP) * levels[top]
            above[[other for other in others if other != top]] = True
            distances = norm(points - points[top])
            return float(distances[above].min(initial=4 * distances.max()))

        kept: list[int] = []
        for top in sorted(_crests(levels, self.loops), key=lambda i: -levels[i])[: 20 * _MOST]:
            # The two sides of a border between materials peak at one place; keep the higher.
            if clearance(top, kept) > 1.5 * spacing[[top, top - 1]].min():
                kept.append(top)
        return [self._spot(i, as_point(points[i]), clearance(i, kept) / 2, None) for i in kept]


def _crests(levels: Floats, loops: Ints) -> Iterator[int]:
    """Yield the samples from which the stress dips, both ways, before it rises higher."""
    for loop in np.unique(loops):
        order = np.flatnonzero(loops == loop)
        order = np.roll(order, -int(levels[order].argmin()))
        values = levels[order]
        crests = (values >= np.roll(values, 1)) & (values >= np.roll(values, -1))
        for crest in np.flatnonzero(crests & np.isfinite(values)):
            hills = label(values >= (1 - _DIP) * values[crest])[0]
            if np.argmax(np.where(hills == hills[crest], values, -np.inf)) == crest:
                yield int(order[crest])
