"""Reading a drawing: from its entities to its loops."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from photofem.core.arrays import Point
from photofem.core.errors import InputError, naming, show_point
from photofem.core.files import read_bytes
from photofem.core.limits import DRAWING_BYTES, SMALLEST_FEATURE
from photofem.formats.dxf.bodies import Drawing, polygon_of
from photofem.formats.dxf.contents import Contents, without_pens
from photofem.formats.dxf.contours.bores import find_countersinks, without_centred_marks
from photofem.formats.dxf.contours.frames import find_frames
from photofem.formats.dxf.contours.labels import Label, enclosed_notes
from photofem.formats.dxf.contours.marks import Parted
from photofem.formats.dxf.contours.network import Network, join
from photofem.formats.dxf.contours.strays import open_contours
from photofem.formats.dxf.document import open_document
from photofem.formats.dxf.mending import mended, without_chords
from photofem.formats.dxf.size import Size, size_of
from photofem.geometry.curves import norm
from photofem.geometry.validity import ring

GAP = 3e-4
"""The widest gap that is closed unasked, as a fraction of the drawing's diagonal."""


def read_drawing(
    path: Path,
    unit: tuple[str, float] | None = None,
    layers: Sequence[str] = (),
    gap: float | None = None,
    *,
    scale: float | None = None,
    ignore: Sequence[Point] = (),
    ignore_open: bool = False,
) -> Drawing:
    """Read a DXF file. `unit`, a name and a length in mm, and `scale` replace the file's.

    `gap` is in mm, and so are the points of `ignore`, each on a curve to leave out.
    """
    data = read_bytes(path, DRAWING_BYTES)
    with naming(path):
        contents = Contents.of(open_document(data), layers)
        drawing = _assemble(contents, size_of(contents, unit, scale), gap, ignore)
    return replace(drawing, open_contours=()) if ignore_open else drawing


def _assemble(
    contents: Contents, stated: Size, gap: float | None, ignore: Sequence[Point]
) -> Drawing:
    edges, view = contents.flatten(stated.length * stated.scale)
    edges = [edge for edge in edges if edge.curve.length > 0]
    if not edges:
        advice = (
            "the drawing has no curves to make a part of. Draw it with lines, arcs, polylines or "
            "splines, or choose its layers."
        )
        raise InputError(" ".join([advice, *contents.describe_ignored()]))
    diagonal = float(norm(np.ptp(np.concatenate([edge.curve.polyline for edge in edges]), axis=0)))
    size = min(diagonal, sum(edge.curve.length for edge in edges) / 2)  # far strays do not count
    speck = 3 * SMALLEST_FEATURE * size
    gap = float(f"{GAP * size:.2g}") if gap is None else max(gap, speck)
    network = join(edges, gap * (1 + 1e-9), speck)
    labels = [Label.of(text, view) for text in contents.texts]
    on_text = [point for point in ignore if any(label.is_at(point) for label in labels)]
    labels = [label for label in labels if not any(map(label.is_at, on_text))]
    parted = Parted.of(network, [point for point in ignore if point not in on_text])
    drawn = [without_chords([without_pens(edge) for edge in loop], gap) for loop in parted.loops]
    drawn = [loop for loop in drawn if len(ring([edge.curve for edge in loop])) > 2]
    loops = [mended(loop, gap) for loop in drawn]
    polygons = [polygon_of(loop) for loop in loops]
    marks = [*parted.dividing, *parted.spanning, *parted.unclosed.edges]
    frames = find_frames(
        polygons,
        [{name for edge in loop for name in edge.names} for loop in loops],
        [edge.curve.polyline for edge in marks],
        [label.at for label in labels],
    )
    strays, threads = without_centred_marks(parted.unclosed, polygons)
    contours = open_contours(strays, _shared_nodes(network, parted.unclosed))
    notes = [*stated.notes, *contents.notes, *contents.describe_ignored()]
    notes += _assumptions(network, parted, gap)
    if threads:
        notes.append(
            f"open arcs taken for threads: {threads}. The full circle beside each is the edge."
        )
    if frames.loops:
        notes.append("a frame round the sheet is ignored. If it is the part, give body = [x, y].")
    drawing = Drawing(
        loops,
        drawn,
        skipped=frames.loops,
        open_contours=[contour for contour in contours if not frames.holds(contour.hull)],
        ambiguities=[fault for fault in parted.faults.values() if not frames.holds(fault.zone)],
        gap=gap,
        unit=stated.unit,
        unit_length=stated.length * stated.scale,
        scale=stated.scale,
        other_scales=[
            (np.array([view.transform(p).xyz[:2] for p in d.ends]), d.scale) for d in stated.others
        ],
        layers=contents.layers,
    )
    # Countersinks and boxed notes are told by how the loops nest, once the frames are gone.
    sinks = find_countersinks(polygons, drawing.around)
    read = [
        each for each in labels if each.layer.casefold() in contents.chosen or not contents.chosen
    ]
    holes = [polygons[i] for i, around in drawing.around.items() if len(around) % 2]
    boxes, balloons = enclosed_notes(holes, read)
    skipped = frames.loops | sinks.rims
    unused = [*marks, *parted.dropped, *(edge for index in skipped for edge in loops[index])]
    return replace(
        drawing,
        skipped=skipped,
        ambiguities=[*drawing.ambiguities, *boxes],
        unused=[edge.curve.polyline for edge in unused],
        notes=(*notes, *sinks.notes, *balloons),
    )


def _shared_nodes(whole: Network, part: Network) -> Any:
    """Return the nodes at which the whole has edges that the part has not."""
    every = np.bincount(whole.nodes.ravel())
    return np.flatnonzero(every > np.bincount(part.nodes.ravel(), minlength=len(every)))


def _assumptions(network: Network, parted: Parted, gap: float) -> Iterator[str]:
    if network.gaps:
        width, at = max(network.gaps)
        yield (
            f"gaps closed: {len(network.gaps)}, within a tolerance of {gap:.3g} mm. The widest "
            f"was {width:.3g} mm, at {show_point(at)}."
        )
    for marks, what in (
        (parted.dividing, "divide the inside of a contour are taken for marks, and cut nothing"),
        (parted.spanning, "span a notch or join two contours are taken for marks, not for edges"),
        (parted.unclosed.edges, "enclose nothing are taken for marks, and cut nothing"),
    ):
        if marks:
            longest = max((edge.curve for edge in marks), key=lambda curve: curve.length)
            start, end = map(show_point, longest.polyline[[0, -1]])
            yield f"curves that {what}: {len(marks)}. The longest runs from {start} to {end}."
