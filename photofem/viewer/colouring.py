"""The fields that the viewer can colour a part by, and their colour scales."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator

from photofem.cases.fields.sampled import SampledField, SampledLayers
from photofem.core.arrays import Floats
from photofem.geometry.curves import norm

_SHADES = 512
_CLEAR_FRINGES = 25  # more than this would darken the picture and show nothing


@dataclass(frozen=True)
class Colouring:
    """One choice of field, and the key that picks it. A `signed` one is red and blue."""

    key: str
    label: str
    unit: str
    values: Callable[[SampledField | SampledLayers], Floats]
    signed: bool = True


COLOURINGS = {
    "von-mises": Colouring("1", "von Mises stress", "MPa", lambda s: s.stress.von_mises, False),
    "s1": Colouring("2", "principal stress σ1", "MPa", lambda s: s.stress.first),
    "s2": Colouring("3", "principal stress σ2", "MPa", lambda s: s.stress.second),
    "shear": Colouring(
        "4", "largest shear", "MPa", lambda s: (s.stress.first - s.stress.second) / 2, False
    ),
    "sxx": Colouring("5", "stress σx", "MPa", lambda s: s.stress.xx),
    "syy": Colouring("6", "stress σy", "MPa", lambda s: s.stress.yy),
    "sxy": Colouring("7", "stress τxy", "MPa", lambda s: s.stress.xy),
    "szz": Colouring("8", "stress σz or hoop", "MPa", lambda s: s.stress.zz),
    "fringes": Colouring("9", "fringe order", "fringes", lambda s: s.fringe_order, False),
    "displacement": Colouring(
        "0", "displacement", "mm", lambda s: np.linalg.norm(s.displacement, axis=-1), False
    ),
    "syz": Colouring("u", "stress τyz", "MPa", lambda s: s.stress.components[..., 5]),
    "sxz": Colouring("v", "stress τxz", "MPa", lambda s: s.stress.components[..., 4]),
}
IN_DEPTH = {
    "s2": replace(COLOURINGS["s2"], label="principal stress σ3"),
    "szz": replace(COLOURINGS["szz"], label="stress σz"),
}
"""The fields that a solid has other names for."""


def missing_fields(sampled: SampledField) -> dict[str, str]:
    """Return the fields that a case lacks, each with the reason."""
    missing = {}
    if not sampled.sensitivity.any():
        missing["fringes"] = "fringes need a flat part and a material.fringe_value."
    if sampled.layers:
        return missing
    missing |= dict.fromkeys(("syz", "sxz"), 'this shear is zero unless model.state = "solid".')
    if not sampled.stress.zz.any():
        missing["szz"] = "σz is zero all over this part, as it always is in plane stress."
    return missing


@dataclass(frozen=True)
class Scale:
    """Round numbers from one end of a colour bar to the other, and its rows of RGBA.

    A `cut` scale stops short of the largest value.
    """

    ticks: Floats
    colours: Floats
    cut: bool


def colour_scale(
    colouring: Colouring, values: Floats, sampled: SampledField, region: Floats, peaks: Floats
) -> Scale:
    """Return the scale for the values in a region of a part.

    A point load or a sharp corner must not rule it. Where there is one, the scale reaches the
    values at the `peaks` and over 99.5% of the area, and no further.
    """
    values, centres = np.abs(values), sampled.points[sampled.triangles].mean(1)
    seen = ((centres >= region[0]) & (centres <= region[1])).all(axis=1)
    sizes = values[sampled.triangles[seen]].max(axis=1)
    top = sizes.max()
    if len(sampled.singular) and colouring.unit != "mm":
        top = np.quantile(sizes, 0.995, weights=np.abs(sampled.areas[seen]), method="inverted_cdf")
        top = max([top, *(values[norm(sampled.points - peak).argmin()] for peak in peaks)])
    if colouring.unit == "MPa":  # so that round-off in an absent component stays blank
        top = max(top, 1e-5 * np.median(sampled.stress.von_mises))
    bins = MaxNLocator(5 if colouring.signed else 8, steps=[1, 2, 2.5, 5, 10])
    power = 10.0 ** np.floor(np.log10(top or 1))
    ticks = power * np.asarray(bins.tick_values(0, 0.999 * (top or 1) / power))
    if colouring.signed:
        ticks = np.concatenate([-ticks[:0:-1], ticks])
    shades = (np.arange(_SHADES) + 0.5) / _SHADES
    colours = colormaps["RdBu_r" if colouring.signed else "turbo"](0.04 + 0.92 * shades)
    if colouring.unit == "fringes" and ticks[-1] <= _CLEAR_FRINGES:
        colours[:, :3] *= 1 - 0.6 * np.cos(np.pi * ticks[-1] * shades[:, None]) ** 16
    return Scale(ticks, colours, bool(sizes.max() > 1.01 * ticks[-1]))
