"""A bar with two opposite notches, pulled along y."""

from typing import Literal

from photofem.cases.schema import Length
from photofem.geometry.outline import Outline
from photofem.geometry.shapes.specimens import notched_bar
from photofem.kinds.specimens.bar import BarGeometry, SpecimenCase


class NotchedBarGeometry(BarGeometry):
    """The notches are semicircles on y = 0, unless they are given a depth."""

    feature = "notch"

    kind: Literal["notched-bar"]
    notch_radius: Length
    notch_depth: Length | None = None

    @property
    def _depth(self) -> float:
        return self.notch_depth or self.notch_radius

    def outline(self, *, half: bool) -> Outline:
        return notched_bar(self.width, self.full_length, self.notch_radius, self._depth, half=half)

    def net_section(self) -> tuple[float, float]:
        return 0, self.width / 2 - self._depth


class NotchedBarCase(SpecimenCase):
    """Quantities are under `notch`."""

    geometry: NotchedBarGeometry
