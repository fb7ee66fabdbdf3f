"""Do the error bars hold? Seeded random shapes against far finer solves.

    python benchmarks/error_bars.py [SHAPES] [FIRST_SEED]

The reference has elements of order 8 instead of 6, at half of the size, and finer still at every
corner and every place that is read. Exits 1 if under 95% of any kind of quantity is inside.
"""

import sys
from collections import defaultdict

import numpy as np
from random_shapes import random_case

from photofem.fem.plane.profiles import is_station
from photofem.fem.plane.statics import solve_field
from photofem.fem.singularities import find_singularities
from photofem.geometry.meshing.mesh import mesh_outline
from photofem.geometry.meshing.sizing import Refinement


def far_finer(case, solution):
    """Return the reference value of every estimate."""
    problem, mesh = case.problem, solution.fields[0].space.mesh
    singularities = find_singularities(problem)
    centres = mesh.points[mesh.triangles].mean(axis=1)
    spots = [(s.point, 0.2 * s.element_size(1e-5)) for s in singularities]
    for place in {q.at for q in solution.quantities.values() if q.at}:
        spots.append((place, 0.2 * mesh.sizes[np.argmin(np.hypot(*(centres - place).T))]))
    fine = mesh_outline(problem.outline, Refinement(0.5, tuple(spots)), problem.points)
    estimates = case.estimates(solve_field(problem, fine, 8, singularities))
    return {name: estimate.value for name, estimate in estimates.items()}


def true_over_bound(case):
    """Return, for each converged quantity, its kind and its true error over its bound."""
    solution = case.converge(case.estimates)
    reference = far_finer(case, solution)
    return [
        (_family(name), abs(q.value - reference[name]) / q.error)
        for name, q in solution.quantities.items()
        if q.status == "converged" and name in reference
    ]


def _family(name):
    last = name.rpartition(".")[2]
    if is_station(name):
        return "profiles"
    if last in ("peak_stress", "peak_compression", "relative_gradient"):
        return last
    if last in ("arm", "section", "root_nominal_stress"):
        return "positions"
    families = {"s": "point stresses", "u": "displacements"}
    return families.get(last[0], "reactions" if "reaction" in last else "factors")


def main(shapes=200, first=1000):
    ratios, spoilt = defaultdict(list), 0
    for seed in range(first, first + shapes):
        found = true_over_bound(random_case(seed))
        for family, ratio in found:
            ratios[family].append(ratio)
        if outside := [f"{family} {ratio:.2f}" for family, ratio in found if ratio > 1]:
            spoilt += 1
            print(f"seed {seed}: outside: {', '.join(outside)}", file=sys.stderr)
    print(f"{shapes - spoilt} of {shapes} shapes have every quantity inside its bound.\n")
    print(
        "| Quantity | Count | Inside | True error / bound: median | worst |\n|---|---|---|---|---|"
    )
    for family, values in sorted(ratios.items()):
        inside = np.mean(np.array(values) <= 1)
        print(
            f"| {family} | {len(values)} | {inside:.1%} | {np.median(values):.3f} | "
            f"{max(values):.2f} |"
        )
    return all(np.mean(np.array(values) <= 1) >= 0.95 for values in ratios.values())


if __name__ == "__main__":
    sys.exit(0 if main(*map(int, sys.argv[1:])) else 1)
