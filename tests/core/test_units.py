"""Numbers with units."""

import pytest

from photofem.core.units import parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("0.3 in", "mm", 7.62),
        ("2,5см", "mm", 25),
        ("40 µm", "mm", 0.04),
        ("40 μm", "mm", 0.04),
        ("1.5e3 millimeters", "mm", 1500),
        ("0,125 m", "mm", 125),
        ("15°", "deg", 15),
        ("0.5 rad", "deg", 28.647889757),
        ("−2 кН", "N", -2000),
        ("10\u00a0lbf", "N", 44.482216153),
        ("3 ГПа", "MPa", 3000),
        ("100 kgf/cm2", "MPa", 9.80665),
        ("100 кгс/см²", "MPa", 9.80665),
        ("2 N / mm^2", "MPa", 2),
        ("1 ksi", "MPa", 6.894757293),
        ("13.8 kgf/cm/fringe", "N/mm", 13.533177),
        ("14 kPa·m", "N/mm", 14),
        ("0.2 %", "", 0.002),
    ],
)
def test_units(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value)
