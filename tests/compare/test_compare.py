"""`photofem compare`: the user's readings get verdicts."""

import math
from pathlib import Path

import numpy as np
import pytest
from disc_photographs import disc_case, exact_birefringence

import photofem

CENTRE = abs(exact_birefringence(0, 0, 800))


def table(header, *rows):
    Path("readings.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return "readings.csv"


def points(*rows):
    return table("x,y,fringe_order,uncertainty", *rows)


def test_each_quantity_gets_its_verdict(cli):
    stress = CENTRE * 12 / 5 / 0.0980665
    readings = table(
        "quantity,value,unit,uncertainty",
        ("center.stress_difference", 1.03 * stress, "kgf/cm2", 0.02 * stress),
        ("center.fringe_order", CENTRE + 0.5, "", ""),
        ("center.fringe_order", CENTRE, "fringes", 1),
    )
    run = cli("compare", disc_case(), readings, "--json")
    checks = run.json["checks"]
    assert [check["verdict"] for check in checks] == ["agrees", "differs", "inconclusive"]
    assert (checks[0]["reference"], checks[0]["unit"]) == (
        pytest.approx(1.03 * CENTRE * 2.4),
        "MPa",
    )
    assert checks[1]["uncertainty"] == pytest.approx(0.2, rel=1e-3)
    assert "Assumed: 0.2 fringe" in run.err
    assert (run.code, Path("out").exists()) == (0, False)


def test_the_error_bars_hold_all_over_a_tilted_disc(cli):
    random = np.random.default_rng(0)
    z = 25 * random.uniform(0, 1, 60) ** 0.25 * np.exp(2j * np.pi * random.uniform(0, 1, 60))
    z = np.append(z, 24 * np.exp(1j * np.radians(115)))
    exact = abs(exact_birefringence(z.real, z.imag, 800, 25))
    readings = points(*zip(z.real, z.imag, exact, [0.02] * len(z), strict=True))
    run = cli("compare", disc_case(more="tilt = 25"), readings, "--json")
    assert run.code == 0
    for check in run.json["checks"]:
        assert abs(check["computed"] - check["reference"]) <= check["error"]
        assert check["verdict"] == "agrees"


@pytest.mark.parametrize("by_point", [False, True])
def test_ranges_feed_the_uncertainty(cli, by_point):
    case = disc_case(more='[ranges]\n"load.force" = [720, 880]')
    header, place = (
        ("x,y,order", (0, 0)) if by_point else ("quantity,value", ("center.fringe_order",))
    )
    (check,) = cli(
        "compare", case, table(f"{header},u", (*place, 1.08 * CENTRE, 0.01)), "--json"
    ).json["checks"]
    assert check["u_input"] == pytest.approx(0.1 * CENTRE / math.sqrt(3), rel=0.005)
    assert check["verdict"] == "agrees"


def test_a_common_factor_shows_though_no_single_row_differs(cli):
    rows = [(x, 0, 1.08 * abs(exact_birefringence(x, 0, 800)), 0.15) for x in range(-8, 9, 2)]
    run = cli("compare", disc_case(), points(*rows), "--json").json
    assert {check["verdict"] for check in run["checks"]} == {"agrees"}
    (joint,) = run["joint"]
    assert (joint["study"], joint["group"]) == ("measurements", "Readings")
    assert (joint["level"], joint["pattern"], joint["degrees_of_freedom"]) == (
        "differs",
        "agrees",
        8,
    )
    first, _, causes, assumed, _ = run["studies"]["measurements"]["conclusions"]
    assert "1.080" in first and "a real difference" in first
    assert "the load 8% higher" in causes and "the fringe value 7% lower" in causes
    assert "1% for the load, 2% for the fringe value." in assumed  # The thickness cancels.


def test_an_input_that_all_rows_share_does_not_average_out_of_the_common_factor(cli):
    rows = [(x, 0, 1.08 * abs(exact_birefringence(x, 0, 800)), 0.01) for x in range(-8, 9, 2)]
    case = disc_case(more='[ranges]\n"load.force" = [720, 880]')
    run = cli("compare", case, points(*rows), "--json").json
    (joint,) = run["joint"]
    assert (joint["factor"], joint["level"]) == (pytest.approx(1.08, abs=0.001), "agrees")
    shared = math.hypot(0.1 / math.sqrt(3), 0.02)  # the range, and the assumed fringe value
    assert joint["factor_uncertainty"] == pytest.approx(shared, rel=0.002)
    assert {s["name"]: s["needed"] for s in joint["suspects"]} == {
        "load.force": pytest.approx(864, abs=1),
        "the fringe value": None,
    }


def test_a_miscounted_fringe_is_named_and_order_zero_is_a_sound_reading(cli):
    rows = [(x, 0, abs(exact_birefringence(x, 0, 800)) + (x == 5), "") for x in range(-5, 26, 5)]
    run = cli("compare", disc_case(), points(*rows), "--json").json
    (joint,) = run["joint"]
    assert [(o["name"], o["miscount"]) for o in joint["outliers"]] == [
        ("fringe order at (5, 0)", 1)
    ]
    assert (joint["level"], joint["pattern"]) == ("agrees", "differs")
    assert (run["checks"][-1]["reference"], run["checks"][-1]["verdict"]) == (
        pytest.approx(0, abs=1e-9),
        "agrees",
    )


def test_order_zero_alone_leads_with_its_agreement(cli):
    run = cli("compare", disc_case(), points((24.99, 0, 0, 0.1)), "--json").json
    first, second, *_ = run["studies"]["measurements"]["conclusions"]
    assert "1 agrees" in first and "too near zero" in second


def test_a_stated_uncertainty_of_the_load_counts_in_each_row(cli):
    rows = [(x, 0, 1.15 * abs(exact_birefringence(x, 0, 800)), 0.05) for x in range(-9, 10, 2)]
    assumed, stated = (
        cli("compare", disc_case(), points(*rows), "--json", *more).json
        for more in ((), ("--load-uncertainty", 10))
    )
    assert {check["verdict"] for check in assumed["checks"]} == {"differs"}
    assert "one reading in twenty" not in str(assumed["studies"])
    assert {check["verdict"] for check in stated["checks"]} == {stated["joint"][0]["level"]}
    assert all(c["u_input"] == pytest.approx(0.1 * c["computed"]) for c in stated["checks"])


def test_rows_in_several_units_share_the_load_but_a_ratio_does_not(cli):
    Path("plate.toml").write_text(cli("new", "holed-plate").out, encoding="utf-8")
    case = ("plate.toml", "--set", "material.fringe_value=100")
    solved = cli("solve", *case, "--json").json["quantities"]
    factors = {"peak_stress": 1.2, "fringe_order": 1.2, "net_concentration": 1}
    rows = [
        (name, q["value"] * factor, "1%")
        for name, q in solved.items()
        if "worst" not in name and (factor := factors.get(name.rpartition(".")[2]))
    ]
    readings = table("quantity,value,uncertainty", *rows)
    run = cli("compare", case[0], readings, *case[1:], "--load-uncertainty", 4, "--json").json
    (joint,) = run["joint"]
    assert (joint["rows"], len(rows), joint["factor"]) == (2, 3, pytest.approx(1.2))
    assert 0.04 < joint["factor_uncertainty"] < 0.043
    assert joint["suspects"][0]["name"] == "the load"
    assert "do not grow with the load" in str(run["studies"])
    refused = cli("compare", case[0], readings, "--load-uncertainty", -1)
    assert (refused.code, "from 0 to 50" in refused.err) == (2, True)


def test_a_load_that_is_given_as_a_stress_is_uncertain_too(tmp_path):
    case = photofem.template("holed-plate").with_values({"load": {"stress": 10}})
    (tmp_path / "a.csv").write_text("quantity,value\nhole.peak_stress,32")
    assert "1% for the load" in str(photofem.compare_readings(case, tmp_path / "a.csv"))


def test_a_range_in_which_the_result_vanishes_makes_the_row_inconclusive(cli):
    text = cli("new", "wedge").out + '\n[ranges]\n"vibration.amplitude" = [500, 4000]\n'
    Path("wedge.toml").write_text(text, encoding="utf-8")
    readings = table("quantity,value,uncertainty", ("vibration.release_force", 100, 10))
    run = cli("compare", "wedge.toml", readings, "--json")
    (check,) = run.json["checks"]
    assert (check["verdict"], run.code) == ("inconclusive", 0)
    assert check["u_input"] > 766  # what the range gives when it ends at 1500
    assert "vibration.amplitude = 4000" in run.err


def test_a_point_that_a_range_takes_off_the_part_is_inconclusive(cli):
    case = disc_case(more='[ranges]\n"geometry.diameter" = [44, 50]')
    run = cli("compare", case, points((0, 0, CENTRE, 0.1), (24, 0, 9, 0.1)), "--json")
    assert [check["verdict"] for check in run.json["checks"]] == ["agrees", "inconclusive"]
    assert "At geometry.diameter = 44 it has no value" in run.err


def test_a_point_just_outside_snaps_and_one_far_outside_is_refused(cli):
    run = cli("compare", disc_case(), points((0, 0, 3, ""), (25.3, 0, 0, "")), "--json")
    assert run.json["checks"][1]["computed"] == pytest.approx(0, abs=0.01)
    assert "row 3: Moved 0.3 mm onto the edge" in run.err
    run = cli("compare", disc_case(), points((0, 0, 3, ""), (30, 0, 0, "")))
    assert run.code == 2
    assert "readings.csv: row 3: the point (30, 0) is 5 mm outside" in run.err


def test_a_reading_under_a_point_load_has_no_value(cli):
    run = cli("compare", disc_case(), points((0, 25, 12, 1)), "--json")
    assert (run.code, run.json["checks"][0]["computed"]) == (1, None)
    assert "singular" in run.err


def test_points_need_a_fringe_value(cli):
    run = cli("compare", disc_case(), points((0, 0, 3, "")), "--set", "material={name='steel'}")
    assert (run.code, "material.fringe_value" in run.err) == (2, True)


def test_the_root_of_a_rack_reads_as_its_own_quantity(cli):
    Path("rack.toml").write_text(cli("new", "rack").out, encoding="utf-8")
    case = ("rack.toml", "--set", "material.fringe_value=100")
    peak = cli("solve", *case, "--json").json["quantities"]["fringe_order"]
    (check,) = cli("compare", case[0], points((*peak["at"], 1, 0.01)), *case[1:], "--json").json[
        "checks"
    ]
    assert check["computed"] == pytest.approx(peak["value"], abs=peak["error"] + check["error"])


def test_the_report_shows_residuals_and_keeps_names_as_text(cli):
    run = cli(
        "compare",
        disc_case(),
        points((0, 0, 3.4, 0.1), (5, 5, 2, 0.1)),
        "--set",
        "title=<b>mine</b>",
    )
    page = Path("out/report.html").read_text()
    assert "1 agrees, 1 differs" in run.out
    assert "Residuals on the part" in page
    assert "&lt;b&gt;mine" in page and "<b>mine" not in page


def test_each_body_in_contact_has_its_own_fringe_value(cli):
    """Under a line contact the largest σ1 - σ2 is twice Hertz's largest shear."""
    Path("roller.toml").write_text(
        '[geometry]\nkind = "roller"\nradius = 20\nsupport = "flat"\n[model]\nthickness = 5\n'
        "[material]\nname = 'pmma-e2'\nfringe_value = 10\n[load]\nline_load = 10\n"
        "[support_material]\nname = 'pmma-e2'\nfringe_value = 20\n"
    )
    half_width = math.sqrt(4 * 10 * 20 / (math.pi * 1500))
    difference = 2 * 0.3 * 2 * 10 / (math.pi * half_width)
    readings = points(*((0, -20 + side * 0.786 * half_width, 1, 0.1) for side in (1, -1)))
    checks = cli("compare", "roller.toml", readings, "--json").json["checks"]
    orders = [difference * 5 / value for value in (10, 20)]
    assert [check["computed"] for check in checks] == pytest.approx(orders, rel=0.02)
