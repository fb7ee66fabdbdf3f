"""What every kind of case has in common."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ValidationError, model_validator
from pydantic import Field as Limits

from photofem.cases.fatigue import FatigueSection
from photofem.cases.keys import check_key, flatten, value_at, with_value
from photofem.cases.probes import Probe
from photofem.cases.result import Result
from photofem.cases.schema import Name, Pair, Section, explain
from photofem.cases.sections import MaterialSection, ModelSection
from photofem.display import Callout, Dimension
from photofem.errors import InputError, naming
from photofem.fem.convergence import Mesher, Readings, Solution, solve_problem
from photofem.fem.elasticity import Elasticity
from photofem.fem.field import Field
from photofem.fem.problem import Problem
from photofem.fem.profiles import Path as StationPath
from photofem.fem.profiles import is_station
from photofem.fem.readings import reaction_readings
from photofem.fem.singularities import Singularity, find_singularities
from photofem.fem.statics import solve_field
from photofem.geometry.mesh import Mesh
from photofem.limits import PROBES

Ranges = Annotated[
    dict[str, Annotated[tuple[Any, Any], Pair]],
    BeforeValidator(lambda given: flatten(given) if isinstance(given, Mapping) else given),
]


@dataclass(frozen=True)
class Sketch:
    """What to draw of a case: each body with its supports and loads, and the dimensions."""

    bodies: tuple[Problem, ...]
    marks: tuple[Dimension | Callout, ...] = ()


class Geometry(Section):
    """The [geometry] table. Each kind narrows `kind` and adds its dimensions."""

    kind: str

    @contextmanager
    def in_proportion(self) -> Iterator[None]:
        """Name the smallest and largest length in a refusal of the outline that names no key."""
        try:
            yield
        except InputError as error:
            if str(error).startswith("geometry"):
                raise
            lengths = sorted(
                (value, key)
                for key, given in self.model_dump().items()
                for value in (given if isinstance(given, tuple) else (given,))
                if isinstance(value, float) and value > 0 and not key.endswith("angle")
            )
            (least, smallest), (most, largest) = lengths[0], lengths[-1]
            raise InputError(
                f"geometry: these dimensions leave a sliver: {error} The lengths run from "
                f"geometry.{smallest} = {least:g} to geometry.{largest} = {most:g}; if both are "
                "right, another is too near the end of its range."
            ) from None


class Case(Section):
    """A checked, immutable case. Get one from `load_case` or `build_case`."""

    format: Literal[1] = 1
    title: Name | None = None
    geometry: Geometry
    material: MaterialSection = Limits(default_factory=lambda: MaterialSection(name="steel"))
    model: ModelSection = Limits(default_factory=ModelSection)
    ranges: Ranges = Limits(default_factory=dict)

    @abstractmethod
    def solve(self) -> Result:
        """Solve the case."""

    @abstractmethod
    def sketch(self) -> Sketch:
        """Describe the dimensioned sketch."""

    def check(self) -> None:
        """Raise `InputError` if the keys do not fit together. It runs on loading, so no meshing."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self.check()
        tables = self.model_dump() if self.ranges else {}
        with naming("ranges"):
            for key in self.ranges:
                check_key(tables, key)
        return self

    @classmethod
    def from_data(cls, data: Mapping[str, Any], folder: Path = Path()) -> Self:
        """Check a case's tables. File names in them are relative to `folder`."""
        try:
            return cls.model_validate(data, context={"folder": folder})
        except ValidationError as error:
            raise explain(error) from None

    def to_data(self) -> dict[str, Any]:
        """Return the tables that build this case again, in mm, N, MPa and degrees."""
        data = self.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        return {**data, "geometry": {"kind": self.kind, **data["geometry"]}}

    def with_values(self, values: Mapping[str, object]) -> Self:
        """Return a copy with some keys changed: `case.with_values({"geometry.depth": 10})`."""
        data = self.to_data()
        if "material" not in data and any(key.startswith("material.") for key in values):
            data["material"] = self.material.model_dump(exclude_none=True)
        for key, value in values.items():
            data = with_value(data, key, value)
        return self.from_data(data)

    def value_of(self, key: str) -> Any:
        """Return the value in force for a dotted key, defaults included; None if it has none."""
        data = self.model_dump()
        data["material"] |= vars(self.material.elastic)
        return value_at(data, key)

    @property
    def kind(self) -> str:
        """The kind of part."""
        return self.geometry.kind

    @property
    def elasticity(self) -> Elasticity:
        """The law that [material] and [model] describe."""
        return Elasticity((self.material.elastic,), self.model.state, self.model.thickness)

    @property
    def fringe_stress(self) -> float | None:
        """The σ1 - σ2, in MPa, that makes one fringe; None if the part cannot show fringes."""
        constant = self.material.elastic.fringe_value
        if constant is None or self.model.state == "axisymmetric":
            return None
        return constant / self.model.thickness


class StaticCase(Case):
    """One linear elastic body. A kind gives `build_problem`, and usually `measure` and `marks`."""

    probes: Annotated[tuple[Probe, ...], Limits(max_length=PROBES)] = ()
    fatigue: FatigueSection | None = None

    @abstractmethod
    def build_problem(self) -> Problem:
        """Return the body with its supports and loads."""

    def measure(self, field: Field) -> Readings:
        """Read the kind's own quantities from one solve."""
        return {}

    def marks(self) -> tuple[Dimension | Callout, ...]:
        """Return the dimensions for the sketch."""
        return ()

    def mesher(self) -> Mesher | None:
        """Return what makes the meshes, where they do not come from the outline."""
        return None

    def singularities(self) -> tuple[Singularity, ...]:
        """Return the points where the stress has no limit."""
        return find_singularities(self.problem)

    def solve_field(
        self, problem: Problem, mesh: Mesh, order: int, singularities: tuple[Singularity, ...]
    ) -> Field:
        """Return the field on one mesh at one order."""
        return solve_field(problem, mesh, order, singularities)

    def warnings(self) -> tuple[str, ...]:
        """Return what the user should know about how the case was understood."""
        assumed = []
        if "material" not in self.model_fields_set:
            assumed.append("there is no [material], so steel is assumed.")
        if "thickness" not in self.model.model_fields_set and self.model.state != "axisymmetric":
            assumed.append("there is no model.thickness, so 1 mm is assumed.")
        return tuple(assumed)

    @cached_property
    def problem(self) -> Problem:
        """The body with its supports and loads."""
        return self.build_problem()

    @cached_property
    def placed_probes(self) -> list[Probe]:
        """The probes, checked against the body."""
        outline = self.problem.outline
        return [
            probe.placed(f"probes.{i}", outline) for i, probe in enumerate(self.probes, start=1)
        ]

    def check(self) -> None:
        outline = self.problem.outline
        if self.model.state == "axisymmetric" and outline.bounds[0, 0] < -1e-9 * outline.size:
            raise InputError(
                f"model.state = 'axisymmetric': x is the radius, but the part reaches x = "
                f"{outline.bounds[0, 0]:.6g} mm. Draw only the half with x ≥ 0."
            )
        names = [probe.name for probe in self.placed_probes]
        for number, name in enumerate(names, start=1):
            if name in names[: number - 1]:
                raise InputError(
                    f"probes.{number}.name = {name!r}: another probe has this name. Rename one."
                )

    def sketch(self) -> Sketch:
        return Sketch((self.problem,), self.marks())

    @cached_property
    def paths(self) -> list[StationPath]:
        """The stations of the probes along edges and across sections."""
        return [path for probe in self.placed_probes if (path := probe.path(self.problem.outline))]

    def readings(self, field: Field) -> Readings:
        """Read everything from one solve: the kind's own, the probes and the reactions."""
        readings = self.measure(field)
        for number, probe in enumerate(self.placed_probes, start=1):
            probed = probe.readings(field, self.fringe_stress)
            if probed.keys() & readings.keys():
                raise InputError(
                    f"probes.{number}.name = {probe.name!r}: the case has quantities of this "
                    "name. Rename it."
                )
            readings |= probed
        for path in self.paths:
            readings |= path.readings(field)
        return readings | reaction_readings(field)

    def converge(self, measure: Callable[[Field], Readings]) -> Solution:
        """Refine until the readings that `measure` takes meet the tolerance."""
        hooks = self.mesher(), self.solve_field, self.singularities()
        return solve_problem(self.problem, measure, self.model.accuracy, *hooks)

    def assessed(self, result: Result) -> Result:
        """Return the result with whatever follows from its quantities."""
        return result if self.fatigue is None else self.fatigue.assess(result)

    def solve(self) -> Result:
        solution = self.converge(self.readings)
        result = Result(
            self,
            {name: q for name, q in solution.quantities.items() if not is_station(name)},
            solution.fields,
            solution.steps,
            profiles={path.name: path.profile(solution.quantities) for path in self.paths},
            warnings=self.warnings(),
        )
        return self.assessed(result)
