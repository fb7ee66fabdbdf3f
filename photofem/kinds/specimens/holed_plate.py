"""A strip with a central hole, pulled along y."""

from typing import Literal

from photofem.cases.schema import Length
from photofem.geometry.outline import Outline
from photofem.geometry.shapes.specimens import holed_plate
from photofem.kinds.specimens.bar import BarGeometry, SpecimenCase


class HoledPlateGeometry(BarGeometry):
    """The hole is at the origin."""

    feature = "hole"

    kind: Literal["holed-plate"]
    hole_diameter: Length

    def outline(self, *, half: bool) -> Outline:
        return holed_plate(self.width, self.full_length, self.hole_diameter, half=half)

    def net_section(self) -> tuple[float, float]:
        return self.hole_diameter / 2, self.width / 2


class HoledPlateCase(SpecimenCase):
    """Quantities are under `hole`."""

    geometry: HoledPlateGeometry
