"""How a case file points at edges and points of a body."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field as Limits
from pydantic import TypeAdapter, WrapValidator

from photofem.cases.schema import Name, OneOrMore, Position, Section
from photofem.core.arrays import Point
from photofem.core.errors import InputError, naming, show_point, suggest
from photofem.geometry.outline import Outline

_SNAP = 1e-4  # of the part's diagonal: the rounding of a typed coordinate
_NEARBY = 0.1  # of the part's diagonal


class Near(Section):
    """The edge that is nearest to a point."""

    near: Position

    def edge_name(self, outline: Outline) -> str:
        """Return the edge's own name, unless the point leaves a doubt which edge is meant."""
        index, t, distance = outline.nearest(self.near)
        edge, given = outline.edges[index], f"near = {show_point(self.near)}"
        if distance > _NEARBY * outline.size:
            foot = show_point(edge.curve.points(np.array(t)))
            raise InputError(
                f"{given} is {distance:.4g} mm from the nearest edge, at {foot}. Give a point on "
                "the edge that you mean, in mm."
            )
        if not edge.names:
            raise InputError(f"{given}: that edge has no name. {suggest('', outline.names)}")
        reach = 1.001 * distance + 1e-6 * outline.size
        for other in outline.edges:
            if other.names[:1] != edge.names[:1] and other.curve.nearest(self.near)[1] <= reach:
                both = " as to ".join((e.names or ("another edge",))[0] for e in (edge, other))
                raise InputError(f"{given} is as near to {both}. Move it to the middle of one.")
        return edge.names[0]


def _name_or_near(given: Any, as_name: Any) -> Any:
    if isinstance(given, Mapping | Near):
        return Near.model_validate(given)
    if not isinstance(given, str):
        raise ValueError("give a name in quotes, or a nearby point as { near = [x, y] }.")
    return as_name(given)


def _name_or_position(given: Any, _: Any) -> Any:
    return TypeAdapter(Name if isinstance(given, str) else Position).validate_python(given)


# Left to itself, pydantic would report a fault once for each member of a union.
_EdgeChoice = Annotated[Name | Near, WrapValidator(_name_or_near)]
EdgeChoices = Annotated[tuple[_EdgeChoice, ...], OneOrMore, Limits(min_length=1)]
"""Edges by name, layer or group, or by a point near each."""
Place = Annotated[Position | str, WrapValidator(_name_or_position)]
"""A point, or the name of one."""


def _landmarks(outline: Outline) -> Mapping[str, Point]:
    return dict(getattr(outline, "landmarks", ()))


def edge_names(key: str, outline: Outline, choices: tuple[str | Near, ...]) -> tuple[str, ...]:
    """Return the names of the chosen edges, and refuse a name that no edge has."""
    with naming(key):
        for name in choices:
            if name in _landmarks(outline) and name not in outline.names:
                raise InputError(f'{name!r} is a point, not an edge. Write at = "{name}".')
        names = tuple(c if isinstance(c, str) else c.edge_name(outline) for c in choices)
        outline.named(names)
    return names


def on_body(key: str, outline: Outline, point: Point | str) -> Point:
    """Return the point, moved onto the edge if rounding left it just outside."""
    if isinstance(point, str):
        if point not in _landmarks(outline):
            advice = suggest(point, _landmarks(outline)) if _landmarks(outline) else "Give [x, y]."
            raise InputError(f"{key} = {point!r}: no point has this name. {advice}")
        point = _landmarks(outline)[point]
    nearest, distance = outline.snap(point)
    if distance > _SNAP * outline.size:
        raise InputError(
            f"{key} = {show_point(point)}: the point is {distance:.4g} mm outside the body. "
            f"The nearest point of it is {show_point(nearest)}."
        )
    return nearest


def boundary_names(key: str, outline: Outline, choices: tuple[str | Near, ...]) -> tuple[str, ...]:
    """Return the names of chosen edges that a support or a load can act on."""
    names = edge_names(key, outline, choices)
    if len(outline.named(names)) > sum(edge.is_named(names) for edge in outline.edges):
        raise InputError(
            f"{key}: this includes a border between materials. Only the body's own edges can be "
            "held or loaded."
        )
    return names
