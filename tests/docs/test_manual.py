"""The manual's links lead somewhere, its Python runs, and the README's figures are today's."""

import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "results/README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def python_in(page):
    names = {"__name__": __name__}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text(page), re.S)), names)
    return names


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    for page in (ROOT / "docs").rglob("*.md"):
        assert f"]({page.relative_to(ROOT).as_posix()})" in text("README.md"), page


def test_the_python_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert python_in("README.md")["peak"].value == pytest.approx(10.1605, rel=0.002)
    found = python_in("docs/jobs/python.md")
    assert found["life"].loc[1, "fillet1.peak_stress"] == pytest.approx(found["peak"].value)
    assert found["table"].loc["fillet1.peak_stress", "error"] == found["peak"].error
    assert (found["stresses"] > 0).all() and found["orders"].shape[1] == 400


def test_the_readme_and_the_record_open_with_the_recorded_table():
    readme, record = (
        re.search(r"^\| Paper \|.*(\n\|.*)+", text(page), re.M)[0]
        for page in ("README.md", "results/README.md")
    )
    assert readme.replace("(results/README.md#", "(#") == record
    studies = json.loads(text("results/results.json"))["studies"].values()
    for row, study in zip(record.splitlines()[2:], studies, strict=True):
        assert all(cell in row.replace("\\", "") for cell in study["headline"].values())
