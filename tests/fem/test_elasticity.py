"""The discretisation itself: patch test, rates of convergence, and scikit-fem's own assembly."""

import math

import numpy as np
import pytest
from skfem import BilinearForm, ElementVector
from skfem.helpers import ddot, sym_grad, trace

from photofem.fem.elasticity import Elasticity, Material
from photofem.fem.plane.assembly import (
    Partitioned,
    element_stiffness,
    inertia,
    partitioned_stiffness,
)
from photofem.fem.plane.space import Space
from photofem.fem.plane.statics import solve_field
from photofem.fem.problem import BodyLoad, EdgeLoad, Problem, Support
from photofem.fem.stress import Stress, compression, tension
from photofem.fem.williams import wedge_modes
from photofem.geometry.curves import Arc
from photofem.geometry.meshing.mesh import mesh_outline
from photofem.geometry.meshing.sizing import Refinement
from photofem.geometry.outline import Edge, Outline, Pen

E, NU = 700.0, 0.37
LAME = {
    "plane-stress": (E * NU / (1 - NU**2), E / (2 * (1 + NU))),
    "plane-strain": (E * NU / ((1 + NU) * (1 - 2 * NU)), E / (2 * (1 + NU))),
}
INSIDE = np.random.default_rng(1).dirichlet(np.ones(3), 5)[:, :2]


def curved_plate(x=0.0):
    pen = Pen((x, 0)).line((x + 4, 0), "held").arc((x + 4, 3), (x + 2, 1.5), "free")
    hole = [Edge(Arc((x + 2, 1.5), 0.6, 0, 2 * math.pi), ("free",))]
    return Outline.of(pen.line((x, 3), "free").close("free"), hole)


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 6])
@pytest.mark.parametrize("state", LAME)
def test_patch_test_on_curved_elements_far_from_the_origin(state, order):
    lame, shear = LAME[state]
    gradient = np.array([[2e-3, 5e-4], [-1.5e-3, -7e-4]])
    stress = lame * np.trace(gradient) * np.eye(2) + shear * (gradient + gradient.T)
    problem = Problem(
        curved_plate(1000),
        Elasticity((Material(E, NU),), state, 2.5),
        (Support("held", "xy", "held", displacement=lambda points: points @ gradient.T),),
        (EdgeLoad("free", varying=lambda points, normals: normals @ stress),),
    )
    samples = solve_field(problem, mesh_outline(problem.outline), order).everywhere(INSIDE)
    expected = [stress[0, 0], stress[1, 1], stress[0, 1]]
    assert np.abs(samples.stress.components[..., :3] - expected).max() < 1e-6
    assert np.abs(samples.displacement - samples.points @ gradient.T).max() < 1e-8


@pytest.mark.parametrize("order", [2, 3, 4, 5, 6])
def test_a_manufactured_solution_converges_at_the_order_of_the_elements(order):
    lame, shear = LAME["plane-strain"]
    wave, amplitude = np.array([1.3, 0.9]), np.array([1.0, -0.4])
    unit_stress = lame * (wave @ amplitude) * np.eye(2)
    unit_stress += shear * (np.outer(wave, amplitude) + np.outer(amplitude, wave))

    def phase(points):
        return (points @ wave)[..., None]

    problem = Problem(
        curved_plate(),
        Elasticity((Material(E, NU),), "plane-strain"),
        (Support("held", "xy", "held", displacement=lambda p: np.sin(phase(p)) * amplitude),),
        (
            EdgeLoad("free", varying=lambda p, n: np.cos(phase(p)) * (n @ unit_stress)),
            BodyLoad(lambda p: np.sin(phase(p)) * (unit_stress @ wave)),
        ),
    )
    errors, counts = [], []
    for scale in (0.5, 0.2):
        mesh = mesh_outline(problem.outline, Refinement(scale))
        samples = solve_field(problem, mesh, order).everywhere(INSIDE)
        miss = samples.stress.xx - np.cos(phase(samples.points))[..., 0] * unit_stress[0, 0]
        errors.append(np.sqrt(np.average((miss**2).mean(axis=1), weights=mesh.sizes**2)))
        counts.append(len(mesh.triangles))
    rate = 2 * math.log(errors[0] / errors[1]) / math.log(counts[1] / counts[0])
    assert rate == pytest.approx(order, rel=0.15)


def test_the_batched_stiffness_equals_scikit_fems_vector_form():
    lame, shear = LAME["plane-stress"]
    space = Space(mesh_outline(curved_plate()), 3)
    ours = element_stiffness(space, Elasticity((Material(E, NU),), thickness=2), slice(None))

    @BilinearForm
    def form(u, v, _):
        strain, test = sym_grad(u), sym_grad(v)
        return 2 * (lame * trace(strain) * trace(test) + 2 * shear * ddot(strain, test))

    theirs = form.elemental(space.basis(element=ElementVector(space.element))).tolocal()
    assert np.abs(ours - theirs).max() < 1e-11 * np.abs(theirs).max()


def test_the_short_way_for_straight_elements_gives_the_integrated_stiffness():
    space, law = Space(mesh_outline(curved_plate()), 5), Elasticity((Material(E, NU),), thickness=2)
    cells = np.flatnonzero(~space.curved)
    integrated = Partitioned.of(element_stiffness(space, law, cells), 30)
    for block, wanted in zip(partitioned_stiffness(space, law, cells), integrated, strict=True):
        assert np.abs(block - wanted).max() < 1e-11 * np.abs(wanted).max()


def test_the_stiffness_of_a_round_part_equals_scikit_fems_form_with_the_hoop_strain():
    lame, shear = LAME["plane-strain"]
    space = Space(mesh_outline(curved_plate(0.5)), 3)
    ours = element_stiffness(space, Elasticity((Material(E, NU),), "axisymmetric"), slice(None))

    @BilinearForm
    def form(u, v, w):
        radius = w.x[0]
        strain, test, hoop, test_hoop = sym_grad(u), sym_grad(v), u[0] / radius, v[0] / radius
        swelling = (trace(strain) + hoop) * (trace(test) + test_hoop)
        energy = lame * swelling + 2 * shear * (ddot(strain, test) + hoop * test_hoop)
        return 2 * math.pi * radius * energy

    theirs = form.elemental(space.basis(element=ElementVector(space.element))).tolocal()
    assert np.abs(ours - theirs).max() < 1e-11 * np.abs(theirs).max()


@pytest.mark.parametrize(
    ("components", "von_mises"),
    [((7, 7, 0, 7), 0), ((0, 0, 0, 7), 7), ((7, 7, 0, 0), 7), ((1, 2, 3, 5), math.sqrt(40))],
)
def test_von_mises_counts_the_stress_out_of_the_plane(components, von_mises):
    assert Stress(np.array(components, dtype=float)).von_mises == pytest.approx(von_mises)


@pytest.mark.parametrize("state", LAME)
@pytest.mark.parametrize("pressure", [0, 30])
def test_the_stress_on_an_unheld_edge_follows_from_its_load_and_its_stretch(state, pressure):
    """Linear elements leave a large false traction on the edge, which must have no effect."""
    pen = Pen((0, 0)).line((10, 0)).line((10, 3), "end").line((0, 3), "top")
    problem = Problem(
        Outline.of(pen.close("held")),
        Elasticity((Material(E, NU),), state),
        (Support("held", "xy", "held"),),
        (EdgeLoad("end", force=(0, -20)), EdgeLoad("top", pressure=pressure)),
    )
    field = solve_field(problem, mesh_outline(problem.outline), 1)
    _, samples = field.along("top", np.array([0.0, 1.0]))
    stretch = np.diff(samples.displacement[..., 0]) / np.diff(samples.points[..., 0])
    if state == "plane-stress":
        along, across = E * stretch - NU * pressure, 0
    else:
        along = (E * stretch - NU * (1 + NU) * pressure) / (1 - NU**2)
        across = NU * (along - pressure)
    expected = np.stack(np.broadcast_arrays(along, -pressure, 0, across), axis=-1)
    assert np.abs(samples.stress.components - expected).max() < 1e-8


def test_a_turned_stress_keeps_its_principal_values_and_turns_their_direction():
    stress, angle = Stress(np.array([5.0, -3.0, 3.0, 2.0])), 0.4
    turned = stress.turned(np.array([math.cos(angle), math.sin(angle)]))
    assert (tension(turned), compression(turned), turned.zz) == pytest.approx((6, 4, 2))
    assert turned.angle == pytest.approx(stress.angle + angle)


def test_a_round_part_is_weighed_by_its_radius():
    pen = Pen((1, 0)).line((3, 0)).line((3, 5)).line((1, 5))
    space = Space(mesh_outline(Outline.of(pen.close())), 2)
    law = Elasticity((Material(E, NU),), "axisymmetric")
    forces = inertia(space, law, np.broadcast_to([0.0, 2.0], (1, *space.nodes.shape)))
    assert forces.sum(axis=(0, 1)) == pytest.approx([0, 2 * math.pi * (9 - 1) * 5])


ROLLER = ((math.pi / 2, math.pi / 2),)
CLAMPED = ((0.0, 0.0), *ROLLER)


@pytest.mark.parametrize(
    ("degrees", "first", "last", "exponent"),
    [
        (359.999, (), (), 0.5),  # a crack
        (225, (), (), 0.6736),  # the root of sin(s·ω) = -s·sin ω
        (135, ROLLER, (), 0.5445),  # half of a 270° corner
        (180, CLAMPED, (), 0.5),  # the edge of a bonded punch
        (90, CLAMPED, (), 0.7112),  # plane strain at ν = 0.3
        (90, ROLLER, (), 1),
        (50, CLAMPED, (), 1),
        (170, (), (), 1),
    ],
)
def test_corner_exponents_are_williamss(degrees, first, last, exponent):
    found = wedge_modes(((math.radians(degrees), 1.5, 1),), (first, last)).lowest
    assert found == pytest.approx(exponent, abs=2e-4)
