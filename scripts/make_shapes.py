"""Write the drawings and meshes that the examples and `photofem new` use.

Run it from the project's root: python scripts/make_shapes.py
"""

import math
from pathlib import Path

import ezdxf
import gmsh

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
SAMPLES = ROOT / "photofem" / "kinds" / "own" / "samples"
QUARTER_TURN = math.tan(math.pi / 8)  # as the bulge of a polyline


def bracket(path):
    """An L with a fillet and a hole."""
    drawing = ezdxf.new("R2000", units=ezdxf.units.MM)
    corners = [(0, 0), (40, 0), (40, 10), (12, 10, -QUARTER_TURN), (10, 12), (10, 30), (0, 30)]
    drawing.modelspace().add_lwpolyline(corners, "xyb", close=True)
    drawing.modelspace().add_circle((30, 5), 2)
    drawing.modelspace().add_line((0, 30), (10, 30), {"layer": drawing.layers.add("WALL").dxf.name})
    drawing.saveas(path)


def lever(path):
    """A lever with a slot and two holes, as a designer would draw it."""
    drawing = ezdxf.new("R2000", units=ezdxf.units.MM)
    drawing.linetypes.add("CENTER", [8, 5, -1, 1, -1])
    for name in ("PART", "PIVOT", "NOTES"):
        drawing.layers.add(name)
    sheet, part = drawing.modelspace(), {"layer": "PART"}
    slope = math.asin((20 - 10) / 100)
    x, y, angle = math.sin(slope), math.cos(slope), 90 - math.degrees(slope)
    sheet.add_arc((0, 0), 20, angle, -angle, dxfattribs=part)
    sheet.add_arc((100, 0), 10, -angle, angle, dxfattribs=part)
    for side in (1, -1):
        sheet.add_line((20 * x, 20 * y * side), (100 + 10 * x, 10 * y * side), part)
    sheet.add_circle((0, 0), 10, {"layer": "PIVOT"})
    sheet.add_circle((100, 0), 4, part)
    slot = [(35, -7), (60, -7, 1), (60, 7), (35, 7, 1)]
    sheet.add_lwpolyline(slot, "xyb", close=True, dxfattribs=part)
    sheet.add_line((-25, 0), (115, 0), {"linetype": "CENTER"})
    sheet.add_linear_dim((50, -30), (0, 0), (100, 0), dxfattribs={"layer": "NOTES"}).render()
    sheet.add_text(
        "Lever, steel, 8 thick", height=4, dxfattribs={"layer": "NOTES", "insert": (0, 26)}
    )
    drawing.saveas(path)


def _mesh(path, size, surfaces, edges):
    """Mesh gmsh's current model. `edges` names the curves inside each of some boxes."""
    gmsh.model.occ.synchronize()
    for name, tag in surfaces.items():
        gmsh.model.addPhysicalGroup(2, [tag], name=name)
    for name, (x0, y0, x1, y1) in edges.items():
        box = (x0 - 0.01, y0 - 0.01, -1, x1 + 0.01, y1 + 0.01, 1)
        tags = [tag for _, tag in gmsh.model.getEntitiesInBoundingBox(*box, dim=1)]
        gmsh.model.addPhysicalGroup(1, tags, name=name)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", 16)
    gmsh.model.mesh.generate(2)
    gmsh.write(str(path))
    gmsh.clear()


def plate(path):
    """A strip with a hole."""
    shapes = gmsh.model.occ
    shapes.cut(
        [(2, shapes.addRectangle(-30, -10, 0, 60, 20))], [(2, shapes.addDisk(0, 0, 0, 4, 4))]
    )
    edges = {"left": (-30, -10, -30, 10), "right": (30, -10, 30, 10), "hole": (-4, -4, 4, 4)}
    _mesh(path, 8, {"plate": 1}, edges)


def bushed_plate(path):
    """A plate with a bush bonded into its hole."""
    shapes = gmsh.model.occ
    sheet, bush = shapes.addRectangle(-40, -20, 0, 80, 40), shapes.addDisk(0, 0, 0, 8, 8)
    pieces, _ = shapes.fragment([(2, sheet)], [(2, bush)])
    pieces, _ = shapes.cut(pieces, [(2, shapes.addDisk(0, 0, 0, 6, 6))])
    (_, bush), (_, sheet) = sorted(pieces, key=lambda piece: shapes.getMass(*piece))
    edges = {"left": (-40, -20, -40, 20), "right": (40, -20, 40, 20), "bore": (-6, -6, 6, 6)}
    _mesh(path, 10, {"plate": sheet, "bush": bush}, edges)


if __name__ == "__main__":
    ezdxf.options.write_fixed_meta_data_for_testing = True  # no dates or random identifiers
    bracket(SAMPLES / "bracket.dxf")
    lever(EXAMPLES / "lever.dxf")
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    plate(SAMPLES / "plate.msh")
    bushed_plate(EXAMPLES / "bushed-plate.msh")
    gmsh.finalize()
