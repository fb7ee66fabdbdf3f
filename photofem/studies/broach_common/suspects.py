"""The size of each cause that could part the measured peaks from the computed ones."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from photofem.compare.checks import COVERAGE, Check
from photofem.compare.joint.fit import fit_factor
from photofem.compare.joint.shared import SharedError
from photofem.core.arrays import Floats
from photofem.studies.broach_common.fit import Fit, quick
from photofem.studies.broach_common.gauges import Gauge
from photofem.studies.broach_common.model import FITTED, Model
from photofem.studies.broach_common.setup import TEETH
from photofem.studies.causes import Cause
from photofem.studies.words import span

_SHARPER = 0.3  # mm: a tenth of the smallest fillet


def model_causes(fit: Fit, effects: Mapping[str, Floats], peaks: Sequence[Check]) -> list[Cause]:
    """Return the causes on the model's side. Each moves the mean of the peaks' logarithms."""
    is_peak = np.array([name.endswith("peak_stress") for _, name in fit.outputs])
    mesh = max(check.error / (check.computed or np.nan) for check in peaks)
    causes = [Cause("the mesh", (-mesh, mesh), "the largest error bound of a peak")]
    ranges = fit.setup.ranges
    for cause in dict.fromkeys(given.cause for given in ranges.values()):
        keys = [key for key, given in ranges.items() if given.cause == cause]
        ends = np.array([[0, *effects[key][:, is_peak].mean(axis=1)] for key in keys])
        low, high = np.expm1([ends.min(axis=1).sum(), ends.max(axis=1).sum()]).tolist()
        basis = f"the ends of the ranges of {', '.join(keys).replace('_', ' ')}"
        causes.append(Cause(cause, (low, high), basis))
    fitted = COVERAGE * float(np.linalg.norm(fit.own_errors()[:, is_peak].mean(axis=1)))
    sharper = float(np.expm1(fit.effect({"radius_error": -_SHARPER})[is_peak].mean()))
    return [
        *causes,
        Cause(FITTED, (-fitted, fitted), "two standard errors of the fit"),
        Cause.between("fillets sharper than printed", [sharper], f"all by {_SHARPER:g} mm"),
    ]


def reversed_peaks(model: Model) -> list[float]:
    """Return each fillet's peak when the same teeth stand in the opposite order."""
    keys = ("geometry.fillet_radii", "geometry.extra_depth", "geometry.extra_land", "load.angle")
    found = quick(model.case.with_values({key: model.case.value_of(key)[::-1] for key in keys}))
    return [found[f"fillet{tooth + 1}.peak_stress"].value for tooth in reversed(TEETH)]


def other_model(name: str, ratios: Sequence[float], what: str) -> Cause:
    """Return the cause of a different model, whose peaks are these `ratios` times ours."""
    level = float(np.expm1(np.log(ratios).mean()))
    each = span((ratio - 1 for ratio in ratios), "+z.1%")
    return Cause.between(name, [level], f"{what}; single peaks move by {each}")


def gauge_causes(gauges: Sequence[Gauge]) -> Iterator[Cause]:
    """Yield the calibrations. Their uncertainty is only assumed, so it rules nothing out."""
    for gauge in gauges:
        if gauge.power:
            yield Cause(gauge.name, None, "the paper states no uncertainty")
        else:
            yield Cause(gauge.name, (0, 0), "it cancels between measured and computed")


def edge_effect(
    peaks: Sequence[Check], shared: Mapping[str, SharedError], u_own: Floats, fringe: float
) -> Cause:
    """Try the same extra order on every contour, such as machining or moisture leaves."""
    found = fit_factor(
        -np.array([check.difference for check in peaks]),
        np.full(len(peaks), fringe),
        np.hypot([check.u_measured for check in peaks], u_own),
        np.vstack([error.changes for error in shared.values()]),
    )
    basis = (
        f"it would take {found.factor:+.1f} ± {found.uncertainty:.1f} fringe on every contour "
        f"(χ² = {found.chi_square:.1f} on {found.freedom})"
    )
    return Cause("initial stress at the edge", None, basis, found.holds)
