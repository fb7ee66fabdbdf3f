"""The fringe value from disc readings, and force from fringes."""

from pathlib import Path

import numpy as np
import pytest

from photofem.optics.calibration import calibrate

LOADS = np.arange(100.0, 900.0, 100.0)
ORDERS = 8 * LOADS / (np.pi * 50 * 12)


def write(orders):
    Path("disc.csv").write_text(
        "load,fringe_order\n" + "".join(f"{p},{n}\n" for p, n in zip(LOADS, orders, strict=True))
    )
    return "disc.csv"


@pytest.mark.parametrize("offset", [0, 0.3])
def test_the_uncertainties_match_the_scatter_of_repeated_experiments(offset):
    random = np.random.default_rng(0)
    fits = [
        calibrate(
            LOADS,
            ORDERS + offset + random.normal(0, 0.05, 8),
            np.full(8, 0.05),
            50,
            offset=bool(offset),
        )
        for _ in range(400)
    ]
    forces = np.array([fit.force(ORDERS[3] + offset, 0) for fit in fits])
    values = np.array([(fit.fringe_value, fit.uncertainty) for fit in fits])
    for (value, uncertainty), truth in ((values.T, 12), (forces.T, 400)):
        assert 0.8 < np.std((value - truth) / uncertainty) < 1.05
        assert np.mean(abs(value - truth) < 2 * uncertainty) > 0.94


def test_scatter_beyond_the_stated_uncertainty_widens_the_result():
    quiet, noisy = (
        calibrate(LOADS, ORDERS + size * (-1) ** np.arange(8), np.full(8, 0.02), 50)
        for size in (0, 0.2)
    )
    assert noisy.uncertainty > 9 * quiet.uncertainty


def test_readings_give_the_fringe_value_and_then_a_force(cli):
    found = cli(
        "calibrate", write(ORDERS), "--diameter", "5 cm", "--order", ORDERS[2], "--json"
    ).json
    assert found["fringe_value"]["value"] == pytest.approx(12)
    assert found["fringe_value"]["uncertainty"] == pytest.approx(12 * 0.1 / np.linalg.norm(ORDERS))
    assert found["forces"][0]["value"] == pytest.approx(300)


def test_locked_in_stress_is_noticed_and_can_be_fitted(cli):
    arguments = ("calibrate", write(ORDERS + 0.4), "--diameter", 50)
    assert "--offset" in cli(*arguments).err
    found = cli(*arguments, "--offset", "--json").json
    assert (found["fringe_value"]["value"], found["offset"]["value"]) == pytest.approx((12, 0.4))


def test_the_keyway_papers_dynamometer(cli):
    """Rogov, Koshelenko, Zhed and Berdashev: two fringes in an 8 mm disc are 12.2 kgf."""
    run = cli("calibrate", "--diameter", 8, "--fringe-value", "19,35 кгс/см", "--order", 2)
    assert "12.16 ± 0.61 kgf" in run.out


@pytest.mark.parametrize(
    ("orders", "options", "message"),
    [
        (ORDERS, ["--diameter", 0], "--diameter 0: out of range"),
        (ORDERS, ["--diameter", 8, "--fringe-value", 12], "either"),
        (0 * ORDERS, ["--diameter", 8], "does not rise"),
    ],
)
def test_bad_input_is_refused(cli, orders, options, message):
    run = cli("calibrate", write(orders), *options)
    assert (run.code, message in run.err) == (2, True)
