"""A burnishing roller on one cone or on two backup rolls.

The numbered formulas are those of Oteny, Virt and Lavrentiev, "Determination of contact stresses
installation roller on one and two track roller". With `printed=True` they are as in the paper;
otherwise they are corrected:

- (1) and (2) print the curvature 1/r_p - 1/r_k of a roller inside a ring. A roller on a cone or
  a roll is convex on convex: 1/r_p + 1/r_k.
- (3) prints R_o - r_p, the radius of the roller's centre. The cone's is R_o - 2·r_p.
"""

import math


def _curvature(radius: float, support_radius: float, printed: bool) -> float:
    return 1 / radius + (-1 if printed else 1) / support_radius


def peak_pressure(
    line_load: float, modulus: float, radius: float, support_radius: float, *, printed: bool = False
) -> float:
    """Formula (1): σ = 0.59·sqrt(p·E·(r_k ± r_p)/(2·r_k·r_p)); Hertz in plane strain at ν = 0.3.

    >>> [round(peak_pressure(200, 210000, 7.5, 35, printed=p)) for p in (True, False)]
    [875, 1088]
    """
    return 0.59 * math.sqrt(line_load * modulus * _curvature(radius, support_radius, printed) / 2)


def half_width(
    line_load: float, modulus: float, radius: float, support_radius: float, *, printed: bool = False
) -> float:
    """Formula (2): c = 1.08·sqrt(2·p·r_k·r_p/(E·(r_k ± r_p))), which the paper calls the width.

    >>> round(half_width(200, 210000, 7.5, 35), 4)
    0.1171
    """
    return 1.08 * math.sqrt(2 * line_load / (modulus * _curvature(radius, support_radius, printed)))


def cone_radius(bore_radius: float, radius: float, *, printed: bool = False) -> float:
    """Formula (3): the radius of the cone that holds the rollers against the bore.

    >>> cone_radius(50, 7.5, printed=True), cone_radius(50, 7.5)
    (42.5, 35.0)
    """
    return bore_radius - (1 if printed else 2) * radius


def support_angle(radius: float, support_radius: float, gap: float) -> float:
    """Formula (5): β = arcsin((r_k + a)/(r_p + r_k)) in degrees, with a half the rolls' gap.

    >>> round(support_angle(10, 10, 0), 6)
    30.0
    """
    return math.degrees(math.asin((support_radius + gap / 2) / (radius + support_radius)))


def load_share(angle: float) -> float:
    """Formula (4) with η = 0: each roll carries P_k/P_p = 0.5/cos β. A cone carries 1, by (6).

    >>> round(load_share(47.5), 2)
    0.74
    """
    return 0.5 / math.cos(math.radians(angle))


def ring_roll_radius(bore_radius: float, radius: float, gap: float, count: int) -> float:
    """Return r_k for a ring of `count` rolls, with a roller between each two, that fills a bore.

    The rolls' centres are (r_k + a)/sin(π/z) from the axis, so the roller touches the bore when
    (r_k + a)·cot(π/z) + sqrt((r_p + r_k)² - (r_k + a)²) = R_o - r_p: a quadratic in r_k + a.

    >>> round(ring_roll_radius(50, 7.5, gap=2, count=5), 2)
    17.63
    """
    slope = 1 / math.tan(math.pi / count)
    reach, overlap = bore_radius - radius, radius - gap / 2
    middle = reach * slope + overlap
    root = math.sqrt(middle**2 - slope**2 * (reach**2 - overlap**2))
    return (middle - root) / slope**2 - gap / 2
