"""The stress factor against rim/module: the paper's figure 4, and its advice."""

import numpy as np

from photofem.core.plain_data.charts import Chart, Series
from photofem.studies.rack import conclusions
from photofem.studies.rack.models import TEST, Part, endless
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
    factors, stiffness = (
        dict(zip(_RIMS, curves[key], strict=True)) for key in ("stress_factor", "stiffness_ratio")
    )
    return Part(
        (conclusions.advice(factors, stiffness, min(TEST["advised_rims"])),),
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
