"""Each command's function gives what the command gives, and writes nothing unless asked."""

import inspect
import io
import json
import pickle
import re
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer.main
from threadpoolctl import threadpool_info, threadpool_limits
from worker_helpers import InProcess, read_csv

import photofem
from photofem.cli.main import app

EXAMPLES = Path(__file__).parents[2] / "examples"
LAB = EXAMPLES / "experiment"
DISC, BROACH = LAB / "disc.toml", EXAMPLES / "keyway-broach.toml"
FUNCTIONS = {"new": "template", "compare": "compare_readings"}
CALLS = {
    "solve": ([DISC, "--set", "load.force=500"], [DISC], {"set": {"load.force": 500}}),
    "compare": ([DISC, LAB / "readings.csv"], [DISC, LAB / "readings.csv"], {}),
    "fringes": (
        [DISC, "--size", 80, "--region=-9,-9,9,5", "--wavelength", 600],
        [DISC],
        {"size": 80, "region": [(-9, -9), (9, 5)], "wavelength": 600},
    ),
    "calibrate": (
        [LAB / "calibration.csv", "--diameter", "5 cm", "--order", 2, "--offset"],
        [LAB / "calibration.csv"],
        {"diameter": 50, "order": 2, "offset": True},
    ),
    "inspect": (
        [EXAMPLES / "lever.dxf", "--units", "in"],
        [EXAMPLES / "lever.dxf"],
        {"units": "in"},
    ),
    "sweep": (
        [DISC, "--vary", "load.force=1:3:3"],
        [DISC, {"load.force": np.arange(1, 4)}],
        {},
    ),
    "optimize": (
        [DISC, "--vary", "load.force=1:3", "--maximize", "load.force"],
        [DISC, {"load.force": [1, 3]}],
        {"maximize": "load.force"},
    ),
    "validate": (["benchmarks"], ["benchmarks"], {}),
}


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch, tmp_path):
    monkeypatch.setattr("photofem.api.sweep.Pool", InProcess)
    monkeypatch.chdir(tmp_path)


def function_of(command):
    return getattr(photofem, FUNCTIONS.get(command, command))


@pytest.mark.parametrize(
    "command",
    [each for each in typer.main.get_command(app).commands.values() if each.name != "app"],
    ids=lambda c: c.name,
)
def test_every_option_is_a_keyword(command):
    options = {name for one in command.params for name in one.opts if name.startswith("--")}
    keywords = {name[2:].replace("-", "_").replace("slider", "sliders") for name in options}
    assert keywords - {"json"} <= inspect.signature(function_of(command.name)).parameters.keys()


@pytest.mark.parametrize("command", CALLS)
def test_a_function_answers_as_its_command_does_and_shows_and_saves_it(cli, capsys, command):
    words, arguments, keywords = CALLS[command]
    answer = function_of(command)(*arguments, **keywords)
    assert capsys.readouterr() == ("", "") and not list(Path().iterdir())
    assert json.loads(answer.to_json()) == cli(command, *words, "--json").json
    frame, page = answer.to_frame(), answer._repr_html_()
    assert len(frame) and isinstance(answer.to_numpy(), np.ndarray) and answer.is_good
    assert pickle.loads(pickle.dumps(answer)).to_json() == answer.to_json()
    assert re.search(r"\d", repr(answer)) and "object at" not in repr(answer)
    assert ("<img" in page or command == "validate") and ("<table" in page or command == "fringes")
    if command != "calibrate":
        assert cli(command, *words).code == 0
        saved = answer.save("mine/fringes.png" if command == "fringes" else "mine")
        written = {path.name for path in Path("out").iterdir()} - {"sweep.sqlite"}
        assert {path.name for path in saved} == written and all(map(Path.is_file, saved))


def public_callables():
    functions = [f for name in photofem.__all__ if inspect.isfunction(f := getattr(photofem, name))]
    case, result = photofem.Case, photofem.Result
    methods = [case.with_values, case.value_of, case.to_data, case.to_pyvista, result.stress_at]
    return [*functions, *methods, result.to_frame, result.to_numpy, result.to_pyvista, result.save]


@pytest.mark.parametrize("function", public_callables(), ids=lambda f: f.__qualname__)
def test_every_argument_is_documented_and_there_is_an_example(function):
    text = inspect.getdoc(function)
    section = text.partition("Args:\n")[2].partition("\n\n")[0]
    arguments = [name for name in inspect.signature(function).parameters if name != "self"]
    assert re.findall(r"^    (\w+):", section, re.M) == arguments and ">>> " in text


def test_a_result_is_not_solved_again(monkeypatch):
    result = photofem.solve(BROACH)
    solve, solved = type(result.case).solve, []
    monkeypatch.setattr(type(result.case), "solve", lambda case: solved.append(case) or solve(case))
    readings = pd.DataFrame({"value": [10.0]}, pd.Index(["fillet1.peak_stress"], name="quantity"))
    assert photofem.compare_readings(result, readings).result is result
    assert photofem.fringes(result, size=40).order.shape[1] == 40
    # Only the sensitivities to the load and the thickness take a solve.
    assert [case.to_data() == result.case.to_data() for case in solved] == [False, False]


def test_a_dataframe_reads_as_its_file_does():
    frame = pd.read_csv(LAB / "readings.csv")
    from_file, from_frame = (
        photofem.compare_readings(DISC, source).to_frame().drop(columns="source")
        for source in (LAB / "readings.csv", frame)
    )
    pd.testing.assert_frame_equal(from_file, from_frame)
    frame.loc[2, "fringe_order"] = np.nan
    with pytest.raises(
        photofem.InputError, match="DataFrame: row 3: fringe_order: the cell is empty"
    ):
        photofem.compare_readings(DISC, frame)


@pytest.mark.parametrize("dtype", ["float64", "float32", "Float64", "object"])
def test_a_dataframes_numbers_are_never_taken_for_thousands(dtype):
    frame = pd.DataFrame({"load (kN)": [1.125, 2.25], "order": [1.125, 2.25], "u": [0.1, None]})
    found = photofem.calibrate(frame.astype(dtype), diameter=8 / np.pi)
    assert found.fringe_value == pytest.approx(1000) and "1 of 2 readings" in found.warnings[0]


def test_a_sweeps_frame_is_its_csv_and_outlives_its_folder():
    vary = {"geometry.regrind": (0, "1 mm"), "geometry.fillet_radii.all": [3, 9]}
    with pytest.raises(photofem.InputError, match="only some of the values have a unit"):
        photofem.sweep(BROACH, {"load.force": [1, "1 kN"]})
    found = photofem.sweep(BROACH, vary, out="out")
    assert photofem.sweep(BROACH, vary, out="out").reused == len(found) == 4
    rows = read_csv("out/sweep.csv")
    Path("out/sweep.sqlite").unlink()
    frame = found.to_frame()
    assert [frame.index.name, *frame.columns] == list(rows[0])
    assert list(frame["status"]) == ["converged", "failed"] * 2
    peaks = [float(row["fillet1.peak_stress"] or "nan") for row in rows]
    np.testing.assert_array_equal(frame["fillet1.peak_stress"], peaks)


def test_a_misspelt_quantity_to_show_loses_no_design():
    found = photofem.sweep(DISC, {"load.force": [1]}, show="nope")
    assert "no quantity is named 'nope'" in found.warnings[0] and "1 converged" in repr(found)
    with pytest.raises(photofem.InputError, match="no quantity is named 'nope'"):
        photofem.sweep(DISC, {"load.force": [1]}, show="nope", out="out")
    assert len(read_csv("out/sweep.csv")) == 1


def test_print_spells_out_what_the_console_lacks():
    result = photofem.solve(DISC, set={"load.force": "20 kgf"})
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1251")) as narrow:
        print(result, photofem.fringes(result, size=40), flush=True)
    assert b"kgf/cm2" in narrow.buffer.getvalue() and b"sigma1 - sigma2" in narrow.buffer.getvalue()


def test_a_solve_runs_on_one_thread_and_gives_the_callers_back(monkeypatch):
    def threads():
        return {one["num_threads"] for one in threadpool_info() if one["user_api"] == "blas"}

    case, seen = photofem.template("disc"), []
    monkeypatch.setattr(type(case), "measure", lambda *_: seen.append(threads()) or {})
    with threadpool_limits(2):
        before = threads()
        photofem.solve(case)
        assert seen[0] == {1} and threads() == before


def test_with_samples_a_tuple_is_a_range_and_a_list_is_values():
    vary = {"load.force": (100, 200), "model.thickness": [2, 4]}
    frame = photofem.sweep(DISC, vary, samples=4).to_frame()
    assert sorted((frame["load.force"] - 100) // 25) == [0, 1, 2, 3]
    assert sorted(frame["model.thickness"]) == [2, 2, 4, 4]


def test_an_optimum_is_a_case():
    limit = "center.stress_difference<=4"
    found = photofem.optimize(
        DISC, {"load.force": (100, 900)}, maximize="load.force", subject_to=limit
    )
    assert found.design["load.force"] == pytest.approx(4 * np.pi * 50 * 5 / 8, rel=0.005)
    assert found.case.value_of("load.force") == found.objective.value
    assert list(found.to_frame().index) == ["load.force", "center.stress_difference <= 4"]


def test_a_photograph_gives_its_load():
    text = (EXAMPLES.parent / "docs/jobs/photographs.md").read_text(encoding="utf-8")
    found = re.findall(r"--point[ =](-?\d+),(-?\d+)=(\d+),(\d+)", text)
    points = np.array(found, float).reshape(-1, 2, 2)
    match = photofem.fringes(DISC, photo=LAB / "photo.jpg", point=points, fit="load")
    assert match.quality == "good" and match.fit.value == pytest.approx(830, rel=0.01)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: photofem.solve({"geometry": {}}), "a case is needed"),
        (lambda: photofem.load_case(None), "needs the path"),
        (lambda: photofem.solve(EXAMPLES / "broach.ipynb"), "this is JSON"),
        (lambda: photofem.solve(DISC, set={1: 2}), "1 is not a key"),
        (lambda: photofem.solve(DISC, out=3), "out = 3"),
        (lambda: photofem.template("brooch"), "Did you mean 'broach'"),
        (lambda: photofem.sweep(DISC, {}), "at least one key"),
        (lambda: photofem.sweep(DISC, [1, 2]), "keys with their values"),
        (lambda: photofem.sweep(DISC, {"load.forc": [1]}), "vary load.forc.*Did you mean"),
        (lambda: photofem.sweep(DISC, {"load.force": []}), "a value is missing"),
        (lambda: photofem.sweep(DISC, {"load.force": [1]}, jobs=0), "jobs = 0"),
        (lambda: photofem.sweep(DISC, {"load.force": [1]}, timeout=-1), "timeout = -1"),
        (lambda: photofem.optimize(DISC, {"load.force": (1, 2)}), "Choose from: load.force"),
        (lambda: photofem.optimize(DISC, {"load.force": 1}, minimize="x"), "needs the bounds"),
        (lambda: photofem.fringes(DISC, size=100.5), "size"),
        (lambda: photofem.fringes(DISC, region=(1, 2, 3)), "four numbers"),
        (lambda: photofem.fringes(DISC, fit="force"), "fit = 'force'"),
        (lambda: photofem.compare_readings(DISC, [1, 2]), "path of a table, or a pandas"),
        (lambda: photofem.validate(["rack", "keyway"]), "Did you mean 'keyway-broach'"),
        (lambda: photofem.view(DISC, field=["s1"]), "unknown field"),
        (lambda: photofem.sweep(DISC, {"load.force": [1]}, show=3, out="out"), "named '3'"),
        (lambda: photofem.view(DISC, inline=True), "no notebook"),
    ],
)
def test_a_bad_argument_is_an_input_error(call, words):
    with pytest.raises(photofem.InputError, match=words):
        call()
