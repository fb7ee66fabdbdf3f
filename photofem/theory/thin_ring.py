"""A thin smooth ring bent into two waves, by the theory of inextensible rings."""

import math

import numpy as np

LOBE = 2 * math.sqrt(2) / 3
"""A pressure p·cos 2θ pushes on one lobe with the force LOBE·p·radius·width."""


def bend_ring(
    radius: float, rigidity: float, deflection: float, roller: float | None = None
) -> tuple[float, float]:
    """Return the force on one lobe and the moment at the major axis, which moves out by w₀.

    `radius` is that of the rim's middle, and `rigidity` is E·I. Each wave q·cos nθ of the load
    per length moves the ring by q·R⁴/(E·I·(n² - 1)²) and bends it with q·R²/(n² - 1). A cam is the
    one wave n = 2. Two rollers, each pressing `roller` radians either way, are all the even waves,
    and w₀ is the mean under them. Narrow ones give w₀ = 0.0744·P·R³/(E·I) and M = P·R/π.

    >>> force, moment = bend_ring(1, 1, 1, roller=1e-6)
    >>> round(1 / force, 4), round(force / moment, 3), bend_ring(1, 1, 1)[1]
    (0.0744, 3.142, 3.0)
    """
    if roller is None:
        return 9 * LOBE * rigidity * deflection / radius**3, 3 * rigidity * deflection / radius**2
    waves = np.arange(2.0, 100_000, 2)
    shares = np.sinc(waves * roller / math.pi) / (waves**2 - 1)
    # The load's waves are q = 2·F·sinc(n·roller)/(π·R), where F is the sum of a roller's pressure.
    pressing = deflection * rigidity * math.pi / (2 * radius**3 * float(shares @ shares))
    moment = 2 * pressing * radius / math.pi * float(shares.sum())
    return pressing * math.sin(roller) / roller, moment
