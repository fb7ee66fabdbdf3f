"""A case of any kind, and its result. They share a module because each refers to the other."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ValidationError, model_validator
from pydantic import Field as Limits

from photofem.cases.fields.contact_lines import ContactLine
from photofem.cases.fields.sampled import SampledField
from photofem.cases.keys import check_key, flatten, value_at, with_value
from photofem.cases.schema import Name, Pair, Section, explain
from photofem.cases.sections.geometry import Geometry
from photofem.cases.sections.material import MaterialSection
from photofem.cases.sections.model import ModelSection
from photofem.core.errors import naming, suggest
from photofem.core.plain_data.charts import Chart
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.core.plain_data.tables import Table
from photofem.core.quantity import Quantity
from photofem.fem.convergence import Step
from photofem.fem.elasticity import Elasticity
from photofem.fem.plane.field import Field
from photofem.fem.plane.profiles import StressProfile
from photofem.fem.problem import Problem

Ranges = Annotated[
    dict[str, Annotated[tuple[Any, Any], Pair]],
    BeforeValidator(lambda given: flatten(given) if isinstance(given, Mapping) else given),
]


@dataclass(frozen=True)
class Sketch:
    """What to draw of a case: each body with its supports and loads, and the dimensions."""

    bodies: tuple[Problem, ...]
    marks: tuple[Dimension | Callout, ...] = ()


class Case(Section):
    """A checked, immutable case. Get one from `load_case` or `build_case`."""

    format: Literal[1] = 1
    title: Name | None = None
    geometry: Geometry
    material: MaterialSection = Limits(default_factory=lambda: MaterialSection(name="steel"))
    model: ModelSection = Limits(default_factory=ModelSection)
    ranges: Ranges = Limits(default_factory=dict)

    @abstractmethod
    def solve(self) -> "Result":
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


@dataclass(frozen=True, eq=False, repr=False)
class Result(Mapping[str, Quantity]):
    """A solved case: a mapping from names such as `fillet1.peak_stress` to quantities.

    `fields` holds the finest field of each body, and `profiles` the probes along edges and across
    sections. `charts` and `tables` are whatever else the kind of case has for its report.
    """

    case: Case
    quantities: Mapping[str, Quantity]
    fields: tuple[Field, ...]
    steps: tuple[Step, ...] = ()
    profiles: Mapping[str, StressProfile] = field(default_factory=dict)
    contacts: tuple[ContactLine, ...] = ()
    charts: tuple[Chart, ...] = ()
    tables: tuple[Table, ...] = ()
    warnings: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Quantity:
        if name not in self.quantities:
            raise KeyError(f"no quantity is named {name!r}. {suggest(str(name), self.quantities)}")
        return self.quantities[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.quantities)

    def __len__(self) -> int:
        return len(self.quantities)

    def __repr__(self) -> str:
        return f"<Result of a {self.case.kind} case: {', '.join(self)}>"

    def sampled(self) -> SampledField:
        """Return the fields as values on small flat triangles."""
        title = self.case.title or self.case.kind
        return SampledField.of(self.fields, title, self.quantities, self.contacts)

    @property
    def is_good(self) -> bool:
        """Whether no quantity is unconverged or singular."""
        return all(quantity.is_good for quantity in self.values())
