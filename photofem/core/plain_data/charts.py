"""Charts as plain data. Any layer may describe them; `report` draws them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from photofem.core.arrays import Floats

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
