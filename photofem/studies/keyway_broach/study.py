"""The keyway-broach paper against the solver."""

import math
from collections.abc import Iterator

from photofem.compare.checks import Check
from photofem.compare.study import Exhibit, Input, Study
from photofem.core.units import KGF_CM2
from photofem.studies.arithmetic import findings
from photofem.studies.broach_common import peaks, profiles, rig, solid, suspects
from photofem.studies.broach_common.fit import Fit, quick
from photofem.studies.broach_common.gauges import THICKNESS, Gauge, common
from photofem.studies.broach_common.model import Model, range_effects, solve_models
from photofem.studies.broach_common.setup import DYNAMOMETER, READING, TEETH
from photofem.studies.broach_common.together import together
from photofem.studies.causes import Cause
from photofem.studies.keyway_broach.audit import keyway_sums
from photofem.studies.keyway_broach.models import LENGTH, PAPER, RAKE_ANGLE, SETUP
from photofem.theory.broach import root_nominal_stress

_TEXT, _RIG, _BY = PAPER["text"], PAPER["rig"], PAPER["short_source"]
_FORCE = DYNAMOMETER / _RIG["tooth_order"]  # relative standard uncertainty of a tooth's force
GAUGES = (
    Gauge("the models' fringe value", 0.03, -1, "a calibration disc read to 0.1 of 3 fringes"),
    Gauge("the dynamometers' calibration", 0.03, 1, "the same, for the discs' epoxy"),
    THICKNESS,
)


def _table(model: Model) -> str:
    return f"{_BY}, table {1 if model.name == 'new' else 2}"


def _peak(model: Model, tooth: int, printed: float, source: str, group: str, what: str) -> Check:
    u_measured = READING * model.fringe_stress
    return model.check(
        tooth,
        "peak_stress",
        printed * KGF_CM2,
        u_measured,
        source,
        group,
        u_more=math.hypot(_FORCE, common(GAUGES)),
        what=what,
    )


def _root_scatter(model: Model, tooth: int) -> float:
    """Return the relative uncertainty that the measured arm and section give the nominal stress."""
    arm, section, angle = (model.printed[key][tooth] for key in ("arm", "section", "angle"))
    own, *moved = (
        root_nominal_stress(1, 1, arm + more_arm, section + more_section, angle + RAKE_ANGLE)
        for more_arm, more_section in ((0, 0), (LENGTH, 0), (0, LENGTH))
    )
    return math.hypot(*(value / own - 1 for value in moved))


def _tooth_checks(model: Model, tooth: int) -> Iterator[Check]:
    row = {key: values[tooth] for key, values in model.printed.items()}
    for key in ("arm", "section"):
        yield model.check(
            tooth, key, row[key], LENGTH, _table(model), "Arm and section", fitted=True
        )
    # The nominal stresses were worked out from the printed force, so its uncertainty drops out.
    body, root = row["body_nominal"] * KGF_CM2, row["root_nominal"] * KGF_CM2
    third, fourth, scatter = f"{_BY}, table 3", f"{_BY}, table 4", _root_scatter(model, tooth)
    yield model.check(
        tooth,
        "body_nominal_stress",
        body,
        0.1 * KGF_CM2 / math.sqrt(3),
        third,
        "Nominal stress in the body",
    )
    yield model.check(
        tooth,
        "root_nominal_stress",
        root,
        scatter * root,
        fourth,
        "Nominal stress at the root",
        fitted=True,
    )
    reading = math.hypot(READING / row["fringe_order"], _FORCE)
    factor = row["body_factor"]
    yield model.check(
        tooth,
        "body_concentration",
        factor,
        reading * factor,
        third,
        "Factor on the body, with one tooth's force",
        u_more=common(GAUGES),
    )
    factor = row["root_factor"]
    yield model.check(
        tooth,
        "root_concentration",
        factor,
        math.hypot(reading, scatter) * factor,
        fourth,
        "Factor on the root",
        u_more=common(GAUGES),
    )
    if row["root_peak"] != row["peak"]:
        yield _peak(
            model,
            tooth,
            row["root_peak"],
            fourth,
            "Peaks that table 4 prints otherwise",
            "peak in table 4",
        )


def _balance(new: Model) -> list[Check]:
    """The pull and the friction are both read, so the teeth must take their difference."""
    discs = (("large", 2), ("small", 1))
    pull = rig.pull_check(
        "the pull less friction", new, _RIG["pull"] - _RIG["friction"], discs, PAPER
    )
    guide = (
        rig.balance_check(
            name, new.result[key], new.spread.of(key), len(TEETH), read, [("small", discs)], PAPER
        )
        for name, key, read, discs in (
            ("the guide's reaction", "guide.reaction_y", _RIG["guide"], 3),
            ("its friction", "guide.reaction_x", _RIG["friction"], 1),
        )
    )
    return [pull, *guide]


def _disc_checks() -> list[Check]:
    printed = {
        "one fringe, 8 mm disc": ("small", 1, _RIG["small_disc_per_fringe"]),
        "one fringe, 16 mm disc": ("large", 1, _RIG["large_disc_per_fringe"]),
        "force on a tooth": ("small", _RIG["tooth_order"], _TEXT["force"]),
        "pull, two discs": ("large", 2 * _RIG["pull_order"], _RIG["pull"]),
        "guide, three discs": ("small", 3 * _RIG["guide_order"], _RIG["guide"]),
    }
    return rig.dynamometer_checks(_RIG, printed, _BY)


def _clamped(models: list[Model]) -> Cause:
    """Return the effect of a grip that keeps the shank's end square, and lets it rise."""
    ratios = [
        found[name].value / model.result[name].number
        for model in models
        for found in [quick(model.case.with_values({"load.pull_offset": None}))]
        for name in (f"fillet{tooth + 1}.peak_stress" for tooth in TEETH)
    ]
    return suspects.other_model(
        "another kind of grip", ratios, "one that keeps the shank's end square and lets it rise"
    )


def pin_conclusion(guide: Check, per_mm: float) -> str:
    """Say where the grip's pin would give the guide's reading, which rises by `per_mm` with it."""
    if guide.verdict != "differs":
        return ""
    rise = -guide.difference / per_mm
    return (
        f" The guide would carry what was read if the grip pulled {abs(rise):.0f} mm "
        f"{'above' if rise > 0 else 'below'} the middle of the shank."
    )


def _inputs(fit: Fit) -> tuple[Input, ...]:
    rms = LENGTH * math.sqrt(fit.misfits @ fit.misfits / len(fit.misfits))
    return (
        Input(
            "fillet radii; land", "3, 4, 5 mm; 7.5 mm new, 3.75 mm reground", "published", "text"
        ),
        Input("thickness; fringe value", "5 mm; 13.8 kgf/cm", "published", "text"),
        Input("force; angles", "12.2 kgf per tooth; 19° to 27°", "published", "tables 1 and 2"),
        Input(
            "rake angle", f"{RAKE_ANGLE:g} deg", "derived", "the force components in tables 1 and 2"
        ),
        Input("guide", "rigid and level; it only pushes", "assumed", "a steel bar on three discs"),
        Input(
            "grip",
            "holds the shank's end up and down, and lets it turn",
            "assumed",
            "not described",
        ),
        *SETUP.inputs(
            fit.errors, f"the 12 printed arms and sections, missed by {rms:.2f} mm (rms)"
        ),
        *(gauge.as_input for gauge in GAUGES),
        Input(
            "a contour; a dynamometer",
            f"±{READING:g}; ±{DYNAMOMETER:g} fringe (standard), which is {_FORCE:.0%} of a tooth's "
            "force",
            "assumed",
            "the paper states no uncertainty",
        ),
        Input(
            "a printed length", f"±{LENGTH:g} mm (standard)", "assumed", "scaled from a photograph"
        ),
    )


def run() -> Study:
    """Solve both models, and compare every printed number."""
    fit = Fit(SETUP, SETUP.values)
    effects = range_effects(fit)
    new, reground = models = solve_models(fit, effects)
    rows = {
        m.name: [
            _peak(m, i, order * _TEXT["fringe_stress"], _table(m), peaks.GROUP, "peak")
            for i, order in enumerate(m.printed["fringe_order"])
        ]
        for m in models
    }
    teeth = [check for model in models for tooth in TEETH for check in _tooth_checks(model, tooth)]
    balance = _balance(new)
    causes = [_clamped(models), rig.misread_forces(balance[:1])]
    found = together(fit, effects, models, rows, GAUGES, _FORCE, causes)
    low, high = effects["pull_offset"][:, fit.outputs.index(("new", "guide.reaction_y"))]
    offsets = SETUP.ranges["pull_offset"]
    per_mm = (high - low) / (offsets.high - offsets.low) * new.result["guide.reaction_y"].number
    held = solid.held_checks(found.solids)
    own, whole = (new.quantity(0, f"{name}_concentration").number for name in ("body", "pull"))
    return Study(
        "keyway-broach",
        "Keyway broach",
        PAPER["source"],
        headline=found.headline(
            "Keyway broach (Rogov et al.)",
            "Photoelastic models give six fillet stresses, highest on a reground tooth with a "
            "small fillet.",
        ),
        conclusions=(
            *found.conclusions(),
            rig.balance_conclusion(balance) + pin_conclusion(balance[1], per_mm),
        ),
        joint=(found.joint,),
        checks=(*found.peaks, *balance, *found.trends, *teeth, *held, *_disc_checks()),
        exhibits=tuple(Exhibit(f"{model.name} teeth", model.result) for model in models),
        figures=(
            *found.tables(has_guide=True),
            peaks.unit_table(models, rows),
            *map(profiles.contour_chart, (new, reground)),
            profiles.root_chart(new),
            profiles.body_chart(new),
            peaks.factor_chart(models, teeth, "body"),
            peaks.factor_chart(models, teeth, "root"),
            peaks.budget_table(models),
        ),
        findings=(
            *findings(list(keyway_sums())),
            "Table 3's nominal stress counts one tooth's force, though the first gullet carries "
            f"all three. With the whole pull, the first new tooth's factor is {whole:.1f} and not "
            f"{own:.1f}.",
        ),
        inputs=_inputs(fit),
    )
