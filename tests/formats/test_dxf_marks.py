"""Lines that are drawn on a part without bounding it. Every expected area is a closed form."""

import json
import math
import re

import pytest

import photofem
from tests.helpers.sheets import PLATE

PI = math.pi
HOLED = [(1800 - 25 * PI, 1)]
NOTCHED = [(0, 0), (60, 0), (60, 30), (40, 30), (40, 20), (20, 20), (20, 30), (0, 30)]
BOTH_LAYERS = pytest.mark.parametrize("layer", ["0", "TANGENT"])


def offered(message):
    """The points that a message offers for `ignore`."""
    return [json.loads(point) for point in re.findall(r"\[[-\d.e]+, [-\d.e]+\]", message)]


def bent_plate(sheet):
    """The plate, with joints where the lines x = 27 and x = 33 meet it."""
    return sheet.lines([(0, 0), (27, 0), (33, 0), (60, 0), (60, 30), (33, 30), (27, 30), (0, 30)])


def split_circle(sheet, y):
    """A circle of radius 5, with joints at (30 ± 3, y ± 4)."""
    a = math.degrees(math.atan2(4, 3))
    for start, end in [(-a, a), (a, 180 - a), (180 - a, 180 + a), (180 + a, -a)]:
        sheet.space.add_arc((30, y), 5, start, end)


def verticals(sheet, spans, layer="0", at=(27, 33)):
    for x in at:
        for low, high in spans:
            sheet.space.add_line((x, low), (x, high), {"layer": layer})


@BOTH_LAYERS
@pytest.mark.parametrize("at", [(27,), (27, 33)])
@pytest.mark.parametrize("across", [[], [(11, 19)]])
def test_bend_lines_that_end_on_a_hole_do_not_fill_it(sheet, layer, at, across):
    split_circle(bent_plate(sheet), 15)
    verticals(sheet, [(0, 11), (19, 30), *across], layer, at)
    assert sheet.bodies() == HOLED
    assert "marks, and cut nothing" in " ".join(sheet.read().notes)


@BOTH_LAYERS
@pytest.mark.parametrize("joints_on_the_outline", [True, False])
def test_bend_lines_do_not_join_holes(sheet, layer, joints_on_the_outline):
    split_circle(bent_plate(sheet) if joints_on_the_outline else sheet.lines(PLATE), 7)
    slot = [(25, 20), (27, 20), (33, 20), (35, 20), (35, 24), (33, 24), (27, 24), (25, 24)]
    verticals(sheet.lines(slot), [(0, 3), (11, 20), (24, 30)], layer)
    assert sheet.bodies() == [(1800 - 25 * PI - 40, 2)]


@BOTH_LAYERS
def test_bend_lines_across_a_notch_add_nothing(sheet, layer):
    walls = [(0, 20), (27, 20), (33, 20), (40, 20), (40, 10), (33, 10), (27, 10), (0, 10)]
    sheet.lines([(0, 0), (27, 0), (33, 0), (60, 0), (60, 30), (33, 30), (27, 30), (0, 30), *walls])
    verticals(sheet, [(0, 10), (10, 20), (20, 30)], layer)
    assert sheet.bodies() == [(1400, 0)]
    assert "span a notch" in " ".join(sheet.read().notes)


def test_a_bend_line_at_the_root_of_a_tab_in_a_hole_keeps_the_tab(sheet):
    hole = [(10, 5), (20, 5), (20, 9), (20, 20), (30, 20), (30, 9), (30, 5), (40, 5), (40, 25)]
    sheet.lines(PLATE).lines([*hole, (10, 25)]).space.add_line((20, 9), (30, 9))
    assert sheet.bodies() == [(1800 - 600 + 150, 1)]


@pytest.mark.parametrize("clue", ["layer", "colour", "polyline"])
def test_a_line_over_the_mouth_of_a_notch_is_told_by_its_pen(sheet, clue):
    if clue == "polyline":
        sheet.space.add_lwpolyline(NOTCHED, close=True)
    else:
        sheet.lines(NOTCHED)
    pen = {"layer": {"layer": "FOLD"}, "colour": {"color": 3}}.get(clue, {})
    sheet.space.add_line((20, 30), (40, 30), pen)
    assert sheet.bodies() == [(1600, 0)]


def test_a_pocket_on_another_layer_is_no_notch(sheet):
    sheet.lines([*NOTCHED[:4], *NOTCHED[6:]]).lines(NOTCHED[3:7], close=False, layer="POCKET")
    assert sheet.bodies() == [(1800, 0)]


def test_with_no_clue_a_fork_is_refused_and_either_branch_can_be_chosen(sheet, cli):
    sheet.lines(NOTCHED).space.add_line((20, 30), (40, 30))
    with pytest.raises(photofem.InputError, match="the contour forks") as refusal:
        sheet.case()
    areas = [sheet.case(ignore=[p]).problem.outline.area for p in offered(str(refusal.value))]
    assert areas == pytest.approx([1600, 1800])
    assert cli("inspect", sheet.path, "--ignore", "30,30", "--json").json["bodies"][0][
        "area"
    ] == pytest.approx(1600)
    for point in ([30, 10], [40, 30]):
        with pytest.raises(photofem.InputError, match="not clearly on one curve"):
            sheet.case(ignore=point)


def test_an_exploded_dimension_on_the_corners_adds_no_material(sheet):
    sheet.lines(PLATE).lines([(0, 0), (0, -9), (60, -9), (60, 0)], close=False, layer="7")
    with pytest.raises(photofem.InputError, match=r"forks.*layers"):
        sheet.case()
    assert sheet.case(layers="0").problem.outline.area == pytest.approx(1800)


def test_crossing_lines_make_no_hole(sheet):
    xs, ys = (0, 20, 40, 60), (0, 10, 20, 30)
    for x in xs:
        sheet.lines([(x, y) for y in ys], close=False)
    for y in ys:
        sheet.lines([(x, y) for x in xs], close=False)
    assert sheet.bodies() == [(1800, 0)]


def test_marks_that_cross_beside_a_hole_do_not_enlarge_it(sheet):
    sheet.lines([(0, 0), (60, 0), (60, 25), (60, 30), (33, 30), (27, 30), (0, 30), (0, 25)])
    split_circle(sheet, 15)
    verticals(sheet, [(19, 25), (25, 30)])
    sheet.lines([(0, 25), (27, 25), (33, 25), (60, 25)], close=False)
    assert sheet.bodies() == HOLED


def test_marks_may_cross_each_other_or_a_hole_without_a_joint(sheet):
    sheet.lines(PLATE).lines([(25, 12), (35, 12), (35, 22), (25, 22)])
    for corner in PLATE[:2]:
        sheet.space.add_line(corner, (35, 22))
    sheet.space.add_line((0, 0), (60, 30))
    sheet.space.add_line((0, 30), (60, 0))
    assert sheet.bodies() == [(1700, 1)]


def test_contours_that_cross_at_a_joint_are_refused(sheet):
    sheet.lines([(0, 0), (30, 0), *PLATE[1:]]).lines([(30, 0), (35, 9), (45, 9), (40, -9)])
    with pytest.raises(photofem.InputError, match="cross"):
        sheet.case()
    sheet.space.delete_all_entities()
    for way in ([(30, 30)], [(20, 5), (40, -20)], [(20, -20), (40, 5)]):
        sheet.lines([(0, 0), *way, (60, 0)], close=False)
    with pytest.raises(photofem.InputError, match="crosses one that it is joined to"):
        sheet.case()


def test_a_cell_that_could_be_a_hole_is_refused(sheet):
    bent_plate(sheet).lines([(27, 10), (33, 10), (33, 20), (27, 20)])
    verticals(sheet, [(0, 10), (20, 30)])
    with pytest.raises(photofem.InputError, match="could be a hole") as refusal:
        sheet.case()
    assert sheet.case(ignore=offered(str(refusal.value))).problem.outline.area == pytest.approx(
        1800
    )
    links = [(x, y) for x in (27, 33) for y in (5, 25)]
    assert sheet.case(ignore=links).problem.outline.area == pytest.approx(1740)


def test_the_shoulders_of_a_shaft_and_the_folds_of_a_box_divide_nothing(sheet):
    half = [(0, 0), (10, 0), (10, 5), (30, 5), (30, 0), (40, 0)]
    sheet.lines(half + [(x, 20 - y) for x, y in half[::-1]])
    verticals(sheet, [(5, 15)], at=(10, 30))
    assert sheet.bodies() == [(600, 0)]
    sheet.space.delete_all_entities()
    flap = [5 - 5j, 9 - 5j, 9 + 5j]
    sheet.lines([((z := p * 1j**k).real, z.imag) for k in range(4) for p in flap])
    sheet.lines([(5, -5), (5, 5), (-5, 5), (-5, -5)])
    assert sheet.bodies() == [(260, 0)]


def test_two_bodies_that_share_a_side_are_one(sheet):
    sheet.space.add_lwpolyline(PLATE, close=True)
    sheet.space.add_lwpolyline([(60, 0), (70, 0), (70, 30), (60, 30)], close=True)
    assert sheet.bodies() == [(2100, 0)]


@pytest.mark.parametrize("rims", [[5.5], [9.5], [8, 8.5]])
def test_the_hole_of_a_countersink_is_its_inner_circle(sheet, rims):
    for radius in (5, *rims):
        sheet.lines(PLATE).space.add_circle((30, 15), radius)
    assert sheet.bodies() == HOLED
    (note,) = sheet.read().notes
    assert f"diameter {2 * rims[-1]:g} and 10 mm at (30, 15)" in note
    assert sheet.bodies(ignore=offered(note)) == [(1800 - rims[0] ** 2 * PI, 1)]


def test_a_far_wider_circle_is_the_hole_and_the_note_says_so(sheet):
    for radius in (5, 12):
        sheet.lines(PLATE).space.add_circle((30, 15), radius)
    assert sheet.bodies() == [(1800 - 144 * PI, 1), (25 * PI, 0)]
    assert sheet.bodies(ignore=offered(sheet.read().notes[0])) == HOLED
    with pytest.raises(photofem.InputError, match=r"several.*For a countersink, give ignore"):
        sheet.case()


def test_a_washer_is_no_countersink(sheet):
    for radius in (5, 7):
        sheet.space.add_circle((0, 0), radius)
    assert sheet.bodies() == [(24 * PI, 1)]


def test_threads_and_centre_marks_are_no_open_contours(sheet):
    sheet.lines(PLATE).space.add_circle((30, 15), 5)
    sheet.space.add_arc((30, 15), 6, 100, 10)
    for x, y in [(1, 0), (0, 1), (-1, 0), (0, -1)]:
        sheet.space.add_line((30, 15), (30 + 2 * x, 15 + 2 * y))
        sheet.space.add_line((30 + 2.3 * x, 15 + 2.3 * y), (30 + 8 * x, 15 + 8 * y))
    assert sheet.bodies() == HOLED
    assert "threads: 1" in " ".join(sheet.read().notes)
    sheet.space.add_arc((12, 15), 6, 100, 10)
    with pytest.raises(photofem.InputError, match="a contour is open"):
        sheet.case()
    assert sheet.bodies(ignore=[(6, 15)]) == HOLED


@pytest.mark.parametrize("folds", [[(52, 0, 52, 30)], [(52, 0, 52, 30), (0, 4, 60, 4)]])
def test_a_plate_with_a_note_beyond_a_bend_line_is_no_frame(sheet, folds):
    sheet.lines(PLATE).space.add_circle((30, 15), 5)
    for fold in folds:
        sheet.space.add_line(fold[:2], fold[2:], {"layer": "BEND"})
    sheet.space.add_text("UP 90 R1", dxfattribs={"insert": (55, 2)})
    assert sheet.bodies() == HOLED


def test_a_drilled_plate_the_size_of_a_sheet_is_no_frame(sheet):
    sheet.lines([(0, 0), (297, 0), (297, 210), (0, 210)]).space.add_circle((30, 15), 5)
    sheet.space.add_text("Base", dxfattribs={"insert": (100, 100)})
    assert sheet.bodies() == [(297 * 210 - 25 * PI, 1)]


def test_an_engraving_is_no_hole(sheet):
    sheet.lines(PLATE).space.add_circle((30, 15), 5, {"layer": "Engrave"})
    assert sheet.bodies() == [(1800, 0)]


def test_a_line_along_a_whole_side_does_not_close_its_notch(sheet):
    sheet.lines(NOTCHED).space.add_line((0, 30), (60, 30), {"layer": "FOLD"})
    assert sheet.bodies() == [(1600, 0)]


def test_a_box_that_text_fills_is_refused_until_one_of_them_is_left_out(sheet):
    sheet.lines(PLATE).lines([(10, 10), (40, 10), (40, 16), (10, 16)])
    text = sheet.space.add_text("A", height=3, dxfattribs={"insert": (11, 11), "layer": "7"})
    assert sheet.bodies() == [(1620, 1)]
    text.dxf.text = "THIS SIDE UP"
    with pytest.raises(photofem.InputError, match="could be a note or a hole") as refusal:
        sheet.case()
    areas = [sheet.case(ignore=[p]).problem.outline.area for p in offered(str(refusal.value))]
    assert areas == pytest.approx([1800, 1620])
    assert sheet.bodies(layers=["0"]) == [(1620, 1)]


def test_a_balloon_is_cut_with_a_warning_that_says_how_to_leave_it_out(sheet):
    sheet.lines(PLATE).space.add_circle((30, 15), 5)
    sheet.space.add_text("1", height=4, dxfattribs={"insert": (29, 13)})
    assert sheet.bodies() == HOLED
    ignored, note = sheet.read().notes
    assert ignored == "ignored: 1 × TEXT."
    assert sheet.bodies(ignore=offered(note)) == [(1800, 0)]


def test_the_warning_of_an_ignored_shape_says_what_the_part_may_lack(sheet):
    sheet.lines(PLATE).space.add_hatch().paths.add_edge_path().add_arc((30, 15), 5)
    assert "HATCH. A hole or an edge that only these show is not in" in sheet.read().notes[0]
