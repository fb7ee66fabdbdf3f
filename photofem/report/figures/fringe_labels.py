"""Where to write the orders of the fringes."""

import numpy as np
from scipy.ndimage import distance_transform_edt

from photofem.optics.polariscope.bench import Polariscope
from photofem.optics.polariscope.fringe_map import FringeMap

_SEARCH = 500  # Labels are sought on a map thinned to about this many pixels across.
_HIGHEST = 30
_REPEATS = 3


def place_labels(
    fringes: FringeMap, polariscope: Polariscope, height: float
) -> list[tuple[float, int, int]]:
    """Return (order, column, row) on the dark fringes, for labels `height` pixels high.

    Each goes where its fringe is widest and clear of the edge, and none covers another.
    """
    step = max(1, max(fringes.w.shape) // _SEARCH)
    shift = 0.5 * polariscope.light_field
    order = fringes.order[::step, ::step] * polariscope.order_ratio - shift
    slope = fringes.crowding[::step, ::step] * polariscope.order_ratio
    depth = step * distance_transform_edt(np.pad(np.isfinite(order), 1))[1:-1, 1:-1]
    room = np.minimum(np.minimum(1 / np.maximum(slope, 1e-9), 3 * depth) / height, 5)
    nearest = np.round(order)
    on_fringe = np.abs(order - nearest) < np.minimum(0.7 * step * slope, 0.15)
    rows, columns = np.nonzero(
        on_fringe & (room > 0.65) & (nearest + shift > 0) & (nearest <= _HIGHEST)
    )
    merit, levels = room[rows, columns] + 1e-4 * depth[rows, columns], nearest[rows, columns]
    places = step * (columns + 1j * rows)
    labels = []
    for _ in range(_REPEATS):
        for level in np.unique(levels)[::-1]:
            best = np.argmax(merit * (levels == level))
            if merit[best] > 0 and levels[best] == level:
                labels.append(
                    (float(level + shift), int(places[best].real), int(places[best].imag))
                )
                apart = np.where(
                    levels == level, 0.2 * max(fringes.w.shape), (1.4 + shift) * height
                )
                merit[np.abs(places - places[best]) < apart] = 0
    return labels
