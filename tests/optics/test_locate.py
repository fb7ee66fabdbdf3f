"""Finding the part and the optics in a photograph, with no pixel picked."""

from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pytest
from disc_photographs import exact_birefringence
from photographed_parts import solved
from photographs import Shot
from PIL import Image
from scipy.ndimage import binary_erosion

import photofem
from photofem.compare.photo import specimen_of
from photofem.optics.photo.locate import locate
from photofem.optics.photo.located import PhotoHints
from photofem.optics.photo.photograph import Photograph, read_photograph
from photofem.optics.photo.registration import Registration
from photofem.optics.polariscope.bench import Polariscope

REAL = {"gamma": 2.2, "uneven": 0.4, "shadow": 2, "noise": 0.01, "jpeg": 85}
CORNERS = np.array([[-20.0, -15], [20, -15], [0, 20]])


@cache
def specimen(shape):
    return specimen_of(solved(shape))[1]


def taken(shot):
    return Photograph(shot.pixels() / np.float32(255))


def pointed(shot, by=0.0, **hints):
    pairs = np.stack([CORNERS, shot.to_pixels(CORNERS) + by], axis=1)
    return PhotoHints(pairs, **hints)


def miss(registration, shot):
    """The largest error in pixels, over the outline in the picture."""
    edge = specimen(shot.shape).edge
    true = shot.to_pixels(edge)
    seen = ((true > 0) & (true < shot.frame[::-1])).all(axis=1)
    return np.hypot(*(registration(edge) - true)[seen].T).max()


def assert_factor(found, shot, loosest):
    assert found.refusal is None
    assert abs(found.factor - shot.factor) < 2 * found.uncertainty < 2 * loosest * shot.factor


def test_a_turned_mirrored_and_tilted_outline_is_found_and_its_clamp_masked():
    shot = Shot.ideal("bracket", factor=1.7, turn=130, mirrored=True, tilt=15, clamps=True, **REAL)
    shot = replace(shot, polariscope="circular-light", size=600)
    found = locate(taken(shot), specimen("bracket"), PhotoHints())
    assert_factor(found, shot, 0.015)
    assert miss(found.registration, shot) < 2 and found.registration.kind == "mirrored perspective"
    assert found.polariscope == Polariscope(light_field=True) and found.margin > 0.02
    on_part = np.isfinite(shot.order())
    clamped = on_part & (shot.pixels() != replace(shot, clamps=False).pixels()).any(axis=2)
    clamped &= (
        abs(shot.pixels()[..., 1] / 255 - replace(shot, clamps=False).pixels()[..., 1] / 255) > 0.2
    )
    assert clamped.sum() > 300 and found.usable[clamped].mean() < 0.1
    assert found.usable[on_part].mean() > 0.8 and found.usable[~on_part].mean() < 0.005
    edge = specimen("bracket")
    assert 0 < found.registration.uncertainty(edge.edge, edge.normals).max() < 0.5


def test_a_small_part_is_found_among_other_things():
    shot = Shot.ideal("ring", factor=0.6, size=330, light="red", **REAL)
    random = np.random.default_rng(0)
    ground = cv2.resize(
        random.random((9, 12, 3), np.float32), (1000, 750), interpolation=cv2.INTER_NEAREST
    )
    ground[400:620, 100:430] = taken(shot).rgb
    found = locate(Photograph(ground * np.float32([1, 0.4, 0.4])), specimen("ring"), PhotoHints())
    assert_factor(found, shot, 0.025)
    assert found.registration(np.zeros(2)) == pytest.approx(
        shot.to_pixels([0, 0]) + np.array([100, 400]), abs=1
    )


def test_a_plane_polariscope_in_white_light_with_few_fringes_is_told():
    shot = Shot.ideal(
        "disc", factor=0.25, light="white", polariscope="plane", plane_angle=5, **REAL
    )
    found = locate(taken(shot), specimen("disc"), PhotoHints())
    assert_factor(found, shot, 0.035)
    assert found.polariscope.white and found.polariscope.plane_angle == pytest.approx(5, abs=2)


def test_careless_points_give_the_same_factor_and_a_wrong_option_a_warning():
    shot = Shot.ideal("ring", factor=0.8, exposure=1.6, **REAL)
    wrong = Polariscope(light_field=True, plane_angle=20, white=True)
    one = locate(taken(shot), specimen("ring"), pointed(shot, np.array([[4, 0], [-4, 0], [0, 4]])))
    other = locate(taken(shot), specimen("ring"), pointed(shot, -4, polariscope=wrong))
    assert_factor(other, shot, 0.015)
    assert one.factor == pytest.approx(other.factor, rel=0.002) and not one.warnings
    assert [note.split()[-1] for note in other.warnings] == [
        "--light-field.",
        "--plane.",
        "--white.",
    ]
    assert one.saturated[shot.pixels()[..., 1] == 255].all() and one.saturated.mean() < 0.5


def test_fringes_in_the_green_channel_alone_are_read_and_gamma_is_undone():
    shot = Shot.ideal("disc", factor=0.6, gamma=2.2)
    rgb = taken(shot).rgb
    rgb[..., ::2] = np.random.default_rng(0).normal(0.8, 0.05, rgb[..., ::2].shape)
    guess = Registration(shot.homography, "perspective", 0.0)
    found = locate(Photograph(rgb), specimen("disc"), PhotoHints(guess=guess))
    assert_factor(found, shot, 0.01)
    assert not found.polariscope.white and found.gamma == pytest.approx(2.2, rel=0.15)


def test_lettering_is_masked_and_a_wrong_fillet_is_not():
    shot = Shot.ideal("notched-bar", variant="fillet", size=700, gamma=2.2)
    pixels, (column, row) = shot.pixels().copy(), shot.to_pixels([25, -5]).astype(int)
    writing = (
        cv2.putText(np.zeros(pixels.shape[:2], np.uint8), "A7", (column, row), 0, 1, 255) > 128
    )
    pixels[writing] = 255, 0, 0
    found = locate(Photograph(pixels / np.float32(255)), specimen("notched-bar"), pointed(shot))
    both = binary_erosion(np.isfinite(shot.order() + replace(shot, variant=None).order()))
    near = both & (shot.order() > 0.5 * np.nanmax(shot.order()))
    assert found.refusal is None and found.usable[writing].mean() < 0.1
    assert found.usable[near].mean() > 0.9 and found.usable[both].mean() > 0.95


def test_a_close_up_of_a_tiny_share_of_the_part_is_fitted_from_its_points():
    points = np.array([[-2.0, 21], [2, 21]])
    x, y = np.meshgrid(np.linspace(-2, 2, 300), np.linspace(21, 18, 225))
    order = 0.7 * abs(exact_birefringence(x, y, 900)) * 12 / 11
    rgb = np.dstack([np.sin(np.pi * order) ** 2] * 3).astype(np.float32)
    hints = PhotoHints(np.stack([points, [[0, 0], [299, 0]]], axis=1))
    found = locate(Photograph(rgb), specimen("disc"), hints)
    assert found.refusal is None and abs(found.factor - 0.7) < 2 * found.uncertainty < 0.07


def test_a_quarter_fringe_phase_step_is_refused():
    shot = Shot.ideal("disc", factor=0.4, **REAL).stepped("ten")[7]
    found = locate(taken(shot), specimen("disc"), pointed(shot))
    assert "quarter order" in found.refusal and found.quality == "poor"


def test_a_wrong_hole_that_matches_better_in_the_other_field_is_refused():
    shot = Shot.random(48, "holed-plate", variant="fillet")
    found = locate(taken(shot), specimen("holed-plate"), PhotoHints())
    assert "half an order out" in found.refusal and "background is bright" in found.refusal


def test_a_light_field_with_its_background_masked_is_not_refused():
    shot = Shot.ideal("ring", factor=0.6, polariscope="circular-light", **REAL)
    photograph = taken(shot)
    photograph.rgb[np.isnan(shot.order())] = 0
    found = locate(photograph, specimen("ring"), pointed(shot))
    assert_factor(found, shot, 0.025)
    assert found.polariscope.light_field


def test_another_part_is_refused_with_the_hints_that_could_help():
    found = locate(taken(Shot.ideal("notched-bar", **REAL)), specimen("disc"), PhotoHints())
    assert found.quality == "poor" and "--point" in found.refusal and "--region" in found.refusal


@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (60, 80)])
def test_a_blank_or_tiny_picture_is_refused(shape):
    found = locate(Photograph(np.zeros((*shape, 3), np.float32)), specimen("disc"), PhotoHints())
    assert found.refusal and found.quality == "poor"


def test_fringes_needs_no_points_and_warns_of_the_options_left_out(tmp_path):
    shot = Shot.ideal("disc", factor=0.4, light="white", polariscope="circular-light", **REAL)
    match = photofem.fringes(solved("disc"), photo=shot.save(tmp_path / "a.jpg"), fit="load")
    assert abs(match.fit.value - 0.4 * shot.case["load"]["force"]) < 2 * match.fit.uncertainty
    assert {"--light-field.", "--white."} <= {note.split()[-1] for note in match.warnings}


@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
def test_a_white_is_zero_tiff_is_read_the_right_way_round(tmp_path, kind):
    stored = np.tile(np.linspace(0, np.iinfo(kind).max, 50).astype(kind), (20, 1))
    Image.fromarray(stored).save(tmp_path / "a.tif")
    tag = bytes.fromhex("0601 0300 01000000")  # PhotometricInterpretation, one short.
    (tmp_path / "a.tif").write_bytes(
        (tmp_path / "a.tif").read_bytes().replace(tag + b"\1", tag + b"\0")
    )
    assert read_photograph(tmp_path / "a.tif").rgb[0, :, 1] == pytest.approx(
        np.linspace(1, 0, 50), abs=0.005
    )


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_twelve_bits_of_colour_in_sixteen_keep_their_depth(tmp_path, name):
    red = np.tile(np.arange(0, 4096, 5, dtype=np.uint16), (4, 1))
    cv2.imwrite(str(tmp_path / name), np.dstack([0 * red, red // 5, red]))
    assert read_photograph(tmp_path / name).rgb[0] == pytest.approx(
        np.outer(red[0] / 4095, [1, 0.2, 0]), abs=1e-6
    )
