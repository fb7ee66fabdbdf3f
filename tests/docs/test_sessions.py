"""The manual's commands run, and print what its pages show.

A `console` block is a session. A `toml` block that opens with `# NAME.toml` is saved as that file.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from worker_helpers import InProcess

DOCS = Path(__file__).resolve().parents[2] / "docs"
STRICTER = ("check-your-experiment", "polariscope")  # in test_experiment_pages.py
PAGES = [
    page
    for page in sorted(DOCS.rglob("*.md"))
    if "$ photofem" in page.read_text(encoding="utf-8") and page.stem not in STRICTER
]
NUMBER = r"-?\d+(?:\.\d+)?"
READING = re.compile(rf"({NUMBER})(?: ± ({NUMBER}))?")
ROW = re.compile(rf"^([a-z][\w.]+ {NUMBER}) ({NUMBER})\b(?=.* (?:converged|exact)$)")
NAME_OR_READING = re.compile(rf"[A-Za-z_]\w*|{READING.pattern}")
PLACE = re.compile(r"near \(.*?\)")  # a symmetric part has its peak on either side


def parsed(line):
    """Return a line's words, and each of its numbers with its error bar."""
    line = ROW.sub(r"\1 ± \2", PLACE.sub("near", " ".join(line.split())))
    readings = [found.groups() for found in NAME_OR_READING.finditer(line) if found[1]]
    return NAME_OR_READING.sub(lambda found: "#" if found[1] else found[0], line), readings


def agrees(shown, printed):
    """Bars and last digits depend on the mesh, and so on the version of gmsh."""
    (words, stated), (other_words, found) = parsed(shown), parsed(printed)
    if words != other_words:
        return False
    for (value, bar), (other, other_bar) in zip(stated, found, strict=True):
        digit = 10.0 ** -len(value.partition(".")[2]) if "." in value else 0
        allowed = float(bar) + float(other_bar or 0) if bar else 0.002 * abs(float(value))
        if abs(float(value) - float(other)) > 1.01 * max(allowed, digit):
            return False
    return True


def test_a_stale_line_is_noticed():
    shown = "root.peak_stress   10.16  0.01  MPa  converged"
    assert agrees(shown, "root.peak_stress  10.175  0.008  MPa  converged")
    assert not agrees(shown, "root.peak_stress  10.19  0.008  MPa  converged")
    assert not agrees(shown, "root.peak_stress  10.16  0.01  MPa  unconverged")
    assert not agrees("It is 225.6 ± 0.1 MPa at spot 1.", "It is 225.6 ± 0.1 MPa at spot 2.")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_commands_print_what_is_shown(cli, root, page, monkeypatch):
    monkeypatch.setattr("photofem.api.sweep.Pool", InProcess)
    shutil.copytree(root / "examples", "examples")
    text = page.read_text(encoding="utf-8").replace("\\\n", " ")
    for name, case in re.findall(r"```toml\n# (\S+\.toml)\n(.*?)```", text, re.S):
        Path(name).write_text(case, encoding="utf-8")
    sessions = re.findall(r"^\$ photofem (.*?)(?: > (\S+))?\n((?:[^$`].*\n)*)", text, re.M)
    assert len(sessions) == text.count("$ photofem") > 0
    for command, saved_as, shown in sessions:
        run = cli(*shlex.split(command))
        assert run.code == 0
        if saved_as:
            Path(saved_as).write_text(run.out, encoding="utf-8")
        for line in shown.splitlines():
            assert line == "..." or any(agrees(line, each) for each in run.out.splitlines()), (
                f"photofem {command} no longer prints:\n{line}\nIt prints:\n{run.out}"
            )
