"""Load ends, the axis, idle corners and round-off, each against a value from outside photofem."""

import math
import re
import tomllib
from pathlib import Path

import pytest
from shapes import bar, polygon, solved

CASES = Path(__file__).with_name("hard_cases")


def tables(name, **changes):
    data = tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8")) | changes
    return {key: value for key, value in data.items() if value is not None}


def holds(quantity, truth, truth_error=0.0):
    """Say whether a quantity is converged, within the default tolerance, and covers the truth."""
    is_narrow = quantity.status == "converged" and quantity.error <= 0.002 * abs(truth) * 1.01
    return is_narrow and abs(quantity.value - truth) <= quantity.error + truth_error


def limits(jump):
    """Return the two values that the note on a jump of stress gives."""
    assert jump.status == "unconverged"
    return sorted(map(float, re.findall(r"(\S+) MPa along", jump.note)))


def highest(result, ending):
    return max((q for n, q in result.items() if n.endswith(ending)), key=lambda q: q.value)


@pytest.mark.parametrize(
    ("case", "name", "truth", "truth_error"),
    [
        (
            "arc-pressure",
            "p.peak_stress",
            700 / 9,
            1e-3,
        ),  # a hole in a plane, by complex potentials
        ("drilled-cylinder", "l.peak_stress", 100 * 2504 / 2496, 0),  # Lamé
        ("pure-shear", "t.peak_stress", 10, 0),
        ("pure-shear", "t.peak_von_mises", 10 * math.sqrt(3), 0),
        ("rubber-block", "t.peak_compression", 1, 0),
        ("rubber-block", "d.syy", -1, 0),
        ("hydrostatic", "a.peak_compression", 10, 0),
        ("two-joints", "rim.peak_compression", 5.40136, 2e-4),  # NGSolve
        ("overshot-corner", "neck.peak_compression", 1.14858, 1.4e-4),  # NGSolve
        ("slender-strip", "e.uy", -(4 * 500**3 + 2.4 * 500) / 210_000, 1e-5),  # Timoshenko's beam
        ("lug-hot-spot", "hotspot1.peak_stress", 267.14, 0.01),  # NGSolve
    ],
)
def test_the_bar_covers_the_truth(case, name, truth, truth_error):
    result = solved(tables(case))
    assert result.is_good
    assert holds(result[name], truth, truth_error), result[name]


def test_a_lug_that_breaks_is_called_unsafe():
    result = solved(tables("lug-hot-spot"))
    assert result["hotspot1.peak_stress"].at == pytest.approx((0, 10), abs=1e-6)
    assert result["fatigue.safety_factor"].value < 1
    assert any("below the required" in line for line in result.warnings)


def test_each_side_of_a_loads_end_has_its_own_limit():
    """Across the end of a pressure p, the stress along the edge jumps by p."""
    probes = [{"name": "free", "peak_on": "f"}, {"name": "end", "at": [0, 10]}]
    result = solved(tables("lug-hot-spot", probes=probes, fatigue=None))
    assert holds(result["free.peak_stress"], 267.14, 0.01)
    assert limits(result["end.sxx"]) == pytest.approx([167.14, 267.14], abs=0.15)
    assert result["end.ux"].status == "converged"


def test_a_disc_is_pulled_most_at_its_centre():
    result, half_angle = solved(tables("disc-hot-spot")), math.radians(7.5)
    tension = highest(result, ".peak_stress")
    assert holds(tension, 200 / math.pi * (math.sin(2 * half_angle) - half_angle))  # Hondros
    assert math.hypot(*tension.at) < 1
    assert holds(highest(result, ".peak_compression"), 100)


def test_the_slope_up_to_a_point_load_is_no_hot_spot_and_the_load_is_named_first(cli):
    result = solved(tables("ring-hot-spot"))
    for name, quantity in result.items():
        if name.endswith((".peak_stress", ".peak_compression")):
            assert math.hypot(*quantity.at) == pytest.approx(15)
        if name.endswith((".x", ".y")):
            assert quantity.error < 1
    first_lines = cli("solve", CASES / "ring-hot-spot.toml").out.split("\n\n")[0]
    assert "set aside" in first_lines and "point load" in first_lines


def test_a_pressure_does_not_hide_the_tension_on_its_edge():
    result = solved(tables("hidden-tension"))
    assert holds(highest(result, ".peak_stress"), 500 / 7)  # Lamé's sphere
    assert holds(highest(result, ".peak_compression"), 100)
    assert holds(result["worst.peak_von_mises"], 1200 / 7)


@pytest.mark.parametrize("probes", [None, [{"name": "axis", "peak_on": "axis"}]])
def test_the_axis_is_no_free_edge(probes):
    result = solved(tables("axis-cylinder", probes=probes))
    for ending, truth in (("stress", 100), ("compression", 100), ("von_mises", 200)):
        assert holds(highest(result, f".peak_{ending}"), truth)


def test_a_peak_on_the_axis_has_no_gradient_and_is_judged_on_the_safe_side():
    fatigue = {"endurance_limit": 300, "tensile_strength": 700, "failure_probability": 0.5}
    probes = [{"name": "axis", "peak_on": "axis"}]
    result = solved(tables("hidden-tension", probes=probes, fatigue=fatigue))
    assert "axis.relative_gradient" not in result
    assert result["axis.fatigue_limit"].value == 150


def test_a_jump_of_curvature_under_a_guide_is_singular():
    peak = solved(tables("curved-guide"))["g.peak_compression"]
    assert (peak.status, peak.at) == ("singular", (20, 0))


def test_a_corner_is_singular_only_under_a_load_that_excites_it():
    corners = [(0, 0), (20, 0), (20, 10), (10, 10), (10, 20), (0, 20)]
    probes = [{"name": "p", "at": [10, 10]}]

    def at_corner(*loads):
        names = ["all", "all", "all", "all", "all", "all"]
        return solved(polygon(corners, names, loads=list(loads), probes=probes))["p.sxx"]

    even = {"on": "all", "pressure": 10}
    assert holds(at_corner(even), -10)
    apart = {"at": [20, 5], "force": [1, -1]}, {"at": [5, 20], "force": [-1, 1]}
    assert at_corner(even, *apart).status == "singular"


def test_a_shear_that_ends_at_a_square_corner_has_a_limit():
    """A uniform shear τ on one face of a right angle gives a stress πτ/2 along each face."""
    data = bar(
        supports=[{"on": "left", "fix": "xy"}],
        loads=[{"on": "right", "traction": [0, 10]}],
        probes=[{"name": "p", "at": [40, 0]}],
    )
    result = solved(data)
    assert limits(result["p.syy"]) == pytest.approx([-5 * math.pi, 0], abs=0.01)
    assert limits(result["p.sxx"]) == pytest.approx([0, 5 * math.pi], abs=0.01)


@pytest.mark.parametrize("probes", [True, False])
def test_the_sign_of_a_reversed_load_does_not_matter(probes):
    given = tables("reversed-fatigue", **({} if probes else {"probes": None}))
    negated = [load | {"traction": [-t for t in load["traction"]]} for load in given["loads"]]
    for data in (given, given | {"loads": negated}):
        safety = solved(data)["fatigue.safety_factor"]
        assert safety.value == pytest.approx(1.1566, abs=safety.error + 2e-4)


def test_a_notch_that_is_pulled_only_on_the_way_back_is_judged_by_its_own_cycle():
    data = tables("reversed-fatigue")
    data["fatigue"] |= {"cycle_ratio": -0.5, "mean_sensitivity": 0.2}
    result = solved(data)
    peak = result["reversed.n.peak_stress"].value
    assert peak == pytest.approx(result["n.peak_compression"].value / 2, rel=1e-3)
    # The notch cycles from -2·peak to peak: an amplitude of 1.5·peak, and no credit for the mean.
    expected = result["reversed.n.fatigue_limit"].value / (1.5 * peak)
    assert result["reversed.n.safety_factor"].value == pytest.approx(expected)
