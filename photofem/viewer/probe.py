"""The values of a sampled field at one point."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from photofem.cases.fields.sampled import SampledField
from photofem.core.arrays import Floats, Ints, Point
from photofem.core.errors import show_point
from photofem.core.limits import SMALLEST_FEATURE
from photofem.fem.solid.field import SolidStress
from photofem.fem.stress import Stress
from photofem.geometry.curves import cross, norm

Place = tuple[float, ...]
"""x and y in mm; in a solid z too, from its mid-plane."""

_DEGREE = 5
_REACH = 0.05  # of a small triangle's height: the gap between its chord and the true curve


@dataclass(frozen=True)
class ProbedPoint:
    """The solution at a point. `jump` is the largest step of stress to the next elements."""

    point: Place
    displacement: Floats
    stress: Stress
    fringe_order: float | None
    jump: float
    singular: bool
    part_size: float

    def lines(self) -> list[str]:
        """Return the values as text."""
        x, y, *height = self.point
        place = f"At {show_point((x, y), self.part_size)} mm"
        place += "".join(f", z = {z:.4g} mm" for z in height)
        if self.singular:
            return [
                place,
                "Beside a point load or a sharp corner.",
                "The stress has no limit here.",
            ]
        stress = self.stress
        step = max(self.jump, 1e-6 * float(np.abs(stress.components).max()))
        decimals = 1 - int(np.floor(np.log10(step or 1)))

        def listed(*named: tuple[str, Floats]) -> str:
            return "   ".join(f"{n} {round(float(v), decimals) + 0:.6g}" for n, v in named)

        moved = self.displacement
        moved = np.where(np.abs(moved) > 1e-7 * np.abs(moved).max(), moved, 0)
        least = "σ3" if height else "σ2"
        direct, shear = [("σx", stress.xx), ("σy", stress.yy)], [("τxy", stress.xy)]
        if height:
            shear += [("τyz", stress.components[5]), ("τxz", stress.components[4])]
            rows = [listed(*direct, ("σz", stress.zz)), listed(*shear)]
        else:
            rows = [listed(*direct, *shear, ("σz", stress.zz))]
        if self.fringe_order is not None:
            rows.append(f"fringe order {self.fringe_order:.2f}")
        return [
            f"{place}; stresses in MPa",
            listed(("σ1", stress.first), (least, stress.second), ("von Mises", stress.von_mises)),
            *rows,
            "   ".join(f"u{a} {u:.4g} mm" for a, u in zip("xyz", moved, strict=False)),
            f"Elements here differ by up to {self.jump:.2g} MPa.",
        ]


def locate(points: Floats, triangles: Ints, point: Point) -> tuple[int, Floats] | None:
    """Return the triangle that holds a point and the weights of its corners; None outside."""
    corners = points[triangles] - point
    areas = cross(np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1))
    totals = areas.sum(axis=1, keepdims=True)
    weights = np.divide(areas, totals, out=np.full_like(areas, -1), where=totals != 0)
    best = int(weights.min(axis=1).argmax())
    return (best, weights[best]) if weights[best].min() > -_REACH else None


def probe_point(sampled: SampledField, place: Place) -> ProbedPoint | None:
    """Read a point through a polynomial fitted to its element's samples; None outside.

    In a solid, a spline then joins the layers.
    """
    point, layers = (float(place[0]), float(place[1])), sampled.layers
    if layers and abs(place[2]) > 1.000001 * layers.heights[-1]:
        return None
    if (found := locate(sampled.points, sampled.triangles, point)) is None:
        return None
    own = np.unique(sampled.triangles[sampled.element == sampled.element[found[0]]])
    offsets = sampled.points[own] - point
    x, y = (offsets / np.abs(offsets).max()).T
    degree = min(_DEGREE, int((np.sqrt(8 * len(own) + 1) - 3) / 2))
    powers = np.column_stack(
        [x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i)]
    )
    weights = np.linalg.pinv(powers)[0]
    moved, stress = (
        weights @ sampled.displacement[own],
        Stress(weights @ sampled.stress.components[own]),
    )
    order = float(stress.difference * sampled.sensitivity[own[0]])
    if layers:
        moved, components = (
            CubicSpline(layers.heights, np.tensordot(weights, values[own], 1))(place[2])
            for values in (layers.displacement, layers.stress.components)
        )
        stress = SolidStress(components)
    size = float(norm(sampled.bounds[1] - sampled.bounds[0]))
    return ProbedPoint(
        tuple(map(float, place)),
        moved,
        stress,
        order if sampled.sensitivity[own[0]] else None,
        float(sampled.jump[found[0]]),
        bool((norm(sampled.points[own, None] - sampled.singular) <= SMALLEST_FEATURE * size).any()),
        size,
    )
