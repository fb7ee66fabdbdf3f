"""The building blocks of case files: tables that know their keys, and numbers with ranges."""

import math
import numbers
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from photofem.core.errors import InputError, suggest
from photofem.core.limits import LARGEST_NUMBER, NAME_CHARACTERS, SMALLEST_POSITIVE
from photofem.core.units import parse_quantity


@dataclass(frozen=True)
class Number:
    """Marks a float that may come as text with a unit, and must lie in a range.

    Use it as `Annotated[float, Number("mm", above=0)]`.
    """

    unit: str = ""
    above: float | None = None
    least: float | None = None
    below: float | None = None
    most: float | None = None

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.read, core_schema.float_schema())

    @property
    def allowed(self) -> str:
        """The range in words."""
        ends = {
            "above": self.above,
            "at least": self.least,
            "below": self.below,
            "at most": self.most,
        }
        words = " and ".join(f"{word} {end:g}" for word, end in ends.items() if end is not None)
        return (
            f"Allowed: {words} {self.unit}".rstrip() + "."
            if words
            else "Allowed: any finite number."
        )

    def read(self, given: object) -> float:
        """Return the value in `unit`, or raise `ValueError` with the cause."""
        given = given.item() if isinstance(given, np.ndarray) and not given.ndim else given
        if isinstance(given, str):
            try:
                value = parse_quantity(given, self.unit)
            except InputError as error:
                raise ValueError(f"{error} {self.allowed}") from None
        elif isinstance(given, numbers.Real) and not isinstance(given, bool):
            value = math.inf if isinstance(given, int) and abs(given) > 1e300 else float(given)
        else:
            raise ValueError(f"one number is needed here. {self.allowed}")
        if not math.isfinite(value):
            raise ValueError(f"this is not a finite number. {self.allowed}")
        if (
            (self.above is not None and value <= self.above)
            or (self.least is not None and value < self.least)
            or (self.below is not None and value >= self.below)
            or (self.most is not None and value > self.most)
        ):
            raise ValueError(f"out of range. {self.allowed}")
        if abs(value) > LARGEST_NUMBER or (self.above == 0 and value < SMALLEST_POSITIVE):
            raise ValueError(
                f"the size of a number must be from {SMALLEST_POSITIVE:g} to {LARGEST_NUMBER:g}."
            )
        return value


def _as_list(given: object) -> object:
    given = given.tolist() if hasattr(given, "tolist") else given  # from numpy or pandas
    return given if isinstance(given, list | tuple) else [given]


def _pair(given: object) -> object:
    items = _as_list(given)
    if isinstance(items, list | tuple) and len(items) != 2:
        raise ValueError("two values are needed, like [1, 2].")
    return items


def _name(name: str) -> str:
    # Python counts only the plain space as printable, and not the no-break or the thin one.
    printable = all(c.isprintable() or unicodedata.category(c) == "Zs" for c in name)
    if not name.strip() or len(name) > NAME_CHARACTERS or not printable:
        raise ValueError(f"a name needs 1 to {NAME_CHARACTERS} printable characters.")
    return name


OneOrMore = BeforeValidator(_as_list)
"""Lets a single value stand for a list of one: `Annotated[tuple[Length, ...], OneOrMore]`."""
Pair = BeforeValidator(_pair)

Length = Annotated[float, Number("mm", above=0)]
LengthOrZero = Annotated[float, Number("mm", least=0)]
Coordinate = Annotated[float, Number("mm")]
Force = Annotated[float, Number("N")]
Pressure = Annotated[float, Number("MPa")]
Position = Annotated[tuple[Coordinate, Coordinate], Pair]
Name = Annotated[str, AfterValidator(_name)]


class _UnknownKeyError(ValueError):
    def __init__(self, key: str, advice: str) -> None:
        super().__init__(f"unknown key. {advice}")
        self.key = key


class Section(BaseModel):
    """A table of a case file.

    A validator raises `ValueError(cause)`, and the key and value are put in front of it; or
    `InputError` with a whole message that names its own keys.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, Mapping) else ():
            if key not in cls.model_fields:
                raise _UnknownKeyError(str(key), suggest(str(key), cls.model_fields))
        return data

    def one_of(self, *keys: str) -> str:
        """Return which one of the keys is given; none or several is an error."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"has {' and '.join(given)}" if given else "has none"
            raise ValueError(f"give exactly one of {', '.join(keys)}; it {found}.")
        return given[0]


_PLAIN_WORDS = {
    "missing": "this key is missing. Add it; `photofem new KIND` prints a case with every key.",
    "model_type": "a table of keys is needed here.",
    "dict_type": "a table of keys is needed here.",
    "tuple_type": "a list is needed here, like [1, 2]; or [[double brackets]] for tables.",
    "int_type": "a whole number is needed here.",
    "int_parsing": "a whole number is needed here.",
    "int_from_float": "a whole number is needed here.",
    "string_type": "text in quotes is needed here.",
    "path_type": "a file name in quotes is needed here.",
}


def explain(error: ValidationError) -> InputError:
    """Turn pydantic's findings into one message: key, value, cause and remedy for each."""
    lines = []
    found = error.errors()
    for item in found[:5]:
        cause, place, given = item.get("ctx", {}).get("error"), list(item["loc"]), item["input"]
        if item["type"] == "too_short" and len(given):
            continue  # only an echo of its items' own faults
        if isinstance(cause, InputError):
            lines.append(str(cause))
            continue
        if isinstance(cause, _UnknownKeyError):
            place.append(cause.key)
        key = ".".join(str(part + 1) if isinstance(part, int) else part for part in place)
        shown = "" if isinstance(given, Mapping) else f" = {_shorten(given)}"
        plain = item["msg"].replace("Input should", "it should").replace("Tuple", "the list")
        text = str(
            cause or _PLAIN_WORDS.get(item["type"], plain.replace(" after validation", "") + ".")
        )
        lines.append(f"{key}{shown}: {text}" if key else text)
    return InputError("\n".join(lines))


def _shorten(given: object) -> str:
    text = "a huge number" if isinstance(given, int) and abs(given) > 1e300 else repr(given)
    return text if len(text) <= 60 else text[:57] + "..."
