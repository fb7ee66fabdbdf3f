"""Phase stepping, against pictures that were traced by Jones calculus."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from jones import response
from photographs import Shot

from photofem.core.errors import InputError
from photofem.optics.photo.orders.order_map import PixelState
from photofem.optics.photo.photograph import Photograph
from photofem.optics.photo.registration import Registration
from photofem.optics.photo.stepping.demodulation import demodulate
from photofem.optics.photo.stepping.orders import stepped_orders
from photofem.optics.polariscope.fringe_map import FringeMap, Grid

RING = Shot.ideal("ring", size=360, factor=0.5, gamma=2.2, exposure=0.8, uneven=0.4, turn=20)


@cache
def pictures(shot, steps):
    return [Photograph(one.pixels() / np.float32(255)) for one in shot.stepped(steps, flicker=0.1)]


def model_of(shot, variant=None):
    part = Shot.ideal(shot.shape, variant=variant).part
    (x, y), (real, imaginary, depth) = part.origin, part.layers[:3]
    grid = Grid(x - part.pitch / 2, y + part.pitch / 2, part.pitch, *depth.shape)
    cover = (depth / part.pitch + 0.5).clip(0, 1)
    return FringeMap(grid, np.where(cover > 0, real + 1j * imaginary, np.nan), cover)


def measured(shot, photographs, model=None):
    model = model or model_of(shot)
    found = stepped_orders(demodulate(photographs), Registration(shot.homography, "", 0), model)
    return found.on(model), found.warnings


def assert_true_to(shot, orders, fringes=0.02, degrees=2.0):
    w, depth = shot.birefringence_at(*orders.grid.centres()[orders.measured].T)
    miss = abs(orders.order[orders.measured] - abs(w))[depth > 0]
    turn = (orders.isoclinic[orders.measured] - np.degrees(np.angle(w)) / 2 + 90) % 180 - 90
    assert orders.shares()[PixelState.MEASURED] > 0.55
    assert np.median(miss) < fringes and np.mean(miss > 0.3) < 0.002
    assert np.mean(miss < 2 * orders.uncertainty[orders.measured][depth > 0]) > 0.9
    assert np.median(orders.uncertainty[orders.measured]) < 0.03
    assert np.nanmedian(abs(turn)) < degrees


@pytest.mark.parametrize(
    ("steps", "shot"),
    [
        ("ten", RING),
        (
            "ten",
            Shot.ideal(
                "beam",
                factor=0.5,
                hand=-1,
                sense=-1,
                mirrored=True,
                plate_error=0.1,
                gamma=0,
                exposure=1.15,
            ),
        ),
        (
            "six",
            Shot.random(3, "disc", size=360, detail=600, factor=0.6, light="red", exposure=0.8),
        ),
    ],
    ids=["isotropic points", "neutral axis", "every fault"],
)
def test_the_order_and_the_angle_are_the_true_ones(steps, shot):
    orders, warnings = measured(shot, pictures(shot, steps))
    assert_true_to(shot, orders, degrees=1 if steps == "ten" else 5)
    assert not warnings


def test_the_model_gives_one_whole_order_and_nothing_else():
    model = model_of(RING)
    x, y = np.moveaxis(model.grid.centres(), -1, 0)
    wrong = FringeMap(
        model.grid,
        model.w * (3 + 0.5 * np.sin(x / 9)) * np.exp(0.4j * np.sin(y / 7)),
        model.coverage,
    )
    right, bent = (measured(RING, pictures(RING, "ten"), one)[0] for one in (model, wrong))
    np.testing.assert_array_equal(right.order, bent.order)
    np.testing.assert_array_equal(right.isoclinic, bent.isoclinic)


def test_a_larger_hole_is_not_taken_for_another_whole_order():
    shot = Shot.ideal("holed-plate", variant="fillet", zoom=0.7, shadow=2, size=300)
    assert_true_to(shot, measured(shot, pictures(shot, "six"))[0])


def test_a_smaller_hole_is_read_beyond_the_model_s_outline():
    shot = Shot.ideal("holed-plate", factor=0.65, zoom=1, size=330)
    model = model_of(shot, "fillet")
    orders = measured(shot, pictures(shot, "six"), model)[0]
    beyond = orders.measured & (model.coverage == 0)
    w = shot.birefringence_at(*model.grid.centres()[beyond].T)[0]
    assert beyond.sum() > 50 and np.median(abs(orders.order[beyond] - abs(w))) < 0.03


def test_a_model_that_cannot_settle_the_whole_order_is_refused():
    model = model_of(RING)
    noise = np.random.default_rng(0).random(model.w.shape) + 0j
    with pytest.raises(InputError, match="settle the whole order"):
        measured(RING, pictures(RING, "ten"), FringeMap(model.grid, noise, model.coverage))


@pytest.mark.parametrize(
    ("chosen", "warning"),
    [
        ([0, 1, 2, 3, 4, 5, 6, 7, 8, 5], "picture 10 does not fit"),
        ([0, 1, 2, 3, 5, 4, 6, 7, 8, 9], "picture 5 is the dark field"),
        ([5, 4, 6, 7, 8, 9], "picture 1 is the dark field"),
        ([0, 3, 2, 1, 4, 5, 6, 7, 8, 9], None),
        ([4, 5, 8, 7, 6, 9], None),
    ],
)
def test_a_slip_or_another_convention_costs_no_accuracy(chosen, warning):
    orders, warnings = measured(RING, [pictures(RING, "ten")[k] for k in chosen])
    assert_true_to(RING, orders)
    assert [warning in line for line in warnings] == [True] * bool(warning)


def test_what_is_no_set_is_refused():
    ten = pictures(RING, "ten")
    with pytest.raises(InputError, match="not a six-step set"):
        demodulate(ten[:6])
    with pytest.raises(InputError, match="changes from step to step"):
        demodulate([ten[5]] * 6)
    with pytest.raises(InputError, match="differ in size"):
        demodulate([*ten[:9], Photograph(ten[9].rgb[1:])])


def test_the_command_measures_a_set(cli):
    shot = Shot.ideal("disc", size=300, factor=0.6, shadow=1, gamma=0, turn=10)
    files = [one.save(f"{k}.png") for k, one in enumerate(shot.stepped("six", flicker=0.1))]
    Path("case.toml").write_text(tomli_w.dumps(shot.case))
    run = cli("measure", "case.toml", *files, "--steps", "six", "--json", "--out", "out")
    (photo,) = run.json["photos"]
    centre = photo["quantities"]["center.fringe_order"]
    assert centre["value"] == pytest.approx(0.6 * 8 * 900 / (np.pi * 50 * 11), abs=0.02)
    assert photo["factor"]["value"] == pytest.approx(0.6, rel=0.01)
    with np.load("out/0-orders.npz") as stored:
        w = shot.birefringence_at(*np.meshgrid(stored["x"], stored["y"]))[0]
        assert np.nanquantile(abs(stored["order"] - abs(w)), 0.95) < 0.03
        assert np.nanmedian(abs(np.sin(np.radians(stored["isoclinic"]) - np.angle(w) / 2))) < 0.02


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--steps", "ten"], "a set has 10 pictures, not 6.*or use --steps six"),
        (["--steps", "four"], "give six or ten"),
        (["--steps", "six", "--white"], "fixes the optics"),
    ],
)
def test_wrong_options_are_refused_before_anything_is_read(cli, options, message):
    run = cli("measure", "case.toml", *["a.png"] * 6, *options)
    assert run.code == 2 and re.search(message, " ".join(run.err.split()))


def test_the_manual_s_settings_pass_the_light_that_it_says(root):
    page = (root / "docs/jobs/phase-stepping.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| \d+ \| (.*) \| (.*?/2)(?:, .*)? \|$", page, re.M)
    delta, theta = 2 * np.pi * 26 / 128, 0.3
    c, s = np.cos(2 * theta), np.sin(2 * theta)
    assert len(rows) == 16
    for settings, formula in rows:
        angles = [None if a == "none" else np.radians(float(a)) for a in settings.split(" | ")]
        table, _ = response(RING, [np.pi / 2, 0.75 * np.pi, *angles][-4:])
        formula = re.sub(r"(sin|cos) (\d?)([δθ])", r"np.\1(\2*\3)", formula).replace("(*", "(")
        formula = formula.replace("sin²(δ/2)", "np.sin(δ/2)**2").replace("·", "*")
        share = eval(formula, {"np": np, "δ": delta, "θ": theta})
        assert table[26, :, 1] @ [1, c, s, c * c, s * s, c * s] == pytest.approx(share, abs=0.002)
