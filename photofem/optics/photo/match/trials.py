"""Fit the likeliest candidates, choose among them, and try the choice in the other settings."""

from dataclasses import dataclass, replace

import numpy as np

from photofem.optics.photo.located import FAIR_SCORE, GOOD_SCORE
from photofem.optics.photo.match import light
from photofem.optics.photo.match.candidate_fit import CandidateFit, fit_candidate
from photofem.optics.photo.search.align import distinct
from photofem.optics.photo.search.count import Candidate, counter_at
from photofem.optics.photo.search.find import finalists, mirror_images, on_fringes
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.setting import Setting
from photofem.optics.photo.search.target import Target
from photofem.optics.photo.specimen import Specimen

_FAULTLESS = 0.985  # Under this score, the pose is also sought without the edges.
_DOUBTFUL = 0.5  # From this score up to fair, the part's best three quarters are tried alone.


@dataclass(frozen=True)
class Trials:
    """The best fit and what it has beaten."""

    best: CandidateFit
    others: list[CandidateFit]
    """Fits at another pose, or of another count."""
    settings: list[CandidateFit]
    """Fits in other settings, the best first."""
    trimmed: CandidateFit | None
    """The best fit on three quarters of the part, if the whole is doubtful."""

    @property
    def final(self) -> CandidateFit:
        """The fit that gives the numbers."""
        return self.trimmed or self.best


def try_out(
    pyramid: Pyramid, specimen: Specimen, target: Target, found: list[Candidate], *, free: bool
) -> Trials | None:
    """Return the fits of candidates, given best first. If `free`, their mirror images too."""

    def settings_at(one: Candidate) -> list[Candidate]:
        counter = counter_at(pyramid, target, one.pose, 2000)
        return counter.settings(one) if counter else []

    def fitted(starts: list[Candidate]) -> list[CandidateFit]:
        return [fit for one in starts if (fit := fit_candidate(pyramid, specimen, target, one))]

    found = found + [one for top in found[:1] for one in settings_at(top) if one.setting.is_plain]
    fits = fitted(
        [mirror_images(one, target)[0] if free else one for one in finalists(found, target)]
    )
    if not fits:
        return None
    first = max(fits, key=lambda fit: fit.merit)
    if FAIR_SCORE < first.score < _FAULTLESS:
        fits += fitted(on_fringes(pyramid, target, first.start))
    best, *others = sorted(fits, key=lambda fit: -fit.merit)
    for twin in fitted(mirror_images(best.start, target)[1:]) if free else []:
        if 1 - twin.score < 0.9 * (1 - best.score):
            best = twin

    working, fit = best.working, best.state
    pose = np.linalg.inv(working.shrink) @ fit.pose
    own = Setting("circular" if light.plane_angle(fit.light) is None else "plane", fit.sign)
    counts = settings_at(replace(best.start, pose=pose, order=fit.factor * target.reference_order))
    rivals = sorted(
        (one for one in counts if one.setting.name != own.name), key=lambda one: -one.match
    )
    likely = 0.8 * max((one.match for one in counts), default=0)
    settings = [best.in_setting(one) for one in rivals if one is rivals[0] or one.match > likely]
    if best.score < GOOD_SCORE:
        # A phase step can have drawn the best fit away from the true pose.
        poses = [found[index].pose for index in distinct([one.pose for one in found], target, 0.04)]
        counters = filter(None, (counter_at(pyramid, target, one, 1200) for one in poses[:4]))
        step = max((one.phase_step() for one in counters), key=lambda one: one.merit, default=None)
        settings += fitted([step] if step and step.merit > best.start.merit else [])
    trimmed = best.trimmed() if _DOUBTFUL < best.score < FAIR_SCORE else None
    return Trials(best, others, sorted(settings, key=lambda one: -one.correlation), trimmed)
