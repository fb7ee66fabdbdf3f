import math

import pytest

import photofem
from photofem.fem.contact import active_set
from photofem.kinds.broach import lifting
from photofem.kinds.registry import template
from photofem.theory import burnishing

CASE = photofem.template("roller").with_values({"model.tolerance": 0.01})


@pytest.fixture
def case_file(tmp_path):
    (tmp_path / "roller.toml").write_text(template("roller"), encoding="utf-8")
    return "roller.toml"


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_the_bars_hold_hertz_from_micrometres_to_metres(scale):
    sizes = {"geometry.radius": 7.5, "geometry.support_radius": 100, "load.line_load": 5}
    case = CASE.with_values(
        {key: scale * value for key, value in sizes.items()} | {"model.thickness": 7}
    )
    result = case.solve()
    width = scale * math.sqrt(8 * 5 * 0.91 / (math.pi * 210_000 * (1 / 7.5 + 1 / 100)))
    found = result["contact1.half_width"]
    assert abs(found.value - width) < found.error < 0.01 * width
    assert result["contact1.peak_pressure"].value == pytest.approx(
        10 * scale / (math.pi * width), 1e-3
    )
    assert result["contact1.line_load"].value == pytest.approx(5 * scale, 1e-11)
    assert not result.warnings


def test_the_bar_holds_hertz_where_a_large_soft_roll_cannot_be_meshed_as_finely_as_its_roller():
    width, modulus = 0.0016, 1 / (1 / 200_000 + 1 / 4000)
    tables = {
        "geometry": {"kind": "roller", "radius": 5, "support": "convex", "support_radius": 30},
        "material": {"youngs_modulus": 200_000, "poisson_ratio": 0.3},
        "support_material": {"youngs_modulus": 4000, "poisson_ratio": 0.3},
        "model": {"state": "plane-stress", "tolerance": 0.001, "max_unknowns": 30_000},
        "load": {"line_load": width**2 * math.pi * modulus * (1 / 5 + 1 / 30) / 4},
    }
    found = photofem.build_case(tables).solve()["contact1.half_width"]
    assert abs(found.value - width) < min(found.error, 4e-4 * width)


def test_a_close_seat_is_not_hertz():
    case = CASE.with_values({"geometry.support": "concave", "geometry.support_radius": 7.505})
    result = case.solve()
    assert result.is_good
    assert result["contact1.half_width"].value < 0.92 * case.hertz.half_width
    assert result["contact1.line_load"].value == pytest.approx(200, 1e-9)


def test_each_body_is_held_to_its_own_limits():
    soft = {"name": "steel", "yield_stress": 500, "allowable_pressure": 1000}
    yields, pressure = CASE.with_values({"support_material": soft}).solve().warnings
    # In plane strain at ν = 0.3 the von Mises stress peaks at 0.558·p0, and p0 is 1091 MPa.
    assert "the support yields: its von Mises stress reaches 608." in yields
    assert "support_material.allowable_pressure = 1000" in pressure


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            ["geometry.support=concave", "geometry.support_radius=7"],
            "too large for this concave seat",
        ),
        (["geometry.support=concave", "geometry.support_radius=7.5"], "too large"),
        (["geometry.supports=2", "geometry.gap=15"], "falls between its rolls"),
        (["geometry.supports=2", "geometry.support=flat"], "two supports are rolls"),
        (["geometry.supports=3"], "geometry.supports"),
        (["geometry.support_radius=1e-3"], "out of proportion"),
        (["load.line_load=-200"], "pulls the roller off"),
        (["load.line_load=0"], "presses nothing"),
        (["load.line_load=1e7"], "far beyond small strain"),
        (["load.line_load=1e-9"], "too narrow"),
        (["model.state=axisymmetric"], "model.state"),
    ],
)
def test_bad_input_exits_2_with_the_cause(cli, case_file, settings, words):
    outcome = cli("solve", case_file, *(part for item in settings for part in ("--set", item)))
    assert outcome.code == 2
    assert words in " ".join(outcome.err.split())


@pytest.mark.parametrize("kind", ["roller", "wedge", "lug", "steel-keyway-broach"])
def test_a_failure_to_converge_says_so(cli, tmp_path, monkeypatch, kind):
    (tmp_path / "a.toml").write_text(template(kind), encoding="utf-8")
    monkeypatch.setattr(active_set, "_MAX_CORRECTIONS", 0)
    monkeypatch.setattr(lifting, "_CORRECTIONS", 0)
    monkeypatch.setattr(active_set, "coulomb_forces", lambda *_: None)
    outcome = cli("solve", "a.toml", "--json")
    assert outcome.code == 1
    assert outcome.json["quantities"]["contact"]["status"] == "unconverged"
    assert "did not converge" in " ".join(outcome.err.split())
    assert "cannot be relied on" in str(photofem.solve(photofem.load_case("a.toml")))


@pytest.mark.parametrize(("bore", "gap", "count"), [(30, 0, 5), (50, 2, 5), (100, 4, 8)])
def test_the_ring_of_rolls_brings_the_roller_to_the_bore(bore, gap, count):
    roll = burnishing.ring_roll_radius(bore, 7.5, gap, count)
    angle = math.radians(burnishing.support_angle(7.5, roll, gap))
    centre = (roll + gap / 2) / math.tan(math.pi / count) + (7.5 + roll) * math.cos(angle)
    assert centre + 7.5 == pytest.approx(bore)


@pytest.mark.xdist_group("rollers")
def test_the_study(study):
    found = study("rollers")
    assert found.is_sound
    claims = {check.name: check for check in found.groups["The paper's claims"]}
    force, stress = (claims[f"{name} saved, bore Ø100 mm"] for name in ("Force", "Stress"))
    assert (force.verdict, stress.verdict) == ("agrees", "differs")
    assert [force.computed, stress.computed] == pytest.approx([25.50, 6.48], abs=0.02)
    formulas = [check for check in found.checks if check.source.startswith("formula")]
    assert [check.verdict for check in formulas] == ["differs", "agrees"] * 4
