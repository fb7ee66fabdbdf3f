"""The one picture of a comparison: measured against computed, with the common factor."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from photofem.compare.checks import Check
from photofem.compare.joint.verdicts import JointVerdict
from photofem.compare.joint.wording import factor_text, gives_factor
from photofem.compare.study import Study
from photofem.report.figures.canvas import COLOURS, FAINT, INK, literal, new_figure

AGREEMENT_TITLE = "Measured against computed"
AGREEMENT_CAPTION = (
    "Points that follow the blue line have the model's pattern. If they do, and it lies outside "
    "the grey band, the level differs. Bars are two standard uncertainties of the measured value."
)
_ACROSS = 3


def draw_agreement(studies: Sequence[Study]) -> Figure | None:
    """Draw a panel for each study's first joint verdict; None if there is none."""
    panels = [
        (study, joint)
        for study in studies
        for joint in study.joint[:1]
        if math.isfinite(joint.factor) and gives_factor(joint)
    ]
    if not panels:
        return None
    rows = math.ceil(len(panels) / _ACROSS)
    columns = math.ceil(len(panels) / rows)
    figure = new_figure(max(3.1 * columns, 6), (3.5 if columns > 1 else 4.4) * rows)
    entries: dict[str, Artist] = {}
    for number, (study, joint) in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, number)
        _draw_panel(
            axes, joint, study.groups[joint.group], "the paper" if study.headline else "measured"
        )
        name = f"{study.title}\n{joint.group}: " if study.headline else ""
        axes.set_title(literal(name) + _verdicts(joint), fontsize=9, loc="left", color=INK)
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(),
        list(entries),
        loc="outside lower center",
        ncols=3,
        frameon=False,
        fontsize=8.5,
    )
    return figure


def _verdicts(joint: JointVerdict) -> str:
    return f"factor {factor_text(joint)}\nlevel {joint.level}, pattern {joint.pattern}"


def _draw_panel(axes: Axes, joint: JointVerdict, checks: Sequence[Check], source: str) -> None:
    """Draw rows of one unit as they are, and rows of several units over their computed values."""
    is_mixed = len({checks[i].unit for i in joint.rows}) > 1
    shown = [
        i for i in joint.rows if not is_mixed or abs(checks[i].computed or 0) > checks[i].error
    ]
    computed, measured, bars = (
        np.array(
            [(checks[i].computed, checks[i].reference, 2 * checks[i].u_measured) for i in shown],
            float,
        )
        .reshape(-1, 3)
        .T
    )
    if is_mixed:
        x, measured, bars = (
            np.add(shown, 1.0),
            measured / computed,
            bars / abs(computed),
        )
        ends, model = np.array([0.5, joint.rows[-1] + 1.5]), np.ones(2)
        axes.set(xlabel="reading", ylabel="measured / computed")
        axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    else:
        x, unit = computed, checks[joint.rows[0]].unit
        margin = 0.1 * max(np.ptp(x), 0.2 * np.abs(x).max())
        ends = model = np.array([x.min() - margin, x.max() + margin])
        axes.set(xlabel=f"computed, {unit}".strip(", "), ylabel=f"{source}, {unit}".strip(", "))
    reach = joint.level_limit * joint.factor_uncertainty
    axes.fill_between(ends, (1 - reach) * model, (1 + reach) * model, color=FAINT, alpha=0.3, lw=0)
    axes.plot(ends, model, color=INK, linewidth=1, linestyle="--", label="equal values")
    axes.plot(ends, joint.factor * model, color=COLOURS[0], linewidth=1.4, label="common factor")
    apart = np.isin(shown, [outlier.index for outlier in joint.outliers])
    for chosen, colour, marker, label in (
        (~apart, COLOURS[0], "o", ""),
        (apart, COLOURS[1], "D", "outlier"),
    ):
        if chosen.any():
            size = 4.5 if len(shown) < 100 else 2
            points = x[chosen], measured[chosen], bars[chosen]
            axes.errorbar(*points, fmt=marker, color=colour, ms=size, lw=0.8, label=label)
    axes.set_xlim(*ends)
    axes.tick_params(labelsize=9)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
