"""The worst of a case's peaks, and how it stands against the material's strengths."""

import re
from collections.abc import Mapping
from dataclasses import replace

from photofem.cases.sections.material import Strengths
from photofem.core.quantity import Quantity
from photofem.core.rounding import brief

TENSION, COMPRESSION, VON_MISES = (
    f"worst.peak_{measure}" for measure in ("stress", "compression", "von_mises")
)
PEAKS = (".peak_stress", ".peak_compression", ".peak_von_mises")
STATIC_SAFETY = "worst.static_safety"
TOOL = "tool."
"""What starts the names of the steel tool's quantities, beside those of its model."""
MEASURES = {TENSION: "tension", COMPRESSION: "compression", VON_MISES: "von Mises stress"}

Quantities = Mapping[str, Quantity]
_FEATURES = ("root", "hole", "notch", "fillet", "bore", "side", "bottom", "throat", "back", "backs")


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
    """Return the highest peak of each measure, but for those that the kind has given itself."""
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
        if peaks and worst not in quantities:
            found[worst] = highest(peaks)
    return found


def highest(peaks: Quantities) -> Quantity:
    """Return the highest, with a bar that allows for another being higher."""
    if unknown := [peak for peak in peaks.values() if peak.value is None]:
        return unknown[0]
    name, top = max(peaks.items(), key=lambda item: item[1].number)
    rivals = [peak for peak in peaks.values() if peak.number + peak.bound >= top.number]
    error = max(peak.number + peak.bound for peak in rivals) - top.number
    top = replace(top, error=max(error, top.bound), note=f"at {place_in_words(name)} ({name})")
    doubtful = next((peak for peak in rivals if not peak.is_good), top)
    return replace(top, status=doubtful.status, note=doubtful.note)


def limits(strengths: Strengths) -> dict[str, tuple[float, str]]:
    """Return the known strengths, each with its words, by the worst peak that it bounds."""
    given = {
        TENSION: (strengths.tensile_strength, "tensile strength"),
        COMPRESSION: (strengths.compressive_strength, "compressive strength"),
        VON_MISES: (strengths.yield_stress, "yield stress"),
    }
    return {name: (mpa, f"the {what} of {mpa:g} MPa") for name, (mpa, what) in given.items() if mpa}


def static_safety(peaks: Quantities, strengths: Strengths) -> tuple[Quantity | None, list[str]]:
    """Return the least ratio of a strength to its peak, and a warning for each that is passed.

    A singular peak leaves no ratio, but the others may still show that the part is overloaded.
    """
    bounded = {name: peak for name, peak in peaks.items() if peak.value is not None}
    worst = worst_peaks(bounded) | bounded
    if VON_MISES not in worst and (signed := [worst[name] for name in MEASURES if name in worst]):
        worst[VON_MISES] = max(signed, key=lambda peak: peak.number)  # as on a free edge
    factors, warnings = [], []
    for name, (strength, against) in limits(strengths).items():
        if (peak := worst.get(name)) is None or peak.number <= 2 * peak.bound:
            continue
        factor = strength / peak.number
        error = strength / (peak.number - peak.bound) - factor
        note = f"against {against}" if peak.is_good else peak.note
        factors.append(replace(peak, value=factor, error=error, unit="", note=note))
        if peak.number + peak.bound > strength:
            verb = "is" if peak.is_good and peak.number - peak.bound > strength else "may be"
            warnings.append(f"a {MEASURES[name]} of {brief(peak)} {verb} over {against}.")
    if limits(strengths) and (unknown := [p for p in peaks.values() if p.value is None]):
        return replace(unknown[0], unit=""), warnings
    least = min(factors, key=lambda factor: factor.number, default=None)
    broken = [f for f in factors if f.number + f.bound < 1 and "yield" not in f.note and f.is_good]
    if least is not None and broken and "yield" in least.note:
        least = replace(least, note=f"{least.note}, and {brief(broken[0], 3)} {broken[0].note}")
    return least, warnings
