"""The largest stress through the thickness: which layer holds it, and the peak of the mean."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

import numpy as np

from photofem.core.arrays import Bools, Floats, Ints, Point
from photofem.fem.estimate import Estimate, Estimates
from photofem.fem.plane.corners import corners_of
from photofem.fem.plane.field import Field
from photofem.fem.solid.face_lines import FACE_LINES
from photofem.fem.solid.field import SolidField, SolidStress
from photofem.fem.stress import Measure
from photofem.geometry.curves import norm
from photofem.geometry.outline import Names

PEAKS = ("peak_stress", "peak_compression", "root_stress")
"""How the names end of the peaks whose depth and mean are reported."""
_LEVELS = np.linspace(0, 1, 41)  # the values of ξ that are sampled, from the mid-plane to a face
_STEPS = np.linspace(0, 1, 17)  # the samples along an element's side
_LATTICE = np.array([(i, j) for i in range(7) for j in range(7 - i)]) / 6  # and inside an element
_MOST_CELLS = 60  # that are sampled at every level; a few levels choose them
_MINOR = 2.0  # of an estimate's scale, which is a tenth of the largest stress nearby
_ON_THE_FACES = (
    f"the stress grows without limit {FACE_LINES}. Read the peak of the mean through the "
    "thickness, or an edge that stops short of it."
)

Circle = tuple[Point, float]


class Found(Protocol):
    """A peak of a plane field."""

    @property
    def stress(self) -> Estimate:
        """Its height."""


Summit = TypeVar("Summit", bound=Found)
Search = Callable[[Field, Measure], Summit]


@dataclass(frozen=True)
class DeepEstimate(Estimate):
    """A peak through the thickness, with its `depth` below a face and the peak of the `mean`."""

    mean: Estimate = field(kw_only=True)
    depth: Estimate = field(kw_only=True)

    @property
    def of_the_mean(self) -> Estimate:
        """The peak of the mean, which need be no more accurate than this one."""
        return replace(self.mean, within=self.within, governs=self.governs)

    def times(self, factor: float, unit: str) -> "DeepEstimate":
        scaled: Any = super().times(factor, unit)
        deep: DeepEstimate = replace(scaled, mean=self.mean.times(factor, unit))
        return deep


def mean_name(name: str) -> str:
    """Return what the peak of the mean is called.

    >>> mean_name("fillet1.peak_stress"), mean_name("root_stress")
    ('fillet1.mean_peak_stress', 'mean_root_stress')
    """
    place, dot, ending = name.rpartition(".")
    return f"{place}{dot}mean_{ending}"


def with_means(estimates: Estimates) -> Estimates:
    """Give each peak its depth and its mean. A fringe order is the mean's, as light sums it."""
    found: Estimates = {}
    for name, estimate in estimates.items():
        found[name], ending = estimate, name.rpartition(".")[2]
        if isinstance(estimate, DeepEstimate) and ending == "fringe_order":
            found[name] = estimate.of_the_mean
        elif isinstance(estimate, DeepEstimate) and ending in PEAKS:
            found[mean_name(name)] = estimate.of_the_mean
            if not estimate.singular:
                found[f"{name}_depth"] = estimate.depth
        elif estimate.singular and ending in PEAKS:  # a corner, through the whole thickness
            found[mean_name(name)] = estimate
    return found


def deepest_on_edges(
    solid: SolidField,
    search: Search[Summit],
    measure: Measure,
    names: Names,
    within: Circle | None,
    material: int | None,
) -> Summit:
    """Return what a search along edges finds in the layer where the measure is largest."""
    space = solid.space
    chosen = np.flatnonzero(space.on(names) & space.mesh.made_of(material)[space.sides.cells])
    if within is not None:
        gaps = norm(space.nodes[space.sides.nodes[chosen]] - within[0]).min(axis=1)
        sizes = space.mesh.sizes[space.sides.cells[chosen]]
        chosen = chosen[gaps <= max(within[1], gaps.min()) + sizes / 4]
    points, _, stress = solid.along_through(chosen, _STEPS, solid.terms.height(_LEVELS))
    ends = space.sides.nodes[chosen][:, [0, -1]]
    usable, lined = _usable(solid, points, ends, within), np.isin(ends, solid.face_lines)
    found, mean = _deepest(solid, search, measure, stress[:, usable])
    if within is None and lined.any():  # only a search round a hot spot sets the face lines aside
        return _beside_a_line(found, mean, singular=_ON_THE_FACES)
    highest = np.where(usable, measure(stress[0]), -np.inf).max(axis=1).argmax()
    return _beside_a_line(found, mean) if lined[highest].any() else found


def _beside_a_line(found: Summit, mean: Any, singular: str = "") -> Summit:
    """Loosen the tolerance of a peak on a face line, which settles slowly at any depth.

    The slopes of a layer do not settle there at all, so the place and the gradient are the mean's.
    Where the stress rises from mid-thickness to the faces, the mean is also the higher value.
    """
    stress, value = found.stress, max(found.stress.value, mean.stress.value)
    stress = replace(stress, value=value, governs=False, singular=stress.singular or singular)
    loose: Summit = replace(mean, stress=stress)
    return loose


def deepest_inside(
    solid: SolidField,
    search: Search[Summit],
    measure: Measure,
    within: Circle,
    material: int | None,
) -> Summit:
    """Return what a search inside a circle finds in the layer where the measure is largest."""
    space, heights = solid.space, solid.terms.height(_LEVELS)
    gaps = norm(space.cell_nodes - within[0]).min(axis=1)
    gaps = np.where(space.mesh.made_of(material), gaps, np.inf)
    cells = np.flatnonzero(gaps <= max(within[1], gaps.min()))
    if lined := np.isin(space.cells[cells, :3], solid.face_lines).any():
        heights = 0 * heights
    if len(cells) > _MOST_CELLS:
        points, _, stress = solid.through(cells, _LATTICE, heights[::10])
        usable = _usable(solid, points, space.cells[cells, :3], within)
        highest = np.where(usable, measure(stress), -np.inf).max(axis=(0, 2))
        cells = cells[np.argsort(-highest)[:_MOST_CELLS]]
    points, _, stress = solid.through(cells, _LATTICE, heights)
    sampled = stress[:, _usable(solid, points, space.cells[cells, :3], within)]
    found, mean = _deepest(solid, search, measure, sampled)
    return _beside_a_line(found, mean) if lined else found


def _usable(solid: SolidField, points: Floats, vertices: Ints, within: Circle | None) -> Bools:
    """Mark the samples within a circle, less those where a corner spoils the elements' values."""
    inside = np.ones(points.shape[:-1], dtype=bool)
    if within is not None:
        distances = norm(points - within[0])
        inside = distances <= max(within[1], distances.min())
    clear = inside.copy()
    for corner in corners_of(solid, vertices):
        clear &= norm(points - corner.singularity.point) >= corner.radius
    return clear if clear.any() else inside


def _deepest(
    solid: SolidField, search: Search[Summit], measure: Measure, sampled: SolidStress
) -> tuple[Summit, Summit]:
    """Return the peak through the thickness, and that of the mean.

    `sampled` is the stress at each level, at points of the places that are searched.
    """
    values, heights = measure(sampled), solid.terms.height(_LEVELS)
    profile = values.max(axis=1)
    noise = 1e-7 * max(float(np.abs(profile).max()), solid.typical_stress)
    level = int(np.argmax(profile >= profile.max() - noise))
    if ("layer", level) not in solid.remembered:
        solid.remembered["layer", level] = solid.layer(float(heights[level]))
    peak: Any = search(
        solid.remembered["layer", level], lambda s: measure(SolidStress(s.components))
    )
    of_mean = search(solid.mean, measure)
    top, mean = peak.stress, of_mean.stress
    floor = top.floor + noise
    if level:  # what the levels may straddle; the mid-plane is one of symmetry
        floor += float(np.abs(np.diff(profile[max(level - 2, 0) : level + 3], 2)).max()) / 8
    if level >= len(heights) - 2:  # the stress on the face itself should vanish
        floor += float(np.abs(sampled.zz[-1, np.argmax(values[-1])]))
    could_be = np.flatnonzero(profile >= profile[level] - floor)
    ends = heights[[max(could_be[0] - 1, 0), min(could_be[-1] + 1, len(heights) - 1)]]
    half, z = solid.terms.half, float(heights[level])
    depth = Estimate(half - z, "mm", float(np.abs(ends - z).max()), half, within=np.inf)
    if mean.singular:
        top = mean
    keys = vars(top) | {"floor": floor, "governs": top.value > _MINOR * top.scale}
    found: Summit = replace(peak, stress=DeepEstimate(**keys, mean=mean, depth=depth))
    return found, of_mean
