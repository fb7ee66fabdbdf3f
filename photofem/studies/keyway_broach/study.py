"""The keyway-broach paper against the solver."""

import math
from collections.abc import Iterator

from photofem.compare.checks import Check
from photofem.compare.study import Exhibit, Input, Study, tally
from photofem.core.units import KGF_CM2
from photofem.studies.arithmetic import findings
from photofem.studies.broach_common import peaks, profiles, rig
from photofem.studies.broach_common.model import DYNAMOMETER, RADII, READING, Model
from photofem.studies.keyway_broach.audit import keyway_sums
from photofem.studies.keyway_broach.models import (
    FIT,
    FRICTION_RANGE,
    PAPER,
    RAKE_ANGLE,
    solve_models,
)
from photofem.theory.broach import root_nominal_stress

_TEXT, _RIG, _BY = PAPER["text"], PAPER["rig"], PAPER["short_source"]
_FORCE = DYNAMOMETER / _RIG["tooth_order"]  # relative standard uncertainty of a tooth's force
_LENGTH = 0.3  # mm: assumed for a length scaled from a photograph
_TEETH = range(len(RADII))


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
        u_force=_FORCE,
        what=what,
    )


def _root_scatter(model: Model, tooth: int) -> float:
    """Return the relative uncertainty that the measured arm and section give the nominal stress."""
    arm, section, angle = (model.printed[key][tooth] for key in ("arm", "section", "angle"))
    own, *moved = (
        root_nominal_stress(1, 1, arm + more_arm, section + more_section, angle + RAKE_ANGLE)
        for more_arm, more_section in ((0, 0), (_LENGTH, 0), (0, _LENGTH))
    )
    return math.hypot(*(value / own - 1 for value in moved))


def _tooth_checks(model: Model, tooth: int) -> Iterator[Check]:
    row = {key: values[tooth] for key, values in model.printed.items()}
    note = (
        "The depth and the back angle were fitted to these lengths, so they are no independent "
        "test."
    )
    for key in ("arm", "section"):
        yield model.check(
            tooth, key, row[key], _LENGTH, _table(model), "Arm and section", note=note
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
        tooth, "root_nominal_stress", root, scatter * root, fourth, "Nominal stress at the root"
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
    )
    factor = row["peak"] / sum(model.printed["body_nominal"][tooth:])
    note = (
        "The reference is the printed peak over the printed nominal stresses of all the teeth that "
        "the gullet pulls."
    )
    yield model.check(
        tooth,
        "pull_concentration",
        factor,
        reading * factor,
        third,
        "Factor on the body, with the whole pull",
        note=note,
    )
    factor = row["root_factor"]
    yield model.check(
        tooth,
        "root_concentration",
        factor,
        math.hypot(reading, scatter) * factor,
        fourth,
        "Factor on the root",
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


def _rig_checks(new: Model) -> list[Check]:
    printed = {
        "one fringe, 8 mm disc": ("small", 1, _RIG["small_disc_per_fringe"]),
        "one fringe, 16 mm disc": ("large", 1, _RIG["large_disc_per_fringe"]),
        "force on a tooth": ("small", _RIG["tooth_order"], _TEXT["force"]),
        "pull, two discs": ("large", 2 * _RIG["pull_order"], _RIG["pull"]),
        "guide, three discs": ("small", 3 * _RIG["guide_order"], _RIG["guide"]),
    }
    return [
        rig.balance_check(
            "pull on the shank", new, "shank.reaction_x", _RIG, ("large", 2, _RIG["pull"]), _BY
        ),
        rig.balance_check(
            "reaction of the guide", new, "guide.reaction_y", _RIG, ("small", 3, _RIG["guide"]), _BY
        ),
        rig.balance_check(
            "friction on the guide",
            new,
            "guide.reaction_x",
            _RIG,
            ("small", 1, _RIG["friction"]),
            _BY,
        ),
        *rig.dynamometer_checks(_RIG, printed, _BY),
    ]


def _inputs() -> tuple[Input, ...]:
    low, high = FRICTION_RANGE
    fitted = (
        "least squares on the 12 printed arms and sections; rms misfit "
        f"{FIT.table['rms_misfit']:.2f} mm"
    )
    return (
        Input(
            "fillet radii; land", "3, 4, 5 mm; 7.5 mm new and 3.75 mm reground", "published", "text"
        ),
        Input("thickness; fringe value", "5 mm; 13.8 kgf/cm", "published", "text; taken as exact"),
        Input("force; angles", "12.2 kgf per tooth; 19° to 27°", "published", "tables 1 and 2"),
        Input("body_height", "30.5 mm (to 31)", "published", "text and table 3"),
        Input(
            "friction",
            f"{low:g} (to {high:.2f})",
            "published",
            "text; the upper end is the friction disc over the sum of Py",
        ),
        Input(
            "rake_angle", f"{RAKE_ANGLE:g} deg", "derived", "the force components in tables 1 and 2"
        ),
        *FIT.inputs(fitted),
        Input(
            "a contour reading",
            f"±{READING:g} fringe (standard)",
            "assumed",
            "the paper states no uncertainty",
        ),
        Input(
            "a dynamometer",
            f"±{DYNAMOMETER:g} fringe (standard), {_FORCE:.0%} of a tooth's force",
            "assumed",
            "as above",
        ),
        Input(
            "a printed length", f"±{_LENGTH:g} mm (standard)", "assumed", "scaled from a photograph"
        ),
        Input("Δx", f"{profiles.STEP:g} mm", "assumed", "a tenth of the smallest radius"),
    )


def run() -> Study:
    """Solve both models, and compare every printed number."""
    new, reground = models = solve_models()
    probed = [profiles.probe(model) for model in models]
    rows = {
        m.name: [
            _peak(
                m,
                i,
                m.printed["fringe_order"][i] * _TEXT["fringe_stress"],
                _table(m),
                peaks.GROUP,
                "peak",
            )
            for i in _TEETH
        ]
        for m in models
    }
    teeth = [check for model in models for tooth in _TEETH for check in _tooth_checks(model, tooth)]
    trends = peaks.trend_checks([(new, reground)], rows, _FORCE)
    gradients = profiles.gradient_checks(models, probed, "the round-broach paper's formulas")
    balance = _rig_checks(new)
    own, whole = (new.quantity(0, f"{name}_concentration").number for name in ("body", "pull"))
    sums = list(keyway_sums())
    section = max(
        (c for c in teeth if c.name.endswith(": section")), key=lambda c: abs(c.difference)
    )
    return Study(
        "keyway-broach",
        "Keyway broach",
        PAPER["source"],
        conclusions=(
            peaks.headline(rows),
            peaks.common_cause(rows),
            peaks.trend_conclusion(trends, new),
            "The factors on the root's nominal stress: "
            f"{tally(c for c in teeth if c.group == 'Factor on the root')}. The section that fits "
            f"worst ({section.name.partition(':')[0]}) is printed as {section.reference:g} mm and "
            f"computed as {section.computed:.1f} mm: one shape does not describe all six teeth "
            "equally well.",
            rig.balance_conclusion(balance),
            profiles.gradient_conclusion(gradients),
        ),
        checks=(*rows["new"], *rows["reground"], *teeth, *trends, *gradients, *balance),
        exhibits=tuple(Exhibit(f"{model.name} teeth", model.result) for model in models),
        figures=(
            peaks.unit_table(models, rows),
            *(profiles.contour_chart(*pair) for pair in zip(models, probed, strict=True)),
            profiles.root_chart(new, probed[0]),
            profiles.body_chart(new, probed[0]),
            peaks.factor_chart(models, teeth, "body"),
            peaks.factor_chart(models, teeth, "root"),
            peaks.regrinding_chart(new, reground),
            peaks.budget_table(models),
        ),
        findings=(
            *findings(sums),
            "Table 3's nominal stress counts one tooth's force, though the first gullet carries "
            f"all three. With the whole pull, the first new tooth's factor is {whole:.1f} and not "
            f"{own:.1f}.",
        ),
        inputs=_inputs(),
    )
