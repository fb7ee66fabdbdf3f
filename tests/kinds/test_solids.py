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


def test_a_solid_is_not_sent_to_a_contact_guide_that_it_would_refuse(broach):
    [pull] = [line for line in broach.warnings if "pulls the tool down" in line]
    assert "contact" not in pull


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


@pytest.mark.parametrize(("rim", "ratio"), [(1.12, 1.925), (4, 1.196)])
def test_the_thinnest_and_the_thickest_rack(rim, ratio):
    """The rack study holds all five against NGSolve."""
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
    assert "There it is read at mid-thickness" in result.caveats[-1]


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
    assert result["worst.mean_peak_stress"].value == result["bore.mean_peak_stress"].value
    line = case.first_lines(result)[1]
    assert line.startswith("That is so only on the faces. The mean") and "at the bore" in line


def bar(thickness, supports, load, holes=(), ratio=0.3, **model):
    corners = {"bottom": [40, 0], "right": [40, 10], "top": [0, 10], "left": [0, 0]}
    edges = [{"to": to, "name": name} for name, to in corners.items()]
    tables = {
        "geometry": {"kind": "outline", "loops": [{"start": [0, 0], "edges": edges}, *holes]},
        "material": {"youngs_modulus": 200_000, "poisson_ratio": ratio},
        "model": {"state": "solid", "thickness": thickness, **model},
        "supports": supports,
        "loads": [{"on": "right", **load}],
    }
    return photofem.build_case(tables).solve()


@pytest.mark.parametrize("ratio", [0.3, 0.49])
def test_pure_bending_is_exact_on_the_faces_too(ratio):
    supports = [{"on": "left", "fix": "x"}, {"at": [0, 0], "fix": "y"}]
    result = bar(30, supports, {"moment": 5000}, ratio=ratio)
    assert result.is_good and result.steps[-1].mesh == 1
    for name in ("peak_stress", "peak_compression", "mean_peak_stress", "mean_peak_compression"):
        assert abs(result[f"worst.{name}"].value - 10) <= result[f"worst.{name}"].error
    on_face = result.stress_at([[x, y, 15] for x in range(0, 41, 5) for y in (0, 10)])
    assert abs(on_face.sxx) == pytest.approx(10, rel=5e-4)
    line = result.case.first_lines(result)[1]
    assert line.startswith("The peak is even through the thickness") and "mean" not in line


def test_hot_spots_on_a_held_hole_settle_and_are_never_under_their_mean():
    hole = {"center": [20, 5], "radius": 2}
    result = bar(8, [{"on": "hole1", "fix": "xy"}], {"force": [800, 0]}, [hole], tolerance=0.01)
    assert result.is_good and result.steps[-1].mesh <= 2
    for measure in ("stress", "compression"):
        assert result[f"worst.peak_{measure}"].value >= result[f"worst.mean_peak_{measure}"].value


def test_a_singular_corner_is_singular_in_the_mean_too():
    result = bar(10, [{"on": "left", "fix": "xy"}], {"force": [0, -100]}, tolerance=0.02)
    for place in ("hotspot1", "worst"):
        assert result[f"{place}.peak_stress"].status == "singular"
        assert result[f"{place}.mean_peak_stress"].status == "singular"
    assert "only on the faces" not in str(result)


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
