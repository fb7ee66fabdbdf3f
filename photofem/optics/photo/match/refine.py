"""From a count to a finished fit: fit roughly, mask what covers the part, and fit again."""

import math
from dataclasses import dataclass, replace

import numpy as np

from photofem.core.arrays import Bools
from photofem.optics.photo.match import light
from photofem.optics.photo.match.edges import find_edges
from photofem.optics.photo.match.fit import Estimated, JointFit, score
from photofem.optics.photo.match.masks import masks
from photofem.optics.photo.match.scene import Samples, Scene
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
    scene: Scene
    fit: JointFit
    found: Estimated
    samples: Samples
    covered: Bools
    """The cells behind clamps and marks."""
    score: float

    @property
    def merit(self) -> float:
        """What decides between fits."""
        return self.score * self.start.merit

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
        fit.hold(held)
        return score(self.scene, fit.solve(10), self.samples)


def refine(pyramid: Pyramid, specimen: Specimen, target: Target, start: Counted) -> Refined | None:
    """Return the fit nearest to a count; None if it leaves too little of the part to look at."""
    view = target.sight(start.pose, pyramid, 1500)
    if view is None:
        return None
    scene = Scene(pyramid, specimen, target, start.pose, view)
    unknowns = light.first_guess(scene, start.order / target.usual, start.setting)
    found = Estimated(scene.shrink @ start.pose, unknowns, start.setting.sign)
    clamps = marks = np.zeros_like(scene.part)
    for last, points, reach in ((False, 2500, scene.size / 35), (True, 6000, scene.size / 60)):
        cells = scene.inner(found.pose) & ~clamps & ~marks
        if cells.sum() < _FEWEST:
            return None
        samples = scene.samples(cells, points)
        fit = JointFit(
            scene, found, samples, find_edges(scene, found.pose, max(round(reach), 4), clamps)
        )
        found = fit.solve(15 if last else 10)
        if not last:
            clamps, marks = masks(scene, found)
    return Refined(start, scene, fit, found, samples, clamps | marks, score(scene, found, samples))
