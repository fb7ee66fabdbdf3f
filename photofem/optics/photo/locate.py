"""Find the part and the optics in a photograph."""

import math
from dataclasses import replace

import cv2
import numpy as np

from photofem.core.arrays import Bools, Floats
from photofem.core.errors import InputError
from photofem.optics.photo.assessment import NOT_FOUND, assess, is_sure, stray_points
from photofem.optics.photo.homography import affine, binned, box_of_frame, from_grid, is_mirrored
from photofem.optics.photo.located import Located, PhotoHints
from photofem.optics.photo.match import light
from photofem.optics.photo.match.candidate_fit import CandidateFit
from photofem.optics.photo.match.trials import Trials, try_out
from photofem.optics.photo.match.working_picture import SMOOTHING
from photofem.optics.photo.photograph import Photograph
from photofem.optics.photo.registration import Registration, register
from photofem.optics.photo.search.find import anywhere, by_isoclinics, near
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.target import Target
from photofem.optics.photo.specimen import Specimen

_OUTSIDE = (
    "point: hardly any of the model falls inside the photograph. Check the point pairs; "
    "pixels count from the top left, column first."
)


def locate(photograph: Photograph, specimen: Specimen, hints: PhotoHints) -> Located:
    """Return the best match of a specimen's fringes to a photograph. See its `refusal`."""
    pyramid, from_file = Pyramid(photograph.rgb), binned(photograph.binning)
    pointed = register(hints.pairs[:, 0], hints.pairs[:, 1]) if len(hints.pairs) else None
    given: list[Floats] = [from_file @ first.matrix] if (first := pointed or hints.guess) else []
    region = hints.region
    if pointed and region is None:
        region = _close_up(specimen, given[0], pyramid)
    trials = _search(pyramid, specimen, Target(specimen, region), given, anywhere_else=not pointed)
    if trials is None:
        if pointed:
            raise InputError(_OUTSIDE)
        return _nowhere(photograph, specimen, hints)
    best, assessment = trials.final, assess(trials, hints)
    # A correction toward fringes that are not there means nothing.
    unmoved = None if assessment.matched else pointed
    registration = unmoved or _registration(best, np.linalg.inv(from_file), pointed)
    warnings = assessment.warnings + stray_points(registration, hints)
    working, unknowns = best.working, best.state.light
    values = photograph.rgb[..., pyramid.channel]
    gamma = 1 / float(np.clip(unknowns[light.POWER], 0.35, 1.05))
    # The fitted blur includes the smoothing of the working picture.
    blur = math.sqrt(max(math.exp(2 * unknowns[light.BLUR]) - SMOOTHING**2, 0.25))
    return Located(
        **vars(replace(assessment, warnings=warnings)),
        photograph=photograph,
        intensity=values ** np.float32(gamma),
        usable=_usable(best, from_file @ registration.matrix, values.shape),
        saturated=values > 0.98 * working.ceiling,
        registration=registration,
        fringes=working.fringes,
        score=best.score,
        score_as_given=best.score_as(hints.polariscope) if hints.score_as_given else 0.0,
        blur=blur / working.zoom,
        gamma=gamma,
    )


def _search(
    pyramid: Pyramid,
    specimen: Specimen,
    target: Target,
    given: list[Floats],
    *,
    anywhere_else: bool,
) -> Trials | None:
    """Look near the given poses, and then ever more widely until a fit is beyond doubt."""
    best = try_out(pyramid, specimen, target, near(pyramid, target, given), free=False)
    for search in (anywhere, by_isoclinics) if anywhere_else else ():
        if best and is_sure(best.final):
            break
        found = search(pyramid, target)
        if found and (not best or found[0].merit > 1.05 * best.best.start.merit):
            best = try_out(pyramid, specimen, target, found, free=True) or best
    return best


def _close_up(specimen: Specimen, pose: Floats, pyramid: Pyramid) -> Floats | None:
    """Return the box round a close-up; None if the picture shows much of the part, or none."""
    if (seen := box_of_frame(np.linalg.inv(pose), pyramid.columns, pyramid.rows)) is None:
        return None
    box = np.clip(seen + 0.05 * np.ptp(seen, axis=0) * [[-1], [1]], *specimen.box)
    share = np.prod(np.ptp(box, axis=0) / np.ptp(specimen.box, axis=0))
    return box if 0 < share < 0.3 else None


def _registration(
    best: CandidateFit, to_file: Floats, pointed: Registration | None
) -> Registration:
    """Return a fit's pose in the file's pixels. Given points keep their own kind and misfit."""
    fit, pose, out = best.fit, best.state.pose, to_file @ np.linalg.inv(best.working.shrink)
    matrix, errors = out @ pose, out @ fit.uncertainty.poses
    if pointed:
        return replace(pointed, matrix=matrix, errors=errors)
    misses = out[0, 0] * fit.edges.misses(pose)
    kind = "mirrored perspective" if is_mirrored(matrix, fit.freedom.centre) else "perspective"
    misfit = float(np.sqrt(np.mean(misses**2))) if len(misses) else 0.0
    return Registration(matrix, kind, misfit, errors)


def _usable(best: CandidateFit, pose: Floats, shape: tuple[int, ...]) -> Bools:
    """Mark the photograph's pixels that are on the part, and not behind a clamp or a mark."""
    working = best.working
    covered = best.covered.repeat(working.stride, axis=0).repeat(working.stride, axis=1)
    coverage = working.fringes.coverage
    clear = coverage.astype(np.float32) * ~covered[: len(coverage), : coverage.shape[1]]
    from_map = pose @ from_grid(working.fringes.grid)
    return np.asarray(cv2.warpPerspective(clear, from_map, shape[::-1]) > 0.5)


def _nowhere(photograph: Photograph, specimen: Specimen, hints: PhotoHints) -> Located:
    """Return a refusal, with the part upright across the picture."""
    values = photograph.rgb[..., 1]
    frame = np.array(values.shape[::-1]) * photograph.binning
    linear = np.diag([1, -1]) * (frame / np.ptp(specimen.box, axis=0)).min()
    upright = Registration(affine(linear, specimen.box.mean(axis=0), frame / 2), "similarity", 0.0)
    nothing = np.zeros(values.shape, bool)
    layers = photograph, values, nothing, nothing
    return Located(
        *layers, upright, specimen.overview, polariscope=hints.polariscope, refusal=NOT_FOUND
    )
