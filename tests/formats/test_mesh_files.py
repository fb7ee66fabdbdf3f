"""Reading meshes as meshers write them, and what their error bars cover."""

import math
from contextlib import contextmanager

import ezdxf
import gmsh
import meshio
import numpy as np
import pytest
import pyvista
from own_gmsh import running_gmsh
from random_decks import body_of

import photofem
from photofem.fem.williams import wedge_modes

PI = math.pi
SYMMETRY = [{"on": "left", "fix": "x"}, {"on": "bottom", "fix": "y"}]


@contextmanager
def meshing(path, size, **options):
    """Lends gmsh's shapes, then names the surfaces and the edges on the axes, and meshes them."""
    with running_gmsh():
        yield gmsh.model.occ
        gmsh.model.occ.synchronize()
        for name, corner in (("left", (1e-3, 999)), ("bottom", (999, 1e-3))):
            found = gmsh.model.getEntitiesInBoundingBox(-1e-3, -1e-3, -1, *corner, 1, 1)
            gmsh.model.addPhysicalGroup(1, [tag for _, tag in found], name=name)
        surfaces = sorted(gmsh.model.getEntities(2), key=lambda s: gmsh.model.occ.getMass(*s))
        for name, (_, tag) in zip(("large", "small"), surfaces[::-1], strict=False):
            gmsh.model.addPhysicalGroup(2, [tag], name=name)
        gmsh.model.addPhysicalGroup(2, [tag for _, tag in surfaces], 77)
        for name, value in {"MeshSizeMax": size, **options}.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(2)
        gmsh.write(str(path))


def quarter_plate(path, a, b, size=3, **options):
    """20 × 20, less a quarter of an ellipse."""
    with meshing(path, size, **options) as shapes:
        hole = shapes.addDisk(0, 0, 0, b, a, zAxis=[0, 0, 1], xAxis=[0, 1, 0])
        shapes.cut([(2, shapes.addRectangle(0, 0, 0, 20, 20))], [(2, hole)])
    return path


def build(path, geometry=(), **tables):
    return photofem.build_case(
        {"geometry": {"kind": "mesh", "file": path, **dict(geometry)}, **tables}
    )


def holds(quantity, exact):
    return abs(quantity.value - exact) <= quantity.error


def grid(columns, rows):
    x, y = np.meshgrid(np.arange(columns + 1.0), np.arange(rows + 1.0), indexing="ij")
    first = (np.arange(columns)[:, None] * (rows + 1) + np.arange(rows)).reshape(-1, 1)
    return np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()]), first + np.array(
        [0, rows + 1, rows + 2, 1]
    )


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.msh", {}),
        ("a.msh", {"Binary": 1, "SaveAll": 1}),
        ("a.msh", {"SaveAll": 1, "RecombineAll": 1, "RecombinationAlgorithm": 0}),
        ("a.msh", {"MshFileVersion": 4.0}),
        ("a.msh", {"MshFileVersion": 2.2, "RecombineAll": 1, "RecombinationAlgorithm": 0}),
        ("a.msh", {"MshFileVersion": 2.2, "Binary": 1, "ElementOrder": 2}),
        ("a.msh", {"ElementOrder": 2, "SecondOrderLinear": 1}),
        ("a.msh", {"ElementOrder": 2, "SecondOrderIncomplete": 1, "RecombineAll": 1}),
        ("a.msh", {"ElementOrder": 3, "RecombineAll": 1}),
        ("a.inp", {"SaveGroupsOfNodes": 1}),
        ("a.inp", {"ElementOrder": 2, "RecombineAll": 1}),
        ("a.vtk", {"ElementOrder": 2}),
        ("a.vtk", {"Binary": 1}),
    ],
)
def test_every_format_gives_the_same_true_shape(tmp_path, name, options):
    body = body_of(quarter_plate(tmp_path / name, 8, 8, **options))
    shape = body.shape()
    assert shape.area == pytest.approx(400 - 16 * PI, rel=1e-9)
    assert (len(shape.edges), shape.doubt) == (5, 0)
    (left,) = shape.named("CellEntityIds_1" if name == "a.vtk" else "left")
    assert left.curve.polyline == pytest.approx(np.array([[0, 20], [0, 8]]), abs=1e-9)
    if name == "a.msh":
        assert body.regions == ["large", "surface77"]


@pytest.mark.parametrize("digits", [7, 5])
def test_fillets_are_recovered_from_rounded_nodes(tmp_path, digits):
    with meshing(tmp_path / "a.msh", 1.5) as shapes:
        shapes.addRectangle(0, 0, 0, 60, 30, roundedRadius=5)
    mesh = meshio.read(tmp_path / "a.msh", "gmsh")
    turn = np.array([[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]])
    points = np.vectorize(lambda x: float(f"{x:.{digits}g}"))(mesh.points @ turn)
    meshio.write_points_cells(tmp_path / "a.vtu", points, {"triangle": mesh.cells_dict["triangle"]})
    shape = body_of(tmp_path / "a.vtu").shape()
    assert len(shape.edges) == 8
    assert shape.area == pytest.approx(1800 - (4 - PI) * 25, abs=10.0 ** (4 - digits))


def test_a_bonded_ring_matches_lame(tmp_path):
    """A disc of radius 6 in a ring of radius 10 under pressure, on a coarse mesh."""
    with meshing(tmp_path / "a.msh", 2) as shapes:
        corner = [(2, shapes.addRectangle(0, 0, 0, 11, 11))]
        discs = [(2, shapes.addDisk(0, 0, 0, r, r)) for r in (10, 6)]
        shapes.intersect(shapes.fragment(discs[:1], discs[1:])[0], corner)
    result = build(
        tmp_path / "a.msh",
        material={"youngs_modulus": 100, "poisson_ratio": 0.3},
        regions={"small": {"youngs_modulus": 700, "poisson_ratio": 0.2}},
        supports=SYMMETRY,
        loads=[{"on": {"near": [7, 7]}, "pressure": -1}],
        probes=[{"name": "core", "at": [1, 2]}, {"name": "ring", "peak_on": "large"}],
    ).solve()
    # In the ring σr = a - b/r² and σθ = a + b/r²; the hoop strains agree at r = 6.
    core = (1 - 0.2) / 700
    a, b = np.linalg.solve([[1, -0.01], [0.007 - core, (0.013 + core) / 36]], [1, 0])
    assert result.is_good
    assert holds(result["core.sxx"], a - b / 36)
    assert holds(result["ring.peak_stress"], a - b / 36)
    assert result["ring.peak_stress"].error < 0.003


@pytest.mark.parametrize(("around", "order"), [(20, 1), (50, 1), (8, 2), (24, 2)])
def test_the_bar_of_a_splined_edge_covers_the_true_curve(tmp_path, around, order):
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline([(5, 0), (20, 0), (20, 20), (0, 20), (0, 8)])
    drawing.modelspace().add_ellipse((0, 0), (0, 8), 5 / 8, -PI / 2, 0)
    drawing.saveas(tmp_path / "a.dxf")
    path = quarter_plate(
        tmp_path / "a.msh", 5, 8, 4, MeshSizeFromCurvature=around, ElementOrder=order
    )
    tables = {
        "supports": [{"on": {"near": [0, 15]}, "fix": "x"}, {"on": {"near": [15, 0]}, "fix": "y"}],
        "loads": [{"on": {"near": [20, 10]}, "traction": [1, 0]}],
        "probes": [{"name": "hole", "peak_on": {"near": [3.5, 5.6]}}],
    }
    geometry = {"kind": "dxf", "file": tmp_path / "a.dxf"}
    true = photofem.build_case({"geometry": geometry, **tables}).solve()["hole.peak_stress"]
    peak = build(path, **tables).solve()["hole.peak_stress"]
    assert abs(peak.value - true.value) <= peak.error + true.error
    assert peak.error < 0.15 * peak.value
    assert peak.is_good == (peak.error <= 0.002 * peak.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_mesh_saved_again_by_an_editor(tmp_path, encoding):
    text = quarter_plate(tmp_path / "a.msh", 8, 8).read_text().replace("left", "левый край")
    (tmp_path / "a.msh").write_text(text.replace("\n", " \n"), encoding, newline="\r\n")
    assert "левый край" in body_of(tmp_path / "a.msh").edge_groups


def test_an_edge_of_too_few_nodes_is_pointed_out(tmp_path):
    notes = body_of(quarter_plate(tmp_path / "a.msh", 2, 6, 4)).describe_curves()
    assert "too few nodes" in " ".join(notes)


def test_facets_taken_literally_are_singular(tmp_path):
    path = quarter_plate(tmp_path / "a.msh", 8, 8)
    case = build(
        path,
        {"boundary": "faceted"},
        supports=SYMMETRY,
        loads=[{"on": {"near": [20, 10]}, "traction": [1, 0]}],
        model={"tolerance": 0.02},
    )
    assert case.problem.outline.area == pytest.approx(400 - 5 * 32 * math.sin(PI / 10))
    assert case.solve()["hotspot1.peak_stress"].status == "singular"


def test_chamfers_and_obtuse_corners_are_not_rounded(tmp_path):
    corners = [(0, 0), (20, 0), (40, 2), (40, 19), (39, 20), (0, 20)]
    with meshing(tmp_path / "a.msh", 3) as shapes:
        tags = [shapes.addPoint(x, y, 0) for x, y in corners]
        lines = [shapes.addLine(a, b) for a, b in zip(tags, tags[1:] + tags[:1], strict=True)]
        shapes.addPlaneSurface([shapes.addCurveLoop(lines)])
    shape = body_of(tmp_path / "a.msh").shape()
    assert np.array([corner.point for corner in shape.corners]) == pytest.approx(np.array(corners))


def two_blocks(path, second, **tables):
    points, quads = grid(4, 2)
    part = [np.repeat([1, 2], 4)]
    meshio.write_points_cells(path, points, {"quad": quads}, cell_data={"part": part})
    return build(
        path,
        material={"youngs_modulus": 100, "poisson_ratio": 0.1},
        regions={"part_2": {"youngs_modulus": 300, "poisson_ratio": second}},
        supports=[{"on": "edge4", "fix": "x"}, {"on": "edge1", "fix": "y"}],
        **{"loads": [{"on": "edge2", "traction": [6, 0]}], **tables},
    )


def test_where_an_interface_meets_a_free_edge(tmp_path):
    """Blocks that contract alike carry a uniform stress; others have a singular point."""
    probes = [
        {"name": "top", "peak_on": "edge3"},
        {"name": "end", "at": [4, 1]},
        {"name": "bond", "at": [2, 1]},
    ]
    matched = two_blocks(tmp_path / "a.vtu", 0.3, probes=probes).solve()
    assert holds(matched["end.ux"], 2 * 6 / 100 + 2 * 6 / 300)
    assert holds(matched["bond.sxx"], 6)
    unlike = two_blocks(tmp_path / "a.vtu", 0.0, probes=probes).solve()
    assert unlike["top.peak_stress"].status == "singular"
    assert unlike["top.peak_stress"].at == (2, 2)
    assert unlike["bond.syy"].is_good


def test_regions_are_checked(tmp_path):
    with pytest.raises(photofem.InputError, match=r"loads\.1\.on: this includes a border between"):
        two_blocks(tmp_path / "a.vtu", 0.3, loads=[{"on": "part_2", "pressure": 1}])
    with pytest.raises(photofem.InputError, match=r"regions\.prat_1.*Did you mean 'part_1'"):
        build(tmp_path / "a.vtu", regions={"prat_1": {"name": "steel"}})
    both = {name: {"name": "steel"} for name in ("large", "surface77")}
    with pytest.raises(photofem.InputError, match="shares cells with 'large'"):
        build(quarter_plate(tmp_path / "a.msh", 8, 8), regions=both)


@pytest.mark.parametrize(("stiff", "soft"), [(10, 1), (1, 4)])
def test_bonded_quarter_planes_obey_bogys_equation(stiff, soft):
    """D. B. Bogy, J. Appl. Mech. 35 (1968), in Dundurs's constants; ν = 0.3, plane strain."""
    s = wedge_modes(((PI / 2, 1.5 * stiff, stiff), (PI / 2, 1.5 * soft, soft)), ((), ())).lowest
    alpha = (stiff - soft) / (stiff + soft)
    beta, sine = alpha * 0.8 / 2.8, math.sin(PI * s / 2) ** 2
    terms = (
        (sine - s**2) ** 2 * beta**2,
        2 * s**2 * (sine - s**2) * alpha * beta,
        s**2 * (s**2 - 1) * alpha**2,
        math.sin(PI * s) ** 2 / 4,
    )
    assert 0.7 < s < 0.99
    assert sum(terms) == pytest.approx(0, abs=1e-8)


def test_untidy_cells_and_nodes(tmp_path):
    """Clockwise, repeated and collapsed cells, a stray node, and a plane other than xy."""
    points, quads = grid(3, 2)
    points = np.vstack([points[:, [0, 2, 1]] + [0, 5, 0], [99, 99, 99]])
    cells = [
        ("quad", np.vstack([quads[:2, ::-1], quads[1:4], quads[4, [0, 1, 2, 2]]])),
        ("triangle", np.array([quads[4, [0, 3, 2]], quads[5, :3], quads[5, [0, 2, 3]]])),
    ]
    meshio.write_points_cells(tmp_path / "a.vtu", points, cells)
    body = body_of(tmp_path / "a.vtu")
    assert (body.area, len(body.shape().edges)) == (6, 4)
    assert "xz plane" in body.mesh.notes[0]


def test_vtk_polydata_with_unshared_nodes(tmp_path):
    points, quads = grid(3, 2)
    faces = np.arange(24).reshape(-1, 4)
    pyvista.PolyData.from_regular_faces(points[quads.ravel()], faces).save(tmp_path / "a.vtk")
    assert body_of(tmp_path / "a.vtk").shape().area == pytest.approx(6)


ASSEMBLY = """*Heading
** Плита
*Part, name=Block
*Include, input=nodes.inc
*Element, type=CPE8R
7, 1, 2, 3, 4,
   5, 6, 7, 8
*Elset, elset=Body, generate
7, 7, 1
*End Part
*Assembly, name=Assembly
*Instance, name=A, part=block
*End Instance
*Instance, name=B, part=Block
 4., 0., 0.
 4., 0., 0.,  4., 0., 1.,  90.
*End Instance
*Nset, nset="Fixed end", instance=A
1, 4, 8,
*Nset, nset=Pin
A.1
*Elset, elset=_Tip_S1, internal, instance=B
7,
*Surface, type=ELEMENT,
  name=Tip
_Tip_S1, S1
*End Assembly
*Step
*Node Output
U
"""


def test_an_abaqus_assembly(tmp_path):
    nodes = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    rows = "".join(f"{i}, {x}.D0, {y}\n" for i, (x, y) in enumerate(nodes, start=1))
    (tmp_path / "nodes.inc").write_text(f"*NODE\n{rows}")
    (tmp_path / "a.inp").write_text(ASSEMBLY, "cp1251", newline="\r\n")
    result = build(
        tmp_path / "a.inp",
        {"units": "cm"},
        material={"youngs_modulus": 100, "poisson_ratio": 0},
        regions={"B.Body": {"youngs_modulus": 50, "poisson_ratio": 0}},
        supports=[{"on": "Fixed end", "fix": "x"}, {"at": "Pin", "fix": "y"}],
        loads=[{"on": "Tip", "pressure": -1}],
        probes=[{"name": "tip", "at": [40, 10]}],
    ).solve()
    assert holds(result["tip.ux"], 20 / 100 + 20 / 50)
    assert any("bonded at 2 nodes" in line for line in result.warnings)


def test_several_bodies_and_a_crack(tmp_path):
    points, quads = grid(4, 2)
    load = {"loads": [{"on": "outer", "pressure": 1}]}
    meshio.write_points_cells(tmp_path / "a.vtu", points, {"quad": quads[[0, 1, 4, 5, 6, 7]]})
    with pytest.raises(photofem.InputError, match=r"geometry\.body: there are several"):
        build(tmp_path / "a.vtu", **load)
    areas = [
        build(tmp_path / "a.vtu", {"body": b}, **load).problem.outline.area for b in (1, [0.5, 1])
    ]
    assert areas == pytest.approx([4, 2])
    quads[1, 0] = len(points)
    meshio.write_points_cells(tmp_path / "a.vtu", points[[*range(15), 1]], {"quad": quads})
    with pytest.raises(photofem.InputError, match=r"\(1, 1\).*A crack"):
        build(tmp_path / "a.vtu", **load)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.geo", 'SystemCall "touch ran";', "Mesh it in gmsh"),
        ("a.toml", "[geometry]", "If it is a case"),
        ("a.msh", 'SystemCall "touch ran";', "not a gmsh mesh"),
        ("a.msh", "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 2", "cut short"),
        (
            "a.vtk",
            "# vtk DataFile Version 2.0\na\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n"
            "0 0 0 1 0 0 0 1 0\nPOLYGONS 2 8\n3 0 1 2\n3 0",
            "cut short",
        ),
        ("a.msh", '(1 "meshio")\n(2 3)\n\x00\x01', 'file_format="gmsh22"'),
        ("a.vtu", "<VTKFile", "not a readable"),
        ("a.inp", "", "no triangles or quadrilaterals"),
        ("a.inp", "*ELEMENT, TYPE=C3D8", "solids"),
        ("a.inp", "*NODE\n1,0,0\n*ELEMENT,TYPE=CPS3\n1,1,2,3", "element 1 uses node 2"),
        ("a.inp", "*NODE\n1,0,0\n2,1,0,1\n3,0,1\n*ELEMENT,TYPE=S3\n1,1,2,3", "not flat"),
        ("a.inp", "*INCLUDE, INPUT=a.inp", "includes itself"),
        ("a.inp", "*INCLUDE, INPUT=../b.inp", "in its folder"),
        ("a.inp", "*NGEN\n1,9", "NGEN"),
    ],
)
def test_bad_files_are_refused(cli, tmp_path, name, content, cause):
    (tmp_path / name).write_text(content)
    outcome = cli("inspect", name, "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert name in outcome.err
    assert cause in outcome.err
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "nodes",
    [
        "2.2 0 8\n$EndMeshFormat\n$Nodes\n1\n2000000000 0 0 0",
        "4.1 0 8\n$EndMeshFormat\n$Nodes\n1 1 1 2000000000",
    ],
    ids=["2.2", "4.1"],
)
def test_huge_node_numbers_are_refused_before_memory_is_spent(cli, tmp_path, nodes):
    (tmp_path / "a.msh").write_text(
        f"$MeshFormat\n{nodes}\n$EndNodes\n$Elements\n0\n$EndElements\n"
    )
    run = cli("inspect", "a.msh")
    assert run.code == 2 and "Renumber" in run.err
