"""The viewer without a window: what it would draw, its controls, and its pictures."""

import os
import pickle
import re
import shlex
import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from PIL import Image

import photofem
from photofem.core.files import SIGNATURE
from photofem.kinds import registry
from photofem.viewer.colouring import COLOURINGS, missing_fields
from photofem.viewer.controls import Controls
from photofem.viewer.label_placement import place_labels
from photofem.viewer.opengl import has_opengl
from photofem.viewer.scene import Scene, scene_of
from photofem.viewer.sliders import make_sliders


@pytest.fixture(autouse=True)
def _no_display(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)


@pytest.fixture(scope="module")
def template(root):
    return lambda kind: next(root.glob(f"photofem/kinds/*/{kind}.toml"))


@pytest.fixture(scope="module")
def solved(template):
    return cache(lambda kind: photofem.load_case(template(kind)).solve())


def _bar(size=1.0, offset=0.0, traction=50):
    """A 4 by 1 bar in even tension."""
    corners = [[offset + size * x, size * y] for x, y in ((4, 0), (4, 1), (0, 1), (0, 0))]
    names = ("base", "end", "top", "wall")
    edges = [{"to": to, "name": name} for to, name in zip(corners, names, strict=True)]
    return photofem.build_case(
        {
            "title": "Брус $x^$ | <b>",
            "geometry": {"kind": "outline", "loops": [{"start": corners[-1], "edges": edges}]},
            "material": {"youngs_modulus": 1000, "poisson_ratio": 0.25, "fringe_value": 20},
            "supports": [{"on": "wall", "fix": "x"}, {"on": "base", "fix": "y"}],
            "loads": [{"on": "end", "traction": [traction, 0]}],
        }
    )


@pytest.fixture(scope="module")
def bar():
    return _bar().solve().sampled()


def test_every_field_has_its_value_and_unit(bar):
    expected = {"von-mises": 50, "s1": 50, "s2": 0, "shear": 25, "sxx": 50, "syy": 0, "sxy": 0}
    for name, value in expected.items():
        assert COLOURINGS[name].values(bar) == pytest.approx(value, abs=1e-6)
        assert COLOURINGS[name].unit == "MPa"
    assert COLOURINGS["fringes"].values(bar) == pytest.approx(2.5)
    assert COLOURINGS["displacement"].values(bar).max() == pytest.approx(np.hypot(0.2, 0.0125))
    assert set(missing_fields(bar)) == {"szz", "syz", "sxz"}


def test_round_off_gets_neither_colours_nor_a_peak(bar):
    bar = replace(bar, quantities={})
    assert Scene(bar, "sxy").scale.ticks[-1] > 1e3 * np.abs(bar.stress.xy).max()
    assert Scene(bar, "sxy").marks == Scene(bar, "sxx").marks == []


def test_a_click_on_the_deformed_shape_reads_the_point_that_moved_there(bar):
    state = Scene(bar, "sxx", magnification=10)
    assert state.under((4.5, 0.4375)) == pytest.approx((3, 0.5), abs=1e-3)
    assert state.moved(np.array([3, 0.5])) == pytest.approx([4.5, 0.4375])
    assert state.under((3, 0.95), reach=0.05) is None
    assert state.under((3, 0.95), reach=0.1) == pytest.approx((2, 1))
    lines = replace(state, probe=(3, 0.5)).probed.lines()
    assert "σx 50   σy 0   τxy 0   σz 0" in lines
    assert "fringe order 2.50" in lines
    assert "ux 0.15 mm   uy -0.00625 mm" in lines


def test_peaks_are_marked_with_their_error_bars_and_a_load_does_not_rule_the_scale(solved):
    result = solved("broach")
    state, peak = Scene(result.sampled(), "von-mises"), result["fillet1.peak_stress"]
    place, text = state.marks[0]
    assert tuple(place) == (*peak.at, 0)
    assert re.fullmatch(r"fillet1.peak_stress\n10.1\d* ± 0.0\d+ MPa", text)
    assert peak.value <= state.scale.ticks[-1] < 2 * peak.value
    assert "end of the scale" in state.caption


def test_the_first_mark_is_the_peak_of_the_answer_and_not_a_larger_compression(solved):
    result = solved("gear")
    assert result["worst.peak_compression"].value > result["worst.peak_stress"].value
    scene = scene_of(result)
    assert scene.results[0].startswith("The worst tension")
    assert tuple(scene.marks[0][0][:2]) == result["worst.peak_stress"].at


def test_a_point_load_is_marked_singular(solved):
    assert [text for _, text in Scene(solved("disc").sampled(), "shear").marks] == [
        "singular: no limit"
    ]


def test_the_view_opens_on_a_small_contact_and_draws_hertz_s_ellipse(solved):
    result = solved("roller")
    state, half = Scene(result.sampled(), "shear"), result["contact1.half_width"].value
    assert 2 * half < np.ptp(state.home[:, 0]) < 10 * half
    x, y = (state.lines[-1].segments[:, 1, :2] - result["contact1.peak_pressure"].at).T
    inner = np.abs(x) < 0.9 * half
    ellipse = np.sqrt(1 - (x[inner] / half) ** 2)
    assert np.abs(y[inner]) / np.abs(y).max() == pytest.approx(ellipse, abs=0.05)
    assert len(replace(state, pressure=False).lines) < len(state.lines)


@pytest.mark.parametrize("kind", sorted(set(registry.names()) - {"wedge"}))  # its solve is slow
def test_every_kind_can_be_shown_in_every_field(solved, kind):
    sampled = solved(kind).sampled()
    for field in COLOURINGS.keys() - missing_fields(sampled).keys():
        state = Scene(sampled, field, edges=True)
        state = replace(state, magnification=state.clear_magnification)
        assert (np.diff(state.scale.ticks) > 0).all()
        assert all(np.isfinite(place).all() for place, _ in state.marks)
    assert (state.home[1] > state.home[0]).all()


def test_labels_keep_off_each_other_and_off_what_matters():
    anchors, size = np.array([[300.0, 200], [304, 200], [300, 204]]), np.array([120.0, 30])
    left = np.mgrid[0:300:3, 0:400:3].reshape(2, -1).T
    area = np.array([[0.0, 0], [600, 400]])
    corners = place_labels(anchors, np.tile(size, (3, 1)), area, left, np.full(len(left), 9.0))
    assert all(x >= 294 for x, _ in corners)
    assert all((np.abs(corners[i] - corners[i - 1]) >= size).any() for i in range(3))
    assert place_labels(anchors[:1], 9 * size[None], area, left, left[:, 0]) == [None]


def test_a_slider_solves_again_and_an_impossible_value_keeps_the_picture(solved):
    result = solved("broach")
    (slider,) = make_sliders(result.case, {"geometry.fillet_radii.1": ("0.1 cm", "4 cm")})
    assert (slider.low, slider.high, slider.start, slider.unit) == (1, 40, 3, "mm")
    controls = Controls(Scene(result.sampled(), "s1"), result.case, (slider,))
    controls.values[slider] = 40
    assert controls.is_stale
    controls.solve()
    assert "fillet_radii" in controls.message and "still shows" in controls.message
    assert controls.scene.sampled.quantities == dict(result)
    controls.values[slider] = slider.snap(5.013)
    controls.solve()
    assert controls.values[slider] == 5
    assert not controls.message and not controls.is_stale
    peak = "fillet1.peak_stress"
    assert controls.scene.sampled.quantities[peak].value < 0.9 * result[peak].value


def test_keys_switch_fields_and_layers(bar):
    controls = Controls(Scene(bar, "s1"), None, ())
    for key in ("9", "8", "e", "p", "d", "up", "x"):
        controls.press(key)
    state = controls.scene
    assert (state.field, state.edges, state.peaks) == ("fringes", True, False)
    assert state.magnification == 2 * state.clear_magnification


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--field mises", "Did you mean 'von-mises'?"),
        ("--field szz", "plane stress"),
        ("--probe 500,0", "not on the part"),
        ("--probe 1", "two finite numbers"),
        ("--probe 1,1,1", "two finite numbers"),
        ("--cut z=0", "only a solid"),
        ("--field sxz", "solid"),
        ("--probe 1,nan", "two finite numbers"),
        ("--slider geometry.diametr", "Did you mean 'diameter'?"),
        ("--slider geometry.kind", "no number"),
        ("--slider load.tilt", "give a range"),
        ("--slider load.force=1:2:3", "two ends"),
        ("--slider load.force=5:5", "range is empty"),
        ("--slider load.force=1mm:2mm", "wrong kind of unit"),
        ("--slider load.force", "a screenshot has no sliders"),
        ("--screenshot a.jpg", "ends in .png"),
        ("--set geometry.diameter=-1", "above 0"),
    ],
)
def test_bad_options_are_explained(cli, template, tmp_path, arguments, words):
    outcome = cli("view", template("disc"), "--screenshot", "a.png", *arguments.split())
    assert outcome.code == 2
    assert words in outcome.err
    assert not list(tmp_path.iterdir())


def test_a_slider_on_a_list_needs_an_item_or_equal_items(solved):
    case = solved("broach").case
    for key, words in (("load.angle", "load.angle.1"), ("load.angle.all", "differ")):
        with pytest.raises(photofem.InputError, match=words):
            make_sliders(case, {key: None})
    (force,) = make_sliders(case, {"load.force": None})
    assert (force.low, force.high) == pytest.approx((0.5 * force.start, 1.5 * force.start))


def test_a_users_picture_is_not_replaced(cli, template, tmp_path):
    (tmp_path / "mine.png").write_bytes(b"a photograph")
    assert cli("view", template("disc"), "--screenshot", "mine.png").code == 2
    assert (tmp_path / "mine.png").read_bytes() == b"a photograph"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_it_says_what_to_do(cli, template):
    outcome = cli("view", template("disc"))
    assert outcome.code == 2
    assert "no display" in outcome.err and "--screenshot" in outcome.err


def _colour_in_middle(path):
    assert SIGNATURE.encode() in path.read_bytes()[:4096]
    with Image.open(path) as picture:
        return picture.convert("RGB").getpixel((0.4 * picture.width, 0.45 * picture.height))


@pytest.mark.parametrize(("size", "offset"), [(1, 0), (1e-3, 0), (1, 1e4)])
def test_a_screenshot_has_the_colour_of_the_stress_at_any_size(tmp_path, size, offset):
    result = _bar(size, offset, traction=-43).solve()
    photofem.view(result, field="sxx", screenshot=tmp_path / "bar.png")
    scale = Scene(result.sampled(), "sxx").scale
    shade = np.interp(-43, scale.ticks[[0, -1]], (0, len(scale.colours)))
    expected = 255 * scale.colours[int(shade), :3]
    assert _colour_in_middle(tmp_path / "bar.png") == pytest.approx(expected, abs=5)


def test_a_saved_field_gives_the_picture_of_its_case(cli, template, tmp_path):
    if not has_opengl():
        pytest.skip("this machine has no OpenGL")
    assert cli("solve", template("holed-plate"), "--out", "out").code == 0
    options = ("--edges", "--deformed", "--field", "fringes", "--probe", "0,30")
    pictures = []
    for source in (template("holed-plate"), "out/field.vtu"):
        assert cli("view", source, "--screenshot", "a.png", *options).code == 0
        with Image.open(tmp_path / "a.png") as picture:
            pictures.append(np.asarray(picture, float))
    assert pictures[0].std() > 10
    assert np.abs(pictures[0] - pictures[1]).mean() < 0.1
    assert "give the case file" in cli("view", "out/field.vtu", "--slider", "load.force").err
    assert "give the case file" in cli("view", "out/field.vtu", "--set", "load.force=1").err


def test_a_screenshot_needs_no_opengl(template, tmp_path):
    no_drivers = os.environ | {"__EGL_VENDOR_LIBRARY_FILENAMES": str(tmp_path / "none.json")}
    command = [sys.executable, "-m", "photofem", "view", template("disc"), "--probe", "1,1"]
    run = subprocess.run(
        [*command, "--screenshot", tmp_path / "a.png"], env=no_drivers, capture_output=True
    )
    assert run.returncode == 0, run.stderr
    assert _colour_in_middle(tmp_path / "a.png") != (255, 255, 255)


def test_the_manual_s_commands_are_understood(cli, root, tmp_path):
    page = (root / "docs/jobs/viewer.md").read_text(encoding="utf-8")
    (tmp_path / "broach.toml").write_text(cli("new", "broach").out, encoding="utf-8")
    commands = re.findall(r"^photofem (view broach.toml[^#\n]*)", page, re.M)
    assert len(commands) >= 3
    for command in commands:
        if "--screenshot" in command:
            assert cli(*shlex.split(command)).code == 0
        elif sys.platform == "linux":
            assert "no display" in cli(*shlex.split(command)).err


def test_a_scene_passes_between_processes_with_its_surface_supports_and_loads():
    scene = scene_of(_bar().solve()).changed(field="sxx", magnification=10, loads=True)
    assert scene.surface.area == pytest.approx(6 * 0.875)
    scene = pickle.loads(pickle.dumps(scene))
    assert scene.surface["values"] == pytest.approx(50)
    lines = {lines.name: lines for lines in scene.lines}
    assert lines["undeformed"].dataset.bounds == pytest.approx((0, 4, 0, 1, 0, 0))
    assert lines["loads"].segments[..., 0].min() == pytest.approx(4)
    assert [text for _, text in lines["loads"].labels] == ["50 MPa"]
    assert len(lines["supports"].labels) == 2
