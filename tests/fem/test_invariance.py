"""Results do not depend on where a part is, how large it is, or what units describe it."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapes import bracket, overlap, solved

import photofem

few = settings(max_examples=8)
sizes = st.floats(-4, 3).map(lambda power: 10**power)


@pytest.fixture(scope="module")
def plain():
    return solved(bracket())


def moved(matrix, shift=(0, 0), unit=None, stress=5.0):
    """The bracket under x -> matrix·x + shift; its traction turns with it."""
    data, turn = bracket(), matrix / math.sqrt(abs(np.linalg.det(matrix)))
    loop = data["geometry"]["loops"][0]
    for table in [loop, *loop["edges"]]:
        for key in {"start", "to", "center"} & table.keys():
            point = (matrix @ table[key] + shift).tolist()
            table[key] = [f"{x / unit[1]!r} {unit[0]}" for x in point] if unit else point
    data["loads"][0]["traction"] = (turn @ [0, -stress]).tolist()
    return solved(data)


@few
@given(st.floats(0, 2 * math.pi), st.booleans(), st.tuples(*[st.floats(-1e5, 1e5)] * 2))
def test_moving_rotating_and_mirroring_change_nothing(plain, angle, mirror, shift):
    cosine, sine = math.cos(angle), math.sin(angle)
    matrix = np.array([[cosine, -sine], [sine, cosine]]) * [-1 if mirror else 1, 1]
    result = moved(matrix, shift)
    assert result.is_good
    for name in ("root.peak_stress", "root.relative_gradient"):
        assert overlap(result[name], plain[name])
    reaction = [result[f"support1.reaction_{axis}"].value for axis in "xy"]
    assert reaction == pytest.approx(matrix @ [0, 50], abs=1e-5)


@few
@given(sizes)
def test_scaling_from_micrometres_to_metres_keeps_the_stress(plain, size):
    result = moved(size * np.eye(2))
    assert overlap(result["root.peak_stress"], plain["root.peak_stress"])
    assert overlap(result["root.relative_gradient"], plain["root.relative_gradient"], 1 / size)


@few
@given(st.floats(-9, 6).map(lambda power: 10**power))
def test_stress_is_linear_in_the_load(plain, factor):
    peak, base = moved(np.eye(2), stress=5 * factor)["root.peak_stress"], plain["root.peak_stress"]
    assert peak.value == pytest.approx(factor * base.value, rel=1e-9)
    assert peak.error == pytest.approx(factor * base.error, rel=1e-4)


@pytest.mark.parametrize("unit", [("in", 25.4), ("m", 1000), ("мкм", 0.001)])
def test_the_choice_of_units_changes_nothing(plain, unit):
    assert overlap(moved(np.eye(2), unit=unit)["root.peak_stress"], plain["root.peak_stress"])


@settings(max_examples=6)
@given(sizes, st.floats(0, 0.5), st.lists(st.floats(1, 60), min_size=3, max_size=3))
def test_a_broach_of_any_size_balances_and_keeps_its_factors(root, size, friction, angles):
    loads = {"load.angle": angles, "load.friction": friction}
    case = photofem.load_case(root / "examples/keyway-broach.toml", loads)
    lengths = "fillet_radii pitch depth land back_radius body_height lead trail load_length"
    keys = ["model.thickness", *(f"geometry.{name}" for name in lengths.split())]
    scaled = photofem.solve(
        case.with_values({k: np.multiply(case.value_of(k), size) for k in keys})
    )
    assert overlap(scaled["fillet1.peak_stress"], case.solve()["fillet1.peak_stress"], size**-2)
    pull = sum(scaled[f"{name}.reaction_x"].value for name in ("shank", "guide"))
    assert pull == pytest.approx(-12.2 * 9.80665 * np.cos(np.radians(angles)).sum(), rel=1e-8)
