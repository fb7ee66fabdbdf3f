"""A part given as a mesh, with a material for each of its regions."""

from dataclasses import replace
from functools import cached_property, partial
from typing import ClassVar, Literal

import numpy as np
import shapely
from pydantic import Field as Limits

from photofem.arrays import Bools, Ints
from photofem.cases.case import Sketch
from photofem.cases.drawn import DrawnCase
from photofem.cases.imported import FileGeometry
from photofem.cases.result import Result
from photofem.cases.sections import MaterialSection
from photofem.cases.shape_error import widened
from photofem.cases.units import unit_factor
from photofem.errors import InputError, naming, suggest
from photofem.fem.convergence import Mesher
from photofem.fem.elasticity import Elasticity
from photofem.fem.junctions import composite_singularities
from photofem.fem.problem import Problem
from photofem.fem.singularities import Singularity
from photofem.geometry.composite import Composite, mesh_composite
from photofem.geometry.meshfile.body import MeshedBody, check_shape
from photofem.geometry.meshfile.surface import Surface, read_surface
from photofem.geometry.outline import Outline


class MeshGeometry(FileGeometry):
    """`boundary` says whether rows of nodes stand for smooth curves or for facets."""

    kind: Literal["mesh"]
    boundary: Literal["smooth", "faceted"] = "smooth"

    def read(self) -> Surface:
        """Read the file."""
        if self.units is not None:
            return read_surface(self.file, unit_factor(self.units, "mm"))
        surface = read_surface(self.file)
        note = "a mesh states no unit, so mm is assumed. Set units if that is wrong."
        return replace(surface, notes=(note, *surface.notes))


class MeshCase(DrawnCase):
    """One body of a mesh file. The file gives the shape and the names; the cells are made anew."""

    geometry: MeshGeometry
    regions: dict[str, MaterialSection] = Limits(default_factory=dict)
    on_rival_curves: ClassVar[bool] = False

    @cached_property
    def body(self) -> MeshedBody:
        """The chosen body, with its materials: 0 for [material], then those of [regions]."""
        with naming("geometry.file"):
            surface = self.geometry.read()
        cells = self._choose(surface)
        smooth = self.geometry.boundary == "smooth"
        return MeshedBody(surface, cells, self._assign(surface, cells), smooth)

    def _choose(self, surface: Surface) -> Bools:
        starts = [surface.points[surface.sides[c[surface.cell], 0]] for c in surface.bodies]
        bodies = [MeshedBody(surface, cells) for cells in surface.bodies]
        with naming(f"geometry.file: {self.geometry.file}"):
            if isinstance(point := self.geometry.body, tuple):
                for body in bodies:
                    rings = [surface.points[surface.sides[loop, 0]] for loop in body.loops]
                    if shapely.intersects_xy(shapely.Polygon(rings[0], rings[1:]), *point):
                        return body.cells
            found = [
                (body.area, np.array([nodes.min(axis=0), nodes.max(axis=0)]))
                for body, nodes in zip(bodies, starts, strict=True)
            ]
        return surface.bodies[self.geometry.body_index(found)]

    def _assign(self, surface: Surface, cells: Bools) -> Ints:
        materials = np.zeros(len(cells), dtype=int)
        known = MeshedBody(surface, cells).regions
        for number, name in enumerate(self.regions, start=1):
            if name not in known:
                raise InputError(
                    f"regions.{name}: the body has no region of this name. {suggest(name, known)}"
                )
            if taken := materials[surface.regions[name]].max():
                raise InputError(
                    f"regions.{name}: it shares cells with {list(self.regions)[taken - 1]!r}. "
                    "Give a material to only one of them; [material] fills the rest."
                )
            materials[surface.regions[name]] = number
        return materials

    @cached_property
    def shape(self) -> Composite:
        """The body on the curves that its nodes lie on."""
        body = self.body
        with naming(f"geometry.file: {self.geometry.file}"):
            shape = body.shape(rival=self.on_rival_curves)
            check_shape(shape)
        return shape

    @property
    def _sections(self) -> list[MaterialSection]:
        return [self.material, *self.regions.values()]

    @property
    def elasticity(self) -> Elasticity:
        materials = tuple(section.elastic for section in self._sections)
        return Elasticity(materials, self.model.state, self.model.thickness)

    @property
    def fringe_stress(self) -> float | None:
        """The stress that makes one fringe, if every region has the same."""
        constants = {self._sections[index].elastic.fringe_value for index in self.shape.materials}
        if len(constants) > 1 or self.model.state == "axisymmetric":
            return None
        return (constant := constants.pop()) and constant / self.model.thickness

    def build_outline(self) -> Outline:
        return self.shape

    def mesher(self) -> Mesher | None:
        return partial(mesh_composite, self.shape, vertices=self.problem.points)

    def singularities(self) -> tuple[Singularity, ...]:
        return composite_singularities(self.problem, self.shape)

    def sketch(self) -> Sketch:
        """Draw the regions too."""
        regions = (Problem(region, self.elasticity) for region in self.shape.regions)
        return Sketch((*super().sketch().bodies, *(regions if self.shape.interfaces else ())))

    def warnings(self) -> tuple[str, ...]:
        general = super().warnings()
        if 0 not in self.shape.materials:
            general = tuple(line for line in general if "[material]" not in line)
        return (*self.body.surface.notes, *self.body.describe_curves(), *general)

    def assessed(self, result: Result) -> Result:
        """Where splines stand for edges, solve on their rivals too, and widen the errors."""
        return super().assessed(
            widened(result, self._solve_rival()) if self.shape.doubt else result
        )

    def _solve_rival(self) -> Result | None:
        keys = {name: getattr(self, name) for name in MeshCase.model_fields}
        rival = _RivalCase.model_construct(self.model_fields_set, **keys)
        vars(rival).update(body=self.body, hot_spots=self.hot_spots)  # found once, for both
        try:
            return rival.solve()
        except InputError:
            return None


class _RivalCase(MeshCase):
    on_rival_curves: ClassVar[bool] = True

    def assessed(self, result: Result) -> Result:
        return result


CASE = MeshCase
