"""Each concluding sentence follows from the numbers. They are altered here, with no solve."""

import re
from dataclasses import replace

import numpy as np
import pytest

from photofem.compare.checks import validate, verify
from photofem.compare.joint.shared import SharedError
from photofem.compare.joint.verdicts import judge, judge_checks
from photofem.core.quantity import Quantity
from photofem.studies.benchmarks.study import headline as solver_headline
from photofem.studies.broach_common import rig
from photofem.studies.broach_common.gauges import Gauge
from photofem.studies.broach_common.profiles import gradient_conclusion
from photofem.studies.broach_common.solid import SolidPeak
from photofem.studies.broach_common.suspects import edge_effect
from photofem.studies.broach_common.together import Together
from photofem.studies.causes import Cause, Gap, cause_conclusions, cause_table
from photofem.studies.keyway_broach.study import pin_conclusion
from photofem.studies.rack import conclusions as rack
from photofem.studies.rollers import conclusions as rollers
from photofem.studies.round_broach.flat_against_round import real_tool_conclusion
from photofem.studies.wedge import conclusions as wedge

PEAKS = np.array([10.0, 8, 7, 19, 14, 10])
CAUSES = [
    Cause("up only", (0, 0.1), ""),
    Cause("down only", (-0.1, 0.01), ""),
    Cause("a gauge", None, ""),
    Cause("a misfit", None, "", fits=False),
]


def exact(value):
    return Quantity.exact(value, "")


def row(computed, reference, u=0.01, name="row", group=""):
    return validate(name, exact(computed), reference, "", u_measured=u, group=group)


def known(computed, reference=1.0, group=""):
    return verify("row", exact(computed), reference, "", group=group)


def judged(computed, measured, u):
    rows = [
        row(c, m, u, f"row {i}") for i, (c, m) in enumerate(zip(computed, measured, strict=True))
    ]
    shared = {"the load": SharedError.factor(computed, 0.01)}
    return rows, shared, judge_checks(rows, shared)


def broach(measured, thick=1.05):
    rows, _, joint = judged(PEAKS, measured, 0.2)
    trends = [row(1.5, 1.4, group="regrinding"), row(0.9, 1.2, group="radius")]
    solid = SolidPeak("", exact(1), exact(1), exact(thick), exact(1))
    found = Together(rows, joint, CAUSES, trends, 1.2, [solid], [Gauge("", 0.01, 1, "")])
    headline = found.headline("", "")
    return " ".join([headline.finding, headline.certainty, *found.conclusions()])


def test_perfect_agreement_of_the_peaks_asks_for_no_cause():
    text = broach(PEAKS)
    assert "1.000 ±" in text and "No common difference" in text
    assert not any(words in text for words in ("Ruled out", "Left as", "would explain", "real"))


@pytest.mark.parametrize(
    ("factor", "out", "left"),
    [(1.15, "down only (at most 1.0%)", "up only"), (0.85, "up only (under 0.5%)", "down only")],
)
def test_the_causes_follow_the_sign_of_the_difference(factor, out, left):
    text = broach(factor * PEAKS)
    assert f"difference of {factor - 1:+.0%}" in text and "a real difference" in text
    assert out in text and "a misfit (wrong pattern)" in text
    assert f"Left as possible causes: {left}; a gauge." in text


def test_the_headline_says_which_calibration_would_undo_the_difference():
    limit = float(re.search(r"at ([\d.]+)% it could be 1", broach(1.15 * PEAKS))[1]) / 100
    levels = [
        judge(1.15 * PEAKS, PEAKS, 0.2, {"": share * limit * PEAKS}).level for share in (0.98, 1.02)
    ]
    assert levels == ["differs", "agrees"] and "could be 1" not in broach(PEAKS)


def test_peaks_that_fit_too_well_are_said_to():
    wobble = (-1.0) ** np.arange(6)
    assert broach(1.15 * PEAKS + 0.02 * wobble).count("too wide") == 2
    assert "too wide" not in broach(1.15 * PEAKS + 0.2 * wobble)


def test_a_pull_that_differs_is_set_against_the_peaks():
    peaks = [[row(10, 12), row(20, 24)]]
    assert "1.00 times the computed values, in place of 1.20" in rig.with_the_pull(
        [row(500, 600)], peaks
    )
    assert not rig.with_the_pull([row(500, 500)], peaks)


def test_a_wrong_pattern_and_a_softer_solid_are_worded_so():
    text = broach(PEAKS[::-1], thick=0.95)
    assert "does not give the pattern" in text and "5.0% below plane stress" in text


def test_a_difference_that_nothing_explains_or_that_is_not_sure():
    first, second = cause_conclusions(Gap(0.5, 0.3, False), CAUSES[:2])
    assert "possible difference" in first and second.startswith("None of the causes")
    assert {cells[2] for cells in cause_table(Gap(0, 0.1, False), CAUSES, "").rows} == {"-"}


@pytest.mark.parametrize(("measured", "fits"), [(PEAKS + 2, True), (1.3 * PEAKS, False)])
def test_an_edge_effect_is_left_only_if_an_offset_fits(measured, fits):
    rows, shared, _ = judged(PEAKS, measured, 0.1)
    cause = edge_effect(rows, shared, np.zeros(6), 4.0)
    assert cause.fits is fits and ("+0.5 ±" in cause.basis) is fits


def test_the_rig_is_said_to_differ_only_where_it_does():
    sound, low, high = (row(force, 200, 5) for force in (200, 150, 250))
    assert "real" not in rig.balance_conclusion([sound]) + pin_conclusion(sound, -5)
    assert "-25%: a real difference" in rig.balance_conclusion([low])
    assert "10 mm below" in pin_conclusion(low, -5) and "10 mm above" in pin_conclusion(high, -5)
    assert rig.misread_forces([sound]).reach == pytest.approx((-0.05, 0.05))


def test_the_flat_model_and_the_gradient_formulas():
    assert "factors carry over" in real_tool_conclusion([0.01], [-0.02])[0]
    assert "do not carry over" in real_tool_conclusion([0.01], [-0.5])[0]
    text = gradient_conclusion([row(1, 1, name="rough"), row(1, 1.2, name="refined")])
    assert "off by +0%" in text and "by +20%" in text


@pytest.mark.parametrize(
    ("factor", "way", "level"),
    [(1, "0% above", "agrees"), (1.1, "9% below", "differs"), (0.9, "11% above", "differs")],
)
def test_the_racks_headline(factor, way, level):
    ratios = np.array([1.9, 1.6, 1.4, 1.3, 1.2])
    rows, _, joint = judged(ratios, factor * ratios, 0.01)
    headline = rack.headline(rows, [0.45, 0.45], joint)
    assert way in headline.finding and f"level {level}" in headline.certainty
    assert "rim agrees" in headline.certainty and "also moves" not in rack.level(rows, joint)
    assert "also moves" in rack.level(rows, replace(joint, factor=1.3))


def test_the_racks_other_sentences():
    assert "is 10.0% below plane" in rack.width([row(1, 1)], [row(0.9, 1)], [0])
    assert "little work" in rack.grinding([0.95], [row(0, 7)], [0.05])
    text = rack.grinding([0.6], [row(7, 7)], [0.05])
    assert "more work than" in text and "1 agrees" in text
    assert "a fair test" in (text := rack.cantilever([0.001], known(1))) and "same force" in text
    assert "a biased" in (text := rack.cantilever([-0.1], known(2))) and "another force" in text
    flat, steep = {1: 1.0, 2.5: 1.0, 6: 1.0}, {1: 2.0, 2.5: 1.3, 6: 1.0}
    assert "is thick" in (text := rack.advice(flat, flat, 2.5)) and "same holds" in text
    assert "cannot decide" in rack.advice(flat, steep, 2.5)
    assert "is not thick" in rack.advice(steep, steep, 2.5)
    assert "a small correction" in rack.rings([row(1.01, 1.01)], [-0.1])
    assert "20.0% below the rack's: more than" in rack.rings([row(0.8, 1.01)], [0.1])


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        (25, "25.0% less stress (as claimed)"),
        (6, "6.0% less stress (not as claimed)"),
        (-6, "6.0% more stress (not as claimed)"),
    ],
)
def test_the_rollers_claim_is_judged_with_its_assumed_gap(saved, words):
    headline = rollers.headline(row(26, 26), row(saved, 25, 1), 2, (1, 4), [(20, 29), (3, 9)])
    assert words in headline.finding and "assumed" in headline.finding
    assert headline.finding.count(". ") == 0


def test_a_failed_verification_is_never_called_a_pass():
    groups = [group for group, *_ in (rollers.HERTZ, rollers.DISC)]
    for value, words in ((1.0, "passes all 2"), (1.1, "fails 2 of 2")):
        checks = [known(value, group=group) for group in groups]
        assert words in rollers.solver(checks) and words in solver_headline(checks).finding
    assert "follows" in wedge.masing(known(1), known(1))
    assert "misses" in wedge.masing(known(2), known(1))


def test_the_wedge():
    found = wedge.Statics([0.0024], [2, 15], [16], 15.4, -0.05, -0.11)
    sentence, rigid = found.headline([]).finding.split(". ")
    assert "within 0.3%" in sentence and "own assumption" in sentence and "11% below" in rigid
    assert "bears out" in found.locking() and "falls by 5.0%" in found.in_a_rigid_frame()
    other = wedge.Statics([0.2], [2, 15, 16], [], 15.4, 0.0, 0.0)
    assert "up to 20.0% from" in other.headline([]).finding and "contradicts" in other.locking()
    assert "rigid frame too" in other.in_a_rigid_frame()
    text = wedge.shaking(
        7000, 1800, (100, [(1000, 1700), (3000, 5), (7000, 900)]), (1000, ["holds"])
    )
    assert "5 N, at 3.0 kHz" in text and "0 of 1" in text
