"""A roller's support under Hertz's pressure. Lengths are in the contact's half-width a."""

import cmath
import math
from itertools import pairwise

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

RADIUS = 1 / 0.03  # of the roller; a curved support has three times that
CURVATURES = {"convex": -1 / (3 * RADIUS), "flat": 0.0, "concave": 1 / (3 * RADIUS)}


def _mesh(shape: str, size: float) -> ng.Mesh:
    """Mesh the half with x ≥ 0, which is touched at the origin."""
    curvature, geometry = CURVATURES[shape], SplineGeometry()

    def top(along: float) -> complex:
        return 1j * (1 - cmath.exp(1j * curvature * along)) / curvature if curvature else along

    stops = [0, 0.9, 1, 2 * RADIUS]
    names = ["loaded", "loaded", "free"]
    if shape == "convex":
        stops[-1:] = [share * math.pi / -curvature for share in (0.5, 1)]
        names.append("held")
    sides = []
    for name, (start, end) in zip(names, pairwise(stops), strict=True):
        half = (end - start) / 2
        reach = math.tan(curvature * half) / curvature if curvature else half
        corner = top(start) + reach * cmath.exp(1j * curvature * start)
        sides.append((name, top(start), corner))
    last = top(stops[-1])
    if shape != "convex":
        sides += [("free" if curvature else "held", last), ("held", last.real - 4j * RADIUS)]
        last = -4j * RADIUS
    sides += [("axis", last), ("axis", -1.5j)]

    def point(z: complex) -> int:
        near = size / 30 if abs(z - top(1)) < 1e-9 else size if abs(z) < 2 else 1e99
        return geometry.AppendPoint(z.real, z.imag, maxh=near)

    starts = [point(complex(side[1])) for side in sides]
    for (name, start, *corner), a, b in zip(sides, starts, [*starts[1:], starts[0]], strict=True):
        curve = ["spline3", a, point(complex(corner[0])), b] if corner else ["line", a, b]
        fine = size if abs(start) < 0.95 or start == -1.5j else 1e99
        geometry.Append(curve, bc=name, leftdomain=0, rightdomain=1, maxh=fine)
    return ng.Mesh(geometry.GenerateMesh(maxh=60 * size, grading=0.4))


def shear_beneath(shape: str, poisson_ratio: float, order: int, size: float) -> dict[str, float]:
    """Return the largest shear on the axis over p0, and its depth over a, in plane stress.

    Plane strain is the same with ν/(1 - ν) for ν. The pressure acts square to a concave seat, and
    otherwise along the line of the centres, as in photofem's contact.
    """
    mesh = _mesh(shape, size)
    mesh.Curve(order)
    space = ng.VectorH1(mesh, order=order, dirichletx="held|axis", dirichlety="held")
    u, v = space.TnT()

    def stress(w: ng.CoefficientFunction) -> ng.CoefficientFunction:
        strain = ng.Sym(ng.Grad(w))
        return strain + poisson_ratio / (1 - poisson_ratio) * ng.Trace(strain) * ng.Id(2)

    stiffness = ng.BilinearForm(ng.InnerProduct(stress(u), ng.Grad(v)) * ng.dx).Assemble()
    normal, squared = ng.specialcf.normal(2), 1 - ng.x**2
    if shape == "convex":
        normal = ng.CoefficientFunction((0, 1))
    pressure = ng.sqrt(ng.IfPos(squared, squared, 0))
    load = ng.LinearForm(pressure * normal * v * ng.ds("loaded", bonus_intorder=12)).Assemble()
    found = ng.GridFunction(space)
    found.vec.data = stiffness.mat.Inverse(space.FreeDofs(), "sparsecholesky") * load.vec
    depths = np.linspace(0.68, 0.9, 221)
    on_axis = stress(found)(mesh(np.full_like(depths, 1e-9), -depths))
    fitted = np.polynomial.Polynomial.fit(depths, abs(on_axis[:, 0] - on_axis[:, 3]) / 2, 5)
    depth = min(fitted.deriv().roots(), key=lambda root: abs(root - 0.79)).real
    return {"max_shear": float(fitted(depth)), "max_shear_depth": float(depth)}
