"""What is to be solved: one body with its supports and loads."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from photofem.core.arrays import Floats, Ints, Point
from photofem.core.errors import InputError, suggest
from photofem.fem.elasticity import Elasticity
from photofem.geometry.outline import Names, Outline, check_names

Fix = Literal["x", "y", "xy", "normal"]
_AXES = {"x": np.array([1.0, 0.0]), "y": np.array([0.0, 1.0])}


@dataclass(frozen=True)
class Shift:
    """The displacement of a support that moves every point alike, in mm."""

    by: Point

    def __call__(self, points: Floats) -> Floats:
        return np.broadcast_to(np.array(self.by, dtype=float), points.shape)


@dataclass(frozen=True)
class Support:
    """Holds named edges (`on`) or one point (`at`) in one direction or both.

    `drag` is sliding friction: the force that comes with each newton of reaction. With
    `fix="y"`, a drag of (0.2, 0) makes the reaction R·(0.2, 1). `displacement` maps points to
    the vectors that they are moved by; only the fixed directions count.
    """

    name: str
    fix: Fix
    on: Names = ()
    at: Point | None = None
    drag: Point = (0.0, 0.0)
    displacement: Callable[[Floats], Floats] | None = None

    def directions(self, normals: Floats) -> list[Floats]:
        """Return each fixed direction, at points with the given outward normals."""
        if self.fix == "normal":
            return [normals]
        return [np.full(normals.shape, _AXES[axis]) for axis in self.fix]


@dataclass(frozen=True)
class EdgeLoad:
    """A load on named edges: the sum of whichever parts are given.

    `force` is a total in N, spread evenly. `pressure` pushes on the body. `varying` maps points
    and outward normals to tractions; `kinks` are the points where its slope jumps. `label` says
    how large the load is, for a sketch.
    """

    on: Names
    traction: Point = (0.0, 0.0)
    pressure: float = 0.0
    force: Point = (0.0, 0.0)
    varying: Callable[[Floats, Floats], Floats] | None = None
    kinks: tuple[Point, ...] = ()
    label: str = ""

    def tractions(self, points: Floats, normals: Floats, area: float) -> Floats:
        """Return the traction in MPa, given the area of all the loaded edges."""
        if area <= 0:
            raise InputError("loads: an edge on the axis has no area to load. Choose another edge.")
        even = np.array(self.traction) + np.array(self.force) / area - self.pressure * normals
        tractions: Floats = even if self.varying is None else even + self.varying(points, normals)
        return tractions


@dataclass(frozen=True)
class PointLoad:
    """A force in N at one point."""

    at: Point
    force: Point


@dataclass(frozen=True)
class BodyLoad:
    """A force per volume, in N/mm³, as a function of points.

    `by_material` holds a factor on it for each of the body's materials, where they differ.
    """

    density: Callable[[Floats], Floats]
    by_material: tuple[float, ...] = ()
    label: str = ""

    def in_cells(self, points: Floats, regions: Ints | None) -> Floats:
        """Return the force per volume at (elements, points, 2), given each element's material."""
        if not self.by_material:
            return self.density(points)
        factors = np.take(self.by_material, 0 if regions is None else regions)
        return self.density(points) * np.reshape(factors, (-1, 1, 1))


Load = EdgeLoad | PointLoad | BodyLoad


@dataclass(frozen=True)
class Problem:
    """One elastic body. With too few supports it floats, and its loads must balance."""

    outline: Outline
    elasticity: Elasticity
    supports: tuple[Support, ...] = ()
    loads: tuple[Load, ...] = ()

    def check(self) -> None:
        """Refuse the slips that a kind's author can make, which would solve to a wrong number."""
        for support in self.supports:
            if support.fix not in get_args(Fix):
                advice = suggest(str(support.fix), get_args(Fix))
                raise InputError(f"support {support.name!r}: fix = {support.fix!r}. {advice}")
        for names in (*(s.on for s in self.supports), *(load.on for load in self.edge_loads)):
            check_names(names, self.outline.names)
        vectors = [v for load in self.edge_loads for v in (load.force, load.traction)]
        for vector in (*vectors, *(load.force for load in self.point_loads), *self.points):
            if np.shape(vector) != (2,):
                raise InputError(f"a force, a traction or a point is (x, y), not {vector!r}.")

    @property
    def edge_loads(self) -> list[EdgeLoad]:
        """The loads that act on edges."""
        return [load for load in self.loads if isinstance(load, EdgeLoad)]

    @property
    def point_loads(self) -> list[PointLoad]:
        """The loads that act at points."""
        return [load for load in self.loads if isinstance(load, PointLoad)]

    @property
    def points(self) -> list[Point]:
        """The loaded and the held points and the loads' kinks: the mesh has vertices there."""
        held = [support.at for support in self.supports if support.at is not None]
        kinks = (point for load in self.edge_loads for point in load.kinks)
        return [*(load.at for load in self.point_loads), *held, *kinks]
