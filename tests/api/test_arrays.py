"""Results as numpy, pandas and pyvista objects, held against closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
import pyvista
from disc_photographs import exact_birefringence

import photofem


@pytest.fixture(scope="module")
def disc(root):
    return photofem.solve(root / "examples/experiment/disc.toml")


@pytest.fixture(scope="module")
def kirsch():
    geometry = {"kind": "holed-plate", "width": 2000, "length": 2000, "hole_diameter": 2}
    return photofem.solve(photofem.build_case({"geometry": geometry, "load": {"stress": 1}}))


def test_the_frame_has_every_quantity_with_all_its_digits(disc):
    for name, row in disc.to_frame().iterrows():
        q = disc[name]
        assert tuple(row) == (q.value, q.error, q.unit, q.status)
    assert list(disc.to_numpy()["quantity"]) == list(disc)


def test_a_singular_quantity_is_nan_and_its_result_says_so():
    result = photofem.solve(photofem.template("outline"), set={"probes.1.peak_on": "top"})
    row = result.to_frame().loc["root.peak_stress"]
    assert math.isnan(row["value"]) and row["status"] == "singular"
    assert "cannot be relied on" in repr(result) and "without limit" in result._repr_html_()


def test_stresses_round_a_hole_are_kirschs_within_their_error(kirsch):
    r, angle = np.meshgrid(np.geomspace(1, 8, 30), np.linspace(0, 2 * np.pi, 50))
    found = kirsch.stress_at(np.dstack([r * np.cos(angle), r * np.sin(angle)]))
    a, c2, c4, s2, s4 = r**-2, *np.cos([2 * angle, 4 * angle]), *np.sin([2 * angle, 4 * angle])
    exact = {
        "sxx": a * (c2 / 2 + c4) - 1.5 * a**2 * c4,
        "syy": 1 + a * (1.5 * c2 - c4) + 1.5 * a**2 * c4,
        "sxy": a * (s4 - s2 / 2) - 1.5 * a**2 * s4,
    }
    for name, values in exact.items():
        assert (np.abs(getattr(found, name) - values) <= found.error + 1e-5).all(), name
    assert found.sxx.shape == r.shape and np.median(found.error) < 0.01
    assert found.s1[0, 0] == pytest.approx(3, rel=0.002) == found.von_mises[0, 0]
    assert found.s1 + found.s2 == pytest.approx(found.sxx + found.syy)
    assert np.isnan(found.fringe_order).all() and len(found.to_frame()) == r.size


def test_orders_in_a_disc_are_frochts_within_their_error(disc):
    points = np.random.default_rng(0).uniform(-25, 25, (6000, 2))
    found, inside = disc.stress_at(points), np.hypot(*points.T) < 25
    outside = np.hypot(*points.T) > 25.1  # a point just outside counts as on the edge
    assert np.isnan(found.sxx[outside]).all() and np.isnan(found.ux[outside]).all()
    known = np.isfinite(found.sxx)
    assert known[inside].mean() > 0.99
    miss = np.abs(found.fringe_order - np.abs(exact_birefringence(*points.T, 800)))
    assert (miss <= found.error / disc.case.fringe_stress)[known].mean() > 0.99


def test_a_dataframe_gives_its_points_by_name(disc):
    found = disc.stress_at(pd.DataFrame({"y": [5], "label": ["A"], "x": [12]}))
    assert found.sxx == disc.stress_at([[12, 5]]).sxx != disc.stress_at([[5, 12]]).sxx
    with pytest.raises(photofem.InputError, match="columns x and y"):
        disc.stress_at(pd.DataFrame({"b": [5], "a": [12]}))


def test_numpys_and_pandass_values_set_keys():
    values = {"geometry.depth": np.array(10), "geometry.fillet_radii": pd.Series([3, 4, 4])}
    case = photofem.template("broach").with_values(values)
    assert [case.value_of(key) for key in values] == [10, (3, 4, 4)]


def test_under_a_point_load_there_is_no_stress_to_give(disc):
    assert np.isnan(disc.stress_at((0, 25)).von_mises) and disc.stress_at((0, 0)).sxx.shape == ()
    assert disc.stress_at([]).sxx.shape == (0,)


@pytest.mark.parametrize("points", [[1, 2, 3], "1,2", [[0, math.nan]], [[1, 2], [3]], None])
def test_what_is_not_points_is_refused(disc, points):
    with pytest.raises(photofem.InputError, match="finite x and y"):
        disc.stress_at(points)


def test_both_bodies_of_a_contact_are_read():
    result = photofem.solve(photofem.template("roller"))
    radius, width = result.case.value_of("geometry.radius"), result["contact1.half_width"].value
    found = result.stress_at([(0, -radius + 0.786 * width), (0, -radius - 0.786 * width)])
    assert found.max_shear == pytest.approx(0.3 * result["contact1.peak_pressure"].value, rel=0.03)


def test_the_pyvista_mesh_is_the_vtu_file(disc, tmp_path):
    disc.save(tmp_path)
    grid, saved = disc.to_pyvista(), pyvista.read(tmp_path / "field.vtu")
    assert set(grid.array_names) == set(saved.array_names) - {"photofem"}
    assert (grid.cells == saved.cells).all() and (grid.points == saved.points).all()
    for name in grid.array_names:
        np.testing.assert_allclose(grid[name], saved[name], rtol=1e-6, atol=1e-30)
    assert grid.area == pytest.approx(math.pi * 25**2, rel=1e-3)


def test_a_case_is_a_table_of_keys_and_an_outline():
    case = photofem.template("holed-plate").with_values({"title": "<b>plate"})
    frame, lines = case.to_frame(), case.to_pyvista()
    assert tuple(frame.loc["material.poisson_ratio"]) == (0.36, "default")
    width, hole = (frame.loc[f"geometry.{key}", "value"] for key in ("width", "hole_diameter"))
    lengths = lines.compute_cell_sizes()["Length"]
    assert lengths == pytest.approx(
        [2 * (width + case.geometry.full_length), math.pi * hole], rel=1e-3
    )
    assert "<img" in (page := case._repr_html_()) and "<b>plate" not in page


def test_fringes_are_an_array_that_lies_where_it_says(disc):
    found = photofem.fringes(disc, size=120, region=(-5, -10, 30, 15), wavelength=2 * 546.1 / 1.5)
    (left, right, bottom, top), (rows, columns) = found.extent, found.order.shape
    x, y = np.meshgrid(
        left + (np.arange(columns) + 0.5) * (right - left) / columns,
        top - (np.arange(rows) + 0.5) * (top - bottom) / rows,
    )
    exact, radius = 0.75 * np.abs(exact_birefringence(x, y, 800)), np.hypot(x, y)
    assert np.isnan(found.order[radius > 25.05]).all()
    assert found.order[radius < 24.99] == pytest.approx(exact[radius < 24.99], abs=0.01)
    image, frame = found.to_pyvista(), found.to_frame().query("x**2 + y**2 < 600")
    cell = image.find_closest_cell((x[20, 30], y[20, 30], 0))
    assert image["fringe_order"][cell] == found.order[20, 30]
    exact = 0.75 * np.abs(exact_birefringence(frame["x"].values, frame["y"].values, 800))
    assert frame["fringe_order"].values == pytest.approx(exact, abs=0.01)


def test_a_comparison_is_points_with_their_differences(disc, root):
    found = photofem.compare_readings(disc, root / "examples/experiment/readings.csv")
    cloud, frame = found.to_pyvista(), found.to_frame()
    assert list(cloud["difference"]) == list(frame["computed"] - frame["reference"])
    assert cloud.points[:2].tolist() == [[0, 0, 0], [5, 0, 0]]
