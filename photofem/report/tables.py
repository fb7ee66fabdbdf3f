"""Checks and cases as tables of text, for the terminal and both kinds of report."""

import math
import platform
from collections.abc import Iterator, Sequence
from importlib.metadata import version

from photofem.cases.base import Case
from photofem.compare.checks import Check
from photofem.compare.joint.wording import suspect_table
from photofem.compare.study import Headline, Input, Study, tally
from photofem.core.plain_data.tables import Block, Heading, Table
from photofem.core.rounding import plus_minus
from photofem.core.version import NUMERICAL_LIBRARIES, __version__


def check_row(check: Check) -> tuple[str, ...]:
    """Return a check's cells: the band is what the difference is held against."""
    band = check.uncertainty * (2 if check.kind == "validation" else 1)
    relative = abs(check.reference) > band
    scale, sign = (100 / abs(check.reference), "%") if relative else (1, "")
    digits = ".1f" if band * scale >= 1 and relative else ".3f" if relative else ".2g"
    difference = f"{check.difference * scale:+z{digits}}{sign}"
    return (
        check.name,
        "-" if check.computed is None else plus_minus(check.computed, check.error),
        f"{check.reference:.6g}" if check.kind == "verification" else f"{check.reference:.4g}",
        check.unit,
        "-" if math.isnan(check.difference) else difference,
        f"±{band * scale:{digits}}{sign}",
        "fitted" if check.fitted else check.verdict,
    )


def _some(names: Sequence[str]) -> str:
    return "; ".join(names) if len(names) <= 4 else f"{names[0]}, and {len(names) - 1} more rows"


def check_table(title: str, checks: Sequence[Check]) -> Table:
    """Return a group of checks; the caption gives their sources and notes."""
    band = "±2u" if checks[0].kind == "validation" else "allowed"
    notes: dict[str, list[str]] = {}
    for check in checks:
        if check.note:
            notes.setdefault(check.note, []).append(check.name)
    remarks = [
        note if len(about) == len(checks) else f"({_some(about)}) {note}"
        for note, about in notes.items()
    ]
    sources = "; ".join(dict.fromkeys(check.source for check in checks))
    columns = ("check", "computed", "reference", "unit", "difference", band, "verdict")
    return Table(
        title, columns, tuple(map(check_row, checks)), " ".join([f"Source: {sources}.", *remarks])
    )


def answer_table(studies: Sequence[Study]) -> Table:
    """Return the table that opens every account of the studies, with a row for each."""
    rows = []
    for study in studies:
        row = study.headline or Headline(study.title, "", study.conclusions[0], tally(study.checks))
        fault = "A check failed or did not converge. " * (not study.is_sound)
        rows.append((row.paper, row.claim, fault + row.finding, row.certainty))
    columns = ("Paper", "Its claim", "What we find", "How sure that is")
    return Table("", columns, tuple(rows), is_prose=True)


def suspect_tables(study: Study) -> list[Table]:
    """Return, for each joint verdict with a difference, how far each input would have to be off."""
    return list(filter(None, map(suspect_table, study.joint)))


def study_summary(study: Study) -> Iterator[Block]:
    """Yield a study's conclusions, the tables of its chief groups, and a count of the rest."""
    yield Heading(study.title)
    yield from (f"- {line}" for line in study.conclusions)
    for title, checks in study.chief_groups.items():
        yield from ("", check_table(title, checks))
    if others := study.other_groups:
        yield from ("", *(f"{title}: {tally(checks)}" for title, checks in others.items()))


def input_table(inputs: Sequence[Input]) -> Table:
    """Return a study's inputs with their origins."""
    rows = tuple((item.name, item.value, item.origin, item.basis) for item in inputs)
    return Table("Inputs and assumptions", ("input", "value", "origin", "basis"), rows)


def case_table(case: Case) -> Table:
    """Return every key in force, and whether the case gave it."""
    rows = tuple((key, _show(value), origin) for key, value, origin in case.keys_in_force())
    caption = (
        "In mm, N, MPa and degrees. The material is linear, isotropic and elastic, and "
        "displacements are small."
    )
    return Table("Inputs and assumptions", ("key", "value", "origin"), rows, caption)


def _show(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_show(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_show, value[:50])) + (", …]" if len(value) > 50 else "]")
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def versions() -> str:
    """Return the versions of everything that touches a number."""
    libraries = (f"{name} {version(name)}" for name in NUMERICAL_LIBRARIES)
    return ", ".join([f"photofem {__version__}", f"Python {platform.python_version()}", *libraries])
