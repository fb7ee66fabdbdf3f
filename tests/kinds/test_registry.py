"""The kind of docs/jobs/your-own-kind.md: from a user's package, and from a user's script."""

import importlib
import json
import re
import subprocess
import sys
import tomllib

import pytest
from worker_helpers import PIPES

import photofem
from photofem.kinds import registry, toolkit

TEMPLATE = 'geometry = { kind = "step", radius = 3 }\nload.force = "0.1 kN"\n'


@pytest.fixture
def manual(root):
    text = (root / "docs/jobs/your-own-kind.md").read_text(encoding="utf-8")
    return re.findall(r"```(?:python|toml)\n(.*?)```", text, re.S)


@pytest.fixture
def installed(manual, tmp_path, monkeypatch):
    """A package as pip would leave it, in a folder that child processes import from."""
    site = tmp_path / "site"
    (package := site / "my_parts").mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "step.py").write_text(manual[0])
    (package / "step.toml").write_text(TEMPLATE)
    (info := site / "my_parts-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-parts\nVersion: 1.0\n")
    point = manual[2].splitlines()[1].replace('"', "")
    (info / "entry_points.txt").write_text(f"[photofem.kinds]\n{point}\nbroken = my_parts.none:X\n")
    monkeypatch.setenv("PYTHONPATH", str(site))
    return package


def run(*arguments, cwd):
    with subprocess.Popen([sys.executable, *arguments], cwd=cwd, text=True, **PIPES) as process:
        return (*process.communicate(timeout=300), process.returncode)


def test_an_installed_kind_works_on_the_command_line(installed, tmp_path):
    def photofem_(*arguments):
        return run("-m", "photofem", *arguments, cwd=tmp_path)

    def sweep():
        options = ("--vary", "geometry.radius=3,12", "--json", "--out", "out", "--jobs", "1")
        return json.loads(photofem_("sweep", "step.toml", *options)[0])

    assert photofem_("new", "step")[0] == TEMPLATE
    (tmp_path / "step.toml").write_text(TEMPLATE)
    good, impossible = sweep()["designs"]
    assert 15 < good["quantities"]["fillet.peak_stress"]["value"] < 30
    assert "larger than the step" in impossible["reason"] and sweep()["reused"] == 2
    with (installed / "step.py").open("a") as stream:
        stream.write("# changed")
    assert sweep()["reused"] == 0
    _, message, code = photofem_("new", "broken")
    assert code == 2 and "cannot be loaded from my_parts.none:X" in message


def test_a_scripts_kind_is_swept_and_never_taken_from_an_earlier_run(manual, tmp_path):
    sweep = """
for _ in range(2):
    found = photofem.sweep(case, {"load.force": [200]}, jobs=1, out="out")
    print(found.reused, round(found.to_frame()["fillet.peak_stress"].item() / peak.value, 6))
"""
    (tmp_path / "script.py").write_text(manual[0] + manual[1] + sweep)
    assert run("script.py", cwd=tmp_path) == ("0 2.0\n0 2.0\n", "", 0)


def test_a_reloaded_kind_is_solved_again(installed, monkeypatch, tmp_path):
    def peak():
        case = module.StepCase.from_data(tomllib.loads(TEMPLATE))
        found = photofem.sweep(case, {"geometry.radius": [3]}, jobs=1, out=tmp_path / "out")
        return found.to_frame()["fillet.peak_stress"].item()

    monkeypatch.setattr(sys, "path", [str(installed.parent), *sys.path])
    module, source = importlib.import_module("my_parts.step"), installed / "step.py"
    before = peak()
    source.write_text(source.read_text().replace("(self.load.force,", "(2 * self.load.force,"))
    importlib.reload(module)
    assert peak() == pytest.approx(2 * before)


@pytest.mark.parametrize(
    ("right", "slip", "words"),
    [
        ('EdgeLoad("end"', 'EdgeLoad("emd"', "no edge is named 'emd'. Did you mean 'end'"),
        ('"y", "base"', '"y", "bass"', "no edge is named 'bass'"),
        ('field, "fillet"', 'field, "filet"', "no edge is named 'filet'"),
        ('"base", "y"', '"base", "Y"', "fix = 'Y'. Did you mean 'y'"),
        ("(self.load.force, 0)", "self.load.force", r"is \(x, y\), not 100"),
    ],
)
def test_an_authors_slip_is_named(manual, right, slip, words):
    with pytest.raises(photofem.InputError, match=words):
        exec(manual[0].replace(right, slip) + manual[1], {"__name__": "notebook"})


def test_what_is_no_kind_is_refused():
    class Unfinished(toolkit.StaticCase):
        pass

    class Nameless(toolkit.StaticCase):
        def build_problem(self):
            pass

    refusals = {
        dict: "subclass of StaticCase",
        Unfinished: "needs a method: build_problem",
        Nameless: "does not name its kind",
        registry.case_type("disc"): "photofem's own",
    }
    for case_type, words in refusals.items():
        with pytest.raises(photofem.InputError, match=words):
            photofem.register_kind(case_type)
    assert registry.names() == sorted(registry.BUILT_IN)


@pytest.mark.parametrize("kind", ["beam", "gear", "hook", "lug", "ring"])
def test_a_users_kind_keeps_a_name_that_was_free_in_release_0_1(manual, monkeypatch, kind):
    monkeypatch.setattr(registry, "_registered", {})
    names = {"__name__": "notebook"}
    exec(manual[0].replace('"step"', f'"{kind}"'), names)
    photofem.register_kind(names["StepCase"], TEMPLATE.replace("step", kind))
    assert type(photofem.template(kind)) is names["StepCase"]


def test_every_template_belongs_to_a_built_in_kind(root):
    found = sorted(path.stem for path in root.glob("photofem/kinds/*/*.toml"))
    assert found == registry.template_names()
