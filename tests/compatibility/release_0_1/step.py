"""The part that the manual of release 0.1.0 adds, with its imports. It must run as it stands."""

from typing import Literal

from photofem.cases.case import Geometry, StaticCase
from photofem.cases.probes import peak_readings, prefixed
from photofem.errors import InputError

from photofem.cases.schema import Force, Length, Section
from photofem.fem.problem import EdgeLoad, Problem, Support
from photofem.geometry.outline import Outline, Pen


class StepGeometry(Geometry):
    kind: Literal["step"]
    radius: Length


class StepLoad(Section):
    force: Force


class StepCase(StaticCase):
    geometry: StepGeometry
    load: StepLoad

    def build_problem(self):
        r = self.geometry.radius
        if r >= 10:
            raise InputError(
                f"geometry.radius = {r:g}: larger than the step. Allowed: below 10 mm."
            )
        pen = Pen((0, 0)).line((60, 0), "base").line((60, 10), "end").line((30 + r, 10))
        pen.arc((30, 10 + r), (30 + r, 10 + r), "fillet").line((30, 20)).line((0, 20))
        supports = (Support("wall", "x", "wall"), Support("base", "y", "base"))
        loads = (EdgeLoad("end", force=(self.load.force, 0)),)
        return Problem(Outline.of(pen.close("wall")), self.elasticity, supports, loads)

    def measure(self, field):
        return prefixed("fillet", peak_readings(field, "fillet"))


CASE = StepCase
