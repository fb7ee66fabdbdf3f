"""Every output opens with the worst stress, where it is, and whether the part holds."""

import itertools
import math
import re
from pathlib import Path

import pytest
from matplotlib.text import Text
from shapes import bracket, solved

import photofem
from photofem import Quantity
from photofem.cases.first_lines import other_stresses, whether_it_holds, worst_stress
from photofem.cases.judging import static_safety, strength_checks
from photofem.cases.sections.material import Strengths
from photofem.cases.worst import worst_peaks
from photofem.explore.designs import Outcome
from photofem.report.figures.sketch import draw_sketch
from photofem.report.figures.stress_map import draw_stress
from photofem.report.safety import safety_margin


def mpa(value, error=0.0, status="converged", note=""):
    return Quantity(value, error, "MPa", status, note, (1.0, 2.0))


def test_the_worst_peak_names_its_place_and_allows_for_a_close_rival():
    peaks = {"fillet1.peak_stress": mpa(99, 3), "fillet2.peak_stress": mpa(100, 1)}
    worst = worst_peaks(peaks | {"tool.fillet1.peak_stress": mpa(900)})["worst.peak_stress"]
    assert (worst.value, worst.error, worst.at) == (100, 2, (1, 2))
    assert worst.note == "at fillet 2 (fillet2.peak_stress)"


@pytest.mark.parametrize(
    ("other", "status"),
    [
        (mpa(None, None, "singular", "why"), "singular"),
        (mpa(90, 20, "unconverged", "why"), "unconverged"),
        (mpa(50, 20, "unconverged", "why"), "converged"),
    ],
)
def test_the_worst_peak_is_in_doubt_if_a_doubtful_one_could_pass_it(other, status):
    found = worst_peaks({"a.peak_stress": mpa(100, 0.1), "b.peak_stress": other})
    assert found["worst.peak_stress"].status == status


def test_each_strength_is_held_against_its_own_measure():
    peaks = {
        "worst.peak_stress": mpa(100, 20),
        "worst.peak_compression": mpa(500),
        "worst.peak_von_mises": mpa(450),
    }
    (check,) = checks = strength_checks(peaks, Strengths(200, None, None, None))
    safety = static_safety(checks)
    assert (safety.value, safety.error, check.may_be_exceeded) == (2, 0.5, False)
    pulled, _, yielding = checks = strength_checks(peaks, Strengths(110, 90, None, 1000))
    safety = static_safety(checks)
    assert (safety.value, safety.note) == (0.2, "against the yield stress of 90 MPa")
    assert "may be over the tensile" in pulled.warning and "is over the yield" in yielding.warning
    # The compression governs, but the tension's wide bar reaches further.
    safety = static_safety(strength_checks(peaks, Strengths(110, None, None, 525)))
    assert (safety.value, safety.value - safety.error) == pytest.approx((1.05, 110 / 120))


@pytest.mark.parametrize(
    ("static", "fatigue", "required", "verdict"),
    [
        (0.9, 0.3, None, "It breaks: the safety factor is 0.9"),
        (1.005, None, None, "It may break"),
        (3, 0.9, None, "It fails by fatigue: the safety factor is 0.9"),
        (3, 1.4, 1.5, "It holds, but with too little margin"),
        (3, 1.505, 1.5, "Its margin is in doubt"),
        (3, 1.6, 1.5, "It holds: "),
        (None, None, None, "To learn whether it holds"),
    ],
)
def test_the_verdict_follows_from_the_safety_factors(static, fatigue, required, verdict):
    factors = {"worst.static_safety": static, "fatigue.safety_factor": fatigue}
    given = {
        n: Quantity(f, 0.01, "", "converged", "against its strength")
        for n, f in factors.items()
        if f
    }
    (line,) = whether_it_holds(given | {"worst.peak_stress": mpa(100)}, required)
    assert line.startswith(verdict)


@pytest.mark.parametrize(
    ("compression", "opening"),
    [
        (90, "The worst stress is a tension of 100 MPa"),
        (150, "The worst tension is 100 MPa"),
        (250, "The worst stress is a compression of 250 MPa"),
    ],
)
def test_a_larger_compression_is_not_passed_over(compression, opening):
    given = {"worst.peak_stress": mpa(100), "worst.peak_compression": mpa(compression)}
    assert worst_stress(given, 100)[0].startswith(opening)


def test_a_peak_at_the_origin_has_the_digits_that_suit_the_part():
    edges = [{"to": [20, 0]}, {"to": [20, 5]}, {"to": [-20, 5]}, {"to": [-20, 0]}]
    beam = {
        "geometry": {"kind": "outline", "loops": [{"start": [-20, 0], "edges": edges}]},
        "supports": [{"on": "edge2", "fix": "y"}, {"on": "edge4", "fix": "y"}],
        "loads": [{"on": "edge3", "pressure": 1}],
        "probes": [{"name": "under", "peak_on": "edge1"}],
    }
    answer = str(photofem.build_case(beam).solve()).splitlines()[0]
    assert re.search(r"near \((0|-?0\.0\d), 0\) mm", answer)


def test_a_part_that_breaks_says_so_first_and_warns(cli):
    Path("a.toml").write_text(cli("new", "broach").out, encoding="utf-8")
    keys = ["--set", "material.tensile_strength=8"]
    run = cli("solve", "a.toml", *keys)
    first, second = run.out.splitlines()[:2]
    assert first.startswith("The worst stress is a tension of 10.16") and "fillet 1" in first
    assert second.startswith("It breaks: the safety factor is 0.787")
    assert "is over the tensile strength of 8 MPa" in run.err
    assert len(re.findall(r"^tooth \d", run.out, re.M)) == 3 and "fillet1.arm" not in run.out
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.index("It breaks") < page.index("<img") < page.index("fillet1.arm")
    assert "fillet1.arm" in cli("solve", "a.toml", "--all").out


def test_a_fatigue_safety_under_one_warns_though_none_is_required():
    result = solved(bracket(fatigue={"endurance_limit": 60, "tensile_strength": 300}))
    assert result["fatigue.safety_factor"].value < 1 < result["worst.static_safety"].value
    assert any("expected to fail" in line for line in result.warnings)


@pytest.mark.parametrize(
    ("kind", "values", "opening"),
    [
        ("rack", {}, "The teeth make the rim K_ж = 1.28"),
        ("roller", {}, "The contact is 0.233"),
        ("wedge", {"vibration": None}, "Yes, the wedge locks"),
        ("wedge", {"vibration": None, "geometry.angle": 17}, "No, the wedge does not lock"),
    ],
)
def test_each_kind_leads_with_its_own_answer(kind, values, opening):
    assert repr(photofem.solve(photofem.template(kind), set=values)).startswith(opening)


def test_a_sweep_leads_with_the_worst_stress_and_says_which_designs_hold():
    case = photofem.template("holed-plate").with_values({"material.tensile_strength": 17})
    lines = repr(photofem.sweep(case, {"geometry.hole_diameter": [10, 20]}, jobs=1)).splitlines()
    assert lines[0].startswith("The worst stress runs from 16.24")
    assert lines[1] == "1 of 2 designs hold. The safety factor is too low in design 2."


@pytest.mark.parametrize(
    ("static", "fatigue", "margin"),
    [(1.25, 1.75, 0.75), (1.25, 4.25, 1), (None, 4.25, math.nan), (None, 1.25, 0.5)],
)
def test_a_design_is_as_safe_as_its_least_factor_to_spare(static, fatigue, margin):
    factors = {"worst.static_safety": static, "fatigue.safety_factor": fatigue}
    given = {n: mpa(f, 0.25, "converged" if f else "singular") for n, f in factors.items()}
    assert safety_margin(Outcome(given), 2) == pytest.approx(margin, nan_ok=True)
    assert safety_margin(Outcome(given, overloads=("a corner is over the strength",)), 2) < 1


def test_an_optimum_is_written_as_a_case_and_a_drawing(tmp_path):
    fatigue = {"endurance_limit": 40, "tensile_strength": 100, "required_safety": 20}
    plate = photofem.template("holed-plate").with_values({"fatigue": fatigue})
    found = photofem.optimize(plate, {"geometry.hole_diameter": (5, 15)}, jobs=1, out=tmp_path)
    assert repr(found).startswith("In the best design worst.peak_stress is")
    assert "too little margin" in repr(found) and "where 20 is required" in repr(found)
    assert photofem.load_case(tmp_path / "optimum.toml") == found.case != plate
    (body,) = photofem.inspect(tmp_path / "optimum.dxf")._record()["bodies"]
    assert body["area"] == pytest.approx(found.case.problem.outline.area, rel=1e-6)
    found.save(tmp_path)  # they are signed, so they may be replaced


def test_a_long_round_tool_lies_flat_with_a_close_up_and_no_label_on_another():
    values = {
        "geometry.style": "round", "model.state": "axisymmetric", "model.tolerance": 0.05,
        "geometry.fillet_radii": [3] * 12, "load.angle": 20, "load.force": 17_000,
    }  # fmt: skip
    result = photofem.solve(photofem.template("broach"), set=values)
    for figure in (draw_sketch(result.case.sketch()), draw_stress(result)):
        whole, near = figure.axes[:2]
        assert whole.get_xlabel() == "y, mm"
        assert abs(near.viewLim.width) < abs(whole.viewLim.width) / 2
        texts = [text for axes in figure.axes for text in axes.texts if text.get_text()]
        boxes = map(Text.get_window_extent, texts)
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
        assert texts and not any("e+" in text.get_text() for text in texts)
    (left, right), (y, x) = near.get_xlim(), result["worst.peak_stress"].at
    assert left < x < right and near.get_ylim()[0] < y < near.get_ylim()[1]


@pytest.mark.parametrize(("equivalent", "is_given"), [(100.05, False), (40, False), (93, True)])
def test_a_von_mises_stress_that_repeats_another_peak_is_left_out(equivalent, is_given):
    peaks = {
        "worst.peak_stress": mpa(100, 0.1),
        "worst.peak_compression": mpa(40, 0.1),
        "worst.peak_von_mises": mpa(equivalent, 0.1),
    }
    [line] = other_stresses(peaks)
    assert "compression 40" in line and ("von Mises" in line) == is_given
