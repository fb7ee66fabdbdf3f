"""How long a drawing's unit is on the part: by its header, and by what its dimensions read."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ezdxf.lldxf.const import DXFError
from ezdxf.math import Vec3
from ezdxf.tools.text import plain_mtext

from photofem.formats.dxf.contents import Contents, Placed

_SURVEY_FOOT = 1.2e6 / 3937
_UNITS = {
    1: ("in", 25.4), 2: ("ft", 304.8), 3: ("mi", 1_609_344.0), 4: ("mm", 1.0), 5: ("cm", 10.0),
    6: ("m", 1e3), 7: ("km", 1e6), 8: ("µin", 25.4e-6), 9: ("mil", 0.0254), 10: ("yd", 914.4),
    11: ("Å", 1e-7), 12: ("nm", 1e-6), 13: ("µm", 1e-3), 14: ("dm", 100.0), 15: ("dam", 1e4),
    16: ("hm", 1e5), 17: ("Gm", 1e12), 18: ("au", 1.495978707e14), 19: ("ly", 9.4607304725808e18),
    20: ("pc", 3.0856775814913673e19), 21: ("US survey ft", _SURVEY_FOOT),
    22: ("US survey in", _SURVEY_FOOT / 12), 23: ("US survey yd", 3 * _SURVEY_FOOT),
    24: ("US survey mi", 5280 * _SURVEY_FOOT),
}  # fmt: skip
_RATIOS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 15, 16, 20, 24, 25, 30, 40, 50, 75, 100)
_USUAL_SCALES = (*_RATIOS, *(1 / ratio for ratio in _RATIOS))
_STOCK_STYLES = ("EZDXF", "EZ_")  # ezdxf's, which multiply by 100 whatever is drawn
_ORDINATE = 6
# The points that a dimension measures between, by type: linear, diameter, aligned and radius.
_MEASURED = {0: ("defpoint2", "defpoint3"), 3: ("defpoint", "defpoint4")}
_MEASURED |= {1: _MEASURED[0], 4: _MEASURED[3], _ORDINATE: ("defpoint", "defpoint2")}
# A length, perhaps after a count, and before a fit or a tolerance: 4x Ø10 H7, or 100±0,1.
_TYPED_NUMBER = re.compile(
    r"(?:\d+ ?[x×] ?(?=[Ø⌀∅R]))?[Ø⌀∅R]? ?(\d*[.,]?\d+) ?(?:mm|мм)? ?(?:(?:js|[a-hkmnp])\d\d?)?"
    r"(?: ?\(?[±+][-+/^.,\d ]+\)?)? ?(?:mm|мм)?",
    re.IGNORECASE,
)
_SHOWN_UNITS = {"cm": 10.0, "см": 10.0, "m": 1e3, "м": 1e3}
_UNIT_SHOWN = re.compile(rf"(?:^|<>) ?({'|'.join(_SHOWN_UNITS)})$")
# A title block may have the ratio in a cell of its own.
_SCALE_TEXT = re.compile(
    r"(?:(?:scale|ma(?:ß|ss)stab|масштаб)\W*|^[mм]? ?(?=[\d.,]+ ?: ?[\d.,]+$)(?=1 ?:|.*: ?1$))"
    r"([\d.,]+) ?: ?([\d.,]*\d)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class DrawnDimension:
    """The two points measured, in the file's unit, and the scale that the reading implies."""

    ends: tuple[Vec3, Vec3]
    length: float
    scale: float
    typed: bool


@dataclass(frozen=True)
class Size:
    """The unit's name and length in mm, the factor on it, and the dimensions that imply another."""

    unit: str
    length: float
    scale: float
    others: tuple[DrawnDimension, ...]
    notes: tuple[str, ...]


def size_of(contents: Contents, unit: tuple[str, float] | None, scale: float | None) -> Size:
    """Settle the unit and the scale. What the user gives replaces what the file states."""
    stated = _UNITS.get(contents.document.header.get("$INSUNITS", 0))
    name, length = unit or stated or ("mm", 1.0)
    notes = []
    if not unit and not stated:
        notes.append("the drawing states no unit, so mm is assumed. Set units if that is wrong.")
    elif not unit and length != 1:
        notes.append(f"the drawing's unit is {length:g} mm ({name}); positions here are in mm.")
    if scale is not None:
        return Size(name, length, scale, (), tuple(notes))
    dimensions = [d for placed in contents.dimensions if (d := _dimension(placed, length))]
    scale = _stated_scale(dimensions)
    others = [d for d in dimensions if not math.isclose(d.scale, scale, rel_tol=0.01)]
    if scale != 1:
        notes.append(
            f"the dimensions show that the sheet is drawn at {ratio(scale)}, so the part's lengths "
            f"and positions are {scale:g} times the file's. Set scale = 1 to take it as drawn."
        )
    if others:
        odd = max(others, key=lambda dimension: dimension.length)
        notes.append(
            f"dimensions that do not read what is drawn at {ratio(scale)}: {len(others)}. One "
            f"reads {odd.length * length * odd.scale:.4g} mm, where the part is taken to have "
            f"{odd.length * length * scale:.4g} mm. Set scale if its size is wrong."
        )
    if not dimensions:
        notes += list(_hints(contents, length))[:1]
    return Size(name, length, scale, tuple(d for d in others if not d.typed), tuple(notes))


def ratio(scale: float) -> str:
    """Write a factor as a title block does.

    >>> ratio(0.5), ratio(2.5)
    ('2:1', '1:2.5')
    """
    return f"{1 / scale:.4g}:1" if scale < 1 else f"1:{scale:.4g}"


def _stated_scale(dimensions: list[DrawnDimension]) -> float:
    """Return the longest dimension's scale. Typed ones count only if most of them agree."""
    if measured := [dimension for dimension in dimensions if not dimension.typed]:
        return max(measured, key=lambda dimension: dimension.length).scale
    for scale, count in Counter(dimension.scale for dimension in dimensions).most_common(1):
        lengths = {f"{d.length:.3g}" for d in dimensions if d.scale == scale}
        if scale in _USUAL_SCALES and len(lengths) > 1 and count > len(dimensions) / 2:
            return scale
    return 1.0


def _dimension(placed: Placed, unit: float) -> DrawnDimension | None:
    """Compare what a dimension reads with the length that it spans; None if it tells nothing."""
    entity = placed.entity
    try:
        start, end = (Vec3(entity.dxf.get(key, Vec3())) for key in _MEASURED[entity.dimtype])
        measured = entity.get_measurement() if entity.dimtype == 0 else start.distance(end)
        ends = placed.placement.transform(start), placed.placement.transform(end)
        length = measured * ends[0].distance(ends[1]) / start.distance(end)
        text, length_factor = entity.dxf.get("text", ""), _length_factor(entity)
        reading = measured * length_factor
        is_measured = not text or "<>" in text
        typed = _number(text) if not is_measured else _other_reading(entity, reading)
        if not is_measured and (not typed or entity.dimtype == _ORDINATE):
            return None
        factor = (typed or reading) / length
        suffix = _UNIT_SHOWN.search(text + entity.override().get("dimpost", "") * is_measured)
    except (DXFError, ArithmeticError, LookupError, TypeError, ValueError):
        return None  # an angle, or a dimension that measures nothing
    is_stock = entity.dxf.dimstyle.startswith(_STOCK_STYLES) and length_factor == 100
    if not 1e-9 < factor < 1e9 or (is_stock and not typed):
        return None
    scale = _scale(factor, unit, _SHOWN_UNITS[suffix[1]] if suffix else None)
    return DrawnDimension(ends, length, scale, bool(typed))


def _number(text: str) -> float | None:
    found = _TYPED_NUMBER.fullmatch(str(plain_mtext(text)).strip())
    return float(found[1].replace(",", ".")) if found else None


def _other_reading(dimension: Any, expected: float) -> float | None:
    """Return the number that a dimension is drawn with, if its factor does not lead to that."""
    block = None if dimension.dimtype == _ORDINATE else dimension.get_geometry_block()
    texts = [text.plain_text() for text in block.query("TEXT MTEXT")] if block else []
    if len(texts) != 1 or not (shown := _number(texts[0])):
        return None
    last_digit = 0.1 ** len(f"{shown:f}".rstrip("0").partition(".")[2])
    return shown if abs(shown - expected) > 0.05 * expected + last_digit else None


def _length_factor(dimension: Any) -> float:
    """Return DIMLFAC. A negative one holds only on paper, for what is seen through a viewport."""
    factor = float(dimension.override().get("dimlfac", 1))
    return factor if factor > 0 else 1.0


def _scale(factor: float, unit: float, named: float | None = None) -> float:
    """Return the scale that a dimension's factor implies, if it may also convert the unit.

    A dimension reads in the file's unit, or in mm, inches or metres. Full size in any of these is
    the likeliest, then a usual scale. On a sheet in mm a factor of 0.1 is a view at 10:1, and not a
    reading in cm, unless the dimension has `named` its unit.
    """
    shown_in = (named,) if named else (unit, 1.0, 25.4, 1000.0, *[10.0] * (unit > 10))
    scales = [factor * shown / unit for shown in shown_in]
    matches = [(1.0, scale) for scale in scales]
    matches += [(usual, scale) for scale in scales[:3] for usual in _USUAL_SCALES]
    return next((usual for usual, scale in matches if abs(scale / usual - 1) < 0.004), scales[0])


def _hints(contents: Contents, unit: float) -> Iterator[str]:
    """Yield signs of a scale on a sheet with no dimensions. They may be meant for its print."""
    advice = "but no dimension confirms that, so the part is taken as drawn. Set scale if it is not"
    for words in (*(text.entity.plain_text() for text in contents.texts), *contents.attributes):
        found = _SCALE_TEXT.search(words.strip())
        if found and found[1] != found[2]:
            yield f"the sheet says {found[0]!r}, {advice} full size."
    header = contents.document.header
    scale = _scale(factor, unit) if (factor := header.get("$DIMLFAC", 1)) > 0 else 1
    if scale != 1 and not str(header.get("$DIMSTYLE", "")).startswith(_STOCK_STYLES):
        yield f"the drawing's DIMLFAC is set for {ratio(scale)}, {advice} full size."
