"""The peaks of either paper in tables and charts, and their trends."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from photofem.compare.checks import Check, validate
from photofem.core.arrays import Floats
from photofem.core.plain_data.charts import Chart, Series
from photofem.core.plain_data.tables import Table
from photofem.core.quantity import Quantity
from photofem.core.rounding import plus_minus
from photofem.core.units import KGF_CM2
from photofem.studies.broach_common.model import Model
from photofem.studies.broach_common.setup import RADII
from photofem.studies.words import span

GROUP = "Fillet peaks"
Peaks = Mapping[str, Sequence[Check]]
"""The checks of the three peaks, by the model's name."""


def unit_table(models: Sequence[Model], peaks: Peaks) -> Table:
    """Return the peaks in the papers' units and over the whole pull, and the backs' compression."""
    rows = []
    for model in models:
        for tooth, check in enumerate(peaks[model.name]):
            pull = sum(model.printed["body_nominal"][tooth:]) * KGF_CM2
            peak, factor = (
                model.quantity(tooth, name).number for name in ("peak_stress", "pull_concentration")
            )
            back = model.result[f"back{tooth + 1}.peak_compression"]
            rows.append(
                (
                    model.label(tooth),
                    *(
                        f"{peak / unit:.{digits}f} / {check.reference / unit:.{digits}f}"
                        for unit, digits in ((KGF_CM2, 1), (model.fringe_stress, 2))
                    ),
                    f"{factor:.1f} / {check.reference / pull:.1f}",
                    plus_minus(back.value, back.error),
                )
            )
    return Table(
        "Peaks, computed / measured",
        ("tooth", "kgf/cm²", "fringes", "factor on the whole pull", "back's compression, MPa"),
        tuple(rows),
        "The whole pull is that of all the teeth behind the gullet. No compression is printed.",
    )


def budget_table(models: Sequence[Model]) -> Table:
    """Return how much each uncertain input moves the first tooth's peak."""
    name = "fillet1.peak_stress"
    rows = tuple(
        (
            key,
            *(
                f"{np.linalg.norm(m.spread.departures(key, name)) / m.result[name].number:.1%}"
                for m in models
            ),
        )
        for key in models[0].spread.ends
    )
    caption = "The r = 3 peak's standard uncertainty from each input, with the teeth fitted anew."
    return Table(
        "Where the model's uncertainty comes from",
        ("input", *(m.name for m in models)),
        rows,
        caption,
    )


def _ratio(
    name: str, top: Check, bottom: Check, u_input: float, u_force: float, group: str
) -> Check:
    """The calibrations cancel in a ratio of two peaks."""
    value = (top.computed or math.nan) / (bottom.computed or math.nan)
    error = value * sum(check.error / (check.computed or math.nan) for check in (top, bottom))
    measured = top.reference / bottom.reference
    scatter = math.hypot(top.u_measured / top.reference, bottom.u_measured / bottom.reference)
    return validate(
        name,
        Quantity(
            value, error, "", "converged" if top.settled and bottom.settled else "unconverged"
        ),
        measured,
        top.source,
        u_measured=measured * scatter,
        u_input=value * math.hypot(u_input, math.sqrt(2) * u_force),
        doubt=top.doubt or bottom.doubt,
        group=group,
    )


def _shared_spread(top: tuple[Model, int], bottom: tuple[Model, int]) -> float:
    """Return the relative u_input of a ratio of two peaks, which every input moves together."""

    def ends(model: Model, tooth: int, key: str) -> Floats:
        name = f"fillet{tooth + 1}.peak_stress"
        return model.spread.departures(key, name) / model.result[name].number

    return math.hypot(
        *(np.linalg.norm(ends(*top, key) - ends(*bottom, key)) for key in top[0].spread.ends)
    )


def trend_checks(pairs: Sequence[tuple[Model, Model]], peaks: Peaks, u_force: float) -> list[Check]:
    """Compare ratios of peaks: small fillet over large, and reground over new."""
    checks = []
    for model in (model for pair in pairs for model in pair):
        row, spread = peaks[model.name], _shared_spread((model, 0), (model, 2))
        checks.append(
            _ratio(
                f"{model.name}: r = 3 over r = 5",
                row[0],
                row[2],
                spread,
                u_force,
                "Trend with the fillet radius",
            )
        )
    for new, reground in pairs:
        for tooth in range(len(RADII)):
            rows = peaks[reground.name][tooth], peaks[new.name][tooth]
            spread = _shared_spread((reground, tooth), (new, tooth))
            checks.append(
                _ratio(
                    f"{reground.label(tooth)}: over new",
                    *rows,
                    spread,
                    u_force,
                    "Trend with regrinding",
                )
            )
    return checks


def trend_conclusion(checks: Sequence[Check], in_first_place: float) -> str:
    """Sum up the trends. `in_first_place` is r = 3 over r = 5, each as the first new tooth."""

    def times(word: str) -> str:
        chosen = [check for check in checks if word in check.group]
        computed = span((c.computed or math.nan for c in chosen), ".2f")
        return f"{computed} (measured: {span((c.reference for c in chosen), '.2f')})"

    return (
        f"Regrinding multiplies the peak by {times('regrinding')}. The r = 3 tooth's peak over the "
        f"r = 5 tooth's is {times('radius')}. That includes the teeth's places: with each "
        f"new tooth in first place, where the gullet carries the whole pull, it is "
        f"{in_first_place:.2f}."
    )


def factor_chart(models: Sequence[Model], checks: Sequence[Check], section: str) -> Chart:
    """Return a concentration factor against r over the `body` height or the `root` section."""
    series = []
    for group, model in enumerate(models):
        rows = [
            c
            for c in checks
            if c.name.startswith(f"{model.name},") and c.name.endswith(f": {section} concentration")
        ]
        geometry = model.case.geometry
        body = geometry.part.body_height * (2 if geometry.style == "round" else 1)
        x = [
            r / (body if section == "body" else model.quantity(i, "section").number)
            for i, r in enumerate(RADII)
        ]
        series += [
            Series(
                f"{model.name}, computed",
                x,
                [c.computed or math.nan for c in rows],
                [2 * c.u_model for c in rows],
                "line",
                group,
            ),
            Series(
                f"{model.name}, printed",
                x,
                [c.reference for c in rows],
                [2 * c.u_measured for c in rows],
                "hollow",
                group,
            ),
        ]
    x_label = "r / L" if section == "root" else "r / height of the body"
    caption = "Bands and bars are two standard uncertainties."
    return Chart(
        f"Concentration factor on the {section}'s nominal stress",
        x_label,
        "factor",
        tuple(series),
        caption,
    )
