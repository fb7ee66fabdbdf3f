"""The kinds as solids. The broach's and the racks' values are NGSolve's, on tetrahedra."""

import json
from pathlib import Path

import pandas as pd
import pytest

import photofem

EXAMPLES = Path(__file__).parents[2] / "examples"


def solid(kind, **keys):
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    return photofem.template(kind).with_values({"model.state": "solid", **keys})


def agree(one, other):
    return abs(one.value - other.value) <= one.error + other.error


@pytest.fixture(scope="module")
def broach():
    return solid("broach").solve()


@pytest.mark.parametrize(
    ("fillet", "peak", "mean", "plane"),
    [(1, 10.639, 10.268, 10.1605), (2, 9.204, 8.898, 8.8216), (3, 8.014, 7.759, 7.7011)],
)
def test_the_broach(broach, fillet, peak, mean, plane):
    references = {
        "peak_stress": peak,
        "mean_peak_stress": mean,
        "plane_peak_stress": plane,
        "peak_stress_over_plane": peak / plane,
        "mean_peak_stress_over_plane": mean / plane,
        "fringe_order": mean / broach.case.fringe_stress,
        "peak_stress_depth": 2.5,
    }
    for name, reference in references.items():
        found = broach[f"fillet{fillet}.{name}"]
        assert found.status == "converged"
        assert abs(found.value - reference) <= min(
            found.error + 2e-4 * reference, 0.001 * reference
        )


def test_the_first_lines_say_what_the_thickness_does(broach):
    line = broach.case.first_lines(broach)[1]
    assert line.startswith("The peak lies at mid-thickness, and is 4.7")
    assert "% above the 10.16 ± " in line
    assert "which a polariscope sees, peaks at 10.27 ± " in line
    assert broach["worst.mean_peak_stress"].value == broach["fillet1.mean_peak_stress"].value


def test_a_stored_solid_builds_the_same_case(broach):
    stored = json.loads(broach.to_json())
    assert stored["quantities"]["fillet1.mean_peak_stress"]["status"] == "converged"
    assert photofem.build_case(stored["case"]) == broach.case


def test_points_and_fringes_are_the_mean_unless_a_height_is_given(broach):
    x, y = broach["fillet1.peak_stress"].at
    point = [x - 0.05, y - 0.05]
    mean = broach.stress_at(point)
    through = broach.stress_at([[*point, z / 20] for z in range(-50, 51)])
    assert (through.syy[1:] + through.syy[:-1]).mean() / 2 == pytest.approx(mean.syy, rel=2e-4)
    assert through.syy[50] > 1.02 * mean.syy
    assert through.fringe_order == pytest.approx(2 * mean.max_shear / broach.case.fringe_stress)


@pytest.mark.parametrize(
    ("rim", "ratio"), [(1.12, 1.925), (1.55, 1.621), (2.06, 1.435), (2.5, 1.342), (4, 1.196)]
)
def test_the_five_racks(rim, ratio):
    result = solid("rack", geometry__rim=rim).solve()
    assert result.is_good
    assert result["stiffness_ratio"].value == pytest.approx(ratio, rel=0.001)


def test_friction_tilts_the_guides_reaction():
    result = solid(
        "broach",
        geometry__fillet_radii=[3],
        load__angle=24,
        load__friction=0.4,
        model__tolerance=0.01,
    ).solve()
    assert result.is_good
    push, drag = (result[f"guide.reaction_{axis}"].value for axis in "yx")
    assert push == pytest.approx(12.2 * 9.80665 * 0.40673664)
    assert drag == pytest.approx(0.4 * push)
    assert 1.03 < result["fillet1.peak_stress_over_plane"].value < 1.07


def test_a_stroke_has_the_peak_of_its_worst_stage():
    keys = {"geometry.teeth": 2, "model.tolerance": 0.01, "load.guide": "held", "load.friction": 0}
    case = solid("steel-keyway-broach", fatigue=None, **keys)
    stroke = case.solve()
    force = stroke["cut.tooth_force"].value / 0.93969262
    static = case.with_values({"cut": None, "load.force": force}).solve()
    for name in ("peak_stress", "mean_peak_stress", "plane_peak_stress"):
        assert agree(stroke[f"fillet1.{name}"], static[f"fillet1.{name}"])
    assert not agree(stroke["fillet1.peak_stress"], stroke["fillet1.mean_peak_stress"])


def test_hot_spots_and_fatigue_take_the_peak_through_the_thickness():
    keys = {"probes": [], "material": {"name": "steel-c45"}, "fatigue": {"cycle_ratio": -1}}
    case = solid("outline", model__tolerance=0.01, **keys)
    result, flat = case.solve(), case.with_values({"model.state": "plane-stress"}).solve()
    assert result.is_good
    assert agree(result["hotspot1.plane_peak_stress"], flat["hotspot1.peak_stress"])
    assert result["hotspot1.peak_stress_over_plane"].value == pytest.approx(1.041, abs=0.003)
    assert result["reversed.hotspot2.peak_stress"].value == pytest.approx(
        result["hotspot2.peak_compression"].value
    )
    assert result["fatigue.safety_factor"].value < 0.98 * flat["fatigue.safety_factor"].value
    assert "There it is read at mid-thickness." in result.caveats[-1]


def test_an_edge_held_along_its_length_is_singular_on_the_faces():
    keys = {
        "supports": [{"on": "hole", "fix": "xy"}],
        "probes": [{"name": "bore", "peak_on": "hole"}],
    }
    result = solid("outline", model__tolerance=0.02, **keys).solve()
    assert result["bore.peak_stress"].status == "singular"
    assert "held along its length" in result["bore.peak_stress"].note
    assert result["bore.mean_peak_stress"].status == "converged"


def test_so_is_the_border_between_two_materials():
    case = photofem.load_case(EXAMPLES / "bushed-plate.toml")
    result = case.with_values({"model.state": "solid", "model.tolerance": 0.02}).solve()
    assert result["epoxy.peak_stress"].status == "singular"
    assert result["epoxy.mean_peak_stress"].is_good
    assert result["bore.peak_stress"].status == "converged"


def test_readings_are_compared_with_the_mean():
    case = solid("disc", model__tolerance=0.01)
    centre = case.solve()["center.fringe_order"]
    readings = pd.DataFrame({"x": [0], "y": [0], "order": [2.8], "uncertainty": [0.05]})
    compared = photofem.compare_readings(case, readings).to_frame()
    assert compared["computed"].iloc[0] == pytest.approx(centre.value, abs=centre.error)


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("roller", "a roller has contact"),
        ("wedge", "a wedge has contact"),
        ("lug", "bearing load in place of a pin"),
        ("steel-keyway-broach", "load.guide = 'held'"),
        ("steel-round-broach", "a round tool is none"),
    ],
)
def test_contact_and_round_tools_are_refused(kind, words):
    with pytest.raises(photofem.InputError, match=f"model.state = 'solid'.*{words}"):
        solid(kind)


def test_a_plane_result_takes_no_heights():
    with pytest.raises(photofem.InputError, match="x and y"):
        photofem.template("disc").solve().stress_at([0, 0, 1])


def test_a_part_that_is_too_large_is_solved_at_lower_orders():
    result = solid("rack", geometry__rim=1.12, model__max_unknowns=1000).solve()
    assert [step.order for step in result.steps] == [3, 4, 5]
    ratio = result["stiffness_ratio"]
    assert abs(ratio.value - 1.925) <= ratio.error + 0.002
