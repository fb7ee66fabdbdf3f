"""The [vibration] table of a wedge, and what follows from it."""

from typing import Annotated

from pydantic import Field as Limits

from photofem.cases.schema import Length, Number, Section
from photofem.core.errors import InputError
from photofem.core.limits import VIBRATION_CYCLES
from photofem.core.quantity import Quantity
from photofem.theory.wedge_joint.presliding import MAX_EXPONENT, SPHERE_EXPONENT
from photofem.theory.wedge_joint.release import Joint, Release, reduced_release
from photofem.theory.wedge_joint.statics import VIBRATION_MARGIN, Wedge
from photofem.theory.wedge_joint.vibration import Shaking

_UNITS = {
    "release_force": "N",
    "displacement": "mm",
    "energy_per_cycle": "N·mm",
    "least_normal_force": "N",
}
_FAILURES = {
    "works loose": "the vibration uses up the whole release force: the wedge works loose.",
    "gross slip": "the vibration causes gross slip, so there is no reduced release force.",
    "lifts off": "the vibration lifts the inclined face off, so there is no reduced release force.",
}


class Vibration(Section):
    """A force P·sin ωt along the base of the standing wedge, and its rough faces' constants."""

    mass: Annotated[float, Number("kg", above=0)]
    amplitude: Annotated[float, Number("N", above=0)]
    frequency: Annotated[float, Number("Hz", above=0)]
    cycles: Annotated[int, Limits(ge=1, le=VIBRATION_CYCLES)] = 10
    slip_displacement: Length
    base_slip_displacement: Length | None = None
    approach: Length
    exponent: Annotated[float, Number(least=1, most=MAX_EXPONENT)] = SPHERE_EXPONENT

    @property
    def shaking(self) -> Shaking:
        """The force and the mass that it acts on."""
        return Shaking(self.mass, self.amplitude, self.frequency, self.cycles)

    def joint(self, wedge: Wedge, driving_force: float) -> Joint:
        """Return the standing wedge, clamped as formula (9) says."""
        travels = self.slip_displacement, self.base_slip_displacement or self.slip_displacement
        return Joint(
            wedge, wedge.clamping_force(driving_force), *travels, self.approach, self.exponent
        )

    def shake(self, wedge: Wedge, driving_force: float) -> Release:
        """Return what the vibration does to a self-locking wedge."""
        try:
            return reduced_release(self.joint(wedge, driving_force), self.shaking)
        except InputError as error:
            raise InputError(f"vibration.{error}") from None


def vibration_quantities(shaken: Release) -> dict[str, Quantity]:
    """Return the quantities. Those that gross slip leaves without a value are left out."""
    quantities = {
        "vibration.holds": Quantity.exact(shaken.state == "holds", ""),
        "vibration.gross_slip": Quantity.exact(shaken.release_force is None, ""),
    }
    for name, unit in _UNITS.items():
        if (found := getattr(shaken, name)) is not None:
            quantities[f"vibration.{name}"] = Quantity(found.value, found.error, unit, "converged")
    return quantities


def vibration_warnings(wedge: Wedge, shaken: Release) -> list[str]:
    """Return what the user should know about a shaken wedge."""
    notes = []
    if wedge.margin < VIBRATION_MARGIN:
        notes.append(
            f"the margin is {wedge.margin:.3g}; at least {VIBRATION_MARGIN:g} is advised under "
            "vibration."
        )
    if shaken.state != "holds":
        notes.append(_FAILURES[shaken.state])
    if shaken.still_growing:
        notes.append("the vibration was still growing at the end. Raise vibration.cycles.")
    return notes
