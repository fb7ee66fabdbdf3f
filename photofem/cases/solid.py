"""What a solid's result adds: how far plane stress is from each peak, as numbers and in words."""

import re
from dataclasses import replace

from photofem.cases.first_lines import where
from photofem.cases.worst import COMPRESSION, TENSION, TOOL, Quantities, worst_peaks
from photofem.core.quantity import Quantity
from photofem.core.rounding import brief, plus_minus
from photofem.fem.solid.peaks import PEAKS, mean_name

_NOTICEABLE = 0.01  # of the highest peak: a ratio to less than this says nothing
_EVEN = 0.002  # of a peak: the most by which it may pass its mean, and be called even
_MEAN = "The mean through the thickness, which a polariscope sees, peaks at"


def _plane_name(name: str) -> str:
    place, dot, ending = name.rpartition(".")
    return f"{place}{dot}plane_{ending}"


def _peaks(quantities: Quantities) -> list[str]:
    """Return the names of the peaks that were sought through the thickness."""
    peaks = (name for name in quantities if name.rpartition(".")[2] in PEAKS)
    return [n for n in peaks if mean_name(n) in quantities and not n.startswith((TOOL, "worst."))]


def beside_plane_stress(solid: Quantities, plane: Quantities) -> dict[str, Quantity]:
    """Add each peak's value in plane stress, and the ratios of the solid's peaks to it."""
    peaks, found = _peaks(solid), {}
    least = _NOTICEABLE * max((abs(solid[name].value or 0) for name in peaks), default=0)
    for name, quantity in solid.items():
        found[name] = quantity
        if name in peaks and (flat := plane.get(name)) is not None and quantity.value is not None:
            found[_plane_name(name)] = flat
            if abs(flat.number) > max(least, 10 * flat.bound):
                for each in (name, mean_name(name)):
                    found[f"{each}_over_plane"] = _ratio(solid[each], flat)
    worst = worst_peaks({name: solid[mean_name(name)] for name in peaks})
    return found | {mean_name(name): _of_the_mean(peak) for name, peak in worst.items()}


def _of_the_mean(worst: Quantity) -> Quantity:
    """Name the mean in the note that says which peak is the worst."""
    return replace(
        worst, note=re.sub(r"\.(?=peak_\w+\)$)|\((?=root_stress\)$)", r"\g<0>mean_", worst.note)
    )


def _ratio(upper: Quantity, lower: Quantity) -> Quantity:
    ratio, doubtful = upper.number / lower.number, upper if lower.is_good else lower
    error = (upper.bound + abs(ratio) * lower.bound) / (abs(lower.number) - lower.bound)
    return replace(doubtful, value=ratio, error=error, unit="", at=upper.at)


def through_the_thickness(
    quantities: Quantities, leading: str | None, half: float, size: float
) -> list[str]:
    """Return the sentences on the `leading` worst peak: how deep it is, and plane stress's miss."""
    if leading not in (TENSION, COMPRESSION) or TOOL + TENSION in quantities:
        return []
    worst, bounded = quantities[leading], quantities.get(mean_name(leading))
    if worst.status == "singular" and bounded is not None and bounded.is_good:
        return [f"That is so only on the faces. {_MEAN} {brief(bounded)}{where(bounded, size)}."]
    same = (n for n in _peaks(quantities) if abs(quantities[n].number) == abs(worst.number))
    if (name := next(same, None)) is None or not worst.is_good:
        return []
    depth, mean = quantities[f"{name}_depth"], quantities[mean_name(name)]
    ratio, plane = quantities.get(f"{name}_over_plane"), quantities.get(_plane_name(name))
    is_even = abs(abs(worst.number) - abs(mean.number)) <= min(
        worst.bound, _EVEN * abs(worst.number)
    )
    if is_even:
        place = "is even through the thickness"
    elif depth.number == half:
        place = "lies at mid-thickness"
    elif depth.number == 0:
        place = "lies on the faces"
    else:
        place = f"lies {brief(depth, 2)} below each face"
    through = f" {_MEAN} {brief(mean)}"
    if ratio is not None and plane is not None:
        place += f", and is {_against(ratio)} the {brief(plane)} of plane stress"
        through += f", {_against(quantities[f'{mean_name(name)}_over_plane'])} plane stress"
    return [f"The peak {place}." + f"{through}." * (not is_even)]


def _against(ratio: Quantity) -> str:
    """Word a ratio as a difference, if that is a real one.

    >>> [_against(Quantity(r, 0.002, "", "converged")) for r in (1.047, 0.9991)]
    ['4.70 ± 0.20% above', 'within 0.29% of']
    """
    excess, error = 100 * (ratio.number - 1), 100 * ratio.bound
    if abs(excess) <= error:
        return f"within {abs(excess) + error:.2g}% of"
    return f"{plus_minus(abs(excess), error)}% {'above' if excess > 0 else 'below'}"
