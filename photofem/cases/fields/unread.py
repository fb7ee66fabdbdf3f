"""A check of the whole field for high stresses at places that the case does not read.

The mesh was not refined for them, so they are given as rough values, and the points where the
stress may have no limit are passed over.
"""

from collections.abc import Iterator

import numpy as np

from photofem.cases.sections.material import Strengths
from photofem.cases.sections.probes import peak_measures
from photofem.cases.worst import COMPRESSION, MEASURES, TENSION, VON_MISES, Quantities, limits
from photofem.core.arrays import Floats
from photofem.core.rounding import place_in_mm, plus_minus
from photofem.fem.peaks.summits import Summit, Terrain
from photofem.fem.peaks.trace import SAMPLED_ORDER
from photofem.fem.plane.corners import corners_of
from photofem.fem.plane.element import VERTICES, lobatto
from photofem.fem.plane.field import Field
from photofem.fem.stress import Measure, von_mises
from photofem.geometry.curves import norm

_HIGHER = 1.02
_UNREAD = "where nothing is read"


def _measure(field: Field, name: str) -> Measure:
    return (*peak_measures(field), von_mises)[(TENSION, COMPRESSION, VON_MISES).index(name)]


def _over(field: Field, name: str, level: float, material: int | None = None) -> Floats:
    """Return x, y and a measure of stress at the points where that surely passes a level."""
    measure, own = _measure(field, name), field.space.mesh.made_of(material)
    sides, on_edges = field.along(field.space.mesh.names, lobatto(SAMPLED_ORDER))
    inside, rows = field.everywhere(VERTICES.mean(axis=0, keepdims=True)), []
    for samples, cells in ((on_edges, sides.cells), (inside, np.arange(len(own)))):
        values = measure(samples.stress)
        is_over = (values - field.roughness[cells, None] / 2 > level) & own[cells, None]
        rows.append(np.column_stack([samples.points[is_over], values[is_over]]))
    found: Floats = np.concatenate(rows)
    for corner in corners_of(field) if len(found) else ():
        near = max(0.25 * corner.singularity.reach, 0.03 * field.space.mesh.extent)
        clear = near if corner.unbounded else corner.radius
        found = found[norm(found[:, :2] - corner.singularity.point) >= clear]
    return found


def _peak_over(field: Field, name: str, level: float) -> Summit | None:
    """Return the highest local maximum of a measure that surely passes a level, if there is one."""
    points = _over(field, name, level)[:, :2]
    summits = Terrain(field, _measure(field, name)).summits(level) if len(points) else ()
    return next((s for s in summits if norm(points - s.point).min() <= s.radius), None)


def _about(field: Field, summit: Summit) -> str:
    place = place_in_mm(summit.point, field.space.mesh.extent)
    return f"about {plus_minus(summit.level, 0, 3)} MPa, near ({place}) mm"


def _read(quantities: Quantities, name: str) -> float:
    """Return the level up to which a peak is accounted for by those that are read."""
    peak = quantities.get(name)
    return 0.0 if peak is None or peak.value is None else _HIGHER * (peak.value + peak.bound)


def higher_elsewhere(field: Field, quantities: Quantities) -> Iterator[str]:
    """Yield a sentence on a peak of tension that passes the worst that is read."""
    if TENSION in quantities and quantities[TENSION].is_good and "root_stress" not in quantities:
        level = max(_read(quantities, TENSION), 0.1 * field.typical_stress)
        if summit := _peak_over(field, TENSION, level):
            about = _about(field, summit)
            yield f"there is a higher tension of {about}, {_UNREAD}. Add a probe there."


def highest_unread(field: Field) -> Iterator[str]:
    """Yield the opening sentence of a case that reads no peak at all."""
    for name in (TENSION, COMPRESSION):
        if summit := _peak_over(field, name, 0.1 * field.typical_stress):
            about = _about(field, summit)
            yield (
                f"The highest peak of {MEASURES[name]} is {about}. For an error bar, add "
                "a probe with peak_on."
            )
            return


def overloads_elsewhere(
    field: Field, material: int | None, peaks: Quantities, strengths: Strengths
) -> Iterator[str]:
    """Yield a sentence for each strength that the field passes, and no peak that is read does."""
    for name, (strength, words) in limits(strengths).items():
        read = max(_read(peaks, each) for each in (MEASURES if name == VON_MISES else [name]))
        if read < strength and len(found := _over(field, name, strength, material)):
            x, y, level = found[found[:, 2].argmax()].tolist()
            about = _about(field, Summit((x, y), level, 0.0))
            yield f"a {MEASURES[name]} of {about}, is over {words}, {_UNREAD}."
