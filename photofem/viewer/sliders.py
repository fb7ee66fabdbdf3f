"""The keys of a case that the viewer's sliders change."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from photofem.cases.base import Case
from photofem.core.errors import InputError
from photofem.core.limits import SLIDERS
from photofem.explore.variables import (
    Variable,
    check_distinct,
    plain_keys,
    read_variables,
    with_design,
)

Span = Sequence[float | str] | None


@dataclass(frozen=True)
class Slider:
    """A key, its range and its first value."""

    key: str
    low: float
    high: float
    start: float
    unit: str

    def snap(self, value: float) -> float:
        """Return the round number, or the whole one, nearest to a position of the knob."""
        if isinstance(self.start, int):
            return round(value)
        rounded = round(value, 1 - math.floor(math.log10((self.high - self.low) / 4)))
        return min(max(rounded, self.low), self.high)

    def label(self, value: float) -> str:
        """Write the key with a value."""
        return f"{self.key} = {value:.6g} {self.unit}".strip()


def make_sliders(case: Case, spans: Mapping[str, Span]) -> tuple[Slider, ...]:
    """Check keys and their ranges. With no range, a slider runs to half its value either way."""
    if not isinstance(spans, Mapping):
        raise InputError('sliders: give keys with ranges, as in {"geometry.depth": (8, 14)}.')
    if len(spans) > SLIDERS:
        raise InputError(f"there are {len(spans)} sliders. Allowed: at most {SLIDERS}.")
    sliders = tuple(_slider(case, str(key).strip(), span) for key, span in spans.items())
    check_distinct(case, [Variable(slider.key) for slider in sliders])
    return sliders


def varied(case: Case, values: Mapping[Slider, float]) -> Case:
    """Return the case at these values; impossible ones raise `InputError`."""
    return with_design(case, {s.key: value for s, value in values.items() if value != s.start})


def _slider(case: Case, key: str, span: Span) -> Slider:
    value = _first_value(case, key)
    if span is None:
        if value == 0:
            raise InputError(f"slider {key}: its value is 0, so give a range, as in {key}=0:3.")
        half = max(abs(value) // 2, 1) if isinstance(value, int) else abs(value) / 2
        span = (value - half, value + half)
    if isinstance(span, str) or not hasattr(span, "__len__") or len(span) != 2:
        raise InputError(f"slider {key}: a range has two ends, as in {key}=8:14.")
    (variable,) = read_variables(case, [f"{key}={span[0]}:{span[1]}"], flag="slider")
    if variable.span is None:
        raise InputError(f"slider {key}: this key has no range of values to slide through.")
    low, high = variable.span
    start = int(value) if variable.whole else float(value)
    return Slider(key, min(low, start), max(high, start), start, variable.unit)


def _first_value(case: Case, key: str) -> float:
    values = [case.value_of(plain) for plain in plain_keys(case, key)]
    value = values[0]
    if isinstance(value, tuple) and len(value) > 1:
        raise InputError(
            f"slider {key}: this is a list. Choose an item, as in {key}.1, or {key}.all."
        )
    value = value[0] if isinstance(value, tuple) and value else value
    if isinstance(value, bool) or not isinstance(value, int | float):
        try:
            read_variables(case, [f"{key}=0"])
        except InputError as unknown_key:
            raise InputError(f"slider {key}: {str(unknown_key).partition('=0: ')[2]}") from None
        raise InputError(f"slider {key}: the case has no number here to start from. Give it one.")
    if any(other != values[0] for other in values):
        raise InputError(f"slider {key}: the items differ. Make them equal, or choose one.")
    return value
