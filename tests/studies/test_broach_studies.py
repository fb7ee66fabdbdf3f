"""The two broach studies cover the papers' tables, and rest on printed geometry alone."""

import copy
import importlib

import numpy as np
import pytest

from photofem.studies.broach_common.fit import Fit, quick
from photofem.studies.keyway_broach.audit import keyway_sums
from photofem.studies.keyway_broach.models import SETUP as KEYWAY
from photofem.studies.round_broach.audit import round_sums
from photofem.theory.broach import refined_gradient, rough_gradient


@pytest.mark.parametrize("name", ["keyway_broach", "round_broach"])
def test_the_stored_teeth_are_the_best_fit_without_any_measured_peak(name, monkeypatch):
    model = importlib.import_module(f"photofem.studies.{name}.models")
    for label, table in copy.deepcopy(model.PAPER["models"]).items():
        for part in (table, table.get("a", {}), table.get("b", {})):
            for key in [key for key in part if "peak" in key or "fringe" in key or "factor" in key]:
                del part[key]
        monkeypatch.setitem(model.PAPER["models"], label, table)
    fit = Fit(model.SETUP, model.SETUP.values)
    stepped = fit.values | {key: fit.values[key] + by / 2 for key, by in fit.step().items()}
    assert fit.chi_square < Fit(model.SETUP, stepped).chi_square + 1  # one standard error


def test_a_tooth_of_its_own_moves_no_other():
    drawn = KEYWAY.case("new", KEYWAY.values).geometry.part
    deeper = KEYWAY.values | {"new.depth2": KEYWAY.values["new.depth2"] + 1}
    part = KEYWAY.case("new", deeper).geometry.part
    rises = [part.tip(i)[1] - drawn.tip(i)[1] for i in range(3)]
    assert rises == pytest.approx([0, 1, 0])


@pytest.mark.parametrize(("lead", "ngsolve"), [(25, 176), (80, 154)])
def test_the_guide_only_pushes_and_carries_what_a_second_solver_finds(lead, ngsolve):
    values = dict.fromkeys(KEYWAY.values, 0.0) | {
        key: value for key, value in KEYWAY.values.items() if "." not in key
    }
    case = KEYWAY.case("new", values | {"lead": lead, "pitch": 25, "depth": 10.687})
    found = quick(case)
    guide, grip = (found[f"{name}.reaction_y"].value for name in ("guide", "grip"))
    assert guide == pytest.approx(ngsolve, abs=1)
    assert guide + grip == pytest.approx(12.2 * 9.80665 * np.sin(np.radians([24, 22, 22])).sum())
    assert found["guide.reaction_x"].value == pytest.approx(0.26 * guide)


def test_the_audit_finds_the_known_slips_and_passes_the_rest():
    wrong = {item.what for item in (*keyway_sums(), *round_sums()) if not item.follows}
    assert wrong >= {
        "stress per fringe, MPa",
        "load angle for Py/Pz = 0.4, deg",
        "new, r = 4: peak in table 4",
        "new, r = 5: peak in table 4",
        "42° reground, r = 3: table 1's peak as the mean of table 2's",
    }
    assert len(wrong) < 20


@pytest.mark.xdist_group("keyway-broach")
def test_every_keyway_peak_is_compared(study):
    peaks = study("keyway-broach").groups["Fillet peaks"]
    printed = [121.4, 102, 86, 220.8, 168.4, 113.2]
    assert [check.reference / 0.0980665 for check in peaks] == pytest.approx(printed, abs=0.5)
    assert all(check.u_measured == pytest.approx(0.2 * 2.7066, rel=1e-4) for check in peaks)
    assert all(0.05 < check.u_input / check.computed < 0.11 for check in peaks)
    fitted = {check.group for check in study("keyway-broach").checks if check.fitted}
    assert fitted == {"Arm and section", "Nominal stress at the root"}
    for exhibit in study("keyway-broach").exhibits:
        (guide,) = exhibit.result.contacts
        assert guide.pressure.min() >= 0 and (guide.pressure == 0).any()


@pytest.mark.xdist_group("round-broach")
def test_every_round_peak_is_compared(study):
    groups = study("round-broach").groups
    assert (len(groups["Fillet peaks"]), len(groups["Peaks, side by side"])) == (12, 24)


def test_at_a_hole_the_two_gradient_formulas_tend_to_their_known_limits():
    step = 1e-6
    r = 1 + step  # Kirsch's σθ - σr, on the section through the peak
    inner = (1 + 0.5 / r**2 + 1.5 / r**4) - 1.5 * (1 / r**2 - 1 / r**4)
    assert rough_gradient(3, inner, step) == pytest.approx(10 / 3, rel=1e-4)
    assert refined_gradient(3, inner, step, 1) == pytest.approx(7 / 3, rel=1e-4)
