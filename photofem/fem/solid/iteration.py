"""Iterative solvers of K·u = f, given K and an approximate inverse.

They stop when the correction that is still wanted is small at every node. A norm over the whole
body would overlook a small notch in a large part.
"""

import math
from collections.abc import Callable

import numpy as np

from photofem.core.arrays import Floats

Operator = Callable[[Floats], Floats]
IsSmall = Callable[[Floats, Floats], bool]
"""Says whether a correction is negligible beside the displacement so far."""
_MOST_STEPS = 300
_REMEMBERED = 30  # earlier directions, to which each new one is made orthogonal


def conjugate_gradients(
    stiffness: Operator, inverse: Operator, forces: Floats, is_small: IsSmall
) -> tuple[Floats, bool]:
    """Return the displacement, and whether it settled. K must be symmetric."""
    moved, direction, residual = np.zeros_like(forces), np.zeros_like(forces), forces.copy()
    last = math.inf
    for _ in range(_MOST_STEPS):
        if is_small(step := inverse(residual), moved):
            return moved, True
        energy = float(np.vdot(residual, step))
        direction, last = step + energy / last * direction, energy
        answer = stiffness(direction)
        length = energy / float(np.vdot(direction, answer))
        moved += length * direction
        residual -= length * answer
    return moved, False


def conjugate_residuals(
    stiffness: Operator, inverse: Operator, forces: Floats, is_small: IsSmall, *, weights: Floats
) -> tuple[Floats, bool]:
    """The same for any K, by truncated generalised conjugate residuals.

    Each step minimises the preconditioned residual, times its `weights`.
    """
    moved, step = np.zeros_like(forces), inverse(forces)
    earlier: list[tuple[Floats, Floats]] = []
    for _ in range(_MOST_STEPS):
        if is_small(step, moved):
            return moved, True
        direction, effect = step.copy(), weights * inverse(stiffness(step))
        for old_direction, old_effect in earlier:
            overlap = np.vdot(effect, old_effect)
            direction -= overlap * old_direction
            effect -= overlap * old_effect
        size = np.linalg.norm(effect)
        direction, effect = direction / size, effect / size
        earlier = [*earlier[1 - _REMEMBERED :], (direction, effect)]
        length = np.vdot(weights * step, effect)
        moved += length * direction
        step -= length * effect / weights
    return moved, False
