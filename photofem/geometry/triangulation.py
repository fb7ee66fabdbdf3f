"""Triangles inside a divided outline, by gmsh."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from photofem.arrays import Floats, Ints
from photofem.errors import InputError
from photofem.geometry.division import Division
from photofem.geometry.sizing import SizeField

_LOCK = threading.Lock()  # gmsh's state is global
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "General.AbortOnError": 2,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-12,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.RandomFactor": 1e-11,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 1,
    "Mesh.SubdivisionAlgorithm": 0,
}
SYSTEM_LIBRARIES = (
    "libglu1-mesa", "libgl1", "libopengl0", "libxcursor1", "libxft2", "libxinerama1", "libxrender1",
    "libxfixes3", "libfontconfig1", "libgomp1",
)  # fmt: skip


def load_gmsh() -> Any:
    """Import gmsh, or say how to install the system libraries that it lacks."""
    try:
        import gmsh
    except OSError as error:
        raise InputError(
            f"gmsh cannot start: {error}. On Debian or Ubuntu, run:\n"
            f"  sudo apt-get install -y {' '.join(SYSTEM_LIBRARIES)}"
        ) from None
    return gmsh


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Hold Ctrl-C back until the end: raised in gmsh's callback, it would be lost."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return
    caught: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if caught:
            signal.raise_signal(signal.SIGINT)


@contextmanager
def _own_model() -> Iterator[Any]:
    """Lend an empty gmsh model, leaving the caller's models and options as they were."""
    gmsh = load_gmsh()
    with _LOCK, _interrupts_deferred():
        borrowed = gmsh.isInitialized()
        if not borrowed:
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        options = {name: gmsh.option.getNumber(name) for name in _OPTIONS}
        current = gmsh.model.getCurrent()
        try:
            for name, value in _OPTIONS.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add("photofem")
            yield gmsh.model
        finally:
            gmsh.model.remove()
            gmsh.model.setCurrent(current)
            for name, value in options.items():
                gmsh.option.setNumber(name, value)
            if not borrowed:
                gmsh.finalize()


def triangulate(division: Division, field: SizeField, inner: Floats) -> tuple[Floats, Ints]:
    """Return vertices and triangles. The division's vertices come first, then `inner`."""
    # gmsh's tolerances are absolute, so it sees every part at the origin and of size one.
    origin, size = division.outline.bounds[0], division.outline.size
    given = np.concatenate([division.points, inner])
    sources = ((field.points - origin) / size * field.growth) @ np.array([1, 1j])
    sizes, largest, growth = field.sizes / size, field.largest / size, field.growth

    def size_at(dim: int, tag: int, x: float, y: float, z: float, default: float) -> float:
        return float((abs(sources - complex(x, y) * growth) + sizes).min(initial=largest))

    with _own_model() as model:
        for tag, (x, y) in enumerate(((given - origin) / size).tolist(), start=1):
            model.geo.addPoint(x, y, 0, tag=tag)
        for tag, end in enumerate((division.following + 1).tolist(), start=1):
            model.geo.addLine(tag, end, tag)
            model.geo.mesh.setTransfiniteCurve(tag, 2)
        model.geo.addPlaneSurface(
            [model.geo.addCurveLoop((loop + 1).tolist()) for loop in division.loops], 1
        )
        model.geo.synchronize()
        if len(inner):
            model.mesh.embed(0, list(range(len(division.points) + 1, len(given) + 1)), 2, 1)
        model.mesh.setSizeCallback(size_at)
        try:
            model.mesh.generate(2)
        except Exception as error:  # gmsh raises nothing more specific
            raise InputError(f"gmsh cannot mesh this outline ({error}). Simplify it.") from None
        tags, coordinates, _ = model.mesh.getNodes()
        corners = model.mesh.getElementsByType(2)[1]
    points = coordinates.reshape(-1, 3)[:, :2] * size + origin
    points[: len(given)] = given
    index = np.zeros(int(tags.max()) + 1, dtype=int)
    index[tags] = np.arange(len(tags))
    return points, index[corners].reshape(-1, 3)
