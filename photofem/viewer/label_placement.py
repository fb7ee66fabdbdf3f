"""Where to put labels so that they hide neither each other nor the stresses that matter."""

import numpy as np

from photofem.core.arrays import Floats

_CELL = 6  # pixels
_ANGLES = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_GAPS = np.array([12, 35, 65, 100, 140])


def place_labels(
    anchors: Floats, sizes: Floats, area: Floats, points: Floats, weights: Floats
) -> list[Floats | None]:
    """Return the lowest corner of each label, or None where it has no room; all in pixels.

    Each label in turn takes the place inside the corners `area` that covers the least of the
    `weights` at `points`, with a cost for the length of its leader, and a high one for a leader
    that passes under a label.
    """
    bins = np.ceil((area[1] - area[0]) / _CELL).astype(int)
    cover = np.histogramdd(points, bins.tolist(), area.T.tolist(), weights=weights)[0]
    summed = np.pad(np.minimum(cover, 3 * _CELL**2).cumsum(0).cumsum(1), ((1, 0), (1, 0)))
    directions = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_GAPS), 1))
    gaps = _GAPS.repeat(len(_ANGLES))
    taken = np.stack([anchors - 6, anchors + 6], axis=1)
    leaders = np.empty((0, 2))
    corners: list[Floats | None] = []
    for anchor, size in zip(anchors, sizes, strict=True):
        lean = np.clip(1.5 * directions, -1, 1)
        low = anchor + gaps[:, None] * directions + (lean - 1) * size / 2
        high = low + size
        clash = ((low[:, None] < taken[:, 1]) & (high[:, None] > taken[:, 0])).all(axis=2)
        free = ((low >= area[0]) & (high <= area[1])).all(axis=1) & ~clash.any(axis=1)
        if not free.any():
            corners.append(None)
            continue
        (a, b), (c, d) = (((end[free] - area[0]) // _CELL).astype(int).T for end in (low, high))
        hidden = summed[c, d] - summed[a, d] - summed[c, b] + summed[a, b]
        low, high, boxes = low[free], high[free], taken[len(anchors) :]
        paths = np.linspace(anchor, np.clip(anchor, low, high), 12, axis=1)
        under = ((paths[:, :, None] > boxes[:, 0]) & (paths[:, :, None] < boxes[:, 1])).all(axis=3)
        over = ((leaders > low[:, None]) & (leaders < high[:, None])).all(axis=2)
        crossed = np.any(under, axis=(1, 2)) | over.any(axis=1)
        choice = np.argmin(hidden + 6 * gaps[free] + size.prod() * crossed)
        best, leaders = low[choice], np.concatenate([leaders, paths[choice]])
        corners.append(best)
        taken = np.concatenate([taken, [[best - 3, best + size + 3]]])
    return corners
