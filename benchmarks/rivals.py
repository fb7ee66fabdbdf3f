"""The same problems in NGSolve and in plain scikit-fem, for race.py.

Each solver takes a photofem `Problem`, the edges to read, two mesh sizes, and the displacement of
each support as a + b·y. It meshes, solves twice, and returns the peaks of both solves: the gap
between them is its error estimate.
"""

import math

import numpy as np

from photofem.geometry.curves import Line, cross, norm


def _tractions(problem, edge):
    """Return the constant traction and the pressure on an edge."""
    traction, pressure = np.zeros(2), 0.0
    for load in problem.edge_loads:
        if edge.is_named(load.on):
            length = sum(e.curve.length for e in problem.outline.named(load.on))
            traction += np.divide(load.force, length * problem.elasticity.thickness)
            pressure += load.pressure
    return traction, pressure


def _first_principal(xx, yy, xy):
    return (xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)


def ngsolve_peaks(problem, read, near, far, moved):
    """One curved mesh, at orders 4 and 5, with static condensation and a sparse Cholesky."""
    import ngsolve as ng
    from netgen.geom2d import SplineGeometry

    edges, geometry = problem.outline.edges, SplineGeometry()
    corners = [geometry.AppendPoint(*edge.curve.polyline[0]) for edge in edges]
    for i, edge in enumerate(edges):
        path = ["line", corners[i], corners[(i + 1) % len(edges)]]
        if not isinstance(edge.curve, Line):
            (start, end), (out, back) = edge.curve.polyline[[0, -1]], edge.curve.end_tangents
            apex = geometry.AppendPoint(
                *(start + out * cross(end - start, back) / cross(out, back))
            )
            path = ["spline3", path[1], apex, path[2]]
        geometry.Append(path, bc=f"e{i}", maxh=near if edge.is_named(read) else far)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=far))
    mesh.Curve(5)

    def named(names):
        return "|".join(f"e{i}" for i, edge in enumerate(edges) if edge.is_named(names))

    lame, shear = problem.elasticity.materials[0].lame(problem.elasticity.state)

    def stress(u):
        strain = ng.Sym(ng.Grad(u))
        return 2 * shear * strain + lame * ng.Trace(strain) * ng.Id(2)

    held = {axis: "|".join(named(s.on) for s in problem.supports if s.fix == axis) for axis in "xy"}
    along = ng.IntegrationRule([(s,) for s in np.linspace(0, 1, 21)], [0] * 21)
    peaks = []
    for order in (4, 5):
        space = ng.VectorH1(mesh, order=order, dirichletx=held["x"], dirichlety=held["y"])
        u, v = space.TnT()
        form = ng.BilinearForm(space, symmetric=True, condense=True)
        form += ng.InnerProduct(stress(u), ng.Sym(ng.Grad(v))) * ng.dx
        if not held["y"]:  # the rack floats along y
            form += 1e-9 * shear * u[1] * v[1] * ng.ds(held["x"])
        loads = ng.LinearForm(space)
        for i, edge in enumerate(edges):
            traction, pressure = _tractions(problem, edge)
            if traction.any() or pressure:
                loads += (
                    (ng.CF(tuple(traction)) - pressure * ng.specialcf.normal(2))
                    * v
                    * ng.ds(f"e{i}")
                )
        form.Assemble()
        loads.Assemble()
        solution = ng.GridFunction(space)
        if any(any(pair) for pair in moved.values()):
            given = {
                named(s.on): moved[s.name][0] + moved[s.name][1] * ng.y for s in problem.supports
            }
            solution.components[0].Set(mesh.BoundaryCF(given), ng.BND)
        inverse = form.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
        solution.vec.data += inverse * (loads.vec - form.mat * solution.vec)
        solution.vec.data += form.harmonic_extension * solution.vec
        on_edge = ng.BoundaryFromVolumeCF(stress(solution))
        values = [
            on_edge(mesh.MapToAllElements(along, mesh.Boundaries(named(name)))) for name in read
        ]
        peaks.append([_first_principal(s[:, 0], s[:, 3], s[:, 1]).max() for s in values])
    return np.array(peaks)


def _quadratic_mesh(problem, read, near, far):
    """Return gmsh's own second-order mesh, and each edge's facets."""
    import gmsh
    from skfem import MeshTri2

    edges = problem.outline.edges
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    geo = gmsh.model.geo
    for i, edge in enumerate(edges):
        fine = edge.is_named(read) or edges[i - 1].is_named(read)
        geo.addPoint(*edge.curve.polyline[0], 0, near if fine else far, i + 1)
    for i, edge in enumerate(edges):
        start, end, curve = i + 1, (i + 1) % len(edges) + 1, edge.curve
        if isinstance(curve, Line):
            geo.addLine(start, end, i + 1)
        elif hasattr(curve, "major"):
            centre, major = geo.addPoint(*curve.center, 0), geo.addPoint(*curve.major, 0)
            geo.addEllipseArc(start, centre, major, end, i + 1)
        else:
            geo.addCircleArc(start, geo.addPoint(*curve.center, 0), end, i + 1)
    geo.addPlaneSurface([geo.addCurveLoop(list(range(1, len(edges) + 1)))])
    geo.synchronize()
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(2)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.empty((int(tags.max()) + 1, 2))
    points[tags] = coordinates.reshape(-1, 3)[:, :2]
    used, cells = np.unique(gmsh.model.mesh.getElementsByType(9)[1], return_inverse=True)
    lines = [
        gmsh.model.mesh.getElementsByType(8, i + 1)[1].reshape(-1, 3) for i in range(len(edges))
    ]
    gmsh.finalize()
    mesh = MeshTri2(points[used].T.copy(), cells.reshape(-1, 6).T.copy())
    outer = mesh.boundary_facets()
    middles = mesh.p[:, mesh.facets[:, outer]].mean(axis=1).T
    facets = [
        outer[[np.argmin(norm(middles - middle)) for middle in points[line[:, :2]].mean(axis=1)]]
        for line in lines
    ]
    return mesh, facets


def skfem_peaks(problem, read, near, far, moved):
    """Quadratic elements on two meshes, with the stock form, solver and projection of stress."""
    import skfem
    from skfem.helpers import dot, sym_grad
    from skfem.models.elasticity import linear_elasticity, linear_stress

    constants = problem.elasticity.materials[0].lame(problem.elasticity.state)
    edges, element, peaks = problem.outline.edges, skfem.ElementVector(skfem.ElementTriP2()), []
    for coarser in (math.sqrt(2), 1):
        mesh, facets = _quadratic_mesh(problem, read, coarser * near, coarser * far)

        def named(names, facets=facets):
            return np.concatenate(
                [f for f, e in zip(facets, edges, strict=True) if e.is_named(names)]
            )

        basis = skfem.Basis(mesh, element)
        loads, start, fixed = basis.zeros(), basis.zeros(), []
        for edge, own in zip(edges, facets, strict=True):
            traction, pressure = _tractions(problem, edge)
            if traction.any() or pressure:
                form = skfem.LinearForm(
                    lambda v, w, t=traction, p=pressure: dot(t[:, None, None] - p * w.n, v)
                )
                loads += form.assemble(skfem.FacetBasis(mesh, element, facets=own))
        for support in problem.supports:
            fixed.append(
                dofs := basis.get_dofs(named(support.on)).all(f"u^{1 + (support.fix == 'y')}")
            )
            start[dofs] = moved[support.name][0] + moved[support.name][1] * basis.doflocs[1, dofs]
        if all(support.fix == "x" for support in problem.supports):
            fixed.append(basis.nodal_dofs[1, :1])
        stiffness = linear_elasticity(*constants).assemble(basis)
        u = skfem.solve(*skfem.condense(stiffness, loads, start, D=np.concatenate(fixed)))
        stress = linear_stress(*constants)(sym_grad(basis.interpolate(u)))
        scalar = basis.with_element(skfem.ElementTriP2())
        first = scalar.project(_first_principal(stress[0, 0], stress[1, 1], stress[0, 1]))
        peaks.append([first[scalar.get_dofs(named(name)).all()].max() for name in read])
    return np.array(peaks)
