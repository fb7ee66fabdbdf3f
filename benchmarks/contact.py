"""Speed and memory of the contact solver, and whether its error bars hold.

    python benchmarks/contact.py [--count N] [--seed S] [--no-studies]

Each random roller and wedge is solved as a user would, then on ever finer meshes, up to
several times the unknowns. A load on a support is held against statics.
The two bars must overlap. The script exits 1 if any do not.
"""

import argparse
import resource
import sys
import time
from collections import defaultdict

import numpy as np
from threadpoolctl import threadpool_limits

import photofem
from photofem.studies import run_study

ROLLER, WEDGE = (photofem.template(kind) for kind in ("roller", "wedge"))


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def speed(studies):
    cases = {
        "one roller to 0.5%": ROLLER.with_values({"model.tolerance": 0.005}),
        "one roller to 0.2%": ROLLER,
        "a roller on two rolls to 0.2%": ROLLER.with_values({"geometry.supports": 2}),
        "the wedge and its vibration": WEDGE,
    }
    ROLLER.solve()
    for name, case in cases.items():
        best = min(seconds(case.solve) for _ in range(2))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{name:32} {best:6.2f} s warm, {peak:5.0f} MB peak so far")
    for name in ("rollers", "wedge") * studies:
        print(f"{'study ' + name:32} {seconds(run_study, name):6.2f} s")


def spread(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def material(random):
    return {"youngs_modulus": spread(random, 3e3, 6e5), "poisson_ratio": random.uniform(0, 0.49)}


def state(random):
    return str(random.choice(["plane-stress", "plane-strain"]))


def random_roller(random):
    radius = spread(random, 0.1, 500)
    support = str(random.choice(["convex", "convex", "flat", "concave"]))
    ratio = 1 + spread(random, 0.003, 10) if support == "concave" else spread(random, 0.2, 20)
    values = {
        "geometry.radius": radius,
        "geometry.support": support,
        "geometry.support_radius": ratio * radius,
        "geometry.supports": int(random.integers(1, 3)) if support == "convex" else 1,
        "geometry.gap": random.uniform(0, 1.7) * radius,
        "material": material(random),
        "support_material": material(random),
        "model.state": state(random),
        "model.tolerance": float(random.choice([0.002, 0.005, 0.02])),
        "load.line_load": radius,
    }
    case = ROLLER.with_values(values)
    width = spread(random, 0.003, 0.1) * min(case.hertz.radius, 5 * radius)
    return case.with_values({"load.line_load": radius * (width / case.hertz.half_width) ** 2})


def random_wedge(random):
    length = spread(random, 5, 300)
    values = {
        "geometry.angle": spread(random, 0.5, 25),
        "geometry.length": length,
        "geometry.height": spread(random, 0.05, 1) * length,
        "geometry.jaw_height": spread(random, 0.1, 1) * length,
        "jaw_material": material(random),
        "model.state": state(random),
        "load.friction": random.uniform(0, 0.6),
        "load.base_friction": random.uniform(0, 0.6),
        "load.frame_stiffness": spread(random, 1e4, 1e7) if random.random() < 0.5 else None,
        "vibration": None,
    }
    return WEDGE.with_values(values)


def error_bars(count, seed):
    """Print, for each quantity, its largest difference from the finer solve over its own bar."""
    random, shares, unconverged, misses = np.random.default_rng(seed), defaultdict(list), 0, 0
    for make in [random_roller, random_roller, random_wedge] * count:
        case = make(random)
        result = case.solve()
        room = (3 if case.kind == "roller" else 8) * result.steps[-1].unknowns
        finer = case.with_values({"model.tolerance": 1e-10, "model.max_unknowns": room}).solve()
        unconverged += not result.is_good
        for name, quantity in result.items():
            if quantity.status == "converged" and (quantity.error or finer[name].value):
                best = case.hertz.line_load if name.endswith("line_load") else finer[name].value
                apart = abs(quantity.value - best)
                shares[name.split(".")[-1]].append(apart / max(quantity.error, 1e-300))
                if apart > quantity.error + finer[name].error:
                    misses += 1
                    print(f"{name}: {quantity} against {finer[name]} in {case.to_data()}")
    print(
        f"\n{2 * count} rollers and {count} wedges: {unconverged} unconverged, {misses} bars miss"
    )
    for name, found in shares.items():
        inside = sum(share <= 1 for share in found)
        print(f"{name:20} {inside:3} of {len(found):3} inside; at most {max(found):.2f} of the bar")
    return not misses


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=2, help="rounds of two rollers and a wedge")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-studies", action="store_true")
    options = parser.parse_args()
    with threadpool_limits(1):
        speed(not options.no_studies)
        sys.exit(0 if error_bars(options.count, options.seed) else 1)


if __name__ == "__main__":
    main()
