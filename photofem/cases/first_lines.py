"""The answer in a designer's words: the worst stress, where it is, and whether the part holds."""

import re
from collections.abc import Collection, Sequence

from photofem.cases.worst import (
    COMPRESSION,
    MEASURES,
    STATIC_SAFETY,
    TENSION,
    TOOL,
    VON_MISES,
    Quantities,
    only_yields,
)
from photofem.core.quantity import Quantity
from photofem.core.rounding import brief, place_in_mm

FATIGUE_SAFETY = "fatigue.safety_factor"
SAFETIES = (FATIGUE_SAFETY, STATIC_SAFETY, TOOL + STATIC_SAFETY)


def _prefix(quantities: Quantities) -> str:
    """Where a model stands for a steel tool, the answer is the tool's."""
    return TOOL if TOOL + TENSION in quantities else ""


def leading_peak(quantities: Quantities) -> str | None:
    """Return the name of the worst tension, which starts cracks, unless compression dwarfs it."""
    tension, compression = (quantities.get(_prefix(quantities) + n) for n in (TENSION, COMPRESSION))
    if compression is None:
        return None if tension is None else TENSION
    if tension is None or (
        tension.value is not None and not compression.number <= 2 * tension.value
    ):
        return COMPRESSION
    return TENSION


def where(peak: Quantity, size: float) -> str:
    """Return a peak's place, to follow its value: in words if it has them, and in mm."""
    has_words = peak.is_good and peak.note.startswith(("at ", "on "))
    parts = [re.sub(r" \([^()]+\)$|\.$", "", peak.note)] if has_words else []
    parts += [f"near ({place_in_mm(peak.at, size)}) mm"] if peak.at else []
    return f" {', '.join(parts)}" if parts else ""


def worst_stress(quantities: Quantities, size: float, *, probed: bool = False) -> list[str]:
    """Return the sentence on the worst stress in a part of this `size`, if there is one.

    `probed` says that only probes were read.
    """
    if (name := leading_peak(quantities)) is None:
        return []
    prefix = _prefix(quantities)
    peak, compression = quantities[prefix + name], quantities.get(prefix + COMPRESSION)
    is_outdone = compression is not None and compression.number > peak.number + compression.bound
    subject = "The tool's worst" if prefix else "The worst"
    subject += " tension" if is_outdone else " stress"
    subject += " on the probed edges" if probed and not prefix else ""
    place = where(peak, size)
    if peak.status == "singular":
        return [f"{subject} has no limit{place}."]
    value = brief(peak) if is_outdone else f"a {MEASURES[name]} of {brief(peak)}"
    return [f"{subject} is {value}{place}{', but it is not converged' * (not peak.is_good)}."]


def is_probed(quantities: Quantities, worst: str, probes: Collection[str]) -> bool:
    """Say whether the measure of a worst peak is read only at the named probes."""
    ending = worst.removeprefix("worst")
    places = (n.removesuffix(ending) for n in quantities if n.endswith(ending) and n != worst)
    return bool(probes) and all(place.removeprefix("reversed.") in probes for place in places)


def other_stresses(quantities: Quantities, probes: Collection[str] = ()) -> list[str]:
    """Return a sentence on the highest stresses that `worst_stress` does not give.

    It says so where one was read only at the `probes`, and the leading stress elsewhere too.
    """
    prefix, leading = _prefix(quantities), leading_peak(quantities)
    probed = [name for name in MEASURES if is_probed(quantities, name, probes)]
    alone = probed if leading and leading not in probed else []
    tension, compression, equivalent = (quantities.get(prefix + name) for name in MEASURES)
    is_repeated = VON_MISES not in alone and any(
        equivalent and q and abs(q.number - equivalent.number) <= q.bound + equivalent.bound
        for q in (tension, compression)
    )  # as on a free edge
    parts = [
        f"{words} {'unbounded' if peak.status == 'singular' else brief(peak)}"
        + " at the probes" * (name in alone)
        for name, words in MEASURES.items()
        if name != leading
        and not (name == VON_MISES and is_repeated)
        and (peak := quantities.get(prefix + name)) is not None
        and not peak.number <= peak.bound
    ]
    if prefix:
        parts.append(f"tension in the model {brief(quantities[TENSION])}")
    return [f"Other peaks: {'; '.join(parts)}."] * bool(parts)


def overloaded(overloads: Sequence[str]) -> list[str]:
    """Return the verdict on a part of which only an overload is known."""
    return [f"It does not hold: {line}" for line in overloads[:1]]


def whether_it_holds(
    quantities: Quantities, required: float | None = None, *, in_part: bool = False
) -> list[str]:
    """Return the verdict with its safety factors. `required` is the one against fatigue.

    `in_part` says that some stress was set aside or not read.
    """
    if (name := leading_peak(quantities)) is None:
        return []
    static = quantities.get(_prefix(quantities) + STATIC_SAFETY)
    fatigue = quantities.get(FATIGUE_SAFETY)
    known = [factor for factor in (static, fatigue) if factor is not None]
    if not all(q.is_good for q in (quantities[_prefix(quantities) + name], *known)):
        return ["Whether it holds cannot be said until every peak has a converged value."]
    if not known:
        return ["To learn whether it holds, give material.tensile_strength or a [fatigue] table."]
    factors = [f"{brief(static, 3)} {static.note}"] if static is not None else []
    if fatigue is not None:
        asked = f", where {required:g} is required" if required else ""
        breaks = static is not None and static.number < 1
        factors.insert(breaks, f"{brief(fatigue, 3)} against fatigue{asked}")
    verdict = _verdict(static, fatigue, required)
    if in_part and verdict == "It holds":
        verdict = "It holds where it is judged"
    return [f"{verdict}: the safety factor is {', and '.join(factors)}."]


def _verdict(static: Quantity | None, fatigue: Quantity | None, required: float | None) -> str:
    failure = "yield" if static is not None and only_yields(static) else "break"
    for factor, least, surely, perhaps in (
        (static, 1.0, f"It {failure}s", f"It may {failure}"),
        (fatigue, 1.0, "It fails by fatigue", "It may fail by fatigue"),
        (
            fatigue,
            required or 0.0,
            "It holds, but with too little margin",
            "Its margin is in doubt",
        ),
    ):
        if factor is not None and factor.number - factor.bound < least:
            return surely if factor.number + factor.bound < least else perhaps
    return "It holds"
