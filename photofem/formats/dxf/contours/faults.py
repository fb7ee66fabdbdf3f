"""What makes a drawing ambiguous, so that the user must mend it or choose."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from photofem.core.arrays import Point
from photofem.core.errors import show_point


@dataclass(frozen=True)
class Fault:
    """An open, crossed or forked contour: what is wrong, where, and the area that is in doubt."""

    message: str
    at: Point
    zone: Any


def show_key(point: Iterable[float]) -> str:
    """Write a point as a case file has it."""
    return f"[{show_point(point)[1:-1]}]"
