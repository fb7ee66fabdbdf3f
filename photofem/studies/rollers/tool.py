"""The burnishing tool in its two layouts, by the paper's formulas and by the solver."""

from dataclasses import dataclass
from functools import cached_property

from photofem.cases.base import Result
from photofem.cases.sections.material import NAMED_MATERIALS
from photofem.kinds.roller.case import RollerCase
from photofem.theory import burnishing

ROLLER_RADIUS, ROLLERS = 7.5, 5
MODULUS = NAMED_MATERIALS["steel"].youngs_modulus


@dataclass(frozen=True)
class Layout:
    """A roller on a cone (one support), or in a ring of rolls that fills the bore (two)."""

    supports: int
    bore_radius: float = 50.0
    gap: float = 2.0
    line_load: float = 200.0

    @property
    def name(self) -> str:
        """What the roller rests on."""
        return "cone" if self.supports == 1 else "two rolls"

    def support_radius(self, printed: bool = False) -> float:
        """Return the cone's radius by (3), or the rolls'."""
        if self.supports == 1:
            return burnishing.cone_radius(self.bore_radius, ROLLER_RADIUS, printed=printed)
        return burnishing.ring_roll_radius(self.bore_radius, ROLLER_RADIUS, self.gap, ROLLERS)

    @property
    def angle(self) -> float:
        """β of formula (5), for two rolls."""
        return burnishing.support_angle(ROLLER_RADIUS, self.support_radius(), self.gap)

    def formulas(self, printed: bool = False) -> dict[str, float]:
        """Return one contact's quantities by formulas (1) to (6), under the solver's names."""
        load = self.line_load * (1 if self.supports == 1 else burnishing.load_share(self.angle))
        given = load, MODULUS, ROLLER_RADIUS, self.support_radius(printed)
        return {
            "line_load": load,
            "peak_pressure": burnishing.peak_pressure(*given, printed=printed),
            "half_width": burnishing.half_width(*given, printed=printed),
        }

    @cached_property
    def result(self) -> Result:
        """The solved roller."""
        geometry = {
            "kind": "roller",
            "radius": ROLLER_RADIUS,
            "support_radius": self.support_radius(),
            "supports": self.supports,
            "gap": self.gap,
        }
        return RollerCase.from_data(
            {
                "geometry": geometry,
                "material": {"name": "steel"},
                "model": {"state": "plane-strain", "tolerance": 0.004},
                "load": {"line_load": self.line_load},
            }
        ).solve()


def saving(key: str, bore_radius: float, gap: float = 2.0, printed: bool = False) -> float:
    """Return how many percent less of a quantity two rolls have than the cone, by the formulas."""
    cone, rolls = (Layout(supports, bore_radius, gap).formulas(printed)[key] for supports in (1, 2))
    return 100 * (1 - rolls / cone)
