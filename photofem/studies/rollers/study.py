"""Burnishing rollers on one cone against two backup rolls, and the contact solver's checks."""

import math
from collections.abc import Iterable

import numpy as np

from photofem.compare.checks import Check, validate, verify
from photofem.compare.study import Exhibit, Input, Study
from photofem.core.quantity import Quantity
from photofem.studies.causes import Cause, Gap, cause_conclusions, cause_table
from photofem.studies.rollers import conclusions, figures, verification
from photofem.studies.rollers.figures import Pair
from photofem.studies.rollers.tool import ROLLER_RADIUS, ROLLERS, Layout, saving
from photofem.theory import burnishing

_SOURCE = (
    "Oteny, Virt and Lavrentiev, Determination of contact stresses installation roller on one "
    "and two track roller"
)
_GAPS = (0.5, 4.0)
# Each claim in percent, and how far its last digit or its range reaches to each side.
_CLAIMS = {"line_load": ("Force", 26, 0.5), "peak_pressure": ("Stress", 25, 1.0)}
# Each formula's number, and its constant, which is printed to two decimals.
_FORMULAS = {"peak_pressure": ("Peak pressure", 1, 0.59), "half_width": ("Half-width", 2, 1.08)}


def run() -> Study:
    """Solve both layouts in three bores, and verify the solver."""
    small, main, large = pairs = [(Layout(1, bore), Layout(2, bore)) for bore in (30, 50, 100)]
    solver = [
        *verification.hertz_checks(),
        *verification.nafems_checks(),
        *verification.patch_checks(),
    ]
    claims = [_claim(key, pair) for pair in (main, large) for key in _CLAIMS]
    formulas = [check for layout in main for check in _formula_checks(layout)]
    gap, causes = _stress_ratios(main, large)
    rolls = main[1]
    over_gaps = [[saving(key, rolls.bore_radius, g) for g in _GAPS] for key in _CLAIMS]
    needed = math.degrees(math.acos(0.5 / (1 - _CLAIMS["line_load"][1] / 100)))
    return Study(
        "rollers",
        "Burnishing rollers on one and two supports",
        _SOURCE,
        (
            conclusions.angle(needed, rolls.angle, large[1].angle, claims[2]),
            *cause_conclusions(gap, causes),
            conclusions.solver(solver),
        ),
        (*claims, *formulas, *_split_checks([main[0], small[1], main[1], large[1]]), *solver),
        tuple(
            Exhibit(f"the roller on {'its ' * (layout.supports == 1)}{layout.name}", layout.result)
            for layout in main
        ),
        (
            cause_table(gap, causes, "the rolls' stress over the cone's"),
            figures.side_by_side(main),
            figures.force_chart(main),
            figures.stress_chart(pairs),
            figures.saving_chart(),
        ),
        _findings(main),
        _inputs(main[1]),
        headline=conclusions.headline(claims[0], claims[1], rolls.gap, _GAPS, over_gaps),
    )


def _solved_saving(key: str, pair: Pair) -> Quantity:
    cone, rolls = (layout.result[f"contact1.{key}"] for layout in pair)
    ratio = rolls.number / cone.number
    error = ratio * (cone.bound / cone.number + rolls.bound / rolls.number)
    return Quantity(
        100 * (1 - ratio),
        100 * error,
        "%",
        "converged" if cone.is_good and rolls.is_good else "unconverged",
    )


def _claim(key: str, pair: Pair) -> Check:
    name, claimed, reach = _CLAIMS[key]
    bore = pair[0].bore_radius
    over_gaps = np.array([saving(key, bore, gap) for gap in np.linspace(*_GAPS, 36)])
    return validate(
        f"{name} saved, bore Ø{2 * bore:g} mm",
        _solved_saving(key, pair),
        claimed,
        "the paper's text",
        u_measured=reach / math.sqrt(3),
        u_input=math.sqrt(np.mean((over_gaps - saving(key, bore)) ** 2)),
        group="The paper's claims",
        note="For the assumed ring of rolls; the uncertainty covers its gap, not other layouts.",
    )


def _formula_checks(layout: Layout) -> list[Check]:
    """The only doubt in a formula is the rounding of its constant."""
    return [
        validate(
            f"{layout.name.capitalize()}, {'as printed' if printed else 'corrected'}",
            layout.result[f"contact1.{key}"],
            value := layout.formulas(printed)[key],
            f"formula ({number})",
            u_measured=value * 0.005 / constant / math.sqrt(3),
            group=f"{name} by formula ({number})",
        )
        for key, (name, number, constant) in _FORMULAS.items()
        for printed in (True, False)
    ]


def _split_checks(layouts: list[Layout]) -> list[Check]:
    return [
        verify(
            f"{layout.name.capitalize()}, bore Ø{2 * layout.bore_radius:g} mm, contact {number}",
            layout.result[f"contact{number}.line_load"],
            layout.formulas()["line_load"],
            "statics: formulas (4) to (6)",
            relative=1e-4,
            group="The load on each support",
        )
        for layout in layouts
        for number in range(1, layout.supports + 1)
    ]


def _stress_ratios(main: Pair, large: Pair) -> tuple[Gap, list[Cause]]:
    """Return the difference in the rolls' stress over the cone's, and its possible causes."""
    cone, bore = main[0], main[0].bore_radius
    solved, claim = _solved_saving("peak_pressure", main), _claim("peak_pressure", main)
    ratio = 1 - solved.number / 100

    def cause(name: str, savings: Iterable[float], basis: str) -> Cause:
        return Cause.between(name, ((1 - each / 100) / ratio - 1 for each in savings), basis)

    modulus = cone.result.case.material.elastic.youngs_modulus
    least = min(
        burnishing.peak_pressure(share * cone.line_load, modulus, ROLLER_RADIUS, r)
        for r in np.geomspace(1, 200, 400)
        for share in [burnishing.load_share(burnishing.support_angle(ROLLER_RADIUS, r, 0))]
    )
    best = 100 * (1 - least / cone.formulas()["peak_pressure"])
    printed = saving("peak_pressure", bore, printed=True)
    gap = Gap(
        claim.difference / 100 / ratio, claim.uncertainty / 100 / ratio, claim.verdict == "differs"
    )
    return gap, [
        cause("the mesh", solved.number + solved.bound * np.array([-1, 1]), "its error bound"),
        Cause("the load and the material", (0, 0), "they cancel between cone and rolls"),
        cause("the gap", (saving("peak_pressure", bore, g) for g in _GAPS), "its assumed range"),
        cause("rolls of another size", [best], "the best size, with no gap, fitting or not"),
        cause(
            "100 mm as the bore's radius",
            [_solved_saving("peak_pressure", large).number],
            "the caption allows it",
        ),
        cause(
            "formulas (1) and (3) as printed",
            [printed],
            f"they take a support as a ring round the roller, and save {printed:.1f}%",
        ),
    ]


def _findings(main: Pair) -> tuple[str, ...]:
    cone = main[0]
    low = [
        100 * (1 - layout.formulas(True)["peak_pressure"] / layout.formulas()["peak_pressure"])
        for layout in main
    ]
    wider = 100 * (1 / math.sqrt(1 - cone.result.case.material.elastic.poisson_ratio**2) - 1)
    equal = 100 * (1 - math.sqrt(1 - _CLAIMS["line_load"][1] / 100))
    widest, narrowest = (math.degrees(math.acos(0.5 / (1 - less) ** 2)) for less in (0.24, 0.26))
    return (
        "Formulas (1) and (2) have r_k - r_p, the sign for a roller inside a ring. A cone or a "
        f"roll is convex and needs r_k + r_p. As printed, the pressure is {low[0]:.0f}% too low "
        f"on the cone and {low[1]:.0f}% too low on the rolls.",
        "They are Hertz's formulas in plane strain at ν = 0.3; in plane stress the contact is "
        f"{wider:.1f}% wider. The “width” c in (2) is the half-width.",
        f"Formula (3) gives the radius of the roller's centre, {cone.support_radius(True):g} mm. "
        f"The cone's radius is R_o - 2·r_p = {cone.support_radius():g} mm.",
        "η in (4) and a in (5) are not defined. They are taken as 0 and as half the gap between "
        "the rolls.",
        "Stress goes as the root of the force, so on supports of equal radius 26% less force is "
        f"{equal:.0f}% less stress. On such supports, 24 to 26% less stress needs β = "
        f"{narrowest:.0f}° to {widest:.0f}°, and so rolls no larger than the roller.",
        "The caption of figure 2 calls the bore's 100 mm both R and a diameter, and the text and "
        "the caption of figure 3 swap curves 1 and 2.",
        "The paper's stress on the cone rises with the bore for a 15 mm roller. At one load, it "
        "does so only with the printed sign; a larger cone truly lowers it.",
    )


def _inputs(rolls: Layout) -> tuple[Input, ...]:
    return (
        Input(
            "Roller",
            f"Ø{2 * ROLLER_RADIUS:g} mm, {ROLLERS} in the tool",
            "published",
            "figure 2's caption",
        ),
        Input("Bore", "Ø100 mm; also Ø200 mm", "published", "figure 2's caption, read both ways"),
        Input(
            "Layout of the rolls",
            f"a ring of {ROLLERS} that fills the bore, with a roller between each two",
            "assumed",
            "the drawing is lost; the text speaks of adjacent rolls",
        ),
        Input(
            "Gap between rolls",
            f"{rolls.gap:g} mm, from {_GAPS[0]:g} to {_GAPS[1]:g}",
            "assumed",
            "not printed",
        ),
        Input(
            "Radius of the rolls",
            f"{rolls.support_radius():.2f} mm",
            "derived",
            "from the layout, the gap and the bore",
        ),
        Input("Load", f"{rolls.line_load:g} N/mm", "assumed", "the savings do not depend on it"),
        Input(
            "Material",
            "steel in plane strain, without friction",
            "assumed",
            "as the constants of (1) and (2) imply",
        ),
    )
