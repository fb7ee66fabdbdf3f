"""A solid in field.vtu, in pyvista and in the viewer's scene."""

import math
import pickle

import meshio
import numpy as np
import pytest
import pyvista
from PIL import Image

import photofem
from photofem.report.exports import vtu
from photofem.viewer.controls import Controls
from photofem.viewer.scene import Cut, scene_of

THICKNESS = 40  # eight radii of the hole, so that the peak has left the mid-plane


@pytest.fixture(scope="module")
def result():
    keys = {"model.state": "solid", "model.thickness": THICKNESS, "model.tolerance": 0.01}
    return photofem.template("holed-plate").with_values(keys).solve()


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("solid") / "field.vtu"
    path.write_bytes(vtu.to_vtu(result))
    return path


@pytest.fixture(scope="module")
def scene(result):
    return scene_of(result).changed(field="s1")


def test_the_file_s_wedges_fill_the_part_and_hold_its_peak(result, saved):
    grid, peak = pyvista.read(saved), result["hole.peak_stress"]
    volumes = grid.compute_cell_sizes(length=False, area=False)["Volume"]
    volumes = volumes if pyvista.vtk_version_info >= (9, 7) else -volumes
    width, height = np.ptp(grid.points[:, :2], axis=0)
    radius = result.case.value_of("geometry.hole_diameter") / 2
    assert set(grid.celltypes) == {pyvista.CellType.WEDGE} and volumes.min() > 0
    assert volumes.sum() == pytest.approx((width * height - math.pi * radius**2) * THICKNESS, 1e-4)
    assert grid["principal_stress_1"].max() == pytest.approx(peak.value, rel=0.005)
    assert saved.stat().st_size < 8e6
    direct = result.to_pyvista()
    assert np.array_equal(direct.cells, grid.cells)
    assert np.allclose(direct["stress"], grid["stress"], atol=1e-6)


def test_the_tensor_is_in_vtk_s_order_and_follows_from_the_displacement(result, saved):
    data, grid = meshio.read(saved).point_data, pyvista.read(saved)
    tensors = data["stress"][:, [0, 3, 5, 3, 1, 4, 5, 4, 2]].reshape(-1, 3, 3)
    principal = np.column_stack([data[f"principal_stress_{i}"] for i in (3, 2, 1)])
    assert np.allclose(np.linalg.eigvalsh(tensors[::7]), principal[::7], atol=1e-5)
    grid.point_data.clear()
    grid["displacement"] = data["displacement"].astype(float)
    slopes = grid.compute_derivative("displacement")["gradient"].reshape(-1, 3, 3)
    for name, (i, j) in {"xy": (0, 1), "yz": (1, 2), "xz": (0, 2)}.items():
        assert np.array_equal(tensors[:, i, j], data[f"stress_{name}"])
        assert np.corrcoef(tensors[:, i, j], slopes[:, i, j] + slopes[:, j, i])[0, 1] > 0.8


def test_a_saved_solid_reads_as_the_result_does(scene, saved):
    again = scene_of(vtu.read_vtu(saved)).changed(field="s1")
    assert np.allclose(again.values, scene.values, atol=1e-5)
    assert np.array_equal(again.sampled.triangles, scene.sampled.triangles)
    first, second = (s.changed(probe=(6, 2, -15)).probed for s in (scene, again))
    assert second.stress.components == pytest.approx(first.stress.components, abs=1e-5)
    assert second.fringe_order == pytest.approx(first.fringe_order, rel=1e-5)


def test_a_damaged_solid_or_one_that_unpacks_too_far_is_refused(saved, tmp_path, monkeypatch):
    data = saved.read_bytes()
    start = data.index(b'Name="stress"') + 500
    (tmp_path / "bad.vtu").write_bytes(data[:start] + b"A" * 40 + data[start + 40 :])
    with pytest.raises(photofem.InputError, match="was changed"):
        vtu.read_vtu(tmp_path / "bad.vtu")
    monkeypatch.setattr(vtu, "VTU_BYTES", len(data) + 1)
    with pytest.raises(photofem.InputError, match="was changed"):
        vtu.read_vtu(saved)


def test_the_peak_is_marked_at_its_depth_and_the_probe_reads_it_there(result, scene):
    peak, depth = result["hole.peak_stress"], result["hole.peak_stress_depth"].value
    ((place, text),) = scene.marks
    assert 0 < depth < THICKNESS / 2 and text.startswith("hole.peak_stress\n")
    assert place == pytest.approx((*peak.at, THICKNESS / 2 - depth))
    probed = scene.changed(probe=tuple(place)).probed
    assert probed.stress.first == pytest.approx(peak.value, rel=0.005)
    assert scene.changed(cut=Cut("z", 0.5)).marks[0][0] == pytest.approx(place * (1, 1, -1))
    assert scene.changed(cut=Cut("z", 0.0)).marks == []


@pytest.mark.parametrize(("axis", "at"), [("z", 0), ("x", 0), ("y", 3)])
def test_a_cut_leaves_a_closed_skin_whose_face_can_be_probed(scene, axis, at):
    cut = pickle.loads(pickle.dumps(scene.changed(cut=scene.cut_through(axis, at))))
    index, surface = "xyz".index(axis), cut.surface
    assert min(abs(end - at) for end in surface.bounds[2 * index :][:2]) < 1e-3
    assert surface.n_open_edges == 0
    place = np.where(np.arange(3) == index, at, [-9.0, -9.0, -4.0] * np.sign(scene.eye[0]))
    deformed = cut.changed(magnification=cut.clear_magnification)
    assert deformed.under(deformed.moved(place), 0.1) == pytest.approx(place, abs=0.02)
    colour = surface["values"][nearest := surface.find_closest_point(place)]
    probed = cut.changed(probe=tuple(surface.points[nearest])).probed
    assert colour == pytest.approx(probed.stress.first, rel=0.02)


def test_face_on_it_shows_a_section_or_the_extreme_through_the_thickness(result, scene):
    face = scene.changed(cut=Cut("z", 1.0))
    assert face.values.max() < 0.95 * scene.values.max()
    assert scene.values.max() == pytest.approx(result["hole.peak_stress"].value, rel=0.005)
    assert "extreme" in scene.flat_caption
    assert np.array_equal(face.scale.ticks, scene.scale.ticks)
    assert np.array_equal(pickle.loads(pickle.dumps(face)).values, face.values)


def test_keys_make_and_move_the_cut(scene):
    controls, axes = Controls(scene, None, ()), []
    for _ in range(4):
        controls.press("x")
        axes.append(controls.scene.cut and controls.scene.cut.axis)
        assert controls.scene.marks
    assert axes == ["z", "x", "y", None]
    on_face = scene.changed(probe=(9, 9, THICKNESS / 2))
    assert on_face.cut_through("z") == scene.cut_through("z") != Cut("z", 1)
    controls.move_cut(0.5)
    controls.press("left")
    assert controls.scene.cut_at == pytest.approx(-0.025 * THICKNESS)


@pytest.mark.parametrize("opengl", [True, False])
def test_a_screenshot(saved, tmp_path, monkeypatch, opengl):
    if not opengl:
        monkeypatch.setattr("photofem.viewer.showing.has_opengl", lambda: False)
    options = {"cut": "z=0", "probe": (9, 9), "edges": True, "deformed": True}
    photofem.view(saved, screenshot=tmp_path / "a.png", **options)
    with Image.open(tmp_path / "a.png") as picture:
        assert (np.ptp(np.asarray(picture.convert("RGB")), axis=-1) > 100).mean() > 0.03


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cut": "w=1"}, "give x, y or z"),
        ({"cut": "z=deep"}, "give x, y or z"),
        ({"cut": "z=21"}, "from z = -20 to 20"),
        ({"probe": (9, 9, 21)}, "within ±20 mm"),
    ],
)
def test_a_bad_cut_or_probe_is_explained(saved, tmp_path, options, words):
    with pytest.raises(photofem.InputError, match=words):
        photofem.view(saved, screenshot=tmp_path / "a.png", **options)
