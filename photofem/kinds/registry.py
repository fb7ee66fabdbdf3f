"""The kinds by name: built in, installed by other packages, or registered by a program.

Nothing is imported until a kind is used. Its template is `<kind>.toml`, beside its module.
"""

import sys
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.resources import files
from inspect import isabstract
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast, get_args

from photofem.core.errors import InputError, suggest
from photofem.core.files import read_text
from photofem.core.limits import CASE_BYTES

if TYPE_CHECKING:
    from photofem.cases.base import Case

_GROUP = "photofem.kinds"
BUILT_IN = {
    "beam": "specimens.beam:BeamCase",
    "broach": "broach.case:BroachCase",
    "disc": "specimens.disc:DiscCase",
    "dxf": "own.dxf:DxfCase",
    "flexspline": "teeth.flexspline:FlexsplineCase",
    "gear": "teeth.gear:GearCase",
    "holed-plate": "specimens.holed_plate:HoledPlateCase",
    "hook": "specimens.hook:HookCase",
    "lug": "lug.case:LugCase",
    "mesh": "own.mesh:MeshCase",
    "notched-bar": "specimens.notched_bar:NotchedBarCase",
    "outline": "own.outline:OutlineCase",
    "rack": "teeth.rack:RackCase",
    "ring": "specimens.ring:RingCase",
    "roller": "roller.case:RollerCase",
    "shoulder-fillet": "specimens.shoulder_fillet:ShoulderFilletCase",
    "wedge": "wedge.case:WedgeCase",
}
_MORE_TEMPLATES = {"steel-keyway-broach": "broach", "steel-round-broach": "broach"}
"""The templates that are not named after their kind, each with its folder."""
# Release 0.1 left these names free, so a user's own kind may have one. It then takes the place.
_REPLACEABLE = ("beam", "gear", "hook", "lug", "ring")
_registered: dict[str, tuple["type[Case]", str | None]] = {}


@cache
def _installed() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=_GROUP)}


def _is_built_in(kind: str) -> bool:
    is_replaced = kind in _REPLACEABLE and (kind in _registered or kind in _installed())
    return kind in BUILT_IN and not is_replaced


def names() -> list[str]:
    """Return every kind."""
    return sorted({*BUILT_IN, *_installed(), *_registered})


def template_names() -> list[str]:
    """Return every kind, and the further templates that some kinds have."""
    return sorted({*names(), *_MORE_TEMPLATES})


def is_known(kind: object) -> bool:
    """Say whether there is a kind of this name."""
    return isinstance(kind, str) and (kind in BUILT_IN or kind in names())


def register_kind(case_type: "type[Case]", template: str | None = None) -> None:
    """Make a kind of your own known to this program. See docs/jobs/your-own-kind.md.

    For the command line to know it too, name it in your package's `photofem.kinds` entry points.

    Args:
        case_type: A subclass of `photofem.kinds.toolkit.StaticCase`. The `kind` field of its
            geometry gives the name. Registering a name again replaces the earlier class.
        template: The text of a case file. By default it is `<kind>.toml`, beside the class.

    Example:
        >>> from typing import Literal
        >>> import photofem
        >>> from photofem.kinds import toolkit as kit
        >>> class Square(kit.Geometry):
        ...     kind: Literal["square"]
        >>> class SquareCase(kit.StaticCase):
        ...     geometry: Square
        ...     def build_problem(self):
        ...         edges = kit.Pen((0, 0)).line((1, 0)).line((1, 1)).line((0, 1)).close()
        ...         return kit.Problem(kit.Outline.of(edges), self.elasticity)
        >>> photofem.register_kind(SquareCase, 'geometry.kind = "square"')
        >>> photofem.template("square").kind
        'square'
    """
    if (kind := _declared_name(case_type)) in BUILT_IN and kind not in _REPLACEABLE:
        raise InputError(f"{kind!r} is a kind of photofem's own. Give yours another name.")
    _registered[kind] = case_type, template


def case_type(kind: str) -> "type[Case]":
    """Return the class of a known kind."""
    if _is_built_in(kind):
        return _load(EntryPoint(kind, f"{__package__}.{BUILT_IN[kind]}", _GROUP))
    if kind in _registered:
        return _registered[kind][0]
    point = _installed()[kind]
    try:
        if (declared := _declared_name(found := _load(point))) != kind:
            raise InputError(f"its geometry declares the kind {declared!r}")
    except Exception as error:  # another package's code may raise anything
        raise InputError(
            f"the kind {kind!r} cannot be loaded from {point.value}: {str(error).rstrip('.')}. "
            "Mend or reinstall the package that provides it."
        ) from error
    return found


def _load(point: EntryPoint) -> "type[Case]":
    return cast("type[Case]", point.load())


def template(kind: str) -> str:
    """Return a commented case file that solves as it stands."""
    if not isinstance(kind, str) or kind not in template_names():
        raise InputError(f"{kind!r} is not a kind of case. {suggest(str(kind), template_names())}")
    if _is_built_in(kind) or not is_known(kind):
        family = _MORE_TEMPLATES.get(kind) or BUILT_IN[kind].partition(".")[0]
        return (files(__package__) / family / f"{kind}.toml").read_text(encoding="utf-8")
    if kind in _registered and (text := _registered[kind][1]) is not None:
        return text
    module = getattr(sys.modules.get(case_type(kind).__module__), "__file__", None)
    if module is None or not (path := Path(module).with_name(f"{kind}.toml")).is_file():
        raise InputError(
            f"the kind {kind!r} has no template. Put {kind}.toml beside its module, or give "
            "register_kind one."
        )
    return read_text(path, CASE_BYTES)


def _declared_name(case_type: Any) -> str:
    from photofem.cases.base import Case

    if not (isinstance(case_type, type) and issubclass(case_type, Case)):
        raise InputError(f"a kind is a subclass of StaticCase, which {case_type!r} is not.")
    if isabstract(case_type):
        missing = ", ".join(sorted(case_type.__abstractmethods__))
        raise InputError(f"{case_type.__name__} needs a method: {missing}.")
    kind = getattr(case_type.model_fields["geometry"].annotation, "model_fields", {}).get("kind")
    match get_args(kind and kind.annotation):
        case (str(name),):
            return name
    raise InputError(
        f"{case_type.__name__} does not name its kind. Give it a `geometry` field whose class has "
        'one such as `kind: Literal["step"]`.'
    )
