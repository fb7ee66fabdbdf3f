"""The virtual polariscope, pixel by pixel against the closed-form disc."""

import io
from pathlib import Path

import numpy as np
import pytest
from disc_photographs import FRINGE_VALUE, THICKNESS, disc_case, exact_birefringence
from PIL import Image

import photofem
from photofem.cases.fringes import framed
from photofem.kinds import registry
from photofem.optics.polariscope.bench import Polariscope, birefringence
from photofem.optics.polariscope.colour import interference_colour
from photofem.optics.polariscope.fringe_map import BACKGROUND, FringeMap, Grid
from photofem.optics.polariscope.trajectories import trajectories
from photofem.report.figures.fringe_labels import place_labels
from photofem.report.figures.fringes import fringe_picture


def draw(cli, *options, case=None):
    """Return the pixels from 0 to 1, and the place of each as x + iy."""
    run = cli(
        "fringes",
        case or disc_case(),
        "--image",
        "f.png",
        "--size",
        500,
        "--plain",
        "--json",
        *options,
    )
    left, bottom, right, top = run.json["region"]
    pixels = np.asarray(Image.open("f.png")) / 255
    x, y = ((np.arange(count) + 0.5) / count for count in run.json["pixels"])
    return pixels, left + x * (right - left) + 1j * (top + y[:, None] * (bottom - top))


def exact_map(force=800):
    grid = Grid.covering(np.full(2, -26), np.full(2, 26), 500)
    x, y = np.moveaxis(grid.centres(), -1, 0)
    return FringeMap(grid, exact_birefringence(x, y, force), 1.0 * (np.hypot(x, y) < 25))


def dark(w):
    return np.sin(np.pi * abs(w)) ** 2


@pytest.mark.parametrize(
    ("tilt", "options", "expected"),
    [
        (0, [], dark),
        (25, [], dark),
        (25, ["--light-field"], lambda w: 1 - dark(w)),
        (25, ["--plane", 10], lambda w: dark(w) * np.sin(np.angle(w) - np.radians(20)) ** 2),
        (-70, ["--wavelength", 650], lambda w: dark(w * 546.1 / 650)),
        (0, ["--wavelength", 650, "--calibrated-at", 650, "--region", "-3,14,9,24"], dark),
    ],
)
def test_every_pixel_matches_the_closed_form(cli, tilt, options, expected):
    pixels, z = draw(cli, "--set", f"load.tilt={tilt}", *options)
    w = exact_birefringence(z.real, z.imag, 800, tilt)
    resolved = (abs(z) < 24.85) & (np.hypot(*np.gradient(abs(w))) < 0.1)
    error = abs(pixels[..., 0] - expected(w))[resolved]
    assert resolved.sum() > 0.85 * (abs(z) < 25).sum()
    assert error.mean() < 0.004
    assert error.max() < 0.06


def test_crowded_fringes_fade_to_grey_with_no_false_rings(cli):
    pixels, z = draw(cli, case=disc_case(8000))
    crowding = np.hypot(*np.gradient(abs(exact_birefringence(z.real, z.imag, 8000))))
    crowded = (abs(z) < 24.85) & (crowding > 0.55)
    assert crowded.sum() > 5000
    assert abs(pixels[crowded] - 0.5).max() < 0.03


def test_the_edge_follows_the_circle_within_a_fraction_of_a_pixel(cli):
    pixels, z = draw(cli, "--light-field", case=disc_case(1e-6))
    covered = (pixels[..., 0] - BACKGROUND) / (1 - BACKGROUND)
    pitch = abs(z[0, 1] - z[0, 0])
    assert abs(covered - np.clip(0.5 + (25 - abs(z)) / pitch, 0, 1)).max() < 0.15


@pytest.mark.parametrize(
    ("retardation", "brightest", "dimmest"),
    [(430, 0, 2), (560, 2, 1), (650, 2, 0), (1000, 0, 1), (1300, 1, 0)],
    ids=["orange", "purple", "blue", "second red", "third green"],
)
def test_white_light_follows_the_michel_levy_chart(retardation, brightest, dimmest):
    colour = interference_colour(np.array(float(retardation)))
    assert (colour.argmax(), colour.argmin()) == (brightest, dimmest)


def test_white_light_is_black_at_no_stress_and_grey_at_high_orders(cli):
    pixels, z = draw(cli, "--white")
    order = np.where(abs(z) < 24.85, abs(exact_birefringence(z.real, z.imag, 800)), np.nan)
    assert pixels[order < 0.02].max() < 0.1
    assert np.ptp(pixels[order > 15], axis=1).max() < 0.02
    red, green, blue = pixels[abs(order - 1) < 0.01].T
    assert (green < red).all() and (red < blue).all()


@pytest.mark.parametrize("light_field", [False, True])
def test_labels_sit_on_the_fringes_that_they_name(light_field):
    fringes = exact_map()
    labels = place_labels(fringes, Polariscope(light_field, wavelength=600), 9)
    assert {order + light_field / 2 for order, *_ in labels} >= {1, 2, 3, 4}
    for order, column, row in labels:
        assert abs(fringes.w[row, column]) * 546.1 / 600 == pytest.approx(order, abs=0.15)


def test_the_scale_bar_has_its_stated_length(cli):
    cli("fringes", disc_case(), "--size", 550)
    bar = (np.asarray(Image.open("out/fringes.png"))[-20:, :112] == 255).all(axis=2)
    assert bar.sum(axis=1).max() == 100  # 10 mm at 10 pixels a mm


@pytest.mark.parametrize("second", [False, True])
def test_trajectories_are_the_discs_two_families_of_circles(second):
    """σ2 follows circles through the load points, and σ1 the circles square to those."""
    lines = trajectories(exact_map(), second=second)
    assert len(lines) > 20
    for line in lines:
        z = line @ [1, 1j]
        bipolar = np.log((25j - z) / (25j + z))[abs(abs(z.imag) - 25) > 3]
        if len(bipolar):
            assert np.ptp(bipolar.imag if second else bipolar.real) < 0.01


@pytest.mark.parametrize("kind", registry.names())
def test_every_kind_shows_its_own_field(kind):
    result = photofem.solve(photofem.template(kind).with_values({"model.tolerance": 0.02}))
    model, grid = framed(result, 300)
    fringes = model.map(grid)
    inside = fringes.coverage[::3, ::3] == 1
    points, drawn = grid.centres()[::3, ::3][inside], fringes.w[::3, ::3][inside]
    solved = np.full(len(points), np.nan, complex)
    for field, sensitivity in zip(result.fields, model.sensitivities, strict=True):
        w = birefringence(
            field.at(points).stress.components, sensitivity[field.locator.locate(points)[0]]
        )
        solved = np.where(np.isnan(w), solved, w)
    assert not np.isnan(solved).any()
    assert abs(drawn).max() > 0.5
    assert np.quantile(abs(drawn - solved), 0.9) < 0.01 * abs(drawn).max()


def test_a_material_with_no_fringe_value_gets_a_stated_one():
    case = {"geometry": {"kind": "disc", "diameter": 50}, "load": {"force": 800}}
    png, caption = fringe_picture(*framed(photofem.solve(photofem.build_case(case)), 200))
    assert Image.open(io.BytesIO(png)).size == (200, 200)
    assert "no fringe_value, so one fringe stands for" in caption


def test_json_alone_draws_nothing(cli):
    found = cli("fringes", disc_case(), "--json", "--size", 100).json
    assert found["fringe_stress"] == pytest.approx(FRINGE_VALUE / THICKNESS)
    assert [path.name for path in Path().iterdir()] == ["disc.toml"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--size", 100_000], "32 to 6000"),
        (["--wavelength", 0.55], "not visible"),
        (["--white", "--wavelength", 550], "no single wavelength"),
        (["--plane", "nan"], "--plane nan: this is not a finite number"),
        (["--region", "0,0,1"], "four numbers"),
        (["--region", "0,0,0,1"], "no area"),
        (["--region", "50,50,60,60"], "misses the part"),
        (["--image", "f.jpg"], ".png"),
        (["--image", "mine.png"], "will not replace"),
        (["--fit", "load"], "--photo"),
    ],
)
def test_bad_input_is_refused(cli, options, message):
    Path("mine.png").write_text("mine")
    run = cli("fringes", disc_case(), *options)
    assert (run.code, message in run.err) == (2, True)
    assert Path("mine.png").read_text() == "mine"
