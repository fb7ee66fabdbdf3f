"""Photographs: registration, the fitted scale, and honesty about a poor fit."""

import numpy as np
import pytest
from disc_photographs import FRINGE_VALUE, disc_case, exact_birefringence, photograph
from PIL import Image

from photofem import InputError
from photofem.optics.photo.photograph import read_photograph
from photofem.optics.photo.registration import register

ENDS = np.array([[0, 25], [0, -25]])
CORNERS = np.array([[-20.0, -15], [20, -15], [20, 15], [-20, 15], [0, 5]])


def shoot(force, seed=0, negative=False, **conditions):
    """Save a photograph, and return the options that name it, with points picked carelessly."""
    grey, to_pixels = photograph(force, seed, **conditions)
    Image.fromarray(np.uint8(255 * (1 - grey if negative else grey))).save("photo.jpg", quality=85)
    picked = to_pixels(ENDS) + np.random.default_rng(seed).normal(0, 1.5, (2, 2))
    pairs = [f"--point={x},{y}={u},{v}" for (x, y), (u, v) in zip(ENDS, picked, strict=True)]
    return ["--photo", "photo.jpg", "--json", *pairs]


@pytest.mark.parametrize(
    ("force", "conditions", "options"),
    [
        (200, {"gamma": 2.2}, []),
        (1130, {"noise": 0.12, "blur": 2.5, "tilt": 20}, ["--set", "load.tilt=20"]),
        (2700, {"negative": True}, ["--light-field"]),
        (640, {"plane": 30}, ["--plane", 30]),
    ],
)
def test_the_load_is_recovered_within_its_uncertainty(cli, force, conditions, options):
    shot = shoot(force, seed=force, **conditions)
    found = cli("fringes", disc_case(), *shot, "--fit", "load", *options).json["photo"]
    assert found["quality"] == "good"
    assert abs(found["fit"]["value"] - force) < 2 * found["fit"]["uncertainty"] < 0.02 * force


def test_an_unknown_fringe_value_is_recovered_and_the_line_follows_the_fringes(cli):
    case = (disc_case(900), "--set", "material={name='steel'}")
    run = cli(
        "fringes",
        *case,
        *shoot(900),
        "--fit",
        "fringe-value",
        "--line=-20,5,20,5",
        "--image",
        "fit.png",
    )
    fit, line = run.json["photo"]["fit"], run.json["photo"]["line"]
    assert abs(fit["value"] - FRINGE_VALUE) < 2 * fit["uncertainty"] < 0.02 * FRINGE_VALUE
    exact = abs(exact_birefringence(np.array(line["distance"]) - 20, 5, 900))
    assert line["order"] == pytest.approx(exact, abs=0.02)
    assert np.corrcoef(line["measured"], line["computed"])[0, 1] > 0.85
    assert max(Image.open("fit.png").size) == pytest.approx(1600, abs=15)
    assert "needs a flat model with a fringe value" in cli("fringes", *case, *shoot(900)).err


@pytest.mark.parametrize(
    ("force", "negative", "quality"),
    [(800, False, "good"), (1000, False, "poor"), (800, True, "poor")],
)
def test_the_score_tells_a_wrong_load_or_field(cli, force, negative, quality):
    found = cli("fringes", disc_case(800), *shoot(force, negative=negative)).json["photo"]
    assert (found["quality"], found["fit"]) == (quality, None)


@pytest.mark.parametrize("force", [0, 19])
def test_a_photograph_with_no_fringe_to_count_gives_no_value(cli, force):
    shot = shoot(force, noise=0.01, gamma=2.2)
    found = cli("fringes", disc_case(), *shot, "--fit", "load").json["photo"]
    assert found["fit"]["value"] is None


@pytest.mark.parametrize(
    ("force", "top", "bottom"), [(523, "512,63", "519,931"), (1221, "494,68", "513,932")]
)
def test_real_distorted_photographs_are_called_poor(cli, samples, force, top, bottom):
    shot = [
        "--photo",
        samples / f"disc_{force}N_crop.jpg",
        f"--point=0,25={top}",
        f"--point=0,-25={bottom}",
    ]
    found = cli("fringes", disc_case(force), *shot, "--fit", "fringe-value", "--json").json["photo"]
    assert (found["quality"], found["fit"]["value"]) == ("poor", None)


@pytest.mark.parametrize(
    ("kind", "matrix"),
    [
        ("similarity", [[8, 3, 400], [3, -8, 300], [0, 0, 1]]),
        ("mirrored similarity", [[8, -3, 400], [3, 8, 300], [0, 0, 1]]),
        ("affine", [[8, 1, 400], [0, -9, 300], [0, 0, 1]]),
        ("perspective", [[8, 0, 0], [0, -8, 0], [0.003, 0.001, 1]]),
    ],
)
def test_registration_finds_the_simplest_view(kind, matrix):
    def view(points):
        mapped = np.column_stack([points, np.ones(len(points))]) @ np.transpose(matrix)
        return mapped[:, :2] / mapped[:, 2:]

    found = register(CORNERS, view(CORNERS))
    assert found.kind == kind
    assert found(ENDS) == pytest.approx(view(ENDS), abs=1e-6)


def test_swapped_pairs_are_refused():
    with pytest.raises(InputError, match="Check each pair"):
        register(CORNERS, 10 * CORNERS[[1, 0, 2, 3, 4]])


def test_sixteen_bits_large_sizes_and_a_cameras_orientation_are_read(tmp_path):
    ramp = np.tile(np.arange(6500, dtype=np.uint16) * 10, (9, 1))
    Image.fromarray(ramp).save(tmp_path / "deep.tif")
    deep = read_photograph(tmp_path / "deep.tif")
    column = deep.index(np.array([3001.0, 4.0]))[1]
    assert deep.rgb[0, round(column), 0] == pytest.approx(3001 / 6499, abs=1e-4)
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.new("RGB", (40, 30)).save(tmp_path / "turned.jpg", exif=exif)
    assert read_photograph(tmp_path / "turned.jpg").rgb.shape == (40, 30, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--photo", "disc.toml", "--point=0,0=0,0", "--point=1,0=50,0"], "not a picture"),
        (["--photo", "photo.jpg", "--point=0,0=9,9", "--point=0,0=90,90"], "one place"),
        (["--photo", "photo.jpg", "--point=0,0=5000,0", "--point=9,0=5090,0"], "hardly any"),
    ],
)
def test_bad_input_is_refused(cli, options, message):
    shoot(500, size=100)
    run = cli("fringes", disc_case(), *options)
    assert (run.code, message in run.err) == (2, True)
