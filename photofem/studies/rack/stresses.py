"""The stress factor against rim/module: the paper's figure 4, and its advice."""

import numpy as np

from photofem.core.plain_data.charts import Chart, Series
from photofem.studies.rack.models import TEST, Part, endless, ratio
from photofem.studies.rack.stiffness import LEFT_OUT
from photofem.theory.toothed_rim import FITTED_RIMS

_RIMS = sorted({*FITTED_RIMS, *LEFT_OUT, *TEST["advised_rims"]})
_CURVES = {
    "stress_factor": "stress factor",
    "stress_concentration": "elastic concentration factor",
    "stiffness_ratio": "K_ж",
}


def stresses() -> Part:
    """Say how far elasticity bears out the advice to keep the rim at 2.5 to 3 modules."""
    curves = {key: np.array([endless(rim)[key].number for rim in _RIMS]) for key in _CURVES}
    thin, thick, (low, high) = _RIMS[0], _RIMS[-1], TEST["advised_rims"]
    rises = curves["stress_factor"] / curves["stress_factor"][-1] - 1
    knee = np.interp(0.05, rises[::-1], _RIMS[::-1])
    first, last = curves["stress_concentration"][[0, -1]]
    return Part(
        (
            f"As the paper says, the concentration factor grows with the rim ({first:.2f} at "
            f"{thin:g} modules, {last:.2f} at {thick:g}) while K_ж drives the rise on thin rims. "
            f"On elastic stress alone, the advice of {low:g} to {high:g} modules is cautious. "
            f"Compared with a rim of {thick:g}, the stress factor is only "
            f"{rises[_RIMS.index(low)]:.1%} higher at {low:g}, 5% higher at {knee:.1f}, and "
            f"{rises[0]:.0%} higher at {thin:g}.",
            "The paper's K₀ and K_σ come from fatigue tests, which are lost and which elasticity "
            "cannot give. A steel that felt the notch fully would follow the stress factor. One "
            f"that did not feel it would follow K_ж, which at {low:g} modules is already "
            f"{ratio(endless(low)) / ratio(endless(thick)) - 1:.0%} over its value at {thick:g}. "
            "So the paper's earlier rise can be neither confirmed nor ruled out.",
        ),
        (),
        (
            Chart(
                "Stress factor against rim/module (the paper's figure 4)",
                "rim / module",
                "factor",
                tuple(
                    Series(label, _RIMS, curves[key], style="joined")
                    for key, label in _CURVES.items()
                ),
                "The stress factor is the root peak over a smooth rim's stress at the same "
                "curvature: the product of the other two. It is the elastic counterpart of K₀, "
                "not K₀ itself.",
            ),
        ),
    )
