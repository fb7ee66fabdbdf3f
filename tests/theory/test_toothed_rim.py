"""Tkachenko, Ustinenko and Borisenko's formulas, and the teeth that they are applied to."""

import math

import numpy as np
import pytest

from photofem.core.errors import InputError
from photofem.theory import toothed_rim as rim_theory
from photofem.theory.gear_teeth import RackTooth, RingTooth
from photofem.theory.toothed_rim import Profile, compliance, compliance_sum, stiffness_ratio

STANDARD = RackTooth().profile()


@pytest.mark.parametrize(
    ("rim", "tested", "photoelastic"),
    [(1.12, 1.9826, 1.7868), (2.06, 1.5237, 1.4158), (4, 1.2638, 1.2092)],
)
def test_formula_5_at_both_printed_heights(rim, tested, photoelastic):
    assert stiffness_ratio(rim, STANDARD, 0.45) == pytest.approx(tested, abs=5e-5)
    assert stiffness_ratio(rim, STANDARD, 0.35) == pytest.approx(photoelastic, abs=5e-5)


def test_the_sum_of_formula_5_tends_to_its_limit():
    def miss(count):
        x = np.abs(np.linspace(-math.pi / 2, math.pi / 2, count, endpoint=False))
        return abs(
            compliance_sum(2, np.interp(x, STANDARD.x, STANDARD.heights)) - compliance(2, STANDARD)
        )

    assert miss(1000) < 1e-5 < 1e-4 < miss(7)


def test_formula_5_takes_a_square_tooth():
    square = Profile(np.array([0, 1, 1, 4]), np.array([0, 0, 5, 5]))
    assert stiffness_ratio(1, square, height=1) == pytest.approx(1 / (1 / 4 + 3 / 4 / 8))


def test_formulas_1_6_and_11_fit_together():
    for_height = rim_theory.height_correction(2, STANDARD, 0.45)
    corrected = rim_theory.corrected_compliance(compliance(2, STANDARD), for_height, 1.01)
    assert 1 / corrected == pytest.approx(stiffness_ratio(2, STANDARD, 0.45) / 1.01)
    assert rim_theory.fatigue_stress_factor(1.5, 1.4) == pytest.approx(2.1)
    assert rim_theory.fatigue_concentration(2.1, 1.5) == pytest.approx(1.4)


@pytest.mark.parametrize(("teeth", "shift"), [(18, 0), (60, -0.5), (200, 3.95)])
def test_the_generated_flank_is_the_textbook_involute(teeth, shift):
    tooth = RingTooth(RackTooth(), teeth, shift)
    angles, radii = tooth.side(tooth.fillet_slope, np.linspace(0, tooth.flank_rise, 9))
    cutter = math.radians(20)
    local = np.arccos(teeth / 2 * math.cos(cutter) / radii)
    half = (math.pi / 2 + 2 * shift * math.tan(cutter)) / teeth + math.tan(cutter) - cutter
    assert math.pi / teeth - angles == pytest.approx(half - np.tan(local) + local, abs=1e-12)
    assert radii[-1] == pytest.approx(teeth / 2 + shift + 1)


@pytest.mark.parametrize(("teeth", "shift"), [(18, 0), (200, 4.4)])
def test_the_rolling_cutter_touches_the_fillet_and_never_cuts_into_it(teeth, shift):
    tooth = RingTooth(RackTooth(), teeth, shift)
    rolled = np.linspace(-1, 1, 200_001)
    along, out = tooth.rack.floor - rolled * teeth / 2, tooth.root_circle + 0.38
    centres = (along + 1j * out) * np.exp(-1j * rolled)
    for angle, radius in zip(*tooth.side(np.linspace(0, tooth.fillet_slope, 7), 0.0), strict=True):
        assert np.abs(centres - 1j * radius * np.exp(-1j * angle)).min() == pytest.approx(
            0.38, abs=1e-6
        )


def test_undercut_starts_below_the_classic_seventeen_teeth():
    assert RingTooth(RackTooth(), 18, 0).top > 0
    with pytest.raises(InputError, match=r"undercut.* 0\.006 or more"):
        RingTooth(RackTooth(), 17, 0)


@pytest.mark.parametrize(
    "make",
    [
        lambda: rim_theory.fitted_height(0.7),
        lambda: rim_theory.fitted_height(math.nan),
        lambda: rim_theory.shift_correction("formula-7", 200, 4.5),
        lambda: compliance(0, STANDARD),
        lambda: Profile(np.array([0, 2, 1]), np.zeros(3)),
        lambda: Profile(np.array([0, 1]), np.array([0, -1])),
    ],
)
def test_formulas_refuse_what_is_outside_their_range(make):
    with pytest.raises(InputError, match=r"^(rim|profile):"):
        make()
