"""Fit the likeliest counts, choose among them, and try the choice in the other settings."""

from dataclasses import dataclass, replace

import numpy as np

from photofem.optics.photo.located import FAIR_SCORE, GOOD_SCORE
from photofem.optics.photo.match import light
from photofem.optics.photo.match.refine import Refined, refine
from photofem.optics.photo.search.align import distinct
from photofem.optics.photo.search.count import Counted, counter_at
from photofem.optics.photo.search.find import finalists, on_fringes, twins
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.setting import Setting
from photofem.optics.photo.search.target import Target
from photofem.optics.photo.specimen import Specimen

_FAULTLESS = 0.985
_DOUBTFUL = 0.5  # From this score up to fair, the part's best three quarters are tried alone.


@dataclass(frozen=True)
class Trials:
    """The best fit and what it has beaten."""

    best: Refined
    others: list[Refined]
    """Fits at another pose, or of another count."""
    settings: list[Refined]
    """Fits in other settings, the best first."""
    trimmed: Refined | None
    """The best fit on three quarters of the part, if the whole is doubtful."""

    @property
    def final(self) -> Refined:
        """The fit that gives the numbers."""
        return self.trimmed or self.best


def try_out(
    pyramid: Pyramid, specimen: Specimen, target: Target, found: list[Counted], *, free: bool
) -> Trials | None:
    """Return the trials of counts, given best first. If `free`, the part may be turned over."""

    def settings_at(one: Counted) -> list[Counted]:
        counter = counter_at(pyramid, target, one.pose, 2000)
        return counter.settings(one) if counter else []

    def fitted(starts: list[Counted]) -> list[Refined]:
        return [fit for one in starts if (fit := refine(pyramid, specimen, target, one))]

    found = found + [one for top in found[:1] for one in settings_at(top) if one.setting.is_plain]
    fits = fitted([twins(one, target)[0] if free else one for one in finalists(found, target)])
    if not fits:
        return None
    first = max(fits, key=lambda fit: fit.merit)
    if FAIR_SCORE < first.score < _FAULTLESS:
        fits += fitted(on_fringes(pyramid, target, first.start))
    best, *others = sorted(fits, key=lambda fit: -fit.merit)
    for twin in fitted(twins(best.start, target)[1:]) if free else []:
        if 1 - twin.score < 0.9 * (1 - best.score):
            best = twin

    scene, fit = best.scene, best.found
    pose = np.linalg.inv(scene.shrink) @ fit.pose
    own = Setting("circular" if light.plane_angle(fit.light) is None else "plane", fit.sign)
    counts = settings_at(replace(best.start, pose=pose, order=fit.scale * target.usual))
    rivals = sorted(
        (one for one in counts if one.setting.name != own.name), key=lambda one: -one.match
    )
    likely = 0.8 * max((one.match for one in counts), default=0)
    settings = [best.in_setting(one) for one in rivals if one is rivals[0] or one.match > likely]
    if best.score < GOOD_SCORE:
        # A phase step can have drawn the best fit away from the true pose.
        poses = [found[index].pose for index in distinct([one.pose for one in found], target, 0.04)]
        counters = filter(None, (counter_at(pyramid, target, one, 1200) for one in poses[:4]))
        steps = [counter.step() for counter in counters]
        settings += fitted(
            [
                one
                for one in sorted(steps, key=lambda one: -one.merit)[:1]
                if one.merit > best.start.merit
            ]
        )
    trimmed = best.trimmed() if _DOUBTFUL < best.score < FAIR_SCORE else None
    return Trials(best, others, sorted(settings, key=lambda one: -one.correlation), trimmed)
