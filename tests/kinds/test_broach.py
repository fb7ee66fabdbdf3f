"""The broach and the textbook specimens: shapes, nominal stresses and tendencies."""

import math

import pytest
from shapes import overlap, solved

import photofem


@pytest.fixture(scope="module")
def case(root):
    return photofem.load_case(root / "examples/keyway-broach.toml")


def peak(case, **geometry):
    changed = case.with_values({f"geometry.{key}": value for key, value in geometry.items()})
    return changed.solve()["fillet1.peak_stress"].value


def test_the_default_solve_holds_the_second_solvers_values_within_its_bounds(case):
    result = photofem.solve(case)
    for tooth, reference in enumerate([10.1605, 8.8216, 7.7011], start=1):
        found = result[f"fillet{tooth}.peak_stress"]
        assert abs(found.value - reference) <= found.error + 1e-4
        assert found.error <= 0.002 * reference
    assert result["fillet1.fringe_order"].value == pytest.approx(10.1605 / 2.70664, rel=0.002)


def test_nominal_stresses_follow_the_papers_definitions(case):
    result, force = case.with_values({"load.friction": 0.26}).solve(), 12.2 * 9.80665
    pulls = [force * (math.cos(a) + 0.26 * math.sin(a)) for a in map(math.radians, (24, 22, 22))]
    assert result["fillet1.body_nominal_stress"].value == pytest.approx(pulls[0] / (5 * 30.5))
    assert result["fillet2.pull_nominal_stress"].value == pytest.approx(sum(pulls[1:]) / (5 * 30.5))
    arm, section, top = (
        result[f"fillet1.{key}"].value for key in ("arm", "section", "peak_stress")
    )
    turned = math.radians(39)
    root = force / 5 * (6 * arm * math.cos(turned) / section**2 - math.sin(turned) / section)
    assert result["fillet1.root_concentration"].value == pytest.approx(top / root)


def test_tendencies(case):
    drawn = peak(case)
    assert peak(case, fillet_radii=[2, 4, 5]) > drawn > peak(case, fillet_radii=[4, 4, 5])
    assert peak(case, regrind=2) > drawn > peak(case, depth=9)


@pytest.mark.parametrize("teeth", [1, 8])
def test_any_number_of_teeth(case, teeth):
    result = case.with_values({"geometry.fillet_radii": [3] * teeth, "load.angle": 22}).solve()
    assert result.is_good
    assert [name for name in result if name.endswith(".arm")][-1] == f"fillet{teeth}.arm"


def test_a_two_radius_gullet_is_the_straight_back_shrunk_to_nothing(case):
    height = 11 - 7.5 * math.sin(math.radians(3))
    radius = {"geometry.back_radius": 12}
    slope = math.degrees(math.acos(1 - height / 12)) - 0.05
    curved = case.with_values(radius | {"geometry.gullet": "two-radius"})
    straight = case.with_values(radius | {"geometry.back_angle": slope})
    assert len(curved.problem.outline.named("back1")) == 1
    assert overlap(*(c.solve()["fillet1.peak_stress"] for c in (curved, straight)))


def test_a_wide_round_tool_tends_to_plane_strain(case):
    radius = 3000
    shared = {"geometry.style": "round", "geometry.body_height": radius}
    flat = case.with_values(
        shared | {"model.state": "plane-strain", "model.thickness": 2 * math.pi * radius}
    )
    solid = case.with_values(shared | {"model.state": "axisymmetric"})
    peaks = [c.solve()["fillet2.peak_stress"].value for c in (flat, solid)]
    assert peaks[1] == pytest.approx(peaks[0], rel=0.01)


def test_a_shoulders_factor_falls_towards_one_as_its_fillet_grows():
    def factor(radius):
        geometry = {
            "kind": "shoulder-fillet",
            "width": 30,
            "narrow_width": 20,
            "fillet_radius": radius,
        }
        return solved({"geometry": geometry, "load": {"force": 1}})[
            "fillet.net_concentration"
        ].value

    assert factor(1) > factor(5) > factor(20) > 1.05 > factor(200) > 1


def test_a_guide_that_only_pushes_lets_the_tool_lift(case):
    held = case.with_values({"load.friction": 0.2})
    pulled, pushed = held.solve(), held.with_values({"load.guide": "contact"}).solve()
    assert "pulls the tool down" in pulled.warnings[0] and not pushed.warnings and pushed.is_good
    (line,) = pushed.contacts
    assert line.pressure.min() == 0 and line.shear[1:] == pytest.approx(0.2 * line.pressure[1:])
    for name in ("guide.reaction_x", "guide.reaction_y", "shank.reaction_x"):
        assert abs(pushed[name].value - pulled[name].value) <= pushed[name].error
    assert pushed["fillet1.peak_stress"].value > 1.05 * pulled["fillet1.peak_stress"].value
    with pytest.raises(photofem.InputError, match="nothing presses"):
        case.with_values({"load.guide": "contact", "load.angle": 0})


def test_a_peak_that_leaves_the_fillet_is_pointed_out(case):
    assert all("guide" in warning for warning in case.solve().warnings)
    thin = case.with_values({"geometry.regrind": 7}).solve()
    assert thin["rake1.peak_stress"].value > 1.1 * thin["fillet1.peak_stress"].value
    assert "rake face" in thin.warnings[0]


def test_the_stress_beside_a_narrow_load_is_not_taken_for_the_tooths(case):
    keys = {"geometry.fillet_radii": [3], "geometry.load_length": 0.05, "load.angle": 0}
    blunt = case.with_values(keys | {"geometry.teeth": 1}).solve()
    assert all("guide" in warning for warning in blunt.warnings)
    knife = case.with_values(keys | {"geometry.regrind": 7.4}).solve()
    assert knife["rake1.peak_stress"].value > 2 * knife["fillet1.peak_stress"].value
