"""What a solve returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from photofem.arrays import Bools, Floats
from photofem.display import Chart, Table
from photofem.errors import suggest
from photofem.fem.convergence import Step
from photofem.fem.field import Field
from photofem.fem.profiles import Profile
from photofem.fem.quantity import Quantity

if TYPE_CHECKING:
    from photofem.cases.case import Case


@dataclass(frozen=True)
class ContactLine:
    """Points along a contact face, with the pressure and the friction stress there in MPa."""

    name: str
    points: Floats
    pressure: Floats
    shear: Floats
    slipping: Bools


@dataclass(frozen=True, eq=False, repr=False)
class Result(Mapping[str, Quantity]):
    """A solved case: a mapping from names such as `fillet1.peak_stress` to quantities.

    `fields` holds the finest field of each body, and `profiles` the probes along edges and across
    sections. `charts` and `tables` are whatever else the kind of case has for its report.
    """

    case: "Case"
    quantities: Mapping[str, Quantity]
    fields: tuple[Field, ...]
    steps: tuple[Step, ...] = ()
    profiles: Mapping[str, Profile] = field(default_factory=dict)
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

    @property
    def is_good(self) -> bool:
        """Whether no quantity is unconverged or singular."""
        return all(quantity.is_good for quantity in self.values())
