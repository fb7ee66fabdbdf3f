"""Do the error bars hold? Seeded problems against exact solutions and NGSolve.

Exits 1 if a target is missed. docs/method/error-bars.md describes the method.
"""

import argparse
import multiprocessing
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from truth.families import EXACT, FAMILIES, plan
from truth.run import Run, run
from truth.summary import Tally, headline, misses, table


def _positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("give 1 or more")
    return int(text)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add, total = parser.add_argument, sum(family.count for family in FAMILIES.values())
    add("--count", type=_positive, help=f"how many problems; {total} for all the families")
    add(
        "--family",
        nargs="+",
        choices=["exact", *FAMILIES],
        default=list(FAMILIES),
        metavar="NAME",
        help=f"any of {', '.join(FAMILIES)}; or exact, for all that need no NGSolve",
    )
    add("--seed", type=_positive, default=1, help="the first seed of each family")
    add("--workers", type=_positive, default=1, help="how many processes")
    add("--cache", type=Path, metavar="DIR", help="keep NGSolve's answers here for the next run")
    add("--write", type=Path, metavar="DIR", help="write each problem's case file here")
    return parser.parse_args()


def _runs(options: argparse.Namespace) -> Iterator[Run]:
    names = (name for given in options.family for name in (EXACT if given == "exact" else [given]))
    problems = plan(list(dict.fromkeys(names)), options.count, options.seed)
    job = partial(run, cache=options.cache, keep=options.write)
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        each = (pool.map if options.workers > 1 else map)(job, *zip(*problems, strict=True))
        for number, done in enumerate(each, start=1):
            progress = (
                f"{number} of {len(problems)}: {done.family} {done.seed}, {done.seconds:.1f} s"
            )
            print(progress, *list(misses([done]))[1:], sep="\n", file=sys.stderr)
            yield done


def main() -> int:
    runs = list(_runs(_options()))
    print(*headline(Tally(runs)), "", *table(runs), sep="\n")
    if lines := list(misses(runs, everything=len(runs) == 1)):
        print("\nThe options above each problem run it alone; add --write DIR for its case file.\n")
        print(*lines, sep="\n")
    return 0 if Tally(runs).meets_targets else 1


if __name__ == "__main__":
    sys.exit(main())
