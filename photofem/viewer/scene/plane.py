"""The scene of a flat or a round part."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from photofem.cases.fields.contact_lines import small_contact
from photofem.cases.fields.sampled import SampledField
from photofem.core.arrays import Floats, Ints
from photofem.core.quantity import Quantity
from photofem.core.rounding import round_down
from photofem.geometry.curves import as_point, dot, norm
from photofem.report.exports.vtu import in_space
from photofem.report.figures.views import is_tall
from photofem.viewer.colouring import (
    COLOURINGS,
    IN_DEPTH,
    Colouring,
    Scale,
    colour_scale,
    missing_fields,
)
from photofem.viewer.diagrams import Lines, Mark, pressure_diagrams
from photofem.viewer.probe import Place, ProbedPoint, locate, probe_point
from photofem.viewer.scene.wording import answer_rows, marked_peaks, roughly, worded


@dataclass(frozen=True)
class Cut:
    """A plane through a solid, square to the `axis` x, y or z, at a `share` of its extent."""

    axis: str
    share: float

    @property
    def index(self) -> int:
        """The axis as 0, 1 or 2."""
        return "xyz".index(self.axis)


@dataclass(frozen=True)
class Scene:
    """A sampled field and the user's choices. A `magnification` of 0 is the undeformed shape.

    A `held_scale` is used in place of the field's own, so that colours keep their meaning while a
    slider changes the case. The `symbols` of the supports and loads are drawn if `loads` is set.
    """

    sampled: SampledField
    field: str
    magnification: float = 0.0
    edges: bool = False
    peaks: bool = True
    pressure: bool = True
    probe: Place | None = None
    held_scale: Scale | None = None
    symbols: tuple[Lines, ...] = ()
    loads: bool = False
    cut: Cut | None = None
    is_solid: ClassVar[bool] = False

    def changed(self, **choices: Any) -> Self:
        """Return the scene with other choices."""
        return replace(self, **choices)

    @property
    def fields(self) -> dict[str, Colouring]:
        """The fields that this part can be coloured by."""
        missing, known = (
            missing_fields(self.sampled),
            COLOURINGS | (IN_DEPTH if self.is_solid else {}),
        )
        return {name: c for name, c in known.items() if name not in missing}

    @cached_property
    def values(self) -> Floats:
        """The field at each of the `points`."""
        return self.colouring.values(self.sampled)

    @property
    def extremes(self) -> Floats:
        """The value of largest size under each of the `points`, which sets the scale."""
        return self.values

    @property
    def box(self) -> Floats:
        """The corners of the undeformed part, with z."""
        return in_space(self.sampled.bounds)

    @property
    def triangulation(self) -> tuple[Floats, Ints, Floats]:
        """The coloured surface: its points with z, its triangles, and the field at its points."""
        return in_space(self.points), self.sampled.triangles, self.values

    @cached_property
    def surface(self) -> Any:
        """The `triangulation` as pyvista's `PolyData`, with the field in the array `values`."""
        import pyvista

        points, triangles, values = self.triangulation
        surface = pyvista.PolyData.from_regular_faces(points, triangles)
        surface.point_data["values"] = values
        return surface

    @property
    def colouring(self) -> Colouring:
        """The field that gives the colours."""
        return self.fields[self.field]

    @cached_property
    def points(self) -> Floats:
        """Where the field's points are drawn."""
        return self.sampled.points + self.magnification * self.sampled.displacement

    @cached_property
    def contact_region(self) -> Floats | None:
        """The corners round the first contact, if it is too small to see on the whole part."""
        return small_contact(self.sampled.contacts, self.sampled.bounds)

    @property
    def whole(self) -> Floats:
        """The corners round all that is drawn."""
        drawn = np.concatenate([lines.segments.reshape(-1, 3)[:, :2] for lines in self.lines])
        return np.array([drawn.min(axis=0), drawn.max(axis=0)])

    @property
    def home(self) -> Floats:
        """The corners of the first view."""
        return self.whole if self.contact_region is None else self.contact_region

    @property
    def eye(self) -> tuple[Floats, Floats]:
        """The direction from which the part is first seen, and the one that is then upwards.

        A long upright part lies flat, with y running to the right.
        """
        x, y, z = np.eye(3)
        return (-z, x) if is_tall(self.sampled.bounds) else (z, y)

    @property
    def clear_magnification(self) -> float:
        """A round factor that makes the deformation plain. Bodies in contact would overlap."""
        largest = float(norm(self.sampled.displacement).max())
        if not largest or self.contact_region is not None:
            return 1.0
        return round_down(0.08 * float(np.ptp(self.sampled.bounds, axis=0).max()) / largest)

    @cached_property
    def scale(self) -> Scale:
        """The colour scale."""
        if self.held_scale is not None:
            top = np.abs(self.extremes).max()
            return replace(self.held_scale, cut=bool(top > 1.01 * self.held_scale.ticks[-1]))
        region = self.sampled.bounds if self.contact_region is None else self.contact_region
        places = [q.at for q in self._peaks.values() if q.value is not None]
        return colour_scale(self.colouring, self.extremes, self.sampled, region, np.array(places))

    @cached_property
    def _peaks(self) -> dict[str, Quantity]:
        return marked_peaks(self.sampled)

    def _peak_place(self, name: str) -> Place:
        return self._peaks[name].at or (0.0, 0.0)

    def _place_at(self, index: int) -> Place:
        return as_point(self.sampled.points[index])

    @property
    def _labels(self) -> dict[Place, str]:
        """The label of each peak. A case with none gets one at its field's extreme."""
        labels: dict[Place, list[str]] = {}
        for name, peak in self._peaks.items():
            labels.setdefault(self._peak_place(name), []).append(f"{name}\n{worded(peak)}")
        values = self.extremes
        if not labels and np.ptp(values) > 1e-3 * self.scale.ticks[-1]:
            extreme = int(np.abs(values).argmax())
            probed = probe_point(self.sampled, point := self._place_at(extreme))
            about = f"largest on this mesh\n{roughly(values[extreme])} {self.colouring.unit}"
            labels[point] = ["singular: no limit" if probed and probed.singular else about]
        return {place: "\n".join(texts) for place, texts in labels.items()}

    @cached_property
    def marks(self) -> list[Mark]:
        """Where each peak is drawn, and its label; the worst first."""
        return [(in_space(self.moved(np.array(at))), text) for at, text in self._labels.items()]

    def interest(self, pixel: float) -> tuple[Floats, Floats]:
        """Return places, and how many pixels' worth a label hides there: high values and edges."""
        triangles, ends = self.sampled.triangles, self.points[self.sampled.outline]
        level = np.abs(self.values)[triangles[:, 0]] / self.scale.ticks[-1]
        inside = self.sampled.areas / pixel**2 * (0.1 + np.minimum(level, 1) ** 2)
        along = 15 * norm(ends[:, 1] - ends[:, 0]) / pixel
        places = [self.points[triangles[:, 0]], ends.mean(axis=1)]
        for lines in self.symbols * self.loads:
            places.append(np.linspace(lines.segments[:, 0], lines.segments[:, 1], 8)[..., :2])
            places.append(np.array([place[:2] for place, _ in lines.labels]))
        joined = np.concatenate([each.reshape(-1, 2) for each in places])
        symbols = np.full(len(joined) - len(inside) - len(along), 100.0)
        return joined, np.concatenate([inside, along, symbols])

    @cached_property
    def probed(self) -> ProbedPoint | None:
        """What the probe reads, if it is on the part."""
        return probe_point(self.sampled, self.probe) if self.probe else None

    def moved(self, point: Floats) -> Floats:
        """Return where a point of the part is drawn."""
        sampled = self.sampled
        if not self.magnification:
            return point
        nearest = norm(sampled.points - point).argmin()
        around = sampled.triangles[np.flatnonzero(sampled.triangles == nearest) // 3]
        shift: Floats = sampled.displacement[nearest]
        if found := locate(sampled.points, around, as_point(point)):
            shift = found[1] @ sampled.displacement[around[found[0]]]
        return point + self.magnification * shift

    def under(self, place: Floats, reach: float = 0.0) -> Place | None:
        """Return the point of the part that is drawn at a place, or on an edge within `reach`."""
        point = as_point(np.asarray(place)[:2])
        if (found := locate(self.points, self.sampled.triangles, point)) is None:
            ends = self.sampled.outline
            start, chord = self.points[ends[:, 0]], np.diff(self.points[ends], axis=1)[:, 0]
            along = np.clip(dot(point - start, chord) / dot(chord, chord), 0, 1)
            gaps = norm(start + along[:, None] * chord - point)
            best = gaps.argmin()
            a, b = self.sampled.points[ends[best]]
            return as_point(a + along[best] * (b - a)) if gaps[best] < reach else None
        corners = self.sampled.points[self.sampled.triangles[found[0]]]
        decimals = 2 - int(np.floor(np.log10(np.ptp(corners, axis=0).max())))
        return as_point(np.round(found[1] @ corners, decimals))

    @cached_property
    def lines(self) -> list[Lines]:
        """Outlines, element edges, pressure diagrams, supports and loads, the lowest first."""
        sampled, lines = self.sampled, []
        if self.magnification:
            lines.append(
                Lines("undeformed", in_space(sampled.points[sampled.outline]), "#9aa5b1", 1)
            )
        if self.edges:
            lines.append(Lines("edges", in_space(self.points[sampled.element_edges]), "#3e4c59", 1))
        lines.append(Lines("outline", in_space(self.points[sampled.outline]), "#1f2933", 1.6))
        share = 0.15 if self.contact_region is None else 0.8
        if self.pressure and (diagrams := pressure_diagrams(sampled, self.magnification, share)):
            segments = in_space(np.concatenate(diagrams))
            lines.append(Lines("halo", segments, "#ffffff", 3.5))
            lines.append(Lines("pressure", segments, "#a000a0", 1.6))
        return [*lines, *self.symbols * self.loads]

    @property
    def wires(self) -> list[Lines]:
        """The `lines` as they lie on the `surface`."""
        return self.lines

    @property
    def heading(self) -> str:
        """The case and the field."""
        return f"{self.sampled.title}: {self.colouring.label}"

    @property
    def caption(self) -> str:
        """What must be known to read the picture."""
        notes = []
        if self.magnification:
            notes.append(f"Displacements ×{self.magnification:g}.")
        if self.held_scale is not None:
            passed = " Some values pass its end." * self.scale.cut
            notes.append(f"The scale is held; choose the field again to fit it.{passed}")
        elif self.scale.cut:
            notes.append("Near loads or sharp corners, values pass the end of the scale.")
        if self.pressure and self.sampled.contacts:
            largest = max(contact.pressure.max() for contact in self.sampled.contacts)
            notes.append(f"Purple: contact pressure, up to {roughly(largest)} MPa.")
        return " ".join(notes)

    @property
    def flat_caption(self) -> str:
        """The caption for a picture of `values`, seen face on."""
        return self.caption

    @property
    def results(self) -> list[str]:
        """The rows of the answer."""
        return answer_rows(self.sampled)
