"""The commands and figures of the pages on sweeps, optimisation and the real tool."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from worker_helpers import InProcess, read_csv


@pytest.fixture
def page(root, cli, tmp_path):
    """Returns a page's text and its commands, which can be run beside a copy of the examples."""
    shutil.copytree(root / "examples", tmp_path / "examples")

    def read(name):
        text = (root / "docs/jobs" / name).read_text("utf-8")
        blocks = re.findall(r"```sh\n(.*?)```", text, re.S)
        return text, [shlex.split(block.replace("\\\n", " "))[1:] for block in blocks]

    return read


def values(quantities):
    return {name: quantity["value"] for name, quantity in quantities.items()}


def test_sweeps(page, cli, monkeypatch):
    _, (line, grid, hypercube, _cluster) = page("sweeps.md")
    assert cli(*line).code == 0
    peaks = [float(row["fillet1.peak_stress"]) for row in read_csv("out/sweep.csv")]
    assert len(peaks) == 6 and peaks == sorted(peaks)
    assert peaks[0] == pytest.approx(10.1605, rel=0.002)  # by NGSolve
    assert {path.name for path in Path("out").iterdir()} == {
        *("sweep.csv", "report.html", "sweep.png", "sweep.sqlite")
    }
    monkeypatch.setattr("photofem.api.sweep.Pool", InProcess)
    statuses = [design["status"] for design in cli(*grid, "--json").json["designs"]]
    assert statuses == ["converged", "converged", "failed"] * 4
    assert [d["status"] for d in cli(*hypercube, "--json").json["designs"]] == ["converged"] * 5


def test_optimize(page, cli, monkeypatch):
    text, (search, life) = page("optimize.md")
    monkeypatch.setattr("photofem.api.sweep.Pool", InProcess)
    # One tooth costs a third as much, and has nearly the same optimum.
    outcome = cli(*search, "--set", "geometry.fillet_radii=5", "--json")
    assert outcome.code == 0 and 3 < outcome.json["objective"]["gain"]["value"] < 4
    assert outcome.json["design"]["geometry.fillet_radii.all"] == pytest.approx(5.9, abs=0.4)

    stages = [values(design["quantities"]) for design in cli(*life, "--json").json["designs"]]
    given = cli("solve", search[1], "--set", "geometry.regrind=3.75", "--json").json
    *peaks, before = (
        max(found[f"fillet{i}.peak_stress"] for i in (1, 2, 3))
        for found in [*stages, values(given["quantities"])]
    )
    spaces = [found["gullet1.chip_space"] for found in stages]
    assert peaks == sorted(peaks) and min(spaces) == spaces[0] == pytest.approx(151.9, abs=0.06)
    printed = re.search(r"over the life, MPa \| (\S+) \| (\S+) \|", text).groups()
    assert [before, peaks[-1]] == pytest.approx(list(map(float, printed)), rel=5e-4)


def test_real_tool(page, cli):
    text, (keyway, round_tool) = page("real-tool.md")
    found = values(cli(*keyway, "--json").json["quantities"])
    rows = re.findall(r"^\| `((?:tool|fatigue)\.\S+)` \| ([\d.]+)", text, re.M)
    assert len(rows) == 7
    for name, printed in rows:
        assert found[name] == pytest.approx(float(printed), rel=0.004), name

    regrind = f"geometry.regrind={found['fatigue.regrind_limit'] / 0.6}"
    steel = "fatigue={endurance_limit=700, tensile_strength=2000, roughness_factor=0.85}"
    at_limit = cli(*keyway, "--set", regrind, "--set", steel, "--json").json["quantities"]
    assert at_limit["fatigue.safety_factor"]["value"] == pytest.approx(1.8, rel=0.002)

    outcome = cli(*round_tool, "--set", steel)
    assert outcome.code == 0 and "tool.stress_scale" not in outcome.json["quantities"]
