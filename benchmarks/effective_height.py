"""Fit the effective tooth height against rim/module, and try the fit on racks left out of it.

Prints the constants for `HEIGHT_FIT` in photofem/theory/toothed_rim.py.
"""

import numpy as np

import photofem
from photofem.theory.gear_teeth import RackTooth
from photofem.theory.toothed_rim import FITTED_RIMS, HEIGHT_FIT, fitted_height, stiffness_ratio


def solve(rim):
    return photofem.solve(
        photofem.build_case({"geometry": {"kind": "rack", "module": 1, "rim": rim}})
    )


def main():
    rims = np.array([0.8, 1, 1.35, 1.8, 2.8, 4.5, 6])
    heights = [solve(rim)["relative_effective_height"].value for rim in rims]
    constants = np.polynomial.polynomial.polyfit(1 / rims, heights, 2)
    print("fitted on rim/module", rims)
    print("new constants ", tuple(np.round(constants, 4).tolist()))
    print("those in force", HEIGHT_FIT)
    profile = RackTooth().profile()
    left_out = np.geomspace(*FITTED_RIMS, 42)[1:-1]
    misses = [
        stiffness_ratio(rim, profile, fitted_height(rim)) / solve(rim)["stiffness_ratio"].value - 1
        for rim in left_out
    ]
    worst = np.abs(misses).max()
    print(f"formula (5) against the solver on {len(left_out)} other racks: {worst:.3%} at worst")


if __name__ == "__main__":
    main()
