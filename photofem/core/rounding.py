"""Numbers rounded for people."""

import math

from photofem.core.quantity import Quantity


def rounded(value: float | None, error: float | None, digits: int = 6) -> tuple[str, str]:
    """Write a value and its error to the error's second digit, and to `digits` at most.

    The error is rounded up, after adding what the value lost, so the printed bar still holds.

    >>> rounded(10.16052, 0.0123), rounded(331.156262, 4e-7), rounded(2.5, 0)
    (('10.161', '0.013'), ('331.156', '0.001'), ('2.5', '0'))
    """
    if value is None or not math.isfinite(value):
        return "-", "-"
    if error is None or not 0 < error < math.inf:
        return f"{float(f'{value + 0.0:.{digits}g}'):.6g}", "0" if error == 0 else "-"
    last = max(
        math.floor(math.log10(error)) - 1,
        math.floor(math.log10(max(abs(value), error))) + 1 - digits,
    )
    shown = round(value, -last) + 0.0
    bar = math.ceil((error + abs(shown - value)) / 10.0**last - 1e-9) * 10.0**last
    if -9 <= last <= 6:
        return f"{shown:.{max(-last, 0)}f}", f"{bar:.{max(-last, 0)}f}"
    return f"{shown:.6g}", f"{bar:.3g}"


def plus_minus(value: float | None, error: float | None, digits: int = 6) -> str:
    """Write `value ± error`, or the value alone where it has no error.

    >>> plus_minus(1.79931, 0.0004)
    '1.79931 ± 0.00040'
    """
    shown, bar = rounded(value, error, digits)
    return shown if bar in ("-", "0") else f"{shown} ± {bar}"


def brief(quantity: Quantity, digits: int = 4) -> str:
    """Write a quantity with its unit, to the digits that matter in a sentence.

    >>> brief(Quantity(10.16052, 0.0123, "MPa", "converged"))
    '10.16 ± 0.02 MPa'
    """
    if quantity.value is None:
        return quantity.status
    return f"{plus_minus(quantity.value, quantity.error, digits)} {quantity.unit}".rstrip()


def place_in_mm(point: tuple[float, float], size: float = 0.0) -> str:
    """Write a point's coordinates, both to the third digit of the larger, and at least to 0.1.

    A smooth peak's place is known far less well than its height, so more digits would be noise.
    Near the origin, a twentieth of the part's `size` sets the digits instead.

    >>> place_in_mm((5.0, -0.0012)), place_in_mm((-0.9154, 0.25)), place_in_mm((1204.27, 29.994))
    ('5, 0', '-0.915, 0.25', '1204.3, 30')
    >>> place_in_mm((-2e-5, 0), size=50), place_in_mm((-2e-5, 0), size=0.001)
    ('0, 0', '-0.00002, 0')
    """
    decimals = max(2 - math.floor(math.log10(max(*map(abs, point), size / 20, 1e-6))), 1)
    return ", ".join(
        f"{round(x, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".") for x in point
    )


def round_down(value: float) -> float:
    """Return the largest of 1, 2 and 5 times a power of ten that is not above a value.

    >>> round_down(0.37), round_down(1000)
    (0.2, 1000.0)
    """
    power = 10.0 ** math.floor(math.log10(value) + 1e-9)
    return power * max(step for step in (1, 2, 5) if step * power <= value * (1 + 1e-8))
