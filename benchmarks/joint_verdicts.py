"""How often the joint verdicts reject a true model, and how often they catch a wrong one.

Run `python benchmarks/joint_verdicts.py [TRIALS]`. docs/method/verdicts.md has the figures.
"""

import sys

import numpy as np

from photofem.compare.joint.shared import SharedError
from photofem.compare.joint.verdicts import judge

READING, LOAD, FRINGE_VALUE, PLACE = 0.2, 0.03, 0.02, 0.02


def experiment(random, rows, fault):
    """Draw an experiment on orders from 2 to 8, and judge it as a user would.

    The load multiplies, the fringe value divides, and a third shared error tilts the pattern. So
    the errors do not simply add, as the verdicts assume.
    """
    computed, slope = np.linspace(2, 8, rows), np.linspace(-1, 1, rows)
    true = computed * (1 + LOAD * random.normal())
    true *= (1 + PLACE * slope * random.normal()) / (1 + FRINGE_VALUE * random.normal())
    measured = fault(true, slope, random) + READING * random.normal(size=rows)
    shared = {
        "load": SharedError.factor(computed, LOAD),
        "fringe value": SharedError.factor(computed, FRINGE_VALUE, -1),
        "place": PLACE * slope * computed,
    }
    return judge(measured, computed, READING, shared, orders=True)


def _miscount(true, slope, random):
    return true + random.choice([-1, 1]) * (np.arange(len(true)) == random.integers(len(true)))


FAULTS = {
    "none": lambda true, slope, random: true,
    "15% too high": lambda true, slope, random: 1.15 * true,
    "tilted by ±15%": lambda true, slope, random: true * (1 + 0.15 * slope),
    "one miscount": _miscount,
}


def rates(rows, fault, trials, seed=0):
    """Return the share of experiments in which each thing is reported."""
    random = np.random.default_rng(seed)
    found = [experiment(random, rows, FAULTS[fault]) for _ in range(trials)]
    level, pattern = np.array([(j.level, j.pattern) for j in found]).T == "differs"
    return {
        "level": level.mean(),
        "pattern": pattern.mean(),
        "either": (level | pattern).mean(),
        "outlier": np.mean([bool(j.outliers) for j in found]),
    }


def main(trials=4000):
    print("| Fault | Rows | Level differs | Pattern differs | Either | An outlier is named |")
    for fault in FAULTS:
        for seed, rows in enumerate((2, 6, 30) if fault == "none" else (6, 30), start=1):
            found = rates(rows, fault, trials if fault == "none" else trials // 8, seed)
            print(f"| {fault} | {rows} | {' | '.join(f'{v:.1%}' for v in found.values())} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
