"""Choosing edges, hot spots, `photofem inspect`, and the files that other people made."""

import math
import re
import tomllib

import ezdxf
import pytest
from PIL import Image

import photofem
from photofem.cases.worst import worst_peaks
from photofem.kinds import registry

UNIT_MATERIAL = {"youngs_modulus": 1, "poisson_ratio": 1 / 3}


def polygon(*corners):
    return {"start": corners[0], "edges": [{"to": to} for to in (*corners[1:], corners[0])]}


def outline(*loops, **tables):
    return photofem.build_case({"geometry": {"kind": "outline", "loops": loops}, **tables})


def bracket(**tables):
    data = tomllib.loads(registry.template("outline"))
    return photofem.build_case({**data, **tables})


def agree(first, second):
    return abs(first.value - second.value) <= first.error + second.error


def peaks(result):
    return {name: q for name, q in result.items() if re.match(r"hotspot\d+\.peak_", name)}


def test_an_edge_by_name_number_or_nearby_point():
    choices = ("fillet", "edge4", {"near": ["1.05 cm", 10.4]}, [{"near": [11, 11]}, "fillet"])
    case = bracket(probes=[{"name": f"p{i}", "peak_on": c} for i, c in enumerate(choices)])
    result = case.with_values({"model.tolerance": 0.01}).solve()
    assert len({result[f"p{i}.peak_stress"].value for i in range(4)}) == 1


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ("filet", "Did you mean 'fillet'"),
        ({"near": [41, 11]}, "as near to edge2 as to edge3"),
        ({"near": [400, 5]}, "360 mm from the nearest edge"),
        ({"naer": [40, 5]}, "Did you mean 'near'"),
        ({"near": [40]}, "two values"),
        ([40, 5], r"near = \[x, y\]"),
    ],
)
def test_a_doubtful_choice_of_edge_is_refused(choice, cause):
    with pytest.raises(photofem.InputError, match=rf"loads\.1\.on.*{cause}"):
        bracket(loads=[{"on": choice, "pressure": 1}])


def test_hot_spots_of_a_hole_are_kirschs():
    result = outline(
        polygon([-200, -200], [200, -200], [200, 200], [-200, 200]),
        {"center": [0, 0], "radius": 1},
        loads=[{"on": ["edge2", "edge4"], "pressure": -1}],
    ).solve()
    found = [(n.split(".")[1], q.value, *q.at) for n, q in peaks(result).items()]
    assert found[:2] == [
        ("peak_stress", *(pytest.approx(v, abs=0.01) for v in (3, 0, y))) for y in (-1, 1)
    ]
    pressed = [q.value for name, q in peaks(result).items() if "compression" in name]
    assert pressed == pytest.approx([1, 1], abs=0.01)
    assert abs(result["hotspot1.y"].value + 1) <= result["hotspot1.y"].error + 1e-9
    assert result.is_good and result["worst.peak_stress"].note.startswith("at hot spot 1")


def test_round_off_does_not_choose_between_equal_hot_spots():
    spots = {
        f"hotspot{i}.peak_stress": photofem.Quantity(
            3 + 1e-9 * i, 1e-3, "MPa", "converged", at=(0, i)
        )
        for i in (1, 2)
    }
    worst = worst_peaks(spots)["worst.peak_stress"]
    assert (worst.value, worst.at, worst.note[:13]) == (3 + 2e-9, (0, 1), "at hot spot 1")


def test_the_first_hot_spot_is_the_probed_peak_and_the_clamp_is_only_mentioned():
    result = bracket(probes=[]).solve()
    assert agree(result["hotspot1.peak_stress"], bracket().solve()["root.peak_stress"])
    assert result.is_good
    assert re.search(r"no limit at .*\(0, 30\)", result.caveats[0])


def test_a_load_that_a_support_takes_at_once_is_pointed_out():
    result = bracket(probes=[], loads=[{"on": "top", "force": [0, -100]}]).solve()
    assert "act only where it is held" in str(result).splitlines()[2]


def test_a_sharp_corner_is_a_singular_hot_spot():
    result = outline(
        polygon([0, 0], [40, 0], [40, 10], [10, 10], [10, 30], [0, 30]),
        supports=[{"on": "edge5", "fix": "xy"}],
        loads=[{"on": "edge2", "traction": [0, -5]}],
        model={"tolerance": 0.02},
    ).solve()
    assert result["hotspot1.peak_stress"].status == "singular"
    assert (result["hotspot1.x"].value, result["hotspot1.y"].value) == (10, 10)


def test_a_clamp_is_listed_where_nothing_outranks_it():
    result = outline(
        polygon([0, 0], [100, 0], [100, 10], [0, 10]),
        {"center": [90, 5], "radius": 1},
        supports=[{"on": "edge4", "fix": "xy"}],
        loads=[{"at": [100, 5], "force": [0, -1]}],
        model={"tolerance": 0.02},
    ).solve()
    assert [(q.status, q.at[0]) for q in peaks(result).values()][:2] == [("singular", 0)] * 2


@pytest.mark.parametrize("top", [60, 62])
def test_the_end_of_a_load_does_not_spoil_higher_hot_spots(top):
    result = outline(
        polygon([0, 0], [48, 44], [48, top], [0, 44]),
        supports=[{"on": "edge4", "fix": "xy"}],
        loads=[{"on": "edge2", "force": [0, 1]}],
    ).solve()
    assert {q.status for q in peaks(result).values()} == {"singular", "converged"}
    assert result["hotspot2.peak_stress"].at[0] < 40


def test_the_hot_spot_of_a_tube_is_its_hoop_stress():
    result = outline(
        polygon([10, 0], [20, 0], [20, 5], [10, 5]),
        model={"state": "axisymmetric"},
        supports=[{"on": "edge1", "fix": "y"}],
        loads=[{"on": "edge4", "pressure": 3}],
    ).solve()
    hoop, radial = result["hotspot1.peak_stress"], result["hotspot2.peak_compression"]
    assert abs(hoop.value - 5) <= hoop.error < 0.01
    assert abs(radial.value - 3) <= radial.error < 0.01


@pytest.mark.parametrize("probes", [[], [{"name": "hotspot1", "peak_on": "outer"}]])
@pytest.mark.parametrize("turn", [1, 1j, -1])
def test_a_peak_on_a_line_of_symmetry_has_the_gradient_of_the_whole_part(turn, probes):
    def at(x, y):
        return [(complex(x, y) * turn).real, (complex(x, y) * turn).imag]

    edges = [{"to": at(*to)} for to in ((200, 0), (200, 200), (0, 200), (0, 1))]
    quarter = {"start": at(1, 0), "edges": [*edges, {"to": at(1, 0), "center": [0, 0]}]}
    result = outline(
        quarter,
        supports=[{"on": ["edge1", "edge4"], "fix": "normal"}],
        loads=[{"on": "edge3", "pressure": -1}],
        probes=probes,
    ).solve()
    gradient = result["hotspot1.relative_gradient"]
    assert abs(gradient.value - 7 / 3) <= gradient.error + 1e-3 < 0.1  # Kirsch's endless plate


def test_inspect_lists_and_draws(cli, root, tmp_path):
    outcome = cli("inspect", root / "examples" / "lever.dxf", "--json")
    (body,) = outcome.json["bodies"]
    slope = math.asin(0.1)
    plate = 400 * (math.pi / 2 + slope) + 100 * (math.pi / 2 - slope) + 3000 * math.cos(slope)
    assert (body["area"], body["holes"]) == (pytest.approx(plate - 165 * math.pi - 350), 3)
    assert {"name": "edge5", "groups": ["PIVOT", "hole1"], "radius": 10}.items() <= body["edges"][
        4
    ].items()
    assert not list(tmp_path.iterdir())
    assert "edge10" in cli("inspect", root / "examples" / "lever.dxf").out
    assert Image.open("out/inspect.png").width > 1000
    chosen = cli(
        "inspect", root / "examples" / "lever.dxf", "--json", "--layer", "pivot", "--units", "cm"
    )
    assert chosen.json["bodies"][0]["area"] == pytest.approx(math.pi * 1e4)


def test_inspect_draws_a_gap_and_fails(cli, tmp_path):
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline(
        [(0, 0), (9, 0), (9, 9), (0, 1)], dxfattribs={"layer": "$_[b]$"}
    )
    drawing.saveas("a.dxf")
    outcome = cli("inspect", "a.dxf", "--json", "--out", "there")
    assert (outcome.code, outcome.out) == (2, "")
    assert "1 mm between (0, 0) and (0, 1)" in outcome.err
    assert (tmp_path / "there" / "inspect.png").exists()
    closed = cli("inspect", "a.dxf", "--gap", "1")
    assert closed.code == 0
    assert "$_[b]$" in closed.out


@pytest.mark.parametrize(
    ("name", "area", "holes"),
    [
        ("wrench.dxf", 1075.67, [1]),
        ("spline.DXF", 6824.0, [0, 0, 0, 0]),
        ("import-dxf-1.dxf", 1_920_145, [0]),
        ("holes.msh", 75.111, [2]),
        ("two_fibres.msh", 100, [0]),
        ("Cookstress_algo_stress.inp", 1440, [0]),
    ],
)
def test_other_peoples_files(cli, samples, name, area, holes):
    bodies = cli("inspect", samples / name, "--json").json["bodies"]
    assert [body["holes"] for body in bodies] == holes
    assert bodies[0]["area"] == pytest.approx(area, rel=1e-4)


@pytest.mark.parametrize("name", ["wrench.dxf", "spline.DXF", "import-dxf-1.dxf"])
def test_other_peoples_drawings_carry_an_even_pressure(samples, name):
    geometry = {"kind": "dxf", "file": samples / name, "body": 1}
    pressed = ["outer", "hole1"] if name == "wrench.dxf" else "outer"
    result = photofem.build_case(
        {
            "geometry": geometry,
            "model": {"tolerance": 0.1},
            "loads": [{"on": pressed, "pressure": 2}],
            "probes": [
                {"name": "p", "at": {"w": [85, 120], "s": [100, 110], "i": [900, 0]}[name[0]]}
            ],
        }
    ).solve()
    assert result["p.sxx"].value == pytest.approx(-2, abs=1e-4)


def test_cooks_membrane_from_abaqus(samples):
    tip = photofem.build_case(
        {
            "geometry": {"kind": "mesh", "file": samples / "Cookstress_algo_stress.inp"},
            "material": UNIT_MATERIAL,
            "supports": [{"on": "clamped", "fix": "xy"}],
            "loads": [{"on": {"near": [48, 52]}, "force": [0, 1]}],
            "probes": [{"name": "tip", "at": [48, 52]}],
        }
    ).solve()["tip.uy"]
    assert abs(tip.value - 23.97) <= tip.error + 0.005


def test_fibres_are_stiffer_than_none_and_vanishing_fibres_are_holes(samples):
    def stretch(name, **moduli):
        return photofem.build_case(
            {
                "geometry": {"kind": "mesh", "file": samples / name},
                "material": UNIT_MATERIAL,
                "regions": {n: {**UNIT_MATERIAL, "youngs_modulus": e} for n, e in moduli.items()},
                "supports": [
                    {"on": "Left", "fix": "x"},
                    {"at": "SinglePoint" if "fibres" in name else [10, 10], "fix": "y"},
                ],
                "loads": [{"on": "Right", "traction": [1, 0]}],
                "probes": [{"name": "end", "at": [10, 5]}],
            }
        ).solve()["end.ux"]

    assert stretch("two_fibres.msh").value == pytest.approx(10)
    both, one = (stretch("two_fibres.msh", Fibre=20, Fibre2=second).value for second in (20, 1))
    assert both < one < 10
    assert agree(stretch("two_fibres.msh", Fibre=1e-7, Fibre2=1e-7), stretch("holes.msh", Epoxy=1))
