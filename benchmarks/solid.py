"""The broach as a solid, against NGSolve on tetrahedra: the warm CPU time to peaks within 0.2%.

    pip install -e ".[benchmark]"
    python benchmarks/solid.py

Each time runs from parameters to the three fillets' peaks and their error estimate, meshing
included, on one thread. NGSolve solves half the thickness at two orders, and the gap between them
is its estimate. It gets the quickest of several pairs of orders and sizes of mesh with which both
that and its true error are within 0.2%, and that search is not timed. photofem also finds the peaks
of the mean and of plane stress, and every other quantity of the broach.
"""

import resource
import statistics
import time
from functools import partial

import ngsolve
import numpy as np
from solid_rival import solid_mesh, solid_stress, surface_peaks
from threadpoolctl import threadpool_limits

import photofem

TOLERANCE = 0.002
FILLETS = ["fillet1", "fillet2", "fillet3"]
TRUTH = np.array([10.639, 9.204, 8.014])  # NGSolve on tetrahedra of order 6, good to 0.02%
SIZES = [(2.6, 30), (2.0, 25), (1.5, 20), (1.1, 16), (0.8, 13), (0.6, 10), (0.45, 8)]


def broach():
    return photofem.template("broach").with_values({"model.state": "solid"})


def ours():
    result = broach().solve()
    assert result.is_good
    return np.array([result[f"{name}.peak_stress"].value for name in FILLETS])


def rival(problem, order, near, far):
    mesh = solid_mesh(problem, FILLETS, near, far)
    mesh.Curve(order)
    stresses = (solid_stress(problem, mesh, each)[0] for each in (order - 1, order))
    return [surface_peaks(problem, mesh, stress, FILLETS) for stress in stresses]


def timed(job):
    start = time.process_time()
    found = job()
    return time.process_time() - start, found


def quickest(problem):
    """Return the quickest run of NGSolve that is good enough, and its true error."""
    best = np.inf, None, None
    for order in (5, 4):
        for near, far in SIZES:
            job = partial(rival, problem, order, near, far)
            seconds, (rough, fine) = timed(job)
            error, estimate = np.abs(fine / TRUTH - 1).max(), np.abs(rough / fine - 1).max()
            print(
                f"orders {order - 1} and {order}, {near} mm at the fillets: {seconds:.1f} s, "
                f"error {error:.2%}, estimate {estimate:.2%}",
                flush=True,
            )
            if seconds > best[0]:
                break
            if max(error, estimate) <= TOLERANCE:
                best = seconds, job, error
                break
    return best[1:]


def main():
    ngsolve.SetNumThreads(1)
    error = np.abs(ours() / TRUTH - 1).max()
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    job, its_error = quickest(broach().problem)
    laps = [[timed(each)[0] for each in (ours, job)] for _ in range(3)]
    own, its = map(statistics.median, zip(*laps, strict=True))
    print("\n| Solver | CPU time, s | photofem's time over it | True error |\n|---|---|---|---|")
    print(f"| photofem | {own:.2f} | 1.00 | {error:.3%} |")
    print(f"| NGSolve | {its:.2f} | {own / its:.2f} | {its_error:.3%} |")
    print(f"\nphotofem's process took {memory:.2f} GB at most.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
