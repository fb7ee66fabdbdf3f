"""The places where the stress peaks, for a case that names none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from photofem.cases.sections.probes import gradient_under, peak_measures
from photofem.cases.worst import VON_MISES
from photofem.fem.estimate import Estimate, Estimates, prefixed
from photofem.fem.peaks.edges import LEVEL, Peak, find_peak
from photofem.fem.peaks.inside import InnerPeak, find_inner_peak
from photofem.fem.peaks.summits import Summit, Terrain
from photofem.fem.plane.corners import corners_of
from photofem.fem.plane.estimates import stress_at
from photofem.fem.plane.field import Field
from photofem.fem.plane.refinement import Spot
from photofem.fem.singularities import Singularity
from photofem.fem.stress import Measure, von_mises

_MOST = 6  # of each sign
_MOST_FOR_FATIGUE = 100
_SIZE_EFFECT = 0.07  # the power of a notch's size by which its fatigue limit falls, about ν/2
_LOWEST = 0.3  # of the highest stress, for all but the first spot of each sign
_NEGLIGIBLE = 0.01  # of the highest stress, for the first
_CLOSE = 0.95  # of the highest von Mises peak: lower ones cannot overtake it as the mesh is refined
_CLOSE_IN_SOLID = 0.75  # nor these, somewhere through the thickness
_MOST_GRADED = 24
_LEVEL = (
    f"the stress is the same, within {LEVEL:.2%} or its error, over a stretch of the part. This is "
    "one point of it."
)


@dataclass(frozen=True)
class HotSpot:
    """A local maximum of tension or of compression; or a `singular` point, with no radius."""

    summit: Summit
    compressive: bool
    singular: Singularity | None = None

    @property
    def peak_name(self) -> str:
        """What its stress is called."""
        return "peak_compression" if self.compressive else "peak_stress"

    def estimates(self, field: Field) -> Estimates:
        """Read the peak, where it is, and the gradient under a tension."""
        if self.singular is not None:
            x, y = (Estimate(value, "mm", exact=True) for value in self.summit.point)
            return {self.peak_name: _unbounded(self.singular), "x": x, "y": y}
        peak = _highest(field, peak_measures(field)[self.compressive], self.summit)
        found = {
            self.peak_name: peak.stress,
            "x": _coordinate(field, peak, 0),
            "y": _coordinate(field, peak, 1),
        }
        if self.compressive:
            return found
        if isinstance(peak, InnerPeak):
            return found | {"relative_gradient": Estimate(0.0, "1/mm", exact=True)}
        return found | gradient_under(peak, field.space.mesh.names)


def _unbounded(point: Singularity) -> Estimate:
    return Estimate(0.0, "MPa", at=point.point, singular=point.advice)


def _highest(field: Field, measure: Measure, summit: Summit) -> Peak | InnerPeak:
    """Return the peak of a summit: on an edge, unless the inside is clearly higher."""
    circle, material, space = (summit.point, summit.radius), summit.material, field.space
    inner = find_inner_peak(field, measure, circle, material)
    nodes = space.sides.nodes[space.mesh.made_of(material)[space.sides.cells]]
    if np.hypot(*(space.nodes[nodes] - summit.point).T).min() > summit.radius:
        return inner
    whole = material is None
    edge = find_peak(field, space.mesh.names, measure, circle, all_round=whole, material=material)
    excess = inner.stress.value - edge.stress.value
    if edge.stress.singular or inner.is_on_edge or excess <= 1e-6 * edge.stress.size:
        return edge
    if excess > inner.stress.floor + edge.stress.floor:
        return inner
    return replace(edge, stress=replace(edge.stress, floor=max(edge.stress.floor, excess)))


def _coordinate(field: Field, peak: Peak | InnerPeak, axis: int) -> Estimate:
    if isinstance(peak, Peak):
        value, *others = (place.point[axis] for place in peak.places)
        floor = max((abs(other - value) for other in others), default=0.0)
    else:
        value, floor = peak.point[axis], float(peak.doubt[axis])
    if peak.stress.singular:
        return Estimate((peak.stress.at or (value, value))[axis], "mm", exact=True)
    if peak.is_level:
        return Estimate(value, "mm", exact=True, doubt=_LEVEL)
    extent = field.space.mesh.extent
    widest = min(max(peak.width / 3, 1e-3 * extent), 0.03 * extent)
    scale = max(abs(value), widest)
    return replace(
        peak.stress, value=value, unit="mm", floor=floor, scale=scale, within=widest / scale
    )


@dataclass(frozen=True)
class Brief:
    """What a survey is for, beyond the highest stresses.

    `materials` are those that are each judged by their own strengths. For `fatigue`, a broad peak
    can matter more than a higher, sharper one.
    """

    materials: tuple[int, ...] = ()
    fatigue: bool = False


@dataclass(frozen=True)
class Survey:
    """The hot spots of a field, its peaks of von Mises stress, and the points set aside."""

    spots: tuple[HotSpot, ...]
    equivalent: tuple[Summit, ...]
    set_aside: tuple[Singularity, ...]

    @classmethod
    def of(cls, field: Field, brief: Brief) -> "Survey":
        """Search the edges and the inside of a body, for tension and compression apart.

        Nearly every model is singular where a support ends, which says little of the part. Such a
        point is a hot spot only if the stress a little way from it outranks the peaks of its sign.
        A point load is one only if there is nothing else.
        """
        if brief.materials:
            each = [cls._of(field, brief, material) for material in brief.materials]
            spots = sorted((s for one in each for s in one.spots), key=lambda s: -s.summit.level)
            shown = [spot.singular for spot in spots]
            return cls(
                tuple(
                    s for i, s in enumerate(spots) if not (s.singular and s.singular in shown[:i])
                ),
                tuple(summit for one in each for summit in one.equivalent),
                tuple(point for point in each[0].set_aside if point not in shown),
            )
        return cls._of(field, brief, None)

    @classmethod
    def _of(cls, field: Field, brief: Brief, material: int | None) -> "Survey":
        terrains = [Terrain(field, measure, material) for measure in peak_measures(field)]
        floor = 1e-3 * field.typical_stress
        spots = [
            HotSpot(summit, bool(sign))
            for sign, terrain in enumerate(terrains)
            for summit in islice(
                terrain.summits(floor), _MOST_FOR_FATIGUE if brief.fatigue else _MOST
            )
        ]
        highest = [
            max((s.summit.level for s in spots if s.compressive == sign), default=0.0)
            for sign in (False, True)
        ]
        poles, forces = [], []
        for corner in corners_of(field):
            if corner.unbounded:
                point, levels = corner.singularity, [t.level_near(corner) for t in terrains]
                sign = levels[1] > levels[0]
                pole = HotSpot(Summit(point.point, levels[sign], 0.0), sign, point)
                if not point.exponent:
                    forces.append(pole)
                elif levels[sign] > max(highest[sign] * point.is_imposed, _LOWEST * max(highest)):
                    poles.append(pole)
        listed = _chosen([*spots, *poles] or forces)
        if brief.fatigue:
            listed = sorted([*listed, *_broad(spots, listed)], key=lambda s: -s.summit.level)
        shown = [spot.singular for spot in listed]
        aside = (
            c.singularity for c in corners_of(field) if c.unbounded and c.singularity not in shown
        )
        equivalent = list(islice(Terrain(field, von_mises, material).summits(floor), _MOST))
        share = _CLOSE_IN_SOLID if field.elasticity.state == "solid" else _CLOSE
        close = (summit for summit in equivalent if summit.level >= share * equivalent[0].level)
        return cls(tuple(listed), tuple(close), tuple(sorted(aside, key=lambda s: s.exponent)))

    def estimates(self, field: Field) -> Estimates:
        """Read the spots as `hotspot1`, `hotspot2` and so on, and the highest von Mises stress."""
        found = self.spot_estimates(field)
        peaks = [
            found[f"hotspot{i}.{spot.peak_name}"] for i, spot in enumerate(self.spots, start=1)
        ]
        equivalent = [_highest(field, von_mises, summit).stress for summit in self.equivalent]
        for summit, peak in zip(self.equivalent, equivalent, strict=True):
            name = f"material{(summit.material or 0) + 1}.peak_von_mises"
            if summit.material is not None and peak.value >= found.get(name, peak).value:
                found[name] = peak
        if singular := [peak for peak in (*peaks, *equivalent) if peak.singular]:
            return found | {VON_MISES: singular[0]}
        if self.set_aside:
            # On the slope up to such a point, a hot spot may pass every peak of this stress.
            top = max((peak.value for peak in equivalent), default=0.0)
            at_spots = (stress_at(field, spot.summit.point, von_mises) for spot in self.spots)
            equivalent += [
                at for at in at_spots if at.value - at.floor > 1.01 * top and not at.doubt
            ]
        if not equivalent:
            return found
        worst = max(equivalent, key=lambda peak: peak.value)
        return found | {
            VON_MISES: replace(
                worst, floor=max(p.value + p.floor for p in equivalent) - worst.value
            )
        }

    def spot_estimates(self, field: Field) -> Estimates:
        """Read the spots alone."""
        each = (
            prefixed(f"hotspot{i}", spot.estimates(field))
            for i, spot in enumerate(self.spots, start=1)
        )
        return {name: estimate for estimates in each for name, estimate in estimates.items()}

    def reversed(self) -> "Survey":
        """Return the spots of the opposite load, under which tension and compression swap."""
        return replace(
            self, spots=tuple(replace(s, compressive=not s.compressive) for s in self.spots)
        )


def _chosen(spots: Sequence[HotSpot]) -> list[HotSpot]:
    """Return the spots that matter, from the highest down."""
    ranked = sorted(spots, key=lambda spot: -spot.summit.level)
    kept = []
    for sign in (False, True):
        own = [spot for spot in ranked if spot.compressive == sign][:_MOST]
        least = (_LOWEST if rank else _NEGLIGIBLE for rank in range(_MOST))
        kept += [
            s
            for s, share in zip(own, least, strict=False)
            if s.summit.level > share * ranked[0].summit.level
        ]
    return [spot for spot in ranked if spot in kept]


def _broad(spots: Sequence[HotSpot], listed: Sequence[HotSpot]) -> list[HotSpot]:
    """Return the few unlisted peaks of each sign that are worst for their height and breadth."""
    found = []
    for sign in (False, True):
        own = [spot for spot in spots if spot.compressive == sign]
        own.sort(key=lambda spot: -spot.summit.level * spot.summit.radius**_SIZE_EFFECT)
        least = _LOWEST * max((spot.summit.level for spot in spots), default=0)
        found += [s for s in own[:3] if s not in listed and s.summit.level > least]
    return found


def fine_places(field: Field) -> list[Spot]:
    """Return small elements for the most stressed points at which the elements' values fail."""
    terrain = Terrain(field, von_mises)
    corners = [corner for corner in corners_of(field) if corner.unbounded or corner.radius]
    corners = [corner for corner in corners if not corner.singularity.is_cusp]
    corners.sort(key=lambda corner: -terrain.level_near(corner))
    return [
        (c.singularity.point, c.singularity.reach * (1e-2 if c.unbounded else 2e-4))
        for c in corners[:_MOST_GRADED]
    ]
