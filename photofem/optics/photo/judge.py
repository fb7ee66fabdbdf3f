"""What a fit allows to be said: the optics, the scale with its uncertainty, or why not."""

import math
from dataclasses import dataclass, replace

import numpy as np

from photofem.optics.photo.located import FAIR_SCORE, PhotoHints
from photofem.optics.photo.match import light
from photofem.optics.photo.match.colours import channel_orders, is_white
from photofem.optics.photo.match.refine import Refined
from photofem.optics.photo.registration import Registration
from photofem.optics.photo.search.count import Counted
from photofem.optics.photo.search.find import CONVINCING
from photofem.optics.polariscope.bench import Polariscope

POINTS = (
    "Give two or more points far apart, each as --point X,Y=COLUMN,ROW: a point of the model in "
    "mm, and its pixel from the top left."
)
_CAUSES = (
    "A --region clear of clamps and flaws may help; otherwise look for locked-in stress, uneven "
    "loading or a wrong dimension in the case."
)
NOT_FOUND = f"The model's fringes were not found in the photograph. {POINTS} {_CAUSES}"

_COUNTABLE = 0.75  # With a highest order under this, brightness passes for load.
_FOUND = 0.42  # The least merit of a search with no hint.
_LOOSEST = 0.1
# Standard uncertainties that no scatter in one picture shows. First, shares of the scale:
_ONE_COLOUR = 0.003  # The lamp's centre is known to 2 nm or so.
_BROAD = 0.022  # Lamp, camera and dispersion put a broad band's centre within some 20 nm.
# Then fringes added to all orders, by the wave plates and the tone curve, and by the misfit.
_PHASE, _PER_MISFIT = 0.003, 0.08


@dataclass(frozen=True)
class PhotoVerdict:
    """The fields of `Located` that are a matter of judgement."""

    polariscope: Polariscope
    margin: float
    runner_up: str
    scale: float
    uncertainty: float
    shared_uncertainty: float
    matched: bool
    refusal: str | None
    warnings: list[str]


def judge(
    best: Refined, others: list[Refined], settings: list[Counted], hints: PhotoHints
) -> PhotoVerdict:
    """Judge the best fit, beside the next best and beside its pose's count in each setting."""
    found, stated = best.found, hints.polariscope
    orders = channel_orders(best.scene, found, best.samples)
    grey = float(np.ptp(best.scene.colours[::8, ::8], axis=2).max()) < 0.02
    white = stated.white if grey else is_white(orders)
    polariscope = replace(
        stated,
        light_field=found.sign < 0,
        plane_angle=light.plane_angle(found.light),
        white=white,
        wavelength=None if white else stated.wavelength,
    )
    scale = (
        found.scale
        * (float(orders[1]) if white and not grey and best.scene.channel != 1 else 1)
        / polariscope.order_ratio
    )
    broad = white or np.nanmax(np.append(orders, 1)) > 1.03 * np.nanmin(np.append(orders, 1))
    shared, spread = _BROAD if broad else _ONE_COLOUR, best.fit.spread
    phase = math.hypot(
        _PHASE, _PER_MISFIT * (1 - best.score**2), 0.5 * min(abs(spread.offset), 0.1)
    )
    relative = math.hypot(spread.scale, shared, phase * spread.per_offset)

    kind = "circular" if polariscope.plane_angle is None else "plane"
    own = [one for one in settings if (one.setting.kind, one.setting.sign) == (kind, found.sign)]
    rivals = [one for one in settings if not any(one is same for same in own)]
    match = max((one.match for one in own), default=0.0)
    runner_up = max(rivals, key=lambda one: one.match, default=None)
    # No bench gives an even shift, which a wrong model imitates more easily than a true step.
    stepped = any(
        one.match > match + (0.07 if one.setting.kind == "shifted" else 0.02) and one.match > 0.5
        for one in rivals
        if not one.setting.is_plain
    )
    hinted = len(hints.pairs) > 0
    matched = best.score >= FAIR_SCORE and (hinted or best.start.merit > _FOUND) and not stepped
    alike = [
        other.found.scale / found.scale * scale
        for other in others
        if other.merit > 0.95 * best.merit
        and 1 - other.score < 1.5 * (1 - best.score)
        and abs(math.log(other.found.scale / found.scale)) > 2 * relative
    ]
    refusal = None
    if stepped:
        refusal = (
            "The fringes lie a quarter order from those of a dark or a light field, as in a "
            "phase-stepped picture. Cross the polarisers and the wave plates, or give all the "
            "steps to `measure --steps`."
        )
    elif not matched:
        refusal = NOT_FOUND
        if hinted or best.fit.edges.share > 0.7 or best.start.merit > CONVINCING:
            advice = "Check the point pairs. " * hinted + _CAUSES
            refusal = f"The photograph does not show the model's fringes. {advice}"
    elif found.scale * np.quantile(best.samples.order, 0.995) < _COUNTABLE:
        refusal = "There is not one whole fringe to count. Raise the load."
    elif alike:
        refusal = f"Orders {scale:.3g} and {alike[0]:.3g} times the case's match alike. "
        refusal += "Show more of the part." if hinted else POINTS
    elif relative > _LOOSEST:
        refusal = f"The fringes fix the orders only to {relative:.0%}. Raise the load."
    return PhotoVerdict(
        polariscope,
        match - runner_up.match if runner_up else 0.0,
        runner_up.setting.name if runner_up else "",
        scale,
        scale * relative,
        scale * shared,
        matched,
        refusal,
        contradictions(stated, polariscope, defaults=False) if matched else [],
    )


def contradictions(stated: Polariscope, found: Polariscope, *, defaults: bool) -> list[str]:
    """Warn of each option that a picture contradicts; with `defaults`, of those left out too."""
    notes = []
    if stated.light_field and not found.light_field:
        notes.append("a dark field, not a light field. Leave out --light-field.")
    elif found.light_field and not stated.light_field and defaults:
        notes.append("a light field, not a dark field. Add --light-field.")
    if found.plane_angle is None:
        if stated.plane_angle is not None:
            notes.append("a circular polariscope, with no isoclinics. Leave out --plane.")
    elif stated.plane_angle is None:
        if defaults:
            notes.append(f"a plane polariscope. Add --plane {found.plane_angle:g}.")
    elif abs((stated.plane_angle - found.plane_angle + 45) % 90 - 45) > 6:
        notes.append(
            f"the polariser at {found.plane_angle:g}° from the model's x axis, "
            f"not at --plane {stated.plane_angle:g}."
        )
    if stated.white and not found.white:
        notes.append("light of one colour, not white light. Leave out --white.")
    elif found.white and stated.wavelength is not None:
        notes.append("white light. Give --white in place of --wavelength.")
    elif found.white and not stated.white and defaults:
        notes.append("white light, not one colour. Add --white.")
    return [f"the photograph shows {note}" for note in notes]


def stray_points(registration: Registration, hints: PhotoHints) -> list[str]:
    """Return a warning if the part was found well away from the given points."""
    if not len(hints.pairs):
        return []
    points, pixels = hints.pairs[:, 0], hints.pairs[:, 1]
    miss = float(np.hypot(*(registration(points) - pixels).T).max())
    if miss < 0.03 * float(np.hypot(*np.ptp(pixels, axis=0))):
        return []
    return [
        f"the part lies up to {miss:.0f} pixels from the given points. "
        "Check them, and the case's dimensions."
    ]
