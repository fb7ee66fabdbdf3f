"""[[probes]]: the places where the user wants results."""

import math
from operator import attrgetter
from typing import Annotated, Self

from pydantic import Field as Limits
from pydantic import model_validator

from photofem.arrays import Point
from photofem.cases.schema import Name, OneOrMore, Pair, Position, Section
from photofem.errors import InputError, show_point
from photofem.fem.convergence import Readings
from photofem.fem.field import Field
from photofem.fem.profiles import Path
from photofem.fem.readings import compression, displacement_at, find_peak, stress_at
from photofem.geometry.outline import Names, Outline

EdgeNames = Annotated[tuple[Name, ...], OneOrMore, Limits(min_length=1)]
_SNAP = 1e-4  # of the part's diagonal: the rounding of a typed coordinate


def check_names(key: str, outline: Outline, names: tuple[str, ...]) -> None:
    """Refuse a name that no edge has."""
    try:
        outline.named(names)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def on_body(key: str, outline: Outline, point: Point) -> Point:
    """Return the point, moved onto the edge if rounding left it just outside."""
    nearest, distance = outline.snap(point)
    if distance > _SNAP * outline.size:
        raise InputError(
            f"{key} = {show_point(point)}: the point is {distance:.4g} mm outside the body. "
            f"The nearest point of it is {show_point(nearest)}."
        )
    return nearest


class Probe(Section):
    """A peak on named edges, a point, a profile along edges, or one across a section."""

    name: Name
    peak_on: EdgeNames | None = None
    at: Position | None = None
    along: EdgeNames | None = None
    across: Annotated[tuple[Position, Position], Pair] | None = None
    points: Annotated[int, Limits(ge=2, le=1001)] = 41

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        self.one_of("peak_on", "at", "along", "across")
        return self

    def placed(self, key: str, outline: Outline) -> Self:
        """Check the probe against the body, and return it with its points on the body."""
        if names := self.peak_on or self.along:
            check_names(f"{key}.{'peak_on' if self.peak_on else 'along'}", outline, names)
        if self.at is not None:
            return self.model_copy(update={"at": on_body(f"{key}.at", outline, self.at)})
        if self.across is not None:
            start, end = (on_body(f"{key}.across", outline, point) for point in self.across)
            if math.dist(start, end) < 1e-6 * outline.size:
                raise InputError(f"{key}.across: the two ends are the same point. Move one.")
            return self.model_copy(update={"across": (start, end)})
        return self

    def path(self, outline: Outline) -> Path | None:
        """Return the stations of a profile; None for a peak or a point."""
        if self.along is not None:
            return Path.along(self.name, outline, self.along, self.points)
        return self.across and Path.across(self.name, *self.across, self.points)

    def readings(self, field: Field, fringe_stress: float | None) -> Readings:
        """Read a peak or a point. `fringe_stress` is the MPa that make one fringe."""
        found: Readings = {}
        if self.peak_on is not None:
            found = peak_readings(field, self.peak_on)
            found["peak_compression"] = find_peak(field, self.peak_on, compression).stress.passive()
            difference = find_peak(field, self.peak_on, lambda s: s.difference).stress
        elif self.at is not None:
            components = ["xx", "yy", "xy"] + ["zz"] * (field.elasticity.state != "plane-stress")
            for component in components:
                found[f"s{component}"] = stress_at(field, self.at, attrgetter(component))
            found["ux"], found["uy"] = (displacement_at(field, self.at, axis) for axis in (0, 1))
            difference = stress_at(field, self.at, lambda s: s.difference)
        if found and fringe_stress:
            found["fringe_order"] = difference.times(1 / fringe_stress, "")
        return prefixed(self.name, found)


def peak_readings(field: Field, names: Names) -> Readings:
    """Return `peak_stress` on the named edges and, where it is a tension, `relative_gradient`."""
    peak = find_peak(field, names)
    found = {"peak_stress": peak.stress}
    if peak.is_tension:
        found["relative_gradient"] = peak.relative_gradient()
    return found


def prefixed(prefix: str, readings: Readings) -> Readings:
    """Return the readings under `<prefix>.<name>`."""
    return {f"{prefix}.{name}": reading for name, reading in readings.items()}
