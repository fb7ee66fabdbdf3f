"""Makes the references of tests/fem/solid/ngsolve.toml, and holds photofem's bars against them.

    python benchmarks/solid_references.py [NUMBER ...]

Exits 1 if a bar misses NGSolve's value, or a stored value does, by more than its doubt.
"""

import runpy
import sys
from pathlib import Path

import ngsolve
import numpy as np
from netgen.meshing import NgException
from solid_rival import solid_mesh, solid_stress
from threadpoolctl import threadpool_limits

SOLIDS = runpy.run_path(str(Path(__file__).resolve().parents[1] / "tests/helpers/solids.py"))
NAMES = {"peak": "notch.peak_stress", "mean": "notch.mean_peak_stress"}
INSIDE = 2e-6  # mm: how far below the edge the stress is read


def layers(half):
    """Return shares of the half thickness. Every notch has a radius of 1 mm."""
    depths = [depth for depth in (9, 3, 1, 0.25) if depth < 0.6 * half] or [0.3 * half]
    return [1 - depth / half for depth in depths]


def whole_mesh(problem):
    """Return prisms that fill the part. Netgen's layering may fail, or leave one out."""
    half = problem.elasticity.thickness / 2
    for parts in (4, 6, 8, 10, 12):
        try:
            mesh = solid_mesh(problem, "notch", 0.27, problem.outline.size / parts, layers(half))
        except NgException:
            continue
        mesh.Curve(6)
        area = ngsolve.Integrate(1, mesh, definedon=mesh.Boundaries("middle"))
        if abs(ngsolve.Integrate(1, mesh) / (area * half) - 1) < 1e-5:
            return mesh
    raise SystemExit("Netgen's prisms do not fill the part.")


def peaks(problem, mesh, order):
    """Return the largest principal stress on the notch, and the peak of the mean."""
    half, [edge] = problem.elasticity.thickness / 2, problem.outline.named("notch")
    borders = half * np.array([0, *layers(half), 1])
    nodes, weights = np.polynomial.legendre.leggauss(24)
    z = (borders[:-1, None] + np.outer(np.diff(borders), (nodes + 1) / 2)).ravel()
    shares = np.outer(np.diff(borders), weights / 2).ravel() / half
    t = np.linspace(1e-5, 1 - 1e-5, 241)
    inwards = edge.curve.tangents(t) @ [[0, 1, 0], [-1, 0, 0]]
    x, y = (edge.curve.points(t) + INSIDE * inwards[:, :2]).T
    places = mesh(*(a.ravel() for a in np.broadcast_arrays(x[:, None], y[:, None], z)))
    found = (places["nr"].reshape(len(t), -1) >= 0).all(axis=1)  # NGSolve's search misses a few
    places, inwards = places[np.repeat(found, len(z))], inwards[found]
    stress = solid_stress(problem, mesh, order)[0](places).reshape(-1, len(z), 3, 3)
    # The notch is free, so its stress follows from the strains along it, which are more accurate.
    across = np.einsum("ti,tj->tij", inwards, inwards)[:, None]
    along, ratio = np.eye(3) - across, problem.elasticity.materials[0].poisson_ratio
    excess = (stress * across).sum(axis=(2, 3), keepdims=True)
    stress = along @ stress @ along - ratio / (1 - ratio) * excess * along
    mean = np.tensordot(stress, shares, (1, 0))[:, :2, :2]
    return np.array([np.linalg.eigvalsh(each).max() for each in (stress, mean)])


def main():
    ngsolve.SetNumThreads(1)
    rows, holds = SOLIDS["STORED"]["cases"], []
    print("| Shape | t | ν | Stress | NGSolve | Doubt | photofem | Bar | Off by |")
    print("|---" * 9 + "|")
    for row in [rows[int(number) - 1] for number in sys.argv[1:]] or rows:
        case = SOLIDS["stored_case"](row)
        mesh = whole_mesh(case.problem)
        rough, fine = (peaks(case.problem, mesh, order) for order in (5, 6))
        result, doubt = case.solve(), 2 * np.abs(fine - rough).max()
        for (key, name), value in zip(NAMES.items(), fine, strict=True):
            own = result[name]
            holds += [abs(own.value - value) <= own.error + doubt]
            holds += [abs(row.get(key, np.nan) - value) <= doubt]
            cells = [row["shape"], row["thickness"], row["poisson_ratio"], key, f"{value:.5f}"]
            cells += [f"{doubt:.5f}", f"{own.value:.5f}", f"{own.error:.5f}"]
            print("|", " | ".join(map(str, cells)), f"| {own.value / value - 1:+.3%} |", flush=True)
    return 0 if all(holds) else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
