"""[[probes]]: the places where the user wants results."""

import math
from operator import attrgetter
from typing import Annotated, Self

import numpy as np
from pydantic import Field as Limits
from pydantic import model_validator

from photofem.cases.schema import Name, Pair, Position, Section
from photofem.cases.sections.places import EdgeChoices, Place, edge_names, on_body
from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.limits import STATIONS
from photofem.fem.estimate import Estimates, prefixed
from photofem.fem.peaks.edges import Peak, find_peak, peak_stress
from photofem.fem.plane.estimates import displacement_at, stress_at
from photofem.fem.plane.field import Field
from photofem.fem.plane.profiles import Stations
from photofem.fem.stress import Measure, Stress, compression, tension, von_mises
from photofem.geometry.curves import norm
from photofem.geometry.outline import Names, Outline, check_names

_AS_HIGH = 0.98  # of a peak: one corner, read along each of its edges, differs by less
_CORNER = math.cos(math.radians(45))


class Probe(Section):
    """A peak on named edges, a point, a profile along edges, or one across a section."""

    name: Name
    peak_on: EdgeChoices | None = None
    at: Place | None = None
    along: EdgeChoices | None = None
    across: Annotated[tuple[Position, Position], Pair] | None = None
    points: Annotated[int, Limits(ge=2, le=STATIONS)] = 41

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        self.one_of("peak_on", "at", "along", "across")
        return self

    def placed(self, key: str, outline: Outline) -> Self:
        """Check the probe against the body, and return it with edges named and points on it."""
        if choices := self.peak_on or self.along:
            which = "peak_on" if self.peak_on else "along"
            return self.model_copy(update={which: edge_names(f"{key}.{which}", outline, choices)})
        if self.at is not None:
            return self.model_copy(update={"at": on_body(f"{key}.at", outline, self.at)})
        if self.across is not None:
            start, end = (on_body(f"{key}.across", outline, point) for point in self.across)
            if math.dist(start, end) < 1e-6 * outline.size:
                raise InputError(f"{key}.across: the two ends are the same point. Move one.")
            return self.model_copy(update={"across": (start, end)})
        return self

    @property
    def edges(self) -> tuple[str, ...]:
        """The names of the edges that a placed probe reads."""
        return tuple(name for name in self.peak_on or self.along or () if isinstance(name, str))

    def path(self, outline: Outline) -> Stations | None:
        """Return the stations of a profile; None for a peak or a point."""
        if self.along is not None:
            return Stations.along(self.name, outline, self.edges, self.points)
        return self.across and Stations.across(self.name, *self.across, self.points)

    def estimates(self, field: Field, fringe_stress: float | None) -> Estimates:
        """Read a peak or a point. `fringe_stress` is the MPa that make one fringe."""
        found: Estimates = {}
        if self.peak_on is not None:
            found = peak_estimates(field, self.edges)
            found["peak_compression"] = peak_stress(field, self.edges, peak_measures(field)[1])
            difference = peak_stress(field, self.edges, lambda s: s.difference)
        elif isinstance(self.at, tuple):
            components = ["xx", "yy", "xy"] + ["zz"] * (field.elasticity.state != "plane-stress")
            for component in components:
                found[f"s{component}"] = stress_at(field, self.at, attrgetter(component))
            found["von_mises"] = stress_at(field, self.at, von_mises)
            found["ux"], found["uy"] = (displacement_at(field, self.at, axis) for axis in (0, 1))
            difference = stress_at(field, self.at, lambda s: s.difference)
        if found and fringe_stress:
            found["fringe_order"] = difference.times(1 / fringe_stress, "")
        return prefixed(self.name, found)


def _tension_with_hoop(stress: Stress) -> Floats:
    return np.maximum(stress.first, stress.zz)


def _compression_with_hoop(stress: Stress) -> Floats:
    return -np.minimum(stress.second, stress.zz)


def peak_measures(field: Field) -> tuple[Measure, Measure]:
    """Return the largest tension and compression; in a round part, the hoop stress counts."""
    if field.elasticity.axisymmetric:
        return _tension_with_hoop, _compression_with_hoop
    return tension, compression


def peak_estimates(field: Field, names: Names) -> Estimates:
    """Return `peak_stress`, `peak_von_mises` and, under a tension, `relative_gradient`."""
    check_names(names, field.space.mesh.chains_named)
    peak = find_peak(field, names, peak_measures(field)[0])
    found = {"peak_stress": peak.stress}
    if peak.is_tension:
        found |= gradient_under(peak, names)
    return found | {"peak_von_mises": peak_stress(field, names, von_mises)}


def gradient_under(peak: Peak, names: Names) -> Estimates:
    """Return `relative_gradient` at a peak that was found on the named edges, if it has one.

    In a corner of two of them it is the steeper of theirs. That is where a notch meets a line of
    symmetry, across which the stress does not change.
    """
    if not peak.has_gradient:
        return {}
    field, place = peak.field, peak.places[0]
    near = place.point, float(field.space.mesh.sizes[place.cell]) / 2
    edges = [chain.edge for chain in field.space.mesh.chains if chain.edge.is_named(names)]
    ending = [e for e in edges if norm(e.curve.polyline[[0, -1]] - place.point).min() < near[1]]
    if len(ending) > 1:
        each = (find_peak(field, edge.names[0], peak.measure, within=near) for edge in ending)
        rivals = [rival for rival in each if rival.stress.value > _AS_HIGH * peak.stress.value]
        if any(rival.places[0].normal @ place.normal < _CORNER for rival in rivals):
            gradients = (rival.relative_gradient() for rival in rivals)
            return {"relative_gradient": max(gradients, key=attrgetter("value"))}
    return {"relative_gradient": peak.relative_gradient()}
