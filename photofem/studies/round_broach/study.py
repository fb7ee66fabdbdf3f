"""The round-broach paper against the solver."""

import math
import statistics
from collections.abc import Iterator, Sequence

from photofem.compare.checks import Check
from photofem.compare.study import Exhibit, Input, Study
from photofem.core.units import KGF_CM2
from photofem.studies.arithmetic import findings
from photofem.studies.broach_common import peaks, profiles, rig
from photofem.studies.broach_common.case import STEP, GradientCase
from photofem.studies.broach_common.fit import Fit
from photofem.studies.broach_common.gauges import THICKNESS, Gauge, common
from photofem.studies.broach_common.model import Model, range_effects, solve_models
from photofem.studies.broach_common.setup import DYNAMOMETER, TEETH
from photofem.studies.broach_common.together import together
from photofem.studies.causes import Cause
from photofem.studies.round_broach.audit import round_sums
from photofem.studies.round_broach.flat_against_round import flat_against_round
from photofem.studies.round_broach.models import (
    NOMINAL,
    PAPER,
    SETUP,
    SIDES,
    core_diameters,
    pairs,
    scatter,
)

_TEXT, _RIG, _BY = PAPER["text"], PAPER["rig"], PAPER["short_source"]
_FIRST, _SECOND = f"{_BY}, table 1", f"{_BY}, table 2"
# A fringe is misread by as much whatever its order.
_SIDE = scatter([a - b for a, b in pairs("peak")]) * KGF_CM2
_MEAN = _SIDE / math.sqrt(2)
GAUGES = (
    Gauge(
        "the epoxy's fringe value",
        0.03,
        0,
        "a calibration disc read to 0.1 of 3 fringes. It cancels: the dynamometers are cut from "
        "the models' own material",
    ),
    Gauge(
        "the dynamometers' calibration",
        0.03,
        1,
        "their diameter, and a bias in reading their centres, which both sides share",
    ),
    THICKNESS,
)


def _peak(model: Model, tooth: int) -> Check:
    printed = model.printed["peak"][tooth] * KGF_CM2
    return model.check(
        tooth,
        "peak_stress",
        printed,
        _MEAN,
        _FIRST,
        peaks.GROUP,
        u_more=common(GAUGES),
        what="peak",
    )


def _tooth_checks(model: Model, tooth: int) -> Iterator[Check]:
    nominal, factor = (
        model.printed["body_nominal"][tooth] * KGF_CM2,
        model.printed["body_factor"][tooth],
    )
    yield model.check(
        tooth,
        "body_nominal_stress",
        nominal,
        0.1 * KGF_CM2 / math.sqrt(3),
        _FIRST,
        "Nominal stress in the core",
        fitted=True,
    )
    yield model.check(
        tooth,
        "body_concentration",
        factor,
        _MEAN / nominal,
        _FIRST,
        "Factor on the core, with one pair's force",
        u_more=common(GAUGES),
    )
    for side, letter in SIDES.items():
        peak, nominal = (
            model.printed[side][key][tooth] * KGF_CM2 for key in ("peak", "root_nominal")
        )
        factor = model.printed[side]["root_factor"][tooth]
        yield model.check(
            tooth,
            "peak_stress",
            peak,
            _SIDE,
            _SECOND,
            "Peaks, side by side",
            what=f"peak {letter}",
            u_more=common(GAUGES),
        )
        yield model.check(
            tooth,
            "root_nominal_stress",
            nominal,
            NOMINAL * nominal,
            _SECOND,
            "Nominal stress at the root",
            what=f"root nominal {letter}",
            fitted=True,
        )
        u_factor = factor * math.hypot(_SIDE / peak, NOMINAL)
        yield model.check(
            tooth,
            "root_concentration",
            factor,
            u_factor,
            _SECOND,
            "Factor on the root",
            what=f"root concentration {letter}",
            u_more=common(GAUGES),
        )


def _disc_checks() -> list[Check]:
    printed = {
        "force on a tooth": ("small", _RIG["tooth_order"], _TEXT["force"]),
        "pull on one disc": ("large", _RIG["pull_order"], _RIG["pull_per_disc"]),
    }
    return rig.dynamometer_checks(_RIG, printed, _BY)


def _pulls(models: Sequence[Model]) -> list[Check]:
    return [
        rig.pull_check(f"the pull at {m.printed['angle']}°", m, _RIG["pull"], [("large", 2)], PAPER)
        for m in models
    ]


def _findings() -> tuple[str, ...]:
    cores = core_diameters()
    lowest = min(min(pair) for pair in pairs("root_factor"))
    highest = max(max(pair) for pair in pairs("peak")) / _TEXT["fringe_stress"]
    misprint = 10 * _TEXT["fringe_value_misprint"] / _TEXT["thickness"]
    return (
        *findings(list(round_sums())),
        "One model has one core, but table 1's nominal stresses give the new one "
        f"{statistics.fmean(cores['31° new']):.1f} mm at 31° and "
        f"{statistics.fmean(cores['42° new']):.1f} mm at 42°.",
        "Table 1's nominal stress counts one pair of teeth, though the first gullet carries all "
        "three.",
        f"Table 2 has a concentration factor of {lowest:g}: a peak below its nominal stress.",
        f"The fringe value appears once as {_TEXT['fringe_value_misprint']:g} kgf/cm, which would "
        f"give {misprint:.1f} kgf/cm² a fringe; the printed {_TEXT['fringe_stress']:g} belongs to "
        f"{_TEXT['fringe_value']:g}.",
        f"The gradient's example has {_TEXT['gradient_example_order']:g} fringes; the highest in "
        f"table 2 is {highest:.1f}.",
    )


def _inputs(fit: Fit, fringe: float) -> tuple[Input, ...]:
    rms = NOMINAL * math.sqrt(fit.misfits @ fit.misfits / len(fit.misfits))
    apart = max(max(pair) / min(pair) for pair in pairs("peak"))
    return (
        Input("fillet radii", "3, 4, 5 mm", "published", "text"),
        Input("thickness; fringe value", "4.8 mm; 19.35 kgf/cm", "published", "text"),
        Input("force; angles", "12 kgf per tooth; 31° and 42°", "published", "text"),
        Input("grip", "pulls along the axis; there is no guide", "assumed", "the rig is symmetric"),
        *SETUP.inputs(fit.errors, f"table 2's 24 nominal stresses, missed by {rms:.0%} (rms)"),
        *(gauge.as_input for gauge in GAUGES),
        Input(
            "one side's peak; its nominal stress",
            f"±{_SIDE / fringe:.2f} fringe; ±{NOMINAL:.0%} (standard)",
            "derived",
            f"the scatter between sides а and б, whose peaks are up to {apart:.2f} times apart. "
            "It includes the error of each tooth's force",
        ),
        Input(
            "a dynamometer",
            f"±{DYNAMOMETER:g} fringe (standard)",
            "assumed",
            "the paper states no uncertainty",
        ),
        Input("Δx", f"{STEP:g} mm", "assumed", "a tenth of the smallest radius"),
    )


def run() -> Study:
    """Solve the four loadings, and compare every printed number."""
    fit = Fit(SETUP, SETUP.values)
    effects = range_effects(fit)
    models = solve_models(fit, effects, GradientCase)
    rows = {model.name: [_peak(model, tooth) for tooth in TEETH] for model in models}
    teeth = [check for model in models for tooth in TEETH for check in _tooth_checks(model, tooth)]
    gradients = profiles.gradient_checks(models[:2], _BY)
    balance = _pulls(models[::2])
    bending = Cause(
        "a pull off the axis", (0, 0), "it bends the sides oppositely, and table 1 has their mean"
    )
    found = together(fit, effects, models, rows, GAUGES, 0, [bending, rig.misread_forces(balance)])
    real_tool, real_tool_conclusion = flat_against_round(models)
    return Study(
        "round-broach",
        "Round broach",
        PAPER["source"],
        headline=found.headline(
            "Round broach (Rogov et al.)",
            "Flat photoelastic models give twelve fillet stresses, which carry over to the round "
            "tool.",
            real_tool_conclusion[0],
        ),
        conclusions=(
            *found.conclusions(),
            f"{rig.balance_conclusion(balance)} The paper gives one pull for both angles."
            + rig.with_the_pull(balance, [found.peaks[:6], found.peaks[6:]]),
            real_tool_conclusion[1],
            profiles.gradient_conclusion(gradients),
        ),
        joint=(found.joint,),
        checks=(*found.peaks, *balance, *found.trends, *teeth, *gradients, *_disc_checks()),
        exhibits=tuple(Exhibit(f"{m.name}, above the axis", m.result) for m in models[:2]),
        figures=(
            *found.tables(has_guide=False),
            peaks.unit_table(models, rows),
            *map(profiles.contour_chart, models[:2]),
            *map(profiles.body_chart, models[:2]),
            profiles.root_chart(models[1]),
            peaks.factor_chart(models, teeth, "body"),
            real_tool,
            peaks.budget_table(models),
        ),
        findings=_findings(),
        inputs=_inputs(fit, models[0].fringe_stress),
    )
