"""The beam, the ring and the hook against exact solutions of plane elasticity."""

import math

import numpy as np
import pytest

import photofem
from photofem.theory.curved_bar import CurvedBar


def changed(kind, **keys):
    tables = {"force": "load", "inner_span": "load", "state": "model"}
    keys = {f"{tables.get(key, 'geometry')}.{key}": value for key, value in keys.items()}
    return photofem.template(kind).with_values({"load.force": 600, "model.thickness": 6, **keys})


def holds(quantity, exact):
    return quantity.is_good and abs(quantity.value - exact) <= quantity.error


def strip_stress(span, height, inner_span):
    """Return the peak under an endless strip with 100 N/mm on each span, by Filon's series.

    Its loads change sign from span to span, so it has no moment over the supports.
    """
    waves = np.arange(1, 200, 2) * math.pi / span
    loads, depth = 200 / span * np.cos(waves * inner_span / 2), waves * height
    stresses = loads * 2 * depth * np.sinh(depth) / (np.sinh(depth) ** 2 - depth**2)
    return (np.cos(np.outer(np.linspace(0, span / 2, 4001), waves)) @ stresses).max()


def ring_stresses(inner, outer):
    """Return the hoop stress on the bore, under 100 N/mm and at the sides, by Michell's series.

    The third value is the relative gradient under the force.
    """
    pressure, ratio = 100 / (math.pi * outer), inner / outer
    hoop = np.full(2, -2 * pressure / (1 - ratio**2))
    fall = hoop[0] / inner
    for n in range(2, 200, 2):
        # The stress function is Σ c·(r/r₀)^k·cos nθ, with r₀ the radius where the term is largest.
        k = np.array([n, n + 2, -n, 2 - n])
        at_bore, at_rim = ((r / np.array([1, 1, ratio, ratio])) ** k / r**2 for r in (ratio, 1))
        rows = [factor * at for at in (at_rim, at_bore) for factor in (k - n**2, k - 1)]
        mix = np.linalg.solve(rows, [-2 * pressure, 0, 0, 0])
        hoop += mix @ (k * (k - 1) * at_bore) * np.array([1, (-1) ** (n // 2)])
        fall -= mix @ (k * (k - 1) * (k - 2) * at_bore) / inner
    return *hoop, fall / hoop[0]


@pytest.mark.parametrize("inner_span", [0, 80])
def test_a_plain_beam(inner_span):
    result = changed("beam", span=200, height=20, inner_span=inner_span).solve()
    assert result.is_good
    assert holds(result["bottom.peak_stress"], strip_stress(200, 20, inner_span))
    assert result["bottom.formula_stress"].value == pytest.approx(150 * (200 - inner_span) / 400)


@pytest.mark.parametrize("depth", [2, 5])
def test_a_notched_beam_is_near_roarks_fit(depth):
    result = changed("beam", notch_radius=3, notch_depth=depth).solve()
    peak = result["notch.peak_stress"]
    assert result.is_good and peak.at == pytest.approx((0, depth), abs=0.05)
    assert result["notch.nominal_stress"].value == pytest.approx(600 * 20 / (25 - depth) ** 2)
    assert result["notch.formula_stress"].value == pytest.approx(peak.value, rel=0.05)


@pytest.mark.parametrize("bore", [6, 30, 52.8])
def test_a_ring(bore):
    result = changed("ring", diameter=60, bore=bore).solve()
    under, at_side, gradient = ring_stresses(bore / 2, 30)
    assert holds(result["bore.peak_stress"], under)
    assert holds(result["bore.relative_gradient"], gradient)
    assert holds(result["side.peak_compression"], -at_side)
    assert result["bore.fringe_order"].value == pytest.approx(
        under / result.case.fringe_stress, rel=0.002
    )
    assert ("bore.formula_stress" in result) == (bore >= 30)


def test_curved_bar_theory_tends_to_the_exact_thin_ring():
    exact = ring_stresses(27, 30)[:2]
    assert CurvedBar(27, 30, 1).ring_stresses(100) == pytest.approx(exact, rel=0.025)


def test_a_hook():
    """Golovin's solution for a force through the centre holds far from the ends of the curve."""
    a, b = 20, 26
    result = changed("hook", inner_radius=a, width=b - a).solve()
    factor = 200 * (b**2 - a**2) / ((a**2 + b**2) * math.log(b / a) + a**2 - b**2)
    assert holds(result["throat.peak_stress"], factor / a)
    assert holds(result["back.peak_compression"], factor / b)
    assert result["throat.formula_stress"].value == pytest.approx(factor / a, rel=0.005)
    assert result["back.formula_stress"].value == pytest.approx(factor / b, rel=0.005)
    assert "curved-bar theory gives" in result.case.first_lines(result)[1]


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        ("beam", {"length": 160}, "reach past its supports"),
        ("beam", {"inner_span": 150}, "too near the supports"),
        ("beam", {"notch_depth": 3}, "needs a notch_radius"),
        ("beam", {"notch_radius": 24}, "too deep"),
        ("ring", {"bore": 60}, "too thin a wall"),
        ("hook", {"width": 100}, "out of proportion"),
        ("hook", {"state": "axisymmetric"}, "a hook is flat"),
    ],
)
def test_an_impossible_specimen_is_refused(kind, keys, words):
    with pytest.raises(photofem.InputError, match=words):
        changed(kind, **keys)
