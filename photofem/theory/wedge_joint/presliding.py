"""The force across a pressed contact that has not yet slid: formulas (12) and (13) of the wedge
paper, and the energy in their loop. Forces are in N and displacements in mm.
"""

import math
from dataclasses import dataclass

import numpy as np

from photofem.core.arrays import Floats
from photofem.core.errors import InputError

SPHERE_EXPONENT = 1.5
MAX_EXPONENT = 20.0


def rough_exponent(bearing_exponent: float) -> float:
    """j = (2ν + 1)/2 for rough faces. ν describes the bearing curve; it is not Poisson's ratio.

    >>> rough_exponent(2)
    2.5
    """
    return bearing_exponent + 0.5


def require_positive(**values: float) -> None:
    """Refuse, by name, any value that is not a finite number above zero."""
    for key, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"{key}: {value:g} cannot be used. Give a number above 0.")


def require_exponent(exponent: float) -> None:
    """Refuse an exponent j for which the loop would give out energy."""
    if not 1 <= exponent <= MAX_EXPONENT:
        raise InputError(
            f"exponent: {exponent:g} is outside 1 to {MAX_EXPONENT:g} (below 1 friction would "
            "make energy). Give 1.5 for spheres, or ν + 0.5 for rough faces."
        )


@dataclass(frozen=True)
class Presliding:
    """A contact that slides as a whole at the force f·N and the displacement Δp."""

    slip_force: float
    slip_displacement: float
    exponent: float = SPHERE_EXPONENT

    def __post_init__(self) -> None:
        require_positive(slip_force=self.slip_force, slip_displacement=self.slip_displacement)
        require_exponent(self.exponent)

    @property
    def stiffness(self) -> float:
        """The slope at rest and just after each reversal, j·f·N/Δp."""
        return self.exponent * self.slip_force / self.slip_displacement

    def force(self, displacement: float) -> float:
        """Formula (12), first loading: P = f·N·(1 - (1 - Δ/Δp)^j), and f·N past Δp.

        >>> Presliding(100, 0.004, exponent=2).force(-0.002)
        -75.0
        """
        used = abs(displacement) / self.slip_displacement
        share = -math.expm1(self.exponent * math.log1p(-used)) if used < 1 else 1.0
        return math.copysign(self.slip_force * share, displacement)

    def branch(self, displacement: float, amplitude: float, *, rising: bool) -> float:
        """Formula (13): P = ±f·N·(2·(1 - (Δ* ∓ Δ)/(2Δp))^j - (1 - Δ*/Δp)^j - 1).

        The upper signs give the falling branch. The paper prints Δ* - Δ for both, and then its
        loop does not close. This is Masing's rule: (12), doubled in size, from each reversal.

        >>> round(Presliding(100, 0.004, exponent=2).branch(0, 0.002, rising=True), 9)
        12.5
        """
        start = -amplitude if rising else amplitude
        return self.force(start) + 2 * self.force((displacement - start) / 2)

    def loop(self, amplitude: float, points: int = 41) -> Floats:
        """Rows of (Δ, P) round the closed loop, with `points` on each branch."""
        sweep = np.linspace(amplitude, -amplitude, points)
        falling = [(at, self.branch(at, amplitude, rising=False)) for at in sweep]
        rising = [(-at, self.branch(-at, amplitude, rising=True)) for at in sweep]
        return np.array(falling + rising)

    def work(self, displacement: float) -> float:
        """The area under (12), in N·mm."""
        return self.energy_per_cycle(displacement) / 8 + self.force(displacement) * displacement / 2

    def energy_per_cycle(self, amplitude: float) -> float:
        """The area of the loop, 8·∫P dΔ - 4·P*·Δ*, in N·mm. It grows as Δ*³ at first.

        >>> round(Presliding(100, 0.004).energy_per_cycle(0.004), 6)  # 0.8·f·N·Δp for spheres
        0.32
        """
        used, j = abs(amplitude) / self.slip_displacement, self.exponent
        if j * used > 0.1:
            left = max(1 - used, 0.0)
            area = 4 * used * (1 + left**j) - 8 * (1 - left ** (j + 1)) / (j + 1)
        else:  # The closed form cancels to nothing here, so sum its binomial series.
            area, term = 0.0, j * used
            for k in range(2, 18):
                term *= -used * (j - k + 1) / k
                area += term * used * (8 / (k + 1) - 4)
        return float(area) * self.slip_force * self.slip_displacement
