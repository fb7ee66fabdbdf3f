"""The values of a sampled field at one point."""

from dataclasses import dataclass

import numpy as np

from photofem.cases.fields.sampled import SampledField
from photofem.core.arrays import Floats, Ints, Point
from photofem.core.errors import show_point
from photofem.core.limits import SMALLEST_FEATURE
from photofem.fem.stress import Stress
from photofem.geometry.curves import as_point, cross, norm

_DEGREE = 5
_REACH = 0.05  # of a small triangle's height: the gap between its chord and the true curve


@dataclass(frozen=True)
class ProbedPoint:
    """The solution at a point. `jump` is the largest step of stress to the next elements."""

    point: Point
    displacement: Floats
    stress: Stress
    sensitivity: float
    jump: float
    singular: bool

    def lines(self) -> list[str]:
        """Return the values as text."""
        place = f"At {show_point(self.point)} mm"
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

        ux, uy = self.displacement
        lines = [
            f"{place}; stresses in MPa",
            listed(("σ1", stress.first), ("σ2", stress.second), ("von Mises", stress.von_mises)),
            listed(("σx", stress.xx), ("σy", stress.yy), ("τxy", stress.xy), ("σz", stress.zz)),
            f"ux {ux:.4g} mm   uy {uy:.4g} mm",
            f"Elements here differ by up to {self.jump:.2g} MPa.",
        ]
        if self.sensitivity:
            order = float(stress.difference) * self.sensitivity
            lines.insert(3, f"fringe order {order:.2f}")
        return lines


def locate(points: Floats, triangles: Ints, point: Point) -> tuple[int, Floats] | None:
    """Return the triangle that holds a point and the weights of its corners; None outside."""
    corners = points[triangles] - point
    areas = cross(np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1))
    totals = areas.sum(axis=1, keepdims=True)
    weights = np.divide(areas, totals, out=np.full_like(areas, -1), where=totals != 0)
    best = int(weights.min(axis=1).argmax())
    return (best, weights[best]) if weights[best].min() > -_REACH else None


def probe_point(sampled: SampledField, point: Point) -> ProbedPoint | None:
    """Read a point through a polynomial fitted to its element's samples; None outside."""
    if (found := locate(sampled.points, sampled.triangles, point)) is None:
        return None
    own = np.unique(sampled.triangles[sampled.element == sampled.element[found[0]]])
    offsets = sampled.points[own] - point
    x, y = (offsets / np.abs(offsets).max()).T
    degree = min(_DEGREE, int((np.sqrt(8 * len(own) + 1) - 3) / 2))
    powers = np.column_stack(
        [x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i)]
    )
    values = np.hstack([sampled.displacement[own], sampled.stress.components[own]])
    fitted = np.linalg.lstsq(powers, values)[0][0]
    gap = SMALLEST_FEATURE * norm(sampled.bounds[1] - sampled.bounds[0])
    return ProbedPoint(
        as_point(np.array(point)),
        fitted[:2],
        Stress(fitted[2:]),
        float(sampled.sensitivity[own[0]]),
        float(sampled.jump[found[0]]),
        bool((norm(sampled.points[own, None] - sampled.singular) <= gap).any()),
    )
