"""The named materials, their strengths, and what [fatigue] takes from them."""

import tomllib
from pathlib import Path

import pytest

import photofem
from photofem.cases.sections.catalogue import CATALOGUE
from photofem.cases.sections.material import MaterialSection
from photofem.core.units import KGF

ROOT = Path(__file__).resolve().parents[2]
DATA = tomllib.loads((ROOT / "photofem/cases/sections/materials.toml").read_text(encoding="utf-8"))
COLUMNS = (
    "youngs_modulus", "poisson_ratio", "density", "tensile_strength", "yield_stress",
    "endurance_limit", "compressive_strength", "fringe_value",
)  # fmt: skip


def plate(material, **tables):
    return photofem.template("holed-plate").with_values({"material": material, **tables})


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_manual_shows_each_value_with_its_source(name):
    page = (ROOT / "docs/reference/materials.md").read_text(encoding="utf-8")
    marks = {key: str(i) for i, key in enumerate(DATA["sources"], start=1)} | {"assumed": "a"}
    values = DATA["materials"][name]
    row = next(line for line in page.splitlines() if line.startswith(f"| `{name}` |"))
    assert [cell.strip() for cell in row.split("|")[2:-1]] == [
        f"{values[key][0]:g} ({marks[values[key][1]]})" if key in values else "" for key in COLUMNS
    ]
    assert set(values) <= set(COLUMNS)
    assert all(f"{marks[key]}. {text}" in page for key, text in DATA["sources"].items())
    assert MaterialSection(name=name).strengths.tensile_strength == CATALOGUE[name].get(COLUMNS[3])


def test_the_papers_fringe_values():
    for name, printed in (("pmma-e2", 13.8), ("epoxy-ed6", 19.35)):
        assert CATALOGUE[name]["fringe_value"] == pytest.approx(printed * KGF / 10, rel=1e-14)


def test_a_key_replaces_the_named_value_and_a_grade_finds_its_name():
    case = plate({"name": "steel-c45", "yield_stress": "0.43 GPa"})
    assert case.value_of("material.yield_stress") == pytest.approx(430)
    assert case.value_of("material.tensile_strength") == 580
    assert plate({"name": "Р6М5"}).material.name == "hss-r6m5"
    assert plate({"youngs_modulus": 1, "poisson_ratio": 0}).material.strengths.yield_stress is None


def test_fatigue_takes_what_it_lacks_from_the_material():
    named = plate({"name": "steel-c45"}, fatigue={"endurance_limit": 200})
    typed = plate({"name": "steel"}, fatigue={"endurance_limit": 200, "tensile_strength": 580})
    assert named.solve()["fatigue.safety_factor"] == typed.solve()["fatigue.safety_factor"]
    other = named.with_values({"material.name": "steel-s235"})
    assert other.fatigue.of(other.material).tensile_strength == 360


@pytest.mark.parametrize(
    ("material", "tables", "message"),
    [
        ({"name": "steel"}, {"fatigue": {}}, "fatigue.endurance_limit: this key is missing"),
        ({"name": "steel-c45", "yield_stress": 900}, {}, "above tensile_strength = 580"),
        ({"name": "steel-c45"}, {"fatigue": {"endurance_limit": 600}}, "below tensile_strength"),
        ({"name": "steel", "tensile_strength": 0}, {}, "material.tensile_strength = 0: out of"),
    ],
)
def test_bad_strengths(material, tables, message):
    with pytest.raises(photofem.InputError, match=message):
        plate(material, **tables)


def test_a_tool_never_takes_the_strengths_of_its_model():
    keys = {"material": {"name": "steel-c45"}, "tool": {"force": 1000}, "fatigue": {}}
    with pytest.raises(photofem.InputError, match="this key is missing"):
        photofem.template("broach").with_values(keys)
    tool = photofem.template("broach").with_values(keys | {"tool.material.name": "hss-m2"}).tool
    assert tool.material.strengths.endurance_limit == 700
