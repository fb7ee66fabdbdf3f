"""Find the part and the optics in a photograph."""

import math
from dataclasses import replace

import cv2
import numpy as np

from photofem.core.arrays import Bools, Floats
from photofem.core.errors import InputError
from photofem.optics.photo import judge
from photofem.optics.photo.located import Located, PhotoHints
from photofem.optics.photo.match import light
from photofem.optics.photo.match.fit import Estimated, JointFit
from photofem.optics.photo.match.refine import Refined
from photofem.optics.photo.match.scene import SMOOTHING
from photofem.optics.photo.match.trials import Trials, try_out
from photofem.optics.photo.photograph import Photograph
from photofem.optics.photo.registration import Registration, register
from photofem.optics.photo.search.find import anywhere, by_isoclinics, near
from photofem.optics.photo.search.pose import linear_part
from photofem.optics.photo.search.pyramid import Pyramid
from photofem.optics.photo.search.target import Target
from photofem.optics.photo.specimen import Specimen

_OUTSIDE = (
    "point: hardly any of the model falls inside the photograph. Check the point pairs; "
    "pixels count from the top left, column first."
)


def locate(photograph: Photograph, specimen: Specimen, hints: PhotoHints) -> Located:
    """Return the best match of a specimen's fringes to a photograph. See its `refusal`."""
    pyramid, to_file = Pyramid(photograph.rgb), _to_file(photograph.binning)
    given, region = _given(hints, to_file), hints.region
    if len(hints.pairs) and region is None:
        region = _in_frame(specimen, given[0], pyramid)
    target = Target(specimen, region)
    trials = _search(pyramid, specimen, target, given, anywhere_else=not len(hints.pairs))
    if trials is None:
        if len(hints.pairs):
            raise InputError(_OUTSIDE)
        return _nowhere(photograph, specimen, hints)
    best, verdict = trials.final, judge.judge(trials, hints)
    registration = _registration(best.fit, best.found, to_file, hints)
    if not verdict.matched and len(hints.pairs):
        # A correction toward fringes that are not there means nothing.
        registration = register(hints.pairs[:, 0], hints.pairs[:, 1])
    scene, unknowns = best.scene, best.found.light
    values = photograph.rgb[..., pyramid.channel]
    gamma = 1 / float(np.clip(unknowns[light.POWER], 0.35, 1.05))
    blur = math.sqrt(max(math.exp(2 * unknowns[light.BLUR]) - SMOOTHING**2, 0.25))
    return Located(
        photograph,
        values ** np.float32(gamma),
        _usable(best, np.linalg.inv(to_file) @ registration.matrix, values.shape),
        values > 0.98 * scene.ceiling,
        registration,
        scene.fringes,
        verdict.polariscope,
        verdict.margin,
        verdict.runner_up,
        best.score,
        verdict.scale,
        verdict.uncertainty,
        verdict.shared_uncertainty,
        blur / scene.zoom,
        gamma,
        verdict.refusal,
        (*verdict.warnings, *judge.stray_points(registration, hints)),
        verdict.matched,
        best.score_as(hints.polariscope) if hints.score_as_given else 0.0,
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
        if best and judge.is_sure(best.final):
            break
        found = search(pyramid, target)
        if found and (not best or found[0].merit > 1.05 * best.best.start.merit):
            best = try_out(pyramid, specimen, target, found, free=True) or best
    return best


def _to_file(binning: int) -> Floats:
    shift = (binning - 1) / 2
    return np.array([[binning, 0, shift], [0, binning, shift], [0, 0, 1]])


def _given(hints: PhotoHints, to_file: Floats) -> list[Floats]:
    """Return the poses that the hints allow."""
    if len(hints.pairs):
        points, pixels = hints.pairs[:, 0], hints.pairs[:, 1]
        return [np.linalg.inv(to_file) @ register(points, pixels).matrix]
    return [] if hints.guess is None else [np.linalg.inv(to_file) @ hints.guess.matrix]


def _in_frame(specimen: Specimen, pose: Floats, pyramid: Pyramid) -> Floats | None:
    """Return the box round a close-up; None if the picture shows much of the part, or none."""
    frame = np.array([[0, 0, 1], [1, 0, 1], [0, 1, 1], [1, 1, 1]]) * [
        pyramid.columns,
        pyramid.rows,
        1,
    ]
    corners = frame @ np.linalg.inv(pose).T
    if np.ptp(np.sign(corners[:, 2])):  # The horizon is in the frame.
        return None
    seen = corners[:, :2] / corners[:, 2:]
    margin = 0.05 * np.ptp(seen, axis=0)
    box = np.clip([seen.min(axis=0) - margin, seen.max(axis=0) + margin], *specimen.box)
    share = np.prod(np.ptp(box, axis=0) / np.ptp(specimen.box, axis=0))
    return box if 0 < share < 0.3 else None


def _registration(
    fit: JointFit, found: Estimated, to_file: Floats, hints: PhotoHints
) -> Registration:
    out = to_file @ np.linalg.inv(fit.scene.shrink)
    matrix, errors = out @ found.pose, out @ fit.spread.poses
    if len(hints.pairs):
        return replace(register(hints.pairs[:, 0], hints.pairs[:, 1]), matrix=matrix, errors=errors)
    misses = out[0, 0] * fit.edges.misses(found.pose)
    mirrored = np.linalg.det(linear_part(matrix, fit.freedom.centre)) > 0
    misfit = float(np.sqrt(np.mean(misses**2))) if len(misses) else 0.0
    return Registration(matrix, "mirrored " * bool(mirrored) + "perspective", misfit, errors)


def _usable(best: Refined, pose: Floats, shape: tuple[int, ...]) -> Bools:
    scene = best.scene
    covered = cv2.resize(
        best.covered.astype(np.uint8),
        None,
        fx=scene.stride,
        fy=scene.stride,
        interpolation=cv2.INTER_NEAREST,
    )
    coverage = scene.fringes.coverage
    clear = coverage.astype(np.float32) * (covered[: len(coverage), : coverage.shape[1]] == 0)
    from_map = pose @ scene.to_points @ np.diag([1 / scene.stride] * 2 + [1])
    return np.asarray(cv2.warpPerspective(clear, from_map, shape[::-1]) > 0.5)


def _nowhere(photograph: Photograph, specimen: Specimen, hints: PhotoHints) -> Located:
    """Return a refusal, with the part upright across the picture."""
    values = photograph.rgb[..., 1]
    frame = np.array(values.shape[::-1]) * photograph.binning
    linear = np.diag([1, -1]) * (frame / np.ptp(specimen.box, axis=0)).min()
    matrix = np.vstack(
        [np.column_stack([linear, frame / 2 - linear @ specimen.box.mean(axis=0)]), [0, 0, 1]]
    )
    nothing = np.zeros(values.shape, bool)
    registration = Registration(matrix, "similarity", 0.0)
    return Located(
        photograph,
        values,
        nothing,
        nothing,
        registration,
        specimen.overview,
        hints.polariscope,
        0.0,
        "",
        0.0,
        1.0,
        1.0,
        refusal=judge.NOT_FOUND,
        matched=False,
    )
