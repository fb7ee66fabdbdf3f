"""The rack study's sentences, from its numbers alone. Lengths are in modules."""

import math
from collections.abc import Mapping, Sequence

from photofem.compare.checks import Check
from photofem.compare.joint.verdicts import JointVerdict
from photofem.compare.joint.wording import factor_text
from photofem.compare.study import Headline, tally
from photofem.studies.rack.models import TEST
from photofem.studies.words import bound, compared, miss, span
from photofem.theory.toothed_rim import PHOTOELASTIC_HEIGHT, TESTED_HEIGHT

_SMALL = 0.05  # a change that a designer may neglect
_FAIR = 0.01
_VERDICTS = {"agrees": "agrees", "differs": "differs", "inconclusive": "cannot be judged"}


def _against(checks: Sequence[Check]) -> str:
    return compared(map(miss, checks), ".0%")


def headline(solids: Sequence[Check], heights: Sequence[float], joint: JointVerdict) -> Headline:
    """Judge the solid racks' K_ж. Their effective `heights` run from the thinnest rim."""
    return Headline(
        "Toothed racks (Tkachenko et al.)",
        f"Teeth stiffen any rim as if they were {TESTED_HEIGHT:g} modules high.",
        f"The effective height is {heights[0]:.2f} modules on the thinnest solid rack and "
        f"{heights[-1]:.2f} on the thickest. Their stiffness is {_against(solids)} the paper's "
        "formula.",
        "The measurements are lost, so only the formula is tested. With assumed roundings, its "
        f"level {_VERDICTS[joint.level]} and its trend with the rim {_VERDICTS[joint.pattern]} "
        f"(χ² = {joint.chi_square:.1f} on {joint.degrees_of_freedom}).",
    )


def level(solids: Sequence[Check], joint: JointVerdict) -> str:
    """Give the common factor, and explain one that lies beyond every single rack's."""
    ratios = [1 / (1 + miss(check)) for check in solids]
    text = (
        f"Rack by rack, the formula is {span(ratios, '.3f')} times the solid, and together "
        f"{factor_text(joint)}."
    )
    if min(ratios) - 1e-3 <= joint.factor <= max(ratios) + 1e-3:
        return text
    return f"{text} The joint fit also moves the claimed height, to follow the trend with the rim."


def width(planes: Sequence[Check], solids: Sequence[Check], photoelastic: Sequence[float]) -> str:
    """Say what the racks' width does. `photoelastic` is plane stress's miss of (5) there."""
    gains = (
        (solid.computed or math.nan) / (plane.computed or math.nan) - 1
        for plane, solid in zip(planes, solids, strict=True)
    )
    return (
        f"In plane stress K_ж is {_against(planes)} formula (5) at {TESTED_HEIGHT:g} modules, and "
        f"within {bound(photoelastic, 1)} of it at the photoelastic "
        f"{PHOTOELASTIC_HEIGHT:g}. The solid, whose teeth resist curling across the width, is "
        f"{compared(gains, '.1%')} plane stress."
    )


def grinding(kept: Sequence[float], losses: Sequence[Check], by_formula: Sequence[float]) -> str:
    """Judge the loss on grinding. `kept` is the stiffness left at 0.5 modules, as a share."""
    verb = "do little work, as" if min(kept) > 1 - 2 * _SMALL else "do more work than"
    most = max((check.computed or 0) + check.error for check in losses)
    return (
        f"The tops of the teeth {verb} the paper says: ground to 0.5 modules, a rack keeps "
        f"{span(kept, '.0%')} of its stiffness. Taking off {TEST['first_layers']:g} mm costs at "
        f"most {most:.2g}%, against the paper's {span(TEST['first_layers_loss'], 'g')}% "
        f"({tally(losses)}). Formula (5), with all the remaining tooth counted, loses "
        f"{span(by_formula, '.0%')}."
    )


def cantilever(excesses: Sequence[float], teeth_down: Check) -> str:
    """Say whether the paper's test measures the endless rack's K_ж."""
    fair = "a fair" if max(map(abs, excesses)) < _FAIR else "a biased"
    force = "the same force, as" if teeth_down.verdict == "passes" else "another force than"
    return (
        f"The cantilever is {fair} test: in plane stress its K_ж is {compared(excesses, '.2%')} "
        f"the endless rack's. Teeth down need {force} the paper found."
    )


def advice(factors: Mapping[float, float], stiffness: Mapping[float, float], advised: float) -> str:
    """Judge the least `advised` rim, from the stress factor and K_ж at each rim."""
    thin, thick = min(factors), max(factors)
    rise, unfelt = (curve[advised] / curve[thick] - 1 for curve in (factors, stiffness))
    verb = "is" if rise < _SMALL else "is not"
    fatigue = (
        "elasticity cannot decide the paper's advice on fatigue"
        if (rise < _SMALL) != (unfelt < _SMALL)
        else "the same holds in fatigue"
    )
    return (
        f"On elastic stress alone, the advised rim of {advised:g} modules {verb} thick enough: "
        f"its stress factor is {compared([rise], '.1%')} that at {thick:g}, and at {thin:g} it is "
        f"{compared([factors[thin] / factors[thick] - 1], '.0%')}. A steel that did not feel the "
        f"notch would follow K_ж, which is {compared([unfelt], '.0%')}. So {fatigue}."
    )


def rings(shifts: Sequence[Check], stresses: Sequence[float]) -> str:
    """Judge the correction for shift. `stresses` are the rings' factors over the rack's, less 1."""
    softer = [(check.computed or math.nan) - 1 for check in shifts]
    size = "a small correction, as" if max(map(abs, softer)) < _SMALL else "more than"
    return (
        f"The compliance of shifted rings is {compared(softer, '.1%')} the rack's: {size} the "
        f"paper says. Formulas (9) and (10) miss it by up to "
        f"{bound(map(miss, shifts), 1)} ({tally(shifts)}). The rings' stress "
        f"factor is {compared(stresses, '.0%')} the rack's."
    )
