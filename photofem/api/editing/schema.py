"""What a key of a case takes, read from its declaration."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from photofem.api.editing.draft import Route, as_list
from photofem.cases.schema import Number

_PLAIN = {float: "number", int: "whole", bool: "switch", str: "text", Path: "file"}
_BOUNDS = {"gt": "above", "ge": "least", "lt": "below", "le": "most"}


@dataclass(frozen=True)
class Declared:
    """The `type` of a key, with the `model` of a table or the `item` of a list, pair or entries.

    A key of the type "any" is typed as it is in a case file.
    """

    type: str
    number: Number = Number()  # noqa: RUF009
    choices: tuple[Any, ...] = ()
    model: "type[BaseModel] | None" = None  # type: ignore[valid-type]
    item: "Declared | None" = None


def declared(annotation: Any, marks: Sequence[Any] = ()) -> Declared:
    """Return what a key with this annotation, and these marks on it, takes.

    >>> from photofem.cases.schema import Position
    >>> pair = declared(Position | None)
    >>> pair.type, pair.number.unit
    ('pair', 'mm')
    """
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return declared(parts[0], [*marks, *parts[1:]])
    if origin in (Union, UnionType):
        members = [declared(part, marks) for part in parts if part is not NoneType]
        if len(members) == 1:
            return members[0]
        number = next((m.number for m in members if m.type == "number"), Number())
        return Declared("any", number, tuple(c for member in members for c in member.choices))
    if origin is Literal:
        return Declared("choice", choices=parts)
    if origin is dict:
        return Declared("entries", item=declared(parts[1]))
    if origin in (tuple, list) and parts:
        item = declared(parts[0])
        if origin is list or parts[-1] is ...:
            if item.type in ("table", "number", "whole"):
                return Declared("list", item.number, item=item)
            return Declared("any" if item.type == "pair" else "names", item.number, item=item)
        is_pair = len(parts) == 2 and item.type in ("number", "whole", "any")
        return Declared("pair" if is_pair else "any", item.number, item=item)
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return Declared("table", model=annotation)
    return Declared(_PLAIN.get(annotation, "any"), _limits(marks))


def _limits(marks: Sequence[Any]) -> Number:
    """Return the unit and the range, from our own mark and from pydantic's."""
    number = next((mark for mark in marks if isinstance(mark, Number)), Number())
    inner = [
        m for mark in marks for m in (mark.metadata if isinstance(mark, FieldInfo) else [mark])
    ]
    ends = {
        ours: getattr(m, its) for m in inner for its, ours in _BOUNDS.items() if hasattr(m, its)
    }
    return replace(number, **ends)


def keys_of(model: type[BaseModel]) -> Iterator[tuple[str, Declared, FieldInfo]]:
    """Yield each key of a table."""
    for name, field in model.model_fields.items():
        yield name, declared(field.annotation, field.metadata), field


def file_routes(key: Declared, value: Any, route: Route = ()) -> Iterator[Route]:
    """Yield the way to each value that is the name of a file."""
    if key.type == "file" and value is not None:
        yield route
    elif key.model and isinstance(value, Mapping):
        for name, inner, _ in keys_of(key.model):
            yield from file_routes(inner, value.get(name), [*route, name])
    elif key.item:
        is_named = key.type == "entries" and isinstance(value, Mapping)
        for step, item in value.items() if is_named else enumerate(as_list(value)):
            yield from file_routes(key.item, item, [*route, step])
