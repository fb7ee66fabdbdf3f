"""Outlines and their meshes."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from photofem.core.errors import InputError
from photofem.fem.plane.space import Space
from photofem.geometry.curves import Arc, EllipticArc
from photofem.geometry.meshing.mesh import mesh_outline
from photofem.geometry.outline import Edge, Outline, Pen
from photofem.geometry.shapes.specimens import shoulder_fillet


def circle(radius, centre=(0, 0)):
    return [Edge(Arc(centre, radius, 0.3, 2 * math.pi))]


def loop(*points):
    pen = Pen(points[0])
    for point in points[1:]:
        pen.line(point)
    return pen.close()


def segment(rise):
    """The area between a chord of length 10 and its arc."""
    angle, radius = 4 * math.atan(rise / 5), (25 + rise**2) / (2 * rise)
    return radius**2 * (angle - math.sin(angle)) / 2


SQUARE = loop((-5, -5), (5, -5), (5, 5), (-5, 5))
LENS = [Edge(Arc.through((0, 0), (5, 0.2), (10, 0))), Edge(Arc.through((10, 0), (5, 0.1), (0, 0)))]


@pytest.mark.parametrize(
    ("loops", "area"),
    [
        ([circle(10), circle(9.98)], math.pi * (100 - 9.98**2)),
        ([SQUARE, circle(4.999)], 100 - math.pi * 4.999**2),
        ([SQUARE, circle(1e-3), circle(1, (1.01, 0))], 100 - math.pi * (1 + 1e-6)),
        ([loop((0, 0), (100, 0), (100, 1))], 50),
        ([loop((0, 0), (9, 0), (9, 9), (5.001, 9), (5.001, 1), (5, 1), (5, 9), (0, 9))], 80.992),
        ([[Edge(EllipticArc((0, 0), (50, 0), (0, 1), 0, 2 * math.pi))]], 50 * math.pi),
        ([LENS], segment(0.2) - segment(0.1)),
    ],
    ids=["thin ring", "thin ligament", "tiny hole", "spike", "slit", "ellipse", "crescent"],
)
def test_awkward_shapes_mesh_into_valid_elements_with_the_exact_area(loops, area):
    outline = Outline.of(*loops)
    assert outline.area == pytest.approx(area, rel=1e-9)
    assert Space(mesh_outline(outline), 6).basis().dx.sum() == pytest.approx(outline.area, rel=1e-6)


@pytest.mark.parametrize(
    ("loops", "message"),
    [
        ([loop((0, 0), (4, 4), (4, 0), (0, 4))], r"crosses itself near \(2, 2\)"),
        ([SQUARE[:-1]], "open: there is a gap of 10 mm"),
        ([SQUARE, circle(1, (5, 0))], "not wholly inside"),
        ([circle(1), SQUARE], "not wholly inside"),
        ([SQUARE, circle(1), circle(1, (1, 0))], "loops 2 and 3 are holes that overlap"),
        ([loop((0, 0), (4, 0))], "turns back on itself"),
        ([SQUARE, circle(1e-9)], "millionth"),
    ],
)
def test_impossible_outlines_are_refused(loops, message):
    with pytest.raises(InputError, match=message):
        Outline.of(*loops)


def test_a_hole_that_touches_the_edge_is_refused():
    with pytest.raises(InputError, match=r"touch|inside|limit"):
        mesh_outline(Outline.of(SQUARE, circle(5)))


def test_an_arc_through_three_points_may_be_the_long_way_round():
    arc = Arc.through((1, 0), (-1, 0), (0, -1))
    assert (*arc.center, arc.radius, arc.sweep) == pytest.approx((0, 0, 1, 1.5 * math.pi))


def test_asked_points_become_vertices():
    points = [(1.234, -5), (0.5, 0.25), (5, 5)]
    mesh = mesh_outline(Outline.of(SQUARE), vertices=points)
    assert all(np.hypot(*(mesh.points - point).T).min() < 1e-12 for point in points)


def test_threads_get_the_same_mesh():
    with ThreadPoolExecutor(3) as pool:
        meshes = list(pool.map(mesh_outline, [Outline.of(SQUARE, circle(1))] * 4))
    assert all(np.array_equal(mesh.points, meshes[0].points) for mesh in meshes)


def test_a_wall_too_thin_for_its_length_is_refused():
    with pytest.raises(InputError, match="limit of 20000 element sides"):
        mesh_outline(Outline.of(loop((0, 0), (100, 0), (100, 3e-4), (0, 3e-4))))


@pytest.mark.parametrize("radius", [0.0762965911, 0.01, 0.3])
def test_a_small_fillet_on_a_large_part_gets_no_slivers(radius):
    mesh = mesh_outline(shoulder_fillet(40, 160, 20, radius, half=False))
    corners = mesh.points[mesh.triangles]
    shortest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).min(axis=1)
    assert (mesh.sizes / shortest).max() < 5
