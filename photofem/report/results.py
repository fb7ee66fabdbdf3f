"""A result as sentences and tables of text: the answer first, then the detail."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from photofem.cases.base import Result
from photofem.cases.first_lines import FATIGUE_SAFETY, other_stresses
from photofem.core.plain_data.tables import Table
from photofem.core.quantity import Quantity
from photofem.core.rounding import place_in_mm, plus_minus, rounded
from photofem.core.units import KGF_CM2

_COLUMNS = {
    "peak_stress": "tension, MPa",
    "mean_peak_stress": "of the mean",
    "plane_peak_stress": "in plane stress",
    "peak_compression": "compression, MPa",
    "peak_von_mises": "von Mises, MPa",
    "fringe_order": "fringe order",
    "safety_factor": "fatigue safety",
}
_YES_OR_NO = ("self_locking", "holds", "gross_slip")


def headlines(result: Result) -> list[str]:
    """Return the answer, what must be read with it, and whether the mesh met the tolerance."""
    caveats = (line[0].upper() + line[1:] for line in result.caveats)
    probes = [probe.name for probe in getattr(result.case, "probes", ())]
    lines = [*result.case.first_lines(result), *caveats, *other_stresses(result, probes)]
    if doubtful := sum(not quantity.is_good for quantity in result.values()):
        return [*lines, f"{doubtful} of {len(result)} quantities cannot be relied on."]
    return [
        *lines,
        f"The mesh meets the tolerance of {100 * result.case.model.tolerance:g}%. Each ± bounds "
        "the error of the calculation, not that of the inputs.",
    ]


def quantity_table(result: Result, names: Iterable[str] | None = None) -> Table:
    """Return the named quantities, or all, with their errors.

    Stresses are given in kgf/cm² too, if the case was written with kgf.
    """
    rows, in_kgf = [], result.case.uses_kgf
    for name in result if names is None else names:
        q = result[name]
        is_stress = q.unit == "MPa" and q.value is not None
        older = rounded(q.number / KGF_CM2, q.bound / KGF_CM2)[0] if is_stress else ""
        shown = rounded(q.value, q.error)
        if q.status == "exact" and name.rpartition(".")[2] in _YES_OR_NO:
            shown = "yes" if q.value else "no", ""
        rows.append((name, *shown, q.unit, *[older] * in_kgf, q.status))
    columns = ("quantity", "value", "± error", "unit", *["kgf/cm²"] * in_kgf, "status")
    return Table("All quantities" if names is None else "Quantities", columns, tuple(rows))


def detail_tables(result: Result) -> Iterator[Table]:
    """Yield a row for each tooth or spot if there are several, then the other chief quantities."""
    parts = [name.rpartition(".") for name in result]
    places = {
        place: result.case.row_of(place)
        for place, _, what in parts
        if what in _COLUMNS and what.startswith("peak_")
    }
    places = {place: row for place, row in places.items() if not place.endswith("worst")}
    if len(set(places.values())) > 1 or len(places) > 2:
        yield _peak_table(result, places)
    else:
        places = {}
    rest = [
        place + dot + what
        for place, dot, what in parts
        if place not in places
        and not place.endswith("worst")
        and place + dot + what != FATIGUE_SAFETY
        and not what.startswith(("reaction_", "chip_space"))
    ]
    if rest:
        yield quantity_table(result, rest)


def _peak_table(result: Result, places: dict[str, str]) -> Table:
    """Return the worst of each measure in each row, and where its largest stress is."""
    rows: dict[str, dict[str, Quantity]] = {}
    for place, row in places.items():
        cells = rows.setdefault(row, {})
        for what in _COLUMNS:
            if (found := result.quantities.get(f"{place}.{what}")) is not None:
                pair = cells.get(what, found), found
                sign = -1 if what == "safety_factor" else 1
                cells[what] = max(pair, key=lambda q: (q.value is None, sign * q.number))
    used = [what for what in _COLUMNS if any(what in cells for cells in rows.values())]
    if all(_adds_nothing(cells) for cells in rows.values()) and "peak_von_mises" in used:
        used.remove("peak_von_mises")
    top = {
        what: max(abs(cells[what].value or 0) for cells in rows.values() if what in cells)
        for what in used
    }
    lines = []
    # A run of like teeth shares one row.
    for shown, run in groupby(
        rows, key=lambda row: [_cell(rows[row].get(w), w, top[w]) for w in used]
    ):
        names = list(run)
        first, *others = (row.replace(".", " ") for row in names)
        if others and " " in first and len({name.rpartition(" ")[0] for name in names}) == 1:
            lines.append((f"{first} to {others[-1].rpartition(' ')[2]}", *shown, ""))
        else:
            lines += [(n.replace(".", " "), *shown, _place(result, rows[n])) for n in names]
    return Table("Peaks", ("place", *map(_COLUMNS.__getitem__, used), "near, mm"), tuple(lines))


def _adds_nothing(cells: dict[str, Quantity]) -> bool:
    """Say whether a row's von Mises stress is one of its other peaks, as on a free edge."""
    if (equivalent := cells.get("peak_von_mises")) is None:
        return True
    others = (cells[what] for what in ("peak_stress", "peak_compression") if what in cells)
    return any(not abs(q.number - equivalent.number) > q.bound + equivalent.bound for q in others)


def _cell(quantity: Quantity | None, what: str, top: float) -> str:
    if quantity is None or quantity.value is None:
        return "" if quantity is None else quantity.status
    if quantity.is_good and what == "safety_factor" and quantity.value - quantity.bound > 1000:
        return "over 1000"
    is_nil = abs(quantity.value) <= max(quantity.bound, 1e-4 * top * (what != "safety_factor"))
    if quantity.is_good and is_nil:
        return "0"
    return plus_minus(quantity.value, quantity.error, 4) + " unconverged" * (not quantity.is_good)


def _place(result: Result, cells: dict[str, Quantity]) -> str:
    peaks = [cells[what] for what in ("peak_stress", "peak_compression") if what in cells]
    chief = next((q for q in peaks if not q.number <= q.bound), None)
    return place_in_mm(chief.at, result.extent) if chief is not None and chief.at else ""


def advice(result: Result) -> list[str]:
    """Return the warnings, then each distinct note once, with the quantities it is about."""
    names: dict[tuple[str, str], list[str]] = {}
    for name, quantity in result.items():
        if quantity.note and not quantity.is_good:
            names.setdefault((quantity.status, quantity.note), []).append(name)
    notes = [
        f"{', '.join(about[:3])}{' and others' if len(about) > 3 else ''}: {status}: {note}"
        for (status, note), about in names.items()
    ]
    return [*result.warnings, *notes]
