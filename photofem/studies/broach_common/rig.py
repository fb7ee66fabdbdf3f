"""The loading rigs: the disc dynamometers, and the balance of the forces that they read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from photofem.compare.checks import COVERAGE, Check, validate, verify
from photofem.core.quantity import Quantity
from photofem.core.units import KGF
from photofem.kinds.specimens.disc import DiscCase
from photofem.studies.arithmetic import last_digit
from photofem.studies.broach_common.model import Model
from photofem.studies.broach_common.setup import DYNAMOMETER
from photofem.studies.causes import Cause
from photofem.studies.words import miss
from photofem.theory.disc import dynamometer_force

GROUP = "The rig's force balance"
Discs = Sequence[tuple[str, int]]
"""The dynamometers behind a force: `small` or `large`, and how many."""


def force_per_fringe(rig: Mapping[str, Any], disc: str) -> float:
    """Return the papers' R = f·π·n·d/8 for one fringe in the `small` or `large` disc, in N."""
    return float(dynamometer_force(1, rig[f"{disc}_disc"], rig["fringe_value"] * KGF / 10))


def dynamometer_checks(
    rig: Mapping[str, Any], printed: Mapping[str, tuple[str, float, float]], source: str
) -> list[Check]:
    """Solve both discs, and check the formula and each printed (disc, fringes, kgf)."""
    checks, solved = [], {}
    for disc in ("small", "large"):
        diameter = rig[f"{disc}_disc"]
        data = {
            "geometry": {"kind": "disc", "diameter": diameter},
            "material": {"name": "epoxy-ed6", "fringe_value": rig["fringe_value"] * KGF / 10},
            "load": {"force": 1},
        }
        order = DiscCase.from_data(data).solve()["center.fringe_order"]
        solved[disc] = replace(
            order, value=1 / order.number, error=order.bound / order.number**2, unit="N"
        )
        name = f"force per fringe, {diameter} mm disc"
        checks.append(
            verify(
                name,
                solved[disc],
                force_per_fringe(rig, disc),
                "R = f·π·n·d/8",
                group="The dynamometer formula",
            )
        )
    for name, (disc, fringes, force) in printed.items():
        rounding = last_digit(force) * KGF / math.sqrt(3)
        note = "The printed force is taken as good to one in its last digit."
        computed = solved[disc].times(fringes)
        checks.append(
            validate(
                name,
                computed,
                force * KGF,
                source,
                u_measured=rounding,
                group="Forces from fringes",
                note=note,
            )
        )
    return checks


def balance_check(
    name: str,
    computed: Quantity,
    u_ranges: float,
    teeth: int,
    read: float,
    discs: Discs,
    paper: Mapping[str, Any],
) -> Check:
    """Hold a force that the loads on some `teeth` call for against what the discs `read`, in kgf.

    All discs are of one material, so its calibration cancels.
    """
    rig = paper["rig"]
    u_teeth = computed.number * DYNAMOMETER / rig["tooth_order"] / math.sqrt(teeth)
    per_fringe = math.hypot(*(force_per_fringe(rig, size) * math.sqrt(n) for size, n in discs))
    return validate(
        name,
        computed,
        read * KGF,
        paper["short_source"],
        u_measured=DYNAMOMETER * per_fringe,
        u_input=math.hypot(u_ranges, u_teeth),
        group=GROUP,
    )


def pull_check(
    name: str, model: Model, read: float, discs: Discs, paper: Mapping[str, Any]
) -> Check:
    """Hold the teeth's forces along the axis against the pull. That is statics alone."""
    sides = 2 if model.case.geometry.style == "round" else 1
    along, across = (sides * sum(part) for part in zip(*model.case.cutting.components, strict=True))
    turn = math.radians(model.spread.spans["angle error"].high) / math.sqrt(3)
    teeth = sides * len(model.case.cutting.forces)
    return balance_check(
        name, Quantity.exact(along, "N"), abs(across) * turn, teeth, read, discs, paper
    )


def misread_forces(pulls: Sequence[Check]) -> Cause:
    """Return how far the pull's dynamometers let the teeth's forces be from the printed ones."""
    ends = [
        (check.reference + way * COVERAGE * check.u_measured) / (check.computed or math.nan) - 1
        for check in pulls
        for way in (-1, 1)
    ]
    basis = "what the pull's dynamometers allow, within 2u"
    return Cause("the teeth's forces, misread alike", (min(ends), max(ends)), basis)


def with_the_pull(pulls: Sequence[Check], peaks: Sequence[Sequence[Check]]) -> str:
    """Say what is left of the difference if the teeth carried each pull. `peaks` go with those."""
    if all(pull.verdict != "differs" for pull in pulls):
        return ""
    ratios = [
        sum(peak.reference for peak in some) / sum(peak.computed or math.nan for peak in some)
        for some in peaks
    ]
    left = (ratio * (1 + miss(pull)) for ratio, pull in zip(ratios, pulls, strict=True))
    before, after = (" and ".join(f"{ratio:.2f}" for ratio in each) for each in (ratios, left))
    return (
        f" Had the teeth carried the pull that was read, the peaks at those angles would be "
        f"{after} times the computed values, in place of {before}."
    )


def balance_conclusion(checks: Sequence[Check]) -> str:
    """Say whether the forces that the rig read are those that the model calls for."""
    words = {
        "agrees": "within",
        "differs": "a real difference, outside",
        "inconclusive": "too uncertain to tell, with",
    }
    each = (
        f"{c.name}, {c.computed:.0f} N computed and {c.reference:.0f} N read ({miss(c):+z.0%}: "
        f"{words[c.verdict]} ±{COVERAGE * c.uncertainty / c.reference:.0%})"
        for c in checks
    )
    return f"The rig's dynamometers test the model: {'; '.join(each)}."
