"""The round-broach paper against the solver."""

import math
import statistics
from collections.abc import Iterator, Sequence

from photofem.compare.checks import Check
from photofem.compare.study import Exhibit, Input, Study, tally
from photofem.core.units import KGF_CM2
from photofem.studies.arithmetic import findings
from photofem.studies.broach_common import peaks, profiles, rig
from photofem.studies.broach_common.model import DYNAMOMETER, RADII, READING, Model
from photofem.studies.round_broach.audit import round_sums
from photofem.studies.round_broach.flat_against_round import flat_against_round
from photofem.studies.round_broach.models import (
    CORES,
    FIT,
    PAPER,
    SIDES,
    core_diameters,
    solve_models,
)

_TEXT, _RIG, _BY = PAPER["text"], PAPER["rig"], PAPER["short_source"]
_FIRST, _SECOND = f"{_BY}, table 1", f"{_BY}, table 2"
_TEETH = range(len(RADII))


def _pairs(key: str) -> list[tuple[float, float]]:
    """Return a column of table 2 as (side а, side б), which symmetry makes equal."""
    return [
        pair
        for m in PAPER["models"].values()
        for pair in zip(m["a"][key], m["b"][key], strict=True)
    ]


def _scatter(differences: Sequence[float]) -> float:
    """Return the standard deviation of one reading, from differences between equal pairs."""
    return math.sqrt(statistics.fmean(d**2 for d in differences) / 2)


# A fringe is misread by as much whatever its order; a nominal stress errs in proportion.
_SIDE = _scatter([a - b for a, b in _pairs("peak")]) * KGF_CM2
_MEAN = _SIDE / math.sqrt(2)
_NOMINAL = _scatter([math.log(a / b) for a, b in _pairs("root_nominal")])


def _peak(model: Model, tooth: int, u_measured: float, u_force: float = 0.0) -> Check:
    printed = model.printed["peak"][tooth] * KGF_CM2
    return model.check(
        tooth, "peak_stress", printed, u_measured, _FIRST, peaks.GROUP, u_force=u_force, what="peak"
    )


def _tooth_checks(model: Model, tooth: int) -> Iterator[Check]:
    nominal, factor = (
        model.printed["body_nominal"][tooth] * KGF_CM2,
        model.printed["body_factor"][tooth],
    )
    note = "The core's diameter was derived from these stresses, so they are no independent test."
    yield model.check(
        tooth,
        "body_nominal_stress",
        nominal,
        0.1 * KGF_CM2 / math.sqrt(3),
        _FIRST,
        "Nominal stress in the core",
        note=note,
    )
    yield model.check(
        tooth,
        "body_concentration",
        factor,
        _MEAN / nominal,
        _FIRST,
        "Factor on the core, with one pair's force",
    )
    nominal = sum(model.printed["body_nominal"][tooth:]) * KGF_CM2
    factor = model.printed["peak"][tooth] * KGF_CM2 / nominal
    note = (
        "The reference is the printed peak over the printed nominal stresses of all the pairs that "
        "the gullet pulls."
    )
    yield model.check(
        tooth,
        "pull_concentration",
        factor,
        _MEAN / nominal,
        _FIRST,
        "Factor on the core, with the whole pull",
        note=note,
    )
    for side, letter in SIDES.items():
        peak, nominal = (
            model.printed[side][key][tooth] * KGF_CM2 for key in ("peak", "root_nominal")
        )
        factor = model.printed[side]["root_factor"][tooth]
        yield model.check(
            tooth, "peak_stress", peak, _SIDE, _SECOND, "Peaks, side by side", what=f"peak {letter}"
        )
        note = "The tooth was fitted to these stresses, so they are no independent test."
        yield model.check(
            tooth,
            "root_nominal_stress",
            nominal,
            _NOMINAL * nominal,
            _SECOND,
            "Nominal stress at the root",
            what=f"root nominal {letter}",
            note=note,
        )
        u_factor = factor * math.hypot(_SIDE / peak, _NOMINAL)
        yield model.check(
            tooth,
            "root_concentration",
            factor,
            u_factor,
            _SECOND,
            "Factor on the root",
            what=f"root concentration {letter}",
        )


def _rig_checks(models: Sequence[Model]) -> list[Check]:
    printed = {
        "force on a tooth": ("small", _RIG["tooth_order"], _TEXT["force"]),
        "pull on one disc": ("large", _RIG["pull_order"], _RIG["pull_per_disc"]),
    }
    read = ("large", 2, _RIG["pull"])
    pulls = (
        rig.balance_check(
            f"pull at {m.printed['angle']}°", m, "shank.reaction_x", _RIG, read, _BY, halves=2
        )
        for m in models
    )
    return [*pulls, *rig.dynamometer_checks(_RIG, printed, _BY)]


def _findings() -> tuple[str, ...]:
    cores = core_diameters()
    lowest = min(min(pair) for pair in _pairs("root_factor"))
    highest = max(max(pair) for pair in _pairs("peak")) / _TEXT["fringe_stress"]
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


def _inputs(fringe: float) -> tuple[Input, ...]:
    fitted = (
        f"least squares on table 2's 24 nominal stresses; rms misfit {FIT.table['rms_misfit']:.0%}"
    )
    core = f"{statistics.median(CORES):.1f} mm ({min(CORES):.1f} to {max(CORES):.1f})"
    return (
        Input("fillet radii", "3, 4, 5 mm", "published", "text"),
        Input(
            "thickness; fringe value", "4.8 mm; 19.35 kgf/cm", "published", "text; taken as exact"
        ),
        Input("force; angles", "12 kgf per tooth; 31° and 42°", "published", "text"),
        Input(
            "core diameter",
            core,
            "derived",
            "the median and extremes of what table 1's nominal stresses imply",
        ),
        *FIT.inputs(fitted),
        Input(
            "one side's peak",
            f"±{_SIDE / fringe:.2f} fringe (standard)",
            "derived",
            "the scatter between sides а and б, which includes the error of each tooth's force",
        ),
        Input(
            "one side's nominal stress",
            f"±{_NOMINAL:.0%} (standard)",
            "derived",
            "the scatter between sides а and б",
        ),
        Input(
            "a dynamometer",
            f"±{DYNAMOMETER:g} fringe (standard)",
            "assumed",
            "the paper states no uncertainty",
        ),
        Input("Δx", f"{profiles.STEP:g} mm", "assumed", "a tenth of the smallest radius"),
    )


def run() -> Study:
    """Solve the four loadings, and compare every printed number."""
    models = solve_models()
    pairs = [(models[0], models[1]), (models[2], models[3])]
    probed = [profiles.probe(model) for model in models]
    rows = {model.name: [_peak(model, tooth, _MEAN) for tooth in _TEETH] for model in models}
    teeth = [check for model in models for tooth in _TEETH for check in _tooth_checks(model, tooth)]
    trends = peaks.trend_checks(pairs, rows, 0.0)
    gradients = profiles.gradient_checks(models, probed, _BY)
    balance = _rig_checks([new for new, _ in pairs])
    fringe = models[0].fringe_stress
    careful = [
        _peak(m, i, READING * fringe, DYNAMOMETER / _RIG["tooth_order"])
        for m in models
        for i in _TEETH
    ]
    apart = max(max(pair) / min(pair) for pair in _pairs("peak"))
    real_tool, real_tool_conclusion = flat_against_round(models)
    return Study(
        "round-broach",
        "Round broach",
        PAPER["source"],
        conclusions=(
            peaks.headline(rows),
            peaks.common_cause(rows),
            f"The bands are wide because the two sides of a symmetric pair read up to {apart:.2f} "
            f"times apart, a scatter of ±{_SIDE / fringe:.2f} fringe, and because no dimension of "
            f"the tooth is printed. With the keyway study's ±{READING:g} fringe and dynamometers "
            f"in place of that scatter, the count would be: {tally(careful)}.",
            peaks.trend_conclusion(trends, models[0]),
            rig.balance_conclusion(balance) + " The paper gives one pull for both angles.",
            profiles.gradient_conclusion(gradients),
            real_tool_conclusion,
        ),
        checks=(
            *(check for row in rows.values() for check in row),
            *teeth,
            *trends,
            *gradients,
            *balance,
        ),
        exhibits=tuple(
            Exhibit(f"{model.name}, above the axis", model.result) for model in pairs[0]
        ),
        figures=(
            peaks.unit_table(models, rows),
            *(profiles.contour_chart(*pair) for pair in zip(models, probed, strict=True)),
            *(profiles.body_chart(*pair) for pair in zip(models[:2], probed, strict=False)),
            profiles.root_chart(models[1], probed[1]),
            peaks.factor_chart(models, teeth, "body"),
            peaks.regrinding_chart(*pairs[0]),
            real_tool,
            peaks.budget_table(models),
        ),
        findings=_findings(),
        inputs=_inputs(fringe),
    )
