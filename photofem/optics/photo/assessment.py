"""Accept or refuse the best fit, and give its optics and its factor with the uncertainty."""

import math
from dataclasses import replace

import numpy as np

from photofem.optics.photo.located import FAIR_SCORE, Assessment, PhotoHints
from photofem.optics.photo.match import light
from photofem.optics.photo.match.candidate_fit import CandidateFit
from photofem.optics.photo.match.colours import channel_orders, is_white
from photofem.optics.photo.match.trials import Trials
from photofem.optics.photo.registration import Registration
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
_EDGES = 0.3  # The share of the outline that must show to vouch for a pose.
_LOOSEST = 0.1  # The largest relative uncertainty with which a factor is given.
_OPPOSITE = (
    0.8  # From this `against_background` on, the background is clearly that of the other field.
)
_RULED_OUT = 5.0  # Times the best fit's misfit; a wrong dimension has been seen to cause 3.
# Standard uncertainties that no scatter in one picture shows. First, shares of the factor:
_ONE_COLOUR = 0.003  # The lamp's centre is known to 2 nm or so.
_WHITE = 0.022  # Lamp, camera and dispersion put the centre of green within some 20 nm.
_PER_BAND = 0.33  # Between the two, it goes with the width of the band.
# Then fringes added to all orders, by the wave plates and the tone curve, and by the misfit.
_PHASE, _PER_MISFIT = 0.003, 0.08


def assess(trials: Trials, hints: PhotoHints) -> Assessment:
    """Judge the best fit. The manual's table of the factor's uncertainty follows this function."""
    best, stated = trials.final, hints.polariscope
    found, orders = best.state, channel_orders(best.working, best.state, best.samples)
    grey = float(np.ptp(best.working.colours[::8, ::8], axis=2).max()) < 0.02
    white = stated.white if grey else is_white(orders)
    polariscope = replace(
        stated,
        light_field=found.sign < 0,
        plane_angle=light.plane_angle(found.light),
        white=white,
        wavelength=None if white else stated.wavelength,
    )
    factor = found.factor / polariscope.order_ratio
    if white and not grey and best.working.channel != 1:
        factor *= float(orders[1])  # Under white light the fringe value holds in green.
    # A band of relative width b fades the fringes as exp(-2π²·b²·n²).
    band = math.sqrt(found.light[light.BAND] / 2) / math.pi
    shared = _WHITE if white else min(math.hypot(_ONE_COLOUR, _PER_BAND * band), _WHITE)
    spread, misfit = best.fit.uncertainty, 1 - trials.best.score**2
    phase = math.hypot(_PHASE, 0.5 * min(abs(spread.offset), 0.1))
    unexplained = _PER_MISFIT * misfit * max(abs(spread.per_offset), 0.7)
    relative = math.hypot(spread.factor, shared, phase * spread.per_offset, unexplained)

    mismatch = _mismatch(trials, hints)
    warnings = [] if mismatch else contradictions(stated, polariscope, defaults=False)
    if not mismatch and trials.trimmed:
        warnings.append(
            "a quarter of the part differs so much from the model that it was left out of the "
            f"fit; with it the score is {trials.best.score:.2f}. Check the case's dimensions, "
            "supports and loads."
        )
    runner_up = next(iter(trials.settings), None)
    return Assessment(
        polariscope=polariscope,
        margin=trials.best.correlation - runner_up.correlation if runner_up else 0.0,
        runner_up=runner_up.start.setting.name if runner_up else "",
        factor=factor,
        uncertainty=factor * relative,
        shared_uncertainty=factor * shared,
        matched=mismatch is None,
        refusal=mismatch or _undetermined(trials, factor, relative, hints),
        warnings=tuple(warnings),
    )


def is_sure(fit: CandidateFit) -> bool:
    """Say whether a fit cannot be a chance match.

    A fair score is not enough, since some patch of most pictures reaches one. The fit must also
    show the edges, or explain most of the picture.
    """
    least = 0.45 if fit.fit.edges.share > _EDGES else CONVINCING
    return fit.score >= FAIR_SCORE and fit.start.merit > least


def _is_found(fit: CandidateFit, hinted: bool) -> bool:
    return is_sure(fit) or fit.score >= (FAIR_SCORE if hinted else 0.98)


def _beats(rival: CandidateFit, best: CandidateFit, share: float) -> bool:
    """Say whether another setting leaves under a share of the best fit's misfit.

    The share is stricter where the background speaks against that setting, because a wrong fillet
    can improve the other field's fit by as much.
    """
    doubted = rival.start.against_background > best.start.against_background + 0.2
    if doubted and rival.correlation < best.correlation + 0.05:
        share = 0.45
    return 1 - rival.correlation < share * (1 - best.correlation)


def _mismatch(trials: Trials, hints: PhotoHints) -> str | None:
    """Say how the picture fails to show the model's fringes, if it does."""
    best, hinted = trials.final, len(hints.pairs) > 0
    steps = [one for one in trials.settings if not one.start.setting.is_plain]
    if any(_beats(one, trials.best, 0.8) and _is_found(one, hinted) for one in steps):
        return (
            "The fringes lie a quarter order from those of a dark or a light field. Either a "
            "dimension in the case is wrong, such as a hole's diameter, or the picture is a phase "
            "step. Check the dimensions, and that the polarisers and the wave plates are crossed. "
            "A whole set of steps goes to `measure --steps`."
        )
    if _is_found(best, hinted) and (not trials.trimmed or best.fit.edges.share > _EDGES):
        return None
    shown = best.fit.edges.share > 0.7 and best.working.is_whole
    if hinted or shown:
        advice = "Check the point pairs. " * hinted + _CAUSES
        return f"The photograph does not show the model's fringes. {advice}"
    return NOT_FOUND


def _undetermined(trials: Trials, factor: float, relative: float, hints: PhotoHints) -> str | None:
    """Say why matching fringes do not fix the factor, if they do not."""
    best = trials.best
    if best.state.factor * np.quantile(best.samples.order, 0.995) < _COUNTABLE:
        return "There is not one whole fringe to count. Raise the load."
    for other in trials.others:
        ratio = other.state.factor / best.state.factor
        close = other.merit > 0.95 * best.merit and 1 - other.score < 1.5 * (1 - best.score)
        if close and abs(math.log(ratio)) > 2 * relative:
            advice = "Show more of the part." if len(hints.pairs) else POINTS
            both = f"{factor:.3g} and {ratio * factor:.3g}"
            return f"Orders {both} times the case's match alike. {advice}"
    if _is_half_an_order_out(trials, hints):
        seen, background = ("light", "dark") if best.state.sign < 0 else ("dark", "bright")
        masked = " If it is a light field with the background masked, add --light-field."
        return (
            f"The fringes match best as a {seen} field, but the background is {background}, so the "
            "count may be half an order out. A wrong dimension in the case does this: check them."
        ) + masked * (best.state.sign < 0)
    for other in trials.settings:
        ratio = other.state.factor / best.state.factor
        if _beats(other, best, 1) and abs(math.log(ratio)) > 2 * relative:
            return (
                f"The optics are in doubt: orders {ratio * factor:.3g} times the case's match "
                f"as well with another setting ({other.start.setting.name}). Check the bench."
            )
    if relative > _LOOSEST:
        return f"The fringes fix the orders only to {relative:.0%}. Raise the load."
    return None


def _is_half_an_order_out(trials: Trials, hints: PhotoHints) -> bool:
    """Say whether the background speaks for the other field, and the fringes allow that.

    Where the part is not the model's, the other field at another factor can match better than the
    true one. A mask can darken the background, so a stated light field is believed.
    """
    best = trials.best
    if best.start.against_background < _OPPOSITE or (
        best.state.sign < 0 and hints.polariscope.light_field
    ):
        return False
    return any(
        other.start.setting.is_plain
        and other.state.sign != best.state.sign
        and other.correlation >= FAIR_SCORE
        and 1 - other.correlation < _RULED_OUT * (1 - best.correlation)
        for other in (*trials.others, *trials.settings)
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


def stray_points(registration: Registration, hints: PhotoHints) -> tuple[str, ...]:
    """Return a warning if the part was found well away from the given points."""
    if not len(hints.pairs):
        return ()
    points, pixels = hints.pairs[:, 0], hints.pairs[:, 1]
    miss = float(np.hypot(*(registration(points) - pixels).T).max())
    if miss < 0.03 * float(np.hypot(*np.ptp(pixels, axis=0))):
        return ()
    advice = "Check them, and the case's dimensions."
    return (f"the part lies up to {miss:.0f} pixels from the given points. {advice}",)
