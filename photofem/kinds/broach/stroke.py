"""The worst stresses of a whole stroke. A shorter tool stands in for a long one with like teeth.

Far from both ends, one tooth meets the same loads in the same surroundings as the next. So the
first and the last teeth are those of the shorter tool, and its middle tooth stands for the rest.
What that leaves out shows as the difference between the middle tooth and its neighbours.

A tool that may lift is always solved whole. It bends all the way from the shank to the work, so
the shank's effect fades only with that distance, and no tooth stands for another.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from photofem.cases.worst import with_rivals
from photofem.core.arrays import Point
from photofem.core.quantity import Quantity
from photofem.fem.contact.seated.parts import seats_of
from photofem.fem.convergence import Accuracy, Step
from photofem.fem.plane.field import Field
from photofem.geometry.shapes.broach import Broach
from photofem.kinds.broach.cut import CutSection
from photofem.kinds.broach.quantities import Teeth
from photofem.kinds.broach.survey import BACKS, Place, Surveyed, name_of, survey

_DECAY = 2.0  # a disturbance in a strip fades by at least e^-2 over each half of its width
_MARGIN = 2.0
_FOR_MESH = 0.85  # of the tolerance; the rest is kept for the shortening
_FADED = 0.02  # what is left of the first tooth's effect at the middle one, on the first try


@dataclass(frozen=True)
class Stroke:
    """The quantities of each edge at its worst, and the teeth that cut at that moment.

    `solved` is how many teeth the solved tool had. `steps` are its solves. Where the whole tool
    was solved, `field` is that of the worst stage.
    """

    quantities: dict[str, Quantity]
    stages: dict[Place, range]
    solved: int
    steps: tuple[Step, ...]
    field: Field | None = None

    def worst(self) -> tuple[Quantity, range]:
        """Return the highest peak, with its place in words, and the teeth that cut then."""
        peaks = {p: self.quantities[f"{name_of(p)}.peak_stress"] for p in self.stages}
        place = max(peaks, key=lambda p: math.inf if peaks[p].value is None else peaks[p].number)
        top, stage = peaks[place], self.stages[place]
        if top.value is None:
            return top, stage
        edge = "rake face" if place[0] == "rake" else place[0]
        note = f"at the {edge} of tooth {place[1] + 1} while {in_words(stage)}"
        return with_rivals(replace(top, note=note), peaks.values()), stage


def in_words(stage: range) -> str:
    """Say which teeth cut.

    >>> in_words(range(1, 5)), in_words(range(1))
    ('teeth 2 to 5 cut', 'tooth 1 cuts')
    """
    if len(stage) == 1:
        return f"tooth {stage.stop} cuts"
    return f"teeth {stage.start + 1} to {stage.stop} cut"


def solve_stroke(
    whole: Teeth,
    loaded: Callable[[Broach], Teeth],
    cut: CutSection,
    accuracy: Accuracy,
    *,
    every_tooth: bool = True,
) -> Stroke:
    """Return the worst of each tooth over the stroke; or only of the worst of like teeth.

    `loaded` puts the cutting force on every tooth of a shape, as it is in `whole`.
    """
    part = whole.part
    alike = len(set(part.fillet_radii)) == len(set(whole.cutting.forces)) == 1
    alike &= not seats_of(whole.problem)
    fading = math.exp(-_DECAY * part.pitch / (part.body_height + part.depth))
    middle = max(math.ceil(math.log(_FADED) / math.log(max(fading, 1e-9))), 3)
    of_mesh = replace(accuracy, tolerance=_FOR_MESH * accuracy.tolerance)
    while alike and (count := middle + max(cut.most_cutting(part) + 2, middle)) < part.teeth:
        short = replace(part, fillet_radii=part.fillet_radii[:count])
        found = survey(loaded(short), cut.positions(short), of_mesh, every_tooth=every_tooth)
        peaks = (q for k, q in found.solution.quantities.items() if k.endswith(".peak_stress"))
        used = min(max(q.bound / q.number if q.value else 0 for q in peaks), of_mesh.tolerance)
        three = found.fillet_peaks[middle - 1 : middle + 2].tolist()
        if used + _left_out(three, fading) <= accuracy.tolerance:
            return _lengthened(found, whole, middle, fading)
        middle += max(middle // 2, 2)
    found = survey(whole, cut.positions(part), accuracy, every_tooth=every_tooth)
    solution = found.solution
    places = sorted(found.stages, key=lambda place: place[1])
    quantities = {k: q for p in places for k, q in _of(found, p).items()}
    if every_tooth:
        quantities[BACKS] = solution.quantities[BACKS]
    return Stroke(quantities, found.stages, part.teeth, solution.steps, solution.fields[0])


def _of(found: Surveyed, place: Place) -> dict[str, Quantity]:
    prefix = f"{name_of(place)}."
    return {k: q for k, q in found.solution.quantities.items() if k.startswith(prefix)}


def _left_out(values: Sequence[float], fading: float) -> float:
    """Bound, as a share, how far the middle one of three teeth is from one far from both ends.

    The effect of an end shrinks by `fading` from one tooth to the next, so the steps that remain
    add up as a geometric series. Two steps are used, since one may vanish by chance.
    """
    before, middle, after = values
    step = max(fading * abs(middle - before), abs(after - middle))
    return _MARGIN * step / (1 - fading) / abs(middle) if middle else math.inf


def _moved(q: Quantity, offset: Point, share: float) -> Quantity:
    """Return a quantity at another tooth, with a share of its value added to its bar."""
    return replace(
        q,
        error=q.error and q.error + share * abs(q.number),
        at=q.at and (q.at[0] + offset[0], q.at[1] + offset[1]),
    )


def _lengthened(found: Surveyed, whole: Teeth, middle: int, fading: float) -> Stroke:
    """Return the whole tool's stroke from a shorter one's, with bars that cover the difference."""
    count, solution = len(found.fillet_peaks), found.solution
    added = whole.part.teeth - count
    of_peak = _left_out(found.fillet_peaks[middle - 1 : middle + 2].tolist(), fading)

    def share(ending: str) -> float:
        three = (solution.quantities.get(f"fillet{middle + i}.{ending}") for i in range(3))
        values = [q.value for q in three if q is not None and q.value is not None]
        return max(_left_out(values, fading), of_peak) if len(values) == 3 else of_peak

    quantities, stages = {}, {}
    for tooth in range(whole.part.teeth):
        shift = min(max(tooth - middle, 0), added)
        offset = whole.cutting.placed((shift * whole.part.pitch, 0.0))
        for (edge, source), stage in found.stages.items():
            if source != tooth - shift:
                continue
            stages[edge, tooth] = range(stage.start + shift, stage.stop + shift)
            for name, q in _of(found, (edge, source)).items():
                ending = name.partition(".")[2]
                quantities[f"{name_of((edge, tooth))}.{ending}"] = _moved(q, offset, share(ending))

    if (backs := solution.quantities.get(BACKS)) is not None:
        left_out = _left_out(found.back_peaks[middle - 1 : middle + 2].tolist(), fading)
        shift = added * (int(found.back_peaks.argmax()) > middle)
        offset = whole.cutting.placed((shift * whole.part.pitch, 0.0))
        quantities[BACKS] = _moved(backs, offset, min(left_out, 1.0))

    def renamed(name: str) -> str:
        return re.sub(r"\d+", lambda n: str(int(n[0]) + added * (int(n[0]) > middle + 1)), name)

    steps = (
        replace(s, values={renamed(k): v for k, v in s.values.items()}) for s in solution.steps
    )
    return Stroke(quantities, stages, count, tuple(steps))
