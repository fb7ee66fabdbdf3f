"""A stepped bar with a fillet at each shoulder, pulled along y."""

from typing import Literal

from photofem.cases.schema import Length
from photofem.geometry.outline import Outline
from photofem.geometry.shapes.specimens import shoulder_fillet
from photofem.kinds.specimens.bar import BarGeometry, SpecimenCase


class ShoulderFilletGeometry(BarGeometry):
    """The shoulder is on y = 0, with the narrow part above it."""

    feature = "fillet"

    kind: Literal["shoulder-fillet"]
    narrow_width: Length
    fillet_radius: Length

    def outline(self, *, half: bool) -> Outline:
        return shoulder_fillet(
            self.width, self.full_length, self.narrow_width, self.fillet_radius, half=half
        )

    def net_section(self) -> tuple[float, float]:
        return 0, self.narrow_width / 2


class ShoulderFilletCase(SpecimenCase):
    """Quantities are under `fillet`."""

    geometry: ShoulderFilletGeometry
