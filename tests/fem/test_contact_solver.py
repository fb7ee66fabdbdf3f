from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from photofem import InputError
from photofem.fem.contact import active_set
from photofem.fem.contact.active_set import Interface, Loading, NoEquilibriumError, advance, at_rest
from photofem.fem.contact.model import Assembly, Contact, ContactModel, Slide
from photofem.fem.contact.mortar import Seam
from photofem.fem.contact.refinement import Grading, solve_contact
from photofem.fem.contact.tractions import Tractions
from photofem.fem.convergence import Accuracy
from photofem.fem.elasticity import Elasticity, Material
from photofem.fem.problem import EdgeLoad, Problem, Support
from photofem.geometry.meshing.mesh import mesh_outline
from photofem.geometry.outline import Outline, Pen
from photofem.studies.rollers.verification import patch_checks
from photofem.theory.hertz import LineContact, contact_modulus

STEEL = Elasticity((Material(210_000, 0.3),), "plane-strain", thickness=2)
FLOOR = Seam((0, 0), (0, 1))


def half_planes(count, friction, mismatch):
    """Strips on two half-planes, with Dundurs's coupling, free to close and to slide."""
    x, width = np.linspace(-1.5, 1.5, count, retstep=True)
    apart = x[:, None] - x
    near, far = (d * np.log(np.abs(d) / 50) for d in (apart - width / 2, apart + width / 2))
    direct, cross = 2 / np.pi * (near - far) / width, mismatch * np.sign(apart)
    modes = np.kron(np.eye(2), np.ones((count, 1)))
    compliance = np.block([[direct, cross], [-cross, direct]])
    return x, Interface(compliance, modes, np.zeros(2), np.full(count, friction))


def follow(interface, gap, loads):
    """Take the interface through (P, Q/fP) pairs, holding every state to the contact conditions."""
    state, friction = at_rest(interface, gap), interface.friction[0]
    free = state.motion
    for press, ratio in loads:
        applied = np.array([-press, ratio * friction * press])
        before, state = state, advance(interface, state, Loading(free, applied, np.full(2, np.nan)))
        (normal, shear), opening = state.forces.reshape(2, -1), state.motion[: len(gap)]
        slip = (state.motion - before.motion)[len(gap) :]
        assert normal.min() >= 0
        assert opening.min() > -1e-9
        assert np.abs(normal * opening).max() < 1e-10
        assert (np.abs(shear) - friction * normal).max() < 1e-10
        assert np.abs(shear * slip + friction * normal * np.abs(slip)).max() < 1e-10
        assert [normal.sum(), shear.sum()] == pytest.approx(-applied, abs=1e-11)


@given(
    st.sampled_from([0, 0.1, 0.4, 2]),
    st.floats(0, 0.45),
    st.sampled_from([lambda x: x * x / 2, lambda x: 0 * x, lambda x: 0.05 + 0.05 * np.cos(9 * x)]),
    st.lists(st.tuples(st.floats(0.05, 1), st.floats(-0.999, 0.999)), min_size=3, max_size=5),
)
def test_any_history_meets_the_contact_conditions_to_round_off(friction, mismatch, shape, loads):
    x, interface = half_planes(50, friction, mismatch)
    follow(interface, shape(x), loads)


def test_pivoting_rescues_an_active_set_that_cycles(monkeypatch):
    x, interface = half_planes(60, 0.1, 0.45)
    loads = [(0.5, ratio) for ratio in (0.4, -0.6, 0.9, -0.3, 0.56)]
    follow(interface, 0 * x, loads)
    monkeypatch.setattr(active_set, "coulomb_forces", lambda *_: None)
    with pytest.raises(active_set.ContactNotConvergedError, match="did not converge"):
        follow(interface, 0 * x, loads)


@pytest.mark.parametrize(("order", "tilt"), [(2, 0), (3, 137), (5, -60)])
def test_patch_test_on_meshes_that_do_not_match(order, tilt):
    assert max(check.computed for check in patch_checks(order, tilt)) < 1e-8


def block(left, right, bottom, top):
    pen = Pen((left, bottom)).line((right, bottom), "bottom").line((right, top), "end")
    return Outline.of(pen.line((left, top), "top").close())


def model_of(bodies, contacts, slides=()):
    return ContactModel(
        Assembly(bodies, contacts, slides), [mesh_outline(b.outline) for b in bodies], 2
    )


def on_floor(force, friction=0.3, height=2):
    body = Problem(block(0, 10, 0, height), STEEL, loads=(EdgeLoad("top", force=force),))
    return model_of((body,), (Contact("floor", FLOOR, (0, "bottom"), friction=friction),))


def test_a_block_held_by_friction_alone_is_in_balance():
    model = on_floor((29, -100))
    (found,) = model.tractions(model.step())
    assert found.line_load == pytest.approx(50, rel=1e-12)
    assert np.trapezoid(found.shear, found.position) == pytest.approx(-14.5, rel=1e-12)
    assert found.centre == pytest.approx(5 + 2 * 0.29, rel=1e-10)
    assert found.stuck.any()
    assert found.slipping.any()


@pytest.mark.parametrize(
    ("given_", "cause"),
    [
        ({"force": (0, 100)}, "pulls the bodies apart"),
        ({"force": (31, -100)}, "slides"),
        ({"force": (60, -100), "friction": 1, "height": 10}, "tips"),
    ],
)
def test_a_load_that_cannot_be_held_is_refused(given_, cause):
    with pytest.raises(NoEquilibriumError, match=cause):
        on_floor(**given_).step()


def test_a_gap_closes_before_it_carries_load_and_a_short_face_carries_it_all():
    upper = Problem(block(-3, 13, 0.01, 4), STEEL, (Support("ram", "xy", "top"),))
    lower = Problem(block(0.37, 9.1, -4, 0), STEEL, (Support("base", "xy", "bottom"),))
    contact = Contact("face", FLOOR, (0, "bottom"), (1, "top"))
    model = model_of((upper, lower), (contact,), (Slide(0, (0, -1)),))
    assert model.force(model.step(move={0: 0.0099}), 0) == 0
    pressed = model.step(push={0: 500})
    (found,) = model.tractions(pressed)
    assert found.position[[0, -1]] == pytest.approx([0.37, 9.1])
    assert found.line_load == pytest.approx(250, rel=1e-12)
    assert model.force(model.step(move={0: model.travel(pressed, 0)}), 0) == pytest.approx(500)


def test_friction_fades_toward_a_plane_of_symmetry():
    body = Problem(
        block(0, 10, 0, 10),
        STEEL,
        (Support("mirror", "x", "end"),),
        (EdgeLoad("top", pressure=50),),
    )
    model = model_of((body,), (Contact("floor", FLOOR, (0, "bottom"), friction=1),))
    (found,) = model.tractions(model.step())
    assert found.stuck[found.position > 3].all()
    assert np.all(np.diff(found.shear[found.position > 5]) < 0)
    assert found.shear[-1] == 0


def test_impossible_assemblies_are_refused():
    body, contact = Problem(block(0, 10, 0, 2), STEEL), Contact("face", FLOOR, (0, "bottom"))
    with pytest.raises(InputError, match="friction"):
        Assembly((body,), (replace(contact, friction=-0.1),))
    with pytest.raises(InputError, match="Did you mean 'bottom'"):
        model_of((body,), (replace(contact, first=(0, "botom")),))
    with pytest.raises(InputError, match="turns away"):
        model_of((body,), (replace(contact, first=(0, "end")),))
    with pytest.raises(InputError, match="do not face"):
        model_of(
            (body, Problem(block(20, 30, -2, 0), STEEL)), (replace(contact, second=(1, "top")),)
        )


def test_a_rigid_cylinder_is_found_from_a_mesh_that_knows_nothing_of_its_width():
    body = Problem(block(-10, 10, 0, 20), STEEL, (Support("ram", "xy", "top"),))
    contact = Contact("punch", Seam((0, 0), (0, 1), curvature=-1 / 50), (0, "bottom"))

    def history(model):
        stage = model.step(push={0: 60})
        (found,) = model.tractions(stage)
        return stage, {"width": found.half_width(found.zones), "peak": found.peak_pressure()}

    assembly = Assembly((body,), (contact,), (Slide(0, (0, -1)),))
    found = solve_contact(assembly, history, Grading([[((0, 0), 0.2)]]), Accuracy(0.005)).quantities
    hertz = LineContact(30, 50, contact_modulus((210_000, 0.3), plane_strain=True))
    assert found["width"].is_good
    assert abs(found["width"].value - hertz.half_width) < found["width"].error
    assert found["peak"].value == pytest.approx(hertz.peak_pressure, rel=1e-3)


@given(st.floats(0.8, 1.2))
def test_a_border_is_located_between_knots(width):
    x = np.linspace(-1.5, 1.5, 61)
    pressure = np.sqrt(np.maximum(1 - (x / width) ** 2, 0))
    found = Tractions(x, (np.c_[x, 0 * x],), pressure, 0 * x, 0 * x, x > 9, 0, 1)
    assert found.half_width(found.zones).value == pytest.approx(width, abs=0.1 * (x[1] - x[0]))
