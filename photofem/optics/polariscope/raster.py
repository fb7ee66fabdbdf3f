"""From curved elements to pixels.

Each element is cut into spans, the runs of pixels that it owns in a row. Its field is a
polynomial in x and y, so along a span it is a polynomial in x alone, and a pixel costs a few
products with no search for its element and no inversion of the element's map.
"""

import numpy as np

from photofem.core.arrays import Floats, Ints
from photofem.optics.polariscope.bench import Complexes

_SUBROWS = 8  # Lines per row of pixels, on which the coverage is exact.
_BATCH = 40_000  # Pixels worked at a time, to stay in the processor's cache.


def _ranges(counts: Ints) -> Ints:
    """Join 0, 1, ... count - 1 for each count.

    >>> _ranges(np.array([2, 0, 3]))
    array([0, 1, 0, 1, 2])
    """
    steps: Ints = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return steps


def _crossings(starts: Floats, ends: Floats, rows: int) -> tuple[Ints, Ints, Floats]:
    """Return the segment, the row and the column of each crossing of a row's centre line."""
    first, last = (
        np.ceil(pick(starts[:, 1], ends[:, 1])).clip(0, rows).astype(int)
        for pick in (np.minimum, np.maximum)
    )
    segment = np.repeat(np.arange(len(starts)), last - first)
    row = first[segment] + _ranges(last - first)
    (x, y), (dx, dy) = starts[segment].T, (ends - starts)[segment].T
    return segment, row, x + (row - y) * dx / dy


def coverage(starts: Floats, ends: Floats, shape: tuple[int, int]) -> Floats:
    """Return the share of each pixel inside closed loops, given as segments in (column, row).

    The material lies on the left of each segment, as seen in the picture.

    >>> loop = np.array([[-0.5, -0.5], [-0.5, 0.5], [0.75, 0.5], [0.75, -0.5]])
    >>> coverage(loop, np.roll(loop, -1, axis=0), (1, 3))
    array([[1.  , 0.25, 0.  ]], dtype=float32)
    """
    rows, columns = shape
    starts, ends = ((end + 0.5) * [1, _SUBROWS] - [0, 0.5] for end in (starts, ends))
    segment, subrow, x = _crossings(starts, ends, rows * _SUBROWS)
    entering = np.sign(ends[segment, 1] - starts[segment, 1]) / _SUBROWS
    beyond, column = np.modf(x.clip(0, columns))
    steps = np.zeros((rows, columns + 2), dtype=np.float32)
    np.add.at(steps, (subrow // _SUBROWS, column.astype(int)), entering * (1 - beyond))
    np.add.at(steps, (subrow // _SUBROWS, column.astype(int) + 1), entering * beyond)
    shares = np.cumsum(steps[:, :columns], axis=1)
    shares[shares < 1e-3] = 0
    shares[shares > 1 - 1e-3] = 1
    return shares


def paint(image: Complexes, rims: Floats, places: Floats, values: Complexes, degree: int) -> None:
    """Set the pixels of `image` whose centres lie in the elements.

    `rims` (elements, k, 2) are their outlines, and `values` (elements, m) their field at `places`
    (elements, m, 2), all in (column, row). The field is fitted by a polynomial of `degree`.
    """
    cell, row, first, count = _spans(rims, *image.shape)
    used, cell = np.unique(cell, return_inverse=True)
    if not len(used):
        return
    # Coordinates (s, v) in which each element is about a unit round, and a row has constant v.
    centre = places[used].mean(axis=1)
    x, y = np.moveaxis(places[used] - centre[:, None], -1, 0)
    lean = (x * y).sum(axis=1) / (y * y).sum(axis=1)
    x = x - lean[:, None] * y
    width, height = np.abs(x).max(axis=1), np.abs(y).max(axis=1)
    terms = _fit(x / width[:, None], y / height[:, None], values[used], degree)

    rise = row - centre[cell, 1]
    v = (rise / height[cell])[:, None]
    along = terms[cell, degree]
    for power in range(degree - 1, -1, -1):
        along = along * v + terms[cell, power]
    along = np.ascontiguousarray(along.T, dtype=np.complex64)
    origin = (first - centre[cell, 0] - lean[cell] * rise) / width[cell]
    cuts = np.searchsorted(np.cumsum(count), np.arange(_BATCH, count.sum(), _BATCH))
    for spans in map(slice, [0, *cuts], [*cuts, len(count)]):
        counts = count[spans]
        steps = _ranges(counts)
        s = np.repeat(origin[spans], counts) + steps / np.repeat(width[cell[spans]], counts)
        s = s.astype(np.complex64)
        field = np.repeat(along[degree, spans], counts)
        for power in range(degree - 1, -1, -1):
            field *= s
            field += np.repeat(along[power, spans], counts)
        pixels = np.repeat(row[spans] * image.shape[1] + first[spans], counts) + steps
        image.reshape(-1)[pixels] = field


def _spans(rims: Floats, rows: int, columns: int) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the element, row, first column and length of each span."""
    ends = np.roll(rims, -1, axis=1)
    segment, row, x = _crossings(rims.reshape(-1, 2), ends.reshape(-1, 2), rows)
    column = np.ceil(x).clip(0, columns).astype(int)
    keys = np.sort((segment // rims.shape[1] * rows + row) * (columns + 1) + column)
    count = keys[1::2] - keys[::2]
    line, first = np.divmod(keys[::2][count > 0], columns + 1)
    return line // rows, line % rows, first, count[count > 0]


def _fit(s: Floats, v: Floats, values: Complexes, degree: int) -> Complexes:
    """Return each element's least-squares coefficients, indexed by the powers of v and of s."""
    of_v, of_s = np.nonzero(np.add.outer(range(degree + 1), range(degree + 1)) <= degree)
    powers = np.polynomial.polynomial.polyvander
    basis = powers(v, degree)[..., of_v] * powers(s, degree)[..., of_s]
    parts = np.stack([values.real, values.imag], axis=-1)
    solved = np.linalg.solve(basis.mT @ basis, basis.mT @ parts)
    terms = np.zeros((len(s), degree + 1, degree + 1), dtype=complex)
    terms[:, of_v, of_s] = solved[..., 0] + 1j * solved[..., 1]
    return terms


def fill_rim(image: Complexes, covered: Floats) -> None:
    """Give each unset (NaN) pixel that the part touches its neighbours' mean, and the rest 0."""
    unset = np.isnan(image.real)
    rows, columns = np.nonzero(unset & (covered > 0))
    image[unset] = 0
    down, across = np.mgrid[-1:2, -1:2].reshape(2, 9, 1)
    around = (rows + down).clip(0, len(image) - 1), (columns + across).clip(0, image.shape[1] - 1)
    image[rows, columns] = image[around].sum(axis=0) / np.maximum((~unset[around]).sum(axis=0), 1)
