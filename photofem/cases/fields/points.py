"""The solution at points of the user's choice, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from photofem.core.arrays import Bools, Floats
from photofem.core.errors import InputError
from photofem.core.limits import LARGEST_NUMBER, SMALLEST_FEATURE
from photofem.core.plain_data.frames import Rows, Tabular
from photofem.fem.plane.corners import unbounded_points
from photofem.fem.plane.field import Field
from photofem.fem.solid.field import SolidField, SolidStress
from photofem.fem.stress import Stress
from photofem.geometry.curves import norm
from photofem.optics.polariscope.sampling import sensitivity

JUMPS = 4
"""The error at a point, in jumps of stress between elements. It has reached about three."""
_BATCH = 5_000  # points located at a time, to bound the memory


@dataclass(frozen=True, eq=False)
class PointStresses(Tabular):
    """Arrays with a value for each point, in MPa and mm; NaN where the point is off the part.

    `s1` and `s2` are the principal stresses in the plane, and `max_shear` is half their
    difference. `szz` is the hoop stress of a round part. `fringe_order` is NaN in a material with
    no fringe value. `error` estimates the error of the stresses, from their jumps between the
    elements there. The stresses are NaN too in an element that touches a singular point.
    """

    x: Floats
    y: Floats
    sxx: Floats
    syy: Floats
    sxy: Floats
    szz: Floats
    s1: Floats
    s2: Floats
    max_shear: Floats
    von_mises: Floats
    error: Floats
    fringe_order: Floats
    ux: Floats
    uy: Floats

    def _repr_html_(self) -> str:
        return str(self.to_frame().to_html(max_rows=30))

    def _rows(self) -> Rows:
        names = ["point", *(item.name for item in fields(self))]
        columns = [np.ravel(getattr(self, name)).tolist() for name in names[1:]]
        numbered = zip(range(np.size(self.x)), *columns, strict=True)
        return (dict(zip(names, row, strict=True)) for row in numbered)


@dataclass(frozen=True, eq=False)
class SolidPointStresses(PointStresses):
    """The same at heights `z` above a solid's mid-plane.

    `s1` and `s2` are the largest and the least of the three principal stresses. `fringe_order` is
    that of the whole thickness.
    """

    z: Floats
    sxz: Floats
    syz: Floats
    uz: Floats


def stresses_at(bodies: Sequence[Field], given: ArrayLike) -> PointStresses:
    """Evaluate at points (..., 2), or (..., 3) in a solid. Of touching bodies, the first counts."""
    points = _checked(given, is_solid=any(isinstance(body, SolidField) for body in bodies))
    flat = points.reshape(-1, points.shape[-1])
    values = np.full((len(flat), 11), np.nan)
    for field in bodies:
        missing = np.flatnonzero(np.isnan(values[:, 0]))
        for start in range(0, len(missing), _BATCH):
            batch = missing[start : start + _BATCH]
            values[batch] = _evaluate(field, flat[batch])
    values = values.reshape(*points.shape[:-1], 11)
    ux, uy, uz, error, order = (values[..., column] for column in range(5))
    stress = (Stress if points.shape[-1] == 2 else SolidStress)(values[..., 5:])
    plane = PointStresses(
        x=points[..., 0],
        y=points[..., 1],
        sxx=stress.xx,
        syy=stress.yy,
        sxy=stress.xy,
        szz=stress.zz,
        s1=stress.first,
        s2=stress.second,
        max_shear=(stress.first - stress.second) / 2,
        von_mises=stress.von_mises,
        error=error,
        fringe_order=order,
        ux=ux,
        uy=uy,
    )
    if points.shape[-1] == 2:
        return plane
    sxz, syz = values[..., 9], values[..., 10]
    return SolidPointStresses(**vars(plane), z=points[..., 2], sxz=sxz, syz=syz, uz=uz)


def _checked(given: ArrayLike, *, is_solid: bool) -> Floats:
    if (columns := getattr(given, "columns", None)) is not None:
        if not {"x", "y"} <= set(columns):
            raise InputError("points: a DataFrame needs the columns x and y.")
        axes = "xyz" if is_solid and "z" in columns else "xy"
        given = np.column_stack([cast(Any, given)[name] for name in axes])
    try:
        points = np.array(given, dtype=float)
    except (TypeError, ValueError):
        points = np.empty(1)
    points = points.reshape(0, 2) if points.shape == (0,) else points
    if (
        points.shape[-1:] not in ((2,), (2 + is_solid,))
        or not (np.abs(points) <= LARGEST_NUMBER).all()
    ):
        raise InputError("points: give finite x and y in mm, as in [[10, 20], [12, 20]].")
    return points


def _evaluate(field: Field, points: Floats) -> Floats:
    """Return rows of three displacements, the error, the fringe order and six stresses."""
    cells, local = field.locator.locate(points[:, :2])
    found = field.in_cells(cells, local[:, None])[:, 0]
    per_mpa, rows = sensitivity(field)[cells], np.zeros((len(points), 11))
    rows[:, :2], rows[:, 5:9] = found.displacement, found.stress.components
    rows[:, 3] = JUMPS * field.roughness[cells]
    rows[:, 4] = np.where(per_mpa, per_mpa, np.nan) * found.stress.difference
    if isinstance(field, SolidField) and points.shape[1] == 3:
        heights = np.clip(points[:, 2], -field.terms.half, field.terms.half)
        rows[:, :3], rows[:, 5:], last = field.at_heights(cells, local, heights)
        rows[:, 3] += last
        rows[np.abs(points[:, 2]) > (1 + 1e-9) * field.terms.half] = np.nan
    rows[_singular_cells(field)[cells], 3:] = np.nan
    rows[cells < 0] = np.nan
    return rows


def _singular_cells(field: Field) -> Bools:
    corners, gap = field.space.cell_nodes[:, :3], SMALLEST_FEATURE * field.space.mesh.extent
    singular = np.zeros(len(corners), bool)
    for singularity in unbounded_points(field):
        singular |= (norm(corners - singularity.point) <= gap).any(axis=1)
    return singular
