"""Friction against known answers: Cattaneo's cylinders, Masing's rule and a block on a floor."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import simpson

from photofem.compare.checks import Check, verify
from photofem.core.arrays import Floats
from photofem.core.plain_data.charts import Chart, Series
from photofem.fem.contact.condensed import LoadStep
from photofem.fem.contact.model import Assembly, Contact, ContactModel, Slide
from photofem.fem.contact.mortar import Seam
from photofem.fem.contact.refinement import Grading, solve_contact
from photofem.fem.convergence import Accuracy
from photofem.fem.elasticity import Elasticity, Material
from photofem.fem.estimate import Estimate, Estimates
from photofem.fem.plane.estimates import displacement_at
from photofem.fem.problem import EdgeLoad, Problem, Support
from photofem.geometry.outline import Outline, Pen
from photofem.theory.hertz import LineContact, contact_modulus

_STEEL = (210_000, 0.3)
_RADIUS, _FRICTION = 10.0, 0.3
_HERTZ = LineContact(100, _RADIUS / 2, contact_modulus(_STEEL, _STEEL, plane_strain=True))
_LIMIT = _FRICTION * _HERTZ.line_load
_ACROSS, _DOWN = 0, 1
_LOOP_RATIO, _LOOP_STEPS = 0.9, 12
_EXACT = "The reference is exact for so narrow a contact, so the usual 0.2% is allowed."
_FLOOR_SLIPS = {0: 28.6, 1.25: 27.2, 5: 22.8, 7.5: 19.8, 11.25: 15.0}  # x in mm: slip in µm


@dataclass(frozen=True)
class Findings:
    """Some checks, and the charts that go with them."""

    checks: tuple[Check, ...]
    charts: tuple[Chart, ...] = ()


def _cylinders() -> Assembly:
    """Two like half cylinders. The upper one's flat face is moved without turning."""
    law, reach = Elasticity((Material(*_STEEL),), "plane-strain"), 1.3 * _HERTZ.half_width
    bodies = []
    for side in (1, -1):
        center, rise = (0, side * _RADIUS), side * (_RADIUS - np.sqrt(_RADIUS**2 - reach**2))
        pen = Pen((-_RADIUS, center[1])).arc((-reach, rise), center)
        pen.arc((reach, rise), center, "contact").arc((_RADIUS, center[1]), center)
        bodies.append(Problem(Outline.of(pen.close("held")), law, (Support("held", "xy", "held"),)))
    contact = Contact("contact", Seam((0, 0), (0, 1)), (0, "contact"), (1, "contact"), _FRICTION)
    return Assembly(tuple(bodies), (contact,), (Slide(0, (1, 0)), Slide(0, (0, -1))))


def _sheared(model: ContactModel, ratios: Floats) -> list[LoadStep]:
    """Press the cylinders together, then take Q/(f·P) through the ratios."""
    steps = [model.step(push={_DOWN: _HERTZ.line_load})]
    for ratio in ratios:
        steps.append(model.step(steps[-1], push={_DOWN: _HERTZ.line_load, _ACROSS: ratio * _LIMIT}))
    return steps


def _spots(elements: int) -> list[list[tuple[tuple[float, float], float]]]:
    width = _HERTZ.half_width
    return [
        [((x, 0), 2 * width / elements) for x in np.linspace(-width, width, 2 * elements + 1)]
    ] * 2


def cattaneo(ratio: float) -> Findings:
    """Find the stick zone under a tangential load of `ratio` times the limit."""

    def history(model: ContactModel) -> tuple[LoadStep, Estimates]:
        step = _sheared(model, np.array([ratio]))[-1]
        (found,) = model.tractions(step)
        return step, {"stick": found.half_width(found.stick_zones)}

    grading = Grading(_spots(8), lambda found: found.zones + found.stick_zones)
    solution = solve_contact(_cylinders(), history, grading, Accuracy(0.01))
    name, exact = f"Stick half-width at Q = {ratio:g}·fP", _HERTZ.stick_half_width(ratio)
    check = verify(
        name,
        solution.quantities["stick"],
        exact,
        "Cattaneo and Mindlin",
        group="Like cylinders",
        note=_EXACT,
    )
    (found,) = solution.tractions
    series = (
        Series("friction × pressure", found.position, _FRICTION * found.pressure, group=0),
        Series("friction stress, solver", found.position, -found.shear, style="points", group=1),
        Series(
            "Cattaneo",
            found.position,
            _HERTZ.shear(found.position, ratio, _FRICTION),
            style="dashed",
            group=1,
        ),
    )
    caption = "The surfaces slip where the friction stress is at its limit."
    return Findings(
        (check,), (Chart(f"Partial slip at Q = {ratio:g}·fP", "x, mm", "MPa", series, caption),)
    )


def masing() -> Findings:
    """Take the cylinders round a cycle, and hold its branches against the first loading."""
    first = np.linspace(0, _LOOP_RATIO, _LOOP_STEPS + 1)
    falling = _LOOP_RATIO - 2 * first
    curves: dict[str, Floats] = {}

    def history(model: ContactModel) -> tuple[LoadStep, Estimates]:
        steps = _sheared(model, np.r_[first[1:], falling[1:], -falling[1:]])
        moved = np.array([model.travel(step, _ACROSS) for step in steps])
        up, down, back = (
            moved[i * _LOOP_STEPS : (i + 1) * _LOOP_STEPS + 1] - moved[0] for i in range(3)
        )
        predicted = up[-1] - 2 * up
        opening = down - back[::-1]
        # Most of the motion is elastic and obeys the rule anyway, so only the loop's width counts.
        miss = max(np.abs(down - predicted).max(), np.abs(back + predicted).max()) / opening.max()
        elastic = up[-1] / _LOOP_RATIO
        curves.update(
            down=down - elastic * falling,
            back=back + elastic * falling,
            rule=predicted - elastic * falling,
        )
        area = simpson(opening, x=-falling * _LIMIT)
        return steps[-1], {
            "miss": Estimate(float(miss), "", scale=1.0, governs=False),
            "area": Estimate(float(area), "N"),
        }

    found = solve_contact(
        _cylinders(), history, Grading(_spots(14), lambda _: []), Accuracy(0.01)
    ).quantities
    exact = _HERTZ.energy_per_cycle(_LOOP_RATIO, _FRICTION)
    checks = (
        verify(
            "Largest departure from Masing's rule, over the loop's width",
            found["miss"],
            0,
            "Masing's rule, from the solver's first loading",
            absolute=0.002,
            group="Like cylinders",
            note=_EXACT,
        ),
        verify(
            "Energy lost in a cycle, per mm of length",
            found["area"],
            exact,
            "Cattaneo's loop in closed form",
            relative=0.005,
            group="Like cylinders",
            note=f"The area is summed over {_LOOP_STEPS} load steps, so 0.5% is allowed.",
        ),
    )
    ratios = np.r_[falling, -falling]
    series = (
        Series("solver", 1e6 * np.r_[curves["down"], curves["back"]], ratios, style="points"),
        Series("Masing's rule", 1e6 * np.r_[curves["rule"], -curves["rule"]], ratios),
    )
    caption = (
        "The straight line between the loop's tips is taken off the displacement, to open the loop."
    )
    return Findings(
        checks,
        (
            Chart(
                "The solver's loop for like cylinders",
                "displacement less its secant, nm",
                "Q/fP",
                series,
                caption,
            ),
        ),
    )


def block_on_floor() -> Findings:
    """Solve code_aster's SSNV128: a block squeezed along a rigid floor with a friction of 1."""
    pen = Pen((0, 0)).line((40, 0), "floor").line((40, 40), "wall").line((0, 40), "top")
    block = Problem(
        Outline.of(pen.close("end")),
        Elasticity((Material(130_000, 0.2),), "plane-strain"),
        (Support("wall", "x", "wall"),),
        (EdgeLoad("top", pressure=50), EdgeLoad("end", pressure=150)),
    )
    assembly = Assembly(
        (block,), (Contact("floor", Seam((0, 0), (0, 1)), (0, "floor"), friction=1),)
    )

    def history(model: ContactModel) -> tuple[LoadStep, Estimates]:
        step = model.step()
        (field,) = model.fields(step)
        return step, {f"{x:g}": displacement_at(field, (x, 0), 0) for x in _FLOOR_SLIPS}

    grading = Grading([[((x, 0), 2 if x else 0.1) for x in range(0, 41, 2)]], lambda _: [])
    found = solve_contact(assembly, history, grading, Accuracy()).quantities
    source, group = "code_aster SSNV128", "Block on a rigid floor"
    return Findings(
        tuple(
            verify(
                f"Slip at x = {x:g} mm",
                found[f"{x:g}"],
                slip / 1000,
                source,
                relative=0.05,
                group=group,
                note="The reference is itself computed, and is good to 5%.",
            )
            for x, slip in _FLOOR_SLIPS.items()
        )
    )
