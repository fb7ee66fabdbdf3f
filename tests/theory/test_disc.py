"""The closed-form disc satisfies the equations of elasticity, at any tilt."""

import numpy as np
import pytest
from scipy.integrate import quad

from photofem.theory.disc import center_fringe_order, disc_stress, dynamometer_force

DIAMETER, FORCE, THICKNESS = 40.0, 500.0, 5.0


def stress(points, tilt):
    return disc_stress(np.asarray(points, float), DIAMETER, FORCE, THICKNESS, tilt)


@pytest.mark.parametrize("tilt", [0, 25, -100])
def test_the_rim_is_free(tilt):
    angles = np.radians(np.arange(3, 360, 10))
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    assert stress(normals * DIAMETER / 2, tilt) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("tilt", [0, 25, -100])
def test_the_section_across_the_load_carries_it(tilt):
    c, s = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))

    def normal_stress(distance):
        return stress([distance * c, distance * s], tilt) @ [s * s, c * c, -2 * s * c]

    assert THICKNESS * quad(normal_stress, -20, 20)[0] == pytest.approx(-FORCE)


def test_the_field_is_in_equilibrium():
    points, step = np.array([[3.0, 7.0], [-11.0, 2.0]]), 1e-4
    by_x, by_y = (stress(points + d, 25) - stress(points - d, 25) for d in np.eye(2) * step)
    assert (by_x[:, [0, 2]] + by_y[:, [2, 1]]) / step == pytest.approx(0, abs=1e-7)


def test_the_centre_order_follows_from_the_field_and_gives_the_force_back():
    sxx, syy, sxy = stress([0, 0], 25)
    order = np.hypot(sxx - syy, 2 * sxy) * THICKNESS / 11.0
    assert center_fringe_order(FORCE, DIAMETER, 11.0) == pytest.approx(order)
    assert dynamometer_force(order, DIAMETER, 11.0) == pytest.approx(FORCE)
