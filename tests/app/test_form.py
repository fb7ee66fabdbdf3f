"""The form comes from the schema, and what is typed into it goes back into the case."""

import pickle
from pathlib import Path
from typing import Annotated, Literal

import pytest

from photofem.api.editing.draft import Draft, every
from photofem.api.editing.form import Form
from photofem.api.new import kind_names
from photofem.app.tasks.describing import describe
from photofem.app.tasks.opening import case_of, from_template
from photofem.cases.schema import Number
from photofem.kinds import registry
from photofem.kinds import toolkit as kit


@pytest.fixture
def draft_of(tmp_path):
    return lambda name: from_template(name, tmp_path)


def fields(draft, edited="", anchor=None):
    return {
        node["key"]: node for node in every(describe(draft, anchor or draft, edited, False)["form"])
    }


def typed(draft, key, text):
    return draft.typed(fields(draft)[key], text)


@pytest.mark.parametrize("name", kind_names())
def test_every_key_has_a_field_that_reads_back_what_it_shows(name, draft_of):
    draft = retyped = draft_of(name)
    case = case_of(draft)
    nodes = {node["key"]: node for node in every(Form(draft, draft, case).nodes())}
    assert set(type(case).model_fields) - set(nodes) == {"format"}
    assert {key for key, _, _ in case.keys_in_force()} - set(nodes) == {"geometry.kind"}
    for node in nodes.values():
        if "text" in node and not node.get("alone"):
            retyped = retyped.typed(node, node["text"])
        if slider := node.get("slider"):
            assert slider["low"] <= slider["value"] <= slider["high"] > slider["low"]
    assert case_of(retyped) == case


def test_a_field_has_its_unit_limits_and_value_in_force(draft_of):
    found = fields(draft_of("broach"))
    rake, force = found["geometry.rake_angle"], found["load.force.1"]
    assert (rake["unit"], rake["help"]) == ("°", "Allowed: at least -30 and at most 45 deg.")
    assert found["geometry.depth"]["help"].startswith("From a new tip to the gullet floor.")
    assert (force["text"], force["slider"]["value"]) == ("12.2 kgf", pytest.approx(119.64, 1e-4))
    assert found["material.poisson_ratio"]["slider"]["high"] < 0.5
    assert "at most 200" in found["geometry.teeth"]["help"]
    assert "plane-strain" in found["model.state"]["choices"]
    assert fields(draft_of("lug"))["material.youngs_modulus"]["default"] != ""


def test_a_component_can_be_swept_and_an_experiment_shows_its_fringe_value(draft_of):
    x, y = fields(draft := draft_of("outline"))["loads.1.traction"]["parts"]
    assert (x["key"], y["key"], y["unit"]) == ("loads.1.traction.1", "loads.1.traction.2", "MPa")
    assert y["slider"]["value"] == case_of(draft).value_of(y["key"]) != 0
    ring = draft_of("ring")
    shown = {n["key"]: n for n in every(describe(ring, ring, "", True)["form"]) if not n["folded"]}
    assert float(shown["material.fringe_value"]["default"]) > 0


def test_a_kind_from_outside_gets_a_form(monkeypatch, draft_of):
    class Tile(kit.Geometry):
        kind: Literal["tile"]
        side: Annotated[float, Number("mm", above=1, most=9)]
        is_glazed: bool = False

    class TileCase(kit.StaticCase):
        geometry: Tile

        def build_problem(self):
            side = self.geometry.side
            edges = kit.Pen((0, 0)).line((side, 0)).line((side, side)).line((0, side)).close()
            return kit.Problem(kit.Outline.of(edges), self.elasticity)

    monkeypatch.setattr(registry, "_registered", {})
    registry.register_kind(TileCase, '[geometry]\nkind = "tile"\nside = 8')
    assert fields(draft_of("tile"))["geometry.side"]["slider"]["high"] == 9
    assert case_of(typed(draft_of("tile"), "geometry.is_glazed", "true")).geometry.is_glazed
    # The default material stays when one of its constants is given.
    assert case_of(typed(draft_of("tile"), "material.fringe_value", "9")).material.name == "steel"


@pytest.mark.parametrize(
    ("key", "text", "reasons"),
    [
        ("geometry.rake_angle", "60", {"geometry.rake_angle": "Out of range. Allowed: at least"}),
        ("geometry.fillet_radii.2", "3 kg", {"geometry.fillet_radii.2": "mm"}),
        ("geometry.teeth", "3.5", {"geometry.teeth": "whole number"}),
        ("geometry.pitch", "", {"geometry.pitch": "Give a value."}),
        ("geometry.pitch", "2026-01-01", {"geometry.pitch": "One number"}),
        ("geometry.depth", "2", {"geometry.depth": "back arc", "geometry.back_radius": "4.5 mm"}),
        ("material.youngs_modulus", "", {"material.youngs_modulus": "give both"}),
    ],
)
def test_an_impossible_value_has_its_reason_beside_it(key, text, reasons, draft_of):
    found = fields(typed(draft_of("broach"), key, text), edited=key)
    assert {key for key, node in found.items() if "reason" in node} == set(reasons)
    assert all(words in found[key]["reason"] for key, words in reasons.items())


def test_units_and_decimal_commas_are_read(draft_of):
    draft = typed(typed(draft_of("disc"), "geometry.diameter", "2,5"), "load.force", "1 kN")
    assert [case_of(draft).value_of(key) for key in ("geometry.diameter", "load.force")] == [
        2.5,
        1e3,
    ]


def test_a_slider_keeps_its_range_while_it_moves(draft_of):
    moved = typed(first := draft_of("broach"), "geometry.depth", "12")
    slider = fields(moved, anchor=first)["geometry.depth"]["slider"]
    assert slider == {"value": 12, "low": 5.5, "high": 16.5, "step": 0.1}


def test_a_named_material_is_not_overruled_by_the_constants_before_it(draft_of):
    case = case_of(typed(draft_of("broach"), "material.name", "steel"))
    assert case.value_of("material.youngs_modulus") > 100_000


def test_tables_items_and_entries_come_and_go(draft_of):
    draft = draft_of("broach")
    for key in ("geometry.fillet_radii", "load.angle"):
        draft = draft.added(fields(draft)[key])
    draft = draft.added(fields(draft)["ranges"], "geometry.depth")
    draft = typed(draft, "ranges.geometry.depth", ["10", "12"])
    assert case_of(draft).geometry.fillet_radii == (3, 4, 5, 5)
    assert case_of(draft).ranges == {"geometry.depth": (10, 12)}
    found = fields(with_tool := draft.added(fields(draft)["tool"]), edited="tool")
    assert found["tool.force"]["reason"] == "Give a value."
    assert case_of(with_tool.with_value(found["tool"]["route"], None)) == case_of(draft)


def test_a_misspelt_or_misshapen_key_can_be_mended(draft_of):
    draft = draft_of("disc").with_value(["geometry", "diametre"], 5).with_value(["model"], 3)
    found = fields(draft)
    assert "Did you mean 'diameter'" in found["geometry.diametre"]["reason"]
    assert found["model"]["text"] == "3"
    assert case_of(typed(typed(draft, "model", ""), "geometry.diametre", "")).kind == "disc"


def test_a_layer_that_is_named_by_a_number_stays_a_name(draft_of):
    assert typed(draft_of("dxf"), "geometry.layers", "0, 1").at(["geometry", "layers"]) == [
        "0",
        "1",
    ]


def test_a_draft_is_known_again_in_another_process():
    draft = Draft({"a": 1}, Path("here"))
    assert pickle.loads(pickle.dumps(draft)) == draft != draft.with_value(["a"], 1)
