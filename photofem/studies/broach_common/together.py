"""What a paper's peaks say together: the common factor, its causes, and the trends."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from photofem.compare.checks import Check
from photofem.compare.joint.verdicts import JointVerdict, judge_checks
from photofem.compare.joint.wording import explanations, finding
from photofem.compare.study import Headline
from photofem.core.arrays import Floats
from photofem.core.plain_data.tables import Table
from photofem.studies.broach_common import solid, suspects
from photofem.studies.broach_common.fit import Fit
from photofem.studies.broach_common.gauges import Gauge, shared_errors
from photofem.studies.broach_common.model import Model
from photofem.studies.broach_common.peaks import Peaks, trend_checks, trend_conclusion
from photofem.studies.causes import Cause, Gap, cause_conclusions, cause_table

_FAR = 3  # standard uncertainties: an input that must be further off is no explanation


@dataclass(frozen=True)
class Together:
    """The numbers from which the sentences on the peaks follow."""

    peaks: Sequence[Check]
    joint: JointVerdict
    causes: Sequence[Cause]
    trends: Sequence[Check]
    in_first_place: float
    solids: Sequence[solid.SolidPeak]
    gauges: Sequence[Gauge]

    def headline(self, paper: str, claim: str, more: str = "") -> Headline:
        """Return the study's row of the opening table, with `more` after its finding."""
        joint = self.joint
        # The calibrations that do not cancel, each as if they were all alike.
        sizes = [gauge.uncertainty for gauge in self.gauges if gauge.power]
        assumed, limit = (math.hypot(*sizes, x) / math.sqrt(len(sizes)) for x in (0, joint.margin))
        undone = f"; at {limit:.1%} it could be 1" * (joint.level == "differs")
        known = f"a typical peak is known to ±{joint.pattern_band:.0%}"
        if joint.is_too_close:
            known = f"so small a value suggests that a peak's ±{joint.pattern_band:.0%} is too wide"
        sure = (
            f"The factor lies between {' and '.join(f'{end:.2f}' for end in joint.level_band)} if "
            f"calibrations are good to an assumed {assumed:.0%}{undone}. The pattern has "
            f"χ² = {joint.chi_square:.1f} on {joint.degrees_of_freedom}; {known}."
        )
        return Headline(paper, claim, f"{finding(joint, 'fillet peaks')} {more}".strip(), sure)

    def conclusions(self) -> list[str]:
        """Return what goes on from the headline."""
        gap = Gap.of(self.joint)
        left = {cause.name for cause in self.causes if cause.is_left(gap.size)}
        near = tuple(s for s in self.joint.suspects if s.name in left or abs(s.deviations) < _FAR)
        return [
            *cause_conclusions(gap, self.causes),
            *explanations(replace(self.joint, suspects=near)),
            *self._closeness(),
            solid.solid_conclusion(self.solids),
            trend_conclusion(self.trends, self.in_first_place),
        ]

    def _closeness(self) -> list[str]:
        """Say so where the peaks follow the pattern better than their uncertainties explain."""
        if not self.joint.is_too_close:
            return []
        ratios = [check.reference / (check.computed or math.nan) for check in self.peaks]
        return [
            f"The peaks scatter by only {np.std(ratios, ddof=1) / np.mean(ratios):.1%} about the "
            f"factor, and chance gives so small a χ² {1 - self.joint.probability:.1%} of the time. "
            "The assumed errors of single peaks are probably too wide, so a small error of the "
            "pattern would not show."
        ]

    def tables(self, has_guide: bool) -> list[Table]:
        """Return the tables behind the conclusions."""
        return [
            cause_table(Gap.of(self.joint), self.causes, "the peaks' level"),
            solid.solid_table(self.solids, has_guide),
        ]


def together(
    fit: Fit,
    effects: Mapping[str, Floats],
    models: Sequence[Model],
    rows: Peaks,
    gauges: Sequence[Gauge],
    u_force: float,
    rig_causes: Sequence[Cause],
) -> Together:
    """Judge the peaks of new and reground `models`, which alternate.

    `u_force` is the relative uncertainty of one tooth's force. All of its peak is taken to follow.
    """
    peaks = [check for model in models for check in rows[model.name]]
    computed = np.array([check.computed for check in peaks], float)
    shared, u_own = shared_errors(models, peaks, gauges), u_force * computed
    turned = np.ravel([suspects.reversed_peaks(model) for model in models])
    solids = [peak for model in models for peak in solid.solid_peaks(model)]
    means = [peak.mean.number / peak.plane.number for peak in solids]
    causes = (
        *suspects.model_causes(fit, effects, peaks),
        suspects.other_model("the teeth's order", (turned / computed).tolist(), "reversed"),
        suspects.other_model("three-dimensional stress", means, "the solid's mean peak"),
        *rig_causes,
        *suspects.gauge_causes(gauges),
        suspects.edge_effect(peaks, shared, u_own, models[0].fringe_stress),
    )
    pairs = list(zip(models[::2], models[1::2], strict=True))
    return Together(
        peaks,
        judge_checks(peaks, shared, u_own=u_own),
        causes,
        trend_checks(pairs, rows, u_force),
        float(computed[0] / turned[2]),
        solids,
        gauges,
    )
