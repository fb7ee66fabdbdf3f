"""Stress trajectories: curves that follow a principal direction."""

import cmath

import numpy as np

from photofem.core.arrays import Floats
from photofem.optics.polariscope.fringe_map import FringeMap

_LINES = 36  # About this many fit across the longer side of a picture.
_STEPS = 8  # Steps in the gap between two lines.


def trajectories(fringes: FringeMap, *, second: bool = False) -> list[Floats]:
    """Return evenly spread trajectories of the first principal stress, or the second, in mm.

    A principal direction has no sense, so the usual streamline tracers cannot follow it.
    A line ends at the edge, at an isotropic point, or where it runs into another.
    """
    tracer = _Tracer(fringes, -1 if second else 1)
    rows, columns = (
        np.arange(tracer.gap / 4, side - 1, tracer.gap / 2) for side in fringes.w.shape
    )
    seeds = (columns + 1j * rows[:, None]).ravel()
    lines = []
    for seed in seeds[np.argsort(abs(seeds - seeds.mean()))].tolist():
        heading = tracer.direction(seed, 1)
        if heading is None or tracer.is_near(seed, tracer.gap):
            continue
        forward = tracer.follow(seed, heading)
        closed = len(forward) > 1 and forward[-1] == seed
        line = forward if closed else tracer.follow(seed, -heading)[:0:-1] + forward
        if len(line) > _STEPS:
            tracer.keep(line)
            lines.append(fringes.grid.to_points(np.array(line).view(float).reshape(-1, 2)))
    return lines


class _Tracer:
    """Positions and directions are complex: column + i·row."""

    def __init__(self, fringes: FringeMap, sign: int) -> None:
        self.fringes, self.sign = fringes, sign
        self.gap = max(fringes.w.shape) / _LINES
        self.isotropic = 1e-4 * float(np.abs(fringes.w[::4, ::4]).mean())
        self.kept: dict[tuple[int, int], list[complex]] = {}

    def direction(self, at: complex, heading: complex) -> complex | None:
        """Return the unit direction nearest to `heading`, or None where there is none."""
        w, (column, across), (row, down) = self.fringes.w, divmod(at.real, 1), divmod(at.imag, 1)
        if not (0 <= row < w.shape[0] - 1 and 0 <= column < w.shape[1] - 1):
            return None
        if self.fringes.coverage[round(at.imag), round(at.real)] < 0.5:
            return None
        (a, b), (c, d) = w[int(row) : int(row) + 2, int(column) : int(column) + 2].tolist()
        value = (a + (b - a) * across) * (1 - down) + (c + (d - c) * across) * down
        if abs(value) <= self.isotropic:
            return None
        found = cmath.sqrt(self.sign * value / abs(value)).conjugate()
        return found if (found / heading).real >= 0 else -found

    def follow(self, seed: complex, heading: complex) -> list[complex]:
        """Trace one way by the midpoint rule."""
        line, step = [seed], self.gap / _STEPS
        while len(line) < 6 * _LINES * _STEPS:
            start = self.direction(line[-1], heading)
            middle = start and self.direction(line[-1] + start * step / 2, start)
            if middle is None or (middle / heading).real < 0.8:
                break
            heading, point = middle, line[-1] + middle * step
            if self.direction(point, heading) is None or self.is_near(point, 0.4 * self.gap):
                break
            if len(line) > _STEPS and abs(point - seed) < step:
                return [*line, seed]
            line.append(point)
        return line

    def _cell(self, at: complex) -> tuple[int, int]:
        return int(at.real / self.gap), int(at.imag / self.gap)

    def keep(self, line: list[complex]) -> None:
        for point in line[::2]:
            self.kept.setdefault(self._cell(point), []).append(point)

    def is_near(self, at: complex, distance: float) -> bool:
        column, row = self._cell(at)
        cells = ((column + i, row + j) for i in (-1, 0, 1) for j in (-1, 0, 1))
        return any(abs(at - point) < distance for c in cells for point in self.kept.get(c, ()))
