"""`solve`, `new` and `validate` as a user runs them."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

import pytest

import photofem
from photofem.cli import terminal
from photofem.compare.checks import validate, verify
from photofem.compare.study import Study
from photofem.kinds import registry
from photofem.report.figures.stress_map import draw_stress
from photofem.report.tables import check_table

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))
BROACH = Path(__file__).parents[2] / "examples/keyway-broach.toml"


@pytest.mark.parametrize("kind", registry.names())
def test_every_template_solves_and_reports_as_it_stands(cli, kind):
    Path("case.toml").write_text(cli("new", kind).out, encoding="utf-8")
    run = cli("solve", "case.toml", "--json", "--out", "there")
    assert run.code == 0, run.err
    assert run.json == json.loads(Path("there/result.json").read_text())
    assert run.json["format"] == 1 and run.json["quantities"]
    for quantity in run.json["quantities"].values():
        assert quantity["status"] in ("converged", "exact") and quantity["error"] >= 0
    assert photofem.build_case(run.json["case"]).to_data() == run.json["case"]
    page = Path("there/report.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") >= 2
    assert not re.search(r'(src|href)="(?!data:|#)', page)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_solves(path):
    assert photofem.solve(photofem.load_case(path)).is_good


def test_json_alone_writes_nothing_and_set_takes_units(cli):
    run = cli(
        "solve",
        BROACH,
        "--json",
        "--set",
        "geometry.regrind=0.375 cm",
        "--set",
        "load.angle=[19,24,27]",
    )
    assert run.json["quantities"]["fillet1.peak_stress"]["value"] == pytest.approx(
        20.2347, rel=0.002
    )
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "absent.toml"], "absent.toml: no such file"),
        (["solve", "."], "folder"),
        (["solve", BROACH, "--set", "geometry.depth"], "KEY=VALUE"),
        (["solve", BROACH, "--set", "geometry.depth=nan"], "keyway-broach.toml: geometry.depth"),
        (["solve", BROACH, "--out", BROACH], "not a folder"),
        (["new"], "Choose from: beam, broach"),
        (["new", "brooch"], "Did you mean 'broach'"),
        (["validate", "keyway"], "Did you mean 'keyway-broach'"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, arguments, words):
    run = cli(*arguments)
    assert (run.code, run.out) == (2, "")
    assert words in run.err
    assert not list(Path().iterdir())


def test_a_singular_peak_exits_1_with_advice(cli):
    Path("case.toml").write_text(cli("new", "outline").out)
    run = cli("solve", "case.toml", "--json", "--set", "probes.1.peak_on=top")
    assert run.code == 1
    assert run.json["quantities"]["root.peak_stress"]["value"] is None
    assert "grows without limit" in run.err


def test_a_warning_that_is_part_of_the_answer_is_printed_once(cli, monkeypatch):
    result = photofem.solve(BROACH)
    result = replace(result, warnings=("it is cracked.", "it is red."), caveats=("it is cracked.",))
    monkeypatch.setattr("photofem.api.arguments.OpenedCase.solved", lambda _: result)
    monkeypatch.setattr("photofem.api.answers.base.Answer.save", lambda *_: [])
    run = cli("solve", BROACH)
    assert "It is cracked." in run.out and run.err == "Warning: it is red.\n"
    assert (
        repr(result).count("is cracked") == cli("solve", BROACH, "--json").err.count("crack") == 1
    )


def test_a_run_replaces_its_own_files_and_no_others(cli):
    Path("case.toml").write_text(cli("new", "disc").out)
    assert cli("solve", "case.toml").code == cli("solve", "case.toml").code == 0
    Path("out/report.html").write_text("my own notes")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    run = cli("solve", "case.toml", "--set", "load.force=1")
    assert run.code == 2 and "did not write" in run.err
    assert before == {path: path.read_bytes() for path in Path("out").iterdir()}


def test_names_stay_text(cli):
    name = r"<script>[/red]$\frac{$ {{7*7}}"
    text = cli("new", "outline").out.replace('"root"', f"'{name}'").replace('"fillet"', f"'{name}'")
    Path("case.toml").write_text(f"title = '{name}'\n{text}")
    run = cli("solve", "case.toml")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert f"{name}.peak_stress" in run.out
    assert "<script>" not in page and "&lt;script&gt;" in page and "{{7*7}}" in page


def test_a_console_that_is_not_utf8_gets_readable_text(tmp_path):
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    command = [sys.executable, "-m", "photofem", "solve", BROACH, "--out", tmp_path / "мой отчёт"]
    run = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert b"10.16 +/- 0.01 MPa" in run.stdout


def test_a_reader_that_leaves_does_not_lose_the_files(cli):
    Path("case.toml").write_text(cli("new", "disc").out)
    read, write = os.pipe()
    os.close(read)
    with os.fdopen(write, "w") as pipe, redirect_stdout(pipe):
        assert cli("solve", "case.toml").code == 0
    assert Path("out/report.html").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a device that is always full")
def test_output_to_a_full_disk_is_a_message(cli):
    with Path("/dev/full").open("w") as full, redirect_stdout(full):
        run = cli("new", "disc")
    assert run.code == 2 and "cannot be written" in run.err


def test_an_interrupt_inside_a_destructor_still_stops_the_run(cli, monkeypatch):
    class Struck:
        def __del__(self):
            raise KeyboardInterrupt

    def slow(kind):
        Struck()
        for _ in range(1000):
            time.sleep(0.01)

    monkeypatch.setattr("photofem.cli.commands.new.template_text", slow)
    # A shell's background job starts with Ctrl-C ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert cli("new", "disc").code == 130
    finally:
        signal.signal(signal.SIGINT, handler)


def test_help_imports_no_heavy_library():
    code = "import sys, photofem.cli.main; print({'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.xdist_group("keyway-broach")
def test_validate_reports_conclusions_first(cli, study, monkeypatch):
    monkeypatch.setattr("photofem.api.validate.run_study", study)
    run = cli("validate", "keyway-broach")
    page = Path("out/report.html").read_text(encoding="utf-8")
    found = study("keyway-broach")
    assert run.code == 0 and run.out.startswith("Paper") and len(run.out.splitlines()) < 15
    assert "confirmed" not in page and found.checks[0].name not in run.out
    (joint,) = json.loads(Path("out/results.json").read_text())["joint"]
    assert (joint["study"], joint["group"]) == ("keyway-broach", "Fillet peaks")
    order = [
        "What we find",
        "Measured against computed",
        "Model: new",
        "Stress: new",
        "Fringes: new",
        "Fillet peaks (",
        "Convergence",
        "Inputs and assumptions",
        "Versions",
    ]
    assert sorted(order, key=page.index) == order
    row = json.loads(Path("out/results.json").read_text())["checks"][0]
    assert {
        "study",
        "name",
        "kind",
        "computed",
        "reference",
        "uncertainty",
        "unit",
        "source",
        "verdict",
    } <= row.keys()


def test_validate_runs_studies_side_by_side_and_keeps_their_order(cli):
    run = cli("validate", "keyway-broach", "benchmarks", "--json")
    assert (run.code, list(run.json["studies"])) == (0, ["keyway-broach", "benchmarks"])


def test_a_failed_verification_exits_1(cli, monkeypatch):
    wrong = verify("Kt", photofem.Quantity.exact(3.1, ""), 3, "Kirsch")
    study = Study("benchmarks", "Title", "Source", ("Wrong.",), (wrong,))
    monkeypatch.setattr("photofem.api.validate.run_study", lambda name: study)
    run = cli("validate", "benchmarks", "--json")
    assert (run.code, run.json["checks"][0]["verdict"]) == (1, "fails")


def test_validate_stops_at_its_table_but_shows_what_failed(cli, monkeypatch):
    def studies(names, draw):
        for name, value in zip(names, (3, 4), strict=True):
            check = verify("Kt", photofem.Quantity.exact(value, ""), 3, "Kirsch")
            yield name, (Study(name, "Title", "Source", (f"Kt is {value}.", "More."), (check,)), "")

    monkeypatch.setattr("photofem.api.validate._run_all", studies)
    run = cli("validate", "rack", "wedge")
    assert run.code == 1 and "Kt is 3." in run.out and "More." not in run.out
    assert "A check failed or did not converge. Kt is 4." in run.out
    assert ["Kt", "4", "3", "+33.333%", "±0.200%", "fails"] in map(str.split, run.out.splitlines())
    assert cli("validate", "rack", "wedge", "--details").out.count("- More.") == 2


def test_the_stress_map_marks_the_highest_of_crowded_peaks():
    keys = {"geometry.fillet_radii": [4] * 9 + [0.5], "geometry.lead": 900, "load.angle": 24}
    result = photofem.load_case(BROACH, keys | {"model.tolerance": 0.05}).solve()
    names = [text.get_text().split()[0] for axes in draw_stress(result).axes for text in axes.texts]
    highest = max(range(1, 11), key=lambda tooth: result[f"fillet{tooth}.peak_stress"].value)
    assert names[0] == f"fillet{highest}" != "fillet1" and len(names) <= 3


def test_a_narrow_terminal_breaks_no_word_or_number(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "70")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    name, sentence = "reground, r = 3: peak stress", "a difference of -16.3% " * 9
    check = validate(name, photofem.Quantity(18.5, 0.0043, "MPa", "converged"), 21.65, "Paper")
    terminal.say(f"- {sentence}")
    terminal.print_table(check_table("", [check]))
    shown = capsys.readouterr().out
    assert " ".join(shown.split()).startswith(f"- {sentence}")
    assert name in shown and "18.5000 ± 0.0043" in shown
    assert max(map(len, re.sub(r"\x1b\[[\d;]*m", "", shown).splitlines())) <= 70


@pytest.mark.parametrize("command", ["solve", "new", "view", "fringes", "compare", "sweep"])
def test_a_command_with_no_argument_says_what_is_missing(cli, command):
    run = cli(command)
    assert run.code == 2 and "Missing argument" in run.err
