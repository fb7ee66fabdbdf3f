"""A smooth part that is written out in facets reads back as the same part; a polygon stays one."""

import math

import ezdxf
import meshio
import numpy as np
import pytest
import shapely
from faceted import PLATE, SHAPES, Faceting, gear, holed, oval, polygon, regular, shouldered
from random_decks import body_of

import photofem
from photofem.formats.dxf.drawing import read_drawing
from photofem.geometry.curves import Arc, Line
from photofem.geometry.outline import Edge, Outline
from photofem.geometry.recovery.interpolation import interpolate
from photofem.geometry.recovery.rounding import written_rounding

PI = math.pi
WAYS = {
    "even": Faceting(10),
    "coarse": Faceting(22.5),
    "uneven": Faceting(8, uneven=0.6),
    "subdivided": Faceting(15, parts=4),
    "single": Faceting(15, digits="single"),
    "4 decimals": Faceting(5, uneven=0.3, digits=4),
    "3 decimals": Faceting(10, digits=3),
    "finer than its decimals": Faceting(1, digits=3),
    "subdivided, 4 decimals": Faceting(15, parts=2, digits=4),
}
DRAWN_WAYS = {
    **WAYS,
    "with true arcs": Faceting(10, true=0.5, digits=6),
    "finely, with true arcs": Faceting(0.8, true=0.5),
}


def smooth(loops):
    return Outline.of(*([Edge(curve) for curve in loop] for loop in loops))


def drawn(path):
    (body,) = read_drawing(path).bodies
    return body


def corners(outline):
    found = [c.point for c in outline.corners if abs(c.angle - PI) > 1e-3]
    return shapely.multipoints(np.reshape(found, (-1, 2)))


def assert_same(found, true, within):
    assert len(found.edges) == len(true.edges)
    assert len(corners(found).geoms) == len(corners(true).geoms)
    assert not shapely.hausdorff_distance(corners(found), corners(true)) > within
    for edge in found.edges:
        for point in edge.curve.points(np.array([0.03, 0.41, 0.77])):
            assert true.nearest(tuple(point))[2] <= within


def reach(way, rings=()):
    """A node is up to 0.71 of its last decimal off, and a spline no further than from its rival."""
    digit = 1e-5 if way.digits == "single" else 10.0 ** -(way.digits or 8)
    splines, t = [s for spans in rings for s in spans if s.rival], np.linspace(0, 1, 400)
    gaps = [np.hypot(*(s.curve.points(t) - s.rival.points(t)).T).max() for s in splines]
    return 1.5 * digit + max(gaps, default=0)


@pytest.mark.parametrize("way", DRAWN_WAYS)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_faceted_drawing_reads_back_as_the_smooth_part(tmp_path, shape, way):
    random = np.random.default_rng([SHAPES.index(shape), list(DRAWN_WAYS).index(way)])
    loops, way = shape(random), DRAWN_WAYS[way]
    path = way.draw(tmp_path / "a.dxf", loops, random, lines=random.random() < 0.5)
    body = drawn(path)
    assert_same(body.checked(), smooth(loops), reach(way, body.spans if shape is oval else ()))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_mesh_reads_back_as_the_smooth_part(tmp_path, shape, way):
    random = np.random.default_rng([SHAPES.index(shape), list(WAYS).index(way), 1])
    loops, way = shape(random), WAYS[way]
    body = body_of(way.mesh(tmp_path / "a.vtu", loops, random))
    assert_same(body.shape(), smooth(loops), reach(way, body.spans if shape is oval else ()))


@pytest.mark.parametrize("digits", [None, 3])
def test_points_that_ignore_where_a_fillet_starts(tmp_path, digits):
    random = np.random.default_rng(1)
    loops, way = shouldered(random), Faceting(pitch=0.35, digits=digits)
    found = drawn(way.draw(tmp_path / "a.dxf", loops, random)).checked()
    assert_same(found, smooth(loops), reach(way))


@pytest.mark.parametrize("way", ["even", "uneven", "4 decimals", "3 decimals", "with true arcs"])
def test_a_generated_gear_keeps_its_fillets_and_its_tips(tmp_path, way):
    loops, way = gear(14), Faceting(**{**vars(DRAWN_WAYS[way]), "fewest": 8})
    body = drawn(way.draw(tmp_path / "a.dxf", loops, np.random.default_rng(0)))
    found, true = body.checked(), smooth(loops)
    assert len(found.edges) == len(true.edges)
    assert max(corner.angle for corner in found.corners) < PI + 1e-6
    apart = shapely.hausdorff_distance(*(shapely.linearrings(o.rings[0]) for o in (found, true)))
    assert apart < reach(way, body.spans) < 0.05
    radii = [span.radius for span in body.spans[0] if 0 < span.radius < 1]
    assert radii and radii == pytest.approx([0.5] * len(radii), rel=0.01)


POLYGONS = {
    **{f"{sides} sides": regular(sides) for sides in (3, 4, 5, 6, 8)},
    "chamfered square": polygon(
        [(5, -4), (5, 4), (4, 5), (-4, 5), (-5, 4), (-5, -4), (-4, -5), (4, -5)]
    ),
    "chamfered hexagon": polygon(
        [side.points(np.array(t)).tolist() for side in regular(6, 9) for t in (0.05, 0.95)]
    ),
    "barrel": polygon([(-30, -5), (30, -5), (30, 5), (10, 7), (-10, 7), (-30, 5)]),
    "steps and tapers": polygon(
        [(-9, -5), (12, -5), (12, 2), (9, 2), (6, 3), (3, 3), (0, 4), (-3, 4), (-6, 3), (-9, 3)]
    ),
    "shallow chamfers": polygon([(-9, -5), (7, -5), (9, -4.5), (9, 4.5), (7, 5), (-9, 5)]),
    "saw": polygon([(0, -5), (12, -5), *((12 - x, x % 2 / 4) for x in range(13))]),
}


@pytest.mark.parametrize("digits", [None, 3])
@pytest.mark.parametrize("name", POLYGONS)
def test_real_polygons_stay(tmp_path, name, digits):
    loops, way, random = [PLATE, POLYGONS[name]], Faceting(digits=digits), np.random.default_rng(0)
    body = drawn(way.draw(tmp_path / "a.dxf", loops, random))
    assert not body.has_facets
    for found in (body.checked(), body_of(way.mesh(tmp_path / "a.vtu", loops, random)).shape()):
        assert_same(found, smooth(loops), reach(way))


@pytest.mark.parametrize("sides", range(7, 13))
@pytest.mark.parametrize("digits", [None, "single", 4])
def test_a_meshed_hole_is_a_circle_from_seven_sides(tmp_path, sides, digits):
    random = np.random.default_rng(sides)
    loops, way = holed(random), Faceting(digits=digits, step=1000, fewest=sides)
    found = body_of(way.mesh(tmp_path / "a.vtu", loops, random)).shape()
    assert_same(found, smooth(loops), reach(way))


def test_an_octagon_is_pointed_out(tmp_path):
    path = Faceting().draw(tmp_path / "a.dxf", [PLATE, regular(8)], np.random.default_rng(0))
    assert "too few lines to show its shape" in photofem.inspect(path).warnings[0]


def draw_hole(path, hole):
    document = ezdxf.new(units=4)
    for points in ([line.start for line in PLATE], hole.exterior.coords[:-1]):
        document.modelspace().add_lwpolyline(points, close=True)
    document.saveas(path)
    return path


def test_a_keyway_that_was_cut_from_the_facets(tmp_path):
    bore = shapely.Point(0, 0).buffer(8, quad_segs=6)
    found = drawn(draw_hole(tmp_path / "a.dxf", bore | shapely.box(0, -3, 10, 3))).checked()
    x, half = math.sqrt(64 - 9), math.asin(3 / 8)
    keyway = polygon([(x, -3), (10, -3), (10, 3), (x, 3)])[:-1]
    assert_same(found, smooth([PLATE, [Arc((0, 0), 8, half, 2 * (PI - half)), *keyway]]), 1e-8)


def test_the_hull_of_two_faceted_circles_has_no_corner(tmp_path):
    circles = (shapely.Point(x, y).buffer(r, quad_segs=8) for x, y, r in ((-9, 0, 6), (9, 3, 4)))
    body = drawn(draw_hole(tmp_path / "a.dxf", shapely.union_all(list(circles)).convex_hull))
    assert len(corners(body.checked()).geoms) == 4
    assert sorted(s.radius for s in body.spans[1]) == pytest.approx([0, 0, 4, 6], rel=0.005)


def test_rounded_points_that_were_then_turned(tmp_path):
    """Their digits no longer show the rounding, but their scatter does."""
    circle = np.round([line.start for line in regular(180)], 3)
    turned = shapely.affinity.rotate(shapely.Polygon(circle), 17, (0, 0))
    found = drawn(draw_hole(tmp_path / "a.dxf", turned)).checked()
    assert isinstance(found.edges[-1].curve, Arc)
    assert_same(found, smooth([PLATE, [Arc((0, 0), 5, 0, 2 * PI)]]), 2e-4)


@pytest.mark.parametrize(
    ("form", "rounding"), [(".3f", 5e-4), (".6f", 5e-7), (".5g", 5e-4), (".4e", 5e-4)]
)
def test_the_rounding_follows_from_the_digits(form, rounding):
    values = [*np.random.default_rng(0).uniform(-40, 40, 38), 0.0123456789, 300]
    points = np.reshape([float(format(value, form)) for value in values], (-1, 2))
    assert written_rounding(points, 300) == pytest.approx(max(rounding, 1.2e-7 * 300))


@pytest.mark.parametrize("form", [".9g", ".8g", ".12f", ".6g", ".3f"])
def test_a_sloping_face_in_single_precision_is_one_edge(tmp_path, form):
    x, share = np.meshgrid(np.linspace(0, 100, 19), [0, 1], indexing="ij")
    exact = np.column_stack([x.ravel(), (share * (50 - 0.3 * x)).ravel(), 0 * x.ravel()])
    points = np.vectorize(lambda value: float(format(np.float32(value), form)))(exact)
    quads = 2 * np.arange(18)[:, None] + [0, 2, 3, 1]
    meshio.write_points_cells(tmp_path / "a.vtu", points, {"quad": quads})
    edges = body_of(tmp_path / "a.vtu").shape().edges
    assert [type(edge.curve) for edge in edges] == [Line] * 4


def test_tips_of_two_facets_are_arcs_since_they_share_a_circle(tmp_path):
    teeth = [Arc((0, 0), 20, start, 0.2) for start in np.arange(8) * PI / 4]
    loop = []
    for tip, following in zip(teeth, teeth[1:] + teeth[:1], strict=True):
        ends = tip.polyline[-1], following.polyline[0]
        loop += [tip, *polygon([ends[0], 0.35 * (ends[0] + ends[1]), ends[1]])[:2]]
    way = Faceting(30, digits=4)
    found = drawn(way.draw(tmp_path / "a.dxf", [loop], np.random.default_rng(0))).checked()
    assert_same(found, smooth([loop]), reach(way))


def test_a_loop_whose_curves_would_cross_stays_as_drawn(tmp_path):
    """A spike of the wall ends between a facet of the bore and the arc that it stands for."""
    corners = [line.start for line in regular(12, 10)]
    x, y = 9.8 * math.cos(PI / 12), 9.8 * math.sin(PI / 12)
    spike = [(16, -12), (16, 1), (x, y), (16, 6), (16, 16), (-16, 16), (-16, -14)]
    loop = polygon([*corners[10:], *corners[:9], (-8, -13), *spike[::-1]])
    body = drawn(Faceting().draw(tmp_path / "a.dxf", [loop], np.random.default_rng(0)))
    assert len(body.checked().edges) == len(loop)
    assert "of outer stay as they are" in " ".join(body.describe_curves())


def test_three_points_in_line_give_a_straight_curve():
    points = np.array([[0.0, 0], [1, 1], [3, 3]])
    found = interpolate(points, np.zeros(3, bool), 1e-9, [None, np.array([1.0, 0])])
    assert [found.curve.length, found.rival.length] == pytest.approx([math.sqrt(18)] * 2)


@pytest.mark.parametrize(("slope", "is_doubted"), [(0.7, True), (9, False)])
def test_a_blunt_root_at_the_end_of_a_spline_is_pointed_out(tmp_path, slope, is_doubted):
    flank = [(20 - y / slope + 0.002 * y**3, y) for y in np.linspace(0, 6, 9)]
    document = ezdxf.new(units=4)
    document.modelspace().add_lwpolyline([(0, -9), (40, -9), (40, 0), *flank, (0, 6)], close=True)
    document.saveas(tmp_path / "a.dxf")
    notes = " ".join(drawn(tmp_path / "a.dxf").describe_curves())
    assert "1 spline" in notes
    assert ("near (20, 0) has too few lines" in notes) == is_doubted
