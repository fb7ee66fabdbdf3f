"""Abaqus and Nastran decks: their syntax, their local axes, and the model that they state."""

import math
import random

import meshio
import numpy as np
import pytest
from random_decks import PLATE, POINTS, QUADS, abaqus, body_of, measures, nastran

import photofem
from photofem.formats.mesh.readers import included_files
from photofem.formats.mesh.topology import read_mesh

SQUARE = "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*ELEMENT,TYPE={},ELSET=E\n1,1,2,3,4\n"
GRIDS = "GRID,1,,0.,0.\nGRID,2,,1.,0.\nGRID,3,,1.,1.\nGRID,4,,0.,1.\n"


def saved(tmp_path, text, name="a.inp"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def tube(path, **model):
    """The section from radius 10 to 20, held outside and pressed inside."""
    return photofem.build_case(
        {
            "geometry": {"kind": "mesh", "file": path, "units": "mm"},
            "material": {"youngs_modulus": 210_000, "poisson_ratio": 0.3},
            "model": {"thickness": 1, **model},
            "supports": [
                {"on": {"near": [15, 0]}, "fix": "y"},
                {"on": {"near": [20, 2.5]}, "fix": "x"},
            ],
            "loads": [{"on": {"near": [10, 2.5]}, "pressure": 100}],
            "probes": [{"name": "p", "at": [10, 2.5]}],
        }
    )


def section(tmp_path, kind):
    corners = [(10, 0), (20, 0), (20, 5), (10, 5)]
    if kind.startswith(("CQ", "CPL")):
        grids = "".join(f"GRID,{i},,{x}.,0.,{z}.\n" for i, (x, z) in enumerate(corners, start=1))
        return saved(tmp_path, f"{grids}{kind},1,1,1,2,3,4\nPSHELL,1,1,1.,-1\n", f"{kind}.bdf")
    nodes = "".join(f"{i},{x},{y}\n" for i, (x, y) in enumerate(corners, start=1))
    return saved(tmp_path, f"*NODE\n{nodes}*ELEMENT,TYPE={kind}\n1,1,2,3,4", f"{kind}.inp")


@pytest.mark.parametrize("seed", range(40))
def test_every_spelling_of_an_abaqus_deck_gives_the_same_part(tmp_path, seed):
    rng = random.Random(seed)
    body = body_of(saved(tmp_path, abaqus(rng, rng.choice(["CPS4", "CPE4R", "S4R"]))))
    assert measures(body) == PLATE
    assert body.mesh.corners[body.mesh.regions["STRIP"]][..., 1].max() == pytest.approx(10)
    assert len(body.mesh.regions["STRIP"]) == 5
    (base,) = body.shape().named("BASE")
    assert base.curve.polyline == pytest.approx(np.array([[10, 0], [60, 0]]), abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_every_spelling_of_a_nastran_deck_gives_the_same_part(tmp_path, seed):
    rng = random.Random(seed)
    text = nastran(rng, rng.choice(["CQUAD4", "CQUAD8", "CPLSTS4"]))
    body = body_of(saved(tmp_path, text, rng.choice(["a.bdf", "a.nas", "a.DAT"])))
    assert measures(body) == PLATE
    assert len(body.mesh.regions["property_2"]) == 5


@pytest.mark.parametrize(
    ("kind", "state", "ux"),
    [
        # Lamé: u = A r + B / r, with u(20) = 0 and no axial stress.
        ("CAX4R", "axisymmetric", 100 * 0.91 / 210_000 * 30 / (1.3 + 0.7 * 4)),
        ("CQUADX4", "axisymmetric", 100 * 0.91 / 210_000 * 30 / (1.3 + 0.7 * 4)),
        ("CPE4H", "plane-strain", 1000 * 0.91 / 210_000),
        ("CPLSTN4", "plane-strain", 1000 * 0.91 / 210_000),
        ("CQUAD4", "plane-strain", 1000 * 0.91 / 210_000),
        ("CPS4", "plane-stress", 1000 / 210_000),
        ("S4", "plane-stress", 1000 / 210_000),
    ],
)
def test_the_elements_choose_the_model(tmp_path, kind, state, ux):
    result = tube(section(tmp_path, kind)).solve()
    assert result.case.value_of("model.state") == state
    assert result["p.ux"].value == pytest.approx(ux, rel=1e-4)
    assert any(f"{kind} ({state})" in line for line in result.warnings) == (state != "plane-stress")


def test_the_case_may_overrule_the_elements_and_a_copy_reads_its_own_file(tmp_path):
    result = tube(section(tmp_path, "CAX4"), state="plane-stress").solve()
    assert result["p.ux"].value == pytest.approx(1000 / 210_000)
    assert any(
        "CAX4 (axisymmetric), but the part is solved as plane-stress" in line
        for line in result.warnings
    )
    case = tube(section(tmp_path, "CAX4"))
    assert "state" not in case.to_data()["model"]
    assert (
        case.with_values({"geometry.file": section(tmp_path, "S4")}).model.state == "plane-stress"
    )


def test_elements_that_leave_the_model_open_need_the_key(tmp_path):
    halves = section(tmp_path, "CPE4").read_text().partition("*ELEMENT")[0]
    halves += "*ELEMENT,TYPE=CPE3\n1,1,2,3\n*ELEMENT,TYPE=CAX3\n2,1,3,4"
    for path in (saved(tmp_path, halves), section(tmp_path, "CPEG4")):
        with pytest.raises(photofem.InputError, match=r"model\.state: the file's elements are CPE"):
            tube(path)
        assert tube(path, state="plane-strain").elasticity.state == "plane-strain"


def test_the_element_names_that_meshio_picks_state_no_model(tmp_path):
    meshio.write_points_cells(tmp_path / "a.inp", POINTS, {"quad": QUADS})
    assert "CAX4" in (tmp_path / "a.inp").read_text()
    assert not body_of(tmp_path / "a.inp").mesh.models


@pytest.mark.parametrize(
    ("kind", "face", "side"),
    [("CPS4", "S3", [2, 3]), ("S4", "S3", [0, 1]), ("M3D4", "S6", [3, 0]), ("S4R", "e2", [1, 2])],
)
def test_faces_are_numbered_by_the_kind_of_element(tmp_path, kind, face, side):
    mesh = body_of(saved(tmp_path, SQUARE.format(kind) + f"*SURFACE,NAME=F\nE,{face}")).mesh
    assert mesh.lines["F"].tolist() == [side]


@pytest.mark.parametrize("face", ["SPOS", "S1", "S2"])
def test_the_top_of_a_shell_is_a_region_and_no_edge(tmp_path, face):
    body = body_of(saved(tmp_path, SQUARE.format("S4") + f"*SURFACE,NAME=F\nE,{face}"))
    assert (body.regions, body.edge_groups) == (["E", "F"], [])


@pytest.mark.parametrize(
    ("lines", "nodes"),
    [
        ("*NSET,NSET=N,ELSET=E", [0, 1, 2, 3]),
        ("*NSET,NSET=M\n2,3\n*SURFACE,NAME=N,TYPE=NODE\nM\n4", [1, 2, 3]),
        ("*NSET,NSET=N,GENERATE\n2,999999999999,2", [1, 3]),
    ],
)
def test_a_set_of_nodes_may_be_made_from_other_sets_or_a_range(tmp_path, lines, nodes):
    mesh = read_mesh(saved(tmp_path, SQUARE.format("CPS4") + lines))
    assert mesh.node_sets["N"].tolist() == nodes


def test_warnings_say_what_the_part_loses(tmp_path):
    text = abaqus(random.Random(0)) + (
        "*ELEMENT,TYPE=SPRINGA\n99,1,2\n*ELSET,ELSET=REST,GEN\n6,14\n*ELSET,ELSET=ODD\n1,TYPO\n"
        "*SOLID SECTION,ELSET=STRIP,MATERIAL=A\n5.\n*SOLID SECTION,ELSET=REST,MATERIAL=A\n50."
    )
    mesh = body_of(saved(tmp_path, text)).mesh
    notes = " ".join(mesh.notes)
    assert "gives STRIP, REST different materials or thicknesses" in notes
    assert "solved without its SPRINGA elements" in notes
    assert "ODD (of TYPO)" in notes and "ODD" not in mesh.regions


@pytest.mark.parametrize(("other", "differs"), [("50", True), ("5.00", False), ("<t>", True)])
def test_thicknesses_are_compared_as_numbers(tmp_path, other, differs):
    sections = f"*SOLID SECTION,ELSET=E\n5\n*SOLID SECTION,ELSET=F\n{other}"
    notes = read_mesh(saved(tmp_path, SQUARE.format("CPS4") + sections)).notes
    assert any("different materials or thicknesses" in note for note in notes) == differs


@pytest.mark.parametrize("kind", ["CTRIA6", "CTRIAX6"])
def test_curved_nastran_elements_in_cylindrical_axes_from_an_included_file(tmp_path, kind):
    """A quarter of a disc of radius 2 about (5, 0). Its straight sides have no middle nodes."""
    axes = "GRID,7,,5.,0.,0.\nGRID,8,,5.,0.,1.\nGRID,9,,6.,0.,0.\nCORD1C,3,7,8,9\nGRDSET,,3\n"
    axes = axes.replace(",,5", ",0,5").replace(",,6", ",0,6")
    rim = "".join(f"GRID,{11 + i},,2.,{11.25 * i}\n" for i in range(9))
    nodes = "7,{a},{c},,{b}," if kind == "CTRIA6" else "7,,{a},{b},{c},"
    cells = "".join(
        f"{kind},{a},1,{nodes.format(a=a, b=a + 1, c=a + 2)}\n" for a in range(11, 19, 2)
    )
    nodes_file = saved(tmp_path, axes + rim, "nodes.blk")
    path = saved(tmp_path, f"BEGIN BULK\nINCLUDE 'nodes\n.blk'\n{cells}ENDDATA", "a.bdf")
    assert measures(body_of(path)) == (round(math.pi, 3), 0, [5, 0, 7, 2])
    assert included_files(path) == [nodes_file]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.inp", "*NODE\n1,<w>,0", r"line 1: \*NODE: '<w>' is not a coordinate.*parameter"),
        ("a.inp", "*ELSET,ELSET=A,GENERTE\n1,9", "Did you mean 'GENERATE'"),
        ("a.inp", "*NSET,NSET=A,IN\n1", "IN could be INSTANCE or INTERNAL"),
        ("a.inp", "*ELEMENT\n1,1,2,3", "it has no TYPE"),
        ("a.inp", "*ELEMENT,TYPE=CPS4\n1,1,2,3\n2,2,3,4,5", "element 1 does not have the 4 nodes"),
        ("a.inp", SQUARE.format("CPS4") + "1,4,3,5,6", "two elements have the number 1"),
        ("a.inp", SQUARE.format("CPS4") + "*SURFACE,NAME=F\nE,S5", "a CPS4 has no face S5"),
        ("a.inp", "*PART,NAME=P\n" + SQUARE.format("CPS4"), "cut short"),
        ("a.inp", SQUARE.format("S4").replace("3,1,1", "3,1,1,3e6"), "not flat"),
        ("a.inp", "*INSTANCE,NAME=I,PART=P", "no .PART above it is named 'P'"),
        ("a.bdf", GRIDS + "CQUAD4,1,1,1,2,3,5", "line 5: CQUAD4: it uses GRID 5"),
        ("a.bdf", GRIDS + "CQUAD4,1,1,1,2,4,3", "crosses itself"),
        ("a.bdf", GRIDS + "GRID,1,,5.,0.", "two nodes have the number 1"),
        ("a.bdf", GRIDS + "CQDMEM,1,1,1,2,3,4", "these elements are not read"),
        ("a.bdf", "GRID,1,4,0.,0.\nCORD2R,4,4,0.,0.,0.,0.,0.,1.\n,1.", "coordinate system 4"),
        ("a.bdf", "GRID,1,,0.,0.\n=,*1,=,*1.", "replicated"),
        ("a.bdf", "CHEXA,1,1,1,2,3,4,5,6", "solids"),
        ("a.bdf", "INCLUDE '../b.bdf'", "in its folder"),
    ],
)
def test_what_would_change_the_part_is_refused(tmp_path, name, text, cause):
    with pytest.raises(photofem.InputError, match=cause):
        body_of(saved(tmp_path, text, name))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (SQUARE.format("R3D4"), "(R3D4) are solved as elastic material"),
        (SQUARE.format("AC2D4"), "(AC2D4) are solved as elastic material"),
        (SQUARE.format("CPS4") + "*Model Change, remove\n1", "the part has every element"),
        (SQUARE.format("CPS4") + "*IMPERFECTION\n1,0.1,0", "nodes where they were defined"),
    ],
)
def test_a_warning_says_where_the_part_is_not_the_decks(tmp_path, text, said):
    assert said in " ".join(read_mesh(saved(tmp_path, text)).notes)
