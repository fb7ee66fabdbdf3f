"""A disc squeezed across a diameter: the calibration specimen and the optical dynamometer.

The fringe value f is a force per length and fringe, so that the order is n = (σ1 - σ2)·t/f.
Any consistent units serve.
"""

import math

import numpy as np

from photofem.core.arrays import Floats


def disc_stress(
    points: Floats, diameter: float, force: float, thickness: float, tilt: float = 0.0
) -> Floats:
    """Return σxx, σyy, σxy, shape (..., 3), at points (..., 2) of a disc centred on the origin.

    The load line is turned `tilt` degrees anticlockwise from the y axis. Each of the two forces
    gives Flamant's radial field σr = -2P·cos θ/(π·t·r), and a uniform tension 2P/(π·t·D) frees
    the rim (Hertz). The stress is NaN at the two load points.

    >>> disc_stress(np.zeros((1, 2)), diameter=2, force=math.pi, thickness=1).round(9) + 0
    array([[ 1., -3.,  0.]])
    """
    along_x, along_y = -math.sin(math.radians(tilt)), math.cos(math.radians(tilt))
    stress = np.zeros((*points.shape[:-1], 3))
    stress[..., :2] = 1 / diameter
    for side in (1, -1):
        x = points[..., 0] - side * along_x * diameter / 2
        y = points[..., 1] - side * along_y * diameter / 2
        with np.errstate(divide="ignore", invalid="ignore"):
            radial = side * (x * along_x + y * along_y) / (x * x + y * y) ** 2
            stress += radial[..., None] * np.stack([x * x, y * y, x * y], axis=-1)
    return stress * (2 * force / (math.pi * thickness))


def center_fringe_order(force: float, diameter: float, fringe_value: float) -> float:
    """Return n = 8P/(π·D·f). The thickness drops out.

    >>> round(center_fringe_order(force=12.16, diameter=0.8, fringe_value=19.35), 3)
    2.0
    """
    return 8 * force / (math.pi * diameter * fringe_value)


def dynamometer_force(fringe_order: float, diameter: float, fringe_value: float) -> float:
    """Return R = f·π·n·d/8, the force that shows n fringes at the centre of a disc.

    One fringe of an 8 mm epoxy disc, in kgf and cm:

    >>> round(dynamometer_force(fringe_order=1, diameter=0.8, fringe_value=19.35), 2)
    6.08
    """
    return fringe_value * math.pi * fringe_order * diameter / 8
