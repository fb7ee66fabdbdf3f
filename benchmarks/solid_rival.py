"""A flat part as a solid in NGSolve, for solid.py and solid_references.py.

It takes a photofem `Problem` of lines and arcs, with even loads and supports that stand still. Half
the thickness is solved, with static condensation and a sparse Cholesky factorisation.
"""

import ngsolve as ng
import numpy as np
from netgen import occ

from photofem.geometry.curves import Line


def _named(problem, names):
    return "|".join(f"e{i}" for i, e in enumerate(problem.outline.edges) if e.is_named(names))


def solid_mesh(problem, read, near, far, layers=None):
    """Return tetrahedra; or prisms, between `layers` at shares of the half thickness."""
    faces = []
    for loop in problem.outline.loops:
        pieces = []
        for edge in loop:
            straight = isinstance(edge.curve, Line)
            count = 2 if straight else 5 if len(loop) == 1 else 3
            points = [occ.Pnt(*p, 0) for p in edge.curve.points(np.linspace(0, 1, count))]
            own = [occ.Segment(*points)] if straight else []
            own += [occ.ArcOfCircle(*points[i : i + 3]) for i in range(0, count - 2, 2)]
            pieces += own
        faces.append(occ.Wire(pieces))
    shape = occ.Face(occ.Face(faces[0]), faces[1:]) if faces[1:] else occ.Face(faces[0])
    shape = shape.Extrude(problem.elasticity.thickness / 2 * occ.Z)
    middle, face = shape.faces.Min(occ.Z), shape.faces.Max(occ.Z)
    for side in (side for side in shape.faces if side not in (middle, face)):
        lowest = side.edges.Min(occ.Z)
        point = lowest.Value(np.mean(lowest.parameter_interval))
        number = problem.outline.nearest((point.x, point.y))[0]
        side.name = f"e{number}"
        if problem.outline.edges[number].is_named(read):
            (side if layers is None else lowest).maxh = near
    middle.name, face.name = "middle", "face"
    if layers is not None:
        middle.Identify(face, "through", occ.IdentificationType.CLOSESURFACES)
    mesh = occ.OCCGeometry(shape).GenerateMesh(maxh=far, curvaturesafety=1, grading=0.6)
    if layers:
        mesh.ZRefine("through", layers)
    return ng.Mesh(mesh)


def solid_stress(problem, mesh, order):
    """Return the stress at one order, and the number of unknowns."""
    lame, shear = problem.elasticity.materials[0].lame("solid")

    def stress(u):
        return 2 * shear * ng.Sym(ng.Grad(u)) + lame * ng.div(u) * ng.Id(3)

    held = {
        f"dirichlet{axis}": "|".join(
            _named(problem, s.on) for s in problem.supports if axis in s.fix
        )
        for axis in "xy"
    }
    space = ng.VectorH1(mesh, order=order, dirichletz="middle", **held)
    u, v = space.TnT()
    form = ng.BilinearForm(space, symmetric=True, condense=True)
    form += ng.InnerProduct(stress(u), ng.Sym(ng.Grad(v))) * ng.dx
    if not all(held.values()):  # a floating part rests on a very soft bed
        form += 1e-9 * shear / problem.outline.size * u * v * ng.ds("middle")
    loads = ng.LinearForm(space)
    for load in problem.edge_loads:
        length = sum(edge.curve.length for edge in problem.outline.named(load.on))
        even = np.divide(load.force, length * problem.elasticity.thickness) + load.traction
        traction = ng.CF((*even, 0)) - load.pressure * ng.specialcf.normal(3)
        loads += traction * v * ng.ds(_named(problem, load.on))
    form.Assemble()
    loads.Assemble()
    solution = ng.GridFunction(space)
    solution.vec.data = form.mat.Inverse(space.FreeDofs(True), "sparsecholesky") * loads.vec
    solution.vec.data += form.harmonic_extension * solution.vec
    return stress(solution), space.ndof


def surface_peaks(problem, mesh, stress, read):
    """Return the largest principal stress on the faces of tetrahedra along each named edge."""
    lattice = [(i / 12, j / 12) for i in range(13) for j in range(13 - i)]
    rule, on_face = ng.IntegrationRule(lattice, [0] * len(lattice)), ng.BoundaryFromVolumeCF(stress)
    places = (mesh.MapToAllElements(rule, mesh.Boundaries(_named(problem, name))) for name in read)
    return np.array([np.linalg.eigvalsh(on_face(p).reshape(-1, 3, 3)).max() for p in places])
