"""An overload always warns: at any place, in any material, and in every kind."""

import pytest
from shapes import bar, bracket, polygon, solved

import photofem

STEEL = {"youngs_modulus": 2e5, "poisson_ratio": 0.3}


def first_lines(result):
    return "\n".join(result.case.first_lines(result))


@pytest.mark.parametrize(
    "probe", [{"at": [25, 5]}, {"peak_on": "bottom"}, {"along": "bottom", "points": 3}]
)
def test_an_overload_away_from_the_probes_is_found(probe):
    material = STEEL | {"tensile_strength": 150}
    result = solved(bracket(material=material, probes=[{"name": "p", **probe}]))
    assert "It does not hold: a tension of about 207 MPa, near (10.2" in first_lines(result)
    assert any("is over the tensile strength of 150 MPa" in line for line in result.warnings)


def test_a_kind_says_when_its_highest_tension_is_not_where_it_reads():
    keys = {"geometry.width": 60, "geometry.length": 22, "geometry.hole_diameter": 20}
    result = photofem.solve(photofem.template("holed-plate"), set=keys)
    (caveat,) = result.caveats
    assert "there is a higher tension" in caveat and "(0, 11)" in caveat.replace("-11", "11")
    assert not photofem.solve(photofem.template("holed-plate")).caveats


def test_a_singular_corner_does_not_hide_an_overload():
    probes = [{"name": "root", "peak_on": "fillet"}, {"name": "clamp", "peak_on": "top"}]
    result = solved(bracket(material=STEEL | {"yield_stress": 100}, probes=probes))
    assert result["worst.static_safety"].status == "singular"
    assert "It does not hold: a von Mises stress of 206.8" in first_lines(result)


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        ("rack", {"material.yield_stress": 1}, "It yields"),
        ("disc", {"material.tensile_strength": 1}, "It does not hold: a tension of about"),
        (
            "roller",
            {"material.yield_stress": 300},
            "It does not hold: the roller yields",
        ),
        ("wedge", {"material.yield_stress": 10, "vibration": None}, "It does not hold: the mean"),
        ("lug", {"load.force": 90_000}, "It breaks"),
    ],
)
def test_every_kind_says_that_it_is_overloaded(kind, keys, words):
    result = photofem.solve(photofem.template(kind), set=keys)
    assert words in first_lines(result)
    assert result.overloads and set(result.overloads) <= set(result.warnings)


@pytest.mark.parametrize("state", ["plane-stress", "plane-strain"])
def test_a_thin_tooth_yields_on_its_back_though_only_its_fillet_reads_von_mises_stress(state):
    keys = {"geometry.fillet_radii": 4, "load.angle": 24, "geometry.regrind": 7.1}
    keys |= {"material.yield_stress": 900, "model.state": state}
    case = photofem.template("broach").with_values(keys)
    result, probed = (
        photofem.solve(case, set={"probes": probes})
        for probes in ([], [{"name": "p", "peak_on": "back1"}])
    )
    on_back = probed["p.peak_von_mises"].value
    assert on_back > 1.3 * result["fillet1.peak_von_mises"].value
    assert result["worst.static_safety"].value == pytest.approx(900 / on_back, rel=0.002)


def test_a_steep_force_crushes_a_broachs_fillet_more_than_its_back():
    keys = {"geometry.fillet_radii": 4, "load.angle": 55, "model.tolerance": 0.02}
    result = photofem.solve(photofem.template("broach"), set=keys)
    pressed = result["worst.peak_compression"]
    assert pressed.value == pytest.approx(result["fillet1.peak_von_mises"].value, rel=0.01)
    assert pressed.value > 2 * result["back1.peak_compression"].value


def test_a_probe_named_worst_hides_no_higher_peak():
    hole, root = {"name": "worst", "at": [25, 5]}, {"name": "my root", "peak_on": "fillet"}
    data = bracket(probes=[hole, root], model={"tolerance": 0.02})
    assert "MPa at 'my root', near" in first_lines(solved(data))
    with pytest.raises(photofem.InputError, match="Rename it"):
        solved(data | {"probes": [{"name": "worst", "peak_on": "bottom"}, root]})


def test_each_region_is_judged_by_its_own_strengths(root):
    case = photofem.load_case(root / "examples" / "bushed-plate.toml", {"model.tolerance": 0.02})
    strong = {"material.tensile_strength": 1e4, "material.endurance_limit": 4e3, "probes": ()}
    weak = {"regions.bush.tensile_strength": 30, "regions.bush.endurance_limit": 9}
    probed = photofem.solve(case, set={"probes": [{"name": "bush", "peak_on": "bush"}]})
    result = photofem.solve(case, set=strong | weak | {"fatigue": {"cycle_ratio": -1}})
    in_bush = probed["bush.peak_stress"].value
    assert result["worst.static_safety"].value == pytest.approx(30 / in_bush, rel=0.02)
    assert result["fatigue.safety_factor"].value < 9 / in_bush
    (caveat,) = photofem.solve(case, set=strong).caveats
    assert "no strength is given for regions.bush" in caveat


def test_many_sharp_notches_do_not_hide_a_broad_one_from_fatigue():
    data = polygon([(0, 0), (160, 0), (160, 60), (0, 60)], ["", "right", "", "left"])
    for edge in data["geometry"]["loops"][0]["edges"][::2]:
        del edge["name"]
    holes = [{"center": [20 + 10 * i, 30], "radius": 0.1} for i in range(4)]
    data["geometry"]["loops"] += [{"center": [120, 30], "radius": 2, "name": "broad"}, *holes]
    # A suction in the broad hole lowers its peaks below those of the small ones.
    data |= {
        "loads": [
            {"on": ["left", "right"], "pressure": -100},
            {"on": "broad", "pressure": -15},
        ],
        "fatigue": {"endurance_limit": 300, "tensile_strength": 700, "cycle_ratio": -1},
        "model": {"tolerance": 0.02},
    }
    found = solved(data)
    assert found["hotspot1.x"].value < 100
    alone = solved(data | {"probes": [{"name": "broad", "peak_on": "broad"}]})
    least = found["fatigue.safety_factor"].value
    assert least == pytest.approx(alone["broad.safety_factor"].value, rel=0.02)


def test_an_even_stress_has_a_narrow_bar_on_its_safety_factor():
    data = bar(
        loads=[{"on": ["left", "right"], "pressure": -100}],
        fatigue={"endurance_limit": 300, "tensile_strength": 700, "cycle_ratio": -1},
    )
    data["fatigue"]["failure_probability"] = 0.5
    safety = solved(data)["fatigue.safety_factor"]
    assert (safety.value, safety.error) == pytest.approx((1.5, 0), abs=1e-4)
