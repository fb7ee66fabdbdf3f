"""From a candidate to a finished fit: fit roughly, mask what covers the part, and fit again."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from photofem.core.arrays import Bools
from photofem.optics.photo.match import light
from photofem.optics.photo.match.edge_marks import find_marks
from photofem.optics.photo.match.fit import FitState, PictureFit, score
from photofem.optics.photo.match.masks import masks
from photofem.optics.photo.match.working_picture import SampledCells, WorkingPicture
from photofem.optics.photo.search.count import Candidate
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.target import Target
from photofem.optics.photo.specimen import Specimen
from photofem.optics.polariscope.bench import Polariscope

_FEWEST = 200  # Cells that must be in view.


@dataclass(frozen=True)
class CandidateFit:
    """The finished fit of the candidate `start`: the problem `fit`, and its solution `state`."""

    start: Candidate
    working: WorkingPicture
    fit: PictureFit
    state: FitState
    samples: SampledCells
    covered: Bools
    """The cells behind clamps and marks."""
    score: float

    @property
    def merit(self) -> float:
        """What decides between fits. The logarithm of the misfit tells 0.99 from 0.97."""
        return self.start.merit * math.sqrt(max(-math.log(1.003 - self.score**2), 0))

    @cached_property
    def correlation(self) -> float:
        """As the score, but with the isoclinics left in, so that settings can be compared."""
        return score(self.working, self.state, self.samples, isoclinics=True)

    def in_setting(self, rival: Candidate) -> "CandidateFit":
        """Return the fit of the same samples in another setting."""
        working, setting = self.working, rival.setting
        unknowns = light.first_guess(working, rival.order / working.target.reference_order, setting)
        pose = working.shrink @ rival.pose
        start = replace(self.state, pose=pose, light=unknowns, sign=light.field_of(setting))
        fit = PictureFit(working, start, self.samples, self.fit.edges)
        fit.hold([light.PLANE_COS, light.PLANE_SIN] * (setting.kind != "stepped"), pose=False)
        found = fit.solve(10)
        return replace(
            self, start=rival, fit=fit, state=found, score=score(working, found, self.samples)
        )

    def trimmed(self) -> "CandidateFit":
        """Return the fit without the quarter of the part's tiles that match worst."""
        working, found, samples = self.working, self.state, self.samples
        fitted = light.recorded(found.light, samples, found.sign, working)
        misses = fitted - working.values(found.pose, samples.points)
        tiles = working.tiles(samples.points)
        badness = (np.bincount(tiles, misses**2) / np.bincount(tiles))[tiles]
        kept = samples.only(badness <= np.quantile(badness, 0.75))
        fit = PictureFit(working, found, kept, self.fit.edges)
        found = fit.solve(10)
        return replace(self, fit=fit, state=found, samples=kept, score=score(working, found, kept))

    def score_as(self, stated: Polariscope) -> float:
        """Return the score with the case's own orders, in a given polariscope."""
        unknowns = light.PRIOR_MEAN.copy()
        unknowns[light.GAIN] = self.state.light[light.GAIN]
        unknowns[light.FACTOR] = math.log(stated.order_ratio)
        held = [light.FACTOR]
        if stated.plane_angle is not None:
            four = math.radians(4 * stated.plane_angle)
            unknowns[[light.PLANE_COS, light.PLANE_SIN]] = math.cos(four), math.sin(four)
        if stated.plane_angle is not None or light.plane_angle(self.state.light) is not None:
            held += [light.PLANE_COS, light.PLANE_SIN]
        start = replace(self.state, light=unknowns, sign=-1 if stated.light_field else 1)
        fit = PictureFit(self.working, start, self.samples, self.fit.edges)
        fit.hold(held, pose=True)
        return score(self.working, fit.solve(10), self.samples)


def fit_candidate(
    pyramid: Pyramid, specimen: Specimen, target: Target, start: Candidate
) -> CandidateFit | None:
    """Return the fit nearest to a candidate; None if too little of the part is in view."""
    view = target.visible(start.pose, pyramid, 1500)
    if view is None:
        return None
    working = WorkingPicture(pyramid, specimen, target, start.pose, view)
    unknowns = light.first_guess(working, start.order / target.reference_order, start.setting)
    found = FitState(working.shrink @ start.pose, unknowns, light.field_of(start.setting))
    clamps = marks = np.zeros_like(working.part)
    for last, points, reach in ((False, 2500, working.size / 35), (True, 6000, working.size / 60)):
        cells = working.inner(found.pose) & ~clamps & ~marks
        if cells.sum() < _FEWEST:
            return None
        samples = working.samples(cells, points)
        edges = find_marks(working, found.pose, max(round(reach), 4), found.factor, clamps)
        fit = PictureFit(working, found, samples, edges)
        found = fit.solve(15 if last else 10)
        if not last:
            clamps, marks = masks(working, found)
    return CandidateFit(
        start, working, fit, found, samples, clamps | marks, score(working, found, samples)
    )
