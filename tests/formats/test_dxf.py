"""Reading drawings as CAD programs write them. Every expected area is a closed form."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import photofem
from photofem.formats.dxf.drawing import read_drawing
from photofem.geometry.outline import Outline
from tests.helpers.sheets import PLATE, Sheet

PI = math.pi
DOWN = {"extrusion": (0, 0, -1)}


def rounded_plate(space, shake=lambda: 0.0, order=list):
    """60 × 30 with corners of radius 5, as loose lines and arcs."""
    lines = [((5, 0), (55, 0)), ((60, 25), (60, 5)), ((5, 30), (55, 30)), ((0, 25), (0, 5))]
    arcs = [((5, 5), 180), ((55, 5), 270), ((55, 25), 0), ((5, 25), 90)]
    for first, second in order(lines + arcs):
        start = np.add(first, [shake(), shake()])
        if isinstance(second, tuple):
            space.add_line(start, np.add(second, [shake(), shake()]))
        else:
            space.add_arc(start, 5 + shake(), second + 10 * shake(), second + 90 + 10 * shake())
    return 1800 - (4 - PI) * 25


@given(st.integers(0, 10**6))
def test_order_and_rounding_change_neither_names_nor_smoothness(tmp_path_factory, seed):
    chance, sheet = random.Random(seed), Sheet(tmp_path_factory.mktemp("dxf") / "a.dxf")
    area = rounded_plate(
        sheet.space, lambda: chance.uniform(-2e-3, 2e-3), lambda all: chance.sample(all, 8)
    )
    drawing = sheet.read()
    body = Outline.of(*drawing.bodies[0].loops)
    assert body.area == pytest.approx(area, abs=0.4)
    assert [corner.angle for corner in body.corners] == pytest.approx([PI] * 8, abs=1e-6)
    assert body.edges[0].curve.polyline[0] == pytest.approx((0, 5), abs=0.02)
    assert "within a tolerance of 0.02 mm" in " ".join(drawing.notes)


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_old_new_and_binary_files(tmp_path, version, form):
    sheet = Sheet(tmp_path / "a.dxf", version, 4 * (version != "R12"))
    sheet.space.add_polyline2d([(0, 0, 0), (20, 0, 1), (20, 10, 0), (0, 10, 0)], "xyb", close=True)
    sheet.document.saveas(sheet.path, fmt=form)
    assert read_drawing(sheet.path).bodies[0].area == pytest.approx(200 + 12.5 * PI)


def test_a_file_of_entities_alone_is_in_mm_and_says_so(tmp_path):
    text = "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n10\n0\n20\n0\n40\n2\n0\nENDSEC\n0\nEOF\n"
    (path := tmp_path / "a.dxf").write_text(text)
    drawing = read_drawing(path)
    assert drawing.bodies[0].area == pytest.approx(4 * PI)
    assert "mm is assumed" in drawing.notes[0]


@pytest.mark.parametrize(("code", "mm"), [(1, 25.4), (5, 10), (6, 1000), (13, 1e-3)])
def test_the_drawings_unit_and_its_override(tmp_path, code, mm):
    sheet = Sheet(tmp_path / "a.dxf", units=code).lines(PLATE)
    assert sheet.case().problem.outline.area == pytest.approx(1800 * mm**2)
    assert sheet.case(units="мм").problem.outline.area == pytest.approx(1800)


@pytest.mark.parametrize(
    ("page", "saved"),
    [("cp1251", "cp1251"), ("cp1252", "cp1251"), ("cp1251", "utf-8-sig"), ("cp1252", "utf-16")],
)
def test_layer_names_in_any_code_page(tmp_path, page, saved):
    sheet = Sheet(tmp_path / "a.dxf", "R2000").lines(PLATE, layer="NAME")
    sheet.document.encoding = page
    sheet.read()
    text = sheet.path.read_text(page).replace("\nNAME\n", "\nКонтур\n")
    sheet.path.write_text(text.replace("\n", " \n"), saved, newline="\r\n")
    assert "Контур" in read_drawing(sheet.path, layers=["контур"]).bodies[0].names


def test_mirrored_entities_land_where_they_are_seen(sheet):
    sheet.lines([(20, 10), (0, 10), (0, 0), (20, 0)], close=False)
    sheet.space.add_arc((-20, 5), 5, 90, 270, dxfattribs=DOWN)
    sheet.space.add_circle((-20, 5), 1, DOWN)
    half_disc = [(-2, 4, 0), (-6, 4, -1)]
    sheet.space.add_lwpolyline(half_disc, "xyb", close=True, dxfattribs=DOWN)
    sheet.space.add_ellipse((10, 4), (2, 0), 0.5, 0, PI, DOWN)
    sheet.space.add_line((8, 4), (12, 4))
    assert sheet.bodies() == [(200 + 12.5 * PI - PI - 2 * PI - PI, 3)]
    body = sheet.read().bodies[0]
    assert [body.snap(point)[1] > 0 for point in [(4, 5), (10, 3.5), (20, 5)]] == [True] * 3


def test_nested_scaled_mirrored_and_arrayed_blocks(sheet):
    inner = sheet.document.blocks.new("inner", base_point=(7, 7))
    inner.add_circle((7, 7), 1)
    outer = sheet.document.blocks.new("outer")
    outer.add_blockref("inner", (1, 0), {"rotation": 30, "xscale": 1.5})
    stretch = {"xscale": -2, "yscale": 1.25, "rotation": 0, "layer": "HOLES"}
    sheet.lines(PLATE).space.add_blockref("outer", (12, 8), stretch).grid((2, 3), (12, 15))
    assert sheet.bodies() == [(1800 - 6 * PI * 1.5 * 2.5, 6)]
    holes = sheet.read().bodies[0].named("HOLES")
    assert holes[-1].curve.polyline[:-1].mean(axis=0) == pytest.approx((40, 20), abs=0.05)


def test_a_block_that_holds_itself_or_a_huge_array_is_refused(sheet):
    block = sheet.document.blocks.new("a")
    block.add_circle((0, 0), 1)
    insert = sheet.space.add_blockref("a", (0, 0)).grid((30_000, 30_000), (3, 3))
    with pytest.raises(photofem.InputError, match="limit of 50,000"):
        sheet.read()
    insert.grid((1, 1), (0, 0))
    block.add_blockref("a", (3, 0))
    sheet.document.saveas(sheet.path, fmt="bin")
    with pytest.raises(photofem.InputError, match="holds itself"):
        read_drawing(sheet.path)


def test_a_rational_spline_is_an_exact_circle(sheet):
    square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    sheet.space.add_rational_spline(square, [1, 0.5**0.5] * 4 + [1], 2, knots)
    assert sheet.bodies() == [(PI, 0)]


def test_a_spline_is_cut_at_its_corners(sheet):
    controls = [(0, 0), (5, 10), (10, 0), (10, -2), (10, -4), (5, -4), (0, -4), (0, -2), (0, 0)]
    sheet.space.add_open_spline(controls, 2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4])
    assert sheet.bodies() == [(40 + 2 / 3 * 10 * 5, 0)]
    assert len(sheet.read().bodies[0].edges) == 4


@pytest.mark.parametrize("wrapped", [True, False])
def test_a_periodic_spline_however_it_is_listed(sheet, wrapped):
    spline, square = sheet.space.add_spline(), [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0)]
    spline.dxf.degree = 2
    if wrapped:
        spline.set_closed(square, 2)
    else:
        spline.control_points, spline.closed = square, True
    assert sheet.bodies() == [(2 + 4 * 2 / 3 * 0.5, 0)]


def test_splines_through_fit_points(sheet):
    ring = [(10 * math.cos(a), 10 * math.sin(a)) for a in np.arange(24) * PI / 12]
    sheet.space.add_spline(ring).closed = True
    arch = sheet.space.add_spline([(x / 2, y / 2) for x, y in ring[:13]])
    arch.dxf.start_tangent, arch.dxf.end_tangent = (0, 1), (0, -1)
    sheet.space.add_line((-5, 0), (5, 0))
    (body,) = sheet.read().bodies
    assert body.area == pytest.approx(87.5 * PI, rel=1e-4)
    assert body.corners[0].angle == pytest.approx(PI)


def test_duplicates_and_overlaps_count_once_and_lend_their_layers(sheet):
    sheet.lines(PLATE).lines(PLATE[::-1]).space.add_lwpolyline(PLATE, close=True)
    sheet.space.add_line((10, 30), (25, 30), {"layer": "LOAD"})
    sheet.space.add_line((3, 3), (3, 3))
    sheet.space.add_circle((30, 15), 5)
    sheet.space.add_circle((30, 15, 7), 5)
    sheet.space.add_arc((30, 15), 5, -45, 45, dxfattribs={"layer": "PIN"})
    assert sheet.bodies() == [(1800 - 25 * PI, 1)]
    body = sheet.read().bodies[0]
    lengths = [sum(edge.curve.length for edge in body.named(name)) for name in ("LOAD", "PIN")]
    assert lengths == pytest.approx([15, 2.5 * PI])


def test_annotation_is_ignored_and_listed(sheet):
    sheet.document.linetypes.add("Штрих", [3, 2, -1])
    sheet.document.layers.add("thin", linetype="Штрих")
    sheet.document.layers.add("old").off()
    space = sheet.lines(PLATE).space
    space.add_circle((30, 15), 5)
    for attributes in ({"layer": "thin"}, {"layer": "old"}, {"layer": "Center Lines"}):
        space.add_circle((30, 15), 20, attributes)
    space.add_circle((30, 15), 9, {"linetype": "Штрих"})
    space.add_line((-5, 15), (65, 15))
    space.add_line((30, -5), (30, 35))
    space.add_line((0, 0), (60, 30))
    for x in range(3, 20):
        space.add_line((x, 0), (x + 3, 3))
    space.add_linear_dim((0, -9), (0, 0), (60, 0)).render()
    space.add_mtext("Plate")
    space.add_hatch().paths.add_polyline_path(PLATE)
    assert sheet.bodies() == [(1800 - 25 * PI, 1)]
    notes = " ".join(sheet.read().notes)
    assert all(word in notes for word in ("DIMENSION", "MTEXT", "2 × dashed", "'old'", "divide"))
    assert sheet.bodies(layers=["thin"]) == [(400 * PI, 0)]


@pytest.mark.parametrize("clue", ["title block", "sheet size", "enlarged sheet", "layer"])
def test_a_frame_is_not_the_part(sheet, clue):
    right, top = {"sheet size": (247, 160), "enlarged sheet": (2050, 1435)}.get(clue, (200, 120))
    frame = [(-50, -50), (right, -50), (right, top), (-50, top)]
    sheet.lines(frame, layer="FRAME" if clue == "layer" else "0").lines(PLATE)
    sheet.space.add_circle((30, 15), 5)
    if clue == "title block":
        sheet.lines([(120, -50), (120, -20), (200, -20)], close=False)
        sheet.space.add_text("Plate", dxfattribs={"insert": (130, -40)})
        sheet.space.add_circle((180, -35), 4)
    assert sheet.bodies() == [(1800 - 25 * PI, 1)]
    whole = sheet.case(body=[-40, 0]).problem.outline
    assert whole.area == pytest.approx((right + 50) * (top + 50) - 1800)


def test_a_labelled_plate_is_not_a_frame(sheet):
    sheet.lines(PLATE, layer="FRAME").space.add_circle((30, 15), 5, {"layer": "FRAME"})
    sheet.space.add_text("Side plate", dxfattribs={"insert": (2, 2)})
    sheet.lines([(30, 0), (30, 30)], close=False).lines([(0, 15), (60, 15)], close=False)
    assert sheet.bodies() == [(1800 - 25 * PI, 1)]


def test_the_user_picks_one_of_several_bodies(sheet):
    sheet.lines(PLATE).lines([(60, 30), (70, 30), (70, 40)])
    for radius in (10, 5):
        sheet.space.add_circle((30, 15), radius)
    assert sheet.bodies() == [(1800 - 100 * PI, 1), (25 * PI, 0), (50, 0)]
    with pytest.raises(photofem.InputError, match=r"geometry\.body: there are several.* 3 \(50 mm"):
        sheet.case()
    assert sheet.case(body=3).problem.outline.area == pytest.approx(50)
    assert sheet.case(body=[30, 22]).problem.outline.area == pytest.approx(75 * PI)
    for body, cause in (
        (4, "out of range"),
        ([99, 99], "in no body"),
        ("big", "number, or a point"),
    ):
        with pytest.raises(photofem.InputError, match=cause):
            sheet.case(body=body)


@pytest.mark.parametrize(
    ("strokes", "place"),
    [
        ([[*PLATE, (0, 0.5)]], "(0, 0.5)"),
        ([PLATE[::-1]], "(0, 30)"),
        ([[*PLATE, (0, 0)], [(9, 9), (19, 9), (19, 19), (9, 19), (9, 10)]], "(9, 10)"),
        ([[*PLATE, (0, 0)], [(80, 0), (90, 0), (90, 9), (80, 0.25)]], "(80, 0.25)"),
        ([[(1, 0), (60, 0)], [(60, 1), (60, 30)], [(59, 30), (0, 30)], [(0, 29), (0, 0)]], "1 mm"),
        (
            [[*PLATE, (0, 0)], [(60, 0), (90, 0), (90, 14)], [(90, 16), (90, 30), (60, 30)]],
            "(90, 14)",
        ),
    ],
)
def test_an_open_contour_is_an_error_that_gives_the_gap(sheet, strokes, place):
    sheet.space.add_circle((40, 15), 5)
    for points in strokes:
        sheet.lines(points, close=False)
    with pytest.raises(photofem.InputError, match="a contour is open") as refusal:
        sheet.case()
    assert place in str(refusal.value)


def test_a_wider_gap_can_be_closed_or_a_mark_ignored(sheet):
    sheet.lines([*PLATE, (0, 0.5)], close=False)
    assert sheet.case(gap="0.5 mm").problem.outline.area == pytest.approx(1800)
    sheet.lines([(9, 9), (12, 12), (9, 15)], close=False)
    assert sheet.case(gap=0.5, ignore_open=True).problem.outline.area == pytest.approx(1800)


def test_a_detail_smaller_than_the_gap_tolerance_is_kept(sheet):
    sheet.lines([(0, 0), (30, 0), (30, 9), (30.005, 9), (30.005, 0), *PLATE[1:]])
    assert sheet.bodies() == [(1800 - 0.045, 0)]


def test_a_curve_exported_as_lines_is_pointed_out(sheet):
    assert not sheet.lines(PLATE).read().notes
    sheet.lines([(30 + math.cos(a), 15 + math.sin(a)) for a in np.arange(36) * PI / 18])
    assert "36 short lines are taken for smooth curves" in sheet.case().warnings()[0]


def test_crossing_contours_are_an_error_that_gives_the_place(sheet):
    sheet.lines([(0, 0), (60, 30), (60, 0), (0, 30)])
    with pytest.raises(photofem.InputError, match=r"crosses itself near \(30, 15\)"):
        sheet.case()
    sheet.space.delete_all_entities()
    sheet.lines(PLATE).space.add_circle((60, 15), 5)
    with pytest.raises(photofem.InputError, match=r"cross near \(60, (19.99|10|20)"):
        sheet.case()


def test_a_drawing_solves_as_the_same_shape_typed_in(cli, tmp_path):
    peaks = []
    for kind in ("dxf", "outline"):
        (tmp_path / "case.toml").write_text(cli("new", kind).out, "utf-8")
        peaks.append(photofem.load_case("case.toml").solve()["root.peak_stress"])
    assert abs(peaks[0].value - peaks[1].value) <= peaks[0].error + peaks[1].error


def test_damaged_and_foreign_files_are_refused(sheet):
    sheet.lines(PLATE).read()
    whole = sheet.path.read_bytes().replace(b"\r\n", b"\n")
    cut = whole[: whole.rindex(b"AcDbLine")]
    for content, cause in (
        (b"", "not a readable DXF"),
        (cut, "not a readable DXF"),
        (b"AC1032\0\0", "DWG"),
        (bytes(range(256)), "not a readable DXF"),
        (whole.replace(b"\n60.0\n", b"\nnan\n"), "not a finite number"),
    ):
        sheet.path.write_bytes(content)
        with pytest.raises(photofem.InputError, match=cause):
            read_drawing(sheet.path)
    with pytest.raises(photofem.InputError, match="Did you mean 'PART'"):
        sheet.lines(PLATE, layer="PART").case(layers="PRAT")
