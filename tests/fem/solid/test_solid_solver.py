"""Solids against NGSolve, against their two plane limits, and against exact solutions."""

import math
from functools import cache

import numpy as np
import pytest
from solids import STORED, stored_case

import photofem
from photofem.fem.solid.field import SolidStress
from photofem.fem.solid.thickness import Terms

ROWS = STORED["cases"]


@cache
def solved(number):
    return stored_case(ROWS[number]).solve()


def plate(thickness):
    return next(
        solved(i)
        for i, row in enumerate(ROWS)
        if (row["shape"], row["thickness"]) == ("plate", thickness)
    )


def block(thickness, poisson_ratio=0.3, **tables):
    """Solve a block of 4 by 2 mm."""
    corners = {"bottom": [4, 0], "right": [4, 2], "top": [0, 2], "left": [0, 0]}
    loop = {"start": [0, 0], "edges": [{"to": to, "name": name} for name, to in corners.items()]}
    return photofem.build_case(
        {
            "geometry": {"kind": "outline", "loops": [loop]},
            "material": {"youngs_modulus": 1000, "poisson_ratio": poisson_ratio, "density": 8000},
            "model": {"state": "solid", "thickness": thickness},
            "probes": [{"name": "middle", "at": [2, 1]}],
            **tables,
        }
    ).solve()


@pytest.mark.parametrize(
    "number", range(len(ROWS)), ids=[f"{r['shape']}-{r['thickness']}" for r in ROWS]
)
def test_the_bars_hold_against_ngsolve(number):
    row, result = ROWS[number], solved(number)
    assert result.is_good
    for key, name in (("peak", "notch.peak_stress"), ("mean", "notch.mean_peak_stress")):
        assert abs(result[name].value - row[key]) <= result[name].error + row["doubt"]
        assert result[name].value == pytest.approx(row[key], rel=0.002)


def test_a_thin_plate_tends_to_plane_stress():
    thin, thick = plate(0.1), plate(2)
    for name in ("notch.peak_stress_over_plane", "notch.mean_peak_stress_over_plane"):
        assert thin[name].value == pytest.approx(1, abs=0.001)
        assert thick[name].value - thick[name].error > 1.01


def test_the_middle_of_a_thick_plate_is_in_generalised_plane_strain():
    result = plate(50)
    points = np.array([[1.05, 0.02], [0.02, 1.05], [1.2, 1.2], [3, 6]])
    flat = result.case.with_values({"model.state": "plane-strain"}).solve().stress_at(points)
    middle = result.stress_at(np.column_stack([points, np.zeros(4)]))
    # No force acts through the thickness, and the mean of σxx + σyy follows from the load.
    level = 4 * 8 / (4 * 8 - math.pi / 4)
    assert middle.szz == pytest.approx(flat.szz - 0.3 * level, abs=0.003)
    for name in ("sxx", "syy", "sxy"):
        assert getattr(middle, name) == pytest.approx(getattr(flat, name), abs=0.003)
        assert (abs(getattr(middle, name) - getattr(flat, name)) <= middle.error).all()
    assert middle.error.max() < 0.01 * result["notch.peak_stress"].value


def test_the_peak_of_a_thick_plate_is_near_the_faces_and_not_on_them():
    result = plate(50)
    peak, depth = result["notch.peak_stress"], result["notch.peak_stress_depth"]
    assert 0.5 < depth.value - depth.error < depth.value + depth.error < 3
    found = result.stress_at([[1, 0, z] for z in (25 - depth.value, depth.value - 25, 25, 0, 26)])
    assert found.s1[:2] == pytest.approx(peak.value, rel=0.002)
    assert found.uz[0] == pytest.approx(-found.uz[1])
    assert found.s1[2] < 0.9 * peak.value < found.s1[3] < 0.99 * peak.value
    assert abs(found.szz[2]) <= found.error[2] < 0.03 * peak.value
    assert np.isnan(found.s1[4])


@pytest.mark.parametrize(("thickness", "poisson_ratio"), [(0.01, 0.49), (60, 0.49), (3, 0)])
def test_an_imposed_stretch_gives_an_even_stress_and_thins_the_block(thickness, poisson_ratio):
    supports = [
        {"on": "left", "fix": "normal", "name": "wall"},
        {"on": "right", "fix": "x", "displacement": [0.04, 0]},
        {"at": [0, 0], "fix": "y"},
    ]
    result = block(thickness, poisson_ratio, supports=supports)
    exact = {"middle.sxx": 10, "middle.szz": 0, "wall.reaction_x": -20 * thickness}
    for name, value in exact.items():
        assert result[name].is_good
        assert abs(result[name].value - value) <= result[name].error
    corner = result.stress_at([4, 2, thickness / 2])
    assert corner.uz == pytest.approx(-0.005 * poisson_ratio * thickness, rel=0.002)


def test_a_smooth_bar_bends_as_a_beam_however_wide():
    keys = {"model.state": "solid", "model.thickness": 40, "geometry.tooth_height": 0}
    result = photofem.template("rack").with_values(keys).solve()
    for name in ("stiffness_ratio", "stress_concentration"):
        assert abs(result[name].value - 1) <= result[name].error < 0.002
    # It curls across its width with ν times its curvature.
    curvature = 2 / (2.5 * result.case.material.elastic.youngs_modulus)
    middle, face = result.stress_at([[1, 1.25, 0], [1, 1.25, 20]]).uy
    assert face - middle == pytest.approx(0.3 * curvature * 20**2 / 2, rel=0.002)


def test_the_supports_carry_a_weight_and_a_point_force():
    result = block(
        3,
        supports=[{"on": "bottom", "fix": "y", "name": "floor"}, {"on": "left", "fix": "x"}],
        loads=[{"gravity": [0, -1000]}, {"at": [3, 2], "force": [0, -0.1]}],
    )
    assert result.is_good
    assert result["floor.reaction_y"].value == pytest.approx(8e-6 * 24 * 1000 + 0.1, rel=1e-7)


@pytest.mark.parametrize("grading", [0.01, 1.0, 3.5])
def test_the_terms_are_orthonormal_and_g_is_their_integral(grading):
    terms = Terms(2.0, grading, 9)
    z = terms.height(np.linspace(0, 1, 20_001))
    f, slope, g = terms.at(z)
    assert np.trapezoid(f[:, :, None] * f[:, None], z, axis=0) / 2 == pytest.approx(
        np.eye(9), abs=1e-4
    )
    for function, derivative in ((f, slope), (g, f)):
        gap = np.gradient(function, z, axis=0, edge_order=2) - derivative
        assert np.abs(gap).max() < 1e-4 * np.abs(derivative).max()


def test_principal_stresses_are_the_eigenvalues():
    components = np.random.default_rng(1).normal(size=(50, 6))
    values = np.linalg.eigvalsh(components[:, [[0, 2, 4], [2, 1, 5], [4, 5, 3]]])
    assert SolidStress(components).first == pytest.approx(values[:, 2])
    assert SolidStress(components).second == pytest.approx(values[:, 0])
