"""The scene of a solid: its skin in three dimensions, and a cut that lays its inside open."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from photofem.cases.fields.sampled import SampledLayers, borders
from photofem.core.arrays import Floats, Ints
from photofem.geometry.curves import as_point, norm
from photofem.viewer.diagrams import Lines, Mark
from photofem.viewer.probe import Place, locate
from photofem.viewer.scene.plane import Cut, Scene

_THINNEST = 1e-3  # of the part's size: what a cut leaves at least
_SLANTS = [
    (sideways * right, upwards * rise)
    for upwards in (1, -1)
    for right, rise in ((0.5, 0.4), (0.2, 0.55), (0.5, 0.15))
    for sideways in (1, -1)
]
_CREASE = 25  # degrees between two facets, beyond which a line is drawn


@dataclass(frozen=True)
class SolidScene(Scene):
    """The `triangulation` and the `wires` have depth.

    `points`, `values` and `lines` are still seen face on, for the picture that needs no OpenGL.
    """

    is_solid = True

    @property
    def _layers(self) -> SampledLayers:
        assert self.sampled.layers is not None
        return self.sampled.layers

    @property
    def box(self) -> Floats:
        return np.column_stack([self.sampled.bounds, self._layers.heights[[0, -1]]])

    @cached_property
    def _through(self) -> Floats:
        """The field at each point and height."""
        shape = self._layers.displacement.shape[:2]
        return np.broadcast_to(self.colouring.values(self._layers), shape)

    @cached_property
    def extremes(self) -> Floats:
        levels = np.abs(self._through).argmax(axis=1)
        return np.asarray(self._through[np.arange(len(levels)), levels])

    @cached_property
    def values(self) -> Floats:
        """The field on a cut along z; without one, its extreme through the thickness."""
        if self.cut is None or self.cut.axis != "z":
            return self.extremes
        return np.asarray(CubicSpline(self._layers.heights, self._through, axis=1)(self.cut_at))

    @cached_property
    def eye(self) -> tuple[Floats, Floats]:
        """The first view is aslant, from a side on which no material hides the worst peak."""
        (front, up), sampled = super().eye, self.sampled
        ways = [front + right * np.cross(up, front) + rise * up for right, rise in _SLANTS]
        for name in list(self._peaks)[:1]:
            peak = np.array(self._peak_place(name))
            steps = (self.box[1, 2] - abs(peak[2])) * np.geomspace(0.1, 1, 8)
            for way in ways:
                ray = (as_point((peak + step * way)[:2]) for step in steps)
                if not any(locate(sampled.points, sampled.triangles, point) for point in ray):
                    return way, up
        return ways[0], up

    @property
    def whole(self) -> Floats:
        corners = super().whole
        if self.cut and self.cut.axis != "z":
            corners[int(self._removed.sum() > 0), self.cut.index] = self.cut_at
        return corners

    @property
    def cut_at(self) -> float:
        """Where the cut lies on its axis."""
        assert self.cut is not None
        ends = self.box[:, self.cut.index]
        at = float(np.interp(self.cut.share, (0, 1), ends))
        return at if abs(at) > 1e-9 * np.ptp(ends) else 0.0

    def cut_through(self, axis: str, at: float | None = None) -> Cut:
        """Return the cut at a coordinate.

        With none it passes through the probe, or else the worst peak, or else the middle. A place
        at either end of the axis is passed over, since nothing would be laid open.
        """
        index, places = "xyz".index(axis), [self.probe, *map(self._peak_place, self._peaks)]
        middle, reach = self.box[:, index].mean(), 0.499 * np.ptp(self.box[:, index])
        if at is None:
            inside = (p[index] for p in places[:2] if p and abs(p[index] - middle) < reach)
            at = next(inside, middle)
        return Cut(axis, float(np.interp(at, self.box[:, index], (0, 1))))

    @cached_property
    def _removed(self) -> Floats:
        """The direction from the cut into what is taken away: the side that faces the eye."""
        assert self.cut is not None
        return np.asarray(np.eye(3)[self.cut.index] * np.sign(self.eye[0]))

    def _is_left(self, place: Place) -> bool:
        """Say whether the cut leaves a point of the part."""
        if self.cut is None:
            return True
        index = self.cut.index
        beyond = (place[index] - self.cut_at) * self._removed[index]
        return bool(beyond <= _THINNEST * np.ptp(self.box[:, index]))

    @cached_property
    def _skin(self) -> Any:
        """The undeformed surface of what the cut leaves."""
        from photofem.viewer.datasets import bare_grid, skin_of

        grid = bare_grid(self.sampled)
        grid.point_data["values"] = self._through.ravel()
        grid.point_data["displacement"] = self._layers.displacement.reshape(-1, 3)
        if self.cut:
            ends = np.sort(self.box @ self._removed)
            # A cut that lies exactly in a layer would leave cells with no volume.
            reach = self.cut_at * self._removed.sum() - 1e-6 * np.ptp(ends)
            reach = max(reach, ends[0] + _THINNEST * np.ptp(ends))
            grid = grid.clip(self._removed, origin=reach * self._removed)
        return skin_of(grid)

    def _drawn(self, dataset: Any) -> Floats:
        return np.asarray(dataset.points + self.magnification * dataset["displacement"])

    @property
    def triangulation(self) -> tuple[Floats, Ints, Floats]:
        return self._drawn(self._skin), self._skin.regular_faces, np.asarray(self._skin["values"])

    @cached_property
    def wires(self) -> list[Lines]:
        skin = self._skin
        creases = skin.extract_feature_edges(_CREASE, manifold_edges=False)
        ends = creases.lines.reshape(-1, 3)[:, 1:]
        segments = {"undeformed": creases.points[ends], "outline": self._drawn(creases)[ends]}
        if self.edges:
            segments["edges"] = self._drawn(skin)[borders(skin.regular_faces, skin["element"])]
        return [
            Lines(flat.name, np.asarray(segments[flat.name]), flat.colour, flat.width)
            if flat.name in segments
            else flat
            for flat in self.lines
        ]

    def _nearest(self, point: Any) -> int:
        return int(norm(self.sampled.points - np.array(point)[:2]).argmin())

    def _place_at(self, index: int) -> Place:
        level = np.abs(self._through[index]).argmax()
        return (*super()._place_at(index), abs(float(self._layers.heights[level])))

    def _peak_place(self, name: str) -> Place:
        """A solid is symmetric about its mid-plane: of a peak's two places, take the nearer."""
        point, heights = super()._peak_place(name), self._layers.heights
        if (depth := self.sampled.quantities.get(f"{name}_depth")) and depth.value is not None:
            z = heights[-1] - depth.value
        else:
            z = abs(heights[self._layers.stress[self._nearest(point)].von_mises.argmax()])
        return (*point, float(z * np.sign(super().eye[0][2])))

    @cached_property
    def marks(self) -> list[Mark]:
        marks = []
        for (x, y, z), text in self._labels.items():
            if left := [place for place in ((x, y, z), (x, y, -z)) if self._is_left(place)]:
                marks.append((self.moved(np.array(left[0])), text))
        return marks

    def interest(self, pixel: float) -> tuple[Floats, Floats]:
        places, weights = super().interest(pixel)
        levels = self.box[1, 2] * np.repeat([-1, 0, 1], len(places))
        return np.column_stack([np.tile(places, (3, 1)), levels]), np.tile(weights / 2, 3)

    def moved(self, point: Floats) -> Floats:
        """Add to the mean's movement what the nearest samples have at the point's height."""
        nearest, layers = self._nearest(point), self._layers
        shift = CubicSpline(layers.heights, layers.displacement[nearest])(point[2])
        shift[:2] -= self.sampled.displacement[nearest]
        return np.asarray([*super().moved(point[:2]), point[2]] + self.magnification * shift)

    def under(self, place: Floats, reach: float = 0.0) -> Place | None:
        """Return the point of the skin that is drawn at x, y and z, or within `reach` of there."""
        cell, closest = self.surface.find_closest_cell(place, return_closest_point=True)
        if np.linalg.norm(closest - place) > reach + 1e-6 * np.ptp(self.box, axis=0).max():
            return None
        corners = self._skin.regular_faces[cell]
        drawn, rest = np.asarray(self.surface.points[corners]), self._skin.points[corners]
        shares = np.linalg.lstsq((drawn[1:] - drawn[0]).T, closest - drawn[0])[0]
        x, y, z = rest[0] + shares @ (rest[1:] - rest[0])
        z = np.round(z, 3 - int(np.log10(self.box[1, 2])))
        size = np.ptp(rest[:, :2], axis=0).max()
        x, y = np.round([x, y], 2 - int(np.floor(np.log10(size))))
        return float(x), float(y), float(np.clip(z, *self.box[:, 2])) + 0.0

    @property
    def caption(self) -> str:
        cut = f"Cut at {self.cut.axis} = {self.cut_at:.4g} mm. " if self.cut else ""
        mean = "Light sums the stress through the thickness. " * (self.field == "fringes")
        return f"{cut}{mean}{super().caption}".strip()

    @property
    def flat_caption(self) -> str:
        if self.field == "fringes" or (self.cut and self.cut.axis == "z"):
            return self.caption
        return f"Each point has its extreme through the thickness. {super().caption}".strip()
