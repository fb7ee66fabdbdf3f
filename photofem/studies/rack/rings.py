"""Generated rings: thin-ring theory, the rack as their limit, and formulas (9) and (10)."""

import math
from dataclasses import replace
from typing import Any, cast, get_args

import numpy as np

from photofem.cases.base import Result
from photofem.compare.checks import Check, validate, verify
from photofem.compare.study import Exhibit
from photofem.core.plain_data.charts import Chart, Series
from photofem.core.plain_data.tables import Table
from photofem.core.quantity import Quantity, Status
from photofem.core.rounding import plus_minus
from photofem.kinds.teeth.flexspline import FlexsplineCase
from photofem.studies.rack import conclusions
from photofem.studies.rack.models import PROFILE, WHOLE, Part, endless, ratio, solved
from photofem.theory.gear_teeth import RingTooth
from photofem.theory.thin_ring import bend_ring
from photofem.theory.toothed_rim import (
    TESTED_HEIGHT,
    ShiftRule,
    profile_shift,
    shift_correction,
    stiffness_ratio,
)

RING_RIM = 2.06
RING_HEIGHT = 1.8
_RULES: tuple[ShiftRule, ...] = get_args(ShiftRule)
_TEETH = (100, 200)
_GROWING = (30, 60, 120)
_FORMULA = {"formula-7": "(9)", "formula-8": "(10)"}


def rings() -> Part:
    """Solve unshifted rings of ever more teeth, and shifted ones by both rules."""
    plain = [_ring(teeth) for teeth in _GROWING]
    shifted = {(rule, z): _ring(z, shift_rule=rule) for rule in _RULES for z in _TEETH}
    checks = {key: _shift_check(*key, result) for key, result in shifted.items()}
    rack = endless(RING_RIM)["stress_factor"].number
    stresses = [result["stress_factor"].number / rack - 1 for result in shifted.values()]
    return Part(
        (conclusions.rings(list(checks.values()), stresses),),
        (*checks.values(), *_thin_ring(plain[-1]), _limit(plain)),
        (_shift_chart(checks), _table([*plain, *shifted.values()])),
        (
            Exhibit(
                f"A quarter of a ring of {_TEETH[0]} teeth, bent by a cam",
                shifted[_RULES[1], _TEETH[0]],
            ),
        ),
        (
            "Formulas (9) and (10) do not define v, or the gear whose a₀ they correct. Here "
            "these are rim/module and the rack. Formula (10) falls below 1 under "
            f"{0.04 / 3e-4:.0f} teeth, so its base may be a gear and not the rack.",
        ),
    )


def _ring(teeth: int, **keys: Any) -> Result:
    return solved(
        {"kind": "flexspline", "teeth": teeth, "rim": RING_RIM, "tooth_height": RING_HEIGHT, **keys}
    )


def _shift_check(rule: ShiftRule, teeth: int, result: Result) -> Check:
    rack, ring = endless(RING_RIM)["stiffness_ratio"], result["stiffness_ratio"]
    value = rack.number / ring.number
    error = value * (rack.bound / rack.number + ring.bound / ring.number)
    last_digits = 1e-6 * teeth if rule == "formula-7" else math.hypot(1e-4 * teeth, 0.01)
    return validate(
        f"α_z by {_FORMULA[rule]}, {teeth} teeth",
        replace(ring, value=value, error=error),
        shift_correction(rule, teeth, RING_RIM),
        f"formula {_FORMULA[rule]}, uncertain by the rounding of its coefficients",
        u_measured=last_digits * (6 - RING_RIM) / 5 / math.sqrt(12),
        group="α_z: the rack's K_ж over a generated ring's",
    )


def _thin_ring(result: Result) -> tuple[Check, Check]:
    case = cast(FlexsplineCase, result.case)
    radius = case.geometry.part.root_radius - RING_RIM / 2
    force, moment = bend_ring(radius, case.smooth_rigidity, case.deflection)
    stress = 6 * moment / (case.model.thickness * RING_RIM**2)
    return (
        verify(
            "Smooth ring, force", result["smooth_force"], force, "thin-ring theory", group="Rings"
        ),
        verify(
            "Smooth ring, stress",
            result["smooth_stress"],
            stress,
            "thin-ring theory",
            relative=RING_RIM / radius,
            group="Rings",
            note="The theory leaves out terms of the order rim/radius, so that much is allowed.",
        ),
    )


def _limit(results: list[Result]) -> Check:
    """Richardson's rule, for a doubling z and a series in 1/z."""
    weights = np.array([1, -6, 8]) / 3
    ratios = [result["stiffness_ratio"] for result in results]
    status: Status = next((q.status for q in ratios if not q.is_good), "converged")
    value, error = weights @ [q.number for q in ratios], abs(weights) @ [q.bound for q in ratios]
    return verify(
        "K_ж as the teeth grow without number",
        Quantity(float(value), float(error), "", status),
        ratio(endless(RING_RIM)),
        "the endless rack",
        group="Rings",
        note=f"Extrapolated in 1/z from unshifted rings of {', '.join(map(str, _GROWING))} teeth.",
    )


def _shift_chart(checks: dict[tuple[ShiftRule, int], Check]) -> Chart:
    teeth, series = list(range(80, 301, 20)), []
    cutter, rack = (
        replace(WHOLE, tooth_height=TESTED_HEIGHT),
        stiffness_ratio(RING_RIM, PROFILE, TESTED_HEIGHT),
    )
    for group, rule in enumerate(_RULES):
        name = f"X by ({rule[-1]})"
        cut = [RingTooth(cutter, z, profile_shift(rule, z)).profile() for z in teeth]
        printed = [shift_correction(rule, z, RING_RIM) for z in teeth]
        series += [
            Series(
                f"{name}: solver",
                _TEETH,
                [checks[rule, z].computed or math.nan for z in _TEETH],
                style="points",
                group=group,
            ),
            Series(f"{name}: formula {_FORMULA[rule]}", teeth, printed, group=group),
            Series(
                f"{name}: formula (5)",
                teeth,
                [rack / stiffness_ratio(RING_RIM, p) for p in cut],
                style="dashed",
                group=group,
            ),
        ]
    return Chart(
        "The correction for profile shift",
        "teeth",
        "α_z",
        tuple(series),
        f"Rim {RING_RIM:g} modules. Formula (5) is applied to the generated tooth, up to "
        f"{TESTED_HEIGHT:g} modules.",
    )


def _table(results: list[Result]) -> Table:
    def cells(result: Result) -> list[str]:
        keys = ("stiffness_ratio", "stress_concentration", "stress_factor")
        return [plus_minus(result[key].value, result[key].error) for key in keys]

    rows = [
        (str(r.case.value_of("geometry.teeth")), f"{r['shift'].number:g}", *cells(r))
        for r in results
    ]
    return Table(
        "Generated rings",
        ("Teeth", "Shift", "K_ж", "Concentration", "Root peak over a smooth ring's"),
        (*rows, ("rack", "-", *cells(endless(RING_RIM)))),
        f"Rim {RING_RIM:g} modules, bent by a cam, in plane stress.",
    )
