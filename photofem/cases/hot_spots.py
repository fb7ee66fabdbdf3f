"""The places where the stress peaks, for a case that names none."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import label

from photofem.arrays import Floats, Ints, Point
from photofem.cases.probes import peak_measures, prefixed
from photofem.fem.convergence import Readings
from photofem.fem.field import Field
from photofem.fem.quantity import Reading
from photofem.fem.readings import find_peak
from photofem.fem.singularities import Singularity
from photofem.geometry.curves import as_point, norm

_MOST = 6
_LOWEST = 0.3  # of the highest
_DIP = 0.03  # two peaks are apart if the stress between them falls by this share
_STAND_OFF = 0.05  # of a singular point's reach: where its stress is read, to rank it
_SLIGHT = 0.999  # an exponent above this belongs to a kink that only widens an error bar


@dataclass(frozen=True)
class HotSpot:
    """The highest stress of one sign within `radius` of a point; or a `singular` point."""

    point: Point
    level: float
    compressive: bool
    radius: float = 0.0
    singular: Singularity | None = None

    @property
    def is_under_a_force(self) -> bool:
        """Whether the spot is a loaded or a held point."""
        return self.singular is not None and self.singular.exponent == 0

    def readings(self, field: Field) -> Readings:
        """Read the peak, where it is, and the gradient under a tension."""
        name = "peak_compression" if self.compressive else "peak_stress"
        if self.singular is not None:
            x, y = (Reading(value, "mm", exact=True) for value in self.point)
            peak = Reading(self.level, "MPa", at=self.point, singular=self.singular.advice)
            return {name: peak, "x": x, "y": y}
        measure = peak_measures(field)[self.compressive]
        found = find_peak(field, _every_name(field), measure, within=(self.point, self.radius))
        readings = {
            name: found.stress,
            "x": found.derive(lambda place: place.point[0], "mm"),
            "y": found.derive(lambda place: place.point[1], "mm"),
        }
        if not self.compressive:
            readings["relative_gradient"] = found.relative_gradient()
        return readings


def spot_readings(spots: Sequence[HotSpot], field: Field) -> Readings:
    """Read the spots as `hotspot1`, `hotspot2` and so on."""
    each = (prefixed(f"hotspot{i}", spot.readings(field)) for i, spot in enumerate(spots, start=1))
    return {name: reading for readings in each for name, reading in readings.items()}


def _every_name(field: Field) -> set[str]:
    return {chain.edge.names[0] for chain in field.space.mesh.chains}


def find_hot_spots(field: Field, held_or_loaded: Sequence[Point]) -> list[HotSpot]:
    """Return the highest peaks along the edges, in order.

    Nearly every model is singular where a support ends or a point is loaded, which says little of
    the part. Those points, `held_or_loaded`, count only where nothing else is as highly stressed.
    """
    sides, samples = field.along(_every_name(field), np.linspace(0.02, 0.98, 17))
    points = samples.points.reshape(-1, 2)
    stresses = np.array([measure(samples.stress).ravel() for measure in peak_measures(field)])
    levels, compressive = stresses.max(axis=0), stresses[1] > stresses[0]
    loops = np.repeat(_loop_numbers(sides.nodes), samples.points.shape[1])
    singular, near = [], np.zeros(len(points), dtype=bool)
    for s in (s for s in field.singularities if s.exponent < _SLIGHT or s.exponent == 1):
        distances = norm(points - s.point)
        near |= distances <= max(
            _STAND_OFF * s.reach, distances.min() * (distances.min() < s.reach)
        )
        if (ring := np.flatnonzero(np.abs(distances / (_STAND_OFF * s.reach) - 2) <= 1)).size:
            best = ring[levels[ring].argmax()]
            singular.append(HotSpot(s.point, levels[best], bool(compressive[best]), singular=s))
    tops = list(_local_peaks(np.where(near, np.inf, levels), loops))
    spots = [
        HotSpot(as_point(points[i]), levels[i], bool(compressive[i]), radius)
        for i, radius in _windows(points, np.where(near, np.inf, levels), tops)
    ]
    given = [s for s in singular if any(_same(s, point) for point in held_or_loaded)]
    spots += [s for s in singular if s not in given]
    highest = max((spot.level for spot in spots), default=0.0)
    spots += [s for s in given if s.level > highest and not (spots and s.is_under_a_force)]
    spots.sort(
        key=lambda spot: (
            -float(f"{spot.level:.3g}"),
            spot.compressive,
            np.round(spot.point, 2).tolist(),
        )
    )
    lowest = _LOWEST * (highest or max((spot.level for spot in spots), default=0.0))
    return [spot for spot in spots if spot.level > lowest][:_MOST]


def _same(spot: HotSpot, point: Point) -> bool:
    return spot.singular is not None and math.dist(spot.point, point) < 1e-4 * spot.singular.reach


def _loop_numbers(nodes: Ints) -> Ints:
    """Number the loops of sides that follow one another, given each side's nodes."""
    numbers, count, start = [], 0, None
    for first, last in nodes[:, [0, -1]].tolist():
        start = first if start is None else start
        numbers.append(count)
        if last == start:
            count, start = count + 1, None
    return np.array(numbers)


def _local_peaks(levels: Floats, loops: Ints) -> Iterator[int]:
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


def _windows(points: Floats, levels: Floats, tops: list[int]) -> Iterator[tuple[int, float]]:
    """Yield each peak with half its distance to anything higher, or to another peak.

    The two sides of a border between materials peak at one place; the lower is left out.
    """
    spacing = norm(points - np.roll(points, 1, axis=0))
    kept: list[int] = []
    for top in sorted(tops, key=lambda i: -levels[i])[: 20 * _MOST]:
        distances = norm(points - points[top])
        above = levels > (1 + _DIP) * levels[top]
        above[kept] = True
        if distances[above].min(initial=np.inf) > 1.5 * spacing[[top, top - 1]].min():
            kept.append(top)
    for top in kept:
        above = levels > (1 + _DIP) * levels[top]
        above[[other for other in kept if other != top]] = True
        distances = norm(points - points[top])
        yield top, float(distances[above].min(initial=4 * distances.max())) / 2
