import math

import pytest

import photofem
from photofem.cases.fringes import framed
from photofem.kinds.registry import template

CASE = photofem.template("wedge")
STILL = CASE.with_values({"vibration": None})


def tan(degrees, friction):
    return math.tan(math.atan(friction) + math.radians(degrees))


def test_each_face_has_its_own_friction():
    values = {"geometry.angle": 12, "load.friction": 0.4, "load.base_friction": 0}
    result = STILL.with_values(
        values | {"jaw_material": {"youngs_modulus": 1e5, "poisson_ratio": 0.2}}
    ).solve()
    clamp = 3600 / tan(12, 0.4)
    assert result["clamping_force"].value == pytest.approx(clamp, 1e-9)
    assert result["release_force"].value == pytest.approx(clamp * tan(-12, 0.4), 0.01)
    slope, base = result.contacts
    assert slope.slipping[slope.points[:, 0].argmin()]
    assert 0 < result["slope.stuck_length"].value < 40
    assert not base.shear.any()


def test_the_stiffer_the_frame_the_more_clamping_is_lost():
    soft, rigid = (STILL.with_values({"load.frame_stiffness": k}).solve() for k in (1e6, None))
    for name in ("held_force", "release_force"):
        assert rigid[name].value + rigid[name].error < soft[name].value - soft[name].error
    assert soft["release_force"].value < soft["statics.release_force"].value
    assert "loses 5.4% of its clamping force" in rigid.warnings[0]


def test_the_ends_of_the_supports_are_singular_and_leave_no_seams():
    result = STILL.solve()
    assert not result.warnings
    assert {s.point for s in result.fields[2].singularities} == {(0, -15), (40, -15)}
    model, grid = framed(result, 700)
    assert not any("seams" in note for note in model.notes(grid))


def test_a_wedge_without_friction_pops_out_and_is_not_shaken():
    result = CASE.with_values({"load.friction": 0, "load.base_friction": 0}).solve()
    assert result["clamping_force"].value == pytest.approx(3600 / tan(5, 0))
    assert result["held_force"].value == result["statics.self_locking"].value == 0
    assert "pops out" in result.warnings[0]
    assert not any(name.startswith("vibration") for name in result)


def test_a_thin_wedge_that_bends_and_lifts_is_followed_to_its_release():
    values = {
        "geometry.height": 0.81,
        "load.friction": 1,
        "load.base_friction": 1,
        "load.frame_stiffness": None,
    }
    result = STILL.with_values(
        values | {"material.poisson_ratio": 0, "model.tolerance": 0.02}
    ).solve()
    assert result.is_good
    assert 0 < result["release_force"].value < result["statics.release_force"].value


def test_gross_slip_is_reported_as_such():
    result = CASE.with_values({"vibration.amplitude": 2500}).solve()
    assert (result["vibration.gross_slip"].value, result["vibration.holds"].value) == (1, 0)
    assert "vibration.release_force" not in result
    assert "gross slip" in result.warnings[0]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("load.friction=-0.1", "load.friction = -0.1: out of range"),
        ("load.base_friction=-1", "load.base_friction"),
        ("load.force=-10", "pulls the wedge out"),
        ("geometry.height=0.01", "out of proportion"),
        ("load.frame_stiffness=1e-3", "too soft"),
        ("vibration.frequency=0.1", "vibration.cycles"),
    ],
)
def test_bad_input_exits_2_with_the_cause(cli, tmp_path, setting, words):
    (tmp_path / "wedge.toml").write_text(template("wedge"), encoding="utf-8")
    outcome = cli("solve", "wedge.toml", "--set", setting)
    assert outcome.code == 2
    assert words in " ".join(outcome.err.split())


@pytest.mark.xdist_group("wedge")
def test_the_study(study):
    found = study("wedge")
    assert found.is_sound
    assert not any("{" in item.value for item in found.inputs)
    assert "holds at 15.32° and pops out at 15.42°" in found.conclusions[0]
    slips = [1000 * check.computed for check in found.groups["Block on a rigid floor"]]
    assert slips == pytest.approx([28.602, 27.225, 22.868, 19.807, 15.414], abs=0.01)
