"""Case files load as people save them, and bad ones are refused before any meshing."""

import re

import pytest
from shapes import bar, bracket

import photofem
from photofem.kinds import registry
from photofem.report.results import quantity_table


@pytest.fixture(autouse=True)
def _no_meshing(monkeypatch):
    monkeypatch.setattr("photofem.geometry.meshing.mesh.triangulate", None)


@pytest.fixture
def broach(root):
    return root / "examples/keyway-broach.toml"


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"]
)
def test_encodings_and_russian_units(broach, tmp_path, encoding, newline):
    text = broach.read_text().replace("12.2 kgf", "12,2 кгс").replace("13.8 kgf/cm", "13,8 кгс/см")
    path = tmp_path / "моя протяжка.toml"
    path.write_bytes(f"# Протяжка\n{text}".replace("\n", newline).encode(encoding))
    assert photofem.load_case(path).to_data() == photofem.load_case(broach).to_data()


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("geometry.fillet_radii", [3, 9, 5], "too large.*less than 8.35"),
        ("geometry.fillet_radii.2", -1, "above 0 mm"),
        ("geometry.fillet_radii", [], "at least 1"),
        ("geometry.fillet_radii", [3] * 201, "at most 200"),
        ("geometry.pitch", 15, "overlap.*more than 23.2"),
        ("geometry.regrind", 7.5, "ground away.*0 up to"),
        ("geometry.back_radius", 50, "up to 29.69 mm"),
        ("geometry.lead", 0.5, "more than 0.962"),
        ("geometry.load_length", 20, "less than 11"),
        ("geometry.rake_angle", 90, "at least -30 and at most 45 deg"),
        ("geometry.rake_angle", "3 %", "an angle"),
        ("geometry.depth", "11 kgf", "wrong kind of unit.*a length"),
        ("geometry.depth", "11 parsecs", "not a known unit"),
        ("geometry.depth", float("nan"), "finite.*above 0 mm"),
        ("geometry.depth", float("inf"), "finite"),
        ("geometry.depth", True, "one number"),
        ("geometry.depth", "1,100 mm", "decimals or thousands"),
        ("geometry.depth", "1 100 mm", "no spaces"),
        ("geometry.depth", "1 mm**9**9**9", "not a known unit"),
        ("geometry.depth", "1 " + "(" * 20 + "mm" + ")" * 20, "3 brackets"),
        ("geometry.depth", "1 " + "mm*mm/" * 50 + "mm", "80 characters"),
        ("geometry.depth", "__import__('os').getcwd()", "not a number"),
        ("geometry.dept", 10, "unknown key. Did you mean 'depth'"),
        ("geometry.kind", "brooch", "Did you mean 'broach'"),
        ("geometry.style", "square", "'keyway' or 'round'"),
        ("materials", {}, "Did you mean 'material'"),
        ("material.name", "stel", "Did you mean 'steel'"),
        ("material.poisson_ratio", 0.5, "below 0.5"),
        ("model.tolerance", 0, "at least 1e-12"),
        ("load.force", "12 kg", "kgf"),
        ("load.angle", [24, 22], "one value, or 3"),
        ("load.friction", -0.1, "at least 0"),
        ("load.angle", "24,22", r"brackets, as \[24,22\]"),
        ("geometry.land", 1e-7, "sliver"),
        ("geometry.fillet_radii", [3, 1e-7, 5], "sliver"),
        ("geometry.lead", 1e9, "sliver"),
        ("ranges", {"geometry.dept": [10, 12]}, "Did you mean 'depth'"),
        ("ranges", {"load.angle.4": [20, 25]}, "from 1 to 3"),
        ("format", 2, "reads format 1"),
    ],
)
def test_a_bad_key_is_named_with_its_remedy(broach, key, value, words):
    with pytest.raises(photofem.InputError, match=words) as refusal:
        photofem.load_case(broach, {key: value})
    assert str(broach) in str(refusal.value)
    assert key in str(refusal.value)


LOAD = [{"on": "right", "pressure": 1}]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (bar(loads=[{"on": "rigth", "pressure": 1}]), "loads.1.on: .*Did you mean 'right'"),
        (bar(loads=[{"on": "right", "pressure": 1, "force": [1, 0]}]), "exactly one of"),
        (bar(loads=LOAD, probes=[{"name": "p", "at": [50, 5]}]), "probes.1.at.*10 mm outside"),
        (bar(loads=LOAD, probes=[{"name": "p", "at": [5, 5]}] * 2), "probes.2.name"),
        (bar(loads=LOAD, supports=[{"at": [0, 0], "fix": "normal"}]), "no normal"),
        (bar(-40, loads=LOAD, model={"state": "axisymmetric"}), "x is the radius"),
        (bar(loads=LOAD, material={"youngs_modulus": 1}), "poisson_ratio"),
        (bar(), "nothing loads"),
        (
            {
                "geometry": {"kind": "holed-plate", "width": 5, "hole_diameter": 6},
                "load": {"stress": 1},
            },
            "hole_diameter.*below 5",
        ),
        (
            {
                "geometry": {"kind": "notched-bar", "width": 5, "notch_radius": 3},
                "load": {"stress": 1},
            },
            "notches meet",
        ),
        (
            {
                "geometry": {"kind": "holed-plate", "width": 5, "hole_diameter": 1e-9},
                "load": {"stress": 1},
            },
            "geometry.hole_diameter = 1e-09",
        ),
        ({}, "geometry.kind"),
    ],
)
def test_keys_that_do_not_fit_together_are_refused(data, words):
    with pytest.raises(photofem.InputError, match=words):
        photofem.build_case(data)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("7.to", [0, 1], "loop 1 is open"),
        ("4.center", [12, 13], "edges.4: center is 3 mm"),
        ("2.to", [-5, 20], "crosses itself"),
    ],
)
def test_a_broken_loop_is_refused(key, value, words):
    with pytest.raises(photofem.InputError, match=f"geometry.loops.*{words}"):
        photofem.build_case(bracket()).with_values({f"geometry.loops.1.edges.{key}": value})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"[load]\nforce = 12,2 kgf", "line 2.*straight quotes"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0\0\0", "not a text file"),
        (b"#" * 2_000_001, "limit of 2 MB"),
    ],
    ids=["syntax", "nesting", "binary", "size"],
)
def test_a_file_that_is_no_case_is_refused(tmp_path, content, words):
    (tmp_path / "x.toml").write_bytes(content)
    with pytest.raises(photofem.InputError, match=words):
        photofem.load_case(tmp_path / "x.toml")


def test_varying_a_case_leaves_it_unchanged(broach):
    case = photofem.load_case(broach)
    other = case.with_values({"geometry.fillet_radii.1": "0.1 in", "model.tolerance": 0.01})
    assert other.value_of("geometry.fillet_radii") == pytest.approx((2.54, 4, 5))
    assert case.value_of("geometry.fillet_radii.1") == 3


@pytest.mark.parametrize(
    ("force", "is_shown"), [("34 kgf", True), ("34кгс", True), ("1 kN", False)]
)
def test_only_a_case_that_is_written_with_kgf_gets_stresses_in_it(force, is_shown):
    data = {"geometry": {"kind": "disc", "diameter": 16}, "load": {"force": force}}
    case = photofem.build_case(data).with_values({"geometry.diameter": 20})
    table = quantity_table(
        photofem.Result(case, {"a": photofem.Quantity.exact(9.80665, "MPa")}, ())
    )
    assert ("kgf/cm²" in table.columns) == ("100" in table.rows[0]) == is_shown


def test_the_docs_list_every_kind(root):
    listed = re.findall(
        r"^## `([\w-]+)`", (root / "docs/reference/kinds.md").read_text(encoding="utf-8"), re.M
    )
    assert sorted(listed) == registry.names()
