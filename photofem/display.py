"""Charts, tables and sketch marks as plain data. Any layer may describe them; `render` draws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from photofem.arrays import Floats, Point

Numbers = Sequence[float] | Floats


@dataclass(frozen=True)
class Series:
    """One curve or set of points. `error` is drawn as bars, or as a band round a line.

    Series with the same `group` share a colour; with none, each has its own.
    """

    label: str
    x: Numbers
    y: Numbers
    error: Numbers | None = None
    style: Literal["line", "dashed", "points", "hollow", "joined"] = "line"
    group: int | None = None


@dataclass(frozen=True)
class Chart:
    """An x-y chart. With `categories`, x = 0, 1, ... stand for those labels."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    caption: str = ""
    log_x: bool = False
    log_y: bool = False
    categories: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """A table of text."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str = ""


@dataclass(frozen=True)
class Dimension:
    """A length on a sketch, drawn `offset` mm to the left of the line from start to end."""

    start: Point
    end: Point
    label: str
    offset: float = 0.0


@dataclass(frozen=True)
class Callout:
    """A label at `place` with a leader to `point`: a radius, an angle or an edge's name."""

    point: Point
    place: Point
    label: str


def rounded(value: float | None, error: float | None) -> tuple[str, str]:
    """Write a value and its error to the error's second digit, and to six digits at most.

    The error is rounded up, after adding what the value lost, so the printed bar still holds.

    >>> rounded(10.16052, 0.0123), rounded(331.156262, 4e-7), rounded(2.5, 0)
    (('10.161', '0.013'), ('331.156', '0.001'), ('2.5', '0'))
    """
    if value is None or not math.isfinite(value):
        return "-", "-"
    if error is None or not 0 < error < math.inf:
        return f"{value + 0.0:.6g}", "0" if error == 0 else "-"
    last = max(
        math.floor(math.log10(error)) - 1, math.floor(math.log10(max(abs(value), error))) - 5
    )
    shown = round(value, -last) + 0.0
    bar = math.ceil((error + abs(shown - value)) / 10.0**last - 1e-9) * 10.0**last
    if -9 <= last <= 6:
        return f"{shown:.{max(-last, 0)}f}", f"{bar:.{max(-last, 0)}f}"
    return f"{shown:.6g}", f"{bar:.3g}"


def plus_minus(value: float | None, error: float | None) -> str:
    """Write `value ± error`, or the value alone where it has no error.

    >>> plus_minus(1.79931, 0.0004)
    '1.79931 ± 0.00040'
    """
    shown, bar = rounded(value, error)
    return shown if bar in ("-", "0") else f"{shown} ± {bar}"
