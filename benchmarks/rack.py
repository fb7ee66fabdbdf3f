"""Time one endless rack, the cantilever, a ring of 200 teeth and the rack study, all warm."""

import resource
import statistics
import time
from pathlib import Path

from threadpoolctl import threadpool_limits

import photofem
from photofem.studies import run_study

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def solve(name):
    return photofem.solve(photofem.load_case(EXAMPLES / f"{name}.toml")).is_good


def report(label, job, repeats, target):
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        if not job():
            raise SystemExit(f"{label}: a quantity did not converge, or a verification failed")
        seconds.append(time.perf_counter() - start)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{label:<20}{statistics.median(seconds):8.2f} s{megabytes:7.0f} MB so far   {target}")


def main():
    solve("rack")
    with threadpool_limits(1):
        report("endless rack", lambda: solve("rack"), 9, "target 0.5 s")
        report("cantilever", lambda: solve("rack-cantilever"), 3, "")
        report("ring of 200 teeth", lambda: solve("flexspline"), 3, "target 20 s and 2 GB")
        report("the rack study", lambda: run_study("rack").is_sound, 1, "target 60 s")


if __name__ == "__main__":
    main()
