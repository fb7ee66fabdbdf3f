"""Files that a case names: typed as on Windows, and stored so that the case builds elsewhere."""

import json
import shutil
from pathlib import Path

import pytest

import photofem
from photofem.cases.keys import parse_value


@pytest.fixture
def lever(root, tmp_path):
    (folder := tmp_path / "work" / "parts").mkdir(parents=True)
    shutil.copy(root / "examples/lever.dxf", folder)
    text = (root / "examples/lever.toml").read_text().replace("lever.dxf", "parts/lever.dxf")
    (path := folder.parent / "lever.toml").write_text(text)
    return path


@pytest.mark.parametrize(
    "line",
    [
        r'file = "C:\Users\me\part.dxf"',
        r'file = "C:\parts\lever.dxf"  # mine',
        r'file = "C:\temp\new.dxf"',  # valid TOML, with a tab and a newline in it
        r'file = "drawings\bracket.dxf"',
        r'file = "\\server\share\part.dxf"',
        r"file = C:\Users\me\part.dxf",
    ],
)
@pytest.mark.parametrize("ending", ["", "\n", "\r\n[material]\r\nname = 'steel'"])
def test_backslashes_between_double_quotes_get_the_right_advice(tmp_path, line, ending):
    (path := tmp_path / "case.toml").write_bytes(
        f"[geometry]\nkind = 'dxf'\n{line}{ending}".encode()
    )
    with pytest.raises(photofem.InputError, match=r"single quotes.*forward slashes") as refusal:
        photofem.load_case(path)
    assert "decimal comma" not in str(refusal.value)


def test_another_fault_beside_a_good_path_keeps_its_own_advice(tmp_path):
    (path := tmp_path / "case.toml").write_text("file = 'C:\\a.dxf'\nforce = 12,2 # see C:\\notes")
    with pytest.raises(photofem.InputError, match="decimal comma"):
        photofem.load_case(path)


def test_the_advice_works(lever):
    drawing = lever.parent / "parts" / "lever.dxf"
    for spelling in (f"'{drawing}'", f'"{drawing.as_posix()}"'):
        (other := lever.with_name("other.toml")).write_text(
            lever.read_text().replace('"parts/lever.dxf"', spelling), encoding="utf-8"
        )
        assert photofem.load_case(other).value_of("geometry.file") == drawing


@pytest.mark.parametrize("text", [r"C:\temp\a.dxf", r'"C:\temp\a.dxf"', r"'C:\temp\a.dxf'"])
def test_a_path_on_the_command_line_has_no_escapes(text):
    assert parse_value(text) == r"C:\temp\a.dxf"


@pytest.mark.parametrize(("kind", "name"), [("dxf", "bracket.dxf"), ("mesh", "plate.msh")])
def test_a_sample_is_stored_by_its_name(kind, name):
    case = photofem.template(kind).with_values({"model.tolerance": 0.01})
    for data in (case.to_data(), case.to_stored()):
        assert data["geometry"]["file"] == f"sample:{name}" and "folder" not in data
        assert photofem.build_case(data) == case


def test_the_users_file_is_stored_as_written_and_is_found_here_and_elsewhere(
    lever, tmp_path, monkeypatch
):
    case = photofem.load_case(lever).with_values({"model.tolerance": 0.05})
    stored = json.loads(photofem.solve(case).to_json())["case"]
    assert stored["geometry"]["file"] == "parts/lever.dxf"
    (decoy := tmp_path / "decoy" / "parts").mkdir(parents=True)
    (decoy / "lever.dxf").write_text("another drawing")
    monkeypatch.chdir(decoy.parent)
    assert photofem.build_case(stored) == photofem.build_case(stored, tmp_path) == case
    assert photofem.build_case(case.to_data()) == case
    moved = Path(shutil.move(lever.parent, tmp_path / "moved"))
    assert photofem.build_case(stored, moved).value_of("geometry.file") == moved / "parts/lever.dxf"
    with pytest.raises(photofem.InputError, match=r"no such file in .* the folder that has it now"):
        photofem.build_case(stored)
