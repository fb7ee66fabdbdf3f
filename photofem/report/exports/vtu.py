"""field.vtu: the solved field for ParaView, meshio and `photofem view`. It needs no VTK.

What belongs to no point or triangle is JSON, in the bytes of the field array `photofem`. meshio
cannot write field arrays, so the XML is made here.
"""

import base64
import io
import json
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely
from numpy.typing import NDArray

from photofem.cases.base import Result
from photofem.cases.fields.contact_lines import ContactLine
from photofem.cases.fields.sampled import SampledField
from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.files import SIGNATURE, read_bytes
from photofem.core.limits import VTU_BYTES
from photofem.core.quantity import Quantity
from photofem.core.version import __version__
from photofem.fem.stress import Stress
from photofem.geometry.curves import norm
from photofem.report.exports.records import FORMAT, to_json

_TYPES = {"Float64": "<f8", "Float32": "<f4", "Int32": "<i4", "UInt8": "u1"}
_COMPONENTS = ("stress_xx", "stress_yy", "stress_xy", "stress_zz")
_TRIANGLE = 5
_WIDEST_GAP = 0.05  # of the pressed length; Hertz's gap reaches it when a = R/5


def to_vtu(result: Result) -> bytes:
    """Return the contents of field.vtu."""
    sampled = result.sampled()
    count = len(sampled.triangles)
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
        'header_type="UInt64">',
        f"<!-- {SIGNATURE} {__version__}. Units: mm, MPa and degrees. -->",
        "<UnstructuredGrid>\n<FieldData>",
        _array("photofem", "UInt8", np.frombuffer(to_json(about).encode(), np.uint8)),
        f'</FieldData>\n<Piece NumberOfPoints="{len(sampled.points)}" NumberOfCells="{count}">',
        "<Points>",
        _array("Points", "Float64", in_space(sampled.points), "mm"),
        "</Points>\n<Cells>",
        _array("connectivity", "Int32", sampled.triangles.ravel()),
        _array("offsets", "Int32", 3 * np.arange(1, count + 1)),
        _array("types", "UInt8", np.full(count, _TRIANGLE)),
        '</Cells>\n<PointData Scalars="von_mises_stress" Vectors="displacement">',
        *(_array(name, "Float32", *field) for name, field in point_fields(sampled).items()),
        "</PointData>\n<CellData>",
        _array("element", "Int32", sampled.element),
        _array("body", "Int32", sampled.body),
        _array("stress_jump", "Float32", sampled.jump, "MPa"),
        "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
    ]
    return "\n".join(lines).encode()


def in_space(vectors: Floats) -> Floats:
    """Return vectors with three components; plane ones get a z of 0."""
    return np.pad(vectors, [(0, 0)] * (vectors.ndim - 1) + [(0, 3 - vectors.shape[-1])])


def point_fields(sampled: SampledField) -> dict[str, tuple[Floats, str]]:
    """Return each array on the points, with its unit."""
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


def _array(name: str, kind: str, values: NDArray[Any], unit: str = "") -> str:
    data = values.astype(_TYPES[kind]).tobytes()
    text = base64.b64encode(len(data).to_bytes(8, "little") + data).decode()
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
        arrays = {
            item.attrib["Name"]: np.frombuffer(
                base64.b64decode(item.text or ""), _TYPES[item.attrib["type"]], offset=8
            )
            for item in ElementTree.parse(io.BytesIO(data)).iter("DataArray")
        }
        about = json.loads(arrays["photofem"].tobytes())
        if about["format"] == FORMAT:
            return _checked(_sampled(arrays, about))
    except (SyntaxError, LookupError, ValueError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: the file is cut short or was changed. Write it again with `photofem solve`."
        ) from None
    raise InputError(f"{path}: another release of photofem wrote this file. Solve the case again.")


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
