"""Numbers with units. Inside photofem everything is in mm, N, MPa and degrees."""

import math
import re
import unicodedata
from functools import cache, lru_cache
from importlib.resources import as_file, files
from typing import Any

from photofem.core.errors import InputError
from photofem.core.limits import UNIT_BRACKETS, UNIT_CHARACTERS

KGF = 9.80665
"""One kilogram-force in N."""
KGF_CM2 = KGF / 100
"""One kgf/cm² in MPa."""

_QUANTITY = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?)\s*\*?\s*(.*)", re.S)
_POWER = r"(?:\*\*-?[1-4])?"
_FACTOR = rf"\(*(?:[^\W\d]+{_POWER}|1)(?:\){_POWER})*"
_UNIT = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR})*")
_EXAMPLES = {
    "mm": "a length, such as mm, cm, m, µm or in",
    "N": "a force, such as N, kN, kgf or lbf",
    "MPa": "a stress, such as MPa, GPa, kgf/cm² or psi",
    "N/mm": "a force per length, such as N/mm, kN/m or kgf/cm",
    "deg": "an angle, in deg or rad",
    "": "a plain number",
}


@cache
def _registry() -> Any:
    import pint

    with as_file(files(__package__) / "units.txt") as path:
        return pint.UnitRegistry(str(path))


@lru_cache(maxsize=256)
def unit_factor(given: str, wanted: str) -> float:
    """Return how many `wanted` units make one `given` unit. "" is a plain number.

    >>> round(unit_factor("кгс/см²", "MPa"), 7)
    0.0980665
    """
    if given == wanted:
        return 1.0
    if len(given) > UNIT_CHARACTERS or given.count("(") > UNIT_BRACKETS:
        raise InputError(
            f"a unit may have at most {UNIT_CHARACTERS} characters and {UNIT_BRACKETS} brackets."
        )
    advice = f"Give {_EXAMPLES.get(wanted, f'a unit like {wanted}')}."
    text = _plain(given)
    if re.search(r"(?<![^\W\d])(kg|кг|lb)(?![^\W\d])", text) and wanted in ("N", "MPa", "N/mm"):
        raise InputError(
            f"{given!r} has a mass where a force belongs: write kgf, кгс or lbf. {advice}"
        )
    registry = _registry()
    try:
        source = registry.parse_units(text) if not text or _UNIT.fullmatch(text) else None
    except Exception:  # pint's parser lets errors of many kinds through
        source = None
    if source is None:
        raise InputError(f"{given!r} is not a known unit (letter case matters). {advice}")
    target = registry.parse_units(_plain(wanted))
    if source.dimensionality != target.dimensionality:
        raise InputError(f"{given!r} is the wrong kind of unit. {advice}")
    return float(registry.convert(1.0, source, target))


def _plain(unit: str) -> str:
    """Rewrite the ways in which people type products and powers as `*` and `**`."""
    text = unit.replace("°", "deg").replace("º", "deg").replace("%", "percent")
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip().rstrip(".")
    text = re.sub(r"\s*([*/^])\s*", r"\1", re.sub("[·⋅×]", "*", text)).replace("^", "**")
    return re.sub(r"(?<=[^\W\d])(-?\d)", r"**\1", re.sub(r"\s+", "*", text))


def has_unit(text: str) -> bool:
    """Tell whether a text is a number with something after it.

    >>> has_unit("12 kgf/cm2"), has_unit("1,2e3")
    (True, False)
    """
    return bool((match := _match(text)) and match[2])


def _match(text: str) -> re.Match[str] | None:
    return _QUANTITY.fullmatch(text.strip().replace("−", "-"))


def parse_quantity(text: str, unit: str) -> float:
    """Return the value of a text such as "12,2 кгс" in `unit`. A bare number is in `unit`.

    >>> round(parse_quantity("0.3 in", "mm"), 6), round(parse_quantity("12,2 кгс", "N"), 3)
    (7.62, 119.641)
    """
    if (match := _match(text)) is None:
        example = f"12.5 {unit}" if unit else "0.3"
        raise InputError(f'this is not a number. Write it like "{example}".')
    number, given = match.groups()
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", number):
        raise InputError(
            f"the comma in {number} could mark decimals or thousands. "
            f"Write {number.replace(',', '.')} or {number.replace(',', '')}."
        )
    if re.match(r"[\d.,]", given) and not given.startswith("1/"):
        raise InputError("write the number with no spaces or thousands marks, then its unit.")
    value = float(number.replace(",", ".")) * (unit_factor(given, unit) if given else 1.0)
    if not math.isfinite(value):
        raise InputError("this is not a finite number.")
    return value
