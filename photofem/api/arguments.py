"""The arguments that several functions take. It imports no heavy library until a case is opened."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from photofem.api.observer import observer
from photofem.core.errors import InputError, naming
from photofem.core.limits import DESIGN_SECONDS, JOBS

if TYPE_CHECKING:
    from photofem.cases.base import Case, Result

FileName: TypeAlias = str | PathLike[str]
CaseSource: TypeAlias = "Case | Result | FileName"
Settings: TypeAlias = Mapping[str, object] | Sequence[str] | None
TIMEOUT = 300
"""The seconds that one design gets, unless the user says otherwise."""


@dataclass(frozen=True)
class OpenedCase:
    """A case, the file that it came from if any, and its result if the caller had one."""

    case: "Case"
    path: Path | None = None
    result: "Result | None" = None

    @property
    def title(self) -> str:
        """What a report calls the case."""
        return self.case.title or (self.path.name if self.path else self.case.kind)

    @property
    def folder(self) -> Path:
        """What further file names are relative to."""
        return self.path.parent if self.path else Path()

    def solved(self) -> "Result":
        """Return the result, solving only if there is none."""
        if self.result is not None:
            return self.result
        with naming(self.path), observer().working("Solving"):
            return self.case.solve()


def open_case(source: CaseSource, settings: Settings) -> OpenedCase:
    """Take a case, a result or the path of a case file, and replace the keys that are set."""
    from photofem.cases.base import Case, Result
    from photofem.kinds.loading import load_case

    values = _values(settings)
    if isinstance(source, str | PathLike):
        return OpenedCase(load_case(source, values), Path(source))
    if isinstance(source, Result) and not values:
        return OpenedCase(source.case, result=source)
    case = source.case if isinstance(source, Result) else source
    if not isinstance(case, Case):
        raise InputError(
            "a case is needed here. Get one from template(kind), load_case(path) or "
            "build_case(tables), or give the path of a case file."
        )
    return OpenedCase(case.with_values(values) if values else case)


def _values(settings: Settings) -> Mapping[str, object]:
    from photofem.cases.keys import parse_value

    if isinstance(settings, Mapping):
        return settings
    values = {}
    for setting in several(settings):
        key, equals, text = str(setting).partition("=")
        if not equals:
            raise InputError(f"--set {setting}: write KEY=VALUE, as in geometry.depth=10.")
        values[key] = parse_value(text)
    return values


def several(given: Any) -> list[Any]:
    """Return the items of a repeatable option, which may be given once, as a list, or not at all.

    >>> several(None), several("a"), several(range(2))
    ([], ['a'], [0, 1])
    """
    given = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(given, str) or not hasattr(given, "__iter__"):
        return [] if given is None else [given]
    return list(given)


def file_name(option: str, given: object) -> Path:
    """Return a path, refusing anything that is not one."""
    if not isinstance(given, str | PathLike):
        raise InputError(f"{option} = {given!r}: the name of a file or a folder is needed here.")
    return Path(given)


def whole_number(option: str, given: object, least: int, most: int) -> int:
    """Return a whole number, refusing one that is out of its range."""
    if not isinstance(given, numbers.Integral) or not least <= int(given) <= most:
        raise InputError(f"{option} = {given!r}: give a whole number from {least} to {most:,}.")
    return int(given)


def number(option: str, given: object, unit: str, **limits: float) -> float:
    """Return a number in `unit`. It may be given as text with its own unit."""
    from photofem.cases.schema import Number

    try:
        return Number(unit, **limits).read(given)
    except ValueError as error:
        raise InputError(f"{option} {given}: {error}") from None


def check_workers(jobs: int | None, timeout: float) -> None:
    """Refuse a number of processes, or a time limit, that is out of range."""
    if jobs is not None:
        whole_number("jobs", jobs, 1, JOBS)
    if not isinstance(timeout, numbers.Real) or not 0 < timeout <= DESIGN_SECONDS:
        raise InputError(f"timeout = {timeout!r}: give seconds, up to {DESIGN_SECONDS:,}.")
