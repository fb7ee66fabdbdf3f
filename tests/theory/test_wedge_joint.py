"""Maksimenko, Perfilyeva and Koteneva: statics, the loop, the series and the release force."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from photofem.core.errors import InputError
from photofem.theory.wedge_joint.contact_springs import LoopMemory, NormalContact
from photofem.theory.wedge_joint.presliding import Presliding
from photofem.theory.wedge_joint.release import Joint, reduced_release
from photofem.theory.wedge_joint.statics import Wedge
from photofem.theory.wedge_joint.vibration import Shaking, natural_frequency, vibrate
from photofem.theory.wedge_joint.vibration_check import integrate

JOINT = Joint(Wedge(5, 0.15, 0.12), 10_000, 0.002, 0.0025, approach=0.008)
RINGING = natural_frequency(JOINT.faces(), 1)
frictions = st.floats(0.01, 0.6)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.floats(0.5, 40), frictions, frictions)
def test_forces_solve_the_free_body(angle, friction, base_friction):
    wedge = Wedge(angle, friction, base_friction)
    sin, cos = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    driven, pulled = 1 / (cos - friction * sin), 1 / (cos + friction * sin)
    push = driven * (sin + friction * cos) + base_friction
    pull = pulled * (friction * cos - sin) + base_friction
    assert wedge.clamping_force(push) == pytest.approx(1)
    assert wedge.release_force(1) == pytest.approx(pull, abs=1e-12)
    assert wedge.self_locking == (pull >= 0)


def test_the_locking_angle_solves_formula_5_exactly():
    wedge = Wedge(Wedge(1, 0.4, 0.3).locking_angle, 0.4, 0.3)
    assert wedge.holding_force(7) == pytest.approx(wedge.ejecting_force(7))
    assert wedge.release_force(7) == pytest.approx(0, abs=1e-14)
    assert wedge.margin == pytest.approx(1 - 0.4 * 0.3)


@pytest.mark.parametrize("exponent", [1.5, 2.5, 7])
@pytest.mark.parametrize("used", [0.01, 0.05, 0.3, 1])
def test_the_loop_is_formula_13_and_its_area_is_the_energy(exponent, used):
    face, amplitude = Presliding(80, 0.004, exponent), used * 0.004
    at, force = face.loop(amplitude, 2001).T
    falling = 2 * (1 - (amplitude - at[:2001]) / 0.008) ** exponent - (1 - used) ** exponent - 1
    assert force[:2001] == pytest.approx(80 * falling, abs=1e-10)
    assert force[-1] == pytest.approx(face.force(amplitude))
    assert np.trapezoid(force, at) == pytest.approx(face.energy_per_cycle(amplitude), rel=1e-5)


def test_tiny_loops_lose_the_cube_of_their_amplitude():
    assert Presliding(1, 1).energy_per_cycle(1e-8) / 1e-24 == pytest.approx(0.5)


def test_a_closed_inner_loop_is_forgotten_but_its_energy_is_not():
    face = Presliding(100, 1)
    plain, detoured = LoopMemory([face]), LoopMemory([face])
    plain.reverse(0.8)
    for turn in (0.8, -0.2, 0.4):
        detoured.reverse(turn)
    assert detoured.branch_end(-1) == -0.2
    assert detoured.leave_branch()
    assert detoured.force(-0.5) == plain.force(-0.5)
    assert detoured.work(-0.5) - plain.work(-0.5) == pytest.approx(face.energy_per_cycle(0.3))


@pytest.mark.parametrize("contact", [[Presliding(1000, 0.01, 1)], NormalContact(1000, 0.01, 1)])
@pytest.mark.parametrize("ratio", [0.23, 0.5, 3.1])
def test_a_linear_contact_gives_the_textbook_response(contact, ratio):
    ringing = math.sqrt(1e5 / 0.002)
    shaking = Shaking(2, 100, ratio * ringing / math.tau, cycles=3)
    times = np.linspace(0, shaking.duration, 50)
    wave = np.sin(ratio * ringing * times) - ratio * np.sin(ringing * times)
    history = vibrate(contact, shaking).history(times)
    assert history[:, 0] == pytest.approx(1e-3 * wave / (1 - ratio**2), abs=1e-11)
    assert history[:, 1] == pytest.approx(1e5 * history[:, 0], abs=1e-8)


@pytest.mark.parametrize("contact", [JOINT.faces(), JOINT.normal_contact], ids=["along", "across"])
@pytest.mark.parametrize("ratio", [0.1, 0.35, 0.95, 2.7])
def test_the_series_meets_runge_kutta_and_the_energy_balance(contact, ratio):
    shaking = Shaking(1, 600, ratio * RINGING, cycles=3)
    motion = vibrate(contact, shaking)
    times = np.linspace(0, shaking.duration, 100)
    assert not motion.failed
    # The sliders follow (12) by chords, to about a millionth.
    expected = pytest.approx(integrate(contact, shaking, times), abs=1e-5 * motion.peak)
    assert motion.history(times)[:, 0] == expected
    supplied, found = motion.energy_balance()
    assert supplied == pytest.approx(found, abs=1e-7 * 600 * motion.peak)


def test_slow_shaking_takes_its_own_amplitude_off_the_release_force():
    release = reduced_release(JOINT, Shaking(1, 500, RINGING / 200, cycles=1))
    static = JOINT.wedge.release_force(10_000)
    assert static - release.release_force.value == pytest.approx(500, rel=0.01)
    lost = JOINT.normal_contact.normal_force - release.least_normal_force.value
    assert lost == pytest.approx(500 * math.sin(math.radians(5)), rel=0.01)


def test_harder_shaking_loosens_then_slips_then_lifts_off():
    amplitudes = (100, 650, 2000, 200_000)
    runs = [reduced_release(JOINT, Shaking(1, force, 0.7 * RINGING)) for force in amplitudes]
    assert [run.state for run in runs] == ["holds", "works loose", "gross slip", "lifts off"]
    assert runs[2].release_force is None
    assert runs[2].tangential.peak == pytest.approx(JOINT.faces(0)[1].slip_displacement, rel=0.1)


def test_a_resonance_that_is_still_building_up_says_so():
    shaking = Shaking(1, 50, RINGING, cycles=4)
    assert reduced_release(JOINT, shaking).still_growing
    assert not reduced_release(JOINT, replace(shaking, cycles=100)).still_growing


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.floats(1, 700), st.floats(0.1, 4), st.floats(1, 4))
def test_the_error_bar_covers_a_much_finer_run(amplitude, ratio, exponent):
    joint, shaking = replace(JOINT, exponent=exponent), Shaking(1, amplitude, ratio * RINGING, 2)
    across = replace(shaking, amplitude=amplitude * math.sin(math.radians(5)))
    opening = max(at for _, at in vibrate(joint.normal_contact, across, 1e-14).reversals)
    finer = vibrate(joint.faces(opening), shaking, 1e-14)
    found = reduced_release(joint, shaking).displacement
    assert (found is None) == finer.failed
    assert finer.failed or abs(found.value - finer.peak) <= found.error < 1e-4 * found.value


@pytest.mark.parametrize(
    ("make", "key"),
    [
        (lambda: Wedge(5, -0.1, 0.1), "friction"),
        (lambda: Wedge(5, 0.1, math.nan), "base_friction"),
        (lambda: Wedge(85, 0.2, 0.1), "angle"),
        (lambda: Presliding(1, 1, 0.8), "exponent"),
        (lambda: Shaking(0, 1, 1), "mass"),
        (lambda: replace(JOINT, wedge=Wedge(20, 0.1, 0.1)), "angle"),
        (lambda: reduced_release(JOINT, Shaking(1, 100, 0.01)), "cycles"),
    ],
)
def test_bad_input_is_refused_by_name(make, key):
    with pytest.raises(InputError, match=f"^{key}:"):
        make()
