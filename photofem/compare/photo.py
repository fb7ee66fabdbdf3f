"""A photograph held against a solved case."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from photofem.cases.base import Result
from photofem.cases.fringes import FringeModel
from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.rounding import plus_minus
from photofem.optics.photo.oldfit import FAIR_SCORE, GOOD_SCORE, PhotoFit, fit_photograph
from photofem.optics.photo.photograph import Photograph
from photofem.optics.photo.registration import Registration
from photofem.optics.photo.specimen import Specimen
from photofem.optics.polariscope.bench import Polariscope
from photofem.optics.polariscope.fringe_map import FringeMap, Grid
from photofem.optics.polariscope.sampling import bounds

_LARGEST = 1200  # pixels across the working picture
_STATIONS = 400


@dataclass(frozen=True)
class Fitted:
    """The unknown with its standard uncertainty; both None if the photograph does not fix it."""

    name: str
    value: float | None
    uncertainty: float | None
    unit: str


@dataclass(frozen=True)
class IntensityLine:
    """Intensity along a line; NaN off the part. The measured is stretched to the computed."""

    ends: Floats
    distance: Floats
    measured: Floats
    computed: Floats
    order: Floats


@dataclass(frozen=True)
class PhotoComparison:
    """The computed fringes at the best scale, and the photograph on the same grid of pixels."""

    polariscope: Polariscope
    fringes: FringeMap
    rectified: Floats
    fit: PhotoFit
    fitted: Fitted | None
    line: IntensityLine
    notes: tuple[str, ...]

    @property
    def conclusions(self) -> list[str]:
        """What was found, in sentences."""
        fit, fitted = self.fit, self.fitted
        lines = [
            f"The fit is {fit.quality}: the score is {fit.score:.2f}, where {FAIR_SCORE} is fair "
            f"and {GOOD_SCORE} is good."
        ]
        if fit.quality == "poor":
            advice = "" if fitted else " If the load or the fringe value is in doubt, use --fit."
            lines.append(
                "The photograph does not show the model's fringes. Check the point pairs and the "
                f"polariscope's options; look for locked-in stress or uneven loading.{advice}"
            )
        elif fit.quality == "fair":
            lines.append("Part of the pattern differs: see where in the overlay.")
        if fitted and fitted.value is not None:
            number = f"{plus_minus(fitted.value, fitted.uncertainty)} {fitted.unit}".rstrip()
            lines.append(
                f"Fitted {fitted.name.replace('_', ' ')}: {number} (standard uncertainty)."
            )
        elif fitted:
            why = "The best match cannot be trusted"
            if not fit.countable:
                why = "There is not one whole fringe to count"
            elif fit.quality != "poor" and fit.rival:
                why = f"Orders {fit.scale:.3g} and {fit.rival:.3g} times the case's match alike"
            lines.append(f"{why}, so no {fitted.name.replace('_', ' ')} is given.")
        return lines


def specimen_of(result: Result, region: Floats | None = None) -> tuple[FringeModel, Specimen]:
    """Return a solved case's model, fine enough for photographs, and the specimen that it makes."""
    view = bounds(result.fields) if region is None else region
    model = FringeModel.of(result, view).refined(Grid.covering(view[0], view[1], 700))
    return model, Specimen.of(model.fields, model.map)


def compare_photo(
    result: Result,
    photograph: Photograph,
    registration: Registration,
    polariscope: Polariscope,
    unknown: str | None = None,
    view: Floats | None = None,
    line: Floats | None = None,
) -> PhotoComparison:
    """Score a photograph within `view` (two corners), and fit "load" or "fringe-value" if asked."""
    view = _photographed(result, photograph, registration) if view is None else view
    model = FringeModel.of(result, view)
    if model.stand_in and (unknown != "fringe-value" or result.case.model.state == "axisymmetric"):
        raise InputError(
            "material.fringe_value: a photograph needs a flat model with a fringe value. Give one, "
            "or find it with --fit fringe-value."
        )
    if unknown == "load" and result.contacts:
        raise InputError(
            "fit: with contact, the stress is not proportional to the load. Try loads with --set "
            "and compare their scores, or use --fit fringe-value."
        )
    per_mm = registration.magnifications(view.mean(axis=0)).mean() / photograph.binning
    grid = Grid.covering(
        view[0], view[1], int(np.clip(per_mm * np.ptp(view, axis=0).max(), 100, _LARGEST))
    )
    model = model.refined(grid)
    fringes = model.map(grid)
    fit = fit_photograph(photograph, registration, fringes, polariscope, fit_scale=bool(unknown))
    if fit.quality == "poor":  # A correction toward fringes that are not there means nothing.
        fit = replace(fit, registration=registration)
    fringes = fringes.scaled(fit.scale)
    where = photograph.index(fit.registration(grid.centres()))
    smooth = gaussian_filter(photograph.rgb, (*[max(per_mm * grid.pitch - 1, 0) / 2] * 2, 0))
    rectified = np.dstack(
        [map_coordinates(smooth[..., i], where, order=1, cval=np.nan) for i in range(3)]
    )
    brightness = map_coordinates(
        photograph.brightness(white=polariscope.white), where, order=1, cval=np.nan
    )
    return PhotoComparison(
        polariscope,
        fringes,
        rectified,
        fit,
        _fitted(model, fit, unknown) if unknown else None,
        _along(line, fringes, brightness, polariscope),
        () if model.stand_in else tuple(model.notes(grid)),
    )


def _photographed(result: Result, photograph: Photograph, registration: Registration) -> Floats:
    """Return the corners of as much of the part as the photograph shows."""
    low, high = bounds(result.fields)
    low, high = low - 0.02 * (high - low).max(), high + 0.02 * (high - low).max()
    rows, columns = np.array(photograph.rgb.shape[:2]) * photograph.binning
    frame = np.array([[0, 0, 1], [columns, 0, 1], [0, rows, 1], [columns, rows, 1]])
    corners = frame @ np.linalg.inv(registration.matrix).T
    if np.ptp(np.sign(corners[:, 2])) == 0:  # The horizon is not in the frame.
        seen = corners[:, :2] / corners[:, 2:]
        inner = np.array([np.maximum(low, seen.min(axis=0)), np.minimum(high, seen.max(axis=0))])
        if (inner[0] < inner[1]).all():
            return inner
    return np.array([low, high])


def _fitted(model: FringeModel, fit: PhotoFit, unknown: str) -> Fitted:
    case = model.case
    if unknown == "fringe-value":
        name, value, unit = (
            "fringe_value",
            model.fringe_stress * case.model.thickness / fit.scale,
            "N/mm",
        )
    elif np.size(force := case.value_of("load.force")) == 1 and force is not None:
        name, value, unit = "force", float(np.ravel(force)[0]) * fit.scale, "N"
    else:
        name, value, unit = "load_factor", fit.scale, ""
    if not fit.determined:
        return Fitted(name, None, None, unit)
    relative = math.hypot(fit.uncertainty / fit.scale, case.model.tolerance / math.sqrt(3))
    return Fitted(name, value, abs(value) * relative, unit)


def _along(
    ends: Floats | None, fringes: FringeMap, brightness: Floats, polariscope: Polariscope
) -> IntensityLine:
    grid = fringes.grid
    if ends is None:
        lengths = ((fringes.coverage == 1) & np.isfinite(brightness)).sum(axis=1)
        row = np.flatnonzero(lengths >= 0.98 * lengths.max())
        ends = grid.to_points(np.array([[0, grid.columns - 1], [row[len(row) // 2]] * 2]).T + 0.0)
    where = grid.to_pixels(np.linspace(ends[0], ends[1], _STATIONS)).T[::-1]
    measured = map_coordinates(brightness, where, order=1, cval=np.nan)
    on_part = (map_coordinates(fringes.coverage, where, order=1) > 0.99) & np.isfinite(measured)
    if on_part.sum() < 5 or (ends[0] == ends[1]).all():
        raise InputError("line: it does not cross the photographed part. Give its two ends in mm.")
    w = map_coordinates(fringes.w, where, order=1)
    light = polariscope.transmitted(w)
    computed, order = light[:, light.shape[1] // 2], np.abs(w) * polariscope.order_ratio
    seen, wanted = (np.quantile(values[on_part], [0.02, 0.98]) for values in (measured, computed))
    measured = wanted[0] + (measured - seen[0]) * np.ptp(wanted) / max(np.ptp(seen), 1e-6)
    distance = np.linspace(0, math.dist(*ends), _STATIONS)
    return IntensityLine(
        ends, distance, *(np.where(on_part, v, np.nan) for v in (measured, computed, order))
    )
