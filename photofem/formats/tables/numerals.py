"""Numbers as people type them: either decimal mark, grouped digits, a unit behind."""

import re
from collections.abc import Iterable

from photofem.core.errors import InputError

_CELL = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]{3}(?![0-9/])))*)"
    r"(?P<exponent>[eE][-+]?[0-9]{1,3})? ?(?P<unit>.*)",
    re.DOTALL,
)
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = r"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
_STYLES = {
    ".": re.compile(_GROUPED.format(group=",", mark=".")),
    ",": re.compile(_GROUPED.format(group=".", mark=",")),
}
_MORE_ARITHMETIC = re.compile(r"(?!1? ?/ ?[^\W\d])[-+±/:*×⁄\d²³¼½¾]")  # but 1/mm is a unit
_TYPOGRAPHY = str.maketrans("−–’", "--'")
_NAMES = {".": "point", ",": "comma"}


def _match(cell: str) -> re.Match[str] | None:
    return _CELL.fullmatch(" ".join(cell.translate(_TYPOGRAPHY).split()).lstrip("'±").strip())


def is_numeral(cell: str) -> bool:
    """Tell whether a cell starts with a number."""
    return _match(cell) is not None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the marks that some cell uses in a way that can only be decimal.

    >>> decimal_marks(["1.234", "0,125", "7"])
    {','}
    """
    marks = set()
    for match in filter(None, map(_match, cells)):
        fitting = [mark for mark, style in _STYLES.items() if style.fullmatch(match["digits"])]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks


def read_numeral(cell: str, marks: set[str]) -> tuple[float, str]:
    """Return a cell's number and the unit after it, given the decimal marks of its table.

    1,234 may be either a fraction or a thousand and more. It is read only as a fraction, and
    only where its mark is the table's one decimal mark.

    >>> read_numeral("1 234,5 кгс", {","}), read_numeral("−1,250", {","})
    ((1234.5, 'кгс'), (-1.25, ''))
    """
    match = _match(cell)
    fitting = [m for m, style in _STYLES.items() if match and style.fullmatch(match["digits"])]
    if match is None or not fitting or _MORE_ARITHMETIC.match(match["unit"]):
        raise InputError(f"{cell[:40]!r} is not a number. Write it like 2.5 or 2,5.")
    digits, mark = match["digits"], fitting[0]
    if either := _EITHER.fullmatch(digits):
        mark = either[1]
        if marks != {mark} and not match["exponent"]:
            raise InputError(
                f"{cell!r} is ambiguous: the {_NAMES[mark]} may mark decimals or thousands. "
                f"Write {digits}0 or {digits.replace(mark, '')}."
            )
    plain = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
    value = float(match["sign"] + plain + (match["exponent"] or ""))
    if abs(value) > 1e30:
        raise InputError(f"{cell[:40]!r} is too large to be a reading. Check it.")
    return value, match["unit"]
