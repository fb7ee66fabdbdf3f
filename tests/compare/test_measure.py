"""`photofem measure` on synthetic photographs, whose optics share no code with the product."""

import json
from dataclasses import replace

import numpy as np
import pytest
import tomli_w
from photographed_parts import case_tables, solved
from photographs import Shot
from PIL import Image

import photofem
from photofem.api.measure import _loads
from photofem.compare.case_loads import is_proportional, own_load, with_load
from photofem.compare.measurement.places import order_places
from photofem.compare.measurement.series import fit_series
from photofem.optics.photo import locate
from photofem.optics.photo.orders.order_map import PixelState

pytestmark = pytest.mark.xdist_group("measure")
CAMERA = {"gamma": 2.2, "uneven": 0.3, "shadow": 2.5, "noise": 0.01, "blur": 1.2, "turn": 4}


def measured(shot, folder, case=None, **options):
    """Measure one shot. Three points spare the search, which has tests of its own."""
    x1, y1, x2, y2 = shot.part.bounds
    points = [(x1, y1), (x2, y1), (x1, y2)]
    pairs = list(zip(points, shot.to_pixels(points).tolist(), strict=True))
    path = shot.save(folder / "shot.png")
    return photofem.measure(case or solved(shot.shape), path, point=pairs, **options)


def map_misses(shot, orders):
    """Return how far the measured orders, and the model's at its own load, are from the truth."""
    x, y = orders.grid.centres()[orders.measured].T
    truth = abs(shot.birefringence_at(x, y)[0])
    model = abs(replace(shot, variant=None).birefringence_at(x, y)[0])
    return abs(orders.order[orders.measured] - truth), abs(model - truth)


def assert_true_peaks(shot, photo, widest):
    for name, truth in shot.peaks.items():
        peak = photo.peaks[name]
        assert abs(peak.value - truth) < 2 * peak.uncertainty < 2 * widest * truth, name


@pytest.mark.parametrize(
    ("polariscope", "light"),
    [("circular-dark", "white"), ("plane", "green")],
)
def test_a_part_like_the_model_gives_its_load_in_any_polariscope(tmp_path, polariscope, light):
    bench = {"polariscope": polariscope, "light": light, "plane_angle": 35}
    shot = Shot.ideal("holed-plate", factor=0.8, zoom=1, **bench, **CAMERA)
    found = measured(shot, tmp_path)
    photo = found.photos[0]
    assert found.setup["polariscope"] == polariscope
    assert abs(photo.factor.value - 0.8) < 2 * photo.factor.uncertainty < 0.06
    assert (photo.joint.level, photo.joint.pattern) == ("differs", "agrees")
    assert_true_peaks(shot, photo, 0.06)
    assert photo.peaks["hole.fringe_order"].verdict == "differs"
    misses, orders = map_misses(shot, photo.orders)[0], photo.orders
    assert np.mean(misses < 2 * orders.uncertainty[orders.measured]) > 0.9
    assert np.median(misses) < 0.04 and not photo.reading.bands
    assert polariscope != "plane" or PixelState.NO_CONTRAST in orders.shares()


@pytest.mark.parametrize(
    ("shape", "variant", "polariscope"),
    [("bracket", "fillet", "circular-light"), ("notched-beam", "load", "circular-dark")],
)
def test_the_map_and_the_peak_follow_a_part_that_is_not_the_model(
    tmp_path, shape, variant, polariscope
):
    fixed = {"variant": variant, "polariscope": polariscope, "factor": 0.7, "zoom": 1}
    shot = Shot.ideal(shape, size=750, detail=1000, **fixed, **CAMERA | {"blur": 0.8})
    photo = measured(shot, tmp_path).photos[0]
    misses, models = map_misses(shot, photo.orders)
    apart = models > 0.5
    assert apart.sum() > 100 and np.quantile(misses[apart] / models[apart], 0.9) < 0.33
    assert np.mean(misses < 2 * photo.orders.uncertainty[photo.orders.measured]) > 0.9
    assert photo.joint.pattern == "differs"
    assert_true_peaks(shot, photo, 0.1)
    name, truth = max(shot.peaks.items(), key=lambda item: item[1])
    peak = photo.peaks[name]
    assert abs(peak.value - truth) < abs(0.7 * peak.computed - truth) / 2
    assert ("inside the model's" in peak.note) == (variant == "fillet")


def test_a_peak_is_read_on_the_edge_of_a_part_that_is_wider_than_the_model(tmp_path):
    shot = Shot.ideal("hook", variant="fillet", polariscope="circular-light", size=900, **CAMERA)
    photo = measured(shot, tmp_path).photos[0]
    assert_true_peaks(shot, photo, 0.1)
    throat = photo.peaks["throat.fringe_order"]
    assert throat.value == pytest.approx(shot.peaks["throat.fringe_order"], rel=0.04)
    assert "outside the model's" in throat.note


def test_a_sharper_fillet_that_white_light_hides_is_covered_and_does_not_agree(tmp_path):
    shot = Shot.random(314, variant="fillet")
    found = photofem.measure(solved(shot.shape), shot.save(tmp_path / "a.jpg"))
    assert_true_peaks(shot, found.photos[0], 0.15)
    assert found.photos[0].joint.pattern == "inconclusive"
    assert "but the outline does not" in found.conclusions[1]


def test_a_wrong_bore_is_not_taken_for_locked_in_stress(tmp_path):
    shot = Shot.random(1, "ring", variant="fillet")
    photo = photofem.measure(solved("ring"), shot.save(tmp_path / "a.jpg")).photos[0]
    assert photo.joint.pattern == "differs" and not photo.reading.bands
    assert_true_peaks(shot, photo, 0.15)


def test_fringes_that_cannot_be_seen_get_no_order_and_their_peak_no_number(tmp_path):
    shot = Shot.ideal("notched-beam", factor=1.3, zoom=1, **CAMERA | {"blur": 3}, exposure=1.6)
    found = measured(shot, tmp_path)
    orders, peak = found.photos[0].orders, found.photos[0].peaks["notch.fringe_order"]
    assert {PixelState.TOO_DENSE, PixelState.SATURATED} <= set(orders.shares())
    assert np.isnan(orders.order[~orders.measured]).all()
    assert np.quantile(map_misses(shot, orders)[0], 0.99) < 0.25
    assert (peak.value, peak.uncertainty, peak.verdict) == (None, None, "inconclusive")
    assert "not read: its fringes are too dense" in found.conclusions[0]


def test_stress_locked_in_along_the_edge_is_flagged_and_kept_out_of_the_peaks(tmp_path):
    shot = Shot.ideal("ring", factor=0.6, edge_stress=0.7, edge_depth=1.2, size=500, **CAMERA)
    found = measured(shot, tmp_path)
    bands = found.photos[0].reading.bands
    assert np.median([band.order for band in bands]) == pytest.approx(0.7, abs=0.2)
    assert any("locked in along the edge" in line and "tension" in line for line in found.warnings)
    assert_true_peaks(shot, found.photos[0], 0.12)


def test_hot_spots_and_probes_are_places_and_mirror_images_are_read_together():
    tables = case_tables("bracket")
    probes = [{"name": "inside", "at": [8, 8]}, *tables.pop("probes")]
    spots = order_places(photofem.solve(photofem.build_case(tables)))
    fillet = solved("bracket")["root.fringe_order"].value
    assert pytest.approx(fillet, rel=0.01) in [place.computed.value for place in spots]
    assert all(place.name.startswith("hotspot") and place.is_peak for place in spots)
    probed = order_places(photofem.solve(photofem.build_case(tables | {"probes": probes})))
    assert [(place.is_peak, len(place.sites)) for place in probed[:2]] == [(False, 1), (True, 1)]
    sites = order_places(solved("holed-plate"))[0].sites
    assert np.sort(sites, axis=0) == pytest.approx(np.array([[-7, 0], [7, 0]]), abs=0.3)


def test_a_series_shows_its_tare_and_a_wrong_label_and_survives_bad_pictures(
    cli, tmp_path, monkeypatch
):
    # The search misses the part in the first picture, which is then tried where the second has it.
    searches = iter([lambda *_: [], locate.anywhere])
    monkeypatch.setattr(locate, "anywhere", lambda *given: next(searches)(*given))
    monkeypatch.setattr(locate, "by_isoclinics", lambda *_: [])
    tables = case_tables("disc") | {"ranges": {"material.fringe_value": [10, 12]}}
    (tmp_path / "disc.toml").write_text(tomli_w.dumps(tables))
    shots = Shot.ideal("disc", size=260, **CAMERA).series([400, 550, 780, 850], 900, tare=80)
    files = [shot.save(f"{number}.png") for number, shot in enumerate(shots)]
    (tmp_path / "torn.jpg").write_bytes(b"\xff\xd8 not a picture")
    run = cli(
        "measure", "disc.toml", *files, "torn.jpg", "--loads", "0.4,0.55,0.7,0.85,1 kN", "--json"
    )
    series, (first, *_, torn) = run.json["series"], run.json["photos"]
    assert run.code == 0 and not (tmp_path / "out").exists()
    assert run.json["setup"] == {"polariscope": "circular-dark", "light": "monochromatic"}
    assert abs(series["offset"] - 80) < 2 * series["offset_uncertainty"] < 50
    assert [(w["file"], w["shown"]) for w in series["wrong"]] == [
        ("2.png", pytest.approx(780, 0.02))
    ]
    assert "The label of 2.png looks wrong" in " ".join(run.json["conclusions"])
    # The range of the fringe value is ±9%, spread evenly, and does not average out.
    centre = first["quantities"]["center.fringe_order"]
    assert series["factor_uncertainty"] == pytest.approx(0.053, abs=0.01)
    assert first["factor"]["uncertainty"] > 0.05 > 3 * first["factor"]["u_measured"]
    assert centre["computed"] == pytest.approx(8 * 400 / (np.pi * 50 * 11), rel=0.005)
    assert centre["value"] == pytest.approx(
        8 * 480 / (np.pi * 50 * 11), abs=2 * centre["u_measured"]
    )
    assert centre["u_input"] == pytest.approx(0.053 * centre["computed"], rel=0.05)
    assert (torn["factor"], torn["quality"]) == (None, "poor") and "not a picture" in torn[
        "refusal"
    ]
    assert torn["quantities"]["center.fringe_order"]["value"] is None


def test_the_files_hold_the_map_in_millimetres_and_may_be_written_again(tmp_path):
    shot = Shot.ideal("disc", factor=1.1, size=260, **CAMERA)
    found = measured(shot, tmp_path, out=tmp_path / "out")
    stored = np.load(tmp_path / "out" / "shot-orders.npz")
    row, column = (np.argmin(abs(stored[axis] - at)) for axis, at in (("y", 5), ("x", -8)))
    truth = abs(shot.birefringence_at(stored["x"][[column]], stored["y"][[row]])[0][0])
    assert stored["order"][row, column] == pytest.approx(truth, abs=0.04)
    assert stored["computed"][row, column] == pytest.approx(truth / 1.1, abs=0.02)
    assert stored["states"][stored["state"][0, 0]] == "off the part"
    assert json.loads((tmp_path / "out" / "results.json").read_text())["photos"][0]["factor"]
    assert found.conclusions[0][:30] in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert list(found.to_frame().index) == ["factor", "center.fringe_order"]
    for name in found.files:
        photofem.core.files.check_writable(tmp_path / "out" / name)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"loads": [1, 2]}, "--loads: 2 given for 1 photograph"),
        ({"loads": "0"}, "--loads 0"),
        ({"loads": "5 mm"}, "--loads 5 mm"),
        ({"point": [((0, 0), (1, 1))]}, "point: 1 given"),
        ({}, "missing.png: no such file"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(photofem.InputError, match=words):
        photofem.measure(solved("disc"), "missing.png", **options)


@pytest.mark.parametrize(
    ("loads", "read"),
    [
        ("1,2,3 kN", [1000, 2000, 3000]),
        ("1 kN,2 N,3kN", [1000, 2, 3000]),
        ("25,50,62.5", [25, 50, 62.5]),
        ("1,2,1e3", [1, 2, 1000]),
        ("1 kN,2,3 kN", "2 has no unit"),
        (["1 kN", 2, 3], "2 has no unit"),
        ("1,2 kN,3 kN", "1 has no unit"),
    ],
)
def test_a_unit_goes_on_every_load_or_on_the_last_alone(loads, read):
    if isinstance(read, str):
        with pytest.raises(photofem.InputError, match=read):
            _loads(loads, 3, solved("disc").case)
    else:
        assert _loads(loads, 3, solved("disc").case) == read


def test_a_picture_one_pixel_thin_is_refused_and_drawn(tmp_path):
    Image.new("L", (2500, 1)).save(thin := tmp_path / "thin.png")
    assert photofem.measure(solved("disc"), thin).overlay().startswith(b"\x89PNG")
    with pytest.raises(photofem.InputError, match="too little of this set"):
        photofem.measure(solved("disc"), [thin] * 6, steps="six")


def test_a_case_with_no_fringe_value_is_refused(tmp_path):
    tables = case_tables("disc") | {"material": {"name": "steel"}}
    with pytest.raises(photofem.InputError, match=r"material\.fringe_value"):
        photofem.measure(photofem.build_case(tables), Shot.ideal("disc").save(tmp_path / "a.png"))


def test_the_loads_of_an_own_shape_and_their_ranges_scale_together():
    loads = [{"on": "tip", "force": [0, -80]}, {"at": [40, 0], "force": [60, 0]}]
    ranges = {"loads.1.force": [[0, -70], [0, -90]], "model.thickness": [5.9, 6.1]}
    ranges["loads.2.force.1"] = ["0.05 kN", 70]
    case = photofem.build_case(case_tables("bracket") | {"loads": loads, "ranges": ranges})
    doubled = with_load(case, 2)
    assert (own_load(case), own_load(doubled)) == ((100, "N"), (200, "N"))
    assert doubled.ranges == {
        "loads.1.force": ([0, -140], [0, -180]),
        "model.thickness": (5.9, 6.1),
        "loads.2.force.1": (100, 140),
    }


@pytest.mark.parametrize(
    "fixed",
    [
        {"loads": [{"on": "tip", "force": [0, -80]}, {"gravity": [0, -9.81]}]},
        {
            "supports": [
                {"on": "top", "fix": "xy"},
                {"on": "hole", "fix": "y", "displacement": [0, 1]},
            ]
        },
    ],
)
def test_a_weight_or_a_displacement_does_not_grow_with_the_label(fixed):
    plain = solved("bracket")
    case = plain.case.with_values({"material.density": 1200, **fixed})
    assert is_proportional(plain) and not is_proportional(replace(plain, case=case))
    assert with_load(case, 2) == case.with_values({"loads.1.force": [0, -160], "ranges": {}})


def test_a_sound_series_seldom_has_a_wrong_label_and_its_offset_holds():
    random, labels = np.random.default_rng(0), np.array([40, 60, 80, 100, 120.0])
    fits = [
        fit_series("abcde", labels, 1.1 * (labels + 15) + random.normal(size=5), np.ones(5), 0, "N")
        for _ in range(300)
    ]
    assert np.mean([bool(fit.wrong) for fit in fits]) < 0.02
    assert 0.92 < np.mean([abs(fit.offset - 15) < 2 * fit.offset_uncertainty for fit in fits]) < 1
    bent = fit_series("abc", labels[:3], np.array([40, 70, 80.0]), np.ones(3), 0, "N")
    assert not bent.straight and not bent.wrong
    assert fit_series("ab", np.array([50, 50.0]), labels[:2], np.ones(2), 0, "N") is None
