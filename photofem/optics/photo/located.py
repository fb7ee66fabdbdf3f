"""What a user says of a photograph, and what is found in it."""

from dataclasses import dataclass, field

import numpy as np

from photofem.core.arrays import Bools, Floats
from photofem.optics.photo.photograph import Photograph
from photofem.optics.photo.registration import Registration
from photofem.optics.polariscope.bench import Polariscope
from photofem.optics.polariscope.fringe_map import FringeMap

GOOD_SCORE, FAIR_SCORE = 0.85, 0.65


def quality_of(score: float) -> str:
    """Return a score in a word: good, fair or poor."""
    return "good" if score >= GOOD_SCORE else "fair" if score >= FAIR_SCORE else "poor"


@dataclass(frozen=True, eq=False)
class PhotoHints:
    """What the user knows. All of it is optional."""

    pairs: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    """Points of the part with their pixels, each as ((x, y), (column, row))."""
    region: Floats | None = None
    """The lower left and upper right corners, in mm, of the only rectangle to use."""
    polariscope: Polariscope = field(default_factory=Polariscope)
    """The options given. The wavelengths are believed, and the rest is checked."""
    guess: Registration | None = None
    """Where the part lay in a like picture. It is tried first, and dropped if it fails."""
    score_as_given: bool = False
    """Whether to score the picture against the case and the options as they stand, too."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment:
    """The optics and the factor that a photograph shows. The defaults are for no match at all."""

    polariscope: Polariscope
    margin: float = 0.0
    """By how much that setting correlates better with the picture than the `runner_up` does."""
    runner_up: str = ""
    factor: float = 1.0
    """The photograph's orders over the model's, at the best match. See `refusal`."""
    uncertainty: float = 1.0
    """The standard uncertainty of `factor`, with every source in it."""
    shared_uncertainty: float = 0.0
    """The part of `uncertainty` that all pictures in this light have in common."""
    matched: bool = False
    """Whether the picture shows the model's fringes. If not, all that was found is a guess."""
    refusal: str | None
    """Why `factor` must not be used, and what would help; None if it may."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Located(Assessment):
    """A photograph with the part and the optics found in it.

    `intensity`, `usable` and `saturated` have the rows and columns of `photograph.rgb`.
    """

    photograph: Photograph
    intensity: Floats
    """Linear light in the chosen channel, with gamma undone."""
    usable: Bools
    """On the part, in the region, and clear of clamps and lettering."""
    saturated: Bools
    """Clipped by the camera: the light there is `intensity` or more."""
    registration: Registration
    fringes: FringeMap
    """The model's, unscaled, over what the picture shows and at about its resolution."""
    score: float = 0.0
    score_as_given: float = 0.0
    blur: float = 1.0
    """The standard deviation of the lens's blur, in mm on the part."""
    gamma: float = 1.0

    @property
    def quality(self) -> str:
        """The match in a word: good, fair or poor."""
        return quality_of(self.score) if self.matched else "poor"

    def index(self, points: Floats) -> Floats:
        """Return (row, column) in `intensity`, shape (2, ...), of the part's points (..., 2)."""
        return self.photograph.index(self.registration(points))
