"""The two broach studies cover the papers' tables, and rest on printed geometry alone."""

import copy
import math

import pytest

from photofem.studies.keyway_broach import models as keyway_model
from photofem.studies.keyway_broach.audit import keyway_sums
from photofem.studies.round_broach import models as round_model
from photofem.studies.round_broach.audit import round_sums
from photofem.theory.broach import refined_gradient, rough_gradient


@pytest.mark.parametrize("model", [keyway_model, round_model])
def test_the_stored_tooth_has_its_stored_misfit_whatever_the_measured_peaks(model, monkeypatch):
    blind = copy.deepcopy(model.PAPER)
    for table in blind["models"].values():
        for part in (table, table.get("a", {}), table.get("b", {})):
            for key in [key for key in part if "peak" in key or "fringe" in key or "factor" in key]:
                del part[key]
    monkeypatch.setattr(model, "PAPER", blind)
    misfit = model.geometry_misfit(model.FIT.tooth)
    rms = math.hypot(*misfit) / math.sqrt(len(misfit))
    assert rms == pytest.approx(model.FIT.table["rms_misfit"], abs=0.005)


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
    assert all(0.05 < check.u_input / check.computed < 0.1 for check in peaks)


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
