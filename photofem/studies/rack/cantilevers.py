"""The paper's cantilever test, and why it differs from the endless rack."""

import math

import numpy as np

from photofem.cases.base import Result
from photofem.compare.checks import verify
from photofem.compare.study import Exhibit
from photofem.core.plain_data.tables import Table
from photofem.core.rounding import plus_minus
from photofem.studies.causes import Cause
from photofem.studies.rack import conclusions
from photofem.studies.rack.models import PROFILE, RIMS, TEST, Part, endless, ratio, solved
from photofem.theory.toothed_rim import measured_stiffness_ratio

_GROUP = "Cantilever"


def cantilevers() -> tuple[list[Cause], Part]:
    """Solve the thinnest and the thickest rack teeth up, and the thinnest teeth down as well."""
    tests = [(RIMS[i], TEST["deflections"][i]) for i in (0, -1)]
    results = [_bent(rim, deflection, "up") for rim, deflection in tests]
    down = _bent(*tests[0], "down")
    checks = [
        verify(
            "Force, teeth down",
            down["force"],
            results[0]["force"].number,
            "the same rack, teeth up",
            group=_GROUP,
        )
    ]
    rows, excesses = [], []
    for (rim, deflection), result in zip(tests, results, strict=True):
        force, smooth = result["force"], result["smooth_force"]
        checks.append(
            verify(
                f"Smooth force, rim {rim:g} mm",
                smooth,
                _timoshenko(result, rim, deflection),
                "beam theory with shear",
                group=_GROUP,
            )
        )
        found = measured_stiffness_ratio(force.number, smooth.number)
        excesses.append(found / ratio(endless(rim)) - 1)
        numbers = [
            result[key] for key in ("force", "smooth_force", "stiffness_ratio", "root_stress")
        ]
        cells = (plus_minus(q.value, q.error) for q in numbers)
        rows.append((f"{rim:g}", f"{deflection:g}", *cells, f"{excesses[-1]:+.2%}"))
    columns = (
        "Rim, mm",
        "Deflection, mm",
        "Force, N",
        "Smooth, N",
        "K_ж",
        "Root stress, MPa",
        "K_ж over endless",
    )
    swing = float(np.mean([_clamp_swing(rim) for rim in RIMS]))
    causes = [
        Cause.between("the cantilever's ends", excesses, "two racks, solved whole in plane stress"),
        Cause("the clamp's place in the pitch", (-swing, swing), "beam theory"),
    ]
    return causes, Part(
        (conclusions.cantilever(excesses, checks[0]),),
        tuple(checks),
        (
            Table(
                "The cantilever test of the thinnest and the thickest rack",
                columns,
                tuple(rows),
                "Plane stress, teeth up.",
            ),
        ),
        (Exhibit(f"The {RIMS[-1]:g} mm rack as a cantilever", results[-1]),),
    )


def _bent(rim: float, deflection: float, teeth: str) -> Result:
    return solved(
        {"rim": rim}, load={"deflection": deflection, "length": TEST["length"], "teeth": teeth}
    )


def _timoshenko(result: Result, rim: float, deflection: float) -> float:
    """P = δ·E·t/(4·(L/H)³ + 2.4·(1 + ν)·L/H)."""
    steel, slender = result.case.material.elastic, TEST["length"] / rim
    compliance = 4 * slender**3 + 2.4 * (1 + steel.poisson_ratio) * slender
    return float(deflection * steel.youngs_modulus * TEST["width"] / compliance)


def _clamp_swing(rim: float) -> float:
    """Weigh formula (5) by the moment squared, with the clamp at each place in a pitch."""
    profile = PROFILE.ground_to(endless(rim)["relative_effective_height"].number)
    x = np.linspace(0, TEST["length"], 20_001)
    compliances = []
    for shift in np.linspace(0, math.pi, 24, endpoint=False):
        heights = np.interp(abs((x + shift) % math.pi - math.pi / 2), profile.x, profile.heights)
        compliances.append(np.trapezoid((x[-1] - x) ** 2 * (rim / (rim + heights)) ** 3, x))
    return float(np.abs(compliances[0] / np.array(compliances) - 1).max())
