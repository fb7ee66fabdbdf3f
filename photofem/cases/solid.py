"""What a solid's result adds: how far plane stress is from each peak, as numbers and in words."""

from dataclasses import replace

from photofem.cases.worst import COMPRESSION, TENSION, TOOL, Quantities, highest
from photofem.core.quantity import Quantity
from photofem.core.rounding import brief, plus_minus
from photofem.fem.solid.peaks import PEAKS, mean_name

_NOTICEABLE = 0.01  # of the highest peak: a ratio to less than this says nothing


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
    tensile = [name for name in peaks if name.endswith(".peak_stress")]
    means = {mean_name(name): solid[mean_name(name)] for name in tensile}
    if "root_stress" in peaks and solid["root_stress"].number > 0:
        means["mean_root_stress"] = solid["mean_root_stress"]
    return found | ({mean_name(TENSION): highest(means)} if means else {})


def _ratio(upper: Quantity, lower: Quantity) -> Quantity:
    ratio, doubtful = upper.number / lower.number, upper if lower.is_good else lower
    error = (upper.bound + abs(ratio) * lower.bound) / (abs(lower.number) - lower.bound)
    return replace(doubtful, value=ratio, error=error, unit="", at=upper.at)


def through_the_thickness(quantities: Quantities, leading: str | None, half: float) -> list[str]:
    """Return the sentences on the `leading` worst peak: how deep it is, and plane stress's miss."""
    if leading not in (TENSION, COMPRESSION) or TOOL + TENSION in quantities:
        return []
    worst = quantities[leading]
    same = (n for n in _peaks(quantities) if abs(quantities[n].number) == abs(worst.number))
    if (name := next(same, None)) is None or not worst.is_good:
        return []
    depth, mean = quantities[f"{name}_depth"], quantities[mean_name(name)]
    if abs(worst.number) - abs(mean.number) <= worst.bound:
        place = "It is even through the thickness, within its error"
    elif depth.number == half:
        place = "It lies at mid-thickness"
    elif depth.number == 0:
        place = "It lies on the faces"
    else:
        place = f"It lies {brief(depth, 2)} below each face"
    through = f"The mean through the thickness, which a polariscope sees, peaks at {brief(mean)}"
    if (ratio := quantities.get(f"{name}_over_plane")) is None:
        return [f"{place}. {through}."]
    return [
        f"{place}, and is {_against(ratio)} the {brief(quantities[_plane_name(name)])} of plane "
        f"stress. {through}, {_against(quantities[f'{mean_name(name)}_over_plane'])} plane stress."
    ]


def _against(ratio: Quantity) -> str:
    """Word a ratio as a difference, if that is a real one.

    >>> [_against(Quantity(r, 0.002, "", "converged")) for r in (1.047, 0.9991)]
    ['4.70 ± 0.20% above', 'within 0.29% of']
    """
    excess, error = 100 * (ratio.number - 1), 100 * ratio.bound
    if abs(excess) <= error:
        return f"within {abs(excess) + error:.2g}% of"
    return f"{plus_minus(abs(excess), error)}% {'above' if excess > 0 else 'below'}"
