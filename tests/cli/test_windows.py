"""What only Windows does: files that another program holds, and wildcards that reach us whole."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from worker_helpers import PIPES

from photofem.cases.static import StaticCase

windows_only = pytest.mark.skipif(sys.platform != "win32", reason="others replace an open file")
SHARING = {"as Excel": 1, "with nobody": 0, "but for deleting": 3}


@contextmanager
def held(path, sharing):
    import _winapi

    access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
    handle = _winapi.CreateFile(str(path), access, sharing, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)


@windows_only
@pytest.mark.parametrize("sharing", SHARING)
@pytest.mark.parametrize(
    ("command", "name", "start"),
    [
        (["solve"], "report.html", "made by photofem"),
        (["fringes"], "fringes.png", "made by photofem"),
        (["sweep", "--vary", "load.force=1"], "sweep.csv", "design,load.force,status,reason\n"),
    ],
)
def test_an_output_that_is_open_is_named_before_any_solve(
    cli, monkeypatch, command, name, start, sharing
):
    monkeypatch.setattr(StaticCase, "solve", None)
    Path("case.toml").write_text(cli("new", "disc").out, encoding="utf-8")
    Path("out").mkdir()
    (path := Path("out", name)).write_text(start)
    with held(path, SHARING[sharing]):
        run = cli(command[0], "case.toml", *command[1:])
    assert run.code == 2 and f"{path}: this file is open in another program" in run.err
    assert list(Path("out").iterdir()) == [path] and path.read_text() == start


@windows_only
def test_readings_that_are_open_in_excel_are_read(cli):
    Path("disc.csv").write_text("load,fringe_order\n100,1\n200,2")
    with held("disc.csv", SHARING["as Excel"]):
        assert cli("calibrate", "disc.csv", "--diameter", 10).code == 0


def test_a_star_in_an_argument_is_not_taken_for_file_names(tmp_path):
    (tmp_path / "disc.toml").touch()
    command = [sys.executable, "-m", "photofem", "new", "dis*"]
    with subprocess.Popen(command, cwd=tmp_path, text=True, **PIPES) as process:
        assert "'dis*' is not a kind" in process.communicate()[1]
