"""Where in a file the part is, at what scale, and what of its blocks shows."""

import math

import numpy as np
import pytest
from ezdxf.math import Matrix44, Vec3, fit_points_to_cad_cv
from ezdxf.xclip import XClip
from scipy.interpolate import CubicSpline

import photofem
from photofem.formats.dxf.drawing import read_drawing
from tests.helpers.sheets import PLATE, Sheet

PI = math.pi
HOLED = [(1800 - 25 * PI, 1)]


def holed(sheet):
    sheet.lines(PLATE).space.add_circle((20, 10), 5)
    return sheet


def dimension(sheet, factor=1, ends=PLATE[:2], text="<>"):
    override = {"dimlfac": factor}
    sheet.space.add_aligned_dim(*ends, -5, text=text, override=override).render()


@pytest.mark.parametrize(
    ("units", "factor", "mm"),
    [
        (4, 0.5, 0.5),
        (4, 0.1, 0.1),
        (4, -2, 1),
        (4, 1 / 25.4, 1),  # read in inches
        (1, 25.4, 25.4),  # read in mm
        (1, 50.8, 50.8),
        (6, 100, 1000),  # read in cm
        (0, 25.4, 25.4),
    ],
)
def test_dimensions_state_the_scale_and_the_key_overrules_them(tmp_path, units, factor, mm):
    sheet = Sheet(tmp_path / "a.dxf", units=units).lines(PLATE)
    dimension(sheet, factor)
    assert sheet.bodies() == [(1800 * mm**2, 0)]
    assert sheet.case(units="mm", scale="1:3").problem.outline.area == pytest.approx(1800 * 9)


@pytest.mark.parametrize(("text", "suffix"), [("<> cm", ""), ("<>", " cm"), ("<>", "<>cm")])
def test_a_dimension_that_names_its_unit_states_no_scale(sheet, text, suffix):
    override = {"dimlfac": 0.1, "dimpost": suffix}
    sheet.lines(PLATE).space.add_aligned_dim(*PLATE[:2], -5, text=text, override=override).commit()
    assert sheet.bodies() == [(1800, 0)]


@pytest.mark.parametrize("text", ["2x45°", "30 holes", "M30", "30-40", "30 1/2", "2x30"])
def test_other_typed_text_is_no_length(sheet, text):
    dimension(sheet.lines(PLATE), text=text)
    assert "reads" not in sheet.read().notes[0]


@pytest.mark.parametrize(
    "text", ["30", "30%%p0,1", "%%c30 h12", r"\A1;30{\H0.7x;\S+0.2^ -0.1;}", "2x Ø30 mm"]
)
def test_typed_dimensions_state_a_scale_only_if_they_agree(sheet, text):
    dimension(sheet.lines(PLATE), text=text)
    assert sheet.bodies() == [(1800, 0)]
    assert "reads 30 mm, where the part is taken to have 60 mm" in sheet.read().notes[0]
    dimension(sheet, ends=PLATE[1:3], text="15")
    assert sheet.bodies() == [(450, 0)]
    assert "drawn at 2:1" in sheet.read().notes[0]


def test_the_numbers_that_are_drawn_count_where_the_factor_was_not_saved(sheet):
    dimension(sheet.lines(PLATE), 0.5)
    dimension(sheet, 0.5, PLATE[1:3])
    for entity in sheet.space.query("DIMENSION"):
        entity.discard_xdata("ACAD")
    assert sheet.bodies() == [(450, 0)]


@pytest.mark.parametrize(("length", "block_scale"), [(60, 1), (12.8, 1), (60, 2)])
def test_the_factor_of_ezdxfs_own_style_states_no_scale(sheet, length, block_scale):
    sheet.document.dimstyles.new("EZDXF", {"dimlfac": 100})
    sheet.space.add_blockref("part", (0, 0)).set_scale(block_scale)
    sheet.space = sheet.document.blocks.new("part")
    sheet.lines([(0, 0), (length, 0), (length, 10), (0, 10)])
    sheet.space.add_linear_dim((0, -5), (0, 0), (length, 0), dimstyle="EZDXF").render()
    assert sheet.bodies() == [(10 * length * block_scale**2, 0)]


def test_ordinate_dimensions_state_the_scale_too(sheet):
    sheet.lines(PLATE).space.add_ordinate_x_dim((60, 30), (0, 5), override={"dimlfac": 2}).render()
    assert sheet.bodies() == [(7200, 0)]


def test_a_view_at_another_scale_is_refused_until_the_scale_is_set(sheet):
    dimension(sheet.lines(PLATE))
    dimension(sheet.lines(detail := [(80, 0), (100, 0), (100, 20)]), 0.2, detail[:2])
    assert sheet.case(body=1).problem.outline.area == pytest.approx(1800)
    with pytest.raises(photofem.InputError, match='scale = "5:1"'):
        sheet.case(body=2)
    assert sheet.case(body=2, scale="5:1").problem.outline.area == pytest.approx(8)


def test_points_that_fit_only_the_sheet_are_scaled_with_it(sheet):
    turns = np.linspace(0, 2 * PI, 48, endpoint=False)
    sheet.lines([(20 + 6 * math.cos(a), 15 + 4 * math.sin(a)) for a in turns])
    dimension(sheet.lines(PLATE), 0.5)
    sheet.read()

    def case(k, at=None, **geometry):
        return photofem.build_case(
            {
                "geometry": {"kind": "dxf", "file": sheet.path, "body": [9 * k, k], **geometry},
                "supports": [{"on": {"near": [0, 8 * k]}, "fix": "xy", "displacement": [0.01, 0]}],
                "loads": [{"on": {"near": [60 * k, 14 * k]}, "force": [100, 0]}],
                "probes": [{"name": "p", "at": at or [20 * k, 8 * k]}],
            }
        )

    on_sheet, on_part = case(1).solve(), case(0.5).solve()
    assert dict(on_sheet) == dict(on_part)
    (note,) = set(on_sheet.warnings) - set(on_part.warnings)
    assert "multiplied by 0.5" in note
    assert on_sheet.case.value_of("probes.1.at") == (20, 8)
    with pytest.raises(photofem.InputError, match=r"nearest edge.*drawn at 2:1"):
        case(1, at=[20, 15])
    with pytest.raises(photofem.InputError, match="nearest edge"):
        case(1, scale=0.5)


@pytest.mark.parametrize(("near", "x"), [([60, 12], 120), ([120, 24], 120), ([50, 12], 60)])
def test_a_point_on_an_edge_of_the_sheet_does_not_load_another_edge_of_the_part(sheet, near, x):
    dimension(sheet.lines(PLATE), 2)
    tables = sheet.case().to_data()
    tables["supports"] = [{"on": {"near": [0, 25]}, "fix": "xy"}]
    tables["loads"] = [{"on": {"near": near}, "pressure": 1}]
    problem = photofem.build_case(tables).problem
    (edge,) = (e for e in problem.outline.edges if e.names[0] in problem.edge_loads[0].on)
    assert edge.curve.polyline.mean(axis=0)[0] == pytest.approx(x)


def test_a_scale_that_no_dimension_confirms_is_only_pointed_out(sheet):
    sheet.lines(PLATE).document.header["$DIMLFAC"] = 0.5
    assert "DIMLFAC is set for 2:1" in sheet.read().notes[0]
    sheet.space.add_text("SCALE 1:5")
    assert "'SCALE 1:5'" in sheet.read().notes[0]
    assert sheet.bodies() == [(1800, 0)]


@pytest.mark.parametrize(("code", "mm"), [(15, 1e4), (16, 1e5), (21, 304.8006), (22, 25.40005)])
def test_rare_units(tmp_path, code, mm):
    sheet = Sheet(tmp_path / "a.dxf", units=code).lines(PLATE)
    assert sheet.bodies() == [(1800 * mm**2, 0)]


def test_paper_is_read_only_if_the_model_space_has_no_shape(sheet):
    sheet.space = sheet.document.layouts.new("Sheet 2")
    assert holed(sheet).bodies() == HOLED
    assert "layout 'Sheet 2'" in sheet.read().notes[0]
    sheet.document.modelspace().add_3dface(PLATE)
    with pytest.raises(photofem.InputError, match=r"no curves.*3DFACE"):
        sheet.read()


@pytest.mark.parametrize(
    ("x", "y"), [((1, 0, 0), (0, 0, 1)), ((0, 1, 0), (0, 0, 1)), ((1, 0, 0), (0, 0.6, 0.8))]
)
@pytest.mark.parametrize("thickness", [0, 3])
def test_a_part_in_another_plane_keeps_its_coordinates(sheet, x, y, thickness):
    normal = np.cross(x, y)
    for entity in list(holed(sheet).space):
        entity.transform(Matrix44.ucs(*map(Vec3, (x, y, normal))))
        sheet.space.add_entity(entity.copy().translate(*normal * thickness))
    assert sheet.bodies() == HOLED
    assert sheet.read().bodies[0].named("hole1")[0].curve.center == pytest.approx((20, 10))


def test_a_tilted_curve_does_not_turn_a_part_in_the_xy_plane(sheet):
    sheet.lines(PLATE).space.add_circle((20, 10), 5, {"extrusion": (0, 1, 0)})
    assert sheet.bodies() == [(1800, 0)]


def test_byblock_takes_the_line_type_that_the_reference_has_from_its_layer(sheet):
    sheet.document.layers.add("BEHIND", linetype="DASHED")
    block = sheet.document.blocks.new("hole")
    block.add_circle((0, 0), 5, {"layer": "PART", "linetype": "BYBLOCK"})
    sheet.lines(PLATE).space.add_blockref("hole", (15, 15), {"layer": "BEHIND"})
    sheet.space.add_blockref("hole", (45, 15))
    assert sheet.bodies() == HOLED


def test_a_clipped_block_shows_only_what_is_inside_its_clip(sheet):
    block = sheet.document.blocks.new("holes")
    block.add_circle((0, 0), 2.5)
    block.add_circle((10, 0), 1)
    clip = XClip(sheet.lines(PLATE).space.add_blockref("holes", (20, 15)).set_scale(2))
    clip.set_block_clipping_path([(-4, -4), (4, 4)])
    assert sheet.bodies() == HOLED
    clip.invert_clipping_path(ignore_acad_compatibility=True)
    assert sheet.bodies() == [(1800 - 4 * PI, 1)]
    clip.disable_clipping()
    assert sheet.bodies() == [(1800 - 29 * PI, 2)]
    clip.discard_clipping_path()
    clip.set_block_clipping_path([(-4, -4), (4, 0)])
    sheet.space.add_line((15, 15), (25, 15))
    assert sheet.read().bodies[0].area == pytest.approx(1800 - 12.5 * PI, rel=1e-6)


@pytest.mark.parametrize(("start", "end"), [((0, 2), None), (None, (0, -1)), (None, None)])
def test_either_end_tangent_of_a_spline_may_stand_alone(sheet, start, end):
    points = np.array([(0, 0), (20, 15), (28, 0)])
    spline = sheet.lines([(28, 0), (0, 0)], close=False).space.add_spline(points)
    for key, tangent in (("start_tangent", start), ("end_tangent", end)):
        if tangent:
            spline.dxf.set(key, tangent)
    ends = [(1, np.sign(tangent)) if tangent else (2, (0, 0)) for tangent in (start, end)]
    expected = CubicSpline([0, 25, 42], points, bc_type=ends)(np.linspace(0, 42, 9))
    curve = max((e.curve for e in sheet.read().bodies[0].edges), key=lambda c: c.length)
    assert max(curve.nearest(tuple(point))[1] for point in expected) < 1e-6


@pytest.mark.parametrize("tangents", [None, [(0, 1), (1, -1)]])
def test_a_spline_through_fit_points_is_the_one_that_ezdxf_lays(sheet, tangents):
    points = [(0, 0), (5, 9), (20, 15), (23, 8), (28, 0)]
    spline = sheet.lines([(28, 0), (0, 0)], close=False).space.add_spline(points)
    if tangents:
        spline.dxf.start_tangent, spline.dxf.end_tangent = tangents
    curve = max((e.curve for e in sheet.read().bodies[0].edges), key=lambda c: c.length)
    expected = fit_points_to_cad_cv(points, tangents).approximate(20)
    assert max(curve.nearest(point.xyz[:2])[1] for point in expected) < 1e-6


@pytest.mark.parametrize("left_out", [1e-5, 2e-3])
def test_a_circle_as_one_bulge_and_its_short_chord(sheet, left_out):
    x, y = 30 + 5 * math.cos(left_out / 2), 5 * math.sin(left_out / 2)
    circle = [(x, 15 + y, 1 / math.tan(left_out / 4)), (x, 15 - y, 0)]
    sheet.lines(PLATE).space.add_lwpolyline(circle, "xyb", close=True)
    assert sheet.bodies() == HOLED


def bare(entities, end="0 ENDSEC 0 EOF", header=""):
    return f"{header} 0 SECTION 2 ENTITIES {entities} {end} ".lstrip().replace(" ", "\n")


@pytest.mark.parametrize("version", [None, "AC1009", "AC1015"])
@pytest.mark.parametrize("marker", ["", "100 AcDbPolyline ", "100 AcDbEntity 100 AcDbPolyline "])
@pytest.mark.parametrize("end", ["0 ENDSEC 0 EOF", "0 EOF"])
def test_files_that_scripts_write(tmp_path, version, marker, end):
    header = f"0 SECTION 2 HEADER 9 $ACADVER 1 {version} 0 ENDSEC" if version else ""
    corners = " ".join(f"10 {x} 20 {y}" for x, y in PLATE)
    hole = "0 CIRCLE 5 A 8 BORE 10 20 20 10 40 2,5"
    (path := tmp_path / "a.dxf").write_text(
        bare(f"0 LWPOLYLINE 5 A 8 RIM {marker}90 4 70 1 {corners} {hole}", end, header)
    )
    (body,) = read_drawing(path).bodies
    assert body.area == pytest.approx(1800 - 6.25 * PI)
    assert {"RIM", "BORE"} <= set(body.names)


def test_a_garbled_number_is_refused_and_a_stray_letter_is_not(tmp_path):
    (path := tmp_path / "a.dxf").write_text(bare("0 CIRCLE 10 0 20 0 40 1x2"))
    with pytest.raises(photofem.InputError, match="CIRCLE has '1x2' for a number"):
        read_drawing(path)
    path.write_bytes(bare("0 TEXT 1 a\x8fb 0 CIRCLE 10 0 20 0 40 2").encode("latin-1"))
    assert read_drawing(path).bodies[0].area == pytest.approx(4 * PI)


@pytest.mark.parametrize(
    ("name", "start", "advice"),
    [
        ("a.step", "ISO-10303-21;\nHEADER;", "STEP file.*flat face.*DXF"),
        ("a.IGS", f"{'':72}S      1\n", "IGES file.*flat face.*DXF"),
        ("a.svg", '<?xml version="1.0"?>\n<svg xmlns="a">', "SVG file.*DXF"),
        ("a.dwg", "AC1032\0\0", "DWG file.*as DXF"),
        ("a.pdf", "%PDF-1.7", "PDF file.*DXF"),
    ],
)
def test_other_formats_get_advice_on_exporting(tmp_path, name, start, advice):
    (path := tmp_path / name).write_text(start)
    with pytest.raises(photofem.InputError, match=advice):
        photofem.inspect(path)


def test_line_ends_that_were_converted_twice(sheet):
    holed(sheet).read()
    sheet.path.write_bytes(b"\r\r\n".join(sheet.path.read_bytes().splitlines()))
    assert [(b.area, 1) for b in read_drawing(sheet.path).bodies] == [pytest.approx(HOLED[0])]


@pytest.mark.parametrize(
    ("words", "is_scale"), [("2:1", True), ("М 1:2,5", True), ("12:30", False)]
)
@pytest.mark.parametrize("is_attribute", [True, False])
def test_a_ratio_alone_in_a_title_block_is_pointed_out(sheet, words, is_scale, is_attribute):
    sheet.lines(PLATE).document.blocks.new("title")
    if is_attribute:
        sheet.space.add_blockref("title", (0, -20)).add_attrib("SCALE", words)
    else:
        sheet.space.add_text(words)
    assert (f"the sheet says {words!r}" in " ".join(sheet.read().notes)) == is_scale


@pytest.mark.parametrize("depth", [0, 2])
def test_a_contour_at_another_height_is_cut_through_with_a_warning(sheet, depth):
    sheet.space.add_lwpolyline(PLATE, close=True, dxfattribs={"elevation": 7})
    sheet.space.add_circle((-20, 10, depth - 7), 5, {"extrusion": (0, 0, -1)})
    assert sheet.bodies() == HOLED
    assert ("heights up to 2 mm apart" in " ".join(sheet.read().notes)) == bool(depth)
