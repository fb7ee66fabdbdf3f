"""Random cases of every kind: each must give a truthful status or a clear refusal.

    python benchmarks/survival.py [COUNT] [FIRST_SEED]

A fault is a traceback, a numerical warning, a crash, a hang, a failure of gmsh, an inverted
element, or a bound that a tighter solve contradicts. Faults go to standard error with their seeds,
as does everything but a plain success or refusal; any fault makes the exit code 1.
"""

import sys
from collections import Counter

from random_inputs import outcome

from photofem.core.worker import Failure
from photofem.explore.runners.pool import Pool

OUTCOMES = ("converged", "singular", "unconverged", "refused on loading", "refused while solving")


def main(count=1000, first=0):
    counts, faults = Counter(), 0
    with Pool(timeout=180) as pool:
        for seed, found in pool.run(outcome, range(first, first + count)):
            if isinstance(found, Failure):
                faults += 1
                print(f"seed {seed}: FAULT: {found.trace or found.reason}", file=sys.stderr)
                continue
            counts[found[:2]] += 1
            if found[1] not in ("converged", "refused on loading"):
                print(f"seed {seed}: {': '.join(found)}", file=sys.stderr)
    print(f"| Kind | {' | '.join(OUTCOMES)} |\n|---|{'---|' * len(OUTCOMES)}")
    for kind in sorted({kind for kind, _ in counts}):
        print(f"| {kind} | {' | '.join(str(counts[kind, name]) for name in OUTCOMES)} |")
    print(f"\n{faults} faults in {count} cases.")
    return faults


if __name__ == "__main__":
    sys.exit(1 if main(*map(int, sys.argv[1:])) else 0)
