"""A solved case as a photoelastic model."""

import math
from dataclasses import dataclass, replace

import numpy as np

from photofem.arrays import Bools, Floats
from photofem.cases.case import Case, StaticCase
from photofem.cases.result import Result
from photofem.errors import InputError, show_point
from photofem.fem.field import Field
from photofem.fem.space import count_unknowns
from photofem.geometry.curves import as_point
from photofem.geometry.mesh import mesh_outline
from photofem.geometry.sizing import Refinement
from photofem.optics.fringe_map import FringeMap, Grid
from photofem.optics.sampling import bounds, fringe_map, visible_cells

_SEAM = 0.1  # The jump between elements, in fringes, that calls for a finer mesh.
_FINEST = 4  # Pixels; an element this small is not refined.
_MESHES = 4
_UNKNOWNS = 70_000  # In all the solves for one picture.


def round_down(value: float) -> float:
    """Return the largest of 1, 2 and 5 times a power of ten that is not above a value.

    >>> round_down(0.37), round_down(1000)
    (0.2, 1000.0)
    """
    power = 10.0 ** math.floor(math.log10(value) + 1e-9)
    return power * max(step for step in (1, 2, 5) if step * power <= value * (1 + 1e-8))


def sensitivity(case: Case, field: Field) -> Floats:
    """Return t/f, the fringes per MPa, of each element; 0 in a material with no fringe value."""
    path = 0.0 if case.model.state == "axisymmetric" else field.elasticity.thickness
    by_region: Floats = path / np.array(
        [m.fringe_value or math.inf for m in field.elasticity.materials]
    )
    regions = field.space.mesh.regions
    return by_region[np.zeros(len(field.space.cells), int) if regions is None else regions]


@dataclass(frozen=True)
class FringeModel:
    """The bodies of a case, and the stress per fringe that stands in for a missing fringe value."""

    case: Case
    fields: tuple[Field, ...]
    stand_in: float | None = None

    @classmethod
    def of(cls, result: Result, view: Floats) -> "FringeModel":
        """Return the model. With no fringe value, it shows up to some ten fringes within `view`."""
        low, high = bounds(result.fields)
        if (view[1] <= low).any() or (view[0] >= high).any():
            raise InputError(
                f"region: it misses the part. Choose one between {show_point(low)} and "
                f"{show_point(high)}."
            )
        model = cls(result.case, result.fields)
        if any(values.any() for values in model.sensitivities):
            return model
        stress = replace(model, stand_in=1.0).map(Grid.covering(view[0], view[1], 300))
        if not (seen := stress.order > 0).any():
            return replace(model, stand_in=1.0)
        # A thin part has room for fewer.
        wanted = max(
            np.quantile(stress.order[seen], 0.99) / 6, 5 * np.median(stress.crowding[seen])
        )
        return replace(model, stand_in=round_down(float(wanted)))

    @property
    def sensitivities(self) -> list[Floats]:
        """The fringes per MPa of each element of each body."""
        if self.stand_in is None:
            return [sensitivity(self.case, field) for field in self.fields]
        return [np.full(len(field.space.cells), 1 / self.stand_in) for field in self.fields]

    @property
    def fringe_stress(self) -> float:
        """The σ1 - σ2, in MPa, of one fringe in the first material that shows any."""
        every = np.concatenate(self.sensitivities)
        return self.stand_in or self.case.fringe_stress or 1 / float(every[every > 0][0])

    def map(self, grid: Grid) -> FringeMap:
        """Return the birefringence at each pixel."""
        return fringe_map(self.fields, self.sensitivities, grid)

    def _rough(self, grid: Grid, seam: float) -> list[Bools]:
        return [
            (field.roughness * values > seam)
            & (field.space.mesh.sizes > _FINEST * grid.pitch)
            & visible_cells(field, grid)
            for field, values in zip(self.fields, self.sensitivities, strict=True)
        ]

    def refined(self, grid: Grid) -> "FringeModel":
        """Solve again, finer wherever the picture would show the elements' seams.

        A solve refines for its quantities, which leaves coarse elements under loads. Only a
        single linear body is solved again; others keep their mesh.
        """
        model, case = self, self.case
        if not isinstance(case, StaticCase):
            return self
        mesher = case.mesher() or (
            lambda r: mesh_outline(case.problem.outline, r, case.problem.points)
        )
        refinement, limit = Refinement(), min(_UNKNOWNS, case.model.max_unknowns)
        for _ in range(_MESHES):
            field, rough = model.fields[0], model._rough(grid, _SEAM)[0]
            mesh, order = field.space.mesh, field.space.order
            if not rough.any() or count_unknowns(mesh, order) + 8 * order**2 * rough.sum() > limit:
                break
            # The first spots also keep what the solve's own refinement had won.
            chosen = rough if refinement.spots else np.ones_like(rough)
            sizes = np.where(rough, np.maximum(0.3 * mesh.sizes, 2 * grid.pitch), mesh.sizes)
            centres = mesh.points[mesh.triangles[chosen]].mean(axis=1)
            refinement = refinement.with_spots(
                zip(map(as_point, centres), sizes[chosen], strict=True)
            )
            try:
                finer = mesher(refinement)
            except InputError:
                break
            if not len(mesh.triangles) < len(finer.triangles) < limit / order**2:
                break
            limit -= count_unknowns(finer, order)
            model = replace(
                model, fields=(case.solve_field(case.problem, finer, order, field.singularities),)
            )
        return model

    def notes(self, grid: Grid) -> list[str]:
        """Return what a reader of the picture should know."""
        notes = []
        if self.stand_in is not None:
            why = "the material has no fringe_value"
            if self.case.model.state == "axisymmetric":
                why = "light cannot pass through a body of revolution as through a plate"
            notes.append(f"{why}, so one fringe stands for σ1 - σ2 = {self.stand_in:g} MPa.")
        elif not all(values.all() for values in self.sensitivities):
            notes.append("a material that has no fringe_value shows no fringes.")
        areas = [
            np.minimum(field.space.mesh.sizes / grid.pitch, grid.columns) ** 2
            for field in self.fields
        ]
        coarse = sum(
            area[rough].sum() for area, rough in zip(areas, self._rough(grid, 0.5), strict=True)
        )
        if coarse > 0.02 * grid.rows * grid.columns:
            notes.append(
                "in places the mesh is too coarse for these fringes, which jump at its seams. "
                "Tighten model.tolerance."
            )
        return notes
