"""`photofem.compare_readings`."""

from numbers import Real

from photofem.api.answers.verdicts import Comparison
from photofem.api.arguments import CaseSource, FileName, Settings, open_case
from photofem.api.observer import observer
from photofem.compare.experiment import compare_table
from photofem.core.errors import InputError
from photofem.formats.tables.rows import TableSource


def compare_readings(
    case: CaseSource,
    readings: TableSource,
    *,
    sheet: str | None = None,
    load_uncertainty: float | None = None,
    set: Settings = None,
    out: FileName | None = None,
) -> Comparison:
    """Hold your own readings against a case, and judge them together and one by one.

    Args:
        case: A result, a case, or the path of a case file.
        readings: A CSV, TSV or xlsx file, or a pandas DataFrame. Its columns are `quantity, value`
            or `x, y, fringe_order`, and optionally `unit` and `uncertainty`.
        sheet: Which sheet of a workbook to read.
        load_uncertainty: The standard uncertainty that all the loads share, in percent. By default
            it is 1, unless `[ranges]` covers the loads.
        set: Keys to replace first, as in `{"geometry.depth": 10}`.
        out: A folder to write `results.json` and `report.html` to.

    Returns:
        The `conclusions`, the `joint` verdict, and a row for each reading in `to_frame()`.

    Example:
        >>> import pandas, photofem
        >>> peaks = {"quantity": ["fillet1.peak_stress"] * 2, "value": [10.0, 13.0]}
        >>> found = photofem.compare_readings(photofem.template("broach"), pandas.DataFrame(peaks))
        >>> list(found.to_frame()["verdict"])
        ['agrees', 'differs']
    """
    if load_uncertainty is not None:
        if not (isinstance(load_uncertainty, Real) and 0 <= load_uncertainty <= 50):
            raise InputError("the load's uncertainty is in percent: give a number from 0 to 50.")
        load_uncertainty /= 100
    opened = open_case(case, set)
    Comparison.check_folder(out)
    given = opened.case if opened.result is None else opened.result
    with observer().working("Solving"):
        answer = Comparison(compare_table(given, opened.path, readings, sheet, load_uncertainty))
    answer.deliver(out)
    return answer
