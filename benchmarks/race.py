"""photofem against NGSolve and plain scikit-fem: the warm time to peaks within 0.1%.

    pip install -e ".[benchmark]"
    python benchmarks/race.py

Each time runs from parameters to the peaks and their error estimate, meshing included, with no
cache and on one thread. The solvers take turns, and the median counts. NGSolve's mesh for the
broach is fixed: 1 mm at the fillets and 10 mm elsewhere. In every other pairing the rival gets the
coarsest of a ladder of meshes on which both its true error and its estimate are within 0.1%, and
that search is not timed. The rivals are also handed the rack's end rotation, which photofem has
to find.
"""

import statistics
import time
import tomllib
from functools import partial
from pathlib import Path

import ngsolve
import numpy as np
from rivals import ngsolve_peaks, skfem_peaks
from threadpoolctl import threadpool_limits

import photofem
from photofem.studies.benchmarks.study import EllipticMembrane
from photofem.studies.published import read_data

TOLERANCE = 0.001
EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
BROACH = tomllib.loads((EXAMPLES / "keyway-broach.toml").read_text())
RACK = {"geometry": {"kind": "rack", "module": 1, "rim": 2.06}}
LE1 = read_data("benchmarks/references.toml")["cases"]["le1"]
FILLETS = ["fillet1", "fillet2", "fillet3"]

# How to build it; photofem's quantities; the edges that hold them; the coarsest sizes to try.
PROBLEMS = {
    "broach": (
        photofem.build_case,
        BROACH,
        [f"{f}.peak_stress" for f in FILLETS],
        FILLETS,
        (1, 10),
    ),
    "rack": (photofem.build_case, RACK, ["root_stress"], ["root"], (0.4, 2)),
    "LE1": (EllipticMembrane.from_data, LE1, ["D.syy"], ["inner"], (800, 1600)),
}


def ours(build, data, names, tolerance=TOLERANCE):
    result = build(data | {"model": data.get("model", {}) | {"tolerance": tolerance}}).solve()
    assert result.is_good
    return result, np.array([[result[name].value, result[name].error] for name in names]).T


def support_motions(result):
    """Return each support's displacement along its fixed direction, as (a, b) of a + b·y."""
    motions = {}
    for support in result.case.problem.supports:
        samples = result.fields[0].along(support.on, np.array([0.0, 1.0]))[1]
        moved = samples.displacement[..., "xy".index(support.fix)].ravel()
        line = (
            np.polyfit(samples.points[..., 1].ravel(), moved, 1) if support.displacement else (0, 0)
        )
        motions[support.name] = float(line[1]), float(line[0])
    return motions


def coarsest(rival, sizes, truth, *, fixed):
    """Return the rival on the first mesh that is good enough, and its true error there."""
    near, far = sizes
    for _ in range(14):
        job = partial(rival, near=near, far=far)
        rough, fine = job()
        error = np.abs(fine / truth - 1).max()
        if fixed or max(error, np.abs(rough / fine - 1).max()) <= TOLERANCE:
            return job, error
        near, far = near / 1.3, far / 1.2
    raise SystemExit(f"{rival} did not reach the tolerance")


def seconds(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def main():
    ngsolve.SetNumThreads(1)
    print(
        "| Problem | Solver | Time, s | photofem's time over it | True error "
        "|\n|---|---|---|---|---|"
    )
    for title, (build, data, names, edges, sizes) in PROBLEMS.items():
        fine, (truth, _) = ours(build, data, names, 1e-5)
        values, bounds = ours(build, data, names)[1]
        assert (np.abs(values - truth) <= bounds).all()
        runners = {
            "photofem": (partial(ours, build, data, names), np.abs(values / truth - 1).max())
        }
        for name, solver in (("NGSolve", ngsolve_peaks), ("plain scikit-fem", skfem_peaks)):
            rival = partial(solver, fine.case.problem, edges, moved=support_motions(fine))
            runners[name] = coarsest(
                rival, sizes, truth, fixed=(title, name) == ("broach", "NGSolve")
            )
        times = {name: [] for name in runners}
        for lap in range(21):
            for name, (job, _) in runners.items():
                if lap < 3 or "plain" not in name:
                    times[name].append(seconds(job))
        medians = {name: statistics.median(laps) for name, laps in times.items()}
        for name, (_, error) in runners.items():
            ratio = medians["photofem"] / medians[name]
            print(
                f"| {title} | {name} | {medians[name]:.3f} | {ratio:.2f} | {error:.3%} |",
                flush=True,
            )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
