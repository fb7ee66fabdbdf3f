import base64
import math
import re
import subprocess
import sys
from dataclasses import replace

import meshio
import numpy as np
import pytest
import pyvista
from hypothesis import given
from hypothesis import strategies as st

import photofem
from photofem.core.files import SIGNATURE
from photofem.fem.elasticity import Material
from photofem.report.exports.vtu import read_vtu, to_vtu
from photofem.theory.disc import disc_stress
from photofem.viewer.probe import probe_point

DISC = {
    "title": "Диск <b> & $1",
    "geometry": {"kind": "disc", "diameter": 20},
    "material": {"youngs_modulus": 3000, "poisson_ratio": 0.35, "fringe_value": 12},
    "model": {"thickness": 4},
    "load": {"force": 300, "tilt": 20},
}


@pytest.fixture(scope="module")
def disc():
    return photofem.build_case(DISC).solve()


@pytest.fixture(scope="module")
def saved(disc, tmp_path_factory):
    path = tmp_path_factory.mktemp("vtu") / "поле 1.vtu"
    path.write_bytes(to_vtu(disc))
    return path


@pytest.fixture(scope="module")
def surface(saved):
    return read_vtu(saved)


def test_vtk_reads_one_piece_that_follows_the_curved_edge(saved):
    grid = pyvista.read(saved)
    assert SIGNATURE.encode() in saved.read_bytes()[:4096]
    assert grid.area == pytest.approx(math.pi * 100, rel=3e-4)
    rim = grid.extract_feature_edges(feature_edges=False, manifold_edges=False)
    assert np.linalg.norm(rim.points, axis=1) == pytest.approx(10, rel=1e-5)
    assert grid.active_vectors_name == "displacement"


def test_meshio_reads_named_fields_that_match_the_closed_form(saved):
    mesh = meshio.read(saved)
    inner = np.linalg.norm(mesh.points, axis=1) < 6
    xx, yy, xy = disc_stress(mesh.points[inner, :2], 20, 300, 4, 20).T
    mean, radius = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    expected = {
        "stress_xx": xx,
        "stress_yy": yy,
        "stress_xy": xy,
        "stress_zz": 0 * xx,
        "principal_stress_1": mean + radius,
        "principal_stress_2": mean - radius,
        "max_shear_stress": radius,
        "von_mises_stress": np.sqrt(mean**2 + 3 * radius**2),
        "fringe_order": 2 * radius * 4 / 12,
    }
    for name, values in expected.items():
        assert mesh.point_data[name][inner] == pytest.approx(values, abs=0.2), name
    centre = np.linalg.norm(mesh.points, axis=1).argmin()
    assert mesh.point_data["principal_angle"][centre] == pytest.approx(20, abs=0.5)


def test_a_saved_field_keeps_its_title_quantities_and_singular_points(disc, surface):
    assert surface.title == DISC["title"]
    assert surface.quantities == dict(disc)
    assert np.linalg.norm(surface.singular, axis=1) == pytest.approx([10, 10])


def test_element_edges_are_those_of_the_solver(disc, surface):
    mesh = disc.fields[0].space.mesh
    sides = (3 * len(mesh.triangles) + len(mesh.segments)) // 2
    steps = math.isqrt(len(surface.triangles) // len(mesh.triangles))
    assert len(surface.element_edges) == sides * steps
    assert len(surface.outline) == len(mesh.segments) * steps


@given(st.floats(0, 8), st.floats(0, 2 * math.pi))
def test_the_probe_is_as_close_to_the_closed_form_as_it_says(disc, surface, radius, angle):
    point = np.array([[radius * math.cos(angle), radius * math.sin(angle)]])
    reading = probe_point(surface, tuple(point[0]))
    exact = disc_stress(point, 20, 300, 4, 20)[0]
    assert reading.stress.components[:3] == pytest.approx(exact, abs=reading.jump)
    assert reading.displacement == pytest.approx(disc.fields[0].at(point).displacement[0], abs=1e-5)


def test_the_probe_gives_no_number_under_a_point_load_or_off_the_part(surface):
    assert "no limit" in probe_point(surface, tuple(surface.singular[0])).lines()[-1]
    assert probe_point(surface, (10, 0)) is not None
    assert probe_point(surface, (10.1, 0)) is None


def test_stress_is_not_averaged_between_two_materials(disc):
    field = disc.fields[0]
    mesh = field.space.mesh
    regions = (mesh.points[mesh.triangles].mean(axis=1)[:, 0] > 0).astype(int)
    stretched = replace(
        field,
        space=type(field.space)(replace(mesh, regions=regions), field.space.order),
        elasticity=replace(field.elasticity, materials=(Material(1, 0), Material(5, 0))),
        displacement=field.space.nodes * (0, 1),
    )
    surface = replace(disc, fields=(stretched,)).sampled()
    assert set(surface.stress.yy.round(6)) == {1, 5}


def test_two_bodies_carry_the_contact_pressure_on_both_faces(root, tmp_path):
    result = photofem.template("roller").solve()
    (tmp_path / "field.vtu").write_bytes(to_vtu(result))
    grid = pyvista.read(tmp_path / "field.vtu")
    peak, width = result["contact1.peak_pressure"].value, result["contact1.half_width"].value
    centre = result["contact1.peak_pressure"].at
    assert "fringe_order" not in grid.array_names
    for body in (1, 2):
        part = grid.extract_cells(grid["body"] == body)
        face = part.extract_feature_edges(feature_edges=False, manifold_edges=False)
        near = np.linalg.norm(face.points[:, :2] - centre, axis=1) < 2 * width
        x, pressure = face.points[near, 0], face["contact_pressure"][near]
        assert np.abs(x[pressure > 0]).max() == pytest.approx(width, rel=0.05)
        assert pressure.max() == pytest.approx(peak, rel=0.01)
        assert np.trapezoid(pressure[x.argsort()], np.sort(x)) == pytest.approx(200, rel=0.01)
        assert np.count_nonzero(part["contact_pressure"]) == np.count_nonzero(pressure)
    assert read_vtu(tmp_path / "field.vtu").contacts[0].pressure == pytest.approx(
        result.contacts[0].pressure
    )


def _rewritten(name, change):
    def rewrite(data):
        found = re.search(rb'Name="%b"[^>]*>\n(\S+)' % name, data)
        raw = base64.b64decode(found[1])
        return data.replace(found[1], base64.b64encode(raw[:8] + change(raw[8:])))

    return rewrite


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda data: b"", "not a field.vtu"),
        (lambda data: data.replace(SIGNATURE.encode(), b"other"), "ParaView"),
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: data.replace(b"stress_xy", b"renamed"), "was changed"),
        (_rewritten(b"stress_xx", lambda raw: raw[4:]), "was changed"),
        (_rewritten(b"stress_zz", lambda raw: b"\xff" * len(raw)), "was changed"),
        (_rewritten(b"element", lambda raw: raw[4:]), "was changed"),
        (_rewritten(b"connectivity", lambda raw: b"\x7f" * 4 + raw[4:]), "was changed"),
        (_rewritten(b"connectivity", lambda raw: b"\xff" * 4 + raw[4:]), "was changed"),
        (_rewritten(b"photofem", lambda raw: b"[]"), "was changed"),
        (_rewritten(b"photofem", lambda raw: raw.replace(b'"at"', b'"on"')), "was changed"),
        (_rewritten(b"photofem", lambda raw: raw.replace(b't": 1', b't": 2')), "another release"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused(cli, saved, tmp_path, damage, words):
    (tmp_path / "bad.vtu").write_bytes(damage(saved.read_bytes()))
    outcome = cli("view", "bad.vtu", "--screenshot", "a.png")
    assert outcome.code == 2
    assert "bad.vtu" in outcome.err and words in outcome.err


def test_the_writer_needs_neither_vtk_nor_matplotlib():
    script = (
        "import sys, photofem.report.exports.vtu;"
        "print({'pyvista', 'vtkmodules', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
