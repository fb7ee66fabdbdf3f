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
from photofem.optics.photo.assessment import contradictions
from photofem.optics.photo.locate import locate
from photofem.optics.photo.located import FAIR_SCORE, GOOD_SCORE, Located, PhotoHints, quality_of
from photofem.optics.photo.photograph import Photograph
from photofem.optics.photo.specimen import Specimen
from photofem.optics.polariscope.bench import Polariscope
from photofem.optics.polariscope.fringe_map import FringeMap, Grid
from photofem.optics.polariscope.sampling import bounds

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
    """The computed fringes, and the photograph on the same grid of pixels.

    With an unknown to fit, the fringes are at the factor and in the optics found. Without one they
    are the case's, in the optics given.
    """

    polariscope: Polariscope
    fringes: FringeMap
    rectified: Floats
    located: Located
    fitted: Fitted | None
    line: IntensityLine
    notes: tuple[str, ...]

    @property
    def score(self) -> float:
        """The correlation of the two patterns."""
        return self.located.score if self.fitted else self.located.score_as_given

    @property
    def quality(self) -> str:
        """The match in a word."""
        return quality_of(self.score) if self.located.matched else "poor"

    @property
    def conclusions(self) -> list[str]:
        """What was found, in sentences."""
        found, fitted = self.located, self.fitted
        steps = (
            f"the score is {self.score:.2f}, where {FAIR_SCORE} is fair and {GOOD_SCORE} is good"
        )
        though = ":" if self.quality == quality_of(self.score) else ", though"
        lines = [f"The fit is {self.quality}{though} {steps}."]
        if found.refusal and (fitted or not found.matched):
            lines.append(found.refusal)
        elif not fitted and not found.refusal and found.score > self.score + 0.05:
            lines.append(
                f"The score is {found.score:.2f} with {found.factor:.3g} times the case's orders, "
                "in the optics that the picture shows. To find the load or the fringe value, use "
                "--fit."
            )
        elif self.quality != "good":
            lines.append("Part of the pattern differs: see where in the overlay.")
        if fitted:
            name = fitted.name.replace("_", " ")
            if fitted.value is None:
                return [*lines, f"No {name} is given."]
            number = f"{plus_minus(fitted.value, fitted.uncertainty)} {fitted.unit}".rstrip()
            lines.append(f"Fitted {name}: {number} (standard uncertainty).")
        return lines


def specimen_of(result: Result, region: Floats | None = None) -> tuple[FringeModel, Specimen]:
    """Return a solved case's model, fine enough for photographs, and the specimen that it makes."""
    view = bounds(result.fields) if region is None else region
    model = FringeModel.of(result, view).refined(Grid.covering(view[0], view[1], 700))
    return model, Specimen.of(model.fields, model.map)


def compare_photo(
    result: Result,
    photograph: Photograph,
    hints: PhotoHints,
    unknown: str | None = None,
    line: Floats | None = None,
) -> PhotoComparison:
    """Score a photograph, and fit "load" or "fringe-value" if asked."""
    model, specimen = specimen_of(result, hints.region)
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
    found = locate(photograph, specimen, replace(hints, score_as_given=not unknown))
    fringes, polariscope = found.fringes, hints.polariscope
    if hints.region is not None:
        low, high = hints.region
        fringes = specimen.draw(Grid.covering(low, high, max(fringes.w.shape)))
    if unknown and found.matched:
        fringes, polariscope = fringes.scaled(found.factor), found.polariscope
    grid = fringes.grid
    centres = grid.centres()
    per_mm = found.registration.magnifications(centres.mean(axis=(0, 1))).mean()
    where, shrink = found.index(centres), per_mm * grid.pitch / photograph.binning
    smooth = gaussian_filter(photograph.rgb, (*[np.clip(shrink - 1, 0, 20) / 2] * 2, 0))
    *colours, brightness = (
        map_coordinates(picture, where, order=1, cval=np.nan)
        for picture in (*np.moveaxis(smooth, -1, 0), found.intensity)
    )
    notes = [*found.warnings, *([] if model.stand_in else model.notes(grid))]
    if found.matched:
        notes += contradictions(hints.polariscope, found.polariscope, defaults=True)
    return PhotoComparison(
        polariscope,
        fringes,
        np.dstack(colours),
        found,
        _fitted(model, found, unknown) if unknown else None,
        _along(line, fringes, brightness, polariscope),
        tuple(dict.fromkeys(notes)),
    )


def _fitted(model: FringeModel, fit: Located, unknown: str) -> Fitted:
    case = model.case
    if unknown == "fringe-value":
        name, value, unit = (
            "fringe_value",
            model.fringe_stress * case.model.thickness / fit.factor,
            "N/mm",
        )
    elif np.size(force := case.value_of("load.force")) == 1 and force is not None:
        name, value, unit = "force", float(np.ravel(force)[0]) * fit.factor, "N"
    else:
        name, value, unit = "load_factor", fit.factor, ""
    if fit.refusal:
        return Fitted(name, None, None, unit)
    relative = math.hypot(fit.uncertainty / fit.factor, case.model.tolerance / math.sqrt(3))
    return Fitted(name, value, abs(value) * relative, unit)


def _along(
    ends: Floats | None, fringes: FringeMap, brightness: Floats, polariscope: Polariscope
) -> IntensityLine:
    """Return the intensity along a line; by default, along the part's longest row of pixels."""
    grid, fault = (
        fringes.grid,
        "line: it does not cross the photographed part. Give its two ends in mm.",
    )
    if ends is None:
        fault = "photo: it shows too little of the part to compare. Give a larger picture."
        lengths = ((fringes.coverage == 1) & np.isfinite(brightness)).sum(axis=1)
        row = np.flatnonzero(lengths >= 0.98 * lengths.max())
        ends = grid.to_points(np.array([[0, grid.columns - 1], [row[len(row) // 2]] * 2]).T + 0.0)
    where = grid.to_pixels(np.linspace(ends[0], ends[1], _STATIONS)).T[::-1]
    measured = map_coordinates(brightness, where, order=1, cval=np.nan)
    on_part = (map_coordinates(fringes.coverage, where, order=1) > 0.99) & np.isfinite(measured)
    if on_part.sum() < 5 or (ends[0] == ends[1]).all():
        raise InputError(fault)
    w = map_coordinates(fringes.w, where, order=1)
    light = polariscope.transmitted(w)
    computed, order = light[:, light.shape[1] // 2], np.abs(w) * polariscope.order_ratio
    seen, wanted = (np.quantile(values[on_part], [0.02, 0.98]) for values in (measured, computed))
    measured = wanted[0] + (measured - seen[0]) * np.ptp(wanted) / max(np.ptp(seen), 1e-6)
    distance = np.linspace(0, math.dist(*ends), _STATIONS)
    return IntensityLine(
        ends, distance, *(np.where(on_part, v, np.nan) for v in (measured, computed, order))
    )
