"""The wedge joint: the paper's statics against an elastic wedge, its loop, and its vibration."""

from collections.abc import Mapping
from typing import cast

from photofem.cases.base import Result
from photofem.compare.checks import Check, verify
from photofem.compare.study import Exhibit, Input, Study
from photofem.core.plain_data.tables import Table
from photofem.core.rounding import plus_minus
from photofem.kinds.loading import template
from photofem.kinds.wedge.case import WedgeCase
from photofem.studies.wedge import conclusions, friction, shaking
from photofem.theory.wedge_joint.release import Joint
from photofem.theory.wedge_joint.statics import VIBRATION_MARGIN
from photofem.theory.wedge_joint.vibration import Shaking, natural_frequency

_SOURCE = (
    "Maksimenko, Perfilyeva and Koteneva, Contact compliance of wedge joints under dynamic loading"
)
_BRINK = 0.05  # degrees to each side of the locking angle
_SPRINGY = (
    "The formula takes the clamping force to stay as driven. The frame's spring is chosen soft to "
    "that end, and 0.5% is allowed for what it still loses."
)


def run() -> Study:
    """Drive, release and shake the template's wedge, and verify the solver's friction."""
    case = cast(WedgeCase, template("wedge"))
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
    statics = _statics(case, angles, rigid)
    return Study(
        "wedge",
        "The wedge joint with friction",
        _SOURCE,
        (
            statics.locking(),
            statics.in_a_rigid_frame(),
            conclusions.masing(*known[2].checks),
            _shaking(joint, force, runs),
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
        headline=statics.headline(checks),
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
                relative=1e-4,
                group=group,
                note="Statics fixes it, whatever the frame.",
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
                    relative=0.005,
                    group=group,
                    note=_SPRINGY,
                )
            )
        name = f"{'Holds' if locks else 'Pops out'}: clamping force once let go, {at}"
        checks.append(
            verify(
                name,
                result["held_force"],
                clamp if locks else 0,
                "formula (7)",
                relative=0.005,
                absolute=1e-6 * clamp,
                group=group,
                note=_SPRINGY if locks else "",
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


def _statics(case: WedgeCase, angles: Mapping[float, Result], rigid: Result) -> conclusions.Statics:
    holding = {angle: result for angle, result in angles.items() if result["held_force"].value}
    return conclusions.Statics(
        [
            _shortfall(r, key)
            for r in holding.values()
            for key in ("clamping_force", "release_force")
        ],
        list(holding),
        [angle for angle in angles if angle not in holding],
        case.statics.locking_angle,
        rigid["held_force"].number / rigid["clamping_force"].number - 1,
        -_shortfall(rigid, "release_force"),
    )


def _shaking(joint: Joint, force: Shaking, runs: shaking.Sweep) -> str:
    gentle, hard = min(runs), max(runs)
    return conclusions.shaking(
        natural_frequency(joint.faces(), force.mass),
        joint.wedge.release_force(joint.clamping_force),
        (gentle, [(f, r.release_force.value) for f, r in runs[gentle] if r.release_force]),
        (hard, [release.state for _, release in runs[hard]]),
    )


def _findings(case: WedgeCase) -> tuple[str, ...]:
    wedge = case.statics
    return (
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
