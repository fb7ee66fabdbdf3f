"""Which designs to solve, and solving one of them in a worker."""

import hashlib
import itertools
import math
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from photofem.cases.base import Case
from photofem.cases.schema import Section
from photofem.core.errors import InputError
from photofem.core.limits import DESIGNS
from photofem.core.quantity import Quantity
from photofem.core.worker import Failure
from photofem.explore.code_identity import PACKAGE, code_identity, difference, package_of
from photofem.explore.variables import Design, Variable, with_design
from photofem.formats.mesh.readers import included_files
from photofem.geometry.meshing.gmsh_session import load_gmsh

_own_identity = cache(code_identity)  # a worker keeps the code that it started with


@dataclass(frozen=True)
class Plan:
    """Every combination of the variables' values or, with `samples`, a Latin hypercube.

    >>> list(Plan((Variable("a", values=(1, 2)), Variable("b", values=("x",)))))
    [{'a': 1, 'b': 'x'}, {'a': 2, 'b': 'x'}]
    """

    variables: tuple[Variable, ...]
    samples: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        for variable in self.variables if self.samples is None else ():
            if variable.span is not None:
                low, high = variable.span
                raise InputError(
                    f"{variable.key}={low:g}:{high:g}: say how many values to take, as in "
                    f"{low:g}:{high:g}:5. A sweep may instead be given --samples."
                )
        if self.count > DESIGNS:
            raise InputError(
                f"this makes {self.count:,} designs. Allowed: up to {DESIGNS:,}. "
                "Take fewer values, or a Latin hypercube with --samples."
            )

    @property
    def count(self) -> int:
        """The number of designs."""
        return self.samples or math.prod(len(variable.values) for variable in self.variables)

    def __iter__(self) -> Iterator[Design]:
        keys = [variable.key for variable in self.variables]
        if self.samples is None:
            for values in itertools.product(*(variable.values for variable in self.variables)):
                yield dict(zip(keys, values, strict=True))
            return
        # scipy has this too, but importing it would hold every worker back for half a second.
        random = np.random.default_rng(self.seed)
        slices = np.transpose([random.permutation(self.samples) for _ in keys])
        for point in (slices + random.random(slices.shape)) / self.samples:
            yield {v.key: v.at(x) for v, x in zip(self.variables, point.tolist(), strict=True)}


@dataclass(frozen=True)
class Outcome:
    """What became of a design: its quantities and notes, as a `Result` has them, or its failure."""

    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    failure: Failure | None = None
    caveats: tuple[str, ...] = ()
    overloads: tuple[str, ...] = ()

    @classmethod
    def of(cls, answer: "Outcome | Failure") -> "Outcome":
        """Return the outcome that a worker's answer stands for."""
        return cls(failure=answer) if isinstance(answer, Failure) else answer

    @property
    def is_final(self) -> bool:
        """Whether trying again would give the same: not so after a crash or a hang."""
        return self.failure is None or self.failure.refused

    @property
    def status(self) -> Literal["converged", "unconverged", "singular", "failed"]:
        """`failed`, or else the worst status of any quantity."""
        if self.failure is not None:
            return "failed"
        found = {quantity.status for quantity in self.quantities.values()}
        if "unconverged" in found:
            return "unconverged"
        return "singular" if "singular" in found else "converged"

    @property
    def reason(self) -> str:
        """Why the status is not `converged`, naming every quantity that it is about."""
        if self.failure is not None:
            return self.failure.reason
        names: dict[str, list[str]] = {}
        for name, quantity in self.quantities.items():
            if not quantity.is_good:
                names.setdefault(f"{quantity.status}: {quantity.note}", []).append(name)
        return " ".join(f"{', '.join(about)}: {cause}" for cause, about in names.items())


@dataclass(frozen=True)
class Job:
    """A case in a form that can be sent to a worker. Calling it there solves one design.

    `files` holds a digest of each file that the case reads, and `code` the identity of the code.
    So a worker that sees other contents, or runs other code, gives no answer instead of another.
    """

    case_type: type[Case]
    package: str
    data: Mapping[str, Any]
    files: Mapping[str, str]
    code: Mapping[str, str]

    @classmethod
    def of(cls, case: Case, variables: Sequence[Variable]) -> "Job":
        """Return the job for a case, whose variables may name further files."""
        paths = _paths([case.model_dump(), *(variable.values for variable in variables)])
        files = {str(path): _digest(path) for path in paths if not path.is_relative_to(PACKAGE)}
        if not (package := package_of(type(case))):
            _build_schemas(Section)
        return cls(type(case), package, case.to_data(), files, code_identity(package))

    @property
    def fingerprint(self) -> object:
        """All that an outcome depends on, besides its design.

        There is no telling whether a kind outside a package has changed, so its
        fingerprint is never the same twice.
        """
        return [self.data, self.files, self.code, self.package or uuid.uuid4().hex]

    def __call__(self, design: Design) -> Outcome | Failure:
        if differs := difference(self.code, _own_identity(self.package)):
            advice = "Install the same there; or, if the source has just been edited, run again."
            return Failure(f"the worker runs other code: {differs} {advice}")
        for name, digest in self.files.items():
            if _digest(Path(name)) != digest:
                return Failure(f"{name} has changed, or the worker does not have it at that path.")
        try:
            load_gmsh()
        except InputError as error:  # the fault is this machine's, so the design is not refused
            return Failure(str(error))
        result = with_design(self.case_type.from_data(self.data), design).solve()
        return Outcome(
            dict(result.quantities), result.warnings, None, result.caveats, result.overloads
        )


def _build_schemas(base: type[Section]) -> None:
    """Finish the classes that are sent whole: pydantic's stubs for them may not unpickle."""
    for section in base.__subclasses__():
        if not package_of(section):
            section.model_rebuild(raise_errors=False)
        _build_schemas(section)


def _paths(data: object) -> Iterator[Path]:
    if isinstance(data, Path):
        yield data
        yield from included_files(data)
    elif isinstance(data, Mapping | list | tuple):
        for item in data.values() if isinstance(data, Mapping) else data:
            yield from _paths(item)


def _digest(path: Path) -> str:
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""
