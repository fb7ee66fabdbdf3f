"""Unwrapping of the order and the isoclinic angle together.

The pictures give an axis e = ±exp(2iθ), and along it a fraction of a fringe f, between -½ and ½.
The birefringence is w = (f + k)·e for some whole number k. Unlike the order and the angle, w is
smooth everywhere, also at isotropic points and across a neutral axis. So k at one pixel gives k at
its neighbour, whichever sign each took for e, and the angle never has to be unwrapped by itself.
The steps follow the spanning tree of least doubt, which goes round flaws and load points.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from photofem.core.arrays import Bools, Floats, Ints
from photofem.optics.photo.stepping.sequences import StepSignals
from photofem.optics.polariscope.bench import Complexes

_STEEPEST = 0.25  # Fringes from one pixel to the next that can still be followed.
_WIDTHS = (3, 9, 27, 81)  # Pixels over which an axis is carried to where the pictures show none.


def principal_axis(signals: StepSignals, usable: Bools) -> tuple[Complexes, Floats]:
    """Return ±exp(2iθ), and from 0 to 1 how clearly the pictures show it there.

    The circular steps show no axis at a whole or a half order, and the plane steps none at a whole
    one. It is taken from the nearest pixels that do.
    """
    squared = (signals.sine / signals.amplitude) ** 2
    shown = _beyond(squared, 0.1)
    if signals.plane is not None:
        shown = 0.2 * shown + _beyond(signals.plane / signals.mean, 0.04)
    shown = np.where(usable, shown, 0).astype(np.complex64)
    spread = [ndimage.uniform_filter(ndimage.uniform_filter(shown, n), n) for n in _WIDTHS]
    total = sum(0.05**k * each for k, each in enumerate(spread)) + 1e-9 * squared
    clarity = np.minimum(8 * abs(spread[0] + spread[1]), 1)
    return np.exp(0.5j * np.angle(total)), clarity


def _beyond(values: Complexes, floor: float) -> Complexes:
    """Shorten complex values by what errors of the optics could have made."""
    size = abs(values) + 1e-9
    return np.asarray(values * ((size - floor).clip(0) / size))


@dataclass(frozen=True)
class Unwrapped:
    """The pixels that hang together, and their whole numbers k = `offset` + `sign`·(k of one)."""

    pixels: Ints
    sign: Ints
    offset: Ints


def unwrap(fraction: Floats, axis: Complexes, doubt: Floats, usable: Bools) -> Unwrapped:
    """Join the largest connected set of usable pixels. `doubt` is a cost, in fringes.

    >>> order = np.linspace(-1.2, 2.3, 36)[None]      # Across a neutral axis.
    >>> axis = np.random.default_rng(0).choice([1, -1], order.shape) + 0j
    >>> fraction = (order * axis.real + 0.5) % 1 - 0.5
    >>> found = unwrap(fraction, axis, 0 * order, order < 9)
    >>> first = round(order[0, 0] * axis[0, 0].real)
    >>> np.allclose((fraction + found.offset + found.sign * first) * axis, order)
    True
    """
    pixels = np.flatnonzero(usable)
    numbers = np.full(usable.shape, -1, np.int32)
    numbers[usable] = np.arange(len(pixels))
    f, e, cost = fraction[usable], axis[usable], doubt[usable]

    def step(a: Ints, b: Ints) -> tuple[Ints, Ints, Floats]:
        """Return s and m in k[b] = s·k[a] + m, and how far the step is from smooth."""
        turn = e[a] * e[b].conj()
        sign = np.where(turn.real < 0, -1, 1)
        rise = sign * f[a] - f[b]
        whole = np.rint(rise)
        return sign, whole.astype(int), abs(rise - whole) + 0.2 * abs(turn.imag)

    a = np.concatenate([numbers[:, :-1].ravel(), numbers[:-1].ravel()])
    b = np.concatenate([numbers[:, 1:].ravel(), numbers[1:].ravel()])
    rough = step(a, b)[2]
    kept = (a >= 0) & (b >= 0) & (rough < _STEEPEST)
    a, b, rough = a[kept], b[kept], rough[kept]
    graph = sparse.csr_array((rough + cost[a] + cost[b] + 1e-6, (a, b)), (len(f), len(f)))
    tree = csgraph.minimum_spanning_tree(graph)
    labels = csgraph.connected_components(tree, directed=False)[1]
    joined = labels == np.argmax(np.bincount(labels))
    parent = csgraph.breadth_first_order(tree, int(np.argmax(joined)), directed=False)[1]
    own = np.arange(len(f))
    parent = np.where(parent < 0, own, parent)
    sign, offset, _ = step(parent, own)
    while (parent != parent[parent]).any():  # Each pass doubles the steps that are summed.
        sign, offset, parent = sign * sign[parent], sign * offset[parent] + offset, parent[parent]
    return Unwrapped(pixels[joined], sign[joined], offset[joined])
