"""The wedge joint: the paper's statics against an elastic wedge, its loop, and its vibration."""

import tomllib
from collections.abc import Mapping

from photofem.cases.base import Result
from photofem.compare.checks import Check, verify
from photofem.compare.study import Exhibit, Input, Study
from photofem.core.plain_data.tables import Table
from photofem.core.rounding import plus_minus
from photofem.kinds.registry import template
from photofem.kinds.wedge.case import WedgeCase
from photofem.studies.wedge import friction, shaking
from photofem.theory.wedge_joint.release import Joint
from photofem.theory.wedge_joint.statics import VIBRATION_MARGIN
from photofem.theory.wedge_joint.vibration import Shaking, natural_frequency

_SOURCE = (
    "Maksimenko, Perfilyeva and Koteneva, Contact compliance of wedge joints under dynamic loading"
)
_BRINK = 0.05  # degrees to each side of the locking angle


def run() -> Study:
    """Drive, release and shake the template's wedge, and verify the solver's friction."""
    case = WedgeCase.from_data(tomllib.loads(template("wedge")))
    assert case.vibration is not None
    joint, force = case.vibration.joint(case.statics, case.load.force), case.vibration.shaking
    main, still = case.solve(), case.with_values({"vibration": None})
    limit = case.statics.locking_angle
    angles = {
        angle: still.with_values({"geometry.angle": angle}).solve()
        for angle in (2, 10, limit - _BRINK, limit + _BRINK, 20)
    }
    angles = dict(sorted((angles | {case.geometry.angle: main}).items()))
    rigid = still.with_values({"load.frame_stiffness": None}).solve()
    known = [
        friction.cattaneo(0.4),
        friction.cattaneo(0.8),
        friction.masing(),
        friction.block_on_floor(),
    ]
    runs = shaking.sweep(joint, force)
    checks = (
        *_statics_checks(angles),
        *(c for found in known for c in found.checks),
        *shaking.series_checks(joint, force),
    )
    return Study(
        "wedge",
        "The wedge joint with friction",
        _SOURCE,
        (
            *_statics_conclusions(case, angles, rigid),
            _masing_conclusion(known[2]),
            _shaking_conclusion(joint, force, runs),
        ),
        checks,
        (Exhibit("the wedge, driven in and let go", main),),
        (
            _statics_table(angles),
            *main.charts,
            *known[1].charts,
            *known[2].charts,
            shaking.loop_chart(),
            shaking.release_chart(runs),
            shaking.amplitude_table(joint, force),
        ),
        _findings(case),
        _inputs(case),
    )


def _statics_checks(angles: Mapping[float, Result]) -> list[Check]:
    checks = []
    for angle, result in angles.items():
        clamp, at = result["statics.clamping_force"].number, f"α = {angle:.4g}°"
        group, locks = "The elastic wedge", result["statics.self_locking"].value
        checks.append(
            verify(
                f"Clamping force, {at}",
                result["clamping_force"],
                clamp,
                "formula (9)",
                relative=0.01,
                group=group,
            )
        )
        if locks:
            release = result["statics.release_force"].number
            checks.append(
                verify(
                    f"Release force, {at}",
                    result["release_force"],
                    release,
                    "formula (10)",
                    relative=0.01,
                    group=group,
                )
            )
        name = f"{'Holds' if locks else 'Pops out'}: clamping force once let go, {at}"
        checks.append(
            verify(
                name,
                result["held_force"],
                clamp if locks else 0,
                "formula (7)",
                relative=0.01,
                absolute=1e-6 * clamp,
                group=group,
            )
        )
    return checks


def _statics_table(angles: Mapping[float, Result]) -> Table:
    keys = {
        "statics.margin": "Margin (11)",
        "statics.clamping_force": "W by (9), N",
        "clamping_force": "W solved, N",
        "held_force": "W once let go, N",
        "statics.release_force": "Release by (10), N",
        "release_force": "Release solved, N",
    }
    rows = tuple(
        (f"{angle:.4g}", *(plus_minus(result[key].value, result[key].error) for key in keys))
        for angle, result in angles.items()
    )
    caption = "A negative value of (10) is the push that it takes to keep the wedge in."
    return Table("Statics and the elastic wedge", ("α, degrees", *keys.values()), rows, caption)


def _shortfall(result: Result, key: str) -> float:
    return 1 - result[key].number / result[f"statics.{key}"].number


def _statics_conclusions(
    case: WedgeCase, angles: Mapping[float, Result], rigid: Result
) -> tuple[str, ...]:
    holding = {angle: result for angle, result in angles.items() if result["held_force"].value}
    worst = max(
        abs(_shortfall(result, key))
        for result in holding.values()
        for key in ("clamping_force", "release_force")
    )
    lost = 1 - rigid["held_force"].number / rigid["clamping_force"].number
    return (
        f"An elastic wedge in a springy frame meets formulas (9) and (10) within {worst:.2%}. It "
        f"holds at {max(holding):.2f}° and pops out at "
        f"{min(angles.keys() - holding.keys()):.2f}°, on the two sides of φ + φ₁ = "
        f"{case.statics.locking_angle:.2f}°.",
        "Formula (10) takes the clamping force to stay as driven. In a rigid frame it does not: "
        f"the wedge creeps back as it is let go and loses {lost:.1%} of it, and the release force "
        f"is {_shortfall(rigid, 'release_force'):.0%} under the formula.",
    )


def _masing_conclusion(found: friction.Findings) -> str:
    miss, energy = found.checks
    return (
        "The solver's own loop for like cylinders follows Masing's rule, the rule behind (13), "
        f"to {miss.difference:.3%} of its width. "
        f"Its area is within {abs(energy.difference / energy.reference):.3%} of the closed form."
    )


def _shaking_conclusion(joint: Joint, force: Shaking, runs: shaking.Sweep) -> str:
    static = joint.wedge.release_force(joint.clamping_force)
    amplitude, largest = min(runs), max(runs)
    taken = [
        static - release.release_force.value
        for _, release in runs[amplitude]
        if release.release_force
    ]
    slipped = sum(release.state == "gross slip" for _, release in runs[largest])
    return (
        "With the assumed inputs the joint rings at "
        f"{natural_frequency(joint.faces(), force.mass) / 1000:.1f} kHz. Shaking of {amplitude:g} "
        f"N takes {taken[0]:.0f} N off the release force of {static:.0f} N at a fifth of that "
        "frequency, "
        f"and up to {max(taken):.0f} N near it within {force.cycles} cycles. At {largest:g} N, "
        f"{slipped} of {len(runs[largest])} frequencies end in gross slip."
    )


def _findings(case: WedgeCase) -> tuple[str, ...]:
    wedge = case.statics
    return (
        "The paper prints no numbers, so nothing here is held against an experiment: the checks "
        "show that its equations are solved, not that a real joint obeys them.",
        "It reaches α = φ + φ₁ by taking the angles as small, but that angle solves (5) exactly.",
        "At that angle the margin (11) is 1 - f·f₁ = "
        f"{1 - wedge.friction * wedge.base_friction:.3f}, not 1.",
        "Formula (13) prints Δ* - Δ for both branches, and then its loop does not close. The "
        "rising branch needs Δ* + Δ.",
        "The recurrences of (15) and the inclined face's normal law are not printed. The first "
        "are derived; the second is taken as N = N₀·(x/x₀)^j.",
        "j = 3/2 is Mindlin's result for spheres. For cylinders the first loading is Cattaneo's, "
        "which has a logarithm and fits no j; Masing's rule holds for both.",
        "Formula (16) reaches zero before gross slip, because the wedge's own ejecting force "
        "already uses part of the friction.",
    )


def _inputs(case: WedgeCase) -> tuple[Input, ...]:
    shape, load, given = case.geometry, case.load, case.vibration
    assert given is not None
    values = {
        "Wedge": f"steel, {shape.length:g} mm long, {shape.height:g} mm at the tip, "
        f"{case.model.thickness:g} mm thick, α = {shape.angle:g}°",
        "Friction": f"{load.friction:g} on the inclined face, {load.base_friction:g} on the base",
        "Driving force": f"{load.force:g} N",
        "Frame": f"{load.frame_stiffness:g} N/mm; also rigid",
        "Moving mass": f"{given.mass:g} kg",
        "Faces": f"Δp = {given.slip_displacement:g} mm, approach {given.approach:g} mm, j = "
        f"{given.exponent:g}",
    }
    assumed = (
        Input(name, value, "assumed", "the paper gives no numbers")
        for name, value in values.items()
    )
    return (
        *assumed,
        Input(
            "Least margin under vibration",
            f"{VIBRATION_MARGIN:g}",
            "published",
            "after formula (11)",
        ),
    )
