"""A case of any kind, and its result. They share a module because each refers to the other."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from numpy.typing import ArrayLike
from pydantic import BeforeValidator, ValidationError, model_validator
from pydantic import Field as Limits

from photofem.cases.fields.contact_lines import ContactLine
from photofem.cases.fields.points import PointStresses, stresses_at
from photofem.cases.fields.sampled import SampledField
from photofem.cases.file_names import NamedFile
from photofem.cases.keys import check_key, flatten, value_at, with_value
from photofem.cases.schema import Name, Pair, Section, explain
from photofem.cases.sections.geometry import Geometry
from photofem.cases.sections.material import MaterialSection
from photofem.cases.sections.model import ModelSection
from photofem.core.errors import InputError, naming, suggest
from photofem.core.plain_data.charts import Chart
from photofem.core.plain_data.frames import Rows, Tabular
from photofem.core.plain_data.marks import Callout, Dimension
from photofem.core.plain_data.tables import Table
from photofem.core.presenter import presented
from photofem.core.quantity import Quantity
from photofem.core.rounding import brief
from photofem.fem.convergence import Step
from photofem.fem.elasticity import Elasticity
from photofem.fem.plane.field import Field
from photofem.fem.plane.profiles import StressProfile
from photofem.fem.problem import Problem

if TYPE_CHECKING:
    import pyvista

Ranges = Annotated[
    dict[str, Annotated[tuple[Any, Any], Pair]],
    BeforeValidator(lambda given: flatten(given) if isinstance(given, Mapping) else given),
]


@dataclass(frozen=True)
class Sketch:
    """What to draw of a case: each body with its supports and loads, and the dimensions."""

    bodies: tuple[Problem, ...]
    marks: tuple[Dimension | Callout, ...] = ()
    force_unit: str = "N"


class Case(Section, Tabular):
    """A checked, immutable case. Get one from `template`, `load_case` or `build_case`.

    A notebook shows its sketch and its keys. `to_frame` gives each key's `value` and `origin`.
    """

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

    def first_lines(self, result: "Result") -> list[str]:
        """Return the answer in one to three sentences, with which every output opens."""
        return [f"{name} is {brief(quantity)}." for name, quantity in list(result.items())[:3]]

    def material_of(self, result: "Result", name: str) -> MaterialSection:
        """Return the material in which one of a result's peaks lies."""
        return self.material

    def row_of(self, place: str) -> str:
        """Return the row, in a table of peaks, of a place such as `fillet1`."""
        return place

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
    def from_data(cls, data: Mapping[str, Any], folder: Path | None = None) -> Self:
        """Check a case's tables.

        A relative file name is sought in `folder`, or else in the folder that a stored case names.
        """
        stored = data.get("folder")
        if stored is not None and not isinstance(stored, str):
            raise InputError("folder: the name of a folder, in quotes, is needed here.")
        folders = [place for place in (folder, stored) if place is not None]
        tables = {key: value for key, value in data.items() if key != "folder"}
        try:
            context = {"folders": folders or ["."], "stored": stored is not None}
            return cls.model_validate(tables, context=context)
        except ValidationError as error:
            raise explain(error) from None

    def to_data(self) -> dict[str, Any]:
        """Return the tables that build this case again, in mm, N, MPa and degrees.

        Example:
            >>> import photofem
            >>> photofem.template("disc").to_data()["geometry"]["kind"]
            'disc'
        """
        data = self.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        return {**data, "geometry": {"kind": self.kind, **data["geometry"]}}

    def _files(self) -> dict[str, NamedFile]:
        """Return the files that the case names, by key."""
        keys = flatten(self.model_dump(exclude_unset=True)).items()
        return {k: v for k, v in keys if isinstance(v, NamedFile) and v.written}

    def to_stored(self) -> dict[str, Any]:
        """Return the tables for `result.json`: file names as written, and the `folder` they had."""
        data = self.to_data()
        for key, file in self._files().items():
            data = with_value(data, key, file.written)
            if file.folder is not None:
                data["folder"] = str(file.folder)
        return data

    def with_values(self, values: Mapping[str, object]) -> Self:
        """Return a copy with some keys changed.

        Args:
            values: The new value of each dotted key: a number, or text with its unit.

        Example:
            >>> import photofem
            >>> case = photofem.template("disc").with_values({"geometry.diameter": "2 cm"})
            >>> case.value_of("geometry.diameter")
            20.0
        """
        if not isinstance(values, Mapping):
            raise InputError('give keys with their values, as in {"geometry.depth": 10}.')
        data = self.to_data()
        if "material" not in data and any(str(key).startswith("material.") for key in values):
            data["material"] = self.material.model_dump(exclude_none=True)
        for key, value in (*self._files().items(), *values.items()):
            data = with_value(data, key, value)
        return self.from_data(data)

    def value_of(self, key: str) -> Any:
        """Return the value in force for a dotted key, defaults included; None if it has none.

        Args:
            key: A key as `--set` takes it. The items of a list count from 1.

        Example:
            >>> import photofem
            >>> photofem.template("broach").value_of("geometry.fillet_radii.2")
            4.0
        """
        data = self.model_dump()
        data["material"] |= vars(self.material.elastic) | vars(self.material.strengths)
        return value_at(data, key)

    def keys_in_force(self) -> Iterator[tuple[str, object, str]]:
        """Yield each dotted key with its value, and whether that is "given" or the "default"."""
        given = flatten(self.to_data())
        keys = flatten(self.model_dump(mode="json", exclude_none=True))
        keys |= {k: self.value_of(k) for k in ("material.youngs_modulus", "material.poisson_ratio")}
        for key, value in keys.items():
            if value != [] and key != "format":
                yield key, value, "given" if key in given else "default"

    def __eq__(self, other: object) -> bool:
        """Compare the keys alone: pydantic would compare the cached arrays too."""
        return type(other) is type(self) and other.to_data() == self.to_data()

    def _rows(self) -> Rows:
        return (dict(zip(("key", "value", "origin"), r, strict=True)) for r in self.keys_in_force())

    def _repr_html_(self) -> str:
        return str(presented(self)._repr_html_())

    def to_pyvista(self) -> "pyvista.PolyData":
        """Return the outline of every body as closed lines, each with its `body` from 1.

        Example:
            >>> import photofem
            >>> photofem.template("holed-plate").to_pyvista().n_cells
            2
        """
        return presented(self).to_pyvista()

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
class Result(Mapping[str, Quantity], Tabular):
    """A solved case: a mapping from names such as `fillet1.peak_stress` to quantities.

    `fields` holds the finest field of each body, and `profiles` the probes along edges and across
    sections. `charts` and `tables` are whatever else the kind of case has for its report.
    `caveats` are those of the `warnings` that must be read together with the answer, and
    `overloads` those that say a strength is surely passed.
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
    caveats: tuple[str, ...] = ()
    overloads: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Quantity:
        if name not in self.quantities:
            raise KeyError(f"no quantity is named {name!r}. {suggest(str(name), self.quantities)}")
        return self.quantities[name]

    def __contains__(self, name: object) -> bool:
        return name in self.quantities

    def __iter__(self) -> Iterator[str]:
        return iter(self.quantities)

    def __len__(self) -> int:
        return len(self.quantities)

    def __repr__(self) -> str:
        return repr(presented(self))

    def __str__(self) -> str:
        return str(presented(self))

    def _repr_html_(self) -> str:
        return str(presented(self)._repr_html_())

    def _rows(self) -> Rows:
        return (
            {"quantity": n, "value": q.number, "error": q.bound, "unit": q.unit, "status": q.status}
            for n, q in self.items()
        )

    def stress_at(self, points: ArrayLike) -> PointStresses:
        """Return the stresses and displacements at points, as numpy arrays.

        The mesh was refined for the case's quantities, and not for these points, so look at the
        `error` beside the stresses. A probe in the case is refined for, and gets a bound.

        Args:
            points: x and y in mm, on the last axis: one point, a list of them, or a grid.
                A DataFrame gives its columns `x` and `y`. In a solid they give the mean through
                the thickness, unless z, from the mid-plane, follows them.

        Example:
            >>> import photofem
            >>> result = photofem.solve(photofem.template("holed-plate"))
            >>> found = result.stress_at([[0, 0], [0, 40]])  # in the hole, and in the plate
            >>> (found.syy > 10 * found.error).tolist()
            [False, True]
        """
        return stresses_at(self.fields, points)

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """Return the mesh with its fields, under the names that they have in `field.vtu`.

        Example:
            >>> import photofem
            >>> grid = photofem.solve(photofem.template("holed-plate")).to_pyvista()
            >>> grid["von_mises_stress"].shape == (grid.n_points,)
            True
        """
        return presented(self).to_pyvista()

    def to_json(self) -> str:
        """Return what `photofem solve --json` prints.

        Example:
            >>> import json, photofem
            >>> json.loads(photofem.solve(photofem.template("disc")).to_json())["format"]
            1
        """
        return str(presented(self).to_json())

    def save(self, out: str | PathLike[str]) -> list[Path]:
        """Write `result.json`, `field.vtu` and `report.html`, and return their paths.

        Args:
            out: The folder. A file in it that photofem did not write is never replaced.

        Example:
            >>> import tempfile, photofem
            >>> with tempfile.TemporaryDirectory() as out:
            ...     photofem.solve(photofem.template("holed-plate")).save(out)[0].name
            'result.json'
        """
        return list(presented(self).save(out))

    def sampled(self) -> SampledField:
        """Return the fields as values on small flat triangles."""
        title = self.case.title or self.case.kind
        sampled = SampledField.of(self.fields, title, self.quantities, self.contacts)
        return replace(sampled, answer=tuple(self.case.first_lines(self)))

    @property
    def extent(self) -> float:
        """The diagonal of the largest body, in mm."""
        return max((field.space.mesh.extent for field in self.fields), default=0.0)

    @property
    def is_good(self) -> bool:
        """Whether no quantity is unconverged or singular."""
        return all(quantity.is_good for quantity in self.values())
