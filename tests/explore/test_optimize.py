import json
import math
from pathlib import Path

import numpy as np
import pytest
from worker_helpers import InProcess

from photofem.core.quantity import Quantity
from photofem.core.worker import Failure
from photofem.explore.designs import Job, Outcome
from photofem.explore.optimization.search import Score, search

BAR = """
geometry = { kind = "notched-bar", width = 40, notch_radius = 5 }
material.name = "steel"
model = { thickness = 5, tolerance = 0.02 }
load.force = 1000
"""


def anywhere(_):
    return True


# Keys, which points are possible, costs, margins, and the least cost.
LANDSCAPES = {
    "bowl": (3, anywhere, lambda x: [1 + ((x - [0.3, 0.6, 0.8]) ** 2).sum()], None, 1),
    "bounds": (2, anywhere, lambda x: [2 - x[0] + x[1]], lambda x: [0], 1),
    "constraint": (2, anywhere, lambda x: [2 - x.sum()], lambda x: [0.5 - x @ x], 1),
    "edge": (2, lambda x: x @ x < 0.5, lambda x: [2 - x.sum()], None, 1),
    "corner": (
        3,
        lambda x: x[0] + x[2] < 0.9 and x[1] + x[2] < 1 and x[2] > 0.1,
        lambda x: [2.75 - x[0] - x[1] - x[2] / 2],
        None,
        1,
    ),
    "worst of two": (
        2,
        anywhere,
        lambda x: [0.25 + x[0] + x[1] ** 2, 1.25 - x[0] + (x[1] - 1) ** 2],
        None,
        1,
    ),
    "two valleys": (
        1,
        anywhere,
        lambda x: [min(1.2 + (x[0] - 0.2) ** 2, 1 + 9 * (x[0] - 0.8) ** 2)],
        None,
        1,
    ),
}


@pytest.mark.parametrize("name", LANDSCAPES)
def test_the_search_finds_a_known_optimum_through_noise(name):
    keys, possible, costs, margins, least = LANDSCAPES[name]
    noise, tried = np.random.default_rng(0), []

    def scores(points):
        for x in points:
            assert possible(x) and 0 <= x.min() <= x.max() <= 1
            noisy = np.array(costs(x)) * (1 + noise.uniform(-1e-4, 1e-4))
            tried.append(Score(noisy, np.array(margins(x) if margins else [])))
        return tried[-len(points) :]

    best, settled = search(possible, scores, np.full(keys, 0.2), 300)
    assert settled and max(costs(best)) == pytest.approx(least, abs=0.005)
    assert margins is None or min(margins(best)) >= 0


def test_an_optimum_that_is_approached_from_the_wrong_side_of_its_limit_is_found():
    """The thinnest plate from 3 to 12 mm. Its thickness is rounded, as a design's values are."""

    def scores(points):
        return [Score(t, t / 6.87575 - 1) for t in (np.round(3 + 9 * x, 4) for x in points)]

    best, settled = search(anywhere, scores, np.array([2 / 9]), 300)
    assert settled and 6.87575 < 3 + 9 * best[0] < 6.88


@pytest.fixture
def optimize(cli, tmp_path, monkeypatch):
    (path := tmp_path / "bar.toml").write_text(BAR)
    monkeypatch.setattr("photofem.api.sweep.Pool", InProcess)
    return lambda *arguments: cli("optimize", path, *arguments)


@pytest.fixture
def formula(monkeypatch):
    """Puts closed forms in place of the solve; the finer solve is off by `.shift`."""

    def solve(_, design):
        force, thickness = design.get("load.force", 1000), design.get("model.thickness", 5)
        if thickness > solve.thickest:
            return Failure("the worker crashed.")
        stress = force / thickness * (1 + solve.shift * ("model.tolerance" in design))
        error = stress * design.get("model.tolerance", 0.002) / 4
        return Outcome(
            {
                "stress": Quantity(stress, error, "MPa", "converged"),
                "area": Quantity.exact(30 * thickness, "mm²"),
            }
        )

    solve.shift, solve.thickest = 0, math.inf
    monkeypatch.setattr(Job, "__call__", solve)
    return solve


LIGHTEST = ("--minimize", "area", "--vary", "model.thickness=1:20", "--json")


def test_a_limit_is_met_with_the_error_bar_to_spare_under_every_condition(optimize, formula):
    outcome = optimize(
        *LIGHTEST, "--subject-to", "stress<=0.5 GPa", "--over", "load.force=2000,500"
    )
    record = outcome.json
    assert outcome.code == 0 and 4 < record["design"]["model.thickness"] < 4.15
    assert record["objective"]["gain"]["value"] == pytest.approx(18.5, abs=1.5)
    [constraint] = record["constraints"]
    assert constraint["holds"] and constraint["limit"] == 500 and len(record["conditions"]) == 2


def test_a_varied_key_can_be_the_objective(optimize, formula):
    arguments = ("--vary", "load.force=100:9000", "--subject-to", "stress<=500", "--json")
    found = optimize("--maximize", "load.force", *arguments).json["objective"]["optimum"]
    assert 2440 < found["value"] < 2500 and found["unit"] == "N"


def test_constraints_that_cannot_be_met_are_reported(optimize, formula):
    outcome = optimize(*LIGHTEST, "--subject-to", "stress<=10")
    assert outcome.code == 1 and not outcome.json["feasible"]
    assert outcome.json["design"] == {"model.thickness": 20}


def test_an_optimum_that_the_finer_solve_contradicts_is_not_confirmed(optimize, formula):
    formula.shift = 0.01
    outcome = optimize("--minimize", "stress", "--vary", "model.thickness=1:20", "--json")
    assert outcome.code == 1 and not outcome.json["confirmed"]


def test_designs_that_crash_are_avoided_and_reported(optimize, formula):
    formula.thickest = 12
    outcome = optimize("--maximize", "area", "--vary", "model.thickness=1:20", "--json")
    assert 11 < outcome.json["design"]["model.thickness"] <= 12 and "no result" in outcome.err


def test_a_search_that_is_cut_short_says_so(optimize, formula):
    outcome = optimize(*LIGHTEST, "--subject-to", "stress<=300", "--steps", "1")
    assert outcome.code == 1 and "Raise --steps" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            "--vary model.thickness=1:2 --minimize a --maximize b",
            "one of --minimize and --maximize",
        ),
        ("--minimize stres --vary model.thickness=1:2", "Did you mean 'stress'"),
        ("--minimize * --vary model.thickness=1:2", "different units"),
        ("--minimize area --vary model.thickness=1,2", "needs the bounds"),
        ("--minimize area --vary geometry.notch_radius=30:40", "no design within the bounds"),
        ("--minimize area --vary model.thickness=1:2 --subject-to stress=3", "QUANTITY<=LIMIT"),
        ("--minimize area --vary model.thickness=1:2 --subject-to stress<=3mm", "wrong kind"),
        ("--minimize area --vary model.thickness=1:2 --over model.thickness=1", "varied twice"),
    ],
)
def test_bad_input_is_explained(optimize, formula, arguments, message):
    outcome = optimize(*arguments.split())
    assert outcome.code == 2 and message in outcome.err and not Path("out").exists()


def test_a_real_search_is_confirmed_and_reported(optimize):
    outcome = optimize(
        *("--maximize", "notch.nominal_stress", "--vary", "load.force=100:10000"),
        *("--subject-to", "notch.peak_stress<=start"),
    )
    assert outcome.code == 0 and "confirms" in outcome.out
    found = json.loads(Path("out/optimum.json").read_text())["design"]
    assert found["load.force"] == pytest.approx(1000, rel=0.01)
    assert "The search" in Path("out/report.html").read_text("utf-8")
