"""A second solution of the forced vibration (14), to check the power series.

It shares neither the series nor the loop's memory. A Runge-Kutta method integrates the motion, and
each face is a bank of springs in series with sliders (Iwan's model) that is fitted to the first
loading (12) alone. Formula (13) and the inner loops then come out by themselves.
"""

import math
from collections.abc import Sequence

import numpy as np

from photofem.core.arrays import Floats
from photofem.theory.wedge_joint.contact_springs import NormalContact
from photofem.theory.wedge_joint.presliding import Presliding
from photofem.theory.wedge_joint.vibration import Contact, Shaking, natural_frequency


class _Sliders:
    def __init__(self, faces: Sequence[Presliding], count: int) -> None:
        travels, stiffnesses = [], []
        for face in faces:
            knots = face.slip_displacement * np.sin(np.linspace(0, np.pi / 2, count + 1)) ** 2
            slopes = np.diff([face.force(knot) for knot in knots]) / np.diff(knots)
            travels.append(knots[1:])
            stiffnesses.append(-np.diff(slopes, append=0.0))
        self._travel, self._stiffness = np.concatenate(travels), np.concatenate(stiffnesses)
        self._slid = np.zeros_like(self._travel)

    def _stretch(self, displacement: float) -> Floats:
        stretch: Floats = np.clip(displacement - self._slid, -self._travel, self._travel)
        return stretch

    def force(self, displacement: float) -> float:
        return float(self._stiffness @ self._stretch(displacement))

    def reverse(self, displacement: float) -> None:
        self._slid = displacement - self._stretch(displacement)


def integrate(contact: Contact, shaking: Shaking, times: Floats, sliders: int = 2000) -> Floats:
    """The displacement at rising times in seconds, from rest, with `sliders` to each face."""
    from scipy.integrate import solve_ivp

    spring = contact if isinstance(contact, NormalContact) else _Sliders(contact, sliders)
    rate = math.tau * max(natural_frequency(contact, shaking.mass), shaking.frequency)
    scale = shaking.amplitude / (shaking.inertia * rate**2)
    forcing = math.tau * shaking.frequency / rate
    direction = 1

    def slope(time: float, state: Floats) -> tuple[float, float]:
        restoring = spring.force(scale * state[0]) / shaking.amplitude
        return state[1], math.sin(forcing * time) - restoring

    def reversal(time: float, state: Floats) -> float:
        # The offset keeps the reversal that a run starts from out of that run.
        return float(direction * state[1] + 1e-9)

    reversal.terminal = True  # type: ignore[attr-defined]
    wanted, found = rate * times, np.zeros(len(times))
    time, state = 0.0, np.zeros(2)
    while time < wanted[-1]:
        run = solve_ivp(
            slope,
            (time, wanted[-1]),
            state,
            events=reversal,
            dense_output=True,
            rtol=1e-9,
            atol=1e-10,
            max_step=0.2,
        )
        if (inside := (wanted > time) & (wanted <= run.t[-1])).any():
            found[inside] = run.sol(wanted[inside])[0]
        time, state = run.t[-1], run.y[:, -1]
        spring.reverse(scale * state[0])
        direction = -direction
    return scale * found
