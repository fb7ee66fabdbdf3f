"""K_ж and the effective height of the five racks, as solids and in plane stress."""

import math
from collections.abc import Sequence

import numpy as np

from photofem.cases.base import Result
from photofem.compare.checks import Check, validate, verify
from photofem.compare.joint.shared import SharedError, shared_ranges
from photofem.compare.joint.verdicts import JointVerdict, judge
from photofem.compare.study import Exhibit, Headline
from photofem.compare.uncertainty import Spread, propagate
from photofem.core.plain_data.charts import Chart, Series
from photofem.core.plain_data.tables import Table
from photofem.core.quantity import Quantity
from photofem.core.rounding import plus_minus
from photofem.studies.causes import Cause, Gap, cause_conclusions, cause_table
from photofem.studies.rack import conclusions
from photofem.studies.rack.models import PAPER, PROFILE, RIMS, TEST, Part, endless, ratio, solved
from photofem.studies.words import bound, miss, span
from photofem.theory.toothed_rim import (
    FITTED_RIMS,
    HEIGHT_FIT,
    PHOTOELASTIC_HEIGHT,
    TESTED_HEIGHT,
    fitted_height,
    stiffness_ratio,
)

HEIGHT_STEP = 0.05
LENGTH_STEP = 0.01
"""In mm: the last digit of a printed rim, and a division of the dial gauge."""
LEFT_OUT = (0.9, *RIMS, 3.4, 5.3)
"""Rims that benchmarks/effective_height.py does not fit to."""

_SECOND = PAPER["second_solver"]
_STAND_IN = f"formula (5) at {TESTED_HEIGHT:g} modules, standing in for the lost measurements"
_HEIGHT, _RATIO = "relative_effective_height", "stiffness_ratio"
_CLAIMED = np.array([stiffness_ratio(rim, PROFILE, TESTED_HEIGHT) for rim in RIMS])
# The relative change of the claimed K_ж at the two ends of the height's rounding.
_ROUNDED = (
    np.array(
        [
            [stiffness_ratio(rim, PROFILE, TESTED_HEIGHT + way * HEIGHT_STEP / 2) for rim in RIMS]
            for way in (-1, 1)
        ]
    )
    / _CLAIMED
    - 1
)
# A rack's own relative error: the smooth rim counts cubed, and two deflections are read.
_OWN = (LENGTH_STEP / math.sqrt(12)) * np.hypot(
    3 / np.array(RIMS), math.sqrt(2) / np.array(TEST["deflections"])
)


def stiffness(rig_causes: Sequence[Cause]) -> tuple[Headline, Part]:
    """Compare the endless racks with the paper and with a second solver."""
    planes = [endless(rim) for rim in RIMS]
    solids = [solved({"rim": rim}, "solid") for rim in RIMS]
    spreads = [propagate(result) for result in planes]
    in_solid, joint = _judged(solids, spreads, "K_ж of the solid")
    in_plane, plane_joint = _judged(planes, spreads, "K_ж in plane stress")
    photoelastic = [
        ratio(result) / stiffness_ratio(rim, PROFILE, PHOTOELASTIC_HEIGHT) - 1
        for rim, result in zip(RIMS, planes, strict=True)
    ]
    gap, causes = Gap.of(joint), [*rig_causes, *_causes(in_solid, spreads)]
    a, b, c = HEIGHT_FIT
    fit = tuple(map(_fit_check, LEFT_OUT))
    headline = conclusions.headline(in_solid, [r[_HEIGHT].number for r in solids], joint)
    return headline, Part(
        (
            conclusions.level(in_solid, joint),
            conclusions.width(in_plane, in_solid, photoelastic),
            *cause_conclusions(gap, causes),
            f"Beyond the paper: with an effective height of {a:g} + {b:g}/v - {-c:g}/v² modules, "
            f"for v = rim/module from {span(FITTED_RIMS, 'g')}, formula (5) is within "
            f"{bound(map(miss, fit), 2)} of plane stress on {len(fit)} racks "
            "that were left out of the fit.",
        ),
        (*in_solid, *in_plane, *_photoelastic(spreads), *_second_solver(solids), *fit),
        (
            cause_table(gap, causes, "the model against the formula"),
            _width_table(solids),
            _height_chart(solids),
        ),
        (Exhibit(f"One pitch of the {RIMS[2]:g} mm rack in pure bending", endless(RIMS[2])),),
        joint=(joint, plane_joint),
    )


def _judged(
    results: Sequence[Result], spreads: Sequence[Spread], group: str
) -> tuple[list[Check], JointVerdict]:
    """Judge K_ж rack by rack, and together. The root radius acts on a solid as in plane stress."""
    rounding = (_ROUNDED[1] - _ROUNDED[0]) / math.sqrt(12)
    checks = [
        validate(
            f"{group}, rim {rim:g} mm",
            result[_RATIO],
            _CLAIMED[i],
            _STAND_IN,
            u_measured=_CLAIMED[i] * math.hypot(rounding[i], _OWN[i]),
            u_input=spread.of(_RATIO),
            doubt=spread.doubt(_RATIO),
            group=group,
        )
        for i, (rim, result, spread) in enumerate(zip(RIMS, results, spreads, strict=True))
    ]
    computed = np.array([c.computed if c.can_be_judged else None for c in checks], float)
    (radius,) = shared_ranges([(spread, _RATIO) for spread in spreads]).values()
    # A higher claimed height raises the reference, which is as if it lowered the model.
    height = SharedError(
        -np.atleast_2d(rounding * computed),
        (HEIGHT_STEP / math.sqrt(12),),
        TESTED_HEIGHT,
        f"±{HEIGHT_STEP / 2:g}",
    )
    return checks, judge(
        _CLAIMED,
        computed,
        _CLAIMED * _OWN,
        {"the root radius": radius, "the claimed height": height},
        u_computed=[check.error / math.sqrt(3) for check in checks],
        names=[check.name for check in checks],
        group=group,
    )


def _causes(checks: Sequence[Check], spreads: Sequence[Spread]) -> list[Cause]:
    mesh = max(check.error / check.reference for check in checks)
    radius = np.mean(
        [
            spread.departures(key, _RATIO) / spread.spans[key].weights / ratio(endless(rim))
            for rim, spread in zip(RIMS, spreads, strict=True)
            for key in spread.ends
        ],
        axis=0,
    )
    too_thin = (
        rim * (1 - (1 + miss(check)) ** (1 / 3)) for rim, check in zip(RIMS, checks, strict=True)
    )
    return [
        Cause("the mesh", (-mesh, mesh), "the largest error bound"),
        Cause("the steel's modulus and the gauges", (0, 0), "they cancel in a ratio of forces"),
        Cause.between("the root radius", radius, "the ends of its range"),
        Cause.between(
            f"the rounding of {TESTED_HEIGHT:g}", -_ROUNDED.mean(axis=1), f"±{HEIGHT_STEP / 2:g}"
        ),
        Cause(
            "a smooth rack not ground to the root",
            None,
            f"it would have to be {span(too_thin, 'z.2f')} mm thinner than the rim",
        ),
        Cause(
            "the paper's fit of one height to its measurements",
            None,
            "its scatter was in the lost figures",
        ),
    ]


def _photoelastic(spreads: Sequence[Spread]) -> list[Check]:
    return [
        validate(
            f"Effective height, rim {rim:g} mm",
            endless(rim)[_HEIGHT],
            PHOTOELASTIC_HEIGHT,
            "the photoelastic study that the paper cites",
            u_measured=HEIGHT_STEP / math.sqrt(12),
            u_input=spread.of(_HEIGHT),
            doubt=spread.doubt(_HEIGHT),
            group="Effective height in plane stress, against the photoelastic study",
        )
        for rim, spread in zip(RIMS, spreads, strict=True)
    ]


def _second_solver(solids: Sequence[Result]) -> list[Check]:
    planes = [endless(rim) for rim in RIMS]
    return [
        verify(
            f"{label}, rim {rim:g} mm", result[key], value, _SECOND["source"], group="Endless rack"
        )
        for label, results, key, stored in (
            ("K_ж", planes, _RATIO, _RATIO),
            ("K_ж as a solid", solids, _RATIO, "stiffness_ratio_3d"),
            ("Concentration", planes, "stress_concentration", "stress_concentration"),
        )
        for rim, result, value in zip(RIMS, results, _SECOND[stored], strict=True)
    ]


def _fit_check(rim: float) -> Check:
    return verify(
        f"Rim {rim:g} mm",
        Quantity.exact(stiffness_ratio(rim, PROFILE, fitted_height(rim)), ""),
        ratio(endless(rim)),
        "the solver, on a rack left out of the fit",
        relative=0.005,
        group="Formula (5) at the fitted height",
    )


def _width_table(solids: Sequence[Result]) -> Table:
    rows = tuple(
        (
            f"{rim:g}",
            *(plus_minus(q.value, q.error) for q in (endless(rim)[_RATIO], solid[_RATIO])),
            *(f"{result[_HEIGHT].number:.3f}" for result in (endless(rim), solid)),
        )
        for rim, solid in zip(RIMS, solids, strict=True)
    )
    return Table(
        "The solid beside plane stress",
        ("Rim, mm", "K_ж, plane", "K_ж, solid", "Height, plane", "Height, solid"),
        rows,
        "The effective height, in modules, is that at which formula (5) gives the K_ж.",
    )


def _height_chart(solids: Sequence[Result]) -> Chart:
    rims = np.geomspace(*FITTED_RIMS, 60)
    found = [endless(rim)[_HEIGHT] for rim in LEFT_OUT]
    return Chart(
        "The effective tooth height",
        "rim / module",
        "effective height / module",
        (
            Series(
                "solver, plane stress",
                LEFT_OUT,
                [q.number for q in found],
                [q.bound for q in found],
                "points",
                0,
            ),
            Series(
                "solver, solid", RIMS, [r[_HEIGHT].number for r in solids], style="points", group=3
            ),
            Series("fit", rims, [fitted_height(rim) for rim in rims], group=0),
            Series(
                "the paper's steel racks", FITTED_RIMS, [TESTED_HEIGHT] * 2, style="dashed", group=1
            ),
            Series(
                "the photoelastic study",
                FITTED_RIMS,
                [PHOTOELASTIC_HEIGHT] * 2,
                style="dashed",
                group=2,
            ),
        ),
        "The height at which formula (5) gives the solver's K_ж. None of the points was used in "
        "the fit.",
    )
