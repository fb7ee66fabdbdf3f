"""From a count to a finished fit: fit roughly, mask what covers the part, and fit again."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from photofem.core.arrays import Bools
from photofem.optics.photo.match import light
from photofem.optics.photo.match.edges import find_edges
from photofem.optics.photo.match.fit import Estimated, JointFit, score
from photofem.optics.photo.match.masks import masks
from photofem.optics.photo.match.scene import SampledCells, WorkingPicture
from photofem.optics.photo.search.count import Counted
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.target import Target
from photofem.optics.photo.specimen import Specimen
from photofem.optics.polariscope.bench import Polariscope

_FEWEST = 200  # cells


@dataclass(frozen=True)
class Refined:
    """A finished fit."""

    start: Counted
    scene: WorkingPicture
    fit: JointFit
    found: Estimated
    samples: SampledCells
    covered: Bools
    """The cells behind clamps and marks."""
    score: float

    @property
    def merit(self) -> float:
        """What decides between fits. It tells a score of 0.99 from one of 0.97."""
        return self.start.merit * math.sqrt(max(-math.log(1.003 - self.score**2), 0))

    @cached_property
    def correlation(self) -> float:
        """As the score, but with the isoclinics left in, so that settings can be compared."""
        return score(self.scene, self.found, self.samples, isoclinics=True)

    def in_setting(self, rival: Counted) -> "Refined":
        """Return the fit of the same samples in another setting."""
        scene, setting = self.scene, rival.setting
        unknowns = light.first_guess(scene, rival.order / scene.target.usual, setting)
        pose = scene.shrink @ rival.pose
        start = replace(self.found, pose=pose, light=unknowns, sign=light.field_of(setting))
        fit = JointFit(scene, start, self.samples, self.fit.edges)
        fit.hold([light.PLANE_COS, light.PLANE_SIN] * (setting.kind != "stepped"), pose=False)
        found = fit.solve(10)
        return replace(
            self, start=rival, fit=fit, found=found, score=score(scene, found, self.samples)
        )

    def trimmed(self) -> "Refined":
        """Return the fit without the quarter of the part's tiles that match worst."""
        scene, found, samples = self.scene, self.found, self.samples
        misses = light.recorded(found.light, samples, found.sign, scene) - scene.values(
            found.pose, samples.points
        )
        tiles = scene.tiles(samples.points)
        badness = (np.bincount(tiles, misses**2) / np.bincount(tiles))[tiles]
        kept = samples.only(badness <= np.quantile(badness, 0.75))
        fit = JointFit(scene, found, kept, self.fit.edges)
        found = fit.solve(10)
        return replace(self, fit=fit, found=found, samples=kept, score=score(scene, found, kept))

    def score_as(self, stated: Polariscope) -> float:
        """Return the score with the case's own orders, in a given polariscope."""
        unknowns = light.USUAL.copy()
        unknowns[light.GAIN] = self.found.light[light.GAIN]
        unknowns[light.SCALE] = math.log(stated.order_ratio)
        held = [light.SCALE]
        if stated.plane_angle is not None:
            four = math.radians(4 * stated.plane_angle)
            unknowns[[light.PLANE_COS, light.PLANE_SIN]] = math.cos(four), math.sin(four)
        if stated.plane_angle is not None or light.plane_angle(self.found.light) is not None:
            held += [light.PLANE_COS, light.PLANE_SIN]
        start = replace(self.found, light=unknowns, sign=-1 if stated.light_field else 1)
        fit = JointFit(self.scene, start, self.samples, self.fit.edges)
        fit.hold(held, pose=True)
        return score(self.scene, fit.solve(10), self.samples)


def refine(pyramid: Pyramid, specimen: Specimen, target: Target, start: Counted) -> Refined | None:
    """Return the fit nearest to a count; None if it leaves too little of the part to look at."""
    view = target.sight(start.pose, pyramid, 1500)
    if view is None:
        return None
    scene = WorkingPicture(pyramid, specimen, target, start.pose, view)
    unknowns = light.first_guess(scene, start.order / target.usual, start.setting)
    found = Estimated(scene.shrink @ start.pose, unknowns, light.field_of(start.setting))
    clamps = marks = np.zeros_like(scene.part)
    for last, points, reach in ((False, 2500, scene.size / 35), (True, 6000, scene.size / 60)):
        cells = scene.inner(found.pose) & ~clamps & ~marks
        if cells.sum() < _FEWEST:
            return None
        samples = scene.samples(cells, points)
        fit = JointFit(
            scene,
            found,
            samples,
            find_edges(scene, found.pose, max(round(reach), 4), found.scale, clamps),
        )
        found = fit.solve(15 if last else 10)
        if not last:
            clamps, marks = masks(scene, found)
    return Refined(start, scene, fit, found, samples, clamps | marks, score(scene, found, samples))
