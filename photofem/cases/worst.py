"""The worst of a case's peaks, and the strength that limits each measure of stress."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from photofem.cases.sections.material import Strengths
from photofem.core.quantity import Quantity

TENSION, COMPRESSION, VON_MISES = (
    f"worst.peak_{measure}" for measure in ("stress", "compression", "von_mises")
)
PEAKS = (".peak_stress", ".peak_compression", ".peak_von_mises")
STATIC_SAFETY = "worst.static_safety"
TOOL = "tool."
"""What starts the names of the steel tool's quantities, beside those of its model."""
MEASURES = {TENSION: "tension", COMPRESSION: "compression", VON_MISES: "von Mises stress"}
_STRENGTHS = {
    TENSION: "tensile strength",
    COMPRESSION: "compressive strength",
    VON_MISES: "yield stress",
}

Quantities = Mapping[str, Quantity]
_FEATURES = (
    "root", "hole", "notch", "fillet", "bore", "side", "bottom", "throat", "back", "backs", "center"
)  # fmt: skip


def place_in_words(name: str) -> str:
    """Return where a quantity is read, as people say it.

    >>> place_in_words("reversed.hotspot2.peak_stress"), place_in_words("root_stress")
    ('hot spot 2 under the reversed load', 'the root')
    """
    *prefixes, place = name.split(".")[:-1] or ["root"]
    if numbered := re.fullmatch(r"([a-z]+)(\d+)", place):
        place = f"{numbered[1].replace('hotspot', 'hot spot')} {numbered[2]}"
    else:
        place = f"the {place}" if place in _FEATURES else repr(place)
    return place + " under the reversed load" * ("reversed" in prefixes)


def worst_peaks(quantities: Quantities) -> dict[str, Quantity]:
    """Return the highest peak of each measure.

    One that the kind has given itself is left out, unless another peak lies above its bar.
    """
    found = {}
    for worst in MEASURES:
        ending = worst.removeprefix("worst")
        peaks = {
            name: peak
            for name, peak in quantities.items()
            if name.endswith(ending) and not (name.startswith(TOOL) and name.count(".") > 1)
        }
        root = quantities.get("root_stress")
        if root is not None and worst == (COMPRESSION if root.number < 0 else TENSION):
            peaks["root_stress"] = root.times(-1) if root.number < 0 else root
        if (given := peaks.get(worst)) is not None:
            peaks = {n: q for n, q in peaks.items() if q.number > given.number + given.bound}
        if peaks:
            found[worst] = highest(peaks)
    return found


def highest(peaks: Quantities) -> Quantity:
    """Return the highest peak, with a note that names it."""
    if unknown := [peak for peak in peaks.values() if peak.value is None]:
        return unknown[0]
    name, top = max(peaks.items(), key=lambda item: item[1].number)
    # Equal hot spots are numbered by their places, so round-off must not choose between them.
    tied = (n for n, q in peaks.items() if top.number - q.number <= min(top.bound, q.bound))
    name = next((n for n in tied if re.match(r"hotspot\d", n)), name)
    top = replace(top, at=peaks[name].at, note=f"at {place_in_words(name)} ({name})")
    return with_rivals(top, peaks.values())


def with_rivals(top: Quantity, peaks: Iterable[Quantity]) -> Quantity:
    """Return the highest of some peaks, with a bar and a status that allow for any other of them.

    >>> top, other = Quantity(10, 1, "MPa", "converged"), Quantity(9, 3, "MPa", "unconverged")
    >>> (found := with_rivals(top, [other])).error, found.status
    (2, 'unconverged')
    """
    rivals = [peak for peak in peaks if peak.number + peak.bound >= top.number]
    error = max([top.bound, *(peak.number + peak.bound - top.number for peak in rivals)])
    doubtful = next((peak for peak in rivals if not peak.is_good), top)
    return replace(top, error=error, status=doubtful.status, note=doubtful.note)


def limits(strengths: Strengths) -> dict[str, tuple[float, str]]:
    """Return the known strengths, each with its words, by the worst peak that it bounds."""
    given = strengths.tensile_strength, strengths.compressive_strength, strengths.yield_stress
    return {
        name: (mpa, f"the {words} of {mpa:g} MPa")
        for (name, words), mpa in zip(_STRENGTHS.items(), given, strict=True)
        if mpa
    }


def only_yields(safety: Quantity) -> bool:
    """Say whether a static safety factor is against yielding alone, and not against breaking.

    Its note names the strengths, and is all that a sweep or a search stores of them.
    """
    return [name for name, words in _STRENGTHS.items() if words in safety.note] == [VON_MISES]
