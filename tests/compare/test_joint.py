"""Rows judged together: against the textbook formulas, in simulation, and at the edges."""

import math

import numpy as np
import pytest
from joint_verdicts import rates

from photofem import Quantity
from photofem.compare.checks import validate
from photofem.compare.joint.shared import SharedError
from photofem.compare.joint.verdicts import judge, judge_checks
from photofem.compare.joint.wording import certainty, explanations, finding, suspect_table
from photofem.compare.study import tally

pytestmark = pytest.mark.filterwarnings("error")
ORDERS = np.arange(1.0, 9.0)


def calibration(computed):
    return {
        "the load": SharedError.factor(computed, 0.01),
        "the fringe value": SharedError.factor(computed, 0.02, -1),
    }


def words(joint):
    return " ".join([finding(joint), certainty(joint), *explanations(joint)])


def test_it_is_generalised_least_squares_on_the_whole_covariance():
    random = np.random.default_rng(1)
    shared, own = 0.1 * random.normal(size=(3, 8)), random.uniform(0.1, 0.3, 8)
    measured = 1.1 * ORDERS + own * random.normal(size=8)
    joint = judge(measured, ORDERS, own, dict(zip("abc", shared, strict=True)))

    def solve(scale):
        weight = np.linalg.inv(np.diag(own**2) + scale**2 * shared.T @ shared)
        variance = 1 / (ORDERS @ weight @ ORDERS)
        factor = variance * ORDERS @ weight @ measured
        rest = measured - factor * ORDERS
        return factor, math.sqrt(variance), rest @ weight @ rest

    assert (joint.factor, joint.factor_uncertainty) == pytest.approx(solve(1)[:2])
    assert joint.chi_square == pytest.approx(solve(joint.factor)[2], rel=1e-3)
    assert joint.degrees_of_freedom == 7


def test_a_true_model_is_called_different_one_time_in_twenty():
    found = rates(6, "none", 1200)  # The allowances are 2.5 standard errors of these counts.
    assert found["either"] == pytest.approx(0.05, abs=0.016)
    assert (found["level"], found["pattern"]) == pytest.approx((0.025, 0.025), abs=0.012)
    assert found["outlier"] < 0.018


@pytest.mark.parametrize(
    ("fault", "caught", "spared"),
    [
        ("15% too high", "level", "pattern"),
        ("tilted by ±15%", "pattern", "level"),
        ("one miscount", "outlier", "level"),
    ],
)
def test_a_wrong_model_is_caught_by_the_right_test(fault, caught, spared):
    found = rates(30, fault, 60)
    assert found[caught] > 0.75 and found[spared] < 0.2


def test_the_sign_of_a_shared_error_matters():
    measured, computed = [10.5, 9.5, 10.5, 9.5], [10] * 4
    assert judge(measured, computed, 0.05, {"a": [0.5, -0.5, 0.5, -0.5]}).pattern == "agrees"
    assert judge(measured, computed, 0.05, {"a": [0.5] * 4}).pattern == "differs"


def test_peelles_two_values_give_a_factor_between_them():
    """With 10% each and 20% shared, a covariance built from the readings gives 0.88."""
    joint = judge([1.5, 1.0], [1, 1], 0, {"scale": [0.2, 0.2]}, u_relative=0.1)
    assert joint.factor == pytest.approx(1.25)


def test_a_wrong_pattern_does_not_push_the_factor_outside_the_ratios():
    ratios = 1.05 + 0.006 * ORDERS + 0.004 * (-1) ** ORDERS
    bent = 0.01 * ORDERS * (1 - 0.1 * ORDERS)  # A full fit makes the factor 1.109.
    joint = judge(ratios * ORDERS, ORDERS, 0.002 * ORDERS, {"bent": bent})
    assert (joint.pattern, joint.factor) == ("differs", pytest.approx(ratios.mean()))
    assert joint.factor_uncertainty == pytest.approx(math.hypot(0.002 / math.sqrt(8), 0.0055))


def test_percentages_of_the_readings_do_not_pull_the_factor_down():
    measured = 5 * (1 + 0.1 * np.random.default_rng(0).normal(size=5000))
    checks = [validate("", Quantity.exact(5, ""), m, "", u_measured=0.1 * m) for m in measured]
    assert judge_checks(checks, {}, relative=True).factor == pytest.approx(1, abs=0.004)
    assert judge_checks(checks, {}).factor < 0.985


def test_units_and_signs_of_the_rows_do_not_matter():
    measured = 1.1 * ORDERS + 0.1 * np.sin(5 * ORDERS)
    unit = np.array([1, -1, 1e6, 1e-6, -9.81, 1, 1e3, 1])
    plain = judge(measured, ORDERS, 0.1, calibration(ORDERS))
    mixed = judge(unit * measured, unit * ORDERS, 0.1 * abs(unit), calibration(unit * ORDERS))
    assert words(mixed) == words(plain) and mixed.chi_square == pytest.approx(plain.chi_square)


@pytest.mark.parametrize(
    ("slip", "miscount", "said"),
    [(-1, -1, "miscounted"), (2, 2, "2 whole orders"), (0.5, 0.5, "bright"), (0.75, 0, "predict")],
)
def test_an_outlier_is_named_and_kept_out_of_the_level(slip, miscount, said):
    joint = judge(ORDERS + slip * (ORDERS == 7), ORDERS, 0.05, names="abcdefgh", orders=True)
    assert [(o.name, o.miscount) for o in joint.outliers] == [("g", miscount)]
    assert (joint.level, joint.pattern, joint.factor) == ("agrees", "differs", pytest.approx(1))
    assert said in words(joint)


def test_two_miscounts_are_found_beside_a_wrong_load_and_only_in_orders():
    measured = 1.2 * ORDERS + (ORDERS == 2) - (ORDERS == 8)
    joint = judge(measured, ORDERS, 0.1, calibration(ORDERS), orders=ORDERS > 5)
    assert [(o.index, o.miscount) for o in joint.outliers] == [(1, 0), (7, -1)]
    assert (joint.level, joint.factor) == ("differs", pytest.approx(1.2))


def test_a_wrong_pattern_is_not_blamed_on_outliers_or_on_the_load():
    joint = judge(ORDERS[::-1], ORDERS, 0.1, calibration(ORDERS))
    assert (joint.pattern, joint.level, joint.outliers) == ("differs", "inconclusive", ())
    assert "does not give the pattern" in words(joint) and "No single one" in words(joint)


@pytest.mark.parametrize("factor", [0.5, 1.15, 9.81])
def test_each_suspect_is_off_by_what_would_make_the_factor(factor):
    shared = calibration(ORDERS) | {"tilt": 0.02 * ORDERS * (ORDERS - 4), "idle": 0 * ORDERS}
    joint = judge(factor * ORDERS, ORDERS, 0.01, shared)
    suspects = {suspect.name: suspect for suspect in joint.suspects}
    assert suspects["the load"].change == pytest.approx(factor - 1)
    assert suspects["the fringe value"].change == pytest.approx(1 / factor - 1)
    assert {name for name, s in suspects.items() if s.fits} == {"the load", "the fringe value"}
    assert "tilt" in str(suspect_table(joint)) and "tilt" not in words(joint)
    assert joint.level_band[0] < 0.96 * factor and 1.04 * factor < joint.level_band[1]


def test_a_weak_input_is_no_suspect_though_the_others_could_hide_the_difference():
    shared = {"load": SharedError.factor(ORDERS, 0.06), "pitch": 0.02 * np.sin(ORDERS)}
    joint = judge(1.15 * ORDERS, ORDERS, 0.1, shared)
    assert joint.level == "differs"
    assert [s.name for s in joint.suspects if s.fits] == ["load"]


def test_an_input_far_outside_its_range_is_found_from_the_pattern():
    tilt = 0.01 * ORDERS * (ORDERS - 6)
    joint = judge(ORDERS + 9 * tilt, ORDERS, 0.02, calibration(ORDERS) | {"tilt": tilt})
    assert joint.pattern == "differs"
    assert [(s.name, s.deviations) for s in joint.suspects if s.fits] == [
        ("tilt", pytest.approx(9))
    ]


def test_a_wrong_pattern_names_no_miscount_and_gives_the_factor_no_narrow_bar():
    joint = judge(ORDERS + (-1) ** ORDERS, ORDERS, 0.1, calibration(ORDERS), orders=True)
    assert abs(joint.furthest.miss) == pytest.approx(1.5, abs=0.1) and not joint.furthest.miscount
    assert "close to" not in words(joint) and "±" not in finding(joint)
    assert {row[2] for row in suspect_table(joint).rows} == {"no value fits"}


def test_a_miscount_among_three_orders_is_named():
    assert judge([2, 5, 6], [2, 4, 6], 0.05, orders=True).furthest.miscount == 1


@pytest.mark.parametrize(
    ("slip", "miscount", "said"),
    [(1, 1, "started at"), (-0.5, -0.5, "bright"), (0.75, 0, "Initial")],
)
def test_the_same_slip_in_every_order_is_told_from_a_factor(slip, miscount, said):
    joint = judge(ORDERS + slip, ORDERS, 0.05, calibration(ORDERS), orders=True)
    assert (joint.offset.miss, joint.offset.miscount) == (pytest.approx(slip), miscount)
    assert said in words(joint) and "worst" not in words(joint) and not joint.outliers
    assert judge(ORDERS + slip, ORDERS, 0.05, calibration(ORDERS)).offset is None
    assert judge(1.2 * ORDERS, ORDERS, 0.05, calibration(ORDERS), orders=True).offset is None


def test_a_load_with_a_range_may_be_in_the_wrong_unit_but_a_weak_input_explains_nothing():
    shared = {
        "force": SharedError(0.01 * ORDERS[None], (2.0,), 200.0),
        "height": SharedError(-0.002 * ORDERS[None], (0.3,), 30.0),
    }
    assert "force at 1960, +881%" in words(judge(9.81 * ORDERS, ORDERS, 0.1, shared))
    assert "height" not in words(judge(1.15 * ORDERS, ORDERS, 0.1, shared))


def test_a_narrow_verdict_and_too_good_a_fit_are_said():
    near, far = (judge(k * ORDERS, ORDERS, 0.001, calibration(ORDERS)) for k in (1.052, 1.1))
    assert "only just" in words(near) and "only just" not in words(far)
    assert "too wide" in words(far)
    assert "too wide" not in words(judge(ORDERS + 0.1 * (-1) ** ORDERS, ORDERS, 0.1))


def test_perfect_agreement_blames_nothing():
    joint = judge(ORDERS, ORDERS, 0.1, calibration(ORDERS))
    assert (list(explanations(joint)), suspect_table(joint)) == ([], None)


@pytest.mark.parametrize("u", [0.4, 0.49, 0.51, 1.4, 2])
def test_one_row_has_its_own_verdict_and_no_pattern(u):
    check = validate("", Quantity.exact(10, ""), 11, "", u_measured=u)
    joint = judge_checks([check], {})
    assert (joint.level, joint.pattern) == (check.verdict, "inconclusive")


@pytest.mark.parametrize(
    ("measured", "computed", "u", "level", "pattern"),
    [
        ([3, 6], [3, 6], 0.1, "agrees", "agrees"),
        ([3, 4], [3, 3], 0.1, "inconclusive", "differs"),
        ([3, 6], [3, 6], 2, "inconclusive", "inconclusive"),
        ([0, 0], [0, 0], 0.1, "inconclusive", "inconclusive"),
        ([1, 0], [0, 0], 0.1, "inconclusive", "differs"),
        ([0, 0, 0], [1, 2, 3], 0.1, "differs", "inconclusive"),
        ([-1, -2, -3], [1, 2, 3], 0.1, "differs", "agrees"),
        ([0, 2.2, 3.3], [0, 2, 3], 0, "differs", "agrees"),
        ([1, 2, 3.01], [1, 2, 3], 0, "agrees", "differs"),
        ([1, 2, 3], [math.nan] * 3, 0.1, "inconclusive", "inconclusive"),
    ],
)
def test_few_rows_zeros_and_exact_rows(measured, computed, u, level, pattern):
    joint = judge(measured, computed, u, calibration(computed))
    assert (joint.level, joint.pattern) == (level, pattern)
    assert "nan" not in words(joint) and "inf" not in words(joint)


def test_no_positive_input_explains_a_wrong_sign():
    assert not any(s.fits for s in judge(-ORDERS, ORDERS, 0.1, calibration(ORDERS)).suspects)


def test_a_fitted_row_has_no_verdict_in_a_count_and_no_say_in_the_level():
    checks = [
        validate("", Quantity.exact(10, ""), reference, "", u_measured=0.1, fitted=reference == 10)
        for reference in (10, 12, 12)
    ]
    assert tally(checks) == "2 differ, 1 used in a fit"
    assert judge_checks(checks, {}).factor == pytest.approx(1.2)
