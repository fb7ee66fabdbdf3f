"""The parts that `photographs.py` takes pictures of: their cases, and their solved fields.

Set PHOTOGRAPH_CACHE to a folder to keep the fields between runs.
"""

import copy
import hashlib
import os
import pickle
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
from scipy import ndimage

import photofem
from photofem.cases.fringes import framed


@dataclass(frozen=True)
class Shape:
    """A case, what a camera must keep in view, and how a real part may differ from the case.

    Boxes are (x1, y1, x2, y2) in mm. `grips` are opaque; forces at points get an anvil unasked.
    """

    geometry: dict
    tables: dict
    fringe_value: float
    close_up: tuple
    variants: dict
    grips: tuple = ()
    least_zoom: float = 0.0


def _bar(kind, fringe_value, radius, **geometry):
    return Shape(
        {"kind": kind, "width": 40, "length": 130, **geometry},
        {"load": {"force": 1500}},
        fringe_value,
        (-24, -26, 24, 26),
        {"fillet": {"geometry": radius}},
        ((-27, 56, 27, 90), (-27, -90, 27, -56)),
    )


def _bracket(radius):
    edges = [
        {"to": [70, 0]},
        {"to": [70, 20], "name": "tip"},
        {"to": [22 + radius, 20]},
        {"to": [22, 20 + radius], "center": [22 + radius, 20 + radius], "name": "fillet"},
        {"to": [22, 60]},
        {"to": [0, 60], "name": "top"},
        {"to": [0, 0]},
    ]
    return [{"start": [0, 0], "edges": edges}, {"center": [52, 10], "radius": 4, "name": "hole"}]


_BEAM = {"kind": "beam", "span": 120, "height": 25}
_BENT = {"load": {"force": 500, "inner_span": 60}}
_BROACH = {"kind": "broach", "fillet_radii": [3, 4, 5], "pitch": 25, "depth": 11, "land": 7.5}
_BROACH |= {"rake_angle": 15, "back_angle": 50, "back_radius": 7, "body_height": 30.5}
SHAPES = {
    "disc": Shape(
        {"kind": "disc", "diameter": 50},
        {"load": {"force": 900}},
        11,
        (-25, -20, 25, 20),
        {"load": {"load": {"tilt": 4}}},
    ),
    "ring": Shape(
        {"kind": "ring", "diameter": 60, "bore": 30},
        {"load": {"force": 400}},
        10,
        (-30, -24, 30, 24),
        {"fillet": {"geometry": {"bore": 31.5}}},
    ),
    "beam": Shape(_BEAM, _BENT, 12, (-42, -3, 42, 28), {"load": {"load": {"inner_span": 50}}}),
    "notched-beam": Shape(
        _BEAM | {"notch_radius": 4, "notch_depth": 5},
        _BENT,
        24,
        (-36, -3, 36, 28),
        {"fillet": {"geometry": {"notch_radius": 2.8}}, "load": {"load": {"inner_span": 50}}},
    ),
    "holed-plate": _bar("holed-plate", 19, {"hole_diameter": 16}, hole_diameter=14),
    "notched-bar": _bar("notched-bar", 19, {"notch_radius": 3.5}, notch_radius=5, notch_depth=6),
    "shoulder-fillet": _bar(
        "shoulder-fillet", 20, {"fillet_radius": 3}, narrow_width=22, fillet_radius=5
    ),
    "broach": Shape(
        _BROACH,
        {"load": {"force": 120, "angle": 22}},
        11,
        (-12, 8, 68, 45),
        {"fillet": {"geometry": {"fillet_radii": [2, 4, 5]}}, "load": {"load": {"angle": 10}}},
        ((-45, -6, -20, 46), (-45, -14, 130, 0.3)),
    ),
    "hook": Shape(
        {"kind": "hook", "inner_radius": 20, "width": 20},
        {"load": {"force": 150}},
        12,
        (-42, -42, 42, 42),
        {"fillet": {"geometry": {"inner_radius": 19, "width": 21}}},
    ),
    "gear": Shape(
        {"kind": "gear", "module": 8, "teeth": 18},
        {"load": {"force": 200, "at": 76}},
        11,
        (-24, 48, 24, 82),
        {"fillet": {"geometry": {"root_radius": 0.2}}, "load": {"load": {"at": 73}}},
        least_zoom=0.8,
    ),
    "bracket": Shape(
        {"kind": "outline", "loops": _bracket(6)},
        {
            "supports": [{"on": "top", "fix": "xy"}],
            "loads": [{"on": "tip", "force": [0, -80]}],
            "probes": [{"name": "root", "peak_on": "fillet"}, {"name": "rim", "peak_on": "hole"}],
        },
        14,
        (-2, -2, 64, 46),
        {"fillet": {"geometry": {"loops": _bracket(3.5)}}},
        ((-8, 55, 30, 80), (69, 4, 85, 16)),
    ),
}


def case_tables(shape, variant=None):
    """Return the tables of the shape's case, or of a part that differs in "fillet" or "load"."""
    chosen = SHAPES[shape]
    material = {"youngs_modulus": 3000, "poisson_ratio": 0.35, "fringe_value": chosen.fringe_value}
    tables = {"geometry": chosen.geometry, "material": material, "model": {"thickness": 6}}
    tables = copy.deepcopy(tables | chosen.tables)
    for name, changes in (chosen.variants[variant] if variant else {}).items():
        tables[name] |= changes
    return tables


@cache
def solved(shape, variant=None):
    """Return the result of the case."""
    return photofem.solve(photofem.build_case(case_tables(shape, variant)))


@dataclass(frozen=True)
class Part:
    """A solved part on square pixels, whose first has its centre at `origin` (x, y).

    `layers` holds (σxx - σyy)·t/f, 2σxy·t/f, the depth below the edge in mm (negative outside),
    and the cosine and sine of twice the direction of the nearest edge.
    """

    layers: np.ndarray = field(repr=False)
    origin: tuple
    pitch: float
    bounds: tuple
    peaks: dict
    forces: tuple

    def at(self, x, y, layer):
        """Interpolate one layer at points."""
        where = [(self.origin[1] - y) / self.pitch, (x - self.origin[0]) / self.pitch]
        return ndimage.map_coordinates(self.layers[layer], where, order=1, mode="nearest")


@cache
def part(shape, variant=None, pixels=1600):
    """Return the part, solved once."""
    if not (folder := os.environ.get("PHOTOGRAPH_CACHE")):
        return _sampled(shape, variant, pixels)
    key = hashlib.sha256(repr((case_tables(shape, variant), pixels)).encode()).hexdigest()[:12]
    path = Path(folder) / f"{shape}-{key}.pickle"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(_sampled(shape, variant, pixels)))
        draft.replace(path)
    return pickle.loads(path.read_bytes())


def _sampled(shape, variant, pixels):
    result = solved(shape, variant)
    nodes = result.fields[0].space.nodes
    low, high = nodes.min(axis=0), nodes.max(axis=0)
    model, grid = framed(result, pixels, np.array([low - 2, high + 2]))
    found = model.map(grid)
    inside = found.coverage >= 0.5
    outward, nearest = ndimage.distance_transform_edt(~inside, return_indices=True)
    depth = np.where(inside, ndimage.distance_transform_edt(inside) - 0.5, 0.5 - outward)
    cut = (found.coverage > 0.01) & (found.coverage < 0.99)
    depth = np.where(cut, found.coverage - 0.5, depth).astype(np.float32)
    w = np.where(found.coverage > 0, found.w, found.w[tuple(nearest)])
    down, right = np.gradient(ndimage.gaussian_filter(depth, 2))
    along = -((right - 1j * down) ** 2)
    along /= abs(along) + 1e-6
    return Part(
        np.array([w.real, w.imag, depth * grid.pitch, along.real, along.imag], np.float32),
        tuple(grid.to_points(np.zeros(2))),
        grid.pitch,
        (*low, *high),
        {n: q.value for n, q in result.quantities.items() if n.endswith(".fringe_order")},
        tuple((load.at, load.force) for load in result.case.problem.loads if hasattr(load, "at")),
    )
