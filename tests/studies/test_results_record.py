"""results/ says what the studies find today. After a change that moves it, run `make results`."""

import json
import re
import sys

import pytest

from photofem.report.pages.markdown import answer_markdown, study_markdown
from photofem.studies import NAMES

NUMBER = re.compile(r"(?<![\w.])[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
every_study = pytest.mark.parametrize(
    "name", [pytest.param(n, marks=pytest.mark.xdist_group(n)) for n in NAMES]
)


@every_study
def test_every_row_is_sound_and_as_recorded(root, study, name):
    record = json.loads((root / "results/results.json").read_text(encoding="utf-8"))
    rows = [row for row in record["checks"] if row["study"] == name]
    assert [row["name"] for row in rows] == [check.name for check in study(name).checks]
    for row, check in zip(rows, study(name).checks, strict=True):
        assert check.is_sound, check
        # Another platform may mesh a little differently; the two bounds must still overlap.
        slack = check.error + row["error"] + 1e-6 * abs(check.reference) + 1e-3 * check.uncertainty
        assert abs(check.computed - row["computed"]) <= slack, check
        assert check.reference == pytest.approx(row["reference"], rel=0.002, abs=slack), check
        assert check.uncertainty == pytest.approx(row["uncertainty"], rel=0.05, abs=slack), check
        limit = check.uncertainty * (2 if check.kind == "validation" else 1)
        assert check.verdict == row["verdict"] or abs(abs(check.difference) - limit) < slack, check


def _without_bounds(text):
    """Bars and bands move with the platform's mesh; the rows' own test holds them.

    The record is written on Linux. Elsewhere gmsh meshes differently, which also moves the
    differences that are smaller than a bar.
    """
    if sys.platform != "linux":
        text = re.sub(r"(?<=\| )[-+][\d.e+-]+%?(?= \| ±)", "", text)
    return re.sub(r"( ± |(?<=\| )±)[\d.e+-]+", "", text)


@every_study
def test_the_markdown_has_todays_numbers(root, study, name):
    whole = (root / "results/README.md").read_text(encoding="utf-8")
    fresh = study_markdown(study(name))
    stored = whole[whole.index(fresh.partition("\n")[0]) :]
    stored = re.split(r"\n\n(?:## |Versions: )", stored)[0]
    row = answer_markdown([study(name)]).splitlines()[-1]
    stored += whole[whole.index(row.partition(" | ")[0]) :].partition("\n")[0]
    fresh += row
    stored, fresh = _without_bounds(stored), _without_bounds(fresh)
    assert NUMBER.sub("#", stored) == NUMBER.sub("#", fresh)
    for old, new in zip(NUMBER.findall(stored), NUMBER.findall(fresh), strict=True):
        digits = min(len(number.partition(".")[2]) for number in (old, new))
        last = 0 if not digits else 1.01 * 10**-digits
        assert float(new) == pytest.approx(float(old), rel=0.005, abs=max(last, 1e-6))
