"""The models as solids of their true thickness, beside plane stress."""

from collections.abc import Sequence
from dataclasses import dataclass

from photofem.cases.base import Result
from photofem.compare.checks import Check, verify
from photofem.core.plain_data.tables import Table
from photofem.core.quantity import Quantity
from photofem.core.rounding import plus_minus
from photofem.fem.estimate import Estimates
from photofem.fem.peaks.edges import find_peak
from photofem.fem.plane.field import Field
from photofem.studies.broach_common.case import RigCase
from photofem.studies.broach_common.model import Model
from photofem.studies.broach_common.setup import TEETH
from photofem.studies.words import compared


@dataclass(frozen=True)
class SolidPeak:
    """A fillet's peak in `plane` stress, and in the solid: its `highest`, and that of its `mean`.

    `held` is the peak in plane stress with the solid's supports.
    """

    label: str
    plane: Quantity
    held: Quantity
    highest: Quantity
    mean: Quantity


class _PeaksOnly(RigCase):
    """Spares the solid the refinement for every other quantity."""

    def estimates(self, field: Field) -> Estimates:
        names = (f"fillet{tooth + 1}" for tooth in TEETH)
        return {f"{name}.peak_stress": find_peak(field, name).stress for name in names}

    def assessed(self, result: Result) -> Result:
        return result


def solid_peaks(model: Model) -> list[SolidPeak]:
    """Solve a model as a solid. That takes no contact, so a guide holds what it touches."""
    keys: dict[str, object] = {"model.state": "solid", "model.tolerance": 0.005}
    for guide in model.result.contacts:
        touching = guide.points[guide.pressure > 0, 0]
        keys |= {"load.guide": "held", "load.held_from": float(touching.min())}
    solid = _PeaksOnly.from_data(model.case.to_data()).with_values(keys).solve()
    names = ("plane_peak_stress", "peak_stress", "mean_peak_stress")
    return [
        SolidPeak(
            model.label(tooth),
            model.quantity(tooth, "peak_stress"),
            *(solid[f"fillet{tooth + 1}.{name}"] for name in names),
        )
        for tooth in TEETH
    ]


def held_checks(peaks: Sequence[SolidPeak]) -> list[Check]:
    """Show that holding the touching stretch of the guide stands for the contact."""
    source, group = "the contact solution", "The solid's held guide, in plane stress"
    return [verify(p.label, p.held, p.plane.number, source, group=group) for p in peaks]


def solid_conclusion(peaks: Sequence[SolidPeak]) -> str:
    """Say what the thickness does to the peaks."""
    highest, mean = (
        compared((getattr(p, key).number / p.plane.number - 1 for p in peaks), ".1%")
        for key in ("highest", "mean")
    )
    return (
        f"As solids, the models' peaks are {highest} plane stress. The mean through the "
        f"thickness, which a polariscope sees, is {mean} it."
    )


def solid_table(peaks: Sequence[SolidPeak], has_guide: bool) -> Table:
    """Return the peaks in both states."""
    rows = tuple(
        (p.label, *(plus_minus(q.value, q.error) for q in (p.plane, p.highest, p.mean)))
        for p in peaks
    )
    columns = ("tooth", "plane stress", "solid, highest", "solid, mean through the thickness")
    caption = (
        "A solid takes no contact, so the guide holds the stretch that touches it in plane stress."
    )
    return Table("Peaks of the solid, MPa", columns, rows, caption * has_guide)
