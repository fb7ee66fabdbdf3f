"""Supports, loads and reactions."""

import math

import numpy as np
import pytest
from shapes import bar, bracket, polygon, solved

import photofem

PULL = [{"on": "right", "traction": [10, 0]}, {"on": "left", "traction": [-10, 0]}]
MIDDLE = [{"name": "p", "at": [30, 7]}]


@pytest.mark.parametrize("load", [{"traction": [10, 0]}, {"pressure": -10}, {"force": [200, 0]}])
def test_the_three_ways_to_load_an_edge_agree(load):
    supports = [{"on": "left", "fix": "x"}, {"at": [0, 0], "fix": "y"}]
    loads = [{"on": "right", **load}]
    result = solved(bar(supports=supports, loads=loads, probes=MIDDLE, model={"thickness": 2}))
    assert result.is_good
    assert result["p.sxx"].value == pytest.approx(10)
    assert result["p.ux"].value == pytest.approx(10 * 30 / 210_000)
    assert result["p.uy"].value == pytest.approx(-0.3 * 10 * 7 / 210_000)
    assert result["support1.reaction_x"].value == pytest.approx(-200)


def test_a_free_body_rests_about_its_centroid():
    result = solved(bar(loads=PULL, probes=MIDDLE, model={"state": "plane-strain"}))
    assert result["p.szz"].value == pytest.approx(3)
    assert result["p.ux"].value == pytest.approx(10 * (1 - 0.3**2) * 10 / 210_000)
    assert result["p.uy"].value == pytest.approx(-10 * 0.3 * 1.3 * 2 / 210_000)


COUPLE = [{"on": "right", "traction": [0, 1]}, {"on": "left", "traction": [0, -1]}]


@pytest.mark.parametrize(
    ("supports", "loads", "motion"),
    [
        ([], PULL[:1], r"move along x \(net force 100 N\)"),
        ([{"on": "left", "fix": "x"}], COUPLE[:1], "move along y"),
        ([], COUPLE, "rotate"),
        ([{"at": [0, 10], "fix": "xy"}], COUPLE[:1], r"rotate about \(0, 10\)"),
    ],
)
def test_unbalanced_loads_name_the_free_motion(supports, loads, motion):
    with pytest.raises(photofem.InputError, match=motion):
        solved(bar(supports=supports, loads=loads, probes=MIDDLE))


def test_an_inclined_roller_holds_only_its_normal():
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    corners = (np.array([(0, 0), (40, 0), (40, 10), (0, 10)]) @ turn).tolist()
    tables = {
        "supports": [{"on": "left", "fix": "normal"}],
        "loads": [{"on": "right", "pressure": 10}],
        "probes": [{"name": "p", "at": [0, 5]}],
    }
    result = solved(polygon(corners, ["bottom", "right", "top", "left"], **tables))
    assert result["p.sxy"].value == pytest.approx(-10 * 0.8 * 0.6)
    assert result["support1.reaction_y"].value == pytest.approx(60)


def test_a_ring_in_a_smooth_rigid_bore_follows_lame():
    loops = [{"center": [0, 0], "radius": r, "name": n} for r, n in ((20, "out"), (10, "in"))]
    data = {
        "geometry": {"kind": "outline", "loops": loops},
        "supports": [{"on": "out", "fix": "normal"}],
        "loads": [{"on": "in", "pressure": 100}],
        "probes": [{"name": "p", "at": [10, 0]}],
    }
    # u = A·(r - b²/r), with σr(a) = -p
    strain = -100 * (1 - 0.3**2) / (210_000 * (1.3 + 0.7 * 4))
    moved = solved(data)["p.ux"]
    assert abs(moved.value - strain * (10 - 400 / 10)) <= moved.error


@pytest.mark.parametrize("friction", [0, 0.26])
def test_the_broachs_reactions_balance_its_loads(root, friction):
    case = photofem.load_case(root / "examples/keyway-broach.toml", {"load.friction": friction})
    result, angles = photofem.solve(case), np.radians([24, 22, 22])
    along, down = 12.2 * 9.80665 * np.cos(angles).sum(), 12.2 * 9.80665 * np.sin(angles).sum()
    assert result["guide.reaction_y"].value == pytest.approx(down, rel=1e-9)
    assert result["guide.reaction_x"].value == pytest.approx(friction * down, abs=1e-7)
    assert result["shank.reaction_x"].value == pytest.approx(-along - friction * down, rel=1e-9)


def test_the_stress_across_a_section_carries_the_load_and_its_moment():
    probes = [{"name": "cut", "across": [[25, 0], [25, 10]], "points": 201}]
    cut = solved(bracket(probes=probes)).profiles["cut"]
    assert np.trapezoid(cut.values["sxy"], cut.distance) == pytest.approx(-50, rel=1e-3)
    moment = np.trapezoid(cut.values["direct"] * (cut.distance - 5), cut.distance)
    assert moment == pytest.approx(50 * 15, rel=1e-3)


def test_the_stress_along_a_hole_is_kirschs_within_its_bounds():
    data = {
        "geometry": {"kind": "holed-plate", "width": 4000, "length": 4000, "hole_diameter": 2},
        "load": {"stress": 1},
        "probes": [{"name": "rim", "along": "hole"}],
    }
    rim = solved(data).profiles["rim"]
    exact = 1 + 2 * np.cos(2 * np.arctan2(*rim.points.T[::-1]))
    assert rim.distance[-1] == pytest.approx(2 * math.pi)
    assert (np.abs(rim.values["direct"] - exact) <= rim.errors["direct"]).all()
    assert rim.errors["direct"].max() < 0.05


def test_a_load_on_the_axis_is_refused():
    tables = {
        "supports": [{"on": "bottom", "fix": "y"}],
        "loads": [{"on": "left", "force": [0, 1]}],
    }
    with pytest.raises(photofem.InputError, match="on the axis"):
        solved(bar(**tables, model={"state": "axisymmetric"}))
