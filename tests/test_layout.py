"""The rules of the tree that the import contracts in pyproject.toml cannot state."""

import ast
from collections import Counter

import pytest

import photofem
from photofem.fem.plane.system import System


@pytest.fixture
def modules(root):
    return [path for path in (root / "photofem").rglob("*.py") if not path.stem.startswith("__")]


def test_no_folder_has_much_more_than_a_dozen_modules(modules):
    assert not [folder for folder, n in Counter(path.parent for path in modules).items() if n > 14]


def test_no_two_classes_share_a_name(modules):
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in modules)
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert not [name for name, count in names.items() if count > 1 and not name.startswith("_")]


def test_the_folders_of_the_tests_mirror_the_package(root):
    tested = {path.parent.name for path in (root / "tests").glob("*/test_*.py")}
    packages = {path.parent.name for path in (root / "photofem").glob("*/__init__.py")}
    assert tested - {"compatibility", "docs"} == packages


def test_a_report_solves_nothing(monkeypatch):
    from photofem.cases.fringes import report_fringes
    from photofem.report.pages.solved import solve_report

    result = photofem.solve(photofem.template("disc"))
    fringes = report_fringes(result)
    monkeypatch.setattr(System, "__init__", None)
    assert "Fringes" in solve_report(result, fringes, "Disc")


def test_what_the_benchmarks_and_scripts_import_exists(root):
    paths = [
        p for folder in ("benchmarks", "scripts", "examples") for p in (root / folder).glob("*.py")
    ]
    nodes = (n for path in paths for n in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    ours = [n for n in nodes if isinstance(n, ast.ImportFrom) and n.module.startswith("photofem")]
    assert len(ours) > 20
    for node in ours:
        exec(ast.unparse(node), {})
