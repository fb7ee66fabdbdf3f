"""A solved case as a photoelastic model."""

from dataclasses import dataclass, replace

import numpy as np

from photofem.cases.base import Case, Result
from photofem.cases.fields.contact_lines import view_window
from photofem.cases.static import StaticCase
from photofem.core.arrays import Bools, Floats
from photofem.core.errors import InputError, show_point
from photofem.core.rounding import round_down
from photofem.fem.plane.field import Field
from photofem.fem.plane.space import count_unknowns
from photofem.geometry.curves import as_point
from photofem.geometry.meshing.mesh import mesh_outline
from photofem.geometry.meshing.sizing import Refinement
from photofem.optics.polariscope.fringe_map import FringeMap, Grid
from photofem.optics.polariscope.sampling import bounds, fringe_map, sensitivity, visible_cells

_SEAM = 0.1  # The jump between elements, in fringes, that calls for a finer mesh.
_FINEST = 4  # Pixels; an element this small is not refined.
_MESHES = 4
_MARGIN = 0.05  # Round the part, as a share of its longer side.
_REPORT_PIXELS = 900
_UNKNOWNS = 70_000  # In all the solves for one picture.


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
            return [sensitivity(field) for field in self.fields]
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
        if case.model.state == "solid":  # each unknown in the plane stands for many
            limit //= 3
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


Framed = tuple[FringeModel, Grid]
"""A model that is fine enough for a picture, and the picture's pixels."""


def _default_view(result: Result) -> Floats:
    """Return the corners of the part with a margin, or of a contact too small to see on it."""
    low, high = view_window(result.contacts, bounds(result.fields))
    width, height = high - low
    margin = np.full(2, _MARGIN * max(width, height))
    margin[0] = max(margin[0], (0.7 * height - width) / 2)  # Room for the caption.
    return np.array([low - margin, high + margin])


def framed(result: Result, size: int, view: Floats | None = None) -> Framed:
    """Return the model, fine enough for a picture of `view` (two corners), and its grid."""
    view = _default_view(result) if view is None else view
    grid = Grid.covering(view[0], view[1], size)
    return FringeModel.of(result, view).refined(grid), grid


def report_fringes(result: Result) -> Framed | None:
    """Return the fringes for a report; None for a case that has no fringe value."""
    return framed(result, _REPORT_PIXELS) if result.fields and result.case.fringe_stress else None
