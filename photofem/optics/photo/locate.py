"""Find the part and the optics in a photograph."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import map_coordinates

from photofem.core.arrays import Floats
from photofem.optics.photo.fit import fit_photograph
from photofem.optics.photo.located import Located, PhotoHints
from photofem.optics.photo.photograph import Photograph
from photofem.optics.photo.registration import Registration, register
from photofem.optics.photo.specimen import Specimen
from photofem.optics.polariscope.fringe_map import Grid


def locate(photograph: Photograph, specimen: Specimen, hints: PhotoHints) -> Located:
    """Return the best match of the specimen's fringes to a photograph."""
    start = find_outline(photograph.rgb[..., 1], photograph.binning, specimen, hints)
    view = specimen.box if hints.region is None else hints.region
    per_mm = start.magnifications(view.mean(axis=0)).mean() / photograph.binning
    size = int(np.clip(per_mm * np.ptp(view, axis=0).max(), 100, 1200))
    fringes = specimen.draw(Grid.covering(view[0], view[1], size))
    fit = fit_photograph(photograph, start, fringes, hints.polariscope, fit_scale=True)
    values = photograph.brightness(white=hints.polariscope.white)
    pixels = (np.indices(values.shape)[::-1].transpose(1, 2, 0) + 0.5) * photograph.binning - 0.5
    points = replace(start, matrix=np.linalg.inv(fit.registration.matrix))(pixels)
    where = fringes.grid.to_pixels(points).transpose(2, 0, 1)[::-1]
    return Located(
        photograph,
        values**2.2,
        map_coordinates(fringes.coverage, where, order=1) > 0.5,
        values > 0.98,
        fit.registration,
        fringes,
        hints.polariscope,
        0.0,
        "",
        fit.score,
        fit.scale,
        fit.uncertainty,
        blur=1.5 / per_mm,
        gamma=2.2,
        refusal=None if fit.determined else "the fringes do not match. Check the --point pairs.",
    )


def find_outline(grey: Floats, binning: int, specimen: Specimen, hints: PhotoHints) -> Registration:
    """Return where the part lies in a grey picture, binned as a photograph is."""
    if hints.guess is not None and not len(hints.pairs):
        return hints.guess
    return register(hints.pairs[:, 0], hints.pairs[:, 1])
