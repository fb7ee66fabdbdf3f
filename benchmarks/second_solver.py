"""Makes every reference that the studies take from NGSolve, and prints it beside the stored one.

    python benchmarks/second_solver.py [strip] [broach] [rack] [solid-rack] [supports]

Each is solved at two orders on two meshes, and its doubt is twice the difference.
Exits 1 if a stored value differs by more than that and half of its last digit.
"""

import argparse
import cmath
import math
import sys
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from importlib.resources import files
from typing import Any

import ngsolve as ng
import numpy as np
from threadpoolctl import threadpool_limits
from truth.second.kinds import broach_twin, specimen_twin
from truth.second.meshing import Effort
from truth.second.rack import bend_rack
from truth.second.reading import Reading
from truth.second.reference import COARSE, FINE
from truth.second.solver import solve_twin
from truth.second.support import shear_beneath
from truth.stress import measures
from truth.trial import Case

Row = tuple[str, Decimal, float, float]
"""A name, the stored value, and those of the coarser and the finer solve."""

_KGF = 9.80665
_TENSION = measures("plane-stress")["peak_stress"]


def _stored(name: str, number: type = Decimal) -> dict[str, Any]:
    text = (files("photofem.studies") / name).read_text(encoding="utf-8")
    return tomllib.loads(text, parse_float=number)


def strip() -> Iterator[Row]:
    case = {
        "geometry": {"kind": "holed-plate", "width": 4, "hole_diameter": 2},
        "material": {"youngs_modulus": 210_000, "poisson_ratio": 0.3},
        "model": {"state": "plane-stress", "thickness": 1},
        "load": {"stress": 1},
    }
    readings = (Reading(solve_twin(specimen_twin(case).case, effort)) for effort in (COARSE, FINE))
    peaks = (each.on_edges(_TENSION, each.solved.grid.named("hole")).value for each in readings)
    yield (
        "strip, d/W = 0.5, gross Kt",
        _stored("benchmarks/references.toml")["strip"]["reference"],
        *peaks,
    )


def _teeth(case: Case, effort: Effort) -> Iterator[dict[str, float]]:
    reading = Reading(solve_twin(broach_twin(case).case, effort))
    grid, across = reading.solved.grid, cmath.rect(1, math.radians(case["geometry"]["rake_angle"]))
    for n in range(1, len(case["geometry"]["fillet_radii"]) + 1):
        peak = reading.on_edges(_TENSION, fillet := grid.named(f"fillet{n}"))
        load = grid.pieces[grid.named(f"load{n}")[0]]
        tip = max(load.start, load.end, key=lambda z: z.imag)
        # The tooth's back, in axes that start at the peak and run across the tooth.
        back = [grid.pieces[i].at(np.linspace(0, 1, 4001)) for i in grid.named(f"back{n}")]
        back = (np.concatenate(back) - peak.point) / across
        back = back[np.argsort(back.imag)]
        yield {
            "peak_stress": peak.value,
            "arm": ((tip - peak.point) / across).imag,
            "section": float(np.interp(0, back.imag, back.real, math.nan, math.nan)),
            "relative_gradient": reading.gradient(_TENSION, peak, fillet),
        }


def broach() -> Iterator[Row]:
    stored = _stored("benchmarks/references.toml")["second-solver"]
    for name in ("new", "reground"):
        data = _stored("benchmarks/references.toml", float)
        case = data["cases"]["broach"]
        case["model"]["state"] = "plane-stress"
        case["load"]["force"] = float(case["load"]["force"].removesuffix("kgf")) * _KGF
        for key, value in data["second-solver"][name]["set"].items():
            table, item = key.split(".")
            case[table][item] = value
        teeth = list(zip(_teeth(case, COARSE), _teeth(case, FINE), strict=True))
        for key in (key for key in stored[name] if key != "set"):
            for n, (value, both) in enumerate(zip(stored[name][key], teeth, strict=True), start=1):
                yield f"{name} broach, fillet {n}, {key}", value, both[0][key], both[1][key]


def rack() -> Iterator[Row]:
    paper = _stored("rack/paper.toml")
    for i, rim in enumerate(paper["test"]["rims"]):
        both = [bend_rack(float(rim / paper["test"]["module"]), *e) for e in ((6, 0.4), (8, 0.25))]
        for key in ("stiffness_ratio", "stress_concentration"):
            yield (
                f"rack, rim {rim}, {key}",
                paper["second_solver"][key][i],
                *(getattr(b, key) for b in both),
            )


def solid_rack() -> Iterator[Row]:
    paper = _stored("rack/paper.toml")
    test, stored = paper["test"], paper["second_solver"]["stiffness_ratio_3d"]
    for rim, value in zip(test["rims"], stored, strict=True):
        rim, width = float(rim / test["module"]), test["width"] / test["module"]
        both = (bend_rack(rim, *effort, width).stiffness_ratio for effort in ((3, 1), (4, 0.8)))
        yield f"solid rack, rim {rim:g}, stiffness_ratio", value, *both


def supports() -> Iterator[Row]:
    stored = _stored("rollers/references.toml")
    # Aluminium in plane stress, then steel and aluminium in plane strain.
    for shape, ratio in {"convex": 0.33, "flat": 0.3 / 0.7, "concave": 0.33 / 0.67}.items():
        both = [shear_beneath(shape, ratio, *effort) for effort in ((5, 0.25), (6, 0.15))]
        for key, value in stored[shape].items():
            yield f"{shape} support, {key}", value, *(each[key] for each in both)


def main() -> int:
    jobs = {"strip": strip, "broach": broach, "rack": rack, "solid-rack": solid_rack}
    jobs["supports"] = supports
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(jobs)}")
    names = parser.parse_args().names or list(jobs)
    if unknown := set(names) - set(jobs):
        parser.error(f"unknown name {unknown.pop()!r}. Allowed: {', '.join(jobs)}.")
    ng.SetNumThreads(1)
    print("| Reference | Stored | NGSolve | Doubt | Verdict |\n|---|---|---|---|---|")
    agreed = []
    for name, stored, coarse, fine in (row for job in names for row in jobs[job]()):
        doubt, digit = 2 * abs(fine - coarse), 10.0 ** int(stored.as_tuple().exponent)
        agreed.append(abs(float(stored) - fine) <= doubt + digit / 2)
        verdict = "agrees" if agreed[-1] else "differs"
        print(f"| {name} | {stored} | {fine:.7g} | {doubt:.1g} | {verdict} |", flush=True)
    print(f"\n{sum(agreed)} of {len(agreed)} stored values agree with NGSolve {ng.__version__}.")
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
