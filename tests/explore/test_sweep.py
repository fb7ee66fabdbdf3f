import subprocess
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from worker_helpers import PIPES, STOPS, InProcess, eventually, finished, is_gone, read_csv

import photofem
from photofem.core.worker import Failure
from photofem.explore import designs, journal
from photofem.explore.designs import Job, Plan
from photofem.explore.variables import Variable, read_variables, with_design
from photofem.kinds import registry
from photofem.report.exports.sweep_csv import as_text
from photofem.report.figures.design_charts import Column, design_charts

PLATE = """
geometry = { kind = "notched-bar", width = 40, notch_radius = 5 }
material.name = "steel"
model = { thickness = 5, tolerance = 0.02 }
load.force = 1000
"""


@pytest.fixture
def broach(root):
    return photofem.load_case(root / "examples" / "keyway-broach.toml")


@pytest.fixture
def plate(tmp_path):
    (path := tmp_path / "plate.toml").write_text(PLATE)
    return path


@pytest.fixture
def sweep(cli, plate, monkeypatch):
    """Sweeps in this process, without pictures. `.solved` lists the last run's designs."""

    def run(*arguments, case=plate):
        pool = InProcess()
        monkeypatch.setattr("photofem.api.sweep.Pool", lambda *_: pool)
        outcome = cli("sweep", case, *arguments)
        run.solved = pool.items
        return outcome

    monkeypatch.setattr("photofem.api.answers.sweep.Sweep.save_charts", lambda *_: [])
    return run


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("geometry.regrind=0:3.75:6", (0, 0.75, 1.5, 2.25, 3, 3.75)),
        ("geometry.regrind=0,3:0:4", (0.3, 0.2, 0.1, 0)),
        ("geometry.depth = 10, 1.1e1", (10, 11)),
        ("geometry.depth=0:1 in:3", (0, 12.7, 25.4)),
        ('load.force="1,5 kN","1 кгс"', (1500, 9.80665)),
        ("load.force=1kN,2kN", (1000, 2000)),
        ("geometry.fillet_radii=[3,3,3],[4,4,4]", ([3, 3, 3], [4, 4, 4])),
        ("model.state=plane-stress,plane-strain", ("plane-stress", "plane-strain")),
        ("model.max_unknowns=1000:3000:3", (1000, 2000, 3000)),
        ("tool.force=1 kN", (1000,)),
        ("material.youngs_modulus=3 GPa,1e4 kgf/cm²", (3000, 980.665)),
    ],
)
def test_values_are_read_in_the_keys_unit(broach, text, values):
    assert read_variables(broach, [text])[0].values == values


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["geometry.dept=1,2"], "Did you mean 'depth'"),
        (["geometry.depth"], "KEY=VALUES"),
        (["geometry.depth=9:12:0.5"], "not a step"),
        (["geometry.depth=9:12:0"], "whole number from 2"),
        (["geometry.depth=9:12:1000000000"], "whole number from 2"),
        (["geometry.depth=9:12"], "how many values"),
        (["geometry.depth=12:9"], "lower end first"),
        (["geometry.depth=9,,10"], "a value is missing"),
        (["geometry.depth=9,nan"], "not a finite number"),
        (["geometry.depth=1 N,2 N"], "wrong kind of unit"),
        (["load.force=12,2 kgf"], "only some of the values have a unit"),
        (["material.youngs_modulus=3e4:4e4 kgf/cm2:3"], "only some of the values have a unit"),
        (["geometry.fillet_radii.4=1"], "from 1 to 3"),
        (["model.max_unknowns=1000:2000:4"], "whole numbers"),
        (["geometry.fillet_radii.all=3", "geometry.fillet_radii.2=4"], "varied twice"),
        (["load.angle=20", "load.angle.1=4"], "varied twice"),
        (["geometry.depth=9:12:1000", "geometry.land=5:8:1000"], "1,000,000 designs"),
    ],
)
def test_bad_values_are_refused_before_any_solve(broach, texts, message):
    with pytest.raises(photofem.InputError, match=message):
        Plan(read_variables(broach, texts))


def test_all_sets_every_item_of_a_list(broach):
    case = with_design(broach, {"geometry.fillet_radii.all": 4.5, "load.angle.2": 30})
    assert case.geometry.fillet_radii == (4.5,) * 3 and case.load.angle == (24, 30, 22)


@pytest.mark.parametrize("kind", registry.names())
def test_any_kind_reaches_a_worker_unchanged(kind):
    case = photofem.build_case(tomllib.loads(registry.template(kind)))
    plan = Plan(read_variables(case, ["model.tolerance=0.01"]))
    [design] = plan
    rebuilt = with_design(photofem.build_case(Job.of(case, plan.variables).data), design)
    assert rebuilt.model_dump() == case.with_values({"model.tolerance": 0.01}).model_dump()


@given(st.integers(1, 12), st.integers(0, 1000))
def test_a_hypercube_has_one_design_in_each_slice_of_each_key(thirds, seed):
    variables = (
        Variable("a", span=(2, 5)),
        Variable("n", span=(4, 6), whole=True),
        Variable("s", values=("x", "y", "z")),
    )
    found = list(Plan(variables, count := 3 * thirds, seed))
    assert sorted(int((d["a"] - 2) / 3 * count) for d in found) == list(range(count))
    assert sorted(d["n"] for d in found) == sorted([4, 5, 6] * thirds)
    assert sorted(d["s"] for d in found) == sorted("xyz" * thirds)
    assert found == list(Plan(variables, count, seed)) != list(Plan(variables, count, seed + 1))


def test_rows_equal_solves_and_an_impossible_design_keeps_its_row(sweep, plate):
    outcome = sweep("--vary", "geometry.notch_radius=4,25,6")
    good, bad, last = read_csv("out/sweep.csv")
    assert outcome.code == 0 and "1 of 3 designs: failed" in outcome.err
    for name, q in photofem.load_case(plate, {"geometry.notch_radius": 6}).solve().items():
        cells = float(last[name]), float(last[f"{name}.error"]), last[f"{name}.unit"]
        assert cells == (pytest.approx(q.value), pytest.approx(q.error, rel=1e-3), q.unit)
    assert (good["status"], good["reason"], bad["status"]) == ("converged", "", "failed")
    assert float(bad["geometry.notch_radius"]) == 25 and "Allowed" in bad["reason"]
    assert not any(value for name, value in bad.items() if name.startswith("notch."))


def test_an_unconverged_design_is_named_and_sets_the_exit_code(sweep):
    outcome = sweep("--vary", "model.tolerance=0.02,1e-10", "--set", "model.max_unknowns=100")
    _, row = read_csv("out/sweep.csv")
    assert outcome.code == 1 and row["status"] == "unconverged"
    assert "notch.peak_stress" in row["reason"] and float(row["notch.peak_stress.error"]) > 0


def test_a_sweep_with_no_possible_design_is_bad_input(sweep):
    outcome = sweep("--vary", "geometry.notch_radius=30,40")
    assert outcome.code == 2 and "no design is possible" in outcome.err
    assert len(read_csv("out/sweep.csv")) == 2


def test_the_files_are_named_after_the_answer(sweep, monkeypatch):
    told = []
    for event in ("answered", "wrote"):
        monkeypatch.setattr(
            f"photofem.cli.terminal.Terminal.{event}", lambda *_, e=event: told.append(e)
        )
    sweep("--vary", "load.force=100")
    assert told == ["answered", "wrote"]


def test_json_holds_every_design_and_writes_nothing(sweep):
    record = sweep("--vary", "load.force=1 kN,2 kN", "--json").json
    one, two = (d["quantities"]["notch.peak_stress"]["value"] for d in record["designs"])
    assert two == pytest.approx(2 * one) and record["designs"][1]["values"] == {"load.force": 2000}
    assert not Path("out").exists()


def test_finished_designs_are_reused_and_stale_ones_are_not(sweep, plate, monkeypatch):
    sweep("--vary", "load.force=100")
    sweep("--vary", "load.force=200,100")
    assert sweep.solved == [{"load.force": 200}]
    before = float(read_csv("out/sweep.csv")[1]["notch.peak_stress"])
    plate.write_text(PLATE.replace("thickness = 5", "thickness = 10"))
    sweep("--vary", "load.force=100")
    assert float(read_csv("out/sweep.csv")[0]["notch.peak_stress"]) == pytest.approx(before / 2)
    for name in ("code_identity", "_own_identity"):
        monkeypatch.setattr(designs, name, lambda _: {"photofem source": "another"})
    sweep("--vary", "load.force=100")
    assert sweep.solved == [{"load.force": 100}]


def test_a_changed_drawing_makes_its_designs_stale(root, tmp_path, monkeypatch):
    for name in ("lever.toml", "lever.dxf"):
        (tmp_path / name).write_bytes((root / "examples" / name).read_bytes())
    case = photofem.load_case(tmp_path / "lever.toml")
    job = Job.of(case, ())
    with journal.open_journal(tmp_path / "journal", job) as kept:
        kept[{}] = outcome = designs.Outcome(warnings=("a", "b"), caveats=("a",), overloads=("b",))
        assert kept.is_finished({}) and kept[{}] == outcome
    with (tmp_path / "lever.dxf").open("a") as stream:
        stream.write("\n")
    with journal.open_journal(tmp_path / "journal", Job.of(case, ())) as kept:
        assert not kept.is_finished({})
    assert "lever.dxf has changed" in job({}).reason
    for name in ("photofem", "photofem source", "numpy"):
        failure = replace(job, code={**job.code, name: "0.0"})({})
        assert f"other code: it has {name} " in failure.reason and not failure.refused


def test_a_file_that_a_mesh_includes_makes_its_designs_stale(tmp_path):
    def job(width):
        (tmp_path / "nodes.txt").write_text(f"1, 0, 0\n2, {width}, 0\n3, 0, 1")
        geometry = {"kind": "mesh", "file": tmp_path / "a.inp"}
        loads = [{"on": "outer", "pressure": 1}]
        return Job.of(photofem.build_case({"geometry": geometry, "loads": loads}), ())

    (tmp_path / "a.inp").write_text("*INCLUDE, INPUT=b.inp\n*ELEMENT, TYPE=CPS3\n1, 1, 2, 3")
    (tmp_path / "b.inp").write_text("*NODE, INPUT=nodes.txt")
    first = job(1)
    assert job(1) == first != job(2)
    assert "nodes.txt has changed" in first({}).reason


def test_varied_files_are_found_beside_the_case(sweep, root, monkeypatch):
    monkeypatch.setattr(Job, "__call__", lambda *_: designs.Outcome())
    case = root / "examples" / "lever.toml"
    [design] = sweep("--vary", "geometry.file=lever.dxf", "--json", case=case).json["designs"]
    assert design["values"] == {"geometry.file": str(case.with_suffix(".dxf"))}


def test_a_crashed_design_keeps_its_row_and_is_tried_again(sweep, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Job, "__call__", lambda *_: Failure("the worker crashed."))
        assert sweep("--vary", "load.force=100").code == 1
    [row] = read_csv("out/sweep.csv")
    assert (row["status"], row["reason"]) == ("failed", "the worker crashed.")
    assert sweep("--vary", "load.force=100").code == 0 and len(sweep.solved) == 1


def test_a_worker_without_gmsh_does_not_make_a_design_impossible(sweep, monkeypatch):
    def refuse():
        raise photofem.InputError("gmsh cannot start")

    with monkeypatch.context() as patch:
        patch.setattr(designs, "load_gmsh", refuse)
        assert "gmsh cannot start" in sweep("--vary", "load.force=100").err
    assert sweep("--vary", "load.force=100").code == 0 and len(sweep.solved) == 1


@pytest.mark.parametrize("stop", STOPS)
def test_an_interrupted_sweep_leaves_no_worker_and_resumes(stop, sweep, plate, tmp_path):
    arguments, record = ["--vary", "load.force=100:800:8"], tmp_path / "out" / "sweep.sqlite"
    # A shell's background job starts with Ctrl-C ignored.
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from photofem.cli.main import main; main()"
    )
    command = [sys.executable, "-c", script, "sweep", plate, *arguments, "--jobs", "1"]
    with subprocess.Popen(command, **PIPES) as process:
        eventually(lambda: finished(record) >= 1)
        assert (children := psutil.Process(process.pid).children())
        process.send_signal(stop)
        assert b"Traceback" not in process.communicate(timeout=20)[1]
    assert eventually(lambda: all(is_gone(child.pid) for child in children), 10)
    assert not Path("out/sweep.csv").exists()
    kept = finished(record)
    assert sweep(*arguments).code == 0 and len(sweep.solved) == 8 - kept
    peaks = np.array([float(row["notch.peak_stress"]) for row in read_csv("out/sweep.csv")])
    assert peaks == pytest.approx(peaks[0] * np.arange(1, 9))


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.sqlite", "sweep.png", "report.html"])
def test_somebody_elses_file_is_left_alone(sweep, name):
    Path("out").mkdir()
    Path("out", name).write_text(theirs := "design,name,status,reason\n1,mine,ok,\n")
    outcome = sweep("--vary", "load.force=100")
    assert outcome.code == 2 and "will not replace" in outcome.err and not sweep.solved
    assert Path("out", name).read_text() == theirs


def test_a_damaged_journal_is_reported(sweep):
    sweep("--vary", "geometry.notch_radius=30")
    Path("out/sweep.sqlite").write_bytes(b"damaged" + Path("out/sweep.sqlite").read_bytes())
    assert "delete the file to start afresh" in sweep("--vary", "load.force=100").err


def test_users_names_stay_text(cli, plate, monkeypatch):
    monkeypatch.setattr("photofem.api.sweep.Pool", InProcess)
    name = '=A1,"<b>паз $x$'
    plate.write_text(PLATE + f"probes = [{{ name = '{name}', peak_on = 'notch' }}]", "utf-8")
    outcome = cli("sweep", plate, "--vary", "title=@home,-x", "--vary", "load.force=-5,5")
    rows = read_csv("out/sweep.csv")
    assert outcome.code == 0 and [row["title"] for row in rows[::2]] == ["'@home", "'-x"]
    assert rows[0]["load.force"] == "-5.0" and float(rows[1][f"'{name}.peak_stress"]) > 0
    page = Path("out/report.html").read_text("utf-8")
    assert "&lt;b&gt;паз" in page and "<b>паз" not in page
    assert Path("out/sweep.png").read_bytes().startswith(b"\x89PNG")


@given(st.text(' \t\r\n;"=+-@a', max_size=6))
def test_no_cell_of_text_starts_a_formula(text):
    for cell in as_text(text).split(";"):
        assert not cell.lstrip(' \t\r\n"').startswith(tuple("=+-@"))


def test_a_grid_is_charted_as_families_of_curves():
    variables = (
        Variable("a", values=(1.0, 2.0)),
        Variable("b", "mm", values=(30.0, 10.0, 20.0, 40.0)),
        Variable("c", values=(100.0, 200.0, 300.0)),
    )
    plan = Plan(variables)
    sums = np.array([sum(design.values()) for design in plan])
    by_c, by_a = design_charts(plan, [Column("sum", "", sums, 0 * sums)])
    assert by_a.x_label == "b, mm" and "At c = 200." in by_a.caption and len(by_c.series) == 3
    assert by_a.series[1].label == "a = 2" and list(by_a.series[1].y) == [212, 222, 232, 242]
