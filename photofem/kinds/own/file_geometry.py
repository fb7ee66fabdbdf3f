"""What the kinds that read their shape from a file have in common."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, WrapValidator

from photofem.cases.file_names import FilePath, NamedFile
from photofem.cases.schema import Position
from photofem.cases.sections.geometry import Geometry
from photofem.core.arrays import Floats
from photofem.core.errors import InputError, listed, show_point
from photofem.core.units import unit_factor

_SAMPLE = "sample:"
# Release 0.1 stored a sample by its place in the installation that wrote the result.
_STORED_SAMPLE = re.compile(r".*[\\/]photofem[\\/]cases[\\/]kinds[\\/]samples[\\/]([\w.]+)")


def _sample(given: object) -> object:
    """Let `sample:NAME` stand for a file that ships with photofem."""
    if not isinstance(given, str):
        return given
    if (stored := _STORED_SAMPLE.fullmatch(given)) and not Path(given).exists():
        given = _SAMPLE + stored[1]
    if not given.startswith(_SAMPLE):
        return given
    return NamedFile.of(Path(__file__).parent / "samples" / given.removeprefix(_SAMPLE), given)


def _length_unit(name: str) -> str:
    try:
        unit_factor(name, "mm")
    except InputError as error:
        raise ValueError(str(error)) from None
    return name


def _number_or_point(given: Any, handler: Any) -> Any:
    try:
        if not isinstance(given, bool):
            return handler(given)
    except ValueError:
        pass
    raise ValueError("give the body's number, or a point inside it as [x, y].")


class FileGeometry(Geometry):
    """A file, the unit of its coordinates, and which of its bodies is the part."""

    file: Annotated[FilePath, BeforeValidator(_sample)]
    units: Annotated[str, AfterValidator(_length_unit)] | None = None
    body: Annotated[int | Position, WrapValidator(_number_or_point)] | None = None

    def body_index(self, bodies: Sequence[tuple[float, Floats]]) -> int:
        """Return which body a number, or its absence, means. Each has an area and bounds."""
        if isinstance(self.body, int) and 1 <= self.body <= len(bodies):
            return self.body - 1
        if self.body is None and len(bodies) == 1:
            return 0
        if not bodies:
            raise InputError(
                f"geometry.file: {self.file} has no closed contour. "
                "`photofem inspect` shows what it holds."
            )
        found = (
            f"{i} ({area:.6g} mm², from {show_point(bounds[0])} to {show_point(bounds[1])})"
            for i, (area, bounds) in enumerate(bodies, start=1)
        )
        if isinstance(self.body, tuple):
            given = f" = {show_point(self.body)}: the point is in no body"
        else:
            given = ": there are several" if self.body is None else f" = {self.body}: out of range"
        raise InputError(
            f"geometry.body{given}. Give a point inside one, or its number: {listed(found, 6)}. "
            "`photofem inspect` draws them."
        )
