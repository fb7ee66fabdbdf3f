"""What release 0.1.0 (format 1) stored still opens, and programs written against it still run.

`release_0_1/` holds that release's own output. Never write it again with a later one.
"""

import csv
import json
import lzma
import runpy
import shutil
from pathlib import Path

import pytest

import photofem
from photofem.report.exports.vtu import read_vtu

KEPT = Path(__file__).parent / "release_0_1"
NAMES = sorted(path.stem for path in (KEPT / "cases").iterdir())


def stored(name):
    return json.loads((KEPT / "results" / f"{name}.json").read_text(encoding="utf-8"))


def overlap(old, new):
    """Two bars on one number overlap, whichever mesh each came from."""
    slack = old["error"] + new["error"] + 1e-9 * abs(old["value"])
    return abs(new["value"] - old["value"]) <= slack and new["unit"] == old["unit"]


@pytest.mark.parametrize("name", NAMES)
def test_a_case_file_gives_every_field_and_number_that_it_gave(cli, name):
    run, old = cli("solve", KEPT / "cases" / f"{name}.toml", "--json"), stored(name)
    assert run.code == 0 and old.keys() <= run.json.keys()
    for quantity, was in old["quantities"].items():
        now = run.json["quantities"][quantity]
        assert was.keys() <= now.keys() and overlap(was, now), quantity
    for probe, profile in old["profiles"].items():
        assert profile.keys() <= run.json["profiles"][probe].keys()


@pytest.mark.parametrize("name", NAMES)
def test_the_case_of_a_stored_result_builds_whole(name):
    case = photofem.build_case(stored(name)["case"])
    assert case.to_data() == photofem.load_case(KEPT / "cases" / f"{name}.toml").to_data()


def test_a_sample_that_was_stored_by_its_windows_path_is_found():
    case = stored("dxf")["case"]
    case["geometry"]["file"] = (
        r"C:\Python311\Lib\site-packages\photofem\cases\kinds\samples\bracket.dxf"
    )
    assert photofem.build_case(case).to_data()["geometry"]["file"] == "sample:bracket.dxf"


def test_a_stored_field_opens_whole(cli):
    Path("field.vtu").write_bytes(lzma.decompress((KEPT / "field.vtu.xz").read_bytes()))
    field, old = read_vtu(Path("field.vtu")), stored("block")["quantities"]
    assert field.title == "Sheared block" and len(field.singular) == 2
    assert {name: q.value for name, q in field.quantities.items()} == {
        name: q["value"] for name, q in old.items()
    }
    assert field.areas.sum() == pytest.approx(200) and field.fringe_order.min() > 0
    assert cli("view", "field.vtu", "--screenshot", "f.png", "--field", "fringes").code == 0


def test_a_stored_sweep_can_be_run_again_and_extended(cli):
    def rows():
        with Path("out/sweep.csv").open(encoding="utf-8-sig", newline="") as stream:
            return list(csv.DictReader(stream))

    def peak(row):
        name = "notch.peak_stress"
        return {"value": float(row[name]), "error": float(row[f"{name}.error"]), "unit": "MPa"}

    shutil.copytree(KEPT / "sweep", "out")
    old, vary = rows(), "geometry.notch_radius=4,6,250,5"
    assert cli("sweep", KEPT / "cases/notched-bar.toml", "--vary", vary, "--jobs", 1).code == 0
    new = rows()
    assert old[0].keys() <= new[0].keys()
    assert [row["status"] for row in new] == [*(row["status"] for row in old), "converged"]
    assert overlap(peak(old[0]), peak(new[0])) and overlap(peak(old[1]), peak(new[1]))


def test_a_program_on_the_public_names_runs():
    assert runpy.run_path(str(KEPT / "program.py"))["order"].status == "converged"


def test_a_part_written_after_the_manual_solves():
    step = runpy.run_path(str(KEPT / "step.py"))["CASE"]
    case = step.from_data({"geometry": {"kind": "step", "radius": 3}, "load": {"force": 100}})
    assert 15 < photofem.solve(case)["fillet.peak_stress"].value < 30
