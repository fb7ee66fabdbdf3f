"""One stage of the piecewise power series (15): its coefficients, its length and its events.

A series is the list of its coefficients, lowest first. They are plain lists because at some
twenty terms that is several times faster than numpy.
"""

import math
from collections.abc import Sequence
from operator import mul

from photofem.theory.wedge_joint.contact_springs import Power

Series = list[float]
_SAMPLES = 4


def sine_series(amplitude: float, rate: float, phase: float, terms: int) -> Series:
    """The series of amplitude·sin(phase + rate·t).

    >>> sine_series(6, 1, 0, 4)
    [0.0, 6.0, -0.0, -1.0]
    """
    series = [amplitude * math.sin(phase), amplitude * rate * math.cos(phase)]
    for n in range(2, terms):
        series.append(-series[n - 2] * rate * rate / (n * (n - 1)))
    return series


def motion_series(
    velocity: float, mass: float, drive: Series, force: float, powers: Sequence[Power]
) -> Series:
    """The series d(t) that solves m·d'' + force + Σ scale·((1 + rate·d)^j - 1) = drive, d(0) = 0.

    With w = (1 + rate·d)^j, the identity (1 + rate·d)·w' = j·rate·d'·w gives

        wₙ = (rate/n)·Σₖ ((j + 1)·k - n)·dₖ·wₙ₋ₖ,  k = 1..n
        dₙ₊₂ = (driveₙ - Σ scale·wₙ)/(m·(n + 1)·(n + 2))

    >>> motion_series(6, 1, [0, 0], 0, [Power(1, 1, 1)])  # d'' + d = 0: 6·sin t
    [0.0, 6, 0.0, -1.0]
    """
    tail = [velocity, (drive[0] - force) / (2 * mass)]  # d₁, d₂, ...
    weighted = [velocity, 2 * tail[1]]  # k·dₖ
    backwards = [[1.0] for _ in powers]  # wₙ₋₁, ..., w₀
    for n in range(1, len(drive)):
        net = drive[n]
        for (scale, rate, j), w in zip(powers, backwards, strict=True):
            term = rate * ((j + 1) / n * sum(map(mul, weighted, w)) - sum(map(mul, tail, w)))
            w.insert(0, term)
            net -= scale * term
        weighted.append(net / (mass * (n + 1)))
        tail.append(weighted[-1] / (n + 2))
    return [0.0, *tail]


def trusted_span(series: Series, allowed: float) -> float:
    """The time for which each of the last two terms stays under the allowed error."""
    last = range(len(series) - 2, len(series))
    return min(((allowed / abs(series[n])) ** (1 / n) for n in last if series[n]), default=math.inf)


def evaluate(series: Sequence[float], time: float) -> float:
    """Sum a series by Horner's rule."""
    total = 0.0
    for coefficient in reversed(series):
        total = total * time + coefficient
    return total


def derivative(series: Series) -> Series:
    """Differentiate term by term."""
    return [n * coefficient for n, coefficient in enumerate(series)][1:]


def root(series: Series, start: float, end: float) -> float:
    """Where a series changes sign between two times; the end if round-off hides the change."""
    from scipy.optimize import brentq

    if evaluate(series, start) * math.copysign(1, evaluate(series, end)) >= 0:
        return end
    return float(brentq(lambda time: evaluate(series, time), start, end, xtol=1e-14 * end))


def first_stop(velocity: Series, direction: int, span: float) -> float | None:
    """When a velocity of the given sign first falls to zero, however briefly, within the span.

    >>> round(first_stop([0.0899, -0.6, 1.0], 1, 4.0), 6)
    0.29
    """
    leading = next((n for n, coefficient in enumerate(velocity) if coefficient), 0)
    speed = [direction * coefficient for coefficient in velocity[leading:]]
    slope = derivative(speed)
    start, falling = 0.0, evaluate(slope, 0.0) < 0
    for sample in range(1, _SAMPLES + 1):
        end = span * sample / _SAMPLES
        if evaluate(speed, end) < 0:
            return root(speed, start, end)
        was_falling, falling = falling, evaluate(slope, end) < 0
        if was_falling and not falling:
            slowest = root(slope, start, end)
            if evaluate(speed, slowest) < 0:
                return root(speed, start, slowest)
        start = end
    return None
