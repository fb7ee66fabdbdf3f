"""Results and checks as tables of text, for the terminal and both kinds of report."""

import math
import platform
from collections.abc import Sequence
from importlib.metadata import version

from photofem.cases.base import Result
from photofem.cases.keys import flatten
from photofem.compare.checks import Check
from photofem.compare.study import Input
from photofem.core.plain_data.tables import Table
from photofem.core.rounding import plus_minus, rounded
from photofem.core.units import KGF_CM2
from photofem.core.version import __version__


def quantity_table(result: Result) -> Table:
    """Return every quantity with its error, and stresses in kgf/cm² too."""
    rows = []
    for name, q in result.items():
        is_stress = q.unit == "MPa" and q.value is not None
        older = rounded(q.number / KGF_CM2, q.bound / KGF_CM2)[0] if is_stress else ""
        rows.append((name, *rounded(q.value, q.error), q.unit, older, q.status))
    return Table(
        "Quantities", ("quantity", "value", "± error", "unit", "kgf/cm²", "status"), tuple(rows)
    )


def advice(result: Result) -> list[str]:
    """Return the warnings, then each distinct note once, with the quantities it is about."""
    names: dict[tuple[str, str], list[str]] = {}
    for name, quantity in result.items():
        if quantity.note:
            names.setdefault((quantity.status, quantity.note), []).append(name)
    notes = [
        f"{', '.join(about[:3])}{' and others' if len(about) > 3 else ''}: {status}: {note}"
        for (status, note), about in names.items()
    ]
    return [*result.warnings, *notes]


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
        check.verdict,
    )


def check_table(title: str, checks: Sequence[Check]) -> Table:
    """Return a group of checks; the caption gives their sources and notes."""
    band = "±2u" if checks[0].kind == "validation" else "allowed"
    notes: dict[str, list[str]] = {}
    for check in checks:
        if check.note:
            notes.setdefault(check.note, []).append(check.name)
    remarks = [
        note if len(about) == len(checks) else f"({'; '.join(about)}) {note}"
        for note, about in notes.items()
    ]
    sources = "; ".join(dict.fromkeys(check.source for check in checks))
    columns = ("check", "computed", "reference", "unit", "difference", band, "verdict")
    return Table(
        title, columns, tuple(map(check_row, checks)), " ".join([f"Source: {sources}.", *remarks])
    )


def input_table(inputs: Sequence[Input]) -> Table:
    """Return a study's inputs with their origins."""
    rows = tuple((item.name, item.value, item.origin, item.basis) for item in inputs)
    return Table("Inputs and assumptions", ("input", "value", "origin", "basis"), rows)


def case_table(result: Result) -> Table:
    """Return every key in force, and whether the case gave it."""
    given = flatten(result.case.to_data())
    keys = flatten(result.case.model_dump(mode="json", exclude_none=True))
    keys |= {
        key: result.case.value_of(key)
        for key in ("material.youngs_modulus", "material.poisson_ratio")
    }
    rows = tuple(
        (key, _show(value), "given" if key in given else "default")
        for key, value in keys.items()
        if value != [] and key != "format"
    )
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
    libraries = (f"{name} {version(name)}" for name in ("scikit-fem", "gmsh", "numpy", "scipy"))
    return ", ".join([f"photofem {__version__}", f"Python {platform.python_version()}", *libraries])
