"""A case of any kind, and its result. They share a module because each refers to the other."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Self

from numpy.typing import ArrayLike
from pydantic import model_validator

from photofem.cases.fields.contact_lines import ContactLine
from photofem.cases.fields.points import PointStresses, stresses_at
from photofem.cases.fields.sampled import SampledField
from photofem.cases.keys import check_key
from photofem.cases.sections.material import MaterialSection
from photofem.cases.sections.tables import CaseTables
from photofem.core.errors import naming, suggest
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


@dataclass(frozen=True)
class Sketch:
    """What to draw of a case: each body with its supports and loads, and the dimensions."""

    bodies: tuple[Problem, ...]
    marks: tuple[Dimension | Callout, ...] = ()
    force_unit: str = "N"


class Case(CaseTables):
    """A checked, immutable case. Get one from `template`, `load_case` or `build_case`.

    A notebook shows its sketch and its keys. `to_frame` gives each key's `value` and `origin`.
    """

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
