"""Where the part lies in a photograph."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError
from photofem.core.limits import POINT_PAIRS
from photofem.optics.photo.homography import jacobian, transform

_CLICK = 0.005  # How well a person picks a point, as a share of the points' span.
_MAX_STRETCH = 1.5  # A view 48° off the axis.


@dataclass(frozen=True)
class Registration:
    """The map from the model's millimetres to the photograph's pixels (column, row)."""

    matrix: Floats
    kind: str
    misfit: float
    """The root-mean-square distance, in pixels, by which it misses the given points."""
    errors: Floats = field(default_factory=lambda: np.empty((0, 3, 3)))
    """Independent changes of `matrix`, each of one standard uncertainty."""

    def __call__(self, points: Floats) -> Floats:
        return transform(self.matrix, points)

    def uncertainty(self, points: Floats, directions: Floats) -> Floats:
        """Return the standard uncertainty, in mm, of where points lie along unit directions."""
        back, variance = np.linalg.inv(self.matrix), np.zeros(points.shape[:-1])
        for error in self.errors:
            moved = transform(back @ (self.matrix + error), points)
            variance += ((moved - points) * directions).sum(-1) ** 2
        return np.sqrt(variance)

    def magnifications(self, point: Floats) -> Floats:
        """Return the largest and the smallest number of pixels per mm at a point."""
        return np.linalg.svd(jacobian(self.matrix, point), compute_uv=False)


def register(points: Floats, pixels: Floats) -> Registration:
    """Return the simplest map that takes the model's points to their pixels.

    Two pairs fix a similarity: shift, turn and zoom. Three can also show a mirror image or an
    affine stretch, and four perspective. A freer map is used only if the simpler ones miss.

    >>> found = register(np.array([[0, 0], [10, 0]]), np.array([[100, 200], [300, 200]]))
    >>> found.kind, found(np.array([0, 5])).round(6)
    ('similarity', array([100., 100.]))
    """
    if not 2 <= len(points) <= POINT_PAIRS:
        raise InputError(
            f"point: {len(points)} given. Give 2 to {POINT_PAIRS} pairs, each as --point "
            "X,Y=COLUMN,ROW: a point of the model in mm, and its pixel from the top left."
        )
    span = float(np.hypot(*np.ptp(pixels, axis=0)))
    if span < 10 or not np.ptp(points, axis=0).any():
        raise InputError("point: the points are all in one place. Pick points far apart.")
    plausible = []
    for kind, matrix in _candidates(points, pixels):
        misses = transform(matrix, points) - pixels
        found = Registration(matrix, kind, float(np.sqrt(np.mean(np.sum(misses**2, axis=1)))))
        largest, smallest = np.array([found.magnifications(point) for point in points]).T
        if largest.max() < _MAX_STRETCH * smallest.min():
            if found.misfit <= max(_CLICK * span, 1.0):
                return found
            plausible.append(found)
    best = min(plausible, key=lambda found: found.misfit, default=None)
    if best is None or best.misfit > 6 * _CLICK * span:
        raise InputError(
            "point: no view of a flat model puts these points at these pixels. Check each pair: "
            "the model's x,y in mm, then the column and the row from the top left."
        )
    return best


def _candidates(points: Floats, pixels: Floats) -> Iterator[tuple[str, Floats]]:
    """Yield least-squares maps, from the simplest to the freest that the points can fix."""
    from skimage.transform import estimate_transform

    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    # Rows run down and y runs up, so the plain view is the one with a flip.
    trials = [("similarity", "similarity", -1)]
    if spread[1] > 0.05 * spread[0]:
        trials += [("mirrored similarity", "similarity", 1), ("affine", "affine", 1)]
        trials += [("perspective", "projective", 1)] * (len(points) >= 4)
    for kind, model, flip in trials:
        fitted = estimate_transform(model, points * [1.0, flip], pixels + 0.0)
        if fitted and np.isfinite(fitted.params).all():
            yield kind, fitted.params * [1, flip, 1]
