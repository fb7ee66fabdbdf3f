"""The kinds `rack` and `flexspline`, and the study that holds them against the paper."""

import math

import numpy as np
import pytest

import photofem
from photofem.theory.gear_teeth import RackTooth
from photofem.theory.thin_ring import bend_ring
from photofem.theory.toothed_rim import fitted_height, stiffness_ratio


def case(tables=None, kind="rack", **geometry):
    return photofem.build_case(
        {"geometry": {"kind": kind, "module": 1, "rim": 2, **geometry}, **(tables or {})}
    )


def solve(tables=None, kind="rack", **geometry):
    result = case(tables, kind, **geometry).solve()
    assert result.is_good
    return {name: quantity.value for name, quantity in result.items()}


def ring(tables=None, **geometry):
    return solve(tables, "flexspline", **{"teeth": 24, "rim": 1, **geometry})


@pytest.mark.parametrize("module", [1e-3, 1, 40])
def test_the_endless_rack_meets_the_second_solver_at_any_size(module):
    found = solve(module=module, rim=1.55 * module)
    assert found["stiffness_ratio"] == pytest.approx(1.5273, rel=1e-4)
    assert found["stress_concentration"] == pytest.approx(1.712, rel=0.002)
    assert found["stress_factor"] == pytest.approx(1.5273 * 1.712, rel=0.002)
    by_formula = stiffness_ratio(1.55, RackTooth().profile(), found["effective_height"] / module)
    assert by_formula == pytest.approx(found["stiffness_ratio"])


@pytest.mark.parametrize("state", ["plane-stress", "plane-strain"])
def test_a_rack_ground_smooth_is_a_beam(state):
    tables = {
        "load": {"moment": "2 N*m", "teeth": "down"},
        "model": {"state": state, "thickness": 10},
    }
    found = solve(tables, tooth_height=0)
    assert found["stiffness_ratio"] == pytest.approx(1)
    assert found["root_stress"] == pytest.approx(-6 * 2000 / (10 * 2**2))
    assert found["effective_height"] == pytest.approx(0, abs=1e-8)


def test_both_halves_of_a_smooth_rack_move_as_a_bent_beam_does():
    result = case({"load": {"moment": 2}}, tooth_height=0).solve()
    space, material = result.fields[0].space, result.case.material.elastic
    curvature, ratio = 2 / (material.youngs_modulus * 2**3 / 12), material.poisson_ratio
    x, y = (space.nodes - [0, 1]).T
    mean = (math.pi**2 + ratio) / 3
    exact = curvature * np.column_stack([x * y, (mean - x**2 - ratio * y**2) / 2])
    assert result.fields[0].displacement == pytest.approx(exact, abs=1e-9 * curvature)


@pytest.mark.parametrize("keys", [{}, {"root_radius": 0.4719}, {"tooth_height": 0.1}])
def test_a_probe_on_the_mirrored_half_reads_the_mirrored_stress(keys):
    probes = [
        {"name": name, "at": [math.pi / 2 + side * 0.4, 1.9]}
        for name, side in (("a", -1), ("b", 1))
    ]
    found = solve({"probes": probes}, **keys)
    assert found["a.sxx"] == pytest.approx(found["b.sxx"])
    assert found["a.sxy"] == pytest.approx(-found["b.sxy"]) != 0


def test_the_peak_is_always_given_on_the_left_of_the_two_equal_fillets():
    places = [case(rim=rim).solve()["root_stress"].at for rim in (1, 1.5, 2, 2.5, 3, 4)]
    assert all(1 < x < math.pi / 2 for x, _ in places)


def test_a_smaller_fillet_raises_the_peak_and_a_sharp_one_is_singular():
    a, b, c = (solve(profile=name)["stress_concentration"] for name in "ABC")
    assert a < b < c
    sharp = case(root_radius=0).solve()
    assert sharp["stress_concentration"].status == sharp["stress_factor"].status == "singular"
    assert sharp["stiffness_ratio"].is_good


def test_stiffness_grows_with_height_through_the_fillet_and_stays_under_formula_5():
    heights = [0.02, 0.2, RackTooth().fillet_height, 0.3, 1]
    ratios = [solve(tooth_height=height)["stiffness_ratio"] for height in heights]
    assert ratios == sorted(ratios)
    for height, ratio in zip(heights, ratios, strict=True):
        assert 1 < ratio < stiffness_ratio(2, RackTooth().profile(), height)


@pytest.mark.parametrize(
    "keys",
    [
        {"profile": "D"},
        {"root_radius": 0.4719},
        {"pressure_angle": 0},
        {"rim": 0.2, "tooth_height": 0.1},
    ],
)
def test_error_bars_cover_a_much_finer_solve(keys):
    usual, finer = case(**keys).solve(), solve({"model": {"tolerance": 2e-5}}, **keys)
    for name, quantity in usual.items():
        assert abs(quantity.value - finer[name]) <= quantity.error


@pytest.mark.parametrize("rim", [0.85, 1.2, 2.3, 5.7])
def test_the_fitted_height_holds_on_racks_left_out_of_the_fit(rim):
    by_formula = stiffness_ratio(rim, RackTooth().profile(), fitted_height(rim))
    assert by_formula == pytest.approx(solve(rim=rim)["stiffness_ratio"], rel=0.01)


def test_the_cantilever_differs_by_an_end_effect_that_halves_as_it_doubles():
    endless = solve(rim=4)["stiffness_ratio"]
    short = solve({"load": {"deflection": 0.1, "length": 20, "teeth": "down"}}, rim=4)
    long = solve({"load": {"deflection": 0.1, "length": 40}}, rim=4)
    assert (short["stiffness_ratio"] - endless) / (
        long["stiffness_ratio"] - endless
    ) == pytest.approx(2, rel=0.1)
    assert short["root_stress"] < 0 < long["root_stress"]


@pytest.mark.parametrize("generator", ["cam", "rollers"])
def test_a_thin_smooth_ring_follows_thin_ring_theory(generator):
    tables = {"load": {"generator": generator, "deflection": 0.1}, "model": {"thickness": 5}}
    thin = case(tables, "flexspline", teeth=40, rim=0.3)
    found, part = thin.solve(), thin.geometry.part
    radius, roller = part.root_radius - 0.15, part.half_pitch if generator == "rollers" else None
    force, moment = bend_ring(radius, 210_000 * 5 * 0.3**3 / 12, 0.1, roller)
    assert found["smooth_force"].value == pytest.approx(force, rel=0.002)
    # The theory leaves out terms of the order rim/radius.
    assert found["smooth_stress"].value == pytest.approx(
        6 * moment / (5 * 0.3**2), rel=0.3 / radius
    )


@pytest.mark.parametrize("generator", ["cam", "rollers"])
def test_a_half_ring_of_odd_teeth_lies_between_its_quartered_neighbours(generator):
    fewer, odd, more = (ring({"load": {"generator": generator}}, teeth=z) for z in (24, 25, 26))
    for name in ("stiffness_ratio", "stress_factor"):
        assert odd[name] == pytest.approx((fewer[name] + more[name]) / 2, rel=0.003)
    assert odd["stress_factor"] == pytest.approx(odd["root_stress"] / odd["smooth_stress"])


def test_the_field_of_a_ring_has_the_deflection_asked_for():
    probes = [{"name": "bore", "at": [0, 9.75]}]
    found = ring({"load": {"deflection": 0.05}, "probes": probes})
    assert found["bore.uy"] == pytest.approx(0.05, rel=0.02)


def test_a_nearly_pointed_tooth_is_flagged():
    thin_tips = case(kind="flexspline", teeth=200, shift_rule="formula-8")
    assert any("nearly pointed" in warning for warning in thin_tips.warnings())


@pytest.mark.parametrize(
    ("tables", "keys", "words"),
    [
        ({}, {"root_radius": 0.5}, r"geometry.root_radius.*0 to 0.4719"),
        ({}, {"pressure_angle": 35}, r"geometry.pressure_angle.*under 32.14"),
        ({}, {"tooth_height": 3.5}, r"geometry.tooth_height.*pointed"),
        ({}, {"rim": 0.001}, r"geometry.rim"),
        ({}, {"profile": "E"}, r"geometry.profile"),
        ({"model": {"state": "axisymmetric"}}, {}, r"model.state"),
        ({"load": {"deflection": 1, "length": 2}}, {}, r"load.length"),
        ({"load": {"moment": 1, "length": 20}}, {}, r"no length"),
        ({"load": {"length": 20}}, {}, r"moment, deflection"),
        ({}, {"kind": "flexspline", "teeth": 12}, r"geometry.shift.*undercut"),
        ({}, {"kind": "flexspline", "teeth": 300, "shift_rule": "formula-8"}, r"pointed.*2\.168"),
        (
            {},
            {"kind": "flexspline", "teeth": 99, "shift": 1, "shift_rule": "formula-7"},
            r"Remove one",
        ),
        ({}, {"kind": "flexspline", "teeth": 20, "rim": 8}, r"geometry.rim.*too thick"),
        ({}, {"kind": "flexspline", "teeth": 10**6}, r"geometry.teeth"),
    ],
)
def test_impossible_parts_are_refused_by_name(tables, keys, words):
    with pytest.raises(photofem.InputError, match=words):
        case(tables, **keys)


@pytest.mark.xdist_group("rack")
def test_the_study_passes_its_verifications_and_reports_the_height_as_different(study):
    rack = study("rack")
    assert rack.is_sound
    assert [check.verdict for check in rack.groups["K_ж in plane stress"]] == ["differs"] * 5
    heights = rack.groups["Effective height in plane stress, against the photoelastic study"]
    assert [check.computed for check in heights] == pytest.approx(
        [0.3561, 0.3281, 0.3021, 0.2866, 0.2602], abs=1e-4
    )
    shifts = rack.groups["α_z: the rack's K_ж over a generated ring's"]
    assert [check.computed for check in shifts] == pytest.approx(
        [1.0124, 1.0122, 1.0071, 1.016], abs=1e-4
    )
