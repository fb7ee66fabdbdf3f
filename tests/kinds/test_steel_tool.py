import math
from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import photofem
from photofem.cases.base import Result
from photofem.cases.fatigue import FatigueSection
from photofem.core.quantity import Quantity
from photofem.kinds.broach.regrinding import with_regrind_limit

STEEL = {"endurance_limit": 300, "tensile_strength": 650}


def case_of(kind, values):
    return photofem.template(kind).with_values(values)


def one_tooth(values):
    return case_of("broach", {"geometry.fillet_radii": [4], "load.angle": 24} | values)


def shaft(peak=162.0, gradient=0.288, bars=0.0, **keys):
    """Assess the worked example of GOST 25.504-82: α = 1.62 on a shaft 100 mm across."""
    quantities = {
        "a.peak_stress": Quantity(peak, bars * peak, "MPa", "converged", at=(50, 0)),
        "a.relative_gradient": Quantity(gradient, 10 * bars * gradient, "1/mm", "converged"),
        "a.nominal_stress": Quantity.exact(100, "MPa"),
    }
    result = Result(case_of("notched-bar", {"model.state": "axisymmetric"}), quantities, ())
    keys = {"roughness_factor": 0.91, "failure_probability": 0.5} | keys
    return FatigueSection(**STEEL | keys).assess(result)


def test_the_standards_worked_example():
    found = shaft(cycle_ratio=-1)
    # Each to the last digit that the standard prints.
    assert found["a.similarity_criterion"].value == pytest.approx(12.35, abs=0.005)
    assert found["a.reduction_factor"].value == pytest.approx(1.96, abs=0.005)
    assert shaft(roughness_factor=1)["a.reduction_factor"].value == pytest.approx(1.86, abs=0.005)
    assert found["a.fatigue_limit"].value == pytest.approx(153, abs=0.5)
    assert found["fatigue.safety_factor"].value == pytest.approx(1.53, abs=0.005)


def test_the_limit_falls_with_the_chosen_probability():
    median, rare = (shaft(failure_probability=p, variation=0.08) for p in (0.5, 0.001))
    for name in ("a.fatigue_limit", "a.safety_factor"):
        assert rare[name].value / median[name].value == pytest.approx(1 - 3.0902 * 0.08, rel=1e-4)


def test_a_pulsating_load_follows_goodmans_line_unless_told_otherwise():
    found = shaft()
    limit = found["a.fatigue_limit"].value
    assert 1 / found["a.safety_factor"].value == pytest.approx(50 / limit + 81 / 650)
    assert any("Goodman" in line for line in found.warnings)
    assert shaft(mean_sensitivity=0)["a.safety_factor"].value == pytest.approx(limit / 50)
    steady = shaft(mean_sensitivity=0, cycle_ratio=0.99)
    assert steady["a.safety_factor"].value == pytest.approx(650 / 162)


def test_hardened_steel_is_said_to_be_outside_the_fit():
    assert any("outside" in line for line in shaft(tensile_strength=2000).warnings)
    assert not any("outside" in line for line in shaft().warnings)
    harder, hardest = (shaft(tensile_strength=s)["a.reduction_factor"].value for s in (1300, 2400))
    assert hardest == pytest.approx(harder, rel=1e-3)


@given(st.floats(-1, 1), st.floats(-1, 1))
def test_the_bars_cover_any_peak_and_gradient_within_theirs(u, v):
    found, other = shaft(bars=0.01), shaft(162 * (1 + u / 100), 0.288 * (1 + v / 10))
    for name in ("a.similarity_criterion", "a.fatigue_limit", "fatigue.safety_factor"):
        assert abs(other[name].value - found[name].value) <= found[name].error


def test_an_even_stress_halves_the_limit():
    found = shaft(peak=100, gradient=0, roughness_factor=1)
    assert found["a.fatigue_limit"].value == 150 and "a.similarity_criterion" not in found


def test_a_singular_peak_leaves_no_safety_factor():
    result = shaft()
    corner = {"b.peak_stress": Quantity(None, None, "MPa", "singular", "round the corner.")}
    found = FatigueSection(**STEEL).assess(replace(result, quantities={**result, **corner}))
    assert (found["fatigue.safety_factor"].status, found.is_good) == ("singular", False)


@pytest.mark.parametrize(
    ("state", "perimeter"), [("plane-stress", 10), ("axisymmetric", 30 * math.pi)]
)
def test_a_solved_bar_or_shaft_uses_its_own_perimeter(state, perimeter):
    found = case_of("notched-bar", {"model.state": state, "fatigue": STEEL}).solve()
    theta = perimeter / found["notch.relative_gradient"].value / 88.3
    factor = 2 * found["notch.net_concentration"].value / (1 + theta**-0.11805)
    assert found["notch.reduction_factor"].value == pytest.approx(factor, rel=1e-4)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"fatigue": STEEL | {"endurance_limit": 700}}, "below tensile_strength"),
        ({"fatigue": STEEL | {"variation": 0.5}}, "Allowed: below 0.43"),
        ({"fatigue": STEEL | {"failure_probability": 0.99}}, "at most 0.5"),
        ({"tool": {"force": 1, "state": "axisymmetric"}}, "tool: .*style = 'round'"),
        ({"tool": {"scale": 2}}, "tool.force: this key is missing"),
    ],
)
def test_bad_keys_are_refused_on_loading(values, message):
    with pytest.raises(photofem.InputError, match=message):
        one_tooth(values)


def test_the_solved_steel_tool_obeys_the_law_of_similarity():
    tool = {"force": "5 kN", "scale": 0.4, "thickness": 12}
    found = one_tooth({"load.force": 100, "tool": tool}).solve()
    scale = found["tool.stress_scale"].value
    assert scale == pytest.approx(50 / 0.4 / 2.4)
    for name, factor in (("peak_stress", scale), ("relative_gradient", 1 / 0.4)):
        model, real = found[f"fillet1.{name}"], found[f"tool.fillet1.{name}"]
        assert abs(real.value - factor * model.value) <= real.error + factor * model.error
    fringes = found["fillet1.fringe_order"].value * found["tool.stress_per_fringe"].value
    assert fringes == pytest.approx(scale * found["fillet1.peak_stress"].value)


def test_an_overload_of_the_tool_where_nothing_is_read_is_its_verdict():
    tool = {"force": 5000, "material": {"name": "steel", "compressive_strength": 400}}
    found = one_tooth({"tool": tool, "model.tolerance": 0.02}).solve()
    assert found["tool.worst.static_safety"].value > 1
    assert found.case.first_lines(found)[1].startswith("It does not hold: a compression")


def test_a_flat_model_can_stand_for_a_round_tool():
    keys, state = {"geometry.style": "round"}, "axisymmetric"
    found = one_tooth(keys | {"tool": {"force": 9000, "state": state}}).solve()
    steel = {"model.state": state, "material": {"name": "steel"}, "load.force": 9000}
    direct = one_tooth(keys | steel).solve()["fillet1.peak_stress"]
    assert found["tool.fillet1.peak_stress"].value == pytest.approx(direct.value)
    assert "tool.stress_scale" not in found


def test_the_rake_face_of_a_very_thin_tooth_is_judged_too():
    thin = one_tooth({"geometry.regrind": 7.1, "fatigue": STEEL}).solve()
    assert thin["rake1.peak_stress"].value > 1.1 * thin["fillet1.peak_stress"].value
    assert thin["fatigue.safety_factor"].value == thin["rake1.safety_factor"].value
    assert "rake1.peak_stress" not in one_tooth({"fatigue": STEEL}).solve()


@pytest.mark.parametrize(
    ("required", "limit", "warning"),
    [(1.5, 3.0, ""), (2.999, 0.002, ""), (4, 0, "even a new tooth"), (0.1, 5, "ground away")],
)
@pytest.mark.parametrize("bar", [0, 0.05])
def test_the_regrind_limits_bar_covers_the_truth(required, limit, warning, bar):
    def safety(regrind):
        return Quantity(3 - regrind / 2 - 0.9 * bar, bar, "", "converged")

    result = with_regrind_limit(shaft(), safety, (0, 5), required)
    found = result["fatigue.regrind_limit"]
    assert abs(found.value - limit) <= found.error + 1e-12 < 0.25
    assert warning in result.warnings[-1]


def test_an_unconverged_safety_factor_gives_no_regrind_limit():
    doubtful = Quantity(2.0, 1.0, "", "unconverged", "too few unknowns.")
    found = with_regrind_limit(shaft(), lambda _: doubtful, (0, 5), 1.5)["fatigue.regrind_limit"]
    assert (found.value, found.status) == (None, "unconverged")


@given(st.floats(2, 4.5), st.floats(0, 6), st.floats(-10, 20), st.booleans())
def test_chip_space_is_what_a_tooth_leaves_of_its_pitch(radius, regrind, rake, two_radius):
    part = replace(
        one_tooth({}).geometry.part,
        fillet_radii=(radius,),
        regrind=regrind / (1 + two_radius),
        rake_angle=rake,
        **({"back_angle": None, "back_radius": 13} if two_radius else {}),
    )
    assume(part.chip_space(0) is not None)  # the next test has a tooth with no room ahead
    outline = part.outline()
    tooth = outline.area - (outline.bounds[1, 0] + part.lead) * part.body_height
    height = part.tip(0)[1] - part.body_height
    assert part.chip_space(0) == pytest.approx(part.pitch * height - tooth, rel=1e-9)


def test_a_lone_tooth_with_no_room_ahead_has_no_chip_space():
    assert one_tooth({"geometry.pitch": 10}).geometry.part.chip_space(0) is None


def test_regrinding_ends_where_the_rake_face_meets_the_back():
    part = one_tooth({"geometry.back_angle": 90, "geometry.back_radius": 3}).geometry.part
    least, most = part.regrind_span()
    assert least == 0 and replace(part, regrind=most).regrind < 7
    with pytest.raises(photofem.InputError, match="cuts through"):
        replace(part, regrind=most + 1e-6)
