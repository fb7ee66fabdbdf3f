"""field.vtu: the solved field for ParaView, meshio and `photofem view`. It needs no VTK.

What belongs to no point or triangle is JSON, in the bytes of the field array `photofem`. meshio
cannot write field arrays, so the XML is made here.

A solid's points and cells go column by column through the thickness, and its arrays are compressed.
"""

import base64
import io
import json
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely
from numpy.typing import NDArray

from photofem.cases.base import Result
from photofem.cases.fields.contact_lines import ContactLine
from photofem.cases.fields.sampled import SampledField, SampledLayers
from photofem.core.arrays import Floats, Ints
from photofem.core.errors import InputError
from photofem.core.files import SIGNATURE, read_bytes
from photofem.core.limits import VTU_BYTES
from photofem.core.quantity import Quantity
from photofem.core.version import __version__
from photofem.fem.solid.field import SolidStress
from photofem.fem.stress import Stress
from photofem.geometry.curves import norm
from photofem.report.exports.records import FORMAT, to_json

_TYPES = {"Float64": "<f8", "Float32": "<f4", "Int32": "<i4", "UInt8": "u1"}
_COMPONENTS = ("stress_xx", "stress_yy", "stress_xy", "stress_zz")
_TRIANGLE, _WEDGE = 5, 13
# From xx, yy, xy, zz, xz, yz to VTK's xx, yy, zz, xy, yz, xz, and back.
_TENSOR = [0, 1, 3, 2, 5, 4]
_DAMAGE = (
    SyntaxError,
    LookupError,
    ValueError,
    TypeError,
    AttributeError,
    RecursionError,
    zlib.error,
)
_WIDEST_GAP = 0.05  # of the pressed length; Hertz's gap reaches it when a = R/5


def to_vtu(result: Result) -> bytes:
    """Return the contents of field.vtu."""
    sampled = result.sampled()
    points, kind, cells = grid_of(sampled)
    count, packed = len(cells), bool(sampled.layers)
    array, of_cells = partial(_array, packed), cell_fields(sampled)
    about = {
        "title": sampled.title,
        "singular": sampled.singular,
        "quantities": {name: vars(quantity) for name, quantity in sampled.quantities.items()},
        "contacts": [vars(contact) for contact in sampled.contacts],
        "answer": sampled.answer,
    }
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" '
        'header_type="UInt64"' + ' compressor="vtkZLibDataCompressor"' * packed + ">",
        f"<!-- {SIGNATURE} {__version__}. Units: mm, MPa and degrees. -->",
        "<UnstructuredGrid>\n<FieldData>",
        array("photofem", "UInt8", np.frombuffer(to_json(about).encode(), np.uint8)),
        f'</FieldData>\n<Piece NumberOfPoints="{len(points)}" NumberOfCells="{count}">',
        "<Points>",
        array("Points", "Float64", points, "mm"),
        "</Points>\n<Cells>",
        array("connectivity", "Int32", cells.ravel()),
        array("offsets", "Int32", cells.shape[1] * np.arange(1, count + 1)),
        array("types", "UInt8", np.full(count, kind)),
        '</Cells>\n<PointData Scalars="von_mises_stress" Vectors="displacement">',
        *(array(name, "Float32", *field) for name, field in point_fields(sampled).items()),
        "</PointData>\n<CellData>",
        array("element", "Int32", of_cells["element"]),
        array("body", "Int32", of_cells["body"]),
        array("stress_jump", "Float32", of_cells["stress_jump"], "MPa"),
        "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
    ]
    return "\n".join(lines).encode()


def in_space(vectors: Floats) -> Floats:
    """Return vectors with three components; plane ones get a z of 0."""
    return np.pad(vectors, [(0, 0)] * (vectors.ndim - 1) + [(0, 3 - vectors.shape[-1])])


def grid_of(sampled: SampledField) -> tuple[Floats, int, Ints]:
    """Return the points, VTK's number for the kind of cell, and the corners of each cell."""
    if sampled.layers is None:
        return in_space(sampled.points), _TRIANGLE, sampled.triangles
    heights, count = sampled.layers.heights, len(sampled.layers.heights)
    points = np.column_stack(
        [sampled.points.repeat(count, 0), np.tile(heights, len(sampled.points))]
    )
    bases = (count * sampled.triangles[:, None] + np.arange(count - 1)[:, None]).reshape(-1, 3)
    # Anticlockwise from above, as VTK 9.7 wants it. Older releases and meshio expect the opposite.
    return points, _WEDGE, np.hstack([bases, bases + 1])


def cell_fields(sampled: SampledField) -> dict[str, NDArray[Any]]:
    """Return each array on the cells."""
    count = len(sampled.layers.heights) - 1 if sampled.layers else 1
    fields = {"element": sampled.element, "body": sampled.body, "stress_jump": sampled.jump}
    return {name: np.repeat(values, count) for name, values in fields.items()}


def point_fields(sampled: SampledField) -> dict[str, tuple[Floats, str]]:
    """Return each array on the points, with its unit."""
    if sampled.layers:
        return _solid_fields(sampled, sampled.layers)
    stress = sampled.stress
    fields = {
        "displacement": (in_space(sampled.displacement), "mm"),
        **{name: (stress.components[:, i], "MPa") for i, name in enumerate(_COMPONENTS)},
        "principal_stress_1": (stress.first, "MPa"),
        "principal_stress_2": (stress.second, "MPa"),
        "principal_angle": (np.degrees(stress.angle), "deg"),
        "von_mises_stress": (stress.von_mises, "MPa"),
        "max_shear_stress": (stress.difference / 2, "MPa"),
    }
    if sampled.sensitivity.any():
        fields["fringe_order"] = (sampled.fringe_order, "")
        fields["fringe_sensitivity"] = (sampled.sensitivity, "1/MPa")
    if sampled.contacts:
        fields["contact_pressure"] = (_contact_pressure(sampled), "MPa")
    return fields


def _solid_fields(sampled: SampledField, layers: SampledLayers) -> dict[str, tuple[Floats, str]]:
    stress, count = SolidStress(layers.stress.components.reshape(-1, 6)), len(layers.heights)
    first, third, means = stress.first, stress.second, sampled.stress.components.repeat(count, 0)
    stresses = {
        "stress": stress.components[:, _TENSOR],
        **dict(zip((*_COMPONENTS, "stress_xz", "stress_yz"), stress.components.T, strict=True)),
        "principal_stress_1": first,
        "principal_stress_2": stress.xx + stress.yy + stress.zz - first - third,
        "principal_stress_3": third,
        "von_mises_stress": stress.von_mises,
        "max_shear_stress": (first - third) / 2,
        **{f"mean_{name}": means[:, i] for i, name in enumerate(_COMPONENTS)},
    }
    fields: dict[str, tuple[Floats, str]] = {
        "displacement": (layers.displacement.reshape(-1, 3), "mm")
    }
    fields |= {name: (values, "MPa") for name, values in stresses.items()}
    if sampled.sensitivity.any():
        fields["fringe_order"] = (sampled.fringe_order.repeat(count), "")
        fields["fringe_sensitivity"] = (sampled.sensitivity.repeat(count), "1/MPa")
    return fields


def _contact_pressure(sampled: SampledField) -> Floats:
    """Return the pressure at the points of both faces of each contact, and zero elsewhere."""
    pressure, ends = np.zeros(len(sampled.points)), sampled.points[sampled.outline]
    points, lengths = shapely.points(ends), norm(ends[:, 1] - ends[:, 0])
    for contact in sampled.contacts:
        if not len(pressed := contact.points[contact.pressure > 0]):
            continue
        line, steps = shapely.LineString(contact.points), norm(np.diff(contact.points, axis=0))
        stations, places = np.append(0, np.cumsum(steps)), shapely.line_locate_point(line, points)
        # A face runs beside the line, parted from it by at most the gap that the load closes.
        beside = np.ptp(places, axis=1) > 0.7 * lengths
        near = shapely.distance(line, points) <= _WIDEST_GAP * norm(np.ptp(pressed, axis=0))
        values = np.interp(places, stations, contact.pressure)
        np.maximum.at(pressure, sampled.outline, values * (near & beside[:, None]))
    return pressure


def _array(packed: bool, name: str, kind: str, values: NDArray[Any], unit: str = "") -> str:
    data = values.astype(_TYPES[kind]).tobytes()
    if packed:  # as one block: their count, the size of each and of the last, and the packed size
        block = zlib.compress(data, 1)
        pieces = [np.array([1, len(data), len(data), len(block)], "<u8").tobytes(), block]
    else:
        pieces = [len(data).to_bytes(8, "little") + data]
    text = b"".join(map(base64.b64encode, pieces)).decode()
    width = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    label = f'<InformationKey name="UNITS_LABEL" location="vtkDataArray">{unit}</InformationKey>'
    return (
        f'<DataArray type="{kind}" Name="{name}" NumberOfTuples="{len(values)}"{width} '
        f'format="binary">\n{text}\n{label if unit else ""}</DataArray>'
    )


def read_vtu(path: Path) -> SampledField:
    """Read a file that `to_vtu` made. Any other raises `InputError`."""
    data = read_bytes(path, VTU_BYTES)
    if SIGNATURE.encode() not in data[:4096]:
        raise InputError(
            f"{path}: this is not a field.vtu as `photofem solve` writes it. Give that file or "
            "its case file; open other programs' VTU files in ParaView."
        )
    try:
        arrays = _arrays(ElementTree.parse(io.BytesIO(data)).getroot())
        about = json.loads(arrays["photofem"].tobytes())
        if about["format"] == FORMAT:
            return _checked((_solid if "stress" in arrays else _sampled)(arrays, about))
    except _DAMAGE:
        raise InputError(
            f"{path}: the file is cut short or was changed. Write it again with `photofem solve`."
        ) from None
    raise InputError(f"{path}: another release of photofem wrote this file. Solve the case again.")


def _arrays(root: ElementTree.Element) -> dict[str, NDArray[Any]]:
    """Decode every array. Compressed ones may not unpack to more than the largest file."""
    arrays, room = {}, VTU_BYTES
    for item in root.iter("DataArray"):
        text = (item.text or "").strip()
        if "compressor" in root.attrib:
            stream = zlib.decompressobj()
            data = stream.decompress(base64.b64decode(text[44:]), room + 1)  # after the header
            if (room := room - len(data)) < 0 or not stream.eof:
                raise ValueError
        else:
            data = base64.b64decode(text)[8:]
        arrays[item.attrib["Name"]] = np.frombuffer(data, _TYPES[item.attrib["type"]])
    return arrays


def _solid(arrays: dict[str, NDArray[Any]], about: dict[str, Any]) -> SampledField:
    """Read the first point and cell of each column as a plane field, and then the layers."""
    points = arrays["Points"].reshape(-1, 3)
    count = int(np.argmax(np.diff(points[:, 2]) < 0)) + 1
    heights = points[:count, 2]
    moved = arrays["displacement"].reshape(-1, count, 3).astype(float)
    stress = arrays["stress"].reshape(len(moved), count, 6)[..., _TENSOR].astype(float)
    if count < 3 or not (np.diff(heights) > 0).all() or not np.isfinite(stress.sum() + moved.sum()):
        raise ValueError
    plane = {name: arrays[f"mean_{name}"][::count] for name in _COMPONENTS}
    plane |= {name: arrays[name][:: count - 1] for name in ("element", "body", "stress_jump")}
    plane |= {name: arrays[name][::count] for name in arrays.keys() & {"fringe_sensitivity"}}
    plane["Points"] = points[::count]
    plane["displacement"] = np.trapezoid(moved, heights, axis=1) / np.ptp(heights)
    plane["connectivity"] = arrays["connectivity"].reshape(-1, count - 1, 6)[:, 0, :3] // count
    mean = _sampled(plane, about)
    layers = SampledLayers(heights, moved, SolidStress(stress), mean.fringe_order[:, None])
    return replace(mean, layers=layers)


def _sampled(arrays: dict[str, NDArray[Any]], about: dict[str, Any]) -> SampledField:
    return SampledField(
        arrays["Points"].reshape(-1, 3)[:, :2],
        arrays["displacement"].reshape(-1, 3)[:, :2].astype(float),
        Stress(np.column_stack([arrays[name] for name in _COMPONENTS]).astype(float)),
        arrays.get("fringe_sensitivity", np.zeros_like(arrays["stress_xx"])).astype(float),
        arrays["connectivity"].reshape(-1, 3),
        arrays["element"],
        arrays["body"],
        arrays["stress_jump"],
        about["title"],
        np.array(about["singular"], float).reshape(-1, 2),
        {
            name: Quantity(**q | {"at": q["at"] and tuple(q["at"])})
            for name, q in about["quantities"].items()
        },
        tuple(map(_contact_line, about["contacts"])),
        tuple(map(str, about.get("answer", ()))),
    )


def _contact_line(stored: dict[str, Any]) -> ContactLine:
    keys: dict[str, Any] = {k: np.array(v) if isinstance(v, list) else v for k, v in stored.items()}
    return ContactLine(**keys)


def _checked(sampled: SampledField) -> SampledField:
    """Raise `ValueError` unless the arrays fit together: VTK would crash on them."""
    values = np.column_stack(
        [sampled.points, sampled.displacement, sampled.stress.components, sampled.sensitivity]
    )
    cells = np.column_stack([sampled.triangles, sampled.element, sampled.body, sampled.jump])
    if not (np.isfinite(values).all() and cells.min() >= 0 and sampled.areas.sum() > 0):
        raise ValueError
    return sampled
